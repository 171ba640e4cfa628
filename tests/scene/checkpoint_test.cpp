#include <gmock/gmock.h>

#include "cache/checkpoints.h"
#include "io/particles/ply.h"
#include "io/vdb/vdb.h"
#include "os/hash.h"
#include "os/scratch_folder.h"
#include "scene/load_scene.h"
#include "shot/world_builder.h"
#include "support/support.h"

namespace mote {
namespace {

std::string saved(const ArchiveFormat& format, Archive::Saver saver) {
    const ScratchFolder folder;
    format.write(folder / "saved", saver);
    return read_file(folder / "saved");
}

std::string all_at(Simulation& simulation, const Scene& scene, double time) {
    simulation.advance_to(time);
    std::string bytes;
    Particles particles;
    for (const auto& [name, system] : scene.systems) {
        simulation.capture(name, particles);
        bytes += encode_ply(particles);
    }
    for (const auto& [name, volume] : scene.volumes) {
        bytes += encode_shape(simulation.flow(name).snapshot(time));
    }
    return digest(bytes);
}

TEST(Checkpoint, ASimulationRestoredAtEveryFrameEqualsOneThatNeverStopped) {
    for (const std::string name : {"effects", "dynamics", "everything"}) {
        const Scene scene = load_scene(test::project_file("tests/data/" + name + ".json"), Showing::still, {});
        Report report;
        const World world = build_world(scene, report);
        const auto start = [&](Archive* saved) {
            return std::make_unique<Simulation>(world, scene.simulated_systems(), scene.simulation_settings(), saved);
        };
        const std::unique_ptr<Simulation> steady = start(nullptr);
        std::unique_ptr<Simulation> broken = start(nullptr);
        for (int frame = 0; frame < 28; ++frame) {
            const double time = frame / 13.0;
            broken->advance_to(time);
            const std::string file = saved(checkpoint_format, [&](Archive& archive) { broken->save(archive); });
            Archive restoring(checkpoint_format.decode(file));
            broken = start(&restoring);
            ASSERT_EQ(all_at(*broken, scene, time), all_at(*steady, scene, time)) << name << " at " << time;
        }
    }
}

TEST(Checkpoint, OneThatIsDamagedOrOfALaterVersionIsRefused) {
    std::string text = "some state";
    const auto save = [&](Archive& archive) { archive(text); };
    const std::string file = saved(checkpoint_format, save);
    const auto error = [](const std::string& bytes) {
        return test::error_of([&] { checkpoint_format.decode(bytes); });
    };
    EXPECT_EQ(error(file), "no error");
    EXPECT_THAT(error(file.substr(0, file.size() - 1)), testing::HasSubstr("cut short"));
    EXPECT_THAT(error(saved({"checkpoint", 99}, save)), testing::HasSubstr("version 99"));
    EXPECT_THAT(error(saved({"shape", 1}, save)), testing::HasSubstr("not a checkpoint"));
}

}  // namespace
}  // namespace mote
