// The interface of simulated volumes, such as fluids. A Flow holds the state, and steps at a rate of its own.
#pragma once

#include "archive/archive.h"
#include "config/transform.h"
#include "particles/step.h"
#include "volume/voxel_shape.h"
#include "world/reference.h"

namespace mote {

class SimulationContext;
struct World;

/// The vertical cross-section through the middle of a fluid, from the bottom row up.
struct FlowSection {
    Vec2i size;
    float cell_size = 0;
    std::vector<Vec3> dye;
    std::vector<Vec2> velocity;   ///< In m/s.
    std::vector<float> pressure;  ///< Divided by the air's density, in m²/s².
};

/// Whether a fluid source has reached the domain so far, in increasing order of progress.
enum class SourceReach : std::uint8_t {
    unused,      ///< Its time has not come.
    missed,      ///< It has been outside the domain, but may yet move in.
    fixed_miss,  ///< It stands still outside the domain.
    reached,
};

class Flow {
public:
    /// Its clock starts at the last tick of `rate` that is not after the end of `start`.
    Flow(const Step& start, double rate)
        : step_{static_cast<std::int64_t>(std::floor(start.end() * rate + tick_tolerance)), rate} {}
    Flow(const Flow&) = delete;
    Flow& operator=(const Flow&) = delete;
    virtual ~Flow() = default;

    /// Called once in each of the scene's steps, before `advance`, to take up the drag of the particles in the last.
    virtual void feel_particles(const std::string& /*own_name*/, const SimulationContext& /*sim_context*/) {}

    /// Takes its own steps, up to or just past the end of the scene's.
    void advance(const Step& scene_step, const SimulationContext& sim_context) {
        const auto is_due = [&] {
            return static_cast<double>(step_.number) < scene_step.end() * step_.rate - tick_tolerance;
        };
        if (!is_due()) {
            observe(step_.next(), sim_context);
        }
        while (is_due()) {
            step_ = step_.next();
            take_step(step_, sim_context);
        }
    }

    /// The flow's voxels in its local space, at a time that is not after its last step.
    VoxelShape snapshot(double time) const {
        const double ticks = static_cast<double>(step_.number) - time * step_.rate;
        return voxels(ticks > tick_tolerance ? static_cast<float>(ticks / step_.rate) : 0);
    }

    /// Samples the velocity at `count` world-space points from item `first` on. `inside` gets 1 for points that the
    /// flow covers and 0 for the rest. Results start at item 0. Runs on many threads at once.
    virtual void sample(const Column3& points, std::size_t first, std::size_t count, Column3& velocity,
                        Column<float>& inside) const = 0;
    /// Only fluids have a cross-section.
    virtual std::optional<FlowSection> section() const { return std::nullopt; }

    struct Probe {
        Vec3 velocity;
        float pressure = 0;  ///< Divided by the air's density, in m²/s².
    };
    /// The air of a 3D fluid at a position, all in its local space.
    virtual Probe probe(Vec3 /*position*/) const { return {}; }

    /// For each of a fluid's sources.
    virtual std::vector<SourceReach> source_reaches() const { return {}; }

    /// Saves or restores the state at the end of `scene_step`.
    void serialize(Archive& archive, const Step& scene_step) {
        archive(step_.number);
        Archive::require(std::abs(static_cast<double>(step_.number) - scene_step.end() * step_.rate) < 2);
        serialize_own(archive);
    }

protected:
    const Step& last_step() const { return step_; }

private:
    virtual void take_step(const Step& step, const SimulationContext& sim_context) = 0;
    /// Called for a scene step in which the flow takes no step of its own, to keep what its `next` step will need.
    virtual void observe(const Step& /*next*/, const SimulationContext& /*sim_context*/) {}
    virtual void serialize_own(Archive& archive) = 0;
    virtual VoxelShape voxels(float behind) const = 0;

    Step step_;
};

/// Adds detail to a flow's snapshots. It sees nothing else of the flow, so they may as well come from a cache.
class Upres {
public:
    Upres() = default;
    Upres(const Upres&) = delete;
    Upres& operator=(const Upres&) = delete;
    virtual ~Upres() = default;

    /// Goes on by one frame. It must be given every frame, in order.
    virtual void advance(const VoxelShape& coarse, double time) = 0;
    /// The last frame on the finer grid.
    virtual VoxelShape snapshot() const = 0;
    virtual void serialize(Archive& archive) = 0;
};

/// A flow's settings, as the scene gives them.
class FlowRules {
public:
    FlowRules() = default;
    FlowRules(const FlowRules&) = delete;
    FlowRules& operator=(const FlowRules&) = delete;
    virtual ~FlowRules() = default;

    virtual References references() const = 0;
    /// Whether the flow may collide with every object that has `collide`, and not only those among its references.
    virtual bool meets_all_colliders() const { return true; }
    /// The systems whose drag pushes the flow.
    virtual std::span<const Name> pushers() const { return {}; }
    /// Upres and looping change the flow's snapshots on their way to a file or a picture. Nothing that is simulated
    /// sees them. They have the keys that `finishing_keys` lists.
    virtual bool has_upres() const { return false; }
    virtual std::unique_ptr<Upres> start_upres(RandomKey /*key*/, double /*fps*/) const { return nullptr; }
    virtual std::optional<int> loop() const { return std::nullopt; }
    static constexpr std::array finishing_keys{"upres", "upres_turbulence", "loop"};
    virtual bool is_unbounded() const { return false; }
    /// World-space points that enclose all that the flow may fill. There are none if it is unbounded.
    virtual std::vector<Vec3> outline(const World& world, double time) const = 0;
    /// The flow may refer to these rules, which must outlive it.
    virtual std::unique_ptr<Flow> start(const Step& step, RandomKey key) const = 0;
};

}  // namespace mote
