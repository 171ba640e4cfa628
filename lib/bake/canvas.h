// The inputs that regions, patterns and voxel forces share: the shape being baked, noise, and external VDB grids.
#pragma once

#include "config/animated.h"
#include "config/deferred.h"
#include "io/vdb/grid_sampler.h"
#include "simd/noise.h"
#include "volume/attributes.h"

namespace mote {

/// `bounds` runs from 0 to 1 across the shape, `model` is in metres, and `voxels` counts from the lower corner.
enum class Space : std::uint8_t { bounds, model, voxels };

constexpr std::array<std::string_view, 3> names_of(Space /*unused*/) {
    return {"bounds", "model", "voxels"};
}

void declare_space(Parameters& parameters, Space& space);

/// The shape being baked, as regions, patterns and forces see it.
class Canvas {
public:
    /// The coordinate spaces are fixed from the shape's current bounds, even if voxels are later created or erased.
    Canvas(const VoxelShape& shape, double time);

    const VoxelShape& shape() const { return shape_; }
    std::size_t size() const { return shape_.voxels.size(); }
    Affine space_from_index(Space space) const;

    /// Evaluates a keyed value at the time of baking, and extends `animated_span` to cover its keys.
    template <class T>
    T now(const Keyed<T>& value) const {
        first_key_ = std::min(first_key_, changing_span_of(value).first);
        last_key_ = std::max(last_key_, changing_span_of(value).second);
        return value.at(time_);
    }

    /// The time of baking, for a value that may change at any time.
    double changing_time() const {
        first_key_ = -largest_value;
        last_key_ = largest_value;
        return time_;
    }

    /// The interval of time over which the values evaluated so far change. If none does, `first > second`.
    std::pair<double, double> animated_span() const { return {first_key_, last_key_}; }

    /// Returns `value(voxel, position)` for each voxel, where `position` is its centre in `space`. Runs in parallel.
    template <class Value>
    auto map(Space space, const Value& value) const {
        const Affine position_from_index = space_from_index(space);
        std::vector<decltype(value(std::size_t{}, Vec3d{}))> result(size());
        shape_.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
            result[voxel] = value(voxel, position_from_index.point(cell.as<double>()));
        });
        return result;
    }

    std::vector<Vec3> normals() const { return normals_of(shape_); }
    /// A scalar grid's values, or the lengths of a vector grid's. Also accepts "depth", and gives the default of a
    /// settable scalar attribute that has no grid. Throws an InputError for any other name.
    std::vector<float> numbers(const Name& grid) const;

private:
    const VoxelShape& shape_;
    double time_;
    Boxd bounds_;
    Vec3i lowest_cell_;
    mutable double first_key_ = largest_value;
    mutable double last_key_ = -largest_value;
};

/// The parameters that all noise in recipes shares.
struct NoiseSettings {
    float size = 0.1F;
    Space space = Space::bounds;
    int octaves = 2;
    int seed = 0;
    Keyed<Vec3> offset;

    void declare(Parameters& parameters);
    /// Fractal noise at each voxel, distributed about evenly from 0 to 1.
    std::vector<float> values(const Canvas& canvas) const;
    /// Curl noise at each voxel, with a root mean square length of about 1.
    Column3 swirls(const Canvas& canvas) const;

private:
    Column3 points(const Canvas& canvas) const;
    Fractal fractal() const { return {size, octaves, 0.5F, RandomKey{static_cast<std::uint64_t>(seed)}}; }
};

/// A grid from another VDB file, sampled at the shape's voxels.
class ForeignGrid {
public:
    void declare(Parameters& parameters);
    /// Checks the file's list of grids. The voxels are read on first use.
    void open(GridSampler::Kind kind);

    const GridSampler& sampler() const { return *sampler_; }
    /// From the canvas's model space to the file's.
    Affine file_from_model(const Canvas& canvas) const;

private:
    FileName file_;
    std::optional<std::string> grid_;
    bool fit_ = false;
    Deferred<GridSampler> sampler_;
};

}  // namespace mote
