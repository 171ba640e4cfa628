// Physical shading of the visibility buffer. Only the middle exposure is lit in full. A sample of any other takes the
// colour that its point has there (decoupled shading; Ragan-Kelley and others 2011), or is lit by itself if that point
// is hidden.
#pragma once

#include "render/solids/shading_band.h"
#include "render/solids/surface.h"

namespace mote {

class PhysicalShader {
public:
    /// Lights what the middle exposure sees. `middles` has each pixel's triangle, and must stay valid.
    void light_middle(const ShadingContext& context, std::span<const std::uint32_t> middles);

    /// Whether a pixel that sees this triangle in a sharp exposure has its middle's colour, though not its triangle.
    bool repeats_middle(std::span<const Draw> draws, std::uint32_t pixel, std::uint32_t triangle) const;
    /// As `SurfaceShading::shade`. `exposure` is the number of the context's.
    void shade(const ShadingContext& context, std::size_t exposure, bool is_middle, std::span<const PixelRun> runs,
               std::size_t first_pixel, DepthLayer& seen) const;

private:
    void light_band(const ShadingContext& context, Vec2i rows, Vec2i kept);
    std::optional<Rgba> middle_color(const Draw& draw, std::uint32_t triangle, const PixelGuide& guide,
                                     FunctionRef<Vec3()> paint) const;

    View view_;
    std::span<const std::uint32_t> middles_;
    std::vector<PixelGuide> guides_;
    std::vector<Rgba> colors_;
    std::vector<Vec3> paints_;  ///< The colour of the surface itself.
    std::vector<BouncedLight> bounced_;
    std::vector<float> depths_;
    std::vector<char> is_interior_;
    ShadingBand band_;
    std::vector<PathSums> last_sums_;  ///< Of the rows that the next band shares, filtered only along them.
};

}  // namespace mote
