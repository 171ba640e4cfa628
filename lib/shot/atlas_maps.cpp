// Six-way light maps follow Unity's layout: one texture has the light from the right, the top and the back, with the
// alpha; the other has that from the left, the bottom and the front, with the emission.
#include "shot/atlas_maps.h"

#include "image/bleed.h"

namespace mote {
namespace {

constexpr const char* motion_map = "motion";
constexpr const char* normal_map = "normal";
constexpr const char* emission_map = "emission";
constexpr std::array six_way_maps{"six_way_a", "six_way_b"};
/// A texel with less cover has no values worth keeping.
constexpr float faintest_cover = 2e-3F;

/// The frame under one white sun, with nothing that glows.
Frame under_sun(Frame frame, Vec3 direction) {
    constexpr int shadow_cells = 256;
    frame.lamps = {Lamp{.color = Vec3::all(1), .direction = direction, .shadow_cells = shadow_cells}};
    frame.light_names = {"sun"};
    frame.make_backdrop = nullptr;
    for (VolumeInstance& volume : frame.volumes) {
        volume.look.emission = Keyed<float>(0);
    }
    return frame;
}

/// Each channel is the light that a sun adds to the frame.
std::array<Image, 2> draw_six_ways(const Frame& frame, const Image& emitted, Renderer& renderer) {
    // In view space, the directions in which light travels from the right, the top and the back.
    constexpr std::array<Vec3, 3> travels{{{-1, 0, 0}, {0, 1, 0}, {0, 0, -1}}};
    const Affine world_from_view = frame.camera.view_from_world().inverse();
    std::array<Image, 2> maps{Image(frame.size), Image(frame.size)};
    Image lit;
    Image unlit(frame.size);
    for (int side = 0; side < 6; ++side) {
        const Frame own = under_sun(frame, world_from_view.vector(side < 3 ? travels[side] : -travels[side - 3]));
        renderer.draw(own, lit);
        if (side == 0 && (!frame.layers.empty() || !frame.solids.empty())) {
            renderer.draw_again({.light = -1}, unlit);
        }
        parallel_items(lit.pixels.size(), [&](std::size_t pixel) {
            Rgba& texel = maps[side / 3].pixels[pixel];
            texel.color[side % 3] = std::max(luminance(lit.pixels[pixel].color - unlit.pixels[pixel].color), 0.F);
            texel.alpha = side < 3 ? lit.pixels[pixel].alpha : luminance(emitted.pixels[pixel].color);
        });
    }
    return maps;
}

/// Divides the colours by the alpha of `cover`, which they keep if it is enough.
void straighten(const Image& cover, Image& image) {
    for (std::size_t pixel = 0; pixel < image.pixels.size(); ++pixel) {
        const float alpha = cover.pixels[pixel].alpha;
        image.pixels[pixel] = alpha > faintest_cover ? Rgba{image.pixels[pixel].color / alpha, alpha} : Rgba{};
    }
}

/// Gives the texels that have no alpha the colours of the nearest that have.
void bleed_colors(Image& image) {
    constexpr float levels = 65535;
    std::vector<std::uint16_t> samples;
    for (const Rgba& pixel : image.pixels) {
        for (const float value : {pixel.color.x, pixel.color.y, pixel.color.z, pixel.alpha}) {
            samples.push_back(static_cast<std::uint16_t>(std::lround(std::clamp(value, 0.F, 1.F) * levels)));
        }
    }
    bleed_into_clear(image.size, std::span(samples));
    for (std::size_t first = 0; Rgba & pixel : image.pixels) {
        pixel.color =
            pixel.alpha > 0
                ? pixel.color
                : Vector3<std::uint16_t>{samples[first], samples[first + 1], samples[first + 2]}.as<float>() / levels;
        first += 4;
    }
}

/// The highest of a measure over the texels that are plain to see. The rest may be clipped.
template <class Measure>
float highest_of(const Image& image, const Measure& measure) {
    constexpr float plain_cover = 0.05F;
    float highest = 0;
    float highest_faint = 0;
    for (const Rgba& pixel : image.pixels) {
        float& own = pixel.alpha > plain_cover ? highest : highest_faint;
        own = std::max(own, measure(pixel));
    }
    return highest > 0 ? highest : highest_faint > 0 ? highest_faint : 1;
}

float finish_motion(Vec2i cell, double stride, Image& motion) {
    straighten(motion, motion);
    const Vec3 to_cells = (stride * Vec3d{1.0 / cell.x, 1.0 / cell.y, 0}).as<float>();
    const float scale = highest_of(motion, [&](const Rgba& pixel) { return largest(abs(to_cells * pixel.color)); });
    std::ranges::for_each(
        motion.pixels, [&](Rgba& pixel) { pixel.color = Vec3{0.5F, 0.5F, 0} + 0.5F / scale * to_cells * pixel.color; });
    bleed_colors(motion);
    std::ranges::for_each(motion.pixels, [](Rgba& pixel) { pixel.alpha = 1; });
    return scale;
}

void finish_normals(Image& normals) {
    straighten(normals, normals);
    std::ranges::for_each(normals.pixels, [](Rgba& pixel) {
        pixel.color = Vec3::all(0.5F) + 0.5F * (pixel.color == Vec3{} ? Vec3{0, 0, 1} : normalized(pixel.color));
    });
    bleed_colors(normals);
}

void finish_six_ways(Image& first, Image& second, Json& description) {
    const Image emission = second;
    straighten(first, second);
    straighten(first, first);
    const auto brightest = [](const Rgba& pixel) { return largest(pixel.color); };
    const float light_scale = std::max(highest_of(first, brightest), highest_of(second, brightest));
    for (Image* image : {&first, &second}) {
        std::ranges::for_each(image->pixels, [&](Rgba& pixel) { pixel.color = pixel.color / light_scale; });
        bleed_colors(*image);
    }
    const float emission_scale = std::ranges::max(emission.pixels, {}, &Rgba::alpha).alpha;
    for (std::size_t pixel = 0; pixel < second.pixels.size(); ++pixel) {
        second.pixels[pixel].alpha = emission_scale > 0 ? emission.pixels[pixel].alpha / emission_scale : 0;
    }
    description.set("light_scale", double{light_scale});
    description.set("emission_scale", double{emission_scale});
}

}  // namespace

std::vector<std::string> map_names(const AtlasSettings& atlas) {
    std::vector<std::string> names;
    for (const auto& [map, name] : {std::pair(AtlasMap::emission, emission_map),
                                    {AtlasMap::motion, motion_map},
                                    {AtlasMap::normal, normal_map},
                                    {AtlasMap::six_way, six_way_maps[0]},
                                    {AtlasMap::six_way, six_way_maps[1]}}) {
        if (atlas.wants(map)) {
            names.emplace_back(name);
        }
    }
    return names;
}

bool is_data_map(const std::string& name) {
    return name != emission_map;
}

AtlasMaps draw_atlas_maps(const Frame& frame, const OutputSettings& output, const Path& name, Renderer& renderer) {
    const AtlasSettings& atlas = *output.atlas;
    AtlasMaps maps;
    if (atlas.wants(AtlasMap::motion)) {
        Image& motion = maps[motion_map];
        renderer.draw_again({.shows = Pass::Shows::measures, .counts_glow = true}, motion);
        std::ranges::for_each(motion.pixels, [&](Rgba& pixel) { pixel.color.x /= output.pixel_aspect; });
    }
    if (atlas.wants(AtlasMap::normal)) {
        Image& normals = maps[normal_map];
        renderer.draw_again({Pass::Shows::normals}, normals);
        const Affine tangent_from_world = Affine::scaling({1, -1, -1}) * frame.camera.view_from_world();
        std::ranges::for_each(normals.pixels,
                              [&](Rgba& pixel) { pixel.color = tangent_from_world.vector(pixel.color); });
    }
    if (atlas.wants(AtlasMap::emission) || atlas.wants(AtlasMap::six_way)) {
        // With no lamp at all, smoke would show its own colour.
        Frame dark = frame;
        dark.lamps = {Lamp{}};
        dark.make_backdrop = nullptr;
        Image emitted;
        renderer.draw(dark, emitted);
        if (atlas.wants(AtlasMap::six_way)) {
            auto [first, second] = draw_six_ways(frame, emitted, renderer);
            maps[six_way_maps[0]] = std::move(first);
            maps[six_way_maps[1]] = std::move(second);
        }
        if (atlas.wants(AtlasMap::emission)) {
            std::ranges::for_each(emitted.pixels, [](Rgba& pixel) { pixel.alpha = 1; });
            expose(output.exposure.at(frame.time), std::nullopt, frame.time, emitted);
            extension_of(name) == ".exr" ? output.convert_colors(emitted) : output.map_tones(true, emitted);
            maps[emission_map] = std::move(emitted);
        }
    }
    for (auto& [own_name, image] : maps) {
        output.raster().squeeze(image);
    }
    return maps;
}

void finish_atlas_maps(Vec2i cell, double stride, AtlasMaps& maps, Json& description) {
    if (maps.contains(motion_map)) {
        description.set("motion_scale", double{finish_motion(cell, stride, maps.at(motion_map))});
    }
    if (maps.contains(normal_map)) {
        finish_normals(maps.at(normal_map));
    }
    if (maps.contains(emission_map)) {
        std::ranges::for_each(maps.at(emission_map).pixels, [](Rgba& pixel) { pixel.alpha = 1; });
    }
    if (maps.contains(six_way_maps[0])) {
        finish_six_ways(maps.at(six_way_maps[0]), maps.at(six_way_maps[1]), description);
    }
}

}  // namespace mote
