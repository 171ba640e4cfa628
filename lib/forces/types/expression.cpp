// A force whose terms are expressions.
#include "forces/force.h"
#include "world/simulation_context.h"

#include "forces/force_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_column(const Column3& values, std::size_t count, Column3& sums) {
    for (std::size_t slot = 0; slot < count; slot += lanes) {
        accumulate(load(values, slot), sums, slot);
    }
}

void add_damping(const Column<float>& rates, std::size_t count, ForceAccumulator& accumulator) {
    for (std::size_t slot = 0; slot < count; slot += lanes) {
        add_drag(greater(load(rates.data() + slot), all(0)), all(Vec3{}), accumulator, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "particles/particle_expression.h"

namespace mote {

HWY_EXPORT(add_column);
HWY_EXPORT(add_damping);

namespace {

class ExpressionForce final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("acceleration", acceleration_, {"The acceleration of each particle, as a vector.", "m/s²"});
        parameters.add("drag", drag_,
                       {"The rate at which each particle slows. It stays stable at any strength, which a term such as "
                        "`-100 * velocity` in `acceleration` does not.",
                        "1/s"});
        parameters.add("carry", carry_,
                       {"A velocity that moves each particle without becoming its own, as a current does.", "m/s"});
    }

    void check(const Json& json) override {
        if (!acceleration_ && !drag_ && !carry_) {
            json.location.fail(R"(an expression force needs an "acceleration", a "drag" or a "carry")");
        }
    }

    std::vector<Expression> expressions() const override { return {acceleration_, drag_, carry_}; }
    bool carries() const override { return static_cast<bool>(carry_); }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        thread_local Column3 values(particles_per_chunk);
        const auto ask = [&](const Query& query, std::span<Vec3> points) {
            input.sim_context->probes()(query, points);
        };
        const QueryAnswerer answer = ask;
        const ParticleRows rows{input.table,
                                input.first_row,
                                input.count,
                                {nullptr, static_cast<float>(input.time)},
                                {nullptr, input.duration},
                                input.table != nullptr ? input.table->expression_key : RandomKey{},
                                &answer,
                                columns_from(*input.position, input.first),
                                columns_from(*input.velocity, input.first),
                                input.mass,
                                input.charge};
        if (acceleration_) {
            evaluate_on(acceleration_, rows, columns_from(values, 0));
            HWY_DYNAMIC_DISPATCH(add_column)(values, input.count, accumulator.acceleration);
        }
        if (drag_) {
            evaluate_on(drag_, rows, std::array{values.x.data()});
            HWY_DYNAMIC_DISPATCH(add_damping)(values.x, input.count, accumulator);
        }
        if (carry_) {
            accumulator.use_carry();
            evaluate_on(carry_, rows, columns_from(values, 0));
            HWY_DYNAMIC_DISPATCH(add_column)(values, input.count, accumulator.carry);
        }
    }

    ParticleExpression<ValueType::vector> acceleration_;
    ParticleExpression<ValueType::number> drag_;
    ParticleExpression<ValueType::vector> carry_;
};

}  // namespace

TypeEntry<Force> expression_force() {
    return type_entry<Force, ExpressionForce>("expression", "Accelerates, slows or carries particles by expressions.");
}

}  // namespace mote
#endif
