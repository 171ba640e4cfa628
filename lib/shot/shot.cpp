#include "shot/shot.h"

#include "gl/objects.h"
#include "os/progress.h"
#include "scene/scene_warnings.h"
#include "shot/exr_extras.h"
#include "shot/frame_builder.h"
#include "shot/frame_writer.h"

namespace mote {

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
    warn_of_unused_shading(scene, report);
    FrameWriter writer(output, job.images, job.frames, scene.timeline.fps, job.written, report);
    const Path first_name = job.images.path(job.frames.front());
    const bool has_extras = extension_of(first_name) == ".exr" && !output.atlas;
    if (!has_extras && !output.passes.empty()) {
        report.warn(
            fmt::format("{}: the passes are left out; only a sequence of EXRs can hold them", first_name.string()));
    }
    const bool is_exr = extension_of(first_name) == ".exr";
    if (!is_exr && output.color_space) {
        report.warn(fmt::format(R"({}: "color_space" is left out; it is for EXRs, and this file is for a display)",
                                first_name.string()));
    }
    Renderer renderer(job.options);
    renderer.require_size(output.raster().drawn());
    report.set_fact("splatter", std::string(names_of(Splatter{})[static_cast<std::size_t>(renderer.splatter())]));

    FrameBuilder builder(scene, job.cache, report, job.reuse);
    Backdrop backdrop(output.background, output.raster(), report);
    Progress progress(report, "render", job.frames.size());
    Image image;
    std::vector<int> blank;
    for (const int number : job.frames) {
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
