// Helpers for the SIMD kernels that emit particles. Included once for each instruction set.
#if defined(MOTE_SIM_BIRTHS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MOTE_SIM_BIRTHS_INL_H
#undef MOTE_SIM_BIRTHS_INL_H
#else
#define MOTE_SIM_BIRTHS_INL_H
#endif

#include "sim/births.h"
#include "simd/random_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// The offset of each stage in a particle's random stream, so that no stage disturbs another.
enum class Draws : std::uint8_t { position = 0, frame = 16, initial = 32 };

HWY_INLINE RandomLanes random_for(Draws stage, const Births& births, std::size_t slot) {
    RandomLanes random(births.key, births.first_serial + slot);
    random.skip(static_cast<std::uint32_t>(stage));
    return random;
}

/// Normalizes a direction. Keys in opposite directions interpolate through zero, which becomes +y.
HWY_INLINE Floats3 unit_or_up(const Floats3& direction) {
    return select(all(0) < dot(direction, direction), normalized(direction), all(Vec3{0, 1, 0}));
}

template <class T>
using LanesOf = std::conditional_t<std::is_same_v<T, Vec3>, Floats3, Floats>;

/// `value_of(birth)` for each birth of a vector.
template <class T>
HWY_NOINLINE LanesOf<T> one_by_one(const Births& births, std::size_t slot, FunctionRef<T(std::size_t)> value_of) {
    std::array<std::array<float, lanes>, 3> axes{};
    for (std::size_t lane = 0; lane < std::min(lanes, births.count - slot); ++lane) {
        const Vec3 value{value_of(slot + lane)};
        axes[0][lane] = value.x;
        axes[1][lane] = value.y;
        axes[2][lane] = value.z;
    }
    if constexpr (std::is_same_v<T, Vec3>) {
        return {load(axes[0].data()), load(axes[1].data()), load(axes[2].data())};
    } else {
        return load(axes[0].data());
    }
}

/// A keyed value at the moment of each birth, or `delay` seconds after it.
///
/// Between two keys every interpolation is a monotonic cubic, so four samples determine it for the whole batch. A batch
/// that spans a key evaluates the curve at each birth.
template <class T>
class KeyedLanes {
public:
    KeyedLanes(const Keyed<T>& curve, const Births& births, double delay = 0)
        : curve_(curve), births_(births), delay_(delay), first_(curve.keys.front().value) {
        if (!curve.is_constant()) {
            fit();
        }
    }

    bool is_zero() const { return form_ == Form::constant && first_ == T{}; }

    HWY_INLINE LanesOf<T> at(std::size_t slot) const { return form_ == Form::constant ? all(first_) : varying(slot); }

private:
    enum class Form : std::uint8_t { constant, cubic, broken };

    void fit() {
        const double start = births_.earliest + delay_;
        const double end = births_.latest + delay_;
        first_ = curve_.at(start);
        last_ = curve_.at(end);
        oldest_ = static_cast<float>(births_.now - births_.earliest);
        span_ = oldest_ - static_cast<float>(births_.now - births_.latest);
        const auto next = std::ranges::upper_bound(curve_.keys, start, {}, &Keyed<T>::Key::time);
        if (!curve_.follows_keys() || (next != curve_.keys.end() && next->time <= end)) {
            form_ = Form::broken;
        } else if (span_ > 0 && first_ != last_) {
            form_ = Form::cubic;
            const T second = curve_.at(start + (end - start) / 3);
            const T third = curve_.at(end - (end - start) / 3);
            differences_ = {second - first_, ((third - second) - (second - first_)) / 2,
                            ((last_ - first_) - 3 * (third - second)) / 6};
        }
    }

    HWY_NOINLINE LanesOf<T> varying(std::size_t slot) const {
        if (form_ == Form::broken) {
            return one_by_one<T>(births_, slot,
                                 [&](std::size_t birth) { return curve_.at(births_.time[birth] + delay_); });
        }
        // Newton's forward difference formula, clamped to its ends so that rounding cannot take it out of range.
        const Floats thirds = all(3) * ((all(oldest_) - load(births_.age.data() + slot)) / all(span_));
        const LanesOf<T> bend = all(differences_[1]) + (thirds - all(2)) * all(differences_[2]);
        const LanesOf<T> value = all(first_) + thirds * (all(differences_[0]) + (thirds - all(1)) * bend);
        return lesser(greater(value, lesser(all(first_), all(last_))), greater(all(first_), all(last_)));
    }

    const Keyed<T>& curve_;
    const Births& births_;
    double delay_;
    Form form_ = Form::constant;
    T first_;
    T last_{};
    std::array<T, 3> differences_{};
    float oldest_ = 0;  ///< The age of the earliest birth.
    float span_ = 0;
};

/// Draws from a random range at the moment of each birth.
template <class T>
class RandomRangeLanes {
public:
    RandomRangeLanes(const RandomRange<T>& value, const Births& births)
        : value_(value),
          births_(births),
          mean_(value.mean, births),
          spread_(value.spread, births),
          minimum_(static_cast<float>(value.range.minimum)),
          maximum_(static_cast<float>(value.range.maximum)) {}

    /// Consumes the same count of random numbers with or without a spread.
    HWY_INLINE LanesOf<T> draw(std::size_t slot, RandomLanes& random) const {
        const LanesOf<T> mean = !value_.drawn ? mean_.at(slot) : one_by_one<T>(births_, slot, [&](std::size_t birth) {
            return value_.drawn_at(births_.time[birth], births_.expression_key, births_.first_id + birth);
        });
        if (spread_.is_zero()) {
            random.skip(std::is_same_v<T, Vec3> ? 3 : 1);
            return mean;
        }
        const LanesOf<T> spread = spread_.at(slot);
        if constexpr (std::is_same_v<T, Vec3>) {
            return {scatter(mean.x, spread.x, random), scatter(mean.y, spread.y, random),
                    scatter(mean.z, spread.z, random)};
        } else {
            return scatter(mean, spread, random);
        }
    }

private:
    HWY_INLINE Floats scatter(Floats mean, Floats spread, RandomLanes& random) const {
        return lesser(greater(mean + spread * random.symmetric(), all(minimum_)), all(maximum_));
    }

    const RandomRange<T>& value_;
    const Births& births_;
    KeyedLanes<T> mean_;
    KeyedLanes<T> spread_;
    float minimum_;
    float maximum_;
};

/// The component-wise product.
HWY_INLINE Floats3 product(const Floats3& a, const Floats3& b) {
    return {a.x * b.x, a.y * b.y, a.z * b.z};
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
