#include "mesh/texture_store.h"

#include <algorithm>

#include "core/error.h"

namespace mote {

std::shared_ptr<const Texture> TextureStore::from_file(const std::string& written) {
    std::string name = written;
    std::ranges::replace(name, '\\', '/');
    for (const Path& path : {model_.parent_path() / name, model_.parent_path() / Path(name).filename()}) {
        if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored)) {
            return known_.contains(path.string()) ? known_[path.string()] : from_bytes(path.string(), read_file(path));
        }
    }
    report_.warn(fmt::format("{}: the texture \"{}\" was not found", model_.string(), written));
    return nullptr;
}

std::shared_ptr<const Texture> TextureStore::from_bytes(const std::string& name, std::string_view bytes) {
    const auto [entry, is_new] = known_.try_emplace(name);
    if (is_new) {
        try {
            entry->second = std::make_shared<Texture>(Texture::decode(bytes, name));
        } catch (const InputError& error) {
            report_.warn(fmt::format("{}: {}", model_.string(), error.what()));
        }
    }
    return entry->second;
}

}  // namespace mote
