#pragma once

#include "common/scene_flags.h"

namespace mote {

/// The flags for looking at a shot while it is being made.
struct PreviewFlags : RenderFlags {
    bool is_draft = false;
    bool shows_guides = false;
    bool watches = false;
    std::optional<std::string> sheet;

    explicit PreviewFlags(Tool& tool);

    /// The scene as these flags change it, and the frames of it to draw.
    std::pair<Scene, std::vector<int>> load_shot(const Path& file, Showing showing,
                                                 std::span<const std::string> assignments) const;
    /// Whether a browser shows images of that name.
    static bool suits_page(const Path& image);
};

}  // namespace mote
