// Texture sampling on the CPU: nearest or bilinear, within one level of a box-filtered mipmap pyramid.
#include "image/texture.h"

#include "image/image_reader.h"
#include "math/float4.h"

namespace mote {
namespace {

using Words = std::uint16_t __attribute__((vector_size(8)));
using Ints = std::int32_t __attribute__((vector_size(16)));

constexpr float full_scale = 65535;

/// Drops the fractions.
std::array<std::uint16_t, 4> pack(Float4 levels) {
    return std::bit_cast<std::array<std::uint16_t, 4>>(
        __builtin_convertvector(__builtin_convertvector(levels, Ints), Words));
}

std::array<std::uint16_t, 4> pack(Rgba pixel) {
    return pack(min(max(Float4{}, float4(pixel.color, pixel.alpha)), float4(1)) * full_scale + 0.5F);
}

/// Maps a texel index outside the image to one inside. `texel` must be a whole number that fits 64 bits.
inline int wrapped(double texel, int size, Wrap wrap) {
    if (wrap == Wrap::clamp) {
        return texel > 0 ? size - 1 : 0;
    }
    const int period = wrap == Wrap::mirror ? 2 * size : size;
    const auto whole = static_cast<std::int64_t>(texel);
    // Most sides are powers of two, which need no slow division.
    const auto rest = static_cast<int>((period & (period - 1)) == 0 ? whole & (period - 1) : whole % period);
    const int within = rest < 0 ? rest + period : rest;
    return within < size ? within : period - 1 - within;
}

/// The two texels around a position along one axis, and the interpolation weight of the second.
struct Neighbours {
    int first = 0;
    int second = 0;
    float fraction = 0;
};

inline Neighbours neighbours(double position, int size, Wrap wrap, bool nearest) {
    constexpr double farthest = 1e15;
    const double start = std::abs(position) < farthest ? position - (nearest ? 0 : 0.5) : 0;
    const auto truncated = static_cast<double>(static_cast<std::int64_t>(start));
    const double first = truncated > start ? truncated - 1 : truncated;
    const auto index = [&](double texel) {
        return texel >= 0 && texel < size ? static_cast<int>(texel) : wrapped(texel, size, wrap);
    };
    return {index(first), index(first + 1), nearest ? 0 : static_cast<float>(start - first)};
}

}  // namespace

Texture::Texture(Vec2i size, const std::vector<Rgba>& pixels) : levels_{{size}} {
    for (const Rgba& pixel : pixels) {
        append(pixel);
    }
    build_pyramid();
}

Texture Texture::decode(std::string_view bytes, const std::string& name) {
    return decode(bytes, name, {});
}

Texture Texture::decode(std::string_view bytes, const std::string& name, const ImageSettings& settings) {
    return from_rows([&](const RowSink& sink) { decode_image(bytes, name, settings, sink); });
}

Texture Texture::from_rows(FunctionRef<void(const RowSink&)> decode) {
    Texture texture;
    bool divide_by_alpha = false;
    const auto begin = [&](const RowSink::Layout& layout) {
        const Vec2i size = layout.size;
        texture.levels_.push_back({size});
        texture.levels_.front().texels.reserve(static_cast<std::size_t>(size.x) * size.y);
        divide_by_alpha = layout.is_premultiplied;
    };
    const auto add_row = [&](const std::vector<Rgba>& row) {
        for (const Rgba& pixel : row) {
            texture.append(divide_by_alpha && pixel.alpha > 0 ? Rgba{pixel.color / pixel.alpha, pixel.alpha} : pixel);
        }
    };
    decode({begin, add_row, &texture.bytes_});
    if (!texture.bytes_.bytes.empty()) {
        texture.adopt_bytes();
    }
    texture.build_pyramid();
    return texture;
}

inline void Texture::append(Rgba pixel) {
    opaque_ = opaque_ && pixel.alpha >= 1;
    levels_.front().texels.push_back(pack(pixel));
}

void Texture::adopt_bytes() {
    levels_.push_back({bytes_.size});
    for (float& value : bytes_.linear) {
        value = pack(Rgba{{}, value})[3];
    }
    for (std::size_t index = bytes_.alpha.value_or(bytes_.bytes.size()); opaque_ && index < bytes_.bytes.size();
         index += bytes_.stride) {
        opaque_ = bytes_.bytes[index] == 255;
    }
}

template <class Use>
auto Texture::with_texels(const Level& level, const Use& use) const {
    if (level.texels.empty()) {
        return use([this](int x, int y) {
            const std::uint8_t* const pixel = bytes_.at(x, y);
            const auto channel = [&](int index) { return bytes_.linear[pixel[bytes_.color[index]]]; };
            return Float4{channel(0), channel(1), channel(2),
                          opaque_ ? full_scale : full_scale / 255 * static_cast<float>(pixel[*bytes_.alpha])};
        });
    }
    return use([&level](int x, int y) {
        const auto texel = std::bit_cast<Words>(level.texels[static_cast<std::size_t>(y) * level.size.x + x]);
        return __builtin_convertvector(__builtin_convertvector(texel, Ints), Float4);
    });
}

[[gnu::flatten]] void Texture::build_pyramid() {
    while (levels_.back().size != Vec2i{1, 1}) {
        const Vec2i fine = levels_.back().size;
        Level coarse{{(fine.x + 1) / 2, (fine.y + 1) / 2}};
        coarse.texels.resize(static_cast<std::size_t>(coarse.size.x) * coarse.size.y);
        with_texels(levels_.back(), [&](const auto& at) {
            Texel* mean = coarse.texels.data();
            for (int y = 0; y < fine.y; y += 2) {
                const int below = std::min(y + 1, fine.y - 1);
                for (int x = 0; x < fine.x; x += 2) {
                    const int right = std::min(x + 1, fine.x - 1);
                    *mean++ = pack((at(x, y) + at(right, y) + at(x, below) + at(right, below) + 2.F) * 0.25F);
                }
            }
        });
        levels_.push_back(std::move(coarse));
    }
}

[[gnu::flatten]] Rgba Texture::sample(Vec2d uv, const Sampler& sampler, int level) const {
    const Level& image = levels_[std::min<std::size_t>(level, levels_.size() - 1)];
    const Vec2d position{uv.x * image.size.x, (1 - uv.y) * image.size.y};
    const Neighbours x = neighbours(position.x, image.size.x, sampler.wrap_u, sampler.nearest);
    const Neighbours y = neighbours(position.y, image.size.y, sampler.wrap_v, sampler.nearest);
    const Float4 result = with_texels(image, [&](const auto& at) {
        const auto between = [](Float4 from, Float4 to, float fraction) { return from + fraction * (to - from); };
        const auto along = [&](int row) { return between(at(x.first, row), at(x.second, row), x.fraction); };
        return between(along(y.first), along(y.second), y.fraction) / full_scale;
    });
    return {xyz(result), result[3]};
}

}  // namespace mote
