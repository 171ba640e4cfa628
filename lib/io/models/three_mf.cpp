// The 3D Manufacturing Format: its core, its materials extension, the production extension's split files, and slicers'
// projects.
#include "base/assert.h"
#include "base/text.h"
#include "io/models/formats.h"
#include "io/models/model_reader.h"
#include "io/models/three_mf_slicer.h"
#include "io/models/vertices.h"
#include "mesh/subtraction.h"

namespace mote {
namespace three_mf {
namespace {

constexpr std::size_t deepest_assembly = 64;
constexpr std::size_t max_nodes = 1'000'000;

double metres_per_unit(std::string_view unit) {
    const std::map<std::string_view, double> units{{"micron", 1e-6}, {"millimeter", 1e-3}, {"centimeter", 1e-2},
                                                   {"inch", 0.0254}, {"foot", 0.3048},     {"meter", 1}};
    if (!units.contains(unit)) {
        throw InputError("\"{}\" is not a unit of 3MF", unit);
    }
    return units.at(unit);
}

void require_known_extensions(pugi::xml_node model) {
    for (const std::string_view prefix : words(model.attribute("requiredextensions").value())) {
        const std::string_view uri = model.attribute(fmt::format("xmlns:{}", prefix).c_str()).value();
        if (!matches("*/material/*", uri) && !matches("*/production/*", uri) && !matches("*/slice/*", uri)) {
            throw InputError("the model needs the extension {}, which Mote does not support",
                             uri.empty() ? prefix : uri);
        }
    }
}

Affine transform_of(pugi::xml_node element) {
    if (!element.attribute("transform")) {
        return {};
    }
    const std::vector<double> m = numbers_in(element, "transform");
    if (m.size() != 12) {
        throw InputError("a transform has {} numbers, and needs 12", m.size());
    }
    return {{m[0], m[1], m[2]}, {m[3], m[4], m[5]}, {m[6], m[7], m[8]}, {m[9], m[10], m[11]}};
}

class ThreeMfReader {
public:
    ThreeMfReader(const Path& path, Assets& assets)
        : archive_(path), assets_(assets), project_(read_slicer_project(archive_, assets)) {}

    Model read() {
        std::string start = "/3D/3dmodel.model";
        const XmlFile relationships(archive_, "_rels/.rels");
        for (const pugi::xml_node link : children(relationships.root(), "Relationship")) {
            if (std::string_view(link.attribute("Type").value()).ends_with("/3dmodel")) {
                start = link.attribute("Target").value();
            }
        }
        const pugi::xml_node root = open(start).xml.root();
        model_.metres_per_unit = metres_per_unit(root.attribute("unit").as_string("millimeter"));
        model_.upright_from_file = upright_from(Axis::z);
        for (const pugi::xml_node item : children(child(root, "build"), "item")) {
            const auto found = project_.objects.find(index_in(item, "objectid"));
            object_ = found != project_.objects.end() ? found->second : SlicerObject{};
            SlicerPart whole = object_.whole;
            whole.role = item.attribute("printable").as_bool(true) ? Role::model : Role::helper;
            const std::size_t first = model_.nodes.size();
            add_placement(item, start, std::nullopt, whole, 0);
            cut_negative_parts(first);
        }
        return std::move(model_);
    }

private:
    struct ModelFile {
        XmlFile xml;
        std::map<std::uint32_t, PropertyGroup> groups;
        std::map<std::uint32_t, pugi::xml_node> objects;
        /// By object, filament and first triangle.
        std::map<std::tuple<std::uint32_t, std::size_t, std::size_t>, std::vector<Placement>> meshes;

        ModelFile(const ZipArchive& archive, const std::string& name, Assets& assets) : xml(archive, name) {
            require_known_extensions(xml.root());
            const pugi::xml_node resources = child(xml.root(), "resources");
            groups = read_property_groups(resources, archive, assets);
            for (const pugi::xml_node object : children(resources, "object")) {
                objects[index_in(object, "id")] = object;
            }
        }
    };

    ModelFile& open(const std::string& name) {
        return files_.try_emplace(name, archive_, percent_decoded(name), assets_).first->second;
    }

    /// What a part leaves open, it takes from what it belongs to.
    static SlicerPart within(SlicerPart part, const SlicerPart& owner) {
        part.role = owner.role == Role::model ? part.role : owner.role;
        part.filament = part.filament > 0 ? part.filament : owner.filament;
        return part;
    }

    /// `use` is a build item or a component.
    void add_placement(pugi::xml_node use, std::string file_name, std::optional<std::size_t> parent, SlicerPart part,
                       std::size_t depth) {
        for (const pugi::xml_attribute attribute : use.attributes()) {
            file_name = std::string_view(attribute.name()).ends_with(":path") ? attribute.value() : file_name;
        }
        ModelFile& file = open(file_name);
        const std::uint32_t id = index_in(use, "objectid");
        if (!file.objects.contains(id)) {
            throw InputError("{} has no object {}", file_name, id);
        }
        if (depth > deepest_assembly || model_.nodes.size() > max_nodes) {
            throw InputError("object {} holds itself, or too many others", id);
        }
        const pugi::xml_node object = file.objects[id];
        const bool is_stated = depth == 1 && object_.components.contains(id);
        part.role = part.role == Role::model && !is_stated && is_helper(object) ? Role::helper : part.role;
        const std::size_t node = model_.nodes.size();
        model_.nodes.push_back({.name = object.attribute("name").as_string(part.name.c_str()),
                                .parent = parent,
                                .matrix = transform_of(use)});
        if (depth > 0 || object_.volumes.empty()) {
            add_mesh(object, file, part, node);
        }
        for (const SlicerPart& volume : depth == 0 ? std::span(object_.volumes) : std::span<SlicerPart>()) {
            model_.nodes.push_back({.name = volume.name == model_.nodes[node].name ? "" : volume.name, .parent = node});
            add_mesh(object, file, within(volume, part), model_.nodes.size() - 1);
        }
        for (const pugi::xml_node component : children(child(object, "components"), "component")) {
            const auto stated = object_.components.find(index_in(component, "objectid"));
            add_placement(
                component, file_name, node,
                within(depth == 0 && stated != object_.components.end() ? stated->second : SlicerPart{}, part),
                depth + 1);
        }
    }

    void add_mesh(pugi::xml_node object, ModelFile& file, const SlicerPart& part, std::size_t node) {
        const auto [known, is_new] =
            file.meshes.try_emplace({index_in(object, "id"), part.filament, part.first_triangle});
        if (is_new) {
            known->second = read_mesh(object, file, part);
        }
        model_.nodes[node].placements = known->second;
        model_.nodes[node].is_hidden = part.role != Role::model;
        if (part.role == Role::negative) {
            negative_nodes_.push_back(node);
        }
    }

    /// Subtracts the negative parts of the item whose node is `item` from its other parts, in the item's own space.
    void cut_negative_parts(std::size_t item) {
        std::optional<Vec3d> origin;
        const auto take_parts = [&](std::size_t node, std::vector<Part>& parts) {
            Affine item_from_node;
            for (std::size_t at = node; at != item; at = model_.nodes[at].parent.value_or(item)) {
                item_from_node = model_.nodes[at].matrix.value_or(Affine{}) * item_from_node;
            }
            for (const Placement& placement : std::exchange(model_.nodes[node].placements, {})) {
                const Primitive& primitive = model_.primitives[placement.primitive];
                const Affine map = item_from_node * Affine::translation(primitive.origin);
                origin = origin.value_or(primitive.origin == Vec3d{} ? Vec3d{} : map.origin);
                parts.emplace_back(primitive.part).transform(Affine::translation(-*origin) * map);
            }
            return item_from_node;
        };
        Mesh negative;
        for (const std::size_t node : std::exchange(negative_nodes_, {})) {
            take_parts(node, negative.parts);
        }
        if (negative.parts.empty()) {
            return;
        }
        std::vector<Part> parts;
        std::vector<std::pair<std::size_t, Affine>> owners;
        for (std::size_t node = item; node < model_.nodes.size(); ++node) {
            if (!model_.nodes[node].is_hidden) {
                const Affine item_from_node = take_parts(node, parts);
                owners.resize(parts.size(), {node, item_from_node});
            }
        }
        const auto is_sound = [](const Part& part) { return std::ranges::all_of(part.positions, is_finite<float>); };
        if (!std::ranges::all_of(parts, is_sound) || !std::ranges::all_of(negative.parts, is_sound)) {
            throw InputError("its transforms give a vertex a position that is not finite");
        }
        subtract(parts, negative.corners());
        for (std::size_t index = 0; index < parts.size(); ++index) {
            const auto& [owner, item_from_owner] = owners[index];
            model_.nodes.push_back(
                {.parent = owner, .matrix = item_from_owner.inverse(), .placements = {{model_.primitives.size()}}});
            model_.primitives.push_back({.part = std::move(parts[index]), .origin = origin.value_or(Vec3d{})});
        }
    }

    /// One primitive for each material. Corners are not shared, since each triangle colours its own.
    std::vector<Placement> read_mesh(pugi::xml_node object, const ModelFile& file, const SlicerPart& part) {
        const pugi::xml_node mesh = child(object, "mesh");
        if (child(mesh, "beamlattice")) {
            assets_.complain("its beam lattice is left out");
        }
        if (std::ranges::any_of(object.attributes(), [](pugi::xml_attribute one) {
                return std::string_view(one.name()).ends_with("slicestackid");
            })) {
            assets_.complain("its slice stack is left out, and only the mesh that stands in for it is read");
        }
        FilePositions positions;
        for (const pugi::xml_node vertex : children(child(mesh, "vertices"), "vertex")) {
            const auto coordinate = [&](const char* axis) { return Decimal::of(numbers_in(vertex, axis)[0]); };
            positions.add(coordinate("x"), coordinate("y"), coordinate("z"));
        }
        positions.take_off_origin();
        const PropertyGroup plain{{.color = plain_grey}, {opaque_white}};
        std::map<std::pair<const PropertyGroup*, std::uint32_t>, std::size_t> primitives;
        std::vector<Placement> placements;
        std::map<std::size_t, std::size_t> painted;
        const std::vector<pugi::xml_node> triangles = children(child(mesh, "triangles"), "triangle");
        for (std::size_t number = part.first_triangle; number < triangles.size() && number <= part.last_triangle;
             ++number) {
            const pugi::xml_node triangle = triangles[number];
            const bool has_own = triangle.attribute("p1");
            const pugi::xml_node owner = has_own && triangle.attribute("pid") ? triangle : object;
            const auto found = owner.attribute("pid") ? file.groups.find(index_in(owner, "pid")) : file.groups.end();
            const PropertyGroup& group = found != file.groups.end() ? found->second : plain;
            const Corners corners = corners_of(triangle, positions.local());
            std::vector<PaintedPiece> pieces = painted_pieces(triangle, corners);
            if (pieces.empty() && &group == &plain && !project_.filaments.empty()) {
                pieces.push_back({corners});
            }
            for (const PaintedPiece& piece : pieces) {
                const std::size_t filament =
                    piece.filament > 0 ? piece.filament : std::max<std::size_t>(part.filament, 1);
                const auto [entry, is_new] = painted.try_emplace(filament, model_.primitives.size());
                if (is_new) {
                    placements.push_back(add_primitive(filament_material(filament), positions.origin()));
                }
                add_corners(piece.corners, model_.primitives[entry->second].part);
            }
            if (!pieces.empty()) {
                continue;
            }
            const std::uint32_t first = &group == &plain ? 0
                                        : has_own        ? index_in(triangle, "p1")
                                                         : object.attribute("pindex").as_uint();
            const auto [entry, is_new] =
                primitives.try_emplace({&group, group.names.empty() ? 0 : first}, model_.primitives.size());
            if (is_new) {
                placements.push_back(add_primitive(group.material, positions.origin()));
                model_.materials.back().name = first < group.names.size() ? group.names[first] : "";
            }
            add_triangle(triangle, corners, group, first, has_own && &group != &plain,
                         model_.primitives[entry->second].part);
        }
        return placements;
    }

    Placement add_primitive(Material material, Vec3d origin) {
        model_.primitives.push_back({.part = {model_.materials.size()}, .origin = origin});
        model_.materials.push_back(std::move(material));
        return {model_.primitives.size() - 1};
    }

    Material filament_material(std::size_t filament) const {
        if (filament > project_.filaments.size()) {
            assets_.complain(
                fmt::format("the file states no colour for filament {}, whose paint is left out", filament));
        }
        return {fmt::format("filament {}", filament),
                filament <= project_.filaments.size() ? project_.filaments[filament - 1] : plain_grey};
    }

    static Corners corners_of(pugi::xml_node triangle, const std::vector<Vec3>& vertices) {
        const auto corner = [&](const char* name) {
            if (index_in(triangle, name) >= vertices.size()) {
                throw InputError("the triangle at byte {} has a vertex that does not exist", triangle.offset_debug());
            }
            return vertices[index_in(triangle, name)];
        };
        return {corner("v1"), corner("v2"), corner("v3")};
    }

    static void add_corners(const Corners& corners, Part& part) {
        const auto start = static_cast<std::uint32_t>(part.positions.size());
        part.triangles.push_back({start, start + 1, start + 2});
        part.positions.insert(part.positions.end(), corners.begin(), corners.end());
    }

    static void add_triangle(pugi::xml_node triangle, const Corners& corners, const PropertyGroup& group,
                             std::uint32_t first_property, bool may_vary, Part& part) {
        add_corners(corners, part);
        part.uv_sets.resize(group.uv_sets.size());
        for (const char* name : {"p1", "p2", "p3"}) {
            const std::uint32_t property =
                may_vary && triangle.attribute(name) ? index_in(triangle, name) : first_property;
            if (property >= group.colors.size()) {
                throw InputError("the triangle at byte {} has a property that does not exist", triangle.offset_debug());
            }
            part.colors.push_back(group.colors[property]);
            for (std::size_t set = 0; set < group.uv_sets.size(); ++set) {
                MOTE_ASSERT(group.uv_sets[set].size() == group.colors.size());
                part.uv_sets[set].push_back(group.uv_sets[set][property]);
            }
        }
    }

    ZipArchive archive_;
    Assets& assets_;
    SlicerProject project_;
    SlicerObject object_;                      ///< The slicer's settings for the item that is being read.
    std::vector<std::size_t> negative_nodes_;  ///< Of that item.
    std::map<std::string, ModelFile> files_;
    Model model_;
};

}  // namespace
}  // namespace three_mf

Model read_3mf(const Path& path, Assets& assets) {
    return three_mf::ThreeMfReader(path, assets).read();
}

}  // namespace mote
