#include "bake/recipe.h"

#include "config/overrides.h"

namespace mote {

void AttributeValues::declare(Parameters& parameters) {
    const auto add_all = [&](const auto& attributes, auto& values) {
        for (std::size_t index = 0; index < attributes.size(); ++index) {
            parameters.add(attributes[index]->name, values[index], attributes[index]->about);
            parameters.show_default(attributes[index]->fallback);
        }
    };
    add_all(attribute::settable_vectors, vectors);
    add_all(attribute::settable_scalars, scalars);
}

void AttributeValues::check(const Json& json) const {
    for (std::size_t index = 0; index < scalars.size(); ++index) {
        const Attribute<float>& known = *attribute::settable_scalars[index];
        if (const float value = scalars[index].value_or(0); known.discrete && value != std::floor(value)) {
            json.at(known.name).expected("a whole number");
        }
    }
}

void Layer::declare(Parameters& parameters) {
    parameters.add("where", where, About{"The voxels that it applies to."}.otherwise("all"));
    parameters.add("set", set, {"Attributes to give them."});
    parameters.add("force", force, {"A force to give them, in place of any before."});
}

void Recipe::declare(Parameters& parameters) {
    parameters.add("version", version, {"Version of the recipe format."});
    parameters.add("$schema", schema, {"For editors; Mote ignores it."});
    parameters.add("layers", layers, {"Applied in order."});
}

Recipe read_recipe(const Path& path, std::span<const std::string> overrides) {
    Json json = read_json_file(path);
    apply_overrides(json, overrides);
    return read_settings<Recipe>(json);
}

void Codec<RecipeReference>::read(const Json& json, const About& /*about*/, RecipeReference& value) {
    if (json.is(Json::Type::object)) {
        value.recipe = read_settings<Recipe>(json);
        return;
    }
    const auto file = read_settings<FileName>(json);
    json.place.blame([&] { require_file(file.path); });
    value.recipe = read_recipe(file.path);
}

Json Codec<RecipeReference>::write(const RecipeReference& /*value*/) {
    return {};
}

TypeInfo Codec<RecipeReference>::describe(Catalog& catalog, const About& about) {
    const TypeInfo file = Codec<FileName>::describe(catalog, about);
    const TypeInfo in_place = Codec<Recipe>::describe(catalog, about);
    return {codec::any_of({file.schema, in_place.schema}), file.label + " or " + in_place.label};
}

}  // namespace mote
