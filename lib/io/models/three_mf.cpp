// The 3D Manufacturing Format: its core, its materials extension, and the production extension's split files.
#include "base/assert.h"
#include "base/text.h"
#include "io/models/formats.h"
#include "io/models/model_reader.h"
#include "io/models/three_mf_properties.h"

namespace mote {
namespace three_mf {
namespace {

constexpr std::size_t deepest_assembly = 64;
constexpr std::size_t max_nodes = 1'000'000;

/// One XML file within the archive.
class XmlFile {
public:
    XmlFile(const ZipArchive& archive, const std::string& name) {
        const std::optional<std::string> bytes = archive.read(name);
        if (!bytes) {
            throw InputError("the archive has no {}", name);
        }
        if (const pugi::xml_parse_result result = document_.load_buffer(bytes->data(), bytes->size()); !result) {
            throw InputError("{}, at byte {}: {}", name, result.offset, result.description());
        }
    }

    pugi::xml_node root() const { return document_.document_element(); }

private:
    pugi::xml_document document_;
};

pugi::xml_node child(pugi::xml_node parent, std::string_view name) {
    const std::vector<pugi::xml_node> found = children(parent, name);
    return found.empty() ? pugi::xml_node{} : found.front();
}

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
        if (!matches("*/material/*", uri) && !matches("*/production/*", uri)) {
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
    ThreeMfReader(const Path& path, Assets& assets) : archive_(path), assets_(assets) {}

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
            add_placement(item, start, std::nullopt, 0);
        }
        return std::move(model_);
    }

private:
    struct ModelFile {
        XmlFile xml;
        std::map<std::uint32_t, PropertyGroup> groups;
        std::map<std::uint32_t, pugi::xml_node> objects;
        std::map<std::uint32_t, std::vector<Placement>> meshes;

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

    /// `use` is a build item or a component.
    void add_placement(pugi::xml_node use, std::string file_name, std::optional<std::size_t> parent,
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
        if (!file.meshes.contains(id)) {
            file.meshes[id] = read_mesh(object, file);
        }
        const std::size_t node = model_.nodes.size();
        model_.nodes.push_back({.name = object.attribute("name").value(),
                                .parent = parent,
                                .matrix = transform_of(use),
                                .placements = file.meshes[id]});
        for (const pugi::xml_node component : children(child(object, "components"), "component")) {
            add_placement(component, file_name, node, depth + 1);
        }
    }

    /// One primitive for each material. Corners are not shared, since each triangle colours its own.
    std::vector<Placement> read_mesh(pugi::xml_node object, const ModelFile& file) {
        const pugi::xml_node mesh = child(object, "mesh");
        if (child(mesh, "beamlattice")) {
            assets_.complain("its beam lattice is left out");
        }
        std::vector<Vec3> vertices;
        for (const pugi::xml_node vertex : children(child(mesh, "vertices"), "vertex")) {
            vertices.push_back(
                Vec3d{numbers_in(vertex, "x")[0], numbers_in(vertex, "y")[0], numbers_in(vertex, "z")[0]}.as<float>());
        }
        const PropertyGroup plain{{.color = plain_grey}, {opaque_white}};
        std::map<std::pair<const PropertyGroup*, std::uint32_t>, std::size_t> primitives;
        std::vector<Placement> placements;
        for (const pugi::xml_node triangle : children(child(mesh, "triangles"), "triangle")) {
            const bool has_own = triangle.attribute("p1");
            const pugi::xml_node owner = has_own && triangle.attribute("pid") ? triangle : object;
            const auto found = owner.attribute("pid") ? file.groups.find(index_in(owner, "pid")) : file.groups.end();
            const PropertyGroup& group = found != file.groups.end() ? found->second : plain;
            const std::uint32_t first = &group == &plain ? 0
                                        : has_own        ? index_in(triangle, "p1")
                                                         : object.attribute("pindex").as_uint();
            const auto [entry, is_new] =
                primitives.try_emplace({&group, group.names.empty() ? 0 : first}, model_.primitives.size());
            if (is_new) {
                placements.push_back({entry->second});
                model_.primitives.push_back({{.material = model_.materials.size()}});
                model_.materials.push_back(group.material);
                model_.materials.back().name = first < group.names.size() ? group.names[first] : "";
            }
            add_triangle(triangle, vertices, group, first, has_own && &group != &plain,
                         model_.primitives[entry->second].part);
        }
        return placements;
    }

    static void add_triangle(pugi::xml_node triangle, const std::vector<Vec3>& vertices, const PropertyGroup& group,
                             std::uint32_t first_property, bool may_vary, Part& part) {
        const auto start = static_cast<std::uint32_t>(part.positions.size());
        part.triangles.push_back({start, start + 1, start + 2});
        part.uv_sets.resize(group.uv_sets.size());
        for (const auto& [vertex_name, property_name] : {std::pair("v1", "p1"), {"v2", "p2"}, {"v3", "p3"}}) {
            const std::uint32_t vertex = index_in(triangle, vertex_name);
            const std::uint32_t property =
                may_vary && triangle.attribute(property_name) ? index_in(triangle, property_name) : first_property;
            if (vertex >= vertices.size() || property >= group.colors.size()) {
                throw InputError("the triangle at byte {} has a vertex or property that does not exist",
                                 triangle.offset_debug());
            }
            part.positions.push_back(vertices[vertex]);
            part.colors.push_back(group.colors[property]);
            for (std::size_t set = 0; set < group.uv_sets.size(); ++set) {
                MOTE_ASSERT(group.uv_sets[set].size() == group.colors.size());
                part.uv_sets[set].push_back(group.uv_sets[set][property]);
            }
        }
    }

    ZipArchive archive_;
    Assets& assets_;
    std::map<std::string, ModelFile> files_;
    Model model_;
};

}  // namespace
}  // namespace three_mf

Model read_3mf(const Path& path, Assets& assets) {
    return three_mf::ThreeMfReader(path, assets).read();
}

}  // namespace mote
