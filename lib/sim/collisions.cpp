// Vectors of particles are culled against each solid's bounds in floats. The few that are left are swept one by one in
// doubles, which alone decide.
#include "sim/collisions.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/collisions.cpp"
#include <hwy/foreach_target.h>

#include "core/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Sets `marks` to 1 for each particle whose path comes near the solid's bounds.
void mark_near(const SolidState& solid, const Swarm& swarm, Chunk chunk, float duration, float* marks) {
    const Affine start_map = solid.local_from_world(0);
    const Affines local_from_start = all(start_map);
    const Affines local_from_end = all(solid.local_from_world(1));
    const Boxd bounds = solid.geometry().bounds();
    const Floats scale = all(static_cast<float>(length(start_map.x) + length(start_map.y) + length(start_map.z)));
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
        const Floats3 start = load(swarm.previous, index);
        const Floats3 end = load(swarm.position, index);
        const Floats3 from = map_point(local_from_start, start);
        const Floats3 to = map_point(local_from_end, end);
        // Far more than the rounding of these floats.
        const Floats room = all(1e-5F) * (scale * (hn::Abs(end.x) + hn::Abs(end.y) + hn::Abs(end.z) + hn::Abs(start.x) +
                                                   hn::Abs(start.y) + hn::Abs(start.z)) +
                                          all(static_cast<float>(length(start_map.origin))));
        Floats3 low = lesser(from, to);
        Floats3 high = greater(from, to);
        if (!hn::AllFalse(FloatTag(), load(swarm.age.data() + index) < all(duration))) {
            // One born within the step starts from somewhere between these two.
            const Floats3 late = map_point(local_from_end, start);
            low = lesser(low, late);
            high = greater(high, late);
        }
        const Mask is_near = hn::And(all_at_most(low - Floats3{room, room, room}, all(bounds.high.as<float>())),
                                     all_at_most(all(bounds.low.as<float>()), high + Floats3{room, room, room}));
        float* const mark = marks + index - chunk.begin;
        store(hn::IfThenElse(is_near, all(1), load(mark)), mark);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(mark_near);

namespace {

constexpr int most_bounces = 16;

/// Keeps the share `restitution` of the speed into a surface, and loses the share `friction` of the speed along it.
Vec3d bounce(Vec3d velocity, Vec3d normal, const Surface& surface) {
    const Vec3d into = dot(velocity, normal) * normal;
    const Vec3d along = velocity - into;
    return (1 - surface.friction) * along + (dot(velocity, normal) < 0 ? -surface.restitution : 1) * into;
}

/// The place that a particle can really have.
Vec3d rounded(Vec3d place) {
    return place.as<float>().as<double>();
}

Vec3d a_hair_off(Vec3d place, Vec3d normal) {
    constexpr double relative_gap = 2e-6;
    return rounded(place + relative_gap * (largest(abs(place)) + 1) * normal);
}

/// One particle's way through one step.
class Journey {
public:
    Journey(std::span<const SolidState* const> solids, const Step& step, Swarm& swarm, std::uint32_t index)
        : solids_(solids),
          step_(step),
          swarm_(swarm),
          index_(index),
          here_(swarm.previous[index].as<double>()),
          now_(1 - std::min(swarm.age[index] * step.rate, 1.0)),
          goal_(swarm.position[index].as<double>()) {}

    void travel(std::vector<Impact>* impacts) {
        if (now_ >= 1 || !is_finite(here_ + goal_)) {
            return;
        }
        Vec3d velocity = step_.rate / (1 - now_) * (goal_ - here_);
        // The path's velocity is the step's mean. What the particle's own differs by is kept through each bounce.
        const Vec3d surplus = swarm_.velocity[index_].as<double>() - velocity;
        for (int bounces = 0; const std::optional<Meeting> meeting = first_meeting(goal_, 1); ++bounces) {
            const SolidState& solid = *solids_[meeting->solid];
            const Contact contact = approach(*meeting);
            const double speed = dot(contact.velocity - velocity, contact.normal);
            const Response response = solid.surface()->response;
            velocity = contact.velocity + (response == Response::stick
                                               ? Vec3d{}
                                               : bounce(velocity - contact.velocity, contact.normal, *solid.surface()));
            if (impacts != nullptr) {
                impacts->push_back({index_, mix(step_.start(), step_.end(), now_), here_.as<float>(),
                                    contact.normal.as<float>(), velocity.as<float>(), static_cast<float>(speed)});
            }
            swarm_.velocity.set(index_, (velocity + surplus).as<float>());
            if (response == Response::bounce && bounces < most_bounces) {
                goal_ = rounded(here_ + (1 - now_) / step_.rate * velocity);
                continue;
            }
            // It ends the step where it is on that solid.
            Anchor anchor = solid.geometry().anchor(meeting->crossing, solid.local_from_world(now_).point(here_), now_);
            anchor.solid = static_cast<std::int32_t>(meeting->solid);
            goal_ = solid.has_changed() && response != Response::die
                        ? kept_clear(solid.world_from_local(1).point(solid.geometry().follow(anchor)))
                        : here_;
            if (response == Response::stick) {
                swarm_.anchors[index_] = anchor;
                swarm_.velocity.set(index_, velocity.as<float>());
            } else if (response == Response::die) {
                swarm_.life[index_] =
                    std::min(swarm_.life[index_], swarm_.age[index_] - static_cast<float>((1 - now_) / step_.rate));
            }
            break;
        }
        swarm_.position.set(index_, goal_.as<float>());
    }

private:
    struct Meeting {
        std::size_t solid = 0;
        Crossing crossing;
        Vec3d local_place;
    };

    struct Contact {
        Vec3d normal;
        Vec3d velocity;
    };

    /// Each solid sees the path in its own space, where it stands still. Ties go to the earlier solid.
    std::optional<Meeting> first_meeting(Vec3d to, double end) const {
        std::optional<Meeting> first;
        for (std::size_t index = 0; index < solids_.size(); ++index) {
            const SolidState& solid = *solids_[index];
            const Segment segment{solid.local_from_world(now_).point(here_), solid.local_from_world(end).point(to),
                                  now_, end};
            const std::optional<Crossing> found = solid.geometry().first_crossing(segment);
            if (found && (!first || found->share < first->crossing.share)) {
                first = {index, *found, mix(segment.from, segment.to, found->share)};
            }
        }
        return first;
    }

    /// The normal at a meeting, on the particle's side, at a share of the step.
    Vec3d normal_at(const Meeting& meeting, double time) const {
        const Vec3 local = normalized(meeting.crossing.normal).as<float>();
        return normalized(solids_[meeting.solid]->world_from_local(time).normal(local).as<double>());
    }

    /// Rounds a place at the step's end. In a corner that alone can put it beyond a wall; then it is eased back.
    Vec3d kept_clear(Vec3d place) const {
        place = rounded(place);
        for (int tries = 0; tries < most_bounces; ++tries) {
            const std::optional<Meeting> meeting = first_meeting(place, 1);
            if (!meeting) {
                break;
            }
            place = a_hair_off(place, normal_at(*meeting, 1));
        }
        return place;
    }

    /// Moves up to the surface, stopping a hair short. In a tight corner even that may lie beyond another surface;
    /// then the particle stays where it is. So it only ever moves along paths that were found to be clear.
    Contact approach(const Meeting& meeting) {
        const SolidState& solid = *solids_[meeting.solid];
        const double time = mix(now_, 1.0, meeting.crossing.share);
        const Affine world_from_local = solid.world_from_local(time);
        const Vec3d place = world_from_local.point(meeting.local_place);
        const Vec3d normal = normal_at(meeting, time);
        const Vec3d stop = a_hair_off(place, normal);
        if (!first_meeting(stop, time)) {
            here_ = stop;
            now_ = time;
        }
        return {normal, solid.velocity_at(place, time) + step_.rate * world_from_local.vector(meeting.crossing.motion)};
    }

    std::span<const SolidState* const> solids_;
    const Step& step_;
    Swarm& swarm_;
    std::uint32_t index_;
    Vec3d here_;
    double now_;  ///< As a share of the step.
    Vec3d goal_;
};

void hold(const SolidState& solid, const Step& step, std::size_t index, Swarm& swarm) {
    const Vec3 place = solid.has_changed()
                           ? solid.world_from_local(1).point(solid.geometry().follow(swarm.anchors[index])).as<float>()
                           : swarm.previous[index];
    swarm.position.set(index, place);
    swarm.velocity.set(index, static_cast<float>(step.rate) * (place - swarm.previous[index]));
    if (swarm.is_carried) {
        swarm.carry.set(index, {});
    }
}

}  // namespace

void collide(std::span<const SolidState* const> solids, const Step& step, Chunk chunk, Swarm& swarm,
             std::vector<Impact>* impacts) {
    std::array<float, particles_per_chunk> marks{};
    for (const SolidState* solid : solids) {
        HWY_DYNAMIC_DISPATCH(mark_near)(*solid, swarm, chunk, step.duration(), marks.data());
    }
    for (auto index = static_cast<std::uint32_t>(chunk.begin); index < chunk.end; ++index) {
        if (swarm.has_anchors && swarm.anchors[index].solid != Anchor::loose) {
            hold(*solids[swarm.anchors[index].solid], step, index, swarm);
        } else if (marks[index - chunk.begin] != 0) {
            Journey(solids, step, swarm, index).travel(impacts);
        }
    }
}

}  // namespace mote
#endif
