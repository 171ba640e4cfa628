#include <gmock/gmock.h>

#include "image/image_reader.h"
#include "inspect/reference.h"
#include "io/particles/ply.h"
#include "io/vdb/vdb.h"
#include "os/hash.h"
#include "scene/load_scene.h"
#include "shot/frame_source.h"
#include "shot/shot.h"
#include "shot/world_builder.h"
#include "support/pictures.h"
#include "support/support.h"

namespace mote {
namespace {

Scene everything(const std::vector<std::string>& overrides = {}) {
    return load_scene(test::project_file("tests/data/everything.json"), Showing::still, overrides);
}

std::string particles_at(const Scene& scene, const std::string& system, int frame) {
    Report report;
    const World world = build_world(scene, report);
    return digest(encode_ply(FrameSource(scene, world, {}, report).particles(system, frame)));
}

// A change to these hashes changes every user's files. Make it only on purpose.
TEST(Determinism, VoxelsParticlesAndPixelsHaveTheirPinnedHashesEverywhere) {
    const Scene scene = everything();
    test::on_every_machine([&](const std::string& machine) {
        SCOPED_TRACE(machine);
        Report report;
        const World world = build_world(scene, report);
        FrameSource source(scene, world, {}, report);
        const Particles& body = source.particles("body", 8);
        const Particles& sparks = source.particles("sparks", 8);
        Image image;
        Renderer({.splatter = Device::cpu})
            .draw({{320, 180}, {{0, 1, 5}, {0, 1, 0}}, {{&body}, {&sparks, test::look_of(R"("blend": "add")")}}},
                  image);
        EXPECT_EQ(digest(encode_shape(*world.shapes.at("ghost").shape)), "600ed0aaa24f515633a51160393064d1");
        EXPECT_EQ(digest(encode_ply(body) + encode_ply(sparks)), "dd2a4427271ca04fe518d2ae255e92e5");
        EXPECT_EQ(digest({reinterpret_cast<const char*>(image.pixels.data()), image.pixels.size() * sizeof(Rgba)}),
                  "14845ae2bdbb287a791a338ab5ffb033");
    });
}

/// All of the scene with every kind of dynamics, at 2 s. Every frame before is looked at too.
std::string dynamics_at(int fps) {
    const Scene scene = load_scene(test::project_file("tests/data/dynamics.json"), Showing::still,
                                   std::vector{fmt::format("timeline.fps={}", fps)});
    Report report;
    const World world = build_world(scene, report);
    FrameSource source(scene, world, {}, report);
    std::string bytes;
    for (int frame = 1; frame <= 1 + 2 * fps; ++frame) {
        bytes.clear();
        for (const auto& [name, system] : scene.systems) {
            bytes += encode_ply(source.particles(name, frame));
        }
    }
    return digest(bytes);
}

TEST(Determinism, AllDynamicsHaveTheirPinnedHashEverywhereAndAtEveryFrameRate) {
    const std::array rates{24, 25, 60};
    std::size_t run = 0;
    test::on_every_machine([&](const std::string& machine) {
        const int fps = rates[run % 3];
        EXPECT_EQ(dynamics_at(fps), "608d008c4307766a894e7dfbb5de8822") << machine << ", " << fps << " fps";
        ++run;
    });
}

TEST(Determinism, TheFrameRateOnlyPicksMoments) {
    const std::string expected = particles_at(everything(), "body", 26);
    EXPECT_EQ(particles_at(everything({"timeline.fps=24"}), "body", 25), expected);
    EXPECT_EQ(particles_at(everything({"timeline.fps=60", "timeline.frames=1001-1100"}), "body", 1061), expected);
}

TEST(Determinism, OtherSystemsDoNotMatterButSeedAndNameDo) {
    const std::string expected = particles_at(everything(), "sparks", 5);
    Scene scene = everything();
    scene.systems["a twin"] = scene.systems.at("sparks");
    scene.systems.erase("body");
    EXPECT_EQ(particles_at(scene, "sparks", 5), expected);
    EXPECT_NE(particles_at(scene, "a twin", 5), expected);
    EXPECT_NE(particles_at(everything({"seed=4"}), "sparks", 5), expected);
}

TEST(Reference, TheCommittedFilesAreCurrent) {
    for (const auto& [name, text] : reference_files()) {
        EXPECT_TRUE(read_file(test::project_file(name)) == text) << name << " is stale; run: mote reference -o .";
    }
}

}  // namespace
}  // namespace mote
