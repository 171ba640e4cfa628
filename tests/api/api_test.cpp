#include <gmock/gmock.h>

#include "mote/mote.h"
#include "support/support.h"

namespace mote {
namespace {

using testing::HasSubstr;

/// One particle falls from rest, before a ball of that colour.
Path falling(const test::Scratch& scratch, const std::string& color) {
    return scratch.write(color + ".json",
                         R"({"output": {"size": [32, 18]}, "camera": {"position": [0, 0, 5], "look_at": [0, 0, 0]},
        "objects": {"ball": {"type": "sphere", "look": {"color": "#)" +
                             color + R"("}}},
        "systems": {"it": {"emitters": [{"type": "point", "burst": 1, "speed": 0, "life": 9}],
                           "forces": [{"type": "gravity", "acceleration": [0, -8, 0]}]}}})");
}

TEST(Api, FramesComeInAnyOrder) {
    const test::Scratch scratch;
    api::Shot shot(falling(scratch, "ff0000"));
    for (const int frame : {25, 13, 49}) {
        const std::vector<api::Particle> particles = shot.particles("it", frame);
        ASSERT_EQ(particles.size(), 1);
        EXPECT_NEAR(particles[0].velocity[1], -8 * (frame - 1) / 24.0, 1e-3);
    }
}

TEST(Api, ShotsDrawInTurnAndMayGoInAnyOrder) {
    const test::Scratch scratch;
    auto red = std::make_unique<api::Shot>(falling(scratch, "ff0000"));
    api::Shot blue(falling(scratch, "0000ff"));
    const auto middle = [](api::Shot& shot) {
        const std::vector<float> samples = shot.draw(25).samples;
        constexpr int pixel = 4 * (9 * 32 + 16);
        return std::vector(samples.begin() + pixel, samples.begin() + pixel + 4);
    };
    for (int round = 0; round < 2; ++round) {
        EXPECT_THAT(middle(*red), testing::ElementsAre(1, 0, 0, 1));
        EXPECT_THAT(middle(blue), testing::ElementsAre(0, 0, 1, 1));
        red->run(scratch / "out");
    }
    red.reset();
    EXPECT_THAT(middle(blue), testing::ElementsAre(0, 0, 1, 1));
}

TEST(Api, VoxelizesByItsSettings) {
    const test::Scratch scratch;
    const Path model = test::project_file("samples/models/ball.glb");
    api::voxelize(model, scratch / "coarse.vdb", R"({"resolution": 8})");
    api::voxelize(model, scratch / "fine.vdb");
    EXPECT_GT(std::filesystem::file_size(scratch / "fine.vdb"),
              10 * std::filesystem::file_size(scratch / "coarse.vdb"));
}

TEST(Api, ErrorsNameTheirCause) {
    const test::Scratch scratch;
    api::Shot shot(falling(scratch, "ff0000"));
    const auto input_error = [](const char* cause) {
        return testing::Throws<api::Error>(testing::AllOf(testing::Property(&api::Error::what, HasSubstr(cause)),
                                                          testing::Property(&api::Error::is_input, true)));
    };
    EXPECT_THAT([&] { shot.particles("its", 1); }, input_error("did you mean \"it\""));
    EXPECT_THAT([&] { shot.draw(0); }, input_error("frame 0 is outside"));
    EXPECT_THAT([&] { api::Shot(scratch / "none.json"); }, input_error("none.json"));
    EXPECT_THAT([&] { api::voxelize("a.obj", "a.vdb", R"({"resolutoin": 8})"); }, input_error("resolutoin"));
}

}  // namespace
}  // namespace mote
