#pragma once

#include "base/text.h"
#include "particles/particles.h"
#include "render/look.h"

namespace mote {

/// The colour that a look gives each particle, before any light falls on it.
class ParticleColors {
public:
    /// Throws an InputError if the look's colour map reads an attribute that the particles lack.
    ParticleColors(const Look& look, const Particles& particles)
        : look_(look), particles_(particles), emission_(particles.find<Column3>(attribute_name::emission)) {
        if (!look.color) {
            return;
        }
        const Name& by = look.color->by;
        std::vector<std::string> known{"speed", "share_of_life"};
        derived_ = static_cast<Derived>(std::ranges::find(known, by.text) - known.begin());
        column_ = particles.find_component(by.text);
        if (derived_ == Derived::no && !column_ && particles.size() > 0) {
            std::ranges::transform(particles.components(), std::back_inserter(known), &AttributeComponent::name);
            by.location.fail("the particles have no attribute \"{}\"; {}", by.text, suggestion(by.text, known));
        }
    }

    /// For a look that has only one colour for a particle: its albedo, with any emission added.
    Vec3 operator[](std::size_t index) const { return emits() ? albedo(index) + emission(index) : albedo(index); }

    bool emits() const { return emission_ != nullptr; }
    Vec3 emission(std::size_t index) const { return look_.brightness * (*emission_)[index]; }
    Vec3 albedo(std::size_t index) const {
        return look_.brightness * (look_.color ? look_.color->at(value(index)) : particles_.color[index]);
    }

private:
    enum class Derived : std::uint8_t { speed, fraction_of_life, no };

    float value(std::size_t index) const {
        switch (derived_) {
            case Derived::speed:
                return length(particles_.velocity[index]);
            case Derived::fraction_of_life:
                return particles_.life[index] > 0 ? particles_.age[index] / particles_.life[index] : 0;
            default:
                return static_cast<float>((*column_)[index]);
        }
    }

    const Look& look_;
    const Particles& particles_;
    const Column3* emission_;
    Derived derived_ = Derived::no;
    std::optional<AttributeComponent> column_;
};

}  // namespace mote
