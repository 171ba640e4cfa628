// What an EXR holds beyond RGBA: OpenEXR's standard camera matrices, AOVs, and deep samples.
#include "shot/exr_extras.h"

#include <set>

#include "base/text.h"
#include "os/parallel.h"
#include "shot/cryptomatte.h"

namespace mote {
namespace {

/// `map` as a 4 by 4 matrix for row vectors, as OpenEXR stores it. `last` is the fourth column.
std::vector<float> matrix_of(const Affine& map, const std::array<double, 4>& last) {
    std::vector<float> values;
    for (const Vec3d row : {map.x, map.y, map.z, map.origin}) {
        for (const double value : {row.x, row.y, row.z, last[values.size() / 4]}) {
            values.push_back(static_cast<float>(value));
        }
    }
    return values;
}

/// OpenEXR's camera space has y up and z ahead. Its device space runs over the display window, from
/// (0, 0) at the top left to (1, 1).
std::map<std::string, std::vector<float>> camera_attributes(const Frame& frame, const Raster& raster) {
    const View view(frame.camera, frame.size);
    const Affine& seen = view.view_from_world;
    const Vec3d zoom{view.focal_length / (raster.pixel_aspect * static_cast<float>(raster.size.x)),
                     view.focal_length / static_cast<float>(raster.size.y), 1};
    const Vec2d axis{0.5 - frame.camera.shift.x / raster.aspect(), 0.5 + frame.camera.shift.y};
    const Affine centred = view.is_orthographic ? Affine::translation({axis.x, axis.y, 0})
                                                : Affine{.z = {axis.x, axis.y, 1}, .origin = {0, 0, -0.01}};
    const std::array<double, 4> flat{0, 0, 0, 1};
    return {{"worldToCamera", matrix_of(Affine::scaling({1, -1, 1}) * seen, flat)},
            {"worldToNDC",
             matrix_of(centred * Affine::scaling(zoom) * seen,
                       view.is_orthographic ? flat : std::array{seen.x.z, seen.y.z, seen.z.z, seen.origin.z})},
            {view.is_orthographic ? "mote:height" : "mote:fov",
             {view.is_orthographic ? frame.camera.height : frame.camera.fov}},
            {"mote:aperture", {frame.camera.aperture}},
            {"mote:focus", {frame.camera.focus}},
            {"mote:shutter", {360 * frame.shutter / frame.duration}},
            {"mote:time", {static_cast<float>(frame.time)}}};
}

template <class Value>
Plane plane_of(std::string name, const Image& image, const Value& value_of) {
    Plane plane{std::move(name), std::vector<float>(image.pixels.size())};
    std::ranges::transform(image.pixels, plane.values.begin(), value_of);
    return plane;
}

/// Draws the passes of one frame, and adds their channels.
class PassMaker {
public:
    PassMaker(const Frame& frame, const Image& picture, const OutputSettings& settings, Renderer& renderer,
              ImageExtras& extras)
        : frame_(frame), picture_(picture), settings_(settings), renderer_(renderer), extras_(extras) {
        std::set<std::string> names;
        std::ranges::transform(frame.layers, std::inserter(names, names.end()), &ParticleLayer::name);
        std::ranges::transform(frame.solids, std::inserter(names, names.end()), &SolidMesh::name);
        std::ranges::transform(frame.volumes, std::inserter(names, names.end()), &VolumeInstance::name);
        things_.assign(names.begin(), names.end());
    }

    void add_all(Report& report) {
        if (settings_.wants(ExtraPass::depth) || settings_.wants(ExtraPass::motion)) {
            add_measures();
        }
        if (settings_.wants(ExtraPass::position)) {
            add_vector("P", means({Pass::Shows::positions}), true);
        }
        if (settings_.wants(ExtraPass::normal)) {
            Image normals = means({Pass::Shows::normals});
            std::ranges::for_each(normals.pixels, [](Rgba& pixel) { pixel.color = normalized(pixel.color); });
            add_vector("N", normals, false);
        }
        if (settings_.wants(ExtraPass::lights)) {
            add_lights();
        }
        if (settings_.wants(ExtraPass::cryptomatte)) {
            add_cryptomatte(
                things_, [&](const std::array<std::string, 3>& ids) { return drawn({Pass::Shows::ids, "", ids}); },
                extras_);
        }
        if (settings_.wants(ExtraPass::layers)) {
            add_layers(report);
        }
    }

private:
    static constexpr float faintest = 1e-4F;

    Image drawn(const Pass& pass) {
        Image image;
        renderer_.draw_again(pass, image);
        settings_.raster().squeeze(image);
        return image;
    }

    /// A measuring pass, divided by its coverage.
    Image means(const Pass& pass) {
        Image image = drawn(pass);
        for (Rgba& pixel : image.pixels) {
            pixel.color = pixel.alpha > faintest ? pixel.color / pixel.alpha : Vec3{};
        }
        return image;
    }

    void add_vector(const std::string& layer, const Image& image, bool needs_floats, std::string_view letters = "XYZ") {
        for (int axis = 0; axis < std::ssize(letters); ++axis) {
            extras_.planes.push_back(plane_of(fmt::format("{}.{}", layer, letters[axis]), image,
                                              [&](const Rgba& pixel) { return pixel.color[axis]; }));
            extras_.planes.back().needs_floats = needs_floats;
        }
    }

    void add_light(const std::string& layer, Image image) {
        expose(settings_.exposure.at(frame_.time), std::nullopt, frame_.time, image);
        settings_.convert_colors(image);
        add_vector(layer, image, false, "RGB");
    }

    void add_measures() {
        constexpr float no_depth = 1e10F;
        Image image = means({Pass::Shows::measures});
        if (settings_.wants(ExtraPass::depth)) {
            extras_.planes.push_back(
                plane_of("Z", image, [](const Rgba& mean) { return mean.alpha > faintest ? mean.color.z : no_depth; }));
            extras_.planes.back().needs_floats = true;
        }
        if (settings_.wants(ExtraPass::motion)) {
            std::ranges::for_each(image.pixels, [&](Rgba& pixel) { pixel.color.x /= settings_.pixel_aspect; });
            add_vector("motion", image, false, "XY");
        }
    }

    /// Light adds up, so each light's share is the picture with it alone, less the picture with none.
    void add_lights() {
        Image emitted = drawn({.light = -1});
        std::map<std::string, Image> shares;
        for (int light = 0; light < std::ssize(frame_.light_names); ++light) {
            const Image lit = drawn({.light = light});
            Image& share = shares.try_emplace(frame_.light_names[light], lit.size).first->second;
            parallel_items(lit.pixels.size(), [&](std::size_t pixel) {
                share.pixels[pixel].color += lit.pixels[pixel].color - emitted.pixels[pixel].color;
            });
        }
        if (frame_.shading == Shading::physical) {
            fit_to_picture(emitted, shares);
        }
        add_light("emission", std::move(emitted));
        for (auto& [name, share] : shares) {
            add_light("light_" + name, std::move(share));
        }
    }

    /// Rays are aimed and filtered for the lights that shine, so the layers miss the picture by their noise. This
    /// shares out the difference by their brightness.
    void fit_to_picture(Image& emitted, std::map<std::string, Image>& shares) {
        Image picture = picture_;
        settings_.raster().squeeze(picture);
        std::vector<Image*> layers{&emitted};
        std::ranges::transform(shares, std::back_inserter(layers), [](auto& entry) { return &entry.second; });
        parallel_items(picture.pixels.size(), [&](std::size_t pixel) {
            Vec3 missing = picture.pixels[pixel].color;
            Vec3 total = Vec3::all(1e-30F);
            for (const Image* layer : layers) {
                missing -= layer->pixels[pixel].color;
                total += abs(layer->pixels[pixel].color);
            }
            for (Image* layer : layers) {
                layer->pixels[pixel].color += abs(layer->pixels[pixel].color) / total * missing;
            }
        });
    }

    void add_layers(Report& report) {
        std::set<std::string> taken;
        for (const Plane& plane : extras_.planes) {
            taken.insert(plane.name.substr(0, plane.name.rfind('.')));
        }
        taken.erase("Z");
        if (settings_.wants(ExtraPass::cryptomatte)) {
            taken.insert(cryptomatte_layer);
        }
        for (const std::string& name : things_) {
            std::string layer = name;
            while (taken.contains(layer) || (layer != name && std::ranges::count(things_, layer) > 0)) {
                layer += "_layer";
            }
            if (layer != name) {
                report.warn(fmt::format(R"(a pass is named "{0}" too, so the layer of "{0}" is "{1}")", name, layer));
                taken.insert(layer);
            }
            add_light(layer, drawn({Pass::Shows::light_of_one, name}));
            extras_.planes.push_back(plane_of(layer + ".A", drawn({Pass::Shows::cover_of_one, name}),
                                              [](const Rgba& pixel) { return pixel.color.x; }));
        }
    }

    const Frame& frame_;
    const Image& picture_;
    const OutputSettings& settings_;
    Renderer& renderer_;
    ImageExtras& extras_;
    std::vector<std::string> things_;  ///< The names of the systems, objects and volumes.
};

/// Each stored pixel takes the samples of the fullest drawn pixel that it covers.
DeepImage squeezed(const DeepImage& deep, const Raster& raster) {
    const Vec2i size = raster.stored();
    DeepImage result{size, std::vector<DeepPixel>(static_cast<std::size_t>(size.x) * size.y)};
    parallel_items(result.pixels.size(), [&](std::size_t pixel) {
        const auto [y, x] = std::div(static_cast<int>(pixel), size.x);
        const double reach = std::max(raster.pixel_aspect, 1.F) / 2;
        const int first = std::clamp(static_cast<int>(raster.drawn_x(x + 0.5) - reach), 0, deep.size.x - 1);
        const int end =
            std::clamp(static_cast<int>(std::ceil(raster.drawn_x(x + 0.5) + reach)), first + 1, deep.size.x);
        result.pixels[pixel] = *std::ranges::max_element(
            std::span(deep.pixels).subspan(static_cast<std::size_t>(y) * deep.size.x + first, end - first), {},
            [](const DeepPixel& samples) {
                const Rgba sum = flattened(samples);
                return sum.alpha + largest(sum.color);
            });
    });
    return result;
}

DeepImage deep_image_of(const Frame& frame, Image picture, const OutputSettings& settings, Renderer& renderer) {
    DeepImage deep = renderer.draw_deep(settings.deep->samples);
    if (settings.pixel_aspect != 1) {
        deep = squeezed(deep, settings.raster());
    }
    settings.raster().squeeze(picture);
    Image gain({1, 1}, opaque_white);
    expose(settings.exposure.at(frame.time), std::nullopt, frame.time, gain);
    parallel_for(deep.size.y, [&](std::size_t row) {
        // The faint edge of a blur may have no sample of its own, and then lies as deep as the pixel before it.
        float depth = frame.camera.focus;
        for (std::size_t pixel = row * deep.size.x; pixel < (row + 1) * deep.size.x; ++pixel) {
            DeepPixel& samples = deep.pixels[pixel];
            match_to(picture.pixels[pixel], depth, samples);
            depth = samples.empty() ? depth : samples.front().front;
            for (DeepSample& sample : samples) {
                sample.color = gain.pixels[0] * sample.color;
                if (settings.to_color_space) {
                    settings.to_color_space({&sample.color, 1});
                }
            }
        }
    });
    return deep;
}

}  // namespace

ImageExtras shared_extras(const OutputSettings& settings, double frame_rate) {
    ImageExtras extras{.frame_rate = frame_rate, .overscan = settings.overscan, .pixel_aspect = settings.pixel_aspect};
    if (settings.color_space) {
        extras.texts["mote:color_space"] = settings.color_space->text;
        extras.chromaticities = builtin_color_space(settings.color_space->text).value_or(ColorEncoding{}).primaries;
    }
    return extras;
}

void add_frame_extras(const Frame& frame, const Image& drawn, const OutputSettings& settings, Renderer& renderer,
                      ImageExtras& extras, Report& report) {
    extras.attributes = camera_attributes(frame, settings.raster());
    if (settings.deep) {
        extras.deep = deep_image_of(frame, drawn, settings, renderer);
    } else {
        PassMaker(frame, drawn, settings, renderer, extras).add_all(report);
    }
}

}  // namespace mote
