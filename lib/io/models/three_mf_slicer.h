// What slicers add to 3MF: parts that are not printed, negative parts, filaments and paint.
#pragma once

#include "io/models/three_mf_properties.h"
#include "mesh/bvh.h"

namespace mote::three_mf {

/// What a mesh is for.
enum class Role : std::uint8_t {
    model,
    negative,  ///< It is cut out of the other parts of its object.
    helper,    ///< It marks where other settings apply, or where supports may or may not go.
};

/// An object, a component of one, or a range of its triangles.
struct SlicerPart {
    std::string name;
    Role role = Role::model;
    std::size_t filament = 0;  ///< From 1; 0 leaves it to the object.
    std::size_t first_triangle = 0;
    std::size_t last_triangle = std::numeric_limits<std::size_t>::max();
};

struct SlicerObject {
    SlicerPart whole;
    std::map<std::uint32_t, SlicerPart>
        components;                   ///< By the id of their object, as Bambu Studio and OrcaSlicer have them.
    std::vector<SlicerPart> volumes;  ///< As PrusaSlicer has them.
};

struct SlicerProject {
    std::map<std::uint32_t, SlicerObject> objects;
    std::vector<Rgba> filaments;
};

/// Empty for an archive that no slicer wrote.
SlicerProject read_slicer_project(const ZipArchive& archive, Assets& assets);

/// Whether the object itself says that it is not to be built, as the core specification and Cura do.
bool is_helper(pugi::xml_node object);

/// A piece of a painted triangle, and its filament: from 1, or 0 for that of its part.
struct PaintedPiece {
    Corners corners;
    std::size_t filament = 0;
};

/// Splits a triangle as its paint does. Empty if it has none.
std::vector<PaintedPiece> painted_pieces(pugi::xml_node triangle, const Corners& corners);

}  // namespace mote::three_mf
