#include "inspect/contact_sheet.h"

#include "base/assert.h"
#include "base/text.h"
#include "image/image_writer.h"
#include "inspect/grid_view.h"
#include "io/vdb/vdb.h"
#include "math/local_origin.h"

namespace mote {
namespace {

constexpr const char* style =
#include "contact_sheet.css.inc"
    ;

constexpr int thumbnail_side = 256;

std::string figure(const Json& entry, const std::string& thumbnail) {
    const std::string name = markup_escaped(entry.at("input").string());
    std::string html = fmt::format("<figure class=\"{}\">", markup_escaped(entry.at("status").string()));
    if (!thumbnail.empty()) {
        html += fmt::format(R"(<img alt="{}" src="data:image/png;base64,{}">)", name, thumbnail);
    }
    html += fmt::format("<figcaption><b>{}</b>", name);
    if (const Json* error = entry.find("error")) {
        html += fmt::format("<p class=\"error\">{}</p>", markup_escaped(error->string()));
    } else {
        std::vector<std::string> counts;
        for (const Json::Member& count : entry.at("counts").members()) {
            counts.push_back(markup_escaped(to_text(count.value) + " " + count.key));
        }
        html += fmt::format("<p>{}</p>", joined(counts, ", "));
        for (const Json& warning : entry.at("warnings").items()) {
            html += fmt::format("<p class=\"warning\">{}</p>", markup_escaped(warning.string()));
        }
        if (const Json* notes = entry.find("notes")) {
            for (const Json& note : notes->items()) {
                html += fmt::format("<p>{}</p>", markup_escaped(note.string()));
            }
        }
    }
    return html + "</figcaption></figure>\n";
}

}  // namespace

std::string thumbnail_of(const Path& voxel_file) {
    VoxelShape shape = read_shape(voxel_file);
    shape.model_from_index.origin -= shape.voxels.size() > 0 ? local_origin(shape.bounds()) : Vec3d{};
    const PlacedShape placed(std::move(shape), {});
    const Particles particles = view_grid(placed, 0, {"color"}, std::nullopt).particles;
    CameraSettings camera;
    camera.orbit = 30;
    camera.elevation = 20;
    const Vec2i size{thumbnail_side, thumbnail_side};
    camera.frame(std::vector<FramingSample>{{0, placed.outline_at(0)}}, 1);
    return encode_image(draw_sprites({size, camera.at(0, {size}), {{&particles}}}), "thumbnail.png");
}

std::string contact_sheet(std::span<const Json> entries, std::span<const std::string> thumbnails,
                          std::span<const Json> passed_over) {
    MOTE_ASSERT(entries.size() == thumbnails.size());
    std::string failed;
    std::string rest;
    std::size_t failures = 0;
    for (std::size_t index = 0; index < entries.size(); ++index) {
        const bool has_failed = entries[index].find("error") != nullptr;
        (has_failed ? failed : rest) += figure(entries[index], thumbnails[index]);
        failures += has_failed ? 1 : 0;
    }
    std::string heading = fmt::format("{} assets, {} failed", entries.size(), failures);
    if (!passed_over.empty()) {
        heading += fmt::format(", {} passed over", passed_over.size());
        rest += "<figure class=\"passed-over\"><figcaption><b>Passed over</b>";
        for (const Json& file : passed_over) {
            rest += fmt::format("<p>{}: {}</p>", markup_escaped(file.at("input").string()),
                                markup_escaped(file.at("why").string()));
        }
        rest += "</figcaption></figure>\n";
    }
    return page_of_figures(heading, failed + rest);
}

Image at_most_wide(const Image& image, int widest) {
    const int width = std::min(image.size.x, widest);
    return resampled(image, {}, {static_cast<double>(image.size.x), static_cast<double>(image.size.y)},
                     {width, std::max(image.size.y * width / image.size.x, 1)});
}

std::string page_of_figures(const std::string& heading, const std::string& figures) {
    return fmt::format(
        "<!doctype html>\n<meta charset=\"utf-8\">\n<title>Contact "
        "sheet</title>\n<style>\n{}</style>\n<h1>{}</h1>\n<main>\n{}</main>\n",
        style, heading, figures);
}

}  // namespace mote
