#include <gmock/gmock.h>

#include <cstring>

#include "gl/context.h"
#include "image/image_writer.h"
#include "mesh/primitives.h"
#include "render/draw_list.h"
#include "render/framing.h"
#include "render/sprites/cpu_splatter.h"
#include "render/sprites/flipbooks.h"
#include "render/sprites/gl_splatter.h"
#include "render/sprites/projection.h"
#include "support/pictures.h"
#include "support/support.h"

namespace mote {
namespace {

using namespace test;

constexpr Vec2i size = picture_size;
using std::numbers::pi;

/// Of all sizes, some far outside the frame and some behind the camera.
Particles cloud(std::uint64_t seed, int count) {
    Particles particles;
    Random random({seed}, 0);
    for (int index = 0; index < count; ++index) {
        const float radius = index % 500 == 0 ? 300 : 0.05F + 12 * random.uniform() * random.uniform();
        add(particles, Vec3{100, 70, 1100} * random.in_cube(), radius, {abs(random.in_cube()), random.uniform()},
            200.F * random.in_cube());
    }
    return particles;
}

/// Its frames are, in turn, each of `frames`.
void give_textures(Frame& frame, const std::vector<Image>& frames, const std::string& look = "",
                   const std::string& set = "") {
    const Scratch scratch;
    for (std::size_t index = 0; index < frames.size(); ++index) {
        scratch.write(fmt::format("a.{}.exr", index + 7), encode_image(frames[index], "a.exr"));
    }
    frame.layers[0].look =
        look_of(fmt::format(R"({} "textures": {{{} "file": "{}"}})", look, set, (scratch / "a.#.exr").string()));
    const auto flipbooks = std::make_shared<Flipbooks>();
    Report report;
    frame.layers[0].look->load(frame.layers[0], *flipbooks, report);
    frame.flipbooks = flipbooks;
}

/// Red, green and blue from the top left; the bottom right is empty.
Image quadrants() {
    Image image({16, 16});
    for (int index = 0; index < 256; ++index) {
        if (const int quadrant = index / 128 * 2 + index % 16 / 8; quadrant < 3) {
            image.pixels[index].color[quadrant] = 2;
            image.pixels[index].alpha = 1;
        }
    }
    return image;
}

class EachSplatter : public testing::TestWithParam<RenderOptions> {};

INSTANTIATE_TEST_SUITE_P(Render, EachSplatter,
                         testing::Values(RenderOptions{gl::Backend::egl, Device::cpu},
                                         RenderOptions{gl::Backend::egl, Device::gl},
                                         RenderOptions{gl::Backend::osmesa, Device::gl}));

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
    for (const float radius : {0.03F, 0.06F, 0.3F, 0.6F, 0.9F, 1.F, 1.5F, 1.99F, 2.F, 2.4F, 3.F, 6.F}) {
        for (const Vec3 position : {Vec3{}, Vec3{0.5F, 0.5F, 0}, Vec3{0.5F, 0, 0}, Vec3{0.23F, 0.81F, 0}}) {
            Particles particles;
            add(particles, position, radius, opaque_white);
            renderer.draw(frame_of({{&particles}}), image);
            EXPECT_NEAR(Moments(image).total / (pi * radius * radius / 3), 1, radius < 1.995 ? 0.002 : 0.02) << radius;
        }
    }
}

TEST_P(EachSplatter, BlendsBackToFrontAcrossSystems) {
    Particles solid;
    Particles light;
    add(solid, {0, 0, 2}, 500, {{1, 0, 0}, 0.5F});
    add(solid, {0, 0, -2}, 500, {{0, 1, 0}, 0.5F});
    add(light, {0, 0, 0}, 500, {{0, 0, 4}, 0.5F});
    const Rgba middle = draw(frame_of({{&solid}, {&light, look_of(R"("blend": "add")")}}), GetParam()).at(75, 50);
    EXPECT_LT(length(middle.color - Vec3{0.5F, 0.25F, 1}), 1e-4);
    EXPECT_NEAR(middle.alpha, 0.75, 1e-4);
}

TEST_P(EachSplatter, AgreesWithTheCpuOnACloud) {
    const Particles solid = cloud(1, 5000);
    const Particles light = cloud(2, 1500);
    Frame frame = frame_of({{&solid}, {&light, look_of(R"("blend": "add")")}});
    const Image expected = draw(frame);
    EXPECT_GT(largest_difference(expected, Image(size)), 0.5);
    EXPECT_LT(largest_difference(draw(frame, GetParam()), expected), 2e-5);
}

TEST_P(EachSplatter, BlurIsAsLongAsSpeedTimesShutter) {
    // A box of length L adds L² / 12 to the variance, and a sprite's own is radius² / 8 on each axis.
    Particles moving;
    add(moving, {}, 4, opaque_white, {2400, -1200, 0});
    Frame frame = frame_of({{&moving}});
    frame.shutter = 1.F / 48;
    Particles still;
    add(still, {}, 4);
    Frame panned = frame_of({{&still}});
    panned.shutter = frame.shutter;
    panned.camera_after = [camera = panned.camera](double delay) {
        const Vec3 shift = static_cast<float>(delay) * Vec3{2400, -1200, 0};
        return Camera{camera.position + shift, shift, camera.up, camera.fov};
    };
    for (const Frame* blurred : {&frame, &panned}) {
        const Moments moments(draw(*blurred, GetParam()));
        EXPECT_NEAR(std::sqrt(12 * (moments.variance.x - 2)), 50, 0.1);
        EXPECT_NEAR(std::sqrt(12 * (moments.variance.y - 2)), 25, 0.1);
        EXPECT_NEAR(moments.total, pi * 16 / 3, 0.05);
    }
    panned.layers = frame.layers;
    EXPECT_NEAR(Moments(draw(panned, GetParam())).variance.x, 2, 0.05);
}

TEST_P(EachSplatter, APointOutOfFocusIsItsCircleOfConfusion) {
    for (const float depth : {500.F, 800.F, 4000.F}) {
        Particles particles;
        add(particles, {0, 0, 1000 - depth}, 0.3F * depth / 1000);
        Frame frame = frame_of({{&particles}});
        frame.camera.aperture = 60;
        frame.camera.focus = 1000;
        const double diameter = 60 * std::abs(depth - 1000) / depth;
        const Image image = draw(frame, GetParam());
        // A flat disc's variance is diameter² / 16.
        EXPECT_NEAR(4 * std::sqrt(Moments(image).variance.x), diameter, 1) << depth;
        EXPECT_NEAR(Moments(image).total / (pi * 0.09 / 3), 1, 0.01);
        EXPECT_NEAR(image.at(75, 50).alpha / (0.09 / 3 / (diameter * diameter / 4)), 1, 0.12);
        frame.camera.focus = depth;
        EXPECT_LT(Moments(draw(frame, GetParam())).variance.x, 0.3);
    }
}

TEST_P(EachSplatter, PointsAreAsWideAtAnyDistance) {
    for (const auto& [pixels, depth] : {std::pair(1.F, 0.F), {1, -9000}, {20, 900}, {20, -9000}}) {
        Particles particles;
        add(particles, {0, 0, depth}, 1e-4F, {{1, 1, 1}, 0.5F});
        const Image image = draw(
            frame_of({{&particles, look_of(fmt::format(R"("type": "point", "pixels": {})", pixels))}}), GetParam());
        EXPECT_NEAR(Moments(image).total / (0.5 * pi * pixels * pixels / 4), 1, 0.01);
        EXPECT_TRUE(pixels == 1 || std::abs(mean_at(image, {6, 0}).alpha - 0.5) < 1e-4);
    }
}

TEST_P(EachSplatter, AStreakRunsFromThePreviousPlaceAndColour) {
    Particles now;
    Particles before;
    add(now, {40, 0.5F, 0}, 3, {{1, 0, 0}, 0.5F});
    add(before, {0, 40, 0}, 3);
    add(before, {-40, 0.5F, 0}, 3, {{0, 0, 1}, 0.5F});
    now.id[0] = 1;
    const Image image = draw(frame_of({{&now, look_of(R"("type": "streak")"), "", {&before}}}), GetParam());
    EXPECT_LT(length(image.at(95, 49).color - 0.5F * Vec3{60.5F / 80, 0, 19.5F / 80}), 1e-3);
    EXPECT_NEAR(image.at(40, 49).alpha, 0.5, 1e-3);
    EXPECT_NEAR(std::sqrt(12 * Moments(image).variance.x), 80, 0.2);
    EXPECT_NEAR(Moments(image).center.y, 0.5, 1e-3);
}

TEST_P(EachSplatter, ATrailCurvesThroughThePastAndFades) {
    // Half a circle of radius 40 in four frames.
    std::vector<Particles> frames(5);
    ParticleLayer layer{frames.data(),
                        look_of(fmt::format(R"("blend": "add", "type": "trail", "length": {})", 4.F / 24))};
    for (int back = 0; back < 5; ++back) {
        const Vec3 out = Vec3d{std::cos(back * pi / 4), std::sin(back * pi / 4), 0}.as<float>();
        add(frames[back], 40.F * out, 6, opaque_white, static_cast<float>(40 * 6 * pi) * Vec3{out.y, -out.x, 0});
        layer.earlier.resize(back, &frames[back]);
    }
    const Image image = draw(frame_of({layer}), GetParam());
    for (const double fraction : {0.125, 0.25, 0.375, 0.625}) {
        const Vec2i position{static_cast<int>(std::round(40 * std::cos(fraction * pi))),
                             static_cast<int>(std::round(40 * std::sin(fraction * pi)))};
        EXPECT_NEAR(mean_at(image, position).color.x, 1 - fraction, 0.06) << fraction;
    }
    EXPECT_EQ(mean_at(image, {0, 30}).color.x, 0);
}

TEST_P(EachSplatter, ABillboardShowsItsPictureUprightOrTurned) {
    Particles particles;
    add(particles, {}, 32, {{1, 1, 0.5F}, 1}, {-1, 0, 0});
    Frame frame = frame_of({{&particles}});
    give_textures(frame, {quadrants()});
    const Image upright = draw(frame, GetParam());
    EXPECT_LT(length(mean_at(upright, {-16, 16}).color - Vec3{2, 0, 0}), 1e-4);
    EXPECT_LT(length(mean_at(upright, {-16, -16}).color - Vec3{0, 0, 1}), 1e-4);
    EXPECT_EQ(mean_at(upright, {16, -16}), Rgba{});
    // A quarter turn to the left, in three ways.
    frame.time = 2;
    for (const char* look : {R"("rotation": 90,)", R"("spin": 45,)", R"("align": true,)"}) {
        give_textures(frame, {quadrants()}, look);
        EXPECT_LT(length(mean_at(draw(frame, GetParam()), {-16, 16}).color - Vec3{0, 2, 0}), 1e-4) << look;
    }
    give_textures(frame, {quadrants()});
    for (const float radius : {0.05F, 0.7F, 3.F, 32.F}) {
        particles.radius[0] = radius;
        EXPECT_NEAR(Moments(draw(frame, GetParam())).total / (3 * radius * radius), 1, 0.03) << radius;
    }
}

TEST(Billboards, PlayAtTheirOwnRateOrTheSets) {
    Particles particles;
    add(particles, {}, 32);
    particles.age[0] = 0.5F;
    particles.life[0] = 2;
    Frame frame = frame_of({{&particles}});
    const auto shown = [&](const std::string& set) {
        std::vector<Image> frames(5);
        std::ranges::generate(frames, [number = 0.F]() mutable { return Image({2, 2}, {Vec3::all(number++), 1}); });
        give_textures(frame, frames, "", set);
        return mean_at(draw(frame), {}).color.x;
    };
    EXPECT_NEAR(shown(R"("rate": 5,)"), 2.5, 1e-3);
    EXPECT_NEAR(shown(R"("rate": 14,)"), 2, 1e-3);
    EXPECT_NEAR(shown(R"("rate": 14, "count": 3,)"), 1, 1e-3);
    EXPECT_NEAR(shown(R"("rate": 14, "loop": false,)"), 4, 1e-3);
    EXPECT_NEAR(shown(R"("over_life": true,)"), 1, 1e-3);
    particles.add<Column<float>>("sprite_rate")[0] = 6;
    EXPECT_NEAR(shown(""), 3, 1e-3);
    particles.add<Column<float>>("sprite_frame")[0] = -1.75F;
    EXPECT_NEAR(shown(""), 3.25, 1e-3);
}

TEST_P(EachSplatter, AnOrientedBillboardIsACardThatTurnsAndIsForeshortened) {
    Particles particles;
    add(particles, {}, 30);
    Frame frame = flat_frame_of({{&particles}});
    give_textures(frame, {quadrants()}, R"("rotation": 90,)");
    const Image rolled = draw(frame, GetParam());
    give_textures(frame, {quadrants()});
    const Image facing = draw(frame, GetParam());
    QuaternionColumn& orientation = particles.add<QuaternionColumn>(attribute_name::orientation);
    const auto turned_by = [&](Vec3d degrees) {
        orientation.set(0, Quaternion::from_rotation_vector(pi / 180 * degrees));
        return draw(frame, GetParam());
    };
    EXPECT_LT(largest_difference(turned_by({}), facing), 1e-3);
    EXPECT_LT(largest_difference(turned_by({0, 0, 90}), rolled), 1e-3);
    // From behind it is mirrored.
    EXPECT_NEAR(Moments(turned_by({0, 180, 0})).center.x, -Moments(facing).center.x, 0.05);
    // It covers the cosine of its tilt, also where that is less than a pixel.
    for (const double tilt : {60.0, 85.0, 89.5}) {
        const double expected = Moments(facing).total * std::cos(pi / 180 * tilt);
        EXPECT_NEAR(Moments(turned_by({0.6 * tilt, 0.8 * tilt, 0})).total, expected, 0.05 * expected) << tilt;
    }
}

TEST_P(EachSplatter, ASpriteFadesIntoASolid) {
    Particles particles;
    add(particles, {}, 400);
    Frame frame = flat_frame_of({{&particles}});
    // The wall's depth runs from 300 behind the sprite to 300 before it.
    frame.solids = {solid(square_mesh(), {}, {})};
    frame.solids[0].instances[0].placement.world_from_model = {{75, 0, 300}, {0, 0, 1}, {0, -50, 0}, {}};
    const Image image = draw(frame, GetParam());
    for (int x = 0; x < size.x; x += 5) {
        const double fraction = std::clamp(0.5 - 4 * (x + 0.5 - 75) / 400, 0.0, 1.0);
        const double weight = std::pow(1 - std::pow((x + 0.5 - 75) / 400, 2), 2);
        EXPECT_NEAR(image.at(x, 50).color.x, weight * fraction * fraction * (3 - 2 * fraction), 2e-3) << x;
    }
}

/// Billboards, streaks and soft discs, blurred and lit, among smoke and a solid.
struct Medley {
    std::array<Particles, 3> systems{cloud(4, 400), cloud(5, 1500), cloud(6, 3000)};
    Frame frame =
        frame_of({{systems.data()},
                  {&systems[1], look_of(R"("blend": "add", "type": "streak", "opacity": 0.2, "shadow": 0.1)")},
                  {&systems[2], look_of(R"("opacity": 0.2, "shadow": 0.1)")}});

    Medley() {
        systems[1].age.fill(1);
        give_textures(frame, {quadrants(), Image({3, 3}, opaque_white)},
                      R"("rotation": {"mean": 0, "spread": 180}, "opacity": 0.2, "shadow": 0.1,)",
                      R"("shuffle": true,)");
        frame.shutter = 0.02F;
        frame.camera.aperture = 5;
        frame.camera.focus = 900;
        frame.lamps = lamps(R"({"type": "sun"})");
    }
};

TEST_P(EachSplatter, AgreesWithTheCpuOnEveryKindOfStroke) {
    Medley medley;
    medley.frame.solids = {solid(sphere_mesh(30), {20, 0, 300})};
    medley.frame.volumes = {smoke({-40, -20, 400}, {40, 40, 30}, 0.03F)};
    const Image expected = draw(medley.frame);
    EXPECT_GT(largest_difference(expected, Image(size)), 0.5);
    EXPECT_LT(largest_difference(draw(medley.frame, GetParam()), expected), 2e-3);
}

TEST(Render, StrokesAndShadowsHaveTheSameBitsEverywhere) {
    const Medley medley;
    const Image expected = draw(medley.frame);
    on_every_machine([&](const std::string& machine) { EXPECT_TRUE(draw(medley.frame) == expected) << machine; });
}

TEST(Render, BatchesDoNotChangeThePicture) {
    const Medley medley;
    const DrawList draw_list(medley.frame);
    Image image(size);
    int batches = 0;
    Projector(1000).project({medley.frame, draw_list.sprites, {}, {}}, [&](const SpriteBatch& batch) {
        splat_on_cpu(batch, std::array{SplatTarget{&image}});
        ++batches;
    });
    EXPECT_GT(batches, 8);
    EXPECT_TRUE(image == draw_sprites(medley.frame));
}

TEST(Render, GlDrawsEverySpriteOfSeveralLargeBatches) {
    const Particles particles = cloud(7, 300'000);
    const gl::Context context(gl::Backend::automatic);
    GlSplatter splatter(context.api());
    for (const float shutter : {0.F, 0.02F}) {
        Frame frame = frame_of({{&particles}});
        frame.shutter = shutter;
        // So faint that the farthest show too.
        frame.layers[0].look = look_of(R"("opacity": 0.005)");
        const DrawList draw_list(frame);
        Image image(size);
        std::vector<std::size_t> counts;
        Projector(100'000).project({frame, draw_list.sprites, {}, {}}, [&](const SpriteBatch& batch) {
            splatter.splat(batch, std::array{SplatTarget{&image}});
            counts.push_back(batch.sprites.size());
        });
        EXPECT_GT(counts.size(), 1);
        EXPECT_GT(std::ranges::max(counts), shutter == 0 ? 65'536 : 8192);
        EXPECT_GT(largest_difference(image, Image(size)), 0.5);
        EXPECT_LT(largest_difference(image, draw_sprites(frame)), 1e-3) << shutter;
    }
}

TEST(Render, ColourFollowsAnyAttribute) {
    Particles particles;
    add(particles, {}, 500, opaque_white, {3, 4, 0});
    particles.age[0] = 2;
    particles.life[0] = 8;
    particles.add<Column<float>>("mass")[0] = 7;
    const auto red_by = [&](const std::string& name) {
        const auto look = look_of(R"("color": {"ramp": [[0, [0, 0, 0]], [10, [10, 0, 0]]], "by": ")" + name + "\"}");
        return draw_sprites(frame_of({{&particles, look}})).at(75, 50).color.x;
    };
    for (const auto& [name, value] : {std::pair("speed", 5.0), {"age", 2}, {"share_of_life", 0.25}, {"mass", 7}}) {
        EXPECT_NEAR(red_by(name), value, 1e-3) << name;
    }
    EXPECT_THAT(error_of([&] { red_by("mas"); }),
                testing::HasSubstr(R"(color.by: the particles have no attribute "mas"; did you mean "mass")"));
}

TEST(Render, BlackBodiesLieOnThePlanckianLocus) {
    // The CIE's chromaticities; 2856 K is its illuminant A.
    for (const auto& [kelvin, x, y] : {std::tuple(2000.F, 0.5267, 0.4133),
                                       {2856, 0.4476, 0.4074},
                                       {6500, 0.3135, 0.3237},
                                       {10000, 0.2807, 0.2884}}) {
        const Vec3 rgb = black_body(kelvin);
        const Vec3 xyz{dot(rgb, {0.4124F, 0.3576F, 0.1805F}), dot(rgb, {0.2126F, 0.7152F, 0.0722F}),
                       dot(rgb, {0.0193F, 0.1192F, 0.9505F})};
        EXPECT_NEAR(xyz.x / (xyz.x + xyz.y + xyz.z), x, 0.005) << kelvin;
        EXPECT_NEAR(xyz.y / (xyz.x + xyz.y + xyz.z), y, 0.005) << kelvin;
    }
    EXPECT_NEAR(ColorMap{}.at(4000).x, 16, 1e-3);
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
    Frame frame = frame_of({{&particles}});
    EXPECT_TRUE(draw(frame) == Image(size));
    frame.shutter = 0.1F;
    frame.camera.aperture = 1;
    frame.lamps = lamps(R"({"type": "point"})");
    particles.radius[0] = 0;
    for (const char* type : {"sprite", "streak", "trail"}) {
        frame.layers[0].look = look_of(fmt::format(R"("type": "{}")", type));
        EXPECT_TRUE(draw(frame) == Image(size));
    }
}

TEST(Render, TheCpuGivesTheSameBitsEverywhere) {
    const Particles particles = cloud(3, 40000);
    const Image expected = draw(frame_of({{&particles}}));
    on_every_machine([&](const std::string& machine) {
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
    std::vector<FramingSample> subject(8);
    for (int second = 0; second < 8; ++second) {
        subject[second] = {static_cast<double>(second), {{100, 5, 0}, {107, 6, 1}, {103, 7, -1}}};
    }
    settings.frame(subject, 2);
    float farthest = 0;
    for (const FramingSample& sample : subject) {
        const Camera camera = settings.at(sample.time, {{2, 1}});
        for (const Vec3 point : sample.points) {
            const Vec3 seen = camera.view_from_world().point(point);
            ASSERT_GT(seen.z, 0);
            farthest =
                std::max(farthest, std::max(std::abs(seen.x) / 2, std::abs(seen.y)) / seen.z / camera.half_height());
        }
    }
    EXPECT_NEAR(farthest, 0.9, 1e-4);
}

TEST(Camera, KeysEaseAndCurve) {
    const auto x_at = [](const std::string& interpolation, double time) {
        const std::string keys =
            R"("keys": [[0, [0, 0, 9]], [1, [1, 0, 9]], [2, [4, 0, 9]], [3, [9, 0, 9]], [4, [9, 0, 9]]])";
        return settings<CameraSettings>(
                   fmt::format(R"({{"position": {{{}, "interpolation": "{}"}}}})", keys, interpolation))
            .at(time, {{1, 1}})
            .position.x;
    };
    EXPECT_FLOAT_EQ(x_at("ease_in", 0.5), 0.25);
    EXPECT_FLOAT_EQ(x_at("ease_out", 0.5), 0.75);
    // It follows a parabola exactly, and does not overshoot where the keys level off.
    EXPECT_FLOAT_EQ(x_at("spline", 1.25), 1.25 * 1.25);
    EXPECT_FLOAT_EQ(x_at("spline", 3.3), 9);
}

TEST(Camera, LooksStraightDown) {
    const Vec3 seen = Camera{{0, 10, 0}, {}}.view_from_world().point(Vec3{1, 0, 2});
    EXPECT_EQ(seen, (Vec3{1, 2, 10}));
}

}  // namespace
}  // namespace mote
