#pragma once

#include <optional>

#include "particles/particles.h"

namespace mote {

/// A chunk's columns fit in the second-level cache, and each chunk starts on a whole vector.
constexpr std::size_t particles_per_chunk = 2048;

/// A number for each particle, such as its mass. If all particles have the same, it needs no column in their table.
class UniformColumn {
public:
    explicit UniformColumn(float shared) : shared_(particles_per_chunk, shared) {}
    /// For a number that varies between particles. The column must outlive this.
    explicit UniformColumn(Column<float>& own) : own_(&own) {}

    float operator[](std::size_t index) const { return own_ != nullptr ? (*own_)[index] : shared_[0]; }
    /// The values from particle `index` on, for at most `particles_per_chunk` particles.
    const float* from(std::size_t index) const { return own_ != nullptr ? own_->data() + index : shared_.data(); }
    /// The column of values, or null if all particles share one.
    Column<float>* own() const { return own_; }

private:
    Column<float>* own_ = nullptr;
    Column<float> shared_;
};

}  // namespace mote
