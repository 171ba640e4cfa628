#include "pipeline/reference.h"

#include "pipeline/scene.h"

namespace mote {
namespace {

constexpr const char* manual_head = R"(# Scene and recipe reference

<!-- Made by `mote reference -o .` from the declarations in lib/. Edit those, not this. -->

[Scenes](scenes.md) explains the value forms: `keys`, `spread` and `over life`. Recipes start at [recipe](#recipe).
)";

}  // namespace

std::map<std::string, std::string> reference_files() {
    const Catalog scene = catalog_of<Scene>();
    return {{"configs/schemas/scene.schema.json", to_pretty_text(scene.schema())},
            {"configs/schemas/recipe.schema.json", to_pretty_text(catalog_of<Recipe>().schema())},
            {"docs/reference.md", manual_head + scene.markdown()}};
}

}  // namespace mote
