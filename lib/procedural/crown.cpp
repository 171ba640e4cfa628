// Rejection sampling of seeds. A point in the crown is accepted with a probability proportional to the light that
// reaches it, times a noise mask that makes clumps. Light is the transmittance exp(-shade · depth), averaged over a
// cone of rays, where depth is a ray's path length within the crown as a fraction of the crown's size.
#include "procedural/crown.h"

#include <functional>

#include "io/models/model_reader.h"
#include "math/math.h"
#include "mesh/winding.h"
#include "os/parallel.h"
#include "simd/noise.h"

namespace mote {
namespace {

/// Tests a point for being inside the crown. Coordinates run from -1 to 1 across the crown's box.
using Inside = std::function<bool(Vec3)>;

Inside inside_of(const Crown& crown, Report& report) {
    if (!crown.file) {
        return [form = crown.form](Vec3 position) {
            const float radius = length(position * Vec3{1, 0, 1});
            const float height = (position.y + 1) / 2;
            const std::array reaches{length(position), length(Vec3{radius, height, 0}), radius + height, radius, 0.F};
            return reaches[static_cast<std::size_t>(form)] < 1;
        };
    }
    const Mesh mesh =
        crown.file->location.locate_errors([&] { return read_model(crown.file->path, {}, report)->pose(nullptr, 0); });
    const auto tree = std::make_shared<Bvh>(mesh.corners());
    const Box bounds = mesh.bounds();
    const Vec3 half = largest(bounds.size() / crown.size) / 2 * crown.size;
    return [tree, winding = std::make_shared<WindingNumber>(*tree), center = bounds.center(), half](Vec3 position) {
        return !tree->triangles().empty() && std::abs(winding->at((center + half * position).as<double>())) > 0.5;
    };
}

/// Whether a ray hits any triangle of the BVH.
bool meets(const Bvh& tree, Vec3 from, Vec3 direction) {
    bool found = false;
    const auto enters = [&](std::uint32_t node) {
        const Box& box = tree.nodes()[node].bounds;
        const Vec3 low = (box.low - from) / (direction + Vec3::all(1e-20F));
        const Vec3 high = (box.high - from) / (direction + Vec3::all(1e-20F));
        return !found && std::max(largest(min(low, high)), 0.F) <= smallest(max(low, high));
    };
    tree.walk(enters, [&](std::uint32_t triangle) {
        const auto [a, b, c] = tree.triangles()[triangle];
        const Vec3 sides{dot(cross(a - from, b - from), direction), dot(cross(b - from, c - from), direction),
                         dot(cross(c - from, a - from), direction)};
        const float volume = dot(cross(a - from, b - from), c - from);
        found = found || (volume > 0 ? smallest(sides) >= 0 : volume < 0 && largest(sides) <= 0);
    });
    return found;
}

class LightGrid {
public:
    LightGrid(const Crown& crown, const Inside& inside, const Bvh& obstacles) : foliage_(points), light_(points) {
        parallel_items(points, [&](std::size_t point) { foliage_[point] = inside(position_of(point)) ? 1 : 0; });
        parallel_chunks(points, side, [&](Chunk chunk) {
            for (std::size_t point = chunk.begin; point < chunk.end; ++point) {
                light_[point] = gather(crown, obstacles, point);
            }
        });
        const float maximum = std::ranges::max(light_);
        std::ranges::for_each(light_, [&](float& light) { light /= maximum; });
    }

    /// The light at `position`, relative to the brightest grid point.
    float at(Vec3 position) const { return blend(light_, position); }

private:
    static constexpr int side = 21;
    static constexpr int points = side * side * side;

    static Vec3 position_of(std::size_t point) {
        const auto number = static_cast<int>(point);
        return Vec3i{number % side, number / side % side, number / side / side}.as<float>() / ((side - 1) / 2.F) -
               Vec3::all(1);
    }

    static float blend(const std::vector<float>& values, Vec3 position) {
        const Vec3 scaled = (side - 1) / 2.F * (position + Vec3::all(1));
        const Vec3i low = min(max(scaled.as<int>(), Vec3i{}), Vec3i::all(side - 2));
        float sum = 0;
        for (int corner = 0; corner < 8; ++corner) {
            const Vec3i point = Boxi{low, low + Vec3i::all(1)}.corner(corner);
            const Vec3 weights = Vec3::all(1) - abs(scaled - point.as<float>());
            sum += weights.x * weights.y * weights.z * values[dot(point, {1, side, side * side})];
        }
        return sum;
    }

    float gather(const Crown& crown, const Bvh& obstacles, std::size_t point) const {
        constexpr int rays = 12;
        constexpr float step = 0.1F;
        // A little ambient light, so that no part of the crown is completely bare.
        float sum = 0.01F * rays;
        Random random({}, 0);
        for (int ray = 0; ray < rays; ++ray) {
            const Vec3 direction = random.in_cone(-normalized(crown.light), 45);
            const Vec3 stride = step * normalized(direction / crown.size);
            float depth = 0;
            for (Vec3 position = position_of(point) + stride; largest(abs(position)) < 1; position += stride) {
                depth += step / 2 * blend(foliage_, position);
            }
            if (!meets(obstacles, crown.position + 0.5F * crown.size * position_of(point), direction)) {
                sum += exponential(-crown.shade * depth);
            }
        }
        return sum;
    }

    std::vector<float> foliage_;
    std::vector<float> light_;
};

}  // namespace

void Crown::declare(Parameters& parameters) {
    parameters.add("form", form, {"Shape of the crown."});
    parameters.add(
        "file", file,
        {"A closed model to use as the crown's shape instead of `form`, scaled uniformly to fit within `size`."});
    parameters.add("size", size, {"Size of the crown's bounding box.", "m", between(1e-3, 1e4), VectorForm::uniform});
    parameters.add("position", position,
                   {"Centre of the crown's bounding box, relative to the foot of the tree.", "m", between(-1e4, 1e4)});
    parameters.add(
        "clumps", clumps,
        {"Fraction of the crown that is left empty, as gaps between clumps of branches.", "", between(0, 0.9)});
    parameters.add(
        "light", light,
        about_direction("Direction in which most of the light travels. Fewer tips grow where less light reaches."));
    parameters.add("shade", shade,
                   {"Optical depth across the crown. Higher values leave fewer tips on the shaded side; at 0 the crown "
                    "does not shade itself.",
                    "", between(0, 20)});
}

std::vector<Vec3> sow(const Crown& crown, std::span<const Mesh> obstacles, std::size_t count, RandomKey key,
                      Report& report) {
    constexpr std::size_t batch = 16'384;
    const Inside inside = inside_of(crown, report);
    std::vector<Corners> triangles;
    for (const Mesh& mesh : obstacles) {
        std::ranges::copy(mesh.corners(), std::back_inserter(triangles));
    }
    const LightGrid light(crown, inside, Bvh(std::move(triangles)));
    std::vector<Vec3> seeds;
    Column3 positions(batch);
    std::vector<float> lots(batch);
    for (std::size_t tried = 0; seeds.size() < count; tried += batch) {
        if (tried > 5000 * (seeds.size() + 10)) {
            throw InputError("hardly any seed falls in the crown; it must be closed, and have some room inside");
        }
        parallel_items(batch, [&](std::size_t slot) {
            Random random(key, tried + slot);
            positions.set(slot, random.in_cube());
            lots[slot] = random.uniform();
        });
        const Column<float> gaps = even_noise(positions, {0.3F, 2, 0.4F, key.child("clumps")});
        parallel_items(batch, [&](std::size_t slot) {
            const float chance = light.at(positions[slot]) * smoothstep(10 * (gaps[slot] - crown.clumps) + 1);
            lots[slot] = lots[slot] < chance && inside(positions[slot]) ? 1 : 0;
        });
        for (std::size_t slot = 0; slot < batch && seeds.size() < count; ++slot) {
            if (lots[slot] > 0) {
                seeds.push_back(crown.position + 0.5F * crown.size * positions[slot]);
            }
        }
    }
    return seeds;
}

}  // namespace mote
