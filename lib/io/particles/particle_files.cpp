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

Particles read_particles(const Path& path) {
    const ParticleFormat format = particle_format_of(path);
    if (format == ParticleFormat::vdb) {
        return read_vdb_points(path);
    }
    return format == ParticleFormat::prt ? decode_prt(read_file(path), path.string()) : read_ply(path);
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
    constexpr float largest_share = 0.02F;
    const Box bounds = particles.bounds();
    const float diagonal = bounds.empty() ? 0 : length(bounds.size());
    particles.radius.fill(diagonal > 0
                              ? diagonal * std::min(largest_share, 1 / std::sqrt(static_cast<float>(particles.size())))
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

void require_particle_version(long version) {
    if (version > particle_format_version) {
        throw InputError("this file is of version {}, and this Mote reads up to version {}", version,
                         particle_format_version);
    }
}

}  // namespace mote
