#include "render/metaballs.h"

#include "base/assert.h"
#include "render/particle_colors.h"
#include "simd/robust_bounds.h"
#include "volume/attributes.h"
#include "volume/contour.h"

namespace mote {
namespace {

/// One particle's kernel. `center` and `radius` are in voxels.
struct Ball {
    Vec3 center;
    float radius = 0;
    float strength = 1;
    Vec3 color;
    Vec3 velocity;

    /// The bounds of the lattice points that the kernel may reach.
    Boxi points() const {
        return {floor(center - Vec3::all(radius)).as<int>() + Vec3i::all(1),
                floor(center + Vec3::all(radius)).as<int>()};
    }
};

/// A power of two, so that the lattice stands still while the particles change.
float power_of_two_below(double size) {
    return std::ldexp(1.F, std::ilogb(std::clamp(size, 1e-6, 1e6)));
}

double mean_radius(const ParticleLayer& layer) {
    double sum = 0;
    for (const float radius : layer.particles->radius) {
        sum += radius > 0 && std::isfinite(radius) ? radius : 0;
    }
    return layer.look->size * sum / static_cast<double>(std::max<std::size_t>(layer.particles->size(), 1));
}

/// A field's voxel size and, if strays are left out, the box of the particles that are kept.
struct FieldLattice {
    float voxel_size = 0;
    std::optional<Box> kept;
};

std::vector<std::uint32_t> particles_outside(const Box& box, const Particles& particles) {
    std::vector<std::uint32_t> outside;
    for (std::uint32_t index = 0; index < particles.size(); ++index) {
        if (!is_within(box, particles.position[index])) {
            outside.push_back(index);
        }
    }
    return outside;
}

FieldLattice density_lattice(const ParticleLayer& layer, std::optional<float> given_size, bool may_leave_out_strays) {
    constexpr double max_across = 256;
    const double finest = mean_radius(layer) / 2;
    const auto voxel_size_for = [&](const Box& bounds) {
        return power_of_two_below(std::max(finest, largest(bounds.size()) / max_across));
    };
    const Box all = layer.particles->bounds();
    if (given_size || voxel_size_for(all) == power_of_two_below(finest)) {
        return {given_size.value_or(voxel_size_for(all))};
    }
    const Box bulk = bounds_without_strays(layer.particles->position);
    float voxel_size = voxel_size_for(bulk);
    if (voxel_size == voxel_size_for(all) || may_leave_out_strays) {
        return {voxel_size, voxel_size != voxel_size_for(all) ? std::optional(bulk) : std::nullopt};
    }
    // The marcher can give a few strays a region each. With more, one region must hold them all.
    constexpr std::size_t max_regions = 8;
    constexpr double max_voxels_in_region = 1.6e10;
    const auto fits = [&] {
        const Vec3d sides = all.size().as<double>() / double{voxel_size} + Vec3d::all(4 * Brick::side);
        return sides.x * sides.y * sides.z <= max_voxels_in_region;
    };
    const bool are_many = particles_outside(bulk, *layer.particles).size() > max_regions;
    while (are_many && !fits() && voxel_size < voxel_size_for(all)) {
        voxel_size *= 2;
    }
    return {voxel_size};
}

class Field {
public:
    /// With `is_density`, each particle is weighted so that it blocks as much light as its sprite.
    Field(const ParticleLayer& layer, const FieldLattice& lattice, bool is_density) : voxel_size(lattice.voxel_size) {
        const Particles& particles = *layer.particles;
        const ParticleColors colors(*layer.look, particles);
        for (std::size_t index = 0; index < particles.size(); ++index) {
            Ball ball{particles.position[index] / voxel_size, layer.look->size * particles.radius[index] / voxel_size,
                      1, colors[index], particles.velocity[index]};
            const bool shows = ball.radius > 0 && particles.alpha[index] > 0 && is_finite(ball.center + ball.color);
            if (!shows || (lattice.kept && !is_within(*lattice.kept, particles.position[index])) ||
                largest(abs(ball.center)) + ball.radius >= VoxelSet::farthest_cell) {
                continue;
            }
            if (is_density) {
                // A sprite hides π r² / 3, and the kernel's integral is 64 π r³ / 315. One that could slip between
                // the voxels is widened.
                const float hidden = layer.look->opacity * particles.alpha[index] * ball.radius * ball.radius;
                ball.radius = std::max(ball.radius, 2.F);
                ball.strength = 105.F / 64 * hidden / (ball.radius * ball.radius * ball.radius * voxel_size);
            }
            balls_.push_back(ball);
        }
        list_blocks(layer.name);
    }

    /// Adds the field of one block to `values`. The attributes are sums, weighted by each ball's contribution to the
    /// field.
    void fill(std::size_t block, ContourBlock& values) const {
        const Vec3i first = ContourBlock::first_point(blocks[block]);
        for (std::size_t entry = starts_[block]; entry < starts_[block + 1]; ++entry) {
            const Ball& ball = balls_[entries_[entry].second];
            const Vec3i low = max(ball.points().low, first);
            const Vec3i high = min(ball.points().high, first + Vec3i::all(ContourBlock::side - 1));
            const float inverse = 1 / (ball.radius * ball.radius);
            for (int x = low.x; x <= high.x; ++x) {
                for (int y = low.y; y <= high.y; ++y) {
                    for (int z = low.z; z <= high.z; ++z) {
                        const Vec3 offset = Vec3i{x, y, z}.as<float>() - ball.center;
                        if (const float falloff = 1 - dot(offset, offset) * inverse; falloff > 0) {
                            const int item = ContourBlock::item_of(Vec3i{x, y, z} - first);
                            const float weight = ball.strength * falloff * falloff;
                            values.inwardness[item] += weight * falloff;
                            values.attributes[item].add(
                                weight, {falloff * ball.color, inverse * offset, falloff * ball.velocity});
                        }
                    }
                }
            }
        }
    }

    float voxel_size;
    std::vector<Vec3i> blocks;

private:
    /// Bins the balls by the blocks that they touch. Throws an InputError if there are too many blocks or entries.
    void list_blocks(const std::string& name) {
        constexpr double max_entries = 1e8;
        constexpr std::size_t max_blocks = 500'000;
        const auto too_fine = [&] {
            return InputError(
                R"(systems.{}: voxels of {} m are too many for its particles; give its look a larger "voxel_size")",
                name, voxel_size);
        };
        for (std::uint32_t index = 0; index < balls_.size(); ++index) {
            const Vec3i low = Brick::origin_of(balls_[index].points().low - Vec3i::all(1)) / Brick::side;
            const Vec3i size =
                Brick::origin_of(balls_[index].points().high + Vec3i::all(1)) / Brick::side - low + Vec3i::all(1);
            if (static_cast<double>(size.x) * size.y * size.z + static_cast<double>(entries_.size()) > max_entries) {
                throw too_fine();
            }
            for (int item = 0; item < size.x * size.y * size.z; ++item) {
                entries_.emplace_back(low + Vec3i{item % size.x, item / size.x % size.y, item / size.x / size.y},
                                      index);
            }
        }
        std::ranges::sort(entries_);
        for (std::size_t entry = 0; entry < entries_.size(); ++entry) {
            if (blocks.empty() || blocks.back() != entries_[entry].first) {
                blocks.push_back(entries_[entry].first);
                starts_.push_back(entry);
            }
        }
        starts_.push_back(entries_.size());
        if (blocks.size() > max_blocks) {
            throw too_fine();
        }
    }

    std::vector<Ball> balls_;
    std::vector<std::pair<Vec3i, std::uint32_t>> entries_;
    std::vector<std::size_t> starts_;
};

}  // namespace

SurfaceMesh metaball_surface(const ParticleLayer& layer, float threshold, std::optional<float> voxel_size) {
    const Field field(layer, {voxel_size.value_or(power_of_two_below(mean_radius(layer) / 4))}, false);
    Contour contour = contour_of(field.blocks, [&](std::size_t block, ContourBlock& values) {
        field.fill(block, values);
        for (float& value : values.inwardness) {
            value -= threshold;
        }
    });
    Part part{.triangles = std::move(contour.triangles)};
    for (std::size_t vertex = 0; vertex < contour.positions.size(); ++vertex) {
        // On the surface, the weights of the attributes add up to the threshold.
        const FieldAttributes& attributes = contour.attributes[vertex];
        part.positions.push_back(field.voxel_size * contour.positions[vertex]);
        part.normals.push_back(normalized(attributes.normal));
        part.colors.push_back({attributes.color / threshold, std::min(layer.look->opacity, 1.F)});
        part.velocities.push_back(attributes.velocity / threshold);
    }
    return {{{Material{}}, {std::move(part)}}, field.voxel_size};
}

VolumeInstance summed_density(const ParticleLayer& layer, std::optional<float> voxel_size, Particles* strays) {
    struct Voxel {
        float density = 0;
        FieldAttributes attributes;
    };
    const FieldLattice lattice = density_lattice(layer, voxel_size, strays != nullptr);
    if (lattice.kept) {
        MOTE_ASSERT(strays != nullptr);
        *strays = layer.particles->subset(particles_outside(*lattice.kept, *layer.particles));
    }
    const Field field(layer, lattice, true);
    std::vector<Brick> bricks(field.blocks.size());
    std::vector<std::vector<Voxel>> voxels(field.blocks.size());
    parallel_for(bricks.size(), [&](std::size_t block) {
        const auto values = std::make_unique<ContourBlock>();
        field.fill(block, *values);
        bricks[block].origin = Brick::side * field.blocks[block];
        for (int offset = 0; offset < Brick::cells; ++offset) {
            const int item = ContourBlock::item_of(Brick{}.cell_at(offset) + Vec3i::all(1));
            if (values->inwardness[item] > 1e-20F) {
                bricks[block].add(offset);
                voxels[block].push_back({values->inwardness[item], values->attributes[item]});
            }
        }
    });
    // The blocks are in the order that a VoxelSet keeps.
    const auto shape = std::make_shared<VoxelShape>(
        VoxelShape{Affine::scaling(Vec3d::all(field.voxel_size)), VoxelSet(std::move(bricks))});
    auto density = shape->add(attribute::density.name, 0.F).begin();
    auto color = shape->add(attribute::color.name, Vec3{}).begin();
    auto velocity = shape->add(attribute::velocity.name, Vec3{}).begin();
    for (const std::vector<Voxel>& some : voxels) {
        for (const Voxel& voxel : some) {
            *density++ = voxel.density;
            *color++ = voxel.attributes.color / voxel.density;
            *velocity++ = voxel.attributes.velocity / voxel.density;
        }
    }
    const Look& look = *layer.look;
    return {shape,
            {},
            {.shadow = look.opacity > 0 ? look.shadow_density() / look.opacity : 0,
             .scattering = look.scattering,
             .is_lit = look.is_lit(),
             .own_light = look.emission,
             .hides = look.blend == Blend::over},
            layer.name};
}

}  // namespace mote
