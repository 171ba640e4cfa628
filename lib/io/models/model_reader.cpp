#include "io/models/model_reader.h"

#include <mutex>

#include "base/text.h"
#include "io/models/formats.h"
#include "io/models/model_messages.h"
#include "io/models/surface_terms.h"
#include "io/models/udim.h"
#include "io/models/unsupported_formats.h"
#include "io/particles/point_table.h"
#include "io/titles/logo.h"
#include "mesh/node_selection.h"
#include "os/watchdog.h"

namespace mote {

namespace {

using BytesReader = Model (*)(const Path&, std::string, Assets&);

/// Null unless Mote reads that format from its bytes alone.
BytesReader own_reader(const std::string& extension) {
    static const std::map<std::string, BytesReader> readers{
        {".csv", read_point_table},   {".fbx", read_fbx},       {".obj", read_obj},
        {".off", read_off},           {".ply", read_ply_model}, {".pts", read_point_table},
        {".splat", read_splat_model}, {".stl", read_stl},       {".xyz", read_point_table}};
    return readers.contains(extension) ? readers.at(extension) : nullptr;
}

bool is_gltf(const std::string& extension) {
    return extension == ".gltf" || extension == ".glb" || extension == ".vrm";
}

/// `start` is the file's first bytes, which count for more than its name where they name a format.
Model read_any(const Path& path, std::string_view start, Assets& assets) {
    const std::string extension = start.starts_with("Kaydara FBX Binary") || start.starts_with("; FBX") ? ".fbx"
                                  : start.starts_with("ply\n") || start.starts_with("ply\r")            ? ".ply"
                                                                                             : extension_of(path);
    if (is_logo(path)) {
        return read_logo(path, assets);
    }
    if (extension == ".3mf") {
        return read_3mf(path, assets);
    }
    if (std::optional<Model> model = is_gltf(extension) ? read_gltf(path, assets) : std::nullopt) {
        return std::move(*model);
    }
    const BytesReader reader = own_reader(extension);
    return (reader != nullptr ? reader : read_with_assimp)(path, read_file(path), assets);
}

void select(Model& model, const Path& path, const ModelSettings& settings, Report& report) {
    std::vector<std::string> known = names_of_mesh_nodes(model, false);
    std::ranges::copy(names_of_mesh_nodes(model, true), std::back_inserter(known));
    for (const std::string& pattern : select_nodes(model, settings.include, settings.exclude)) {
        report.remark(fmt::format("{}: no node with a mesh fits \"{}\"", path.string(), pattern));
    }
    if (!known.empty() && names_of_mesh_nodes(model, false).empty()) {
        throw InputError("{}: --include and --exclude leave none of its meshes, which are {}", path.string(),
                         first_few(known));
    }
}

/// Reads a model, and gives its maps their images.
Model read_whole(const Path& path, std::string_view start, Assets& assets) {
    Model model = read_any(path, start, assets);
    // Readers fall back on a material's numbers where its image is damaged, which they now know.
    if (!assets.decode_waiting().empty()) {
        model = read_any(path, start, assets);
    }
    model.validate();
    split_udim_tiles(model, assets);
    const std::set<const Texture*> damaged = assets.decode_waiting();
    for (Material& material : model.materials) {
        material.for_each_map(
            [&](TextureMap& map) { map.texture = damaged.contains(map.texture.get()) ? nullptr : map.texture; });
    }
    return model;
}

ImportedModel import_anew(const Path& path, const std::vector<Path>& search_folders, bool reads_surfaces) {
    require_file(path);
    refuse_unsupported(path);
    const FileStamp stamp(path);
    const std::string start = read_file(path, 23);
    if (start.empty()) {
        throw InputError("{}: the file is empty", path.string());
    }
    if (start == "version https://git-lfs") {
        throw InputError("{}: this is a Git LFS pointer and not the model; run git lfs pull", path.string());
    }
    Assets assets(path, search_folders, reads_surfaces);
    const RiskyRead risk(path);
    Model model = naming_file(path, [&] {
        Model result = read_whole(path, start, assets);
        hide_coarser_levels(result);
        result.choose_origin();
        if (reads_surfaces) {
            finish_surfaces(result, assets);
        }
        return result;
    });
    ImportedModel imported{std::move(model), assets.record(),     assets.data_record(),
                           assets.stamps(),  assets.complaints(), assets.remarks()};
    imported.stamps.push_back(stamp);
    return imported;
}

}  // namespace

Affine upright_from(Axis up) {
    constexpr std::array<Vec3d, 6> turns{{{0, 0, 90}, {}, {-90, 0, 0}, {0, 0, -90}, {180, 0, 0}, {90, 0, 0}}};
    return Affine::euler_rotation(turns[static_cast<std::size_t>(up)]);
}

void ModelSettings::declare(Parameters& parameters) {
    parameters.add(
        "up", up,
        About{"The axis that points up in the model's file. The model is turned so that this axis becomes +Y."}
            .otherwise("as its file states, or else y"));
    parameters.add(
        "scale", scale,
        About{"Length of one unit of the model's file: 0.01 for a model made in centimetres.", "m", above(0)}.otherwise(
            "as its file states, or else 1"));
    parameters.add("texture_path", texture_path,
                   {"More folders to search for the model's textures, besides the model's own folder."});
    parameters.add(
        "strict", strict,
        {"Makes it an error, not a warning, when a texture is missing or any other part of the model is left out."});
    parameters.add(
        "clip", clip,
        About{"The animation clip that poses the model: a name, or an index from 0."}.otherwise("the first"));
    parameters.add("time", time, {"The time within the animation clip at which the model is posed.", "s"});
    parameters.add("include", include,
                   About{"Reads only the meshes at or below nodes whose names fit these patterns, in which `*` is any "
                         "text. A pattern that fits only hidden nodes shows them."}
                       .otherwise("all that are not hidden"));
    parameters.add("exclude", exclude,
                   {"Leaves out the meshes at or below nodes whose names fit these patterns, such as `UCX_*` for "
                    "collision hulls."});
    parameters.add("vertex_colors", vertex_colors,
                   {"Whether vertex colours multiply the material's colour. `ignore` suits colours that are masks; "
                    "`auto` follows the custom of the model's format."});
    parameters.add("opaque", opaque,
                   {"Treats every surface as opaque, for a model whose alpha holds something other than opacity."});
    declare_size(parameters);
    parameters.add("recenter", recenter,
                   {"Moves a model at map or Earth-centred coordinates so that its middle is at the origin. Any other "
                    "model stays where it is."});
}

void ModelSettings::declare_size(Parameters& parameters) {
    parameters.add(
        "fit", fit,
        About{"Scales the model so that its longest side is this long, centres it on x and z, and stands it on y = 0.",
              "m", between(1e-6, 1e6)}
            .otherwise("its own size and place"));
    parameters.add(
        "depth", depth,
        About{"Thickness to which a text, an SVG or a PNG is extruded along z.", "m", between(0, 1e6)}.otherwise(
            "flat"));
}

std::vector<Path> ModelSettings::search_folders() const {
    std::vector<Path> folders;
    for (const FileName& folder : texture_path) {
        if (std::error_code ignored; !std::filesystem::is_directory(folder.path, ignored)) {
            folder.location.fail("there is no folder {}", folder.path.string());
        }
        folders.push_back(folder.path);
    }
    return folders;
}

namespace {

/// A flat prism keeps only its front.
void extrude(Model& model, double depth) {
    for (std::size_t index = 0; index < model.primitives.size(); ++index) {
        Part& part = model.primitives[index].part;
        for (Vec3& position : part.positions) {
            position.z = static_cast<float>(std::copysign(depth / 2, position.z));
        }
        part.triangles.resize(depth > 0 || index == 0 ? part.triangles.size() : 0);
    }
}

void fit_model(Model& model, const Path& path, const ModelSettings& settings) {
    const Box bounds =
        naming_file(path, [&] { return model.pose(model.find_clip(settings.clip), settings.time).bounds(); });
    if (settings.scale || bounds.empty() || !(largest(bounds.size()) > 0)) {
        throw InputError("{}: {}", path.string(),
                         settings.scale ? R"(give it a "fit" or a "scale", not both)" : "it has no size to fit");
    }
    const Affine fitting = fitting_of({bounds.low.as<double>(), bounds.high.as<double>()}, *settings.fit);
    if (settings.reads_surfaces) {
        scale_surfaces(model.materials, fitting.x.x);
    }
    model.metres_per_unit *= fitting.x.x;
    model.origin = fitting.x.x * model.origin - fitting.origin;
}

}  // namespace

void ModelSettings::apply_to(Model& model, const Path& path, Report& report) const {
    if (scale && reads_surfaces) {
        scale_surfaces(model.materials, *scale / model.metres_per_unit);
    }
    model.metres_per_unit = scale.value_or(model.metres_per_unit);
    model.upright_from_file = up ? upright_from(*up) : model.upright_from_file;
    if (!include.empty() || !exclude.empty()) {
        select(model, path, *this, report);
    }
    for (Primitive& primitive : model.primitives) {
        std::vector<Rgba>& colors = primitive.part.colors;
        if (vertex_colors == VertexColors::multiply && colors.empty()) {
            colors.swap(primitive.unused_colors);
        } else if (vertex_colors == VertexColors::ignore && primitive.part.splats.empty()) {
            colors.clear();
        }
        // A splat has no other colour or opacity, and its extent follows from those.
        for (Rgba& color : primitive.part.splats.empty() ? std::span<Rgba>() : std::span(colors)) {
            color = {vertex_colors == VertexColors::ignore ? opaque_white.color : color.color,
                     opaque ? 1 : color.alpha};
        }
    }
    for (Material& material : model.materials) {
        material.alpha_mode = opaque ? AlphaMode::opaque : material.alpha_mode;
    }
    model.choose_origin();
    if (fit) {
        fit_model(model, path, *this);
    }
    if (std::exchange(model.is_prism, false)) {
        extrude(model, depth.value_or(0) / model.metres_per_unit);
    } else if (depth) {
        throw InputError(R"({}: only a text, an SVG or a PNG takes a "depth")", path.string());
    }
}

Affine fitting_of(const Boxd& bounds, double longest_side) {
    const double factor = longest_side / largest(bounds.size());
    return {{factor, 0, 0},
            {0, factor, 0},
            {0, 0, factor},
            -factor * Vec3d{bounds.center().x, bounds.low.y, bounds.center().z}};
}

bool is_model_file(const Path& path) {
    const std::string extension = extension_of(path);
    return own_reader(extension) != nullptr || is_gltf(extension) ||
           (!why_unsupported(path) && assimp_knows(extension));
}

bool is_likely_model(const Path& path) {
    // Assimp claims these too, but in an asset folder they are rarely models.
    constexpr std::array<std::string_view, 5> unlikely{".xml", ".raw", ".bvh", ".csm", ".acc"};
    const std::string extension = extension_of(path);
    return is_model_file(path) && std::ranges::count(unlikely, extension) == 0 &&
           (own_reader(extension) != read_point_table || starts_like_point_table(path));
}

std::shared_ptr<const ImportedModel> import_model(const Path& path, const std::vector<Path>& search_folders,
                                                  bool reads_surfaces) {
    static std::mutex mutex;
    static std::map<std::tuple<Path, std::vector<Path>, bool>, std::weak_ptr<const ImportedModel>> held;
    std::unique_lock lock(mutex);
    std::erase_if(held, [](const auto& entry) { return entry.second.expired(); });
    std::shared_ptr<const ImportedModel> imported = held[{path, search_folders, reads_surfaces}].lock();
    lock.unlock();
    if (!imported || !std::ranges::all_of(imported->stamps, &FileStamp::is_current)) {
        imported = std::make_shared<ImportedModel>(import_anew(path, search_folders, reads_surfaces));
        lock.lock();
        held[{path, search_folders, reads_surfaces}] = imported;
    }
    return imported;
}

std::shared_ptr<const Model> read_model(const Path& path, const ModelSettings& settings, Report& report,
                                        Assets::Record* used) {
    const std::shared_ptr<const ImportedModel> imported =
        import_model(path, settings.search_folders(), settings.reads_surfaces);
    for (const std::string& complaint : imported->complaints) {
        report_complaint(path, complaint, settings.strict, report);
    }
    if (used != nullptr) {
        *used = imported->files_used;
    }
    for (const std::string& remark : imported->remarks) {
        report.remark(fmt::format("{}: {}", path.string(), remark));
    }
    std::shared_ptr<const Model> model(imported, &imported->model);
    const bool selects = !settings.include.empty() || !settings.exclude.empty();
    if (!selects) {
        report_hidden(*model, path, report);
    }
    if (model->is_prism || settings.depth || settings.scale || settings.fit || settings.up || selects ||
        settings.vertex_colors != VertexColors::automatic || settings.opaque) {
        const auto changed = std::make_shared<Model>(*model);
        settings.apply_to(*changed, path, report);
        model = changed;
    }
    report_colors(*model, path, settings, report);
    return model;
}

}  // namespace mote
