#include <gmock/gmock.h>

#include <set>

#include "mesh/primitives.h"
#include "render/materials/bsdf.h"
#include "render/rays/ray_scene.h"
#include "render/rays/sampling.h"
#include "support/pictures.h"

namespace mote::test {
namespace {

/// By the plane's equation and the signs of three volumes, in doubles.
double distance_to_triangle(const Ray& ray, std::array<Vec3d, 3> corners) {
    const Vec3d direction = ray.direction.as<double>();
    int turns = 0;
    for (Vec3d& corner : corners) {
        corner -= ray.origin.as<double>();
    }
    for (int edge = 0; edge < 3; ++edge) {
        turns += dot(cross(corners[edge], corners[(edge + 1) % 3]), direction) > 0 ? 1 : -1;
    }
    const Vec3d normal = cross(corners[1] - corners[0], corners[2] - corners[0]);
    const double distance = dot(normal, corners[0]) / dot(normal, direction);
    return std::abs(turns) == 3 && distance > 0 ? distance : endless;
}

TEST(Rays, FindTheSameHitsAsTestingEveryTriangle) {
    Random random({}, 1);
    Part soup;
    for (std::uint32_t corner = 0; corner < 900; corner += 3) {
        const Vec3 center = random.in_cube();
        for (int count = 0; count < 3; ++count) {
            soup.positions.push_back(center + 0.15F * random.in_cube());
        }
        soup.triangles.push_back({corner, corner + 1, corner + 2});
    }
    SolidMesh copies = solid({{Material{}}, {soup}}, {});
    for (int count = 0; count < 11; ++count) {
        copies.instances.push_back(
            {{Affine::translation(2.0 * random.in_cube().as<double>()) *
              Affine::euler_rotation(180.0 * random.in_cube().as<double>()) * Affine::scaling({-0.5, 1, 1.5})}});
    }
    RayScene scene;
    scene.take({&copies, 1});
    int hits = 0;
    for (int count = 0; count < 150; ++count) {
        const Ray ray{2.F * random.in_cube(), random.direction()};
        double nearest = endless;
        for (const Instance& instance : copies.instances) {
            const auto placed = [&](Vec3 point) {
                return instance.placement.world_from_model.point(point.as<double>());
            };
            for (const Triangle& triangle : soup.triangles) {
                const auto [first, second, third] = soup.corners(triangle);
                nearest = std::min(nearest, distance_to_triangle(ray, {placed(first), placed(second), placed(third)}));
            }
        }
        const std::optional<RayHit> hit = scene.nearest(ray, RayMask::all);
        EXPECT_NEAR(hit ? hit->distance : endless, nearest, 1e-4);
        EXPECT_EQ(scene.occlusion(ray, RayMask::casters), hit ? Occlusion::full : Occlusion::none);
        hits += hit ? 1 : 0;
    }
    EXPECT_THAT(hits, testing::AllOf(testing::Gt(30), testing::Lt(140)));
}

TEST(Rays, NoneSlipsOutOfAClosedMeshThroughACorner) {
    const SolidMesh ball = solid(sphere_mesh(1, 80), {});
    RayScene scene;
    scene.take({&ball, 1});
    for (const Vec3 corner : ball.mesh->parts[0].positions) {
        ASSERT_EQ(scene.occlusion({{}, corner}, RayMask::all), Occlusion::full);
    }
}

TEST(SampleNumbers, ATileOfSamplesHasOneInEachCellInEveryPairOfDimensions) {
    for (int dimension = 0; dimension < 5; ++dimension) {
        std::set<std::pair<int, int>> cells;
        for (std::uint32_t index = 128; index < 192; ++index) {
            SampleNumbers numbers(index, 3);
            Vec2 pair;
            for (int drawn = 0; drawn <= dimension; ++drawn) {
                pair = numbers.pair();
            }
            cells.emplace(static_cast<int>(8 * pair.x), static_cast<int>(8 * pair.y));
        }
        EXPECT_EQ(cells.size(), 64);
    }
}

TEST(Bsdf, AWhiteMetalReflectsAllTheLightAtAnyRoughness) {
    constexpr std::uint32_t samples = 1U << 14U;
    for (const float alpha : {0.2F, 0.5F, 1.F}) {
        for (const float cosine : {0.3F, 1.F}) {
            const Bsdf bsdf({.base_color = {1, 1, 1}, .metallic = 1, .alpha = alpha}, {0, 1, 0},
                            {std::sqrt(1 - cosine * cosine), cosine, 0});
            double sum = 0;
            for (std::uint32_t index = 0; index < samples; ++index) {
                const Vec3 light = cosine_direction(bsdf.normal, SampleNumbers(index, 0).pair());
                sum += bsdf.highlight(light, 0).x / light.y;
            }
            EXPECT_NEAR(sum / samples, 1, 0.02) << alpha << " " << cosine;
        }
    }
}

/// Solids of each kind, smoke, dust and sparks under every kind of light, all of them white.
class PhysicalFrame : public testing::Test {
protected:
    PhysicalFrame() {
        frame.size = {48, 32};
        frame.shading = Shading::physical;
        frame.light_quality = 0.2F;
        frame.volumes = {smoke({10, -20, -5}, {12, 12, 12}, 0.4F)};
        frame.volumes[0].look.scattering.anisotropy = 0.6F;
        for (int index = 0; index < 3; ++index) {
            Mesh ball = sphere_mesh(14, 8);
            ball.materials[0].surface.metallic.value = index == 1 ? 1 : 0;
            ball.materials[0].surface.transmission.value = index == 2 ? 1 : 0;
            frame.solids.push_back(solid(ball, {30.F * static_cast<float>(index - 1), 0, 0}));
        }
    }

    Particles particles = dust({-20, 25, 0}, {30, 15, 15}, 0.1F, 300);
    Frame frame = frame_of({{.particles = &particles, .look = look_of(R"("shade": "sphere")")}});
};

TEST_F(PhysicalFrame, ShowsAnEvenLightWhereverItIsOpaque) {
    frame.lamps = lamps(R"({"type": "ambient", "shadows": true})");
    double covered = 0;
    double light = 0;
    for (const Rgba& pixel : draw(frame).pixels) {
        covered += pixel.alpha;
        light += pixel.color.y;
    }
    EXPECT_GT(covered, 100);
    EXPECT_NEAR(light / covered, 1, 0.03);
}

TEST_F(PhysicalFrame, HasTheSameBitsOnAnyThreadsAndInstructionSet) {
    frame.lamps = lamps(R"({"type": "sky", "haze": 5000})");
    frame.lamps.push_back(lamps(R"({"type": "area", "position": [0, 60, 0], "size": [30, 30], "intensity": 900})")[0]);
    frame.layers.push_back({.particles = &particles, .look = look_of(R"("blend": "add")")});
    frame.solids[0].emission = 1;
    frame.solids[1].ground.type = GroundType::earth;
    Image fast;
    Image slow;
    with_threads(3, [&] { fast = draw(frame); });
    select_simd(SimdLevel::baseline);
    with_threads(1, [&] { slow = draw(frame); });
    select_simd(SimdLevel::best);
    EXPECT_EQ(largest_difference(fast, slow), 0);
    EXPECT_GT(mean_at(fast, {-9, 0}).color.y, 1);
}

}  // namespace
}  // namespace mote::test
