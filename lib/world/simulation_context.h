// The state that all systems share during a step: posed shapes, colliders, flows and event logs.
#pragma once

#include <mutex>
#include <set>

#include "collision/collider.h"
#include "collision/neighbor_grid.h"
#include "world/event_log.h"
#include "world/flow.h"
#include "world/liquid_field.h"
#include "world/probes.h"
#include "world/shape_state.h"

namespace mote {

/// The random key of the volume called `name`.
inline RandomKey volume_key(RandomKey scene, const std::string& name) {
    return scene.child("volumes/" + name);
}

/// The transform of the shape or object that an emitter or force is attached to. With no parent, it is the identity.
class ParentTransform {
public:
    ParentTransform() = default;
    explicit ParentTransform(const Transform& transform) : transform_(&transform) {}
    /// Interpolates over one step, for a part of a deforming shape or for a steered transform.
    ParentTransform(const Affine& start, const Affine& end, const Step& step) : start_(start), end_(end), step_(step) {}

    Affine at(double time) const;
    Vec3 velocity(Vec3 local, double time) const;

    /// For kernels. Where there is no transform, it goes linearly from `start` to `end` through `step`.
    const Transform* transform() const { return transform_; }
    const Affine& start() const { return start_; }
    const Affine& end() const { return end_; }
    const Step& step() const { return step_; }

private:
    const Transform* transform_ = nullptr;
    Affine start_;
    Affine end_;
    Step step_;
};

/// All that systems can see besides themselves, in the present step.
class SimulationContext {
public:
    /// The world must outlive this. `step` is the one at whose end the simulation starts.
    SimulationContext(const World& world, const Step& step, RandomKey key = {});

    void advance(const Step& step);
    /// To restore, it must have been made at the step at which it was saved, and watch the same systems.
    void serialize(Archive& archive);

    const World& world() const { return world_; }
    const Step& step() const { return step_; }
    RandomKey key() const { return key_; }
    const ShapeState& shape(const std::string& name) const { return shapes_.at(name); }
    const Collider& solid(const std::string& name) const { return solids_.at(name); }
    const std::map<std::string, Collider>& solids() const { return solids_; }
    const Flow& flow(const std::string& name) const { return *flows_.at(name); }
    /// The transform of a shape or object. On a deforming shape, that of the part at `near`, in the model's space.
    ParentTransform parent_transform(const std::string& name, Vec3 near) const;

    /// Makes a system keep an event log of each step.
    void watch(const std::string& system, bool needs_paths = true) {
        const auto [found, is_new] = records_.try_emplace(system);
        bool& has_paths = found->second.present.needs_paths;
        has_paths = needs_paths || (has_paths && !is_new);
    }
    /// The table of a system at the end of the step, for its children. Null unless `keep_table_of` has asked for it.
    Particles* table_of(const std::string& system) { return tables_.contains(system) ? &tables_.at(system) : nullptr; }
    const Particles& table(const std::string& system) const { return tables_.at(system); }
    void keep_table_of(const std::string& system) { tables_.try_emplace(system); }
    /// Makes ready to answer the queries among these references.
    void watch_queries(const References& references);
    const Probes& probes() const { return probes_; }
    /// Notes that a system's particles have orientations. Child emitters check this when they are created.
    void mark_oriented(const std::string& system) { oriented_.insert(system); }
    bool is_oriented(const std::string& system) const { return oriented_.contains(system); }
    /// The log that a system writes to in this step, or null if the system is not watched.
    EventLog* record_of(const std::string& system);
    /// The log of the current step. Only a system's children may ask, since they are stepped after it.
    const EventLog& events(const std::string& system) const { return records_.at(system).present; }
    const EventLog& earlier_events(const std::string& system) const { return records_.at(system).earlier; }
    /// The surviving particles of those earlier paths, as they have coasted to `time`. Many threads may ask at once.
    const NeighborGrid& carrier_grid(const std::string& system, float radius, double time) const;
    /// A system's liquid at the end of the step, for its whitewater. Null unless `keep_liquid_of` has asked for it.
    LiquidField* liquid_of(const std::string& system) {
        return liquids_.contains(system) ? &liquids_.at(system) : nullptr;
    }
    const LiquidField& liquid(const std::string& system) const { return liquids_.at(system); }
    void keep_liquid_of(const std::string& system) { liquids_.try_emplace(system); }

private:
    struct Records {
        EventLog present;
        EventLog earlier;
    };

    void advance_probes();

    const World& world_;
    Step step_;
    RandomKey key_;
    Probes probes_{world_};
    std::map<std::string, std::shared_ptr<const VoxelShape>> fixed_voxels_;
    std::map<std::string, Particles> tables_;
    std::map<std::string, ShapeState> shapes_;
    std::map<std::string, Collider> solids_;
    std::map<std::string, Records> records_;
    std::map<std::string, LiquidField> liquids_;
    mutable std::mutex carrier_grids_lock_;
    mutable std::map<std::tuple<std::string, float, double>, NeighborGrid> carrier_grids_;
    std::set<std::string> oriented_;
    std::map<std::string, std::unique_ptr<Flow>> flows_;
};

}  // namespace mote
