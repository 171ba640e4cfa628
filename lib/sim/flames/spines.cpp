#include "sim/flames/spines.h"

#include <numeric>

#include "math/math.h"
#include "math/spline.h"
#include "sim/traces.h"
#include "simd/noise.h"

namespace mote {
namespace {

constexpr int points_per_life = 10;

/// The distance that fire travels to each flame from the one nearest `start`, by Dijkstra's algorithm. A jump beyond a
/// flame's nearest neighbours costs extra, so the fire keeps to a surface and goes round gaps.
std::vector<float> distances_from(std::span<const Vec3> positions, Vec3 start) {
    constexpr std::size_t neighbours = 12;
    constexpr float slowness_across_gaps = 10;
    const auto distance = [&](std::size_t a, Vec3 b) { return length(positions[a] - b); };
    std::vector<float> reaches(positions.size());
    parallel_for(positions.size(), [&](std::size_t flame) {
        std::vector<float> gaps(positions.size());
        std::ranges::transform(positions, gaps.begin(), [&](Vec3 position) { return distance(flame, position); });
        const auto last = gaps.begin() + std::min(neighbours, gaps.size() - 1);
        std::ranges::nth_element(gaps, last);
        reaches[flame] = *last;
    });
    std::vector<float> distances(positions.size(), std::numeric_limits<float>::infinity());
    std::vector<std::size_t> waiting(positions.size());
    std::iota(waiting.begin(), waiting.end(), 0);
    distances[std::ranges::min(waiting, {}, [&](std::size_t flame) { return distance(flame, start); })] = 0;
    while (!waiting.empty()) {
        const auto next = std::ranges::min_element(waiting, {}, [&](std::size_t flame) { return distances[flame]; });
        const std::size_t lit = std::exchange(*next, waiting.back());
        waiting.pop_back();
        for (const std::size_t flame : waiting) {
            const float gap = distance(flame, positions[lit]);
            distances[flame] =
                std::min(distances[flame],
                         distances[lit] + gap +
                             slowness_across_gaps * std::max(gap - std::max(reaches[lit], reaches[flame]), 0.F));
        }
    }
    return distances;
}

}  // namespace

Spines::Spines(const FlameSettings& settings, const EmitterContext& context, std::size_t samples)
    : settings_(settings),
      context_(context),
      samples_(samples),
      interval_(double{settings.life} / points_per_life),
      flames_(settings.object ? settings.count : settings.points.size()) {
    if (const std::optional<Name>& name = settings.object) {
        surface_ = context.sim_context.world().objects.at(name->text).whole_mesh(*name);
        sites_ = scatter_sites(surface_, flames_.size(), false, context.key.child("sites"), *name);
    }
    points_.add_carry();
    context.dynamics.add_attributes(points_);
}

void Spines::set_clock(const Step& step) {
    step_ = step;
    ring_ = static_cast<std::size_t>((settings_.life + settings_.breaks.life + 2 / step.rate) / interval_) + 6;
}

void Spines::serialize(Archive& archive, const Step& step) {
    set_clock(step);
    const std::size_t count = flames_.size();
    archive(flames_, points_, origin_, last_tick_);
    const auto is_past = [&](double time) { return time >= origin_ && time <= step.end(); };
    Archive::require(flames_.size() == count && points_.size() == count * ring_ && origin_ > -largest_value &&
                     is_past(origin_) &&
                     std::abs(origin_ + static_cast<double>(last_tick_) * interval_ - step.end()) <= 2 * interval_);
    for (const Flame& flame : flames_) {
        Archive::require(flame.top >= origin_ && std::isfinite(flame.lit) &&
                         std::ranges::all_of(flame.pieces, [&](const FlamePiece& piece) {
                             return is_past(piece.top) && is_past(piece.bottom) && piece.cut > 0 && piece.cut <= 1;
                         }));
    }
}

void Spines::begin(const Step& step) {
    set_clock(step);
    origin_ = step.end();
    context_.ids.allocate(0, flames_.size() * ring_);
    points_.resize(flames_.size() * ring_);
    std::iota(points_.id.begin(), points_.id.end(), 0);
    std::vector<Vec3> positions = settings_.points;
    positions.resize(flames_.size());
    std::ranges::transform(sites_, positions.begin(),
                           [&](const ScatterSite& site) { return site.position_on(surface_); });
    const std::vector<float> distances =
        settings_.spread ? distances_from(positions, settings_.spread->from) : std::vector<float>{};
    find_feet(origin_);
    for (std::size_t number = 0; number < flames_.size(); ++number) {
        Flame& flame = flames_[number];
        flame.previous_foot = flame.foot;
        flame.lit =
            settings_.start.value_or(origin_) + (distances.empty() ? 0 : distances[number] / settings_.spread->speed);
        flame.top = std::max(flame.lit, origin_);
        flame.first_id = context_.ids.allocate(static_cast<double>(samples_), number * samples_);
    }
    release_points(last_tick_ = 0, step.next());
}

void Spines::find_feet(double time) {
    const World& world = context_.sim_context.world();
    if (settings_.object && world.objects.at(settings_.object->text).body.playback.is_animated()) {
        surface_ = world.objects.at(settings_.object->text).body.playback.pose_of_same_triangles(time, "a flame");
    }
    const Affine world_from_surface =
        settings_.object ? world.transform_of(settings_.object->text).world_from_model(time) : Affine{};
    for (std::size_t number = 0; number < flames_.size(); ++number) {
        Flame& flame = flames_[number];
        Random random(context_.key.child("length"), number);
        flame.length = settings_.length.draw(time, random);
        flame.previous_foot = flame.foot;
        if (settings_.object) {
            // Offset from the surface, so that flames start outside an object that is also a collider.
            flame.foot = world_from_surface.point(sites_[number].position_on(surface_, flame.length / 100));
        } else {
            const Vec3 point = settings_.points[number];
            flame.foot =
                settings_.parent
                    ? context_.sim_context.parent_transform(settings_.parent->text, point).at(time).point(point)
                    : point;
        }
    }
}

Vec3 Spines::rise(const Flame& flame, float age, double time) const {
    const float cooling = std::max(settings_.cooling, 1e-3F);
    const float speed = flame.length / settings_.life * cooling / (1 - exponential(-cooling));
    return speed * exponential(-cooling * age / settings_.life) * normalized(settings_.direction.at(time));
}

/// Releases one control point from each flame's foot at `tick`, which must lie within `step`.
void Spines::release_points(std::int64_t tick, const Step& step) {
    const auto wait = static_cast<float>(origin_ + static_cast<double>(tick) * interval_ - step.start());
    for (std::size_t number = 0; number < flames_.size(); ++number) {
        const std::size_t slot = slot_of(number, tick);
        points_.place_newborn(slot, mix(flames_[number].previous_foot, flames_[number].foot, wait / step.duration()),
                              {});
        points_.age[slot] = -wait;
        points_.life[slot] = largest_value;
        points_.radius[slot] = settings_.width.at(step.start()) * flames_[number].length / 2;
        if (points_.anchors != nullptr) {
            (*points_.anchors)[slot] = {};
        }
    }
}

void Spines::move_points(const Step& step) {
    const double time = step.start();
    const float length = settings_.length.mean.at(0);
    Column3 positions(points_.size());
    parallel_items(points_.size(), [&](std::size_t slot) {
        // The pattern rises more slowly than the gas, so a flame both sways and ripples.
        positions.set(slot, points_.position[slot] -
                                static_cast<float>(time) * length / settings_.life * Vec3{0.2F, 0.45F, 0.1F});
    });
    const Column3 noise = swirling_noise(positions, {length / 2, 2, 0.6F, context_.key.child("flicker")});
    const float flicker = settings_.flicker.at(time) / settings_.life;
    const Vec3 wind = settings_.wind.at(time);
    parallel_chunks(points_.size(), particles_per_chunk, [&](Chunk chunk) {
        const auto carry = [&](ForceAccumulator& accumulator, double fraction) {
            accumulator.use_carry();
            for (std::size_t slot = chunk.begin; slot < chunk.end && fraction == 0; ++slot) {
                const Flame& flame = flames_[slot / ring_];
                const float age = std::max(points_.age[slot] + step.duration() / 2, 0.F);
                const Vec3 own = rise(flame, age, time) + wind + flicker * flame.length * noise[slot];
                accumulator.carry.set(slot - chunk.begin, accumulator.carry[slot - chunk.begin] + own);
            }
        };
        context_.dynamics.move(points_, chunk, step, carry, nullptr);
    });
}

void Spines::break_off(std::size_t number, const Step& step) {
    constexpr int probes = 16;
    Flame& flame = flames_[number];
    // The dead stay for the step they die in, since a frame within that step may still show them.
    std::erase_if(flame.pieces, [&](const FlamePiece& piece) { return piece.broken + piece.life < step.start(); });
    Random random(context_.key.child("breaks"), static_cast<std::uint64_t>(step.number) << 20U | number);
    const auto [top, bottom] = standing(flame, step.end());
    if (random.uniform() >= 1 - exponential(-settings_.breaks.rate * step.duration()) || top >= bottom) {
        return;
    }
    const auto birth_at = [&, high = top, low = bottom](float fraction) { return mix(low, high, double{fraction}); };
    int probe = 1;
    while (probe < probes && length(position_of(number, birth_at(static_cast<float>(probe) / probes), 0) - flame.foot) <
                                 settings_.breaks.height * flame.length) {
        ++probe;
    }
    if (probe < probes) {
        const float cut = mix(static_cast<float>(probe) / probes, 1.F, random.uniform() / 3);
        const float lot = random.uniform();
        flame.top = birth_at(cut);
        flame.pieces.push_back({top, flame.top, step.end(), settings_.breaks.life * lot * lot * lot, cut,
                                static_cast<std::uint32_t>(context_.ids.allocate(static_cast<double>(samples_), 0))});
    }
}

void Spines::move(const Step& step) {
    step_ = step;
    find_feet(step.end());
    while (origin_ + static_cast<double>(last_tick_ + 1) * interval_ <= step.end()) {
        release_points(++last_tick_, step);
    }
    move_points(step);
}

void Spines::finish(const Step& step, EventLog* record) {
    for (std::size_t number = 0; number < flames_.size(); ++number) {
        break_off(number, step);
        const auto [top, bottom] = standing(flames_[number], step.end());
        for (std::int64_t tick = last_tick_;
             record != nullptr && origin_ + static_cast<double>(tick) * interval_ >= top; --tick) {
            const std::size_t slot = slot_of(number, tick);
            if (origin_ + static_cast<double>(tick) * interval_ <= bottom) {
                Trace& trace = record->paths.emplace_back(trace_of(points_, slot, step.end(), points_.position[slot]));
                trace = {trace.id,      Trace::unturned,        std::max(step.start(), step.end() - points_.age[slot]),
                         step.end(),    points_.previous[slot], trace.to,
                         trace.velocity};
            }
        }
    }
}

std::pair<double, double> Spines::standing(const Flame& flame, double time) const {
    double top = flame.top;
    // A break at the end of the last step has not happened yet for a frame within it.
    if (!flame.pieces.empty() && flame.pieces.back().broken > time) {
        top = flame.pieces.back().top;
    }
    return {std::max(top, time - settings_.life),
            std::min(time, flame.lit + settings_.duration.value_or(largest_value))};
}

Vec3 Spines::position_of(std::size_t flame, double birth, float behind) const {
    const double time = step_.end() - behind;
    const Flame& own = flames_[flame];
    const auto newest = std::min(last_tick_, static_cast<std::int64_t>(std::floor((time - origin_) / interval_)));
    const auto known = [&](std::int64_t tick) {
        const std::size_t slot = slot_of(flame, tick);
        return points_.position_before(slot, behind, std::min(points_.age[slot], step_.duration()));
    };
    // Points that are not yet born, or never were, are where they would be, which brings the curve to its foot.
    const auto control = [&](std::int64_t tick) {
        if (tick >= 0 && tick <= newest) {
            return known(tick);
        }
        const Vec3 from = tick < 0 ? known(0) : mix(own.foot, own.previous_foot, behind / step_.duration());
        const double age = (tick < 0 ? 0 : time - origin_) - static_cast<double>(tick) * interval_;
        return from + static_cast<float>(age) * (rise(own, 0, time) + settings_.wind.at(time));
    };
    const double ticks = (birth - origin_) / interval_;
    const auto first = static_cast<std::int64_t>(std::floor(ticks));
    return b_spline_point({control(first - 1), control(first), control(first + 1), control(first + 2)},
                          static_cast<float>(ticks - std::floor(ticks)));
}

}  // namespace mote
