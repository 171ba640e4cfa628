#include "particles/particles.h"

namespace mote {

void Particles::resize(std::size_t count) {
    for_each_float(*this, [&](std::string_view, Column<float>& column) { column.resize(count); });
    id.resize(count);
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

}  // namespace mote
