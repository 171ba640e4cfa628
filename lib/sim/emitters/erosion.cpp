// Erosion emitter. Flakes are spread evenly over a mesh's surface, and each is born at the moment that its point of the
// surface goes. If the front is reverse, each is born earlier and some way off, and lands as its point appears.
#include "mesh/erosion.h"
#include "math/math.h"
#include "sim/free_particles.h"

namespace mote {
namespace {

struct FlakeRules {
    Name object;
    int count = 100'000;
    float inherit = 1;
    double flight = 1;
};

struct Flake {
    double time = 0;  ///< At which the front passes it.
    std::uint32_t part = 0;
    std::uint32_t triangle = 0;
    Vec3 weights;
};

/// One flake in each of `count` equal shares of the area, in order of time. Returns the area too.
std::pair<std::vector<Flake>, double> scatter_flakes(const Mesh& rest, const Erosion& erosion, std::size_t count,
                                                     RandomKey key) {
    std::vector<double> sums{0};
    std::vector<std::pair<std::uint32_t, std::uint32_t>> owners;
    for (std::uint32_t part = 0; part < rest.parts.size(); ++part) {
        for (std::uint32_t index = 0; index < rest.parts[part].triangles.size(); ++index) {
            const std::array<Vec3, 3> corners = rest.parts[part].corners(rest.parts[part].triangles[index]);
            sums.push_back(sums.back() + length(cross(corners[1] - corners[0], corners[2] - corners[0])) / 2);
            owners.emplace_back(part, index);
        }
    }
    constexpr double never = std::numeric_limits<double>::infinity();
    std::vector<Flake> flakes(sums.back() > 0 ? count : 0);
    parallel_items(flakes.size(), [&](std::size_t number) {
        Random random(key, number);
        const double area = (static_cast<double>(number) + random.uniform()) / static_cast<double>(count) * sums.back();
        const auto triangle =
            std::min<std::size_t>(std::ranges::upper_bound(sums, area) - sums.begin(), owners.size()) - 1;
        const auto reach =
            static_cast<float>(std::sqrt((area - sums[triangle]) / (sums[triangle + 1] - sums[triangle] + 1e-300)));
        const float side = random.uniform();
        const Vec3 weights{1 - reach, reach * (1 - side), reach * side};
        flakes[number] = {erosion.passing_time(triangle, weights).value_or(never), owners[triangle].first,
                          owners[triangle].second, weights};
    });
    std::erase_if(flakes, [&](const Flake& flake) { return flake.time == never; });
    std::ranges::stable_sort(flakes, {}, &Flake::time);
    return {std::move(flakes), sums.back()};
}

class FlakeSource final : public BirthSource {
public:
    FlakeSource(const FlakeRules& rules, const PlacedObject& object, const EmitterContext& context)
        : rules_(rules),
          object_(object),
          painter_(object.make_painter()),
          rest_(painter_.paint(object.body.playback.pose(0), 0)),
          lead_(object.body.erosion->is_reverse() ? rules.flight : 0) {
        const double count = std::min<double>(rules.count, context.budget ? context.budget->particles : rules.count);
        double area = 0;
        std::tie(flakes_, area) =
            scatter_flakes(rest_, *object.body.erosion, static_cast<std::size_t>(count), context.key.child("flakes"));
        // Discs of this radius have as much area as the surface.
        radius_ = static_cast<float>(std::sqrt(area / (pi * std::max(count, 1.0))));
    }

    void add_columns(ParticleBuffer& buffer) override {
        normals_ = &buffer.add<Column3>(attribute_name::normal);
        if (lead_ > 0) {
            numbers_ = &buffer.add_internal<Column<std::uint32_t>>("flake");
            buffer.add_carry();
        }
    }

    std::vector<BirthRun> plan(const Step& step, bool is_beginning) override {
        const auto born_by = [&](double time) {
            return static_cast<std::size_t>(std::ranges::upper_bound(flakes_, time + lead_, {}, &Flake::time) -
                                            flakes_.begin());
        };
        // Those in flight as the simulation begins start then.
        first_ = born_by(is_beginning ? step.end() - lead_ : step.start());
        std::vector<BirthRun> runs;
        for (std::size_t number = first_, end = born_by(step.end()); number < end; ++number) {
            runs.push_back({1, is_beginning ? step.end() : flakes_[number].time - lead_});
        }
        if (born_by(step.start() - lead_ - step.duration()) < born_by(step.end())) {
            take_poses(step);
        }
        return runs;
    }

    void launch(Births& births) const override {
        births.has_radius = true;
        for (std::size_t slot = 0; slot < births.count; ++slot) {
            const Flake& flake = flakes_[first_ + births.run[slot]];
            const Vec3 from = place_of(flake, poses_[0]);
            const Vec3 to = place_of(flake, poses_[1]);
            const Vec3 position = mix(to, from, static_cast<float>((step_.end() - births.time[slot]) * step_.rate));
            const Vec3 normal = normal_of(flake);
            // An epsilon offset, so that a flake starts outside a mesh that is also a collider.
            births.position.set(slot, position + 1e-5F * (1 + largest(abs(position))) * normal);
            births.direction.set(slot, normal);
            // A clip may jump where it loops, so the smaller motion of this step and the next is taken.
            const Vec3 ahead = place_of(flake, poses_[2]) - to;
            const Vec3 motion = length(ahead) < 0.5F * length(to - from) ? ahead : to - from;
            births.velocity.set(slot, (lead_ > 0 ? 0 : rules_.inherit * static_cast<float>(step_.rate)) * motion);
            const Part& part = rest_.parts[flake.part];
            const Rgba color =
                color_at(rest_.materials[part.material], part, part.triangles[flake.triangle], flake.weights);
            births.color.set(slot, color.color);
            births.alpha[slot] = color.alpha;
            births.radius[slot] = radius_ * scale_;
        }
    }

    Quaternion frame_of(const Births& births, std::size_t slot) const override {
        const Vec3d normal = normal_of(flakes_[first_ + births.run[slot]]).as<double>();
        return normal.y > -0.9999 ? normalized(Quaternion{cross({0, 1, 0}, normal), 1 + normal.y})
                                  : Quaternion{{1, 0, 0}, 0};
    }

    void finish_births(const Births& births, ParticleBuffer& buffer, std::size_t first) const override {
        for (std::size_t slot = 0, row = first; slot < births.count; ++slot, ++row) {
            const std::size_t number = first_ + births.run[slot];
            normals_->set(row, normal_of(flakes_[number]));
            if (lead_ > 0) {
                (*numbers_)[row] = number;
                buffer.life[row] = static_cast<float>(flakes_[number].time - births.time[slot]);
                buffer.place_newborn(row, buffer.position[row] + buffer.life[row] * buffer.velocity[row], {});
            }
        }
    }

    bool sets_lives() const override { return lead_ > 0; }

    /// A flake's offset from its point, which forces may add to, shrinks to nothing as it lands.
    void steer(ParticleBuffer& buffer, Chunk chunk, const Step& step) const override {
        for (std::size_t row = chunk.begin; lead_ > 0 && row < chunk.end; ++row) {
            Archive::require((*numbers_)[row] < flakes_.size());
            const Flake& flake = flakes_[(*numbers_)[row]];
            const double flight = flake.time - (step.end() - buffer.age[row]);
            const auto left = [&](double time) { return static_cast<float>(smoothstep((flake.time - time) / flight)); };
            const float kept = left(step.start()) > 0 ? left(step.end()) / left(step.start()) : 0;
            buffer.position.set(
                row, place_of(flake, poses_[1]) + kept * (buffer.position[row] - place_of(flake, poses_[0])));
            buffer.carry->set(row,
                              (buffer.position[row] - buffer.previous[row]) / step.duration() - buffer.velocity[row]);
            normals_->set(row, normal_of(flake));
        }
    }

private:
    struct Pose {
        std::int64_t step = -max_steps;
        std::shared_ptr<const Mesh> mesh;  ///< Null if the model is rigid.
        Affine world_from_model;
    };

    /// At the start of the step, at its end, and one step on.
    void take_poses(const Step& step) {
        step_ = step;
        const Playback& playback = object_.body.playback;
        const std::array<Pose, 3> old = poses_;
        for (std::int64_t number = step.number - 1; Pose & pose : poses_) {
            const double time = Step{number, step.rate}.end();
            const auto* const known = std::ranges::find(old, number, &Pose::step);
            pose = known != old.end()
                       ? *known
                       : Pose{number, playback.is_animated() ? std::make_shared<Mesh>(playback.pose(time)) : nullptr,
                              object_.transform.world_from_model(time)};
            ++number;
        }
        scale_ = static_cast<float>(poses_[1].world_from_model.mean_scale());
        if (painter_.changes_at(step.end())) {
            rest_ = painter_.paint(playback.pose(0), step.end());
        }
    }

    const Part& part_of(const Flake& flake, const Pose& pose) const {
        return (pose.mesh ? *pose.mesh : rest_).parts[flake.part];
    }

    Vec3 place_of(const Flake& flake, const Pose& pose) const {
        const Part& part = part_of(flake, pose);
        return pose.world_from_model.point(interpolated(part.positions, part.triangles[flake.triangle], flake.weights));
    }

    Vec3 normal_of(const Flake& flake) const {
        const Part& part = part_of(flake, poses_[1]);
        const Triangle& triangle = part.triangles[flake.triangle];
        const std::array<Vec3, 3> corners = part.corners(triangle);
        const Vec3 own = part.normals.empty() ? cross(corners[1] - corners[0], corners[2] - corners[0])
                                              : interpolated(part.normals, triangle, flake.weights);
        return own == Vec3{} ? Vec3{0, 1, 0} : normalized(poses_[1].world_from_model.normal(normalized(own)));
    }

    const FlakeRules& rules_;
    const PlacedObject& object_;
    PlacedObject::Painter painter_;
    Mesh rest_;
    double lead_;  ///< How long before the front a flake is born.
    std::vector<Flake> flakes_;
    float radius_ = 0;
    Column3* normals_ = nullptr;
    Column<std::uint32_t>* numbers_ = nullptr;

    std::size_t first_ = 0;  ///< The flake of the step's first run.
    Step step_;
    std::array<Pose, 3> poses_;
    float scale_ = 1;
};

class ErosionEmitter final : public Emitter {
public:
    ErosionEmitter() { initial_.speed.mean = 0.1F; }

private:
    void declare_own(Parameters& parameters) override {
        parameters.add("object", rules_.object, About{"Name of a mesh object that has `erode`."}.needed());
        parameters.add(
            "count", rules_.count,
            {"Number of flakes for the whole surface. Without a `radius`, they are just large enough to cover it.", "",
             between(1, max_particles)});
        parameters.add("inherit", rules_.inherit, {"Fraction of the surface's velocity that each flake starts with."});
        parameters.add("flight", rules_.flight,
                       {"If the erosion is `reverse`: how long each flake flies before it lands, in place of `life`. "
                        "It starts as far off as its `speed` would take it.",
                        "s", between(1e-3, 3600)});
        initial_.declare(parameters, "`30`");
    }

    void check(const Json& json) override { initial_.check(json); }

    void list_references(References& references) const override {
        references.push_back({.to = Reference::To::object, .name = rules_.object, .reads_colors = true});
        initial_.list_references(references);
    }

    std::string why_idle(double /*start*/, double /*end*/) const override { return initial_.why_idle(); }

    std::vector<Vec3> outline(const World& world, double time) const override {
        const PlacedObject& object = world.objects.at(rules_.object.text);
        return outline_of(object.mesh_at(time), object.transform.world_from_model(time));
    }

    std::unique_ptr<EmitterState> make_state(const EmitterContext& context) const override {
        const PlacedObject& object = context.sim_context.world().objects.at(rules_.object.text);
        MOTE_ASSERT(object.body.erosion != nullptr);
        return make_free_particles(std::make_unique<FlakeSource>(rules_, object, context), initial_, 30, context);
    }

    FlakeRules rules_;
    InitialAttributes initial_;
};

}  // namespace

TypeEntry<Emitter> erosion_emitter() {
    return type_entry<Emitter, ErosionEmitter>(
        "erosion", "Emits flakes exactly where a mesh's surface vanishes, with its colour, normal and velocity.");
}

}  // namespace mote
