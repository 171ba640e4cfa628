#include <algorithm>

#include "core/error.h"
#include "volume/attributes.h"
#include "volume/vdb.h"
#include "volume/vdb_source.h"

namespace mote {
namespace {

Vec3d from_vdb(const openvdb::Vec3d& v) {
    return {v.x(), v.y(), v.z()};
}

Vec3i from_vdb(const openvdb::Coord& cell) {
    return {cell.x(), cell.y(), cell.z()};
}

template <class Value>
auto narrowed(const Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
        return static_cast<float>(value);
    } else {
        return from_vdb(openvdb::Vec3d(value)).as<float>();
    }
}

/// The voxels of a grid that `keeps(value, is_active)` accepts, with its tiles broken into bricks.
template <class Grid, class Keeps>
VoxelSet select_voxels(const Grid& grid, const Keeps& keeps) {
    std::vector<Brick> bricks;
    for (auto leaf = grid.tree().cbeginLeaf(); leaf; ++leaf) {
        Brick& brick = bricks.emplace_back(Brick{from_vdb(leaf->origin())});
        for (openvdb::Index offset = 0; offset < Brick::cells; ++offset) {
            if (keeps(leaf->getValue(offset), leaf->isValueOn(offset))) {
                brick.add(static_cast<int>(offset));
            }
        }
    }
    auto tile = grid.tree().cbeginValueAll();
    tile.setMaxDepth(tile.getLeafDepth() - 1);
    for (; tile; ++tile) {
        if (!keeps(*tile, tile.isValueOn())) {
            continue;
        }
        const openvdb::CoordBBox box = tile.getBoundingBox();
        if (bricks.size() + box.volume() / Brick::cells > VoxelSet::most_voxels / Brick::cells) {
            throw InputError("there are more than {} active voxels", VoxelSet::most_voxels);
        }
        const int side = box.dim().x() / Brick::side;
        for (int index = 0; index < side * side * side; ++index) {
            const Vec3i step{index / side / side, index / side % side, index % side};
            bricks.emplace_back(Brick{from_vdb(box.min()) + Brick::side * step}).words.fill(~std::uint64_t{0});
        }
    }
    return VoxelSet(std::move(bricks));
}

Affine affine_of(const openvdb::GridBase& grid) {
    if (!grid.transform().isLinear()) {
        throw InputError("the grid \"{}\" has a frustum transform; resample it to a plain one", grid.getName());
    }
    const openvdb::Mat4d matrix = grid.transform().baseMap()->getAffineMap()->getMat4();
    const auto row = [&](int index) { return Vec3d{matrix(index, 0), matrix(index, 1), matrix(index, 2)}; };
    return {row(0), row(1), row(2), row(3)};
}

bool is_level_set(const openvdb::GridBase& grid) {
    return grid.getGridClass() == openvdb::GRID_LEVEL_SET && grid.isType<openvdb::FloatGrid>();
}

/// Takes the lattice and the active voxels from `grid`.
void adopt_lattice(const openvdb::GridBase& grid, VoxelShape& shape) {
    shape.model_from_index = affine_of(grid);
    if (is_level_set(grid)) {
        const auto within = [reach = grid.voxelSize().x() / 2](float distance, bool) { return distance < reach; };
        shape.voxels = select_voxels(static_cast<const openvdb::FloatGrid&>(grid), within);
        shape.scalars["density"].assign(shape.voxels.size(), 1);
    } else {
        grid.apply<ValueGrids>([&](const auto& typed) {
            shape.voxels = select_voxels(typed, [](const auto&, bool is_active) { return is_active; });
        });
    }
    const Boxi& cells = shape.voxels.bounds();
    if (!cells.empty() &&
        (smallest(cells.low) < -VoxelSet::farthest_cell || largest(cells.high) > VoxelSet::farthest_cell)) {
        throw InputError("it has voxels more than {} cells from its origin", VoxelSet::farthest_cell);
    }
}

/// Adds a grid's values at the shape's voxels. On another lattice, each takes the nearest value.
template <class Grid>
void sample_grid(const Grid& grid, VoxelShape& shape) {
    using Value = decltype(narrowed(grid.background()));
    std::vector<Value>& values = shape.grids<Value>()[grid.getName()];
    values.resize(shape.voxels.size());
    const Affine model_from_grid = affine_of(grid);
    const bool same_lattice = model_from_grid == shape.model_from_index;
    const Affine grid_from_index = model_from_grid.inverse() * shape.model_from_index;
    parallel_items(shape.voxels.bricks().size(), [&](std::size_t index) {
        const Brick& brick = shape.voxels.bricks()[index];
        const auto accessor = grid.getConstUnsafeAccessor();
        std::size_t voxel = shape.voxels.first_voxel(index);
        brick.for_each([&](int offset) {
            Vec3i cell = brick.cell_at(offset);
            if (!same_lattice) {
                cell = floor(grid_from_index.point(cell.as<double>()) + Vec3d::all(0.5)).as<int>();
            }
            values[voxel++] = narrowed(accessor.getValue({cell.x, cell.y, cell.z}));
        });
    });
}

template <class Grid>
void measure_values(const Grid& grid, GridFacts& facts) {
    facts.components = std::is_arithmetic_v<typename Grid::ValueType> ? 1 : 3;
    for (auto value = grid.cbeginValueOn(); value; ++value) {
        facts.range.include(from_vdb(openvdb::Vec3d(*value)));
    }
}

GridFacts inspect_grid(const openvdb::GridBase& grid) {
    GridFacts facts{grid.getName(), grid.valueType(), openvdb::GridBase::gridClassToString(grid.getGridClass()),
                    grid.activeVoxelCount()};
    facts.voxel_size = from_vdb(grid.voxelSize());
    if (facts.active_voxels > 0) {
        const openvdb::CoordBBox cells = grid.evalActiveVoxelBoundingBox();
        const openvdb::BBoxd bounds =
            grid.transform().indexToWorld(openvdb::BBoxd(cells.min().asVec3d() - 0.5, cells.max().asVec3d() + 0.5));
        facts.cells = {from_vdb(cells.min()), from_vdb(cells.max())};
        facts.bounds = {from_vdb(bounds.min()), from_vdb(bounds.max())};
    }
    grid.apply<ValueGrids>([&](const auto& typed) { measure_values(typed, facts); });
    return facts;
}

}  // namespace

VoxelShape read_shape(const Path& path) {
    VdbSource source(path);
    std::vector<openvdb::GridBase::Ptr> grids;
    for (const std::string& name : source.names()) {
        if (source.holds_values(name)) {
            grids.push_back(source.read(name));
        }
    }
    if (grids.empty()) {
        throw InputError("{}: it has no grid of numbers or vectors to make a shape of", path.string());
    }
    const auto named_density = std::ranges::find(grids, attribute::density.name, &openvdb::GridBase::getName);
    const openvdb::GridBase& lead = named_density != grids.end() ? **named_density : *grids.front();
    VoxelShape shape;
    naming_file(path, [&] {
        adopt_lattice(lead, shape);
        for (const openvdb::GridBase::Ptr& grid : grids) {
            if (!shape.scalars.contains(grid->getName()) && !shape.vectors.contains(grid->getName())) {
                grid->apply<ValueGrids>([&](const auto& typed) { sample_grid(typed, shape); });
            }
        }
    });
    return shape;
}

VdbFacts inspect_vdb(const Path& path) {
    VdbSource source(path);
    VdbFacts facts{source.format_version()};
    for (const std::string& name : source.names()) {
        try {
            facts.grids.push_back(inspect_grid(*source.read(name)));
        } catch (const InputError& error) {
            facts.grids.push_back({.name = name, .problem = error.what()});
        }
    }
    return facts;
}

}  // namespace mote
