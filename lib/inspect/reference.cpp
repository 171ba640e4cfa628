#include "inspect/reference.h"

#include "os/process.h"
#include "scene/effects/effect.h"
#include "scene/effects/substitution.h"
#include "scene/scene.h"

namespace mote {
namespace {

constexpr const char* made_by =
    "<!-- Made by `mote reference -o .` from the declarations in lib/. Edit those, not this. -->";

struct Topic {
    std::string title;
    std::string summary;
    ManualPage page;
};

std::vector<Topic> topics() {
    return {
        {"Scene", "The top level, the timeline and transforms", {"scene.md", {"scene", "transform"}}},
        {"Shapes", "Voxel shapes, and how models become them", {"shapes.md", {"shape"}}},
        {"Recipes", "Layers, regions, patterns, attributes and voxel forces", {"recipes.md", {"recipe"}}},
        {"Objects", "Solids, plants, their materials and collisions", {"objects.md", {"object"}}},
        {"Systems", "Particle systems, kill rules and teleports", {"systems.md", {"system"}}},
        {"Emitters", "Where and when particles are born", {"emitters.md", {"emitter"}}},
        {"Forces", "Forces, and the zones that limit them", {"forces.md", {"force", "zone"}}},
        {"Looks", "How particles are drawn", {"looks.md", {"look"}}},
        {"Volumes", "Fluids, their sources and templates; clouds and VDB files", {"volumes.md", {"volume"}}},
        {"Lights", "Suns, point and spot lights, and ambient light", {"lights.md", {"light"}}},
        {"Camera and output", "The camera, the images and what is done to them", {"output.md", {"camera", "output"}}}};
}

constexpr std::string_view starter =
#include "starter.json.inc"
    ;

Json scene_schema(const Catalog& scene) {
    return with_substitutions(schema_of(scene));
}

void write_with_schema(const Path& scene, FunctionRef<void()> write_scene) {
    if (std::error_code ignored; std::filesystem::exists(scene, ignored)) {
        throw InputError("{}: there is such a file already; give another name", scene.string());
    }
    write_scene();
    write_file(scene.parent_path() / ".mote/scene.schema.json", to_text(scene_schema(catalog_of<Scene>())));
}

}  // namespace

std::map<std::string, std::string> reference_files() {
    const Catalog scene = catalog_of<Scene>();
    std::map<std::string, std::string> files{
        {"configs/schemas/scene.schema.json", to_pretty_text(scene_schema(scene))},
        {"configs/schemas/recipe.schema.json", to_pretty_text(schema_of(catalog_of<Recipe>()))}};
    const std::vector<Topic> all = topics();
    std::vector<ManualPage> pages;
    std::ranges::transform(all, std::back_inserter(pages), &Topic::page);
    const std::map<std::string, std::string> texts = manual_of(scene, pages);
    std::string index = fmt::format(
        "# Scene and recipe reference\n\n{}\n\nEvery key, with its unit, default and range. [Scenes](scenes.md) "
        "explains the "
        "forms that a value can take:\n`keys`, `spread` and `over life`.\n\n| Page | Holds |\n|---|---|\n",
        made_by);
    for (const auto& [title, summary, page] : all) {
        index += fmt::format("| [{}](reference/{}) | {} |\n", title, page.file, summary);
        files["docs/reference/" + page.file] =
            fmt::format("# {}\n\n{}\n\n{}. Part of the [reference](../reference.md).\n{}", title, made_by, summary,
                        texts.at(page.file));
    }
    files["docs/reference.md"] = index;
    return files;
}

void write_starter(const Path& scene) {
    write_with_schema(scene, [&] {
        constexpr std::string_view usual_name = "scene.json";
        std::string text(starter);
        write_file(scene,
                   text.replace(text.find(usual_name), usual_name.size(), shell_quoted(scene.filename().string())));
    });
}

void write_starter(const Path& scene, const std::string& effect, const Path& model) {
    write_with_schema(scene, [&] { write_effect_scene(find_effect(effect), model, scene); });
}

}  // namespace mote
