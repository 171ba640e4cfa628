// Grass as particle trajectories, after Reeves and Blau (1985). Each blade is the path of a particle thrown up from the
// ground, integrated by backward Euler through the forces as they are at that moment.
#include "base/assert.h"
#include "forces/integrator.h"
#include "procedural/surface_sites.h"
#include "scene/grown_object.h"
#include "simd/noise.h"

namespace mote {
namespace {

class GrassObject final : public GrownObject {
    struct Blade {
        Vec3 foot;
        Vec3 velocity;
        Vec3 across;
        Vec3 tint;
        float length = 0;
    };

    void declare_plant(Parameters& parameters) override {
        parameters.add("count", count_, {"Number of blades.", "", between(1, 5e6)});
        parameters.add("size", size_,
                       {"Size of the patch of grass, centred on the object's origin. Only x and z count.", "m",
                        at_least(0), VectorForm::uniform});
        parameters.add(
            "on", on_,
            {"Another object whose upward faces the grass covers, in place of the patch that `size` gives."});
        parameters.add("length", length_, {"Length of a blade.", "m", between(1e-6, 1e4)});
        parameters.add("width", width_, {"Width of a blade at its root.", "m", above(0, 1e4)});
        parameters.add("segments", segments_,
                       {"Segments along each blade. More give a smoother curve.", "", between(1, 32)});
        parameters.add("speed", speed_,
                       {"Launch speed of the particle that traces a blade. Higher values make the blade stiffer.",
                        "m/s", between(1e-3, 1e4)});
        parameters.add("cone", cone_,
                       {"Half-angle of the cone about the vertical within which blades leave the ground.", "degrees",
                        between(0, 90)});
        parameters.add("gravity", gravity_,
                       {"Downward acceleration that bends the blades.", "m/s²", between(-1e5, 1e5)});
        parameters.add("forces", forces_,
                       {"Forces that bend the blades, such as `wind`, in the object's own space. They cannot refer to "
                        "anything else in the scene."});
        parameters.add("tufts", tufts_, {"Width of the patches in which length and colour vary.", "m", above(0)});
        parameters.add("root_color", root_color_, about_color("Colour of a blade at its root."));
        parameters.add("tip_color", tip_color_, about_color("Colour of a blade at its tip."));
    }

    void check(const Json& json) override {
        for (const std::shared_ptr<const Force>& force : forces_) {
            References references;
            force->list_references(references);
            if (!references.empty()) {
                references.front().name.location.fail("a force on grass cannot depend on anything else in the scene");
            }
        }
        if (const Json* size = json.find("size"); size != nullptr && on_) {
            size->location.fail(R"(give a "size" or an object to be "on", not both)");
        }
    }

    std::vector<Name> needs() const override { return on_ ? std::vector{*on_} : std::vector<Name>{}; }
    bool sways() const override { return !forces_.empty() || is_keyed(); }
    bool is_keyed() const { return length_.is_keyed() || speed_.is_keyed(); }

    Deformer sprout(const ObjectContext& context, RandomKey key) const override {
        const Mesh ground = on_ ? context.mesh_of(*on_) : Mesh{};
        const std::vector<ScatterSite> sites =
            on_ ? scatter_sites(ground, count_, true, key.child("sites"), *on_) : std::vector<ScatterSite>{};
        Column3 feet(count_);
        for (std::size_t index = 0; index < feet.size(); ++index) {
            feet.set(index, on_ ? sites[index].position_on(ground)
                                : Vec3{0.5F, 0, 0.5F} * size_ * Random(key.child("feet"), index).in_cube());
        }
        Column<float> lush = even_noise(feet, {tufts_, 3, 0.7F, key});
        if (is_keyed()) {
            return [this, feet = std::move(feet), lush = std::move(lush), key](float growth, double time) {
                return deform(blades_at(time, feet, lush, key), growth, time, key);
            };
        }
        return [this, blades = blades_at(0, feet, lush, key), key](float growth, double time) {
            return deform(blades, growth, time, key);
        };
    }

    /// `lush` runs from 0 to 1 across the tufts.
    std::vector<Blade> blades_at(double time, const Column3& feet, const Column<float>& lush, RandomKey key) const {
        std::vector<Blade> blades(count_);
        parallel_items(blades.size(), [&](std::size_t index) {
            Random random(key, index);
            const Vec3 direction = random.in_cone({0, 1, 0}, cone_);
            const float dry = mix(1 - lush[index], random.uniform(), 0.6F);
            const float fraction = 0.6F + 0.8F * lush[index];
            blades[index] = {feet[index], std::sqrt(fraction) * speed_.draw(time, random) * direction,
                             normalized(cross(direction, {0, 1, 0}) + 0.15F * random.around(direction)),
                             (0.8F + 0.4F * random.uniform()) * Vec3{0.5F + 1.5F * dry * dry, 0.8F + 0.4F * dry, 1},
                             fraction * length_.draw(time, random)};
        });
        return blades;
    }

    Mesh deform(std::span<const Blade> blades, float growth, double time, RandomKey key) const {
        const std::size_t vertices = blades.size() * (2 * segments_ + 1);
        Mesh mesh{{{.name = "grass", .alpha_mode = AlphaMode::opaque}}, {{}}};
        Part& part = mesh.parts[0];
        part.positions.resize(vertices);
        part.normals.resize(vertices);
        part.colors.resize(vertices);
        part.triangles.resize(vertices - 2 * blades.size());
        parallel_chunks(blades.size(), particles_per_chunk, [&](Chunk chunk) {
            trace(blades.subspan(chunk.begin, chunk.size()), chunk.begin, growth, time, key, part);
        });
        return mesh;
    }

    /// Traces each blade into `part`. Steps have equal length, not equal duration, so wind bends a blade without
    /// stretching it.
    void trace(std::span<const Blade> blades, std::size_t first, float growth, double time, RandomKey key,
               Part& part) const {
        MOTE_ASSERT((first + blades.size()) * (2 * segments_ + 1) <= part.positions.size());
        ParticleBuffer buffer;
        buffer.resize(blades.size());
        buffer.radius.fill(width_ / 2);
        for (std::size_t slot = 0; slot < blades.size(); ++slot) {
            buffer.place_newborn(slot, blades[slot].foot, blades[slot].velocity);
            buffer.id[slot] = first + slot;
        }
        ForceAccumulator accumulator;
        for (int segment = 0; segment <= segments_; ++segment) {
            sum_forces(forces_,
                       {&buffer.position, &buffer.velocity, 0, blades.size(), buffer.radius.data(), buffer.mass.from(0),
                        buffer.charge.from(0), buffer.id.data(), time, 0.01F, key},
                       accumulator);
            for (std::size_t slot = 0; slot < blades.size(); ++slot) {
                const Blade& blade = blades[slot];
                const Vec3 before = buffer.velocity[slot];
                add_row(blade, first + slot, segment, growth, buffer.position[slot], normalized(before), part);
                const float step = growth * blade.length / static_cast<float>(segments_);
                const float seconds = step / std::max(length(before), length(blade.velocity) / 3);
                const Vec3 after = BackwardEuler(accumulator, slot, before, seconds, {0, gravity_, 0}).end_velocity();
                const Vec3 direction =
                    normalized(0.5F * (before + after) + (accumulator.has_carry ? accumulator.carry[slot] : Vec3{}));
                buffer.place_newborn(slot, buffer.position[slot] + step * direction, after);
            }
        }
    }

    /// Two vertices across a blade, or one at its tip.
    void add_row(const Blade& blade, std::size_t number, int segment, float growth, Vec3 position, Vec3 direction,
                 Part& part) const {
        const float fraction = static_cast<float>(segment) / static_cast<float>(segments_);
        const float half_width = std::sqrt(growth) * width_ / 2 * (1 - fraction * fraction * fraction);
        const auto first = static_cast<std::uint32_t>(number * (2 * segments_ + 1) + 2 * segment);
        for (std::uint32_t side = 0; side < (segment < segments_ ? 2 : 1); ++side) {
            const Vec3 outward = side == 0 ? -blade.across : blade.across;
            part.positions[first + side] = position + half_width * outward;
            part.normals[first + side] = normalized(cross(blade.across, direction) + 0.35F * outward);
            part.colors[first + side] = {min(blade.tint * mix(root_color_, tip_color_, fraction), Vec3::all(1)), 1};
            if (segment > 0) {
                part.triangles[first + side - 2 * number - 2] =
                    side == 0 ? Triangle{first - 2, first - 1, first} : Triangle{first - 1, first + 1, first};
            }
        }
    }

    int count_ = 20'000;
    Vec3 size_{3, 0, 3};
    std::optional<Name> on_;
    RandomRange<float> length_{0.3F};
    float width_ = 0.008F;
    int segments_ = 5;
    RandomRange<float> speed_{2.4F};
    float cone_ = 22;
    float gravity_ = 9.81F;
    Forces forces_;
    float tufts_ = 0.3F;
    Vec3 root_color_{0.02F, 0.06F, 0.008F};
    Vec3 tip_color_{0.2F, 0.38F, 0.05F};
};

}  // namespace

TypeEntry<Object> grass_object() {
    return type_entry<Object, GrassObject>(
        "grass", "Tapered blades of grass, each the path of a particle under gravity and wind.");
}

}  // namespace mote
