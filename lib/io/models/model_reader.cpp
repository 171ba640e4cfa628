#include "io/models/model_reader.h"

#include <mutex>

#include "io/models/formats.h"
#include "os/watchdog.h"

namespace mote {

namespace {

ImportedModel import_anew(const Path& path, const std::vector<Path>& search_folders) {
    const FileStamp stamp(path);
    const std::string start = read_file(path, 23);
    if (start.empty()) {
        throw InputError("{}: the file is empty", path.string());
    }
    if (start == "version https://git-lfs") {
        throw InputError("{}: this is a Git LFS pointer and not the model; run git lfs pull", path.string());
    }
    Assets assets(path, search_folders);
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
    ImportedModel imported{std::move(model), assets.record(), assets.stamps(), assets.complaints()};
    imported.stamps.push_back(stamp);
    return imported;
}

}  // namespace

Affine upright_from(Axis up) {
    constexpr std::array<Vec3d, 6> turns{{{0, 0, 90}, {}, {-90, 0, 0}, {0, 0, -90}, {180, 0, 0}, {90, 0, 0}}};
    return Affine::euler_rotation(turns[static_cast<std::size_t>(up)]);
}

void ModelSettings::declare(Parameters& parameters) {
    parameters.add(
        "up", up,
        About{"The axis that points up in the model's file. The model is turned so that this axis becomes +Y."}
            .otherwise("as its file states, or else y"));
    parameters.add(
        "scale", scale,
        About{"Length of one unit of the model's file: 0.01 for a model made in centimetres.", "m", above(0)}.otherwise(
            "as its file states, or else 1"));
    parameters.add("texture_path", texture_path,
                   {"More folders to search for the model's textures, besides the model's own folder."});
    parameters.add(
        "strict", strict,
        {"Makes it an error, not a warning, when a texture is missing or any other part of the model is left out."});
    parameters.add(
        "clip", clip,
        About{"The animation clip that poses the model: a name, or an index from 0."}.otherwise("the first"));
    parameters.add("time", time, {"The time within the animation clip at which the model is posed.", "s"});
}

std::vector<Path> ModelSettings::search_folders() const {
    std::vector<Path> folders;
    for (const FileName& folder : texture_path) {
        if (std::error_code ignored; !std::filesystem::is_directory(folder.path, ignored)) {
            folder.location.fail("there is no folder {}", folder.path.string());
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

std::shared_ptr<const ImportedModel> import_model(const Path& path, const std::vector<Path>& search_folders) {
    static std::mutex mutex;
    static std::map<std::pair<Path, std::vector<Path>>, std::weak_ptr<const ImportedModel>> held;
    std::unique_lock lock(mutex);
    std::erase_if(held, [](const auto& entry) { return entry.second.expired(); });
    std::shared_ptr<const ImportedModel> imported = held[{path, search_folders}].lock();
    lock.unlock();
    if (!imported || !std::ranges::all_of(imported->stamps, &FileStamp::is_current)) {
        imported = std::make_shared<ImportedModel>(import_anew(path, search_folders));
        lock.lock();
        held[{path, search_folders}] = imported;
    }
    return imported;
}

void report_complaint(const Path& model, const std::string& complaint, bool strict, Report& report) {
    if (strict) {
        naming_file(model, [&] { throw InputError("{}", complaint); });
    }
    report.warn(fmt::format("{}: {}", model.string(), complaint));
}

std::shared_ptr<const Model> read_model(const Path& path, const ModelSettings& settings, Report& report,
                                        Assets::Record* used) {
    const std::shared_ptr<const ImportedModel> imported = import_model(path, settings.search_folders());
    for (const std::string& complaint : imported->complaints) {
        report_complaint(path, complaint, settings.strict, report);
    }
    if (used != nullptr) {
        *used = imported->files_used;
    }
    if (!settings.scale && !settings.up) {
        return {imported, &imported->model};
    }
    const auto model = std::make_shared<Model>(imported->model);
    settings.apply_to(*model);
    return model;
}

}  // namespace mote
