#include "forces/force.h"
#include "particles/particle_buffer.h"
#include "world/simulation_context.h"

#include "forces/force_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_uniform(Vec3 acceleration, float damping, std::size_t count, Pull& pull) {
    for (std::size_t slot = 0; slot < count; slot += lanes) {
        accumulate(all(acceleration), pull.acceleration, slot);
        store(load(&pull.damping[slot]) + all(damping), &pull.damping[slot]);
    }
}

void add_medium(const Column3& velocity, const Column<float>& inside, float scale, std::optional<float> rate,
                std::size_t count, Pull& pull) {
    for (std::size_t slot = 0; slot < count; slot += lanes) {
        if (rate) {
            add_drag(all(*rate) * load(inside.data() + slot), all(scale) * load(velocity, slot), pull, slot);
        } else {
            accumulate(all(scale) * load(velocity, slot), pull.carry, slot);
        }
    }
}

void enter_frame(const ForceFrame& frame, const ForceInput& input, Column3& position, Column3& velocity) {
    const Affines local_from_world = all(frame.world_from_local.inverse());
    for (std::size_t slot = 0; slot < input.count; slot += lanes) {
        store(map_point(local_from_world, position_at(input, slot)), position, slot);
        store(map_vector(local_from_world, velocity_at(input, slot) - all(frame.velocity)), velocity, slot);
    }
}

/// Adds a pull found within a frame to one in the world.
void leave_frame(const ForceFrame& frame, const Pull& local, const float* weights, std::size_t count, Pull& pull) {
    const Affines world_from_local = all(frame.world_from_local);
    const Floats unscaled = all(static_cast<float>(1 / frame.world_from_local.mean_scale()));
    for (std::size_t slot = 0; slot < count; slot += lanes) {
        const Floats weight = all(frame.weight) * load(weights + slot);
        accumulate(weight * map_vector(world_from_local, load(local.acceleration, slot)), pull.acceleration, slot);
        add_drag(weight * load(local.damping.data() + slot), all(frame.velocity), pull, slot);
        if (local.has_spin) {
            const Floats3 spin = (weight * unscaled) * map_vector(world_from_local, load(local.spin, slot));
            accumulate(spin, pull.spin, slot);
            accumulate(cross(all(frame.velocity), spin), pull.acceleration, slot);
        }
        if (local.has_carry) {
            accumulate(weight * map_vector(world_from_local, load(local.carry, slot)), pull.carry, slot);
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_uniform);
HWY_EXPORT(add_medium);
HWY_EXPORT(enter_frame);
HWY_EXPORT(leave_frame);

namespace {

struct FrameScratch {
    Column3 position{particles_per_chunk};
    Column3 velocity{particles_per_chunk};
    Column<float> weights{particles_per_chunk};
    Pull pull;
};

/// Lends working space. Forces may hold forces, so a thread may need several at once.
class ScratchLoan {
public:
    ScratchLoan() {
        if (spare().empty()) {
            spare().push_back(std::make_unique<FrameScratch>());
        }
        scratch_ = std::move(spare().back());
        spare().pop_back();
    }
    ScratchLoan(const ScratchLoan&) = delete;
    ScratchLoan& operator=(const ScratchLoan&) = delete;
    ~ScratchLoan() { spare().push_back(std::move(scratch_)); }

    FrameScratch* operator->() const { return scratch_.get(); }

private:
    static std::vector<std::unique_ptr<FrameScratch>>& spare() {
        thread_local std::vector<std::unique_ptr<FrameScratch>> unused;
        return unused;
    }

    std::unique_ptr<FrameScratch> scratch_;
};

void zero(Column<float>& column, std::size_t count) {
    std::fill_n(column.data(), chunk_count(count, widest_lanes) * widest_lanes, 0.F);
}

void zero(Column3& column, std::size_t count) {
    zero(column.x, count);
    zero(column.y, count);
    zero(column.z, count);
}

}  // namespace

Pull::Pull()
    : acceleration(particles_per_chunk),
      damping(particles_per_chunk),
      spin(particles_per_chunk),
      carry(particles_per_chunk) {}

void Pull::clear(std::size_t count) {
    count_ = count;
    zero(acceleration, count);
    zero(damping, count);
    has_spin = false;
    has_carry = false;
}

void Pull::use_spin() {
    if (!std::exchange(has_spin, true)) {
        zero(spin, count_);
    }
}

void Pull::use_carry() {
    if (!std::exchange(has_carry, true)) {
        zero(carry, count_);
    }
}

void Force::declare(Parameters& parameters) {
    declare_own(parameters);
    parameters.add("where", where_, About{"Limits it to a zone."}.otherwise("everywhere"));
    parameters.add("parent", parent_, {"A shape or object that it and its zone move with."});
    parameters.add("parent_at", parent_at_, {"The place on that parent, in its own space, whose motion counts.", "m"});
}

void Force::list_references(References& references) const {
    if (parent_) {
        references.push_back({Reference::To::shape_or_object, *parent_});
    }
    list_own_references(references);
}

void Force::apply(const ForceInput& input, Pull& pull) const {
    if (where_ || parent_) {
        apply_in({}, input, pull);
    } else {
        add_to(input, pull);
    }
}

void Force::apply_in(const ForceFrame& frame, const ForceInput& input, Pull& pull) const {
    ForceFrame own = frame;
    if (parent_) {
        const Mount mount = input.surroundings->mount(parent_->text, parent_at_);
        own.world_from_local = frame.world_from_local * mount.at(input.time);
        own.velocity += mount.velocity(parent_at_, input.time);
    }
    const ScratchLoan scratch;
    HWY_DYNAMIC_DISPATCH(enter_frame)(own, input, scratch->position, scratch->velocity);
    ForceInput local = input;
    local.position = &scratch->position;
    local.velocity = &scratch->velocity;
    local.first = 0;
    if (where_) {
        where_->weigh(scratch->position, 0, input.count, input.time, scratch->weights.data());
        if (std::all_of(scratch->weights.data(), scratch->weights.data() + input.count,
                        [](float weight) { return weight == 0; })) {
            return;
        }
    } else {
        scratch->weights.fill(1);
    }
    if (parent_ && has_own_place()) {
        own = frame;
        HWY_DYNAMIC_DISPATCH(enter_frame)(own, input, scratch->position, scratch->velocity);
    }
    scratch->pull.clear(input.count);
    add_to(local, scratch->pull);
    if (scratch->pull.has_spin) {
        pull.use_spin();
    }
    if (scratch->pull.has_carry) {
        pull.use_carry();
    }
    HWY_DYNAMIC_DISPATCH(leave_frame)(own, scratch->pull, scratch->weights.data(), input.count, pull);
}

void sum_forces(const Forces& forces, const ForceInput& input, Pull& pull) {
    MOTE_ASSERT(input.count <= particles_per_chunk && input.first + input.count <= input.position->size());
    pull.clear(input.count);
    for (const std::shared_ptr<const Force>& force : forces) {
        force->apply(input, pull);
    }
}

void add_uniform(Vec3 acceleration, float damping, std::size_t count, Pull& pull) {
    HWY_DYNAMIC_DISPATCH(add_uniform)(acceleration, damping, count, pull);
}

void add_medium(const Column3& velocity, const Column<float>& inside, float scale, std::optional<float> rate,
                std::size_t count, Pull& pull) {
    if (!rate) {
        pull.use_carry();
    }
    HWY_DYNAMIC_DISPATCH(add_medium)(velocity, inside, scale, rate, count, pull);
}

}  // namespace mote
#endif
