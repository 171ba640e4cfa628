#include "inspect/info.h"

#include <set>

#include "base/text.h"
#include "image/image_reader.h"
#include "image/movie_reader.h"
#include "inspect/check.h"
#include "inspect/effect_info.h"
#include "io/cameras/camera_track.h"
#include "io/models/model_reader.h"
#include "io/particles/ply.h"
#include "io/particles/ply_header.h"
#include "io/vdb/vdb.h"
#include "mesh/node_selection.h"
#include "scene/load_scene.h"

namespace mote {
namespace {

template <class T>
Json to_json(const Box3<T>& box) {
    return box.empty() ? Json{} : Json::object({{"min", box.low}, {"max", box.high}});
}

Json describe_grid(const GridFacts& grid) {
    if (!grid.problem.empty()) {
        return Json::object({{"name", grid.name}, {"problem", grid.problem}});
    }
    Json result = Json::object({{"name", grid.name},
                                {"type", grid.type},
                                {"class", grid.grid_class},
                                {"active_voxels", grid.active_voxels},
                                {"voxel_size", grid.voxel_size},
                                {"dimensions", grid.cells.empty() ? Vec3i{} : grid.cells.size() + Vec3i::all(1)},
                                {"index_bounds", to_json(grid.cells)},
                                {"bounds", to_json(grid.bounds)}});
    if (!grid.range.empty()) {
        const auto value = [&](Vec3d all) { return grid.components == 1 ? Json(all.as<float>().x) : all.as<float>(); };
        result.set("values", Json::object({{"min", value(grid.range.low)}, {"max", value(grid.range.high)}}));
    }
    return result;
}

void describe_voxels(const Path& path, Json& result) {
    const VdbFacts facts = inspect_vdb(path);
    result.set("kind", "voxels");
    result.set("version", facts.format_version ? *facts.format_version : Json{});
    Json& grids = result.set("grids", Json::array());
    for (const GridFacts& grid : facts.grids) {
        grids.push(describe_grid(grid));
    }
}

void describe_particles(const Path& path, Json& result) {
    const Particles particles = read_particles(path);
    result.set("kind", "particles");
    result.set("count", particles.size());
    result.set("bounds", to_json(particles.bounds()));
    if (extension_of(path) == ".vdb") {
        describe_voxels(path, result);
        result.set("kind", "particles");
    } else if (extension_of(path) == ".ply") {
        const PlyHeader header = read_ply_header(path);
        result.set("version", header.format_version ? *header.format_version : Json{});
        Json& properties = result.set("properties", Json::array());
        for (const PlyProperty& property : header.find("vertex")->properties) {
            properties.push(property.name);
        }
    }
}

void describe_mesh(const Path& path, Report& report, Json& result) {
    const std::shared_ptr<const Model> read = read_model(path, {}, report);
    const Model& model = *read;
    const Mesh mesh = naming_file(path, [&] { return model.pose(model.find_clip({}), 0); });
    result.set("kind", "mesh");
    result.set("triangles", mesh.triangle_count());
    result.set("parts", mesh.parts.size());
    const Box bounds = mesh.bounds();
    result.set("bounds",
               model.origin == Vec3d{} || bounds.empty()
                   ? to_json(bounds)
                   : to_json(Boxd{model.origin + bounds.low.as<double>(), model.origin + bounds.high.as<double>()}));
    result.set("points", mesh.point_count());
    result.set("metres_per_unit", model.metres_per_unit);
    std::set<std::string> nodes;
    for (const Part& part : mesh.parts) {
        nodes.insert(part.nodes.begin(), part.nodes.end());
    }
    result.set("nodes", Json::array_of(nodes));
    if (const std::vector<std::string> hidden = names_of_mesh_nodes(model, true); !hidden.empty()) {
        result.set("hidden_nodes", Json::array_of(hidden));
    }
    Json& clips = result.set("clips", Json::array());
    for (const Clip& clip : model.clips) {
        clips.push(Json::object({{"name", clip.name}, {"seconds", clip.duration()}}));
    }
    if (!model.cameras.empty()) {
        Json& cameras = result.set("cameras", Json::array());
        std::ranges::for_each(model.cameras,
                              [&](const ModelCamera& camera) { cameras.push(model.nodes[camera.node].name); });
    }
    Json& materials = result.set("materials", Json::array());
    for (const Material& material : mesh.materials) {
        Json& entry = materials.push(
            Json::object({{"name", material.name}, {"color", material.color.color}, {"alpha", material.color.alpha}}));
        if (material.color_map) {
            entry.set("texture_size", Codec<Vec2i>::write(material.color_map.texture->size()));
        }
    }
}

void describe_movie(const Path& path, Json& result) {
    const MovieFacts facts = inspect_movie(path);
    result.set("kind", "image");
    result.set("codec", facts.entry("codec_name"));
    result.set("size", Codec<Vec2i>::write(facts.size));
    result.set("frame_count", facts.frames);
    result.set("fps", facts.fps);
}

void describe_chan(const Path& path, Json& result) {
    const CameraTrack track = read_camera_track(path, {}, {});
    result.set("kind", "camera");
    result.set("frames", track.frames ? fmt::format("{}-{}", track.frames->first, track.frames->second) : Json{});
    result.set("guesses", Json::array_of(track.remarks));
}

void describe_image(const Path& path, Json& result) {
    const ImageFacts facts = inspect_image(path);
    result.set("kind", "image");
    result.set("format", facts.format);
    result.set("size", Codec<Vec2i>::write(facts.size));
    result.set("channels", Json::array_of(facts.channels));
    result.set("sample_type", facts.sample_type);
    if (facts.is_deep) {
        result.set("deep", true);
    }
}

void describe_json(const Path& path, Json& result) {
    const Json json = read_json_file(path);
    if (is_recipe(json)) {
        result.set("kind", "recipe");
        result.set("layers", read_settings<Recipe>(json).layers.size());
        return;
    }
    const Json variables = describe_variables(json);
    if (std::ranges::any_of(variables.items(),
                            [](const Json& variable) { return variable.find("value") == nullptr; })) {
        result.set("kind", "effect");
        result.set("variables", variables);
        return;
    }
    const auto scene = read_settings<Scene>(assemble_scene(json));
    result.set("kind", "scene");
    result.set("frames", scene.timeline.frames.text);
    result.set("frame_count", scene.timeline.frames.numbers.size());
    result.set("fps", scene.timeline.fps);
    result.set("size", Codec<Vec2i>::write(scene.output.size));
    result.set("shapes", Json::array_of(keys_of(scene.shapes)));
    result.set("objects", Json::array_of(keys_of(scene.objects)));
    result.set("systems", Json::array_of(keys_of(scene.systems)));
    result.set("volumes", Json::array_of(keys_of(scene.volumes)));
    result.set("lights", scene.lights.size());
    if (!variables.items().empty()) {
        result.set("variables", variables);
    }
}

/// The numbers that are there and those that are not, and a description of the largest file.
Json describe_sequence(const Path& path, std::span<const int> numbers, Report& report) {
    const FramePattern pattern(path);
    std::uintmax_t bytes = 0;
    std::pair<std::uintmax_t, Path> largest_file{0, pattern.path_on_disk(numbers.front())};
    for (const int number : numbers) {
        const std::uintmax_t size = std::filesystem::file_size(pattern.path_on_disk(number));
        bytes += size;
        largest_file = size > largest_file.first ? std::pair(size, pattern.path_on_disk(number)) : largest_file;
    }
    std::vector<int> gaps;
    for (int number = numbers.front(); number < numbers.back() && std::ssize(gaps) < max_frames; ++number) {
        if (!std::ranges::binary_search(numbers, number)) {
            gaps.push_back(number);
        }
    }
    Json result = Json::object({{"file", path.string()},
                                {"bytes", bytes},
                                {"frames", format_frames(numbers)},
                                {"frame_count", numbers.size()},
                                {"missing", gaps.empty() ? Json{} : format_frames(gaps)},
                                {"largest", largest_file.second.string()}});
    const Json one = describe_file(largest_file.second, report);
    for (const Json::Member& member : one.members()) {
        if (result.find(member.key) == nullptr) {
            result.set(member.key, member.value);
        }
    }
    return result;
}

bool is_list_of_objects(const Json& value) {
    return value.is(Json::Type::array) && !value.items().empty() && value.items().front().is(Json::Type::object);
}

std::string inline_text(const Json& value) {
    std::vector<std::string> parts;
    if (value.is(Json::Type::array)) {
        std::ranges::transform(value.items(), std::back_inserter(parts), inline_text);
        return joined(parts, !value.items().empty() && value.items().front().is(Json::Type::string) ? ", " : " ");
    }
    if (value.is(Json::Type::object)) {
        for (const Json::Member& member : value.members()) {
            parts.push_back(member.key + " " + inline_text(member.value));
        }
        return joined(parts, ", ");
    }
    if (value.is(Json::Type::number) && value.number() != std::floor(value.number())) {
        return fmt::format("{:.5g}", value.number());
    }
    return value.is(Json::Type::string) ? value.string() : to_text(value);
}

void add_lines(const Json& object, std::string indent, std::string& text) {
    for (const Json::Member& member : object.members()) {
        if (is_list_of_objects(member.value)) {
            text += fmt::format("{}{}:\n", indent, member.key);
            for (const Json& item : member.value.items()) {
                add_lines(item, std::string(indent.size(), ' ') + "  - ", text);
            }
        } else if (!member.value.is(Json::Type::null)) {
            text += fmt::format("{}{}: {}\n", indent, member.key, inline_text(member.value));
        }
        indent.assign(indent.size(), ' ');
    }
}

}  // namespace

Json describe_file(const Path& path, Report& report) {
    const FramePattern pattern(path);
    if (const std::vector<int> numbers = std::filesystem::exists(path) ? std::vector<int>{} : pattern.frames_on_disk();
        !numbers.empty()) {
        return describe_sequence(path, numbers, report);
    }
    require_file(path);
    Json result = Json::object({{"file", path.string()}, {"bytes", std::filesystem::file_size(path)}});
    if (extension_of(path) == ".chan") {
        describe_chan(path, result);
        return result;
    }
    if (is_video_file(path)) {
        // OpenImageIO knows the channels of most movies, and ffprobe their frames.
        Diagnostics().attempt([&] { describe_image(path, result); });
        describe_movie(path, result);
        return result;
    }
    switch (kind_of(path)) {
        case FileKind::json:
            describe_json(path, result);
            break;
        case FileKind::voxels:
            describe_voxels(path, result);
            break;
        case FileKind::particles:
            describe_particles(path, result);
            break;
        case FileKind::mesh:
            describe_mesh(path, report, result);
            break;
        case FileKind::image:
            describe_image(path, result);
            break;
        case FileKind::unknown:
            throw InputError(
                "{}: \"{}\" is not the extension of a voxel file, particle file, model, image, scene or recipe",
                path.string(), path.extension().string());
    }
    return result;
}

std::string to_outline(const Json& description) {
    std::string text;
    add_lines(description, "", text);
    return text;
}

}  // namespace mote
