// The light that enters a grid of media from outside, and from the solids within it. All paths take the same random
// numbers, so their error is smooth, and no noise.
#include "render/transport/light_field.h"
#include "render/transport/path_tracer.h"

namespace mote {
namespace {

Vec3 mean_radiance(const LitScene& scene, const Ray& ray, float cone, std::uint32_t first, std::uint32_t count,
                   float width) {
    Vec3 sum;
    for (std::uint32_t sample = first; sample < first + count; ++sample) {
        SampleNumbers numbers(sample, 7);
        LightPath path = LightPath::diffuse(width);
        path.spread = 0.5F;
        PathLight found;
        trace_path(scene, {ray.origin, jittered(ray.direction, cone, numbers.pair())}, path, numbers, found);
        sum += found.total();
    }
    return sum / static_cast<float>(count);
}

/// One face of the lattice, with a few probes on it between which its cells interpolate.
class BoundaryFace {
public:
    BoundaryFace(const LitScene& scene, const CellLattice& lattice, int side)
        : scene_(scene),
          lattice_(lattice),
          axis_(side / 2),
          is_high_(side % 2 == 1),
          first_axis_((axis_ + 1) % 3),
          second_axis_((axis_ + 2) % 3) {
        constexpr std::uint32_t samples = 8;
        const bool is_even = scene.solids.empty() && scene.media.size() == 1;
        parallel_for(is_even ? 1 : probes_.size(), [&](std::size_t probe) {
            for (int index = 0; index < ordinate_count; ++index) {
                if (enters(index / ordinates_per_octant)) {
                    probes_[probe][index] =
                        float4(mean_radiance(scene, {probe_position(static_cast<int>(probe)), -ordinate(index)}, 0.3F,
                                             index * samples, samples, largest(lattice.spacing)));
                }
            }
        });
        if (is_even) {
            probes_.fill(probes_[0]);
        }
    }

    void fill(TransportProblem& problem) const {
        const int columns = lattice_.cells[first_axis_];
        const int count = columns * lattice_.cells[second_axis_];
        for (int octant = 0; octant < 8; ++octant) {
            if (enters(octant)) {
                problem.inflow[octant][axis_].resize(count);
            }
        }
        parallel_items(count, [&](std::size_t cell) {
            const auto [row, column] = std::div(static_cast<int>(cell), columns);
            const auto weights =
                weights_at({static_cast<float>(column) / static_cast<float>(columns - 1),
                            static_cast<float>(row) / static_cast<float>(lattice_.cells[second_axis_] - 1)});
            for (int index = 0; index < ordinate_count; ++index) {
                for (const auto& [probe, weight] : weights) {
                    if (const int octant = index / ordinates_per_octant; enters(octant)) {
                        problem.inflow[octant][axis_][cell][index % ordinates_per_octant] +=
                            weight * probes_[probe][index];
                    }
                }
            }
        });
    }

private:
    static constexpr int across = 5;

    bool enters(int octant) const { return ((octant >> axis_ & 1) != 0) == is_high_; }

    /// `place` goes from 0 to 1 between the centres of the outermost cells.
    Vec3 position_at(Vec2 place) const {
        Vec3 cell;
        cell[axis_] = is_high_ ? static_cast<float>(lattice_.cells[axis_] - 1) : 0;
        cell[first_axis_] = place.x * static_cast<float>(lattice_.cells[first_axis_] - 1);
        cell[second_axis_] = place.y * static_cast<float>(lattice_.cells[second_axis_] - 1);
        return lattice_.center_of({}) + cell * lattice_.spacing;
    }

    Vec3 probe_position(int probe) const {
        const auto [row, column] = std::div(probe, across);
        return position_at(1.F / (across - 1) * Vec2{static_cast<float>(column), static_cast<float>(row)});
    }

    /// Bilinear, but a probe beyond a wall hardly counts.
    std::array<std::pair<int, float>, 4> weights_at(Vec2 place) const {
        const Vec2 among = (across - 1.001F) * place;
        const Vec2i low{static_cast<int>(among.x), static_cast<int>(among.y)};
        const Vec3 here = position_at(place);
        std::array<std::pair<int, float>, 4> weights;
        float total = 0;
        for (int corner = 0; corner < 4; ++corner) {
            const Vec2i probe{low.x + corner % 2, low.y + corner / 2};
            const Vec3 path = probe_position(probe.y * across + probe.x) - here;
            const bool is_hidden =
                scene_.solids.occlusion({here, normalized(path), length(path)}, RayMask::casters) == Occlusion::full;
            const float weight = (1.001F - std::abs(among.x - static_cast<float>(probe.x))) *
                                 (1.001F - std::abs(among.y - static_cast<float>(probe.y)));
            weights[corner] = {probe.y * across + probe.x, is_hidden ? 1e-4F * weight : weight};
            total += weights[corner].second;
        }
        std::ranges::for_each(weights, [&](auto& entry) { entry.second /= total; });
        return weights;
    }

    const LitScene& scene_;
    const CellLattice& lattice_;
    int axis_;
    bool is_high_;
    int first_axis_;
    int second_axis_;
    std::array<std::array<Float4, ordinate_count>, static_cast<std::size_t>(across) * across> probes_{};
};

struct Wall {
    int cell = 0;
    int side = 0;
    Vec3 radiance;
    bool is_back = false;
};

/// The walls that one row of cells meets on the given side, from the cell `cell` on.
void add_walls_of_row(const LitScene& scene, const CellLattice& lattice, Vec3i cell, int side,
                      std::vector<Wall>& walls) {
    constexpr std::uint32_t samples = 8;
    const int axis = side / 2;
    const Vec3i step = face_steps[side];
    const float spacing = lattice.spacing[axis];
    for (int left = lattice.cells[axis] - 1; left > 0;) {
        const std::optional<RayHit> hit = scene.solids.nearest(
            {lattice.center_of(cell), step.as<float>(), static_cast<float>(left) * spacing}, RayMask::casters);
        if (!hit) {
            return;
        }
        const int passed = std::min(static_cast<int>(hit->distance / spacing), left - 1);
        cell += passed * step;
        const SurfaceSite& site = hit->site;
        // Meshes on particles are too many and too small to be walls.
        if (site.solid->instances.size() == 1 && site.material().surface.transmission.value == 0 &&
            opacity_at(site) > 0.5F) {
            const std::array<Vec3, 3> corners = site.part->corners(*site.triangle);
            const Vec3 normal = site.instance->placement.world_from_model.normal(
                cross(corners[1] - corners[0], corners[2] - corners[0]));
            const auto first =
                static_cast<std::uint32_t>(cell[(axis + 1) % 3] % 2 + cell[(axis + 2) % 3] % 2 * 2) * samples;
            walls.push_back(
                {lattice.index_of(cell), side,
                 mean_radiance(scene, {lattice.center_of(cell), step.as<float>()}, 0, first, samples, spacing),
                 dot(normal, step.as<float>()) > 0});
        }
        cell += step;
        left -= passed + 1;
    }
}

}  // namespace

std::vector<std::pair<int, int>> find_surroundings(const LitScene& scene, TransportProblem& problem) {
    const CellLattice& lattice = problem.lattice;
    std::vector<std::pair<int, int>> behind;
    for (int side = 0; side < 6; ++side) {
        BoundaryFace(scene, lattice, side).fill(problem);
        const int axis = side / 2;
        const int columns = lattice.cells[(axis + 1) % 3];
        std::vector<std::vector<Wall>> rows(scene.solids.empty() ? 0 : lattice.cells[(axis + 2) % 3]);
        parallel_for(rows.size(), [&](std::size_t row) {
            Vec3i cell;
            cell[axis] = side % 2 == 0 ? lattice.cells[axis] - 1 : 0;
            cell[(axis + 2) % 3] = static_cast<int>(row);
            for (int& column = cell[(axis + 1) % 3]; column < columns; ++column) {
                add_walls_of_row(scene, lattice, cell, side, rows[row]);
            }
        });
        for (const Wall& wall : concatenated(rows)) {
            problem.wall_numbers.resize(lattice.size(), -1);
            std::int32_t& number = problem.wall_numbers[wall.cell];
            if (number < 0) {
                number = static_cast<std::int32_t>(problem.walls.size());
                problem.walls.emplace_back();
            }
            problem.walls[number].closed |= 1U << side;
            problem.walls[number].radiance[side] = float4(wall.radiance);
            if (wall.is_back) {
                behind.emplace_back(wall.cell, wall.cell + dot(face_steps[side], lattice.strides()));
            }
        }
    }
    return behind;
}

}  // namespace mote
