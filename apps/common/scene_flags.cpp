#include "common/scene_flags.h"

#include "base/text.h"
#include "shot/frame_writer.h"

namespace mote {
namespace {

Vec2i parse_size(const std::string& text) {
    const std::string lower = lower_case(text);
    const std::vector<std::string_view> sides = split(lower, 'x');
    const Vec2i size{parse_number<int>(sides.front()).value_or(0), parse_number<int>(sides.back()).value_or(0)};
    if (sides.size() != 2 || std::min(size.x, size.y) < 1 || std::max(size.x, size.y) > longest_image_side) {
        throw InputError("--size: \"{}\" is not a size; write one like 1280x720, with sides from 1 to {}", text,
                         longest_image_side);
    }
    return size;
}

}  // namespace

SceneFlags::SceneFlags(Tool& tool, const Heading& argument) {
    tool.require(std::string(argument.name), "PATH", input, std::string(argument.summary));
    tool.option("--frames", "LIST", frames, "Process only these frames: 7, 1-96 or 1-96x2, joined by commas.");
    tool.option("--set", "KEY=VALUE", overrides, "Change a value of the scene, as in camera.fov=50.");
    if (argument.name == a_scene.name) {
        tool.option(
            "--effect", "NAME", effect,
            "Make a finished shot of the model, by an effect's name or its file. mote-info --effects lists them.");
    }
}

Scene SceneFlags::load_input(const Path& file, Showing showing, std::span<const std::string> assignments) const {
    return effect ? load_effect(*effect, file, assignments) : load_scene(file, showing, assignments);
}

RenderFlags::RenderFlags(Tool& tool, const Heading& argument) : SceneFlags(tool, argument) {
    tool.option("--size", "WxH", size, "Image size in pixels. Overrides the scene's size.");
    tool.settings(options);
}

Scene RenderFlags::load(const Path& file, Showing showing, std::span<const std::string> assignments) const {
    Scene scene = load_input(file, showing, assignments);
    if (size) {
        scene.output.size = parse_size(*size);
    }
    return scene;
}

void print_result(const Scene& scene, const RenderJob& job) {
    const std::string first = job.images.path(job.frames.front()).string();
    if (job.frames.size() == 1 || FrameWriter::writes_one_file(scene.output, job.images)) {
        fmt::print("{}\n", first);
    } else {
        fmt::print("{} frames: {} to {}\n", job.frames.size(), first, job.images.path(job.frames.back()).string());
    }
}

}  // namespace mote
