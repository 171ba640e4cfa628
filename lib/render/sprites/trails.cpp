#include "render/sprites/trails.h"

#include "math/radix_sort.h"
#include "os/parallel.h"
#include "render/particle_colors.h"

namespace mote {
namespace {

/// A particle `back` seconds ago.
struct Moment {
    float back = 0;
    Vec3 position;
    Vec3 velocity;
    Rgba color;
    float radius = 0;
};

/// One frame, in which particles can be found by their ids.
class Snapshot {
public:
    Snapshot(const Look& look, const Particles& all, float back)
        : particles(all), colors_(look, all), back_(back), by_id_(all.size()) {
        parallel_items(all.size(),
                       [&](std::size_t index) { by_id_[index] = {all.id[index], static_cast<std::uint32_t>(index)}; });
        std::vector<SortItem> spare;
        stable_radix_sort(by_id_, spare);
    }

    Moment at(std::size_t index) const {
        return {back_,
                particles.position[index],
                particles.velocity[index],
                {colors_[index], particles.alpha[index]},
                particles.radius[index]};
    }

    std::optional<Moment> find(std::uint32_t id) const {
        const auto found = std::ranges::lower_bound(by_id_, id, {}, &SortItem::key);
        return found != by_id_.end() && found->key == id ? std::optional(at(found->index)) : std::nullopt;
    }

    const Particles& particles;

private:
    ParticleColors colors_;
    float back_;
    std::vector<SortItem> by_id_;
};

/// Extrapolates `seconds` further into the past, at constant velocity.
Moment coasted(Moment from, float seconds) {
    from.back += seconds;
    from.position -= seconds * from.velocity;
    return from;
}

/// Cubic Hermite interpolation. The tangents are limited by the chord's length, so that a bounce makes no loop.
Moment between(const Moment& newer, const Moment& older, float fraction) {
    const Vec3 chord = older.position - newer.position;
    const auto bulge = [&](Vec3 velocity) {
        const Vec3 tangent = (newer.back - older.back) * velocity;
        return std::min(1.5F * length(chord) / (length(tangent) + 1e-30F), 1.F) * tangent - chord;
    };
    const Vec3 curve =
        fraction * (1 - fraction) * ((1 - fraction) * bulge(newer.velocity) - fraction * bulge(older.velocity));
    return {mix(newer.back, older.back, fraction), mix(newer.position, older.position, fraction) + curve,
            mix(newer.velocity, older.velocity, fraction), mix(newer.color, older.color, fraction),
            mix(newer.radius, older.radius, fraction)};
}

using Piece = std::pair<Moment, Moment>;

Moment faded(Moment moment, float reach) {
    const float left = std::max(1 - moment.back / reach, 0.F);
    moment.color.alpha *= left;
    moment.radius *= 0.4F + 0.6F * left;
    moment.velocity = {};
    return moment;
}

/// Appends the trail between two moments, in more segments where it bends or is long enough to thin.
void add_trail(const Moment& newer, const Moment& older, float reach, std::vector<Piece>& pieces) {
    constexpr float max_pieces = 6;
    if (!(older.back > newer.back) || older.position == newer.position) {
        return;
    }
    const float end = std::min((reach - newer.back) / (older.back - newer.back), 1.F);
    const float bend = length(normalized(newer.velocity) - normalized(older.velocity));
    const float wanted = std::max(8 * bend, max_pieces * (older.back - newer.back) / reach);
    const float count = wanted < max_pieces ? std::floor(wanted) + 1 : max_pieces;
    Moment head = faded(newer, reach);
    for (int piece = 1; piece <= static_cast<int>(count); ++piece) {
        const Moment tail = faded(between(newer, older, end * static_cast<float>(piece) / count), reach);
        pieces.emplace_back(std::exchange(head, tail), tail);
    }
}

Piece streak_of(const Snapshot& now, std::size_t index, const Snapshot* before, float reach) {
    const Moment head = now.at(index);
    if (const std::optional<Moment> found = before != nullptr ? before->find(now.particles.id[index]) : std::nullopt) {
        return {head, between(head, *found, std::min(reach / found->back, 1.F))};
    }
    return {head, coasted(head, std::min(reach, now.particles.age[index]))};
}

void append(std::span<const Piece> pieces, PathPieces& segments) {
    std::size_t index = segments.heads.size();
    segments.heads.resize(index + pieces.size());
    segments.tail_position.resize(segments.heads.size());
    segments.tail_color.resize(segments.heads.size());
    segments.tail_alpha.resize(segments.heads.size());
    for (const auto& [head, tail] : pieces) {
        segments.heads.position.set(index, head.position);
        segments.heads.velocity.set(index, head.velocity);
        segments.heads.color.set(index, head.color.color);
        segments.heads.alpha[index] = head.color.alpha;
        segments.heads.radius[index] = head.radius;
        segments.tail_position.set(index, tail.position);
        segments.tail_color.set(index, tail.color.color);
        segments.tail_alpha[index++] = tail.color.alpha;
    }
}

}  // namespace

PathPieces segments_of(const ParticleLayer& layer, PathStyle style, float frame_duration) {
    constexpr std::size_t particles_per_chunk = 2048;
    const float reach = layer.look->reach_back(frame_duration);
    const auto wanted = static_cast<std::size_t>(layer.look->frames_back(frame_duration));
    const std::size_t known = std::min(wanted, layer.earlier.size());
    const auto snapshot = [&](std::size_t back) {
        return back > known
                   ? nullptr
                   : std::make_unique<Snapshot>(*layer.look, back == 0 ? *layer.particles : *layer.earlier[back - 1],
                                                static_cast<float>(back) * frame_duration);
    };
    const bool is_streak = style == PathStyle::streak;
    PathPieces segments;
    std::unique_ptr<Snapshot> newer = snapshot(0);
    for (std::size_t back = 1; newer && back <= (is_streak ? 1 : wanted); ++back) {
        std::unique_ptr<Snapshot> older = snapshot(is_streak ? wanted : back);
        const Particles& particles = newer->particles;
        std::vector<std::vector<Piece>> pieces(chunk_count(particles.size(), particles_per_chunk));
        parallel_chunks(particles.size(), particles_per_chunk, [&](Chunk chunk) {
            for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
                if (is_streak) {
                    pieces[chunk.index].push_back(streak_of(*newer, index, older.get(), reach));
                    continue;
                }
                const Moment head = newer->at(index);
                const Moment guess =
                    coasted(head, std::min(older ? frame_duration : reach - head.back, particles.age[index]));
                add_trail(head, older ? older->find(particles.id[index]).value_or(guess) : guess, reach,
                          pieces[chunk.index]);
            }
        });
        for (const std::vector<Piece>& some : pieces) {
            append(some, segments);
        }
        newer = std::move(older);
    }
    return segments;
}

}  // namespace mote
