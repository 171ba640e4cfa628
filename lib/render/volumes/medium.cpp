#include "render/volumes/medium.h"

#include "math/math.h"
#include "render/transport/thick_voxels.h"
#include "render/volumes/velocity_blur.h"
#include "volume/attributes.h"
#include "volume/extrusion.h"

namespace mote {
namespace {

/// The integral over the voxels of the light that each value stands for.
template <class Light>
double total_light(const LitVoxels& lit, const Light& light_of) {
    double total = 0;
    for (const Rgba value : lit.values) {
        total += dot(light_of(value), Vec3::all(1));
    }
    return total * std::abs(lit.model_from_index.determinant());
}

}  // namespace

Medium::Medium(const VolumeInstance& volume, double time)
    : volume_(volume), position_(volume.voxels->voxels.size()), extinction_(position_.size()) {
    const Affine world_from_index = volume.placement.world_from_model * volume.voxels->model_from_index;
    const AttributeView<float> density(*volume.voxels, attribute::density);
    const float extinction = volume.look.extinction.at(time);
    voxel_volume_ = std::abs(world_from_index.determinant());
    radius_.resize(position_.size(), static_cast<float>(2 * world_from_index.mean_scale()));
    volume.voxels->voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
        position_.set(voxel, world_from_index.point(cell.as<float>()));
        extinction_[voxel] = density[voxel] > 0 && std::isfinite(density[voxel]) ? extinction * density[voxel] : 0;
    });
}

float Medium::thinness() const {
    const Affine map = volume_.placement.world_from_model * volume_.voxels->model_from_index;
    return static_cast<float>(std::min({length(map.x), length(map.y), length(map.z)}) / map.mean_scale());
}

Casters Medium::casters() const {
    const double radius = radius_.empty() ? 1 : radius_[0];
    return {&position_,
            &radius_,
            &extinction_,
            1,
            static_cast<float>(volume_.look.shadow * voxel_volume_ / (pi * radius * radius / 3)),
            true,
            volume_.look.scattering.extinction_color,
            thinness()};
}

std::vector<Rgba> Medium::in_scatter(const Frame& frame, const Pass& pass, const Lighting& lighting,
                                     bool with_glow) const {
    constexpr std::size_t voxels_per_chunk = 2048;
    constexpr std::size_t few_voxels = 200'000;
    const VolumeLook& look = volume_.look;
    const VoxelPaint paint(look, *volume_.voxels, frame.time);
    const Aov aov(frame, pass, volume_.name);
    const std::vector<Vec3> normals =
        pass.shows == Pass::Shows::normals ? normals_of(*volume_.voxels) : std::vector<Vec3>{};
    const std::vector<Vec3>* const velocities = volume_.voxels->find<Vec3>(attribute::velocity.name);
    const Affine velocity_from_world = volume_.placement.rate * volume_.placement.world_from_model.inverse();
    const Affine index_from_world = (volume_.placement.world_from_model * volume_.voxels->model_from_index).inverse();
    const bool shows_light = pass.shows_light_of(volume_.name);
    const bool is_lit = shows_light && look.is_lit && lighting.is_lit();
    const Vec3 flat_color = look.hides ? pass.flat_color(volume_.name) : Vec3{};
    const float tint = pass.extinction_of(look.scattering);
    std::vector<Rgba> result(position_.size());
    parallel_chunks(result.size(), voxels_per_chunk, [&](Chunk chunk) {
        Receivers points{Column3(is_lit ? chunk.size() : 0)};
        points.albedo.resize(lighting.physical() != nullptr ? points.position.size() : 0);
        const VoxelBatch batch{&volume_.voxels->voxels, &extinction_, chunk.begin,
                               index_from_world,        tint,         look.shadow * look.scattering.extinction_color};
        points.voxels = &batch;
        points.shadow_rays = position_.size() < few_voxels ? 3 : 1;
        for (std::size_t slot = 0; slot < points.position.size(); ++slot) {
            points.position.set(slot, position_[chunk.begin + slot]);
            if (!points.albedo.empty()) {
                points.albedo.set(slot, paint.color(chunk.begin + slot));
            }
        }
        lighting.light_cloud(look.scattering, {}, points);
        for (std::size_t voxel = chunk.begin; voxel < chunk.end; ++voxel) {
            const float extinction =
                volume_.extrusion ? 1
                                  : tint * extinction_[voxel] + (pass.counts_glow ? largest(paint.emission(voxel)) : 0);
            Vec3 light = extinction * flat_color;
            if (pass.is_measuring()) {
                const Vec3 own =
                    velocities != nullptr ? volume_.placement.world_from_model.vector((*velocities)[voxel]) : Vec3{};
                const bool has_normal = !normals.empty() && normals[voxel] != Vec3{};
                light =
                    extinction * aov(position_[voxel], own + velocity_from_world.point(position_[voxel]),
                                     has_normal ? volume_.placement.world_from_model.normal(normals[voxel]) : Vec3{});
            } else if (shows_light) {
                const Vec3 falling =
                    is_lit ? points.light[voxel - chunk.begin] + Vec3::all(look.own_light) : Vec3::all(1);
                light = volume_.extrusion
                            ? falling
                            : extinction * falling * paint.color(voxel) + paint.emission(voxel, with_glow);
                if (lighting.has_haze()) {
                    const Haze haze = lighting.haze_at(position_[voxel]);
                    light = haze.clear * light + (look.hides ? extinction : 0) * haze.light;
                }
            }
            result[voxel] = {is_finite(light) ? light : Vec3{}, look.hides || pass.is_measuring() ? extinction : 0};
        }
    });
    return result;
}

std::optional<LitVoxels> Medium::sharp_glow(const Frame& frame, const Lighting& lighting) const {
    // Its steps are finer than the smoke's, so it is for flames that are seen close, and few.
    constexpr double widest_voxel = 2.5;
    const VoxelShape& shape = *volume_.voxels;
    const VoxelPaint paint(volume_.look, shape, frame.time);
    if (!paint.has_glow()) {
        return std::nullopt;
    }
    LitVoxels lit{shape.model_from_index, shape.voxels
                                              .filtered([&](std::size_t voxel, Vec3i) {
                                                  return largest(paint.glow_of(paint.glow_number(voxel))) > 1e-4F;
                                              })
                                              .dilated(1)};
    const std::vector<std::int32_t> sources = matching_voxels(lit.voxels, shape.voxels);
    const Affine world_from_index = volume_.placement.world_from_model * shape.model_from_index;
    // Until they are subdivided, the voxels hold how much of their light the haze lets through, and the glow's number.
    lit.values.resize(sources.size());
    lit.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
        lit.values[voxel] = {lighting.has_haze()
                                 ? lighting.haze_at(world_from_index.point(cell.as<float>())).clear * Vec3::all(1)
                                 : Vec3::all(1),
                             sources[voxel] != VoxelSet::none ? paint.glow_number(sources[voxel]) : 0};
    });
    const auto glow_at = [&](Rgba value) {
        const Vec3 light = value.color * paint.glow_of(value.alpha);
        return is_finite(light) ? light : Vec3{};
    };
    const double coarse_total = total_light(lit, glow_at);
    if (!round_off(View(frame.camera, frame.size), volume_.placement.world_from_model, lit, widest_voxel)) {
        return std::nullopt;
    }
    parallel_items(lit.values.size(), [&](std::size_t voxel) { lit.values[voxel] = {glow_at(lit.values[voxel]), 0}; });
    // The light stays what the voxels give, or it would jump as the camera comes near enough to subdivide them.
    const auto gain =
        static_cast<float>(coarse_total / std::max(total_light(lit, [](Rgba value) { return value.color; }), 1e-30));
    parallel_items(lit.values.size(), [&](std::size_t voxel) { lit.values[voxel] = gain * lit.values[voxel]; });
    return lit;
}

std::vector<Rgba> Medium::slices(const Pass& pass, double time, float blur_seconds) const {
    const VoxelShape& shape = volume_.extrusion->slices();
    const Vec3i size = volume_.extrusion->size();
    const VoxelPaint paint(volume_.look, shape, time);
    const AttributeView<float> density(shape, attribute::density);
    const float at_full_density = pass.extinction_of(volume_.look.scattering) * volume_.look.extinction.at(time);
    const bool shows_light = pass.shows_light_of(volume_.name);
    std::array<LitVoxels, 2> smoke_and_glow;
    smoke_and_glow.fill({shape.model_from_index, shape.voxels, std::vector<Rgba>(shape.voxels.size())});
    parallel_items(shape.voxels.size(), [&](std::size_t voxel) {
        const float extinction = density[voxel] > 0 ? at_full_density * density[voxel] : 0;
        smoke_and_glow[0].values[voxel] = {extinction * (shows_light ? paint.color(voxel) : Vec3::all(1)), extinction};
        smoke_and_glow[1].values[voxel].color = shows_light ? paint.emission(voxel) : Vec3{};
    });
    std::vector<Rgba> result(2 * shape.voxels.size());
    for (std::size_t first = 0; LitVoxels & part : smoke_and_glow) {
        if (blur_seconds > 0) {
            smear_along(*shape.find<Vec3>(attribute::velocity.name), blur_seconds, part);
        }
        part.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
            if (smallest(cell) >= 0 && smallest(size - cell) > 0) {
                result[first + (static_cast<std::size_t>(cell.z) * size.y + cell.y) * size.x + cell.x] =
                    part.values[voxel];
            }
        });
        first += shape.voxels.size();
    }
    return result;
}

}  // namespace mote
