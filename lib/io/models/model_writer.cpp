#include "io/models/model_writer.h"

#include <bit>

#include "base/text.h"
#include "config/json.h"
#include "io/models/gltf_document.h"
#include "math/math.h"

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
                if (!whole.velocities.empty()) {
                    part.velocities.push_back(whole.velocities[vertex]);
                }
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

/// The numbers of a material's surface. No maps are written, so each map counts as its mean.
struct SurfaceNumbers {
    explicit SurfaceNumbers(const Material& material)
        : metallic(mean_of(material.surface.metallic)),
          roughness(mean_of(material.surface.roughness)),
          transmission(mean_of(material.surface.transmission)),
          ior(material.surface.ior) {}

    static Rgba mean_of(const TextureMap& map) {
        return map ? map.texture->sample({}, {}, std::numeric_limits<int>::max()) : opaque_white;
    }
    static float mean_of(const MappedNumber& number) { return number.at(mean_of(number.map)); }

    bool has_own_roughness() const { return roughness != SurfaceTerms{}.roughness.value; }
    bool has_own_ior() const { return ior != SurfaceTerms{}.ior; }

    float metallic;
    float roughness;
    float transmission;
    float ior;
};

Json gltf_material(const std::string& name, const Material& material) {
    const SurfaceNumbers numbers(material);
    const auto one = [](const char* key, float value) { return Json::object({{key, value}}); };
    Json extensions = Json::object();
    if (numbers.transmission > 0) {
        extensions.set("KHR_materials_transmission", one("transmissionFactor", numbers.transmission));
    }
    if (numbers.transmission > 0 && !material.surface.is_thin) {
        Json& volume = extensions.set("KHR_materials_volume", one("thicknessFactor", 1));
        if (const Vec3 absorption = material.surface.absorption; largest(absorption) > 0) {
            const Vec3 depths = absorption / largest(absorption);
            volume.set("attenuationDistance", 1 / largest(absorption));
            volume.set("attenuationColor",
                       Vec3{exponential(-depths.x), exponential(-depths.y), exponential(-depths.z)});
        }
    }
    if (numbers.has_own_ior()) {
        extensions.set("KHR_materials_ior", one("ior", numbers.ior));
    }
    Json json =
        Json::object({{"name", name},
                      {"doubleSided", true},
                      {"pbrMetallicRoughness",
                       Json::object({{"metallicFactor", numbers.metallic},
                                     {"roughnessFactor", numbers.has_own_roughness() ? numbers.roughness : 0.6F}})}});
    if (!extensions.members().empty()) {
        json.set("extensions", extensions);
    }
    return json;
}

/// Empty for a surface that has the defaults.
std::string mtl_surface(const Material& material) {
    const SurfaceNumbers numbers(material);
    std::string text = numbers.metallic > 0 ? fmt::format("Pm {}\n", numbers.metallic) : "";
    text += numbers.has_own_roughness() ? fmt::format("Pr {}\n", numbers.roughness) : "";
    text += numbers.has_own_ior() || numbers.transmission > 0 ? fmt::format("Ni {}\n", numbers.ior) : "";
    text += numbers.transmission > 0 ? "illum 7\n" : "";
    // With `d 0`, programs that know no glass would show nothing.
    text += numbers.transmission > 0 && numbers.transmission < 1 ? fmt::format("d {}\n", 1 - numbers.transmission) : "";
    return text;
}

template <class T>
std::string_view bytes_of(const std::vector<T>& values) {
    static_assert(std::endian::native == std::endian::little);
    return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)};
}

/// The document, but for its list of buffers. `data` gains the one buffer's bytes.
Json gltf_of(const Mesh& mesh, const CameraKeys& camera, std::string& data) {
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
        if (!part.velocities.empty()) {
            primitives.item(materials.items().size())
                .find("attributes")
                ->set("_VELOCITY", add(bytes_of(part.velocities), floats, "VEC3", count));
        }
        materials.push(gltf_material(name_of(mesh, part), mesh.materials[part.material]));
    }
    Json document = Json::object({{"asset", Json::object({{"version", "2.0"}, {"generator", "Mote"}})},
                                  {"scene", 0},
                                  {"scenes", Json::array({Json::object({{"nodes", Json::array()}})})},
                                  {"nodes", Json::array()}});
    if (!mesh.parts.empty()) {
        document.find("scenes")->item(0).find("nodes")->push(0);
        document.find("nodes")->push(Json::object({{"mesh", 0}}));
        document.set("meshes", Json::array({Json::object({{"primitives", primitives}})}));
        document.set("materials", materials);
    }
    const auto store = [&](const std::vector<float>& values, const char* type) {
        const std::size_t width = type[0] == 'V' ? type[3] - '0' : 1;
        const std::size_t number = add(bytes_of(values), floats, type, values.size() / width);
        if (width == 1) {
            accessors.item(number).set("min", Json::array({double{std::ranges::min(values)}}));
            accessors.item(number).set("max", Json::array({double{std::ranges::max(values)}}));
        }
        return number;
    };
    if (!camera.frames.empty()) {
        add_gltf_camera(camera, store, document);
    }
    for (const char* name : {"KHR_materials_ior", "KHR_materials_transmission", "KHR_materials_volume"}) {
        if (std::ranges::any_of(materials.items(),
                                [&](const Json& one) { return gltf::extension(one, name) != nullptr; })) {
            Json* const used = document.find("extensionsUsed");
            (used != nullptr ? *used : document.set("extensionsUsed", Json::array())).push(name);
        }
    }
    if (!data.empty()) {
        document.set("accessors", accessors);
        document.set("bufferViews", views);
    }
    return document;
}

void write_gltf(const Mesh& mesh, const CameraKeys& camera, const Path& path) {
    constexpr std::size_t max_bytes = 4'000'000'000;
    std::string data;
    Json document = gltf_of(mesh, camera, data);
    if (data.size() > max_bytes) {
        throw InputError("{}: the model is over 4 GB, which glTF cannot hold", path.string());
    }
    const bool is_text = extension_of(path) == ".gltf";
    if (!data.empty()) {
        Json& buffer = document.set("buffers", Json::array()).push(Json::object({{"byteLength", data.size()}}));
        if (is_text) {
            buffer.set("uri", "data:application/octet-stream;base64," + to_base64(data));
        }
    }
    if (is_text) {
        write_file(path, to_pretty_text(document));
        return;
    }
    std::string text = to_text(document);
    text.resize((text.size() + 3) / 4 * 4, ' ');
    const auto number = [](std::size_t value) {
        return std::string(bytes_of(std::vector{static_cast<std::uint32_t>(value)}));
    };
    const std::string data_header = data.empty() ? "" : number(data.size()) + std::string("BIN\0", 4);
    write_file(path, "glTF" + number(2) + number(20 + text.size() + data_header.size() + data.size()) +
                         number(text.size()) + "JSON" + text + data_header + data);
}

void write_obj(const Mesh& mesh, const Path& path) {
    const Path library = Path(path).replace_extension(".mtl");
    std::string text = fmt::format("mtllib {}\n", library.filename().string());
    std::string materials;
    std::size_t first = 1;
    bool has_surfaces = false;
    for (const Part& part : mesh.parts) {
        text += fmt::format("o {0}\nusemtl {0}\n", name_of(mesh, part));
        const std::string surface = mtl_surface(mesh.materials[part.material]);
        has_surfaces = has_surfaces || !surface.empty();
        materials += fmt::format("newmtl {}\nKd 1 1 1\n{}", name_of(mesh, part), surface);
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
    // The first line tells the output guard that these numbers are not a user's.
    write_file(library, (has_surfaces ? "# Written by Mote\n" : "") + materials);
    write_file(path, text);
}

}  // namespace

void require_model_format(const Path& path) {
    if (const std::string extension = extension_of(path);
        extension != ".glb" && extension != ".gltf" && extension != ".obj" && extension != ".chan") {
        throw InputError("{}: models are written as .glb, .gltf or .obj, and a camera alone as .chan", path.string());
    }
}

void write_model(const Mesh& mesh, const Path& path, const CameraKeys& camera, bool may_be_empty) {
    require_model_format(path);
    if (extension_of(path) == ".chan") {
        write_file(path, naming_file(path, [&] { return encode_chan(camera); }));
        return;
    }
    Mesh trimmed{mesh.materials};
    for (const Part& part : mesh.parts) {
        trimmed.parts.push_back(trimmed_part(part, mesh.materials[part.material]));
    }
    std::erase_if(trimmed.parts, [](const Part& part) { return part.triangles.empty(); });
    if (trimmed.parts.empty() && camera.frames.empty() && !may_be_empty) {
        throw InputError("{}: there is no triangle to write", path.string());
    }
    extension_of(path) == ".obj" ? write_obj(trimmed, path) : write_gltf(trimmed, camera, path);
}

}  // namespace mote
