#include "mesh/model_reader.h"

#include "core/watchdog.h"
#include "mesh/formats/formats.h"

namespace mote {

Affine upright_from(Axis up) {
    constexpr std::array<Vec3d, 6> turns{{{0, 0, 90}, {}, {-90, 0, 0}, {0, 0, -90}, {180, 0, 0}, {90, 0, 0}}};
    return Affine::euler_rotation(turns[static_cast<std::size_t>(up)]);
}

void ModelSettings::declare(Parameters& parameters) {
    parameters.add("up", up, About{"The model's axis that points up."}.otherwise("as its file states, or else y"));
    parameters.add(
        "scale", scale,
        About{"Length of one of the model's units.", "m", above(0)}.otherwise("as its file states, or else 1"));
    parameters.add("texture_path", texture_path, {"More folders to look for textures in."});
    parameters.add("strict", strict, {"Makes an error of a missing texture, or anything else that is left out."});
    parameters.add("clip", clip,
                   About{"The animation to pose it by: a name, or a number from 0."}.otherwise("the first"));
    parameters.add("time", time, {"The moment of that animation.", "s"});
}

std::vector<Path> ModelSettings::search_folders() const {
    std::vector<Path> folders;
    for (const FileName& folder : texture_path) {
        if (std::error_code ignored; !std::filesystem::is_directory(folder.path, ignored)) {
            folder.place.fail("there is no folder {}", folder.path.string());
        }
        folders.push_back(folder.path);
    }
    return folders;
}

void ModelSettings::apply_to(Model& model) const {
    model.metres_per_unit = scale.value_or(model.metres_per_unit);
    model.upright_from_file = up ? upright_from(*up) : model.upright_from_file;
}

bool is_model_file(const Path& path) {
    return assimp_knows(extension_of(path));
}

Model read_model(const Path& path, const ModelSettings& settings, Report& report, Assets::Record* used) {
    if (read_file(path, 1).empty()) {
        throw InputError("{}: the file is empty", path.string());
    }
    if (read_file(path, 23) == "version https://git-lfs") {
        throw InputError("{}: this is a Git LFS pointer and not the model; run git lfs pull", path.string());
    }
    Assets assets(path, settings.search_folders(), settings.strict, report);
    const RiskyRead risk(path);
    Model model = naming_file(path, [&] {
        const std::string extension = extension_of(path);
        std::optional<Model> read;
        if (extension == ".gltf" || extension == ".glb" || extension == ".vrm") {
            read = read_gltf(path, assets);
        } else if (extension == ".3mf") {
            read = read_3mf(path, assets);
        }
        Model result = read ? std::move(*read) : read_with_assimp(path, assets);
        result.validate();
        return result;
    });
    settings.apply_to(model);
    if (used != nullptr) {
        *used = assets.record();
    }
    return model;
}

}  // namespace mote
