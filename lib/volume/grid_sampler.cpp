#include "volume/grid_sampler.h"

#include "core/text.h"
#include "volume/vdb_source.h"
#include "volume/voxel_set.h"

namespace mote {

struct GridSampler::Grid {
    openvdb::FloatGrid::ConstPtr numbers;
    openvdb::Vec3SGrid::ConstPtr vectors;
};

namespace {

template <class Grid>
auto interpolate(const Grid& grid, Vec3d place) {
    if (!is_finite(place) || largest(abs(place)) > VoxelSet::farthest_cell) {
        return narrowed(grid.background());
    }
    const auto accessor = grid.getConstUnsafeAccessor();
    const Vec3i low = floor(place).as<int>();
    const Vec3 share = (place - low.as<double>()).as<float>();
    const auto along_z = [&](int x, int y) {
        return mix(narrowed(accessor.getValue({x, y, low.z})), narrowed(accessor.getValue({x, y, low.z + 1})), share.z);
    };
    const auto along_y = [&](int x) { return mix(along_z(x, low.y), along_z(x, low.y + 1), share.y); };
    return mix(along_y(low.x), along_y(low.x + 1), share.x);
}

openvdb::GridBase::Ptr choose_grid(VdbSource& source, const std::optional<std::string>& name, GridSampler::Kind kind) {
    const bool wants_vectors = kind == GridSampler::Kind::vectors;
    const bool wants_level_set = kind == GridSampler::Kind::level_set;
    std::vector<std::string> names = source.names();
    if (name && std::ranges::find(names, *name) == names.end()) {
        throw InputError("it has no grid \"{}\"; {}", *name, suggestion(*name, names));
    }
    std::ranges::stable_sort(names, {}, [&](const std::string& known) {
        const bool is_usual = wants_vectors ? known == "velocity" || known == "vel" || known == "v" : known == "density";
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

}  // namespace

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

}  // namespace mote
