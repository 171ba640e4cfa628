#include "procedural/leaf.h"

#include "scene/grown_object.h"

namespace mote {
namespace {

class LeafObject final : public GrownObject {
    void declare_plant(Parameters& parameters) override { settings_.declare(parameters); }
    void check(const Json& json) override { settings_.check(json); }

    Deformer sprout(const ObjectContext& context, RandomKey key) const override {
        return [plant = context.location.locate_errors([&] { return grow_leaf(settings_, key); })](
                   float growth, double /*time*/) { return plant.at(growth); };
    }

    LeafSettings settings_;
};

}  // namespace

TypeEntry<Object> leaf_object() {
    return type_entry<Object, LeafObject>(
        "leaf", "A leaf that points up and faces +z. Its veins are the paths of particles to its stalk.");
}

}  // namespace mote
