#include "fluid/solver/grid.h"

#include "base/assert.h"

namespace mote {

void fill_ghosts(const Layout& layout, int axis, const std::array<GhostRule, 6>& rules, Field& field) {
    MOTE_ASSERT(field.size() == layout.count);
    const Vec3i extent = layout.extent(axis);
    // Each axis also covers the ghosts of those before it, which fills the edges and corners.
    for (int across = 0; across < layout.axes; ++across) {
        const int inner = across == 0 ? 1 : 0;
        const int outer = across == 2 ? 1 : 2;
        const int step = layout.stride[across];
        const auto margin = [&](int other) { return other < across ? 1 : 0; };
        for (int side = 0; side < 2; ++side) {
            const GhostRule rule = rules[2 * across + side];
            const int from = layout.first + side * (extent[across] - 1) * step;
            const int outward = side == 0 ? -step : step;
            for (int b = -margin(outer); b < extent[outer] + margin(outer); ++b) {
                for (int a = -margin(inner); a < extent[inner] + margin(inner); ++a) {
                    const int index = from + a * layout.stride[inner] + b * layout.stride[outer];
                    field[index + outward] = rule.inside * field[index] + rule.constant;
                }
            }
        }
    }
}

void fill_ghosts(const Layout& layout, const Borders& borders, GhostRule open, GhostRule closed, Field& field) {
    std::array<GhostRule, 6> rules;
    std::ranges::transform(borders, rules.begin(),
                           [&](const Border& border) { return border.is_open ? open : closed; });
    fill_ghosts(layout, Layout::centres, rules, field);
}

void reset(const Layout& layout, Field& field, float value) {
    field.resize(layout.count);
    field.fill(value);
}

}  // namespace mote
