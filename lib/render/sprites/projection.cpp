// The particles are dealt into batches, each a range of depths, in one pass. A batch then sorts its own, and each
// sprite is written straight to its place in that order. So the time is linear in the number of particles.
#include "render/sprites/projection.h"

#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Writes depth sort keys, lower for farther points. The bits of positive floats rise with their value; any other depth
/// gets the highest key.
void find_keys(const View& view, const Column3& position, Chunk chunk, std::uint32_t* keys) {
    const Affines view_from_world = all(view.view_from_world);
    for (std::size_t index = chunk.begin; index < chunk.end; index += lanes) {
        const Floats depth = map_point(view_from_world, load(position, index)).z;
        hn::StoreU(hn::Not(hn::BitCast(BitsTag(), hn::IfThenElseZero(all(0) < depth, depth))), BitsTag(),
                   keys + index - chunk.begin);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(find_keys);

namespace {

constexpr std::size_t sprites_per_chunk = 4096;
/// The key of a particle that is not ahead of the camera.
constexpr std::uint32_t hidden_key = 0xffffffffU;

/// Reserves capacity, and may discard the contents. Growing as vectors do would double their memory.
template <class... Items>
void reserve_anew(std::size_t count, std::vector<Items>&... lists) {
    const auto renew = [count](auto& list) {
        if (count > list.capacity()) {
            list.clear();
            list.shrink_to_fit();
            list.reserve(count + count / 8);
        }
    };
    (renew(lists), ...);
}

/// Copies `count` items at a time to each of the places.
template <class Item>
void scatter(const std::vector<Item>& items, std::size_t count, std::span<const std::uint32_t> places,
             std::vector<Item>& all) {
    constexpr std::size_t look_ahead = 16;
    for (std::size_t index = 0; index < places.size(); ++index) {
        __builtin_prefetch(&all[places[std::min(index + look_ahead, places.size() - 1)]], 1);
        if (count == 1) {
            all[places[index]] = items[index];
        } else {
            std::copy_n(&items[count * index], count, &all[places[index]]);
        }
    }
}

/// The number of the `ends` that are at or below `key`, by a binary search without branches.
std::size_t batch_of(std::span<const std::uint32_t> ends, std::uint32_t key) {
    const std::uint32_t* first = ends.data();
    for (std::size_t count = ends.size(); count > 1; count -= count / 2) {
        first += first[count / 2 - 1] <= key ? count / 2 : 0;
    }
    return first - ends.data() + (*first <= key ? 1 : 0);
}

/// For each batch, the keys and indices of those particles of the chunk that belong to it.
std::vector<std::vector<SortItem>> deal(const View& view, const Column3& positions, Chunk chunk,
                                        std::span<const std::uint32_t> ends) {
    Column<std::uint32_t> keys(chunk.size());
    HWY_DYNAMIC_DISPATCH(find_keys)(view, positions, chunk, keys.data());
    std::vector<std::uint32_t> batches(chunk.size());
    std::vector<std::size_t> counts(ends.size() + 1);
    for (std::size_t slot = 0; slot < chunk.size(); ++slot) {
        ++counts[batches[slot] = batch_of(ends, keys[slot])];
    }
    std::vector<std::vector<SortItem>> dealt(counts.size());
    std::vector<SortItem*> next(counts.size());
    for (std::size_t batch = 0; batch < dealt.size(); ++batch) {
        dealt[batch].resize(counts[batch]);
        next[batch] = dealt[batch].data();
    }
    for (std::size_t slot = 0; slot < chunk.size(); ++slot) {
        *next[batches[slot]]++ = {keys[slot], static_cast<std::uint32_t>(chunk.begin + slot)};
    }
    dealt.pop_back();
    return dealt;
}

}  // namespace

std::vector<std::uint32_t> Projector::batch_ends(const SpriteScene& scene, bool has_strokes) const {
    constexpr std::size_t samples_per_batch = 500;
    constexpr std::size_t usual_size = 1'050'000;
    std::size_t total = 0;
    for (const SpriteLayer& layer : scene.layers) {
        total += layer.copies() * layer.particles().size();
    }
    // Each batch reads and writes the whole picture, so a very large frame takes larger ones.
    const std::size_t size =
        batch_size_.value_or(std::clamp(total / 32, usual_size, 4 * usual_size)) / (has_strokes ? 2 : 1);
    const std::size_t stride = std::max<std::size_t>(size / samples_per_batch, 1);
    const Affine view_from_world = scene.frame.camera.view_from_world();
    std::vector<std::uint32_t> samples;
    for (const SpriteLayer& layer : total > size ? scene.layers : scene.layers.first(0)) {
        for (std::size_t sprite = 0; sprite < layer.copies() * layer.particles().size(); sprite += stride) {
            if (const float depth = view_from_world.point(layer.particles().position[sprite / layer.copies()]).z;
                depth > 0) {
                samples.push_back(~std::bit_cast<std::uint32_t>(depth));
            }
        }
    }
    std::ranges::sort(samples);
    const std::size_t batches = chunk_count(samples.size(), samples_per_batch);
    std::vector<std::uint32_t> ends;
    for (std::size_t batch = 1; batch < batches; ++batch) {
        ends.push_back(samples[batch * samples.size() / batches]);
    }
    ends.push_back(hidden_key);
    return ends;
}

void Projector::make_batch(const SpriteScene& scene, std::span<const std::size_t> starts, bool has_strokes) {
    reserve_anew(order_.size(), spare_, chosen_, places_);
    chosen_.resize(order_.size());
    places_.resize(order_.size());
    parallel_items(order_.size(), [&](std::size_t item) { chosen_[item] = std::exchange(order_[item].index, item); });
    stable_radix_sort(order_, spare_);
    std::size_t count = order_.size();
    if (std::ranges::all_of(scene.layers, [](const SpriteLayer& layer) { return layer.copies() == 1; })) {
        parallel_items(order_.size(), [&](std::size_t rank) { places_[order_[rank].index] = rank; });
    } else {
        count = 0;
        for (const SortItem item : order_) {
            const SpriteLayer& layer = scene.layers[std::ranges::upper_bound(starts, item.index) - starts.begin() - 1];
            places_[item.index] = std::exchange(count, count + layer.copies());
        }
        if (count > std::numeric_limits<std::uint32_t>::max()) {
            throw InputError(R"({} sprites lie at one depth, and the most is 4 billion; lower "multiply")", count);
        }
    }
    reserve_anew(count, sprites_);
    reserve_anew(has_strokes ? count : 0, strokes_);
    sprites_.resize(count);
    strokes_.resize(has_strokes ? count : 0);
    for (std::size_t number = 0; number < scene.layers.size(); ++number) {
        const SpriteLayer& layer = scene.layers[number];
        const std::size_t copies = layer.copies();
        parallel_chunks(starts[number + 1] - starts[number], chunk_count(sprites_per_chunk, copies), [&](Chunk chunk) {
            std::vector<Sprite> sprites(copies * chunk.size());
            std::vector<Stroke> strokes(has_strokes ? sprites.size() : 0);
            const std::span places = std::span(places_).subspan(starts[number] + chunk.begin, chunk.size());
            make_sprites(scene, layer, std::span(chosen_).subspan(starts[number] + chunk.begin, chunk.size()),
                         sprites.data(), has_strokes ? strokes.data() : nullptr);
            scatter(sprites, copies, places, sprites_);
            scatter(strokes, copies, has_strokes ? places : places.first(0), strokes_);
        });
    }
}

void Projector::project(const SpriteScene& scene, FunctionRef<void(const SpriteBatch&)> draw) {
    constexpr std::size_t particles_per_deal = 65'536;
    const View view(scene.frame.camera, scene.frame.size);
    const bool has_strokes = std::ranges::any_of(
        scene.layers, [&](const SpriteLayer& layer) { return StrokeMaker::is_needed(scene.frame, layer); });
    const std::vector<std::uint32_t> ends = batch_ends(scene, has_strokes);
    // By layer, chunk and batch.
    std::vector<std::vector<std::vector<std::vector<SortItem>>>> dealt;
    for (const SpriteLayer& layer : scene.layers) {
        const Column3& positions = layer.particles().position;
        auto& chunks = dealt.emplace_back(chunk_count(positions.size(), particles_per_deal));
        parallel_chunks(positions.size(), particles_per_deal,
                        [&](Chunk chunk) { chunks[chunk.index] = deal(view, positions, chunk, ends); });
    }
    for (std::size_t batch = 0; batch < ends.size(); ++batch) {
        std::vector<std::size_t> starts{0};
        std::vector<std::pair<std::vector<SortItem>*, std::size_t>> pieces;
        for (auto& chunks : dealt) {
            starts.push_back(starts.back());
            for (std::vector<std::vector<SortItem>>& batches : chunks) {
                pieces.emplace_back(&batches[batch],
                                    std::exchange(starts.back(), starts.back() + batches[batch].size()));
            }
        }
        reserve_anew(starts.back(), order_);
        order_.resize(starts.back());
        parallel_for(pieces.size(), [&](std::size_t piece) {
            std::ranges::copy(std::exchange(*pieces[piece].first, {}), order_.data() + pieces[piece].second);
        });
        make_batch(scene, starts, has_strokes);
        draw({sprites_, strokes_, view, scene.frame.flipbooks.get(), scene.froxels, batch == 0});
    }
}

}  // namespace mote
#endif
