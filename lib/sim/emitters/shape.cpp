#include "sim/shape/shape_population.h"

namespace mote {
namespace {

class ShapeEmitter final : public Emitter {
    void declare_own(Parameters& parameters) override {
        parameters.add("shape", shape_, About{"Which of the scene's `shapes` to fill."}.needed());
        parameters.add("inherit", options_.inherit, {"Share of the shape's motion that new particles take."});
        parameters.add("shelter", options_.shelter,
                       {"Share of the system's forces that particles inside the shape are spared.", "", between(0, 1)});
        parameters.add(
            "relief", options_.relief,
            {"Darkens voxels that face away from the sky, so that form shows without lights.", "", between(0, 1)});
        parameters.add("crowding", options_.crowding,
                       {"A voxel admits this many times the shape's largest capacity (or 2, if that is more); later "
                        "arrivals fade as though outside, which bounds the population.",
                        "", between(1, 1e6)});
    }

    const Name* shape() const override { return &shape_; }

    std::vector<Vec3> outline(const World& world, double time) const override {
        return world.shapes.at(shape_.text).outline_at(time);
    }

    std::unique_ptr<Population> populate(const EmitterContext& context) const override {
        return make_shape_population(context.world.shapes.at(shape_.text), options_, context.key);
    }

    Name shape_;
    ShapeOptions options_;
};

}  // namespace

KindOf<Emitter> shape_emitter() {
    return kind<Emitter, ShapeEmitter>(
        "shape", "Keeps a shape's voxels filled. Particles take their looks, force and way of fading from the voxels.");
}

}  // namespace mote
