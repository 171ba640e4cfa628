// A points grid keeps each point as an offset within its voxel. With voxels whose size is a power of two, that offset
// is exact in a float, so positions come back with the very bits that they had.
#include <openvdb/points/PointDataGrid.h>

#include "io/particles/particle_files.h"
#include "io/vdb/vdb_archive.h"
#include "io/vdb/vdb_source.h"
#include "os/parallel.h"
#include "volume/voxel_set.h"

namespace mote {
namespace {

namespace points = openvdb::points;
using PointLeaf = points::PointDataTree::LeafNodeType;

/// Houdini's names for our columns.
template <class Self>
auto vectors_of(Self& particles) {
    return std::array{std::pair("v", &particles.velocity), std::pair("Cd", &particles.color)};
}

template <class Self>
auto numbers_of(Self& particles) {
    std::map<std::string, decltype(&particles.alpha)> columns{
        {"Alpha", &particles.alpha}, {"pscale", &particles.radius}, {"age", &particles.age}, {"life", &particles.life}};
    for (auto& [name, column] : particles.extra) {
        columns.try_emplace(name, &column);
    }
    return columns;
}

/// Aims at a few points to a voxel if they lie on a surface, and keeps every cell within an int's range.
double voxel_size_for(const Particles& particles) {
    const Box bounds = particles.bounds();
    const double across = bounds.empty() ? 1 : largest(bounds.high.as<double>() - bounds.low.as<double>());
    const double farthest = bounds.empty() ? 0 : largest(max(abs(bounds.low), abs(bounds.high)));
    const double wanted = std::max(
        {across / std::sqrt(static_cast<double>(particles.size()) / 64 + 1), farthest / VoxelSet::farthest_cell, 1e-4});
    return std::ldexp(1.0, std::ilogb(wanted));
}

struct Slot {
    Vec3i origin;
    int offset = 0;
    std::uint32_t particle = 0;

    friend auto operator<=>(const Slot&, const Slot&) = default;
};

template <class Value, class ValueOf>
void write_attribute(PointLeaf& leaf, const std::string& name, std::span<const Slot> slots, const ValueOf& value_of) {
    points::AttributeWriteHandle<Value> handle(leaf.attributeArray(name));
    for (openvdb::Index index = 0; index < slots.size(); ++index) {
        handle.set(index, value_of(slots[index]));
    }
}

openvdb::Vec3s to_vdb(Vec3 value) {
    return {value.x, value.y, value.z};
}

void fill_leaf(PointLeaf& leaf, std::span<const Slot> slots, const Particles& particles, double voxel_size) {
    std::vector<PointLeaf::ValueType> ends(Brick::cells);
    for (std::size_t offset = 0, taken = 0; offset < ends.size(); ++offset) {
        for (; taken < slots.size() && slots[taken].offset == static_cast<int>(offset); ++taken) {
        }
        ends[offset] = static_cast<std::uint32_t>(taken);
    }
    leaf.setOffsets(ends);
    write_attribute<openvdb::Vec3s>(leaf, "P", slots, [&](const Slot& slot) {
        return to_vdb((particles.position[slot.particle].as<double>() / voxel_size -
                       Brick{slot.origin}.cell_at(slot.offset).as<double>())
                          .as<float>());
    });
    write_attribute<std::int64_t>(leaf, "id", slots, [&](const Slot& slot) { return particles.id[slot.particle]; });
    for (const auto& vector : vectors_of(particles)) {
        write_attribute<openvdb::Vec3s>(leaf, vector.first, slots,
                                        [&](const Slot& slot) { return to_vdb((*vector.second)[slot.particle]); });
    }
    for (const auto& number : numbers_of(particles)) {
        write_attribute<float>(leaf, number.first, slots,
                               [&](const Slot& slot) { return (*number.second)[slot.particle]; });
    }
}

/// Calls `store(point, value)` for each of a leaf's points, if it has that attribute with that type.
template <class Value, class Store>
bool read_attribute(const PointLeaf& leaf, const std::string& name, const Store& store) {
    if (!leaf.hasAttribute(name) || !leaf.constAttributeArray(name).hasValueType<Value>()) {
        return false;
    }
    const points::AttributeHandle<Value> handle(leaf.constAttributeArray(name));
    for (openvdb::Index point = 0; point < leaf.pointCount(); ++point) {
        store(point, handle.get(point));
    }
    return true;
}

/// Returns whether it had radii.
bool read_leaf(const PointLeaf& leaf, const Affine& model_from_index, std::size_t first, Particles& particles) {
    const points::AttributeHandle<openvdb::Vec3s> offsets(leaf.constAttributeArray("P"));
    for (auto point = leaf.beginIndexAll(); point; ++point) {
        particles.position.set(
            first + *point,
            model_from_index.point(from_vdb(point.getCoord().asVec3d() + offsets.get(*point))).as<float>());
    }
    for (const auto& vector : vectors_of(particles)) {
        read_attribute<openvdb::Vec3s>(leaf, vector.first, [&](std::size_t point, const openvdb::Vec3s& value) {
            vector.second->set(first + point, narrowed(value));
        });
    }
    const auto store_id = [&](std::size_t point, std::int64_t id) {
        particles.id[first + point] = static_cast<std::uint32_t>(id);
    };
    if (!read_attribute<std::int64_t>(leaf, "id", store_id)) {
        read_attribute<std::int32_t>(leaf, "id", store_id);
    }
    for (const auto& [name, position] : leaf.attributeSet().descriptor().map()) {
        if (leaf.constAttributeArray(position).hasValueType<float>()) {
            const auto known = numbers_of(particles);
            Column<float>& column = known.contains(name) ? *known.at(name) : particles.extra_column(name);
            read_attribute<float>(leaf, name, [&](std::size_t point, float value) { column[first + point] = value; });
        }
    }
    return leaf.hasAttribute("pscale");
}

}  // namespace

std::string encode_vdb_points(const Particles& particles) {
    openvdb::initialize();
    const double voxel_size = voxel_size_for(particles);
    std::vector<Slot> slots;
    for (std::uint32_t particle = 0; particle < particles.size(); ++particle) {
        const Vec3d place = particles.position[particle].as<double>() / voxel_size;
        const Vec3i cell = is_finite(place) ? floor(place + Vec3d::all(0.5)).as<int>() : Vec3i{};
        slots.push_back({Brick::origin_of(cell), Brick::offset_of(cell), particle});
    }
    std::sort(slots.begin(), slots.end());

    auto descriptor =
        points::AttributeSet::Descriptor::create(points::TypedAttributeArray<openvdb::Vec3s>::attributeType());
    points::AttributeSet layout(descriptor, 1);
    layout.appendAttribute("id", points::TypedAttributeArray<std::int64_t>::attributeType());
    for (const auto& [name, column] : vectors_of(particles)) {
        layout.appendAttribute(name, points::TypedAttributeArray<openvdb::Vec3s>::attributeType());
    }
    for (const auto& [name, column] : numbers_of(particles)) {
        layout.appendAttribute(name, points::TypedAttributeArray<float>::attributeType());
    }
    const points::PointDataGrid::Ptr grid = points::PointDataGrid::create();
    std::vector<std::pair<PointLeaf*, std::span<const Slot>>> leaves;
    for (auto first = slots.begin(); first != slots.end();) {
        const auto last = std::ranges::upper_bound(first, slots.end(), first->origin, {}, &Slot::origin);
        PointLeaf* const leaf = grid->tree().touchLeaf({first->origin.x, first->origin.y, first->origin.z});
        leaf->replaceAttributeSet(
            std::make_unique<points::AttributeSet>(layout, static_cast<openvdb::Index>(last - first)).release(), true);
        leaves.emplace_back(leaf, std::span(first, last));
        first = last;
    }
    parallel_for(leaves.size(), [&](std::size_t index) {
        fill_leaf(*leaves[index].first, leaves[index].second, particles, voxel_size);
    });
    grid->setName("points");
    grid->setTransform(openvdb::math::Transform::createLinearTransform(voxel_size));
    return encode_grids({{grid}});
}

Particles read_vdb_points(const Path& path) {
    VdbSource source(path);
    std::vector<points::PointDataGrid::ConstPtr> grids;
    std::size_t count = 0;
    for (const std::string& name : source.names()) {
        if (source.type_of(name) == points::PointDataGrid::gridType()) {
            grids.push_back(openvdb::gridPtrCast<points::PointDataGrid>(source.read(name)));
            for (auto leaf = grids.back()->tree().cbeginLeaf(); leaf; ++leaf) {
                count += leaf->pointCount();
            }
        }
    }
    if (grids.empty()) {
        throw InputError("{}: it has no points grid", path.string());
    }
    Particles particles = blank_particles(count);
    bool has_radii = true;
    try {
        std::size_t first = 0;
        for (const points::PointDataGrid::ConstPtr& grid : grids) {
            const Affine model_from_index = affine_of(*grid);
            for (auto leaf = grid->tree().cbeginLeaf(); leaf; ++leaf) {
                leaf->validateOffsets();
                has_radii = read_leaf(*leaf, model_from_index, first, particles) && has_radii;
                first += leaf->pointCount();
            }
        }
    } catch (const openvdb::Exception& error) {
        throw InputError("{}: cannot read its points: {}", path.string(), error.what());
    }
    if (!has_radii) {
        give_covering_radius(particles);
    }
    return particles;
}

bool holds_only_points(const Path& path) {
    VdbSource source(path);
    const auto is_points = [&](const std::string& name) {
        return source.type_of(name) == points::PointDataGrid::gridType();
    };
    return std::ranges::any_of(source.names(), is_points) &&
           std::ranges::none_of(source.names(), [&](const std::string& name) { return source.holds_values(name); });
}

}  // namespace mote
