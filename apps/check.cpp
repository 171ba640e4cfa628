#include "inspect/check.h"

#include "common/tool.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-check",
              "Reports every error in scenes or recipes, and warns of settings that would have no effect.");
    std::vector<Path> files;
    std::vector<std::string> overrides;
    tool.require("FILE", files, "The scenes or recipes to check.");
    tool.option("--set", "KEY=VALUE", overrides, "Change a value of each file before checking, as in camera.fov=50.");
    return tool.run(argc, argv, [&](Report& report) {
        Diagnostics diagnostics;
        for (const Path& file : files) {
            if (diagnostics.attempt([&] { check_file(file, overrides, report); })) {
                fmt::print("{}: no faults\n", file.string());
            }
        }
        diagnostics.raise();
        return Exit::done;
    });
}
