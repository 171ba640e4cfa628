// The fire's arrival times are shortest paths (Dijkstra 1959) through a grid around the mesh. It runs fast in the cells
// at the surface and slowly through the rest, so it goes round a hollow and still crosses the gaps between loose parts.
#include "scene/burn_settings.h"

#include <queue>

#include "math/math.h"
#include "mesh/surface_points.h"
#include "os/parallel.h"
#include "simd/noise.h"

namespace mote {
namespace {

/// When the fire reaches each corner of a grid of cubes.
class ArrivalGrid {
public:
    explicit ArrivalGrid(const Box& bounds)
        : width_(std::max(largest(bounds.size()), 1e-30F) / cells_along_longest),
          origin_(bounds.low - Vec3::all(width_)),
          size_((bounds.size() / width_).as<int>() + Vec3i::all(4)) {
        times.resize(static_cast<std::size_t>(size_.x) * size_.y * size_.z, std::numeric_limits<float>::infinity());
    }

    std::vector<float> times;

    float width() const { return width_; }
    Vec3i size() const { return size_; }
    int index_of(Vec3i node) const { return (node.z * size_.y + node.y) * size_.x + node.x; }
    Vec3i node_at(int index) const { return {index % size_.x, index / size_.x % size_.y, index / size_.x / size_.y}; }
    Vec3 position_of(int index) const { return origin_ + width_ * node_at(index).as<float>(); }

    /// Calls `visit(index, weight)` for the eight nodes around a position.
    template <class Visit>
    void visit_around(Vec3 position, const Visit& visit) const {
        const Vec3 exact = min(max(Vec3{}, (position - origin_) / width_), size_.as<float>() - Vec3::all(1.001F));
        for (int corner = 0; corner < 8; ++corner) {
            const Vec3 node = floor(exact) + Box{{}, Vec3::all(1)}.corner(corner);
            const Vec3 weights = Vec3::all(1) - abs(exact - node);
            visit(index_of(node.as<int>()), weights.x * weights.y * weights.z);
        }
    }

private:
    static constexpr float cells_along_longest = 64;

    float width_;
    Vec3 origin_;
    Vec3i size_;
};

/// `slowness` is the time to cross a cell on the level.
void spread_through(std::span<const float> slowness, std::span<const int> starts, float climb, ArrivalGrid& grid) {
    std::vector<std::pair<Vec3i, float>> steps;
    for (int slot = 0; slot < 27; ++slot) {
        if (const Vec3i step{slot % 3 - 1, slot / 3 % 3 - 1, slot / 9 - 1}; step != Vec3i{}) {
            steps.emplace_back(
                step, length(step.as<float>()) * power(climb, -std::max(normalized(step.as<float>()).y, -0.3F)));
        }
    }
    std::priority_queue<std::pair<float, int>, std::vector<std::pair<float, int>>, std::greater<>> waiting;
    for (const int start : starts) {
        waiting.emplace(grid.times[start] = 0, start);
    }
    while (!waiting.empty()) {
        const auto [time, index] = waiting.top();
        waiting.pop();
        for (const auto& [step, cost] :
             time == grid.times[index] ? std::span(steps) : std::span<std::pair<Vec3i, float>>()) {
            if (const Vec3i next = grid.node_at(index) + step;
                smallest(next) >= 0 && smallest(grid.size() - next) > 0) {
                const int other = grid.index_of(next);
                if (const float arrival = time + cost * (slowness[index] + slowness[other]) / 2;
                    arrival < grid.times[other]) {
                    waiting.emplace(grid.times[other] = arrival, other);
                }
            }
        }
    }
}

}  // namespace

void BurnSettings::declare(Parameters& parameters) {
    parameters.add("from", from,
                   {"Where the fire starts: at the surface nearest to each of these places. They run from 0 to 1 "
                    "across the model's bounds, in its pose at time 0."});
    parameters.add("start", start, {"Time at which the fire starts.", "s"});
    parameters.add("spread", spread,
                   {"Time that the fire takes to cover the surface, at a steady rate.", "s", at_least(0)});
    parameters.add("life", life, {"How long each place is in flames.", "s", above(0)});
    parameters.add(
        "climb", climb,
        {"How many times faster the fire runs up the model's y axis than across it.", "", between(0.01, 100)});
    parameters.add("noise", noise, {"How unevenly the fire spreads.", "", between(0, 1)});
    parameters.add("seed", seed, {"Random seed of the unevenness and of the embers."});
    parameters.add("resolution", resolution,
                   {"How many of the charring's finest details span the model's longest side. Raise it for a close-up.",
                    "", between(4, 2048)});
}

void BurnSettings::check(const Json& json) const {
    if (from.empty()) {
        json.at("from").location.fail("the fire needs a place to start from");
    }
}

std::shared_ptr<const Burning> BurnSettings::applied_to(const Mesh& rest) const {
    constexpr float through_air = 5;
    constexpr float widest_noise_ratio = 12;
    const Box bounds = rest.bounds();
    const float side = std::max(largest(bounds.size()), 1e-30F);
    const RandomKey key{static_cast<std::uint64_t>(seed)};
    const auto noise_at = [&](std::size_t count, FunctionRef<Vec3(std::size_t)> position_of, const Fractal& fractal) {
        Column3 scaled(count);
        parallel_items(count, [&](std::size_t index) { scaled.set(index, (position_of(index) - bounds.low) / side); });
        return even_noise(scaled, fractal);
    };
    const auto grid = std::make_shared<ArrivalGrid>(bounds);
    std::vector<int> surface;
    std::vector<float> slowness(grid->times.size(), through_air);
    for (const std::array<Vec3, 3>& corners : rest.corners()) {
        for_each_surface_point(corners, grid->width(), [&](Vec3 /*weights*/, Vec3 point) {
            grid->visit_around(point, [&](int index, float /*weight*/) {
                if (std::exchange(slowness[index], 1) != 1) {
                    surface.push_back(index);
                }
            });
        });
    }
    const Column<float> patches =
        noise_at(slowness.size(), [&](std::size_t index) { return grid->position_of(static_cast<int>(index)); },
                 {0.12F, 3, 0.7F, key});
    parallel_items(slowness.size(), [&](std::size_t index) {
        slowness[index] *= power(widest_noise_ratio, 2 * noise * (patches[index] - 0.5F));
    });
    std::vector<int> starts;
    for (const Vec3 place : surface.empty() ? std::span<const Vec3>() : from) {
        starts.push_back(std::ranges::min(surface, {}, [&](int index) {
            return length(grid->position_of(index) - bounds.low - place * bounds.size());
        }));
    }
    spread_through(slowness, starts, climb, *grid);
    // The order of arrival is kept, and its pace is evened out so that equal areas catch in equal times.
    std::vector<float> arrivals(surface.size());
    std::ranges::transform(surface, arrivals.begin(), [&](int index) { return grid->times[index]; });
    std::ranges::sort(arrivals);
    parallel_items(grid->times.size(), [&](std::size_t index) {
        float& time = grid->times[index];
        const auto earlier = static_cast<float>(std::ranges::lower_bound(arrivals, time) - arrivals.begin());
        time = start + spread * earlier / static_cast<float>(std::max<std::size_t>(arrivals.size(), 1));
    });
    const auto ignition = [grid](Vec3 position) {
        float time = 0;
        grid->visit_around(position, [&](int index, float weight) { time += weight * grid->times[index]; });
        return time;
    };
    return std::make_shared<Burning>(
        rest, side / static_cast<float>(resolution), ignition, life, [&](const std::vector<Vec3>& points) {
            // Embers glow along cracks, in patches.
            const auto position_of = [&](std::size_t index) { return points[index]; };
            const Column<float> cracks = noise_at(points.size(), position_of, {0.022F, 2, 0.5F, key.child("cracks")});
            const Column<float> coals = noise_at(points.size(), position_of, {0.09F, 2, 0.6F, key.child("coals")});
            std::vector<float> grains(points.size());
            std::ranges::transform(cracks, coals, grains.begin(), [](float crack, float coal) {
                return (1 - std::abs(2 * crack - 1)) * (0.6F + 0.4F * coal);
            });
            return grains;
        });
}

}  // namespace mote
