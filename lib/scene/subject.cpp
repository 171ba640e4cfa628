#include "scene/subject.h"

#include <numeric>

#include "base/assert.h"
#include "scene/draft.h"

namespace mote {
namespace {

constexpr std::size_t max_framing_samples = 96;

/// Percentile bounds of particles: `box(strays)` leaves out that fraction of them on each side of each axis.
class RobustBounds {
public:
    void add(const Particles& particles) {
        constexpr std::size_t max_sampled_points = 100'000;
        for (std::size_t index = 0; index < particles.size(); index += 1 + particles.size() / max_sampled_points) {
            const float radius = particles.radius[index];
            if (is_finite(particles.position[index]) && std::isfinite(radius)) {
                for (int axis = 0; axis < 3; ++axis) {
                    edges_[axis].push_back(particles.position[index][axis] - radius);
                    edges_[axis].push_back(particles.position[index][axis] + radius);
                }
            }
        }
    }

    Box box(double strays) {
        Box result;
        for (int axis = 0; axis < 3 && !edges_[axis].empty(); ++axis) {
            std::vector<float>& edges = edges_[axis];
            std::ranges::sort(edges);
            const auto left_out = static_cast<std::size_t>(strays * static_cast<double>(edges.size()));
            MOTE_ASSERT(2 * left_out < edges.size());
            result.low[axis] = edges[left_out];
            result.high[axis] = edges[edges.size() - 1 - left_out];
        }
        return result;
    }

private:
    std::array<std::vector<float>, 3> edges_;
};

/// The robust bounds of a particle file, or of a sequence's first, middle and last frames where they exist.
Box file_bounds(const ParticleSource& source, const Timeline& timeline) {
    constexpr double strays = 0.001;
    const Sequence& files = source.files;
    Report unheard;
    ParticleSequenceReader reader(source, false, unheard);
    RobustBounds bulk;
    for (const int frame : timeline.spread_frames(source.changes() ? files_for_framing : 1)) {
        if (!files.lacks(files.number_of(frame))) {
            bulk.add(reader.at(frame));
        }
    }
    return bulk.box(strays);
}

Box trial_bounds(const Scene& scene, const World& world, std::span<const FramingSample> moments) {
    constexpr double strays = 0.01;
    SimulationSettings settings = scene.simulation_settings();
    settings.budget = {trial_particles_per_emitter, settings.warmup + moments.back().time};
    const std::map<std::string, SystemRules> systems = scene.simulated_systems();
    Simulation simulation(world, systems, settings);
    RobustBounds bulk;
    Particles particles;
    for (const FramingSample& moment : moments) {
        simulation.advance_to(moment.time);
        for (const auto& [name, rules] : systems) {
            simulation.capture(name, particles);
            bulk.add(particles);
        }
    }
    return bulk.box(strays);
}

/// Adds a few thousand of a volume's voxels to each sample, leaving out those below `faint` times the mean.
void add_volume(const VoxelShape& shape, const Transform& transform, std::span<FramingSample> subject,
                float faint = 0.02F) {
    constexpr std::size_t max_points = 8000;
    std::vector<std::pair<const std::vector<float>*, float>> grids;
    for (const auto& [name, values] : shape.scalars) {
        if ((name == "density" || name == "temperature" || name == "flame") && !values.empty() &&
            (name != "flame" || std::ranges::max(values) > 0)) {
            grids.emplace_back(&values, faint * static_cast<float>(std::accumulate(values.begin(), values.end(), 0.0) /
                                                                   static_cast<double>(values.size())));
        }
    }
    const std::vector<Vec3i> cells = shape.voxels.cells();
    for (FramingSample& sample : subject) {
        const Affine world_from_index = transform.world_from_model(sample.time) * shape.model_from_index;
        for (std::size_t voxel = 0; voxel < cells.size(); voxel += (1 + cells.size() / max_points) | 1U) {
            if (std::ranges::any_of(grids, [&](const auto& grid) { return (*grid.first)[voxel] >= grid.second; })) {
                // A voxel's smoke reaches to its neighbours.
                sample.points.push_back(world_from_index.point(cells[voxel].as<float>() + Vec3::all(1)));
                sample.points.push_back(world_from_index.point(cells[voxel].as<float>() - Vec3::all(1)));
            }
        }
    }
}

/// A fluid with no bounds has no outline, so a coarse run shows where the bulk of its smoke goes.
void add_unbounded_flows(const Scene& scene, World world, std::span<FramingSample> subject) {
    constexpr double widening = 4;
    constexpr int fewest_cells = 24;
    if (std::ranges::none_of(world.flows, [](const auto& flow) { return flow.second->is_unbounded(); })) {
        return;
    }
    for (auto& [name, flow] : world.flows) {
        const auto rough = read_settings<std::shared_ptr<const Volume>>(
            coarsened(*scene.volumes.at(name), scene.document.at("volumes").at(name), widening, fewest_cells));
        flow = {rough, rough->flow()};
    }
    SimulationSettings settings = scene.simulation_settings();
    settings.budget = {trial_particles_per_emitter, settings.warmup + subject.back().time};
    const std::map<std::string, SystemRules> systems = scene.simulated_systems();
    Simulation simulation(world, systems, settings);
    for (FramingSample& sample : subject) {
        simulation.advance_to(sample.time);
        for (const auto& [name, flow] : world.flows) {
            if (flow->is_unbounded()) {
                add_volume(simulation.flow(name).snapshot(sample.time), scene.volumes.at(name)->transform, {&sample, 1},
                           2);
            }
        }
    }
}

/// The shapes that particles fly into.
References goals_of(const MotionRules& motion) {
    References shapes;
    for (const std::shared_ptr<const Force>& force : motion.forces) {
        if (force->steers_from()) {
            force->list_references(shapes);
        }
    }
    return shapes;
}

/// With no names, every finite solid.
void add_solids(const World& world, std::span<const Name> names, std::span<FramingSample> subject) {
    for (const auto& [name, object] : world.objects) {
        const auto named = std::ranges::find(names, name, &Name::text);
        if (names.empty() ? object.settings->visible == Visibility::solid && !object.body.is_infinite
                          : named != names.end()) {
            // A plant is framed full grown.
            const bool is_posed = object.body.playback.is_animated() && !object.body.playback.deform;
            const Mesh still = object.whole_mesh(names.empty() ? Name{} : *named);
            for (FramingSample& sample : subject) {
                const Affine map = object.transform.world_from_model(sample.time);
                std::ranges::copy(is_posed ? outline_of(object.mesh_at(sample.time), map) : outline_of(still, map),
                                  std::back_inserter(sample.points));
            }
        }
    }
}

}  // namespace

std::vector<FramingSample> find_subject(const Scene& scene, const World& world,
                                        FunctionRef<const VoxelShape&(const std::string&, int)> voxels_of) {
    std::vector<FramingSample> subject;
    for (const int frame : scene.timeline.spread_frames(max_framing_samples)) {
        subject.push_back({scene.timeline.time_of(frame)});
    }
    if (!scene.camera.subject.empty()) {
        add_solids(world, scene.camera.subject, subject);
        return subject;
    }
    Box always;
    for (const auto& [name, system] : scene.systems) {
        if (system.file) {
            always.include(file_bounds(system.source, scene.timeline));
        }
    }
    if (always.empty() && world.shapes.empty() && world.flows.empty()) {
        always = trial_bounds(scene, world, subject);
    }
    for (const auto& [name, volume] : scene.volumes) {
        for (const int frame : scene.timeline.spread_frames(volume->is_sequence() ? files_for_framing : 1)) {
            if (!volume->is_made() && volume->exists_at(frame)) {
                add_volume(voxels_of(name, frame), volume->transform, subject);
            }
        }
    }
    add_unbounded_flows(scene, world, subject);
    if (scene.systems.empty() && scene.volumes.empty()) {
        add_solids(world, {}, subject);
    }
    for (FramingSample& sample : subject) {
        for (int corner = 0; corner < 8 && !always.empty(); ++corner) {
            sample.points.push_back(always.corner(corner));
        }
        for (const auto& [name, rules] : world.flows) {
            std::ranges::copy(rules->outline(world, sample.time), std::back_inserter(sample.points));
        }
        for (const auto& [name, system] : scene.systems) {
            for (const std::shared_ptr<const Emitter>& emitter : system.rules.emitters) {
                std::ranges::copy(emitter->outline(world, sample.time), std::back_inserter(sample.points));
            }
            for (const Reference& goal : goals_of(system.rules.motion)) {
                std::ranges::copy(world.shapes.at(goal.name.text).outline_at(sample.time),
                                  std::back_inserter(sample.points));
            }
        }
    }
    return subject;
}

}  // namespace mote
