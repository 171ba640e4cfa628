// Small frames to draw, and measures of the images.
#pragma once

#include "render/renderer.h"

namespace mote::test {

constexpr Vec2i picture_size{150, 100};

void add(Particles& particles, Vec3 position, float radius, Rgba color = opaque_white, Vec3 velocity = {});
/// Evenly scattered through a box about `center`, and so many that a path of 1 m has an optical depth of `extinction`.
Particles dust(Vec3 center, Vec3 size, float extinction, int count);
/// The same as voxels, a metre apart.
VolumeInstance smoke(Vec3i low, Vec3i size, float extinction, Vec3 color = {1, 1, 1});
SolidMesh solid(Mesh mesh, Vec3 position, Vec3 color = {1, 1, 1});
/// From the JSON between its braces.
std::shared_ptr<Look> look_of(const std::string& members);
/// From a light as a scene would give it.
std::vector<Lamp> lamps(const std::string& light);

/// Seen from +z. In the plane z = 0 a metre is a pixel, and the origin is the middle of the image.
Frame frame_of(std::vector<ParticleLayer> layers = {});
/// The same at every depth.
Frame flat_frame_of(std::vector<ParticleLayer> layers = {});
Image draw(const Frame& frame, RenderOptions options = {.splatter = Device::cpu});

/// The mean of the pixels within `reach` of a place in the plane z = 0.
Rgba mean_at(const Image& image, Vec2i position, int reach = 1);
float largest_difference(const Image& a, const Image& b);

/// Of the alpha, in pixels to the right and up from the middle.
struct Moments {
    double total = 0;
    Vec2d center;
    Vec2d variance;

    explicit Moments(const Image& image);
};

}  // namespace mote::test
