// The sparse solver on its own, in cells and seconds, against closed forms and the dense solver.
#include <gtest/gtest.h>

#include <numbers>
#include <numeric>

#include "archive/archive.h"
#include "fluid/solver/dense_fluid.h"
#include "fluid/sparse/sparse_fluid.h"
#include "support/support.h"

namespace mote {
namespace {

constexpr Borders closed_box{{{false}, {false}, {false}, {false}, {false}, {false}}};

void visit_cells(const Boxi& cells, FunctionRef<void(Vec3i)> visit) {
    for (Vec3i cell = cells.low; cell.z <= cells.high.z; ++cell.z) {
        for (cell.y = cells.low.y; cell.y <= cells.high.y; ++cell.y) {
            for (cell.x = cells.low.x; cell.x <= cells.high.x; ++cell.x) {
                visit(cell);
            }
        }
    }
}

Boxi all_of(Vec3i size) {
    return {{}, size - Vec3i::all(1)};
}

void set_velocity(Fluid& fluid, const Boxi& cells, FunctionRef<Vec3(Vec3)> velocity_at) {
    visit_cells(cells, [&](Vec3i cell) {
        for (int axis = 0; axis < 3; ++axis) {
            Vec3 face = cell.as<float>() + Vec3::all(0.5F);
            face[axis] -= 0.5F;
            fluid.state().velocity[axis][fluid.index_of(cell)] = velocity_at(face)[axis];
        }
    });
}

double energy_of(const Fluid& fluid, const Boxi& cells) {
    double sum = 0;
    visit_cells(cells, [&](Vec3i cell) { sum += dot(fluid.velocity_at(cell), fluid.velocity_at(cell)); });
    return sum;
}

TEST(Sparse, ProjectionAgreesWithTheDenseSolverAmongSolids) {
    constexpr Vec3i size{37, 21, 27};
    const FluidRules rules{.borders = closed_box, .tolerance = 1e-5F};
    DenseFluid dense(size, 3, rules, true);
    SparseFluid sparse(size, rules, true);
    std::vector<SolidCell> wall;
    visit_cells({{16, 0, 0}, {16, 15, 26}}, [&](Vec3i cell) { wall.push_back({cell}); });
    for (Fluid* fluid : std::array<Fluid*, 2>{&dense, &sparse}) {
        set_velocity(*fluid, all_of(size),
                     [](Vec3 face) { return Vec3{std::sin(face.y), std::cos(0.3F * face.z + face.y), 0.1F * face.x}; });
        fluid->set_solids(wall);
        fluid->project(1);
        EXPECT_LT(fluid->iterations(), 25);
    }
    float worst = 0;
    visit_cells(all_of(size), [&](Vec3i cell) {
        worst = std::max(worst, length(dense.velocity_at(cell) - sparse.velocity_at(cell)));
    });
    EXPECT_GT(energy_of(sparse, all_of(size)), 1000);
    EXPECT_LT(worst, 2e-3);
}

TEST(Sparse, ExpansionFlowsOutAsTheInverseSquareOfDistance) {
    constexpr Vec3i middle = Vec3i::all(5000);
    SparseFluid fluid(Vec3i::all(10'000), {.tolerance = 1e-5F}, false);
    fluid.make_room(std::array{Boxi{middle, middle}}, 32);
    fluid.state().expansion[fluid.index_of(middle)] = 1;
    fluid.project(1);
    EXPECT_LT(fluid.iterations(), 12);
    for (const Vec3i offset : {Vec3i{8, 0, 0}, {0, -8, 0}, {-5, 5, 5}}) {
        const Vec3 way = offset.as<float>();
        EXPECT_NEAR(4 * std::numbers::pi * dot(fluid.velocity_at(middle + offset), way) * length(way), 1, 0.06);
    }
}

TEST(Sparse, ReflectionKeepsTheEnergyThatProjectionLoses) {
    constexpr Vec3i size{32, 32, 8};
    const auto kept = [&](Advection advection) {
        SparseFluid fluid(size, {.borders = closed_box, .advection = advection}, true);
        // A Taylor-Green vortex is steady.
        set_velocity(fluid, all_of(size), [](Vec3 face) {
            const Vec3 angle = std::numbers::pi_v<float> / 32 * face;
            return Vec3{std::sin(angle.x) * std::cos(angle.y), -std::cos(angle.x) * std::sin(angle.y), 0};
        });
        const double before = energy_of(fluid, all_of(size));
        for (int step = 0; step < 40; ++step) {
            fluid.advect(2);
            fluid.project(2);
        }
        return energy_of(fluid, all_of(size)) / before;
    };
    EXPECT_NEAR(kept(Advection::reflection), 1, 0.02);
    EXPECT_LT(kept(Advection::maccormack), 0.8);
}

TEST(Sparse, TilesFollowAPuffAndLeaveNothingBehind) {
    constexpr Vec3i start = Vec3i::all(1000);
    SparseFluid fluid(Vec3i::all(4096), {.advection = Advection::reflection}, false);
    const Boxi puff{start, start + Vec3i::all(7)};
    fluid.make_room(std::array{puff}, 8);
    visit_cells(puff, [&](Vec3i cell) { fluid.state().density[fluid.index_of(cell)] = 1; });
    std::size_t most = 0;
    for (int step = 0; step < 60; ++step) {
        fluid.make_room({}, 8);
        for (const Window& window : fluid.state().windows) {
            set_velocity(fluid, window.cells(), [](Vec3) { return Vec3{2, 2, -2}; });
        }
        fluid.advect(1);
        most = std::max(most, fluid.state().windows.size());
    }
    const VoxelShape shape = fluid.snapshot(1, {}, 0, false);
    const std::vector<float>& density = *shape.find<float>("density");
    EXPECT_LT(length((shape.voxels.bounds().low - start).as<float>() - Vec3(120, 120, -120)), 2);
    EXPECT_NEAR(std::accumulate(density.begin(), density.end(), 0.0), 512, 50);
    // The box around its path would take 2,000.
    EXPECT_LT(most, 80U);
    EXPECT_EQ(fluid.index_of(start), Fluid::absent);
}

TEST(Sparse, ARestoredFluidRefusesTilesOutsideItsDomain) {
    SparseFluid wide(Vec3i::all(64), {}, false);
    wide.make_room(std::array{Boxi{Vec3i::all(50), Vec3i::all(50)}}, 2);
    std::string bytes;
    Archive::save([&](Archive& archive) { wide.serialize(archive); }, [&](std::string_view piece) { bytes += piece; });
    SparseFluid narrow(Vec3i::all(32), {}, false);
    Archive archive(bytes);
    EXPECT_THROW(narrow.serialize(archive), InputError);
}

}  // namespace
}  // namespace mote
