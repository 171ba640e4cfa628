#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "base/function_ref.h"
#include "image/byte_image.h"
#include "math/color.h"

namespace mote {

struct ImageSettings;
struct RowSink;

enum class Wrap : std::uint8_t { repeat, clamp, mirror };

struct Sampler {
    Wrap wrap_u = Wrap::repeat;
    Wrap wrap_v = Wrap::repeat;
    bool nearest = false;  ///< Nearest-neighbour filtering in place of bilinear.
};

/// An image for colouring surfaces: linear, not premultiplied, 0 to 1 in 16 bits, with mipmaps.
/// (0, 0) is its lower left corner and (1, 1) its upper right.
class Texture {
public:
    /// `pixels` run from the top row down.
    Texture(Vec2i size, const std::vector<Rgba>& pixels);
    /// From the bytes of an image file. `name` is for messages.
    static Texture decode(std::string_view bytes, const std::string& name);
    static Texture decode(std::string_view bytes, const std::string& name, const ImageSettings& settings);
    /// From the rows that `decode` gives its sink.
    static Texture from_rows(FunctionRef<void(const RowSink&)> decode);

    Vec2i size() const { return levels_.front().size; }
    bool is_opaque() const { return opaque_; }

    /// Samples one mipmap level. A texel of level n is the mean of 2^n by 2^n of the image's own.
    Rgba sample(Vec2d uv, const Sampler& sampler, int level = 0) const;

private:
    using Texel = std::array<std::uint16_t, 4>;

    struct Level {
        Vec2i size;
        std::vector<Texel> texels;  ///< The first level has none if `bytes_` holds it.
    };

    Texture() = default;
    void append(Rgba pixel);
    void adopt_bytes();
    void build_pyramid();
    /// Returns `use(texel_at)`, where `texel_at(x, y)` gives a texel of that level, from 0 to 65535.
    template <class Use>
    auto with_texels(const Level& level, const Use& use) const;

    ByteImage bytes_;  ///< Its `linear` values are rounded as texels are.
    std::vector<Level> levels_;
    bool opaque_ = true;
};

}  // namespace mote
