// The colour spaces that Mote converts by its own arithmetic, which gives the same bits on every CPU. Mote works in
// linear Rec.709.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "math/affine.h"

namespace mote {

/// CIE xy coordinates.
struct Chromaticities {
    Vec2d red{0.64, 0.33};
    Vec2d green{0.3, 0.6};
    Vec2d blue{0.15, 0.06};
    Vec2d white{0.3127, 0.329};

    friend bool operator==(const Chromaticities&, const Chromaticities&) = default;
};

constexpr Chromaticities rec2020_primaries{{0.708, 0.292}, {0.17, 0.797}, {0.131, 0.046}};
constexpr Chromaticities p3_primaries{{0.68, 0.32}, {0.265, 0.69}, {0.15, 0.06}};

/// The matrix from linear colours with these primaries to Rec.709, with the white adapted by the Bradford method. It is
/// the identity for primaries that are Rec.709's but for rounding, or that span no space.
Affine rec709_from(const Chromaticities& primaries);
/// The same, from the matrix that takes the colours to XYZ. Their white is where (1, 1, 1) goes.
Affine rec709_from_xyz_matrix(const Affine& xyz_from_rgb);

/// From a stored value, 0 to 1, to linear light.
using TransferCurve = std::function<float(float)>;

TransferCurve gamma_curve(float gamma);
/// Kodak's printing density, with black at code 95 and white at 685 of 1023.
float linear_from_cineon(float value);
/// SMPTE ST 2084 and hybrid log-gamma, with 1 at the reference white of ITU-R BT.2408.
float linear_from_pq(float value);
float linear_from_hlg(float value);

struct ColorEncoding {
    bool is_srgb_curve = false;
    TransferCurve curve;  ///< Empty if it is linear, or sRGB's.
    Affine rec709_from_own;
    std::optional<Chromaticities> primaries;  ///< For a space that has a name.

    bool is_linear() const { return !is_srgb_curve && !curve; }
    float linear_from(float value) const;
};

/// Letter case, spaces and punctuation do not matter.
std::optional<ColorEncoding> builtin_color_space(std::string_view name);
std::vector<std::string> builtin_color_space_names();

}  // namespace mote
