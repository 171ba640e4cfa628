// Antialiasing of small sprites.
// A sprite under two pixels in radius would flicker as it crossed pixel centres, and under one it could miss them all.
// So it is widened to at least one, and dimmed until the weights at the very pixels that it covers add up to its
// true total, π radius² / 3. From two pixels up they do so by themselves, to within 2%.
#include "render/sprites/projection.h"

#include "base/assert.h"
#include "math/math.h"
#include "render/particle_colors.h"
#include "render/sprites/shading_axes.h"
#include "render/volumes/froxel_grid.h"

#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

constexpr float small_radius = 2;

/// The sum of a sprite's weights over the 4 by 4 pixels around it.
HWY_INLINE Floats summed_weights(Floats x, Floats y, Floats inverse_radius_squared) {
    const Floats left = hn::Floor(x - all(0.5F)) - all(0.5F) - x;
    const Floats top = hn::Floor(y - all(0.5F)) - all(0.5F) - y;
    Floats sum = all(0);
    for (int row = 0; row < 4; ++row) {
        const Floats dy = top + all(static_cast<float>(row));
        for (int column = 0; column < 4; ++column) {
            const Floats dx = left + all(static_cast<float>(column));
            const Floats falloff = greater(all(1) - (dx * dx + dy * dy) * inverse_radius_squared, all(0));
            sum = sum + falloff * falloff;
        }
    }
    return sum;
}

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

/// Writes a round sprite for each point. An invisible sprite gets a radius of 0.
void make_round(const View& view, const Receivers& points, const Column3& color, const Column<float>& opacity,
                bool hides, Sprite* sprites) {
    constexpr float brightest = 1e30F;
    constexpr float widest = 1e9F;
    const Affines view_from_world = all(view.view_from_world);
    const Floats half_width = all(view.half_size().x);
    const Floats half_height = all(view.half_size().y);
    for (std::size_t index = 0; index < opacity.size(); index += lanes) {
        const Floats3 seen = map_point(view_from_world, load(points.position, index));
        const Floats scale = view.is_orthographic ? all(view.focal_length) : all(view.focal_length) / seen.z;
        const Floats x = all(view.center.x) + scale * seen.x;
        const Floats y = all(view.center.y) + scale * seen.y;
        const Floats size = load(points.radius.data() + index);
        const Floats true_squared = (scale * size) * (scale * size);
        const Mask is_small = true_squared < all(small_radius * small_radius);
        const Floats widened = all(1) + all(1 - 1 / (small_radius * small_radius)) * true_squared;
        const Floats squared = hn::IfThenElse(is_small, widened, true_squared);
        const Floats radius = hn::Sqrt(squared);

        Floats alpha = load(opacity.data() + index);
        Mask shows = hn::And(all(0) < alpha, all(0) < size);
        // A particle fades as the camera enters it, rather than fill the picture and vanish.
        alpha = lesser(alpha, all(1)) * lesser(seen.z / size, all(1));
        if (!hn::AllFalse(FloatTag(), is_small)) {
            const Floats dimming = all(pi / 3) * true_squared / summed_weights(x, y, all(1) / squared);
            alpha = hn::IfThenElse(is_small, lesser(alpha * dimming, all(1)), alpha);
        }
        const Floats3 paint = alpha * load(color, index);
        // Each test fails for a NaN, so no such particle is drawn.
        shows = hn::And(shows, hn::And(hn::Abs(x - half_width) < half_width + radius,
                                       hn::Abs(y - half_height) < half_height + radius));
        shows = hn::And(shows, hn::And(hn::Abs(paint.x) + hn::Abs(paint.y) + hn::Abs(paint.z) < all(brightest),
                                       radius < all(widest)));

        std::array<std::array<float, lanes>, 8> rows;
        const std::array<Floats, 8> values{
            x, y, hn::IfThenElseZero(shows, radius), seen.z, paint.x, paint.y, paint.z, hides ? alpha : all(0)};
        for (std::size_t row = 0; row < rows.size(); ++row) {
            store(values[row], rows[row].data());
        }
        for (std::size_t lane = 0; lane < std::min(lanes, opacity.size() - index); ++lane) {
            sprites[index + lane] = {{rows[0][lane], rows[1][lane]},
                                     rows[2][lane],
                                     rows[3][lane],
                                     {{rows[4][lane], rows[5][lane], rows[6][lane]}, rows[7][lane]}};
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(find_keys);
HWY_EXPORT(make_round);

namespace {

constexpr std::size_t particles_per_chunk = 4096;
/// The key of a sprite that does not show, which sorts last.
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

/// Some of one layer's particles, gathered and lit.
class Gathering {
public:
    Gathering(const SpriteScene& scene, const SpriteLayer& layer, const View& view,
              std::span<const std::uint32_t> chosen)
        : scene_(scene),
          layer_(layer),
          look_(*layer.source->look),
          view_(view),
          chosen_(chosen),
          points_{Column3(chosen.size()), Column<float>(chosen.size())},
          color_(chosen.size()),
          alpha_(chosen.size()) {
        const Particles& particles = layer.particles();
        for (std::size_t slot = 0; slot < chosen.size(); ++slot) {
            points_.position.set(slot, particles.position[chosen[slot]]);
            points_.radius[slot] = look_.size * particles.radius[chosen[slot]];
            alpha_[slot] = opacity() * particles.alpha[chosen[slot]];
        }
        paint();
        if (layer.point) {
            const float radius = layer.point->radius;
            for (std::size_t slot = 0; slot < chosen.size(); ++slot) {
                points_.radius[slot] = radius / view.scale_at(view.view_from_world.point(points_.position[slot]).z);
            }
        }
    }

    /// `strokes` may be null if the layer needs none.
    void make(Sprite* sprites, Stroke* strokes) const {
        HWY_DYNAMIC_DISPATCH(make_round)(view_, points_, color_, alpha_,
                                         look_.blend == Blend::over || scene_.pass.is_measuring(), sprites);
        if (strokes != nullptr) {
            shape(sprites, strokes);
        }
        for (std::size_t slot = 0; scene_.froxels != nullptr && slot < chosen_.size(); ++slot) {
            Sprite& sprite = sprites[slot];
            const float reach =
                strokes != nullptr ? std::max(strokes[slot].extent.x, strokes[slot].extent.y) : sprite.radius;
            if (sprite.radius > 0 && reach <= widest_with_one_froxel) {
                sprite.paint = scene_.froxels->dimmed(sprite.paint, sprite.center, sprite.depth);
                if (strokes != nullptr) {
                    strokes[slot].tail_paint =
                        scene_.froxels->dimmed(strokes[slot].tail_paint, sprite.center, sprite.depth);
                }
            }
        }
    }

private:
    float opacity() const { return look_.opacity * scene_.pass.extinction_of(look_.scattering); }

    Vec3 lit(std::size_t slot, Vec3 color) const {
        color = points_.light.empty() ? color : color * (points_.light[slot] + Vec3::all(look_.emission));
        color = points_.specular.empty() ? color : color + points_.specular[slot];
        if (!scene_.lighting.has_haze()) {
            return color;
        }
        const Haze haze = scene_.lighting.haze_at(points_.position[slot]);
        return look_.blend == Blend::over ? haze.over(color) : haze.clear * color;
    }

    /// Sets what physical shading needs to know of the particles. `color_` holds their albedo.
    void describe_receivers() {
        constexpr std::size_t few_particles = 200'000;
        const Particles& particles = layer_.particles();
        points_.albedo = color_;
        points_.normal = shading_axes(scene_.frame, layer_, chosen_);
        points_.shadow_rays = particles.size() < few_particles ? 4 : 1;
        for (const std::uint32_t index : chosen_) {
            points_.seeds.push_back(particles.id[index]);
        }
    }

    void paint() {
        const Particles& particles = layer_.particles();
        const Pass& pass = scene_.pass;
        if (pass.is_measuring()) {
            const Aov aov(scene_.frame, pass, layer_.source->name);
            for (std::size_t slot = 0; slot < chosen_.size(); ++slot) {
                color_.set(slot, aov(points_.position[slot], particles.velocity[chosen_[slot]]));
            }
        } else if (!pass.shows_light_of(layer_.source->name)) {
            color_.fill(look_.blend == Blend::over ? pass.flat_color(layer_.source->name) : Vec3{});
        } else {
            const ParticleColors colors(look_, *layer_.source->particles);
            for (std::size_t slot = 0; slot < chosen_.size(); ++slot) {
                color_.set(slot,
                           layer_.segments != nullptr ? particles.color[chosen_[slot]] : colors.albedo(chosen_[slot]));
            }
            if (look_.is_lit() && scene_.lighting.is_lit()) {
                if (scene_.lighting.physical() != nullptr) {
                    describe_receivers();
                }
                scene_.lighting.light_cloud(look_.scattering, look_.shading, points_);
            }
            for (std::size_t slot = 0; slot < chosen_.size(); ++slot) {
                const std::size_t index = chosen_[slot];
                const Vec3 color = lit(slot, color_[slot]);
                color_.set(slot, colors.emits() && layer_.segments == nullptr ? color + colors.emission(index) : color);
            }
        }
    }

    void shape(Sprite* sprites, Stroke* strokes) const {
        const StrokeMaker maker(scene_.frame, scene_.pass, layer_);
        const bool is_needed = StrokeMaker::is_needed(scene_.frame, layer_);
        const bool shows_light = scene_.pass.shows_light_of(layer_.source->name);
        for (std::size_t slot = 0; slot < chosen_.size(); ++slot) {
            const std::size_t index = chosen_[slot];
            const Rgba head{color_[slot], alpha_[slot]};
            Rgba tail = head;
            if (const PathPieces* segments = layer_.segments) {
                tail = {shows_light ? lit(slot, segments->tail_color[index]) : head.color,
                        opacity() * segments->tail_alpha[index]};
            }
            strokes[slot] = Stroke::round(sprites[slot]);
            if (is_needed && maker.make({index, points_.radius[slot], head, tail}, sprites[slot], strokes[slot]) ==
                                 StrokeMaker::Result::hidden) {
                sprites[slot].radius = 0;
            }
        }
    }

    const SpriteScene& scene_;
    const SpriteLayer& layer_;
    const Look& look_;
    const View& view_;
    std::span<const std::uint32_t> chosen_;
    Receivers points_;
    Column3 color_;
    Column<float> alpha_;
};

}  // namespace

std::vector<std::uint32_t> Projector::batch_ends(std::size_t batch_size) const {
    constexpr std::size_t samples_per_batch = 500;
    const std::size_t stride = std::max<std::size_t>(batch_size / samples_per_batch, 1);
    std::vector<std::uint32_t> samples;
    for (std::size_t index = 0; index < keys_.size() && keys_.size() > batch_size; index += stride) {
        if (keys_[index] != hidden_key) {
            samples.push_back(keys_[index]);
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

/// Builds the sorted sprites of the particles whose keys are in [begin, end).
void Projector::make_batch(const SpriteScene& scene, std::uint32_t begin, std::uint32_t end, bool has_strokes) {
    std::vector<std::vector<std::uint32_t>> chosen(runs_.size());
    parallel_for(runs_.size(), [&](std::size_t number) {
        const Run& run = runs_[number];
        std::array<std::uint32_t, particles_per_chunk> found;
        MOTE_ASSERT(run.chunk.size() <= found.size());
        std::size_t count = 0;
        for (std::size_t slot = 0; slot < run.chunk.size(); ++slot) {
            found[count] = static_cast<std::uint32_t>(run.chunk.begin + slot);
            count += keys_[run.first_key + slot] - begin < end - begin ? 1 : 0;
        }
        chosen[number].assign(found.begin(), found.begin() + count);
    });
    std::vector<std::size_t> starts{0};
    for (const std::vector<std::uint32_t>& some : chosen) {
        starts.push_back(starts.back() + some.size());
    }
    reserve_anew(starts.back(), unsorted_, sorted_, order_, spare_);
    reserve_anew(has_strokes ? starts.back() : 0, unsorted_strokes_, sorted_strokes_);
    unsorted_.resize(starts.back());
    unsorted_strokes_.resize(has_strokes ? starts.back() : 0);
    order_.resize(starts.back());
    const View view(scene.frame.camera, scene.frame.size);
    parallel_for(runs_.size(), [&](std::size_t number) {
        const Run& run = runs_[number];
        auto position = static_cast<std::uint32_t>(starts[number]);
        Gathering(scene, *run.layer, view, chosen[number])
            .make(unsorted_.data() + position, has_strokes ? unsorted_strokes_.data() + position : nullptr);
        for (const std::uint32_t index : chosen[number]) {
            order_[position] = {
                unsorted_[position].radius > 0 ? keys_[run.first_key + index - run.chunk.begin] : hidden_key, position};
            ++position;
        }
    });
    stable_radix_sort(order_, spare_);
    sorted_.resize(std::ranges::lower_bound(order_, hidden_key, {}, &SortItem::key) - order_.begin());
    sorted_strokes_.resize(has_strokes ? sorted_.size() : 0);
    parallel_items(sorted_.size(), [&](std::size_t index) { sorted_[index] = unsorted_[order_[index].index]; });
    parallel_items(sorted_strokes_.size(),
                   [&](std::size_t index) { sorted_strokes_[index] = unsorted_strokes_[order_[index].index]; });
}

void Projector::project(const SpriteScene& scene, FunctionRef<void(const SpriteBatch&)> draw) {
    runs_.clear();
    std::size_t keys = 0;
    bool has_strokes = false;
    for (const SpriteLayer& layer : scene.layers) {
        const std::size_t count = layer.particles().size();
        for (std::size_t first = 0; first < count; first += particles_per_chunk) {
            runs_.push_back({&layer, {0, first, std::min(first + particles_per_chunk, count)}, keys + first});
        }
        keys += chunk_count(count, widest_lanes) * widest_lanes;
        has_strokes = has_strokes || StrokeMaker::is_needed(scene.frame, layer);
    }
    keys_.resize(keys);
    const View view(scene.frame.camera, scene.frame.size);
    parallel_for(runs_.size(), [&](std::size_t number) {
        const Run& run = runs_[number];
        HWY_DYNAMIC_DISPATCH(find_keys)(view, run.layer->particles().position, run.chunk, &keys_[run.first_key]);
    });
    std::uint32_t begin = 0;
    bool is_first = true;
    for (const std::uint32_t end : batch_ends(has_strokes ? batch_size_ / 2 : batch_size_)) {
        make_batch(scene, std::exchange(begin, end), end, has_strokes);
        draw({sorted_, sorted_strokes_, view, scene.frame.flipbooks.get(), scene.froxels,
              std::exchange(is_first, false)});
    }
}

}  // namespace mote
#endif
