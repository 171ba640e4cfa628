// The two stages of the CPU rasterizer: setting triangles up on the screen, and scanning them in bands of rows.
// Both follow OpenGL: corners are snapped to 1/256 of a pixel, and a pixel's centre on a top or a left edge is inside.
#pragma once

#include "render/solids/rasterizer.h"

namespace mote {

constexpr int subpixel_bits = 8;
constexpr int rows_per_band = 16;

/// A draw's triangles, with a column for each corner.
struct TriangleCorners {
    std::array<Column3, 3> positions;
    std::array<Column3, 3> velocities;  ///< Empty if the part has none.
    /// The lowest of `Draw::alpha_of`.
    float lowest_alpha = 1;
};

/// What decides how much of a translucent triangle shows.
struct Translucency {
    const Draw* draw = nullptr;
    float tint = 1;
    /// For each corner: its place in the opacity map, and its alpha.
    std::array<Vec3, 3> corners;
};

struct ScreenTriangle {
    static constexpr std::int32_t opaque = -1;

    /// In subpixels, from the centre of the first pixel.
    std::array<std::int32_t, 3> x;
    std::array<std::int32_t, 3> y;
    /// Greater for what is nearer, and linear on the screen: 1 / depth, or -depth in an orthographic view.
    std::array<float, 3> nearness;
    std::uint32_t number;
    std::int32_t translucency;
};

/// The triangles of a range that may cover a pixel, in their order.
struct ScreenTriangles {
    std::vector<ScreenTriangle> triangles;
    std::vector<Translucency> translucencies;
    /// The triangles that touch band n are listed in `entries` from `starts[n]` to `starts[n + 1]`.
    std::vector<std::uint32_t> starts;
    std::vector<std::uint32_t> entries;
};

/// Some of a draw's triangles, counted through its instances.
struct TriangleRange {
    const Draw* draw = nullptr;
    const TriangleCorners* corners = nullptr;
    std::size_t begin = 0;
    std::size_t end = 0;
};

/// Projects, clips and bins the triangles. `result` keeps its memory.
void set_up_triangles(std::span<const TriangleRange> ranges, const Exposure& exposure, ScreenTriangles& result);

/// Rows of the picture that are being drawn. Each has room for a vector beyond its last pixel.
struct RasterBand {
    int index = 0;
    std::size_t stride = 0;
    Column<float> nearness;
    Column<std::uint32_t> numbers;
};

/// Draws the triangles that touch the band, where they are nearer than what it holds.
void scan_triangles(const ScreenTriangles& all, const Exposure& exposure, RasterBand& band);

}  // namespace mote
