// Values that change with time, between particles, or over a particle's life. Each holds a float or a Vec3.
#pragma once

#include <array>

#include "config/codecs.h"
#include "math/random.h"

namespace mote {

class Expression;

enum class Interpolation : std::uint8_t { linear, step, smooth, ease_in, ease_out, spline };

constexpr std::array<std::string_view, 6> names_of(Interpolation /*unused*/) {
    return {"linear", "step", "smooth", "ease_in", "ease_out", "spline"};
}

enum class Loop : std::uint8_t { none, repeat, mirror };

constexpr std::array<std::string_view, 3> names_of(Loop /*unused*/) {
    return {"none", "repeat", "mirror"};
}

/// A constant, `{"keys": [[time, value], ...]}`, the same with `"frames"`, or `{"expr": ...}` of the time. Unless they
/// loop, the first and last keys hold beyond their times.
template <class T>
struct Keyed {
    struct Key {
        double time = 0;
        T value{};
    };

    std::vector<Key> keys;  ///< At least one, in rising time.
    Interpolation interpolation = Interpolation::linear;
    Loop loop = Loop::none;
    /// If it is set, it takes the place of the keys, of which there is then one, with its value at time 0.
    std::shared_ptr<const Expression> expression;
    Range range;  ///< The expression's values are held within this.

    Keyed(T constant = {}) : keys{{0, constant}} {}

    bool is_constant() const { return keys.size() == 1 && !expression; }
    /// Whether the keys alone tell the value: a monotonic cubic between each two, and constant beyond.
    bool follows_keys() const { return !expression && loop == Loop::none; }
    T at(double time) const;

    /// Whether the value is discontinuous between two times: at a `step` key, or where a loop starts again.
    bool jumps(double from, double to) const;
};

/// The first and last times at which any of the values changes; up to ±`largest_value`. If none does, `first > second`.
template <class... T>
std::pair<double, double> changing_span_of(const Keyed<T>&... values) {
    return {std::min({values.is_constant()    ? largest_value
                      : values.follows_keys() ? values.keys.front().time
                                              : -largest_value...}),
            std::max({values.is_constant()    ? -largest_value
                      : values.follows_keys() ? values.keys.back().time
                                              : largest_value...})};
}

/// As `Keyed`, or `{"mean": m, "spread": s}`: uniform in m ± s for each particle and axis. Both may be keyed. Or an
/// expression that uses `random`.
template <class T>
struct RandomRange {
    Keyed<T> mean;
    Keyed<T> spread;
    Range range;  ///< Draws are clamped to this.
    /// If it is set, it gives each draw. `mean` is then the draw of one particle, and there is no `spread`.
    std::shared_ptr<const Expression> drawn;

    RandomRange(T constant = {}) : mean(constant) {}

    bool is_keyed() const { return !mean.is_constant() || !spread.is_constant(); }
    bool follows_keys() const { return mean.follows_keys() && spread.follows_keys(); }
    /// The value of `drawn` for one particle.
    T drawn_at(double time, RandomKey key, std::uint32_t id) const;

    /// Takes the same count of numbers from `random` with or without a spread, so that adding one to this value
    /// leaves later draws as they were.
    T draw(double time, Random& random) const;
};

/// One particle's draw of a rate that may be keyed, such as a spin. What the rate drives follows its integral.
class DrawnRate {
public:
    /// Takes one number from `random`, as `RandomRange::draw` does. `rate` must outlive this.
    DrawnRate(const RandomRange<float>& rate, Random& random) : rate_(rate), deviation_(random.symmetric()) {}

    float at(double time) const;
    /// The integral of the rate over time. Negative if `to` comes before `from`.
    double integral(double from, double to) const;

private:
    const RandomRange<float>& rate_;
    float deviation_;
};

/// As `RandomRange`, or `{"over_life": [[fraction, value], ...]}` with fractions of a particle's life from 0 to 1. If
/// both are given, the value drawn at birth multiplies the ramp.
template <class T>
struct RampOverLife {
    RandomRange<T> at_birth;
    std::optional<Keyed<T>> over_life;
    std::vector<T> spreads;  ///< One for each stop of the ramp, or none.
    Range range;             ///< Of the stops.

    RampOverLife(T constant = {}) : at_birth(constant) {}

    /// `random` is the particle's own, and is the same all through its life.
    T at(T birth_value, float fraction_of_life, const Random& random) const {
        return !over_life        ? birth_value
               : spreads.empty() ? birth_value * over_life->at(fraction_of_life)
                                 : birth_value * scattered_at(fraction_of_life, random);
    }

private:
    T scattered_at(float fraction_of_life, Random random) const;
};

template <class T>
struct Codec<Keyed<T>> {
    static void read(const Json& json, const About& about, Keyed<T>& value);
    static Json write(const Keyed<T>& value) { return value.keys.front().value; }
    static TypeInfo describe(Catalog& catalog, const About& about);
};

template <class T>
struct Codec<RandomRange<T>> {
    static void read(const Json& json, const About& about, RandomRange<T>& value);
    static Json write(const RandomRange<T>& value);
    static TypeInfo describe(Catalog& catalog, const About& about);
};

template <class T>
struct Codec<RampOverLife<T>> {
    static void read(const Json& json, const About& about, RampOverLife<T>& value);
    static Json write(const RampOverLife<T>& value) { return Codec<RandomRange<T>>::write(value.at_birth); }
    static TypeInfo describe(Catalog& catalog, const About& about);
};

/// Reads `[[position, value], ...]`, whose positions must rise and lie within `positions`.
template <class T>
Keyed<T> read_key_list(const Json& json, const About& about, Range positions);

/// The schema of such a list.
Json key_list_schema(const Json& value);

}  // namespace mote
