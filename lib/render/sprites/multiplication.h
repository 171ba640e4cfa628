// Particle multiplication, or repopulation. Each particle, the parent, is drawn as several copies, which are made a
// batch at a time and never all stored. A copy's offset is a matrix, which follows from the parent's neighbours, times
// a random vector, which follows from the parent's id. So the copies move with the cloud, and do not sizzle.
#pragma once

#include "render/frame.h"
#include "render/multiply_settings.h"
#include "render/sprites/local_shape.h"

namespace mote {

class Multiplication {
public:
    /// Copies share their parent's volume and opacity. Without `shrinks`, they keep its radius. The layer's particles
    /// must outlive this.
    Multiplication(const ParticleLayer& layer, const MultiplySettings& settings, bool shrinks);

    std::size_t count() const { return count_; }
    /// A copy's radius and alpha, over its parent's.
    float radius_factor() const { return radius_factor_; }
    float alpha_factor() const { return 1 / (static_cast<float>(count_) * radius_factor_ * radius_factor_); }

    /// The positions of the copies of each of the parents in turn.
    Column3 positions_of(std::span<const std::uint32_t> parents) const;
    /// Gives each copy its parent's value.
    Column<float> repeated(const Column<float>& values) const;

    /// For shadows, each parent stands for its copies, as one sprite that is as wide as they are spread.
    Column<float> shadow_radius;
    Column<float> shadow_alpha;

private:
    const Particles& particles_;
    std::size_t count_;
    float radius_factor_;
    std::uint32_t seed_;
    SymmetricColumns spreads_;  ///< Each takes random vectors of unit variance to offsets.
};

}  // namespace mote
