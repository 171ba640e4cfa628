#pragma once

#include <gtest/gtest.h>

#include "io/particles/ply.h"
#include "os/hash.h"
#include "shot/world_builder.h"
#include "support/scenes.h"

namespace mote::test {

/// Plays a scene up to `time` at every SIMD width and thread count. Its system "it" must come out the same on each.
inline void expect_same_bytes_everywhere(const std::string& members, double time, std::size_t min_particles) {
    const auto scene = settings<Scene>("{" + members + "}");
    Report report;
    const World world = build_world(scene, report);
    std::string first;
    on_every_machine([&](const std::string& machine) {
        Simulation simulation(world, scene.simulated_systems(), scene.simulation_settings());
        simulation.advance_to(time);
        Particles particles;
        simulation.capture("it", particles);
        const std::string hash = digest(encode_ply(particles));
        first = first.empty() ? hash : first;
        EXPECT_GE(particles.size(), min_particles) << machine;
        EXPECT_EQ(hash, first) << machine;
    });
}

}  // namespace mote::test
