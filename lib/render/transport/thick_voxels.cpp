#include "render/transport/thick_voxels.h"

#include "render/scattering/thinning.h"

namespace mote {
namespace {

/// The lengths of the march's steps, in voxels. The first three may lie within the surface that the camera sees.
constexpr std::array<float, 7> march_steps{1, 1, 1, 2, 2, 3, 4};
constexpr float march_length = 14;
constexpr float dark_depth = 14;

/// Trilinear interpolation, in index space.
float value_between(const VoxelSet& voxels, const Column<float>& values, Vec3 place) {
    const Vec3i low = floor(place).as<int>();
    const Vec3 fraction = place - low.as<float>();
    float sum = 0;
    for (int corner = 0; corner < 8; ++corner) {
        if (const std::int32_t voxel = voxels.find(Boxi{low, low + Vec3i::all(1)}.corner(corner));
            voxel != VoxelSet::none) {
            const Vec3 weights = Box{Vec3::all(1) - fraction, fraction}.corner(corner);
            sum += weights.x * weights.y * weights.z * values[voxel];
        }
    }
    return sum;
}

/// The mean depth at which a uniform slab of that optical depth stops a ray, as a fraction of the slab.
float mean_stop(float depth) {
    return depth < 0.5F ? 0.5F - depth / 12 : 1 / depth - 1 / (1 / decay(float4(depth))[0] - 1);
}

/// The factor on the `shadow` at a voxel's centre that gives the mean transmittance of what the camera sees of the
/// voxel. That shadow grows from 0 at the near side, and `depth` is the voxel's optical depth for the camera.
float seen_shadow(float shadow, float depth) {
    const Float4 depths{depth + 2 * shadow, depth};
    const Float4 means = mean_decay(depths, decay(depths));
    return shadow > 0.02F && shadow < 1e9F ? std::min(-logarithm(means[0] / means[1]) / shadow, 1.F) : 1;
}

}  // namespace

std::vector<Float4> VoxelBatch::optical_depths(const DirectLamp& source, const Camera& camera,
                                               const Column3& positions) const {
    struct Thick {
        std::size_t index;
        Vec3 toward;
        float width;   ///< Of the voxel, toward the lamp.
        float reach;   ///< Of the march, in voxels.
        float weight;  ///< Of the march's result, against the grid's.
    };
    std::vector<Float4> depths = source.optical_depths(positions, {}, 0);
    std::vector<Thick> thick;
    Column3 beyond(positions.size());
    for (std::size_t index = 0; index < positions.size() && source.casts_shadows(); ++index) {
        const Vec3 toward = incidence_of(source.lamp, positions[index]).toward;
        const float width = 1 / length(index_from_world.vector(toward));
        const float weight = smoothstep(((*extinction)[first + index] * largest(shadow) * width - 0.1F) / 0.25F);
        if (weight > 0 && std::isfinite(width)) {
            const float reach =
                std::min(march_length,
                         source.lamp.position ? length(*source.lamp.position - positions[index]) / width : endless);
            beyond.set(thick.size(), positions[index] + reach * width * toward);
            thick.push_back({index, toward, width, reach, weight});
        }
    }
    beyond.resize(thick.size());
    const std::vector<Float4> cast = source.optical_depths(beyond, {}, 0);
    for (std::size_t slot = 0; slot < thick.size(); ++slot) {
        const auto& [index, toward, width, reach, weight] = thick[slot];
        if (smallest(xyz(cast[slot])) > dark_depth) {
            continue;
        }
        const Vec3 start = index_from_world.point(positions[index]);
        const Vec3 stride = width * index_from_world.vector(toward);
        const Vec3 eye = toward_eye(camera, positions[index]);
        const float own = (*extinction)[first + index] * width;
        const float thickness = seen * (*extinction)[first + index] / length(index_from_world.vector(eye));
        // A slanting lamp crosses more of a surface than half a voxel. One behind the voxel does not light its near
        // side.
        const float deepest_surface = mix(0.5F, 2.F, smoothstep((thickness - 1) / 3)) * own;
        const float facing = smoothstep(2 + 2 * dot(toward, eye));
        float marched = 0;
        float surface = 0;
        float gone = 0;
        for (std::size_t step = 0; step < march_steps.size() && smallest(shadow) * (marched - surface) < dark_depth;
             ++step) {
            const float size = march_steps[step] * reach / march_length;
            const float depth = size * width * value_between(*voxels, *extinction, start + (gone + size / 2) * stride);
            marched += depth;
            surface = step < 3 ? std::min(marched, deepest_surface) : surface;
            gone += size;
        }
        const float kept = marched - facing * (1 - seen_shadow(largest(shadow) * surface, thickness)) * surface;
        // What the grid has on that stretch, beyond the march and its own blur, is the shadow of other things.
        const Float4 others = max(depths[index] - cast[slot] - (marched + 3 * own) * float4(shadow), Float4{});
        depths[index] += weight * (cast[slot] + kept * float4(shadow) + others - depths[index]);
    }
    return depths;
}

Vec3 VoxelBatch::seen_point(std::size_t index, Vec3 position, Vec3 eye, float g, const CellLattice& field) const {
    const float width = 1 / length(index_from_world.vector(eye));
    // The field resolves nothing finer than a transport mean free path, and has thinned cells that are thicker. Light
    // that is scattered forward comes from deeper within.
    const float turned = 1 - std::max(g, 0.F);
    const float transport =
        std::min(turned * seen * (*extinction)[first + index], thickest_cell / smallest(field.spacing));
    return std::isfinite(width) ? position + turned * (0.5F - mean_stop(width * transport)) * width * eye : position;
}

}  // namespace mote
