// A grid's place and the size of its cells follow the matter smoothly, so that its errors do not jump between frames.
#include "render/scattering/medium_grid.h"

#include "math/math.h"
#include "simd/robust_bounds.h"

namespace mote {
namespace {

/// Some media, and the box around nearly all of them.
struct Island {
    std::vector<const Matter*> members;
    Box box;
    Vec3 finest;  ///< The least of the members' mean half-widths.
    float specks = 0;
};

Box without_strays(std::span<const Speck> specks) {
    const std::size_t stride = 1 + specks.size() / 20'000;
    Column3 some(chunk_count(specks.size(), stride));
    for (std::size_t index = 0; index < some.size(); ++index) {
        some.set(index, specks[index * stride].position);
    }
    const Box box = bounds_without_strays(some);
    return {box.low - 0.25F * box.size(), box.high + 0.25F * box.size()};
}

/// The box that leaves out a thousandth of the matter, and of its glow, on each side.
Island island_of(const Matter& matter) {
    constexpr int bins = 512;
    constexpr double left_out = 1e-3;
    double area = 1e-300;
    double glow = 1e-300;
    for (const Speck& speck : matter.specks) {
        area += speck.cross_section;
        glow += largest(speck.emitted);
    }
    const Box outer = without_strays(matter.specks);
    const Vec3 bin_size = (outer.size() + Vec3::all(1e-9F)) / static_cast<float>(bins);
    std::array<std::array<double, bins>, 3> histograms{};
    double total = 1e-300;
    double half_width = 0;
    for (const Speck& speck : matter.specks) {
        if (is_within(outer, speck.position)) {
            const double weight = speck.cross_section / area + largest(speck.emitted) / glow;
            const Vec3i bin = min(((speck.position - outer.low) / bin_size).as<int>(), Vec3i::all(bins - 1));
            for (int axis = 0; axis < 3; ++axis) {
                histograms[axis][bin[axis]] += weight;
            }
            total += weight;
            half_width += weight * speck.half_width;
        }
    }
    Island island{{&matter},
                  outer,
                  max(static_cast<float>(half_width / total) * matter.shape, Vec3::all(1e-7F)),
                  static_cast<float>(matter.specks.size())};
    const auto bins_left_out = [&](auto bin) {
        double wanted = left_out * total;
        int count = 0;
        for (; count < bins - 1 && *bin < wanted; ++count) {
            wanted -= *bin++;
        }
        return static_cast<float>(count + std::min(wanted / (*bin + 1e-300), 1.0));
    };
    for (int axis = 0; axis < 3; ++axis) {
        island.box.low[axis] +=
            bin_size[axis] * (bins_left_out(histograms[axis].begin()) - 1) - 1.5F * island.finest[axis];
        island.box.high[axis] -=
            bin_size[axis] * (bins_left_out(histograms[axis].rbegin()) - 1) - 1.5F * island.finest[axis];
    }
    return island;
}

std::vector<Island> islands_of(std::span<const Matter> all) {
    std::vector<Island> islands;
    for (const Matter& matter : all) {
        if (matter.is_sparks) {
            continue;
        }
        Island grown = island_of(matter);
        for (auto other = islands.begin(); other != islands.end();) {
            if (grown.box.intersection(other->box).empty()) {
                ++other;
                continue;
            }
            grown.members.insert(grown.members.end(), other->members.begin(), other->members.end());
            grown.box.include(other->box);
            grown.finest = min(grown.finest, other->finest);
            grown.specks += other->specks;
            islands.erase(other);
            other = islands.begin();
        }
        islands.push_back(std::move(grown));
    }
    return islands;
}

/// Cells are cubes, except that a thin sheet gets enough layers of them.
CellLattice lattice_around(const Island& island, float budget) {
    budget = std::min(budget, 2000 + 12 * island.specks);
    const Vec3 size = island.box.size();
    const float across = power(budget, 1.F / 3);
    const float middle = size.x + size.y + size.z - largest(size) - smallest(size);
    const float layers = across * mix(2.F, 0.5F, smoothstep(3 * smallest(size) / middle));
    const auto fewest_along = [&](float side) { return side == smallest(size) ? layers : 0.5F * across; };
    const Vec3 fewest{fewest_along(size.x), fewest_along(size.y), fewest_along(size.z)};
    Vec3 spacing = size / across;
    for (int round = 0; round < 24; ++round) {
        const Vec3 cells = size / spacing;
        const float cube = largest(spacing) * power(cells.x * cells.y * cells.z / budget, 1.F / 3);
        spacing = min(Vec3::all(std::max(cube, largest(size) / (8 * across))), size / fewest);
    }
    spacing = max(spacing, max(0.25F * island.finest, Vec3::all(1e-5F * largest(abs(island.box.center())))));
    const Vec3i half = (size / spacing / 2.F).as<int>() + Vec3i::all(2);
    return {island.box.center() - half.as<float>() * spacing, spacing, 2 * half};
}

/// The cells that a speck's box overlaps along one axis. A box as wide as a cell gives linear weights.
struct Overlap {
    float low;
    float high;
    int first = 0;
    int end = 0;

    Overlap(const CellLattice& lattice, const Matter& matter, const Speck& speck, int axis) {
        const float place = (speck.position[axis] - lattice.low[axis]) / lattice.spacing[axis];
        const float half =
            std::max(matter.shape[axis] * speck.half_width / lattice.spacing[axis], matter.is_lattice ? 1e-3F : 0.5F);
        const auto cells = static_cast<float>(lattice.cells[axis]);
        low = place - half;
        high = place + half;
        first = static_cast<int>(std::clamp(low, 0.F, cells));
        end = static_cast<int>(std::clamp(high + 1, 0.F, cells));
    }

    float share_of(int cell) const {
        return std::max(std::min(high, static_cast<float>(cell + 1)) - std::max(low, static_cast<float>(cell)), 0.F) /
               (high - low);
    }
};

/// Adds the matter to the grid's slices from `slices.x` up to `slices.y`.
void deposit(const Matter& matter, Vec2i slices, MediumGrid& grid) {
    const CellLattice& lattice = grid.lattice;
    const float g = matter.scattering.anisotropy;
    const float per_volume = 1 / lattice.cell_volume();

    for (const Speck& speck : matter.specks) {
        const Overlap z(lattice, matter, speck, 2);
        if (z.end <= slices.x || z.first >= slices.y) {
            continue;
        }
        const Overlap x(lattice, matter, speck, 0);
        const Overlap y(lattice, matter, speck, 1);
        const Vec3 stopped = per_volume * matter.shadow * speck.cross_section * matter.scattering.extinction_color;
        const Vec3 scattered = stopped * min(speck.albedo, Vec3::all(1));
        const Vec3 kept = (1 - peak_fraction(g)) * scattered;
        const Float4 extinction = float4(stopped - scattered + kept);
        const Float4 scattering = float4(kept, g * luminance(kept));
        const Float4 emission = float4(per_volume * matter.scattering.illumination * speck.emitted);
        const Float4 seen = matter.is_sparks ? Float4{} : float4(per_volume * speck.emitted, luminance(xyz(emission)));
        for (int k = std::max(z.first, slices.x); k < std::min(z.end, slices.y); ++k) {
            for (int j = y.first; j < y.end; ++j) {
                const float row = z.share_of(k) * y.share_of(j);
                for (int i = x.first, cell = lattice.index_of({i, j, k}); i < x.end; ++i, ++cell) {
                    const float share = row * x.share_of(i);
                    grid.extinction[cell] += share * extinction;
                    grid.scattering[cell] += share * scattering;
                    if (speck.emitted != Vec3{}) {
                        grid.emission[cell] += share * emission;
                        grid.seen_emission[cell] += share * seen;
                    }
                }
            }
        }
    }
}

MediumGrid grid_of(const Island& island, std::span<const Matter> all, float budget) {
    MediumGrid grid{lattice_around(island, budget)};
    const CellLattice& lattice = grid.lattice;
    for (std::vector<Float4>* values : {&grid.extinction, &grid.scattering, &grid.emission, &grid.seen_emission}) {
        values->resize(lattice.size());
    }
    // Each slice takes its terms in the specks' order, however the slices are shared out.
    const int teams = std::min(thread_count(), 8);
    parallel_for(teams, [&](std::size_t team) {
        const auto start = [&](std::size_t which) { return static_cast<int>(which) * lattice.cells.z / teams; };
        for (const Matter& matter : all) {
            if (matter.is_sparks || std::ranges::count(island.members, &matter) > 0) {
                deposit(matter, {start(team), start(team + 1)}, grid);
            }
        }
    });
    for (std::size_t cell = 0; cell < lattice.size(); ++cell) {
        for (Float4* const weighted : {&grid.scattering[cell], &grid.seen_emission[cell]}) {
            (*weighted)[3] /= luminance(xyz(*weighted)) + 1e-30F;
        }
        if (largest(xyz(grid.extinction[cell] + grid.seen_emission[cell])) > 0) {
            const Vec3 center = lattice.center_of(lattice.cell_of(cell));
            grid.occupied.include(Box{center - lattice.spacing, center + lattice.spacing});
        }
    }
    return grid;
}

/// Equal steps along the part of a ray that lies among a grid's matter.
struct Steps {
    int count = 0;
    float length = 0;
    Vec3 first;
    Vec3 stride;

    Steps(const MediumGrid& grid, const Ray& ray, float cells_each, float jitter) {
        const auto [enters, leaves] = ray.span_within(grid.occupied);
        if (!grid.occupied.empty() && enters < leaves) {
            const float cells = (leaves - enters) * mote::length(ray.direction / grid.lattice.spacing);
            count = 1 + static_cast<int>(std::min(cells / cells_each, 1000.F));
            length = (leaves - enters) / static_cast<float>(count);
            first = ray.at(enters + jitter * length);
            stride = length * ray.direction;
        }
    }

    Vec3 at(int step) const { return first + static_cast<float>(step) * stride; }
};

int nearest_cell(const CellLattice& lattice, Vec3 position) {
    const Float4 place = float4(position - lattice.low) / float4(lattice.spacing, 1);
    return lattice.index_of(xyz(min(float4(lattice.cells.as<float>()) - 0.5F, max(Float4{}, place))).as<int>());
}

}  // namespace

Float4 MediumGrid::optical_depth(const Ray& ray, float jitter) const {
    const Steps steps(*this, ray, 1.5F, jitter);
    Float4 sum{};
    for (int step = 0; step < steps.count; ++step) {
        sum += extinction[nearest_cell(lattice, steps.at(step))];
    }
    return steps.length * sum;
}

void MediumGrid::march(const Ray& ray, const March& how, Float4& throughput, Float4& light) const {
    const Steps steps(*this, ray, how.is_sharp ? 0.8F : 2, how.jitter);
    const auto source_at = [&](int cell) {
        const Float4 glow = how.emission_share * (how.is_sharp ? 1 : seen_emission[cell][3]) * seen_emission[cell];
        return in_scatter.empty() ? glow : glow + in_scatter[cell];
    };
    const auto extinction_at = [&](int cell) {
        return in_scatter.empty() ? extinction[cell] - scattering[cell] : extinction[cell];
    };
    for (int step = 0; step < steps.count && largest(xyz(throughput)) > 1e-4F; ++step) {
        Float4 source;
        Float4 depth;
        if (how.is_sharp) {
            const CellLattice::Stencil stencil(lattice, steps.at(step));
            source = stencil.blend(source_at);
            depth = steps.length * stencil.blend(extinction_at);
        } else {
            const int cell = nearest_cell(lattice, steps.at(step));
            source = source_at(cell);
            depth = steps.length * extinction_at(cell);
        }
        if (largest(xyz(source + depth)) > 0) {
            const Float4 passed = decay(depth);
            light += steps.length * throughput * mean_decay(depth, passed) * source;
            throughput *= passed;
        }
    }
}

std::vector<MediumGrid> grids_of(std::span<const Matter> matter, float budget) {
    std::vector<MediumGrid> grids;
    const auto groups =
        static_cast<float>(std::max<std::ptrdiff_t>(std::ranges::count(matter, false, &Matter::is_sparks), 4));
    for (const Island& island : islands_of(matter)) {
        grids.push_back(
            grid_of(island, matter, std::min(4 * static_cast<float>(island.members.size()) / groups, 1.F) * budget));
    }
    return grids;
}

}  // namespace mote
