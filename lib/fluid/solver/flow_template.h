// Flow templates: small images or 3D grids of pressure or velocity that are blended into a fluid (Krüger and Westermann
// 2005).
#pragma once

#include "config/codecs.h"
#include "image/image.h"
#include "volume/voxel_shape.h"

namespace mote {

enum class Quantity : std::uint8_t { pressure, velocity, dye };

constexpr std::array<std::string_view, 3> names_of(Quantity /*unused*/) {
    return {"pressure", "velocity", "dye"};
}

/// In an image, pressure is green minus red. Velocity is red (rightward) and green (upward), with level 128 as zero.
/// Alpha scales both. A VDB has a grid named for the quantity.
struct FlowTemplate {
    Quantity quantity = Quantity::pressure;
    Vec3i size;                ///< An image has one layer.
    std::vector<Vec3> values;  ///< From the bottom row up, and the back layer forward; at most 1. Pressure is in x.

    bool is_flat() const { return size.z == 1; }

    /// The quantity that a file holds, by its name. Throws unless the name ends like `.velocity.png` or
    /// `.pressure.vdb`.
    static Quantity quantity_in(const std::string& name);
    /// Decodes the bytes of an image or a VDB file called `name`.
    static FlowTemplate decode(std::string_view bytes, const std::string& name);
    /// Reads a template from a file, or by the name of one that Mote ships.
    static FlowTemplate read(const Json& name);
    /// Both scale the template so that its largest value is 1.
    Image picture() const;
    VoxelShape voxels() const;
};

}  // namespace mote
