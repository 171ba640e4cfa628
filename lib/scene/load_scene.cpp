#include "scene/load_scene.h"

#include "base/text.h"
#include "config/overrides.h"
#include "image/image_reader.h"
#include "io/models/model_reader.h"
#include "io/models/unsupported_formats.h"
#include "io/particles/ply.h"
#include "io/particles/ply_header.h"
#include "io/vdb/vdb.h"
#include "math/local_origin.h"
#include "math/math.h"
#include "os/frames.h"
#include "scene/effects/effect.h"
#include "scene/filled_shapes.h"
#include "scene/includes.h"
#include "volume/attributes.h"

namespace mote {
namespace {

constexpr const char* turntable_scene = R"({
  "timeline": { "frames": "1-96", "step_rate": 48, "warmup": 1 },
  "camera": { "orbit": { "keys": [[0, 30], [4, 390]] }, "elevation": 12, "margin": 0.06 },
  "output": { "background": "#1b1f2a" } })";

constexpr const char* still_scene = R"({
  "timeline": { "frames": "1" },
  "camera": { "orbit": 30, "elevation": 15 },
  "output": { "background": "#1b1f2a" } })";

/// A warm key light from the upper left of a still's camera, a cool one from behind, and some from all around.
constexpr const char* studio_lights = R"([
  { "type": "sun", "direction": [0.5, -0.65, -0.65], "color": [1, 0.94, 0.85], "intensity": 0.85 },
  { "type": "sun", "direction": [-0.6, -0.3, 0.75], "color": [0.55, 0.7, 1], "intensity": 0.35 },
  { "type": "ambient", "color": [0.85, 0.92, 1], "intensity": 0.2, "shadows": true } ])";

constexpr const char* model_system = R"({ "emitters": [ { "type": "shape", "shape": "model", "relief": 0.95 } ] })";
constexpr const char* lit_model_system = R"({ "emitters": [ { "type": "shape", "shape": "model", "relief": 0.6 } ],
  "look": { "shadow": 0.4, "bounce": 0.2 } })";
/// Livelier than the defaults, so that a turntable reads as particles and not as a solid. The short life keeps
/// the spray from a running model's limbs close to it.
constexpr const char* turntable_shape = R"({ "resolution": 176, "recenter": true, "recipe": { "layers": [
  { "set": { "capacity": 4, "radius": 0.62, "shimmer": 7, "transition": 0.02, "life": 0.18, "fade_radius": 0.1 } } ] } })";
constexpr const char* still_shape = R"({ "resolution": 256, "recenter": true })";

/// For a VDB file of fog, which has neither a surface nor normals: the extinction at which it looks thick but not
/// solid. Returns nothing for any other file.
std::optional<double> extinction_of_fog(const Path& path, std::span<const GridFacts> grids) {
    constexpr double depth_across = 12;
    if (std::ranges::any_of(grids,
                            [](const GridFacts& grid) { return grid.name == "normal" || grid.name == "capacity"; }) ||
        std::ranges::none_of(
            grids, [](const GridFacts& grid) { return grid.components == 1 && grid.grid_class != "level set"; })) {
        return std::nullopt;
    }
    const VoxelShape shape = read_shape(path);
    const AttributeView<float> density(shape, attribute::density);
    double sum = 0;
    for (std::size_t voxel = 0; voxel < shape.voxels.size(); ++voxel) {
        sum += density[voxel] > 0 && std::isfinite(density[voxel]) ? density[voxel] : 0;
    }
    const auto count = static_cast<float>(shape.voxels.size());
    return sum > 0
               ? std::min(depth_across * count / (sum * power(count, 1.F / 3) * shape.model_from_index.mean_scale()),
                          largest_value)
               : 1;
}

/// Gives the shape or volume of a file at map coordinates a transform that brings it to the origin.
Json recentered(Json settings, std::span<const GridFacts> grids) {
    Boxd bounds;
    std::ranges::for_each(grids, [&](const GridFacts& grid) { bounds.include(grid.bounds); });
    if (const Vec3d origin = local_origin(bounds); origin != Vec3d{}) {
        settings.set("transform", Json::object({{"position", -origin}}));
    }
    return settings;
}

/// The file itself or, of a pattern, the largest of a few of its files. With no such file, the path as it is.
Path example_of(const Path& path) {
    Sequence files;
    files.name.path = path;
    files.open();
    const std::vector<Path> samples = files.sample_files();
    return samples.empty() ? path : *std::ranges::max_element(samples, {}, [](const Path& file) {
        std::error_code ignored;
        return std::filesystem::file_size(file, ignored);
    });
}

/// Whether a file of an unknown extension may be a scene.
bool starts_like_json(const Path& path) {
    const std::string start = decode_text(read_file(path, 256));
    return trimmed(start).empty() || trimmed(start).starts_with('{') || trimmed(start).starts_with('/');
}

Json scene_showing(const Path& pattern, FileKind kind, Showing showing) {
    const Path input = example_of(pattern);
    const SourceLocation origin{std::make_shared<Source>(Source{"the scene made for " + pattern.string(), {}})};
    Json scene = parse_json(showing == Showing::turntable ? turntable_scene : still_scene, origin);
    // The value has no source location, so that an error about the file starts with the file's name.
    const Json file = pattern.string();
    const auto names_it_at = [&](const char* key) { origin.source->files_named->push_back({pattern, key}); };
    // A pattern plays all its files.
    if (input != pattern) {
        const std::vector<int> numbers = FramePattern(pattern).frames_on_disk();
        scene.set("timeline", Json::object({{"frames", format_frames(numbers)}}));
    }
    const bool is_lit = showing == Showing::preview;
    if (is_lit) {
        scene.set("lights", parse_json(studio_lights, origin));
    }
    if (kind == FileKind::particles) {
        const Json look = parse_json(lit_model_system, origin).at("look");
        Json system = Json::object({{"file", file}, {"look", look}});
        const bool may_be_far = std::filesystem::exists(input) && !peek_channels(input).has_velocity;
        const Box bounds = may_be_far ? read_particles(input).bounds() : Box{};
        if (const Vec3d middle =
                bounds.empty() ? Vec3d{} : local_origin({bounds.low.as<double>(), bounds.high.as<double>()});
            middle != Vec3d{}) {
            system.set("origin", middle);
        }
        scene.set("systems", Json::object({{"model", system}}));
        names_it_at("systems.model.file");
        return scene;
    }
    const std::vector<GridFacts> grids = kind == FileKind::voxels ? inspect_vdb(input).grids : std::vector<GridFacts>();
    if (const std::optional<double> extinction =
            kind == FileKind::voxels && (is_lit || input != pattern) ? extinction_of_fog(input, grids) : std::nullopt;
        extinction || (kind == FileKind::voxels && input != pattern)) {
        // A sequence of surfaces is drawn as fog too, so thick that one voxel hides nearly all.
        const double opaque = grids.empty() ? 1 : 4 / std::max(smallest(grids.front().voxel_size), smallest_voxel);
        const Json fog = Json::object({{"type", "file"},
                                       {"file", file},
                                       {"extinction", extinction.value_or(opaque)},
                                       {"emission", extinction.value_or(1)},
                                       {"color", Vec3::all(0.8F)}});
        scene.set("volumes", Json::object({{"model", recentered(fog, grids)}}));
        names_it_at("volumes.model.file");
        return scene;
    }
    if (input != pattern) {
        scene.set("objects",
                  Json::object({{"model", Json::object({{"type", "mesh"}, {"file", file}, {"recenter", true}})}}));
        scene.set("lights", parse_json(studio_lights, origin));
        names_it_at("objects.model.file");
        return scene;
    }
    Json shape = kind == FileKind::mesh
                     ? parse_json(showing == Showing::turntable ? turntable_shape : still_shape, origin)
                     : Json::object();
    shape.set(kind == FileKind::mesh ? "mesh" : "file", file);
    names_it_at(kind == FileKind::mesh ? "shapes.model.mesh" : "shapes.model.file");
    scene.set("shapes", Json::object({{"model", recentered(shape, grids)}}));
    scene.set("systems", Json::object({{"model", parse_json(is_lit ? lit_model_system : model_system, origin)}}));
    return scene;
}

}  // namespace

FileKind kind_of(const Path& path) {
    const std::string extension = extension_of(path);
    if (extension == ".json" || extension == ".jsonc") {
        return FileKind::json;
    }
    if (const Path example = example_of(path); example != path) {
        return kind_of(example);
    }
    const bool is_sequence = !std::filesystem::exists(path) && FramePattern(path).has_number();
    if (extension == ".vdb") {
        return is_sequence || holds_only_points(path) ? FileKind::particles : FileKind::voxels;
    }
    if (extension == ".prt" || is_point_list(path)) {
        return FileKind::particles;
    }
    if (extension == ".ply") {
        return is_sequence || !read_ply_header(path).has_faces() ? FileKind::particles : FileKind::mesh;
    }
    refuse_unsupported(path);
    if (is_model_file(path) || extension == ".svg") {
        return FileKind::mesh;
    }
    return is_image_file(path) ? FileKind::image : FileKind::unknown;
}

void refuse_unknown_format(const Path& path) {
    refuse_unsupported(path);
    if (!path.has_extension() || is_stream(path) || extension_of(path).starts_with(".json") || starts_like_json(path)) {
        return;
    }
    throw InputError(
        "{}: Mote does not know the format \"{}\". It reads scenes (JSON), models (glTF, FBX, OBJ, PLY, STL and more), "
        "volumes (VDB) and points (PLY, PRT, VDB, CSV, XYZ, splat); export it as one of those",
        path.string(), path.extension().string());
}

Json assemble_scene(Json document, std::span<const std::string> overrides, Diagnostics* diagnostics) {
    // A `--set` of the includes themselves must come before the merging. Any other may reach into what they bring.
    std::vector<std::string> of_includes;
    std::vector<std::string> others;
    for (const std::string& assignment : overrides) {
        const bool is_of_includes = assignment.substr(0, assignment.find_first_of("=.[")) == "include";
        (is_of_includes ? of_includes : others).push_back(assignment);
    }
    apply_overrides(document, of_includes);
    document = merge_includes(document, diagnostics, texts_set_by(others, document.location));
    if (diagnostics != nullptr) {
        diagnostics->attempt([&] { override_scene(document, others); });
    } else {
        override_scene(document, others);
    }
    settle_variables(document);
    apply_version_defaults(document);
    fill_shapes_of_bodies(document);
    return document;
}

Scene load_effect(const std::string& effect, const Path& model, std::span<const std::string> overrides) {
    if (const std::string extension = extension_of(model);
        extension == ".json" || extension == ".jsonc" || extension == ".vdb" || extension == ".prt") {
        throw InputError("{}: an effect takes a model, a scan, a splat, an SVG or a PNG", model.string());
    }
    const NamedScene found = find_effect(effect);
    require_file(model);
    return read_settings<Scene>(assemble_scene(scene_of_effect(found, model), overrides));
}

Scene load_scene(const Path& input, Showing showing, std::span<const std::string> overrides) {
    const FileKind kind = kind_of(input);
    if (kind == FileKind::image) {
        throw InputError("{}: this is an image; give a scene, a model, a .vdb or a particle file, or an --effect",
                         input.string());
    }
    if (kind == FileKind::unknown) {
        refuse_unknown_format(input);
    }
    const bool is_scene = kind == FileKind::json || kind == FileKind::unknown;
    return read_settings<Scene>(
        assemble_scene(is_scene ? read_json_file(input) : scene_showing(input, kind, showing), overrides));
}

}  // namespace mote
