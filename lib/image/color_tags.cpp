// Of ICC profiles, those with a matrix and tone curves are read, which is what cameras and displays have. A gamma of
// 2.2 counts as sRGB, since that is what programs mean by it.
#include "image/color_tags.h"

#include <array>

#include "base/text.h"
#include "math/color.h"
#include "math/math.h"

namespace mote {
namespace {

/// An unsigned big-endian number, or 0 beyond the end.
std::uint32_t big_endian(std::string_view bytes, std::size_t offset, std::size_t size = 4) {
    std::uint32_t value = 0;
    for (const char byte : offset + size <= bytes.size() ? bytes.substr(offset, size) : "") {
        value = value << 8U | static_cast<unsigned char>(byte);
    }
    return value;
}

float fixed_point(std::string_view bytes, std::size_t offset) {
    return static_cast<float>(static_cast<std::int32_t>(big_endian(bytes, offset))) / 65536;
}

std::string_view icc_tag(std::string_view profile, std::string_view name) {
    constexpr std::size_t table = 132;
    for (std::size_t entry = table, left = big_endian(profile, table - 4); left > 0 && entry + 12 <= profile.size();
         entry += 12, --left) {
        if (const std::size_t start = big_endian(profile, entry + 4);
            profile.substr(entry, 4) == name && start < profile.size()) {
            return profile.substr(start, big_endian(profile, entry + 8));
        }
    }
    return "";
}

/// Empty if the tag is no curve.
TransferCurve icc_curve(std::string_view tag) {
    if (tag.starts_with("curv")) {
        const std::size_t count = big_endian(tag, 8);
        if (count < 2 || 12 + 2 * count > tag.size()) {
            return gamma_curve(count == 1 ? static_cast<float>(big_endian(tag, 12, 2)) / 256 : 1);
        }
        return [levels = std::string(tag.substr(12)), count](float value) {
            const float position = saturate(value) * static_cast<float>(count - 1);
            const std::size_t below = std::min(static_cast<std::size_t>(position), count - 2);
            const auto level = [&](std::size_t index) {
                return static_cast<float>(big_endian(levels, 2 * index, 2)) / 65535;
            };
            return mix(level(below), level(below + 1), position - static_cast<float>(below));
        };
    }
    if (!tag.starts_with("para")) {
        return {};
    }
    // y = (a x + b)^g + e from x = d on, and c x + f below it. The simpler types state fewer of these.
    const std::uint32_t type = big_endian(tag, 8, 2);
    const auto stated = [&](std::size_t index, std::uint32_t from_type, float otherwise) {
        return type >= from_type ? fixed_point(tag, 12 + 4 * index) : otherwise;
    };
    const float lift = type == 2 ? stated(3, 2, 0) : 0;
    return [g = stated(0, 0, 1), a = stated(1, 1, 1), b = stated(2, 1, 0), c = stated(3, 3, 0), d = stated(4, 3, 0),
            e = stated(5, 4, lift),
            f = stated(6, 4, lift)](float x) { return x >= d ? power(a * x + b, g) + e : c * x + f; };
}

void set_curve(const TransferCurve& curve, ColorEncoding& encoding) {
    const auto is_near = [&](const TransferCurve& other) {
        return std::ranges::all_of(std::array{0.1F, 0.25F, 0.5F, 0.75F, 1.F},
                                   [&](float value) { return std::abs(curve(value) - other(value)) < 1.5e-3F; });
    };
    encoding.is_srgb_curve = is_near([](float value) { return linear_from_srgb(value); }) || is_near(gamma_curve(2.2F));
    encoding.curve = encoding.is_srgb_curve || is_near([](float value) { return value; }) ? TransferCurve{} : curve;
}

/// Returns whether the profile is of a kind that can be read.
bool read_icc(std::string_view profile, ColorEncoding& encoding) {
    const bool is_grey = !icc_tag(profile, "kTRC").empty();
    const TransferCurve curve = icc_curve(icc_tag(profile, is_grey ? "kTRC" : "gTRC"));
    const auto primary = [&](std::string_view name) {
        const std::string_view tag = icc_tag(profile, name);
        return Vec3{fixed_point(tag, 8), fixed_point(tag, 12), fixed_point(tag, 16)}.as<double>();
    };
    const Affine xyz_from_rgb{primary("rXYZ"), primary("gXYZ"), primary("bXYZ"), {}};
    if (!curve || (!is_grey && xyz_from_rgb.determinant() == 0)) {
        return false;
    }
    set_curve(curve, encoding);
    encoding.rec709_from_own = is_grey ? Affine{} : rec709_from_xyz_matrix(xyz_from_rgb);
    return true;
}

/// The content of a chunk before a PNG's pixels, or nothing.
std::optional<std::string_view> png_chunk(std::string_view bytes, std::string_view name) {
    for (std::size_t at = 8; at + 8 <= bytes.size() && bytes.substr(at + 4, 4) != "IDAT";
         at += std::size_t{12} + big_endian(bytes, at)) {
        if (bytes.substr(at + 4, 4) == name) {
            return bytes.substr(at + 8, big_endian(bytes, at));
        }
    }
    return std::nullopt;
}

void read_png_tags(std::string_view bytes, ColorEncoding& encoding) {
    constexpr double unit = 1e5;
    if (png_chunk(bytes, "sRGB")) {
        return;
    }
    if (const std::uint32_t inverse = big_endian(png_chunk(bytes, "gAMA").value_or(""), 0); inverse > 0) {
        set_curve(gamma_curve(static_cast<float>(unit / inverse)), encoding);
    }
    if (const std::optional<std::string_view> chunk = png_chunk(bytes, "cHRM")) {
        const auto point = [&](std::size_t index) {
            return Vec2d{big_endian(*chunk, 8 * index) / unit, big_endian(*chunk, 8 * index + 4) / unit};
        };
        encoding.rec709_from_own = rec709_from({point(1), point(2), point(3), point(0)});
    }
}

}  // namespace

ColorEncoding tagged_encoding(const ImageFile& file, std::string_view bytes, std::string& complaint) {
    ColorEncoding encoding{!file.has_floats};
    const std::string transfer = lower_case(file.text("dpx:Transfer"));
    if (const std::vector<float> xy = file.numbers("chromaticities"); xy.size() == 8) {
        encoding.rec709_from_own = rec709_from({{xy[0], xy[1]}, {xy[2], xy[3]}, {xy[4], xy[5]}, {xy[6], xy[7]}});
    } else if (const std::string profile = file.bytes("ICCProfile"); !profile.empty()) {
        if (!read_icc(profile, encoding)) {
            complaint = "its ICC profile has no matrix and curves, and is ignored";
        }
    } else if (file.format == "png") {
        read_png_tags(bytes, encoding);
    } else if (file.format == "cineon" || transfer == "logarithmic" || transfer == "printing density") {
        encoding = {false, linear_from_cineon};
    } else if (transfer == "linear") {
        encoding = {};
    } else if (file.text("oiio:ColorSpace") == "AdobeRGB") {
        encoding = *builtin_color_space("Adobe RGB");
    }
    return encoding;
}

}  // namespace mote
