// Shape emitter: the parameters of a particle shape. Its simulation is in sim/shape.
#include "sim/filling.h"
#include "sim/shape/morph.h"
#include "sim/shape/shape_filling.h"

namespace mote {
namespace {

class ShapeEmitter final : public Emitter {
public:
    ShapeEmitter() { use_filling_defaults(Json::object(), false, filling_); }

private:
    bool is_filled_once(const MotionRules& rules) const { return spacing_ || filling_.release || rules.matter; }

    void declare_own(Parameters& parameters) override {
        parameters.add("shape", shape_,
                       About{"Name of the shape, among the scene's `shapes`, to keep filled with particles."}.needed());
        parameters.add("follow", options_.follow,
                       About{"Fraction of the shape's motion that its particles follow. At 1 they keep their positions "
                             "in the shape; at 0 they trail like smoke.",
                             "", between(0, 1)}
                           .otherwise("1 if it is animated, else 0"));
        parameters.add(
            "inherit", options_.inherit,
            About{
                "Fraction of the shape's velocity, beyond the part covered by `follow`, that new particles start with."}
                .otherwise("1, or 0 if `follow` is given"));
        parameters.add("shelter", options_.shelter,
                       {"Fraction of the system's forces that is blocked for particles inside the shape. At 1 those "
                        "forces act only outside.",
                        "", between(0, 1)});
        parameters.add(
            "relief", options_.relief,
            {"Darkens voxels that face away from the sky, so that form shows without lights.", "", between(0, 1)});
        parameters.add("normals", options_.has_normals,
                       About{"Gives the particles their voxel's normal as an attribute, by which a look can `shade` "
                             "them as a surface."}
                           .otherwise("true in version 2, false in version 1"));
        parameters.add("on_surface", options_.is_on_surface,
                       About{"Puts the particles of the voxels that a model's surface crosses on that surface, so that "
                             "no steps show."}
                           .otherwise("true in version 2, false in version 1"));
        parameters.add(
            "radius_spread", options_.radius_spread,
            {"Varies each particle's radius at random, by up to this fraction either way.", "", between(0, 1)});
        parameters.add(
            "life_spread", options_.life_spread,
            {"Varies the time that each particle takes to fade, at random, by up to this fraction either way.", "",
             between(0, 1)});
        parameters.add("crowding", options_.crowding,
                       {"Limits the particles in a voxel to this multiple of the shape's largest capacity (or of 2, if "
                        "that is more). Later arrivals fade as though outside the shape.",
                        "", between(1, 1e6)});
        parameters.add("mass", options_.mass, {"Mass of each particle.", "kg", at_least(1e-18)});
        parameters.add("charge", options_.charge, {"Electric charge of each particle, for the Lorentz force.", "C"});
        options_.attributes.declare(parameters);
        parameters.add("morph", morphs_, {"Morphs that turn the shape into other shapes, in order of time."});
        declare_spacing(
            parameters, spacing_,
            "Fills the shape just once, with particles this far apart, whose radius is half of this. They keep their "
            "voxels' colours, and are never replaced. With a `release`, or for `matter`, it defaults to one voxel.");
        filling_.declare_release(parameters);
        parameters.add("start", start_,
                       About{"Time at which a shape is filled once.", "s", at_least(-3600)}.otherwise("0"));
        parameters.add("life", filling_.life,
                       About{"Lifetime of each particle of a shape that is filled once.", "s", at_least(0)});
        parameters.add("color", filling_.color,
                       about_color("Multiplies the voxels' colours, for a shape that is filled once."));
    }

    void check(const Json& json) override {
        document_ = json;
        filling_.mass = {options_.mass};
        filling_.charge = {options_.charge};
        filling_.attributes = options_.attributes;
        filling_.check(json);
        for (std::size_t index = 1; index < morphs_.size(); ++index) {
            if (const Morph& earlier = morphs_[index - 1]; morphs_[index].start < earlier.start + earlier.duration) {
                morphs_[index].shape.location.fail("this morph starts before the one before it ends, at {}",
                                                   earlier.start + earlier.duration);
            }
        }
    }

    void check_rules(const MotionRules& rules, const Json& system) const override {
        const bool is_once = is_filled_once(rules);
        for (const char* key : is_once ? std::vector{"follow", "inherit", "shelter", "relief", "radius_spread",
                                                     "life_spread", "crowding", "morph"}
                                       : std::vector{"start", "life", "color"}) {
            if (const Json* const given = document_.find(key)) {
                given->location.fail(
                    R"(this is for a shape that is {}filled once, as it is with a "spacing", a "release" or "matter")",
                    is_once ? "not " : "");
            }
        }
        if (const Scripts& scripts = rules.scripts; !is_once && scripts.assigns("life")) {
            system.at(scripts.on_step.assigns("life") ? "on_step" : "on_birth")
                .location.fail(
                    R"(a shape's particles live until they leave it, so "life" cannot be changed; use "kill" or a recipe)");
        }
    }

    void list_references(References& references) const override {
        references.push_back({Reference::To::shape, shape_});
        filling_.list_references(references);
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
        const ShapeState& state = context.sim_context.shape(shape_.text);
        if (is_filled_once(context.dynamics.rules())) {
            return make_shape_filling(state, spacing_, start_, filling_, context);
        }
        ShapeOptions options = options_;
        if (context.is_draft) {
            const AttributeView<float> capacity(*state.placed().shape, attribute::capacity);
            double total = 0;
            for (std::size_t voxel = 0; voxel < state.placed().shape->voxels.size(); ++voxel) {
                total += std::max(capacity[voxel], 0.F);
            }
            options.draft_weight = draft_weight(total);
        }
        if (morphs_.empty()) {
            return std::make_unique<ShapeParticles>(state, options, context);
        }
        return make_morphing_particles(shape_.text, morphs_, options, context);
    }

    Name shape_;
    ShapeOptions options_;
    OneOrMore<Morph> morphs_;
    std::optional<float> spacing_;
    std::optional<double> start_;
    InitialAttributes filling_;
    Json document_;
};

}  // namespace

TypeEntry<Emitter> shape_emitter() {
    return type_entry<Emitter, ShapeEmitter>(
        "shape",
        "Keeps a shape's voxels filled with particles, which take their appearance, force and fading from the voxels.");
}

}  // namespace mote
