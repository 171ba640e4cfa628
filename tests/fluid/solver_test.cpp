// The solver on its own, in cells and seconds.
#include <gtest/gtest.h>

#include <numbers>

#include "fluid/solver/dense_fluid.h"
#include "fluid/solver/template_splat.h"
#include "math/random.h"
#include "support/support.h"

namespace mote {
namespace {

using std::numbers::pi;

constexpr Borders sealed{{{false}, {false}, {false}, {false}, {false}, {false}}};

Vec3i cube(int side, int axes) {
    return {side, side, axes == 3 ? side : 1};
}

void for_each_cell(Vec3i size, FunctionRef<void(Vec3i)> visit) {
    for (int number = 0; number < size.x * size.y * size.z; ++number) {
        visit({number % size.x, number / size.x % size.y, number / size.x / size.y});
    }
}

void stir_at_random(FluidState& state) {
    Random random({1}, 0);
    for_each_cell(state.layout.size, [&](Vec3i cell) {
        for (int axis = 0; axis < state.layout.axes; ++axis) {
            state.velocity[axis][state.layout.index(cell)] = 2 * random.uniform() - 1;
        }
    });
}

double divergence_at(const FluidState& state, Vec3i cell) {
    const int index = state.layout.index(cell);
    double sum = 0;
    for (int axis = 0; axis < state.layout.axes; ++axis) {
        sum += state.velocity[axis][index + state.layout.stride[axis]] - state.velocity[axis][index];
    }
    return sum;
}

double root_mean_divergence(const FluidState& state) {
    double sum = 0;
    for_each_cell(state.layout.size, [&](Vec3i cell) { sum += std::pow(divergence_at(state, cell), 2); });
    return std::sqrt(sum / static_cast<double>(state.layout.cells()));
}

void run(Fluid& fluid, int steps, float seconds) {
    for (int step = 0; step < steps; ++step) {
        fluid.advect(seconds);
        fluid.project(seconds);
    }
}

TEST(Solver, ProjectionLeavesOnlyItsToleranceOfTheDivergence) {
    for (const Vec3i size : {Vec3i{64, 64, 1}, {51, 37, 1}, {32, 32, 32}, {19, 27, 13}}) {
        for (const Borders& borders : {sealed, Borders{}}) {
            DenseFluid fluid(size, size.z == 1 ? 2 : 3, {.borders = borders, .tolerance = 1e-4F}, true);
            stir_at_random(fluid.state());
            const double before = root_mean_divergence(fluid.state());
            fluid.project(1);
            EXPECT_GT(before, 1);
            EXPECT_LT(root_mean_divergence(fluid.state()), 1.1e-4 * before) << size.x;
        }
    }
}

TEST(Solver, IterationsStayLevelAsTheGridGrows) {
    const auto iterations = [](int side, int axes, const Borders& borders) {
        DenseFluid fluid(cube(side, axes), axes, {.borders = borders}, true);
        FluidState& state = fluid.state();
        // A rising blob, whose divergence is of all scales and not only the finest.
        for_each_cell(state.layout.size, [&](Vec3i cell) {
            const Vec3 position = (cell.as<float>() + Vec3::all(0.5F)) / state.layout.size.as<float>();
            state.velocity[1][state.layout.index(cell)] = length(position - Vec3{0.4F, 0.3F, 0.5F}) < 0.2F ? 1 : 0;
        });
        fluid.project(1);
        return fluid.iterations();
    };
    for (const Borders& borders : {sealed, Borders{}}) {
        for (const auto& [axes, small, large] : {std::tuple(2, 64, 512), {3, 32, 128}}) {
            const int few = iterations(small, axes, borders);
            EXPECT_GE(few, 2);
            EXPECT_LE(few, 6);
            EXPECT_LE(iterations(large, axes, borders), few + 1) << axes;
        }
    }
}

TEST(Solver, ItConvergesAmongThinWallsAndScatteredSolids) {
    for (const Vec3i size : {Vec3i{128, 128, 1}, {101, 77, 1}, {37, 45, 29}}) {
        for (const Borders& borders : {sealed, Borders{}}) {
            DenseFluid fluid(size, size.z == 1 ? 2 : 3, {.borders = borders}, true);
            Random random({2}, 0);
            std::vector<SolidCell> solids;
            for_each_cell(size, [&](Vec3i cell) {
                // Walls one cell thick, which no coarser level can show, each with a gap at the top.
                const bool is_wall = cell.x % 25 == 12 && cell.y < size.y - 6;
                if (is_wall || random.uniform() < 0.02F) {
                    solids.push_back({cell, {}});
                }
            });
            fluid.set_solids(solids);
            stir_at_random(fluid.state());
            fluid.project(1);
            EXPECT_LT(root_mean_divergence(fluid.state()), 2e-3) << size.x;
            EXPECT_LE(fluid.iterations(), 15) << size.x;
        }
    }
}

TEST(Solver, ATaylorGreenVortexDecaysAtItsExactRate) {
    constexpr int side = 64;
    constexpr double wave = pi / side;
    constexpr float viscosity = 40;
    constexpr double speed = 10;
    for (const int axes : {2, 3}) {
        DenseFluid fluid({side, side, axes == 3 ? 4 : 1}, axes, {.borders = sealed, .viscosity = viscosity}, true);
        FluidState& state = fluid.state();
        const auto exact = [&](Vec3i cell) {
            return speed * Vec2d{std::sin(wave * cell.x) * std::cos(wave * (cell.y + 0.5)),
                                 -std::cos(wave * (cell.x + 0.5)) * std::sin(wave * cell.y)};
        };
        for_each_cell(state.layout.size, [&](Vec3i cell) {
            state.velocity[0][state.layout.index(cell)] = static_cast<float>(exact(cell).x);
            state.velocity[1][state.layout.index(cell)] = static_cast<float>(exact(cell).y);
        });
        fluid.project(1);
        run(fluid, 400, 0.01F);
        const double kept = std::exp(-2 * viscosity * wave * wave * 4);
        double worst = 0;
        for_each_cell(state.layout.size, [&](Vec3i cell) {
            worst = std::max({worst, std::abs(state.velocity[0][state.layout.index(cell)] - kept * exact(cell).x),
                              std::abs(state.velocity[1][state.layout.index(cell)] - kept * exact(cell).y)});
        });
        EXPECT_LT(worst, 0.01 * kept * speed) << axes;
    }
}

/// Tables I and II of Ghia, Ghia and Shin (1982), whose grid has 128 cells a side.
TEST(Solver, ALidDrivenCavityAtRe100MatchesGhia) {
    constexpr int side = 128;
    Borders walls;
    walls.fill({false, Vec3{}});
    walls[3].velocity = Vec3{side, 0, 0};
    DenseFluid fluid(cube(side, 2), 2, {.borders = walls, .viscosity = side * side / 100.F}, true);
    run(fluid, 6000, 1.F / 400);
    const FluidState& state = fluid.state();
    const auto across = [&](int axis, Vec3i cell) {
        const int index = state.layout.index(cell);
        return (state.velocity[axis][index] + state.velocity[axis][index - state.layout.stride[1 - axis]]) / 2 / side;
    };
    const std::map<int, double> u{{7, -0.03717},  {8, -0.04192},  {9, -0.04775},  {13, -0.06434}, {22, -0.10150},
                                  {36, -0.15662}, {58, -0.21090}, {64, -0.20581}, {79, -0.13641}, {94, 0.00332},
                                  {109, 0.23151}, {122, 0.68717}, {123, 0.73722}, {124, 0.78871}, {125, 0.84123}};
    const std::map<int, double> v{{8, 0.09233},    {9, 0.10091},    {10, 0.10890},   {12, 0.12317},   {20, 0.16077},
                                  {29, 0.17507},   {30, 0.17527},   {64, 0.05454},   {103, -0.24533}, {110, -0.22445},
                                  {116, -0.16914}, {121, -0.10313}, {122, -0.08864}, {123, -0.07391}, {124, -0.05906}};
    for (const auto& [y, expected] : u) {
        EXPECT_NEAR(across(0, {side / 2, y, 0}), expected, 0.01) << y;
    }
    for (const auto& [x, expected] : v) {
        EXPECT_NEAR(across(1, {x, side / 2, 0}), expected, 0.01) << x;
    }
}

TEST(Solver, MacCormackKeepsAnEdgeSharperAndNeverOvershoots) {
    const auto carried = [](bool maccormack) {
        Borders tunnel = sealed;
        tunnel[0].velocity = Vec3{10, 0, 0};
        tunnel[1].is_open = true;
        DenseFluid fluid({96, 8, 1}, 2,
                         {.borders = tunnel,
                          .advection = maccormack ? Advection::maccormack : Advection::semi_lagrangian,
                          .tolerance = 1e-5F},
                         true);
        FluidState& state = fluid.state();
        for_each_cell({12, 8, 1}, [&](Vec3i cell) { state.density[state.layout.index(cell + Vec3i{10, 0, 0})] = 1; });
        fluid.project(1);
        run(fluid, 100, 0.04F);
        double error = 0;
        for (int x = 0; x < 96; ++x) {
            const float density = state.density[state.layout.index({x, 4, 0})];
            EXPECT_TRUE(density >= 0 && density <= 1) << x;
            error += std::abs(density - (x >= 50 && x < 62 ? 1.0 : 0));
        }
        return error;
    };
    EXPECT_LT(carried(false), 9);
    EXPECT_LT(carried(true), 0.65 * carried(false));
}

TEST(Solver, ADraughtThroughOpenBordersDiesAwayInEitherDirection) {
    for (const float speed : {-40.F, 40.F}) {
        DenseFluid fluid(cube(32, 2), 2, {}, true);
        FluidState& state = fluid.state();
        std::ranges::fill(state.velocity[0], speed);
        run(fluid, 1000, 0.02F);
        EXPECT_LT(std::abs(state.velocity[0][state.layout.index({16, 16, 0})]), 8) << speed;
    }
}

TEST(Solver, ConfinementKeepsAVortexSpinning) {
    const auto spin = [](float vorticity) {
        DenseFluid fluid(cube(48, 2), 2,
                         {.borders = sealed, .advection = Advection::semi_lagrangian, .vorticity = vorticity}, true);
        FluidState& state = fluid.state();
        for_each_cell(state.layout.size, [&](Vec3i cell) {
            const Vec3 offset = (cell - Vec3i{24, 24, 0}).as<float>();
            state.velocity[0][state.layout.index(cell)] = -5 * offset.y * std::exp(-dot(offset, offset) / 20);
            state.velocity[1][state.layout.index(cell)] = 5 * offset.x * std::exp(-dot(offset, offset) / 20);
        });
        run(fluid, 100, 0.02F);
        return fluid.velocity_at({27, 24, 0}).y;
    };
    EXPECT_GT(spin(0), 0);
    EXPECT_GT(spin(1), 1.3 * spin(0));
}

/// The flow out of a square about the middle of a grid, after one step of a template there.
double outflow_under(const FlowTemplate& pattern, int side, int axes, float strength, bool projects = true) {
    DenseFluid fluid(cube(side, axes), axes, {.tolerance = 1e-5F}, true);
    FluidState& state = fluid.state();
    const Affine position =
        Affine::translation(0.5 * state.layout.size.as<double>()) * Affine::scaling(Vec3d::all(side / 4.0));
    fluid.advect(1);
    const TemplateSplat stamp(pattern, position, state.layout.size, axes);
    TemplateSplat::splat(std::array{TemplateSplat::Use{&stamp, strength}}, 1, state);
    if (projects) {
        fluid.project(1);
    } else {
        std::swap(state.velocity, state.force);
    }
    double sum = 0;
    const Vec3i first = 3 * cube(side, axes) / 8;
    for_each_cell(cube(side / 4, axes), [&](Vec3i cell) { sum += divergence_at(state, first + cell); });
    return sum;
}

TEST(Templates, PressureOutflowSurvivesProjectionAndVelocityOutflowDoesNot) {
    const FlowTemplate source{Quantity::pressure, {1, 1, 1}, {{1, 0}}};
    const FlowTemplate outward{Quantity::velocity, {2, 2, 1}, {{-1, -1}, {1, -1}, {-1, 1}, {1, 1}}};
    for (const int axes : {2, 3}) {
        const double pushed = outflow_under(outward, 32, axes, 1, false);
        EXPECT_GT(pushed, 5);
        EXPECT_LT(std::abs(outflow_under(outward, 32, axes, 1)), 1e-3 * pushed);
        EXPECT_GT(outflow_under(source, 32, axes, 1), 0.5 * pushed);
        EXPECT_LT(outflow_under(source, 32, axes, -1), -0.5 * pushed);
    }
}

TEST(Templates, FortyOfThemAreSolvedForInHardlyMoreIterationsThanNone) {
    const FlowTemplate source = FlowTemplate::read(test::json(R"("source")"));
    for (const int axes : {2, 3}) {
        const int side = axes == 2 ? 256 : 48;
        const auto iterations = [&](int count) {
            DenseFluid fluid(cube(side, axes), axes, {.borders = sealed}, true);
            FluidState& state = fluid.state();
            Random random({3}, 0);
            for (int number = 0; number < count; ++number) {
                const Vec3d position = Vec3d{random.uniform(), random.uniform(), random.uniform()};
                const TemplateSplat stamp(source,
                                          Affine::translation(position * state.layout.size.as<double>()) *
                                              Affine::scaling(Vec3d::all(side / 16.0)),
                                          state.layout.size, axes);
                TemplateSplat::splat(std::array{TemplateSplat::Use{&stamp, 1}}, 1, state);
            }
            for_each_cell(state.layout.size / 2 + Vec3i{0, 0, 3 - axes},
                          [&](Vec3i cell) { state.velocity[1][state.layout.index(cell + Vec3i{3, 3, 0})] = 1; });
            const auto imbalance = [&] {
                double sum = 0;
                for_each_cell(state.layout.size, [&](Vec3i cell) {
                    const int at = state.layout.index(cell);
                    sum += std::pow(
                        divergence_at(state, cell) + state.pin[at] * state.pressure[at] - state.expansion[at], 2);
                });
                return std::sqrt(sum);
            };
            const double before = imbalance();
            fluid.project(1);
            EXPECT_LT(imbalance(), 1.1e-3 * before);
            return fluid.iterations();
        };
        EXPECT_LE(iterations(40), iterations(0) + 1) << axes;
    }
}

TEST(Templates, AStampFadesAsAGaussianAndIsCutByTheWindow) {
    const FlowTemplate rightward{Quantity::velocity, {1, 1, 1}, {{1, 0}}};
    constexpr double radius = 150;
    constexpr Vec3i origin{16, 24, 0};
    const Vec3d center{100.3, 140.8, 0.5};
    const TemplateSplat stamp(
        rightward, Affine::translation(center) * Affine::rotation({0, 0, 1}, 30) * Affine::scaling(Vec3d::all(radius)),
        {400, 400, 1}, 2);
    DenseFluid fluid({203, 250, 1}, 2, {}, true);
    FluidState& state = fluid.state();
    state.windows[0].origin = origin;
    TemplateSplat::splat(std::array{TemplateSplat::Use{&stamp, 3}, TemplateSplat::Use{&stamp, -1}}, 1, state);
    double worst = 0;
    for_each_cell(state.layout.size, [&](Vec3i cell) {
        const double distance = length((cell + origin).as<double>() + Vec3d::all(0.5) - center) / radius;
        const double push = 2 * std::max(std::exp(-3 * distance * distance) - std::exp(-3), 0.0) / (1 - std::exp(-3));
        worst = std::max({worst, std::abs(state.force[0][state.layout.index(cell)] - push * std::cos(pi / 6)),
                          std::abs(state.force[1][state.layout.index(cell)] - push / 2)});
    });
    EXPECT_LT(worst, 1e-4);
}

TEST(Templates, ASourceIsAsStrongAtAnyResolution) {
    const FlowTemplate source = FlowTemplate::read(test::json(R"("source")"));
    // Twice the cells make the same acceleration twice as many cells, and the same area four times as many.
    EXPECT_NEAR(outflow_under(source, 128, 2, 2) / outflow_under(source, 64, 2, 1), 4, 0.1);
}

}  // namespace
}  // namespace mote
