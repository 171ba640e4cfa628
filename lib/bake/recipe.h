// The recipe format: layers that set voxel attributes and forces within regions.
#pragma once

#include "bake/pattern.h"
#include "bake/region.h"
#include "bake/voxel_force.h"

namespace mote {

constexpr int recipe_format_version = 1;

struct Recipe;

/// A recipe as a scene or another recipe refers to it: by a preset's name, by a file's path, or inline.
struct RecipeReference {
    std::shared_ptr<const Recipe> recipe;
};

MOTE_PLAIN_CODEC(RecipeReference);

/// An optional value for each settable attribute, in the order of `settable_scalars` and `settable_vectors`.
struct AttributeValues {
    static constexpr Heading heading{"attributes",
                                     "The voxel attributes that a layer can set. Each becomes a grid of the same name, "
                                     "and keeps its default wherever no layer sets it."};

    std::array<std::optional<Paint<float>>, attribute::settable_scalars.size()> scalars;
    std::array<std::optional<Paint<Vec3>>, attribute::settable_vectors.size()> vectors;
    /// False when the values are factors or increments, which need not lie within the attribute's range.
    bool is_absolute = true;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
};

enum class LayerBlend : std::uint8_t { replace, add, multiply, mix };
enum class VoxelEdit : std::uint8_t { keep, create, erase };

constexpr std::array<std::string_view, 4> names_of(LayerBlend /*unused*/) {
    return {"replace", "add", "multiply", "mix"};
}

constexpr std::array<std::string_view, 3> names_of(VoxelEdit /*unused*/) {
    return {"keep", "create", "erase"};
}

struct Layer {
    static constexpr Heading heading{
        "layer",
        "One step of a recipe: sets attributes and forces within a region, on top of the results of earlier layers."};

    std::shared_ptr<const Region> where;
    VoxelEdit voxels = VoxelEdit::keep;
    OneOrMore<RecipeReference> include;
    LayerBlend blend = LayerBlend::replace;
    std::optional<Paint<float>> amount;
    AttributeValues set;
    OneOrMore<std::shared_ptr<const VoxelForce>> force;
    SourceLocation location;

    void declare(Parameters& parameters);
    void prepare(const Json& json);
    void check(const Json& json) const;
};

enum class RecipeUnits : std::uint8_t { voxels, bounds };

constexpr std::array<std::string_view, 2> names_of(RecipeUnits /*unused*/) {
    return {"voxels", "bounds"};
}

struct Recipe {
    static constexpr Heading heading{"recipe",
                                     "A list of layers that paint particle attributes and forces onto a voxel shape."};

    FormatVersion<recipe_format_version> version;
    std::string schema;
    RecipeUnits units = RecipeUnits::voxels;
    OneOrMore<RecipeReference> include;
    std::vector<Layer> layers;
    /// Only `read_recipe` sets these. The fingerprint is a hash of the recipe's text and of every file that it names.
    std::string fingerprint;
    std::string name;
    std::vector<FileStamp> files;

    void declare(Parameters& parameters);
};

/// Reads a file, or else the preset of that name. `overrides` are the arguments of `--set`.
Recipe read_recipe(const Path& path, std::span<const std::string> overrides = {});

}  // namespace mote
