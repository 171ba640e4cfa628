#include "inspect/reference.h"

#include "os/process.h"
#include "scene/scene.h"

namespace mote {
namespace {

constexpr const char* manual_head = R"(# Scene and recipe reference

<!-- Made by `mote reference -o .` from the declarations in lib/. Edit those, not this. -->

[Scenes](scenes.md) explains the value forms: `keys`, `spread` and `over life`. Recipes start at [recipe](#recipe).
)";

constexpr std::string_view starter =
#include "starter.json.inc"
    ;

}  // namespace

std::map<std::string, std::string> reference_files() {
    const Catalog scene = catalog_of<Scene>();
    return {{"configs/schemas/scene.schema.json", to_pretty_text(scene.schema())},
            {"configs/schemas/recipe.schema.json", to_pretty_text(catalog_of<Recipe>().schema())},
            {"docs/reference.md", manual_head + scene.markdown()}};
}

void write_starter(const Path& scene) {
    if (std::error_code ignored; std::filesystem::exists(scene, ignored)) {
        throw InputError("{}: there is such a file already; give another name", scene.string());
    }
    constexpr std::string_view usual_name = "scene.json";
    std::string text(starter);
    write_file(scene.parent_path() / ".mote/scene.schema.json", to_text(catalog_of<Scene>().schema()));
    write_file(scene, text.replace(text.find(usual_name), usual_name.size(), shell_quoted(scene.filename().string())));
}

}  // namespace mote
