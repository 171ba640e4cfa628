// The stages of the pipeline, in the order in which they run.
#pragma once

#include <cstdint>

namespace mote {

enum class Stage : std::uint8_t { voxelize, bake, simulate, render };

/// The stages whose results a parameter can change. A stage's cache key is made of the parameters that affect it.
class Stages {
public:
    static constexpr Stages none() { return Stages(0); }
    static constexpr Stages all() { return from(Stage::voxelize); }
    /// `first`, and every stage that works on its result.
    static constexpr Stages from(Stage first) { return Stages(~0U << static_cast<unsigned>(first)); }

    constexpr Stages without(Stage stage) const { return Stages(bits_ & ~(1U << static_cast<unsigned>(stage))); }
    constexpr bool contains(Stage stage) const { return ((bits_ >> static_cast<unsigned>(stage)) & 1U) != 0; }

private:
    constexpr explicit Stages(unsigned bits) : bits_(bits) {}

    unsigned bits_;
};

}  // namespace mote
