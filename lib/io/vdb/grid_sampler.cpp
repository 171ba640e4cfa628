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
    return interpolated_value(grid.getConstUnsafeAccessor(), position);
}

void require_name(const std::vector<std::string>& names, const std::optional<std::string>& name) {
    if (name && std::ranges::find(names, *name) == names.end()) {
        throw InputError("it has no grid \"{}\"; {}", *name, suggestion(*name, names));
    }
}

/// The names by which a user may pick a grid.
std::vector<std::string> all_names(VdbSource& source) {
    std::vector<std::string> names = source.names();
    for (const GridEntry& entry : source.entries()) {
        if (std::ranges::count(names, entry.name) == 0) {
            names.push_back(entry.name);
        }
    }
    return names;
}

/// The grid of that name as `Grid`, from any type with as many components.
template <class Grid>
typename Grid::Ptr read_as(VdbSource& source, const std::string& name) {
    const openvdb::GridBase::Ptr stored = source.read_all(name).front();
    typename Grid::Ptr result = openvdb::gridPtrCast<Grid>(stored);
    if (!result) {
        using Others = std::conditional_t<std::is_same_v<Grid, openvdb::FloatGrid>,
                                          openvdb::TypeList<openvdb::DoubleGrid, openvdb::Int32Grid>,
                                          openvdb::TypeList<openvdb::Vec3DGrid>>;
        stored->apply<Others>([&](const auto& typed) { result = std::make_shared<Grid>(typed); });
    }
    return result;
}

/// One grid of vectors whose components have the values of three grids, cell for cell.
openvdb::Vec3SGrid::Ptr joined_components(std::span<const openvdb::FloatGrid::Ptr> parts) {
    const openvdb::Vec3SGrid::Ptr grid =
        openvdb::Vec3SGrid::create({parts[0]->background(), parts[1]->background(), parts[2]->background()});
    for (const openvdb::FloatGrid::Ptr& part : parts) {
        grid->topologyUnion(*part);
    }
    grid->tree().voxelizeActiveTiles();
    for (int axis = 0; axis < 3; ++axis) {
        const auto accessor = parts[axis]->getConstUnsafeAccessor();
        for (auto voxel = grid->beginValueOn(); voxel; ++voxel) {
            openvdb::Vec3s value = *voxel;
            value[axis] = accessor.getValue(voxel.getCoord());
            voxel.setValue(value);
        }
    }
    grid->setTransform(parts[0]->transformPtr());
    return grid;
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
    VdbSource source(path);
    naming_file(path, [&] { require_name(all_names(source), grid); });
}

std::optional<GridEntry> GridSampler::choose(std::span<const GridEntry> entries, const std::optional<std::string>& name,
                                             Kind kind) {
    const GridRoles roles(entries);
    const auto rank = [&](const GridEntry& entry) {
        const auto has = [&](GridRole role) { return roles[role] == entry.name; };
        return has(kind == Kind::vectors ? GridRole::velocity : GridRole::density)        ? 0
               : has(GridRole::color) || has(GridRole::emission) || has(GridRole::normal) ? 2
                                                                                          : 1;
    };
    std::optional<GridEntry> best;
    for (const GridEntry& entry : entries) {
        const bool suits =
            kind == Kind::level_set ? entry.is_level_set : entry.holds_vectors == (kind == Kind::vectors);
        const bool is_named = name && (*name == entry.name || name->starts_with(entry.name + "["));
        if (suits && (is_named || !name) && (!best || rank(entry) < rank(*best))) {
            best = entry;
            best->name = name.value_or(entry.name);
        }
    }
    return best;
}

GridSampler::GridSampler(const Path& path, const std::optional<std::string>& name, Kind kind) {
    VdbSource source(path);
    naming_file(path, [&] {
        require_name(all_names(source), name);
        const std::optional<GridEntry> entry = choose(source.entries(), name, kind);
        if (!entry) {
            throw InputError("{} of {}", name ? fmt::format("\"{}\" is not a grid", *name) : "it has no grid",
                             kind == Kind::vectors     ? "float vectors"
                             : kind == Kind::level_set ? "the level set class"
                                                       : "floats");
        }
        std::vector<openvdb::FloatGrid::Ptr> parts;
        for (const std::string& component : entry->components) {
            parts.push_back(read_as<openvdb::FloatGrid>(source, component));
        }
        grid_ = std::make_shared<Grid>(!parts.empty() ? Grid{nullptr, joined_components(parts)}
                                       : entry->holds_vectors
                                           ? Grid{nullptr, read_as<openvdb::Vec3SGrid>(source, entry->name)}
                                           : Grid{read_as<openvdb::FloatGrid>(source, entry->name)});
        const openvdb::GridBase* const grid =
            grid_->numbers ? static_cast<const openvdb::GridBase*>(grid_->numbers.get()) : grid_->vectors.get();
        upright_from_file_ = source.is_z_up() ? z_up_from_y_up.inverse() : Affine{};
        const Affine model_from_index = upright_from_file_ * affine_of(*grid);
        index_from_model_ = model_from_index.inverse();
        for (int axis = 0; axis < 3; ++axis) {
            // The file's component `axis` is the model's component `upright`.
            const Vec3d turned =
                abs(std::array{upright_from_file_.x, upright_from_file_.y, upright_from_file_.z}[axis]);
            const auto upright = static_cast<std::size_t>(turned.y + 2 * turned.z);
            component_from_model_[upright] =
                (upright_from_file_ * (parts.empty() ? affine_of_component(*grid, axis) : affine_of(*parts[axis])))
                    .inverse();
        }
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
    Vec3 value;
    for (int axis = 0; axis < 3; ++axis) {
        const Affine& own = component_from_model_[axis];
        if (axis == 0 || own != component_from_model_[axis - 1]) {
            const Vec3 here = upright_from_file_.vector(interpolate(*grid_->vectors, own.point(point)));
            for (int later = axis; later < 3; ++later) {
                value[later] = here[later];
            }
        }
    }
    return value;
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
    VectorBlocks blocks{component_from_model_, block_coordinates(grid)};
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
