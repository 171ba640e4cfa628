#pragma once

#include <optional>

#include "archive/archive.h"
#include "particles/particles.h"

namespace mote {

/// A chunk's columns fit in the second-level cache, and each chunk starts on a whole vector.
constexpr std::size_t particles_per_chunk = 2048;

/// A number for each particle, which takes no memory where all have the same.
class TraitColumn {
public:
    explicit TraitColumn(std::optional<float> shared)
        : is_shared_(shared.has_value()), values_(is_shared_ ? particles_per_chunk : 0, shared.value_or(0)) {}

    float operator[](std::size_t index) const { return values_[is_shared_ ? 0 : index]; }
    /// The values of up to a chunk of particles.
    const float* from(std::size_t index) const { return values_.data() + (is_shared_ ? 0 : index); }
    /// Null if they are shared.
    Column<float>* own() { return is_shared_ ? nullptr : &values_; }

    void resize(std::size_t count) {
        if (!is_shared_) {
            values_.reserve(Particles::room_for(count));
            values_.resize(count);
        }
    }

    void copy(std::size_t from, std::size_t to) {
        if (!is_shared_) {
            values_[to] = values_[from];
        }
    }

    void transfer(Archive& archive, std::size_t count) {
        if (!is_shared_) {
            values_.reserve(Particles::room_for(count));
            archive(values_);
            Archive::require(values_.size() == count);
        }
    }

private:
    bool is_shared_;
    Column<float> values_;
};

}  // namespace mote
