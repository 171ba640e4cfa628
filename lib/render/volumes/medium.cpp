#include "render/volumes/medium.h"

#include "base/text.h"
#include "math/math.h"
#include "volume/attributes.h"
#include "volume/extrusion.h"

namespace mote {
namespace {

const std::vector<float>& numbers_for(const ColorMap& map, const VoxelShape& shape) {
    const std::vector<float>* const found = shape.find<float>(map.by.text);
    if (found == nullptr) {
        map.by.location.fail("the volume has no grid of numbers \"{}\"; {}", map.by.text,
                             suggestion(map.by.text, keys_of(shape.scalars)));
    }
    return *found;
}

/// The default glow, from a `temperature` grid if there is one.
std::optional<ColorMap> usual_glow(const VoxelShape& shape) {
    const std::vector<float>* const temperature = shape.find<float>("temperature");
    if (temperature == nullptr || std::ranges::none_of(*temperature, [](float value) { return value > 0; })) {
        return std::nullopt;
    }
    return black_body_of("temperature", std::ranges::max(*temperature) >= lowest_in_kelvin);
}

/// The albedo (`color`) and emission of a volume's voxels.
class Paint {
public:
    Paint(const VolumeLook& look, const VoxelShape& shape, double time)
        : look_(look),
          emission_(look.emission.at(time)),
          glow_(look.glow ? look.glow : usual_glow(shape)),
          colors_(shape.find<Vec3>(attribute::color.name)),
          emitted_(shape.find<Vec3>(attribute::emission.name)),
          color_numbers_(look_.color_by ? &numbers_for(*look_.color_by, shape) : nullptr),
          glow_numbers_(glow_ ? &numbers_for(*glow_, shape) : nullptr) {}

    Vec3 color(std::size_t voxel) const {
        if (color_numbers_ != nullptr) {
            return look_.color * look_.color_by->at((*color_numbers_)[voxel]);
        }
        return colors_ != nullptr ? look_.color * (*colors_)[voxel] : look_.color;
    }

    Vec3 emission(std::size_t voxel) const {
        return emission_ * ((emitted_ != nullptr ? (*emitted_)[voxel] : Vec3{}) +
                            (glow_ ? glow_->at((*glow_numbers_)[voxel]) : Vec3{}));
    }

private:
    const VolumeLook& look_;
    float emission_;
    std::optional<ColorMap> glow_;
    const std::vector<Vec3>* colors_;
    const std::vector<Vec3>* emitted_;
    const std::vector<float>* color_numbers_;
    const std::vector<float>* glow_numbers_;
};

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

Casters Medium::casters() const {
    const double radius = radius_.empty() ? 1 : radius_[0];
    return {&position_,
            &radius_,
            &extinction_,
            1,
            static_cast<float>(volume_.look.shadow * voxel_volume_ / (pi * radius * radius / 3)),
            true};
}

std::vector<Rgba> Medium::in_scatter(const Frame& frame, const Pass& pass, const Lighting& lighting) const {
    constexpr std::size_t voxels_per_chunk = 2048;
    const VolumeLook& look = volume_.look;
    const Paint paint(look, *volume_.voxels, frame.time);
    const Aov aov(frame, pass, volume_.name);
    const std::vector<Vec3> normals =
        pass.shows == Pass::Shows::normals ? normals_of(*volume_.voxels) : std::vector<Vec3>{};
    const std::vector<Vec3>* const velocities = volume_.voxels->find<Vec3>(attribute::velocity.name);
    const Affine velocity_from_world = volume_.placement.rate * volume_.placement.world_from_model.inverse();
    const bool shows_light = pass.shows_light_of(volume_.name);
    const bool is_lit = shows_light && look.is_lit && lighting.has_lamps();
    const Vec3 flat_color = look.hides ? pass.flat_color(volume_.name) : Vec3{};
    std::vector<Rgba> result(position_.size());
    parallel_chunks(result.size(), voxels_per_chunk, [&](Chunk chunk) {
        Receivers points{Column3(is_lit ? chunk.size() : 0)};
        for (std::size_t slot = 0; slot < points.position.size(); ++slot) {
            points.position.set(slot, position_[chunk.begin + slot]);
        }
        lighting.light_cloud(look.scattering, points);
        for (std::size_t voxel = chunk.begin; voxel < chunk.end; ++voxel) {
            const float extinction = volume_.extrusion ? 1 : extinction_[voxel];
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
                light = volume_.extrusion ? falling : extinction * falling * paint.color(voxel) + paint.emission(voxel);
            }
            result[voxel] = {is_finite(light) ? light : Vec3{}, look.hides || pass.is_measuring() ? extinction : 0};
        }
    });
    return result;
}

std::vector<Rgba> Medium::slices(const Pass& pass, double time) const {
    const VoxelShape& shape = volume_.extrusion->slices();
    const Vec3i size = volume_.extrusion->size();
    const Paint paint(volume_.look, shape, time);
    const AttributeView<float> density(shape, attribute::density);
    const float at_full_density = volume_.look.extinction.at(time);
    const bool shows_light = pass.shows_light_of(volume_.name);
    std::vector<Rgba> result(2 * shape.voxels.size());
    shape.voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
        const std::size_t index = (static_cast<std::size_t>(cell.z) * size.y + cell.y) * size.x + cell.x;
        const float extinction = density[voxel] > 0 ? at_full_density * density[voxel] : 0;
        result[index] = {extinction * (shows_light ? paint.color(voxel) : Vec3::all(1)), extinction};
        result[index + shape.voxels.size()].color = shows_light ? paint.emission(voxel) : Vec3{};
    });
    return result;
}

}  // namespace mote
