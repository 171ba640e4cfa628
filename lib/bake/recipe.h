#pragma once

#include "bake/region.h"
#include "bake/voxel_force.h"

namespace mote {

constexpr int recipe_format_version = 1;

/// A value for some of the settable attributes, in their order.
struct AttributeValues {
    static constexpr Heading heading{
        "attributes", "Each becomes a grid of the same name. A default holds wherever no layer sets it."};

    std::array<std::optional<float>, attribute::settable_scalars.size()> scalars;
    std::array<std::optional<Vec3>, attribute::settable_vectors.size()> vectors;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
};

struct Layer {
    static constexpr Heading heading{"layer", "Lays values over those of the layers before it."};

    std::shared_ptr<const Region> where;
    AttributeValues set;
    std::shared_ptr<const VoxelForce> force;
    Place place;

    void declare(Parameters& parameters);
    void check(const Json& json) { place = json.place; }
};

struct Recipe {
    static constexpr Heading heading{"recipe", "Paints behaviour onto a voxel shape."};

    FormatVersion<recipe_format_version> version;
    std::string schema;
    std::vector<Layer> layers;

    void declare(Parameters& parameters);
};

/// `overrides` are the arguments of `--set`.
Recipe read_recipe(const Path& path, std::span<const std::string> overrides = {});

/// A recipe as a scene gives it: the path of its file, or written in place.
struct RecipeReference {
    Recipe recipe;
};

MOTE_PLAIN_CODEC(RecipeReference);

}  // namespace mote
