#include "world/simulation_context.h"

#include "world/volume.h"

namespace mote {

Affine ParentTransform::at(double time) const {
    return transform_ != nullptr ? transform_->world_from_model(time)
                                 : mix(start_, end_, (time - step_.start()) * step_.rate);
}

Vec3 ParentTransform::velocity(Vec3 local, double time) const {
    const Vec3d point = local.as<double>();
    return ((at(time + velocity_interval).point(point) - at(time).point(point)) / velocity_interval).as<float>();
}

SimulationContext::SimulationContext(const World& world, const Step& step, RandomKey key)
    : world_(world), step_(step), key_(key) {
    for (const auto& [name, placed] : world.shapes) {
        shapes_.try_emplace(name, placed, step);
    }
    for (const auto& [name, placed] : world.objects) {
        if (placed.is_collider) {
            solids_.try_emplace(name, placed.body.make_geometry(), placed.body.changes(), placed.transform,
                                placed.settings->collide, step);
        }
    }
    for (const auto& [name, rules] : world.flows) {
        flows_[name] = naming_memory("volumes." + name, [&] { return rules->start(step, volume_key(key, name)); });
        for (const Reference& reference : rules->references()) {
            if (reference.to == Reference::To::carrier_system) {
                watch(reference.name.text);
            }
        }
    }
}

void SimulationContext::advance(const Step& step) {
    step_ = step;
    for (auto& [name, shape] : shapes_) {
        shape.advance(step);
    }
    for (auto& [name, solid] : solids_) {
        solid.advance(step);
    }
    carrier_grids_.clear();
    for (auto& [name, records] : records_) {
        records.earlier = std::exchange(records.present, {.needs_paths = records.present.needs_paths});
    }
    for (auto& [name, flow] : flows_) {
        try {
            flow->feel_particles(name, *this);
            flow->advance(step, *this);
        } catch (const InputError& error) {
            throw InputError("volumes.{}, at {:.3f} s: {}", name, step.end(), error.what());
        } catch (const std::bad_alloc& error) {
            throw OutOfMemory(fmt::format("volumes.{}, at {:.3f} s", name, step.end()), error);
        }
    }
    advance_probes();
}

void SimulationContext::watch_queries(const References& references) {
    probes_.watch(references);
    advance_probes();
}

void SimulationContext::advance_probes() {
    probes_.advance(step_, [&](const std::string& name) -> std::shared_ptr<const VoxelShape> {
        Report unheard;
        const bool is_simulated = flows_.contains(name);
        const VolumeMoment moment{
            0,  step_.end(), volume_key(key_, name), [&] { return flows_.at(name)->snapshot(step_.end()); },
            {}, unheard};
        const Volume& volume = *world_.volumes.at(name);
        if (is_simulated) {
            return std::make_shared<VoxelShape>(moment.state());
        }
        std::shared_ptr<const VoxelShape>& kept = fixed_voxels_[name];
        return kept && !volume.is_sequence() ? kept : kept = volume.voxels_at(moment).voxels;
    });
}

void SimulationContext::serialize(Archive& archive) {
    for (auto& [name, shape] : shapes_) {
        archive(shape);
    }
    for (auto& [name, records] : records_) {
        archive(records.present);
    }
    for (const auto& [names, drags] : world_.drags) {
        if (const auto found = records_.find(names.first); found != records_.end()) {
            std::ranges::for_each(found->second.present.paths, [&](Trace& path) { archive(path.weight); });
        }
    }
    for (auto& [name, flow] : flows_) {
        flow->serialize(archive, step_);
    }
}

ParentTransform SimulationContext::parent_transform(const std::string& name, Vec3 near) const {
    if (const auto found = shapes_.find(name); found != shapes_.end() && !found->second.is_rigid()) {
        const ShapeState& shape = found->second;
        const std::size_t frame = shape.frame_near(near);
        const Affine index_from_model = shape.shape().model_from_index.inverse();
        return {shape.before().world_from_index[frame] * index_from_model,
                shape.now().world_from_index[frame] * index_from_model, step_};
    }
    const Transform& transform = world_.transform_of(name);
    // The SIMD kernels evaluate keyframes but not steering, so a steered transform is interpolated over the step.
    return transform.steer ? ParentTransform(transform.world_from_model(step_.start()),
                                             transform.world_from_model(step_.end()), step_)
                           : ParentTransform(transform);
}

const NeighborGrid& SimulationContext::carrier_grid(const std::string& system, float radius, double time) const {
    const std::scoped_lock lock(carrier_grids_lock_);
    const auto entry = carrier_grids_.try_emplace({system, radius, time});
    if (entry.second) {
        const std::vector<Trace>& paths = earlier_events(system).paths;
        Column3 positions(paths.size());
        for (std::size_t index = 0; index < paths.size(); ++index) {
            positions.set(index, paths[index].survives ? paths[index].position_after(time)
                                                       : Vec3::all(std::numeric_limits<float>::infinity()));
        }
        run_isolated([&] { entry.first->second.build(positions, radius); });
    }
    return entry.first->second;
}

EventLog* SimulationContext::record_of(const std::string& system) {
    const auto found = records_.find(system);
    return found == records_.end() ? nullptr : &found->second.present;
}

}  // namespace mote
