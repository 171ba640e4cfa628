// Reads the vertex element of a PLY file into particle attributes.
#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/text.h"
#include "io/particles/ply.h"
#include "io/particles/ply_file.h"
#include "io/particles/splats.h"
#include "math/color.h"
#include "os/parallel.h"

namespace mote {
namespace {

/// Where one property's values go.
struct Destination {
    float* floats = nullptr;
    std::uint32_t* ids = nullptr;
    float full_scale = 1;
    bool is_srgb = false;
    std::int32_t* integers = nullptr;

    void store(std::size_t index, double value) const {
        if (floats != nullptr) {
            const float scaled = static_cast<float>(value) / full_scale;
            floats[index] = is_srgb ? linear_from_srgb(scaled) : scaled;
        } else if (ids != nullptr) {
            ids[index] = value >= 0 && value < 0x1p32 ? static_cast<std::uint32_t>(value) : 0;
        } else if (integers != nullptr) {
            integers[index] = std::abs(value + 0.5) < 0x1p31 ? static_cast<std::int32_t>(value) : 0;
        }
    }
};

/// Our name for a property of another program's. `Red` stands for `red` only where the file lacks that.
std::string own_name(const PlyElement& vertices, std::size_t column, bool is_foreign) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 8> aliases{{{"r", "red"},
                                                                                    {"g", "green"},
                                                                                    {"b", "blue"},
                                                                                    {"a", "alpha"},
                                                                                    {"diffuse_red", "red"},
                                                                                    {"diffuse_green", "green"},
                                                                                    {"diffuse_blue", "blue"},
                                                                                    {"pscale", "radius"}}};
    constexpr std::array<std::string_view, 12> usual{"id", "x",   "y",     "z",    "vx",    "vy",
                                                     "vz", "red", "green", "blue", "alpha", "radius"};
    const std::string& stated = vertices.properties[column].name;
    const std::string name = is_foreign && vertices.find({lower_case(stated)}) == column ? lower_case(stated) : stated;
    const auto* const alias = std::ranges::find(aliases, name, &std::pair<std::string_view, std::string_view>::first);
    return alias != aliases.end() ? std::string(alias->second) : std::ranges::count(usual, name) > 0 ? name : stated;
}

/// Adds a vector for each run of floats named `NAME_x`, `NAME_y`, `NAME_z`, or a quaternion if `NAME_w` follows.
void add_vector_attributes(const PlyElement& vertices, Particles& particles) {
    const std::vector<PlyProperty>& all = vertices.properties;
    for (std::size_t first = 0; first < all.size(); ++first) {
        const std::string stem = all[first].name.substr(0, std::max<std::size_t>(all[first].name.size(), 2) - 2);
        std::size_t width = 0;
        while (width < 4 && first + width < all.size() && all[first + width].name == stem + '_' + "xyzw"[width] &&
               all[first + width].type >= PlyType::float32 && !all[first + width].length_type) {
            ++width;
        }
        // Names such as `color_x` are not the standard attributes, whose columns have names of their own.
        if (width == 3) {
            particles.add<Column3>(stem);
        } else if (width == 4) {
            particles.add<QuaternionColumn>(stem);
        }
    }
}

Destination destination_of(const PlyProperty& property, std::string_view name, Particles& particles) {
    Destination destination;
    if (property.length_type) {
        return destination;
    }
    if (name == "id") {
        return {.ids = particles.id.data()};
    }
    std::optional<AttributeComponent> found = particles.find_component(name);
    if (!found) {
        // An unsigned 32-bit value may not fit an integer.
        const AttributeType type = property.type < PlyType::uint32 ? AttributeType::integer : AttributeType::number;
        found = attribute_for(property.name, type, {}, particles).components().front();
    }
    if (found->type == AttributeType::integer) {
        return {.integers = static_cast<std::int32_t*>(found->data)};
    }
    destination.floats = static_cast<float*>(found->data);
    const bool is_color = name == "red" || name == "green" || name == "blue";
    if ((is_color || name == "alpha") && property.type < PlyType::float32) {
        destination.full_scale = size_of(property.type) == 2 ? 65535 : 255;
        destination.is_srgb = is_color;
    }
    return destination;
}

std::array<const PlyValues*, 3> coordinates_in(const PlyFile& file) {
    const std::array found{file.find("vertex", {"x"}), file.find("vertex", {"y"}), file.find("vertex", {"z"})};
    if (std::ranges::count(found, nullptr) > 0) {
        throw InputError("the file has no \"vertex\" element with x, y and z");
    }
    return found;
}

Vec3d point_at(const std::array<const PlyValues*, 3>& coordinates, std::size_t row) {
    return {(*coordinates[0])[row], (*coordinates[1])[row], (*coordinates[2])[row]};
}

Particles particles_of(const PlyFile& file, Vec3d origin) {
    constexpr std::size_t rows_per_chunk = 1024;
    const std::array coordinates = coordinates_in(file);
    const PlyElement& vertices = *file.header().find("vertex");
    const bool is_foreign = !file.header().format_version;
    Particles particles = blank_particles(vertices.count);
    add_vector_attributes(vertices, particles);
    std::vector<Destination> destinations;
    bool has_radius = false;
    for (std::size_t column = 0; column < vertices.properties.size(); ++column) {
        const std::string name = own_name(vertices, column, is_foreign);
        destinations.push_back(destination_of(vertices.properties[column], name, particles));
        has_radius = has_radius || name == "radius";
    }
    const std::span<const PlyValues> columns = file.all_values(vertices);
    // Floats may run to 255 too, which only all of them together can tell.
    const PlyValues* const red = file.find("vertex", {"red", "r", "diffuse_red"});
    const std::vector<Rgba> colors = is_foreign && red != nullptr && !red->is_integer() && !file.header().has_faces()
                                         ? file.colors("vertex")
                                         : std::vector<Rgba>();
    parallel_chunks(vertices.count, rows_per_chunk, [&](Chunk chunk) {
        for (std::size_t column = 0; column < columns.size(); ++column) {
            const Destination& to = destinations[column];
            if (to.floats != nullptr && !columns[column].is_integer()) {
                columns[column].copy_floats(chunk.begin, chunk.end, to.floats);
            } else if (!vertices.properties[column].length_type) {
                for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
                    to.store(row, columns[column][row]);
                }
            }
        }
        for (std::size_t row = chunk.begin; row < chunk.end && origin != Vec3d{}; ++row) {
            particles.position.set(row, (point_at(coordinates, row) - origin).as<float>());
        }
        for (std::size_t row = chunk.begin; row < chunk.end && !colors.empty(); ++row) {
            particles.color.set(row, colors[row].color);
            particles.alpha[row] = colors[row].alpha;
        }
    });
    for (const char* name : {"velocity", "vel"}) {
        const Column3* const velocity = particles.find<Column3>(name);
        if (is_foreign && velocity != nullptr && !vertices.find({"vx"})) {
            static_cast<Column3&>(particles.velocity) = *velocity;
        }
    }
    if (!has_radius) {
        give_covering_radius(particles);
    }
    return particles;
}

}  // namespace

Particles decode_ply(std::string_view bytes, const std::string& name, Vec3d origin, ParticleChannels* channels) {
    const PlyFile file(bytes, name, PlyFile::Extent::up_to_vertices);
    if (channels != nullptr) {
        *channels = channels_of(file.header());
    }
    return naming_file(name, [&] {
        const SplatLayout layout = splat_layout_of(file.header());
        Particles particles =
            layout == SplatLayout::compressed ? blank_particles(file.count("vertex")) : particles_of(file, origin);
        if (layout != SplatLayout::none) {
            show_splats(read_splats(file), origin, particles);
        }
        return particles;
    });
}

ParticleChannels channels_of(const PlyHeader& header) {
    const PlyElement* const vertices = header.find("vertex");
    const auto has = [&](std::initializer_list<std::string_view> names) {
        return vertices != nullptr && vertices->find(names).has_value();
    };
    return {has({"vx", "velocity_x", "vel_x"}),
            has({"radius", "pscale"}) || splat_layout_of(header) != SplatLayout::none, has({"id"})};
}

}  // namespace mote
