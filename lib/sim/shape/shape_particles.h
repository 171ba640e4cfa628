// The emitter state of a particle shape. The head of shape_particles.cpp describes a step.
#pragma once

#include "sim/emitter.h"
#include "sim/optional_attribute.h"
#include "sim/shape/scripted_looks.h"
#include "sim/shape/shape_kernels.h"
#include "sim/shape/voxel_occupancy.h"
#include "volume/voxel_table.h"

namespace mote {

/// The shape emitter's parameters, which it declares.
struct ShapeOptions {
    std::optional<float> follow;
    std::optional<float> inherit;
    float shelter = 0;
    float relief = 0;
    std::optional<bool> has_normals;
    float crowding = 4;
    float mass = 1;
    float charge = 0;
    AttributeSettings attributes;
    std::optional<bool> is_on_surface;
    float radius_spread = 0;
    float life_spread = 0;
    int draft_weight = 1;  ///< No key.

    /// What one particle's radius and life are multiplied by.
    float radius_factor(const EmitterContext& context, std::uint32_t id) const;
    float life_factor(const EmitterContext& context, std::uint32_t id) const;
};

/// A particle that is inside a shape, in terms that hold however the shape moves.
struct Resident {
    std::uint32_t id = 0;
    Vec3 position;  ///< In index space.
    std::int32_t frame = 0;
    Appearance look;
    /// Its row of the table that is handed over with it, which has its optional attributes. It is not kept.
    std::uint32_t row = 0;
    LookChange change;  ///< Nor is this.

    void serialize(Archive& archive) { archive(id, position, frame, look); }
};

class ShapeParticles final : public EmitterState {
public:
    ShapeParticles(const ShapeState& state, const ShapeOptions& options, const EmitterContext& context);

    void begin(const Step& step, EventLog* record) override;
    void list_buffers(std::vector<ParticleBuffer*>& buffers) override { buffers.push_back(&buffer_); }
    void move(const Step& step, bool is_recorded) override;
    void finish(const Step& step, EventLog* record) override;
    bool has_orientation() const override { return buffer_.has_orientation(); }
    std::size_t show(const Step& step, float behind, Particles& frame, std::size_t first) const override;
    void serialize(Archive& archive, const Step& step) override;

    const ShapeState& state() const { return state_; }
    std::size_t size() const override { return buffer_.size(); }
    /// Removes and returns the particles inside the shape, and stops refilling. Fading particles remain. `rows` gets
    /// the attributes of the removed ones.
    std::vector<Resident> retire(const Step& step, Particles& rows);
    /// The particles that would fill the shape, with no ids yet.
    std::vector<Resident> plan_filling(const Step& step);
    /// Replaces `begin` after a morph: adopts `residents`, and fills the voxels that they leave short.
    void begin_with(std::span<const Resident> residents, const Particles& rows, const Step& step);

private:
    /// A particle that may be in another voxel.
    struct Move {
        std::uint32_t particle = 0;
        std::int32_t from = 0;
        std::int32_t to = 0;
    };

    /// What a particle's look is worked out from.
    struct Memory {
        Appearance from;
        std::int32_t last_voxel = 0;
        float life = 0;          ///< Of that voxel, when the particle was last in it.
        std::int64_t since = 0;  ///< A step's number.

        void serialize(Archive& archive) { archive(from, last_voxel, life, since); }
    };

    /// Applies any new baking and switches voxels on or off. Grows `suspect` around the switched cells, and returns the
    /// voxels that may now need particles.
    std::vector<std::int32_t> catch_up(const Step& step, Box& suspect);
    void adopt_baking(const Step& step);
    std::vector<Move> locate(Chunk chunk, const Box& suspect, std::vector<std::uint32_t>& dead);
    void recount(std::vector<std::vector<Move>>& moves, std::vector<std::int32_t>& drained);
    void settle(const Move& move, const Step& step, std::vector<std::uint32_t>& dead);
    void report(const Step& step, const std::vector<Impact>& impacts, EventLog& record) const;
    void refill(const std::vector<std::int32_t>& voxels, const Step& step, EventLog* record);
    Vec3 draw_position(std::size_t voxel, Random& random) const;
    void give_birth(std::size_t particle, std::uint32_t id, Vec3 position, Random& random, const Step& step);

    /// How far a particle's place in its last voxel is from the model's surface, in the world.
    Vec3 offset_to_surface(std::size_t particle, std::span<const ShapeState::SurfacePlane> planes) const;
    float life_of(std::size_t particle, float of_voxel) const {
        return of_voxel * options_.life_factor(context_, buffer_.id[particle]);
    }
    bool is_inside(std::size_t particle) const { return where_.home[particle] != outside_; }
    float seconds_since_change(std::size_t particle, const Step& step) const;
    Appearance appearance(std::size_t particle, float elapsed) const;
    /// Runs `work`, whose expressions then see the looks that the rows have at the end of `step`.
    void with_looks(Chunk rows, const Step& step, FunctionRef<void()> work) const;
    Trace trace_at(std::size_t particle, const Step& step, double time, Vec3 position) const;

    const ShapeState& state_;
    ShapeOptions options_;
    EmitterContext context_;
    float follow_;
    float inherit_;

    std::shared_ptr<const VoxelShape> baked_;
    std::optional<VoxelTable> table_;  ///< Of its voxels.
    std::int32_t outside_ = 0;
    std::optional<VoxelLooks> looks_;
    VoxelForces forces_;
    VoxelOccupancy occupancy_;

    /// Here `life` is infinite inside the shape, and colour and alpha are unused.
    ParticleBuffer buffer_;
    CellIndex where_{buffer_};
    std::vector<Memory>& memories_ = buffer_.add_internal<std::vector<Memory>>("memory");
    ActiveAttributes attributes_{options_.attributes, context_.key, buffer_, context_.dynamics.required_attribute()};
    ScriptedLooks scripted_{context_.dynamics.rules(), buffer_};

    /// What `move` leaves for `finish`.
    struct Moved {
        std::vector<std::int32_t> wanting;  ///< Voxels that may be below capacity.
        std::vector<std::uint32_t> dead;
        std::vector<Impact> impacts;
    };
    Moved moved_;
};

}  // namespace mote
