// Surface nets (Gibson 1998): each cell that the surface crosses gets one vertex, at the mean of the crossings on its
// edges, and each crossed edge gets a quad that joins the four cells around it.
#include "volume/contour.h"

#include <memory>
#include <unordered_map>

#include "os/parallel.h"

namespace mote {
namespace {

Vec3i unit(int axis) {
    return {axis % 3 == 0 ? 1 : 0, axis % 3 == 1 ? 1 : 0, axis % 3 == 2 ? 1 : 0};
}

class PatchMaker {
public:
    PatchMaker(Vec3i block, const ContourBlock& values) : first_(ContourBlock::first_point(block)), values_(values) {
        vertices_.fill(-1);
    }

    ContourPatch make() {
        for (int item = 0; item < ContourBlock::count; ++item) {
            const Vec3i point = ContourBlock::point_of({}, item) + Vec3i::all(1);
            if (smallest(point) <= 0 || largest(point) > ContourBlock::cells) {
                continue;
            }
#pragma GCC unroll 3
            for (int axis = 0; axis < 3; ++axis) {
                if (is_inside(point) != is_inside(point + unit(axis))) {
                    add_quad(point, axis);
                }
            }
        }
        return std::move(patch_);
    }

private:
    float value(Vec3i point) const { return values_.inwardness[ContourBlock::item_of(point)]; }
    bool is_inside(Vec3i point) const { return value(point) > 0; }

    void add_quad(Vec3i point, int axis) {
        const Vec3i across = unit(is_inside(point) ? axis + 1 : axis + 2);
        const Vec3i along = unit(is_inside(point) ? axis + 2 : axis + 1);
        const std::array corners{vertex_of(point), vertex_of(point - across), vertex_of(point - across - along),
                                 vertex_of(point - along)};
        patch_.surface.triangles.push_back({corners[0], corners[1], corners[2]});
        patch_.surface.triangles.push_back({corners[0], corners[2], corners[3]});
    }

    std::uint32_t vertex_of(Vec3i cell) {
        int& known = vertices_[ContourBlock::item_of(cell)];
        if (known >= 0) {
            return known;
        }
        Vec3 offset;
        FieldAttributes sum;
        float crossings = 0;
#pragma GCC unroll 12
        for (int edge = 0; edge < 12; ++edge) {
            const int axis = edge / 4;
            const Vec3i from = cell + (edge & 1) * unit(axis + 1) + (edge / 2 & 1) * unit(axis + 2);
            const Vec3i to = from + unit(axis);
            if (is_inside(from) != is_inside(to)) {
                const float fraction = value(from) / (value(from) - value(to));
                offset += mix((from - cell).as<float>(), (to - cell).as<float>(), fraction);
                sum.add(1 - fraction, values_.attributes[ContourBlock::item_of(from)]);
                sum.add(fraction, values_.attributes[ContourBlock::item_of(to)]);
                ++crossings;
            }
        }
        known = static_cast<int>(patch_.cells.size());
        patch_.cells.push_back(first_ + cell);
        patch_.surface.positions.push_back((first_ + cell).as<float>() + offset / crossings);
        patch_.surface.attributes.emplace_back().add(1 / crossings, sum);
        return known;
    }

    Vec3i first_;
    const ContourBlock& values_;
    std::array<int, ContourBlock::count> vertices_{};
    ContourPatch patch_;
};

}  // namespace

Contour contour_of(std::span<const Vec3i> blocks, FunctionRef<void(std::size_t, ContourBlock&)> fill) {
    std::vector<ContourPatch> patches(blocks.size());
    parallel_for(blocks.size(), [&](std::size_t block) {
        const auto values = std::make_unique<ContourBlock>();
        fill(block, *values);
        patches[block] = patch_of(blocks[block], *values);
    });
    return weld(patches);
}

ContourPatch patch_of(Vec3i block, const ContourBlock& values) {
    return PatchMaker(block, values).make();
}

Contour weld(std::span<const ContourPatch> patches) {
    Contour whole;
    const auto hash = [](Vec3i cell) { return static_cast<std::size_t>((cell.x * 40503LL + cell.y) * 40503 + cell.z); };
    std::unordered_map<Vec3i, std::uint32_t, decltype(hash)> shared(32 * patches.size());
    for (const ContourPatch& patch : patches) {
        std::vector<std::uint32_t> numbers;
        for (std::size_t vertex = 0; vertex < patch.cells.size(); ++vertex) {
            const Vec3i cell = patch.cells[vertex];
            const auto next = static_cast<std::uint32_t>(whole.positions.size());
            const auto on_seam = [](int position) { return (position + 1) % ContourBlock::cells == 0; };
            const bool is_shared = on_seam(cell.x) || on_seam(cell.y) || on_seam(cell.z);
            numbers.push_back(is_shared ? shared.try_emplace(cell, next).first->second : next);
            if (numbers.back() == next) {
                whole.positions.push_back(patch.surface.positions[vertex]);
                whole.attributes.push_back(patch.surface.attributes[vertex]);
            }
        }
        for (const auto& [a, b, c] : patch.surface.triangles) {
            whole.triangles.push_back({numbers[a], numbers[b], numbers[c]});
        }
    }
    return whole;
}

}  // namespace mote
