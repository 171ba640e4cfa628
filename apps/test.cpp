#include "common/scene_flags.h"
#include "inspect/regression/goldens.h"
#include "inspect/regression/reports.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-test", "Renders each scene in a folder, and compares it with its golden images.");
    RenderFlags flags(tool, {"DIR", "A folder of scenes."});
    GoldenJob job;
    std::optional<std::string> goldens;
    std::optional<std::string> renders;
    tool.option("--golden", "DIR", goldens,
                "Folder of golden images, with a subfolder for each scene. Default: golden, beside the scenes.");
    tool.option("-o,--output", "DIR", renders, "Folder in which to keep the rendered images.");
    tool.flag("--update", job.update, "Accept the renders: replace the golden images that differ.");
    tool.settings(job.diff);
    return tool.run(argc, argv, [&](Report& report) {
        job = {flags.input, goldens.value_or(flags.input / "golden"), renders, flags.frames, job.update, flags.options,
               job.diff};
        const GoldenResult result = test_goldens(
            job, [&](const Path& scene) { return flags.load(scene, Showing::still, flags.overrides); }, tool.guard(),
            report);
        fmt::print("{}", report_outcomes(result.outcomes, job.diff));
        if (job.update) {
            fmt::print("{} updated in {}\n", count_failures(result.outcomes) - result.broken, job.goldens.string());
        }
        return (job.update ? result.broken : count_failures(result.outcomes)) > 0 ? Exit::some_failed : Exit::done;
    });
}
