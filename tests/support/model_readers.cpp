// Mote's own readers of models, driven so that no damaged byte reaches Assimp, which may crash on it. For COLLADA,
// Assimp reads a sound seed once, and each damaged document is applied to a copy of that reading. No seed holds an
// image or Draco data, whose decoders are not ours either.
#include <array>
#include <fstream>

#include "base/text.h"
#include "io/models/assimp_parts.h"
#include "io/models/collada_document.h"
#include "io/models/formats.h"
#include "support/readers.h"
#include "support/support.h"

namespace mote::test {
namespace {

std::string model_seed(const Path& name) {
    return read_file(project_file("tests/data/seeds") / name);
}

/// Two folders down in a scratch folder, since the search for a missing texture climbs that far.
Path model_path(const Path& name) {
    static const Scratch scratch;
    static const Path folder = scratch.write("a/b/empty", "").parent_path();
    return folder / name;
}

/// Unlike `write_file`, does not wait for the disk.
Path write_model_file(const Path& name, std::string_view bytes) {
    Path path = model_path(name);
    // Some file systems flush a file that is overwritten in place.
    std::filesystem::remove(path);
    if (!(std::ofstream(path, std::ios::binary) << bytes << std::flush)) {
        throw MachineError("cannot write {}", path.string());
    }
    return path;
}

/// A model that passes validation must be safe to pose before, within and after each clip.
void validate_and_pose(const Model& model) {
    model.validate();
    Model(model).choose_origin();
    model.pose(nullptr, 0);
    for (const Clip& clip : model.clips) {
        for (const double time : {-2.5, 0.4, 1.3, 7.7}) {
            model.pose(&clip, time);
        }
    }
}

template <Model (*Read)(const Path&, std::string, Assets&)>
void read_model_bytes(std::string_view bytes) {
    const Path path = model_path("model");
    Assets assets(path, {});
    validate_and_pose(Read(path, std::string(bytes), assets));
}

void read_collada_bytes(std::string_view bytes) {
    const Path path = model_path("model.dae");
    Assets assets(path, {});
    static const assimp::Reading sound =
        assimp::read_meshes(path, collada::Document(path, model_seed("morph.dae"), assets).for_assimp(), assets);
    const collada::Document document(path, bytes, assets);
    document.for_assimp();
    Model model = sound.model;
    document.restore_origins(*sound.scene, model);
    collada::place_nodes(document, model);
    document.add_morphs(*sound.scene, model);
    collada::add_clips(document, *sound.scene, model, assets);
    validate_and_pose(model);
}

void read_gltf_bytes(std::string_view bytes) {
    const Path path = write_model_file("model.gltf", bytes);
    Assets assets(path, {});
    if (const std::optional<Model> model = read_gltf(path, assets)) {
        validate_and_pose(*model);
    }
}

std::uint32_t zip_checksum(std::string_view bytes) {
    constexpr std::uint32_t crc32_polynomial = 0xedb8'8320;
    std::uint32_t remainder = ~0U;
    for (const char byte : bytes) {
        remainder ^= static_cast<std::uint8_t>(byte);
        for (int bit = 0; bit < 8; ++bit) {
            remainder = (remainder >> 1U) ^ ((remainder & 1U) * crc32_polynomial);
        }
    }
    return ~remainder;
}

/// A number of `Size` bytes in a ZIP header, low byte first.
template <std::size_t Size>
std::string zip_field(std::size_t value) {
    std::string bytes;
    for (; bytes.size() < Size; value >>= 8U) {
        bytes += static_cast<char>(value & 0xffU);
    }
    return bytes;
}

/// A ZIP archive of files by name, stored without compression.
std::string stored_zip(const std::map<std::string, std::string_view>& files) {
    constexpr std::size_t version = 20;
    std::string entries;
    std::string directory;
    for (const auto& [name, bytes] : files) {
        // The zeros are flags, method, time and date; lengths of extras and comments; disk numbers; and attributes.
        const std::string header = zip_field<2>(version) + zip_field<8>(0) + zip_field<4>(zip_checksum(bytes)) +
                                   zip_field<4>(bytes.size()) + zip_field<4>(bytes.size()) + zip_field<2>(name.size()) +
                                   zip_field<2>(0);
        directory += fmt::format("PK\1\2{}{}{}{}{}", zip_field<2>(version), header, zip_field<10>(0),
                                 zip_field<4>(entries.size()), name);
        entries += fmt::format("PK\3\4{}{}{}", header, name, bytes);
    }
    return entries + directory + "PK\5\6" + zip_field<4>(0) + zip_field<2>(files.size()) + zip_field<2>(files.size()) +
           zip_field<4>(directory.size()) + zip_field<4>(entries.size()) + zip_field<2>(0);
}

/// The bytes are the archive's XML files with `~` between them. They are zipped here, after the damage, which the
/// archive's checksums would otherwise stop.
void read_3mf_bytes(std::string_view bytes) {
    constexpr std::array<const char*, 5> names{"_rels/.rels", "3D/main.model", "3D/part.model",
                                               "Metadata/Slic3r_PE_model.config", "Metadata/Slic3r_PE.config"};
    const std::vector<std::string_view> texts = split(bytes, '~');
    std::map<std::string, std::string_view> files;
    for (std::size_t index = 0; index < std::min(names.size(), texts.size()); ++index) {
        files[names[index]] = texts[index];
    }
    const Path path = write_model_file("model.3mf", stored_zip(files));
    Assets assets(path, {});
    validate_and_pose(read_3mf(path, assets));
}

}  // namespace

std::map<std::string, Reader> model_readers() {
    const auto seeds = [](const std::vector<Path>& names) {
        return [names] {
            std::vector<std::string> all(names.size());
            std::ranges::transform(names, all.begin(), model_seed);
            return all;
        };
    };
    return {{"3mf", {seeds({"assembly-3mf.txt", "slicer-3mf.txt"}), read_3mf_bytes}},
            {"collada", {seeds({"morph.dae"}), read_collada_bytes}},
            {"fbx", {seeds({"rig-text.fbx", "rig-7400.fbx", "rig-7500.fbx"}), read_model_bytes<read_fbx>}},
            {"obj", {seeds({"painted.obj"}), read_model_bytes<read_obj>}},
            {"off", {seeds({"coloured.off"}), read_model_bytes<read_off>}},
            {"ply_model", {seeds({"faces.ply", "splats.ply", "packed-splats.ply"}), read_model_bytes<read_ply_model>}},
            {"points", {seeds({"points.csv", "points.xyz"}), read_model_bytes<read_point_table>}},
            {"stl", {seeds({"text.stl"}), read_model_bytes<read_stl>}},
            {"gltf", {seeds({"rig.gltf", "rig.glb"}), read_gltf_bytes}}};
}

}  // namespace mote::test
