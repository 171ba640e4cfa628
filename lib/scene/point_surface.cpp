#include "scene/point_surface.h"

#include "volume/attributes.h"
#include "volume/particle_surface.h"
#include "voxelize/voxelize.h"

namespace mote {
namespace {

/// Removes the points that lie well beyond the bounds of nearly all the others. Returns how many.
std::size_t remove_strays(Mesh& mesh) {
    constexpr std::size_t one_in = 200;
    constexpr float margin = 0.1F;
    Box bulk;
    for (int axis = 0; axis < 3; ++axis) {
        std::vector<float> values;
        for (const Part& part : mesh.parts) {
            std::ranges::transform(part.points, std::back_inserter(values),
                                   [&](std::uint32_t point) { return part.positions[point][axis]; });
        }
        std::ranges::sort(values);
        bulk.low[axis] = values[values.size() / one_in];
        bulk.high[axis] = values[values.size() - 1 - values.size() / one_in];
    }
    bulk = bulk.expanded(margin * largest(bulk.size()));
    std::size_t removed = 0;
    for (Part& part : mesh.parts) {
        removed += std::erase_if(part.points, [&](std::uint32_t point) {
            return bulk.intersection({part.positions[point], part.positions[point]}).empty();
        });
    }
    return removed;
}

/// The mean of the voxels around a point, in which the nearest count most. Wrapping alone would blur colours more.
Vec3 color_near(const VoxelShape& shape, const AttributeView<Vec3>& colors, Vec3 index, Vec3 otherwise) {
    constexpr float trace = 1e-4F;
    const Vec3i middle = floor(index + Vec3::all(0.5F)).as<int>();
    Vec3 sum = trace * otherwise;
    float total = trace;
    for (int around = 0; around < 27; ++around) {
        const Vec3i cell = middle + Vec3i{around % 3 - 1, around / 3 % 3 - 1, around / 9 - 1};
        if (const std::int32_t voxel = shape.voxels.find(cell); voxel != VoxelSet::none) {
            const Vec3 offset = cell.as<float>() - index;
            const float closeness = 1 / (0.5F + dot(offset, offset));
            sum += closeness * closeness * closeness * colors[voxel];
            total += closeness * closeness * closeness;
        }
    }
    return sum / total;
}

Part wrapped(const VoxelShape& shape) {
    // Thinner voxels are the haze around a splat model.
    constexpr float least_density = 0.5F;
    // In voxels. It is more than a half, so that a sheet of single voxels has no holes.
    constexpr float radius = 0.65F;
    const AttributeView<float> density(shape, attribute::density);
    const AttributeView<Vec3> colors(shape, attribute::color);
    const auto width = static_cast<float>(shape.model_from_index.mean_scale());
    std::vector<LiquidParticle> particles;
    for (std::size_t voxel = 0; const Vec3i cell : shape.voxels.cells()) {
        if (density[voxel] >= least_density) {
            particles.push_back({shape.model_from_index.point(cell.as<float>()), radius * width, colors[voxel]});
        }
        ++voxel;
    }
    if (particles.empty()) {
        return {};
    }
    Part part = surface_around(particles, {.voxel_size = width, .smoothing = 0.6F, .droplets = 0}).part;
    part.velocities.clear();
    const Affine index_from_model = shape.model_from_index.inverse();
    parallel_items(part.positions.size(), [&](std::size_t vertex) {
        Vec3& color = part.colors[vertex].color;
        color = color_near(shape, colors, index_from_model.point(part.positions[vertex]), color);
    });
    return part;
}

}  // namespace

PointSurface surface_of_points(Mesh points, const Path& path, std::optional<int> resolution) {
    constexpr int finest = 400;
    constexpr int coarsest = 16;
    // With fewer points in each voxel, on average, a surface has gaps.
    constexpr std::size_t fewest_points = 3;
    PointSurface result{.resolution = resolution.value_or(finest), .strays = remove_strays(points)};
    const std::size_t count = points.point_count();
    const bool is_splat = !points.parts.front().splats.empty();
    const Model model = model_of(std::move(points));
    const auto voxelized = [&] {
        Report unheard;
        return Voxelizer(model, path.string(), {.resolution = result.resolution, .model = {.recenter = true}}, unheard)
            .at(0);
    };
    VoxelShape shape = voxelized();
    while (!resolution && !is_splat && result.resolution > coarsest && count < fewest_points * shape.voxels.size()) {
        result.resolution = result.resolution * 5 / 6;
        shape = voxelized();
    }
    Material matte;
    matte.surface.roughness.value = 0.8F;
    result.mesh = {{matte}, {wrapped(shape)}};
    return result;
}

}  // namespace mote
