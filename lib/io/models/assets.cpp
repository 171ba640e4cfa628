#include "io/models/assets.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/text.h"
#include "image/image_settings.h"
#include "io/models/udim.h"
#include "os/hash.h"
#include "os/parallel.h"

namespace mote {
namespace {

constexpr int search_depth = 3;
/// Keeps a model that sits in a home folder from setting off a search of all of it.
constexpr std::size_t max_folders_searched = 2000;
constexpr std::array<std::string_view, 9> image_extensions{".png",  ".jpg", ".jpeg", ".tga", ".tif",
                                                           ".tiff", ".bmp", ".dds",  ".webp"};
constexpr std::array<std::string_view, 6> texture_folders{"tex*", "*textures", "material*", "map*", "*images", "img*"};

/// The path of that name, or else one that differs only in letter case.
std::optional<Path> pick(const std::vector<Path>& paths, const Path& name) {
    auto found = std::ranges::find(paths, name, &Path::filename);
    if (found == paths.end()) {
        found = std::ranges::find(paths, lower_case(name.string()),
                                  [](const Path& path) { return lower_case(path.filename().string()); });
    }
    return found == paths.end() ? std::nullopt : std::optional(*found);
}

std::shared_ptr<Texture> stand_in() {
    return std::make_shared<Texture>(Vec2i{1, 1}, std::vector{opaque_white});
}

}  // namespace

AssetFinder::AssetFinder(const Path& model, const std::vector<Path>& search_folders)
    : roots_{model.has_parent_path() ? model.parent_path() : "."} {
    roots_.insert(roots_.end(), search_folders.begin(), search_folders.end());
}

const AssetFinder::Listing& AssetFinder::list(const Path& folder) {
    const auto [entry, is_new] = listings_.try_emplace(folder);
    if (is_new) {
        std::error_code error;
        for (std::filesystem::directory_iterator at(folder, error), end; at != end; at.increment(error)) {
            if (at->is_regular_file(error)) {
                entry->second.files.push_back(at->path());
            } else if (at->is_directory(error)) {
                entry->second.folders.push_back(at->path());
            }
        }
        std::ranges::sort(entry->second.files);
        std::ranges::sort(entry->second.folders);
    }
    return entry->second;
}

std::optional<Path> AssetFinder::follow(Path folder, const Path& relative) {
    for (const Path& step : relative.parent_path()) {
        const std::optional<Path> next = step == ".." || step == "." ? folder / step : pick(list(folder).folders, step);
        if (!next) {
            return std::nullopt;
        }
        folder = *next;
    }
    return pick(list(folder).files, relative.filename());
}

std::optional<Path> AssetFinder::search_below(std::vector<Path> folders, const Path& file_name, int depth) {
    for (; depth >= 0 && folders.size() < max_folders_searched; --depth) {
        std::vector<Path> below;
        for (const Path& folder : folders) {
            if (std::optional<Path> found = pick(list(folder).files, file_name)) {
                return found;
            }
            std::ranges::copy_if(list(folder).folders, std::back_inserter(below),
                                 [](const Path& path) { return !path.filename().string().starts_with('.'); });
        }
        folders = std::move(below);
    }
    return std::nullopt;
}

std::optional<Path> AssetFinder::find_name(const Path& name) {
    if (std::error_code ignored; name.is_absolute() && std::filesystem::is_regular_file(name, ignored)) {
        return name;
    }
    for (Path end = name.relative_path(); !end.empty();) {
        for (const Path& root : roots_) {
            if (std::optional<Path> found = follow(root, end)) {
                return found;
            }
        }
        const std::size_t slash = end.native().find('/');
        end = slash == std::string::npos ? "" : end.native().substr(slash + 1);
    }
    std::optional<Path> found = search_below(roots_, name.filename(), search_depth);
    for (const char* up : {"..", "../.."}) {
        std::vector<Path> likely;
        std::ranges::copy_if(list(roots_.front() / up).folders, std::back_inserter(likely), [](const Path& folder) {
            return std::ranges::any_of(
                texture_folders, [&](std::string_view kind) { return matches(kind, folder.filename().string()); });
        });
        found = found ? found : search_below(likely, name.filename(), search_depth - 1);
    }
    return found ? found : pick(list(roots_.front() / "..").files, name.filename());
}

std::optional<Path> AssetFinder::find(const std::string& written) {
    std::string text(trimmed(written));
    std::erase(text, '"');
    std::ranges::replace(text, '\\', '/');
    if (text.starts_with("file://")) {
        text.erase(0, std::string_view("file://").size());
    }
    std::vector<Path> names{text, percent_decoded(text)};
    if (const std::string extension = extension_of(text);
        extension == ".psd" || std::ranges::find(image_extensions, extension) != image_extensions.end()) {
        for (const std::string_view other : image_extensions) {
            names.push_back(Path(names[1]).replace_extension(other));
        }
    }
    for (const Path& name : names) {
        if (std::optional<Path> found = find_name(name.lexically_normal())) {
            return found;
        }
    }
    return std::nullopt;
}

std::optional<std::pair<Path, std::string>> Assets::read(const std::string& written, TextureUse use) {
    const std::optional<Path> path = finder_.find(written);
    std::string& recorded = (use == TextureUse::data ? data_record_ : record_)[written] = "";
    if (!path) {
        return std::nullopt;
    }
    stamps_.emplace_back(*path);
    std::string bytes = read_file(*path);
    recorded = digest(bytes);
    return std::pair(*path, std::move(bytes));
}

std::shared_ptr<const Texture> Assets::texture(const std::string& written, TextureUse use) {
    const auto [entry, is_new] = textures_.try_emplace({written, use});
    if (is_new) {
        if (has_tile_token(written)) {
            entry->second = stand_in();
        } else if (const std::optional<std::string> packed = archive_ ? archive_(written) : std::nullopt) {
            entry->second = embedded_texture(written, *packed, use);
        } else if (const auto file = read(written, use)) {
            entry->second = embedded_texture(file->first.string(), file->second, use);
        } else {
            complain(fmt::format("the texture \"{}\" was not found; --texture-path adds a folder to look in", written));
        }
    }
    return entry->second;
}

std::shared_ptr<const Texture> Assets::embedded_texture(const std::string& name, std::string_view bytes,
                                                        TextureUse use) {
    const auto [entry, is_new] = decoded_.try_emplace({name + digest(bytes), use});
    if (is_new && reads_surfaces_) {
        waiting_.push_back({name, std::string(bytes), use, stand_in()});
        entry->second = waiting_.back().texture;
    } else if (is_new) {
        Decoding decoding{.name = name, .use = use, .texture = stand_in()};
        decode(bytes, decoding);
        std::ranges::for_each(decoding.complaints, [&](const std::string& message) { complain(message); });
        entry->second = decoding.has_failed ? nullptr : decoding.texture;
    }
    return entry->second;
}

void Assets::decode(std::string_view bytes, Decoding& decoding) const {
    try {
        // Texture coordinates refer to the pixels as they are stored.
        const ImageSettings settings{
            .color_space = decoding.use == TextureUse::data ? std::optional(Name{"raw"}) : std::nullopt,
            .honours_color_tags = honours_color_tags_,
            .honours_layout = false,
            .complain = [&](const std::string& message) { decoding.complaints.push_back(message); }};
        *decoding.texture = Texture::decode(bytes, decoding.name, settings);
    } catch (const InputError& error) {
        decoding.complaints.emplace_back(error.what());
        decoding.has_failed = true;
    }
}

std::set<const Texture*> Assets::decode_waiting() {
    std::vector<Decoding> batch = std::exchange(waiting_, {});
    // A model may be imported within a lock.
    run_isolated(
        [&] { parallel_for(batch.size(), [&](std::size_t index) { decode(batch[index].bytes, batch[index]); }); });
    std::set<const Texture*> failed;
    for (const Decoding& decoding : batch) {
        std::ranges::for_each(decoding.complaints, [&](const std::string& message) { complain(message); });
        if (decoding.has_failed) {
            failed.insert(decoding.texture.get());
        }
    }
    for (auto* known : {&textures_, &decoded_}) {
        for (auto& [request, texture] : *known) {
            texture = failed.contains(texture.get()) ? nullptr : texture;
        }
    }
    return failed;
}

bool Assets::has(const std::string& written, TextureUse use) {
    return (archive_ && archive_(written)) || read(written, use);
}

std::pair<std::string, TextureUse> Assets::request_of(const Texture* texture) const {
    const auto found = std::ranges::find(textures_, texture, [](const auto& entry) { return entry.second.get(); });
    return found != textures_.end() && texture != nullptr ? found->first : Request{};
}

void Assets::complain(const std::string& message) {
    if (std::ranges::find(complaints_, message) == complaints_.end()) {
        complaints_.push_back(message);
    }
}

void Assets::remark(const std::string& message) {
    if (std::ranges::find(remarks_, message) == remarks_.end()) {
        remarks_.push_back(message);
    }
}

}  // namespace mote
