#include "mesh/triangulation.h"

#include <gtest/gtest.h>

#include <map>
#include <numeric>
#include <set>

#include "math/math.h"
#include "math/random.h"

namespace mote {
namespace {

using Outline = std::vector<Vec3d>;

Vec3d vector_area(std::span<const Vec3> corners) {
    Vec3d sum;
    for (std::size_t index = 0; index < corners.size(); ++index) {
        sum += cross(corners[index].as<double>(), corners[(index + 1) % corners.size()].as<double>());
    }
    return sum / 2.0;
}

/// The triangles' vector areas always sum to the outline's. Their unsigned areas do so only if none is turned over, and
/// then they cover it exactly once. Both are taken along the mean normal.
void expect_area_kept(Outline outline, Random& random, bool may_turn = true) {
    std::ranges::rotate(outline,
                        outline.begin() + static_cast<int>(random.uniform() * static_cast<float>(outline.size())));
    const Affine map =
        may_turn
            ? Affine::euler_rotation(360.0 * Vec3{random.uniform(), random.uniform(), random.uniform()}.as<double>())
            : Affine{};
    std::vector<Vec3> positions(outline.size());
    std::ranges::transform(outline, positions.begin(), [&](Vec3d corner) { return map.point(corner).as<float>(); });
    Polygons faces{std::vector<std::uint32_t>(outline.size()), {outline.size()}};
    std::iota(faces.corners.begin(), faces.corners.end(), 0);

    const std::vector<Triangle> triangles = triangulate(positions, faces);
    ASSERT_EQ(triangles.size(), outline.size() - 2);
    const Vec3d whole = vector_area(positions);
    double unsigned_area = 0;
    for (const auto& [a, b, c] : triangles) {
        unsigned_area +=
            std::abs(dot(vector_area(std::array{positions[a], positions[b], positions[c]}), normalized(whole)));
    }
    ASSERT_NEAR(unsigned_area / length(whole), 1, 1e-5) << outline.size() << " corners";
}

Outline star(int corners, float lumpiness, Random& random, double size = 1) {
    Outline outline;
    for (int corner = 0; corner < corners; ++corner) {
        const SinCos turn =
            sin_cos_degrees(360 * (static_cast<float>(corner) + 0.4F * random.uniform()) / static_cast<float>(corners));
        const double radius = size * (1 - lumpiness * random.uniform());
        outline.push_back({radius * turn.cos, radius * turn.sin, 0});
    }
    return outline;
}

/// The outline of squares that grow at random from one, with no hole and no two that touch only by a corner. Many of
/// its corners lie in line, and on each other's diagonals.
Outline polyomino(int squares, Random& random) {
    const std::array<Vec3i, 8> ring{{{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}}};
    std::vector<Vec3i> grown{{}};
    std::set<Vec3i> filled{{}};
    while (std::ssize(grown) < squares) {
        const Vec3i from = grown[static_cast<std::size_t>(random.uniform() * static_cast<float>(grown.size()))];
        const Vec3i next = from + ring[2 * static_cast<std::size_t>(4 * random.uniform())];
        int changes = 0;
        for (std::size_t index = 0; index < ring.size(); ++index) {
            changes += filled.contains(next + ring[index]) != filled.contains(next + ring[(index + 1) % 8]) ? 1 : 0;
        }
        if (changes == 2 && filled.insert(next).second) {
            grown.push_back(next);
        }
    }
    const std::array<Vec3i, 4> corners{{{1, 0}, {1, 1}, {0, 1}, {0, 0}}};
    std::map<Vec3i, Vec3i> edges;
    for (const Vec3i square : grown) {
        for (std::size_t side = 0; side < 4; ++side) {
            if (!filled.contains(square + ring[2 * side])) {
                edges[square + corners[side]] = square + corners[(side + 1) % 4];
            }
        }
    }
    Outline outline;
    for (Vec3i at = edges.begin()->first; outline.size() < edges.size(); at = edges.at(at)) {
        outline.push_back(at.as<double>());
    }
    return outline;
}

TEST(Triangulation, KeepsTheAreaOfConcaveFaces) {
    Random random(RandomKey{1}, 0);
    for (int trial = 0; trial < 600; ++trial) {
        expect_area_kept(star(4 + trial % 40, 0.95F, random), random);
        expect_area_kept(polyomino(2 + trial % 60, random), random, trial % 2 == 0);
    }
    expect_area_kept(star(5000, 0.5F, random), random);
}

TEST(Triangulation, KeepsTheAreaOfFacesWithRepeatedCornersOrBridgedHoles) {
    Random random(RandomKey{2}, 0);
    for (int trial = 0; trial < 600; ++trial) {
        Outline repeated = polyomino(2 + trial % 30, random);
        const auto twice = static_cast<int>(random.uniform() * static_cast<float>(repeated.size()));
        repeated.insert(repeated.begin() + twice, 1 + trial % 2, Vec3d(repeated[twice]));
        expect_area_kept(repeated, random, trial % 3 == 0);

        Outline bridged = star(8 + trial % 20, 0.3F, random);
        const Outline hole = star(8 + trial % 5, 0.1F, random, 0.3);
        bridged.insert(bridged.end(), {Vec3d(bridged.front()), hole.front()});
        bridged.insert(bridged.end(), hole.rbegin(), hole.rend());
        expect_area_kept(bridged, random);
    }
}

TEST(Triangulation, DoesNotFoldFacesThatAreNotPlanar) {
    Random random(RandomKey{3}, 0);
    for (int trial = 0; trial < 600; ++trial) {
        // A saddle has the same mean normal as the flat face beneath it, when that is symmetric about its centre.
        Outline outline = star(2 * (2 + trial % 10), 0.8F, random);
        for (std::size_t index = 0; index < outline.size() / 2; ++index) {
            outline[index].z = random.uniform() - 0.5;
            outline[index + outline.size() / 2] = outline[index] * Vec3d{-1, -1, 1};
        }
        expect_area_kept(outline, random);
    }
}

TEST(Triangulation, FacesThatCrossThemselvesOrHaveNoAreaStillGiveTheirTriangles) {
    const std::vector<Vec3> positions{{0, 0, 0}, {1, 1, 0}, {1, 0, 0}, {0, 1, 0}, {2, 2, 0}, {3, 3, 0}};
    EXPECT_EQ(triangulate(positions, {{0, 1, 2, 3, 4, 0, 1, 4, 5, 1, 2, 2, 2, 2, 2, 0, 1}, {5, 10, 15, 17}}).size(), 9);
}

}  // namespace
}  // namespace mote
