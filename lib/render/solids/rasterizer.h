// Rasterises a visibility buffer (Burns and Hunt 2013): GL finds only which triangle each pixel sees. Shading is
// deferred, and done once, on the CPU; see surface.h.
#pragma once

#include <map>
#include <span>

#include "gl/objects.h"
#include "render/exposure.h"
#include "simd/column.h"

namespace mote {

/// The depth of a pixel that sees no solid.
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

    /// Uploads the solids' triangles. The solids must stay valid until the next call.
    void take(std::span<const SolidMesh> solids);
    const std::vector<Draw>& draws() const { return draws_; }

    /// Writes the number of the triangle at each pixel, or 0 for none. Transparency is stochastic: a translucent
    /// triangle appears in a fraction of the exposures equal to its alpha.
    void find_triangles(const Exposure& exposure, std::vector<std::uint32_t>& numbers);
    /// The depth map, from `view`, of every solid that casts shadows, except infinite planes; or only of those
    /// that are mattes or shadow catchers.
    Column<float> shadow_depths(const View& view, bool only_holdouts);

private:
    void draw(const Exposure& exposure, FunctionRef<bool(const SolidMesh&)> is_drawn,
              std::optional<gl::Target>& target);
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
