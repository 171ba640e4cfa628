// A particle shape. Each step:
//   1. moves every particle, and finds the few that are in a new cell (parallel, SIMD);
//   2. counts those out of their old voxels and into their new ones (serial, so that ties fall one way);
//   3. starts their new blend or fade (parallel);
//   4. removes the dead, and refills the voxels that fell below capacity.
// Only the first part costs anything for a particle that stays in its cell.
//
// The published method has no bound on particles that forces herd into one voxel, while their sources refill. Here a
// full voxel turns arrivals away, and they fade.
#include "sim/shape/shape_population.h"

#include <numeric>

#include "sim/shape/appearance.h"
#include "sim/shape/shape_kernels.h"

namespace mote {
namespace {

constexpr float forever = std::numeric_limits<float>::infinity();

/// A particle that is in a new cell.
struct Move {
    std::uint32_t particle = 0;
    std::int32_t from = 0;
    std::int32_t to = 0;
};

/// What a particle's look is worked out from.
struct Memory {
    Appearance from;
    std::int32_t last_voxel = 0;
    std::int64_t since = 0;  ///< A step's number.
};

class ShapePopulation final : public Population {
public:
    ShapePopulation(const PlacedShape& placed, const ShapeOptions& options, RandomKey key)
        : placed_(placed),
          voxels_(placed.shape->voxels),
          outside_(static_cast<std::int32_t>(voxels_.size())),
          options_(options),
          key_(key),
          looks_(*placed.shape, options.relief),
          shimmer_(*placed.shape, attribute::shimmer),
          cells_(voxels_.cells()),
          counts_(voxels_.size()) {
        set_quotas();
    }

    void begin(const Step& step, Census& census) override {
        forces_ = VoxelForces(*placed_.shape, step.duration());
        pose_ = pose_at(step);
        std::vector<std::int32_t> all(voxels_.size());
        std::iota(all.begin(), all.end(), 0);
        refill(all, step, census);
    }

    void advance(const Step& step, const Dynamics& dynamics, Census& census) override {
        const Pose before = std::exchange(pose_, pose_at(step));
        const std::size_t chunks = chunk_count(particles_.size(), particles_per_chunk);
        std::vector<std::vector<Move>> moves(chunks);
        std::vector<std::vector<std::uint32_t>> dead(chunks);
        parallel_chunks(particles_.size(), particles_per_chunk, [&](Chunk chunk) {
            Pull& pull = dynamics.pull_on(particles_, chunk, step.start());
            if (!forces_.empty() || options_.shelter > 0) {
                add_voxel_forces(forces_, before, options_.shelter, outside_, step.duration(), particles_, where_,
                                 chunk, pull);
            }
            integrate(pull, chunk, step.duration(), particles_);
            moves[chunk.index] = locate(chunk, dead[chunk.index]);
        });
        const std::vector<std::int32_t> drained = recount(moves);
        parallel_for(chunks, [&](std::size_t chunk) {
            for (const Move& move : moves[chunk]) {
                settle(move, step, dead[chunk]);
            }
            std::ranges::sort(dead[chunk]);
        });
        remove(concatenated(dead));
        refill(drained, step, census);
    }

    void append_to(Particles& frame, const Step& step, float behind) const override {
        const std::size_t first = frame.size();
        frame.resize(first + particles_.size());
        const auto voxel_size = static_cast<float>(placed_.world_from_index(step.end() - behind).mean_scale());
        const auto column = [&](const char* name) {
            return looks_.has_sprites() ? &frame.extra_column(name) : nullptr;
        };
        Column<float>* const sprite = column("sprite");
        Column<float>* const sprite_rate = column("sprite_rate");
        Column<float>* const sprite_frame = column("sprite_frame");
        parallel_items(particles_.size(), [&](std::size_t from) {
            const std::size_t to = first + from;
            const bool is_inside = where_.home[from] != outside_;
            const float elapsed = std::max(seconds_since_change(from, step) - behind, 0.F);
            const Appearance look = appearance(from, is_inside, elapsed);
            frame.id[to] = particles_.id[from];
            frame.position.set(to, particles_.position[from] - behind * particles_.velocity[from]);
            frame.velocity.set(to, particles_.velocity[from]);
            frame.color.set(to, look.color);
            frame.alpha[to] = look.alpha;
            frame.radius[to] = look.radius * voxel_size;
            frame.age[to] = is_inside ? 0 : elapsed;
            frame.life[to] = looks_.life(memories_[from].last_voxel);
            if (sprite != nullptr) {
                (*sprite)[to] = looks_.sprite(memories_[from].last_voxel);
                (*sprite_rate)[to] = look.sprite_rate;
                (*sprite_frame)[to] = look.sprite_frame;
            }
        });
    }

private:
    /// Rounds each capacity up or down at random, so that fractions come out right on average.
    void set_quotas() {
        constexpr float least_crowd = 2;
        const AttributeView<float> capacity(*placed_.shape, attribute::capacity);
        const RandomKey key = key_.child("capacity");
        const auto held = [&](std::size_t voxel) {
            return capacity[voxel] > 0 ? std::min<double>(capacity[voxel], most_particles) : 0;
        };
        quotas_.resize(voxels_.size());
        parallel_items(voxels_.size(), [&](std::size_t voxel) {
            quotas_[voxel] = static_cast<std::int32_t>(held(voxel) + Random(key, voxel).uniform());
        });
        double largest = least_crowd;
        for (const std::int32_t quota : quotas_) {
            largest = std::max<double>(largest, quota);
        }
        crowd_limit_ = static_cast<std::int32_t>(std::min<double>(options_.crowding * largest, most_particles));
    }

    Pose pose_at(const Step& step) const {
        const Affine now = placed_.world_from_index(step.end());
        return {now, now.inverse(), rate_of_change(now, placed_.world_from_index(step.next().end()), 1 / step.rate)};
    }

    std::vector<Move> locate(Chunk chunk, std::vector<std::uint32_t>& dead) {
        thread_local std::vector<std::uint32_t> moved;
        moved.clear();
        find_movers(pose_.index_from_world, particles_, chunk, where_, moved, dead);
        std::vector<Move> moves;
        for (const std::uint32_t particle : moved) {
            const Vec3 cell = where_.cell[particle];
            const bool is_near = is_finite(cell) && largest(abs(cell)) <= VoxelSet::farthest_cell;
            const std::int32_t found = is_near ? voxels_.find(cell.as<int>()) : VoxelSet::none;
            const Move move{particle, where_.home[particle], found == VoxelSet::none ? outside_ : found};
            if (move.from != outside_ || move.to != outside_) {
                moves.push_back(move);
            } else if (is_spent(particle)) {
                dead.push_back(particle);
            }
        }
        return moves;
    }

    /// Turns away those for whom there is no room. Returns the voxels that may have fallen below their quota.
    std::vector<std::int32_t> recount(std::vector<std::vector<Move>>& moves) {
        std::vector<std::int32_t> drained;
        for (const std::vector<Move>& some : moves) {
            for (const Move& move : some) {
                if (move.from != outside_ && counts_[move.from]-- == quotas_[move.from]) {
                    drained.push_back(move.from);
                }
            }
        }
        for (std::vector<Move>& some : moves) {
            for (Move& move : some) {
                if (move.to != outside_ && counts_[move.to] < crowd_limit_) {
                    ++counts_[move.to];
                } else {
                    move.to = outside_;
                }
            }
        }
        return drained;
    }

    void settle(const Move& move, const Step& step, std::vector<std::uint32_t>& dead) {
        const std::uint32_t particle = move.particle;
        if (move.from != outside_ || move.to != outside_) {
            Memory& memory = memories_[particle];
            memory.from = appearance(particle, move.from != outside_, seconds_since_change(particle, step));
            memory.since = step.number;
            memory.last_voxel = move.to != outside_ ? move.to : move.from;
            where_.home[particle] = move.to;
            particles_.age[particle] = 0;
            // Ages are sums of many steps, so one that should equal the life may fall just short of it.
            particles_.life[particle] = move.to != outside_ ? forever : looks_.life(move.from) - step.duration() / 64;
        }
        if (is_spent(particle)) {
            dead.push_back(particle);
        }
    }

    bool is_spent(std::size_t particle) const { return particles_.age[particle] >= particles_.life[particle]; }

    float seconds_since_change(std::size_t particle, const Step& step) const {
        return static_cast<float>(static_cast<double>(step.number - memories_[particle].since) / step.rate);
    }

    Appearance appearance(std::size_t particle, bool is_inside, float elapsed) const {
        const Memory& memory = memories_[particle];
        return is_inside ? looks_.inside(memory.from, memory.last_voxel, elapsed)
                         : looks_.outside(memory.from, memory.last_voxel, elapsed);
    }

    void resize(std::size_t count) {
        particles_.resize(count);
        where_.cell.resize(count);
        where_.home.resize(count);
        memories_.resize(count);
    }

    void remove(const std::vector<std::uint32_t>& dead) {
        resize(close_holes(dead, particles_.size(), [&](std::size_t from, std::size_t to) {
            particles_.copy(from, to);
            where_.cell.set(to, where_.cell[from]);
            where_.home[to] = where_.home[from];
            memories_[to] = memories_[from];
        }));
    }

    void refill(const std::vector<std::int32_t>& voxels, const Step& step, Census& census) {
        double wanted = 0;
        for (const std::int32_t voxel : voxels) {
            wanted += std::max(quotas_[voxel] - counts_[voxel], 0);
        }
        const std::size_t first = particles_.size();
        const std::uint64_t first_id = census.enrol(wanted, first);
        resize(first + static_cast<std::size_t>(wanted));
        std::size_t next = first;
        for (const std::int32_t voxel : voxels) {
            for (; counts_[voxel] < quotas_[voxel]; ++counts_[voxel]) {
                where_.home[next++] = voxel;
            }
        }
        parallel_items(next - first, [&](std::size_t birth) { give_birth(first + birth, first_id + birth, step); });
    }

    void give_birth(std::size_t particle, std::uint64_t id, const Step& step) {
        // Short of a half, so that rounding cannot put a newborn in the next voxel.
        constexpr float half_width = 0.499F;
        const std::int32_t voxel = where_.home[particle];
        Random random(key_, id);
        const Vec3 offset = half_width * random.in_cube();
        const Vec3d place = cells_[voxel].as<double>() + offset.as<double>();
        const Vec3 shimmer = shimmer_[voxel] * random.direction();
        const Vec3 own = shimmer + forces_.velocity_at_birth(voxel, offset, step.duration(), random);
        const Vec3 inherited = options_.inherit * pose_.velocity_from_index.point(place).as<float>();
        particles_.id[particle] = static_cast<std::uint32_t>(id);
        particles_.position.set(particle, pose_.world_from_index.point(place).as<float>());
        particles_.velocity.set(particle, pose_.world_from_index.vector(own) + inherited);
        particles_.life[particle] = forever;
        where_.cell.set(particle, cells_[voxel].as<float>());
        memories_[particle] = {looks_.at_birth(voxel), voxel, step.number};
    }

    const PlacedShape& placed_;
    const VoxelSet& voxels_;
    std::int32_t outside_;
    ShapeOptions options_;
    RandomKey key_;
    VoxelLooks looks_;
    AttributeView<float> shimmer_;
    VoxelForces forces_;
    Pose pose_;

    std::vector<Vec3i> cells_;
    std::vector<std::int32_t> counts_;
    std::vector<std::int32_t> quotas_;
    std::int32_t crowd_limit_ = 0;

    /// Here `life` is endless inside the shape, and colour, alpha and radius are unused.
    Particles particles_;
    Whereabouts where_;
    std::vector<Memory> memories_;
};

}  // namespace

std::unique_ptr<Population> make_shape_population(const PlacedShape& shape, const ShapeOptions& options,
                                                  RandomKey key) {
    return std::make_unique<ShapePopulation>(shape, options, key);
}

}  // namespace mote
