// Sums forces over a chunk of particles. A force with a zone or a parent is evaluated in its own frame of reference,
// then weighted and transformed back.
#include "forces/force.h"
#include "base/assert.h"
#include "particles/particle_buffer.h"
#include "world/simulation_context.h"

#include "forces/force_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_uniform(Vec3 acceleration, float damping, std::size_t count, ForceAccumulator& accumulator) {
    for (std::size_t slot = 0; slot < count; slot += lanes) {
        accumulate(all(acceleration), accumulator.acceleration, slot);
        store(load(&accumulator.damping[slot]) + all(damping), &accumulator.damping[slot]);
    }
}

void add_medium(const Column3& velocity, const Column<float>& inside, float scale, std::optional<float> rate,
                std::size_t count, ForceAccumulator& accumulator) {
    for (std::size_t slot = 0; slot < count; slot += lanes) {
        if (rate) {
            add_drag(all(*rate) * load(inside.data() + slot), all(scale) * load(velocity, slot), accumulator, slot);
        } else {
            accumulate(all(scale) * load(velocity, slot), accumulator.carry, slot);
        }
    }
}

/// Transforms the input's positions and velocities into a moving frame.
void enter_frame(const ForceFrame& frame, const ForceInput& input, Column3& position, Column3& velocity) {
    const Affines local_from_world = all(frame.world_from_local.inverse());
    for (std::size_t slot = 0; slot < input.count; slot += lanes) {
        store(map_point(local_from_world, position_at(input, slot)), position, slot);
        store(map_vector(local_from_world, velocity_at(input, slot) - all(frame.velocity)), velocity, slot);
    }
}

/// Transforms the forces summed within a frame back out of it, and adds them to `accumulator`, scaled by `weights`.
void leave_frame(const ForceFrame& frame, const ForceAccumulator& local, const float* weights, std::size_t count,
                 ForceAccumulator& accumulator) {
    const Affines world_from_local = all(frame.world_from_local);
    const Floats unscaled = all(static_cast<float>(1 / frame.world_from_local.mean_scale()));
    for (std::size_t slot = 0; slot < count; slot += lanes) {
        const Floats weight = all(frame.weight) * load(weights + slot);
        accumulate(weight * map_vector(world_from_local, load(local.acceleration, slot)), accumulator.acceleration,
                   slot);
        add_drag(weight * load(local.damping.data() + slot), all(frame.velocity), accumulator, slot);
        if (local.has_spin) {
            const Floats3 spin = (weight * unscaled) * map_vector(world_from_local, load(local.spin, slot));
            accumulate(spin, accumulator.spin, slot);
            accumulate(cross(all(frame.velocity), spin), accumulator.acceleration, slot);
        }
        if (local.has_carry) {
            accumulate(weight * map_vector(world_from_local, load(local.carry, slot)), accumulator.carry, slot);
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
    ForceAccumulator accumulator;
};

/// Borrows scratch buffers from the thread's pool. Forces may be nested, so a thread may need several at once.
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

ForceAccumulator::ForceAccumulator()
    : acceleration(particles_per_chunk),
      damping(particles_per_chunk),
      spin(particles_per_chunk),
      carry(particles_per_chunk) {}

void ForceAccumulator::clear(std::size_t count) {
    MOTE_ASSERT(count <= particles_per_chunk);
    count_ = count;
    zero(acceleration, count);
    zero(damping, count);
    has_spin = false;
    has_carry = false;
}

void ForceAccumulator::use_spin() {
    if (!std::exchange(has_spin, true)) {
        zero(spin, count_);
    }
}

void ForceAccumulator::use_carry() {
    if (!std::exchange(has_carry, true)) {
        zero(carry, count_);
    }
}

void Force::declare(Parameters& parameters) {
    declare_own(parameters);
    parameters.add("where", where_, About{"Limits the force to a zone."}.otherwise("everywhere"));
    parameters.add("parent", parent_, {"A shape or object that the force and its zone move with."});
    parameters.add("parent_at", parent_at_,
                   {"The point on `parent`, in the parent's own space, whose motion the force follows.", "m"});
}

void Force::list_references(References& references) const {
    if (parent_) {
        references.push_back({Reference::To::shape_or_object, *parent_});
    }
    list_own_references(references);
    std::ranges::copy(references_of(expressions()), std::back_inserter(references));
}

void Force::add_guides(double time, Guides& zones, Guides& own) const {
    if (where_) {
        where_->add_guides(time, zones);
    }
    add_own_guides(time, own);
}

void Force::apply(const ForceInput& input, ForceAccumulator& accumulator) const {
    if (where_ || parent_) {
        apply_in({}, input, accumulator);
    } else {
        add_to(input, accumulator);
    }
}

void Force::apply_in(const ForceFrame& frame, const ForceInput& input, ForceAccumulator& accumulator) const {
    ForceFrame own = frame;
    if (parent_) {
        const ParentTransform parent_transform = input.sim_context->parent_transform(parent_->text, parent_at_);
        own.world_from_local = frame.world_from_local * parent_transform.at(input.time);
        own.velocity += parent_transform.velocity(parent_at_, input.time);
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
    if (parent_ && has_own_frame()) {
        own = frame;
        HWY_DYNAMIC_DISPATCH(enter_frame)(own, input, scratch->position, scratch->velocity);
    }
    scratch->accumulator.clear(input.count);
    add_to(local, scratch->accumulator);
    if (scratch->accumulator.has_spin) {
        accumulator.use_spin();
    }
    if (scratch->accumulator.has_carry) {
        accumulator.use_carry();
    }
    HWY_DYNAMIC_DISPATCH(leave_frame)(own, scratch->accumulator, scratch->weights.data(), input.count, accumulator);
}

std::optional<float> Force::zone_reach(double time) const {
    return where_ && !parent_ ? where_->reach(time) : std::nullopt;
}

void Force::apply_unweighted(const ForceInput& input, float* weights, ForceAccumulator& accumulator) const {
    where_->weigh(*input.position, input.first, input.count, input.time, weights);
    accumulator.clear(input.count);
    add_to(input, accumulator);
}

void sum_forces(const Forces& forces, const ForceInput& input, ForceAccumulator& accumulator) {
    MOTE_ASSERT(input.count <= particles_per_chunk && input.first + input.count <= input.position->size());
    accumulator.clear(input.count);
    for (const std::shared_ptr<const Force>& force : forces) {
        force->apply(input, accumulator);
    }
}

void add_uniform(Vec3 acceleration, float damping, std::size_t count, ForceAccumulator& accumulator) {
    HWY_DYNAMIC_DISPATCH(add_uniform)(acceleration, damping, count, accumulator);
}

void add_medium(const Column3& velocity, const Column<float>& inside, float scale, std::optional<float> rate,
                std::size_t count, ForceAccumulator& accumulator) {
    if (!rate) {
        accumulator.use_carry();
    }
    HWY_DYNAMIC_DISPATCH(add_medium)(velocity, inside, scale, rate, count, accumulator);
}

}  // namespace mote
#endif
