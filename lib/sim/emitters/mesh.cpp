// Mesh emitter: uniform sampling of a surface. A triangle is chosen in proportion to its area, and then a point in it
// with the barycentric weights (1 - √u, √u (1 - v), √u v), for uniform random u and v.
#include "sim/emitters/masked_surface.h"
#include "sim/free_emitter.h"

namespace mote {
namespace {

class MeshSampler final : public PositionSampler {
public:
    MeshSampler(const Playback& playback, const EmissionMask& mask) : playback_(playback), end_(playback.pose(0)) {
        weigh();
        if (mask.where || mask.density) {
            masked_.emplace(end_, mask, choice_.total());
        }
    }

    void advance(const Step& step) override {
        if (masked_) {
            masked_->weigh(step.end());
        }
        if (playback_.is_animated()) {
            step_ = step;
            start_ = start_ ? std::move(end_) : playback_.pose(step.start());
            end_ = playback_.pose(step.end());
            if (playback_.key_pose && !have_same_triangles(*start_, end_)) {
                start_ = end_;
            }
            weigh();
        }
    }

    void revise(const Step& /*step*/, bool /*is_beginning*/, double /*fraction*/,
                std::vector<BirthRun>& runs) override {
        if (triangles_.empty() || (masked_ && masked_->empty())) {
            runs.clear();
        }
    }

    void sample(Births& births) const override {
        draw_uniforms(4, births);
        for (std::size_t slot = 0; slot < births.count; ++slot) {
            sample_one(slot, births);
        }
    }

private:
    void sample_one(std::size_t slot, Births& births) const {
        // An epsilon offset along the normal, so that particles start outside a mesh that is also a collider.
        constexpr float relative_gap = 1e-5F;
        const MaskedSurface::Patch* const patch =
            masked_ ? &masked_->pick(births.uniforms[0][slot], births.uniforms[1][slot]) : nullptr;
        const auto [part_index, triangle_index] =
            triangles_[patch != nullptr ? patch->triangle
                                        : choice_.pick(births.uniforms[0][slot], births.uniforms[1][slot])];
        const Part& part = end_.parts[part_index];
        const Triangle& triangle = part.triangles[triangle_index];
        const float reach = std::sqrt(births.uniforms[2][slot]);
        const float side = births.uniforms[3][slot];
        const Vec3 even{1 - reach, reach * (1 - side), reach * side};
        const Vec3 weights = patch != nullptr ? patch->weights_at(even) : even;
        const auto blend = [&](const std::vector<Vec3>& values) { return interpolated(values, triangle, weights); };
        const std::array<Vec3, 3> corners = part.corners(triangle);
        const Vec3 face = normalized(cross(corners[1] - corners[0], corners[2] - corners[0]));

        Vec3 position = blend(part.positions);
        if (start_) {
            const Vec3 velocity =
                static_cast<float>(step_.rate) * (position - blend(start_->parts[part_index].positions));
            births.velocity.set(slot, velocity);
            position -= static_cast<float>(step_.end() - births.time[slot]) * velocity;
        }
        births.position.set(slot, position + relative_gap * (1 + largest(abs(position))) * face);
        births.direction.set(slot, part.normals.empty() ? face : blend(part.normals));
        const Rgba tint = color_at(end_.materials[part.material], part, triangle, weights);
        births.color.set(slot, tint.color);
        births.alpha[slot] = tint.alpha;
    }

    void weigh() {
        choice_ = {};
        triangles_.clear();
        for (std::uint32_t part = 0; part < end_.parts.size(); ++part) {
            for (std::uint32_t index = 0; index < end_.parts[part].triangles.size(); ++index) {
                const std::array<Vec3, 3> corners = end_.parts[part].corners(end_.parts[part].triangles[index]);
                choice_.add(length(cross(corners[1] - corners[0], corners[2] - corners[0])));
                triangles_.emplace_back(part, index);
            }
        }
    }

    const Playback& playback_;
    Step step_;
    std::optional<Mesh> start_;
    Mesh end_;
    DiscreteDistribution choice_;
    std::vector<std::pair<std::uint32_t, std::uint32_t>> triangles_;
    std::optional<MaskedSurface> masked_;
};

class MeshEmitter final : public FreeEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("object", object_,
                       About{"Name of the mesh or height field, among the scene's `objects`, to emit from. The emitter "
                             "moves with that object."}
                           .needed());
        parameters.add("where", mask_.where,
                       About{"Emits only within this zone, whose places run from 0 to 1 across the model's bounds at "
                             "time 0. The `rate` stays the same."}
                           .otherwise("everywhere"));
        parameters.add("density", mask_.density,
                       About{"An image, wrapped by the model's texture coordinates, whose brightness tells where more "
                             "particles are born."}
                           .otherwise("even"));
        parameters.add(
            "normals", keeps_normals,
            {"Gives the particles the surface's normal as an attribute, for expressions and for a look's `shade`."});
    }

    void check(const Json& json) override {
        FreeEmitter::check(json);
        if (parent) {
            parent->location.fail("a mesh emitter is already attached to its object");
        }
        for (const char* key : {"direction", "cone"}) {
            if (keeps_normals && json.find(key) != nullptr) {
                json.at(key).location.fail(
                    R"(with "normals", particles leave along them; "on_birth" can change their velocity)");
            }
        }
        parent = object_;
    }

    void list_references(References& references) const override {
        references.push_back({Reference::To::object, object_});
        initial.list_references(references);
    }

    const Playback& playback(const World& world) const {
        const Playback& found = world.objects.at(object_.text).body.playback;
        if (!found.model) {
            object_.location.fail("\"{}\" is not a mesh or a height field", object_.text);
        }
        return found;
    }

    std::unique_ptr<PositionSampler> make_sampler(const World& world) const override {
        if ((mask_.where || mask_.density) && playback(world).key_pose) {
            object_.location.fail(R"("where" and "density" need a model in one file, and "{}" is a sequence)",
                                  object_.text);
        }
        return std::make_unique<MeshSampler>(playback(world), mask_);
    }
    Box local_bounds(const World& world, double time) const override { return playback(world).pose(time).bounds(); }

    Name object_;
    EmissionMask mask_;
};

}  // namespace

TypeEntry<Emitter> mesh_emitter() {
    return type_entry<Emitter, MeshEmitter>("mesh",
                                            "Emits from a model's surface, uniformly by area, with its colours and "
                                            "normals. The emitter follows the model's animation.");
}

}  // namespace mote
