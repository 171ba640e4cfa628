#include "scene/grown_object.h"

#include "collision/mesh_geometry.h"

namespace mote {

void GrownObject::declare_own(Parameters& parameters) {
    declare_plant(parameters);
    parameters.add("growth", growth_, {"How far it has grown; key it from 0 to 1.", "", between(0, 1)});
    parameters.add("seed", seed_, {"Picks another of its kind."});
}

ObjectBody GrownObject::load(const ObjectContext& context) const {
    const StageTimer timer(context.report, "grow");
    const auto sculptor = std::make_shared<const Sculptor>(sprout(context, context.key.child(std::to_string(seed_))));
    Performance performance{
        std::make_shared<Model>(model_of((*sculptor)(growth_.is_constant() ? growth_.at(0) : 1, 0)))};
    if (sways() || !growth_.is_constant()) {
        performance.sculpt = [this, sculptor](double time) { return (*sculptor)(growth_.at(time), time); };
    }
    return {[performance] { return make_mesh_geometry(performance); }, performance};
}

}  // namespace mote
