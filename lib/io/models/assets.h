// The files that a model names: textures, material libraries, buffers.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "image/texture.h"
#include "os/file_stamp.h"
#include "os/files.h"
#include "os/report.h"

namespace mote {

/// Looks for a file as a person would. Slashes of either kind, letter case and `%20` do not matter. In order:
///   1. the name as written, then ever shorter ends of it, under the model's folder and each search folder;
///   2. its last part anywhere up to three folders below those, nearest first;
///   3. the same in folders with names like "textures" beside the model's folder or beside its parent, then beside
///      the model's folder itself;
///   4. all that again for an image of the same name in another format.
class AssetFinder {
public:
    AssetFinder(const Path& model, const std::vector<Path>& search_folders);

    std::optional<Path> find(const std::string& written);

private:
    struct Listing {
        std::vector<Path> files;
        std::vector<Path> folders;
    };

    const Listing& list(const Path& folder);
    std::optional<Path> find_name(const Path& name);
    std::optional<Path> follow(Path folder, const Path& relative);
    std::optional<Path> search_below(std::vector<Path> folders, const Path& file_name, int depth);

    std::vector<Path> roots_;
    std::map<Path, Listing> listings_;
};

/// A colour is decoded to linear light. Data, such as roughness or normals, is taken as it is stored.
enum class TextureUse : std::uint8_t { color, data };

/// Loads the files that one model refers to, and collects the reader's warnings, called complaints.
class Assets {
public:
    /// For each name as written, a digest of its file, or an empty string if it was not found.
    using Record = std::map<std::string, std::string>;

    /// The bytes of a file within the model's own, by its name as written.
    using Archive = std::function<std::optional<std::string>(const std::string&)>;

    Assets(const Path& model, const std::vector<Path>& search_folders, bool reads_surfaces = false)
        : finder_(model, search_folders), reads_surfaces_(reads_surfaces) {}

    /// Whether the reader is to fill in `Material::surface`. If so, each texture is a stand-in until `decode_waiting`.
    bool reads_surfaces() const { return reads_surfaces_; }
    /// Decodes the stand-ins' images in parallel, each into its own stand-in. Returns those whose image is damaged,
    /// which is a complaint; from then on their names give null.
    std::set<const Texture*> decode_waiting();
    /// Says that reading the surfaces has also changed colours or parts, which simulations and voxels depend on.
    void note_wider_change() { record_["(physical shading)"] = "changes colours or parts"; }

    /// Makes `texture` search the archive before the disk.
    void look_first_in(Archive archive) { archive_ = std::move(archive); }
    /// Takes every texture as sRGB, whatever its file says, as glTF's specification demands.
    void ignore_color_tags() { honours_color_tags_ = false; }
    /// The file's path and bytes, if it is found.
    std::optional<std::pair<Path, std::string>> read(const std::string& written, TextureUse use = TextureUse::color);
    /// Each image is decoded once for each use. One that is missing or damaged is a complaint, and null.
    std::shared_ptr<const Texture> texture(const std::string& written, TextureUse use = TextureUse::color);
    std::shared_ptr<const Texture> embedded_texture(const std::string& name, std::string_view bytes,
                                                    TextureUse use = TextureUse::color);
    /// Whether `texture` would find a file.
    bool has(const std::string& written, TextureUse use = TextureUse::color);
    /// The name and use for which `texture` returned this one, or an empty name. A name such as `skin.<UDIM>.png`
    /// stands for several files; it gives a stand-in, which `split_udim_tiles` replaces.
    std::pair<std::string, TextureUse> request_of(const Texture* texture) const;

    /// Says that the result will lack something that the file asks for.
    void complain(const std::string& message);
    /// Says that something is left out or assumed, as the file asks or as is usual. `--strict` allows that.
    void remark(const std::string& message);

    /// Of all files but those that were read only as data.
    const Record& record() const { return record_; }
    const Record& data_record() const { return data_record_; }
    /// One for each file that was read, taken just before the reading.
    const std::vector<FileStamp>& stamps() const { return stamps_; }
    const std::vector<std::string>& complaints() const { return complaints_; }
    const std::vector<std::string>& remarks() const { return remarks_; }

private:
    using Request = std::pair<std::string, TextureUse>;

    struct Decoding {
        std::string name;
        std::string bytes;
        TextureUse use = TextureUse::color;
        std::shared_ptr<Texture> texture;
        std::vector<std::string> complaints;
        bool has_failed = false;
    };

    /// Safe to call from several threads.
    void decode(std::string_view bytes, Decoding& decoding) const;

    AssetFinder finder_;
    bool reads_surfaces_;
    Archive archive_;
    bool honours_color_tags_ = true;
    Record record_;
    Record data_record_;
    std::vector<FileStamp> stamps_;
    std::vector<std::string> complaints_;
    std::vector<std::string> remarks_;
    std::map<Request, std::shared_ptr<const Texture>> textures_;  ///< By their name as written.
    std::map<Request, std::shared_ptr<const Texture>> decoded_;   ///< By their name and the digest of their bytes.
    std::vector<Decoding> waiting_;
};

}  // namespace mote
