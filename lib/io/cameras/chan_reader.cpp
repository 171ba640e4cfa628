// A `.chan` file has a line for each frame: its number, a position, Euler angles in degrees, and perhaps the vertical
// angle of view of the whole sensor. It states neither the order of the angles nor the sensor's shape.
#include "base/decimal.h"
#include "base/lines.h"
#include "base/text.h"
#include "io/cameras/camera_track.h"
#include "math/math.h"
#include "math/quaternion.h"

namespace mote {
namespace {

struct ChanRow {
    double frame = 0;
    Vec3d position;
    Vec3d degrees;
    double fov = 0;  ///< 0 if the file has none.
};

/// Blender writes a whole frame number and then six decimals, with tabs between.
bool looks_like_blenders(std::string_view line) {
    const std::vector<std::string_view> fields = split(trimmed(line), '\t');
    return fields.size() >= 7 && parse_number<int>(fields[0]) &&
           std::all_of(fields.begin() + 1, fields.end(),
                       [](std::string_view field) { return matches("*.??????", field); });
}

Quaternion turn_of(Vec3d degrees, RotationOrder order) {
    Quaternion turn;
    const std::string_view letters = names_of(order)[static_cast<std::size_t>(order)];
    for (const char letter : letters) {
        Vec3d radians;
        radians[letter - 'x'] = std::remainder(degrees[letter - 'x'], 360) * std::numbers::pi / 180;
        turn = Quaternion::from_rotation_vector(radians) * turn;
    }
    return turn;
}

ChanRow read_chan_row(const LineReader& lines) {
    std::vector<double> numbers;
    for (const std::string_view word : words(lines.rest())) {
        const std::optional<Decimal> number = parse_decimal(word);
        if (!number || !(std::abs(number->exact) < largest_value)) {
            lines.fail("\"{:.40}\" is not a number", word);
        }
        numbers.push_back(number->exact);
    }
    if (numbers.size() != 7 && numbers.size() != 8) {
        lines.fail("it has {} numbers, and needs a frame, a position, three angles and perhaps a field of view",
                   numbers.size());
    }
    if (numbers.size() == 8 && (numbers[7] <= 0 || numbers[7] >= 180)) {
        lines.fail("a field of view of {} degrees is out of range", numbers[7]);
    }
    return {numbers[0],
            {numbers[1], numbers[2], numbers[3]},
            {numbers[4], numbers[5], numbers[6]},
            numbers.size() == 8 ? numbers[7] : 0};
}

}  // namespace

CameraTrack read_chan(std::string bytes, const CameraChoice& choice) {
    constexpr Vec2 nukes_sensor{24.576F, 18.672F};
    if (choice.name || choice.clip) {
        throw InputError(R"(a .chan file holds one camera, and takes no "name" or "clip")");
    }
    const std::string text = decode_text(std::move(bytes));
    std::vector<ChanRow> rows;
    bool is_blenders = true;
    for (LineReader lines(text); lines.next_line();) {
        if (!lines.rest().starts_with('#')) {
            rows.push_back(read_chan_row(lines));
            is_blenders = is_blenders && looks_like_blenders(lines.rest());
            if (rows.size() > 1 && rows.back().frame <= rows[rows.size() - 2].frame) {
                lines.fail("frame {} does not come after the one before it", rows.back().frame);
            }
            if ((rows.back().fov == 0) != (rows.front().fov == 0)) {
                lines.fail("only some of its lines have a field of view");
            }
        }
    }
    if (rows.empty()) {
        throw InputError("it has no frames");
    }
    const RotationOrder order = choice.rotation_order.value_or(is_blenders ? RotationOrder::xyz : RotationOrder::zxy);
    const Vec2 sensor = choice.sensor.value_or(is_blenders ? full_frame_sensor : nukes_sensor);
    CameraTrack track{.frames = rows.size() > 1 ? std::optional(std::pair(rows.front().frame, rows.back().frame))
                                                : std::nullopt};
    std::vector<std::string> guesses;
    if (!choice.rotation_order) {
        guesses.push_back(fmt::format(R"("rotation_order": "{}")", names_of(order)[static_cast<std::size_t>(order)]));
    }
    if (!choice.sensor && rows.front().fov > 0) {
        guesses.push_back(fmt::format(R"("sensor": [{}, {}])", sensor.x, sensor.y));
    }
    if (!guesses.empty()) {
        track.remarks.push_back(fmt::format("it {} laid out as Blender writes it, so Mote takes {}'s defaults: {}",
                                            is_blenders ? "is" : "is not", is_blenders ? "Blender" : "Nuke",
                                            joined(guesses, " and ")));
    }
    track.at = [rows = std::move(rows), order, sensor, is_blenders](double frame) {
        const auto next = std::min(std::ranges::upper_bound(rows, frame, {}, &ChanRow::frame), rows.end() - 1);
        const ChanRow& before = next == rows.begin() ? *next : next[-1];
        const double fraction =
            next->frame > before.frame ? saturate((frame - before.frame) / (next->frame - before.frame)) : 0;
        const SinCos angle = sin_cos_degrees(static_cast<float>(mix(before.fov, next->fov, fraction) / 2));
        const double half = double{angle.sin} / angle.cos;
        return CameraPose{
            Affine::translation(mix(before.position, next->position, fraction)) *
                slerp(turn_of(before.degrees, order), turn_of(next->degrees, order), fraction).rotation(),
            {{half * sensor.x / sensor.y, half}, {}, is_blenders ? SensorFit::automatic : SensorFit::horizontal}};
    };
    return track;
}

}  // namespace mote
