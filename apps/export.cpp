#include "common/scene_flags.h"
#include "io/guard/leftovers.h"
#include "io/models/model_writer.h"
#include "scene/object_meshes.h"
#include "scene/scene_files.h"
#include "shot/shot_camera.h"
#include "shot/world_builder.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-export", "Writes a scene's objects, such as a grown tree, and its camera as a model.");
    SceneFlags flags(tool);
    Path output;
    std::vector<std::string> names;
    tool.require("-o,--output", "PATTERN", output,
                 "The .glb, .gltf or .obj to write for the last frame. With #### in the name, one for each frame. glTF "
                 "also gets the camera of every frame, and a .chan gets only that.");
    tool.option("--object", "NAME", names, "Export only the named object, and no camera. May be repeated.");
    return tool.run(argc, argv, [&](Report& report) {
        require_model_format(output);
        const Scene scene = load_scene(flags.input, Showing::still, flags.overrides);
        const FramePattern pattern(output);
        const std::vector<int> frames = scene.timeline.select(flags.frames);
        const std::span<const int> written = std::span(frames).last(pattern.has_number() ? frames.size() : 1);
        for (const int frame : written) {
            tool.guard().writes(pattern.path(frame), file_type::of_picture_or_model(output));
            if (extension_of(output) == ".obj") {
                tool.guard().writes(pattern.path(frame).replace_extension(".mtl"), file_type::own_mtl);
            }
        }
        guard_inputs(scene, tool.guard());
        const bool is_chan = extension_of(output) == ".chan";
        if (is_chan && !names.empty()) {
            throw InputError("--object: a .chan file holds only the camera");
        }
        const auto objects = is_chan ? std::map<std::string, PlacedObject>{} : load_objects(scene, report);
        const bool has_camera = extension_of(output) != ".obj" && names.empty();
        const CameraKeys camera = has_camera ? camera_keys_of(scene, frames, report) : CameraKeys{};
        warn_of_lost_lens(camera, output, report);
        for (std::size_t index = 0; const int frame : written) {
            const CameraKeys own =
                has_camera && pattern.has_number() ? CameraKeys{{frame}, {camera.poses[index++]}, camera.fps} : camera;
            write_model(joined_mesh(objects, names, scene.timeline.time_of(frame), report), pattern.path(frame), own);
            fmt::print("{}\n", pattern.path(frame).string());
        }
        warn_of_other_frames(pattern, frames, scene.timeline.frames.numbers, report);
        return Exit::done;
    });
}
