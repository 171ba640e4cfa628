#pragma once

#include "config/animated.h"
#include "image/image.h"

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

    void declare(Parameters& parameters);
};

/// The pictures of all billboards, in one table. Each frame is stretched to a square whose side is a power of two,
/// and is followed by halved copies down to one texel. Each of those has a border of one empty texel.
class Flipbooks {
public:
    struct Book {
        std::int32_t first_texel = 0;
        int frames = 0;
        int side = 0;
        float aspect = 1;  ///< Width over height.
        float gain = 1;    ///< Factor on its colours.

        std::int32_t start_of(int frame, int level) const;
    };

    /// Linear and premultiplied, from 0 to 65535.
    using Texel = std::array<std::uint16_t, 4>;

    /// Reads its files.
    void add(const FlipbookSettings& settings);

    const std::vector<Book>& books() const { return books_; }
    const std::vector<Texel>& texels() const { return texels_; }

private:
    /// Returns the brightest value in it.
    float add_frame(Image square, Book& book);

    std::vector<Book> books_;
    std::vector<Texel> texels_;
};

}  // namespace mote
