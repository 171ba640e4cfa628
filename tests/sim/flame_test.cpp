#include <gmock/gmock.h>

#include <set>

#include "sim/machines.h"
#include "support/meshes.h"

namespace mote {
namespace {

using test::Play;

/// Flames that are 1 m long and live 0.5 s. They are still and whole unless `keys` say otherwise.
std::string flames(const std::string& keys, const std::string& system = "") {
    std::string all = keys;
    for (const auto& [key, value] : std::map<std::string, std::string>{
             {"flicker", "0"}, {"noise", "0"}, {"breaks", R"({"rate": 0})"}, {"samples", "2000"}}) {
        all += keys.find('"' + key + '"') == std::string::npos ? fmt::format(R"(, "{}": {})", key, value) : "";
    }
    return R"("systems": {"it": {"emitters": [{"type": "flame", "length": 1, "life": 0.5, )" + all + "}]" + system +
           "}}";
}

/// What its sprites add to a picture, in m² at a brightness of 1.
Vec3d light_of(const Particles& particles) {
    Vec3d sum;
    for (std::size_t index = 0; index < particles.size(); ++index) {
        sum += (particles.alpha[index] * std::numbers::pi / 3 * std::pow(particles.radius[index], 2)) *
               particles.color[index].as<double>();
    }
    return sum;
}

TEST(Flame, ItsBrightnessHoldsWhenItsSamplesAreMultipliedByTen) {
    const auto light = [](const std::string& keys) { return light_of(Play(flames(keys)).at(1)).x; };
    const double few = light(R"("samples": 5000)");
    EXPECT_GT(few, 0.1);
    EXPECT_NEAR(light(R"("samples": 50000)"), few, 0.02 * few);
    EXPECT_NEAR(light(R"("samples": 5000, "intensity": 3)"), 3 * few, 1e-4);
}

TEST(Flame, SamplesThinAndDimAsOneOverOnePlusDistanceSquared) {
    // A tube of radius 0.1, whose density is halved 0.02 from it.
    const Particles particles =
        Play(flames(R"("samples": 200000, "width": 0.2, "profile": [1, 1], "softness": 0.2, "color": [1, 1, 1])"))
            .at(1);
    std::vector<double> counts(8);
    double total = 0;
    const float brightest = std::ranges::max(particles.alpha);
    for (std::size_t index = 0; index < particles.size(); index += 1) {
        if (const Vec3 position = particles.position[index]; position.y > 0.1F && position.y < 0.9F) {
            const double radius = std::hypot(position.x, position.z);
            const double distance = (radius - 0.1) / 0.02;
            ASSERT_NEAR(particles.alpha[index] / brightest, 1 / (1 + distance * distance), 0.02);
            counts[std::clamp(static_cast<int>(distance + 4), 0, 7)] += 1 / radius;
            total += 1 / radius;
        }
    }
    for (int ring = 0; ring < 8; ++ring) {
        const double expected = (std::atan(ring - 3) - std::atan(ring - 4)) / (2 * std::atan(4));
        EXPECT_NEAR(counts[ring] / total, expected, 0.06 * expected) << ring;
    }
}

TEST(Flame, ItsSpineRisesEverMoreSlowlyAndGoesWithTheWind) {
    const Particles particles =
        Play(
            flames(
                R"("width": 0.001, "cooling": 1.5, "wind": [0, 0, 0.4], "direction": [3, 0, 0], "points": [[1, 2, 3]])"))
            .at(1.013);
    for (std::size_t index = 0; index < particles.size(); ++index) {
        const double age = particles.age[index];
        const Vec3d expected{1 + (1 - std::exp(-3 * age)) / (1 - std::exp(-1.5)), 2, 3 + 0.4 * age};
        ASSERT_LT(length(particles.position[index].as<double>() - expected), 0.01) << age;
    }
    const Particles blown =
        Play(flames(R"("width": 0.001)", R"(, "forces": [{"type": "gravity", "acceleration": [4, 0, 0]}])")).at(1);
    EXPECT_NEAR(std::ranges::max(blown.position.x), 0.5, 0.02);
}

TEST(Flame, PiecesBreakOffAboveTheHeightAndLiveATimesAlphaCubed) {
    std::string points = "[0, 0, 0]";
    for (int flame = 1; flame < 300; ++flame) {
        points += ", [0, 0, 0]";
    }
    Play play(
        flames(R"("samples": 1, "width": 0.001, "breaks": {"height": 0.6, "rate": 20, "life": 1.5}, "points": [)" +
               points + "]"));
    std::map<std::uint32_t, float> lives;
    for (int step = 1; step <= 240; ++step) {
        const Particles particles = play.at(step / 120.0);
        for (std::size_t index = 0; index < particles.size(); ++index) {
            if (particles.id[index] >= 300) {
                ASSERT_GT(particles.position[index].y, 0.59);
                ASSERT_LT(particles.age[index], particles.life[index]);
                lives[particles.id[index]] = particles.life[index];
            }
        }
    }
    std::vector<int> counts(10);
    for (const auto& [id, life] : lives) {
        ++counts.at(static_cast<int>(10 * std::cbrt(life / 1.5)));
    }
    EXPECT_GT(lives.size(), 2000);
    EXPECT_LT(test::chi_square_excess(counts), 3.5);
    EXPECT_EQ(Play(flames(R"("breaks": {"height": 1.1, "rate": 50})")).at(2).size(), 2000);
}

TEST(Flame, NoSampleIsInASolid) {
    const std::string ball =
        R"(, "objects": {"ball": {"type": "sphere", "radius": 0.2, "transform": {"position": [0.25, 0.4, 0]})";
    const auto inside = [](const Particles& particles) {
        int count = 0;
        for (std::size_t index = 0; index < particles.size(); ++index) {
            count += length(particles.position[index] - Vec3{0.25F, 0.4F, 0}) < 0.1999F ? 1 : 0;
        }
        return count;
    };
    const int through = inside(Play(flames(R"("width": 0.3)") + ball + "}}").at(1));
    const Particles around = Play(flames(R"("width": 0.3)") + ball + R"(, "collide": {}}})").at(1);
    EXPECT_GT(through, 50);
    EXPECT_EQ(inside(around), 0);
    EXPECT_NEAR(static_cast<double>(around.size()), 2000 - through, 2);
}

TEST(Flame, ColourFollowsARampOrAPictureAndTurnsToSmoke) {
    const test::Scratch scratch;
    const std::string picture = to_text(scratch.write("flame.ppm", "P3 1 2 255 0 0 255 255 0 0\n").string());
    for (const std::string& keys :
         {std::string(R"("color": {"over_life": [[0.25, [1, 0, 0]], [0.75, [0, 0, 1]]]})"), R"("image": )" + picture}) {
        const Particles particles =
            Play(flames(keys + R"(, "cooling": 0, "smoke": {"height": 0.8, "color": [0, 0.1, 0]})")).at(1);
        std::set<int> seen;
        for (std::size_t index = 0; index < particles.size(); ++index) {
            const float height = particles.position[index].y;
            const int channel = height < 0.24F ? 0 : height > 1 ? 1 : 2;
            if (channel < 2 || (height > 0.755F && height < 0.77F)) {
                ASSERT_GT(normalized(particles.color[index])[channel], 0.99) << height;
                seen.insert(channel);
            }
        }
        EXPECT_EQ(seen.size(), 3);
    }
}

TEST(Flame, FireSpreadsAlongASurfaceAndBurnsOut) {
    // A hairpin, whose two ends are 1 m apart through the air and 9 m along it.
    const test::Scratch scratch;
    const std::string hairpin =
        to_text(scratch
                    .write("hairpin.obj",
                           "v 0 0 0\nv 4 0 0\nv 4 0 0.2\nv 0 0 0.2\nv 0 0 1\nv 4 0 1\nv 4 0 1.2\nv 0 0 1.2\n"
                           "v 4.2 0 0\nv 4.2 0 1.2\nf 1 4 3 2\nf 5 8 7 6\nf 2 7 10 9\n")
                    .string());
    Play play(
        flames(
            R"("object": "strip", "count": 400, "samples": 4, "width": 0.001, "duration": 1, "spread": {"from": [0, 0, 0], "speed": 1})") +
        R"(, "objects": {"strip": {"type": "mesh", "transform": {"position": [0, 5, 0]}, "file": )" + hairpin + "}}");
    const Box early = play.at(3).bounds();
    // The last gas of a flame rises for half a second after it goes out.
    EXPECT_NEAR(early.low.x, 1.5, 0.25);
    EXPECT_NEAR(early.high.x, 3, 0.25);
    EXPECT_LT(early.high.z, 0.21);
    EXPECT_GT(early.low.y, 4.99);
    EXPECT_GT(play.at(7.5).bounds().low.z, 0.99);
    EXPECT_EQ(play.at(13).size(), 0);
}

TEST(Flame, IsTheSameOnEveryMachine) {
    test::expect_same_bytes_everywhere(
        flames(
            R"("object": "ball", "count": 90, "samples": 300, "noise": 0.3, "flicker": 0.3, "smoke": {}, "breaks": {"rate": 20}, "spread": {"speed": 9})",
            R"(, "forces": [{"type": "turbulence"}])") +
            R"(, "objects": {"ball": {"type": "sphere", "collide": {}}})",
        0.61, 10'000);
}

}  // namespace
}  // namespace mote
