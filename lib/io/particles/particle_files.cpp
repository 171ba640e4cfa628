#include "io/particles/particle_files.h"

#include <bit>
#include <cstring>
#include <numeric>

#include "io/particles/ply.h"
#include "os/parallel.h"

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

Particles read_particles(const Path& path, Vec3d origin) {
    const ParticleFormat format = particle_format_of(path);
    if (format == ParticleFormat::ply) {
        return read_ply(path, origin);
    }
    Particles particles =
        format == ParticleFormat::vdb ? read_vdb_points(path) : decode_prt(read_file(path), path.string());
    for (std::size_t row = 0; row < particles.size() && origin != Vec3d{}; ++row) {
        particles.position.set(row, (particles.position[row].as<double>() - origin).as<float>());
    }
    return particles;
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
    const Box bounds = particles.bounds();
    const float diagonal = bounds.empty() ? 0 : length(bounds.size());
    particles.radius.fill(diagonal > 0
                              ? diagonal * std::min(max_fraction, 1 / std::sqrt(static_cast<float>(particles.size())))
                              : for_one_point);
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
    const bool is_rotation = (meant == attribute_name::orientation && type == AttributeType::quaternion) ||
                             (meant == attribute_name::angular_velocity && type == AttributeType::vector);
    const std::string own = is_rotation ? std::string(meant) : name;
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
