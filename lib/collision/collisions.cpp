// Continuous collision detection and response. Each particle's path through the step is a segment, swept against each
// collider in that collider's local space. After a hit, the rest of the step is swept again, up to `max_bounces` times.
//
// The broad phase culls vectors of particles against each collider's bounds, in floats. The narrow phase packs the
// rest into vectors of doubles, which alone decide, and sweeps them together. No lane's result depends on the others.
#include "collision/collisions.h"

#include "base/assert.h"
#include "collision/collider_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Broad phase: sets `marks` to 1 for each particle whose path comes near the collider's bounds.
void mark_near(const Collider& solid, const ParticleBuffer& buffer, Chunk chunk, float duration, float* marks) {
    const Affine& start_map = solid.local_from_start();
    const Affines local_from_start = all(start_map);
    const Affines local_from_end = all(solid.local_from_end());
    const Boxd bounds = solid.geometry().bounds();
    const Floats scale = all(static_cast<float>(length(start_map.x) + length(start_map.y) + length(start_map.z)));
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
        const Floats3 start = load(buffer.previous, index);
        const Floats3 end = load(buffer.position, index);
        const Floats3 from = map_point(local_from_start, start);
        const Floats3 to = map_point(local_from_end, end);
        // A margin far larger than the rounding error of these floats.
        const Floats margin = all(1e-5F) * (scale * (hn::Abs(end.x) + hn::Abs(end.y) + hn::Abs(end.z) +
                                                     hn::Abs(start.x) + hn::Abs(start.y) + hn::Abs(start.z)) +
                                            all(static_cast<float>(length(start_map.origin))));
        Floats3 low = lesser(from, to);
        Floats3 high = greater(from, to);
        if (!hn::AllFalse(FloatTag(), load(buffer.age.data() + index) < all(duration))) {
            // A particle born within the step starts somewhere between `from` and `late`.
            const Floats3 late = map_point(local_from_end, start);
            low = lesser(low, late);
            high = greater(high, late);
        }
        const Mask is_near = hn::And(all_at_most(low - Floats3{margin, margin, margin}, all(bounds.high.as<float>())),
                                     all_at_most(all(bounds.low.as<float>()), high + Floats3{margin, margin, margin}));
        float* const mark = marks + index - chunk.begin;
        store(hn::IfThenElse(is_near, all(1), load(mark)), mark);
    }
}

constexpr int max_bounces = 16;

/// The first hit of each lane's path on any collider.
struct Hits {
    DoubleMask found;
    Doubles solid;     ///< Index of the collider.
    Doubles fraction;  ///< How far along the path the hit lies.
    Doubles triangle;
    Doubles3 position;  ///< This and the rest are in the collider's local space.
    Doubles3 normal;
    Doubles3 motion;
};

/// The surface that each lane hit, in world space.
struct Contacts {
    Doubles3 position;
    Doubles3 normal;  ///< On the particle's side.
    Doubles3 velocity;
    Doubles restitution;
    Doubles friction;
    Doubles static_friction;
    DoubleMask is_coulomb;
    DoubleMask bounces;
    DoubleMask sticks;
};

/// Reflects a velocity relative to the surface, as `resolve_contact` does.
HWY_INLINE Doubles3 bounce(const Doubles3& velocity, const Contacts& contacts) {
    const Doubles outward = dot(velocity, contacts.normal);
    const Doubles3 into = outward * contacts.normal;
    const Doubles3 along = velocity - into;
    Doubles kept = doubles(1) - contacts.friction;
    if (any(contacts.is_coulomb)) {
        const Doubles impulse = (doubles(1) + contacts.restitution) * greater(doubles(0), hn::Neg(outward));
        const Doubles slip = length(along);
        kept = hn::IfThenElse(contacts.is_coulomb,
                              hn::IfThenElseZero(contacts.static_friction * impulse < slip,
                                                 doubles(1) - contacts.friction * impulse / slip),
                              kept);
    }
    return kept * along + hn::IfThenElse(outward < doubles(0), hn::Neg(contacts.restitution), doubles(1)) * into;
}

/// Moves a point just off a surface, and rounds it to floats so that a particle can hold exactly that position.
HWY_INLINE Doubles3 offset_by_epsilon(const Doubles3& position, const Doubles3& normal) {
    constexpr double relative_gap = 2e-6;
    return rounded(position + doubles(relative_gap) * (largest(abs(position)) + doubles(1)) * normal);
}

/// `time` is a fraction of the step.
HWY_INLINE DoubleAffines local_from_world(const Collider& solid, Doubles time) {
    const DoubleAffines at_end = doubles(solid.local_from_end());
    return solid.is_moving() ? mix(doubles(solid.local_from_start()), at_end, time) : at_end;
}

HWY_INLINE DoubleAffines world_from_local(const Collider& solid, Doubles time) {
    const DoubleAffines at_end = doubles(solid.end_from_local());
    return solid.is_moving() ? select(time < doubles(1), inverse(local_from_world(solid, time)), at_end) : at_end;
}

/// Sweeps a SIMD vector of particles through one step. One instance is reused for successive vectors.
class Sweeps {
public:
    /// `impacts` may be null.
    Sweeps(std::span<const Collider* const> solids, const Step& step, ParticleBuffer& buffer,
           std::vector<Impact>* impacts)
        : solids_(solids), step_(step), buffer_(buffer), impacts_(impacts) {}

    /// Sweeps the first `count` of `particles`, which must be padded with valid indices to a whole vector.
    void travel(const std::int32_t* particles, std::size_t count) {
        MOTE_ASSERT(count <= double_lanes);
        const HalfInts index = hn::LoadU(HalfIntTag(), particles);
        const Doubles one = doubles(1);
        const Doubles rate = doubles(step_.rate);
        particles_ = particles;
        here_ = gather_doubles(buffer_.previous, index);
        goal_ = gather_doubles(buffer_.position, index);
        now_ = one - lesser(one, gather_doubles(buffer_.age.data(), index) * rate);
        Hits hits = first_hits(hn::And(hn::And(hn::FirstN(DoubleTag(), count), now_ < one), is_finite(here_ + goal_)),
                               goal_, one);
        const DoubleMask met = hits.found;
        if (!any(met)) {
            return;
        }
        Doubles3 velocity = rate / (one - now_) * (goal_ - here_);
        Doubles3 own_velocity = gather_doubles(buffer_.velocity, index);
        // The path's velocity is the step's mean. The particle's difference from it is kept through each bounce.
        const Doubles3 surplus = own_velocity - velocity;
        for (int bounces = 0; any(hits.found); ++bounces) {
            const Contacts contacts = approach(hits);
            const Doubles speed = dot(contacts.velocity - velocity, contacts.normal);
            velocity = contacts.velocity +
                       select(contacts.sticks, doubles(Vec3d{}), bounce(velocity - contacts.velocity, contacts));
            own_velocity = select(hits.found, select(contacts.sticks, velocity, velocity + surplus), own_velocity);
            if (impacts_ != nullptr) {
                record(hits.found, contacts.normal, velocity, speed);
            }
            for (const std::size_t lane : buffer_.is_airborne != nullptr ? lanes_of(contacts.is_coulomb) : LaneSet{}) {
                (*buffer_.is_airborne)[particles[lane]] = 0;
            }
            const DoubleMask goes_on = bounces < max_bounces ? contacts.bounces : no_lanes();
            goal_ = select(goes_on, rounded(here_ + (one - now_) / rate * velocity), goal_);
            if (const DoubleMask stops = hn::AndNot(goes_on, hits.found); any(stops)) {
                settle(stops, hits);
            }
            hits = first_hits(goes_on, goal_, one);
        }
        scatter(met, goal_, buffer_.position);
        scatter(met, own_velocity, buffer_.velocity);
    }

private:
    /// Paths are tested in each collider's local space, where it is at rest. Ties go to the earlier collider.
    Hits first_hits(DoubleMask active, const Doubles3& goal, Doubles end) {
        const Doubles3 zero = doubles(Vec3d{});
        Hits first{no_lanes(), zero.x, zero.x, zero.x, zero, zero, zero};
        segments_.active = lanes_of(active);
        store(now_, segments_.start);
        store(end, segments_.end);
        for (std::size_t index = 0; index < solids_.size() && any(active); ++index) {
            const Collider& solid = *solids_[index];
            const Doubles3 from = map_point(local_from_world(solid, now_), here_);
            const Doubles3 to = map_point(local_from_world(solid, end), goal);
            store(from, segments_.from);
            store(to, segments_.to);
            solid.geometry().find_crossings(segments_, crossings_);
            if (crossings_.found == LaneSet{}) {
                continue;
            }
            const Doubles fraction = load(crossings_.fraction);
            const DoubleMask is_first =
                hn::And(mask_of(crossings_.found), hn::Or(hn::Not(first.found), fraction < first.fraction));
            first = {hn::Or(first.found, is_first),
                     hn::IfThenElse(is_first, doubles(static_cast<double>(index)), first.solid),
                     hn::IfThenElse(is_first, fraction, first.fraction),
                     hn::IfThenElse(is_first, load(crossings_.triangle), first.triangle),
                     select(is_first, mix(from, to, fraction), first.position),
                     select(is_first, load(crossings_.normal), first.normal),
                     select(is_first, load(crossings_.motion), first.motion)};
        }
        return first;
    }

    /// Converts hits to world-space contacts at `time`, a fraction of the step.
    Contacts contacts_at(const Hits& hits, Doubles time) const {
        const Doubles3 zero = doubles(Vec3d{});
        const Doubles3 local_normal = rounded(normalized(hits.normal));
        Contacts contacts{zero, zero, zero, zero.x, zero.x, zero.x, no_lanes(), no_lanes(), no_lanes()};
        for (std::size_t index = 0; index < solids_.size(); ++index) {
            const DoubleMask met = hn::And(hits.found, hits.solid == doubles(static_cast<double>(index)));
            if (!any(met)) {
                continue;
            }
            const Collider& solid = *solids_[index];
            MOTE_ASSERT(solid.surface().has_value());
            const Surface& surface = *solid.surface();
            const DoubleAffines map = world_from_local(solid, time);
            const Doubles3 position = map_point(map, hits.position);
            const Doubles3 velocity =
                velocity_of(solid, map, position) + doubles(step_.rate) * map_vector(map, hits.motion);
            contacts = {select(met, position, contacts.position),
                        select(met, normalized(rounded(map_normal(map, local_normal))), contacts.normal),
                        select(met, velocity, contacts.velocity),
                        hn::IfThenElse(met, doubles(surface.restitution), contacts.restitution),
                        hn::IfThenElse(met, doubles(surface.sliding()), contacts.friction),
                        hn::IfThenElse(met, doubles(surface.holding()), contacts.static_friction),
                        surface.is_coulomb() ? hn::Or(contacts.is_coulomb, met) : contacts.is_coulomb,
                        surface.response == Response::bounce ? hn::Or(contacts.bounces, met) : contacts.bounces,
                        surface.response == Response::stick ? hn::Or(contacts.sticks, met) : contacts.sticks};
        }
        return contacts;
    }

    /// Moves up to the surface, stopping an epsilon short. In a tight corner even that may lie beyond another surface;
    /// then the particle stays where it is. So it only ever moves along paths that were found to be clear.
    Contacts approach(const Hits& hits) {
        const Doubles time = mix(now_, doubles(1), hits.fraction);
        const Contacts contacts = contacts_at(hits, time);
        const Doubles3 stop = offset_by_epsilon(contacts.position, contacts.normal);
        const DoubleMask is_clear = hn::AndNot(first_hits(hits.found, stop, time).found, hits.found);
        here_ = select(is_clear, stop, here_);
        now_ = hn::IfThenElse(is_clear, time, now_);
        return contacts;
    }

    /// Rounds end-of-step positions to floats. In a corner, rounding alone can cross a wall; such a position is
    /// nudged back.
    Doubles3 kept_clear(DoubleMask active, const Doubles3& exact) {
        Doubles3 position = rounded(exact);
        for (int tries = 0; tries < max_bounces && any(active); ++tries) {
            const Hits hits = first_hits(active, position, doubles(1));
            active = hits.found;
            position = select(active, offset_by_epsilon(position, contacts_at(hits, doubles(1)).normal), position);
        }
        return position;
    }

    /// Stops the lanes in `stops` on the collider that they hit: each dies there, or moves with it to the step's end.
    void settle(DoubleMask stops, const Hits& hits) {
        Packet3 positions;
        Packet times{};
        Packet solids{};
        Packet triangles{};
        store(here_, positions);
        store(now_, times);
        store(hits.solid, solids);
        store(hits.triangle, triangles);
        LaneSet carried;
        for (const std::size_t lane : lanes_of(stops)) {
            const std::size_t particle = particles_[lane];
            const Collider& solid = *solids_[static_cast<std::size_t>(solids[lane])];
            if (solid.surface()->response == Response::die) {
                const auto early = static_cast<float>((1 - times[lane]) / step_.rate);
                buffer_.life[particle] = std::min(buffer_.life[particle], buffer_.age[particle] - early);
                continue;
            }
            const Vec3d local =
                mote::mix(solid.local_from_start(), solid.local_from_end(), times[lane]).point(positions[lane]);
            Anchor anchor = solid.geometry().anchor(static_cast<std::uint32_t>(triangles[lane]), local, times[lane]);
            anchor.solid = static_cast<std::int32_t>(solids[lane]);
            if (solid.surface()->response == Response::stick) {
                MOTE_ASSERT(buffer_.anchors != nullptr);
                (*buffer_.anchors)[particle] = anchor;
            }
            if (solid.has_changed()) {
                carried.add(lane);
                positions.set(lane, solid.end_from_local().point(solid.geometry().follow(anchor)));
            }
        }
        goal_ = select(stops, kept_clear(mask_of(carried), load(positions)), goal_);
    }

    void record(DoubleMask met, const Doubles3& normal, const Doubles3& velocity, Doubles speed) const {
        Packet3 positions;
        Packet3 normals;
        Packet3 velocities;
        Packet times{};
        Packet speeds{};
        store(here_, positions);
        store(normal, normals);
        store(velocity, velocities);
        store(mix(doubles(step_.start()), doubles(step_.end()), now_), times);
        store(speed, speeds);
        for (const std::size_t lane : lanes_of(met)) {
            impacts_->push_back({static_cast<std::uint32_t>(particles_[lane]), times[lane], positions[lane].as<float>(),
                                 normals[lane].as<float>(), velocities[lane].as<float>(),
                                 static_cast<float>(speeds[lane])});
        }
    }

    void scatter(DoubleMask changed, const Doubles3& value, Column3& column) const {
        Packet3 values;
        store(value, values);
        for (const std::size_t lane : lanes_of(changed)) {
            column.set(particles_[lane], values[lane].as<float>());
        }
    }

    Doubles3 here_;
    Doubles now_;  ///< As a fraction of the step.
    Doubles3 goal_;
    Segments segments_;
    Crossings crossings_;
    std::span<const Collider* const> solids_;
    const Step& step_;
    ParticleBuffer& buffer_;
    std::vector<Impact>* impacts_;
    const std::int32_t* particles_ = nullptr;
};

/// Narrow phase. `particles` must be padded with valid indices to a whole vector.
void sweep(std::span<const Collider* const> solids, const Step& step, const std::int32_t* particles, std::size_t count,
           ParticleBuffer& buffer, std::vector<Impact>* impacts) {
    Sweeps sweeps(solids, step, buffer, impacts);
    for (std::size_t first = 0; first < count; first += double_lanes) {
        sweeps.travel(particles + first, std::min(count - first, double_lanes));
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(mark_near);
HWY_EXPORT(sweep);

namespace {

/// Keeps a stuck particle at its anchor on the collider.
void hold(const Collider& solid, const Step& step, std::size_t index, ParticleBuffer& buffer) {
    const Vec3 position =
        solid.has_changed()
            ? solid.end_from_local().point(solid.geometry().follow((*buffer.anchors)[index])).as<float>()
            : buffer.previous[index];
    buffer.position.set(index, position);
    buffer.velocity.set(index, static_cast<float>(step.rate) * (position - buffer.previous[index]));
    if (buffer.carry != nullptr) {
        buffer.carry->set(index, {});
    }
}

}  // namespace

void collide(std::span<const Collider* const> solids, const Step& step, Chunk chunk, ParticleBuffer& buffer,
             std::vector<Impact>* impacts) {
    MOTE_ASSERT(chunk.size() <= particles_per_chunk && chunk.end <= buffer.size());
    std::array<float, particles_per_chunk> marks{};
    for (const Collider* solid : solids) {
        HWY_DYNAMIC_DISPATCH(mark_near)(*solid, buffer, chunk, step.duration(), marks.data());
    }
    std::array<std::int32_t, particles_per_chunk + packet_lanes> near;
    std::size_t count = 0;
    for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
        if (Anchor* const anchor = buffer.anchors != nullptr ? &(*buffer.anchors)[index] : nullptr;
            anchor != nullptr && anchor->solid != Anchor::loose) {
            const Collider& solid = *solids[anchor->solid];
            hold(solid, step, index, buffer);
            anchor->solid = solid.geometry().holds(*anchor) ? anchor->solid : Anchor::loose;
        } else {
            near[count] = static_cast<std::int32_t>(index);
            count += marks[index - chunk.begin] != 0 && !buffer.is_held(index) ? 1 : 0;
        }
    }
    std::fill_n(near.begin() + count, packet_lanes, static_cast<std::int32_t>(chunk.begin));
    HWY_DYNAMIC_DISPATCH(sweep)(solids, step, near.data(), count, buffer, impacts);
    if (impacts != nullptr) {
        // Impacts were recorded bounce by bounce within each vector, an order that depends on the SIMD width.
        std::ranges::stable_sort(*impacts, {}, &Impact::particle);
    }
}

}  // namespace mote
#endif
