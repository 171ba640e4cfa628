#include "particles/particles.h"

namespace mote {

void Particles::resize(std::size_t count) {
    for_each_float(*this, [&](std::string_view, Column<float>& column) { column.resize(count); });
    id.resize(count);
}

std::size_t Particles::room_for(std::size_t count) {
    // A column that doubles within the heap leaves holes there, which stay in memory. So a long one goes at once to the
    // size from which malloc gives it a mapping of its own, where room costs nothing until it is touched.
    constexpr std::size_t longest_in_heap = 1U << 19U;
    constexpr std::size_t shortest_mapped = 1U << 23U;
    return std::bit_ceil(std::max(count, count > longest_in_heap ? shortest_mapped : widest_lanes));
}

void Particles::make_room(std::size_t count) {
    const std::size_t room = room_for(count);
    for_each_float(*this, [&](std::string_view, Column<float>& column) { column.reserve(room); });
    id.reserve(room);
}

Column<float>& Particles::extra_column(const std::string& name) {
    return extra.try_emplace(name, size()).first->second;
}

void Particles::copy(std::size_t from, std::size_t to) {
    for_each_float(*this, [&](std::string_view, Column<float>& column) { column[to] = column[from]; });
    id[to] = id[from];
}

Box Particles::bounds() const {
    Box box;
    for (std::size_t index = 0; index < size(); ++index) {
        if (is_finite(position[index])) {
            box.include(position[index]);
        }
    }
    return box;
}

Particles Particles::subset(std::span<const std::uint32_t> indices) const {
    Particles some;
    some.resize(indices.size());
    for (const auto& [name, column] : extra) {
        some.extra_column(name);
    }
    const auto gather = [&](const auto& from, auto& to) {
        std::ranges::transform(indices, to.begin(), [&](std::uint32_t index) { return from[index]; });
    };
    std::vector<const Column<float>*> sources;
    for_each_float(*this, [&](std::string_view /*name*/, const Column<float>& column) { sources.push_back(&column); });
    auto source = sources.begin();
    for_each_float(some, [&](std::string_view /*name*/, Column<float>& column) { gather(**source++, column); });
    gather(id, some.id);
    return some;
}

}  // namespace mote
