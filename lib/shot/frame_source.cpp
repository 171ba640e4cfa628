#include "shot/frame_source.h"

#include "io/vdb/vdb.h"
#include "os/frames.h"
#include "scene/scene_warnings.h"

namespace mote {

Path cache_file(const Path& folder, const std::string& system, int frame, ParticleFormat format) {
    return folder / fmt::format("{}.{:04}.{}", system, frame, names_of(format)[static_cast<std::size_t>(format)]);
}

Path find_cache_file(const Path& folder, const std::string& system, int frame) {
    std::vector<Path> found;
    for (const ParticleFormat format : {ParticleFormat::ply, ParticleFormat::prt, ParticleFormat::vdb}) {
        if (std::error_code ignored; std::filesystem::exists(cache_file(folder, system, frame, format), ignored)) {
            found.push_back(cache_file(folder, system, frame, format));
        }
    }
    if (found.size() > 1) {
        throw InputError("{}: the cache also has {}, and either may be stale; remove one", found[0].string(),
                         found[1].filename().string());
    }
    return found.empty() ? cache_file(folder, system, frame, ParticleFormat::ply) : found.front();
}

FrameSource::FrameSource(const Scene& scene, const World& world, std::optional<Path> cache, Report& report,
                         const Reuse& reuse)
    : scene_(scene), world_(world), cache_(std::move(cache)), report_(report), reuse_(reuse), cache_keys_(scene) {}

Path FrameSource::checked(const Path& file, const Selection& owner, int frame) {
    const StageTimer timer(report_, "read");
    const CacheKeys& cache_keys = reuse_.workspace != nullptr ? reuse_.workspace->cache_keys : cache_keys_;
    if (!require_current(file, cache_keys.at_frame(cache_keys.of_motion(owner), frame)) &&
        !std::exchange(has_warned_, true)) {
        report_.warn(fmt::format(
            "{}: there is no record of how it was made, so it may be stale; a copy of a cache needs its {} folder too",
            file.string(), hidden_folder));
    }
    return file;
}

const Particles& FrameSource::particles(const std::string& system, int frame) {
    Held& held = held_[system];
    const auto read = [&](const Path& file) {
        if (file != held.file) {
            const StageTimer timer(report_, "read");
            // The last frame goes first, so that two are never in memory.
            held = {};
            held = {read_particles(file, scene_.systems.at(system).origin.value_or(Vec3{}).as<double>()), file};
        }
    };
    if (const std::optional<FileName>& file = scene_.systems.at(system).file) {
        file->location.locate_errors([&] { read(FramePattern(file->path).path(frame)); });
    } else if (cache_) {
        read(checked(find_cache_file(*cache_, system, frame), {.systems = {system}}, frame));
    } else {
        const Simulation& simulation = simulated_to(frame);
        const StageTimer timer(report_, "simulate");
        naming_file(fmt::format("{}, frame {}", scene_.location.source->name, frame),
                    [&] { simulation.capture(system, held.particles); });
    }
    return held.particles;
}

const Flow& FrameSource::flow(const std::string& volume, int frame) {
    return simulated_to(frame).flow(volume);
}

VolumeMoment FrameSource::moment(const std::string& volume, int frame) {
    const double time = scene_.timeline.time_of(frame);
    const auto state = [this, volume, frame, time] {
        const std::string name = volume + scene_.volumes.at(volume)->file_suffixes().front();
        return cache_ ? read_shape(checked(cache_file(*cache_, name, frame, ParticleFormat::vdb), {.volumes = {volume}},
                                           frame))
                      : flow(volume, frame).snapshot(time);
    };
    return {frame, time, volume_key({static_cast<std::uint64_t>(scene_.seed)}, volume), state,
            [this, frame](const std::string& system) -> const Particles& { return particles(system, frame); }};
}

const Simulation& FrameSource::simulated_to(int frame) {
    const StageTimer timer(report_, "simulate");
    naming_file(fmt::format("{}, frame {}", scene_.location.source->name, frame), [&] {
        const double time = scene_.timeline.time_of(frame);
        Checkpoints* const checkpoints = reuse_.checkpoints;
        if (!simulation_) {
            simulation_ = checkpoints != nullptr ? checkpoints->start(world_, time)
                                                 : std::make_unique<Simulation>(world_, scene_.simulated_systems(),
                                                                                scene_.simulation_settings());
        }
        simulation_->advance_to(time, [&] {
            if (checkpoints != nullptr) {
                checkpoints->offer(*simulation_);
            }
        });
    });
    if (std::exchange(simulated_frame_, frame) != frame) {
        warn_of_idle_parts(scene_, *simulation_, frame, report_);
    }
    report_.raise_count("steps", simulation_->steps_taken());
    return *simulation_;
}

}  // namespace mote
