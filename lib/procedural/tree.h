// A procedural tree: seeds scattered in a crown, joined into branches (see network.h) and given foliage.
#pragma once

#include "procedural/crown.h"
#include "procedural/plant.h"

namespace mote {

enum class SprigForm : std::uint8_t { leaf, twig, none };

constexpr std::array<std::string_view, 3> names_of(SprigForm /*unused*/) {
    return {"leaf", "twig", "none"};
}

struct Foliage {
    static constexpr Heading heading{"foliage", "The leaves or twigs at the tips of a tree's branches."};

    SprigForm form = SprigForm::leaf;
    std::optional<FileName> file;
    int count = 5;
    float size = 0.15F;
    std::optional<Vec3> color;
    std::optional<Vec3> other_color;

    void declare(Parameters& parameters);
};

struct TreeSettings {
    int seeds = 10'000;
    Crown crown;
    float trunk = 1.8F;
    float thickness = 0.5F;
    int ribs = 0;
    Branching branching{0.65F, 0.5F};
    Vec3 bark_color{0.13F, 0.085F, 0.055F};
    Foliage foliage;

    void declare(Parameters& parameters);
};

/// Generates a tree that stands on its origin. `obstacles` shade it, and are in the tree's own space.
Plant grow_tree(const TreeSettings& settings, std::span<const Mesh> obstacles, RandomKey key, Report& report);

}  // namespace mote
