#include "io/particles/ply.h"

#include <gmock/gmock.h>

#include "math/random.h"
#include "os/parallel.h"
#include "support/scenes.h"

namespace mote {
namespace {

using testing::HasSubstr;

Particles random_particles(std::size_t count) {
    Particles particles;
    particles.resize(count);
    particles.add<Column<float>>("sprite");
    Random random({}, 0);
    for (const AttributeComponent& column : particles.components()) {
        if (column.type == AttributeType::number) {
            std::generate_n(static_cast<float*>(column.data), count, [&] { return random.symmetric(); });
        }
    }
    std::ranges::generate(particles.id, [&] { return random.bits(); });
    return particles;
}

TEST(Ply, KeepsEveryBit) {
    for (const std::size_t count : {0, 1, 3001}) {
        EXPECT_TRUE(decode_ply(encode_ply(random_particles(count)), "a.ply") == random_particles(count));
    }
}

TEST(ParticleFiles, PrtAndVdbKeepEveryBitAndGiveTheSameBytesEachTime) {
    const test::Scratch scratch;
    for (const std::size_t count : {0, 1, 3001}) {
        Particles particles = random_particles(count);
        for (std::size_t index = 0; index < count; ++index) {
            particles.position.x[index] *= 1e-3F * static_cast<float>(index * index % 977);
        }
        EXPECT_TRUE(decode_prt(encode_prt(particles), "a.prt") == particles);
        const std::string bytes = encode_vdb_points(particles);
        with_threads(1, [&] { EXPECT_TRUE(encode_vdb_points(particles) == bytes); });

        Particles read = read_particles(scratch.write("a.vdb", bytes));
        ASSERT_EQ(read.size(), count);
        const auto positions = test::index_by_id(read);
        std::vector<std::uint32_t> rows;
        std::ranges::transform(particles.id, std::back_inserter(rows),
                               [&](std::uint32_t id) { return positions.at(id); });
        read = read.subset(rows);
        EXPECT_TRUE(count == 0 || read == particles);
    }
}

TEST(ParticleFiles, PrtKeepsTheRowsWhereItsPiecesMeet) {
    for (const std::size_t count : {rows_per_piece - 1, rows_per_piece, 2 * rows_per_piece + 1}) {
        const Particles particles = random_particles(count);
        EXPECT_TRUE(decode_prt(encode_prt(particles), "a.prt") == particles) << count;
    }
}

TEST(ParticleFiles, APrtFileCutAnywhereIsRefused) {
    const std::string bytes = encode_prt(random_particles(3));
    for (std::size_t size = 0; size < bytes.size(); ++size) {
        ASSERT_THROW(decode_prt(bytes.substr(0, size), "a.prt"), InputError) << size;
    }
}

TEST(Ply, ReadsOtherProgramsText) {
    const Particles particles = decode_ply(
        "ply\r\nformat ascii 1.0\r\nelement camera 1\r\nproperty list uchar int a\r\nelement vertex 2\r\n"
        "property double z\r\nproperty float y\r\nproperty float x\r\nproperty uchar red\r\nend_header\r\n"
        "2 5 6\r\n1 2 3 128\r\n4 +5 6e0 255\r\n",
        "a.ply");
    EXPECT_EQ(particles.position[1], (Vec3{6, 5, 4}));
    EXPECT_NEAR(particles.color.x[0], 0.2158605, 1e-6);
    EXPECT_EQ(particles.alpha[0], 1);
    EXPECT_GT(particles.radius[0], 0);
}

TEST(Ply, ReadsBigEndian) {
    const std::string header =
        "ply\nformat binary_big_endian 1.0\nelement vertex 1\nproperty short x\nproperty float y\nproperty char z\n"
        "end_header\n";
    EXPECT_EQ(decode_ply(header + std::string("\x01\x02\x3f\xc0\0\0\xff", 7), "a.ply").position[0],
              (Vec3{258, 1.5F, -1}));
}

TEST(Ply, RefusesWhatIsCutOrFromALaterVersion) {
    const std::string bytes = encode_ply(random_particles(3));
    for (std::size_t size = 0; size < bytes.size(); ++size) {
        ASSERT_THROW(decode_ply(bytes.substr(0, size), "a.ply"), InputError) << size;
    }
    const auto error_with = [&](const std::string& from, const std::string& to) {
        return test::error_of(
            [&] { decode_ply(std::string(bytes).replace(bytes.find(from), from.size(), to), "a.ply"); });
    };
    EXPECT_THAT(error_with("particles 1", "particles 2"), HasSubstr("a.ply:3: this file is of version 2"));
    EXPECT_THAT(error_with("vertex 3", "vertex 999999999999999"), HasSubstr("cut short"));
    EXPECT_THAT(error_with("float y", "real y"), HasSubstr("a.ply:6: \"real\" is not a PLY type"));
}

}  // namespace
}  // namespace mote
