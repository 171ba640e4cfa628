// The particle table: a row for each particle, and named, typed attributes. Whatever copies, compacts, saves, writes or
// reads particles walks the table, so a new attribute needs no change to any of that code.
#pragma once

#include <cstdint>
#include <optional>

#include "particles/attribute.h"

namespace mote {

/// Optional attributes that several modules know by name.
namespace attribute_name {
/// A `QuaternionColumn`: the rotation from a particle's own axes to the world's.
constexpr const char* orientation = "orientation";
/// A `Column3`, in radians a second about the world's axes.
constexpr const char* angular_velocity = "angular_velocity";
/// A `Column3`: light that a particle gives off, beside its colour.
constexpr const char* emission = "emission";
/// A `Column3`: the outward normal of the surface that a particle is part of. It shortens as the particle leaves it.
constexpr const char* normal = "normal";
/// A `Column3`, for Gaussian splats: the radii along a particle's own axes, as multiples of its radius.
constexpr const char* stretch = "stretch";
/// A number: 1 while an emitter holds the particle in place, and 0 once it is released.
constexpr const char* held = "held";
/// A number, for a liquid: how violently the particle has been slowed or turned of late, in metres a second.
constexpr const char* churn = "churn";
/// A number, for whitewater: 0 in the air, and 1 under the liquid.
constexpr const char* submersion = "submersion";
/// How many others are within a system's `neighbor_radius`, and two `Column3`s of their means.
constexpr const char* neighbor_count = "neighbor_count";
constexpr const char* neighbor_position = "neighbor_position";
constexpr const char* neighbor_velocity = "neighbor_velocity";
}  // namespace attribute_name

/// Lengths are in metres, times in seconds, and colours linear.
class Particles {
public:
    // The standard attributes, which every table has. `standard` lists them.
    TypedAttribute<Column3> position{"position"};
    TypedAttribute<Column3> velocity{"velocity"};
    TypedAttribute<Column3> color{"color"};
    TypedAttribute<Column<float>> alpha{"alpha"};
    TypedAttribute<Column<float>> radius{"radius"};
    TypedAttribute<Column<float>> age{"age"};
    TypedAttribute<Column<float>> life{"life"};
    TypedAttribute<Column<std::uint32_t>> id{"id"};

    Particles() = default;
    /// Copies all but the internal attributes.
    Particles(const Particles& other);
    Particles& operator=(const Particles& other);
    Particles(Particles&&) noexcept = default;
    Particles& operator=(Particles&&) noexcept = default;
    ~Particles() = default;

    /// The optional attribute of that name, added if it is missing; every row then has the default. The reference
    /// stays good as others are added. Throws an InputError if the name is taken by one of another type.
    template <class Storage>
    Storage& add(const std::string& name, typename TypedAttribute<Storage>::Value default_value = {}) {
        return static_cast<TypedAttribute<Storage>&>(
            add(std::make_unique<TypedAttribute<Storage>>(name, default_value)));
    }
    /// The same, for an attribute that is left out of frames and caches.
    template <class Storage>
    Storage& add_internal(const std::string& name) {
        return static_cast<TypedAttribute<Storage>&>(
            add(std::make_unique<TypedAttribute<Storage>>(name, typename TypedAttribute<Storage>::Value{}, true)));
    }
    ParticleAttribute& add(std::unique_ptr<ParticleAttribute> attribute);
    /// Adds those of the other table's optional attributes that are not internal.
    void add_attributes_of(const Particles& other);
    void clear_optional() { optional_.clear(); }

    /// Null if there is no optional attribute of that name and type.
    template <class Storage>
    const Storage* find(std::string_view name) const {
        return dynamic_cast<const TypedAttribute<Storage>*>(find_optional(name));
    }
    template <class Storage>
    Storage* find(std::string_view name) {
        return dynamic_cast<TypedAttribute<Storage>*>(find_optional(name));
    }

    bool has_orientation() const { return find<QuaternionColumn>(attribute_name::orientation) != nullptr; }

    /// The standard attributes, then the optional ones by name.
    std::vector<ParticleAttribute*> attributes();
    std::vector<const ParticleAttribute*> attributes() const;
    bool is_standard(const ParticleAttribute& attribute) const { return find_optional(attribute.name()) != &attribute; }
    /// Every column of the attributes that are not internal, in that order. The standard vectors' are named `x`, `vx`,
    /// `red` and so on.
    std::vector<AttributeComponent> components() const;
    std::optional<AttributeComponent> find_component(std::string_view name) const;

    std::size_t size() const { return id.size(); }
    void resize(std::size_t count);
    /// Lets the table grow to `count` rows, and some way beyond, without moving.
    void reserve(std::size_t count);
    /// Fills the rows `holes`, which must rise, with those just before row `end`. Returns the new end, and does not
    /// resize.
    std::size_t close_holes(std::span<const std::uint32_t> holes, std::size_t end);
    /// Copies some of another table's rows to the rows from `first` on. Each of the other's attributes that is not
    /// internal must be here too. Several threads may fill different rows at once.
    void copy_rows(const Particles& source, std::span<const std::uint32_t> rows, std::size_t first);
    /// The same, leaving the standard attributes as they are.
    void copy_optional_rows(const Particles& source, std::span<const std::uint32_t> rows, std::size_t first);
    Particles subset(std::span<const std::uint32_t> rows) const;

    /// Of the positions that are finite.
    Box bounds() const;

    /// Compares names, types and values, but no internal attribute.
    friend bool operator==(const Particles& a, const Particles& b);

private:
    template <class Self>
    static auto standard(Self& self) {
        return std::array<std::conditional_t<std::is_const_v<Self>, const ParticleAttribute, ParticleAttribute>*, 8>{
            &self.position, &self.velocity, &self.color, &self.alpha, &self.radius, &self.age, &self.life, &self.id};
    }
    template <class Visit>
    void for_each_attribute(const Visit& visit) {
        for (ParticleAttribute* attribute : standard(*this)) {
            visit(*attribute);
        }
        for (const std::unique_ptr<ParticleAttribute>& attribute : optional_) {
            visit(*attribute);
        }
    }
    ParticleAttribute* find_optional(std::string_view name) const;

    std::vector<std::unique_ptr<ParticleAttribute>> optional_;  ///< Sorted by name.
};

}  // namespace mote
