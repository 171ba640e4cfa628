// Volume rendering by ray marching, with early ray termination and empty-space skipping; see march.frag.glsl.
#pragma once

#include <deque>
#include <map>

#include "gl/objects.h"
#include "image/image.h"
#include "render/exposure.h"
#include "render/volumes/brick_atlas.h"
#include "render/volumes/froxel_grid.h"
#include "render/volumes/medium.h"

namespace mote {

/// Ray-marches all of a frame's volumes together, in GL.
class Marcher {
public:
    static constexpr std::size_t max_volumes = 32;

    /// None of the marcher's textures or targets exceeds `texture_bytes`, except the slices of extrusions.
    Marcher(const gl::Api& gl, std::size_t texture_bytes);

    /// Lights the volumes and uploads them to GL. Returns whether any is visible. The volumes must stay valid until the
    /// next call.
    bool take(const Frame& frame, const Pass& pass, const Lighting& lighting, std::span<const Medium> media);
    /// Integrates the volumes along each pixel's ray, up to its entry in `depths`, or without limit if `depths` is
    /// null.
    /// Without `depths`, only the `range` of depths counts.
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
        float step = 1;       ///< In voxels.
        int first_slice = 0;  ///< For an extrusion.

        /// In a region's own space, its first voxel is at the origin and voxels are 1 apart.
        Affine view_from_region(const Exposure& exposure) const;
    };

    void store_slices(const Frame& frame, const Pass& pass, std::span<const Medium> media);
    std::string shader_source() const;
    void describe_extrusions(const gl::Program& program) const;
    /// Binds `target`, resized to `size`, and sets up the program for one exposure. `stride` multiplies the step
    /// length.
    const gl::Program& aim(const Exposure& exposure, float stride, Vec2i size, std::optional<gl::Target>& target);

    const gl::Api& gl_;
    std::map<std::string, gl::Program> programs_;  ///< By their source.
    gl::VertexArray vertex_array_;
    std::size_t texture_bytes_;
    std::deque<gl::Texture> pages_;
    int blocks_per_page_ = 0;
    gl::Texture entries_;
    gl::Texture depths_;
    gl::Texture slices_;
    gl::Texture noise_;
    float opaque_enough_ = 0;
    bool has_noise_ = false;
    std::optional<gl::Target> picture_;
    std::optional<gl::Target> slice_;
    std::vector<Placed> placed_;
};

}  // namespace mote
