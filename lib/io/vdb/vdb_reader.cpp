// Reads OpenVDB grids (Museth 2013) into a VoxelShape. Grids with another transform are resampled by nearest neighbour,
// and staggered or split vectors component by component, trilinearly.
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

/// Takes the lattice from the first grid that has voxels, and the voxels of all.
void adopt_lattice(const GridList& grids, VoxelShape& shape) {
    for (const openvdb::GridBase::Ptr& grid : grids) {
        VoxelSet voxels = voxels_of(*grid);
        if (shape.voxels.size() == 0 && (voxels.size() > 0 || grid == grids.front())) {
            shape.model_from_index = affine_of(*grid);
            shape.voxels = std::move(voxels);
        } else if (voxels.size() > 0) {
            const bool same_lattice = affine_of(*grid) == shape.model_from_index;
            shape.voxels = shape.voxels.united_with(
                same_lattice ? voxels : moved_to_lattice(voxels, shape.model_from_index.inverse() * affine_of(*grid)));
        }
    }
}

/// Adds a grid's values at the shape's voxels. On another lattice, each takes the nearest value. Of several grids
/// with one name, the later ones count only where they are active.
template <class Grid>
void sample_grid(const Grid& grid, const std::string& name, VoxelShape& shape) {
    using Value = decltype(narrowed(grid.background()));
    const bool is_first = !shape.grids<Value>().contains(name);
    auto& values = shape.grids<Value>().try_emplace(name, shape.voxels.size()).first->second;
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

/// Sets one component of a vector at the shape's voxels, from a grid of numbers or from that component of a grid.
template <class Grid>
void sample_component(const Grid& grid, int axis, const VoxelShape& shape, std::vector<Vec3>& values) {
    const Affine grid_from_index = affine_of_component(grid, axis).inverse() * shape.model_from_index;
    parallel_items(shape.voxels.bricks().size(), [&](std::size_t index) {
        const Brick& brick = shape.voxels.bricks()[index];
        const auto accessor = grid.getConstUnsafeAccessor();
        std::size_t voxel = shape.voxels.first_voxel(index);
        brick.for_each([&](int offset) {
            const Vec3d position = grid_from_index.point(brick.cell_at(offset).as<double>());
            const bool is_near = largest(abs(position)) <= 2.0 * VoxelSet::farthest_cell;
            const auto value = is_near ? interpolated_value(accessor, position) : narrowed(grid.background());
            if constexpr (std::is_arithmetic_v<decltype(value)>) {
                values[voxel++][axis] = value;
            } else {
                values[voxel++][axis] = value[axis];
            }
        });
    });
}

/// Builds a shape from the grids of one file, and reads each of them once.
class ShapeReader {
public:
    explicit ShapeReader(const Path& path) : source_(path), entries_(source_.entries()) {
        shape_.is_stored_z_up = source_.is_z_up();
    }

    const std::vector<GridEntry>& entries() const { return entries_; }
    const VdbSource& source() const { return source_; }

    void span(std::span<const std::string> names) {
        GridList grids;
        for (const std::string& name : names) {
            std::ranges::copy(grids_of(name), std::back_inserter(grids));
        }
        adopt_lattice(grids, shape_);
    }

    bool has_frustum(const std::string& name) {
        return std::ranges::any_of(grids_of(name), [](const auto& grid) { return !grid->transform().isLinear(); });
    }

    /// Adds the grid `name` as `own_name`, if the file has it and the shape does not yet.
    void add(const std::string& name, const std::string& own_name) {
        const auto entry = std::ranges::find(entries_, name, &GridEntry::name);
        if (entry == entries_.end() || shape_.scalars.contains(own_name) || shape_.vectors.contains(own_name)) {
            return;
        }
        const GridList& grids = grids_of(name);
        const bool is_staggered =
            entry->holds_vectors && grids.size() == 1 && grids[0]->getGridClass() == openvdb::GRID_STAGGERED;
        if (is_staggered || !entry->components.empty()) {
            std::vector<Vec3>& values = shape_.add(own_name, Vec3{});
            for (int axis = 0; axis < 3; ++axis) {
                grids[is_staggered ? 0 : axis]->apply<ValueGrids>(
                    [&](const auto& typed) { sample_component(typed, axis, shape_, values); });
            }
            return;
        }
        for (const openvdb::GridBase::Ptr& grid : grids) {
            grid->apply<ValueGrids>([&](const auto& typed) { sample_grid(typed, own_name, shape_); });
        }
    }

    void add(const GridRoles& roles, GridRole role) {
        const std::string own_name(names_of(role)[static_cast<std::size_t>(role)]);
        const auto entry = std::ranges::find(entries_, roles[role], &GridEntry::name);
        if (role == GridRole::density && entry != entries_.end() && entry->is_level_set) {
            const VoxelSet inside = voxels_of(*grids_of(entry->name).front());
            const Affine grid_from_index =
                affine_of(*grids_of(entry->name).front()).inverse() * shape_.model_from_index;
            const bool is_alone = grids_of(entry->name).size() == 1;
            std::vector<float>& density = shape_.add(own_name, 1.F);
            shape_.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
                density[voxel] = is_alone && inside.find(nearest_cell(grid_from_index, cell)) == VoxelSet::none ? 0 : 1;
            });
        } else if (!roles[role].empty() || role == GridRole::density) {
            add(roles[role], own_name);
        }
    }

    VoxelShape finish() { return shape_.is_stored_z_up ? shape_.turned(z_up_from_y_up.inverse()) : std::move(shape_); }

private:
    /// For a split vector, one grid for each component.
    const GridList& grids_of(const std::string& name) {
        const auto [found, is_new] = grids_.try_emplace(name);
        const auto entry = std::ranges::find(entries_, name, &GridEntry::name);
        if (is_new && entry != entries_.end()) {
            found->second = entry->components.empty() ? source_.read_all(name) : GridList{};
            for (const std::string& component : entry->components) {
                found->second.push_back(grids_of(component).front());
            }
        }
        return found->second;
    }

    VdbSource source_;
    std::vector<GridEntry> entries_;
    std::map<std::string, GridList> grids_;
    VoxelShape shape_;
};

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

VoxelShape read_shape(const Path& path, std::optional<std::string>* guess) {
    ShapeReader reader(path);
    const std::vector<GridEntry>& entries = reader.entries();
    if (entries.empty()) {
        throw InputError("{}: it has no grid of numbers or vectors to make a shape of", path.string());
    }
    const GridRoles roles(entries);
    const std::string& lead = roles[GridRole::density].empty()
                                  ? std::ranges::min_element(entries, {}, &GridEntry::holds_vectors)->name
                                  : roles[GridRole::density];
    // A shape's density is its opacity, which a grid that is only a guess may not be fit for.
    const bool has_density = matches("*dens*", lead) || matches("smoke", lead) ||
                             std::ranges::find(entries, lead, &GridEntry::name)->is_level_set;
    naming_file(path, [&] {
        reader.span({&lead, 1});
        for (std::size_t role = has_density ? 0 : 1; role < names_of(GridRole{}).size(); ++role) {
            reader.add(roles, static_cast<GridRole>(role));
        }
        for (const GridEntry& entry : entries) {
            if (!reader.has_frustum(entry.name)) {
                reader.add(entry.name, entry.name);
            }
        }
    });
    if (guess != nullptr) {
        *guess = has_density ? roles.guess({GridRole::density, GridRole::color, GridRole::normal, GridRole::velocity})
                             : roles.guess({GridRole::color, GridRole::normal, GridRole::velocity});
    }
    VoxelShape shape = reader.finish();
    shape.part_names = parse_part_names(reader.source().text(part_names_key), path);
    return shape;
}

VoxelShape read_volume(const Path& path, const VolumeGrids& grids) {
    ShapeReader reader(path);
    naming_file(path, [&] {
        reader.span(grids.spanning);
        std::ranges::for_each(grids.used, [&](GridRole role) { reader.add(grids.roles, role); });
        std::ranges::for_each(grids.others, [&](const std::string& name) { reader.add(name, name); });
    });
    return reader.finish();
}

bool is_own_vdb(const Path& path) {
    return VdbSource(path).format_version().has_value();
}

float highest_in_grid(const Path& path, const std::string& grid) {
    double highest = 0;
    for (const openvdb::GridBase::Ptr& one : VdbSource(path).read_all(grid)) {
        highest = std::max(highest, inspect_grid(*one).range.high.x);
    }
    return static_cast<float>(highest);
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
