#include "scene/load_scene.h"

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

Json scene_showing(const Path& input, FileKind kind, Showing showing) {
    const SourceLocation origin{std::make_shared<Source>(Source{"the scene made for " + input.string(), {}})};
    Json scene = parse_json(showing == Showing::turntable ? turntable_scene : still_scene, origin);
    // The value has no source location, so that an error about the file starts with the file's name.
    const Json file = input.string();
    const auto names_it_at = [&](const char* key) { origin.source->files_named->push_back({input, key}); };
    const bool is_lit = showing == Showing::preview;
    if (is_lit) {
        scene.set("lights", parse_json(studio_lights, origin));
    }
    if (kind == FileKind::particles) {
        const Json look = parse_json(lit_model_system, origin).at("look");
        Json system = Json::object({{"file", file}, {"look", look}});
        const bool is_one_ply = extension_of(input) == ".ply" && std::filesystem::exists(input);
        if (const Vec3d middle = is_one_ply ? local_origin_of_ply(input) : Vec3d{}; middle != Vec3d{}) {
            system.set("origin", middle);
        }
        scene.set("systems", Json::object({{"model", system}}));
        names_it_at("systems.model.file");
        return scene;
    }
    const std::vector<GridFacts> grids = kind == FileKind::voxels ? inspect_vdb(input).grids : std::vector<GridFacts>();
    if (const std::optional<double> extinction =
            is_lit && kind == FileKind::voxels ? extinction_of_fog(input, grids) : std::nullopt) {
        const Json fog = Json::object({{"type", "file"},
                                       {"file", file},
                                       {"extinction", *extinction},
                                       {"emission", *extinction},
                                       {"color", Vec3::all(0.8F)}});
        scene.set("volumes", Json::object({{"model", recentered(fog, grids)}}));
        names_it_at("volumes.model.file");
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
    const bool is_sequence = !std::filesystem::exists(path) && FramePattern(path).has_number();
    if (extension == ".vdb") {
        return is_sequence || holds_only_points(path) ? FileKind::particles : FileKind::voxels;
    }
    if (extension == ".prt") {
        return FileKind::particles;
    }
    if (extension == ".ply") {
        return is_sequence || !read_ply_header(path).has_faces() ? FileKind::particles : FileKind::mesh;
    }
    refuse_unsupported(path);
    if (is_model_file(path)) {
        return FileKind::mesh;
    }
    return is_image_file(path) ? FileKind::image : FileKind::unknown;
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
    document = merge_includes(document, diagnostics);
    if (diagnostics != nullptr) {
        diagnostics->attempt([&] { apply_overrides(document, others); });
    } else {
        apply_overrides(document, others);
    }
    apply_version_defaults(document);
    return document;
}

Scene load_scene(const Path& input, Showing showing, std::span<const std::string> overrides) {
    const FileKind kind = kind_of(input);
    if (kind == FileKind::image) {
        throw InputError("{}: this is an image; give a scene, a model, a .vdb or a particle file", input.string());
    }
    const bool is_scene = kind == FileKind::json || kind == FileKind::unknown;
    return read_settings<Scene>(
        assemble_scene(is_scene ? read_json_file(input) : scene_showing(input, kind, showing), overrides));
}

}  // namespace mote
