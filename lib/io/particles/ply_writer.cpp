#include <fmt/format.h>

#include "io/particles/ply.h"

namespace mote {

void stream_ply(const Particles& particles, ByteSink sink) {
    std::string header =
        fmt::format("ply\nformat binary_little_endian 1.0\ncomment mote particles {}\nelement vertex {}\n",
                    particle_format_version, particles.size());
    std::vector<const void*> columns;
    std::vector<std::string> names;
    for (const AttributeComponent& component : particles.components()) {
        const char* const type = component.type == AttributeType::number ? "float"
                                 : component.type == AttributeType::id   ? "uint"
                                                                         : "int";
        header += fmt::format("property {} {}\n", type, names.emplace_back(component.name));
        columns.push_back(component.data);
    }
    require_storable_names(names, "PLY");
    sink(header + "end_header\n");
    for (std::size_t row = 0; row < particles.size(); row += rows_per_piece) {
        sink(interleaved(columns, row, std::min(row + rows_per_piece, particles.size())));
    }
}

std::string encode_ply(const Particles& particles) {
    std::string bytes;
    stream_ply(particles, [&](std::string_view piece) { bytes += piece; });
    return bytes;
}

}  // namespace mote
