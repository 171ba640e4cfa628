// Scene versions. They differ in defaults and in nothing else, so an old scene keeps its pictures.
#pragma once

#include <span>

#include "config/json.h"

namespace mote {

constexpr int scene_format_version = 2;

/// A default that a later version changed. It is an ordinary key, so a scene of any version can also set it.
struct VersionDefault {
    int since = 0;  ///< The first version with this default.
    /// The objects that get the key, if the scene has them: `objects.*.collide`, or empty for the scene itself. `*` is
    /// each member of an object or item of a list.
    std::string_view where;
    std::string_view type;  ///< If it is not empty, only objects of this `type`, or of these between bars, get the key.
    std::string_view key;   ///< With dots, the objects on the way are made as needed: `output.shading`.
    std::string_view value;  ///< JSON.
    std::string_view given;  ///< If it is not empty, only objects that have this path get the key: `sources.*.fuel`.
};

/// The one table of all that differs between versions.
std::span<const VersionDefault> version_defaults();

/// Gives a scene's document each key of the table that its version calls for and that it does not set itself. From
/// there on nothing need know the version, and cache keys take the defaults in like any other key.
void apply_version_defaults(Json& scene, std::span<const VersionDefault> table = version_defaults());

}  // namespace mote
