#include "common/scene_flags.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-simulate", "Simulates a scene, and writes DIR/<system>.0001.ply for each frame.");
    SceneFlags flags(tool);
    Path folder;
    tool.require("-o,--output", "DIR", folder, "Folder for the particle files.");
    return tool.run(argc, argv, [&](Report& report) {
        const Scene scene = load_scene(flags.input, Showing::turntable, flags.overrides);
        const std::vector<int> frames = scene.timeline.select(flags.frames);
        simulate_to_cache(scene, frames, folder, report);
        fmt::print("{} {} in {}\n", frames.size(), frames.size() == 1 ? "frame" : "frames", folder.string());
        return Exit::done;
    });
}
