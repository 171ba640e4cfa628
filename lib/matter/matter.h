// Matter: particles that push on each other, as sand or a liquid. In each step the forces are integrated first, as for
// any system, and a solver then replaces the motion that they predict.
#pragma once

#include "collision/collider.h"
#include "config/registered_type.h"
#include "os/parallel.h"
#include "world/liquid_field.h"

namespace mote {

/// One particle, as a solver first sees it.
struct MatterMotion {
    enum class State : std::uint8_t {
        free,
        fixed,   ///< Held or stuck. It keeps its velocity, and is an obstacle to the rest.
        absent,  ///< Dead, or born within the step. It keeps its predicted motion, and nothing feels it.
    };

    State state = State::free;
    Vec3 position;  ///< This and the velocity are at the start of the step.
    Vec3 velocity;
    Vec3 acceleration;
};

/// The particles of all a system's emitters, numbered through.
class MatterRows {
public:
    MatterRows(std::span<ParticleBuffer* const> buffers, const Step& step);

    std::size_t size() const { return size_; }
    std::size_t chunks() const { return chunks_; }
    /// Calls `visit(buffer, rows, number)` for chunks of rows, from many threads. `number` is that of the first row,
    /// and the chunks too are numbered through.
    void for_each_chunk(FunctionRef<void(ParticleBuffer&, Chunk, std::size_t)> visit) const;

    MatterMotion motion_of(const ParticleBuffer& buffer, std::size_t row) const {
        const float age = buffer.age[row];
        if (age < 0.999F * duration_ || age - duration_ >= buffer.life[row]) {
            return {MatterMotion::State::absent};
        }
        const Vec3 start = (*buffer.start_velocity)[row];
        if (buffer.is_fixed(row)) {
            return {MatterMotion::State::fixed, buffer.previous[row],
                    buffer.is_held(row) ? buffer.velocity[row] : start};
        }
        return {MatterMotion::State::free, buffer.previous[row],
                buffer.carry != nullptr ? start + (*buffer.carry)[row] : start,
                1 / duration_ * (buffer.velocity[row] - start)};
    }
    /// Sets where a free particle ends the step.
    static void move(ParticleBuffer& buffer, std::size_t row, Vec3 position, Vec3 velocity) {
        buffer.position.set(row, position);
        buffer.velocity.set(row, buffer.carry != nullptr ? velocity - (*buffer.carry)[row] : velocity);
    }

private:
    std::span<ParticleBuffer* const> buffers_;
    float duration_;
    std::size_t size_ = 0;
    std::size_t chunks_ = 0;
};

struct MatterStep {
    MatterRows rows;
    Step step;
    std::vector<const Collider*> walls;  ///< The colliders that neither kill particles nor hold them.
    LiquidField* field = nullptr;        ///< To be filled, unless it is null.
};

/// One system's matter in one simulation.
class MatterSolver {
public:
    MatterSolver() = default;
    MatterSolver(const MatterSolver&) = delete;
    MatterSolver& operator=(const MatterSolver&) = delete;
    virtual ~MatterSolver() = default;

    virtual void advance(const MatterStep& work) = 0;
    virtual void serialize(Archive& archive) = 0;
};

class MatterModel : public RegisteredType {
public:
    static constexpr Heading family{"matter", "Makes a system's particles push on each other, as sand or as a liquid."};
    static std::vector<TypeEntry<MatterModel>> types();

    virtual bool is_liquid() const { return false; }
    /// How far an emitter that fills a body moves each particle off its lattice, as a fraction of the spacing.
    virtual float disorder() const { return 0; }
    /// Adds its attributes to an empty table.
    virtual void add_columns(ParticleBuffer& buffer) const = 0;
    /// The solver refers to this.
    virtual std::unique_ptr<MatterSolver> make_solver() const = 0;
};

/// The value that all but one in a hundred of some numbers are at most, judged from a sample. `value_of` may give a
/// negative number for an item that does not count.
float nearly_largest(std::size_t count, FunctionRef<float(std::size_t)> value_of);

}  // namespace mote
