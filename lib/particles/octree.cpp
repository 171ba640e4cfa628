#include "particles/octree.h"

#include <queue>

#include "math/math.h"
#include "math/morton.h"
#include "os/parallel.h"

namespace mote {
namespace {

constexpr unsigned level_bits = 5;

int level_of(std::uint64_t key) {
    return static_cast<int>(key & ((1U << level_bits) - 1));
}

}  // namespace

Octree::Octree(const OctreeSettings& settings, const Particles& particles) : settings_(settings) {
    constexpr std::size_t particles_per_chunk = 1024;
    const int depth = settings.depth;
    const float finest = std::ldexp(settings.size, -depth);
    std::vector<std::vector<Cell>> contributions(chunk_count(particles.size(), particles_per_chunk));
    parallel_chunks(particles.size(), particles_per_chunk, [&](Chunk chunk) {
        for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
            const Vec3d position =
                (particles.position[index] - settings.center).as<double>() / double{settings.size} + Vec3d::all(0.5);
            const float area = particles.alpha[index] * particles.radius[index] * particles.radius[index];
            const float age = particles.age[index] > 0 ? particles.age[index] : 0;
            const float rise =
                std::min<float>(logarithm(1 + settings.growth * age / finest) / std::numbers::ln2_v<float>,
                                static_cast<float>(depth - 1));
            for (int corner = 0; corner < 16 && area > 0 && is_finite(position) && largest(abs(position)) < 2;
                 ++corner) {
                const int height = static_cast<int>(rise) + corner / 8;
                const Vec3d scaled = std::ldexp(1.0, depth - height) * position - Vec3d::all(0.5);
                const Vec3i cell = floor(scaled).as<int>() + Boxi{{}, Vec3i::all(1)}.corner(corner % 8);
                const Vec3 near = (Vec3d::all(1) - abs(scaled - cell.as<double>())).as<float>();
                const float part = area * near.x * near.y * near.z * (1 - std::abs(rise - static_cast<float>(height)));
                if (part > 0 && smallest(cell) >= 0 && largest(cell) < 1 << (depth - height)) {
                    const std::uint64_t code = morton_code(cell, depth - height) << (3 * height);
                    contributions[chunk.index].push_back({code << level_bits | static_cast<unsigned>(depth - height),
                                                          part, part * particles.color[index],
                                                          part * particles.velocity[index], part * age});
                }
            }
        }
    });
    std::vector<Cell> all = concatenated(contributions);
    std::ranges::stable_sort(all, {}, &Cell::key);
    for (const Cell& contribution : all) {
        if (cells_.empty() || cells_.back().key != contribution.key) {
            cells_.push_back({contribution.key});
        }
        Cell& sum = cells_.back();
        sum = {sum.key, sum.area + contribution.area, sum.color + contribution.color,
               sum.velocity + contribution.velocity, sum.age + contribution.age};
    }
}

Vec3d Octree::center_of(std::uint64_t code, int level) const {
    Vec3d position = Vec3d::all(std::ldexp(0.5, settings_.depth - level));
    for (int bit = 0; bit < 3 * settings_.depth; ++bit) {
        position[bit % 3] += static_cast<double>((code >> bit & 1U) << (bit / 3));
    }
    return settings_.center.as<double>() +
           double{settings_.size} * (std::ldexp(1.0, -settings_.depth) * position - Vec3d::all(0.5));
}

void Octree::show(const Cell& cell, std::size_t index, Particles& shown) const {
    // Wide enough that neighbours blend into one cloud.
    constexpr float radius_in_cells = 1.6F;
    const float radius = std::ldexp(radius_in_cells * settings_.size, -level_of(cell.key));
    const float thickness = cell.area / (radius * radius);
    shown.id[index] = static_cast<std::uint32_t>(cell.key * 0x9e3779b97f4a7c15U >> 32U);
    shown.position.set(index, center_of(cell.key >> level_bits, level_of(cell.key)).as<float>());
    shown.velocity.set(index, cell.velocity / cell.area);
    shown.color.set(index, cell.color / cell.area);
    shown.age[index] = cell.age / cell.area;
    shown.radius[index] = radius;
    shown.alpha[index] = thickness < 1e-3F ? thickness : 1 - exponential(-thickness);
}

Particles Octree::far_to_near(Vec3 ahead) const {
    /// The cells from `begin` up to `end`, none of which is farther than `depth`: a node, or with no level, one cell.
    struct Visit {
        double depth = 0;
        std::size_t begin = 0;
        std::size_t end = 0;
        std::optional<int> level;

        bool operator<(const Visit& other) const {
            return std::pair(depth, begin) < std::pair(other.depth, other.begin);
        }
    };
    const Vec3d direction = ahead.as<double>();
    const auto code_at = [&](const Cell& cell, int level) {
        const int below = 3 * (settings_.depth - level);
        return cell.key >> level_bits >> below << below;
    };
    Particles shown;
    shown.resize(cells_.size());
    std::priority_queue<Visit> waiting;
    waiting.push({0, 0, cells_.size(), 0});
    for (std::size_t count = 0; !waiting.empty();) {
        const Visit visit = waiting.top();
        waiting.pop();
        if (!visit.level) {
            show(cells_[visit.begin], count++, shown);
            continue;
        }
        for (std::size_t begin = visit.begin; begin < visit.end;) {
            const bool is_own = level_of(cells_[begin].key) == *visit.level;
            const int level = *visit.level + (is_own ? 0 : 1);
            const std::uint64_t code = code_at(cells_[begin], level);
            const auto run = std::span(cells_).subspan(begin, is_own ? 1 : visit.end - begin);
            const std::size_t end = begin + (std::ranges::partition_point(
                                                 run, [&](const Cell& cell) { return code_at(cell, level) == code; }) -
                                             run.begin());
            const double reach =
                is_own ? 0 : std::ldexp(0.5 * settings_.size, -level) * dot(abs(direction), Vec3d::all(1));
            waiting.push({dot(center_of(code, level), direction) + reach, begin, end,
                          is_own ? std::nullopt : std::optional(level)});
            begin = end;
        }
    }
    return shown;
}

}  // namespace mote
