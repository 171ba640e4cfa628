// The order of a frame: solids are rasterised first, volumes are ray-marched up to the solids' depth, and sprites are
// splatted against both. Each goes into an image of its own, and the images are composited for each depth layer.
#include "render/renderer.h"

#include "base/assert.h"
#include "gl/objects.h"
#include "render/draw_list.h"
#include "render/solids/cpu_rasterizer.h"
#include "render/solids/gl_rasterizer.h"
#include "render/solids/solid_painter.h"
#include "render/sprites/cpu_splatter.h"
#include "render/sprites/gl_splatter.h"
#include "render/sprites/projection.h"
#include "render/volumes/marcher.h"

namespace mote {

/// The state that is kept between frames. GL objects are created on first use.
struct Renderer::Implementation {
    RenderOptions options;
    std::optional<gl::Context> context;
    std::optional<bool> has_gpu;
    std::optional<GlSplatter> gl_splatter;
    std::unique_ptr<Rasterizer> rasterizer;
    std::optional<Marcher> marcher;
    Projector projector;
    Lighting lighting;
    SolidPainter solids;
    const Frame* frame = nullptr;
    std::optional<DrawList> draw_list;
    /// The volumes and the sprites in front of each depth layer of solids.
    std::array<Image, 2> smoke;
    std::array<Image, 2> sprites;

    const gl::Context& opened() { return context ? *context : context.emplace(options.backend, options.egl_device); }

    bool find_gpu() {
        if (options.backend != gl::Backend::automatic || options.egl_device || gl::has_chosen_device()) {
            return !opened().is_software();
        }
        try {
            return gl::may_have_gpu() && !opened().is_software();
        } catch (const MachineError&) {
            // Nobody asked for GL, and the CPU draws the same.
            return false;
        }
    }

    bool uses_gl(Device device) {
        if (device == Device::automatic && !has_gpu) {
            has_gpu = find_gpu();
        }
        return device == Device::gl || (device == Device::automatic && *has_gpu);
    }

    bool renders_in_gl() {
        return uses_gl(options.renderer) ||
               (options.renderer == Device::automatic && options.backend != gl::Backend::automatic);
    }

    void prepare(const Frame& next) {
        frame = &next;
        if (marcher) {
            marcher->release();
        }
        draw_list.emplace(next);
        if (!draw_list->media.empty() && !marcher) {
            const std::size_t bytes = options.texture_bytes.value_or(gl::max_texture_bytes);
            marcher.emplace(renders_in_gl() ? make_gl_integrator(opened().api(), bytes) : make_cpu_integrator(), bytes);
        }
        if (!draw_list->solids.empty()) {
            if (!rasterizer) {
                rasterizer = renders_in_gl() ? make_gl_rasterizer(opened().api()) : make_cpu_rasterizer();
            }
            rasterizer->take(draw_list->solids);
        }
        lighting.prepare(next, *draw_list, draw_list->solids.empty() ? nullptr : rasterizer.get());
    }

    /// Draws the solids, and returns a splat target for each depth layer.
    std::vector<SplatTarget> draw_depth_layers(const Pass& pass) {
        solids.draw(*frame, pass, lighting, *rasterizer);
        return {{&sprites.front(), solids.layers()[0].depth.data()},
                {&sprites.back(), solids.layers()[1].depth.data()}};
    }

    void splat(const Pass& pass, const FroxelGrid* froxels, std::span<const SplatTarget> targets) {
        for (const SplatTarget& target : targets) {
            target.image->resize(frame->size);
        }
        projector.project({*frame, draw_list->sprites, pass, lighting, froxels}, [&](const SpriteBatch& batch) {
            gl_splatter ? gl_splatter->splat(batch, targets) : splat_on_cpu(batch, targets);
        });
    }

    /// Adds the solids' two depth layers as points. Returns the depth beyond which they hide everything.
    float add_solids(std::size_t pixel, DeepPixel& samples) const {
        std::array layers{&solids.layers().front(), &solids.layers().back()};
        if (layers[1]->weight[pixel] > 0 && layers[1]->depth[pixel] < layers[0]->depth[pixel]) {
            std::swap(layers[0], layers[1]);
        }
        float farthest = 0;
        for (float clear = 1; const DepthLayer* const layer : layers) {
            const float weight = layer->weight[pixel];
            farthest = weight > 0 ? layer->depth[pixel] : farthest;
            if (weight > 0 && layer->color_at(pixel) != Rgba{} && clear > 0) {
                const Rgba color = std::min(weight / clear, 1.F) * layer->color_at(pixel);
                samples.push_back({color, farthest, farthest});
                clear *= 1 - color.alpha;
            }
        }
        return farthest;
    }

    DeepImage draw_deep(int limit) {
        DeepImage deep{frame->size, std::vector<DeepPixel>(static_cast<std::size_t>(frame->size.x) * frame->size.y)};
        projector.project({*frame, draw_list->sprites, {}, lighting},
                          [&](const SpriteBatch& batch) { splat_deep(batch, limit, deep); });
        parallel_items(deep.pixels.size(), [&](std::size_t pixel) {
            std::ranges::reverse(deep.pixels[pixel]);
            std::ranges::for_each(deep.pixels[pixel], [](DeepSample& point) { point.back = point.front; });
        });
        // The slices give only the spread in depth, for which a few exposures do.
        Frame rough = *frame;
        rough.samples = std::min(frame->samples > 0 ? frame->samples : 5, 5);
        Image slice;
        for (const Vec2 range : draw_list->media.empty() ? std::vector<Vec2>{} : marcher->slices(*frame, limit)) {
            marcher->march(rough, nullptr, slice, range);
            parallel_items(deep.pixels.size(), [&](std::size_t pixel) {
                if (slice.pixels[pixel] != Rgba{}) {
                    deep.pixels[pixel].push_back({slice.pixels[pixel], range.x, range.y});
                }
            });
        }
        parallel_items(deep.pixels.size(), [&](std::size_t pixel) {
            DeepPixel& samples = deep.pixels[pixel];
            make_tidy(draw_list->solids.empty() ? far_away : add_solids(pixel, samples), samples);
        });
        return deep;
    }

    void draw(const Pass& pass, Image& image) {
        if (pass.shows <= Pass::Shows::light_of_one) {
            lighting.isolate(pass.light);
        }
        const std::vector<SplatTarget> targets =
            draw_list->solids.empty() ? std::vector<SplatTarget>{} : draw_depth_layers(pass);
        if (pass.shows <= Pass::Shows::light_of_one && draw_list->has_color_filter()) {
            draw_by_channel(pass, targets, image);
        } else {
            draw_media(pass, targets, image);
        }
    }

    /// Media that are colour filters are drawn once for each channel. An image has only one alpha, which is the
    /// greatest of the three, so what the others let through of the background is added as light.
    void draw_by_channel(Pass pass, const std::vector<SplatTarget>& targets, Image& image) {
        std::array<Image, 3> channels;
        for (int channel = 0; channel < 3; ++channel) {
            pass.channel = channel;
            draw_media(pass, targets, channels[channel]);
        }
        Image behind(frame->size);
        if (pass.shows == Pass::Shows::picture && !pass.light) {
            put_environment_behind(*frame, behind);
            if (behind.pixels.front().alpha == 0 && frame->make_backdrop) {
                const Image backdrop = frame->make_backdrop();
                behind = resampled(backdrop, {}, {1.0 * backdrop.size.x, 1.0 * backdrop.size.y}, frame->size);
            }
        }
        image.resize(frame->size);
        parallel_items(image.pixels.size(), [&](std::size_t pixel) {
            const auto [red, green, blue] =
                std::array{channels[0].pixels[pixel], channels[1].pixels[pixel], channels[2].pixels[pixel]};
            const Vec3 alphas{red.alpha, green.alpha, blue.alpha};
            image.pixels[pixel] = {Vec3{red.color.x, green.color.y, blue.color.z} +
                                       (Vec3::all(largest(alphas)) - alphas) * behind.pixels[pixel].color,
                                   largest(alphas)};
        });
    }

    /// Draws the volumes and sprites over the solids' depth layers, if there are any.
    void draw_media(const Pass& pass, const std::vector<SplatTarget>& layers, Image& image) {
        const bool has_solids = !layers.empty();
        const std::vector<SplatTarget> targets = has_solids ? layers : std::vector<SplatTarget>{{&image}};
        const bool has_smoke = !draw_list->media.empty() && marcher->take(*frame, pass, lighting, draw_list->media);
        for (std::size_t which = 0; has_smoke && which < targets.size(); ++which) {
            marcher->march(*frame, targets[which].depths, smoke[which]);
        }
        const std::optional<FroxelGrid> froxels =
            has_smoke && !draw_list->sprites.empty() ? std::optional(marcher->froxels(*frame)) : std::nullopt;
        const bool has_sprites = !(has_solids || has_smoke) || !draw_list->sprites.empty();
        if (has_sprites) {
            splat(pass, froxels ? &*froxels : nullptr, targets);
        }
        if (!has_solids && !has_smoke) {
            return;
        }
        std::vector<Foreground> foregrounds(targets.size());
        for (std::size_t which = 0; which < targets.size(); ++which) {
            foregrounds[which] = {has_smoke ? &smoke[which] : nullptr, has_sprites ? targets[which].image : nullptr};
        }
        image.resize(frame->size);
        composite(has_solids ? &solids.layers() : nullptr, foregrounds, image);
    }
};

Renderer::Renderer(const RenderOptions& options)
    : implementation_(new Implementation{options}),
      splatter_(implementation_->uses_gl(options.splatter) ? Device::gl : Device::cpu) {
    if (splatter_ == Device::gl) {
        implementation_->gl_splatter.emplace(implementation_->opened().api());
    }
}

void Renderer::require_size(Vec2i size) const {
    if (implementation_->gl_splatter && implementation_->context->is_software() && !gl::fits_software_target(size)) {
        throw InputError(
            "--splatter gl: a {}x{} image takes over 2 GiB, the most that software OpenGL holds in one "
            "target; use --splatter cpu",
            size.x, size.y);
    }
}

std::string Renderer::gl_description() const {
    return implementation_->context ? implementation_->context->description() : "none";
}

Renderer::~Renderer() = default;

void Renderer::draw(const Frame& frame, Image& image) {
    implementation_->prepare(frame);
    implementation_->draw({}, image);
}

void Renderer::draw_again(const Pass& pass, Image& image) {
    MOTE_ASSERT(implementation_->frame != nullptr);
    implementation_->draw(pass, image);
}

DeepImage Renderer::draw_deep(int samples) {
    MOTE_ASSERT(implementation_->frame != nullptr);
    return implementation_->draw_deep(samples);
}

Image draw_sprites(const Frame& frame) {
    Image image(frame.size);
    Projector().project({frame, DrawList(frame).sprites, {}, {}},
                        [&](const SpriteBatch& batch) { splat_on_cpu(batch, std::array{SplatTarget{&image}}); });
    return image;
}

}  // namespace mote
