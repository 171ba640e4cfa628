#include <fmt/core.h>

#include "particles/ply.h"

namespace mote {

std::string encode_ply(const Particles& particles) {
    std::string bytes =
        fmt::format("ply\nformat binary_little_endian 1.0\ncomment mote particles {}\nelement vertex {}\n",
                    particle_format_version, particles.size());
    std::vector<const void*> columns;
    Particles::for_each_float(particles, [&](std::string_view name, const Column<float>& column) {
        bytes += fmt::format("property float {}\n", name);
        columns.push_back(column.data());
        if (&column == &particles.life) {
            bytes += "property uint id\n";
            columns.push_back(particles.id.data());
        }
    });
    return interleaved(columns, particles.size(), bytes + "end_header\n");
}

}  // namespace mote
