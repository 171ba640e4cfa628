#include "support/pictures.h"

#include "math/math.h"
#include "support/support.h"

namespace mote::test {

void add(Particles& particles, Vec3 position, float radius, Rgba color, Vec3 velocity) {
    const std::size_t index = particles.size();
    particles.resize(index + 1);
    particles.position.set(index, position);
    particles.velocity.set(index, velocity);
    particles.radius[index] = radius;
    particles.color.set(index, color.color);
    particles.alpha[index] = color.alpha;
    particles.id[index] = static_cast<std::uint32_t>(index);
}

Particles dust(Vec3 center, Vec3 size, float extinction, int count) {
    constexpr float alpha = 0.05F;
    const float area_each = extinction * size.x * size.y * size.z / static_cast<float>(count);
    Particles particles;
    Random random({}, 0);
    for (int index = 0; index < count; ++index) {
        add(particles, center + 0.5F * size * random.in_cube(), std::sqrt(3 * area_each / (pi * alpha)),
            {{1, 1, 1}, alpha});
    }
    return particles;
}

VolumeInstance smoke(Vec3i low, Vec3i size, float extinction, Vec3 color) {
    std::vector<Vec3i> cells(static_cast<std::size_t>(size.x) * size.y * size.z);
    for (int index = 0; index < size.x * size.y * size.z; ++index) {
        cells[index] = low + Vec3i{index % size.x, index / size.x % size.y, index / size.x / size.y};
    }
    return {std::make_shared<VoxelShape>(VoxelShape{Affine::translation(Vec3d::all(0.5)), VoxelSet::of_cells(cells)}),
            {},
            {.extinction = extinction, .color = color}};
}

SolidMesh solid(Mesh mesh, Vec3 position, Vec3 color) {
    mesh.materials[0].color.color = color;
    return {.mesh = std::make_shared<Mesh>(std::move(mesh)),
            .instances = {{{Affine::translation(position.as<double>())}}},
            .specular_lobe = {0}};
}

std::vector<Lamp> lamps(const std::string& light) {
    return settings<std::shared_ptr<const Light>>(light)->lamps_at(0);
}

std::shared_ptr<Look> look_of(const std::string& members) {
    return settings<std::shared_ptr<Look>>("{" + members + "}");
}

Frame frame_of(std::vector<ParticleLayer> layers) {
    return {picture_size,
            {{0, 0, 1000}, {}, {0, 1, 0}, static_cast<float>(2 * std::atan(0.05) * 180 / std::numbers::pi)},
            std::move(layers)};
}

Frame flat_frame_of(std::vector<ParticleLayer> layers) {
    Frame frame = frame_of(std::move(layers));
    frame.camera.height = picture_size.y;
    return frame;
}

Image draw(const Frame& frame, RenderOptions options) {
    Image image;
    Renderer(options).draw(frame, image);
    return image;
}

Rgba mean_at(const Image& image, Vec2i position, int reach) {
    Rgba sum;
    for (int y = -reach; y < reach; ++y) {
        for (int x = -reach; x < reach; ++x) {
            sum = sum + image.at(image.size.x / 2 + position.x + x, image.size.y / 2 - position.y + y);
        }
    }
    return 0.25F / static_cast<float>(reach * reach) * sum;
}

float largest_difference(const Image& a, const Image& b) {
    float worst = 0;
    for (std::size_t index = 0; index < a.pixels.size(); ++index) {
        const Rgba difference = a.pixels[index] - b.pixels[index];
        if (!is_finite(difference.color) || !std::isfinite(difference.alpha)) {
            return std::numeric_limits<float>::infinity();
        }
        worst = std::max({worst, largest(abs(difference.color)), std::abs(difference.alpha)});
    }
    return worst;
}

Moments::Moments(const Image& image) {
    for (int y = 0; y < image.size.y; ++y) {
        for (int x = 0; x < image.size.x; ++x) {
            const double alpha = image.at(x, y).alpha;
            const Vec2d position{x + 0.5 - 0.5 * image.size.x, 0.5 * image.size.y - y - 0.5};
            total += alpha;
            center = center + alpha * position;
            variance = variance + alpha * position * position;
        }
    }
    center = 1 / total * center;
    variance = 1 / total * variance - center * center;
}

}  // namespace mote::test
