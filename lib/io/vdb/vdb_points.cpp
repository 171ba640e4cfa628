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

/// Houdini's names.
constexpr std::array<AttributeAliases::value_type, 7> houdini_aliases{{{"position", "P"},
                                                                       {"velocity", "v"},
                                                                       {"color", "Cd"},
                                                                       {"alpha", "Alpha"},
                                                                       {"radius", "pscale"},
                                                                       {attribute_name::orientation, "orient"},
                                                                       {attribute_name::angular_velocity, "w"}}};

/// Calls `visit(Value{}, type)` for each type of attribute, with the value that OpenVDB stores it as.
template <class Visit>
void for_each_point_type(const Visit& visit) {
    visit(float{}, AttributeType::number);
    visit(std::int32_t{}, AttributeType::integer);
    visit(openvdb::Vec3s{0, 0, 0}, AttributeType::vector);
    visit(openvdb::math::Quats::zero(), AttributeType::quaternion);
}

/// One component of an attribute's value.
template <class Value>
auto& part_of(Value& value, std::size_t part) {
    if constexpr (std::is_arithmetic_v<Value>) {
        return value;
    } else {
        return value[static_cast<int>(part)];
    }
}

/// An attribute of the table under its name in the file.
struct PointAttribute {
    std::string name;
    AttributeType type;
    std::vector<AttributeComponent> parts;
};

/// All but the position and the id, in the file's order: the vectors, then the rest by name.
std::vector<PointAttribute> attributes_to_write(const Particles& particles) {
    std::vector<PointAttribute> all;
    std::vector<std::string> names;
    for (const ParticleAttribute* attribute : particles.attributes()) {
        if (attribute->is_internal()) {
            continue;
        }
        names.push_back(name_in_file(*attribute, houdini_aliases));
        if (attribute != &particles.position && attribute != &particles.id) {
            all.push_back({names.back(), attribute->type(), attribute->components()});
        }
    }
    require_storable_names(names, "VDB");
    std::ranges::stable_sort(
        all, {}, [](const PointAttribute& one) { return one.type == AttributeType::vector ? "" : one.name; });
    return all;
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

void fill_leaf(PointLeaf& leaf, std::span<const Slot> slots, const Particles& particles,
               std::span<const PointAttribute> attributes, double voxel_size) {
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
    for (const PointAttribute& attribute : attributes) {
        for_each_point_type([&]<class Value>(Value value, AttributeType type) {
            if (type == attribute.type) {
                write_attribute<Value>(leaf, attribute.name, slots, [&](const Slot& slot) {
                    for (std::size_t part = 0; part < attribute.parts.size(); ++part) {
                        std::memcpy(&part_of(value, part),
                                    static_cast<const float*>(attribute.parts[part].data) + slot.particle,
                                    sizeof(float));
                    }
                    return value;
                });
            }
        });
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

void read_leaf(const PointLeaf& leaf, const Affine& model_from_index, std::size_t first, Particles& particles) {
    const points::AttributeHandle<openvdb::Vec3s> offsets(leaf.constAttributeArray("P"));
    for (auto point = leaf.beginIndexAll(); point; ++point) {
        particles.position.set(
            first + *point,
            model_from_index.point(from_vdb(point.getCoord().asVec3d() + offsets.get(*point))).as<float>());
    }
    const auto store_id = [&](std::size_t point, std::int64_t id) {
        particles.id[first + point] = static_cast<std::uint32_t>(id);
    };
    if (!read_attribute<std::int64_t>(leaf, "id", store_id)) {
        read_attribute<std::int32_t>(leaf, "id", store_id);
    }
    for (const auto& entry : leaf.attributeSet().descriptor().map()) {
        const std::string& name = entry.first;
        for_each_point_type([&]<class Value>(Value /*unused*/, AttributeType type) {
            if (name == "P" || name == "id" || !leaf.constAttributeArray(entry.second).template hasValueType<Value>()) {
                return;
            }
            const std::vector<AttributeComponent> parts =
                attribute_for(name, type, houdini_aliases, particles).components();
            read_attribute<Value>(leaf, name, [&](std::size_t point, Value value) {
                for (std::size_t part = 0; part < parts.size(); ++part) {
                    std::memcpy(static_cast<float*>(parts[part].data) + first + point, &part_of(value, part),
                                sizeof(float));
                }
            });
        });
    }
}

}  // namespace

std::string encode_vdb_points(const Particles& particles) {
    openvdb::initialize();
    const double voxel_size = voxel_size_for(particles);
    std::vector<Slot> slots;
    for (std::uint32_t particle = 0; particle < particles.size(); ++particle) {
        const Vec3d position = particles.position[particle].as<double>() / voxel_size;
        const Vec3i cell = is_finite(position) ? floor(position + Vec3d::all(0.5)).as<int>() : Vec3i{};
        slots.push_back({Brick::origin_of(cell), Brick::offset_of(cell), particle});
    }
    std::sort(slots.begin(), slots.end());

    auto descriptor =
        points::AttributeSet::Descriptor::create(points::TypedAttributeArray<openvdb::Vec3s>::attributeType());
    points::AttributeSet layout(descriptor, 1);
    layout.appendAttribute("id", points::TypedAttributeArray<std::int64_t>::attributeType());
    const std::vector<PointAttribute> attributes = attributes_to_write(particles);
    for (const PointAttribute& attribute : attributes) {
        for_each_point_type([&]<class Value>(Value /*unused*/, AttributeType type) {
            if (type == attribute.type) {
                layout.appendAttribute(attribute.name, points::TypedAttributeArray<Value>::attributeType());
            }
        });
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
        fill_leaf(*leaves[index].first, leaves[index].second, particles, attributes, voxel_size);
    });
    grid->setName("points");
    grid->setTransform(openvdb::math::Transform::createLinearTransform(voxel_size));
    return encode_grids({{grid}});
}

Particles read_vdb_points(const Path& path, Vec3d origin, ParticleChannels* channels) {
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
    if (grids.empty() && !source.names().empty()) {
        throw InputError("{}: it has no points grid", path.string());
    }
    Particles particles = blank_particles(count);
    ParticleChannels found;
    try {
        std::size_t first = 0;
        for (const points::PointDataGrid::ConstPtr& grid : grids) {
            const Affine model_from_index = Affine::translation(-origin) * affine_of(*grid);
            for (auto leaf = grid->tree().cbeginLeaf(); leaf; ++leaf) {
                leaf->validateOffsets();
                naming_file(path, [&] { read_leaf(*leaf, model_from_index, first, particles); });
                found = {found.has_velocity && leaf->hasAttribute("v"),
                         found.has_radius && leaf->hasAttribute("pscale"), found.has_id && leaf->hasAttribute("id")};
                first += leaf->pointCount();
            }
        }
    } catch (const openvdb::Exception& error) {
        throw InputError("{}: cannot read its points: {}", path.string(), error.what());
    }
    if (!source.format_version()) {
        decode_color_levels(particles.color);
    }
    if (channels != nullptr) {
        *channels = found;
    }
    if (!found.has_radius) {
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
