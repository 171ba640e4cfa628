#include <gmock/gmock.h>

#include <cstring>

#include "core/random.h"
#include "render/framing.h"
#include "render/renderer.h"
#include "support/support.h"

namespace mote {
namespace {

constexpr Vec2i size{150, 100};

void add(Particles& particles, Vec3 position, float radius, Rgba color) {
    const std::size_t index = particles.size();
    particles.resize(index + 1);
    particles.position.set(index, position);
    particles.radius[index] = radius;
    particles.color.set(index, color.color);
    particles.alpha[index] = color.alpha;
}

/// In the plane z = 0 a metre is a pixel, and the origin is the middle of the image.
Frame frame_of(std::vector<ParticleLayer> layers) {
    return {size,
            {{0, 0, 1000}, {}, {0, 1, 0}, static_cast<float>(2 * std::atan(0.05) * 180 / std::numbers::pi)},
            {},
            std::move(layers)};
}

Image draw(const Frame& frame, RenderOptions options = {.splatter = Splatter::cpu}) {
    Image image;
    Renderer(options).draw(frame, image);
    return image;
}

/// Of all sizes, some far outside the frame and some behind the camera.
Particles cloud(std::uint64_t seed, int count) {
    Particles particles;
    Random random({seed}, 0);
    for (int index = 0; index < count; ++index) {
        const float radius = index % 500 == 0 ? 300 : 0.05F + 12 * random.uniform() * random.uniform();
        add(particles, Vec3{100, 70, 1100} * random.in_cube(), radius, {abs(random.in_cube()), random.uniform()});
    }
    return particles;
}

float largest_difference(const Image& a, const Image& b) {
    float worst = 0;
    for (std::size_t index = 0; index < a.pixels.size(); ++index) {
        const Rgba difference = a.pixels[index] - b.pixels[index];
        worst = std::max({worst, largest(abs(difference.color)), std::abs(difference.alpha)});
    }
    return worst;
}

class EachSplatter : public testing::TestWithParam<RenderOptions> {};

INSTANTIATE_TEST_SUITE_P(Render, EachSplatter,
                         testing::Values(RenderOptions{gl::Backend::egl, Splatter::cpu},
                                         RenderOptions{gl::Backend::egl, Splatter::gl},
                                         RenderOptions{gl::Backend::osmesa, Splatter::gl}));

TEST_P(EachSplatter, ASpriteHasItsProfileAndPlace) {
    // The second is too large for a GL point, and the third is centred outside the frame.
    for (const auto& [center, radius] : {std::pair(Vec3{20, 10, 0}, 25.F), {{-200, 90, 0}, 400}, {{80, -55, 0}, 20}}) {
        Particles particles;
        add(particles, center, radius, {{2, 1, 0}, 0.8F});
        Image expected(size);
        for (int y = 0; y < size.y; ++y) {
            for (int x = 0; x < size.x; ++x) {
                const double d = std::hypot(x + 0.5 - 75 - center.x, 50 - (y + 0.5) - center.y) / radius;
                expected.at(x, y) =
                    premultiplied({{2, 1, 0}, d < 1 ? static_cast<float>(0.8 * std::pow(1 - d * d, 2)) : 0});
            }
        }
        EXPECT_LT(largest_difference(draw(frame_of({{&particles}}), GetParam()), expected), 1e-4) << radius;
    }
}

TEST_P(EachSplatter, ASpriteKeepsItsTotalAtAnySizeAndOffset) {
    Renderer renderer(GetParam());
    Image image;
    for (const float radius : {0.03F, 0.3F, 0.9F, 1.F, 1.5F, 1.99F, 2.F, 2.4F, 6.F}) {
        for (const Vec3 place : {Vec3{}, Vec3{0.5F, 0.5F, 0}, Vec3{0.5F, 0, 0}, Vec3{0.23F, 0.81F, 0}}) {
            Particles particles;
            add(particles, place, radius, opaque_white);
            renderer.draw(frame_of({{&particles}}), image);
            double total = 0;
            for (const Rgba& pixel : image.pixels) {
                total += pixel.alpha;
            }
            EXPECT_NEAR(total / (std::numbers::pi * radius * radius / 3), 1, radius < 1.995 ? 0.002 : 0.02) << radius;
        }
    }
}

TEST_P(EachSplatter, BlendsBackToFrontAcrossSystems) {
    Particles solid;
    Particles light;
    add(solid, {0, 0, 2}, 500, {{1, 0, 0}, 0.5F});
    add(solid, {0, 0, -2}, 500, {{0, 1, 0}, 0.5F});
    add(light, {0, 0, 0}, 500, {{0, 0, 4}, 0.5F});
    const Rgba middle = draw(frame_of({{&solid}, {&light, {Blend::add}}}), GetParam()).at(75, 50);
    EXPECT_LT(length(middle.color - Vec3{0.5F, 0.25F, 1}), 1e-4);
    EXPECT_NEAR(middle.alpha, 0.75, 1e-4);
}

TEST_P(EachSplatter, AgreesWithTheCpuOnACloud) {
    const Particles solid = cloud(1, 5000);
    const Particles light = cloud(2, 1500);
    Frame frame = frame_of({{&solid}, {&light, {Blend::add}}});
    frame.background = {{0.1F, 0.2F, 0.3F}, 1};
    const Image expected = draw(frame);
    EXPECT_GT(largest_difference(expected, Image(size, frame.background)), 0.5);
    EXPECT_LT(largest_difference(draw(frame, GetParam()), expected), 2e-5);
}

TEST(Render, WhatIsBehindOrNotANumberIsNotDrawn) {
    const float nan = std::numeric_limits<float>::quiet_NaN();
    Particles particles;
    add(particles, {0, 0, 1001}, 5, opaque_white);
    add(particles, {nan, 0, 0}, 5, opaque_white);
    add(particles, {}, nan, opaque_white);
    add(particles, {}, 5, {{nan, 0, 0}, 1});
    add(particles, {}, 5, {{1, 1, 1}, nan});
    add(particles, {}, 1e38F, opaque_white);
    EXPECT_TRUE(draw(frame_of({{&particles}})) == Image(size));
}

TEST(Render, TheCpuGivesTheSameBitsEverywhere) {
    const Particles particles = cloud(3, 40000);
    const Image expected = draw(frame_of({{&particles}}));
    test::on_every_machine([&](const std::string& machine) {
        const Image image = draw(frame_of({{&particles}}));
        EXPECT_EQ(std::memcmp(image.pixels.data(), expected.pixels.data(), image.pixels.size() * sizeof(Rgba)), 0)
            << machine;
    });
}

TEST(DepthSort, EqualsAStableSort) {
    std::vector<SortItem> items(200000);
    Random random({}, 0);
    for (std::uint32_t index = 0; index < items.size(); ++index) {
        items[index] = {random.bits() & 0xf0000fffU, index};
    }
    std::vector<SortItem> expected = items;
    std::vector<SortItem> spare;
    std::ranges::stable_sort(expected, {}, &SortItem::key);
    stable_radix_sort(items, spare);
    EXPECT_TRUE(std::ranges::equal(items, expected, {}, &SortItem::index, &SortItem::index));
}

TEST(Framing, TheSubjectJustFitsAllThroughAnOrbit) {
    auto settings = test::settings<CameraSettings>(R"({"orbit": {"keys": [[0, 0], [8, 360]]}, "margin": 0.1})");
    std::vector<Glimpse> subject(8);
    for (int second = 0; second < 8; ++second) {
        subject[second] = {static_cast<double>(second), {{100, 5, 0}, {107, 6, 1}, {103, 7, -1}}};
    }
    settings.frame(subject, 2);
    float farthest = 0;
    for (const Glimpse& glimpse : subject) {
        const Camera camera = settings.at(glimpse.time);
        for (const Vec3 point : glimpse.points) {
            const Vec3 seen = camera.view_from_world().point(point);
            ASSERT_GT(seen.z, 0);
            farthest =
                std::max(farthest, std::max(std::abs(seen.x) / 2, std::abs(seen.y)) / seen.z / camera.half_height());
        }
    }
    EXPECT_NEAR(farthest, 0.9, 1e-4);
}

TEST(Camera, LooksStraightDown) {
    const Vec3 seen = Camera{{0, 10, 0}, {}}.view_from_world().point(Vec3{1, 0, 2});
    EXPECT_EQ(seen, (Vec3{1, 2, 10}));
}

}  // namespace
}  // namespace mote
