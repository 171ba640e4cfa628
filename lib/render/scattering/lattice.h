#pragma once

#include <array>
#include <vector>

#include "math/float4.h"

namespace mote {

/// A box of cells along the world's axes, x fastest.
struct CellLattice {
    Vec3 low;
    Vec3 spacing;
    Vec3i cells;  ///< At least 2 on each axis.

    std::size_t size() const { return static_cast<std::size_t>(cells.x) * cells.y * cells.z; }
    Vec3i strides() const { return {1, cells.x, cells.x * cells.y}; }
    int index_of(Vec3i cell) const { return dot(cell, strides()); }
    Vec3i cell_of(std::size_t index) const {
        const auto number = static_cast<int>(index);
        return {number % cells.x, number / cells.x % cells.y, number / cells.x / cells.y};
    }
    bool has(Vec3i cell) const { return smallest(cell) >= 0 && smallest(cells - cell) > 0; }
    Vec3 center_of(Vec3i cell) const { return low + (cell.as<float>() + Vec3::all(0.5F)) * spacing; }
    Box bounds() const { return {low, low + cells.as<float>() * spacing}; }
    float cell_volume() const { return spacing.x * spacing.y * spacing.z; }

    /// The eight cells around a point, for trilinear interpolation. A point outside takes the nearest inside.
    class Stencil {
    public:
        Stencil(const CellLattice& lattice, Vec3 position) : row_(lattice.cells.x), slice_(row_ * lattice.cells.y) {
            const Float4 place = min(float4(lattice.cells.as<float>()) - 1.001F,
                                     max(Float4{}, float4(position - lattice.low) / float4(lattice.spacing, 1) - 0.5F));
            const Vec3i cell = xyz(place).as<int>();
            first_ = cell.x + cell.y * row_ + cell.z * slice_;
            fraction_ = xyz(place) - cell.as<float>();
        }

        /// `value_of` takes a cell's index.
        template <class ValueOf>
        Float4 blend(const ValueOf& value_of) const {
            const auto along_x = [&](int index) { return between(value_of(index), value_of(index + 1), fraction_.x); };
            const auto along_y = [&](int index) { return between(along_x(index), along_x(index + row_), fraction_.y); };
            return between(along_y(first_), along_y(first_ + slice_), fraction_.z);
        }
        Float4 of(const std::vector<Float4>& values) const {
            return blend([&](int index) { return values[index]; });
        }

    private:
        static Float4 between(Float4 from, Float4 to, float fraction) { return from + fraction * (to - from); }

        int row_;
        int slice_;
        int first_;
        Vec3 fraction_;
    };
};

}  // namespace mote
