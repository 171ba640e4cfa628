// Fluids and dust, as a scene gives them.
#include <gmock/gmock.h>

#include "sim/machines.h"
#include "support/meshes.h"

namespace mote {
namespace {

using test::Play;

/// A volume named "air", in which nothing rises, cools, fades or is stirred unless `keys` say so.
std::string air(const std::string& type, const std::string& keys) {
    std::string all = R"("type": ")" + type + "\", " + keys;
    for (const char* key : {"buoyancy", "cooling", "dissipation", "vorticity"}) {
        all += keys.find(key) == std::string::npos ? fmt::format(R"(, "{}": 0)", key) : "";
    }
    return R"("volumes": {"air": {)" + all + "}}";
}

/// A wind of 1 m/s along x, through a domain 2 m long and 1 m high and deep.
std::string tunnel(const std::string& type, const std::string& keys = R"("sources": [])") {
    return air(type, R"("size": [2, 1, 1], "resolution": 48, "tolerance": 1e-5,
        "borders": {"left": [1, 0, 0], "top": "closed", "back": "closed", "front": "closed"}, )" +
                         keys);
}

/// Of a grid over a volume, in metres.
struct Amount {
    double total = 0;
    Vec3d center;
    float maximum = 0;

    explicit Amount(const VoxelShape& shape, const char* grid = "density") {
        auto value = shape.find<float>(grid)->begin();
        for (const Vec3i cell : shape.voxels.cells()) {
            maximum = std::max(maximum, *value);
            total += *value;
            center += double{*value++} * shape.model_from_index.point(cell.as<double>());
        }
        center = center / total;
        total *= std::pow(shape.model_from_index.mean_scale(), 3);
    }
};

VoxelShape voxels_of(const std::string& scene, double time) {
    return Play(scene).flow_at(time).snapshot(time);
}

Vec3 velocity_at(const Flow& flow, Vec3 position) {
    Column3 points(1);
    points.set(0, position);
    Column3 velocity(1);
    Column<float> inside(1);
    flow.sample(points, 0, 1, velocity, inside);
    return velocity[0];
}

TEST(Flow, NothingFlowsThroughAnObstacleAndAllGoesAroundIt) {
    for (const char* type : {"fluid_2d", "fluid"}) {
        // A sheet, far thinner than a cell, closes the lower half.
        Play play(tunnel(type, R"("sources": [{"type": "sphere", "position": [-0.6, 0.3, 0], "diameter": 0.4}])") + R"(,
            "objects": {"sheet": {"type": "box", "size": [0.001, 1, 3], "collide": {}, "transform": {"position": [0.01, 0, 0]}}})");
        const Flow& flow = play.flow_at(0.8);
        const FlowSection section = *flow.section();
        double above = 0;
        for (int y = 0; y < 24; ++y) {
            const std::size_t cell = y * 48 + 24;
            EXPECT_TRUE(y >= 12 || (section.velocity[cell] == Vec2{} && section.dye[cell] == Vec3{})) << type << y;
            above += section.velocity[cell].x / 24;
        }
        EXPECT_NEAR(above, 1, 0.01) << type;
        EXPECT_GT(section.dye[9 * 48 + 22].x, 0.05);
        EXPECT_LT(section.dye[3 * 48 + 25].x, 1e-3);
    }
}

TEST(Flow, AMovingSolidPushesTheAirAsInPotentialFlow) {
    Play play(air("fluid", R"("size": 4, "resolution": 64, "adaptive": false)") + R"(, "objects": {"ball": {
        "type": "sphere", "radius": 0.5, "collide": {}, "transform": {"position": {"keys": [[0, [0, 2, 0]], [1, [1, 2, 0]]]}}}})");
    const Flow& flow = play.flow_at(1.0 / 48);
    // The ball takes the cells within half a cell of it, so its radius is 0.53.
    const double strength = std::pow(0.53 / 0.8, 3);
    EXPECT_NEAR(velocity_at(flow, {0.82F, 2, 0}).x, strength, 0.2 * strength);
    EXPECT_NEAR(velocity_at(flow, {0.02F, 2.8F, 0}).x, -strength / 2, 0.2 * strength);
}

TEST(Flow, SmokeFadesAndCoolsAtTheRatesGivenAtAnyStepRate) {
    for (const int rate : {10, 70}) {
        Play play(air("fluid", fmt::format(R"("resolution": 32, "cooling": 2, "dissipation": 0.5, "step_rate": {},
            "sources": [{{"type": "box", "position": [0, 1, 0], "size": 1, "temperature": 1, "stop": 0.1}}])",
                                           rate)));
        const VoxelShape later = play.flow_at(1.1).snapshot(1.1);
        EXPECT_NEAR(Amount(later).maximum, std::exp(-0.5), 1e-4);
        EXPECT_NEAR(Amount(later, "temperature").maximum, std::exp(-2), 1e-4);
    }
}

TEST(Flow, AHotBallStartsToRiseAtTwoThirdsOfItsBuoyancy) {
    const auto speed = [](const std::string& keys) {
        Play play(
            air("fluid", keys + R"(, "size": 4, "resolution": 48, "adaptive": false, "borders": {"bottom": "open"},
            "sources": [{"type": "sphere", "position": [0, 2, 0], "diameter": 1, "temperature": 1}])"));
        return velocity_at(play.flow_at(1.0 / 48), {0, 2, 0}).y;
    };
    EXPECT_NEAR(speed(R"("buoyancy": 48)"), 2.0 / 3, 0.02);
    EXPECT_NEAR(speed(R"("weight": 48)"), -2.0 / 3, 0.02);
}

TEST(Flow, FuelBurnsIntoHeatSootAndGasOnlyWhereItIsHot) {
    const auto burnt = [](double temperature, double expansion) {
        return voxels_of(air("fluid", fmt::format(R"("size": 3, "resolution": 40, "step_rate": 96,
            "combustion": {{"rate": 5, "heat": 2, "soot": 0.5, "expansion": {}}},
            "sources": [{{"type": "sphere", "position": [0, 1.5, 0], "diameter": 1, "density": 0, "fuel": 1,
                          "temperature": {}, "stop": 0.01}}])",
                                                  expansion, temperature)),
                         0.25);
    };
    // The first step only brings the fuel.
    const double fraction = 1 - std::exp(-5 * 23.0 / 96);
    EXPECT_NEAR(Amount(burnt(0.5, 0)).maximum, 0.5 * fraction, 1e-3);
    EXPECT_NEAR(Amount(burnt(0.5, 0), "temperature").maximum, 0.5 + 2 * fraction, 1e-3);
    EXPECT_GT(Amount(burnt(0.5, 0), "flame").maximum, 0.25);
    EXPECT_EQ(Amount(burnt(0.05, 0)).maximum, 0);
    // Its soft edge has less fuel, and swells less.
    EXPECT_THAT(Amount(burnt(0.5, 1)).total / Amount(burnt(0.5, 0)).total,
                testing::AllOf(testing::Gt(0.8 * std::exp(fraction)), testing::Lt(std::exp(fraction))));
}

TEST(Flow, EveryKindOfSourceFillsItsOwnVolume) {
    const test::Scratch scratch;
    const std::string ball = test::obj_file(scratch, test::mesh_of({test::sphere({0.2F, 1, 0}, 0.5F, 24)}));
    const std::string things = R"(, "objects": {"ball": {"type": "mesh", "file": )" + ball + R"(}},
        "shapes": {"ghost": {"fill": "solid", "resolution": 64, "mesh": )" +
                               ball + R"(}},
        "systems": {"ball": {"emitters": [{"type": "point", "position": [0.2, 1, 0], "burst": 1, "speed": 0}]}})";
    const double round = std::numbers::pi / 6;
    for (const auto& [source, volume] : std::map<std::string, double>{
             {R"("type": "sphere", "diameter": 1, "position": [0.2, 1, 0])", round},
             {R"("type": "box", "size": [1, 0.5, 0.8], "position": [0.2, 1, 0], "rotation": [20, 30, 0])", 0.4},
             {R"("type": "cylinder", "diameter": 1, "height": 0.5, "position": [0.2, 1, 0])", std::numbers::pi / 8},
             {R"("type": "object", "object": "ball", "thickness": 0)", round},
             {R"("type": "shape", "shape": "ghost")", round},
             {R"("type": "system", "system": "ball", "radius": 0.5)", round}}) {
        const Amount smoke(
            voxels_of(air("fluid", fmt::format(R"("sources": [{{{}}}])", source)).append(things), 1.0 / 24));
        EXPECT_NEAR(smoke.total, volume, 0.2 * volume) << source;
        EXPECT_LT(length(smoke.center - Vec3d{0.2, 1, 0}), 0.02) << source;
    }
}

TEST(Flow, DyeKeepsItsColourDownstream) {
    Play play(tunnel("fluid_2d", R"("sources": [
        {"type": "box", "position": [-0.7, 0.25, 0], "size": 0.3, "color": [1, 0.5, 0]},
        {"type": "box", "position": [-0.7, 0.75, 0], "size": 0.3, "color": [0, 0.25, 1]}])"));
    const FlowSection section = *play.flow_at(1.2).section();
    EXPECT_LT(length(section.dye[6 * 48 + 30] - Vec3{1, 0.5F, 0}), 0.01);
    EXPECT_LT(length(section.dye[18 * 48 + 30] - Vec3{0, 0.25F, 1}), 0.01);
    EXPECT_LT(section.dye[6 * 48 + 47].x, 1e-3);
}

TEST(Flow, AKeyedForceDrivesPoiseuilleFlowBetweenWalls) {
    // The viscosity is 1 m/s times the width over the Reynolds number, and the peak is g h² / 8 ν.
    Play play(air("fluid_2d", R"("size": [4, 1, 1], "resolution": 96, "reynolds": 4, "step_rate": 200,
        "borders": {"top": "wall", "bottom": "wall"},
        "forces": [{"type": "gravity", "acceleration": {"keys": [[0.5, [0, 0, 0]], [0.6, [0.8, 0, 0]]]}}])"));
    EXPECT_EQ(velocity_at(play.flow_at(0.5), {0, 0.5F, 0}).x, 0);
    const Flow& flow = play.flow_at(1.5);
    const float peak = velocity_at(flow, {0, 0.5F, 0}).x;
    EXPECT_NEAR(velocity_at(flow, {0, 0.25F, 0}).x / peak, 0.75, 0.01);
    EXPECT_NEAR(peak, 0.1, 0.01);
}

TEST(Flow, AWindowAroundTheSmokeGivesNearlyTheWholeDomainsPlume) {
    const auto plume = [](const std::string& keys) {
        return air("fluid", keys + R"(, "size": 4, "resolution": 64, "buoyancy": 3,
            "sources": [{"type": "sphere", "position": [0, 0.5, 0], "diameter": 0.5, "temperature": 1}])");
    };
    const Amount whole(voxels_of(plume(R"("adaptive": false)"), 1));
    Play play(plume(R"("adaptive": true)"));
    const Amount window(play.flow_at(1).snapshot(1));
    EXPECT_GT(whole.center.y, 0.7);
    EXPECT_NEAR(window.center.y, whole.center.y, 0.03);
    EXPECT_NEAR(window.total, whole.total, 0.05 * whole.total);
    EXPECT_EQ(velocity_at(play.flow_at(1), {1.5F, 3, 0}), Vec3{});
}

TEST(Flow, TemplatesArePlacedTurnedScatteredAndScaled) {
    const auto pushed = [](const std::string& keys, Vec3 position) {
        Play play(air("fluid_2d", R"("size": 4, "resolution": 96, "borders": {"bottom": "open"},
            "sources": [{"type": "box", "position": [-1, 2, 0], "size": [2, 4, 1], "temperature": 1}],
            "templates": [{"image": "jet", )" +
                                      keys + "}]"));
        return velocity_at(play.flow_at(0.1), position);
    };
    const Vec3 up = pushed(R"("position": [1, 2, 0])", {1, 2, 0});
    EXPECT_GT(up.y, 0.2);
    EXPECT_LT(length(pushed(R"("position": [1, 2, 0], "rotation": 90)", {1, 2, 0}) - Vec3{-up.y, 0, 0}), 0.1 * up.y);
    EXPECT_LT(length(pushed(R"("position": [1, 2, 0])", {-1, 2, 0})), 0.02 * up.y);
    EXPECT_NEAR(pushed(R"("position": [-1, 2, 0], "scale_by": "temperature")", {-1, 2, 0}).y, up.y, 0.02 * up.y);
    EXPECT_EQ(pushed(R"("position": [1, 2, 0], "scale_by": "dye")", {1, 2, 0}), Vec3{});
    // Along a line that runs upward, their tops point to the left.
    EXPECT_LT(pushed(R"("count": 3, "contour": [[1, 1.97, 0], [1, 2.03, 0]])", {1, 2, 0}).x, -up.y);
    const std::string region = R"("count": 40, "life": 0.03, "position": {"mean": [1, 2, 0], "spread": [0.3, 1, 0]})";
    EXPECT_GT(std::min(pushed(region, {1, 1.4F, 0}).y, pushed(region, {1, 2.6F, 0}).y), 0.5 * up.y);
}

TEST(Flow, TemplatesWorkIn3D) {
    for (const char* keys : {R"("adaptive": false)", R"("sources": [
             {"type": "sphere", "position": [0, 2, 0], "diameter": 2, "temperature": 0}])"}) {
        const auto stirred = [&](const char* image) {
            return air("fluid", fmt::format(R"("size": 4, "resolution": 48, "borders": {{"bottom": "open"}}, {},
                "templates": [{{"image": "{}", "position": [0, 2, 0], "size": 1.5}}])",
                                            keys, image));
        };
        const Vec3 center{0, 2, 0};
        EXPECT_GT(velocity_at(Play(stirred("jet")).flow_at(0.1), center).y, 0.2) << keys;
        Play play(stirred("source"));
        const Flow& flow = play.flow_at(0.1);
        const auto outflow = [&](Vec3 direction) {
            return dot(velocity_at(flow, center + 0.8F * direction), direction);
        };
        // The picture is round, and the same at every depth.
        for (const auto& [direction, like] : {std::pair(Vec3{1, 0, 0}, Vec3{0, -1, 0}), {{0, 0, 1}, {0, 0, -1}}}) {
            EXPECT_GT(outflow(direction), 0.05) << keys;
            EXPECT_NEAR(outflow(like), outflow(direction), 0.02 * outflow(direction)) << keys;
        }
    }
}

TEST(Flow, ItCarriesParticlesOrDragsThem) {
    const auto ridden = [](const std::string& keys) {
        return Play(tunnel("fluid") + R"(, "timeline": {"warmup": 0.1}, "systems": {"it": {
            "emitters": [{"type": "point", "position": [-0.5, 0.5, 0], "burst": 1, "speed": 0, "life": 9, "start": 0}],
            "forces": [{"type": "flow", "volume": "air")" +
                    keys + "}]}}")
            .at(1);
    };
    EXPECT_NEAR(ridden("").position[0].x, 0.5, 0.01);
    EXPECT_NEAR(ridden(R"(, "rate": 2)").velocity[0].x, 1 - std::exp(-2), 0.01);
}

TEST(Flow, ItBlowsAShapesParticlesAway) {
    const test::Scratch scratch;
    const std::string ball = test::obj_file(scratch, test::mesh_of({test::sphere({-0.5F, 0.5F, 0}, 0.2F, 12)}));
    const auto reach = [&](const std::string& forces) {
        const Particles particles = Play(tunnel("fluid") + R"(, "shapes": {"it": {"resolution": 12, "mesh": )" + ball +
                                         R"(, "recipe": {"layers": [{"set": {"life": 1, "shimmer": 0}}]}}},
            "systems": {"it": {"emitters": [{"type": "shape", "shape": "it"}], "forces": [)" +
                                         forces + "]}}")
                                        .at(0.5);
        return std::ranges::max(particles.position.x);
    };
    EXPECT_NEAR(reach(R"({"type": "flow", "volume": "air"})") - reach(""), 0.5, 0.05);
}

std::string truck(double speed) {
    return fmt::format(R"("objects": {{"truck": {{"type": "box",
        "transform": {{"steer": true, "position": {{"keys": [[0, [0, 0, 0]], [2, [{}, 0, 0]]]}}}}}}}})",
                       2 * speed);
}

TEST(Dust, FourWheelsRaiseItByTheirSpeed) {
    for (const double speed : {0.0, 5.0, 20.0}) {
        const Particles dust = Play(truck(speed) + R"(, "systems": {"it": {"emitters": [
            {"type": "wheels", "parent": "truck", "rate": 1000, "speed": 0, "life": 9}]}})")
                                   .at(1);
        EXPECT_NEAR(static_cast<double>(dust.size()), 100 * speed, 2);
        // It has turned to face along x, so its tracks are to either side in z.
        EXPECT_TRUE(std::ranges::all_of(dust.position.z, [](float z) { return std::abs(std::abs(z) - 0.8F) < 1e-3F; }));
        const Amount voxels(voxels_of(
            truck(speed) + R"(, "volumes": {"air": {"type": "dust", "vehicle": "truck", "amount": 2, "fade": 0}})", 1));
        EXPECT_NEAR(voxels.total, 4 * 2 * speed, 0.01 * speed);
        EXPECT_TRUE(speed == 0 || std::abs(voxels.center.x - speed / 2) < 0.05);
    }
}

TEST(Flow, EveryKindGivesTheSameBytesOnEveryMachine) {
    const std::string burning = R"("vorticity": 3, "buoyancy": 6, "reynolds": 3000, "forces": [{"type": "turbulence"}],
        "sources": [{"type": "sphere", "position": [0, 0.4, 0], "fuel": 1, "color": "#ff8040", "noise": 0.7}],
        "templates": [{"image": "source", "count": 4, "life": 0.1, "position": {"mean": [0, 1, 0], "spread": 0.5}},
                      {"image": "vortex", "count": 4, "life": 0.1, "position": {"mean": [0, 1, 0], "spread": 0.5}}])";
    std::string digests;
    for (const std::string& volume :
         {air("fluid", R"("resolution": 61, )" + burning), air("fluid_2d", R"("resolution": 203, )" + burning),
          air("extruded", R"("resolution": 70, )" + burning),
          std::string(R"("volumes": {"air": {"type": "dust", "vehicle": "truck", "voxel_size": 0.1}})")}) {
        std::optional<std::pair<VoxelShape, std::string>> first;
        test::on_every_machine([&](const std::string& machine) {
            Play play(volume + ", " + truck(2) + R"(, "systems": {"it": {"forces": [{"type": "flow", "volume": "air"}],
                "emitters": [{"type": "box", "position": [0, 1, 0], "burst": 3000, "speed": 0}]}})");
            const std::pair result(play.flow_at(0.26).snapshot(0.26), digest(encode_ply(play.at(0.26))));
            first = first.value_or(result);
            EXPECT_GT(result.first.voxels.size(), 1000);
            EXPECT_TRUE(result == *first) << machine << volume;
        });
        digests += first ? first->second : "";
    }
    EXPECT_EQ(digest(digests), "1752355fd41e687f91c6f6f7e084246a");
}

TEST(Flow, BadSettingsAreRefusedWithTheirPlace) {
    for (const auto& [keys, cause] : std::map<std::string, std::string>{
             {R"("size": 2, "resolution": 1000)", "more than 200 million"},
             {R"("reynolds": 0.001)", "substeps"},
             {R"("templates": [{"image": "sorce"}])", R"(did you mean "source"?)"},
             {R"("templates": [{"image": "jet", "contour": [[0, 0, 0]]}])", "at least two points"},
             {R"("obstacles": ["nothing"])", "nothing"},
             {R"("sources": [{"type": "shape", "shape": "nothing"}])", "nothing"},
             {R"("forces": [{"type": "vortex"}])", "cannot act on a fluid"},
             {R"("borders": {"top": "shut"})", "shut"}}) {
        EXPECT_THAT(test::error_of([scene = air("fluid", keys)] { Play{scene}; }),
                    testing::AllOf(testing::HasSubstr("test.json:1:"), testing::HasSubstr(cause)));
    }
}

}  // namespace
}  // namespace mote
