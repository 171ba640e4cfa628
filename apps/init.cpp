#include "common/tool.h"
#include "inspect/reference.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-init", "Writes a starter scene, and the JSON Schema that editors use for completion.");
    std::vector<Path> names;
    tool.accept("PATH", names, "The .json file to write, or a folder for scene.json. Default: the current folder.");
    return tool.run(argc, argv, [&](Report& /*report*/) {
        for (const Path& name : names.empty() ? std::vector<Path>{""} : names) {
            const Path scene = extension_of(name) == ".json" ? name : name / "scene.json";
            write_starter(scene);
            fmt::print("{}\n", scene.string());
        }
        return Exit::done;
    });
}
