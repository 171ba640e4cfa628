#include "scene/versions.h"

#include "base/function_ref.h"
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

/// Calls `visit` for each value that a path leads to.
void visit_path(Json& value, std::span<const std::string_view> path, FunctionRef<void(Json&)> visit) {
    if (path.empty()) {
        visit(value);
    } else if (value.is(Json::Type::array) && path.front() == "*") {
        for (std::size_t index = 0; index < value.items().size(); ++index) {
            visit_path(value.item(index), path.subspan(1), visit);
        }
    } else if (value.is(Json::Type::object)) {
        for (const Json::Member& member : value.members()) {
            if (path.front() == "*" || path.front() == member.key) {
                visit_path(*value.find(member.key), path.subspan(1), visit);
            }
        }
    }
}

std::vector<std::string_view> steps_of(std::string_view path) {
    return path.empty() ? std::vector<std::string_view>{} : split(path, '.');
}

bool is_for(const VersionDefault& row, Json& object) {
    const Json* const type = object.find("type");
    bool is_given = false;
    visit_path(object, steps_of(row.given), [&](Json&) { is_given = true; });
    return is_given && (row.type.empty() || (type != nullptr && type->is(Json::Type::string) &&
                                             std::ranges::count(split(row.type, '|'), type->string()) > 0));
}

}  // namespace

std::span<const VersionDefault> version_defaults() {
    // Each row also needs a line in docs/scenes.md.
    constexpr std::string_view fluids = "fluid|fluid_2d|extruded";
    constexpr std::string_view fuel = "sources.*.fuel";
    // A flame is brightest in a sheet just within its front, where the last of the fuel meets the air.
    constexpr std::string_view flame_glow = R"({"by": "flame", "ramp": [[0.02, [0, 0, 0]], [0.06, [0.9, 0.1, 0.003]],
        [0.2, [2, 0.55, 0.045]], [0.34, [0.8, 0.25, 0.025]], [0.6, [0.2, 0.06, 0.008]], [1, [0.04, 0.012, 0.003]]]})";
    static constexpr std::array table{VersionDefault{2, "", "", "output.holdouts_in_plate", "true"},
                                      VersionDefault{2, "", "", "output.shading", R"("physical")"},
                                      VersionDefault{2, "objects.*.collide", "", "friction_model", R"("coulomb")"},
                                      VersionDefault{2, "lights.*", "ambient", "shadows", "true"},
                                      VersionDefault{2, "volumes.*", "", "velocity_blur", "1"},
                                      VersionDefault{2, "systems.*.emitters.*", "shape", "normals", "true"},
                                      VersionDefault{2, "systems.*.emitters.*", "shape", "on_surface", "true"},
                                      VersionDefault{2, "volumes.*", fluids, "advection", R"("reflection")"},
                                      VersionDefault{2, "volumes.*", "fluid", "sparse", "true"},
                                      VersionDefault{2, "volumes.*", fluids, "vorticity", "1.5"},

                                      VersionDefault{2, "volumes.*.sources.*", "object", "on_surface", "true"},
                                      VersionDefault{2, "volumes.*.sources.*", "", "density", "0", "fuel"},
                                      VersionDefault{2, "volumes.*.sources.*", "", "noise", "0.9", "fuel"},
                                      VersionDefault{2, "volumes.*", fluids, "combustion.model", R"("front")", fuel},
                                      VersionDefault{2, "volumes.*", fluids, "combustion.flame_temperature", "1", fuel},
                                      VersionDefault{2, "volumes.*", fluids, "combustion.rate", "1.6", fuel},
                                      VersionDefault{2, "volumes.*", fluids, "combustion.expansion", "0.15", fuel},
                                      VersionDefault{2, "volumes.*", fluids, "disturbance", "0.5", fuel},
                                      VersionDefault{2, "volumes.*", fluids, "shredding", "2", fuel},
                                      VersionDefault{2, "volumes.*", fluids, "buoyancy", "8", fuel},
                                      VersionDefault{2, "volumes.*", fluids, "cooling", "1.5", fuel},
                                      VersionDefault{2, "volumes.*", fluids, "dissipation", "0.8", fuel},
                                      VersionDefault{2, "volumes.*", fluids, "extinction", "8", fuel},
                                      VersionDefault{2, "volumes.*", fluids, "color", "[0.15, 0.15, 0.15]", fuel},
                                      VersionDefault{2, "volumes.*", fluids, "emission", "6", fuel},
                                      VersionDefault{2, "volumes.*", fluids, "glow", flame_glow, fuel},
                                      VersionDefault{2, "volumes.*", fluids, "sharp_glow", "true", fuel},
                                      VersionDefault{2, "output.atlas", "", "tight", "true"},
                                      VersionDefault{2, "output.atlas", "", "padding", "2"}};
    return table;
}

void apply_version_defaults(Json& scene, std::span<const VersionDefault> table) {
    const Json* const given = scene.find("version");
    const int version = given != nullptr ? codec::check_version(*given, scene_format_version) : 1;
    for (const VersionDefault& row : table) {
        if (version >= row.since) {
            visit_path(scene, steps_of(row.where), [&](Json& object) {
                if (is_for(row, object)) {
                    set_if_absent(object, split(row.key, '.'), row);
                }
            });
        }
    }
}

}  // namespace mote
