// Reads OpenVDB grids (Museth 2013) into a VoxelShape. Grids with another transform are resampled by nearest neighbour.
#include <algorithm>

#include "base/text.h"
#include "io/vdb/vdb.h"
#include "io/vdb/vdb_source.h"
#include "volume/attributes.h"

namespace mote {
namespace {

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
        add_full_bricks({from_vdb(box.min()), from_vdb(box.max())}, bricks);
    }
    return VoxelSet(std::move(bricks));
}

using GridList = std::vector<openvdb::GridBase::Ptr>;

Vec3i nearest_cell(const Affine& to_from_from, Vec3i cell) {
    constexpr double far = 2.0 * VoxelSet::farthest_cell;
    const Vec3d position = floor(to_from_from.point(cell.as<double>()) + Vec3d::all(0.5));
    return max(Vec3d::all(-far), min(position, Vec3d::all(far))).as<int>();
}

/// A grid's active voxels; for a level set, those on and within its surface.
VoxelSet voxels_of(const openvdb::GridBase& grid) {
    VoxelSet voxels;
    if (is_level_set(grid)) {
        const auto within = [reach = grid.voxelSize().x() / 2](float distance, bool) { return distance < reach; };
        voxels = select_voxels(static_cast<const openvdb::FloatGrid&>(grid), within);
    } else {
        grid.apply<ValueGrids>([&](const auto& typed) {
            voxels = select_voxels(typed, [](const auto&, bool is_active) { return is_active; });
        });
    }
    const Boxi& cells = voxels.bounds();
    if (!cells.empty() &&
        (smallest(cells.low) < -VoxelSet::farthest_cell || largest(cells.high) > VoxelSet::farthest_cell)) {
        throw InputError("it has voxels more than {} cells from its origin", VoxelSet::farthest_cell);
    }
    return voxels;
}

/// The cells of another lattice whose centres lie in `voxels`.
VoxelSet moved_to_lattice(const VoxelSet& voxels, const Affine& to_from_from) {
    std::vector<Brick> candidates;
    for (const Brick& brick : voxels.bricks()) {
        const Vec3d corner = brick.origin.as<double>() - Vec3d::all(0.5);
        const Boxd box = to_from_from.bounds({corner, corner + Vec3d::all(Brick::side)});
        add_full_bricks(
            {nearest_cell(Affine::translation(box.low), {}), nearest_cell(Affine::translation(box.high), {})},
            candidates);
    }
    const Affine from_from_to = to_from_from.inverse();
    return VoxelSet(std::move(candidates)).filtered([&](std::size_t, Vec3i cell) {
        return voxels.find(nearest_cell(from_from_to, cell)) != VoxelSet::none;
    });
}

/// Takes the lattice from `lead`, and the active voxels from all grids of its name, or of one in `more`.
void adopt_lattice(const openvdb::GridBase& lead, const GridList& grids, const std::set<std::string>& more,
                   VoxelShape& shape) {
    shape.model_from_index = affine_of(lead);
    shape.voxels = voxels_of(lead);
    for (const openvdb::GridBase::Ptr& other : grids) {
        if (other.get() != &lead && (other->getName() == lead.getName() || more.contains(other->getName()))) {
            const bool same_lattice = affine_of(*other) == shape.model_from_index;
            shape.voxels = shape.voxels.united_with(
                same_lattice
                    ? voxels_of(*other)
                    : moved_to_lattice(voxels_of(*other), shape.model_from_index.inverse() * affine_of(*other)));
        }
    }
}

/// Adds a grid's values at the shape's voxels. On another lattice, each takes the nearest value. Of several grids
/// with one name, the later ones count only where they are active.
template <class Grid>
void sample_grid(const Grid& grid, VoxelShape& shape) {
    using Value = decltype(narrowed(grid.background()));
    const bool is_first = !shape.grids<Value>().contains(grid.getName());
    auto& values = shape.grids<Value>().try_emplace(grid.getName(), shape.voxels.size()).first->second;
    const Affine model_from_grid = affine_of(grid);
    const bool same_lattice = model_from_grid == shape.model_from_index;
    const Affine grid_from_index = model_from_grid.inverse() * shape.model_from_index;
    parallel_items(shape.voxels.bricks().size(), [&](std::size_t index) {
        const Brick& brick = shape.voxels.bricks()[index];
        const auto accessor = grid.getConstUnsafeAccessor();
        std::size_t voxel = shape.voxels.first_voxel(index);
        brick.for_each([&](int offset) {
            const Vec3i cell =
                same_lattice ? brick.cell_at(offset) : nearest_cell(grid_from_index, brick.cell_at(offset));
            if (typename Grid::ValueType value; accessor.probeValue({cell.x, cell.y, cell.z}, value) || is_first) {
                values[voxel] = narrowed(value);
            }
            ++voxel;
        });
    });
}

std::vector<PartName> parse_part_names(const std::string& text, const Path& path) {
    std::vector<PartName> names;
    const Json list =
        parse_json(text.empty() ? "[]" : text, {std::make_shared<Source>(Source{path.string()}), 0, 0, part_names_key});
    for (const Json& entry : list.items()) {
        PartName& name = names.emplace_back(PartName{entry.at("material").string()});
        std::ranges::transform(entry.at("nodes").items(), std::back_inserter(name.nodes), &Json::string);
    }
    return names;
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

VoxelShape read_shape(const Path& path, const std::set<std::string>& more) {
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
    auto lead = std::ranges::find(grids, attribute::density.name, &openvdb::GridBase::getName);
    if (lead == grids.end()) {
        lead = std::ranges::min_element(grids, {}, [](const openvdb::GridBase::Ptr& grid) {
            return std::pair(!matches("*density*", grid->getName()), !grid->isType<openvdb::FloatGrid>());
        });
    }
    VoxelShape shape{.part_names = parse_part_names(source.text(part_names_key), path),
                     .is_stored_z_up = source.is_z_up()};
    naming_file(path, [&] {
        adopt_lattice(**lead, grids, more, shape);
        for (const openvdb::GridBase::Ptr& grid : grids) {
            grid->apply<ValueGrids>([&](const auto& typed) { sample_grid(typed, shape); });
        }
    });
    if (is_level_set(**lead)) {
        shape.add(attribute::density.name, 1.F);
    } else if (const std::vector<float>* values = shape.find<float>((*lead)->getName());
               values != nullptr && matches("?*density*", (*lead)->getName())) {
        shape.scalars.try_emplace(std::string(attribute::density.name), *values);
    }
    if (shape.is_stored_z_up) {
        return shape.turned(z_up_from_y_up.inverse());
    }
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

std::optional<std::string> read_vdb_text(const Path& path, const std::string& key) {
    const auto text = VdbSource(path).metadata().getMetadata<openvdb::StringMetadata>(key);
    return text ? std::optional(text->value()) : std::nullopt;
}

}  // namespace mote
