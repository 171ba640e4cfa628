#include "common/tool.h"
#include "inspect/regression/reports.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-diff", "Compares images, voxel files, particle files, or folders of them.");
    Path expected;
    Path actual;
    tool.require("EXPECTED", "PATH", expected, "The reference file or folder.");
    tool.require("ACTUAL", "PATH", actual, "The file or folder to compare with the reference.");
    DiffSettings settings;
    tool.settings(settings);
    return tool.run(argc, argv, [&](Report& report) {
        for (const auto& [path, other] : {std::pair(expected, actual), {actual, expected}}) {
            if (std::filesystem::is_directory(other) && !std::filesystem::is_directory(path)) {
                throw InputError("{}: there is no such folder to compare with {}", path.string(), other.string());
            }
        }
        settings.guard_outputs(tool.guard());
        for (const Path& path : {expected, actual}) {
            tool.guard().reads(path);
            for (const Path& name : tool.guard().replaces_files() ? visible_files(path) : std::set<Path>{}) {
                tool.guard().reads(path / name);
            }
        }
        const std::vector<Outcome> outcomes = compare_paths(expected, actual, settings);
        if (outcomes.empty()) {
            throw InputError("{}: neither folder has a file to compare", expected.string());
        }
        fmt::print("{}", report_outcomes(outcomes, settings));
        report.add_count("files", outcomes.size());
        report.add_count("failed", count_failures(outcomes));
        return count_failures(outcomes) > 0 ? Exit::some_failed : Exit::done;
    });
}
