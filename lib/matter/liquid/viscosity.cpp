// Implicit viscosity, with the whole stress ν (∇u + ∇uᵀ) and none on the free surface, so that a falling thread can
// turn and coil (Batty and Bridson 2008). Liquid does not slip on walls. The system is solved by conjugate gradients.
#include "matter/liquid/fields_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

class ViscositySolver {
public:
    ViscositySolver(float viscosity, LiquidGrid& grid) : viscosity_(viscosity), grid_(grid), layout_(grid.layout) {}

    void solve() {
        constexpr int most_iterations = 300;
        constexpr double tolerance = 3e-3;
        find_weights();
        const auto velocity = data_of(grid_.velocity);
        // The first residual is the viscous force itself, so the walls' drag has their own velocity added.
        apply(velocity, 0);
        double left = sum_vectors(layout_, [=, *this, wall = data_of(grid_.wall_velocity),
                                            by_wall = grid_.by_wall.data(), stride = layout_.stride](int index, Vec3i) {
            Floats sum = all(0);
            for (int axis = 0; axis < 3; ++axis) {
                const int low = index - stride[axis];
                const Floats of_wall = (load(wall[axis] + low) + load(wall[axis] + index)) /
                                       greater(load(by_wall + low) + load(by_wall + index), all(1));
                const Floats value =
                    all(viscosity_) * load(drag_[axis] + index) * of_wall - load(product_[axis] + index);
                store(value, residual_[axis] + index);
                store(value, direction_[axis] + index);
                sum = sum + value * value;
            }
            return sum;
        });
        // A stiff system's first residual overstates the change that it needs.
        const double goal = std::max(tolerance * tolerance * left / (1 + viscosity_), 1e-16);
        for (int iteration = 0; iteration < most_iterations && left > goal; ++iteration) {
            const auto step = static_cast<float>(left / apply(direction_, 1));
            const double next = sum_vectors(layout_, [=, *this](int index, Vec3i) {
                Floats sum = all(0);
                for (int axis = 0; axis < 3; ++axis) {
                    const Floats value = load(residual_[axis] + index) - all(step) * load(product_[axis] + index);
                    store(load(velocity[axis] + index) + all(step) * load(direction_[axis] + index),
                          velocity[axis] + index);
                    store(value, residual_[axis] + index);
                    sum = sum + value * value;
                }
                return sum;
            });
            for_vectors(layout_, layout_.size, [*this, keep = static_cast<float>(next / left)](int index, Vec3i) {
                for (int axis = 0; axis < 3; ++axis) {
                    store(load(residual_[axis] + index) + all(keep) * load(direction_[axis] + index),
                          direction_[axis] + index);
                }
            });
            left = next;
        }
    }

private:
    using Three = std::array<float*, 3>;

    /// An edge along `axis` bears shear if it lies within the liquid. A face is dragged by each wall that runs along
    /// it.
    void find_weights() const {
        for_vectors(layout_, layout_.size,
                    [*this, open = data_of(grid_.open), liquid = grid_.liquid.data(), stride = layout_.stride](
                        int index, Vec3i) {
                        for (int axis = 0; axis < 3; ++axis) {
                            const int a = (axis + 1) % 3;
                            const int b = (axis + 2) % 3;
                            store(load(liquid + index) * load(liquid + index - stride[a]) *
                                      load(liquid + index - stride[b]) * load(liquid + index - stride[a] - stride[b]) *
                                      load(open[a] + index) * load(open[a] + index - stride[b]) *
                                      load(open[b] + index) * load(open[b] + index - stride[a]),
                                  edges_[axis] + index);
                            const auto walls_of = [&](int cell) HWY_ATTR {
                                return load(liquid + cell) *
                                       (all(4) - load(open[a] + cell) - load(open[a] + cell + stride[a]) -
                                        load(open[b] + cell) - load(open[b] + cell + stride[b]));
                            };
                            store(load(open[axis] + index) * (walls_of(index) + walls_of(index - stride[axis])),
                                  drag_[axis] + index);
                        }
                    });
    }

    /// Sets the product to `mass` times the velocities, less their viscous force. Returns its dot product with them.
    double apply(const Three& velocity, float mass) const {
        const Vec3i stride = layout_.stride;
        for_vectors(layout_, layout_.size, [=, *this](int index, Vec3i) {
            for (int axis = 0; axis < 3; ++axis) {
                const int a = (axis + 1) % 3;
                const int b = (axis + 2) % 3;
                store(
                    load(edges_[axis] + index) * ((load(velocity[a] + index) - load(velocity[a] + index - stride[b])) +
                                                  (load(velocity[b] + index) - load(velocity[b] + index - stride[a]))),
                    shear_[axis] + index);
            }
        });
        return sum_vectors(layout_, [=, *this, liquid = grid_.liquid.data(), conductance = data_of(grid_.conductance)](
                                        int index, Vec3i) {
            Floats sum = all(0);
            for (int axis = 0; axis < 3; ++axis) {
                const int a = (axis + 1) % 3;
                const int b = (axis + 2) % 3;
                const Floats own = load(velocity[axis] + index);
                const Floats stretching =
                    load(liquid + index) * (load(velocity[axis] + index + stride[axis]) - own) -
                    load(liquid + index - stride[axis]) * (own - load(velocity[axis] + index - stride[axis]));
                const Floats force =
                    (stretching + stretching) + (load(shear_[b] + index + stride[a]) - load(shear_[b] + index)) +
                    (load(shear_[a] + index + stride[b]) - load(shear_[a] + index)) - load(drag_[axis] + index) * own;
                const Floats value = hn::IfThenElseZero(all(0) < load(conductance[axis] + index),
                                                        all(mass) * own - all(viscosity_) * force);
                store(value, product_[axis] + index);
                sum = sum + value * own;
            }
            return sum;
        });
    }

    Three scratch(std::size_t which) const {
        grid_.prepare(std::span(grid_.scratch).subspan(3 * which, 3));
        return data_of(grid_.scratch, 3 * which);
    }

    float viscosity_;
    LiquidGrid& grid_;
    const Layout& layout_;
    Three edges_ = scratch(0);
    Three drag_ = scratch(1);
    Three shear_ = scratch(2);
    Three residual_ = scratch(3);
    Three direction_ = scratch(4);
    Three product_ = scratch(5);
};

void diffuse_momentum(float viscosity, LiquidGrid& grid) {
    ViscositySolver(viscosity, grid).solve();
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(diffuse_momentum);

void diffuse_momentum(float viscosity, LiquidGrid& grid) {
    HWY_DYNAMIC_DISPATCH(diffuse_momentum)(viscosity, grid);
}

}  // namespace mote
#endif
