#include "pipeline/preview.h"

#include "config/overrides.h"
#include "core/frames.h"
#include "image/image_reader.h"
#include "mesh/model_reader.h"
#include "particles/particle_files.h"
#include "particles/ply_header.h"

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

constexpr const char* model_system = R"({ "emitters": [ { "type": "shape", "shape": "model", "relief": 0.95 } ] })";
/// Livelier than the defaults, so that a turntable reads as particles and not as a solid. The short life keeps
/// the spray from a running model's limbs close to it.
constexpr const char* turntable_shape = R"({ "resolution": 176, "recipe": { "layers": [
  { "set": { "capacity": 4, "radius": 0.62, "shimmer": 7, "transition": 0.02, "life": 0.18, "fade_radius": 0.1 } } ] } })";
constexpr const char* still_shape = R"({ "resolution": 256 })";

Json scene_showing(const Path& input, FileKind kind, Showing showing) {
    const Place origin{std::make_shared<Source>(Source{"the scene made for " + input.string(), {}})};
    Json scene = parse_json(showing == Showing::turntable ? turntable_scene : still_scene, origin);
    // No place, so that an error about the file starts with the file.
    const Json file = input.string();
    if (kind == FileKind::particles) {
        scene.set("systems", Json::object({{"model", Json::object({{"file", file}})}}));
        return scene;
    }
    Json shape = kind == FileKind::mesh
                     ? parse_json(showing == Showing::turntable ? turntable_shape : still_shape, origin)
                     : Json::object();
    shape.set(kind == FileKind::mesh ? "mesh" : "file", file);
    scene.set("shapes", Json::object({{"model", shape}}));
    scene.set("systems", Json::object({{"model", parse_json(model_system, origin)}}));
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
    if (is_model_file(path)) {
        return FileKind::mesh;
    }
    return is_image_file(path) ? FileKind::image : FileKind::unknown;
}

Scene load_scene(const Path& input, Showing showing, std::span<const std::string> overrides) {
    const FileKind kind = kind_of(input);
    if (kind == FileKind::image) {
        throw InputError("{}: this is an image; give a scene, a model, a .vdb or a particle file", input.string());
    }
    Json json = kind == FileKind::json || kind == FileKind::unknown ? read_json_file(input)
                                                                    : scene_showing(input, kind, showing);
    apply_overrides(json, overrides);
    return read_settings<Scene>(json);
}

}  // namespace mote
