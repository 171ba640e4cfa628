// A vector's lanes hold particles of one row of cells, and meet each candidate together. So each lane sums in the same
// order at any width.
#include "forces/crowd.h"

#include "particles/particle_buffer.h"

#include "forces/force_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void sum_neighborhoods(const Survey& survey, const NeighborhoodRules& rules, Chunk chunk,
                       FunctionRef<void(std::size_t, const Neighborhood&)> visit) {
    const NeighborGrid& grid = survey.grid;
    const Column3& positions = grid.positions();
    const Floats3 zero = all(Vec3{});
    for (std::size_t begin = chunk.begin; begin < chunk.end;) {
        const NeighborGrid::Batch batch = grid.batch_from(begin, std::min(begin + lanes, chunk.end));
        const Floats3 own = load(positions, begin);
        const Floats3 own_velocity = load(survey.sorted_velocity, begin);
        const Floats3 heading = inverse_length(dot(own_velocity, own_velocity)) * own_velocity;
        const Floats view = hn::IfThenElse(all(0) < dot(heading, heading), all(rules.view), all(-2));
        const Ints places = lane_numbers(IntTag()) + hn::Set(IntTag(), static_cast<std::int32_t>(begin));
        Floats count = all(0);
        Floats3 offsets = zero;
        Floats3 velocities = zero;
        Floats3 crowding = zero;
        grid.for_each_run(batch, [&](std::uint32_t first, std::uint32_t end) HWY_ATTR {
            for (std::uint32_t other = first; other < end; ++other) {
                const Floats3 offset = all(positions[other]) - own;
                const Floats squared = dot(offset, offset);
                const Mask is_self =
                    hn::RebindMask(FloatTag(), places == hn::Set(IntTag(), static_cast<std::int32_t>(other)));
                Mask is_seen = hn::AndNot(is_self, squared <= all(rules.radius * rules.radius));
                if (rules.near > 0) {
                    const Floats distance = hn::Sqrt(squared);
                    const Floats depth = all(1) - distance * all(1 / rules.near);
                    crowding = crowding + select(hn::And(all(0) < depth, all(0) < squared),
                                                 (depth * depth / distance) * offset, zero);
                    is_seen = rules.view > -1 ? hn::And(is_seen, view * distance <= dot(offset, heading)) : is_seen;
                }
                count = count + hn::IfThenElseZero(is_seen, all(1));
                offsets = offsets + select(is_seen, offset, zero);
                velocities = velocities + select(is_seen, all(survey.sorted_velocity[other]), zero);
            }
        });
        std::array<std::array<float, lanes>, 10> sums;
        for (std::size_t part = 0;
             const Floats sum : {count, offsets.x, offsets.y, offsets.z, velocities.x, velocities.y, velocities.z,
                                 crowding.x, crowding.y, crowding.z}) {
            store(sum, sums[part++].data());
        }
        for (std::size_t lane = 0; begin < batch.end; ++begin, ++lane) {
            const auto vector = [&](std::size_t part) {
                return Vec3{sums[part][lane], sums[part + 1][lane], sums[part + 2][lane]};
            };
            visit(grid.index_at(begin), {sums[0][lane], vector(1), vector(4), vector(7)});
        }
    }
}

void add_surveyed(const Column3& acceleration, std::size_t first, std::size_t count, ForceAccumulator& accumulator) {
    for (std::size_t slot = 0; slot < count; slot += lanes) {
        accumulate(load(acceleration, first + slot), accumulator.acceleration, slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(sum_neighborhoods);
HWY_EXPORT(add_surveyed);

void CrowdForce::check(const Json& json) {
    const std::string& path = json.location.path;
    if (path.starts_with("volumes.") || path.starts_with("objects.") || path.ends_with("].force") ||
        path.find("].force[") != std::string::npos) {
        json.location.fail(R"(a "{}" force acts between particles, so it can only be one of a system's own "forces")",
                           json.at("type").string());
    }
}

void CrowdForce::add_to(const ForceInput& input, ForceAccumulator& accumulator) const {
    const auto own = std::ranges::find(input.surveys, this, &Survey::force);
    if (own != input.surveys.end() && input.table->first_in_crowd) {
        HWY_DYNAMIC_DISPATCH(add_surveyed)(own->acceleration, *input.table->first_in_crowd + input.first_row,
                                           input.count, accumulator);
    }
}

void visit_neighborhoods(const Crowd& crowd, const NeighborhoodRules& rules, Survey& survey,
                         FunctionRef<void(std::size_t, const Neighborhood&)> visit) {
    MOTE_ASSERT(rules.near <= rules.radius && (rules.near > 0 || rules.view == -1));
    survey.grid.build(crowd.position, rules.radius);
    survey.grid.sort(crowd.velocity, survey.sorted_velocity);
    parallel_chunks(crowd.size(), 1024,
                    [&](Chunk chunk) { HWY_DYNAMIC_DISPATCH(sum_neighborhoods)(survey, rules, chunk, visit); });
}

}  // namespace mote
#endif
