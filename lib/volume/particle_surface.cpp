// The particles' volume is splatted with a quadratic B-spline, and blurred twice. The surface is where the wide blur is
// nearly a half: it is flat where the liquid is, and encloses the liquid's volume. Where the narrow blur stands well
// above the wide, the excess is added, which keeps sheets and threads. A particle that is still outside becomes a
// droplet.
//
// The grid is fixed in the world and every rule is continuous, so the surface is steady from frame to frame.
#include "volume/particle_surface.h"

#include <bit>
#include <cstring>
#include <map>
#include <numeric>

#include "base/error.h"
#include "math/float4.h"
#include "math/math.h"
#include "os/parallel.h"
#include "volume/contour.h"
#include "volume/voxel_set.h"

namespace mote {
namespace {

constexpr int tile_side = 4 * ContourBlock::cells;
/// A little below a half, since the blur draws in what is curved.
constexpr float iso_value = 0.46F;
/// In voxels. Deeper particles give the surface no colour or velocity.
constexpr int shallow_depth = 2;

/// Half of a Gaussian, from its middle. `variance` is in squared voxels.
std::vector<float> gaussian_taps(float variance) {
    if (variance < 0.3F) {
        return {1 - std::max(variance, 0.F), std::max(variance, 0.F) / 2};
    }
    std::vector<float> taps(1 + static_cast<std::size_t>(std::ceil(2.2F * std::sqrt(variance))));
    float sum = -1;
    for (std::size_t tap = 0; tap < taps.size(); ++tap) {
        sum += 2 * (taps[tap] = exponential(-static_cast<float>(tap * tap) / (2 * variance)));
    }
    std::ranges::for_each(taps, [&](float& tap) { tap /= sum; });
    return taps;
}

struct Kernels {
    float voxel_size;
    std::vector<float> narrow;
    std::vector<float> wide;

    /// The voxels around a tile that its surface depends on.
    int halo() const { return static_cast<int>(wide.size()) + 2; }
};

Vec3i nearest_point(Vec3d place) {
    // Truncation rounds down only what is positive.
    constexpr int shift = 2 * VoxelSet::farthest_cell;
    return (place + Vec3d::all(shift + 0.5)).as<int>() - Vec3i::all(shift);
}

struct Droplet {
    std::uint32_t particle = 0;
    float scale = 0;
};

struct TileSurface {
    std::vector<ContourPatch> patches;
    std::vector<Droplet> droplets;
};

/// The field in and around one tile. Tiles compute the points that they share to the same bits.
class TileField {
public:
    void build(const Kernels& kernels, Vec3i tile, std::span<const LiquidParticle> particles,
               std::span<const std::uint32_t> which) {
        // Two more voxels take the splats that reach over the edge.
        margin_ = kernels.halo() + 2;
        side_ = tile_side + 2 * margin_ + 1;
        first_ = tile_side * tile - Vec3i::all(margin_);
        per_metre_ = 1 / double{kernels.voxel_size};
        count_ = side_ * side_ * side_;
        raw_.resize(count_ + run);
        std::memset(raw_.data(), 0, raw_.size() * sizeof(float));
        nearest_.resize(which.size());
        for (std::size_t item = 0; item < which.size(); ++item) {
            __builtin_prefetch(&particles[which[std::min(item + 16, which.size() - 1)]]);
            nearest_[item] = splat_volume(particles[which[item]]);
        }
        blur(kernels.narrow, narrow_);
        blur(kernels.wide, wide_);
        field_.resize(wide_.size());
        for (int index = 0; index < count_; index += 4) {
            const Float4 wide = load(&wide_[index]);
            const Float4 thinness = min(max((0.55F - wide) * 4.F, Float4{}), float4(1));
            const Float4 sum = wide + 2.5F * thinness * max(load(&narrow_[index]) - wide - 0.11F, Float4{}) - iso_value;
            std::memcpy(&field_[index], &sum, sizeof sum);
        }
        shallow_.clear();
        sums_.resize(count_);
        std::memset(sums_.data(), 0, sums_.size() * sizeof(Sums));
        for (std::size_t item = 0; item < which.size(); ++item) {
            if (is_shallow(nearest_[item])) {
                shallow_.push_back(which[item]);
            }
        }
        for (std::size_t item = 0; item < shallow_.size(); ++item) {
            __builtin_prefetch(&particles[shallow_[std::min(item + 16, shallow_.size() - 1)]]);
            splat_attributes(particles[shallow_[item]]);
        }
    }

    /// The particles that are near this tile's surface, or outside it.
    std::span<const std::uint32_t> shallow() const { return shallow_; }

    /// False if the surface does not cross the block.
    bool fill(Vec3i block, ContourBlock& values) const {
        const int start = index_of(ContourBlock::first_point(block));
        int inside = 0;
        const auto for_points = [&](const auto& visit) {
            for (int x = 0, item = 0; x < ContourBlock::side; ++x) {
                for (int y = 0; y < ContourBlock::side; ++y) {
                    for (int z = 0; z < ContourBlock::side; ++z) {
                        visit(item++, start + (x * side_ + y) * side_ + z);
                    }
                }
            }
        };
        for_points([&](int item, int index) { inside += (values.inwardness[item] = field_[index]) > 0 ? 1 : 0; });
        if (inside == 0 || inside == ContourBlock::count) {
            return false;
        }
        for_points([&](int item, int index) {
            const auto differs = [&](int step) {
                return (field_[index + step] > 0) != (field_[index] > 0) ||
                       (field_[index - step] > 0) != (field_[index] > 0);
            };
            if (differs(1) || differs(side_) || differs(side_ * side_)) {
                values.attributes[item] = attributes_at(index);
            }
        });
        return true;
    }

    /// The size of a particle's droplet, from 0 to 1. It grows as the particle comes out of the surface, and gets clear
    /// of the body: one on a ridge that the blur has rounded off needs none. It is 0 if another tile holds it.
    float droplet_scale(Vec3 position) const {
        const Vec3d place = per_metre_ * position.as<double>();
        const Vec3i cell = nearest_point(place - Vec3d::all(0.5));
        if (const Vec3i within = cell - first_ - Vec3i::all(margin_);
            smallest(within) < 0 || largest(within) >= tile_side) {
            return 0;
        }
        const Vec3 fraction = (place - cell.as<double>()).as<float>();
        const auto along_z = [&](const float* at) { return at[0] + fraction.z * (at[1] - at[0]); };
        const auto along_y = [&](const float* at) { return mix(along_z(at), along_z(at + side_), fraction.y); };
        const auto sample = [&](const std::vector<float>& values) {
            return mix(along_y(&values[index_of(cell)]), along_y(&values[index_of(cell) + side_ * side_]), fraction.x);
        };
        const float outside = -sample(field_);
        return outside > 0 ? std::sqrt(saturate(outside / 0.15F)) * saturate((0.27F - sample(wide_)) / 0.08F) : 0;
    }

private:
    static constexpr int run = 16;  ///< The points that are blurred at once.

    struct Sums {
        Float4 color;  ///< Its fourth number is the volume.
        Float4 velocity;
    };

    static Float4 load(const float* at) {
        Float4 value;
        std::memcpy(&value, at, sizeof value);
        return value;
    }

    int index_of(Vec3i point) const { return dot(point - first_, Vec3i{side_ * side_, side_, 1}); }

    struct Footprint {
        Vec3i nearest;
        std::array<Float4, 3> weights;  ///< Of three points in a row, along each axis.
        float volume;
    };

    Footprint footprint_of(const LiquidParticle& particle) const {
        const Vec3d place = per_metre_ * particle.position.as<double>();
        const Vec3i nearest = nearest_point(place);
        const Float4 offset = float4((place - nearest.as<double>()).as<float>());
        const auto width = static_cast<float>(2 * particle.radius * per_metre_);
        return {nearest,
                {0.5F * (0.5F - offset) * (0.5F - offset), 0.75F - offset * offset,
                 0.5F * (0.5F + offset) * (0.5F + offset)},
                width * width * width};
    }

    /// Returns the index of the nearest point, or -1 if that is too far from the tile to colour it.
    int splat_volume(const LiquidParticle& particle) {
        const auto [nearest, weights, volume] = footprint_of(particle);
        const Float4 along_z = volume * Float4{weights[0][2], weights[1][2], weights[2][2], 0};
        const int side = side_;
        const int index = index_of(nearest);
        const Vec3i within = nearest - first_;
        float* const first = &raw_[index - (side + 1) * side - 1];
#pragma GCC unroll 9
        for (int row = 0; row < 9; ++row) {
            float* const at = first + (row / 3 * side + row % 3) * side;
            const Float4 sum = load(at) + weights[row / 3][0] * weights[row % 3][1] * along_z;
            std::memcpy(at, &sum, sizeof sum);
        }
        return smallest(within) >= shallow_depth && largest(within) < side - shallow_depth ? index : -1;
    }

    bool is_shallow(int index) const {
        const auto lowest_of = [&](const std::vector<float>& values) {
            const auto along = [&](int step) {
                return std::min(values[index - shallow_depth * step], values[index + shallow_depth * step]);
            };
            return std::min({along(1), along(side_), along(side_ * side_)});
        };
        // Particles that overlap swell the surface, which then lies well beyond even the outermost of them.
        constexpr float overfull = 1.1F;
        return index >= 0 &&
               (wide_[index] < 0.9F || lowest_of(field_) <= 0 || (narrow_[index] > overfull && lowest_of(raw_) < 0.5F));
    }

    void splat_attributes(const LiquidParticle& particle) {
        const auto [nearest, weights, volume] = footprint_of(particle);
        const auto share = [&](float weight) {
            return Sums{weight * float4(particle.color, 1), weight * float4(particle.velocity)};
        };
        const std::array along_z{share(volume * weights[0][2]), share(volume * weights[1][2]),
                                 share(volume * weights[2][2])};
        const int side = side_;
        Sums* const first = &sums_[index_of(nearest - Vec3i::all(1))];
#pragma GCC unroll 9
        for (int row = 0; row < 9; ++row) {
            Sums* const sums = first + (row / 3 * side + row % 3) * side;
            const Float4 across = float4(weights[row / 3][0] * weights[row % 3][1]);
#pragma GCC unroll 3
            for (int z = 0; z < 3; ++z) {
                sums[z].color += across * along_z[z].color;
                sums[z].velocity += across * along_z[z].velocity;
            }
        }
    }

    /// What lies within the taps' reach of the edge comes out wrong, and is not used.
    void blur(std::span<const float> taps, std::vector<float>& result) {
        result.resize(raw_.size());
        spare_.resize(raw_.size());
        blur_along(1, taps, raw_.data(), result.data());
        blur_along(side_, taps, result.data(), spare_.data());
        blur_along(side_ * side_, taps, spare_.data(), result.data());
    }

    void blur_along(std::ptrdiff_t step, std::span<const float> taps, const float* from, float* to) const {
        const std::ptrdiff_t reach = std::ssize(taps) - 1;
        for (std::ptrdiff_t index = reach * step, end = count_ - reach * step; index < end; index += run) {
            const float* low = from + index;
            const float* high = low;
            Float4 sums[] = {taps[0] * load(low), taps[0] * load(low + 4), taps[0] * load(low + 8),
                             taps[0] * load(low + 12)};
            for (const float tap : taps.subspan(1)) {
                low -= step;
                high += step;
#pragma GCC unroll 4
                for (int part = 0; part < run; part += 4) {
                    sums[part / 4] += tap * (load(low + part) + load(high + part));
                }
            }
#pragma GCC unroll 4
            for (int part = 0; part < run; part += 4) {
                const Float4 sum = sums[part / 4];
                std::memcpy(to + index + part, &sum, sizeof sum);
            }
        }
    }

    FieldAttributes attributes_at(int index) const {
        Sums total{};
        // A crevice that the blur has filled may be some way from any particle.
        for (int reach = 1; reach <= margin_ - 4 && !(total.color[3] > 0.05F); reach += 1) {
            for (int x = -reach; x <= reach; ++x) {
                for (int y = -reach; y <= reach; ++y) {
                    for (int z = -reach; z <= reach; ++z) {
                        const float weight = 1 / static_cast<float>(1 + x * x + y * y + z * z);
                        total.color += weight * sums_[index + (x * side_ + y) * side_ + z].color;
                        total.velocity += weight * sums_[index + (x * side_ + y) * side_ + z].velocity;
                    }
                }
            }
        }
        const auto slope = [&](int step) { return field_[index - step] - field_[index + step]; };
        const float volume = total.color[3] + 1e-30F;
        return {
            xyz(total.color) / volume, {slope(side_ * side_), slope(side_), slope(1)}, xyz(total.velocity) / volume};
    }

    Vec3i first_;
    int margin_ = 0;
    int side_ = 0;
    int count_ = 0;
    double per_metre_ = 1;
    std::vector<int> nearest_;
    std::vector<std::uint32_t> shallow_;
    std::vector<Sums> sums_;
    std::vector<float> raw_;
    std::vector<float> narrow_;
    std::vector<float> wide_;
    std::vector<float> field_;  ///< Positive inside.
    std::vector<float> spare_;
};

/// The usual diameter. Where sizes vary it is rounded, so that it does not change with each birth.
float usual_spacing(std::span<const LiquidParticle> particles) {
    std::vector<float> radii;
    for (std::size_t index = 0; index < particles.size(); index += 1 + particles.size() / 2000) {
        radii.push_back(particles[index].radius);
    }
    std::ranges::sort(radii);
    const float median = radii[radii.size() / 2];
    const bool is_common = std::ssize(std::ranges::equal_range(radii, median)) * 10 >= std::ssize(radii);
    return 2 * (is_common ? median
                          : std::bit_cast<float>((std::bit_cast<std::uint32_t>(median) + (1U << 21U)) >> 22U << 22U));
}

/// The particles that reach each tile, in their order.
std::map<Vec3i, std::vector<std::uint32_t>> bin_by_tile(std::span<const LiquidParticle> particles,
                                                        const Kernels& kernels) {
    constexpr std::size_t particles_per_chunk = 65536;
    constexpr int shift = std::countr_zero(unsigned{tile_side});
    using Bins = std::map<Vec3i, std::vector<std::uint32_t>>;
    std::vector<Bins> parts(chunk_count(particles.size(), particles_per_chunk));
    parallel_chunks(particles.size(), particles_per_chunk, [&](Chunk chunk) {
        std::array<std::pair<Vec3i, std::vector<std::uint32_t>*>, 512> recent{};
        for (auto index = static_cast<std::uint32_t>(chunk.begin); index < chunk.end; ++index) {
            const Vec3d place = 1 / double{kernels.voxel_size} * particles[index].position.as<double>();
            if (largest(abs(place)) >= VoxelSet::farthest_cell) {
                continue;
            }
            const Vec3i low = nearest_point(place) - Vec3i::all(kernels.halo() + 1);
            const Vec3i high = nearest_point(place) + Vec3i::all(kernels.halo());
            for (int x = low.x >> shift; x <= high.x >> shift; ++x) {
                for (int y = low.y >> shift; y <= high.y >> shift; ++y) {
                    for (int z = low.z >> shift; z <= high.z >> shift; ++z) {
                        auto& [tile, list] = recent[Brick::offset_of({x, y, z})];
                        if (list == nullptr || tile != Vec3i{x, y, z}) {
                            list = &parts[chunk.index][tile = {x, y, z}];
                        }
                        list->push_back(index);
                    }
                }
            }
        }
    });
    Bins all;
    for (const Bins& part : parts) {
        for (const auto& [tile, list] : part) {
            std::vector<std::uint32_t>& whole = all[tile];
            whole.insert(whole.end(), list.begin(), list.end());
        }
    }
    return all;
}

TileSurface surface_in(const Kernels& kernels, Vec3i tile, std::span<const LiquidParticle> particles,
                       std::span<const std::uint32_t> which) {
    constexpr int blocks = tile_side / ContourBlock::cells;
    thread_local const auto kept = std::make_unique<std::pair<TileField, ContourBlock>>();
    auto& [field, values] = *kept;
    TileSurface surface;
    field.build(kernels, tile, particles, which);
    for (int item = 0; item < blocks * blocks * blocks; ++item) {
        if (const Vec3i block = blocks * tile + Vec3i{item / blocks / blocks, item / blocks % blocks, item % blocks};
            field.fill(block, values)) {
            surface.patches.push_back(patch_of(block, values));
        }
    }
    for (const std::uint32_t index : field.shallow()) {
        if (const float scale = field.droplet_scale(particles[index].position); scale > 0.25F) {
            surface.droplets.push_back({index, scale});
        }
    }
    return surface;
}

/// Blends each normal with those around it where they nearly agree, which calms the ripples of single particles.
void calm_normals(int rounds, Part& part) {
    std::vector<std::uint32_t> starts(part.positions.size() + 2);
    for (const Triangle& triangle : part.triangles) {
        std::ranges::for_each(triangle, [&](std::uint32_t vertex) { ++starts[vertex + 2]; });
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<std::uint32_t> neighbours(starts.back());
    for (const Triangle& triangle : part.triangles) {
        for (std::size_t corner = 0; corner < 3; ++corner) {
            neighbours[starts[triangle[corner] + 1]++] = triangle[(corner + 1) % 3];
        }
    }
    std::vector<Vec3> next(part.normals.size());
    for (int round = 0; round < rounds; ++round) {
        parallel_items(next.size(), [&](std::size_t vertex) {
            const Vec3 own = part.normals[vertex];
            Vec3 sum;
            for (std::uint32_t index = starts[vertex]; index < starts[vertex + 1]; ++index) {
                sum += part.normals[neighbours[index]];
            }
            const Vec3 mean = sum / std::max(static_cast<float>(starts[vertex + 1] - starts[vertex]), 1.F);
            next[vertex] = normalized(mix(own, mean, 0.9F * smoothstep((dot(own, mean) - 0.9F) / 0.09F)));
        });
        part.normals.swap(next);
    }
}

/// An icosahedron. With a `radius` of 0.71 of its width, it has the volume of the particle's cube.
void add_droplet(const LiquidParticle& particle, float radius, Part& part) {
    constexpr float near = 0.5257311F;
    constexpr float far = 0.8506508F;
    static constexpr std::array<Triangle, 20> faces{{{0, 2, 4},  {0, 5, 2},  {0, 4, 8},  {0, 10, 5}, {0, 8, 10},
                                                     {1, 6, 3},  {1, 3, 7},  {1, 8, 6},  {1, 7, 10}, {1, 10, 8},
                                                     {2, 9, 4},  {2, 5, 11}, {2, 11, 9}, {3, 6, 9},  {3, 11, 7},
                                                     {3, 9, 11}, {4, 6, 8},  {4, 9, 6},  {5, 10, 7}, {5, 7, 11}}};
    const auto first = static_cast<std::uint32_t>(part.positions.size());
    for (int vertex = 0; vertex < 12; ++vertex) {
        Vec3 normal;
        normal[(vertex / 4 + 2) % 3] = vertex % 2 == 0 ? far : -far;
        normal[(vertex / 4 + 1) % 3] = vertex % 4 < 2 ? near : -near;
        part.positions.push_back(particle.position + radius * normal);
        part.normals.push_back(normal);
        part.colors.push_back({particle.color, 1});
        part.velocities.push_back(particle.velocity);
    }
    for (const auto [a, b, c] : faces) {
        part.triangles.push_back({first + a, first + b, first + c});
    }
}

}  // namespace

ParticleSurface surface_around(std::span<const LiquidParticle> particles, const SurfacingRules& rules) {
    constexpr float widest_blur = 10;
    constexpr float splat_variance = 0.25F;
    if (particles.empty()) {
        return {{}, rules.voxel_size.value_or(1)};
    }
    const float spacing = usual_spacing(particles);
    const float voxel_size = rules.voxel_size.value_or(spacing);
    const float narrow = 0.7F * spacing / voxel_size;
    const float wide = (1 + rules.smoothing) * narrow;
    if (wide > widest_blur) {
        throw InputError(
            R"(voxels of {} m are too fine for particles {:.3g} m apart; give its look a "voxel_size" of at least {:.3g})",
            voxel_size, spacing, 1.01 * voxel_size * wide / widest_blur);
    }
    const Kernels kernels{voxel_size, gaussian_taps(narrow * narrow - splat_variance),
                          gaussian_taps(wide * wide - splat_variance)};
    const auto bins = bin_by_tile(particles, kernels);
    const std::vector<std::pair<Vec3i, std::span<const std::uint32_t>>> tiles(bins.begin(), bins.end());
    std::vector<TileSurface> surfaces(tiles.size());
    parallel_for(tiles.size(), [&](std::size_t tile) {
        surfaces[tile] = surface_in(kernels, tiles[tile].first, particles, tiles[tile].second);
    });

    std::vector<ContourPatch> patches;
    for (TileSurface& surface : surfaces) {
        std::ranges::move(surface.patches, std::back_inserter(patches));
    }
    Contour contour = weld(patches);
    Part part{.triangles = std::move(contour.triangles)};
    const std::size_t count = contour.positions.size();
    part.positions = std::move(contour.positions);
    part.normals.resize(count);
    part.colors.resize(count);
    part.velocities.resize(count);
    parallel_items(count, [&](std::size_t vertex) {
        part.positions[vertex] = voxel_size * part.positions[vertex];
        part.normals[vertex] = normalized(contour.attributes[vertex].normal);
        part.colors[vertex] = {contour.attributes[vertex].color, 1};
        part.velocities[vertex] = contour.attributes[vertex].velocity;
    });
    calm_normals(static_cast<int>(std::min(3 * wide * wide, 40.F)), part);
    for (const TileSurface& surface : rules.droplets > 0 ? std::span(surfaces) : std::span<TileSurface>()) {
        for (const Droplet& droplet : surface.droplets) {
            add_droplet(particles[droplet.particle],
                        rules.droplets * droplet.scale * 1.42F * particles[droplet.particle].radius, part);
        }
    }
    return {std::move(part), voxel_size, spacing};
}

}  // namespace mote
