// Light, volumes and solids.
#include <gmock/gmock.h>

#include "mesh/primitives.h"
#include "render/film.h"
#include "support/pictures.h"
#include "support/support.h"

namespace mote {
namespace {

using namespace test;

using std::numbers::pi;

/// A white wall that faces the camera and fills the picture.
SolidMesh wall(float z) {
    return solid(box_mesh({400, 300, 2}), {0, 0, z - 1});
}

/// What specks that cast no shadow show there. `patch` scatters them across x, to even out the grain of particles'
/// shadows.
Vec3 light_on_a_particle(Frame frame, Vec3 position, float patch = 0,
                         const std::shared_ptr<Look>& look = Look::make_default()) {
    Particles probe;
    Random random({}, 0);
    for (int speck = 0; speck < 200; ++speck) {
        add(probe, position + Vec3{0, patch, patch} * random.in_cube(), 0.01F);
    }
    look->shadow = 0;
    frame.layers.push_back({&probe, look, "probe"});
    Renderer renderer({.splatter = Device::cpu});
    Image image;
    renderer.draw(frame, image);
    const auto sum_of = [&](Pass::Shows shows) {
        renderer.draw_again({shows, "probe"}, image);
        return mean_at(image, {}, 50).color;
    };
    const Vec3 light = sum_of(Pass::Shows::light_of_one);
    return light / sum_of(Pass::Shows::cover_of_one);
}

TEST(BeerLambert, ASlabDimsWhatIsBehindItAsAVolumeAndAsParticles) {
    for (const float depth : {0.3F, 1.F, 3.F}) {
        Frame frame = flat_frame_of();
        frame.volumes = {smoke({-30, -30, 0}, {60, 60, 20}, depth / 20, {0.5F, 1, 0})};
        const Rgba voxels = mean_at(draw(frame), {}, 20);
        EXPECT_NEAR(-std::log(1 - voxels.alpha), depth, 0.005 * depth);
        EXPECT_NEAR(voxels.color.x, 0.5 * voxels.alpha, 1e-4);
        const Particles particles = dust({}, {60, 60, 20}, depth / 20, 300'000);
        EXPECT_NEAR(-std::log(1 - mean_at(draw(flat_frame_of({{&particles}})), {}, 20).alpha), depth, 0.025 * depth);
        EXPECT_NEAR(
            -std::log(1 - mean_at(draw(flat_frame_of({{&particles, look_of(R"("type": "density", "voxel_size": 1)")}})),
                                  {}, 20)
                              .alpha),
            depth, 0.025 * depth);
    }
}

TEST(BeerLambert, LightFadesThroughASlabOfEither) {
    // Lit from the left, and seen from the front: 60 m across, at 0.05 a metre.
    const Particles particles = dust({}, {60, 60, 30}, 0.05F, 300'000);
    Frame as_voxels = flat_frame_of();
    as_voxels.volumes = {smoke({-30, -30, -15}, {60, 60, 30}, 0.05F)};
    for (Frame frame : {as_voxels, flat_frame_of({{&particles}})}) {
        for (const char* light : {R"({"type": "sun", "direction": [1, 0, 0]})",
                                  R"({"type": "point", "position": [-1e4, 0, 0], "intensity": 1e8})"}) {
            frame.lamps = lamps(light);
            const Image image = draw(frame);
            for (const int x : {-20, 0, 20}) {
                // A particle reads its light a cell nearer the lamp, and a cell here is up to 2 m.
                EXPECT_NEAR(-std::log(light_on_a_particle(frame, {static_cast<float>(x), 0, 0}, 10).x), 0.05 * (x + 29),
                            0.06);
                // The slab's own shadow is soft at its front face, which is what the camera sees most of.
                const Rgba seen = mean_at(image, {x, 0}, 3);
                EXPECT_NEAR(-std::log(seen.color.x / seen.alpha), 0.05 * (x + 30), 0.005 * (x + 30) + 0.05)
                    << light << x;
            }
            EXPECT_NEAR(-std::log(light_on_a_particle(frame, {45, 0, 0}, 10).x), 3, 0.08);
        }
    }
}

TEST(Light, CameraAndLightsSeeSeparateDensities) {
    const Particles particles = dust({}, {20, 60, 60}, 0.05F, 100'000);
    Frame frame = flat_frame_of({{&particles, look_of(R"("opacity": 0, "shadow": 2)")}});
    frame.lamps = lamps(R"({"type": "sun", "direction": [1, 0, 0], "color": [1, 2, 3]})");
    EXPECT_EQ(Moments(draw(frame)).total, 0);
    const Vec3 light =
        light_on_a_particle(frame, {45, 0, 0}, 20, look_of(R"("emission": 0.25, "absorption": [1, 0.5, 0])"));
    EXPECT_NEAR(light.x, 0.25 + std::exp(-2), 0.02);
    EXPECT_NEAR(light.y, 0.25 + 2 * std::exp(-1), 0.05);
    EXPECT_NEAR(light.z, 3.25, 1e-3);
    EXPECT_NEAR(light_on_a_particle(frame, {45, 0, 0}, 20, look_of(R"("bounce": 1)")).x, std::exp(-2.0 / 6), 0.02);
    EXPECT_NEAR(light_on_a_particle(frame, {45, 0, 0}, 20, look_of(R"("lit": false)")).z, 1, 1e-4);
}

TEST(Light, AStrayParticleDoesNotBlurTheShadowsOfTheRest) {
    Particles particles = dust({0, 0, 50}, {20, 20, 4}, 0.5F, 40'000);
    add(particles, {5000, 9000, -3000}, particles.radius[0], {{}, particles.alpha[0]});
    Frame frame = flat_frame_of({{&particles, look_of(R"("opacity": 0)")}});
    frame.solids = {wall(0)};
    frame.lamps = lamps(R"({"type": "sun", "direction": [0, 0, -1]})");
    const Image image = draw(frame);
    EXPECT_NEAR(mean_at(image, {6, 0}).color.x, std::exp(-2), 0.03);
    EXPECT_NEAR(mean_at(image, {14, 0}).color.x, 1, 0.01);
}

TEST(Light, ThePhaseFunctionIsHenyeyAndGreensteins) {
    Frame frame = flat_frame_of();
    for (const auto& [direction, cosine] : {std::pair("[0, 0, 1]", 1.0), {"[1, 0, 0]", 0}, {"[0, 3, -4]", -0.8}}) {
        frame.lamps = lamps(fmt::format(R"({{"type": "sun", "direction": {}}})", direction));
        EXPECT_NEAR(light_on_a_particle(frame, {}, 0, look_of(R"("anisotropy": 0.6)")).x,
                    0.64 / std::pow(1.36 - 1.2 * cosine, 1.5), 1e-3);
    }
}

TEST(Light, FallsOnAWallByTheCosineAndTheInverseSquare) {
    Frame frame = flat_frame_of();
    frame.solids = {wall(0)};
    const auto lit = [&](const std::string& light, Vec2i position) {
        frame.lamps = lamps(light);
        return mean_at(draw(frame), position).color.x;
    };
    EXPECT_NEAR(lit(R"({"type": "sun", "direction": [3, 0, -4], "intensity": {"keys": [[-1, 1], [1, 3]]}})", {}), 1.6,
                1e-4);
    EXPECT_NEAR(lit(R"({"type": "ambient", "color": [0.3, 0, 0]})", {}), 0.3, 1e-4);
    EXPECT_NEAR(lit(R"({"type": "point", "position": [0, 0, 40], "intensity": 2500})", {30, 0}), 0.8, 1e-3);
    const std::string spot =
        R"({"type": "spot", "position": [0, 0, 40], "look_at": [30, 0, 0], "intensity": 2500, "cone": 20})";
    EXPECT_NEAR(lit(spot, {30, 0}), 0.8, 1e-3);
    EXPECT_EQ(lit(spot, {10, 0}), 0);
}

TEST(Light, AmbientWithShadowsDarkensWhatIsCovered) {
    Frame frame = flat_frame_of();
    frame.solids = {solid(box_mesh({60, 1, 60}), {0, 5, 0})};
    frame.lamps = lamps(R"({"type": "ambient", "shadows": true})");
    EXPECT_NEAR(light_on_a_particle(frame, {0, 20, 0}).x, 1, 1e-3);
    EXPECT_NEAR(light_on_a_particle(frame, {0, 0, 0}).x, 0.2, 1e-3);
}

TEST(Shadows, ParticlesVolumesAndSolidsAllShadeOneAnother) {
    // Each blocker is at x = -30, and each receiver at x = 30, in light from the left.
    const Particles blocker = dust({-30, 0, 0}, {10, 50, 50}, 0.1F, 50'000);
    for (const int kind : {0, 1, 2}) {
        Frame frame = flat_frame_of();
        frame.lamps = lamps(R"({"type": "sun", "direction": [1, 0, 0]})");
        if (kind == 0) {
            frame.layers = {{&blocker}};
        } else if (kind == 1) {
            frame.volumes = {smoke({-35, -25, -25}, {10, 50, 50}, 0.1F)};
        } else {
            frame.solids = {solid(box_mesh({10, 50, 50}), {-30, 0, 0})};
        }
        const double expected = kind == 2 ? 0 : std::exp(-1);
        EXPECT_NEAR(light_on_a_particle(frame, {30, 0, 0}, 15).x, expected, 0.015) << kind;
        EXPECT_NEAR(light_on_a_particle(frame, {30, 40, 0}).x, 1, 0.01) << kind;
        Frame with_smoke = frame;
        with_smoke.volumes.push_back(smoke({25, -5, -5}, {10, 10, 10}, 0.001F));
        const Rgba smoky = mean_at(draw(with_smoke), {30, 0}, 2);
        EXPECT_NEAR(smoky.color.x / smoky.alpha, expected, 0.03) << kind;
        frame.solids.push_back(solid(sphere_mesh(10), {36, 0, 0}));
        EXPECT_NEAR(mean_at(draw(frame), {30, 0}).color.x, 0.6 * expected, kind == 0 ? 0.04 : 0.01) << kind;
    }
}

TEST(Shadows, ALampAmongSolidsCastsThemEveryWayWithAPenumbra) {
    Frame frame = flat_frame_of();
    frame.lamps = lamps(R"({"type": "point", "position": [0, 0, 0], "intensity": 1600, "radius": 0.01})");
    for (const Vec3i direction : face_steps) {
        frame.solids.push_back(solid(sphere_mesh(2, 8), 10.F * direction.as<float>()));
    }
    for (const Vec3 position : {Vec3{40, 0, 0}, Vec3{0, -40, 0}, Vec3{3, 0, 40}}) {
        EXPECT_EQ(light_on_a_particle(frame, position).x, 0);
    }
    EXPECT_NEAR(light_on_a_particle(frame, {24, 32, 0}).x, 1, 1e-3);

    // A sun 10° wide, and an edge 60 m above a wall: what shows of the sun is a segment of its disc.
    frame.lamps = lamps(R"({"type": "sun", "direction": [0, 0, -1], "angle": 10})");
    frame.solids = {wall(0), solid(box_mesh({100, 200, 0.1F}), {-50, 0, 60})};
    const Image image = draw(frame);
    for (const int x : {2, 4, 7}) {
        const double edge = std::min(x / (60 * std::tan(pi / 36)), 1.0);
        EXPECT_NEAR(mean_at(image, {x, 0}).color.x, 0.5 + (std::asin(edge) + edge * std::sqrt(1 - edge * edge)) / pi,
                    0.04)
            << x;
    }
}

TEST(Volumes, ParticlesInSmokeAreDimmedByWhatIsBeforeAndHideWhatIsBehind) {
    for (const Device splatter : {Device::cpu, Device::gl}) {
        for (const float radius : {3.9F, 30.F}) {
            Particles particles;
            add(particles, {0.5F, 0.5F, 10}, radius, {{1, 0, 0}, 1});
            Frame frame = flat_frame_of({{&particles}});
            frame.volumes = {smoke({-20, -20, -20}, {40, 40, 40}, 0.05F, {0, 0, 1})};
            const Rgba seen = draw(frame, {.splatter = splatter}).at(75, 49);
            EXPECT_NEAR(seen.color.x, std::exp(-0.5), 0.01);
            EXPECT_NEAR(seen.color.z, 1 - std::exp(-0.5), 0.01);
            EXPECT_NEAR(seen.alpha, 1, 1e-4);
        }
    }
}

TEST(Volumes, OverlapSkipGapsAndStopAtSolids) {
    Frame frame = flat_frame_of();
    frame.volumes = {smoke({-20, -20, 0}, {40, 40, 10}, 0.05F, {1, 0, 0}),
                     smoke({-20, -20, 0}, {40, 40, 10}, 0.15F, {0, 1, 0})};
    const Rgba mixed = mean_at(draw(frame), {}, 10);
    EXPECT_LT(length(mixed.color - static_cast<float>(1 - std::exp(-2)) * Vec3{0.25F, 0.75F, 0}), 2e-3);

    // Sheets one voxel thick and far apart, in one volume, seen at a slant.
    VoxelShape sheets = *smoke({-40, -40, -301}, {80, 80, 1}, 1).voxels;
    for (const int z : {-97, 7, 8, 16, 200}) {
        sheets.voxels = sheets.voxels.united_with(smoke({-40, -40, z}, {80, 80, 1}, 1).voxels->voxels);
    }
    frame.volumes = {{std::make_shared<VoxelShape>(sheets), {}, {.extinction = 0.2F}}};
    frame.camera.position = {50, 30, 1000};
    EXPECT_NEAR(-std::log(1 - mean_at(draw(frame), {}, 10).alpha), 1.2, 0.01);
    frame.solids = {wall(-50)};
    frame.solids[0].visibility = Visibility::matte;
    EXPECT_NEAR(-std::log(1 - mean_at(draw(frame), {}, 10).alpha), 0.8, 0.01);
}

TEST(Volumes, CoarseVoxelsAreRoundedAndKeepTheirTotal) {
    Frame frame = flat_frame_of();
    frame.volumes = {smoke({}, {1, 1, 1}, 5e-4F)};
    frame.volumes[0].placement.world_from_model =
        Affine::scaling(Vec3d::all(30)) * Affine::translation(Vec3d::all(-0.5));
    const Image image = draw(frame);
    EXPECT_NEAR(Moments(image).total / (5e-4 * 30 * 30 * 30), 1, 0.02);
    EXPECT_NEAR(Moments(image).center.x, 0, 0.1);
    // Blended linearly it would be a pyramid, a fifth lower here than at its peak.
    EXPECT_GT(mean_at(image, {6, 0}, 2).alpha / mean_at(image, {}, 2).alpha, 0.9);
}

TEST(Volumes, ShowColourTemperatureAndEmissionWithoutBands) {
    VoxelShape shape = *smoke({-20, -20, 0}, {40, 40, 10}, 0).voxels;
    shape.add("temperature", 3000.F);
    shape.add("emission", Vec3{0, 0, 0.5F});
    shape.add("color", Vec3{0, 1, 0});
    Frame frame = flat_frame_of();
    frame.volumes = {{std::make_shared<VoxelShape>(shape), {}, {.extinction = 0.1F, .emission = 0.02F}}};
    const Vec3 per_metre = 0.02F * (std::pow(1.5F, 4.F) * black_body(3000) + Vec3{0, 0, 0.5F}) + Vec3{0, 0.1F, 0};
    EXPECT_LT(length(mean_at(draw(frame), {}, 10).color - static_cast<float>((1 - std::exp(-1)) / 0.1) * per_metre),
              4e-3);

    // Steps three times as long as a slanting sheet is thick would show it as stripes.
    frame.volumes = {smoke({-70, -40, 0}, {140, 80, 1}, 0.1F), smoke({-70, -40, 40}, {140, 80, 1}, 1e-6F)};
    frame.volumes[0].placement.world_from_model = Affine::rotation({0, 1, 0}, 10);
    frame.volumes[0].look.step = frame.volumes[1].look.step = 3;
    const Image image = draw(frame);
    for (int x = 20; x < 130; ++x) {
        double column = 0;
        for (int y = 20; y < 80; ++y) {
            column += image.at(x, y).alpha / 60;
        }
        ASSERT_NEAR(column, 0.095, 0.012) << x;
    }
}

TEST(Solids, EdgesAreAntialiasedAlsoAmongParticles) {
    Frame frame = flat_frame_of();
    frame.solids = {solid(sphere_mesh(30), {0.3F, 0.2F, 0}, {1, 0, 0})};
    const Image alone = draw(frame);
    EXPECT_NEAR(Moments(alone).total / (pi * 900), 1, 2e-3);
    EXPECT_NEAR(Moments(alone).center.x, 0.3, 0.02);
    EXPECT_GT(std::ranges::count_if(alone.pixels, [](Rgba pixel) { return pixel.alpha > 0.2 && pixel.alpha < 0.8; }),
              90);
    Particles behind;
    for (int layer = 0; layer < 20; ++layer) {
        add(behind, {0, 0, -500}, 200, {{0, 1, 0}, 1});
    }
    frame.layers = {{&behind}};
    const Image both = draw(frame);
    for (std::size_t index = 0; index < alone.pixels.size(); ++index) {
        const float cover = alone.pixels[index].alpha;
        ASSERT_LT(length(both.pixels[index].color - Vec3{cover, 1 - cover, 0}), 1e-4);
    }
}

TEST(Solids, ShowTheirTexturesAndTheirHoles) {
    Mesh box = box_mesh({80, 80, 1e-3F});
    box.materials[0].alpha_mode = AlphaMode::mask;
    const std::vector<Rgba> texels{{{1, 0, 0}, 1}, {{0, 1, 0}, 1}, {{0, 0, 1}, 1}, {{0, 0, 1}, 1}, {}, {}};
    box.materials[0].color_map = {std::make_shared<Texture>(Vec2i{2, 3}, texels), {Wrap::clamp, Wrap::clamp, true}};
    Frame frame = frame_of();
    frame.solids = {solid(box, {})};
    const Image image = draw(frame);
    EXPECT_EQ(mean_at(image, {-20, 27}), (Rgba{{1, 0, 0}, 1}));
    EXPECT_EQ(mean_at(image, {20, 27}), (Rgba{{0, 1, 0}, 1}));
    EXPECT_EQ(mean_at(image, {20, -27}), Rgba{});
    frame.solids = {solid(square_mesh(), {})};
    frame.solids[0].instances = {
        {{Affine::rotation({1, 0, 0}, 90) * Affine::scaling({40, 40, 40})}, {{1, 1, 1}, 0.3F}}};
    EXPECT_NEAR(mean_at(draw(frame), {}, 20).alpha, 0.3, 0.005);
}

TEST(Solids, MattesHoldOutAndACatcherKeepsOnlyShadows) {
    Particles particles;
    add(particles, {0, 0, -100}, 60);
    Frame frame = flat_frame_of({{&particles, look_of(R"("shadow": 0)")}});
    frame.solids = {wall(0), solid(box_mesh({20, 20, 1}), {-40, 0, 40})};
    frame.lamps = lamps(R"({"type": "sun", "direction": [1, 0, -1], "intensity": 1.41421356})");
    frame.lamps.push_back(lamps(R"({"type": "ambient", "intensity": 0.25})")[0]);
    frame.solids[0].visibility = frame.solids[1].visibility = Visibility::matte;
    EXPECT_TRUE(draw(frame) == Image(picture_size));
    frame.solids[0].visibility = Visibility::shadow;
    const Image image = draw(frame);
    EXPECT_NEAR(mean_at(image, {}).alpha, 0.8, 1e-4);
    EXPECT_EQ(mean_at(image, {}).color, Vec3{});
    EXPECT_EQ(mean_at(image, {20, 0}), Rgba{});
}

TEST(Solids, APlaneReachesTheHorizonAndKeepsLightFromBelow) {
    Frame frame{picture_size, {{500, 2, 0}, {500, 2, -1}}};
    frame.solids = {solid(square_mesh(), {})};
    frame.solids[0].is_infinite = true;
    EXPECT_NEAR(Moments(draw(frame)).total, 150 * 50, 5);
    frame.lamps = lamps(R"({"type": "sun", "direction": [0, 1, 0]})");
    EXPECT_EQ(light_on_a_particle(frame, {500, 2, -9}).x, 0);
}

TEST(Solids, AndVolumesBlurWithMotionAndFocus) {
    // Each is 10 wide, so its own variance is 100 / 12.
    for (const bool is_solid : {true, false}) {
        Frame frame = frame_of();
        if (is_solid) {
            frame.solids = {solid(box_mesh({10, 10, 1}), {})};
        } else {
            frame.volumes = {smoke({-5, -5, -2}, {10, 10, 4}, 0.002F)};
        }
        const double sharp = Moments(draw(frame)).variance.x;
        frame.camera.aperture = 40;
        frame.camera.focus = 500;
        EXPECT_NEAR(4 * std::sqrt(Moments(draw(frame)).variance.x - sharp), 40, 2.5) << is_solid;
        frame.camera.aperture = 0;
        (is_solid ? frame.solids[0].instances[0].placement : frame.volumes[0].placement).rate.origin = {2400, 0, 0};
        frame.shutter = 1.F / 48;
        EXPECT_NEAR(std::sqrt(12 * (Moments(draw(frame)).variance.x - sharp)), 50, 1) << is_solid;
    }
}

TEST(Solids, InstancesTakeTheirParticlesPlaceSizeColourAndHeading) {
    Particles particles;
    add(particles, {-30, 0, 0}, 20, {{1, 0, 0}, 1}, {5, 0, 0});
    add(particles, {30, 0, 0}, 10, {{0, 1, 0}, 1}, {0, 5, 0});
    const auto rod = solid(box_mesh({0.2F, 2, 0.2F}), {}).mesh;
    const Image image = draw(
        flat_frame_of({{.particles = &particles, .look = look_of(R"("type": "mesh", "align": true)"), .mesh = rod}}));
    EXPECT_EQ(mean_at(image, {-48, 0}), (Rgba{{1, 0, 0}, 1}));
    EXPECT_EQ(mean_at(image, {30, 8}), (Rgba{{0, 1, 0}, 1}));
    EXPECT_NEAR(Moments(image).total, 40 * 4 + 20 * 2, 1);
}

TEST(Solids, InstancesFollowTheirOrientationAndAreBlurredByTheirTurning) {
    Particles particles;
    add(particles, {}, 40);
    particles.add<QuaternionColumn>(attribute_name::orientation)
        .set(0, Quaternion::from_rotation_vector({0, 0, -pi / 4}));
    particles.add<Column3>(attribute_name::angular_velocity).set(0, {0, 0, 10});
    const auto rod = solid(box_mesh({0.1F, 2, 0.1F}), {}).mesh;
    Frame frame = flat_frame_of({{.particles = &particles, .look = look_of(R"("type": "mesh")"), .mesh = rod}});
    EXPECT_EQ(mean_at(draw(frame), {24, 24}).alpha, 1);
    EXPECT_EQ(mean_at(draw(frame), {0, 30}).alpha, 0);
    // 34 m out, the rod of 4 m sweeps through 34 × 10 × 0.04 m.
    frame.shutter = 0.04F;
    EXPECT_NEAR(mean_at(draw(frame), {24, 24}).alpha, 4 / 13.6, 0.05);
    frame.layers[0].look = look_of(R"("type": "mesh", "oriented": false)");
    EXPECT_EQ(mean_at(draw(frame), {0, 30}).alpha, 1);
}

TEST(Metaballs, OneIsABallAndTwoGrowANeck) {
    Particles particles;
    add(particles, {-27, 0, 0}, 40, {{1, 0, 0}, 1});
    Frame frame = flat_frame_of(
        {{&particles, look_of(R"("type": "metaballs", "specular": 0, "threshold": 0.25, "voxel_size": 2)")}});
    const double radius = 40 * std::sqrt(1 - std::cbrt(0.25));
    EXPECT_NEAR(std::sqrt(Moments(draw(frame)).total / pi), radius, 0.15);
    frame.lamps = lamps(R"({"type": "sun", "direction": [0, 0, -1]})");
    EXPECT_NEAR(mean_at(draw(frame), {-27, 15}).color.x, std::sqrt(1 - 225 / (radius * radius)), 0.02);
    frame.lamps.clear();
    add(particles, {27, 0, 0}, 40, {{0, 1, 0}, 1});
    EXPECT_LT(length(mean_at(draw(frame), {}).color - Vec3{0.5F, 0.5F, 0}), 0.02);
}

TEST(Film, GlowAddsItsShareAndSpreadsIt) {
    Image image({400, 300});
    image.at(200, 150).color = {101, 0, 0};
    expose(1, Glow{0.5F, 0.05F, 2}, 0, image);
    EXPECT_NEAR(mean_at(image, {}, 150).color.x * 300 * 300, 202 + 0.5 * 200, 0.1);
    for (int x = 203; x < 215; ++x) {
        EXPECT_GT(image.at(x, 150).color.x, image.at(x + 1, 150).color.x);
    }
    EXPECT_EQ(Moments(image).total, 0);
}

TEST(Film, TheToneMapKeepsGreyAndRisesToWhite) {
    Image image({200, 1});
    for (int x = 1; x < 200; ++x) {
        image.at(x, 0).color.x = 0.18F * std::pow(1.1F, static_cast<float>(x - 100));
    }
    apply_filmic(image);
    EXPECT_EQ(image.at(0, 0).color, Vec3{});
    EXPECT_NEAR(image.at(100, 0).color.x, 0.18, 0.01);
    EXPECT_GT(smallest(image.at(199, 0).color), 0.99);
    for (int x = 1; x < 160; ++x) {
        EXPECT_GT(image.at(x, 0).color.x, image.at(x - 1, 0).color.x);
        EXPECT_LT(image.at(x, 0).color.x, 1);
    }
}

}  // namespace
}  // namespace mote
