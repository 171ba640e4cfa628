#include "common/batch_flags.h"

namespace {

struct Moment {
    double time = 0;

    void declare(mote::Parameters& parameters) {
        parameters.add("time", time, {"Time at which the recipe's keyed values are evaluated.", "s"});
    }
};

}  // namespace

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-bake", "Adds a recipe's attributes and forces to voxel files.");
    BatchFlags flags(tool, "The .vdb files to bake, or folders of them.");
    Path recipe;
    std::vector<std::string> overrides;
    Moment moment;
    tool.require("--recipe", "FILE", recipe,
                 "A recipe file, or the name of a preset: dissolve, embers, fur, ghost or solid.");
    tool.option("--set", "KEY=VALUE", overrides, "Change a value of the recipe, as in layers[0].set.life=2.");
    tool.settings(moment);
    return tool.run(argc, argv, [&](Report& report) {
        return flags.run(BakeConversion(read_recipe(recipe, overrides), moment.time), report);
    });
}
