// Copies a fluid's fields into sparse voxels. For a time between steps, the fields are advected backward from the last
// step.
#include "fluid/solver/dense_fluid.h"

namespace mote {
namespace {

VoxelSet cells_with_anything(const Layout& layout, Vec3i origin, std::span<const Field* const> fields, bool is_whole) {
    // The window starts on a brick.
    const Vec3i counts = (layout.size + Vec3i::all(Brick::side - 1)) / Brick::side;
    std::vector<Brick> bricks(static_cast<std::size_t>(counts.x) * counts.y * counts.z);
    parallel_chunks(bricks.size(), 32, [&](Chunk chunk) {
        for (auto number = static_cast<int>(chunk.begin); number < static_cast<int>(chunk.end); ++number) {
            const Vec3i low =
                Brick::side * Vec3i{number % counts.x, number / counts.x % counts.y, number / counts.x / counts.y};
            const Vec3i size = min(layout.size - low, Vec3i::all(Brick::side));
            bricks[number].origin = origin + low;
            for (int row = 0; row < size.y * size.z; ++row) {
                for (Vec3i cell{0, row % size.y, row / size.y}; cell.x < size.x; ++cell.x) {
                    const int index = layout.index(low + cell);
                    if (is_whole || std::ranges::any_of(
                                        fields, [&](const Field* field) { return (*field)[index] > faintest_kept; })) {
                        bricks[number].add(Brick::offset_of(cell));
                    }
                }
            }
        }
    });
    return VoxelSet(std::move(bricks));
}

}  // namespace

VoxelShape DenseFluid::snapshot(float cell_size, Vec3i zero, float behind, bool is_whole) const {
    const Vec3i origin = origin_ - zero;
    const Layout& layout = state_.layout;
    std::array fields{&state_.density,   &state_.temperature, &state_.flame,
                      state_.dye.data(), &state_.dye[1],      &state_.dye[2]};
    std::array<Field, fields.size()> earlier;
    for (std::size_t which = 0; which < fields.size() && behind > 0; ++which) {
        if (!fields[which]->empty()) {
            reset(layout, earlier[which]);
            trace_back(layout, state_.velocity, -behind, Layout::centres, *fields[which], earlier[which]);
            fields[which] = &earlier[which];
        }
    }
    VoxelShape shape{Affine::scaling(Vec3d::all(cell_size)),
                     cells_with_anything(layout, origin, std::span(fields).first(rules_.has_fuel ? 3 : 2), is_whole)};
    std::vector<float>& density = shape.add("density", 0.F);
    std::vector<float>& temperature = shape.add("temperature", 0.F);
    std::vector<float>& flame = shape.add("flame", 0.F);
    std::vector<Vec3>& velocity = shape.add("velocity", Vec3{});
    std::vector<Vec3>* const color = rules_.has_dye ? &shape.add("color", Vec3{}) : nullptr;
    shape.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
        const int index = layout.index(cell - origin);
        density[voxel] = (*fields[0])[index];
        temperature[voxel] = (*fields[1])[index];
        flame[voxel] = rules_.has_fuel ? (*fields[2])[index] : 0;
        velocity[voxel] = cell_size * state_.velocity_at(layout, cell - origin);
        if (color != nullptr) {
            (*color)[voxel] = color_of({(*fields[3])[index], (*fields[4])[index], (*fields[5])[index]}, density[voxel]);
        }
    });
    return shape;
}

}  // namespace mote
