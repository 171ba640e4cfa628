#include "common/scene_flags.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-render", "Draws a scene's frames. Given a model, .vdb or particle file, draws a preview of it.");
    RenderFlags flags(tool);
    Path pattern;
    std::optional<std::string> cache;
    tool.require("-o,--output", "PATTERN", pattern, "Name of the images, such as out/frame.####.png or .exr.");
    tool.option("--cache", "DIR", cache, "Draw what mote-simulate wrote here, and do not simulate.");
    return tool.run(argc, argv, [&](Report& report) {
        const Scene scene = flags.load(Showing::still);
        const RenderJob job{scene.timeline.select(flags.frames), FramePattern(pattern), cache, flags.options};
        render_frames(scene, job, report);
        print_result(job);
        return Exit::done;
    });
}
