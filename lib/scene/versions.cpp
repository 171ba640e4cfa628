#include "scene/versions.h"

#include "base/text.h"
#include "config/codecs.h"

namespace mote {
namespace {

void set_if_absent(Json& object, std::span<const std::string_view> key, const VersionDefault& row) {
    if (!object.is(Json::Type::object)) {
        return;  // The scene's reader reports it.
    }
    Json* member = object.find(key.front());
    if (member == nullptr) {
        SourceLocation location = object.location;
        location.path += fmt::format("{}{}", location.path.empty() ? "" : ".", key.front());
        member = &object.set(key.front(), parse_json(std::string(key.size() == 1 ? row.value : "{}"), location),
                             object.location);
    }
    if (key.size() > 1) {
        set_if_absent(*member, key.subspan(1), row);
    }
}

void apply_within(Json& value, std::span<const std::string_view> where, const VersionDefault& row) {
    if (where.empty()) {
        const Json* const type = value.find("type");
        if (row.type.empty() || (type != nullptr && type->is(Json::Type::string) && type->string() == row.type)) {
            set_if_absent(value, split(row.key, '.'), row);
        }
    } else if (value.is(Json::Type::array) && where.front() == "*") {
        for (std::size_t index = 0; index < value.items().size(); ++index) {
            apply_within(value.item(index), where.subspan(1), row);
        }
    } else if (value.is(Json::Type::object)) {
        for (const Json::Member& member : value.members()) {
            if (where.front() == "*" || where.front() == member.key) {
                apply_within(*value.find(member.key), where.subspan(1), row);
            }
        }
    }
}

}  // namespace

std::span<const VersionDefault> version_defaults() {
    // Each row also needs a line in docs/scenes.md.
    static constexpr std::array table{VersionDefault{2, "", "", "output.holdouts_in_plate", "true"},
                                      VersionDefault{2, "", "", "output.shading", R"("physical")"},
                                      VersionDefault{2, "objects.*.collide", "", "friction_model", R"("coulomb")"},
                                      VersionDefault{2, "lights.*", "ambient", "shadows", "true"},
                                      VersionDefault{2, "volumes.*", "", "velocity_blur", "1"},
                                      VersionDefault{2, "systems.*.emitters.*", "shape", "normals", "true"},
                                      VersionDefault{2, "systems.*.emitters.*", "shape", "on_surface", "true"}};
    return table;
}

void apply_version_defaults(Json& scene, std::span<const VersionDefault> table) {
    const Json* const given = scene.find("version");
    const int version = given != nullptr ? codec::check_version(*given, scene_format_version) : 1;
    for (const VersionDefault& row : table) {
        if (version >= row.since) {
            apply_within(scene, row.where.empty() ? std::vector<std::string_view>{} : split(row.where, '.'), row);
        }
    }
}

}  // namespace mote
