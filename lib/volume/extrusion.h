// Builds a 3D field from a few vertical 2D slices through one axis (Rasmussen et al. 2003). A sample point is displaced
// by fractal noise, rotated about the axis onto the half-slice on either side, and the two values are interpolated by
// angle.
#pragma once

#include <map>

#include "config/codecs.h"
#include "math/color.h"
#include "math/random.h"
#include "simd/column.h"
#include "volume/voxel_shape.h"

namespace mote {

struct Disturbance {
    static constexpr Heading heading{
        "disturbance", "Fractal noise that displaces an extruded volume, to hide its rotational symmetry."};

    std::optional<float> amount;
    std::optional<float> size;
    float rise = 0;

    void declare(Parameters& parameters) {
        parameters.add("amount", amount,
                       About{"Typical distance by which the noise displaces a point.", "m", at_least(0)}.otherwise(
                           "1/40 of the width"));
        parameters.add("size", size,
                       About{"Width of the noise's largest features.", "m", above(0)}.otherwise("1/6 of the width"));
        parameters.add("rise", rise,
                       {"Speed at which the noise drifts upward. Match it to the speed of the rising smoke.", "m/s"});
    }
};

class Extrusion {
public:
    static constexpr int noise_side = 64;

    /// Slice number z of `slices` lies at 180 z / count degrees from x toward z, and they fill a box of cells that
    /// starts at 0. Their velocities are within their own planes.
    Extrusion(VoxelShape slices, const Disturbance& disturbance, RandomKey key, double time);

    const VoxelShape& slices() const { return slices_; }
    Vec3i size() const { return size_; }
    /// In cells, the axis is at x = z = 0, and the slices start at y = 0.
    float cell_size() const { return cell_size_; }

    /// A point p, in cells, moves by `amount · noise(frequency · p + offset)`.
    struct Noise {
        float amount = 0;
        float frequency = 0;
        Vec3 offset;
    };
    const Noise& noise() const { return noise_; }
    /// A periodic table of `noise_side`³ vectors, x fastest. Samples lie at integer coordinates, and are interpolated
    /// trilinearly.
    static const std::vector<Rgba>& noise_table();

    /// As `sample_velocity` does for a grid.
    void sample_velocity(const Affine& world_from_model, const Column3& points, std::size_t first, std::size_t count,
                         Column3& result, Column<float>& inside) const;
    /// Builds the 3D grids, with voxels `stride` cells wide.
    VoxelShape voxels(int stride) const;

    /// Each scalar grid or vector component as a dense array, x fastest, padded so that interpolation can read one cell
    /// past the end.
    using Planes = std::map<std::string, Column<float>>;

private:
    VoxelShape slices_;
    Vec3i size_;
    float cell_size_;
    Noise noise_;
    Planes planes_;
};

}  // namespace mote
