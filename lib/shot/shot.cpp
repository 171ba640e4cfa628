#include "shot/shot.h"

#include "gl/objects.h"
#include "os/progress.h"
#include "scene/scene_warnings.h"
#include "shot/exr_extras.h"
#include "shot/frame_builder.h"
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
    const bool is_exr = extension_of(first_name) == ".exr";
    warn_of_what_is_left_out(output, first_name, has_extras, report);
    std::optional<Renderer> own_renderer;
    std::optional<Renderer>& held = job.reuse.retained != nullptr ? job.reuse.retained->renderer : own_renderer;
    Renderer& renderer = held ? *held : held.emplace(job.options);
    renderer.require_size(output.raster().drawn());
    report.set_fact("splatter", std::string(names_of(Splatter{})[static_cast<std::size_t>(renderer.splatter())]));

    FrameBuilder builder(scene, job.cache, report, job.reuse);
    Backdrop backdrop(output.background, output.raster(), report);
    Progress progress(report, "render", job.frames.size());
    Image image;
    std::vector<int> blank;
    Overlay overlay;
    for (const int number : job.frames) {
        if (job.reuse.retained != nullptr) {
            job.reuse.retained->check();
        }
        Frame frame = builder.build(number);
        output.lend_backdrop(number, backdrop, frame);
        ImageExtras extras = shared_extras(output, scene.timeline.fps);
        naming_memory(fmt::format("drawing frame {} at {}x{}", number, frame.size.x, frame.size.y), [&] {
            const StageTimer timer(report, "render");
            renderer.draw(frame, image);
            if (std::ranges::all_of(image.pixels, [](const Rgba& pixel) { return pixel == Rgba{}; })) {
                blank.push_back(number);
            }
            if (has_extras) {
                add_frame_extras(frame, image, output, renderer, extras, report);
            }
            if (!output.deep) {
                output.post_process(first_name, number, frame, backdrop, image);
            }
            if (scene.shows_guides) {
                overlay.draw_guides(scene, builder.world(), frame, image);
            }
            if (output.atlas && output.atlas->is_sheet) {
                overlay.draw_label(fmt::format("{}   {:.2f} s", number, frame.time), {}, opaque_white.color, image);
            }
            if (is_exr && !output.deep) {
                output.convert_colors(image);
            }
        });
        std::size_t count = 0;
        for (const ParticleLayer& layer : frame.layers) {
            count += layer.particles->size();
        }
        report.raise_count("particles", count);
        writer.write(number, image, std::move(extras));
        report.add_count("frames", 1);
        progress.advance();
    }
    writer.finish();
    warn_of_blank_frames(scene, blank, job.frames.size(), "nothing is in view", report);
    report.set_fact("gl", renderer.gl_description());
}

}  // namespace mote
