#include "inspect/info.h"

#include "common/tool.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-info", "Says what a file holds.");
    Path file;
    bool as_json = false;
    tool.require("FILE", "FILE", file,
                 "A .vdb, particle file, model, image, scene or recipe, or a pattern such as smoke.####.vdb.");
    tool.flag("--json", as_json, "Print the description as JSON.");
    return tool.run(argc, argv, [&](Report& report) {
        const Json description = describe_file(file, report);
        fmt::print("{}", as_json ? to_pretty_text(description) : to_outline(description));
        return Exit::done;
    });
}
