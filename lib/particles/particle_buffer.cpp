#include "particles/particle_buffer.h"

#include "archive/archive.h"

namespace mote {

bool is_internal_attribute(std::string_view name) {
    constexpr std::array<std::string_view, 19> names{
        "draft_weight",  "is_airborne", "start_velocity", "grain",
        "rest_position", "rest_frame",  "flake",          "anchor",
        "carry",         "cell",        "drawn_life",     "look_change",
        "memory",        "origin",      "parent",         "parent_angular_velocity",
        "previous",      "voxel",       "voxel_frame"};
    return std::ranges::count(names, name) > 0;
}

void ParticleBuffer::resize(std::size_t count) {
    reserve(count);
    Particles::resize(count);
}

void Anchor::serialize(Archive& archive) {
    archive(solid, triangle, position);
}

void ParticleBuffer::serialize(Archive& archive) {
    // The ids come first, and give the count of rows.
    archive(static_cast<Column<std::uint32_t>&>(id));
    if (archive.is_reading()) {
        resize(size());
    }
    if (archive.is_before_version(3)) {
        restore_unnamed(archive, {"position", "velocity", "color", "alpha", "radius", "age", "life", "previous", "mass",
                                  "charge", "carry", "origin", "anchor"});
        return;
    }
    for (ParticleAttribute* attribute : attributes()) {
        if (attribute != &id) {
            std::string name = attribute->name();
            archive(name);
            Archive::require(name == attribute->name());
            attribute->serialize_rows(archive, size());
        }
    }
}

void ParticleBuffer::restore_unnamed(Archive& archive, std::initializer_list<std::string_view> names) {
    MOTE_ASSERT(archive.is_reading());
    const std::vector<ParticleAttribute*> all = attributes();
    for (const std::string_view name : names) {
        if (const auto found = std::ranges::find(all, name, &ParticleAttribute::name); found != all.end()) {
            (*found)->serialize_rows(archive, size());
        }
    }
}

void ParticleBuffer::place_newborn(std::size_t index, Vec3 at, Vec3 moving) {
    position.set(index, at);
    previous.set(index, at);
    velocity.set(index, moving);
    if (origin != nullptr) {
        origin->set(index, at);
    }
}

}  // namespace mote
