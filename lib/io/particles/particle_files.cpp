#include "io/particles/particle_files.h"

#include <bit>
#include <cstring>
#include <numeric>

#include "base/diagnostics.h"
#include "base/text.h"
#include "io/models/unsupported_formats.h"
#include "io/particles/ply.h"
#include "io/particles/point_table.h"
#include "io/particles/splats.h"
#include "os/parallel.h"
#include "simd/robust_bounds.h"

namespace mote {

ParticleFormat particle_format_of(const Path& path) {
    const std::string extension = extension_of(path);
    return extension == ".vdb" ? ParticleFormat::vdb : extension == ".prt" ? ParticleFormat::prt : ParticleFormat::ply;
}

void write_particles(const Path& path, const Particles& particles) {
    if (const ParticleFormat format = particle_format_of(path); format == ParticleFormat::vdb) {
        write_file(path, encode_vdb_points(particles));
    } else {
        const auto stream = format == ParticleFormat::prt ? stream_prt : stream_ply;
        write_file(path, [&](ByteSink sink) { stream(particles, sink); });
    }
}

bool is_point_list(const Path& path) {
    return std::ranges::count(words(".splat .csv .xyz .pts"), extension_of(path)) > 0;
}

ParticleFile read_particle_file(const Path& path, Vec3d origin) {
    refuse_unsupported(path);
    ParticleFile file;
    const ParticleFormat format = particle_format_of(path);
    if (extension_of(path) == ".splat") {
        const std::string bytes = read_file(path);
        const std::vector<GaussianSplat> splats = naming_file(path, [&] { return decode_splat_records(bytes); });
        file = {blank_particles(splats.size()), {.has_velocity = false, .has_id = false}};
        show_splats(splats, origin, file.particles);
    } else if (is_point_list(path)) {
        std::string bytes = read_file(path);
        file = naming_file(path, [&] { return read_table_as_particles(std::move(bytes), origin); });
    } else if (format == ParticleFormat::ply) {
        file.particles = decode_ply(read_file(path), path.string(), origin, &file.channels);
    } else if (format == ParticleFormat::vdb) {
        file.particles = read_vdb_points(path, origin, &file.channels);
    } else {
        file.particles = decode_prt(read_file(path), path.string(), &file.channels);
        if (origin != Vec3d{}) {
            transform_particles(Affine::translation(-origin), file.particles);
        }
    }
    return file;
}

ParticleChannels peek_channels(const Path& path) {
    constexpr std::size_t header_bytes = 4096;
    ParticleChannels channels{.has_velocity = false, .has_radius = false};
    Diagnostics().attempt([&] {
        const std::string start = read_file(path, header_bytes);
        if (start.starts_with("ply")) {
            channels = channels_of(read_ply_header(path));
        } else if (start.find("MoteVersion") != std::string::npos || start.find("mote_format") != std::string::npos) {
            channels = {};
        }
    });
    return channels;
}

Particles blank_particles(std::size_t count) {
    Particles particles;
    particles.resize(count);
    particles.color.fill({1, 1, 1});
    particles.alpha.fill(1);
    std::iota(particles.id.begin(), particles.id.end(), 0);
    return particles;
}

void give_covering_radius(Particles& particles) {
    constexpr float for_one_point = 0.01F;
    constexpr float max_fraction = 0.02F;
    Box bounds = bounds_without_strays(particles.position);
    if (bounds.empty() || bounds.size() == Vec3{}) {
        bounds = particles.bounds();
    }
    const float diagonal = bounds.empty() ? 0 : length(bounds.size());
    particles.radius.fill(diagonal > 0
                              ? diagonal * std::min(max_fraction, 1 / std::sqrt(static_cast<float>(particles.size())))
                              : for_one_point);
}

void transform_particles(const Affine& map, Particles& particles, const std::optional<Affine>& rate) {
    QuaternionColumn* const orientation = particles.find<QuaternionColumn>(attribute_name::orientation);
    Column3* const spin = particles.find<Column3>(attribute_name::angular_velocity);
    // A mirror is a turn and a reflection through the origin, which leaves every axis of rotation as it is.
    const Quaternion turn =
        Quaternion::from_affine(map.determinant() < 0 ? Affine::scaling(Vec3d::all(-1)) * map : map);
    const auto scale = static_cast<float>(map.mean_scale());
    parallel_items(particles.size(), [&](std::size_t row) {
        const Vec3 velocity = map.vector(particles.velocity[row]);
        particles.velocity.set(row, rate ? velocity + rate->point(particles.position[row]) : velocity);
        particles.position.set(row, map.point(particles.position[row]));
        particles.radius[row] *= scale;
        if (orientation != nullptr) {
            orientation->set(row, turn * (*orientation)[row]);
        }
        if (spin != nullptr) {
            spin->set(row, turn.rotate((*spin)[row]));
        }
    });
}

void decode_color_levels(Column3& colors) {
    constexpr float brightest_light = 32;
    float highest = 0;
    bool are_whole = true;
    for (std::size_t row = 0; row < colors.size(); ++row) {
        if (is_finite(colors[row])) {
            highest = std::max(highest, largest(colors[row]));
            are_whole = are_whole && floor(colors[row]) == colors[row];
        }
    }
    if (are_whole ? highest > 2 && highest <= 65535 : highest > brightest_light && highest <= 255) {
        parallel_items(colors.size(), [&](std::size_t row) {
            if (is_finite(colors[row])) {
                colors.set(row, linear_from_srgb(colors[row] / (highest > 255 ? 65535 : 255)));
            }
        });
    }
}

std::string interleaved(std::span<const void* const> columns, std::size_t begin, std::size_t end) {
    static_assert(std::endian::native == std::endian::little, "values are copied to files as they lie in memory");
    constexpr std::size_t value_size = 4;
    std::string bytes((end - begin) * columns.size() * value_size, '\0');
    parallel_items(end - begin, [&](std::size_t row) {
        char* out = &bytes[row * columns.size() * value_size];
        for (const void* column : columns) {
            std::memcpy(out, static_cast<const char*>(column) + (begin + row) * value_size, value_size);
            out += value_size;
        }
    });
    return bytes;
}

std::string name_in_file(const ParticleAttribute& attribute, AttributeAliases aliases) {
    const auto found = std::ranges::find(aliases, attribute.name(), &AttributeAliases::value_type::first);
    return found == aliases.end() ? attribute.name() : std::string(found->second);
}

ParticleAttribute& attribute_for(const std::string& name, AttributeType type, AttributeAliases aliases,
                                 Particles& particles) {
    for (ParticleAttribute* known : particles.attributes()) {
        if (known->type() == type && name_in_file(*known, aliases) == name) {
            return *known;
        }
    }
    const auto alias = std::ranges::find(aliases, name, &AttributeAliases::value_type::second);
    const std::string_view meant = alias == aliases.end() ? "" : alias->first;
    const bool is_known = type == AttributeType::quaternion
                              ? meant == attribute_name::orientation
                              : type == AttributeType::vector &&
                                    (meant == attribute_name::angular_velocity || meant == attribute_name::emission);
    const std::string own = is_known ? std::string(meant) : name;
    switch (type) {
        case AttributeType::integer:
            return particles.add(std::make_unique<TypedAttribute<Column<std::int32_t>>>(own));
        case AttributeType::vector:
            return particles.add(std::make_unique<TypedAttribute<Column3>>(own));
        case AttributeType::quaternion:
            return particles.add(std::make_unique<TypedAttribute<QuaternionColumn>>(own));
        default:
            MOTE_ASSERT(type == AttributeType::number);
            return particles.add(std::make_unique<TypedAttribute<Column<float>>>(own));
    }
}

void require_storable_names(std::vector<std::string> names, std::string_view format, std::size_t longest) {
    constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
    for (const std::string& name : names) {
        if (name.empty() || name.size() > longest || name.find_first_not_of(letters) != std::string::npos) {
            throw InputError("{} cannot hold an attribute named \"{}\"; use up to {} letters, digits and _", format,
                             name, longest);
        }
    }
    std::ranges::sort(names);
    if (const auto twice = std::ranges::adjacent_find(names); twice != names.end()) {
        throw InputError("in {}, two attributes would be named \"{}\"", format, *twice);
    }
}

void require_particle_version(long version) {
    if (version > particle_format_version) {
        throw InputError("this file is of version {}, and this Mote reads up to version {}", version,
                         particle_format_version);
    }
}

}  // namespace mote
