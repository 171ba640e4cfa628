#include "shot/shot.h"

#include "gl/objects.h"
#include "os/progress.h"
#include "scene/scene_warnings.h"
#include "shot/atlas_framing.h"
#include "shot/exr_extras.h"
#include "shot/frame_writer.h"
#include "shot/overlay.h"

namespace mote {
namespace {

void warn_of_what_is_left_out(const OutputSettings& output, const Path& first_name, bool has_extras, Report& report) {
    if (!has_extras && !output.passes.empty()) {
        report.warn(
            fmt::format("{}: the passes are left out; only a sequence of EXRs can hold them", first_name.string()));
    }
    if (extension_of(first_name) != ".exr" && output.color_space) {
        report.warn(fmt::format(R"({}: "color_space" is left out; it is for EXRs, and this file is for a display)",
                                first_name.string()));
    }
}

/// Adds `weight` times `part` to `sum`, unless it is the first of the parts, which replaces the sum.
void add_weighted(Image& part, float weight, bool is_first, Image& sum) {
    if (is_first) {
        std::swap(sum, part);
    }
    parallel_items(weight < 1 ? sum.pixels.size() : 0, [&](std::size_t pixel) {
        sum.pixels[pixel] = is_first ? weight * sum.pixels[pixel] : sum.pixels[pixel] + weight * part.pixels[pixel];
    });
}

/// Draws the pictures of one job.
class PictureMaker {
public:
    /// What a file gets of one frame.
    struct Picture {
        Image image;
        ImageExtras extras;
        AtlasMaps maps;
        Camera camera;
        bool is_blank = true;
    };

    PictureMaker(const Scene& scene, const RenderJob& job, Renderer& renderer, Report& report)
        : scene_(scene),
          output_(scene.output),
          name_(job.images.path(job.frames.front())),
          renderer_(renderer),
          report_(report) {
        Reuse reuse = job.reuse;
        // A plate must stay in register with the camera.
        if (output_.atlas && (output_.atlas->tight || output_.atlas->padding > 0) && !output_.background.image) {
            std::pair content{Vec2{}, Vec2{1, 1}};
            if (output_.atlas->tight) {
                // The frames are needed twice, so as many as fit in memory are kept.
                reuse.retained = reuse.retained != nullptr ? reuse.retained : &retained_;
                ShotFrames frames(scene, job.cache, report, reuse);
                content = find_content(output_, job.frames, frames, renderer);
            }
            framing_.emplace(output_, content);
        }
        frames_.emplace(scene, job.cache, report, reuse);
        backdrop_.emplace(output_.background, output_.raster(), report);
    }

    bool is_exr() const { return extension_of(name_) == ".exr"; }
    bool has_extras() const { return is_exr() && !output_.atlas; }

    /// Reuses the memory of the picture's image.
    void draw(int number, Picture& picture) {
        picture.extras = shared_extras(output_, scene_.timeline.fps);
        picture.is_blank = true;
        bool is_first = true;
        frames_->visit(number, [&](Frame& frame, WeightedFrame part) {
            if (framing_) {
                framing_->apply_to(frame);
            }
            output_.lend_backdrop(part.number, *backdrop_, frame);
            if (is_first) {
                std::swap(drawn_, picture.image);
            }
            naming_memory(fmt::format("drawing frame {} at {}x{}", number, frame.size.x, frame.size.y), [&] {
                const StageTimer timer(report_, "render");
                draw_frame(frame, number, part.number, picture);
                add_weighted(drawn_, part.weight, is_first, picture.image);
                for (auto& [name, map] :
                     output_.atlas ? draw_atlas_maps(frame, output_, name_, renderer_) : AtlasMaps()) {
                    add_weighted(map, part.weight, is_first, picture.maps[name]);
                }
            });
            std::size_t count = 0;
            for (const ParticleLayer& layer : frame.layers) {
                count += layer.particles->size();
            }
            report_.raise_count("particles", count);
            picture.camera = frame.camera;
            is_first = false;
        });
    }

private:
    void draw_frame(const Frame& frame, int label, int number, Picture& picture) {
        renderer_.draw(frame, drawn_);
        picture.is_blank =
            picture.is_blank && std::ranges::all_of(drawn_.pixels, [](const Rgba& pixel) { return pixel == Rgba{}; });
        if (has_extras()) {
            add_frame_extras(frame, drawn_, output_, renderer_, picture.extras, report_);
        }
        if (!output_.deep) {
            output_.post_process(name_, number, frame, *backdrop_, drawn_);
        }
        if (scene_.shows_guides) {
            overlay_.draw_guides(scene_, frames_->world(), frame, drawn_);
        }
        if (output_.atlas && output_.atlas->is_sheet) {
            overlay_.draw_label(fmt::format("{}   {:.2f} s", label, scene_.timeline.time_of(label)), {},
                                opaque_white.color, drawn_);
        }
        if (is_exr() && !output_.deep) {
            output_.convert_colors(drawn_);
        }
    }

    const Scene& scene_;
    const OutputSettings& output_;
    Path name_;
    Renderer& renderer_;
    Report& report_;
    Retained retained_;
    std::optional<AtlasFraming> framing_;
    std::optional<ShotFrames> frames_;
    std::optional<Backdrop> backdrop_;
    Overlay overlay_;
    Image drawn_;
};

}  // namespace

void require_drawable(const Scene& scene) {
    if (const Vec2i size = scene.output.raster().drawn(); std::max(size.x, size.y) > longest_image_side) {
        scene.location.fail("with its overscan and pixel aspect the picture is {} by {} pixels, and the most is {}",
                            size.x, size.y, longest_image_side);
    }
    if (scene.systems.empty() && scene.volumes.empty() && scene.objects.empty()) {
        scene.location.fail(R"(the scene has no "systems", "volumes" or "objects", so there is nothing to draw)");
    }
    // All slices share one texture, with two layers for each.
    Vec3d slices;
    for (const auto& [name, volume] : scene.volumes) {
        const Vec3d own = volume->slices_size().as<double>();
        slices = max(slices, own + Vec3d{0, 0, slices.z + own.z});
        if (const double bytes = sizeof(Rgba) * slices.x * slices.y * slices.z; bytes > gl::max_texture_bytes) {
            scene.document.at("volumes").at(name).location.fail(
                R"(to be drawn, the scene's slices need a texture of {:.2f} GB, and the most is {}; lower "resolution" or "slices")",
                bytes / 1e9, gl::max_texture_bytes / 1e9);
        }
    }
}

void render_frames(const Scene& scene, const RenderJob& job, Report& report) {
    const OutputSettings& output = scene.output;
    require_drawable(scene);
    if (!scene.is_draft) {
        warn_of_unused_shading(scene, report);
    }
    FrameWriter writer(output, job.images, job.frames, scene.timeline.fps, job.written, report);
    const Path first_name = job.images.path(job.frames.front());
    const bool has_extras = extension_of(first_name) == ".exr" && !output.atlas;
    warn_of_what_is_left_out(output, first_name, has_extras, report);
    std::optional<Renderer> own_renderer;
    std::optional<Renderer>& held = job.reuse.retained != nullptr ? job.reuse.retained->renderer : own_renderer;
    Renderer& renderer = held ? *held : held.emplace(job.options);
    renderer.require_size(output.raster().drawn());
    report.set_fact("splatter", std::string(names_of(Device{})[static_cast<std::size_t>(renderer.splatter())]));

    PictureMaker maker(scene, job, renderer, report);
    Progress progress(report, "render", job.frames.size());
    PictureMaker::Picture picture;
    std::vector<int> blank;
    for (const int number : job.frames) {
        if (job.reuse.retained != nullptr) {
            job.reuse.retained->check();
        }
        maker.draw(number, picture);
        if (picture.is_blank) {
            blank.push_back(number);
        }
        if (AtlasWriter* const atlas = writer.atlas()) {
            atlas->add(picture.image, picture.maps);
            atlas->describe(picture.camera);
        } else {
            writer.write(number, picture.image, std::move(picture.extras));
        }
        report.add_count("frames", 1);
        progress.advance();
    }
    writer.finish();
    warn_of_blank_frames(scene, blank, job.frames.size(), "nothing is in view", report);
    report.set_fact("gl", renderer.gl_description());
}

}  // namespace mote
