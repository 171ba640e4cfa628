#include "matter/liquid/liquid_grid.h"

namespace mote {
namespace {

constexpr int grid_margin = 2;

void widen(Vec2i& span, Vec2i other) {
    span = span.x < span.y ? Vec2i{std::min(span.x, other.x), std::max(span.y, other.y)} : other;
}

void find_spans(const DropBins& bins, const LiquidIsland& island, LiquidGrid& grid) {
    constexpr auto lanes = static_cast<int>(widest_lanes);
    const Vec3i size = grid.layout.size;
    grid.spans.assign(static_cast<std::size_t>(size.y) * size.z, {});
    for (const std::uint32_t block : island.blocks) {
        const Vec3i low = bins.blocks[block].cells.low - grid.corner - Vec3i::all(grid_margin);
        const Vec3i high = bins.blocks[block].cells.high - grid.corner + Vec3i::all(grid_margin);
        for (int z = low.z; z <= high.z; ++z) {
            for (int y = low.y; y <= high.y; ++y) {
                widen(grid.spans[z * size.y + y], {low.x / lanes * lanes, Layout::whole_vectors(high.x + 1)});
            }
        }
    }
    grid.layout.spans = grid.spans.data();
}

void list_runs(LiquidGrid& grid) {
    const Layout& layout = grid.layout;
    const auto span_at = [&](int y, int z) {
        return layout.holds({0, y, z}) ? grid.spans[z * layout.size.y + y] : Vec2i{};
    };
    grid.runs.clear();
    grid.fringe.clear();
    for (int z = -1; z <= layout.size.z; ++z) {
        for (int y = -1; y <= layout.size.y; ++y) {
            Vec2i wide;
            for (int row = 0; row < 9; ++row) {
                if (const Vec2i other = span_at(y + row % 3 - 1, z + row / 3 - 1); other.x < other.y) {
                    widen(wide, {other.x - 1, other.y + 1});
                }
            }
            const auto add = [&, start = layout.index({0, y, z})](std::vector<Vec2i>& list, int begin, int end) {
                if (begin < end && !list.empty() && list.back().y == start + begin) {
                    list.back().y = start + end;
                } else if (begin < end) {
                    list.push_back({start + begin, start + end});
                }
            };
            const Vec2i own = span_at(y, z).x < span_at(y, z).y ? span_at(y, z) : Vec2i{wide.y, wide.y};
            add(grid.fringe, wide.x, own.x);
            add(grid.runs, own.x, own.y);
            add(grid.fringe, own.y, wide.y);
        }
    }
}

}  // namespace

Touches LiquidSubstep::touches(Vec3 position, float reach) const {
    Touches found =
        find_touches(walls, origin + double{cell_size} * position.as<double>(), reach * cell_size, time, span);
    for (std::size_t index = 0; index < found.count; ++index) {
        found.items[index].distance /= cell_size;
        found.items[index].velocity = found.items[index].velocity / cell_size;
    }
    return found;
}

bool LiquidSubstep::is_clear(Vec3 position, float reach) const {
    return is_clear_of(walls, origin + double{cell_size} * position.as<double>(), reach * cell_size);
}

void LiquidGrid::cover(const DropBins& bins, const LiquidIsland& island) {
    const Boxi& cells = island.cells;
    constexpr double most_cells = 4e7;
    corner = 2 * ((cells.low - Vec3i::all(grid_margin)) / 2);
    const Vec3i size = 2 * ((cells.high - corner + Vec3i::all(grid_margin + 2)) / 2);
    if (static_cast<double>(size.x) * size.y * size.z > most_cells) {
        throw InputError(
            R"(the liquid has spread over {} by {} by {} cells, and the most is {:.0f} in all; give it a larger "cell_size", )"
            R"(or hold it in with colliders or "kill")",
            size.x, size.y, size.z, most_cells);
    }
    layout = Layout(size, 3);
    cubes = size / 2;
    find_spans(bins, island, *this);
    list_runs(*this);
}

}  // namespace mote
