// Surface tension, as a jump of pressure σ κ across the free surface. The curvature κ is the divergence of the normal
// of the smoothed fill. Closed faces pass no gradient, so the surface meets a wall at a right angle.
#include "matter/liquid/fields_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_tension(float tension, LiquidGrid& grid) {
    constexpr int smoothings = 4;
    const Layout& layout = grid.layout;
    const Vec3i stride = layout.stride;
    const auto open = data_of(grid.open);
    grid.prepare(std::span(grid.scratch).first(5));
    const auto slope = [=](const float* field, int axis, int face) HWY_ATTR {
        return load(open[axis] + face) *
               (lesser(load(field + face), all(1)) - lesser(load(field + face - stride[axis]), all(1)));
    };
    const float* smooth = grid.fill.data();
    for (int round = 0; round < smoothings; ++round) {
        float* const to = grid.scratch[round % 2].data();
        for_vectors(layout, layout.size, [=](int index, Vec3i cell) {
            Floats sum = all(0);
            for (int axis = 0; axis < 3; ++axis) {
                sum = sum + (slope(smooth, axis, index + stride[axis]) - slope(smooth, axis, index));
            }
            store(within(layout.size.x, cell, lesser(load(smooth + index), all(1)) + all(0.125F) * sum), to + index);
        });
        smooth = to;
    }
    const auto normals = data_of(grid.scratch, 2);
    for_vectors(layout, layout.size, [=](int index, Vec3i) {
        for (int axis = 0; axis < 3; ++axis) {
            const auto across = [&](int other) HWY_ATTR {
                const int low = index - stride[axis];
                return all(0.25F) * ((slope(smooth, other, index) + slope(smooth, other, index + stride[other])) +
                                     (slope(smooth, other, low) + slope(smooth, other, low + stride[other])));
            };
            const Floats3 gradient{slope(smooth, axis, index), across((axis + 1) % 3), across((axis + 2) % 3)};
            store(gradient.x / hn::Sqrt(dot(gradient, gradient) + all(1e-6F)), normals[axis] + index);
        }
    });
    float* const curvature = grid.scratch[smoothings % 2].data();
    for_vectors(layout, layout.size, [=](int index, Vec3i) {
        Floats sum = all(0);
        for (int axis = 0; axis < 3; ++axis) {
            sum = sum + (load(normals[axis] + index) - load(normals[axis] + index + stride[axis]));
        }
        store(lesser(greater(sum, all(-1.5F)), all(1.5F)), curvature + index);
    });
    for_vectors(layout, layout.size,
                [=, velocity = data_of(grid.velocity), conductance = data_of(grid.conductance),
                 liquid = grid.liquid.data()](int index, Vec3i) {
                    for (int axis = 0; axis < 3; ++axis) {
                        const int low = index - stride[axis];
                        const Floats inward = load(liquid + index) - load(liquid + low);
                        const Mask is_high = all(0) < inward;
                        const Floats inner = hn::IfThenElse(is_high, load(curvature + index), load(curvature + low));
                        const Floats outer = hn::IfThenElse(is_high, load(curvature + low), load(curvature + index));
                        // The surface is 1 / conductance of the way from the inner centre to the outer.
                        const Floats weight = load(conductance[axis] + index);
                        const Floats push = all(tension) * inward * (weight * inner + (outer - inner));
                        store(load(velocity[axis] + index) + hn::IfThenElseZero(all(0) < weight, push),
                              velocity[axis] + index);
                    }
                });
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_tension);

void add_tension(float tension, LiquidGrid& grid) {
    HWY_DYNAMIC_DISPATCH(add_tension)(tension, grid);
}

}  // namespace mote
#endif
