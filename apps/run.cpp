#include "common/scene_flags.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-run", "Runs all stages of a scene. Given a model, renders a particle turntable of it.");
    RenderFlags flags(tool);
    Path folder;
    tool.require("-o,--output", "DIR", folder, "Folder for the images.");
    return tool.run(argc, argv, [&](Report& report) {
        const Scene scene = flags.load(Showing::turntable);
        const RenderJob job{scene.timeline.select(flags.frames), FramePattern(folder / scene.output.image.text),
                            std::nullopt, flags.options};
        render_frames(scene, job, report);
        print_result(scene, job);
        return Exit::done;
    });
}
