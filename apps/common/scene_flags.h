#pragma once

#include "common/tool.h"
#include "scene/load_scene.h"
#include "shot/shot.h"

namespace mote {

constexpr Heading a_scene{"SCENE", "A scene; or a model, .vdb or particle file to show."};

/// The flags of every tool that takes a scene.
struct SceneFlags {
    Path input;
    std::optional<std::string> frames;
    std::vector<std::string> overrides;

    std::optional<std::string> effect;

    explicit SceneFlags(Tool& tool, const Heading& argument = a_scene);
    /// The scene of a file, or the `effect` of a model.
    Scene load_input(const Path& file, Showing showing, std::span<const std::string> assignments) const;
};

/// The flags of every tool that renders a scene.
struct RenderFlags : SceneFlags {
    std::optional<std::string> size;
    RenderOptions options;

    explicit RenderFlags(Tool& tool, const Heading& argument = a_scene);
    Scene load(const Path& file, Showing showing, std::span<const std::string> assignments) const;
};

/// Prints the name of the images on standard output.
void print_result(const Scene& scene, const RenderJob& job);

}  // namespace mote
