#include "common/scene_flags.h"
#include "inspect/flow_view.h"
#include "scene/scene_files.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-capture",
              "Runs a scene to its last frame, and saves a square or a cube of a fluid as a flow template.");
    SceneFlags flags(tool);
    Path output;
    tool.require("-o,--output", "FILE", output,
                 "The flow template to write, named like swirl.velocity.png or hole.pressure.png, or in 3D like "
                 "ring.velocity.vdb.");
    CaptureSettings settings;
    tool.settings(settings);
    return tool.run(argc, argv, [&](Report& report) {
        const Scene scene = flags.load_input(flags.input, Showing::still, flags.overrides);
        require_template_name(output);
        tool.guard().writes(
            output, extension_of(output) == ".vdb" ? file_type::own_vdb : file_type::of_picture_or_model(output));
        guard_inputs(scene, tool.guard());
        capture_template(scene, scene.timeline.select(flags.frames).back(), settings, output, report);
        fmt::print("{}\n", output.string());
        return Exit::done;
    });
}
