// A particle shape: a voxel grid that is kept filled with particles. Each step:
//   1. moves every particle, and finds the few that are in a new cell (parallel, SIMD);
//   2. counts those out of their old voxels and into their new ones (serial, so that ties are deterministic);
//   3. starts their new blend or fade (parallel);
//   4. removes the dead, and refills the voxels that fell below capacity.
// Only the first part costs anything for a particle that stays in its cell.
//
// The published method has no bound on particles that forces herd into one voxel, while their sources refill. Here a
// full voxel turns arrivals away, and they fade.
#include "sim/shape/shape_particles.h"

#include <numeric>

#include "base/assert.h"
#include "particles/age.h"
#include "sim/traces.h"

namespace mote {
namespace {

constexpr float forever = std::numeric_limits<float>::infinity();

std::vector<std::int32_t> all_voxels(std::size_t count) {
    std::vector<std::int32_t> all(count);
    std::iota(all.begin(), all.end(), 0);
    return all;
}

float scattered_factor(float spread, const EmitterContext& context, std::uint32_t id, std::uint64_t stream) {
    return spread > 0 ? 1 + spread * Random({context.key.bits + stream}, context.ids.serial_of(id)).symmetric() : 1;
}

}  // namespace

float ShapeOptions::radius_factor(const EmitterContext& context, std::uint32_t id) const {
    return std::sqrt(static_cast<float>(draft_weight)) * scattered_factor(radius_spread, context, id, 1);
}

float ShapeOptions::life_factor(const EmitterContext& context, std::uint32_t id) const {
    return scattered_factor(life_spread, context, id, 2);
}

ShapeParticles::ShapeParticles(const ShapeState& state, const ShapeOptions& options, const EmitterContext& context)
    : state_(state),
      options_(options),
      context_(context),
      follow_(options.follow.value_or(state.is_rigid() ? 0 : 1)),
      inherit_((1 - follow_) * options.inherit.value_or(options.follow ? 0 : 1)),
      occupancy_(state, context.key.child("capacity"), options.crowding, options.draft_weight) {
    buffer_.mass = UniformColumn(options.mass);
    buffer_.charge = UniformColumn(options.charge);
    if (follow_ > 0) {
        buffer_.add_carry();
    }
    buffer_.ids = &context.ids;
    context.dynamics.add_attributes(buffer_);
}

void ShapeParticles::begin(const Step& step, EventLog* record) {
    Box suspect;
    refill(catch_up(step, suspect), step, record);
    if (record != nullptr) {
        record->paths.insert(record->paths.end(), record->births.end() - static_cast<std::ptrdiff_t>(size()),
                             record->births.end());
    }
}

void ShapeParticles::move(const Step& step, bool is_recorded) {
    Box suspect;
    std::vector<std::int32_t> wanting = catch_up(step, suspect);
    const std::size_t chunks = chunk_count(size(), particles_per_chunk);
    std::vector<std::vector<Move>> moves(chunks);
    std::vector<std::vector<std::uint32_t>> dead(chunks);
    std::vector<std::vector<Impact>> impacts(chunks);
    parallel_chunks(size(), particles_per_chunk, [&](Chunk chunk) {
        const auto grip = [&](ForceAccumulator& accumulator, double fraction) {
            if (!forces_.empty() || options_.shelter > 0 || follow_ > 0) {
                add_voxel_forces({forces_, state_.before(), options_.shelter, follow_, outside_, step.duration(),
                                  static_cast<float>(fraction) * step.duration()},
                                 buffer_, where_, chunk, accumulator);
            }
        };
        with_looks(chunk, step, [&] {
            context_.dynamics.move(buffer_, chunk, step, grip, is_recorded ? &impacts[chunk.index] : nullptr);
        });
        attributes_.advance(chunk, step.duration());
        moves[chunk.index] = locate(chunk, suspect, dead[chunk.index]);
    });
    recount(moves, wanting);
    parallel_for(chunks, [&](std::size_t chunk) {
        for (const Move& move : moves[chunk]) {
            __builtin_prefetch(&memories_[move.particle]);
        }
        for (const Move& move : moves[chunk]) {
            settle(move, step, dead[chunk]);
        }
        std::ranges::sort(dead[chunk]);
    });
    moved_ = {std::move(wanting), concatenated(dead), concatenated(impacts)};
}

void ShapeParticles::finish(const Step& step, EventLog* record) {
    const Moved moved = std::exchange(moved_, {});
    if (record != nullptr) {
        report(step, moved.impacts, *record);
    }
    buffer_.remove(moved.dead);
    refill(moved.wanting, step, record);
}

std::vector<std::int32_t> ShapeParticles::catch_up(const Step& step, Box& suspect) {
    const bool is_rebaked = baked_ != state_.baked();
    if (is_rebaked) {
        adopt_baking(step);
    }
    const std::vector<std::int32_t> switched = occupancy_.update_switches(context_.dynamics.solids());
    for (const std::int32_t voxel : switched) {
        suspect.include(state_.cells()[voxel].as<float>());
    }
    return is_rebaked ? all_voxels(state_.cells().size()) : switched;
}

void ShapeParticles::adopt_baking(const Step& step) {
    const VoxelSet none;
    const VoxelSet& old_voxels = baked_ ? baked_->voxels : none;
    const VoxelLooks looks(state_.shape(), options_.relief);
    const std::vector<std::int32_t> renumbered = matching_voxels(old_voxels, state_.shape().voxels);
    const auto new_outside = static_cast<std::int32_t>(state_.cells().size());
    const Step last{step.number - 1, step.rate};
    parallel_items(size(), [&](std::size_t particle) {
        Memory& memory = memories_[particle];
        const std::int32_t voxel = renumbered[memory.last_voxel];
        // A change in the voxel's look starts a new blend, as entering another voxel does.
        if (is_inside(particle) && looks.at_birth(voxel) != looks_->at_birth(memory.last_voxel)) {
            memory.from = appearance(particle, seconds_since_change(particle, last));
            memory.since = last.number;
        }
        memory.life = is_inside(particle) ? life_of(particle, looks.life(voxel)) : memory.life;
        memory.last_voxel = voxel;
        where_.home[particle] = is_inside(particle) ? voxel : new_outside;
    });
    occupancy_.adopt(matching_voxels(state_.shape().voxels, old_voxels));
    outside_ = new_outside;
    baked_ = state_.baked();
    table_.emplace(baked_->voxels);
    looks_ = looks;
    forces_ = VoxelForces(*baked_, step.duration());
}

[[gnu::flatten]] std::vector<ShapeParticles::Move> ShapeParticles::locate(Chunk chunk, const Box& suspect,
                                                                          std::vector<std::uint32_t>& dead) {
    thread_local std::vector<std::uint32_t> moved;
    moved.clear();
    find_movers(state_.now().index_from_world, suspect, buffer_, chunk, where_, moved);
    // In a pass with no branches, the look-ups overlap. It also drops the many movers that only fade outside.
    thread_local std::vector<std::int32_t> voxels;
    voxels.resize(moved.size());
    std::size_t kept = 0;
    const int keeps_all = state_.is_rigid() ? 0 : 1;
    std::ranges::transform(moved, voxels.begin(),
                           [&](std::uint32_t particle) { return table_->find(where_.cell[particle]); });
    for (std::size_t slot = 0; slot < moved.size(); ++slot) {
        const std::uint32_t particle = moved[kept] = moved[slot];
        const std::int32_t voxel = voxels[kept] = voxels[slot];
        kept += keeps_all | int{voxel != VoxelSet::none} | int{where_.home[particle] != outside_} |
                int{buffer_.is_dead(particle)};
    }
    std::vector<Move> moves;
    moves.reserve(kept);
    for (std::size_t slot = 0; slot < kept; ++slot) {
        const std::uint32_t particle = moved[slot];
        const std::int32_t from = where_.home[particle];
        std::int32_t found = voxels[slot];
        if (!state_.is_rigid() && from == outside_) {
            // Its last voxel's frame is no guide once it has drifted off.
            found = state_.voxel_at(buffer_.position[particle]);
        }
        const bool can_enter = found != VoxelSet::none && occupancy_.is_on(found) && !buffer_.is_dead(particle);
        if (const std::int32_t to = can_enter ? found : outside_; to != from) {
            moves.push_back({particle, from, to});
        } else if (buffer_.is_dead(particle)) {
            dead.push_back(particle);
        }
    }
    return moves;
}

/// Updates the voxels' counts, rejects arrivals at full voxels, and lists the voxels that fell below their quota.
void ShapeParticles::recount(std::vector<std::vector<Move>>& moves, std::vector<std::int32_t>& drained) {
    for (const std::vector<Move>& some : moves) {
        for (const Move& move : some) {
            if (move.from != outside_ && occupancy_.leave(move.from)) {
                drained.push_back(move.from);
            }
        }
    }
    for (std::vector<Move>& some : moves) {
        for (Move& move : some) {
            move.to = move.to != outside_ && occupancy_.enter(move.to) ? move.to : outside_;
        }
    }
}

[[gnu::flatten]] void ShapeParticles::settle(const Move& move, const Step& step, std::vector<std::uint32_t>& dead) {
    const std::uint32_t particle = move.particle;
    if (move.from != move.to && !buffer_.is_dead(particle)) {
        Memory& memory = memories_[particle];
        const std::int32_t voxel = move.to != outside_ ? move.to : move.from;
        memory = {appearance(particle, seconds_since_change(particle, step)), voxel,
                  life_of(particle, looks_->life(voxel)), step.number};
        where_.home[particle] = move.to;
        where_.frame[particle] = state_.frame_of(voxel);
        buffer_.age[particle] = 0;
        buffer_.life[particle] = move.to != outside_ ? forever : memory.life - age_tolerance(step.duration());
        if (follow_ > 0 && (move.from == outside_ || move.to == outside_)) {
            // The shape's motion passes between the particle's own velocity and its carry, so that its path has no
            // kink.
            const Vec3 carried = follow_ * state_.now().velocity_from_index[where_.frame[particle]].point(
                                               state_.cells()[voxel].as<float>());
            const Vec3 handed_over = move.to == outside_ ? carried : -carried;
            buffer_.velocity.set(particle, buffer_.velocity[particle] + handed_over);
            buffer_.carry->set(particle, (*buffer_.carry)[particle] - handed_over);
        }
    }
    if (buffer_.is_dead(particle)) {
        dead.push_back(particle);
    }
}

float ShapeParticles::seconds_since_change(std::size_t particle, const Step& step) const {
    return static_cast<float>(static_cast<double>(step.number - memories_[particle].since) / step.rate);
}

Appearance ShapeParticles::appearance(std::size_t particle, float elapsed) const {
    const Memory& memory = memories_[particle];
    return is_inside(particle) ? looks_->inside(memory.from, memory.last_voxel, elapsed)
                               : looks_->outside(memory.from, memory.last_voxel, elapsed, memory.life);
}

void ShapeParticles::with_looks(Chunk rows, const Step& step, FunctionRef<void()> work) const {
    std::optional<float> voxel_size;
    const auto look_of = [&](std::size_t row) {
        voxel_size =
            voxel_size ? *voxel_size : static_cast<float>(state_.placed().world_from_index(step.end()).mean_scale());
        Appearance look = appearance(row, seconds_since_change(row, step));
        look.radius *= *voxel_size;
        return look;
    };
    scripted_.around(rows, look_of, work);
}

Trace ShapeParticles::trace_at(std::size_t particle, const Step& step, double time, Vec3 position) const {
    const Appearance look = scripted_.changed(appearance(particle, seconds_since_change(particle, step)), particle);
    Trace trace = trace_of(buffer_, particle, time, position);
    trace.color = look.color;
    trace.alpha = look.alpha;
    trace.weight = static_cast<float>(options_.draft_weight);
    return trace;
}

void ShapeParticles::report(const Step& step, const std::vector<Impact>& impacts, EventLog& record) const {
    RotationRecorder recorder(buffer_, record);
    for (const Impact& impact : impacts) {
        const Trace trace = with_impact(trace_at(impact.particle, step, impact.time, impact.position), impact);
        record.collisions.push_back(recorder.with_rotation(trace, impact.particle, step.end()));
    }
    for (std::size_t particle = 0; particle < size(); ++particle) {
        if (!record.needs_paths && !buffer_.is_dead(particle)) {
            continue;
        }
        Trace trace = recorder.with_rotation(trace_at(particle, step, step.end(), buffer_.position[particle]), particle,
                                             step.end());
        trace.survives = !buffer_.is_dead(particle);
        if (!trace.survives) {
            record.deaths.push_back(trace);
        }
        trace.start = step.start();
        trace.from = buffer_.previous[particle];
        record.paths.push_back(trace);
    }
}

void ShapeParticles::refill(const std::vector<std::int32_t>& voxels, const Step& step, EventLog* record) {
    double maximum = 0;
    for (const std::int32_t voxel : voxels) {
        maximum += occupancy_.shortfall(voxel);
    }
    require_within_limit(maximum + static_cast<double>(size()));
    // A voxel may be listed twice, so the true count is known only afterwards.
    std::vector<std::int32_t> homes;
    for (const std::int32_t voxel : voxels) {
        for (std::int32_t home = occupancy_.vacancy_near(voxel); home != VoxelSet::none && occupancy_.enter(home);
             home = occupancy_.vacancy_near(voxel)) {
            homes.push_back(home);
        }
    }
    const std::size_t first = size();
    const std::uint64_t first_id = context_.ids.allocate(static_cast<double>(homes.size()), first);
    const std::uint64_t first_serial = context_.ids.serial_of(first_id);
    buffer_.resize(first + homes.size());
    parallel_items(homes.size(), [&](std::size_t birth) {
        Random random(context_.key, first_serial + birth);
        where_.home[first + birth] = homes[birth];
        give_birth(first + birth, static_cast<std::uint32_t>(first_id + birth), draw_position(homes[birth], random),
                   random, step);
    });
    parallel_chunks(attributes_.empty() ? 0 : homes.size(), particles_per_chunk, [&](Chunk chunk) {
        attributes_.initialize({chunk.index, first + chunk.begin, first + chunk.end}, [&](std::size_t row) {
            const Affine world_from_model =
                state_.now().world_from_index[where_.frame[row]] * baked_->model_from_index.inverse();
            return BirthState{step.end(), first_serial + row - first, Quaternion::from_affine(world_from_model)};
        });
    });
    parallel_chunks(
        context_.dynamics.rules().scripts.on_birth ? homes.size() : 0, particles_per_chunk, [&](Chunk chunk) {
            const Chunk rows{chunk.index, first + chunk.begin, first + chunk.end};
            with_looks(rows, step,
                       [&] { context_.dynamics.give_birth(buffer_, rows, {nullptr, static_cast<float>(step.end())}); });
        });
    if (record == nullptr) {
        return;
    }
    RotationRecorder recorder(buffer_, *record);
    for (std::size_t particle = first; particle < size(); ++particle) {
        const Trace trace = trace_at(particle, step, step.end(), buffer_.position[particle]);
        record->births.push_back(recorder.with_rotation(trace, particle, step.end()));
    }
}

Vec3 ShapeParticles::draw_position(std::size_t voxel, Random& random) const {
    // Short of a half, so that rounding cannot put a newborn in the next voxel.
    constexpr float half_width = 0.499F;
    return state_.cells()[voxel].as<float>() + half_width * random.in_cube();
}

void ShapeParticles::give_birth(std::size_t particle, std::uint32_t id, Vec3 position, Random& random,
                                const Step& step) {
    const std::int32_t voxel = where_.home[particle];
    MOTE_ASSERT(voxel >= 0 && voxel < outside_);
    const std::int32_t frame = state_.frame_of(voxel);
    const Affine& world_from_index = state_.now().world_from_index[frame];
    const Vec3 cell = state_.cells()[voxel].as<float>();
    const Vec3 shimmer = looks_->shimmer(voxel) * random.direction();
    const Vec3 own = shimmer + forces_.velocity_at_birth(voxel, position - cell, step.duration(), random);
    const Vec3 motion = state_.now().velocity_from_index[frame].point(position);
    buffer_.place_newborn(particle, world_from_index.point(position), world_from_index.vector(own) + inherit_ * motion);
    // A frame within the step shows it where its voxel was then.
    buffer_.previous.set(particle, state_.before().world_from_index[frame].point(position));
    if (follow_ > 0) {
        buffer_.carry->set(particle, follow_ * motion);
    }
    buffer_.id[particle] = id;
    memories_[particle] = {looks_->at_birth(voxel), voxel, life_of(particle, looks_->life(voxel)), step.number};
    buffer_.life[particle] = forever;
    buffer_.radius[particle] = memories_[particle].from.radius * static_cast<float>(length(world_from_index.x));
    where_.cell.set(particle, cell);
    where_.frame[particle] = frame;
}

Vec3 ShapeParticles::offset_to_surface(std::size_t particle, std::span<const ShapeState::SurfacePlane> planes) const {
    const std::int32_t voxel = memories_[particle].last_voxel;
    const std::int32_t frame = state_.frame_of(voxel);
    const Vec3 cell = state_.cells()[voxel].as<float>();
    // One that has left keeps the offset that it had at the voxel's face, so that it does not jump.
    const Vec3 within =
        max(cell - Vec3::all(0.5F),
            min(state_.now().index_from_world[frame].point(buffer_.position[particle]), cell + Vec3::all(0.5F)));
    const auto [normal, point] = planes[voxel];
    return state_.now().world_from_index[frame].vector(dot(point - within, normal) * normal);
}

std::size_t ShapeParticles::show(const Step& step, float behind, Particles& frame, std::size_t first) const {
    frame.resize(std::max(frame.size(), first + size()));
    const auto voxel_size = static_cast<float>(state_.placed().world_from_index(step.end() - behind).mean_scale());
    const auto column = [&](const char* name) {
        return looks_->has_sprites() ? &frame.add<Column<float>>(name) : nullptr;
    };
    Column<float>* const sprite = column("sprite");
    Column<float>* const sprite_rate = column("sprite_rate");
    Column<float>* const sprite_frame = column("sprite_frame");
    Column3* const normal =
        options_.has_normals.value_or(false) ? &frame.add<Column3>(attribute_name::normal) : nullptr;
    const std::vector<Vec3>* const normals = normal != nullptr ? &state_.normals() : nullptr;
    const auto planes = options_.is_on_surface.value_or(false) ? std::span(state_.surface_planes())
                                                               : std::span<const ShapeState::SurfacePlane>();
    parallel_items(size(), [&](std::size_t from) __attribute__((flatten)) {
        const std::size_t to = first + from;
        const float elapsed = std::max(seconds_since_change(from, step) - behind, 0.F);
        const Appearance look = scripted_.changed(appearance(from, elapsed), from);
        frame.id[to] = buffer_.id[from];
        frame.position.set(to, buffer_.position_before(from, behind, step.duration()));
        frame.velocity.set(to, buffer_.full_velocity(from));
        frame.color.set(to, look.color);
        frame.alpha[to] = look.alpha;
        frame.radius[to] = look.radius * voxel_size * options_.radius_factor(context_, buffer_.id[from]);
        frame.age[to] = is_inside(from) ? 0 : elapsed;
        frame.life[to] = memories_[from].life;
        const float left = is_inside(from) ? 1 : std::max(1 - elapsed / (memories_[from].life + 1e-9F), 0.F);
        if (!planes.empty()) {
            frame.position.set(to, frame.position[to] + left * offset_to_surface(from, planes));
        }
        if (normal != nullptr) {
            const std::int32_t voxel = memories_[from].last_voxel;
            normal->set(to, left * state_.now().world_from_index[state_.frame_of(voxel)].normal((*normals)[voxel]));
        }
        if (sprite != nullptr) {
            (*sprite)[to] = looks_->sprite(memories_[from].last_voxel);
            (*sprite_rate)[to] = look.sprite_rate;
            (*sprite_frame)[to] = look.sprite_frame;
        }
    });
    attributes_.show(behind, frame, first);
    return first + size();
}

void ShapeParticles::serialize(Archive& archive, const Step& step) {
    if (archive.is_reading()) {
        adopt_baking(step);
    }
    archive(occupancy_, buffer_);
    if (archive.is_before_version(3)) {
        buffer_.restore_unnamed(archive, {"cell", "voxel", "voxel_frame", "memory"});
    }
    for (std::size_t particle = 0; particle < size(); ++particle) {
        const Memory& memory = memories_[particle];
        Archive::require(memory.last_voxel >= 0 && memory.last_voxel < outside_ && memory.since <= step.number &&
                         memory.since > -max_steps &&
                         (!is_inside(particle) || where_.home[particle] == memory.last_voxel) &&
                         state_.has_frame(where_.frame[particle]));
    }
}

std::vector<Resident> ShapeParticles::retire(const Step& step, Particles& rows) {
    std::vector<Resident> residents;
    std::vector<std::uint32_t> taken;
    for (std::uint32_t particle = 0; particle < size(); ++particle) {
        if (is_inside(particle)) {
            const std::int32_t frame = where_.frame[particle];
            residents.push_back({buffer_.id[particle],
                                 state_.now().index_from_world[frame].point(buffer_.position[particle]), frame,
                                 appearance(particle, seconds_since_change(particle, step)),
                                 static_cast<std::uint32_t>(taken.size()), scripted_.change_of(particle)});
            taken.push_back(particle);
        }
    }
    rows = buffer_.subset(taken);
    buffer_.remove(taken);
    occupancy_.switch_all_off();
    return residents;
}

std::vector<Resident> ShapeParticles::plan_filling(const Step& step) {
    Box suspect;
    std::vector<Resident> residents;
    for (const std::int32_t voxel : catch_up(step, suspect)) {
        require_within_limit(occupancy_.shortfall(voxel) + static_cast<double>(residents.size()));
        for (std::int32_t count = 0; count < occupancy_.shortfall(voxel); ++count) {
            Random random(context_.key, ~residents.size());
            residents.push_back({0, draw_position(voxel, random), state_.frame_of(voxel), looks_->at_birth(voxel)});
        }
    }
    return residents;
}

void ShapeParticles::begin_with(std::span<const Resident> residents, const Particles& rows, const Step& step) {
    Box suspect;
    catch_up(step, suspect);
    for (const Resident& resident : residents) {
        const std::int32_t voxel = baked_->voxels.find(floor(resident.position + Vec3::all(0.5F)).as<int>());
        if (voxel != VoxelSet::none && occupancy_.is_on(voxel) && occupancy_.enter(voxel)) {
            buffer_.resize(size() + 1);
            where_.home[size() - 1] = voxel;
            Random random(context_.key, context_.ids.serial_of(resident.id));
            give_birth(size() - 1, resident.id, resident.position, random, step);
            memories_.back().from = resident.look;
            scripted_.set_change(size() - 1, resident.change);
            buffer_.copy_optional_rows(rows, {&resident.row, 1}, size() - 1);
        }
    }
    refill(all_voxels(state_.cells().size()), step, nullptr);
}

}  // namespace mote
