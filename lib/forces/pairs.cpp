// Each pair of a particle and a carrier becomes one item of a batch, in the carrier's frame, so that the forces' own
// kernels run on whole vectors.
#include "forces/pairs.h"

#include "particles/particle_buffer.h"

namespace mote {
namespace {

class PairBatch {
public:
    PairBatch(std::span<const std::shared_ptr<const Force>> forces, const ForceInput& input,
              ForceAccumulator& accumulator)
        : forces_(forces), input_(input), accumulator_(accumulator), sums_(forces.size()), weights_(forces.size()) {}

    void add(std::size_t slot, const ForceFrame& frame) {
        const std::size_t pair = pairs_.size();
        pairs_.push_back({slot, frame.velocity, frame.weight});
        position_.set(pair, (*input_.position)[input_.first + slot] - frame.world_from_local.origin.as<float>());
        velocity_.set(pair, (*input_.velocity)[input_.first + slot] - frame.velocity);
        if (pairs_.size() == particles_per_chunk) {
            flush();
        }
    }

    void flush() {
        if (pairs_.empty()) {
            return;
        }
        ForceInput local = input_;
        local.position = &position_;
        local.velocity = &velocity_;
        local.first = local.first_row = 0;
        local.count = pairs_.size();
        local.radius = gathered(input_.radius, radius_);
        local.mass = gathered(input_.mass, mass_);
        local.charge = gathered(input_.charge, charge_);
        local.id = gathered(input_.id, id_);
        ParticleBuffer rows;
        if (input_.table != nullptr &&
            std::ranges::any_of(forces_, [](const auto& force) { return !force->expressions().empty(); })) {
            std::vector<std::uint32_t> sources;
            std::ranges::transform(pairs_, std::back_inserter(sources), [&](const Pair& pair) {
                return static_cast<std::uint32_t>(input_.first_row + pair.slot);
            });
            rows.add_attributes_of(*input_.table);
            rows.resize(sources.size());
            // A run of rows is copied at once, and a row may be here twice.
            for (std::size_t pair = 0; pair < sources.size(); ++pair) {
                rows.copy_rows(*input_.table, {&sources[pair], 1}, pair);
            }
            rows.expression_key = input_.table->expression_key;
            local.table = &rows;
        }
        for (std::size_t which = 0; which < forces_.size(); ++which) {
            weights_[which].resize(particles_per_chunk);
            forces_[which]->apply_unweighted(local, weights_[which].data(), sums_[which]);
        }
        for (std::size_t pair = 0; pair < pairs_.size(); ++pair) {
            for (std::size_t which = 0; which < forces_.size(); ++which) {
                add_result(pair, sums_[which], pairs_[pair].weight * weights_[which][pair]);
            }
        }
        pairs_.clear();
    }

private:
    struct Pair {
        std::size_t slot;
        Vec3 velocity;
        float weight;
    };

    template <class T>
    const T* gathered(const T* values, Column<T>& column) const {
        column.resize(pairs_.size());
        for (std::size_t pair = 0; values != nullptr && pair < pairs_.size(); ++pair) {
            column[pair] = values[pairs_[pair].slot];
        }
        return values != nullptr ? column.data() : nullptr;
    }

    /// As `leave_frame` does.
    void add_result(std::size_t pair, const ForceAccumulator& local, float weight) {
        const std::size_t slot = pairs_[pair].slot;
        const Vec3 velocity = pairs_[pair].velocity;
        const float drag = weight * local.damping[pair];
        Vec3 acceleration = accumulator_.acceleration[slot] + weight * local.acceleration[pair] + drag * velocity;
        accumulator_.damping[slot] += drag;
        if (local.has_spin) {
            accumulator_.use_spin();
            accumulator_.spin.set(slot, accumulator_.spin[slot] + weight * local.spin[pair]);
            acceleration += cross(velocity, weight * local.spin[pair]);
        }
        if (local.has_carry) {
            accumulator_.use_carry();
            accumulator_.carry.set(slot, accumulator_.carry[slot] + weight * local.carry[pair]);
        }
        accumulator_.acceleration.set(slot, acceleration);
    }

    std::span<const std::shared_ptr<const Force>> forces_;
    const ForceInput& input_;
    ForceAccumulator& accumulator_;
    std::vector<Pair> pairs_;
    Column3 position_{particles_per_chunk};
    Column3 velocity_{particles_per_chunk};
    Column<float> radius_;
    Column<float> mass_;
    Column<float> charge_;
    Column<std::uint32_t> id_;
    std::vector<ForceAccumulator> sums_;
    std::vector<Column<float>> weights_;
};

}  // namespace

void add_pairs(std::span<const std::shared_ptr<const Force>> forces, const NeighborGrid& carriers,
               FunctionRef<ForceFrame(std::uint32_t carrier)> frame_of, const ForceInput& input,
               ForceAccumulator& accumulator) {
    std::optional<PairBatch> batch;
    std::vector<std::uint32_t> near;
    for (std::size_t slot = 0; slot < input.count; ++slot) {
        near.clear();
        carriers.find_near((*input.position)[input.first + slot], near);
        for (const std::uint32_t carrier : near) {
            (batch ? *batch : batch.emplace(forces, input, accumulator)).add(slot, frame_of(carrier));
        }
    }
    if (batch) {
        batch->flush();
    }
}

}  // namespace mote
