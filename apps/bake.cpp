#include "common/tool.h"
#include "pipeline/convert.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-bake", "Adds a recipe's attributes and forces to a voxel file.");
    Path input;
    Path recipe;
    Path output;
    std::vector<std::string> overrides;
    tool.require("INPUT", "FILE", input, "A .vdb file.");
    tool.require("--recipe", "FILE", recipe, "The recipe.");
    tool.require("-o,--output", "FILE", output, "The .vdb file to write.");
    tool.option("--set", "KEY=VALUE", overrides, "Change a value of the recipe, as in layers[0].set.life=2.");
    return tool.run(argc, argv, [&](Report& report) {
        bake_to_file(input, read_recipe(recipe, overrides), output, report);
        fmt::print("{}\n", output.string());
        return Exit::done;
    });
}
