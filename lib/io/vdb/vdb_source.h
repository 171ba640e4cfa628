// An open OpenVDB file. It brings in OpenVDB's headers, so only sources that need those include it.
#pragma once

#include <openvdb/openvdb.h>

#include <optional>
#include <string>
#include <vector>

#include "io/vdb/grid_names.h"
#include "math/affine.h"
#include "os/files.h"

namespace mote {

constexpr const char* format_version_key = "mote_format";
/// "z" in a file that was turned for programs with Z up.
constexpr const char* up_axis_key = "mote_up";
/// JSON: what each number of the `part` grid stands for.
constexpr const char* part_names_key = "mote_parts";

constexpr Affine z_up_from_y_up{{1, 0, 0}, {0, 0, 1}, {0, -1, 0}, {}};

inline Vec3d from_vdb(const openvdb::Vec3d& v) {
    return {v.x(), v.y(), v.z()};
}

inline Vec3i from_vdb(const openvdb::Coord& cell) {
    return {cell.x(), cell.y(), cell.z()};
}

/// A grid's value as a float or a Vec3.
template <class Value>
auto narrowed(const Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
        return static_cast<float>(value);
    } else {
        return from_vdb(openvdb::Vec3d(value)).as<float>();
    }
}

/// Throws an InputError for a frustum transform.
Affine affine_of(const openvdb::GridBase& grid);
bool is_level_set(const openvdb::GridBase& grid);
/// The transform of one component of a grid of vectors. That of a staggered grid lies on its cells' low faces.
Affine affine_of_component(const openvdb::GridBase& grid, int axis);

/// A grid's value at a point in its index space, by trilinear interpolation.
template <class Accessor>
auto interpolated_value(const Accessor& accessor, Vec3d position) {
    const Vec3i low = floor(position).as<int>();
    const Vec3 fraction = (position - low.as<double>()).as<float>();
    const auto along_z = [&](int x, int y) {
        return mix(narrowed(accessor.getValue({x, y, low.z})), narrowed(accessor.getValue({x, y, low.z + 1})),
                   fraction.z);
    };
    const auto along_y = [&](int x) { return mix(along_z(x, low.y), along_z(x, low.y + 1), fraction.y); };
    return mix(along_y(low.x), along_y(low.x + 1), fraction.x);
}

/// The grids of numbers or vectors.
using ValueGrids = openvdb::TypeList<openvdb::FloatGrid, openvdb::DoubleGrid, openvdb::Int32Grid, openvdb::Vec3SGrid,
                                     openvdb::Vec3DGrid>;

class VdbSource {
public:
    explicit VdbSource(const Path& path);

    /// In the order of the alphabet. Where several grids share a name they are `name[0]`, `name[1]` and so on.
    const std::vector<std::string>& names() const { return names_; }
    /// OpenVDB's name for the grid's type.
    std::string type_of(const std::string& name) { return read_metadata(name)->type(); }
    /// Whether the grid is one of the ValueGrids.
    bool holds_values(const std::string& name);
    /// See `list_grids`. A grid that cannot be read is left out, unless its name is one for density.
    std::vector<GridEntry> entries();
    /// Every grid of numbers or vectors that has this name. Several may share one.
    std::vector<openvdb::GridBase::Ptr> read_all(const std::string& name);
    /// Grids are read one by one, since one that OpenVDB cannot read would spoil reading them all at once.
    openvdb::GridBase::Ptr read(const std::string& name);
    openvdb::MetaMap metadata() const { return *file_.getMetadata(); }
    std::optional<int> format_version() const;
    /// Empty if the file has no such metadata.
    std::string text(const char* key) const;
    bool is_z_up() const { return text(up_axis_key) == "z"; }

private:
    openvdb::GridBase::Ptr read_metadata(const std::string& name);

    /// The grid's own name, without the index that tells it from others of that name.
    static std::string plain_name(const std::string& name);

    Path path_;
    openvdb::io::File file_;
    std::vector<std::string> names_;
};

}  // namespace mote
