// Rasterises a visibility buffer (Burns and Hunt 2013): finds only which triangle each pixel sees. Shading is deferred,
// and done once; see surface.h. GL and the CPU each have a rasterizer, and the two follow the same rules.
#pragma once

#include <span>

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
    std::size_t first_instance = 0;  ///< Among those of all solids.
    const TextureMap* opacity = nullptr;

    const Material& material() const { return solid->mesh->materials[part->material]; }
    /// Below 0 unless the material is a mask, which keeps only alphas of at least this.
    float cutoff() const { return material().alpha_mode == AlphaMode::mask ? material().alpha_cutoff : -1; }
    /// A vertex's own alpha, before `opacity` and its instance's tint.
    float alpha_of(std::uint32_t vertex) const;
    /// A vertex's place in `opacity`.
    Vec2 uv_of(std::uint32_t vertex) const;
    /// What one texel of `opacity` multiplies the alpha by.
    float opacity_of(const Rgba& texel) const;
    /// The finest mipmap level of `opacity` that is used, and its size.
    std::pair<int, Vec2i> finest_opacity() const;
};

class Rasterizer {
public:
    Rasterizer() = default;
    Rasterizer(const Rasterizer&) = delete;
    Rasterizer& operator=(const Rasterizer&) = delete;
    virtual ~Rasterizer() = default;

    /// The solids must stay valid until the next call.
    void take(std::span<const SolidMesh> solids);
    const std::vector<Draw>& draws() const { return draws_; }

    /// Writes the number of the triangle at each pixel, or 0 for none. Transparency is stochastic: a translucent
    /// triangle appears in a fraction of the exposures equal to its alpha.
    virtual void find_triangles(const Exposure& exposure, Column<std::uint32_t>& numbers) = 0;
    /// The depth map, from `view`, of every solid that casts shadows, except infinite planes; or only of those
    /// that are mattes or shadow catchers.
    Column<float> shadow_depths(const View& view, bool only_holdouts);

protected:
    using Filter = FunctionRef<bool(const SolidMesh&)>;

private:
    /// Prepares the triangles of the draws.
    virtual void store(std::span<const SolidMesh> solids) = 0;
    virtual void find_depths(const View& view, Filter is_drawn, Column<float>& depths) = 0;

    std::vector<Draw> draws_;
};

}  // namespace mote
