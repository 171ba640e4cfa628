// SIMD kernels for the stages of a batch of births; see births.h.
#include "sim/births.h"

#include "base/assert.h"
#include "sim/free_particles.h"

#include "sim/births_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void clear_launches(Births& births) {
    MOTE_ASSERT(births.count <= Births::maximum);
    births.has_radius = false;
    for (std::size_t slot = 0; slot < births.count; slot += lanes) {
        store(all(Vec3{}), births.position, slot);
        store(all(Vec3{0, 1, 0}), births.direction, slot);
        store(all(Vec3{}), births.velocity, slot);
        store(all(Vec3::all(1)), births.color, slot);
        store(all(1), &births.alpha[slot]);
        hn::StoreU(all_bits(0), BitsTag(), &births.parent[slot]);
    }
}

void draw_uniforms(std::size_t columns, Births& births) {
    MOTE_ASSERT(columns <= births.uniforms.size());
    for (std::size_t slot = 0; slot < births.count; slot += lanes) {
        RandomLanes random = random_for(Draws::position, births, slot);
        for (std::size_t column = 0; column < columns; ++column) {
            store(random.uniform(), &births.uniforms[column][slot]);
        }
    }
}

HWY_INLINE void sin_cos_of_turn(Floats degrees, Floats& sine, Floats& cosine) {
    sin_cos_degrees(FloatTag(), degrees - all(360) * hn::Floor(degrees / all(360) + all(0.5F)), sine, cosine);
}

/// Turns about x, then y, then z, and then moves to `origin`.
Affines turned_frame(const Floats3& degrees, const Floats3& origin) {
    Floats3 sine;
    Floats3 cosine;
    sin_cos_of_turn(degrees.x, sine.x, cosine.x);
    sin_cos_of_turn(degrees.y, sine.y, cosine.y);
    sin_cos_of_turn(degrees.z, sine.z, cosine.z);
    // Where y and z go, leaving aside the turn about x.
    const Floats3 y{all(0) - sine.z, cosine.z, all(0)};
    const Floats3 z{sine.y * cosine.z, sine.y * sine.z, cosine.y};
    return {{cosine.y * cosine.z, cosine.y * sine.z, all(0) - sine.y},
            cosine.x * y + sine.x * z,
            cosine.x * z - sine.x * y,
            origin};
}

/// An emitter's frame, in two parts. Kept apart, a slow motion in one is not rounded away by a far origin in the other.
struct Frames {
    Affines world_from_parent;
    Affines parent_from_local;
};

/// The emitter's frames at the moment of each birth, or `delay` seconds after it.
class FrameLanes {
public:
    FrameLanes(const EmitterPlacement& placement, const ParentTransform& parent_transform, const Births& births,
               double delay)
        : parent_(parent_transform),
          births_(births),
          delay_(delay),
          glide_(rate_of_change(parent_transform.start(), parent_transform.end(), 1 / parent_transform.step().rate)),
          position_(placement.position.mean, births, delay),
          rotation_(placement.rotation, births, delay),
          parent_position_(transform_of(parent_transform).position, births, delay),
          parent_rotation_(transform_of(parent_transform).rotation, births, delay),
          parent_scale_(transform_of(parent_transform).scale, births, delay) {}

    Frames at(std::size_t slot) const {
        return {parent_.transform() != nullptr ? keyed_parent(slot) : interpolated_parent(slot),
                frame_from(rotation_, position_, slot)};
    }

private:
    static const Transform& transform_of(const ParentTransform& parent_transform) {
        static const Transform none;
        return parent_transform.transform() != nullptr ? *parent_transform.transform() : none;
    }

    static Affines frame_from(const KeyedLanes<Vec3>& rotation, const KeyedLanes<Vec3>& position, std::size_t slot) {
        if (rotation.is_zero()) {
            return {all(Vec3{1, 0, 0}), all(Vec3{0, 1, 0}), all(Vec3{0, 0, 1}), position.at(slot)};
        }
        return turned_frame(rotation.at(slot), position.at(slot));
    }

    Affines keyed_parent(std::size_t slot) const {
        const Affines frame = frame_from(parent_rotation_, parent_position_, slot);
        const Floats3 scale = parent_scale_.at(slot);
        return {scale.x * frame.x, scale.y * frame.y, scale.z * frame.z, frame.origin};
    }

    Affines interpolated_parent(std::size_t slot) const {
        const Affines start = all(parent_.start());
        const Affines rate = all(glide_);
        const Floats elapsed =
            all(static_cast<float>(births_.now + delay_ - parent_.step().start())) - load(births_.age.data() + slot);
        return {start.x + elapsed * rate.x, start.y + elapsed * rate.y, start.z + elapsed * rate.z,
                start.origin + elapsed * rate.origin};
    }

    const ParentTransform& parent_;
    const Births& births_;
    double delay_;
    Affine glide_;
    KeyedLanes<Vec3> position_;
    KeyedLanes<Vec3> rotation_;
    KeyedLanes<Vec3> parent_position_;
    KeyedLanes<Vec3> parent_rotation_;
    KeyedLanes<Vec3> parent_scale_;
};

/// The displacement of a point between its images under two maps.
HWY_INLINE Floats3 travel(const Affines& from, const Affines& to, const Floats3& point) {
    return map_point({to.x - from.x, to.y - from.y, to.z - from.z, to.origin - from.origin}, point);
}

HWY_INLINE Floats3 travel(const Frames& from, const Frames& to, const Floats3& point) {
    return travel(from.world_from_parent, to.world_from_parent, map_point(from.parent_from_local, point)) +
           map_vector(to.world_from_parent, travel(from.parent_from_local, to.parent_from_local, point));
}

HWY_INLINE Affines joined(const Frames& frames) {
    const Affines& outer = frames.world_from_parent;
    const Affines& inner = frames.parent_from_local;
    return {map_vector(outer, inner.x), map_vector(outer, inner.y), map_vector(outer, inner.z),
            map_point(outer, inner.origin)};
}

/// Applies the random spread of positions and directions, in the emitter's local space.
void scatter_launches(const EmitterPlacement& placement, Births& births) {
    const KeyedLanes<Vec3> spread(placement.position.spread, births);
    for (std::size_t slot = 0; !spread.is_zero() && slot < births.count; slot += lanes) {
        RandomLanes random = random_for(Draws::frame, births, slot);
        store(load(births.position, slot) + product(spread.at(slot), random.in_cube()), births.position, slot);
    }
    for (std::size_t slot = 0; placement.position.drawn && slot < births.count; ++slot) {
        const double time = births.time[slot];
        const Vec3 place = placement.position.drawn_at(time, births.expression_key, births.first_id + slot);
        // The frame lies at the mean, and is turned.
        const Affine turn = Affine::euler_rotation(placement.rotation.at(time).as<double>());
        births.position.set(slot,
                            births.position[slot] + turn.inverse().vector(place - placement.position.mean.at(time)));
    }
    if (placement.direction) {
        const RandomRangeLanes<Vec3> direction(*placement.direction, births);
        for (std::size_t slot = 0; slot < births.count; slot += lanes) {
            RandomLanes random = random_for(Draws::frame, births, slot);
            random.skip(4);
            store(direction.draw(slot, random), births.direction, slot);
        }
    }
}

HWY_INLINE void launch_through(const Affines& frame, Floats inherit, const Floats3& frame_velocity, Births& births,
                               std::size_t slot) {
    store(map_point(frame, load(births.position, slot)), births.position, slot);
    store(normalized(map_vector(frame, unit_or_up(load(births.direction, slot)))), births.direction, slot);
    store(inherit * (map_vector(frame, load(births.velocity, slot)) + frame_velocity), births.velocity, slot);
}

void transform_to_world(const EmitterPlacement& placement, const ParentTransform& parent_transform,
                        const std::optional<Affine>& steady_frame, Births& births) {
    scatter_launches(placement, births);
    if (steady_frame) {
        const Affines frame = all(*steady_frame);
        for (std::size_t slot = 0; slot < births.count; slot += lanes) {
            launch_through(frame, all(placement.inherit), all(Vec3{}), births, slot);
        }
        return;
    }
    const FrameLanes at_birth(placement, parent_transform, births, 0);
    const FrameLanes soon_after(placement, parent_transform, births, velocity_interval);
    for (std::size_t slot = 0; slot < births.count; slot += lanes) {
        const Frames frames = at_birth.at(slot);
        Floats3 velocity = all(Vec3{});
        if (placement.inherit != 0) {
            velocity = all(static_cast<float>(1 / velocity_interval)) *
                       travel(frames, soon_after.at(slot), load(births.position, slot));
        }
        launch_through(joined(frames), all(placement.inherit), velocity, births, slot);
    }
}

void draw_initial_attributes(const InitialAttributes& initial, const Keyed<float>& half_angle, Births& births,
                             ParticleBuffer& buffer, std::size_t first) {
    MOTE_ASSERT(first + births.count <= buffer.size());
    const KeyedLanes<float> cone(half_angle, births);
    const RandomRangeLanes<float> speed(initial.speed, births);
    const RandomRangeLanes<float> life(initial.life, births);
    const RandomRangeLanes<float> radius(initial.radius.at_birth, births);
    const RandomRangeLanes<Vec3> color(initial.color.at_birth, births);
    const RandomRangeLanes<float> alpha(initial.alpha.at_birth, births);
    const RandomRangeLanes<float> mass(initial.mass, births);
    const RandomRangeLanes<float> charge(initial.charge, births);
    const bool takes_radius = births.has_radius && !initial.has_own_radius;
    for (std::size_t slot = 0, index = first; slot < births.count; slot += lanes, index += lanes) {
        RandomLanes random = random_for(Draws::initial, births, slot);
        Floats3 direction = load(births.direction, slot);
        if (cone.is_zero()) {
            random.skip(2);
        } else {
            direction = random.in_cone(direction, cone.at(slot));
            store(direction, births.direction, slot);
        }
        const Floats3 position = load(births.position, slot);
        store(position, buffer.position, index);
        store(position, buffer.previous, index);
        if (buffer.origin != nullptr) {
            store(position, *buffer.origin, index);
        }
        hn::StoreU(all_bits(births.first_id + slot) + lane_numbers(BitsTag()), BitsTag(), &buffer.id[index]);
        store(load(births.age.data() + slot), &buffer.age[index]);
        store(load(births.velocity, slot) + speed.draw(slot, random) * direction, buffer.velocity, index);
        store(life.draw(slot, random), &buffer.life[index]);
        const Floats own_radius = radius.draw(slot, random);
        store(takes_radius ? load(births.radius.data() + slot) : own_radius, &buffer.radius[index]);
        store(product(load(births.color, slot), color.draw(slot, random)), buffer.color, index);
        store(load(births.alpha.data() + slot) * alpha.draw(slot, random), &buffer.alpha[index]);
        for (const auto& [trait, own] : {std::pair(&mass, buffer.mass.own()), {&charge, buffer.charge.own()}}) {
            if (const Floats values = trait->draw(slot, random); own != nullptr) {
                store(values, &(*own)[index]);
            }
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(clear_launches);
HWY_EXPORT(draw_uniforms);
HWY_EXPORT(transform_to_world);
HWY_EXPORT(draw_initial_attributes);

void clear_launches(Births& births) {
    HWY_DYNAMIC_DISPATCH(clear_launches)(births);
}

void draw_uniforms(std::size_t columns, Births& births) {
    HWY_DYNAMIC_DISPATCH(draw_uniforms)(columns, births);
}

void transform_to_world(const EmitterPlacement& placement, const ParentTransform& parent_transform,
                        const std::optional<Affine>& steady_frame, Births& births) {
    HWY_DYNAMIC_DISPATCH(transform_to_world)(placement, parent_transform, steady_frame, births);
}

void draw_initial_attributes(const InitialAttributes& initial, const Keyed<float>& cone, Births& births,
                             ParticleBuffer& buffer, std::size_t first) {
    HWY_DYNAMIC_DISPATCH(draw_initial_attributes)(initial, cone, births, buffer, first);
}

}  // namespace mote
#endif
