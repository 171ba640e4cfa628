#include "inspect/info.h"

#include "common/tool.h"
#include "inspect/effect_info.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-info", "Says what a file holds.");
    std::vector<Path> files;
    std::optional<std::string> effect;
    bool lists_effects = false;
    bool as_json = false;
    tool.accept("FILE", files,
                "A .vdb, particle file, model, image, scene or recipe, or a pattern such as smoke.####.vdb.");
    tool.option("--effect", "NAME", effect, "List an effect's variables, in place of describing a file.");
    tool.flag("--effects", lists_effects, "List the effects, in place of describing a file.");
    tool.flag("--json", as_json, "Print the description as JSON.");
    return tool.run(argc, argv, [&](Report& report) {
        if (files.size() + (effect ? 1 : 0) + (lists_effects ? 1 : 0) != 1) {
            throw InputError("give just one of: a FILE, --effect and --effects");
        }
        const Json description = effect          ? describe_effect(*effect)
                                 : lists_effects ? describe_effects()
                                                 : describe_file(files.front(), report);
        fmt::print("{}", as_json ? to_pretty_text(description) : to_outline(description));
        return Exit::done;
    });
}
