#include "common/scene_flags.h"
#include "jobs/run.h"

namespace {

struct CacheSettings {
    mote::ParticleFormat format = mote::ParticleFormat::ply;
    bool world_space = false;

    void declare(mote::Parameters& parameters) {
        parameters.add("format", format, {"Format of the particle files: PLY, Krakatoa's PRT, or OpenVDB points."});
        parameters.add("world_space", world_space,
                       {"Writes each volume with its `transform` applied, so that another program finds it where the "
                        "particles are."});
    }
};

}  // namespace

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-simulate",
              "Simulates a scene, and writes DIR/<system>.0001.ply and DIR/<volume>.0001.vdb for each frame.");
    SceneFlags flags(tool);
    Path folder;
    tool.require("-o,--output", "DIR", folder, "Folder for the particle and volume files.");
    std::optional<std::string> source;
    tool.option(
        "--cache", "DIR", source,
        "Takes the motion from this earlier folder, without simulating, and adds any `upres` or `loop` to its fluids.");
    CacheSettings cache;
    tool.settings(cache);
    ReuseSettings reuse;
    tool.settings(reuse);
    return tool.run(argc, argv, [&](Report& report) {
        const Scene scene = flags.load_input(flags.input, Showing::turntable, flags.overrides);
        const std::vector<int> frames = scene.timeline.select(flags.frames);
        guard_simulation(scene, frames, folder, cache.format, tool.guard());
        simulate_to_cache(scene, frames, folder, cache.format, reuse, report, cache.world_space, source);
        fmt::print("{} {} in {}\n", frames.size(), frames.size() == 1 ? "frame" : "frames", folder.string());
        return Exit::done;
    });
}
