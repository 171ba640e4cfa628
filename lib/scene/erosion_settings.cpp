#include "scene/erosion_settings.h"

#include "collision/mesh_geometry.h"
#include "os/parallel.h"
#include "simd/noise.h"

namespace mote {
namespace {

/// Each point's place in the bounds, moved by noise. What the noise takes out of the bounds is mirrored back, so that a
/// zone that crosses the bounds takes nothing before it enters and leaves nothing behind.
std::vector<Vec3> places_of(const std::vector<Vec3>& points, const Box& bounds, const ErosionSettings& settings) {
    const float side = std::max(largest(bounds.size()), 1e-30F);
    Column3 scaled(settings.noise > 0 ? points.size() : 0);
    parallel_items(scaled.size(), [&](std::size_t index) { scaled.set(index, (points[index] - bounds.low) / side); });
    const int octaves = std::clamp<int>(
        std::bit_width(static_cast<unsigned>(settings.noise_size * static_cast<float>(settings.resolution))) - 1, 1,
        10);
    const Column3 swirls =
        swirling_noise(scaled, {settings.noise_size, octaves, 0.7F, {static_cast<std::uint64_t>(settings.seed)}});
    std::vector<Vec3> places(points.size());
    parallel_items(points.size(), [&](std::size_t index) {
        for (int axis = 0; axis < 3; ++axis) {
            constexpr float margin = 1e-4F;
            const float size = bounds.size()[axis];
            const float moved = size > 1e-6F * side ? (points[index][axis] - bounds.low[axis]) / size +
                                                          (swirls.empty() ? 0 : settings.noise * swirls[index][axis])
                                                    : 0.5F;
            places[index][axis] = std::clamp(std::abs(moved - 2 * std::floor(moved / 2 + 0.5F)), margin, 1 - margin);
        }
    });
    return places;
}

Erosion::Sweep sweep(const Zone& zone, const std::vector<Vec3>& places) {
    constexpr double horizon = 60;
    Erosion::Sweep result{std::vector<float>(places.size())};
    const auto [first, last] = zone.changing_span();
    result.start = first > last || first <= -largest_value ? 0 : first;
    result.end = first > last ? 0 : last >= largest_value ? result.start + horizon : last;
    const auto steps = static_cast<int>(std::clamp(48 * (result.end - result.start), 96.0, 4096.0));
    const double interval = (result.end - result.start) / steps;
    std::vector<RoundedBox> boxes;
    for (int step = 0; step <= (interval > 0 ? steps : 0); ++step) {
        boxes.push_back(zone.geometry(step < steps ? result.start + step * interval : result.end));
    }
    // For a place that the front does not pass: its least distance outside the zone, or its depth within it at first.
    std::vector<float> misses(places.size());
    std::vector<float> speeds(places.size());
    parallel_items(places.size(), [&](std::size_t index) {
        float before = misses[index] = zone.distance(boxes.front(), places[index]);
        for (std::size_t step = 1; step < boxes.size() && before > 0; ++step) {
            const float now = zone.distance(boxes[step], places[index]);
            if (now <= 0) {
                result.times[index] =
                    static_cast<float>(result.start + (static_cast<double>(step) + now / (before - now)) * interval);
                speeds[index] = (before - now) / static_cast<float>(interval);
            }
            misses[index] = std::min(misses[index], now);
            before = now;
        }
    });
    std::vector<float> passing = speeds;
    if (std::erase(passing, 0.F) < speeds.size()) {
        std::ranges::nth_element(passing, passing.begin() + std::ssize(passing) / 2);
        result.speed = passing[passing.size() / 2];
    }
    parallel_items(places.size(), [&](std::size_t index) {
        if (!(speeds[index] > 0)) {
            constexpr double gap = 1e-5;
            result.times[index] = static_cast<float>(misses[index] / result.speed +
                                                     (misses[index] > 0 ? result.end + gap : result.start - gap));
        }
    });
    return result;
}

}  // namespace

void ErosionSettings::declare(Parameters& parameters) {
    parameters.add(
        "where", where,
        About{"The surface is gone wherever this zone has been. Its places run from 0 to 1 across the model's "
              "bounds, in its pose at time 0."}
            .needed());
    parameters.add("noise", noise,
                   {"How far noise moves the front, as a fraction of the model's bounds.", "", between(0, 1)});
    parameters.add(
        "noise_size", noise_size,
        {"Width of the front's largest bays, as a fraction of the model's longest side.", "", between(1e-3, 10)});
    parameters.add("seed", seed, {"Random seed of the front's noise."});
    parameters.add("reverse", reverse, {"Builds the surface instead: it is there only where the zone has been."});
    parameters.add("resolution", resolution,
                   {"How many of the front's finest details span the model's longest side. Raise it for a close-up.",
                    "", between(4, 4096)});
}

void ErosionSettings::check(const Json& json) const {
    if (const Json* const feather = json.at("where").find("feather")) {
        feather->location.fail(R"(a surface is there or it is not; for a ragged front, raise "noise")");
    }
}

std::shared_ptr<const Erosion> ErosionSettings::applied_to(const Mesh& rest) const {
    const Box bounds = rest.bounds();
    return std::make_shared<Erosion>(
        rest, largest(bounds.size()) / static_cast<float>(resolution), reverse,
        [&](const std::vector<Vec3>& points) { return sweep(*where, places_of(points, bounds, *this)); });
}

std::vector<float> ErosionSettings::times_at(const std::vector<Vec3>& points, const Box& bounds) const {
    constexpr float never = 1e9F;
    Erosion::Sweep found = sweep(*where, places_of(points, bounds, *this));
    for (float& time : found.times) {
        time = time > static_cast<float>(found.end) ? never : std::max(time, static_cast<float>(found.start));
    }
    return std::move(found.times);
}

void Eroding::declare(Parameters& parameters) {
    parameters.add("erode", erode, {"Makes the surface vanish, or appear, along a moving front."});
    parameters.add("edge", edge, About{"The glow and charring along the front of `erode`."}.affects(Stage::render));
    parameters.add("burn", burn, {"Spreads fire over the surface."});
    parameters.add("charring", charring,
                   About{"The blackening and the embers that `burn` leaves."}.affects(Stage::render));
}

void Eroding::check(const Json& json) const {
    if (const Json* const given = json.find("edge"); given != nullptr && !erode) {
        given->location.fail(R"(this needs "erode")");
    }
    if (const Json* const given = json.find("charring"); given != nullptr && !burn) {
        given->location.fail(R"(this needs "burn")");
    }
}

ObjectBody Eroding::body_of(const Playback& playback, const ObjectContext& context) const {
    std::shared_ptr<const Erosion> erosion;
    decltype(ObjectBody::erosion_times) erosion_times;
    if (erode) {
        const Mesh rest = playback.pose(0);
        erosion = erode->applied_to(rest);
        erosion_times = [settings = *erode, bounds = rest.bounds()](const std::vector<Vec3>& points) {
            return settings.times_at(points, bounds);
        };
        if (const float reached = largest(rest.bounds().size()) / erosion->spacing();
            reached < 0.9F * static_cast<float>(erode->resolution)) {
            context.report.warn(
                fmt::format(R"({}: the model is too large for that "resolution", so it erodes at {:.0f})",
                            context.location.text(), reached));
        }
    }
    const std::shared_ptr<const Burning> burning = burn ? burn->applied_to(playback.pose(0)) : nullptr;
    return {.make_geometry = [playback, erosion] { return make_mesh_geometry(playback, erosion); },
            .playback = playback,
            .erosion = erosion,
            .erosion_times = erosion_times,
            .edge = edge,
            .burning = burning,
            .charring = charring,
            .charred_erosion =
                burn && erode ? erode->applied_to(burning->charred(playback.pose(0), 0, charring)) : nullptr};
}

}  // namespace mote
