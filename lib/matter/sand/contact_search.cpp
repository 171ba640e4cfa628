// Finds the pairs of grains that may touch before the next search.
#include <bit>

#include "matter/sand/grains.h"

#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// The contacts of one grain. Those that it had before come first.
struct alignas(64) GrainList {
    static constexpr std::uint32_t most = 16;

    std::array<std::int32_t, most> others;  ///< Of the first `kept`; the rest are -1.
    std::array<std::int32_t, most> added;   ///< Of those from `kept` on.
    std::array<Float4, most> states;        ///< The anchor and the rest distance of the first `kept`.
    std::uint32_t kept;
    std::uint32_t count;

    HWY_INLINE bool has(std::int32_t other) const {
        auto found = hn::Set(IntTag(), other) == load(others.data());
        for (std::size_t slot = lanes; slot < most; slot += lanes) {
            found = hn::Or(found, hn::Set(IntTag(), other) == load(&others[slot]));
        }
        return !hn::AllFalse(IntTag(), found);
    }
};

void keep_earlier_contacts(const ContactSearch& search, std::size_t grain, GrainList& list) {
    list.others.fill(-1);
    list.count = 0;
    if (const std::int32_t earlier = search.grains.earlier[grain]; earlier >= 0 && search.grains.mobility[grain] > 0) {
        const ChunkContacts& chunk = search.earlier[earlier / grains_per_chunk];
        const std::size_t group = earlier % grains_per_chunk / grains_per_group;
        const std::size_t lane = earlier % grains_per_group;
        for (std::uint32_t index = chunk.starts[group]; index < chunk.starts[group + 1]; ++index) {
            const ContactBlock& block = chunk.blocks[index];
            const std::int32_t other = search.place_of_earlier[block.other[lane]];
            const bool is_kept = (chunk.active[index] >> lane & static_cast<unsigned>(other >= 0)) != 0;
            list.others[list.count] = is_kept ? other : -1;
            list.states[list.count] =
                Float4{block.anchor[0][lane], block.anchor[1][lane], block.anchor[2][lane], block.rest[lane]};
            list.count += is_kept ? 1 : 0;
        }
    }
    list.kept = list.count;
}

void add_new_contacts(const ContactSearch& search, const NeighborGrid::Batch& batch, GrainList* lists) {
    const Grains& grains = search.grains;
    unsigned wanting =
        lane_bits(all(0) < load(grains.mobility.data() + batch.begin)) & ((1U << (batch.end - batch.begin)) - 1);
    const Floats3 own = load(grains.position, batch.begin);
    const Floats3 own_ahead = load(search.ahead, batch.begin);
    const Floats own_reach = all(1 + search.margin) * load(grains.radius.data() + batch.begin);
    const Floats farthest = all(search.reach * search.reach);
    search.grid.for_each_run(batch, [&](std::uint32_t first, std::uint32_t end) HWY_ATTR {
        // Hits are gathered without a branch, which could not be predicted.
        constexpr std::uint32_t stretch = 64;
        std::array<std::uint32_t, stretch + 1> hits;
        for (std::uint32_t start = first; start < end && wanting != 0; start += stretch) {
            std::size_t count = 0;
            for (std::uint32_t other = start; other < std::min(end, start + stretch); ++other) {
                const Floats3 now = all(grains.position[other]) - own;
                const Floats3 later = all(search.ahead[other]) - own_ahead;
                const Floats reach = own_reach + all((1 + search.margin) * grains.radius[other]);
                const Floats squared = dot(now, now);
                const unsigned near = wanting & lane_bits(hn::And(squared <= farthest,
                                                                  lesser(squared, dot(later, later)) < reach * reach));
                hits[count] = (other - start) << 16U | near;
                count += near != 0 ? 1 : 0;
            }
            for (std::size_t hit = 0; hit < count; ++hit) {
                const auto other = static_cast<std::int32_t>(start + (hits[hit] >> 16U));
                for (unsigned near = hits[hit] & wanting; near != 0; near &= near - 1) {
                    const auto lane = static_cast<unsigned>(std::countr_zero(near));
                    GrainList& list = lists[lane];
                    const bool is_new = !list.has(other) && std::cmp_not_equal(other, batch.begin + lane);
                    if (list.count == GrainList::most) {
                        wanting &= ~(1U << lane);
                    } else {
                        list.added[list.count] = other;
                        list.count += is_new ? 1 : 0;
                    }
                }
            }
        }
    });
}

void find_grain_contacts(const ContactSearch& search, Chunk chunk, ChunkContacts& contacts) {
    const Grains& grains = search.grains;
    thread_local std::vector<GrainList> kept_lists(grains_per_chunk);
    GrainList* const lists = kept_lists.data();
    for (std::size_t grain = chunk.begin; grain < chunk.end; ++grain) {
        keep_earlier_contacts(search, grain, lists[grain - chunk.begin]);
    }
    for (std::size_t begin = chunk.begin; begin < chunk.end;) {
        const NeighborGrid::Batch batch = search.grid.batch_from(begin, std::min(begin + lanes, chunk.end));
        add_new_contacts(search, batch, &lists[begin - chunk.begin]);
        begin = batch.end;
    }
    for (std::size_t group = 0; group < groups_per_chunk; ++group) {
        const std::size_t first = group * grains_per_group;
        const std::size_t count = std::min(chunk.size() - std::min(first, chunk.size()), grains_per_group);
        const std::size_t start = contacts.starts[group];
        std::uint32_t longest = 0;
        for (std::size_t lane = 0; lane < count; ++lane) {
            longest = std::max(longest, lists[first + lane].count);
        }
        contacts.blocks.resize(std::max(contacts.blocks.size(), start + longest));
        for (ContactBlock& block : std::span(contacts.blocks).subspan(start, longest)) {
            for (std::size_t lane = 0; lane < grains_per_group; lane += lanes) {
                hn::StoreU(hn::Set(IntTag(), static_cast<std::int32_t>(spare_place(grains.size()))), IntTag(),
                           &block.other[lane]);
                for (float* const values :
                     {block.anchor[0].data(), block.anchor[1].data(), block.anchor[2].data(), block.rest.data()}) {
                    store(all(0), values + lane);
                }
            }
        }
        for (std::size_t lane = 0; lane < count; ++lane) {
            const GrainList& list = lists[first + lane];
            ContactBlock* block = contacts.blocks.data() + start;
            for (std::uint32_t slot = 0; slot < list.kept; ++slot, ++block) {
                block->other[lane] = list.others[slot];
                block->anchor[0][lane] = list.states[slot][0];
                block->anchor[1][lane] = list.states[slot][1];
                block->anchor[2][lane] = list.states[slot][2];
                block->rest[lane] = list.states[slot][3];
            }
            // With a rest distance of 0, a new contact takes the distance at which it is first seen.
            for (std::uint32_t slot = list.kept; slot < list.count; ++slot, ++block) {
                block->other[lane] = list.added[slot];
            }
        }
        contacts.starts[group + 1] = static_cast<std::uint32_t>(start + longest);
    }
    contacts.blocks.resize(contacts.starts.back());
    contacts.active.assign(contacts.blocks.size(), (1U << grains_per_group) - 1);
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(find_grain_contacts);

void find_grain_contacts(const ContactSearch& search, Chunk grains, ChunkContacts& contacts) {
    HWY_DYNAMIC_DISPATCH(find_grain_contacts)(search, grains, contacts);
}

}  // namespace mote
#endif
