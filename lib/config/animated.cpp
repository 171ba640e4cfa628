// Keyframe interpolation and the codecs of animated values. `spline` is a cubic Hermite spline with Catmull-Rom slopes
// (Catmull and Rom 1974), limited so that it is monotone between keys (Fritsch and Carlson 1980).
#include "config/animated.h"

#include <algorithm>
#include <numbers>

#include "base/assert.h"
#include "config/expression.h"
#include "math/math.h"

namespace mote {
namespace {

/// Reads `{key: [[position, value], ...], "interpolation": ...}`. Only a curve in time may loop.
template <class T>
Keyed<T> read_curve(const Json& json, std::string_view key, const About& about, Range positions) {
    Json list;
    Interpolation interpolation = Interpolation::linear;
    Json loop = false;
    Parameters parameters;
    parameters.add(key, list, About{}.needed());
    parameters.add("interpolation", interpolation, {});
    if (key != "over_life") {
        parameters.add("loop", loop, {});
    }
    parameters.read(json);
    Keyed<T> curve = read_key_list<T>(list, about, positions);
    curve.interpolation = interpolation;
    curve.loop = !loop.is(Json::Type::boolean) ? read_settings<Loop>(loop) : loop.boolean() ? Loop::repeat : Loop::none;
    if (curve.loop != Loop::none && curve.keys.size() < 2) {
        loop.location.fail("a loop needs at least two keys");
    }
    return curve;
}

/// The same, with frame numbers in place of times.
template <class T>
Keyed<T> read_curve_in_frames(const Json& json, const About& about) {
    Keyed<T> curve = read_curve<T>(json, "frames", about, {});
    const SharedSettings timeline = json.location.source ? SharedSettings{json.location.source->shared->first_frame,
                                                                          json.location.source->shared->fps}
                                                         : SharedSettings{};
    for (typename Keyed<T>::Key& key : curve.keys) {
        key.time = (key.time - timeline.first_frame) / timeline.fps;
    }
    note_dependence(json, fmt::format("{} {}", timeline.first_frame, timeline.fps));
    return curve;
}

Json curve_schema(std::string_view key, const Json& value) {
    Json members = Json::object(
        {{key, key_list_schema(value)}, {"interpolation", codec::describe_choice(names_of(Interpolation{})).schema}});
    if (key != "over_life") {
        members.set("loop", codec::any_of({Json::object({{"type", "boolean"}}),
                                           codec::describe_choice(names_of(Loop{})).schema}));
    }
    return codec::record(members, key);
}

template <class T>
Keyed<T> keyed_by(const Expression& expression, const About& about) {
    const Vec3 first = expression.at(0);
    Keyed<T> value(held_within<T>(first, about.range));
    if (expression.reads("time")) {
        value.expression = std::make_shared<Expression>(expression);
        value.range = about.range;
        return value;
    }
    // A constant is checked as any other is.
    Json constant = std::is_same_v<T, Vec3> ? Json(first) : Json(first.x);
    constant.location = expression.location();
    for (std::size_t axis = 0; std::is_same_v<T, Vec3> && axis < 3; ++axis) {
        constant.item(axis).location = constant.location;
    }
    Codec<T>::read(constant, about, value.keys.front().value);
    return value;
}

void refuse_form(const Json& json, std::string_view key, std::string_view why) {
    if (const Json* found = json.find(key)) {
        found->location.fail("{}", why);
    }
}

template <class T>
T one() {
    if constexpr (std::is_same_v<T, Vec3>) {
        return Vec3::all(1);
    } else {
        return 1;
    }
}

constexpr About about_spread{.range = at_least(0), .form = VectorForm::uniform};

float scatter(float mean, float spread, const Range& range, Random& random) {
    return static_cast<float>(std::clamp<double>(mean + spread * random.symmetric(), range.minimum, range.maximum));
}

Vec3 scatter(Vec3 mean, Vec3 spread, const Range& range, Random& random) {
    return {scatter(mean.x, spread.x, range, random), scatter(mean.y, spread.y, range, random),
            scatter(mean.z, spread.z, range, random)};
}

double eased(double fraction, Interpolation interpolation) {
    switch (interpolation) {
        case Interpolation::smooth:
        case Interpolation::spline:
            return smoothstep(fraction);
        case Interpolation::ease_in:
            return fraction * fraction;
        case Interpolation::ease_out:
            return fraction * (2 - fraction);
        default:
            return fraction;
    }
}

/// Limits a key's slope by the secant slopes `before` and `after` it (Fritsch and Carlson). The cubic then stays
/// between its two keys, and so within the parameter's range.
float limited(float slope, float before, float after) {
    const float maximum = before * after > 0 ? 3 * std::min(std::abs(before), std::abs(after)) : 0;
    return std::clamp(slope, -maximum, maximum);
}

Vec3 limited(Vec3 slope, Vec3 before, Vec3 after) {
    return {limited(slope.x, before.x, after.x), limited(slope.y, before.y, after.y),
            limited(slope.z, before.z, after.z)};
}

/// The Catmull-Rom slope at a key: that of the line through the keys on either side, limited. One-sided at the ends.
template <class T>
T slope_at(const Keyed<T>& curve, std::size_t key) {
    MOTE_ASSERT(curve.keys.size() >= 2 && key < curve.keys.size());
    const auto between = [&](std::size_t from, std::size_t to) {
        return (curve.keys[to].value - curve.keys[from].value) /
               static_cast<float>(curve.keys[to].time - curve.keys[from].time);
    };
    if (key == 0 || key + 1 == curve.keys.size()) {
        return key == 0 ? between(0, 1) : between(key - 1, key);
    }
    return limited(between(key - 1, key + 1), between(key - 1, key), between(key, key + 1));
}

/// How many whole times a looping curve has run through its keys. A time that rounding has left just short counts.
template <class T>
double laps_at(const Keyed<T>& curve, double time) {
    return std::floor((time - curve.keys.front().time) / (curve.keys.back().time - curve.keys.front().time) + 1e-9);
}

}  // namespace

Json key_list_schema(const Json& value) {
    const Json pair = codec::list_of(Json::array({Json::object({{"type", "number"}}), value}), 2);
    Json list = codec::list_of(pair);
    list.set("minItems", 1);
    return list;
}

template <class T>
Keyed<T> read_key_list(const Json& json, const About& about, Range positions) {
    if (json.items().empty()) {
        json.expected("at least one key");
    }
    Keyed<T> curve;
    curve.keys.clear();
    for (const Json& pair : json.items()) {
        if (!pair.is(Json::Type::array) || pair.items().size() != 2) {
            pair.expected("a key, [position, value]");
        }
        typename Keyed<T>::Key key;
        Codec<double>::read(pair.items()[0], {.range = positions}, key.time);
        Codec<T>::read(pair.items()[1], about, key.value);
        if (!curve.keys.empty() && key.time <= curve.keys.back().time) {
            pair.location.fail("keys must rise, and {} does not come after {}", key.time, curve.keys.back().time);
        }
        curve.keys.push_back(key);
    }
    return curve;
}

template <class T>
T Keyed<T>::at(double time) const {
    MOTE_ASSERT(!keys.empty());
    if (expression) {
        return held_within<T>(expression->at(time), range);
    }
    if (loop != Loop::none) {
        const double period = keys.back().time - keys.front().time;
        const double laps = laps_at(*this, time);
        const double into = time - keys.front().time - laps * period;
        time = loop == Loop::mirror && std::floor(laps / 2) != laps / 2 ? keys.back().time - into
                                                                        : keys.front().time + into;
    }
    const auto next = std::ranges::upper_bound(keys, time, {}, &Key::time);
    if (next == keys.begin()) {
        return next->value;
    }
    const Key& previous = *std::prev(next);
    if (next == keys.end() || interpolation == Interpolation::step) {
        return previous.value;
    }
    const double fraction = (time - previous.time) / (next->time - previous.time);
    const T straight = mix(previous.value, next->value, static_cast<float>(eased(fraction, interpolation)));
    if (interpolation != Interpolation::spline) {
        return straight;
    }
    const auto index = static_cast<std::size_t>(next - keys.begin());
    const auto t = static_cast<float>(fraction);
    return straight + static_cast<float>(next->time - previous.time) * t * (1 - t) *
                          ((1 - t) * slope_at(*this, index - 1) - t * slope_at(*this, index));
}

template <class T>
bool Keyed<T>::jumps(double from, double to) const {
    return (interpolation == Interpolation::step && at(from) != at(to)) ||
           (loop == Loop::repeat && keys.front().value != keys.back().value &&
            laps_at(*this, from) != laps_at(*this, to));
}

template <class T>
T RandomRange<T>::draw(double time, Random& random) const {
    Random unused = random;
    const T scattered = scatter(mean.at(time), spread.at(time), range, random);
    return drawn ? drawn_at(time, {}, unused.bits()) : scattered;
}

template <class T>
T RandomRange<T>::drawn_at(double time, RandomKey key, std::uint32_t id) const {
    return held_within<T>(drawn->at(time, key, id), range);
}

template <class T>
T RampOverLife<T>::scattered_at(float fraction_of_life, Random random) const {
    thread_local Keyed<T> own;
    own = *over_life;
    for (std::size_t stop = 0; stop < spreads.size(); ++stop) {
        own.keys[stop].value = scatter(own.keys[stop].value, spreads[stop], range, random);
    }
    return own.at(fraction_of_life);
}

float DrawnRate::at(double time) const {
    if (rate_.drawn) {
        return rate_.drawn_at(time, {}, std::bit_cast<std::uint32_t>(deviation_));
    }
    const float value = rate_.mean.at(time) + rate_.spread.at(time) * deviation_;
    return static_cast<float>(std::clamp<double>(value, rate_.range.minimum, rate_.range.maximum));
}

double DrawnRate::integral(double from, double to) const {
    if (!rate_.is_keyed()) {
        return at(0) * (to - from);
    }
    if (to < from) {
        return -integral(to, from);
    }
    // Between keys every interpolation is at most a cubic, for which two-point Gauss-Legendre quadrature is exact.
    constexpr double node = std::numbers::inv_sqrt3 / 2;
    double sum = 0;
    while (from < to) {
        // Other curves are taken in short pieces.
        constexpr double pieces_a_second = 24;
        double end =
            rate_.follows_keys() ? to : std::min(to, (std::floor(from * pieces_a_second + 0.5) + 1) / pieces_a_second);
        for (const Keyed<float>* curve : {&rate_.mean, &rate_.spread}) {
            const auto next = std::ranges::upper_bound(curve->keys, from, {}, &Keyed<float>::Key::time);
            end = next != curve->keys.end() ? std::min(end, next->time) : end;
        }
        sum += (end - from) * (double{at(mix(from, end, 0.5 - node))} + at(mix(from, end, 0.5 + node))) / 2;
        from = end;
    }
    return sum;
}

template <class T>
void Codec<Keyed<T>>::read(const Json& json, const About& about, Keyed<T>& value) {
    if (json.is(Json::Type::object)) {
        refuse_form(json, "mean", "this value is the same for all particles, so it takes a constant or \"keys\"");
        refuse_form(json, "over_life", "this value cannot change over a particle's life");
        value = is_expression(json) ? keyed_by<T>(Expression(json, scope_of_time(), value_type_of<T>), about)
                : json.find("frames") != nullptr ? read_curve_in_frames<T>(json, about)
                                                 : read_curve<T>(json, "keys", about, {});
    } else {
        T constant{};
        Codec<T>::read(json, about, constant);
        value = constant;
    }
}

template <class T>
TypeInfo Codec<Keyed<T>>::describe(Catalog& catalog, const About& about) {
    const TypeInfo plain = Codec<T>::describe(catalog, about);
    return catalog.add_value({codec::any_of({plain.schema, curve_schema("keys", plain.schema),
                                             curve_schema("frames", plain.schema), Expression::object_schema()}),
                              plain.label + ", keys"});
}

template <class T>
void Codec<RandomRange<T>>::read(const Json& json, const About& about, RandomRange<T>& value) {
    value = {};
    value.range = about.range;
    if (is_expression(json)) {
        Scope scope = scope_of_time();
        scope.why_no_ids.clear();
        scope.why_no_scene = R"(this value can depend only on "time", "random" and the scene's "variables")";
        for (auto& [name, symbol] : scope.symbols) {
            symbol.refusal = symbol.refusal.empty() ? "" : scope.why_no_scene;
        }
        const Expression expression(json, scope, value_type_of<T>);
        value.drawn = expression.program().reads_ids ? std::make_shared<Expression>(expression) : nullptr;
        value.mean = keyed_by<T>(expression, value.drawn ? About{} : about);
        return;
    }
    if (json.find("mean") == nullptr && json.find("spread") == nullptr) {
        Codec<Keyed<T>>::read(json, about, value.mean);
        return;
    }
    Parameters parameters;
    parameters.add("mean", value.mean, about.needed());
    parameters.add("spread", value.spread, about_spread);
    parameters.read(json);
}

template <class T>
Json Codec<RandomRange<T>>::write(const RandomRange<T>& value) {
    const T spread = value.spread.at(0);
    return spread == T{} ? Json(value.mean.at(0)) : Json::object({{"mean", value.mean.at(0)}, {"spread", spread}});
}

template <class T>
TypeInfo Codec<RandomRange<T>>::describe(Catalog& catalog, const About& about) {
    const TypeInfo mean = Codec<Keyed<T>>::describe(catalog, about);
    const TypeInfo spread = Codec<Keyed<T>>::describe(catalog, about_spread);
    const Json pair = codec::record(Json::object({{"mean", mean.schema}, {"spread", spread.schema}}), "mean");
    return catalog.add_value({codec::any_of({mean.schema, pair}), mean.label + ", spread"});
}

template <class T>
void Codec<RampOverLife<T>>::read(const Json& json, const About& about, RampOverLife<T>& value) {
    value = {};
    if (json.find("over_life") == nullptr) {
        Codec<RandomRange<T>>::read(json, about, value.at_birth);
        return;
    }
    Json curve = Json::object();
    Json factor = Json::object({{"mean", one<T>()}});
    curve.location = factor.location = json.location;
    for (const Json::Member& member : json.members()) {
        (member.key == "mean" || member.key == "spread" ? factor : curve)
            .set(member.key, member.value, member.key_location);
    }
    // Each stop that has a spread gives it up, and is then its mean.
    Json& stops = *curve.find("over_life");
    for (std::size_t index = 0; index < stops.items().size(); ++index) {
        Json& stop = stops.item(index);
        if (stop.is(Json::Type::array) && stop.items().size() == 2 && stop.item(1).is(Json::Type::object)) {
            Json mean;
            value.spreads.resize(stops.items().size());
            Parameters parameters;
            parameters.add("mean", mean, About{}.needed());
            parameters.add("spread", value.spreads[index], about_spread);
            parameters.read(stop.item(1));
            stop.item(1) = mean;
        }
    }
    value.range = about.range;
    value.over_life = read_curve<T>(curve, "over_life", about, between(0, 1));
    Codec<RandomRange<T>>::read(factor, {.range = at_least(0), .form = about.form}, value.at_birth);
}

template <class T>
TypeInfo Codec<RampOverLife<T>>::describe(Catalog& catalog, const About& about) {
    const TypeInfo at_birth = Codec<RandomRange<T>>::describe(catalog, about);
    const Json plain = Codec<T>::describe(catalog, about).schema;
    const Json scattered =
        Json::object({{"mean", plain}, {"spread", Codec<T>::describe(catalog, about_spread).schema}});
    Json over_life = curve_schema("over_life", codec::any_of({plain, codec::record(scattered, "mean")}));
    over_life.find("properties")->set("mean", Codec<Keyed<T>>::describe(catalog, {.form = about.form}).schema);
    over_life.find("properties")->set("spread", Codec<Keyed<T>>::describe(catalog, about_spread).schema);
    return catalog.add_value({codec::any_of({at_birth.schema, over_life}), at_birth.label + ", over life"});
}

template Keyed<float> read_key_list(const Json&, const About&, Range);
template Keyed<Vec3> read_key_list(const Json&, const About&, Range);
template struct Keyed<float>;
template struct Keyed<Vec3>;
template struct RandomRange<float>;
template struct RandomRange<Vec3>;
template struct RampOverLife<float>;
template struct RampOverLife<Vec3>;
template struct Codec<Keyed<float>>;
template struct Codec<Keyed<Vec3>>;
template struct Codec<RandomRange<float>>;
template struct Codec<RandomRange<Vec3>>;
template struct Codec<RampOverLife<float>>;
template struct Codec<RampOverLife<Vec3>>;

}  // namespace mote
