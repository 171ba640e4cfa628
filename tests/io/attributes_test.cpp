#include <gmock/gmock.h>

#include "io/particles/particle_files.h"
#include "io/particles/ply.h"
#include "support/scenes.h"

namespace mote {
namespace {

/// With an attribute of every type that a file can hold. Each value follows from the particle's id.
Particles with_every_type(std::uint32_t count) {
    Particles particles = blank_particles(count);
    auto& heat = particles.add<Column<float>>("heat");
    auto& team = particles.add<Column<std::int32_t>>("team");
    auto& home = particles.add<Column3>("home");
    auto& twist = particles.add<QuaternionColumn>("twist");
    auto& orientation = particles.add<QuaternionColumn>(attribute_name::orientation);
    auto& spin = particles.add<Column3>(attribute_name::angular_velocity);
    for (std::uint32_t id = 0; id < count; ++id) {
        Random random({}, id);
        particles.position.set(id, random.in_cube());
        heat[id] = random.uniform();
        team[id] = static_cast<std::int32_t>(random.bits());
        home.set(id, random.in_cube());
        twist.set(id, {random.in_cube().as<double>(), random.uniform()});
        orientation.set(id, Quaternion::from_rotation_vector(random.in_cube().as<double>()));
        spin.set(id, random.in_cube());
    }
    return particles;
}

Particles in_order_of_ids(const Particles& particles) {
    std::vector<std::uint32_t> rows;
    for (const auto& [id, row] : test::index_by_id(particles)) {
        rows.push_back(row);
    }
    return particles.subset(rows);
}

TEST(ParticleFiles, EveryFormatCarriesEveryTypeOfAttributeBothWays) {
    const test::Scratch scratch;
    Particles written = with_every_type(700);
    written.add_internal<Column<float>>("secret");
    for (const char* name : {"a.ply", "a.prt", "a.vdb"}) {
        write_particles(scratch / name, written);
        const Particles read = in_order_of_ids(read_particles(scratch / name));
        EXPECT_TRUE(read == written) << name;
        EXPECT_EQ(read.find<Column<float>>("secret"), nullptr) << name;
    }
    Particles other = written;
    (*other.find<Column<std::int32_t>>("team"))[699] ^= 1;
    EXPECT_FALSE(other == written);
}

TEST(ParticleFiles, ANameThatAFormatCannotHoldIsRefused) {
    const test::Scratch scratch;
    const auto error_with = [&](const std::string& name, const char* file) {
        Particles particles = blank_particles(1);
        particles.add<Column<float>>(name);
        return test::error_of([&] { write_particles(scratch / file, particles); });
    };
    EXPECT_THAT(error_with("two words", "a.ply"), testing::HasSubstr("cannot hold an attribute named \"two words\""));
    EXPECT_THAT(error_with(std::string(32, 'a'), "a.prt"), testing::HasSubstr("up to 31 letters"));
    EXPECT_THAT(error_with("vx", "a.ply"), testing::HasSubstr("two attributes would be named \"vx\""));
    EXPECT_THAT(error_with("pscale", "a.vdb"), testing::HasSubstr("two attributes would be named \"pscale\""));
    EXPECT_THAT(scratch.names(), testing::IsEmpty());
}

TEST(ParticleFiles, ARotationInAPrtWithZUpTurnsWithThePositions) {
    Particles particles = with_every_type(1);
    const Quaternion turn = (*particles.find<QuaternionColumn>(attribute_name::orientation))[0];
    const Vec3 offset{0.3F, -0.5F, 0.8F};
    particles.position.set(0, offset);
    particles.velocity.set(0, turn.rotate(offset));
    // Right-handed with Z up, then left-handed with Y up and with Z up.
    for (const char axes : {2, 3, 4}) {
        std::string bytes = encode_prt(particles);
        bytes[bytes.find("CoordSys") + sizeof "CoordSys" + 4] = axes;
        const Particles read = decode_prt(bytes, "a.prt");
        ASSERT_NE(read.position[0], offset);
        const Quaternion converted = (*read.find<QuaternionColumn>(attribute_name::orientation))[0];
        EXPECT_LT(length(converted.rotate(read.position[0]) - read.velocity[0]), 1e-6) << int{axes};
    }
}

}  // namespace
}  // namespace mote
