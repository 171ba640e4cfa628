#include "pipeline/shot.h"

#include "core/progress.h"
#include "pipeline/extras.h"
#include "pipeline/frame_builder.h"
#include "pipeline/frame_writer.h"

namespace mote {

void require_something_to_draw(const Scene& scene) {
    if (scene.systems.empty() && scene.volumes.empty() && scene.objects.empty()) {
        scene.place.fail(R"(the scene has no "systems", "volumes" or "objects", so there is nothing to draw)");
    }
}

void render_frames(const Scene& scene, const RenderJob& job, Report& report) {
    const OutputSettings& output = scene.output;
    require_something_to_draw(scene);
    FrameWriter writer(output, job.images, job.frames, scene.timeline.fps, job.written, report);
    const Path first_name = job.images.path(job.frames.front());
    const bool has_extras = extension_of(first_name) == ".exr" && !output.atlas;
    if (!has_extras && !output.passes.empty()) {
        report.warn(
            fmt::format("{}: the passes are left out; only a sequence of EXRs can hold them", first_name.string()));
    }
    Renderer renderer(job.options);
    report.set_fact("splatter", std::string(names_of(Splatter{})[static_cast<std::size_t>(renderer.splatter())]));

    FrameBuilder builder(scene, job.cache, report, job.reuse);
    Backdrop backdrop(output.background);
    Progress progress(report, "render", job.frames.size());
    Image image;
    for (const int number : job.frames) {
        const Frame frame = builder.build(number);
        ImageExtras extras;
        {
            const StageTimer timer(report, "render");
            renderer.draw(frame, image);
            output.develop(first_name, number, frame.time, backdrop, image);
            extras = has_extras ? extras_of(frame, output, scene.timeline.fps, renderer) : ImageExtras{};
        }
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
    report.set_fact("gl", renderer.gl_description());
}

}  // namespace mote
