#include "render/backdrop.h"

#include "image/image_reader.h"
#include "math/float4.h"
#include "os/parallel.h"

namespace mote {

void Background::declare(Parameters& parameters) {
    parameters.add(
        "gradient", gradient,
        about_color("The background's colour at each height in the picture, from 0 at the bottom to 1 at the top."));
    parameters.add(
        "image", image,
        {"The plate: an image, a sequence with `#`, or a movie. It is scaled and cropped to fill the picture, and "
         "drawn over any `gradient`."});
    footage.declare(parameters);
    parameters.add(
        "finished", is_finished,
        {"Leaves the background as it is, and applies the `tone_map` or `view` only to what is drawn over it."});
}

void Background::check(const Json& json) {
    const Parameters of_images = parameters_of(footage);
    for (const Json::Member& member : json.members()) {
        if (!image && of_images.find(member.key) != nullptr) {
            member.value.location.fail(R"(this needs an "image")");
        }
    }
    if (image) {
        footage.files.name = *image;
        footage.open();
    }
}

void Codec<BackgroundSetting>::read(const Json& json, const About& about, BackgroundSetting& value) {
    value = {};
    if (json.is(Json::Type::object)) {
        Codec<Background>::read(json, about, value);
    } else if (json.is(Json::Type::string) && !json.string().starts_with('#')) {
        if (json.string() != "transparent") {
            json.expected(R"("transparent", "#rrggbb", [r, g, b], or an object with a "gradient" or an "image")");
        }
        value.color = {};
    } else {
        Codec<Vec3>::read(json, about, value.color.color);
    }
}

Json Codec<BackgroundSetting>::write(const BackgroundSetting& value) {
    return value.color.color;
}

TypeInfo Codec<BackgroundSetting>::describe(Catalog& catalog, const About& about) {
    const TypeInfo color = Codec<Vec3>::describe(catalog, about);
    const TypeInfo object = Codec<Background>::describe(catalog, about);
    return {codec::any_of({color.schema, Json::object({{"const", "transparent"}}), object.schema}),
            color.label + ", `transparent` or " + object.label};
}

Backdrop::Backdrop(Background background, const Raster& raster, Report& report)
    : background_(std::move(background)), raster_(raster), report_(report) {
    if (background_.image) {
        background_.footage.image.margin = {1.0 * raster.overscan.x / raster.size.x,
                                            1.0 * raster.overscan.y / raster.size.y};
        footage_.emplace(background_.footage, report);
    }
}

const Image& Backdrop::plate_at(int frame) {
    const std::optional<Footage::Key> key = footage_ ? footage_->key_at(frame) : std::nullopt;
    if (!key) {
        plate_ = {};
    } else if (key != key_) {
        RowSink::Layout layout;
        const Image whole = image_from_rows([&](const RowSink& sink) { footage_->read(*key, sink); }, &layout);
        const Vec2i window = whole.size - 2 * layout.margin;
        // How many of the plate's columns a column of ours covers, for each of its rows that a row of ours does.
        double squeeze = raster_.pixel_aspect / layout.pixel_aspect;
        if (window == raster_.size) {
            if (layout.pixel_aspect != 1 && std::abs(squeeze - 1) > 0.01) {
                report_.warn(fmt::format(
                    R"({}: its pixels are {:.4g} times as wide as high, and are taken one for one; set "output.pixel_aspect" to match)",
                    background_.image->path.string(), layout.pixel_aspect));
            }
            squeeze = 1;
        }
        const double scale = std::min(0.5 * window.x / raster_.size.x / squeeze, 0.5 * window.y / raster_.size.y);
        const Vec2d middle{0.5 * whole.size.x, 0.5 * whole.size.y};
        const Vec2d half{scale * squeeze * raster_.stored().x, scale * raster_.stored().y};
        plate_ = resampled(whole, middle - half, middle + half, raster_.stored());
    }
    key_ = key;
    return plate_;
}

void Backdrop::put_behind(int frame, Image& image) {
    const Image& plate = plate_at(frame);
    parallel_for(background_.color.alpha > 0 ? image.size.y : 0, [&](std::size_t row) {
        const auto y = static_cast<int>(row);
        const double height = 1 - (y - raster_.overscan.y + 0.5) / raster_.size.y;
        const Float4 color =
            float4(background_.gradient ? Rgba{background_.gradient->at(height), 1} : background_.color);
        const Rgba* const plate_row = plate.pixels.empty() ? nullptr : &plate.at(0, y);
        const std::span<Rgba> pixels(&image.at(0, y), image.size.x);
        for (std::size_t x = 0; x < pixels.size(); ++x) {
            Float4 pixel = float4(pixels[x]);
            pixel += (1 - pixel[3]) *
                     (plate_row == nullptr ? color : float4(plate_row[x]) + (1 - plate_row[x].alpha) * color);
            pixel[3] = 1;
            pixels[x] = rgba(pixel);
        }
    });
}

}  // namespace mote
