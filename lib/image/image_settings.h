#pragma once

#include <array>

#include "config/codecs.h"

namespace mote {

enum class AlphaKind : std::uint8_t { automatic, straight, premultiplied, ignore };

constexpr std::array<std::string_view, 4> names_of(AlphaKind /*unused*/) {
    return {"auto", "straight", "premultiplied", "ignore"};
}

/// How to read an image or a movie.
struct ImageSettings {
    std::string layer;
    std::vector<std::string> channels;
    std::optional<Name> color_space;
    AlphaKind alpha = AlphaKind::automatic;

    // The rest are no keys.
    std::shared_ptr<const SharedSettings> scene = std::make_shared<SharedSettings>();
    /// Without this, whole numbers are sRGB and floats are linear, whatever the file says.
    bool honours_color_tags = true;
    /// Without this, the picture is the pixels as they are stored, whatever the file's windows and orientation.
    bool honours_layout = true;
    /// How much to read beyond the display window on each side, as a fraction of its width and height.
    Vec2d margin;
    /// If set, receives what the reader cannot honour.
    std::function<void(const std::string&)> complain;

    /// For comparing files, and for images that hold data.
    static ImageSettings as_stored() { return {.honours_color_tags = false, .honours_layout = false}; }

    void declare(Parameters& parameters);
    /// Call once the keys are read. `file` is the image's name.
    void open(const FileName& file);
};

}  // namespace mote
