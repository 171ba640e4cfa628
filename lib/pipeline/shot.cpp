#include "pipeline/shot.h"

#include <set>

#include "core/progress.h"
#include "pipeline/extras.h"
#include "pipeline/frame_builder.h"
#include "pipeline/frame_writer.h"
#include "pipeline/world_builder.h"
#include "volume/vdb.h"

namespace mote {
namespace {

/// Each frame, with the systems to write for it: all for those asked for, and for those before, any whose streaks or
/// trails need it.
std::map<int, std::set<std::string>> frames_to_write(const Scene& scene, std::span<const int> frames) {
    std::map<int, std::set<std::string>> wanted;
    for (const int frame : frames) {
        wanted.try_emplace(frame);
        for (const auto& [name, system] : scene.systems) {
            if (!system.file) {
                wanted[frame].insert(name);
                for (const int earlier : earlier_frames(scene, system, frame)) {
                    wanted[earlier].insert(name);
                }
            }
        }
    }
    return wanted;
}

}  // namespace

void simulate_to_cache(const Scene& scene, std::span<const int> frames, const Path& folder, ParticleFormat format,
                       Report& report) {
    const auto is_made = [](const auto& volume) { return volume.second->is_made(); };
    if (scene.simulated_systems().empty() && std::ranges::none_of(scene.volumes, is_made)) {
        report.warn(fmt::format("{}: the scene has no system or volume to simulate", scene.place.source->name));
    }
    const World world = build_world(scene, report);
    FrameSource source(scene, world, std::nullopt, report);
    const std::map<int, std::set<std::string>> wanted = frames_to_write(scene, frames);
    Progress progress(report, "simulate", wanted.size());
    for (const auto& [frame, systems] : wanted) {
        std::size_t count = 0;
        for (const std::string& name : systems) {
            const Particles& particles = source.particles(name, frame);
            const StageTimer timer(report, "write");
            write_file(cache_file(folder, name, frame, format), encode_particles(particles, format));
            count += particles.size();
        }
        for (const auto& [name, volume] : scene.volumes) {
            if (volume->is_made() && std::ranges::binary_search(frames, frame)) {
                for (const auto& [suffix, voxels] : volume->files_at(source.moment(name, frame))) {
                    const StageTimer timer(report, "write");
                    write_file(cache_file(folder, name + suffix, frame, ParticleFormat::vdb), encode_shape(*voxels));
                    report.raise_count("voxels", voxels->voxels.size());
                }
            }
        }
        report.raise_count("particles", count);
        report.add_count("frames", 1);
        progress.advance();
    }
}

void render_frames(const Scene& scene, const RenderJob& job, Report& report) {
    const OutputSettings& output = scene.output;
    if (scene.systems.empty() && scene.volumes.empty() && scene.objects.empty()) {
        scene.place.fail(R"(the scene has no "systems", "volumes" or "objects", so there is nothing to draw)");
    }
    FrameWriter writer(output, job.images, job.frames, scene.timeline.fps, report);
    const Path first_name = job.images.path(job.frames.front());
    const bool has_extras = extension_of(first_name) == ".exr" && !output.atlas;
    if (!has_extras && !output.passes.empty()) {
        report.warn(
            fmt::format("{}: the passes are left out; only a sequence of EXRs can hold them", first_name.string()));
    }
    Renderer renderer(job.options);
    report.set_fact("gl", renderer.gl_description());
    report.set_fact("splatter", std::string(names_of(Splatter{})[static_cast<std::size_t>(renderer.splatter())]));

    FrameBuilder builder(scene, job.cache, report);
    Backdrop backdrop(output.background);
    Progress progress(report, "render", job.frames.size());
    Image image;
    for (const int number : job.frames) {
        ImageExtras extras;
        try {
            const Frame frame = builder.build(number);
            const StageTimer timer(report, "render");
            renderer.draw(frame, image);
            output.develop(first_name, number, frame.time, backdrop, image);
            extras = has_extras ? extras_of(frame, output, scene.timeline.fps, renderer) : ImageExtras{};
            std::size_t count = 0;
            for (const ParticleLayer& layer : frame.layers) {
                count += layer.particles->size();
            }
            report.raise_count("particles", count);
        } catch (const std::exception&) {
            // The frames before the one that failed are good, and must not be lost.
            writer.salvage();
            throw;
        }
        writer.write(number, image, std::move(extras));
        report.add_count("frames", 1);
        progress.advance();
    }
    writer.finish();
}

}  // namespace mote
