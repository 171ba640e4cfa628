#include "common/tool.h"
#include "inspect/reference.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-init", "Writes a starter scene, and the JSON Schema that editors use for completion.");
    std::vector<Path> names;
    tool.accept("PATH", names, "The .json file to write, or a folder for scene.json. Default: the current folder.");
    std::optional<std::string> effect;
    std::optional<std::string> model;
    tool.option("--effect", "NAME", effect, "Start from this effect, by its name or its file.");
    tool.option("--model", "PATH", model, "The model for the --effect.");
    return tool.run(argc, argv, [&](Report& /*report*/) {
        if (effect.has_value() != model.has_value()) {
            throw InputError("--effect and --model go together");
        }
        for (const Path& name : names.empty() ? std::vector<Path>{""} : names) {
            const Path scene = extension_of(name) == ".json" ? name : name / "scene.json";
            if (effect) {
                write_starter(scene, *effect, *model);
            } else {
                write_starter(scene);
            }
            fmt::print("{}\n", scene.string());
        }
        return Exit::done;
    });
}
