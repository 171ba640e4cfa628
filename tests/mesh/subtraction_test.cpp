#include "mesh/subtraction.h"

#include <gtest/gtest.h>

namespace mote {
namespace {

Part box_part(const Boxd& box, const Affine& map = {}) {
    Part part;
    for (int corner = 0; corner < 8; ++corner) {
        part.positions.push_back(map.point(box.corner(corner)).as<float>());
    }
    part.triangles = {{0, 2, 3}, {0, 3, 1}, {4, 5, 7}, {4, 7, 6}, {0, 1, 5}, {0, 5, 4},
                      {2, 6, 7}, {2, 7, 3}, {0, 4, 6}, {0, 6, 2}, {1, 3, 7}, {1, 7, 5}};
    return part;
}

/// The volume and the area of what is left of a cube of side 4.
std::pair<double, double> left_of_cube(const std::vector<Part>& negative) {
    Mesh mesh{{}, {box_part({{}, {4, 4, 4}})}};
    subtract(mesh.parts, Mesh{{}, negative}.corners());
    double volume = 0;
    double area = 0;
    for (const auto& [a, b, c] : mesh.corners()) {
        const Vec3d facing = cross((b - a).as<double>(), (c - a).as<double>());
        // Taken from a point off every face, the volume is right only if the surface is closed.
        volume += dot(facing, a.as<double>() - Vec3d{0.3, -1.7, 9.1}) / 6;
        area += length(facing) / 2;
    }
    return {volume, area};
}

void expect_left(const std::vector<Part>& negative, double volume, double area) {
    const auto [found_volume, found_area] = left_of_cube(negative);
    EXPECT_NEAR(found_volume, volume, 1e-3);
    EXPECT_NEAR(found_area, area, 1e-3);
}

TEST(Subtraction, CutsCavitiesBoresAndNotches) {
    expect_left({box_part({{1, 1, 1}, {2, 2, 2}})}, 63, 102);
    expect_left({box_part({{1, 1, -1}, {2, 2, 5}})}, 60, 110);
    expect_left({box_part({{3, 3, 3}, {5, 5, 5}})}, 63, 96);
    expect_left({box_part({{5, 5, 5}, {6, 6, 6}})}, 64, 96);
    expect_left({box_part({{-1, -1, -1}, {5, 5, 5}})}, 0, 0);
    expect_left(
        {box_part({{-0.5, -0.5, -1}, {0.5, 0.5, 5}}, Affine::translation({2, 2, 0}) * Affine::rotation({0, 0, 1}, 33))},
        60, 110);
}

TEST(Subtraction, FacesMayLieInEachOther) {
    expect_left({box_part({{1, 1, 3}, {2, 2, 4}})}, 63, 100);
    expect_left({box_part({{1, 1, 4}, {2, 2, 5}})}, 64, 96);
    expect_left({box_part({{0, 0, 2}, {4, 4, 4}})}, 32, 64);
}

TEST(Subtraction, NegativePartsMayOverlapOrBeInsideOut) {
    expect_left({box_part({{1, 1, -1}, {2, 2, 5}}), box_part({{1.5, 1.5, -2}, {2.5, 2.5, 6}})}, 57, 96 - 3.5 + 24);
    expect_left({box_part({{-2, 1, 1}, {-1, 2, 2}}, Affine::scaling({-1, 1, 1}))}, 63, 102);
}

}  // namespace
}  // namespace mote
