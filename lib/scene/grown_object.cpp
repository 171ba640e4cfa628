#include "scene/grown_object.h"

#include "collision/mesh_geometry.h"

namespace mote {

void GrownObject::declare_own(Parameters& parameters) {
    declare_plant(parameters);
    parameters.add("growth", growth_,
                   {"How far the plant has grown. Key this from 0 to 1 to animate growth.", "", between(0, 1)});
    parameters.add("seed", seed_, {"Random seed. Each value grows a different plant from the same settings."});
}

ObjectBody GrownObject::load(const ObjectContext& context) const {
    const StageTimer timer(context.report, "grow");
    const auto deformer = std::make_shared<const Deformer>(sprout(context, context.key.child(std::to_string(seed_))));
    Playback playback{std::make_shared<Model>(model_of((*deformer)(growth_.is_constant() ? growth_.at(0) : 1, 0)))};
    if (sways() || !growth_.is_constant()) {
        playback.deform = [this, deformer](double time) { return (*deformer)(growth_.at(time), time); };
    }
    return {[playback] { return make_mesh_geometry(playback); }, playback};
}

}  // namespace mote
