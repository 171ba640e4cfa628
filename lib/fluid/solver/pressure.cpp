// The Poisson solver of the pressure projection: conjugate gradients, preconditioned by one multigrid V-cycle, after
// McAdams, Sifakis and Teran (2010). Unlike theirs, the smoother is two Jacobi sweeps with Chebyshev's weights,
// prolongation interpolates from air cells only, and an open border is on the cells' faces, where it stays on every
// level. Outside the air every field is 0, so no sweep needs a branch.
#include "fluid/solver/pressure.h"

#include "base/assert.h"
#include "base/error.h"

#include "fluid/solver/transfers_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

using Level = PressureSolver::Level;

/// Unlike an assignment, this keeps spare capacity as the field grows.
inline void copy_field(const Field& from, Field& to) {
    to.resize(from.size());
    std::copy_n(from.data(), from.padded_size(), to.data());
}

/// Restriction: each coarse cell gets `gather(its lowest child, the fine strides)`.
template <class Gather>
void coarsen(const Level& fine, const Field& values, const Level& coarse, Field& result, const Gather& gather) {
    const std::size_t children = fine.layout.axes == 2 ? 4 : 8;
    for_vectors(
        coarse.layout, coarse.layout.size,
        [=, layout = fine.layout, width = coarse.layout.size.x, from = values.data(), to = result.data()](int index,
                                                                                                          Vec3i cell) {
            store(cell.x < width ? within(width, cell, gather(from + layout.index(2 * cell), layout.stride)) : all(0),
                  to + index);
        },
        children);
}

template <int Axes>
class Multigrid {
public:
    static void count_neighbours(const Borders& borders, std::vector<Level>& levels) {
        for (std::size_t number = 0; number < levels.size(); ++number) {
            Level& level = levels[number];
            if (number > 0) {
                coarsen(levels[number - 1], levels[number - 1].air, level, level.air,
                        [](const float* first, Vec3i stride) {
                            return lesser(sum_of_children<Axes>(first, stride, [](Floats air) { return air; }), all(1));
                        });
                find_blend(borders, level, levels[number - 1]);
            }
            fill_ghosts(level.layout, borders, {0, 2}, {0, 0}, level.air);
            for_vectors(
                level.layout, level.layout.size,
                [air = level.air.data(), to = level.neighbours.data(), layout = level.layout](int index, Vec3i cell) {
                    store(within(layout.size.x, cell, load(air + index) * sum_around<Axes>(air + index, layout.stride)),
                          to + index);
                });
            fill_ghosts(level.layout, borders, {0, 0}, {0, 0}, level.air);
            copy_field(level.neighbours, level.diagonal);
        }
    }

    static void add_pins(const Field* pin, std::vector<Level>& levels) {
        for (std::size_t number = 0; number < levels.size(); ++number) {
            Level& level = levels[number];
            if (pin == nullptr) {
                copy_field(level.neighbours, level.diagonal);
                continue;
            }
            if (number > 0) {
                coarsen(levels[number - 1], *pin, level, level.pin, [](const float* first, Vec3i stride) {
                    return all(to_coarse) * sum_of_children<Axes>(first, stride, [](Floats own) {
                               return own / (all(1) + all(spreading) * own);
                           });
                });
                pin = &level.pin;
            }
            for_vectors(
                level.layout, level.layout.size,
                [pins = pin->data(), count = level.neighbours.data(), to = level.diagonal.data()](int index, Vec3i) {
                    update(hn::IfThenElseZero(all(0) < load(count + index), load(count + index) + load(pins + index)),
                           to + index);
                });
        }
    }

    static int solve(PressureSolver::Work& work, double tolerance, Field& pressure) {
        const int max_iterations = work.cuts.empty() ? 60 : 200;
        Level& top = work.levels.front();
        const Layout& layout = top.layout;
        const Operator apply(top);
        float* const residual = top.right.data();
        float* const answer = pressure.data();
        const double scale = remove_mean(top, work.is_sealed && !work.is_pinned);
        if (!std::isfinite(scale)) {
            throw InputError("its velocity is no longer a number; lower its forces, or raise its step rate");
        }
        const double goal = std::max(tolerance * tolerance * scale, 1e-24);
        for_vectors(layout, layout.size, [=](int index, Vec3i) {
            store(apply.in_air(index, scale > 0 ? load(answer + index) : all(0)), answer + index);
        });
        double left = sum_vectors(layout, [=](int index, Vec3i) {
            const Floats value = load(residual + index) - apply(answer, index);
            store(value, residual + index);
            return value * value;
        });
        if (!work.cuts.empty()) {
            undo_cuts(work.cuts, answer, -1, residual);
            left =
                sum_vectors(layout, [=](int index, Vec3i) { return load(residual + index) * load(residual + index); });
        }
        const double hopeless = 1e4 * left;
        float* const direction = work.direction.data();
        double alignment = 0;
        int iterations = 0;
        for (; left > goal && left < hopeless && iterations < max_iterations; ++iterations) {
            const double next_alignment = cycle(work.levels, 0);
            const auto keep = static_cast<float>(iterations == 0 ? 0 : next_alignment / alignment);
            alignment = next_alignment;
            for_vectors(layout, layout.size, [=, guess = top.answer.data()](int index, Vec3i) {
                store(load(guess + index) + (keep == 0 ? all(0) : all(keep) * load(direction + index)),
                      direction + index);
            });
            float* const pushed = top.spare.data();
            double curvature = sum_vectors(layout, [=](int index, Vec3i) {
                const Floats value = apply(direction, index);
                store(value, pushed + index);
                return value * load(direction + index);
            });
            curvature -= undo_cuts(work.cuts, direction, 1, pushed);
            if (!(std::min(curvature, alignment) > 0)) {
                break;
            }
            left = sum_vectors(layout, [=, step = static_cast<float>(alignment / curvature)](int index, Vec3i) {
                const Floats value = load(residual + index) - all(step) * load(pushed + index);
                store(load(answer + index) + all(step) * load(direction + index), answer + index);
                store(value, residual + index);
                return value * value;
            });
        }
        return iterations;
    }

private:
    /// A coarse cell is twice as wide, so its equation is four times its children's mean.
    static constexpr float to_coarse = 4.F / (1 << Axes);
    /// The resistance of the air around a pinned cell, which limits what even the firmest pin draws from a coarser one.
    static constexpr float spreading = 0.4F / Axes;
    /// The two Jacobi weights. Together they best damp the high-frequency errors that a coarser level cannot represent.
    static constexpr float bold = Axes == 2 ? 1.39F : 1.73F;
    static constexpr float timid = Axes == 2 ? 0.562F : 0.57F;

    /// One level's matrix: the negative Laplacian, plus the pins on the diagonal.
    struct Operator {
        const float* diagonal;
        Vec3i stride;

        explicit Operator(const Level& level) : diagonal(level.diagonal.data()), stride(level.layout.stride) {}

        HWY_INLINE Floats in_air(int index, Floats value) const {
            return hn::IfThenElseZero(all(0) < load(diagonal + index), value);
        }
        HWY_INLINE Floats operator()(const float* field, int index) const {
            return in_air(index,
                          load(diagonal + index) * load(field + index) - sum_around<Axes>(field + index, stride));
        }
        /// Weights a value for restriction to, or prolongation from, the next level. The firmer a cell is pinned, the
        /// less it takes part.
        HWY_INLINE Floats blended(const float* blend, int index, Floats value) const {
            return in_air(index, load(blend + index) / load(diagonal + index) * value);
        }
        HWY_INLINE Floats relaxed(const float* field, const float* right, int index, float weight) const {
            const Floats balanced =
                (load(right + index) + sum_around<Axes>(field + index, stride)) / load(diagonal + index);
            return in_air(index, load(field + index) + all(weight) * (balanced - load(field + index)));
        }
    };

    /// Takes what flows through the cuts, times `sign`, off a product with the matrix. Returns its energy.
    static double undo_cuts(std::span<const std::pair<int, int>> cuts, const float* field, float sign, float* product) {
        double energy = 0;
        for (const auto& [one, other] : cuts) {
            const float difference = field[one] - field[other];
            product[one] -= sign * difference;
            product[other] += sign * difference;
            energy += difference * difference;
        }
        return energy;
    }

    /// In a sealed domain, subtracts the mean from the right-hand side, since net divergence has nowhere to go. Returns
    /// the right-hand side's sum of squares.
    static double remove_mean(Level& level, bool is_sealed) {
        const Operator apply(level);
        float* const right = level.right.data();
        double mean = 0;
        if (is_sealed) {
            mean =
                sum_vectors(level.layout, [=](int index, Vec3i) { return apply.in_air(index, load(right + index)); }) /
                std::max(sum_vectors(level.layout, [=](int index, Vec3i) { return apply.in_air(index, all(1)); }), 1.0);
        }
        return sum_vectors(level.layout, [=](int index, Vec3i) {
            const Floats value = apply.in_air(index, load(right + index) - all(static_cast<float>(mean)));
            store(value, right + index);
            return value * value;
        });
    }

    /// One weighted Jacobi sweep.
    static void relax(const Level& level, const Field& from, float weight, Field& to) {
        for_vectors(level.layout, level.layout.size,
                    [weight, apply = Operator(level), field = from.data(), right = level.right.data(), out = to.data()](
                        int index, Vec3i) { store(apply.relaxed(field, right, index, weight), out + index); });
    }

    static void find_blend(const Borders& borders, Level& coarse, Level& fine) {
        // With this weight on the 0 beyond an open border, a cell beside it gets half of its parent.
        fill_ghosts(coarse.layout, borders, {3, 0}, {0, 0}, coarse.air);
        for_vectors(
            fine.layout, fine.layout.size,
            [layout = coarse.layout, from = coarse.air.data(), count = fine.neighbours.data(), to = fine.blend.data()](
                int index, Vec3i cell) {
                const Floats weights = tent_of_parents<Axes>(from + layout.index(cell / 2), layout.stride, cell);
                store(hn::IfThenElseZero(all(0) < load(count + index), load(count + index) / weights), to + index);
            });
    }

    /// Prolongation: adds the coarse level's correction to the fine level's solution.
    static void add_parents(const Level& coarse, Level& fine) {
        for_vectors(fine.layout, fine.layout.size,
                    [apply = Operator(fine), blend = fine.blend.data(), layout = coarse.layout,
                     from = coarse.answer.data(), to = fine.answer.data()](int index, Vec3i cell) {
                        const Floats parents =
                            tent_of_parents<Axes>(from + layout.index(cell / 2), layout.stride, cell);
                        store(load(to + index) + apply.blended(blend, index, parents), to + index);
                    });
    }

    /// One V-cycle from level `number` down, which turns `right` into an approximate `answer`. Returns their dot
    /// product.
    static double cycle(std::vector<Level>& levels, std::size_t number) {
        Level& level = levels[number];
        const bool is_bottom = number + 1 == levels.size();
        // Small levels cost next to nothing, and are where templates and obstacles shrink to single cells.
        const auto smooth_further = [&, pairs = is_bottom ? 3 : static_cast<int>(number >= 2)] {
            for (int pair = 0; pair < pairs; ++pair) {
                relax(level, level.answer, timid, level.spare);
                relax(level, level.spare, bold, level.answer);
            }
        };
        const Operator apply(level);
        const float* const right = level.right.data();
        float* const answer = level.answer.data();
        float* const spare = level.spare.data();
        for_vectors(level.layout, level.layout.size, [=](int index, Vec3i) {
            store(apply.in_air(index, all(timid) * load(right + index) / load(apply.diagonal + index)), spare + index);
        });
        relax(level, level.spare, bold, level.answer);
        smooth_further();
        if (!is_bottom) {
            Level& coarse = levels[number + 1];
            for_vectors(level.layout, level.layout.size, [=, blend = level.blend.data()](int index, Vec3i) {
                store(apply.blended(blend, index, load(right + index) - apply(answer, index)), spare + index);
            });
            coarsen(level, level.spare, coarse, coarse.right, [](const float* first, Vec3i stride) {
                return all(to_coarse) * tent_of_children<Axes>(first, stride);
            });
            cycle(levels, number + 1);
            add_parents(coarse, level);
        }
        smooth_further();
        relax(level, level.answer, bold, level.spare);
        return sum_vectors(level.layout, [=](int index, Vec3i) {
            const Floats value = apply.relaxed(spare, right, index, timid);
            store(value, answer + index);
            return value * load(right + index);
        });
    }
};

void prepare_levels(const Borders& borders, std::vector<Level>& levels) {
    (levels.front().layout.axes == 2 ? Multigrid<2>::count_neighbours : Multigrid<3>::count_neighbours)(borders,
                                                                                                        levels);
}

int solve_pressure(PressureSolver::Work& work, const Field* pin, float tolerance, Field& pressure) {
    const bool is_2d = work.levels.front().layout.axes == 2;
    if (std::exchange(work.is_pinned, pin != nullptr) || pin != nullptr) {
        (is_2d ? Multigrid<2>::add_pins : Multigrid<3>::add_pins)(pin, work.levels);
    }
    return (is_2d ? Multigrid<2>::solve : Multigrid<3>::solve)(work, tolerance, pressure);
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(prepare_levels);
HWY_EXPORT(solve_pressure);

namespace {

std::vector<Vec2i> coarser_spans(const Layout& fine, Vec3i size) {
    constexpr auto lanes = static_cast<int>(widest_lanes);
    std::vector<Vec2i> spans(static_cast<std::size_t>(size.y) * size.z);
    for (int row = 0; row < fine.size.y * fine.size.z; ++row) {
        if (const Vec2i own = fine.spans[row]; own.x < own.y) {
            Vec2i& span = spans[row / fine.size.y / 2 * size.y + row % fine.size.y / 2];
            const int begin = own.x / 2 / lanes * lanes;
            span = {span.x < span.y ? std::min(span.x, begin) : begin,
                    std::max(span.y, Layout::whole_vectors(std::min(own.y / 2, size.x)))};
        }
    }
    return spans;
}

}  // namespace

void PressureSolver::set_domain(const Layout& layout, const Borders& borders, const Field& air) {
    MOTE_ASSERT(air.size() == layout.count);
    constexpr int coarsest = 4;
    std::vector<Level>& levels = work_.levels;
    if (levels.empty() || levels.front().layout.size != layout.size || layout.spans != nullptr ||
        levels.front().layout.spans != nullptr) {
        std::size_t count = 0;
        for (Vec3i size = layout.size; count == 0 || largest(levels[count - 1].layout.size) > coarsest;
             size = (size + Vec3i::all(1)) / 2) {
            levels.resize(std::max(levels.size(), ++count));
            Level& level = levels[count - 1];
            level.layout = Layout(size, layout.axes);
            if (layout.spans != nullptr) {
                level.spans =
                    count == 1 ? std::vector(layout.spans, layout.spans + static_cast<std::ptrdiff_t>(size.y) * size.z)
                               : coarser_spans(levels[count - 2].layout, size);
                level.layout.spans = level.spans.data();
            }
        }
        levels.resize(count);
        std::vector<std::pair<const Layout*, Field*>> fields{{&layout, &work_.direction}};
        for (Level& level : levels) {
            for (Field* field :
                 {&level.air, &level.neighbours, &level.blend, &level.right, &level.answer, &level.spare}) {
                fields.emplace_back(&level.layout, field);
            }
            if (&level != &levels.front()) {
                fields.emplace_back(&level.layout, &level.pin);
            }
        }
        parallel_chunks(fields.size(), layout.count > 100'000 ? 1 : fields.size(), [&](Chunk chunk) {
            for (const auto& [own, field] : std::span(fields).subspan(chunk.begin, chunk.size())) {
                reset(*own, *field);
            }
        });
    }
    std::copy_n(air.data(), air.padded_size(), levels.front().air.data());
    work_.is_pinned = false;
    work_.cuts.clear();
    work_.is_sealed = std::none_of(borders.begin(), borders.begin() + 2 * layout.axes,
                                   [](const Border& border) { return border.is_open; });
    HWY_DYNAMIC_DISPATCH(prepare_levels)(borders, levels);
}

int PressureSolver::solve(const Field* pin, float tolerance, Field& pressure) {
    MOTE_ASSERT(!work_.levels.empty() && pressure.size() == work_.levels.front().layout.count);
    return HWY_DYNAMIC_DISPATCH(solve_pressure)(work_, pin, tolerance, pressure);
}

}  // namespace mote
#endif
