// Seeded property tests. scripts/fuzz goes further with the same readers.
#include "support/readers.h"

#include <gtest/gtest.h>

#include <set>

#include "io/particles/ply.h"
#include "os/frames.h"
#include "scene/scene.h"
#include "support/support.h"

namespace mote {
namespace {

std::size_t below(std::size_t limit, Random& random) {
    return random.bits() % limit;
}

std::string damaged(std::string bytes, Random& random) {
    constexpr std::array<std::string_view, 8> scraps{"\xff\xff\xff\x7f", "-1", "1e99", "[", "\"", "null",
                                                     "99999999999",      "{}"};
    for (std::size_t count = 1 + below(3, random); count > 0 && !bytes.empty(); --count) {
        const std::size_t at = below(bytes.size(), random);
        const std::string_view scrap = scraps[below(scraps.size(), random)];
        switch (below(5, random)) {
            case 0:
                bytes.resize(at);
                break;
            case 1:
                bytes.erase(at, 1 + below(8, random));
                break;
            case 2:
                bytes.replace(at, scrap.size(), scrap);
                break;
            default:
                bytes[at] = static_cast<char>(bytes[at] ^ 1 << below(8, random));
        }
    }
    return bytes;
}

TEST(Readers, ReadOrRefuseAnyDamage) {
    for (const auto& [name, reader] : test::readers()) {
        const std::vector<std::string> seeds = reader.seeds();
        EXPECT_NO_THROW(reader.read(seeds.front())) << name;
        int refused = 0;
        for (int trial = 0; trial < 1000; ++trial) {
            Random random(RandomKey{}.child(name), trial);
            const std::string bytes = damaged(seeds[trial % seeds.size()], random);
            const std::string error = test::error_of([&, &read = reader.read] { read(bytes); });
            refused += error != "no error" ? 1 : 0;
            EXPECT_TRUE(name != "scene" || error == "no error" || error.starts_with("test.json:")) << error;
        }
        EXPECT_GT(refused, 200) << name;
        EXPECT_LT(refused, 1000) << name;
    }
}

void visit_values(Json& json, FunctionRef<void(Json&)> visit) {
    visit(json);
    for (std::size_t index = 0; json.is(Json::Type::array) && index < json.items().size(); ++index) {
        visit_values(json.item(index), visit);
    }
    for (std::size_t index = 0; json.is(Json::Type::object) && index < json.members().size(); ++index) {
        visit_values(*json.find(json.members()[index].key), visit);
    }
}

TEST(Readers, AWrongValueAnywhereInASceneIsBlamedOnItsLine) {
    Json scene = test::json(to_pretty_text(read_json_file(test::project_file("tests/data/effects.json"))));
    Random random({}, 0);
    visit_values(scene, [&](Json& value) {
        const Json kept = value;
        value = std::array<Json, 3>{Json{}, 1e30, Json::array({Json::array({Json{}})})}[below(3, random)];
        visit_values(value, [&](Json& part) { part.location = kept.location; });
        EXPECT_NE(
            test::error_of([&] { read_settings<Scene>(scene); }).find(fmt::format("test.json:{}:", kept.location.line)),
            std::string::npos)
            << kept.location.text();
        value = kept;
    });
}

TEST(Readers, AnyFramesWrittenAsAListReadBack) {
    for (int trial = 0; trial < 500; ++trial) {
        Random random({}, trial);
        std::set<int> chosen;
        for (std::size_t run = 1 + below(4, random); run > 0; --run) {
            const std::array<std::size_t, 3> lots{below(60, random), 1 + below(3, random), 1 + below(9, random)};
            for (std::size_t index = 0; index < lots[2]; ++index) {
                chosen.insert(static_cast<int>(990 + lots[0] + index * lots[1]));
            }
        }
        const std::vector<int> frames(chosen.begin(), chosen.end());
        ASSERT_EQ(parse_frames(format_frames(frames)), frames) << format_frames(frames);
    }
    EXPECT_EQ(format_frames(std::vector{1, 2, 3, 7, 10, 12, 14}), "1-3,7,10-14x2");
}

TEST(Readers, AnyParticlesReadBackWholeAndNoCutFileIsTakenForFewer) {
    for (int trial = 0; trial < 30; ++trial) {
        Random random({}, trial);
        Particles particles = blank_particles(1 + below(40, random));
        for (const AttributeComponent& column : particles.components()) {
            if (column.type == AttributeType::number) {
                std::generate_n(static_cast<float*>(column.data), particles.size(), [&] {
                    return std::ldexp(random.symmetric(), static_cast<int>(below(60, random)) - 30);
                });
            }
        }
        for (const auto& [bytes, decode] :
             {std::pair(
                  encode_ply(particles),
                  +[](std::string_view bytes, const std::string& name) { return decode_ply(bytes, name); }),
              {encode_prt(particles),
               +[](std::string_view bytes, const std::string& name) { return decode_prt(bytes, name); }}}) {
            EXPECT_TRUE(decode(bytes, "a") == particles);
            for (std::size_t size = 0; size < bytes.size(); size += 1 + below(9, random)) {
                ASSERT_THROW(decode(bytes.substr(0, size), "a"), InputError) << size << " of " << bytes.size();
            }
        }
    }
}

}  // namespace
}  // namespace mote
