#include "io/vdb/grid_sampler.h"

#include <map>
#include <set>

#include "base/text.h"
#include "io/vdb/vdb_source.h"
#include "volume/vector_blocks.h"

namespace mote {

struct GridSampler::Grid {
    openvdb::FloatGrid::ConstPtr numbers;
    openvdb::Vec3SGrid::ConstPtr vectors;
};

namespace {

template <class Grid>
auto interpolate(const Grid& grid, Vec3d position) {
    if (!is_finite(position) || largest(abs(position)) > VoxelSet::farthest_cell) {
        return narrowed(grid.background());
    }
    const auto accessor = grid.getConstUnsafeAccessor();
    const Vec3i low = floor(position).as<int>();
    const Vec3 fraction = (position - low.as<double>()).as<float>();
    const auto along_z = [&](int x, int y) {
        return mix(narrowed(accessor.getValue({x, y, low.z})), narrowed(accessor.getValue({x, y, low.z + 1})),
                   fraction.z);
    };
    const auto along_y = [&](int x) { return mix(along_z(x, low.y), along_z(x, low.y + 1), fraction.y); };
    return mix(along_y(low.x), along_y(low.x + 1), fraction.x);
}

void require_name(const std::vector<std::string>& names, const std::optional<std::string>& name) {
    if (name && std::ranges::find(names, *name) == names.end()) {
        throw InputError("it has no grid \"{}\"; {}", *name, suggestion(*name, names));
    }
}

openvdb::GridBase::Ptr choose_grid(VdbSource& source, const std::optional<std::string>& name, GridSampler::Kind kind) {
    const bool wants_vectors = kind == GridSampler::Kind::vectors;
    const bool wants_level_set = kind == GridSampler::Kind::level_set;
    std::vector<std::string> names = source.names();
    require_name(names, name);
    std::ranges::stable_sort(names, {}, [&](const std::string& known) {
        const bool is_usual =
            wants_vectors ? known == "velocity" || known == "vel" || known == "v" : known == "density";
        return is_usual ? 0 : known == "color" || known == "Cd" || known == "emission" || known == "normal" ? 2 : 1;
    });
    for (const std::string& candidate : name ? std::vector{*name} : names) {
        if (source.holds_values(candidate)) {
            openvdb::GridBase::Ptr grid = source.read(candidate);
            if (wants_vectors     ? grid->isType<openvdb::Vec3SGrid>()
                : wants_level_set ? is_level_set(*grid)
                                  : grid->isType<openvdb::FloatGrid>()) {
                return grid;
            }
        }
    }
    throw InputError("{} of {}", name ? fmt::format("\"{}\" is not a grid", *name) : "it has no grid",
                     wants_vectors     ? "float vectors"
                     : wants_level_set ? "the level set class"
                                       : "floats");
}

/// The blocks that hold anything but the background.
VoxelSet block_coordinates(const openvdb::Vec3SGrid& grid) {
    std::vector<Brick> bricks;
    auto tile = grid.cbeginValueAll();
    for (tile.setMaxDepth(tile.getLeafDepth() - 1); tile; ++tile) {
        if (*tile != grid.background()) {
            const openvdb::CoordBBox cells = tile.getBoundingBox();
            add_full_bricks({from_vdb(cells.min().offsetBy(-1) >> 3), from_vdb(cells.max() >> 3)}, bricks);
        }
    }
    for (auto leaf = grid.tree().cbeginLeaf(); leaf; ++leaf) {
        for (int corner = 0; corner < 8; ++corner) {
            const Vec3i position = from_vdb(leaf->origin() >> 3) - Boxi{{}, Vec3i::all(1)}.corner(corner);
            bricks.emplace_back(Brick{Brick::origin_of(position)}).add(Brick::offset_of(position));
        }
    }
    return VoxelSet(std::move(bricks));
}

/// The value of a block that lies wholly in tiles which agree.
std::optional<Vec3> single_value(const openvdb::Vec3SGrid::ConstUnsafeAccessor& accessor, Vec3i origin) {
    const openvdb::Vec3s first = accessor.getValue({origin.x, origin.y, origin.z});
    for (int corner = 0; corner < 8; ++corner) {
        const Vec3i cell = Boxi{origin, origin + Vec3i::all(Brick::side)}.corner(corner);
        if (accessor.isVoxel({cell.x, cell.y, cell.z}) || accessor.getValue({cell.x, cell.y, cell.z}) != first) {
            return std::nullopt;
        }
    }
    return narrowed(first);
}

}  // namespace

void require_vdb(const Path& path, const std::optional<std::string>& grid) {
    const VdbSource source(path);
    naming_file(path, [&] { require_name(source.names(), grid); });
}

GridSampler::GridSampler(const Path& path, const std::optional<std::string>& name, Kind kind) {
    VdbSource source(path);
    naming_file(path, [&] {
        const openvdb::GridBase::Ptr grid = choose_grid(source, name, kind);
        grid_ = std::make_shared<Grid>(
            Grid{openvdb::gridPtrCast<openvdb::FloatGrid>(grid), openvdb::gridPtrCast<openvdb::Vec3SGrid>(grid)});
        upright_from_file_ = source.is_z_up() ? z_up_from_y_up.inverse() : Affine{};
        const Affine model_from_index = upright_from_file_ * affine_of(*grid);
        index_from_model_ = model_from_index.inverse();
        voxel_size_ = model_from_index.mean_scale();
        is_level_set_ = mote::is_level_set(*grid);
        if (const openvdb::CoordBBox cells = grid->evalActiveVoxelBoundingBox(); !cells.empty()) {
            bounds_ =
                model_from_index.bounds({from_vdb(cells.min().asVec3d() - 0.5), from_vdb(cells.max().asVec3d() + 0.5)});
        }
    });
}

float GridSampler::background() const {
    return grid_->numbers->background();
}

float GridSampler::number_at(Vec3d point) const {
    return interpolate(*grid_->numbers, index_from_model_.point(point));
}

Vec3 GridSampler::vector_at(Vec3d point) const {
    return upright_from_file_.vector(interpolate(*grid_->vectors, index_from_model_.point(point)));
}

Contour GridSampler::zero_surface() const {
    const openvdb::FloatGrid& grid = *grid_->numbers;
    std::set<Vec3i> near_leaves;
    for (auto leaf = grid.tree().cbeginLeaf(); leaf; ++leaf) {
        for (int corner = 0; corner < 8; ++corner) {
            near_leaves.insert(from_vdb(leaf->origin() >> 3) - Boxi{{}, Vec3i::all(1)}.corner(corner));
        }
    }
    const std::vector<Vec3i> blocks(near_leaves.begin(), near_leaves.end());
    Contour surface = contour_of(blocks, [&](std::size_t block, ContourBlock& values) {
        const auto accessor = grid.getConstUnsafeAccessor();
        for (int item = 0; item < ContourBlock::count; ++item) {
            const Vec3i cell = ContourBlock::point_of(blocks[block], item);
            values.inwardness[item] = -accessor.getValue({cell.x, cell.y, cell.z});
        }
    });
    const Affine model_from_index = index_from_model_.inverse();
    for (Vec3& position : surface.positions) {
        position = model_from_index.point(position);
    }
    return surface;
}

VectorBlocks GridSampler::vector_blocks() const {
    constexpr int side = VectorBlocks::side;
    constexpr std::size_t max_blocks = std::numeric_limits<std::int32_t>::max() / VectorBlocks::cells;
    const openvdb::Vec3SGrid& grid = *grid_->vectors;
    VectorBlocks blocks{index_from_model_, block_coordinates(grid)};
    // Each stored block is a single value, or else is read from its origin.
    std::vector<std::pair<std::optional<Vec3>, Vec3i>> stored{{narrowed(grid.background()), {}}};
    std::map<Vec3, std::size_t> by_value{{narrowed(grid.background()), 0}};
    const auto finder = grid.getConstUnsafeAccessor();
    for (const Vec3i position : blocks.positions.cells()) {
        const std::optional<Vec3> value = single_value(finder, Brick::side * position);
        const std::size_t number = value ? by_value.try_emplace(*value, stored.size()).first->second : stored.size();
        if (number >= max_blocks) {
            throw InputError("its grid is too large; at most {} bricks of it may vary", max_blocks);
        }
        if (number == stored.size()) {
            stored.emplace_back(value, Brick::side * position);
        }
        blocks.starts.push_back(static_cast<std::int32_t>(number * VectorBlocks::cells));
    }
    blocks.values.resize(stored.size() * VectorBlocks::cells);
    parallel_items(stored.size(), [&](std::size_t number) {
        const auto accessor = grid.getConstUnsafeAccessor();
        for (int item = 0; item < VectorBlocks::cells; ++item) {
            const Vec3i cell = stored[number].second + Vec3i{item / side / side, item / side % side, item % side};
            const Vec3 value = stored[number].first.value_or(narrowed(accessor.getValue({cell.x, cell.y, cell.z})));
            blocks.values.set(number * VectorBlocks::cells + item, upright_from_file_.vector(value));
        }
    });
    return blocks;
}

}  // namespace mote
