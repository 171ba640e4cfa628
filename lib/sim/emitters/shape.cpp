#include "sim/shape/morph.h"

namespace mote {
namespace {

class ShapeEmitter final : public Emitter {
    void declare_own(Parameters& parameters) override {
        parameters.add("shape", shape_, About{"Which of the scene's `shapes` to fill."}.needed());
        parameters.add(
            "follow", options_.follow,
            About{"How far particles move with the shape: 1 is at once, and 0 leaves them to trail like smoke.", "",
                  between(0, 1)}
                .otherwise("1 if it is animated, else 0"));
        parameters.add("inherit", options_.inherit,
                       About{"Share of the rest of its motion that new particles take."}.otherwise(
                           "1, or 0 if `follow` is given"));
        parameters.add("shelter", options_.shelter,
                       {"Share of the system's forces that particles inside the shape are spared.", "", between(0, 1)});
        parameters.add(
            "relief", options_.relief,
            {"Darkens voxels that face away from the sky, so that form shows without lights.", "", between(0, 1)});
        parameters.add("crowding", options_.crowding,
                       {"A voxel admits this many times the shape's largest capacity (or 2, if that is more); later "
                        "arrivals fade as though outside.",
                        "", between(1, 1e6)});
        parameters.add("mass", options_.mass, {"Of each particle.", "kg", at_least(1e-18)});
        parameters.add("charge", options_.charge, {"Of each particle.", "C"});
        options_.attributes.declare(parameters);
        parameters.add("morph", morphs_, {"Other shapes to turn into, in order."});
    }

    void check(const Json& /*json*/) override {
        for (std::size_t index = 1; index < morphs_.size(); ++index) {
            if (const Morph& earlier = morphs_[index - 1]; morphs_[index].start < earlier.start + earlier.duration) {
                morphs_[index].shape.location.fail("this morph starts before the one before it ends, at {}",
                                                   earlier.start + earlier.duration);
            }
        }
    }

    void list_references(References& references) const override {
        references.push_back({Reference::To::shape, shape_});
        for (const Morph& morph : morphs_) {
            references.push_back({Reference::To::shape, morph.shape});
        }
    }

    std::vector<Vec3> outline(const World& world, double time) const override {
        std::vector<Vec3> points = world.shapes.at(shape_.text).outline_at(time);
        for (const Morph& morph : morphs_) {
            std::ranges::copy(world.shapes.at(morph.shape.text).outline_at(time), std::back_inserter(points));
        }
        return points;
    }

    std::unique_ptr<EmitterState> make_state(const EmitterContext& context) const override {
        if (morphs_.empty()) {
            return std::make_unique<ShapeParticles>(context.sim_context.shape(shape_.text), options_, context);
        }
        return make_morphing_particles(shape_.text, morphs_, options_, context);
    }

    Name shape_;
    ShapeOptions options_;
    OneOrMore<Morph> morphs_;
};

}  // namespace

TypeEntry<Emitter> shape_emitter() {
    return type_entry<Emitter, ShapeEmitter>(
        "shape", "Keeps a shape's voxels filled. Particles take their looks, force and way of fading from the voxels.");
}

}  // namespace mote
