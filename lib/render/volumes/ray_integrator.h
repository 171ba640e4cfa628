// Integrates lit volumes along rays. GL and the CPU each have an integrator; march.frag.glsl describes the method.
#pragma once

#include "render/camera.h"
#include "render/volumes/brick_atlas.h"
#include "volume/extrusion.h"

namespace mote {

/// One region of the atlas. In its own space, its first voxel is at the origin and voxels are 1 apart.
struct MarchedRegion {
    BrickAtlas::Region region;
    /// If set, the region holds only the light that falls on this.
    const Extrusion* extrusion = nullptr;
    Affine cell_from_region;  ///< Into the extrusion's cells.
    int first_slice = 0;
};

struct MarchedVolumes {
    static constexpr std::size_t max_regions = 32;

    BrickAtlas atlas;
    std::vector<MarchedRegion> regions;
    /// The slices of all extrusions, one after another, each in the low corner of its layers: first the layers of its
    /// smoke, and then those of its glow.
    std::vector<Rgba> slices;
    Vec3i slices_size;
    float opaque_enough = 0;  ///< The transmittance at which a ray ends.
};

/// The rays of one exposure.
struct MarchView {
    View view;
    std::vector<Affine> region_from_view;
    float step_length = 1;
    float phase = 0.5F;  ///< Offsets the fraction of each step at which it is sampled.
};

struct MarchJob {
    std::span<const MarchView> views;  ///< Their results are averaged.
    Vec2i size;                        ///< Of the result.
    float pixels_per_ray = 1;
    Vec2 range{0, 1e30F};  ///< Of depth.
    /// If set, each ray ends at its entry here, and not at the end of the range.
    const float* depths = nullptr;
};

class RayIntegrator {
public:
    RayIntegrator() = default;
    RayIntegrator(const RayIntegrator&) = delete;
    RayIntegrator& operator=(const RayIntegrator&) = delete;
    virtual ~RayIntegrator() = default;

    virtual void store(MarchedVolumes volumes) = 0;
    /// Frees what was stored, where that is main memory.
    virtual void release() {}
    virtual void march(const MarchJob& job, Rgba* result) = 0;
};

namespace gl {
struct Api;
}

/// None of its textures or targets exceeds `texture_bytes`, except the slices of extrusions.
std::unique_ptr<RayIntegrator> make_gl_integrator(const gl::Api& gl, std::size_t texture_bytes);
/// Its results are the same on every CPU.
std::unique_ptr<RayIntegrator> make_cpu_integrator();

}  // namespace mote
