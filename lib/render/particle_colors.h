#pragma once

#include "base/text.h"
#include "particles/particles.h"
#include "render/look.h"

namespace mote {

/// The colour that a look gives each particle, before any light falls on it.
class ParticleColors {
public:
    /// Throws an InputError if the look goes by an attribute that the particles lack.
    ParticleColors(const Look& look, const Particles& particles) : look_(look), particles_(particles) {
        if (!look.color) {
            return;
        }
        const Name& by = look.color->by;
        std::vector<std::string> known{"speed", "share_of_life", "id"};
        derived_ = static_cast<Derived>(std::ranges::find(known, by.text) - known.begin());
        Particles::for_each_float(particles, [&](std::string_view name, const Column<float>& column) {
            known.emplace_back(name);
            column_ = name == by.text ? &column : column_;
        });
        if (derived_ == Derived::no && column_ == nullptr && particles.size() > 0) {
            by.place.fail("the particles have no attribute \"{}\"; {}", by.text, suggestion(by.text, known));
        }
    }

    Vec3 operator[](std::size_t index) const {
        return look_.brightness * (look_.color ? look_.color->at(value(index)) : particles_.color[index]);
    }

private:
    enum class Derived : std::uint8_t { speed, share_of_life, id, no };

    float value(std::size_t index) const {
        switch (derived_) {
            case Derived::speed:
                return length(particles_.velocity[index]);
            case Derived::share_of_life:
                return particles_.life[index] > 0 ? particles_.age[index] / particles_.life[index] : 0;
            case Derived::id:
                return static_cast<float>(particles_.id[index]);
            default:
                return (*column_)[index];
        }
    }

    const Look& look_;
    const Particles& particles_;
    Derived derived_ = Derived::no;
    const Column<float>* column_ = nullptr;
};

}  // namespace mote
