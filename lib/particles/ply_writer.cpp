#include <fmt/core.h>

#include <bit>
#include <cstring>

#include "core/parallel.h"
#include "particles/ply.h"

namespace mote {

static_assert(std::endian::native == std::endian::little, "values are copied to the file as they lie in memory");

std::string encode_ply(const Particles& particles) {
    constexpr std::size_t value_size = 4;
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
    bytes += "end_header\n";

    const std::size_t header_size = bytes.size();
    const std::size_t row_size = columns.size() * value_size;
    bytes.resize(header_size + particles.size() * row_size);
    parallel_items(particles.size(), [&](std::size_t index) {
        char* out = &bytes[header_size + index * row_size];
        for (const void* column : columns) {
            std::memcpy(out, static_cast<const char*>(column) + index * value_size, value_size);
            out += value_size;
        }
    });
    return bytes;
}

}  // namespace mote
