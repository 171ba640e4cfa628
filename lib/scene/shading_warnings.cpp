#include "base/text.h"
#include "scene/scene_warnings.h"

namespace mote {
namespace {

/// The parts of a scene's document that may hold keys of shading: each look, volume and light.
std::vector<const Json*> shaded_parts(const Json& document) {
    std::vector<const Json*> parts;
    for (const char* section : {"objects", "systems", "volumes"}) {
        if (const Json* const things = document.find(section)) {
            for (const Json::Member& thing : things->members()) {
                parts.push_back(std::string_view(section) == "volumes" ? &thing.value : thing.value.find("look"));
            }
        }
    }
    if (const Json* const lights = document.find("lights")) {
        std::ranges::transform(lights->items(), std::back_inserter(parts), [](const Json& light) { return &light; });
    }
    std::erase(parts, nullptr);
    return parts;
}

}  // namespace

void warn_of_unused_shading(const Scene& scene, Report& report) {
    const bool is_physical = scene.output.shading == Shading::physical;
    const std::vector<std::string_view> unused =
        is_physical ? std::vector<std::string_view>{"bounce", "absorption"}
                    : std::vector<std::string_view>{"metallic",      "transmission", "clearcoat",     "normal_map",
                                                    "roughness_map", "metallic_map", "occlusion_map", "ground",
                                                    "shade",         "haze",         "illumination"};
    const Json* first = nullptr;
    std::set<std::string> found;
    for (const Json* part : shaded_parts(scene.document)) {
        for (const std::string_view key : unused) {
            if (const Json* const value = part->find(key)) {
                first = first != nullptr ? first : value;
                found.insert(fmt::format("\"{}\"", key));
            }
        }
    }
    if (first != nullptr) {
        report.warn(fmt::format(
            "{}: {} shading leaves out {}; {}", first->location.text(), is_physical ? "physical" : "simple",
            joined(std::vector(found.begin(), found.end()), ", "),
            is_physical ? R"(it works out multiple scattering itself, tinted by "color" and "extinction_color")"
                        : R"(set "output.shading" to "physical")"));
    }
}

}  // namespace mote
