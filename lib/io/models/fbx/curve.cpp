// FBX keys. Runs of keys share flags and four floats: the slope out, the slope into the next key, both their weights,
// and velocities, which are left out. Automatic and tension-continuity-bias (TCB) keys store no slopes, so theirs are
// worked out from their neighbours. Autodesk does not publish those rules; they are as the ufbx project found them,
// and where types of key meet, as Autodesk's SDK was seen to behave.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <span>

#include "base/assert.h"
#include "base/error.h"
#include "io/models/fbx/document.h"

namespace mote::fbx {
namespace {

enum Flag : std::uint32_t {
    constant = 0x2,
    cubic = 0x8,
    takes_next = 0x100,  ///< Of a constant key.
    tcb = 0x200,
    user = 0x400,
    broken = 0x800,
    level_beside_equal = 0x1000,
    time_independent = 0x2000,
    never_overshoots = 0x4000,
    weighted_out = 0x100'0000,
    weighted_next_in = 0x200'0000,
};

struct KeyAttributes {
    std::uint32_t flags = 0;
    std::array<std::uint32_t, 4> data{};

    bool has(Flag flag) const { return (flags & flag) != 0; }
    bool is_tcb() const { return has(cubic) && has(tcb); }
    bool is_automatic() const { return has(cubic) && !has(tcb) && !has(user); }
    double number(std::size_t index) const { return std::bit_cast<float>(data[index]); }

    /// The fraction of the time between two keys that a handle covers. Both are packed in one float, in
    /// ten-thousandths.
    double weight(Flag side) const {
        const std::uint32_t packed = side == weighted_out ? data[2] & 0xffffU : data[2] >> 16U;
        return has(side) && !has(tcb) ? packed / 10'000.0 : 1.0 / 3;
    }
};

/// What lies to one side of a key. All is 0 at an end of the curve.
struct Side {
    double seconds = 0;
    double chord = 0;  ///< The slope of the line to the neighbour.
    double weight = 0;
    double slope = 0;
};

Side side_between(const Curve::Key& from, const Curve::Key& to, double weight, double slope) {
    const double seconds = to.time - from.time;
    return seconds > 0 ? Side{seconds, (to.value - from.value) / seconds, weight, slope} : Side{};
}

/// The slope of an automatic key. Its bias leans it toward the chord after the key, or if negative the one before, in
/// percent. A time-independent key has no bias: Maya may leave a slope in its place.
double automatic_slope(const KeyAttributes& key, const Side& in, const Side& out, double stored_bias) {
    const double bias = key.has(time_independent) ? 0 : stored_bias;
    const bool is_end = in.seconds == 0 || out.seconds == 0;
    const auto is_level = [](const Side& side) { return side.seconds > 0 && side.chord == 0; };
    if (key.has(level_beside_equal) && (is_level(in) || is_level(out))) {
        return 0;
    }
    // Past 500 %, a bias also steepens it by an amount in the curve's own units.
    const double excess = std::max(std::abs(bias) / 100 - 5, 0.0);
    const double steepening = 40 * excess * excess;
    if (is_end) {
        return key.has(never_overshoots) ? 0 : in.chord + out.chord + std::copysign(steepening, bias);
    }
    double slope = mix(in.chord, out.chord, out.seconds / (in.seconds + out.seconds));
    if (!key.has(time_independent)) {
        const double mean = (in.chord + out.chord) / 2;
        const double aim = bias > 0 ? out.chord : in.chord;
        slope = mix(mean, aim, std::abs(bias) / 100) + std::copysign(steepening, aim != mean ? aim - mean : bias);
    }
    if (key.has(never_overshoots)) {
        for (const Side& side : {in, out}) {
            const double steepest = 3 * side.chord;
            slope = std::clamp(slope, std::min(steepest, 0.0), std::max(steepest, 0.0));
        }
    }
    return slope;
}

/// The tangents of Kochanek and Bartels (1984), over slopes in place of differences.
void set_tcb_slopes(const KeyAttributes& key, Side& in, Side& out) {
    const double tightness = (1 - key.number(0)) * (in.seconds == 0 || out.seconds == 0 ? 1 : 0.5);
    const double continuity = key.number(1);
    const double before = tightness * (1 + key.number(2)) * in.chord;
    const double after = tightness * (1 - key.number(2)) * out.chord;
    in.slope = (1 - continuity) * before + (1 + continuity) * after;
    out.slope = (1 + continuity) * before + (1 - continuity) * after;
}

/// A TCB key has no room for the slope into the next key, so that follows from the next key's own type.
double slope_after_tcb(const KeyAttributes& last, const KeyAttributes& own, Side in, Side out) {
    if (!own.has(broken)) {
        return own.is_automatic() ? in.slope : out.slope;
    }
    set_tcb_slopes(last, in, out);
    return own.is_automatic() ? in.chord : in.slope;
}

void set_handles(std::span<const KeyAttributes> attributes, std::size_t index, std::span<Curve::Key> keys) {
    MOTE_ASSERT(attributes.size() == keys.size() && index < keys.size());
    const KeyAttributes& own = attributes[index];
    Curve::Key& key = keys[index];
    const KeyAttributes last = index > 0 ? attributes[index - 1] : KeyAttributes{};
    Side in;
    Side out;
    if (index > 0) {
        const bool has_slope = last.has(cubic) && !last.has(tcb);
        in = side_between(keys[index - 1], key, last.weight(weighted_next_in), has_slope ? last.number(1) : 0);
    }
    if (index + 1 < keys.size()) {
        out = side_between(key, keys[index + 1], own.weight(weighted_out), own.number(0));
    }
    if (own.is_tcb()) {
        set_tcb_slopes(own, in, out);
    } else if (own.is_automatic()) {
        // In the place of an automatic key's slopes are its biases.
        in.slope = automatic_slope(own, in, out, -in.slope);
        out.slope = automatic_slope(own, in, out, out.slope);
    } else if (last.is_automatic() && !own.has(cubic)) {
        in.slope = automatic_slope(last, in, out, -in.slope);
    } else if (last.is_tcb()) {
        in.slope = own.has(constant) ? 0 : out.chord;
    }
    if (last.is_tcb() && own.has(cubic) && !own.is_tcb()) {
        in.slope = slope_after_tcb(last, own, in, out);
    }
    key.in = -in.weight * in.seconds * Vec2d{1, in.slope};
    key.out = out.weight * out.seconds * Vec2d{1, out.slope};
}

Curve::Shape shape_of(const KeyAttributes& key) {
    if (key.has(constant)) {
        return key.has(takes_next) ? Curve::Shape::jump : Curve::Shape::hold;
    }
    return key.has(cubic) ? Curve::Shape::bezier : Curve::Shape::line;
}

/// One for each key. A curve that states none is linear.
std::vector<KeyAttributes> read_attributes(const Document& document, const Record& record, std::size_t keys) {
    const std::vector<double> flags = document.numbers(record, "KeyAttrFlags");
    const std::vector<double> runs = document.numbers(record, "KeyAttrRefCount");
    const std::vector<std::uint32_t> data = document.float_bits(record, "KeyAttrDataFloat");
    std::vector<KeyAttributes> attributes(flags.empty() ? keys : 0);
    for (std::size_t run = 0; run < std::min({flags.size(), runs.size(), data.size() / 4}); ++run) {
        const KeyAttributes shared{static_cast<std::uint32_t>(static_cast<std::int64_t>(flags[run])),
                                   {data[4 * run], data[4 * run + 1], data[4 * run + 2], data[4 * run + 3]}};
        for (std::size_t count = 0; static_cast<double>(count) < runs[run] && attributes.size() < keys; ++count) {
            attributes.push_back(shared);
        }
    }
    if (attributes.size() != keys) {
        throw InputError("{}: it says how to interpolate only {} of its {} keys", document.location_of(record),
                         attributes.size(), keys);
    }
    return attributes;
}

Curve::Beyond read_beyond(const Document& document, const Record* record) {
    // In the order of the modes. A binary file has the letter's code, as a byte or an integer.
    constexpr std::string_view letters = "CKRMA";
    const Record* const type = record != nullptr ? record->find("Type") : nullptr;
    if (type == nullptr || type->text(0).empty()) {
        return {};
    }
    std::size_t mode = letters.find(type->text(0).front());
    if (mode == std::string_view::npos) {
        const std::vector<double> code = document.numbers(*record, "Type");
        mode = code.empty() ? mode : letters.find(static_cast<char>(std::clamp(code.front(), 0.0, 127.0)));
    }
    if (mode == std::string_view::npos) {
        throw InputError("{}: its type is none of the letters {}", document.location_of(*record), letters);
    }
    Curve::Beyond beyond{static_cast<Curve::Beyond::Mode>(mode)};
    if (const std::vector<double> count = document.numbers(*record, "Repetition"); !count.empty() && count[0] >= 0) {
        beyond.repeats = count[0];
    }
    return beyond;
}

}  // namespace

Curve read_curve(const Document& document, const Record& record) {
    const std::vector<double> ticks = document.numbers(record, "KeyTime");
    const std::vector<double> values = document.numbers(record, "KeyValueFloat");
    if (ticks.size() != values.size()) {
        throw InputError("{}: it has {} times and {} values", document.location_of(record), ticks.size(),
                         values.size());
    }
    const std::vector<KeyAttributes> attributes = read_attributes(document, record, ticks.size());
    const double rate = document.ticks_per_second();
    Curve curve{.before = read_beyond(document, record.find("Pre-Extrapolation")),
                .after = read_beyond(document, record.find("Post-Extrapolation"))};
    for (std::size_t index = 0; index < ticks.size(); ++index) {
        curve.keys.push_back({ticks[index] / rate, values[index], shape_of(attributes[index])});
    }
    for (std::size_t index = 0; index < ticks.size(); ++index) {
        set_handles(attributes, index, curve.keys);
    }
    if (!curve.is_sound()) {
        throw InputError("{}: its times fall, or a key is not a finite number", document.location_of(record));
    }
    return curve;
}

}  // namespace mote::fbx
