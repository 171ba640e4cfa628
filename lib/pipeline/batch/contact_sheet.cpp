#include "pipeline/batch/contact_sheet.h"

#include "core/text.h"
#include "image/image_writer.h"
#include "pipeline/grid_view.h"
#include "volume/vdb.h"

namespace mote {
namespace {

constexpr const char* style =
#include "contact_sheet.css.inc"
    ;

constexpr int thumbnail_side = 256;

std::string escaped(std::string_view text) {
    std::string result;
    for (const char letter : text) {
        result += std::string_view("&<>\"'").find(letter) == std::string_view::npos ? std::string(1, letter)
                                                                                    : fmt::format("&#{};", int{letter});
    }
    return result;
}

std::string figure(const Json& entry, const std::string& thumbnail) {
    const std::string name = escaped(entry.at("input").string());
    std::string html = fmt::format("<figure class=\"{}\">", escaped(entry.at("status").string()));
    if (!thumbnail.empty()) {
        html += fmt::format(R"(<img alt="{}" src="data:image/png;base64,{}">)", name, thumbnail);
    }
    html += fmt::format("<figcaption><b>{}</b>", name);
    if (const Json* error = entry.find("error")) {
        html += fmt::format("<p class=\"error\">{}</p>", escaped(error->string()));
    } else {
        std::vector<std::string> counts;
        for (const Json::Member& count : entry.at("counts").members()) {
            counts.push_back(escaped(to_text(count.value) + " " + count.key));
        }
        html += fmt::format("<p>{}</p>", joined(counts, ", "));
        for (const Json& warning : entry.at("warnings").items()) {
            html += fmt::format("<p class=\"warning\">{}</p>", escaped(warning.string()));
        }
    }
    return html + "</figcaption></figure>\n";
}

}  // namespace

std::string thumbnail_of(const Path& voxel_file) {
    const PlacedShape placed(read_shape(voxel_file), {});
    const Particles particles = view_grid(placed, 0, {"color"}, std::nullopt).particles;
    CameraSettings camera{.orbit = 30, .elevation = 20};
    camera.frame(std::vector<Glimpse>{{0, placed.outline_at(0)}}, 1);
    return encode_image(draw_sprites({{thumbnail_side, thumbnail_side}, camera.at(0), {{&particles}}}),
                        "thumbnail.png");
}

std::string contact_sheet(std::span<const Json> entries, std::span<const std::string> thumbnails) {
    std::string failed;
    std::string rest;
    std::size_t failures = 0;
    for (std::size_t index = 0; index < entries.size(); ++index) {
        const bool has_failed = entries[index].find("error") != nullptr;
        (has_failed ? failed : rest) += figure(entries[index], thumbnails[index]);
        failures += has_failed ? 1 : 0;
    }
    return fmt::format(
        "<!doctype html>\n<meta charset=\"utf-8\">\n<title>Contact sheet</title>\n<style>\n{}</style>\n"
        "<h1>{} assets, {} failed</h1>\n<main>\n{}{}</main>\n",
        style, entries.size(), failures, failed, rest);
}

}  // namespace mote
