#include "io/models/mesh_sequence.h"

#include "config/sequence_content.h"
#include "io/particles/ply_header.h"

namespace mote {
namespace {

/// Whether an OBJ or PLY file has no faces, as the first files of a liquid's surface often have.
bool is_empty_model(const Path& path) {
    constexpr std::size_t small = 1024;
    const std::string start = read_file(path, small);
    if (extension_of(path) == ".ply") {
        const PlyHeader header = read_ply_header(path);
        return header.find("vertex") == nullptr || header.find("vertex")->count == 0;
    }
    return extension_of(path) == ".obj" && start.size() < small && !start.starts_with("v ") &&
           start.find("\nv ") == std::string::npos;
}

}  // namespace

void open_mesh_sequence(const Json& json, const Playback& playback, Sequence& files) {
    // A clip loops unless told otherwise, and a sequence only if told to.
    files.loop = json.find("loop") != nullptr && playback.loop;
    files.open();
    if (const Json* const speed = json.find("speed"); speed != nullptr && files.is_numbered()) {
        speed->location.fail(R"(this is for a model's own animation; a sequence of files takes "playback_rate")");
    }
}

Playback play_mesh_sequence(const Sequence& files, const ModelSettings& settings, Report& report) {
    std::vector<Path> candidates = files.sample_files();
    if (const std::optional<Path> own = files.file_of(files.number_at(0))) {
        candidates.insert(candidates.begin(), *own);
    }
    const auto full = std::ranges::find_if_not(candidates, is_empty_model);
    const Path& first = full != candidates.end() ? *full : candidates.front();
    Playback playback{read_model(first, settings, report)};
    // All files take the first one's fit.
    ModelSettings others = settings;
    others.scale = std::exchange(others.fit, std::nullopt) ? playback.model->metres_per_unit : others.scale;
    const SequenceContent<Mesh> meshes(
        files, [settings = others, &report, origin = playback.model->origin](const Path& path) {
            if (is_empty_model(path)) {
                return Mesh{};
            }
            const std::shared_ptr<const Model> model = read_model(path, settings, report);
            Mesh mesh = naming_file(path, [&] { return model->pose(model->find_clip(settings.clip), settings.time); });
            for (Part& part : model->origin != origin ? std::span(mesh.parts) : std::span<Part>()) {
                part.transform(Affine::translation(model->origin - origin));
            }
            return mesh;
        });
    playback.deform = [meshes](double time) {
        const auto [earlier, later, fraction] = meshes.around(time);
        Mesh mesh = earlier ? *earlier : Mesh{};
        const bool blends = later && have_same_triangles(mesh, *later);
        for (std::size_t index = 0; blends && index < mesh.parts.size(); ++index) {
            Part& part = mesh.parts[index];
            const Part& next = later->parts[index];
            for (std::size_t vertex = 0; vertex < part.positions.size(); ++vertex) {
                part.positions[vertex] = mix(part.positions[vertex], next.positions[vertex], fraction);
            }
        }
        return mesh;
    };
    playback.key_pose = [meshes](double time) {
        const std::shared_ptr<const Mesh> mesh = meshes.at(time);
        return mesh ? mesh : std::make_shared<const Mesh>();
    };
    return playback;
}

}  // namespace mote
