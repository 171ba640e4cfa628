// Splats flow templates into a fluid. A velocity template adds a force. Krüger and Westermann (2005) blend a pressure
// template into the pressure at each iteration of the solver, which would break conjugate gradients. The projection
// therefore solves for the fixed point of that blending,
//     -∇²p + pin (p - template) = -∇·u,
// where p is the pressure, ∇·u the divergence of the velocity, and pin the stiffness of the blend in each cell.
#include "fluid/solver/template_splat.h"

#include "base/error.h"
#include "math/math.h"

#include "fluid/solver/rows_inl.h"
#include "math/math_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Trilinear interpolation: the texels around each lane's position, which runs from -1 to 1 across the template.
class Texels {
public:
    HWY_INLINE Texels(Vec3i size, const Floats3& position) : is_flat_(size.z == 1) {
        const auto along = [](Floats fraction, int count) {
            const auto side = static_cast<float>(count);
            return lesser(greater(fraction * all(side / 2) + all(side / 2 - 0.5F), all(0)), all(side - 1));
        };
        const Floats3 texel{along(position.x, size.x), along(position.y, size.y), along(position.z, size.z)};
        const Floats3 low = floor(texel);
        fraction_ = texel - low;
        for (int corner = 0; corner < (is_flat_ ? 4 : 8); ++corner) {
            const Ints x = hn::ConvertTo(IntTag(), (corner & 1) != 0 ? hn::Ceil(texel.x) : low.x);
            const Ints y = hn::ConvertTo(IntTag(), (corner & 2) != 0 ? hn::Ceil(texel.y) : low.y);
            const Ints z = hn::ConvertTo(IntTag(), corner >= 4 ? hn::Ceil(texel.z) : low.z);
            const Ints row = hn::Add(y, hn::Mul(z, hn::Set(IntTag(), size.y)));
            corners_[corner] = hn::Mul(hn::Add(x, hn::Mul(row, hn::Set(IntTag(), size.x))), hn::Set(IntTag(), 3));
        }
    }

    /// `first` points to a component of the first texel.
    HWY_INLINE Floats blend(const float* first) const {
        const auto between = [](Floats from, Floats to, Floats fraction) { return from + fraction * (to - from); };
        const auto row = [&](int corner) {
            return between(gather(first, corners_[corner]), gather(first, corners_[corner + 1]), fraction_.x);
        };
        const Floats front = between(row(0), row(2), fraction_.y);
        return is_flat_ ? front : between(front, between(row(4), row(6), fraction_.y), fraction_.z);
    }

private:
    bool is_flat_;
    Floats3 fraction_;
    std::array<Ints, 8> corners_;
};

/// From 1 in a template's middle to 0 at a radius of 1.
HWY_INLINE Floats falloff_at(const Floats3& position, bool is_flat, float rim) {
    constexpr float edge_width = 0.35F;
    if (!is_flat) {
        return smoothstep((all(1) - hn::Sqrt(dot(position, position))) * all(1 / edge_width));
    }
    const Floats bell = exponential(FloatTag(), all(-3) * lesser(dot(position, position), all(1)));
    return greater(bell - all(rim), all(0)) * all(1 / (1 - rim));
}

/// Samples the template at the cells of `spans`, into those fields of `values` that are not empty.
void sample_template(const FlowTemplate& pattern, const Affine& domain_from_template,
                     std::span<const TemplateSplat::Span> spans, std::array<Field, 4>& values) {
    const auto radius = static_cast<float>(domain_from_template.mean_scale());
    // Firm enough that the middle has most of the template's pressure, at any resolution.
    const float firmness = 24 / (radius * radius);
    // An image's edge is e^(-3 r²), lowered to meet 0 at a radius of 1.
    const float rim = mote::exponential(-3);
    const Affine inverse = domain_from_template.inverse();
    const Floats3 step = all(inverse.x.as<float>());
    const Vec3 right = domain_from_template.x.as<float>() / radius;
    const Vec3 up = domain_from_template.y.as<float>() / radius;
    const Vec3 front = domain_from_template.z.as<float>() / radius;
    for (const TemplateSplat::Span& span : spans) {
        const Floats3 first = all(inverse.point(span.first.as<float>() + Vec3::all(0.5F)));
        for (int x = 0; x < span.count; x += static_cast<int>(lanes)) {
            const Floats3 position = first + (lane_numbers() + all(static_cast<float>(x))) * step;
            const Floats weight = falloff_at(position, pattern.is_flat(), rim);
            store(weight, &values[3][span.start + x]);
            const Texels texels(pattern.size, position);
            const Floats value = texels.blend(&pattern.values[0].x);
            if (pattern.quantity == Quantity::pressure) {
                const Floats pin = all(firmness) * weight * hn::Abs(value);
                store(pin, &values[0][span.start + x]);
                store(pin * value, &values[1][span.start + x]);
                continue;
            }
            const Floats upward = texels.blend(&pattern.values[0].y);
            const Floats forward = pattern.is_flat() ? all(0) : texels.blend(&pattern.values[0].z);
            for (int axis = 0; axis < 3 && !values[axis].empty(); ++axis) {
                const Floats in_plane = value * all(right[axis]) + upward * all(up[axis]);
                store(weight * (pattern.is_flat() ? in_plane : in_plane + forward * all(front[axis])),
                      &values[axis][span.start + x]);
            }
        }
    }
}

/// Adds `amount` times `values` to `field`. Unless `factors` is null, each value is also multiplied by its cell's
/// factor, clamped to [0, 1].
void add_spans(std::span<const TemplateSplat::Span> spans, const float* values, float amount, const float* factors,
               Layout layout, Vec3i origin, float* field) {
    for (const TemplateSplat::Span& span : spans) {
        const Vec3i first = span.first - origin;
        const int end = layout.holds({0, first.y, first.z}) ? std::min(first.x + span.count, layout.size.x) : 0;
        // Whole vectors of the row, which therefore never reach into the next, and another thread's.
        constexpr auto width = static_cast<int>(lanes);
        for (Vec3i cell{std::max(first.x, 0) / width * width, first.y, first.z}; cell.x < end; cell.x += width) {
            const int index = layout.index(cell);
            const Floats factor = factors != nullptr ? lesser(greater(load(factors + index), all(0)), all(1)) : all(1);
            const Floats columns = columns_from(cell);
            const Mask is_within =
                hn::And(all(static_cast<float>(first.x - 1)) < columns, columns < all(static_cast<float>(end)));
            const Floats before = load(field + index);
            const Floats added = all(amount) * factor * load(values + span.start + (cell.x - first.x));
            store(hn::IfThenElse(is_within, before + added, before), field + index);
        }
    }
}

/// Divides the rows among tasks as the other passes do, so that each thread finds its own rows in its cache.
void for_row_tasks(std::span<const Window> windows, FunctionRef<void(const Window&, Chunk)> body) {
    for_window_rows(windows, body);
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(sample_template);
HWY_EXPORT(add_spans);
HWY_EXPORT(for_row_tasks);

TemplateSplat::TemplateSplat(const FlowTemplate& pattern, const Affine& domain_from_template, Vec3i domain, int axes)
    : is_pressure_(pattern.quantity == Quantity::pressure),
      radius_(static_cast<float>(domain_from_template.mean_scale())) {
    const Vec3d center = domain_from_template.origin - Vec3d::all(0.5);
    // The first cell whose centre is beyond `offset` from the template's centre, along `axis`.
    const auto cell_after = [&](int axis, double offset) {
        return static_cast<int>(std::clamp<double>(center[axis] + offset + 1, 0, domain[axis]));
    };
    if (const double side = 2 * std::min<double>(radius_, largest(domain)); axes == 3 && side * side * side > 1e10) {
        throw InputError("a template is {:.0f} cells wide, which is too large", side);
    }
    // A vector may start before the first span, and end after the last.
    std::size_t count = widest_lanes;
    for (int z = axes == 2 ? 0 : cell_after(2, -radius_); z < (axes == 2 ? 1 : cell_after(2, radius_)); ++z) {
        for (int y = cell_after(1, -radius_); y < cell_after(1, radius_); ++y) {
            const Vec3d offset = Vec3i{0, y, z}.as<double>() - center;
            const double reach =
                std::sqrt(std::max(double{radius_} * radius_ - offset.y * offset.y - offset.z * offset.z, 0.0));
            const int first = cell_after(0, -reach);
            spans_.push_back({{first, y, z}, cell_after(0, reach) - first, count});
            count += spans_.back().count;
            cells_.include(spans_.back().count > 0 ? Boxi{{first, y, z}, {first + spans_.back().count - 1, y, z}}
                                                   : Boxi{});
        }
    }
    for (int part = 0; part < (is_pressure_ ? 2 : axes); ++part) {
        values_[part].resize(count + widest_lanes);
    }
    values_[3].resize(count + widest_lanes);
    HWY_DYNAMIC_DISPATCH(sample_template)(pattern, domain_from_template, spans_, values_);
}

void TemplateSplat::splat_rows(const Use& use, float seconds, const Window& window, Chunk rows,
                               FluidState& state) const {
    const Vec3i origin = window.origin;
    if (cells_.empty() || Boxi{max(cells_.low, origin), min(cells_.high, window.cells().high)}.empty()) {
        return;
    }
    const auto first_span_from = [&, height = window.layout.size.y](std::size_t row) {
        const std::pair wanted(origin.z + static_cast<int>(row) / height, origin.y + static_cast<int>(row) % height);
        return std::ranges::lower_bound(spans_, wanted, {},
                                        [](const Span& span) { return std::pair(span.first.z, span.first.y); });
    };
    const std::span spans(first_span_from(rows.begin), first_span_from(rows.end));
    if (spans.empty()) {
        return;
    }
    const Field& scale = use.scale == Scale::dye ? state.density : state.temperature;
    const float* const factors = use.scale == Scale::none ? nullptr : scale.data();
    const auto add = [&](const Field& values, float amount, Field& field) {
        HWY_DYNAMIC_DISPATCH(add_spans)(spans, values.data(), amount, factors, window.layout, origin, field.data());
    };
    if (use.wakes) {
        constexpr float stirring_rate = 20;
        add(values_[3], stirring_rate * seconds, state.stirring);
    }
    if (is_pressure_) {
        add(values_[0], 1, state.pin);
        // A pressure that falls to 0 over the radius pushes as hard as the force would.
        add(values_[1], use.strength * radius_ * seconds, state.expansion);
    }
    for (int axis = 0; !is_pressure_ && axis < window.layout.axes; ++axis) {
        add(values_[axis], use.strength, state.force[axis]);
    }
}

void TemplateSplat::splat(std::span<const Use> uses, float seconds, FluidState& state) {
    if (uses.empty()) {
        return;
    }
    state.is_pinned =
        state.is_pinned || std::ranges::any_of(uses, [](const Use& one) { return one.footprint->is_pressure_; });
    HWY_DYNAMIC_DISPATCH(for_row_tasks)(state.windows, [&](const Window& window, Chunk rows) {
        for (const Use& use : uses) {
            use.footprint->splat_rows(use, seconds, window, rows, state);
        }
    });
}

}  // namespace mote
#endif
