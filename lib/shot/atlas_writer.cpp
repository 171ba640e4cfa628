#include "shot/atlas_writer.h"

#include "shot/exr_extras.h"

namespace mote {
namespace {

constexpr int atlas_format_version = 1;

Path map_file(const Path& atlas, const std::string& map) {
    return Path(atlas).replace_extension(map + atlas.extension().string());
}

}  // namespace

AtlasWriter::AtlasWriter(const OutputSettings& settings, Path name, std::span<const int> frames, double frame_rate)
    : settings_(settings),
      name_(std::move(name)),
      frame_rate_(frame_rate),
      stride_(frames.size() > 1 ? (frames.back() - frames.front()) / static_cast<double>(frames.size() - 1) : 1) {
    const auto [width, height] = size_for(settings, frames.size());
    naming_memory(fmt::format("the {}x{} atlas", width, height), [&, size = Vec2i{static_cast<int>(width),
                                                                                  static_cast<int>(height)}] {
        colors_ = Image(size);
        std::ranges::for_each(map_names(*settings.atlas), [&](const std::string& map) { maps_[map] = Image(size); });
    });
}

Vector2<std::size_t> AtlasWriter::size_for(const OutputSettings& settings, std::size_t frames) {
    const std::size_t columns = settings.atlas->columns.value_or(static_cast<int>(std::ceil(std::sqrt(frames))));
    return {columns * settings.raster().stored().x, chunk_count(frames, columns) * settings.raster().stored().y};
}

std::vector<Path> AtlasWriter::maps_of(const OutputSettings& settings, const Path& atlas) {
    std::vector<Path> files;
    for (const std::string& map : settings.atlas ? map_names(*settings.atlas) : std::vector<std::string>()) {
        files.push_back(map_file(atlas, map));
    }
    return files;
}

void AtlasWriter::place(const Image& image, bool clears_padding, Image& atlas) const {
    const auto [row, column] = std::div(placed_, atlas.size.x / image.size.x);
    const int padding = clears_padding ? settings_.atlas->padding : 0;
    for (int y = padding; y < image.size.y - padding; ++y) {
        std::copy_n(&image.at(padding, y), image.size.x - 2 * padding,
                    &atlas.at(column * image.size.x + padding, row * image.size.y + y));
    }
}

void AtlasWriter::add(const Image& picture, const AtlasMaps& maps) {
    place(picture, settings_.background.color.alpha == 0, colors_);
    for (const auto& [name, map] : maps) {
        place(map, true, maps_.at(name));
    }
    ++placed_;
}

void AtlasWriter::describe(const Camera& camera) {
    camera_ = camera_.value_or(camera);
}

void AtlasWriter::finish() {
    const Vec2i cell = settings_.raster().stored();
    ImageExtras extras = shared_extras(settings_, frame_rate_);
    extras.overscan = {};
    write_file(name_, encode_image(colors_, name_, settings_.encoding, extras));
    if (!settings_.describes_atlas()) {
        return;
    }
    Json description = Json::object({{"version", atlas_format_version},
                                     {"image", name_.filename().string()},
                                     {"frames", placed_},
                                     {"columns", colors_.size.x / cell.x},
                                     {"rows", colors_.size.y / cell.y},
                                     {"frame_size", Json::array({cell.x, cell.y})},
                                     {"fps", frame_rate_},
                                     {"padding", settings_.atlas->padding}});
    if (camera_) {
        const View view(*camera_, settings_.raster().drawn());
        const Vec3 origin = view.view_from_world.point(Vec3{});
        if (origin.z > 0 || view.is_orthographic) {
            const Vec2 pivot = view.pixel_of(origin);
            const double metres = 1 / view.scale_at(origin.z);
            description.set("pivot", Json::array({double{pivot.x} / view.size.x, double{pivot.y} / view.size.y}));
            description.set("frame_metres", Json::array({metres * view.size.x, metres * view.size.y}));
        }
    }
    finish_atlas_maps(cell, stride_, maps_, description);
    Json files = Json::object();
    for (const auto& [name, map] : maps_) {
        Encoding encoding = settings_.encoding;
        encoding.is_data = is_data_map(name);
        write_file(map_file(name_, name),
                   encode_image(map, name_, encoding, encoding.is_data ? ImageExtras{} : extras));
        files.set(name, map_file(name_, name).filename().string());
    }
    if (!maps_.empty()) {
        description.set("maps", files);
    }
    write_file(description_of(name_), to_pretty_text(description));
}

}  // namespace mote
