#pragma once

#include <optional>

#include "particles/particles.h"

namespace mote {

/// A chunk's columns fit in the second-level cache, and each chunk starts on a whole vector.
constexpr std::size_t particles_per_chunk = 2048;

/// A number for each particle, such as its mass. Where all have the same, it takes no column of their table.
class UniformColumn {
public:
    explicit UniformColumn(float shared) : shared_(particles_per_chunk, shared) {}
    /// For one that varies. The column must outlive this.
    explicit UniformColumn(Column<float>& own) : own_(&own) {}

    float operator[](std::size_t index) const { return own_ != nullptr ? (*own_)[index] : shared_[0]; }
    /// The values of up to a chunk of particles.
    const float* from(std::size_t index) const { return own_ != nullptr ? own_->data() + index : shared_.data(); }
    /// Null if they are shared.
    Column<float>* own() const { return own_; }

private:
    Column<float>* own_ = nullptr;
    Column<float> shared_;
};

}  // namespace mote
