#include "sim/birth_expressions.h"

#include "math/math.h"

namespace mote {

void run_birth_expressions(const InitialAttributes& initial, const Dynamics& dynamics, const Births& births,
                           ParticleBuffer& buffer, std::size_t first) {
    const std::array<const Expression*, 8> all{&initial.life.expression,   &initial.mass.expression,
                                               &initial.charge.expression, &initial.speed.expression,
                                               &initial.radius.expression, &initial.color.expression,
                                               &initial.alpha.expression,  &dynamics.rules().scripts.on_birth};
    if (std::ranges::none_of(all, [](const Expression* expression) { return static_cast<bool>(*expression); })) {
        return;
    }
    const Chunk rows{0, first, first + births.count};
    std::array<float, Births::maximum> times;
    std::transform(births.time.data(), births.time.data() + births.count, times.begin(),
                   [](double time) { return static_cast<float>(time); });
    Column3 values(births.count);
    // Calls `take(row, slot, value)` for each birth.
    const auto run = [&](const Expression& expression, const auto& take) {
        if (expression) {
            const std::array<float*, 3> columns = columns_from(values, 0);
            evaluate_on(expression, dynamics.rows_of(buffer, rows, {times.data()}, {}),
                        std::span(columns).first(expression.program().outputs.size()));
            for (std::size_t slot = 0; slot < births.count; ++slot) {
                take(first + slot, slot, values[slot]);
            }
        }
    };
    using Index = std::size_t;
    run(initial.life.expression, [&](Index row, Index, Vec3 value) { buffer.life[row] = std::max(value.x, 0.F); });
    run(initial.mass.expression,
        [&](Index row, Index, Vec3 value) { (*buffer.mass.own())[row] = std::max(value.x, 1e-18F); });
    run(initial.charge.expression, [&](Index row, Index, Vec3 value) { (*buffer.charge.own())[row] = value.x; });
    run(initial.speed.expression, [&](Index row, Index slot, Vec3 value) {
        buffer.velocity.set(row, births.velocity[slot] + value.x * births.direction[slot]);
    });
    run(initial.radius.expression, [&](Index row, Index, Vec3 value) { buffer.radius[row] = std::max(value.x, 0.F); });
    run(initial.color.expression,
        [&](Index row, Index slot, Vec3 value) { buffer.color.set(row, births.color[slot] * max(value, Vec3{})); });
    run(initial.alpha.expression,
        [&](Index row, Index slot, Vec3 value) { buffer.alpha[row] = births.alpha[slot] * saturate(value.x); });
    dynamics.give_birth(buffer, rows, {times.data()});
}

}  // namespace mote
