#include "shot/frame_source.h"

#include "base/text.h"
#include "io/vdb/vdb.h"
#include "os/frames.h"
#include "scene/object_meshes.h"
#include "scene/scene_warnings.h"

namespace mote {
namespace {

/// Undoes `encode_in_world_space`. `lattice` is the metadata: the grids' own transform, as twelve numbers.
void leave_world_space(const std::string& lattice, const MovingTransform& placement, VoxelShape& shape) {
    const std::vector<std::string_view> numbers = words(lattice);
    Affine& own = shape.model_from_index;
    for (std::size_t index = 0; Vec3d* const column : {&own.x, &own.y, &own.z, &own.origin}) {
        for (int axis = 0; axis < 3; ++axis, ++index) {
            const std::optional<double> number =
                index < numbers.size() ? parse_number<double>(numbers[index]) : std::nullopt;
            if (!number) {
                throw InputError("its metadata {} is damaged", world_space_key);
            }
            (*column)[axis] = *number;
        }
    }
    if (const auto velocity = shape.vectors.find("velocity"); velocity != shape.vectors.end()) {
        const Affine model_from_world = placement.world_from_model.inverse();
        shape.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
            Vec3& value = velocity->second[voxel];
            value = model_from_world.vector(value - placement.rate.point(own.point(cell.as<float>())));
        });
    }
}

}  // namespace

std::string encode_in_world_space(const VoxelShape& shape, const MovingTransform& placement) {
    VoxelShape placed = shape;
    const Affine& own = shape.model_from_index;
    placed.model_from_index = placement.world_from_model * own;
    if (const auto velocity = placed.vectors.find("velocity"); velocity != placed.vectors.end()) {
        shape.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
            Vec3& value = velocity->second[voxel];
            value = placement.world_from_model.vector(value) + placement.rate.point(own.point(cell.as<float>()));
        });
    }
    std::string lattice;
    for (const Vec3d column : {own.x, own.y, own.z, own.origin}) {
        lattice += fmt::format("{} {} {} ", column.x, column.y, column.z);
    }
    return encode_shape(placed, KeptGrids{.texts = {{world_space_key, lattice}}});
}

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
    : scene_(scene), world_(world), cache_(std::move(cache)), report_(report), reuse_(reuse), cache_keys_(scene) {
    if (reuse.retained != nullptr) {
        reuse.retained->keep_frames_of(scene, cache_keys_);
    }
}

Path FrameSource::checked(const Path& file, const Selection& owner, int frame, bool is_in_world_space) {
    const StageTimer timer(report_, "read");
    const CacheKeys& cache_keys = reuse_.workspace != nullptr ? reuse_.workspace->cache_keys : cache_keys_;
    KeyInputs inputs = cache_keys.at_frame(cache_keys.of_motion(owner), frame);
    if (is_in_world_space) {
        inputs[world_space_key] = "yes";
    }
    if (!require_current(file, inputs) && !std::exchange(has_warned_, true)) {
        report_.warn(fmt::format(
            "{}: there is no record of how it was made, so it may be stale; a copy of a cache needs its {} folder too",
            file.string(), hidden_folder));
    }
    return file;
}

const Particles& FrameSource::particles(const std::string& system, int frame) {
    if (const SystemSettings& settings = scene_.systems.at(system); settings.file) {
        const StageTimer timer(report_, "read");
        return readers_.try_emplace(system, settings.source, scene_.needs_velocities(), report_)
            .first->second.at(frame);
    }
    if (reuse_.retained == nullptr) {
        return made_particles(system, frame);
    }
    std::map<int, Particles>& kept = reuse_.retained->particles.at(system).value;
    if (kept.contains(frame)) {
        return kept.at(frame);
    }
    const Particles& made = made_particles(system, frame);
    return reuse_.retained->has_room() ? kept[frame] = made : made;
}

const Particles& FrameSource::made_particles(const std::string& system, int frame) {
    Held& held = held_[system];
    if (cache_) {
        const Path file = checked(find_cache_file(*cache_, system, frame), {.systems = {system}}, frame);
        if (file != held.file) {
            const StageTimer timer(report_, "read");
            // The last frame goes first, so that two are never in memory.
            held = {};
            held = {read_particles(file), file};
        }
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

VoxelShape FrameSource::made_state(const std::string& volume, int frame) {
    const double time = scene_.timeline.time_of(frame);
    const std::string name = volume + scene_.volumes.at(volume)->file_suffixes().front();
    if (!cache_) {
        return flow(volume, frame).snapshot(time);
    }
    const Path file = cache_file(*cache_, name, frame, ParticleFormat::vdb);
    std::optional<std::string> lattice;
    Diagnostics().attempt([&] { lattice = read_vdb_text(file, world_space_key); });
    VoxelShape shape = read_shape(checked(file, {.volumes = {volume}}, frame, lattice.has_value()));
    if (lattice) {
        naming_file(file, [&] {
            leave_world_space(*lattice, moving_transform_of(scene_.volumes.at(volume)->transform, time), shape);
        });
    }
    return shape;
}

VolumeMoment FrameSource::moment(const std::string& volume, int frame) {
    const double time = scene_.timeline.time_of(frame);
    const auto state = [this, volume, frame] {
        if (reuse_.retained == nullptr) {
            return made_state(volume, frame);
        }
        std::map<int, VoxelShape>& kept = reuse_.retained->fluids.at(volume).value;
        return kept.contains(frame)          ? kept.at(frame)
               : reuse_.retained->has_room() ? kept[frame] = made_state(volume, frame)
                                             : made_state(volume, frame);
    };
    return {frame,
            time,
            volume_key({static_cast<std::uint64_t>(scene_.seed)}, volume),
            state,
            [this, frame](const std::string& system) -> const Particles& { return particles(system, frame); },
            report_,
            scene_.needs_velocities()};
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
            if (reuse_.retained != nullptr) {
                reuse_.retained->check();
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
