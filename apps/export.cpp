#include "common/scene_flags.h"
#include "io/guard/leftovers.h"
#include "io/models/model_writer.h"
#include "scene/object_meshes.h"
#include "scene/scene_files.h"
#include "shot/shot_camera.h"
#include "shot/surface_export.h"
#include "shot/world_builder.h"

namespace mote {
namespace {

struct ExportFlags {
    Path output;
    std::vector<std::string> objects;
    std::vector<std::string> systems;
    std::optional<std::string> cache;

    bool is(std::string_view extension) const { return extension_of(output) == extension; }
    bool is_whole_scene() const { return objects.empty() && systems.empty(); }

    void check() const {
        if (!is(".vdb")) {
            require_model_format(output);
        }
        if (is(".chan") && !is_whole_scene()) {
            throw InputError("{}: a .chan file holds only the camera", objects.empty() ? "--system" : "--object");
        }
        if (is(".vdb") && !objects.empty()) {
            throw InputError(
                "--object: a .vdb holds only the surfaces of systems; export a model, and give it to `mote voxelize`");
        }
    }
};

void export_scene(const ExportFlags& flags, const Scene& scene, std::span<const int> frames, OutputGuard& guard,
                  Report& report) {
    const FramePattern pattern(flags.output);
    const std::span<const int> written = frames.last(pattern.has_number() ? frames.size() : 1);
    for (const int frame : written) {
        guard.writes(pattern.path(frame),
                     flags.is(".vdb") ? file_type::vdb : file_type::of_picture_or_model(flags.output));
        if (flags.is(".obj")) {
            guard.writes(pattern.path(frame).replace_extension(".mtl"), file_type::own_mtl);
        }
    }
    guard_inputs(scene, guard);
    const bool has_surfaces = !flags.is(".chan") && (flags.is_whole_scene() || !flags.systems.empty());
    const std::vector<std::string> systems =
        has_surfaces ? systems_with_surfaces(scene, flags.systems) : std::vector<std::string>{};
    if (flags.is(".vdb") && systems.empty()) {
        throw InputError(R"({}: a .vdb holds the surfaces of systems, and none has a look whose "type" is "surface")",
                         flags.output.string());
    }
    const bool has_objects =
        !flags.is(".chan") && !flags.is(".vdb") && (flags.is_whole_scene() || !flags.objects.empty());
    const auto objects = has_objects ? load_objects(scene, report) : std::map<std::string, PlacedObject>{};
    const bool has_camera = !flags.is(".obj") && !flags.is(".vdb") && flags.is_whole_scene();
    const CameraKeys camera = has_camera ? camera_keys_of(scene, frames, report) : CameraKeys{};
    warn_of_lost_lens(camera, flags.output, report);
    const auto source = systems.empty() ? nullptr : std::make_unique<SurfaceSource>(scene, flags.cache, report);
    for (std::size_t index = 0; const int frame : written) {
        SurfaceMesh surfaces = source ? source->at(systems, frame) : SurfaceMesh{};
        if (flags.is(".vdb")) {
            write_file(pattern.path(frame),
                       encode_level_set(std::move(surfaces), pattern.path(frame).string(), report));
        } else {
            Mesh mesh = joined_mesh(objects, flags.objects, scene.timeline.time_of(frame), report);
            mesh.append(std::move(surfaces.mesh));
            write_model(
                mesh, pattern.path(frame),
                has_camera && pattern.has_number() ? CameraKeys{{frame}, {camera.poses[index++]}, camera.fps} : camera,
                !systems.empty() && pattern.has_number());
        }
        fmt::print("{}\n", pattern.path(frame).string());
    }
    warn_of_other_frames(pattern, frames, scene.timeline.frames.numbers, report);
}

}  // namespace
}  // namespace mote

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-export",
              "Writes a scene's objects, such as a grown tree, its liquids' surfaces and its camera as a model.");
    SceneFlags scene_flags(tool);
    ExportFlags flags;
    tool.require(
        "-o,--output", "PATTERN", flags.output,
        "The .glb, .gltf or .obj to write for the last frame. With #### in the name, one for each frame. glTF "
        "also gets the camera of every frame, and a .chan gets only that. A .vdb gets the surfaces as a level set.");
    tool.option("--object", "NAME", flags.objects, "Export only the named object, and no camera. May be repeated.");
    tool.option("--system", "NAME", flags.systems,
                "Export only the surface of the named system, and no camera. May be repeated.");
    tool.option("--cache", "DIR", flags.cache,
                "Make the surfaces from the particles that `mote simulate` wrote to this folder.");
    return tool.run(argc, argv, [&](Report& report) {
        flags.check();
        const Scene scene = scene_flags.load_input(scene_flags.input, Showing::still, scene_flags.overrides);
        export_scene(flags, scene, scene.timeline.select(scene_flags.frames), tool.guard(), report);
        return Exit::done;
    });
}
