#pragma once

#include "config/animated.h"
#include "image/image.h"
#include "image/image_settings.h"
#include "os/report.h"

namespace mote {

struct FlipbookSettings {
    static constexpr Heading heading{"texture set", "One picture, or frames that play on each particle."};

    FileName file;
    Vec2i grid{1, 1};
    std::optional<int> count;
    RandomRange<float> rate{24};
    bool over_life = false;
    bool loop = true;
    bool shuffle = false;
    ImageSettings image;

    void declare(Parameters& parameters);
    void check(const Json& /*json*/) { image.open(file); }
};

/// The textures of all billboards, in one table of texels. Each frame is stretched to a square whose side is a power of
/// two, and is followed by its mipmaps down to one texel. Each level has a border of one empty texel.
class Flipbooks {
public:
    struct Book {
        std::int32_t first_texel = 0;
        int frames = 0;
        int side = 0;
        float aspect = 1;  ///< Width over height.
        float gain = 1;    ///< Multiplies the texels' colours, to restore values above 1.

        /// The index of the first texel of a frame's mip level.
        std::int32_t start_of(int frame, int level) const;
    };

    /// Linear and premultiplied, from 0 to 65535.
    using Texel = std::array<std::uint16_t, 4>;

    /// Reads a texture set's files, and appends its book.
    void add(const FlipbookSettings& settings, Report& report);

    const std::vector<Book>& books() const { return books_; }
    const std::vector<Texel>& texels() const { return texels_; }

private:
    /// Appends a frame and its mipmaps. Returns the frame's brightest colour component.
    float add_frame(Image square, Book& book);

    std::vector<Book> books_;
    std::vector<Texel> texels_;
};

}  // namespace mote
