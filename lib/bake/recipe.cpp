#include "bake/recipe.h"

#include "bake/presets.h"
#include "base/text.h"
#include "config/overrides.h"
#include "os/hash.h"

namespace mote {
namespace {

/// Parses a recipe file or a preset. A file takes precedence over a preset of the same name.
Json open_recipe(const Path& path, const std::string& written, const std::shared_ptr<const Source>& includer) {
    const bool is_bare = written.find_first_of("./") == std::string::npos;
    if (std::error_code ignored; !is_bare || std::filesystem::is_regular_file(path, ignored)) {
        return read_json_file(path, includer);
    }
    std::vector<std::string> names;
    for (const auto& [name, text] : preset_recipes()) {
        if (name == written) {
            return parse_json(text, {std::make_shared<Source>(Source{"the preset " + name, "/", includer}), 1, 1});
        }
        names.push_back(name);
    }
    throw InputError("\"{}\" is neither a file nor a preset; {}", written, suggestion(written, names));
}

}  // namespace

void AttributeValues::declare(Parameters& parameters) {
    const auto add_all = [&](const auto& attributes, auto& values) {
        for (std::size_t index = 0; index < attributes.size(); ++index) {
            About about = attributes[index]->about;
            about.range = is_absolute ? about.range : Range{};
            parameters.add(attributes[index]->name, values[index], about);
            parameters.show_default(attributes[index]->fallback);
        }
    };
    add_all(attribute::settable_vectors, vectors);
    add_all(attribute::settable_scalars, scalars);
    parameters.leave_ranges_out_of_schema();
}

void AttributeValues::check(const Json& json) const {
    for (const Attribute<float>* known : attribute::settable_scalars) {
        const Json* const value = json.find(known->name);
        if (is_absolute && known->discrete && value != nullptr && value->is(Json::Type::number) &&
            value->number() != std::floor(value->number())) {
            value->expected("a whole number");
        }
    }
}

void Layer::declare(Parameters& parameters) {
    parameters.add("where", where, About{"The region of voxels that the layer applies to."}.otherwise("all"));
    parameters.add("voxels", voxels,
                   {"Whether the layer creates voxels before it sets values, or erases voxels afterwards. Either "
                    "applies wherever the layer's weight is 0.5 or more."});
    parameters.add("include", include, {"Recipes to apply within the layer's region, before the layer's own values."});
    parameters.add(
        "blend", blend,
        {"How the layer's values combine with the existing ones. Results are clamped to each attribute's range."});
    parameters.add("amount", amount,
                   About{"Strength of the layer: multiplies the region's weight.", "", between(0, 1)}.otherwise(
                       "1; 0.5 for `mix`"));
    parameters.add("set", set, {"Attribute values to set on the voxels in the region."});
    parameters.add("force", force, {"The force to store in the voxels in the region. Forces in a list are summed."});
}

void Layer::prepare(const Json& json) {
    location = json.location;
    if (const Json* given = json.find("blend")) {
        blend = read_settings<LayerBlend>(*given);
    }
    set.is_absolute = blend == LayerBlend::replace || blend == LayerBlend::mix;
}

void Layer::check(const Json& json) const {
    if (blend == LayerBlend::multiply && !force.empty()) {
        json.at("force").location.fail("forces cannot be multiplied; use replace, add or mix");
    }
    if (voxels == VoxelEdit::create && !where) {
        json.at("voxels").location.fail("making voxels needs a \"where\"");
    }
}

void Recipe::declare(Parameters& parameters) {
    parameters.add("version", version, {"Version of the recipe format."});
    parameters.add("$schema", schema, {"Location of the JSON schema, for editors. Mote ignores this key."});
    parameters.add("units", units,
                   {"The unit of length in this recipe's radii, shimmer, speeds and accelerations. With `bounds` it is "
                    "the shape's longest side, so that they stay the same at any resolution."});
    parameters.add("include", include, {"Recipes to apply before the layers."});
    parameters.add("layers", layers, {"The recipe's layers, applied in order."});
}

Recipe read_recipe(const Path& path, std::span<const std::string> overrides) {
    Json json = open_recipe(path, path.string(), {});
    apply_overrides(json, overrides);
    auto recipe = read_settings<Recipe>(json);
    std::string content = to_text(json);
    for (const NamedFile& named : *json.location.source->files_named) {
        content += digest_of_file(named.path) + "\n";
        recipe.files.push_back(named.stamp);
    }
    recipe.name = path.lexically_normal().string();
    recipe.fingerprint = digest(content);
    return recipe;
}

void Codec<RecipeReference>::read(const Json& json, const About& /*about*/, RecipeReference& value) {
    Json text = json;
    if (!json.is(Json::Type::object)) {
        const auto file = read_settings<FileName>(json);
        refuse_include_cycle(file.path, json.location, "recipe");
        text = json.location.locate_errors([&] { return open_recipe(file.path, json.string(), json.location.source); });
    }
    value.recipe = std::make_shared<Recipe>(read_settings<Recipe>(text));
}

Json Codec<RecipeReference>::write(const RecipeReference& /*value*/) {
    return {};
}

TypeInfo Codec<RecipeReference>::describe(Catalog& catalog, const About& about) {
    const TypeInfo file = Codec<FileName>::describe(catalog, about);
    const TypeInfo in_place = Codec<Recipe>::describe(catalog, about);
    return {codec::any_of({file.schema, in_place.schema}), "preset, path or " + in_place.label};
}

}  // namespace mote
