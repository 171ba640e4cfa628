// Compares the grids of two OpenVDB files value by value, within a tolerance.
#include "base/text.h"
#include "io/vdb/vdb.h"
#include "io/vdb/vdb_archive.h"
#include "io/vdb/vdb_source.h"

namespace mote {
namespace {

template <class Value>
Vec3d parts_of(const Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
        return Vec3d::all(static_cast<double>(value));
    } else {
        return from_vdb(openvdb::Vec3d(value));
    }
}

template <class Value>
std::string text_of(const Value& value, bool is_active) {
    const auto [x, y, z] = parts_of(value);
    return !is_active                    ? "not active"
           : std::is_arithmetic_v<Value> ? fmt::format("{:.9g}", x)
                                         : fmt::format("({:.9g}, {:.9g}, {:.9g})", x, y, z);
}

template <class Grid>
std::string compare_values(const Grid& expected, const Grid& actual, double tolerance) {
    const auto are_near = [&](const auto& a, const auto& b) {
        const Vec3d gap = abs(parts_of(a) - parts_of(b));
        return is_finite(gap) && (a == b || largest(gap) <= tolerance * std::max(largest(abs(parts_of(a))), 1.0));
    };
    const auto before = expected.getConstUnsafeAccessor();
    const auto after = actual.getConstUnsafeAccessor();
    // Each grid's own voxels and tiles are visited, since where one has a tile the other may have voxels.
    for (const Grid* grid : {&expected, &actual}) {
        for (auto item = grid->cbeginValueAll(); item; ++item) {
            const openvdb::Coord cell = item.getCoord();
            const bool counts = before.isValueOn(cell) || is_level_set(expected);
            if (before.isValueOn(cell) != after.isValueOn(cell) ||
                (counts && !are_near(before.getValue(cell), after.getValue(cell)))) {
                return fmt::format("voxel ({}, {}, {}) is {}, where the expected is {}", cell.x(), cell.y(), cell.z(),
                                   text_of(after.getValue(cell), after.isValueOn(cell)),
                                   text_of(before.getValue(cell), before.isValueOn(cell)));
            }
        }
    }
    const bool is_same_background =
        expected.background() == actual.background() || are_near(expected.background(), actual.background());
    return is_same_background ? "" : "its background differs";
}

std::string compare_grids(const openvdb::GridBase& expected, const openvdb::GridBase& actual, double tolerance) {
    if (expected.type() != actual.type()) {
        return fmt::format("it holds {}, not {}", actual.valueType(), expected.valueType());
    }
    if (expected.transform() != actual.transform() || expected.getGridClass() != actual.getGridClass()) {
        return "its transform or class differs";
    }
    std::string difference;
    const bool has_values = expected.apply<ValueGrids>([&]<class Grid>(const Grid& grid) {
        difference = compare_values(grid, static_cast<const Grid&>(actual), tolerance);
    });
    if (has_values) {
        return difference;
    }
    const auto bytes_of = [](const openvdb::GridBase& grid) { return encode_grids({{grid.copyGrid()}}); };
    return bytes_of(expected) == bytes_of(actual) ? "" : "its content differs";
}

}  // namespace

std::string compare_vdbs(const Path& expected, const Path& actual, double tolerance) {
    VdbSource before(expected);
    VdbSource after(actual);
    if (before.names() != after.names()) {
        return fmt::format("its grids are [{}], not [{}]", joined(after.names(), ", "), joined(before.names(), ", "));
    }
    for (const std::string& name : before.names()) {
        if (const std::string difference = compare_grids(*before.read(name), *after.read(name), tolerance);
            !difference.empty()) {
            return fmt::format("grid {}: {}", name, difference);
        }
    }
    return "";
}

}  // namespace mote
