#include <gmock/gmock.h>

#include "particles/particle_buffer.h"
#include "support/support.h"

namespace mote {
namespace {

struct Tag {
    std::int64_t value = 0;

    void serialize(Archive& archive) { archive(value); }
};

/// A table with attributes that no other code knows of. Each value follows from the particle's id.
struct Tagged {
    ParticleBuffer buffer;
    Column<std::int32_t>& team = buffer.add<Column<std::int32_t>>("team", -1);
    Column3& home = buffer.add<Column3>("home");
    std::vector<Tag>& tags = buffer.Particles::add_internal<std::vector<Tag>>("tag");

    explicit Tagged(int count) {
        buffer.resize(count);
        for (int id = 0; id < count; ++id) {
            buffer.id[id] = id;
            buffer.previous.set(id, Vec3::all(static_cast<float>(id)));
            team[id] = 3 * id;
            home.set(id, {0, 0, static_cast<float>(id)});
            tags[id] = {-id};
        }
    }

    void expect_rows_whole() const {
        for (std::size_t row = 0; row < buffer.size(); ++row) {
            const auto id = static_cast<int>(buffer.id[row]);
            EXPECT_EQ(std::tuple(buffer.previous[row].y, team[row], home[row].z, tags[row].value),
                      std::tuple(id, 3 * id, id, -id));
        }
    }
};

std::string saved(ParticleBuffer& buffer) {
    std::string bytes;
    Archive::save([&](Archive& archive) { archive(buffer); }, [&](std::string_view piece) { bytes += piece; });
    return bytes;
}

TEST(ParticleTable, RemovingRowsKeepsEveryAttributeWithItsParticle) {
    Tagged table(10);
    table.buffer.remove(std::array<std::uint32_t, 4>{0, 3, 8, 9});
    EXPECT_THAT(std::vector(table.buffer.id.begin(), table.buffer.id.end()),
                testing::UnorderedElementsAre(1, 2, 4, 5, 6, 7));
    table.expect_rows_whole();
    table.buffer.resize(7);
    EXPECT_EQ(table.team[6], -1);
}

TEST(ParticleTable, ACheckpointHoldsEveryAttributeAndFitsNoOtherTable) {
    Tagged first(40);
    const std::string bytes = saved(first.buffer);
    Tagged second(0);
    Archive archive(bytes);
    archive(second.buffer);
    EXPECT_TRUE(archive.is_at_end());
    ASSERT_EQ(second.buffer.size(), 40);
    second.expect_rows_whole();

    Tagged other(0);
    other.buffer.add<Column3>("goal");
    EXPECT_THAT(test::error_of([&] { Archive{bytes}(other.buffer); }), testing::HasSubstr("not of this scene"));
}

TEST(ParticleTable, ASubsetTakesRowsInAnyOrderAndNoInternalAttribute) {
    const Tagged table(6);
    // The first and the last of these are as far apart as those of a run would be.
    const Particles some = table.buffer.subset(std::array<std::uint32_t, 3>{1, 5, 3});
    EXPECT_EQ((*some.find<Column<std::int32_t>>("team"))[1], 15);
    EXPECT_EQ(some.find_component("home_z").value()[2], 3);
    EXPECT_EQ(some.find<std::vector<Tag>>("tag"), nullptr);
    EXPECT_EQ(some.find<Column<float>>("team"), nullptr);
}

TEST(ParticleTable, ANameHasOneType) {
    Particles particles;
    EXPECT_EQ(&particles.add<Column3>("home"), &particles.add<Column3>("home"));
    EXPECT_THAT(test::error_of([&] { particles.add<Column<float>>("home"); }), testing::HasSubstr("different types"));
}

#ifdef MOTE_CHECKED
TEST(ParticleTableDeathTest, ACheckedBuildCatchesARowPastTheEnd) {
    const Column<float> column(3);
    EXPECT_DEATH(column[3], "index < size_");
}
#endif

}  // namespace
}  // namespace mote
