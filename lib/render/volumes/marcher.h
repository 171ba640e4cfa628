// Volume rendering by ray marching, with early ray termination and empty-space skipping.
#pragma once

#include "image/image.h"
#include "render/exposure.h"
#include "render/volumes/froxel_grid.h"
#include "render/volumes/medium.h"
#include "render/volumes/ray_integrator.h"

namespace mote {

/// Ray-marches all of a frame's volumes together.
class Marcher {
public:
    static constexpr std::size_t max_volumes = MarchedVolumes::max_regions;

    /// `page_bytes` is as for a `BrickAtlas`.
    Marcher(std::unique_ptr<RayIntegrator> integrator, std::size_t page_bytes)
        : integrator_(std::move(integrator)), page_bytes_(page_bytes) {}

    /// Lights the volumes. Returns whether any is visible. The volumes must stay valid until the next call.
    bool take(const Frame& frame, const Pass& pass, const Lighting& lighting, std::span<const Medium> media);
    /// Frees the lit voxels.
    void release() { integrator_->release(); }
    /// Integrates the volumes along each pixel's ray, up to its entry in `depths`. If that is null, only the `range` of
    /// depths counts.
    void march(const Frame& frame, const float* depths, Image& image, Vec2 range = {0, 1e30F});
    /// About `count` ranges of depth, nearest first, that hold all the volumes and little of the gaps between them.
    std::vector<Vec2> slices(const Frame& frame, int count) const;
    /// Marches the volumes slice by slice into a froxel grid, against which sprites are composited.
    FroxelGrid froxels(const Frame& frame);

private:
    /// One atlas region of a volume.
    struct Placed {
        const VolumeInstance* volume = nullptr;
        Affine model_from_index;
        BrickAtlas::Region region;
        float step = 1;  ///< In voxels.

        Affine view_from_region(const Exposure& exposure) const;
    };

    void add_regions(const Frame& frame, const Pass& pass, std::span<const Medium> media,
                     MarchedVolumes& volumes) const;
    /// `stride` multiplies the step length.
    MarchView view_of(const Exposure& exposure, float stride) const;

    std::unique_ptr<RayIntegrator> integrator_;
    std::size_t page_bytes_;
    std::vector<Placed> placed_;
};

}  // namespace mote
