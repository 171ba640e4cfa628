// Upres on small plumes, for every factor. The end-to-end tests measure its spectrum.
#include "fluid/upres/upres.h"

#include <gtest/gtest.h>

#include <numeric>

#include "support/scenes.h"

namespace mote {
namespace {

/// The amount of smoke, and where its middle is.
std::pair<double, Vec3d> smoke_in(const VoxelShape& shape) {
    double total = 0;
    Vec3d moment;
    for (std::size_t voxel = 0; const Vec3i cell : shape.voxels.cells()) {
        const double own = (*shape.find<float>("density"))[voxel++];
        total += own;
        moment += own * shape.model_from_index.point(cell.as<double>());
    }
    return {total * shape.model_from_index.determinant(), moment / total};
}

TEST(Upres, KeepsTheSmokeItsPlaceAndItsColourWithinTheDomain) {
    test::Play play(R"("version": 2, "volumes": {"air": {"type": "fluid", "size": [1.3, 1.1, 0.9], "voxel_size": 0.05,
        "sources": [{"type": "sphere", "position": [0.4, 0.1, 0], "diameter": 0.5, "temperature": 1, "color": [0.9, 0.5, 0.1]}]}})");
    std::vector<VoxelShape> frames;
    for (int frame = 4; frame < 10; ++frame) {
        frames.push_back(play.flow_at(frame / 24.0).snapshot(frame / 24.0));
    }
    const auto [amount, middle] = smoke_in(frames.back());
    for (const int factor : {2, 3, 4}) {
        const UpresSettings settings{factor};
        const std::unique_ptr<Upres> upres = make_upres(settings, {{}, {25, 21, 17}}, 24, {7});
        std::ranges::for_each(frames, [&](const VoxelShape& frame) { upres->advance(frame, 0); });
        const VoxelShape fine = upres->snapshot();
        EXPECT_NEAR(fine.model_from_index.mean_scale(), 0.05 / factor, 1e-6);
        EXPECT_NEAR(smoke_in(fine).first / amount, 1, 0.04) << factor;
        EXPECT_LT(length(smoke_in(fine).second - middle), 0.006) << factor;
        EXPECT_EQ(fine.voxels.bounds().low.y, 0);
        EXPECT_EQ(fine.voxels.bounds().high.x, 26 * factor - 1);
        for (std::size_t voxel = 0; voxel < fine.voxels.size(); voxel += 97) {
            if ((*fine.find<float>("density"))[voxel] > 0.02) {
                ASSERT_LT(length((*fine.find<Vec3>("color"))[voxel] - Vec3{0.9F, 0.5F, 0.1F}), 0.03) << factor;
            }
        }
    }
}

TEST(Upres, RefusesACoarseFrameThatIsNotFinite) {
    test::Play play(R"("version": 2, "volumes": {"air": {"type": "fluid", "size": [1, 1, 1], "voxel_size": 0.1,
        "sources": [{"type": "sphere", "position": [0, 0.3, 0], "color": [1, 0, 0]}]}})");
    const UpresSettings settings{2};
    for (const std::string name : {"density", "flame", "velocity", "color"}) {
        VoxelShape frame = play.flow_at(0.1).snapshot(0.1);
        if (frame.scalars.contains(name)) {
            frame.scalars.at(name).back() = NAN;
        } else {
            frame.vectors.at(name).back().y = INFINITY;
        }
        const std::string error =
            test::error_of([&] { make_upres(settings, {{}, {9, 9, 9}}, 24, {7})->advance(frame, 0); });
        EXPECT_NE(error.find('"' + name + "\" of its coarse frame is not a finite number at voxel ["),
                  std::string::npos)
            << error;
    }
}

TEST(Upres, AndTheSparseSolverGiveTheSameBytesOnEveryMachine) {
    std::optional<VoxelShape> first;
    test::on_every_machine([&](const std::string& machine) {
        test::Play play(
            R"("version": 2, "objects": {"ball": {"type": "sphere", "radius": 0.2, "collide": {}, "transform": {"position": [0.3, 0.6, 0]}}},
            "volumes": {"air": {"type": "fluid", "size": [2.1, 1.4, 1], "voxel_size": 0.06, "cfl": 0.5, "borders": {"right": "closed"},
            "templates": [{"image": "source", "position": [-0.5, 0.5, 0]}],
            "sources": [{"type": "sphere", "position": [0.4, 0.2, 0], "fuel": 1, "density": 0.3, "color": [0.9, 0.5, 0.1]}]}})");
        const UpresSettings settings{2};
        const std::unique_ptr<Upres> upres = make_upres(settings, {{}, {34, 22, 16}}, 24, {7});
        for (const double time : {0.1, 0.14}) {
            upres->advance(play.flow_at(time).snapshot(time), time);
        }
        const VoxelShape fine = upres->snapshot();
        EXPECT_GT(fine.voxels.size(), 1000U);
        EXPECT_TRUE(fine == (first ? *first : first.emplace(fine))) << machine;
    });
}

}  // namespace
}  // namespace mote
