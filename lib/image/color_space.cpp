#include "image/color_space.h"

#include <array>

#include "base/text.h"
#include "math/color.h"
#include "math/math.h"

namespace mote {
namespace {

constexpr Vec2d aces_white{0.32168, 0.33767};
constexpr Chromaticities ap0_primaries{{0.7347, 0.2653}, {0, 1}, {0.0001, -0.077}, aces_white};
constexpr Chromaticities ap1_primaries{{0.713, 0.293}, {0.165, 0.83}, {0.128, 0.044}, aces_white};
constexpr Chromaticities adobe_primaries{{0.64, 0.33}, {0.21, 0.71}, {0.15, 0.06}};

Affine xyz_from(const Chromaticities& primaries) {
    const auto xyz = [](Vec2d point) { return Vec3d{point.x, point.y, 1 - point.x - point.y}; };
    const Affine directions{xyz(primaries.red), xyz(primaries.green), xyz(primaries.blue), {}};
    return directions * Affine::scaling(directions.inverse().vector(xyz(primaries.white) / primaries.white.y));
}

/// The inverse of the camera curve of ITU-R BT.709.
float linear_from_rec709(float value) {
    return value < 0.081F ? value / 4.5F : power((value + 0.099F) / 1.099F, 1 / 0.45F);
}

struct NamedSpace {
    std::string_view names;  ///< Between commas; the first is the one that is shown.
    bool is_srgb_curve = false;
    TransferCurve curve;
    Chromaticities primaries;
};

const std::vector<NamedSpace>& named_spaces() {
    static const std::vector<NamedSpace> all{
        {"Linear Rec.709,linear,lin_rec709,lin_srgb,Linear sRGB,Linear Rec.709 (sRGB),raw"},
        {"sRGB,sRGB - Texture,srgb_tx", true},
        {"ACEScg,lin_ap1", false, {}, ap1_primaries},
        {"ACES2065-1,lin_ap0", false, {}, ap0_primaries},
        {"Linear Rec.2020,lin_rec2020", false, {}, rec2020_primaries},
        {"Linear P3-D65,lin_p3d65", false, {}, p3_primaries},
        {"Display P3", true, {}, p3_primaries},
        {"Adobe RGB", false, gamma_curve(563.F / 256), adobe_primaries},
        {"Rec.709", false, linear_from_rec709},
        {"Rec.1886,Gamma 2.4", false, gamma_curve(2.4F)},
        {"Gamma 2.2", false, gamma_curve(2.2F)},
        {"Cineon", false, linear_from_cineon},
        {"Rec.2100 PQ", false, linear_from_pq, rec2020_primaries},
        {"Rec.2100 HLG", false, linear_from_hlg, rec2020_primaries}};
    return all;
}

std::string letters_and_digits(std::string_view name) {
    std::string plain = lower_case(name);
    std::erase_if(plain, [](char letter) { return (letter < 'a' || letter > 'z') && (letter < '0' || letter > '9'); });
    return plain;
}

}  // namespace

Affine rec709_from_xyz_matrix(const Affine& xyz_from_rgb) {
    constexpr Affine cones_from_xyz{
        {0.8951, -0.7502, 0.0389}, {0.2664, 1.7135, -0.0685}, {-0.1614, 0.0367, 1.0296}, {}};
    constexpr double rounding = 3e-3;
    const Affine xyz_from_rec709 = xyz_from({});
    const auto white_of = [&](const Affine& matrix) { return (cones_from_xyz * matrix).vector(Vec3d::all(1)); };
    const Affine result = xyz_from_rec709.inverse() * cones_from_xyz.inverse() *
                          Affine::scaling(white_of(xyz_from_rec709) / white_of(xyz_from_rgb)) * cones_from_xyz *
                          xyz_from_rgb;
    const Vec3d errors = abs(result.x - Affine{}.x) + abs(result.y - Affine{}.y) + abs(result.z - Affine{}.z);
    return is_finite(errors) && largest(errors) > rounding ? result : Affine{};
}

Affine rec709_from(const Chromaticities& primaries) {
    // These mark plain XYZ values, whose white is no white of the scene.
    const bool is_xyz = primaries.red == Vec2d{1, 0} && primaries.green == Vec2d{0, 1} && primaries.blue == Vec2d{};
    return is_xyz ? xyz_from({}).inverse() : rec709_from_xyz_matrix(xyz_from(primaries));
}

TransferCurve gamma_curve(float gamma) {
    return [gamma](float value) { return value == 1 ? 1 : power(value, gamma); };
}

float linear_from_cineon(float value) {
    const auto exposure = [](float code) { return exponential((code - 685) / 300 * std::numbers::ln10_v<float>); };
    return (exposure(1023 * value) - exposure(95)) / (1 - exposure(95));
}

float linear_from_pq(float value) {
    constexpr float peak_over_white = 10000.F / 203;
    const float root = power(saturate(value), 1 / 78.84375F);
    return peak_over_white * power((root - 0.8359375F) / (18.8515625F - 18.6875F * root), 1 / 0.1593017578125F);
}

float linear_from_hlg(float value) {
    const auto scene = [](float signal) {
        return signal <= 0.5F ? signal * signal / 3
                              : (exponential((signal - 0.55991073F) / 0.17883277F) + 0.28466892F) / 12;
    };
    return scene(std::max(value, 0.F)) / scene(0.75F);
}

float ColorEncoding::linear_from(float value) const {
    return is_srgb_curve ? linear_from_srgb(value) : curve ? curve(value) : value;
}

std::optional<ColorEncoding> builtin_color_space(std::string_view name) {
    for (const NamedSpace& space : named_spaces()) {
        if (std::ranges::count(split(space.names, ','), letters_and_digits(name), letters_and_digits) > 0) {
            return ColorEncoding{space.is_srgb_curve, space.curve, rec709_from(space.primaries), space.primaries};
        }
    }
    return std::nullopt;
}

std::vector<std::string> builtin_color_space_names() {
    std::vector<std::string> names;
    for (const NamedSpace& space : named_spaces()) {
        names.emplace_back(split(space.names, ',').front());
    }
    return names;
}

}  // namespace mote
