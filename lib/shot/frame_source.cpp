#include "shot/frame_source.h"

#include "base/text.h"
#include "io/vdb/vdb.h"
#include "os/frames.h"
#include "scene/object_meshes.h"
#include "scene/scene_warnings.h"
#include "shot/partitions.h"
#include "shot/volume_loop.h"
#include "shot/world_builder.h"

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

/// Detail takes time to grow, so upres starts within the warm-up.
int first_upres_frame(const Timeline& timeline) {
    constexpr double longest_preroll = 1.5;
    constexpr double most_frames = 120;
    return timeline.frames.numbers.front() -
           static_cast<int>(std::min(std::min(timeline.warmup, longest_preroll) * timeline.fps, most_frames));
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
    for (const auto& [name, volume] : scene.volumes) {
        if (volume->flow() != nullptr && volume->flow()->has_upres() && !volume->flow()->loop()) {
            refining_[name] = start_upres(name);
        }
    }
}

struct FrameSource::Partition {
    Scene scene;
    World world;
    std::optional<FrameSource> source;
};

FrameSource::~FrameSource() = default;

FrameSource& FrameSource::source_of_partition(int number) {
    if (number == 1) {
        return *this;
    }
    std::unique_ptr<Partition>& partition = partitions_[number];
    if (!partition) {
        // The shapes and objects are shared, and the fluids that move nothing here are left out.
        partition = std::make_unique<Partition>(partition_of(scene_, number), world_);
        const Scene& own = partition->scene;
        std::erase_if(partition->world.flows, [&](const auto& flow) { return !own.volumes.contains(flow.first); });
        std::erase_if(partition->world.drags,
                      [&](const auto& drag) { return !own.volumes.contains(drag.first.second); });
        partition->source
            .emplace(own, partition->world, cache_ ? std::optional(partition_folder(*cache_, number)) : std::nullopt,
                     report_)
            .limit_upres_to({});
    }
    return *partition->source;
}

FrameSource::Refining FrameSource::start_upres(const std::string& volume) const {
    const RandomKey key = volume_key({static_cast<std::uint64_t>(scene_.seed)}, volume).child("upres");
    return {scene_.volumes.at(volume)->flow()->start_upres(key, scene_.timeline.fps),
            first_upres_frame(scene_.timeline)};
}

void FrameSource::limit_upres_to(const std::set<std::string>& volumes) {
    MOTE_ASSERT(!simulation_ && reuse_.checkpoints == nullptr);
    refining_.clear();
    for (const std::string& name : volumes) {
        if (scene_.volumes.at(name)->flow()->has_upres()) {
            refining_[name] = start_upres(name);
        }
    }
}

void FrameSource::refine(const std::string& volume, const VoxelShape& coarse) {
    Refining& refining = refining_.at(volume);
    naming_file("volumes." + volume, [&] {
        naming_memory("the upres of volumes." + volume,
                      [&] { refining.upres->advance(coarse, scene_.timeline.time_of(refining.next_frame++)); });
    });
}

void FrameSource::refine_warmup(const std::string& volume) {
    const StageTimer timer(report_, "simulate");
    const Scene own = reduced(scene_, with_dependencies(scene_, {.volumes = {volume}}));
    const World world = build_world(own, report_);
    const std::map<std::string, SystemRules> systems = own.simulated_systems();
    Simulation simulation(world, systems, own.simulation_settings());
    while (refining_.at(volume).next_frame < own.timeline.frames.numbers.front()) {
        const double due = own.timeline.time_of(refining_.at(volume).next_frame);
        simulation.advance_to(due);
        refine(volume, simulation.flow(volume).snapshot(due));
    }
}

void FrameSource::serialize_upres(Archive& archive) {
    std::map<std::string, Refining> restored;
    for (auto& [name, present] : refining_) {
        Refining& refining = archive.is_reading() ? restored[name] = start_upres(name) : present;
        archive(refining.next_frame, *refining.upres);
        Archive::require(refining.next_frame >= first_upres_frame(scene_.timeline));
    }
    if (archive.is_reading()) {
        Archive::require(archive.is_at_end());
        refining_ = std::move(restored);
    }
}

Path FrameSource::checked(const Path& file, KeyInputs inputs, int frame) {
    const StageTimer timer(report_, "read");
    inputs = keys().at_frame(std::move(inputs), frame);
    if (!require_current(file, inputs) && !std::exchange(has_warned_, true)) {
        report_.warn(fmt::format(
            "{}: there is no record of how it was made, so it may be stale; a copy of a cache needs its {} folder too",
            file.string(), hidden_folder));
    }
    return file;
}

const Particles& FrameSource::particles(const std::string& system, int frame) {
    const int count = std::min(scene_.systems.at(system).partitions, partition_count(scene_));
    // The first partition is enough for a trial run.
    if (count == 1 || scene_.budget) {
        return own_particles(system, frame);
    }
    Joined& joined = joined_[system];
    if (joined.frame != frame) {
        joined.frame.reset();
        joined.particles.clear_optional();
        joined.particles.resize(0);
        for (int number = 1; number <= count; ++number) {
            FrameSource& source = source_of_partition(number);
            const Particles& some = source.own_particles(system, frame);
            naming_memory(fmt::format("the partitions of systems.{}", system), [&] {
                joined.particles.reserve(number == 1 ? count * some.size() : 0);
                append_partition(some, number, joined.particles);
            });
            source.held_.erase(system);
        }
        joined.frame = frame;
    }
    return joined.particles;
}

const Particles& FrameSource::own_particles(const std::string& system, int frame) {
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
        const Path file =
            checked(find_cache_file(*cache_, system, frame), keys().of_motion({.systems = {system}}), frame);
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
    const FlowRules& rules = *scene_.volumes.at(volume)->flow();
    if (cache_ && (rules.has_upres() || rules.loop())) {
        // A cache holds the volume either finished, or as the solver left it. One with no record is taken as it is.
        std::vector<std::string> finishing(FlowRules::finishing_keys.size());
        std::ranges::transform(FlowRules::finishing_keys, finishing.begin(),
                               [&](const char* key) { return fmt::format("volumes.{}.{}", volume, key); });
        if (const Path file = cache_file(*cache_, volume, frame, ParticleFormat::vdb);
            was_made_with_any(file, finishing) || (std::filesystem::exists(file) && !has_cache_record(file))) {
            return cached_state(volume, frame, true);
        }
    }
    if (!rules.loop()) {
        return unlooped_state(volume, frame);
    }
    std::unique_ptr<VolumeLoop>& loop = loops_[volume];
    loop = loop ? std::move(loop) : std::make_unique<VolumeLoop>(scene_, world_, volume, cache_, report_);
    return loop->at(frame);
}

VoxelShape FrameSource::unlooped_state(const std::string& volume, int frame) {
    if (!scene_.volumes.at(volume)->flow()->has_upres()) {
        return cache_ ? cached_state(volume, frame, false)
                      : flow(volume, frame).snapshot(scene_.timeline.time_of(frame));
    }
    if (!cache_) {
        simulated_to(frame);
    } else if (refining_.at(volume).next_frame < scene_.timeline.frames.numbers.front()) {
        refine_warmup(volume);
    }
    while (refining_.at(volume).next_frame <= frame) {
        const VoxelShape coarse = cached_state(volume, refining_.at(volume).next_frame, false);
        const StageTimer timer(report_, "simulate");
        refine(volume, coarse);
    }
    return refining_.at(volume).upres->snapshot();
}

VoxelShape FrameSource::cached_state(const std::string& volume, int frame, bool is_finished) {
    const double time = scene_.timeline.time_of(frame);
    const Path file =
        cache_file(*cache_, volume + scene_.volumes.at(volume)->file_suffixes().front(), frame, ParticleFormat::vdb);
    std::optional<std::string> lattice;
    Diagnostics().attempt([&] { lattice = read_vdb_text(file, world_space_key); });
    KeyInputs inputs =
        is_finished ? keys().of_finished_motion({.volumes = {volume}}) : keys().of_motion({.volumes = {volume}});
    if (lattice) {
        inputs[world_space_key] = "yes";
    }
    VoxelShape shape = read_shape(checked(file, std::move(inputs), frame));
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
        const auto upres_state = [&](Archive& archive) { serialize_upres(archive); };
        if (!simulation_) {
            simulation_ = checkpoints != nullptr ? checkpoints->start(world_, time, upres_state)
                                                 : std::make_unique<Simulation>(world_, scene_.simulated_systems(),
                                                                                scene_.simulation_settings());
        }
        const auto after_each_step = [&] {
            if (checkpoints != nullptr) {
                checkpoints->offer(*simulation_, upres_state);
            }
            if (reuse_.retained != nullptr) {
                reuse_.retained->check();
            }
        };
        while (!refining_.empty() && refining_.begin()->second.next_frame <= frame) {
            const double due = scene_.timeline.time_of(refining_.begin()->second.next_frame);
            simulation_->advance_to(due, after_each_step);
            for (const auto& [name, refining] : refining_) {
                refine(name, simulation_->flow(name).snapshot(due));
            }
        }
        simulation_->advance_to(time, after_each_step);
    });
    if (std::exchange(simulated_frame_, frame) != frame) {
        warn_of_idle_parts(scene_, *simulation_, frame, report_);
    }
    report_.raise_count("steps", simulation_->steps_taken());
    return *simulation_;
}

}  // namespace mote
