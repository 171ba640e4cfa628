#include "io/models/model_messages.h"

#include <set>

#include "base/text.h"
#include "mesh/node_selection.h"

namespace mote {
namespace {

std::set<std::size_t> shown_primitives(const Model& model) {
    std::set<std::size_t> shown;
    for (const Node& node : model.nodes) {
        for (const Placement& placement : node.is_hidden ? std::span<const Placement>() : std::span(node.placements)) {
            shown.insert(placement.primitive);
        }
    }
    return shown;
}

}  // namespace

void report_complaint(const Path& model, const std::string& complaint, bool strict, Report& report) {
    if (strict) {
        naming_file(model, [&] { throw InputError("{}", complaint); });
    }
    report.warn(fmt::format("{}: {}", model.string(), complaint));
}

void report_colors(const Model& model, const Path& path, const ModelSettings& settings, Report& report) {
    for (const std::size_t index : shown_primitives(model)) {
        const Primitive& primitive = model.primitives[index];
        const Material& material = model.materials[primitive.part.material];
        material.for_each_map([&](const TextureMap& map) {
            if (map && !primitive.part.has_uv_set(map.uv_set)) {
                report_complaint(
                    path,
                    fmt::format("a texture of the material \"{}\" is left out, since a mesh has no UVs for it",
                                material.name),
                    settings.strict, report);
            }
        });
        if (settings.vertex_colors != VertexColors::automatic) {
            continue;
        }
        const std::vector<Rgba>& colors = primitive.part.colors;
        if (std::ranges::any_of(primitive.unused_colors, [](const Rgba& color) { return color != opaque_white; })) {
            report.remark(fmt::format(
                "{}: vertex colours beside a texture are not used; --vertex-colors multiply uses them", path.string()));
        } else if (material.color_map && !colors.empty() &&
                   std::ranges::all_of(colors, [](const Rgba& one) { return one.color == Vec3{}; })) {
            report.warn(
                fmt::format("{}: black vertex colours hide the texture of the material \"{}\"; if they are masks, give "
                            "--vertex-colors ignore",
                            path.string(), material.name));
        }
    }
}

void report_hidden(const Model& model, const Path& path, Report& report) {
    const std::vector<std::string> hidden = names_of_mesh_nodes(model, true);
    std::vector<std::string> shown = names_of_mesh_nodes(model, false);
    if (shown.empty() && !hidden.empty()) {
        throw InputError("{}: all its meshes are hidden; --include shows those that it names: {}", path.string(),
                         first_few(hidden));
    }
    if (!hidden.empty()) {
        report.remark(fmt::format("{}: hidden nodes, helpers and coarser levels of detail are left out: {}",
                                  path.string(), first_few(hidden)));
    }
    // Unreal's names for convex, box, capsule and sphere colliders.
    std::erase_if(shown, [](const std::string& name) {
        return std::ranges::none_of(std::array{"UCX_", "UBX_", "UCP_", "USP_"},
                                    [&](const char* prefix) { return name.starts_with(prefix); });
    });
    if (!shown.empty()) {
        report.warn(fmt::format("{}: these nodes are named like collision hulls, which --exclude '{}*' leaves out: {}",
                                path.string(), shown.front().substr(0, 4), first_few(shown)));
    }
}

}  // namespace mote
