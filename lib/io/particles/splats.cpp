// A plain PLY has each splat's spherical harmonics, the logit of its opacity and the logarithms of its scales. A
// compressed one packs each splat in four 32-bit words, as fractions of ranges that 256 splats share.
#include "io/particles/splats.h"

#include <array>
#include <cstring>

#include "base/assert.h"
#include "math/math.h"
#include "os/parallel.h"

namespace mote {
namespace {

Vec3 linear_color_of(Vec3d srgb) {
    return is_finite(srgb) ? linear_from_srgb(min(max(srgb, Vec3d{}), Vec3d::all(1)).as<float>()) : srgb.as<float>();
}

float exponential_or_nan(double x) {
    return std::isnan(x) ? static_cast<float>(x) : exponential(static_cast<float>(x));
}

Vec3 exponentials_of(Vec3d logarithms) {
    return {exponential_or_nan(logarithms.x), exponential_or_nan(logarithms.y), exponential_or_nan(logarithms.z)};
}

/// Three properties, whose names differ in what fills the braces of `pattern`.
class VectorValues {
public:
    VectorValues(const PlyFile& file, std::string_view element, std::string_view pattern, std::string_view letters) {
        for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
            axes_[axis] = &file.scalar(element, fmt::format(fmt::runtime(pattern), letters[axis]));
        }
    }

    Vec3d operator[](std::size_t row) const { return {(*axes_[0])[row], (*axes_[1])[row], (*axes_[2])[row]}; }

private:
    std::array<const PlyValues*, 3> axes_{};
};

std::vector<GaussianSplat> read_plain_splats(const PlyFile& file) {
    // The spherical harmonic of degree 0. Those of higher degrees average to nothing over all directions.
    constexpr double first_harmonic = 0.28209479177387814;
    const VectorValues position(file, "vertex", "{}", "xyz");
    const VectorValues harmonics(file, "vertex", "f_dc_{}", "012");
    const VectorValues rotation_axis(file, "vertex", "rot_{}", "123");
    const PlyValues& rotation_scalar = file.scalar("vertex", "rot_0");
    const PlyValues& logit = file.scalar("vertex", "opacity");
    // The splats of 2D Gaussian splatting are flat, and have no third scale.
    const bool is_flat = file.find("vertex", {"scale_2"}) == nullptr;
    const VectorValues log_scale(file, "vertex", "scale_{}", is_flat ? "011" : "012");
    std::vector<GaussianSplat> splats(file.count("vertex"));
    parallel_items(splats.size(), [&](std::size_t row) {
        splats[row] = {position[row],
                       {linear_color_of(Vec3d::all(0.5) + first_harmonic * harmonics[row]),
                        1 / (1 + exponential_or_nan(-logit[row]))},
                       exponentials_of(log_scale[row]) * Vec3{1, 1, is_flat ? 0.F : 1.F},
                       normalized(Quaternion{rotation_axis[row], rotation_scalar[row]})};
    });
    return splats;
}

/// The field of `width` bits that starts at bit `lowest`, as a fraction from 0 to 1.
double bit_fraction(double word, unsigned lowest, unsigned width) {
    const std::uint32_t mask = (1U << width) - 1;
    const std::uint32_t bits = word >= 0 && word < 0x1p32 ? static_cast<std::uint32_t>(word) : 0;
    return static_cast<double>((bits >> lowest) & mask) / mask;
}

/// The top two bits say which of w, x, y and z is largest. The other three components follow in ten bits each.
Quaternion unpack_rotation(double word) {
    const auto omitted = static_cast<std::size_t>(std::lround(3 * bit_fraction(word, 30, 2)));
    std::array<double, 4> parts{};
    double remainder = 1;
    for (unsigned index = 0, lowest = 30; index < parts.size(); ++index) {
        if (index != omitted) {
            parts[index] = (bit_fraction(word, lowest -= 10, 10) - 0.5) * std::numbers::sqrt2;
            remainder -= parts[index] * parts[index];
        }
    }
    parts[omitted] = std::sqrt(std::max(remainder, 0.0));
    return normalized(Quaternion{{parts[1], parts[2], parts[3]}, parts[0]});
}

std::vector<GaussianSplat> read_compressed_splats(const PlyFile& file) {
    constexpr std::size_t splats_per_chunk = 256;
    using Range = std::array<VectorValues, 2>;
    const auto range = [&](const std::string& stem, std::string_view letters) {
        return Range{{{file, "chunk", "min_" + stem + "{}", letters}, {file, "chunk", "max_" + stem + "{}", letters}}};
    };
    const Range positions = range("", "xyz");
    const Range log_scales = range("scale_", "xyz");
    // Early files have no range of colours.
    const std::optional<Range> colors =
        file.find("chunk", {"min_r"}) != nullptr ? std::optional(range("", "rgb")) : std::nullopt;
    const PlyValues& position = file.scalar("vertex", "packed_position");
    const PlyValues& rotation = file.scalar("vertex", "packed_rotation");
    const PlyValues& scale = file.scalar("vertex", "packed_scale");
    const PlyValues& color = file.scalar("vertex", "packed_color");
    std::vector<GaussianSplat> splats(file.count("vertex"));
    if (file.count("chunk") < chunk_count(splats.size(), splats_per_chunk)) {
        throw InputError("its {} chunks are too few for {} splats", file.count("chunk"), splats.size());
    }
    parallel_items(splats.size(), [&](std::size_t row) {
        const auto within = [chunk = row / splats_per_chunk](const Range& ends, Vec3d fractions) {
            return ends[0][chunk] + fractions * (ends[1][chunk] - ends[0][chunk]);
        };
        const auto fields = [](double word) {
            return Vec3d{bit_fraction(word, 21, 11), bit_fraction(word, 11, 10), bit_fraction(word, 0, 11)};
        };
        const Vec3d bytes{bit_fraction(color[row], 24, 8), bit_fraction(color[row], 16, 8),
                          bit_fraction(color[row], 8, 8)};
        splats[row] = {within(positions, fields(position[row])),
                       {linear_color_of(colors ? within(*colors, bytes) : bytes),
                        static_cast<float>(bit_fraction(color[row], 0, 8))},
                       exponentials_of(within(log_scales, fields(scale[row]))),
                       unpack_rotation(rotation[row])};
    });
    return splats;
}

}  // namespace

SplatLayout splat_layout_of(const PlyHeader& header) {
    const PlyElement* const vertices = header.find("vertex");
    if (vertices == nullptr || header.format_version || header.has_faces()) {
        return SplatLayout::none;
    }
    if (vertices->find({"packed_position"})) {
        return SplatLayout::compressed;
    }
    return vertices->find({"f_dc_0"}) && vertices->find({"scale_0"}) ? SplatLayout::plain : SplatLayout::none;
}

std::vector<GaussianSplat> read_splats(const PlyFile& file) {
    return splat_layout_of(file.header()) == SplatLayout::plain ? read_plain_splats(file)
                                                                : read_compressed_splats(file);
}

std::vector<GaussianSplat> decode_splat_records(std::string_view bytes) {
    struct Record {
        std::array<float, 3> position;
        std::array<float, 3> deviations;
        std::array<std::uint8_t, 4> srgb_and_opacity;
        std::array<std::uint8_t, 4> rotation;  ///< w, x, y and z, with 0 at 128.
    };
    static_assert(sizeof(Record) == 32);
    if (bytes.size() % sizeof(Record) != 0) {
        throw InputError("the file is cut short, or holds no splats: its {} bytes are not records of {}", bytes.size(),
                         sizeof(Record));
    }
    std::vector<GaussianSplat> splats(bytes.size() / sizeof(Record));
    parallel_items(splats.size(), [&](std::size_t index) {
        Record record{};
        std::memcpy(&record, &bytes[index * sizeof record], sizeof record);
        const auto& [position, deviations, color, rotation] = record;
        splats[index] = {{position[0], position[1], position[2]},
                         {linear_color_of(Vec3i{color[0], color[1], color[2]}.as<double>() / 255.0),
                          static_cast<float>(color[3]) / 255},
                         {deviations[0], deviations[1], deviations[2]},
                         normalized(Quaternion{{rotation[1] - 128.0, rotation[2] - 128.0, rotation[3] - 128.0},
                                               rotation[0] - 128.0})};
    });
    return splats;
}

void show_splats(std::span<const GaussianSplat> splats, Vec3d origin, Particles& particles) {
    MOTE_ASSERT(splats.size() == particles.size());
    // A sprite of this radius hides as much as the Gaussian: π r² / 3 = 2 π σ².
    const float deviations_in_radius = std::sqrt(6.F);
    Column3& stretch = particles.add<Column3>(attribute_name::stretch);
    QuaternionColumn& orientation = particles.add<QuaternionColumn>(attribute_name::orientation);
    parallel_items(splats.size(), [&](std::size_t row) {
        const GaussianSplat& splat = splats[row];
        const Vec3 sizes = splat.deviations;
        particles.position.set(row, (splat.position - origin).as<float>());
        particles.color.set(row, splat.color.color);
        particles.alpha[row] = splat.color.alpha;
        const float deviation = std::sqrt(largest(abs(sizes * Vec3{sizes.y, sizes.z, sizes.x})));
        particles.radius[row] = deviations_in_radius * deviation;
        stretch.set(row, deviation > 0 ? sizes / deviation : Vec3::all(1));
        orientation.set(row, splat.rotation);
    });
}

}  // namespace mote
