#include "io/models/model_writer.h"

#include <bit>

#include "base/text.h"
#include "config/json.h"

namespace mote {
namespace {

/// A copy with only the triangles that have an area, and the vertices that those use.
Part trimmed_part(const Part& given, const Material& material) {
    constexpr std::uint32_t unused = std::numeric_limits<std::uint32_t>::max();
    const Part whole = with_vertex_looks(given, material);
    Part part{.material = whole.material};
    std::vector<std::uint32_t> numbers(whole.positions.size(), unused);
    for (Triangle triangle : whole.triangles) {
        const auto [a, b, c] = whole.corners(triangle);
        if (cross((b - a).as<double>(), (c - a).as<double>()) == Vec3d{}) {
            continue;
        }
        for (std::uint32_t& vertex : triangle) {
            if (numbers[vertex] == unused) {
                numbers[vertex] = part.positions.size();
                part.positions.push_back(whole.positions[vertex]);
                part.normals.push_back(whole.normals[vertex] == Vec3{} ? Vec3{0, 1, 0}
                                                                       : normalized(whole.normals[vertex]));
                part.colors.push_back({min(max(whole.colors[vertex].color, Vec3{}), Vec3::all(1)), 1});
            }
            vertex = numbers[vertex];
        }
        part.triangles.push_back(triangle);
    }
    return part;
}

std::string name_of(const Mesh& mesh, const Part& part) {
    std::string name = mesh.materials[part.material].name;
    std::ranges::replace_if(name, [](unsigned char letter) { return letter <= ' ' || letter == '#'; }, '_');
    return fmt::format("{}.{}", name.empty() ? "material" : name, part.material);
}

template <class T>
std::string_view bytes_of(const std::vector<T>& values) {
    static_assert(std::endian::native == std::endian::little);
    return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

/// The document, but for its list of buffers. `data` gains the one buffer's bytes.
Json gltf_of(const Mesh& mesh, std::string& data) {
    constexpr int floats = 5126;
    constexpr int whole_numbers = 5125;
    Json views = Json::array();
    Json accessors = Json::array();
    const auto add = [&](std::string_view bytes, int component, const char* type, std::size_t count) {
        accessors.push(Json::object(
            {{"bufferView", views.items().size()}, {"componentType", component}, {"type", type}, {"count", count}}));
        views.push(Json::object({{"buffer", 0}, {"byteOffset", data.size()}, {"byteLength", bytes.size()}}));
        data += bytes;
        return accessors.items().size() - 1;
    };
    Json primitives = Json::array();
    Json materials = Json::array();
    for (const Part& part : mesh.parts) {
        const std::size_t count = part.positions.size();
        const std::size_t positions = add(bytes_of(part.positions), floats, "VEC3", count);
        const Box bounds = Mesh{{}, {part}}.bounds();
        accessors.item(positions).set("min", bounds.low.as<double>());
        accessors.item(positions).set("max", bounds.high.as<double>());
        primitives.push(Json::object(
            {{"attributes", Json::object({{"POSITION", positions},
                                          {"NORMAL", add(bytes_of(part.normals), floats, "VEC3", count)},
                                          {"COLOR_0", add(bytes_of(part.colors), floats, "VEC4", count)}})},
             {"indices", add(bytes_of(part.triangles), whole_numbers, "SCALAR", 3 * part.triangles.size())},
             {"material", materials.items().size()}}));
        materials.push(
            Json::object({{"name", name_of(mesh, part)},
                          {"doubleSided", true},
                          {"pbrMetallicRoughness", Json::object({{"metallicFactor", 0}, {"roughnessFactor", 0.6}})}}));
    }
    return Json::object({{"asset", Json::object({{"version", "2.0"}, {"generator", "Mote"}})},
                         {"scene", 0},
                         {"scenes", Json::array({Json::object({{"nodes", Json::array({0})}})})},
                         {"nodes", Json::array({Json::object({{"mesh", 0}})})},
                         {"meshes", Json::array({Json::object({{"primitives", primitives}})})},
                         {"materials", materials},
                         {"accessors", accessors},
                         {"bufferViews", views}});
}

void write_gltf(const Mesh& mesh, const Path& path) {
    constexpr std::size_t max_bytes = 4'000'000'000;
    std::string data;
    Json document = gltf_of(mesh, data);
    if (data.size() > max_bytes) {
        throw InputError("{}: the model is over 4 GB, which glTF cannot hold", path.string());
    }
    Json& buffer = document.set("buffers", Json::array()).push(Json::object({{"byteLength", data.size()}}));
    if (extension_of(path) == ".gltf") {
        buffer.set("uri", "data:application/octet-stream;base64," + to_base64(data));
        write_file(path, to_pretty_text(document));
        return;
    }
    std::string text = to_text(document);
    text.resize((text.size() + 3) / 4 * 4, ' ');
    const auto number = [](std::size_t value) {
        return std::string(bytes_of(std::vector{static_cast<std::uint32_t>(value)}));
    };
    write_file(path, "glTF" + number(2) + number(28 + text.size() + data.size()) + number(text.size()) + "JSON" + text +
                         number(data.size()) + std::string("BIN\0", 4) + data);
}

void write_obj(const Mesh& mesh, const Path& path) {
    const Path library = Path(path).replace_extension(".mtl");
    std::string text = fmt::format("mtllib {}\n", library.filename().string());
    std::string materials;
    std::size_t first = 1;
    for (const Part& part : mesh.parts) {
        text += fmt::format("o {0}\nusemtl {0}\n", name_of(mesh, part));
        materials += fmt::format("newmtl {}\nKd 1 1 1\n", name_of(mesh, part));
        for (std::size_t vertex = 0; vertex < part.positions.size(); ++vertex) {
            const auto [x, y, z] = part.positions[vertex];
            const Vec3 color = srgb_from_linear(part.colors[vertex].color);
            const Vec3 normal = part.normals[vertex];
            text += fmt::format("v {} {} {} {:.3f} {:.3f} {:.3f}\nvn {:.4f} {:.4f} {:.4f}\n", x, y, z, color.x, color.y,
                                color.z, normal.x, normal.y, normal.z);
        }
        for (const auto [a, b, c] : part.triangles) {
            text += fmt::format("f {0}//{0} {1}//{1} {2}//{2}\n", first + a, first + b, first + c);
        }
        first += part.positions.size();
    }
    write_file(library, materials);
    write_file(path, text);
}

}  // namespace

void require_model_format(const Path& path) {
    if (const std::string extension = extension_of(path);
        extension != ".glb" && extension != ".gltf" && extension != ".obj") {
        throw InputError("{}: models are written as .glb, .gltf or .obj", path.string());
    }
}

void write_model(const Mesh& mesh, const Path& path) {
    require_model_format(path);
    Mesh trimmed{mesh.materials};
    for (const Part& part : mesh.parts) {
        trimmed.parts.push_back(trimmed_part(part, mesh.materials[part.material]));
    }
    std::erase_if(trimmed.parts, [](const Part& part) { return part.triangles.empty(); });
    if (trimmed.parts.empty()) {
        throw InputError("{}: there is no triangle to write", path.string());
    }
    (extension_of(path) == ".obj" ? write_obj : write_gltf)(trimmed, path);
}

}  // namespace mote
