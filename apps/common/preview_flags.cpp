#include "common/preview_flags.h"

#include "base/text.h"
#include "scene/draft.h"

namespace mote {
namespace {

/// Thins the frames to those of a sheet, and makes the scene's output that sheet.
void make_sheet(const std::string& count, bool keeps_size, Scene& scene, std::vector<int>& frames) {
    constexpr int widest = 2048;
    const int wanted = parse_number<int>(count).value_or(0);
    if (wanted < 1) {
        throw InputError("--sheet: \"{}\" is not a number of frames", count);
    }
    Timeline chosen;
    chosen.frames.numbers = frames;
    frames = chosen.spread_frames(wanted);
    OutputSettings& output = scene.output;
    const auto columns = static_cast<int>(std::ceil(std::sqrt(frames.size())));
    if (const int width = widest / columns; !keeps_size && output.size.x > width) {
        output.size = {width, std::max(output.size.y * width / output.size.x, 1)};
    }
    output.atlas = {columns, true};
    output.image.text = "sheet.png";
    output.passes.clear();
    output.color_space.reset();
    output.to_color_space = {};
}

}  // namespace

PreviewFlags::PreviewFlags(Tool& tool) : RenderFlags(tool) {
    tool.flag("--draft", is_draft,
              "Draw a quick version: half the size, simple shading, fewer particles and coarser fluids.");
    tool.flag("--guides", shows_guides,
              "Draw a metre grid, and the domains, emitters, zones, paths and lights, over the picture.");
    tool.option("--sheet", "N", sheet, "Draw N frames from across the shot, labelled, into one image.");
    tool.flag("--watch", watches,
              "Draw again whenever a file is saved, and keep index.html beside the images to play them.");
}

std::pair<Scene, std::vector<int>> PreviewFlags::load_shot(const Path& file, Showing showing,
                                                           std::span<const std::string> assignments) const {
    Scene scene = load(file, showing, assignments);
    if (is_draft) {
        scene = draft_of(scene);
    }
    std::vector<int> chosen = scene.timeline.select(frames);
    if ((shows_guides || sheet || watches) && scene.output.deep) {
        throw InputError("--guides, --sheet and --watch make flat pictures; add --set output.deep=null");
    }
    scene.shows_guides = shows_guides;
    if (sheet) {
        make_sheet(*sheet, size.has_value(), scene, chosen);
    }
    return {std::move(scene), std::move(chosen)};
}

bool PreviewFlags::suits_page(const Path& image) {
    const std::string extension = extension_of(image);
    return extension == ".png" || extension == ".jpg" || extension == ".jpeg" || extension == ".webp";
}

}  // namespace mote
