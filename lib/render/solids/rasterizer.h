// GL finds which triangle each pixel sees. Its colour is worked out later, once, and on the CPU.
#pragma once

#include <map>
#include <span>

#include "gl/objects.h"
#include "render/exposure.h"
#include "simd/column.h"

namespace mote {

/// The depth of nothing.
constexpr float far_away = 1e30F;

/// One part of a solid. Its triangles have the numbers from `first_number` on, instance by instance.
struct Draw {
    const SolidMesh* solid = nullptr;
    const Part* part = nullptr;
    std::uint32_t first_number = 0;
    std::size_t first_vertex = 0;
    std::size_t first_instance = 0;
    const gl::Texture* opacity = nullptr;
};

class Rasterizer {
public:
    explicit Rasterizer(const gl::Api& gl);

    /// The solids must last until the next call.
    void take(std::span<const SolidMesh> solids);
    const std::vector<Draw>& draws() const { return draws_; }

    /// The number of the triangle at each pixel, or 0. A translucent one is there in its share of the exposures.
    void find_triangles(const Exposure& exposure, std::vector<std::uint32_t>& numbers);
    /// Of all that casts shadows, but for endless planes.
    Column<float> shadow_depths(const View& view);

private:
    void draw(const Exposure& exposure, bool is_shadow, std::optional<gl::Target>& target);
    const gl::Texture* opacity_of(const TextureMap& map, bool is_mask);

    const gl::Api& gl_;
    gl::Program program_;
    gl::VertexArray vertex_array_;
    gl::Buffer vertices_;
    gl::Buffer instances_;
    std::optional<gl::Target> picture_;
    std::optional<gl::Target> shadow_;
    std::map<std::shared_ptr<const Texture>, gl::Texture> opacities_;
    std::span<const SolidMesh> solids_;
    std::vector<Draw> draws_;
};

}  // namespace mote
