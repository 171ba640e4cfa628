#include "procedural/tree.h"

#include "scene/grown_object.h"

namespace mote {
namespace {

class TreeObject final : public GrownObject {
    void declare_plant(Parameters& parameters) override {
        settings_.declare(parameters);
        parameters.add("shaded_by", shaded_by_,
                       {"Other objects that shade the tree while it grows, as they stand at time 0."});
    }

    std::vector<Name> needs() const override { return shaded_by_; }

    Deformer sprout(const ObjectContext& context, RandomKey key) const override {
        std::vector<Mesh> obstacles;
        std::ranges::transform(shaded_by_, std::back_inserter(obstacles), context.mesh_of);
        return [plant = context.location.locate_errors([&] {
            return grow_tree(settings_, obstacles, key, context.report);
        })](float growth, double /*time*/) { return plant.at(growth); };
    }

    TreeSettings settings_;
    std::vector<Name> shaded_by_;
};

}  // namespace

TypeEntry<Object> tree_object() {
    return type_entry<Object, TreeObject>(
        "tree", "A tree whose branches are the paths of particles from crown to trunk, with leaves at their tips.");
}

}  // namespace mote
