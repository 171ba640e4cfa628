#include "pipeline/shot.h"

#include "core/progress.h"
#include "pipeline/frame_source.h"
#include "pipeline/image_queue.h"
#include "pipeline/subject.h"
#include "pipeline/world_builder.h"

namespace mote {
namespace {

void check_job(const Scene& scene, const RenderJob& job) {
    const Path first = job.images.path(job.frames.front());
    require_image_format(first);
    if (job.frames.size() > 1 && !job.images.has_number()) {
        throw InputError("{}: {} frames would overwrite one another; put #### in the name, or pick one with --frames",
                         first.string(), job.frames.size());
    }
    if (scene.systems.empty()) {
        scene.place.fail("the scene has no \"systems\", so there is nothing to draw");
    }
}

}  // namespace

void simulate_to_cache(const Scene& scene, std::span<const int> frames, const Path& folder, ParticleFormat format,
                       Report& report) {
    const std::map<std::string, SystemRules> systems = scene.simulated_systems();
    if (systems.empty()) {
        report.warn(fmt::format("{}: the scene has no system to simulate", scene.place.source->name));
    }
    const World world = build_world(scene, report);
    FrameSource source(scene, world, std::nullopt, report);
    Progress progress(report, "simulate", frames.size());
    for (const int frame : frames) {
        std::size_t count = 0;
        for (const auto& [name, rules] : systems) {
            const Particles& particles = source.particles(name, frame);
            const StageTimer timer(report, "write");
            write_file(cache_file(folder, name, frame, format), encode_particles(particles, format));
            count += particles.size();
        }
        report.raise_count("particles", count);
        report.add_count("frames", 1);
        progress.advance();
    }
}

void render_frames(const Scene& scene, const RenderJob& job, Report& report) {
    check_job(scene, job);
    Renderer renderer(job.options);
    report.set_fact("gl", renderer.gl_description());
    report.set_fact("splatter", std::string(names_of(Splatter{})[static_cast<std::size_t>(renderer.splatter())]));

    CameraSettings camera = scene.camera;
    const World world = !job.cache || camera.needs_framing() ? build_world(scene, report) : World{};
    const Vec2i size = scene.output.size;
    if (camera.needs_framing()) {
        camera.frame(find_subject(scene, world), static_cast<float>(size.x) / static_cast<float>(size.y));
    }

    FrameSource source(scene, world, job.cache, report);
    ImageQueue queue(scene.output.precision, report);
    Progress progress(report, "render", job.frames.size());
    Image image;
    for (const int number : job.frames) {
        Frame frame{size, camera.at(scene.timeline.time_of(number)), scene.output.background.color};
        std::size_t count = 0;
        try {
            for (const auto& [name, system] : scene.systems) {
                frame.layers.push_back({&source.particles(name, number), system.look});
                count += frame.layers.back().particles->size();
            }
            const StageTimer timer(report, "render");
            renderer.draw(frame, image);
        } catch (const std::exception&) {
            // The frames before the one that failed are good, and must not be lost.
            queue.finish();
            throw;
        }
        queue.write(job.images.path(number), image);
        report.raise_count("particles", count);
        report.add_count("frames", 1);
        progress.advance();
    }
    queue.finish();
}

}  // namespace mote
