// A liquid with a free surface, by FLIP on a staggered grid. Each particle stands for a cube as wide as its diameter.
// The solver keeps nothing between steps but the size of its cells.
#include "config/animated.h"
#include "math/math.h"
#include "matter/liquid/liquid_grid.h"
#include "matter/liquid/transfer.h"

namespace mote {
namespace {

struct LiquidSettings {
    Keyed<float> viscosity;
    Keyed<float> surface_tension;
    float density = 1000;
    Keyed<float> mixing{3};
    float damping = 4;
    std::optional<float> cell_size;
    float cfl = 4;
};

void solve_island(const LiquidSubstep& substep, const LiquidIsland& island, LiquidGrid& grid) {
    grid.cover(substep.bins, island);
    find_cube_walls(substep, island, grid);
    splat_drops(substep, island, grid);
    close_faces(substep, grid);
    find_liquid(grid);
    if (substep.tension > 0) {
        add_tension(substep.tension, grid);
    }
    // Viscosity comes between two projections, or it would spread the weight that pressure bears.
    project(!substep.is_viscous(), grid);
    if (substep.is_viscous()) {
        diffuse_momentum(substep.viscosity, grid);
        project(false, grid);
    }
    find_correction(grid);
    publish_changes(grid);
    move_drops(substep, island, grid);
}

/// Copies an island's velocity and fill to those of the field's blocks that it holds.
void share_island(const LiquidSubstep& substep, const LiquidIsland& island, const LiquidGrid& grid,
                  LiquidField& field) {
    parallel_chunks(island.blocks.size(), 8, [&](Chunk chunk) {
        for (const std::uint32_t block : std::span(island.blocks).subspan(chunk.begin, chunk.size())) {
            const Vec3i first = DropBlock::side * substep.bins.blocks[block].coordinates - grid.corner;
            const Boxi& held = substep.bins.blocks[block].cells;
            const Boxi near{held.low - grid.corner - Vec3i::all(1), held.high - grid.corner + Vec3i::all(1)};
            for (int item = 0; Float4 & value : field.blocks[block]) {
                const Vec3i cell = first + Vec3i{item % 8, item / 8 % 8, item / 64};
                ++item;
                if (const int index = grid.layout.index(cell);
                    cell == max(near.low, min(cell, near.high)) && grid.fill[index] > 0) {
                    Vec3 velocity;
                    for (int axis = 0; axis < 3; ++axis) {
                        const float* const low = &grid.splat[axis].data()[2 * index];
                        const float* const high = low + 2 * grid.layout.stride[axis];
                        velocity[axis] = substep.cell_size / 2 * (low[0] + low[1] + high[0] + high[1]);
                    }
                    value = std::min(grid.fill[index], 1.F) * float4(velocity, 1);
                }
            }
        }
    });
}

class LiquidSolver final : public MatterSolver {
public:
    explicit LiquidSolver(const LiquidSettings& settings)
        : settings_(settings), cell_size_(settings.cell_size.value_or(0)) {}

    void advance(const MatterStep& work) override {
        if (!choose_frame(work.rows)) {
            if (work.field != nullptr) {
                *work.field = {};
            }
            return;
        }
        const bool has_colors = gather(work);
        const double time = work.step.start();
        const float tension =
            settings_.surface_tension.at(time) / (settings_.density * cell_size_ * cell_size_ * cell_size_);
        const int substeps = substeps_for(work.step.duration(), tension);
        const float duration = work.step.duration() / static_cast<float>(substeps);
        const float viscosity = settings_.viscosity.at(time) / settings_.density * duration / (cell_size_ * cell_size_);
        for (int number = 0; number < substeps; ++number) {
            if (number > 0) {
                bins_.add_all(drops_);
            }
            bins_.build();
            take_substep({drops_, bins_, work.walls, origin_, cell_size_, duration,
                          static_cast<double>(number) / substeps, 1.0 / substeps, viscosity, tension * duration,
                          1 - exponential(-settings_.damping * duration - viscosity / 2),
                          has_colors ? 1 - exponential(-settings_.mixing.at(time) * duration) : 0},
                         number + 1 == substeps ? work.field : nullptr);
        }
        scatter(work);
    }

    void serialize(Archive& archive) override {
        archive(cell_size_);
        Archive::require(cell_size_ >= 0);
    }

private:
    /// Sets the cell size when particles are first seen, and an origin that keeps the drops' coordinates small and
    /// positive. Returns whether there are any particles.
    bool choose_frame(const MatterRows& rows) {
        constexpr std::size_t stride = 61;
        std::vector<Float4> samples(chunk_count(rows.size(), stride));
        rows.for_each_chunk([&](ParticleBuffer& buffer, Chunk chunk, std::size_t number) {
            for (std::size_t slot = (stride - number % stride) % stride; slot < chunk.size(); slot += stride) {
                samples[(number + slot) / stride] =
                    float4(buffer.previous[chunk.begin + slot], buffer.radius[chunk.begin + slot]);
            }
        });
        std::erase_if(samples, [](Float4 sample) { return !is_finite(xyz(sample)) || !(sample[3] > 0); });
        if (samples.empty()) {
            return false;
        }
        const auto ranked = [&](int part, std::size_t rank) {
            std::ranges::nth_element(samples, samples.begin() + static_cast<std::ptrdiff_t>(rank), {},
                                     [&](Float4 sample) { return sample[part]; });
            return samples[rank][part];
        };
        cell_size_ = cell_size_ > 0 ? cell_size_ : 4 * ranked(3, samples.size() * 3 / 4);
        // The cells stay put in the world. They are shifted a little, so that no wall at a round number runs through
        // their centres.
        constexpr Vec3d shift{0.00131, 0.00173, 0.00109};
        for (int axis = 0; axis < 3; ++axis) {
            const double low = std::max(ranked(axis, 0) / double{cell_size_} - 512,
                                        ranked(axis, samples.size() / 2) / double{cell_size_} - DropBins::extent / 2.0);
            origin_[axis] = (16 * std::floor(low / 16) + shift[axis]) * cell_size_;
        }
        return true;
    }

    /// Makes the drops, and adds them to the bins. Returns whether they differ in colour.
    bool gather(const MatterStep& work) {
        constexpr float churn_memory = 0.15F;
        const float duration = work.step.duration();
        drops_.resize(work.rows.size());
        bins_.start(drops_.size(), work.rows.chunks());
        std::vector<std::optional<Vec3>> colors(work.rows.chunks());
        work.rows.for_each_chunk([&](ParticleBuffer& buffer, Chunk chunk, std::size_t first) {
            if (make_drops({work.rows, buffer, chunk, &drops_[first], origin_, cell_size_}, duration,
                           exponential(-duration / churn_memory))) {
                colors[chunk.index] = buffer.color[chunk.begin];
            }
            bins_.add(chunk.index, first, {&drops_[first], chunk.size()});
        });
        return std::ranges::any_of(colors, [&](const auto& color) { return !color || color != colors.front(); });
    }

    /// Enough that few particles pass more than `cfl` cells in one, and that the shortest capillary wave is stable.
    int substeps_for(float duration, float tension) const {
        constexpr float most_substeps = 64;
        const float fast = nearly_largest(drops_.size(), [&](std::size_t index) {
            const Drop& drop = drops_[index];
            return drop.state == MatterMotion::State::absent ? -1
                                                             : length(drop.velocity + duration * drop.acceleration);
        });
        const float for_tension = duration * std::sqrt(2 * pi * tension);
        if (for_tension > most_substeps) {
            throw InputError(
                R"(its "surface_tension" needs {:.0f} substeps in each step, and the most is {}; lower it, or raise the step rate)",
                std::ceil(for_tension), most_substeps);
        }
        return static_cast<int>(
            std::clamp(std::ceil(std::max(fast * duration / settings_.cfl, for_tension)), 1.F, most_substeps));
    }

    void take_substep(const LiquidSubstep& substep, LiquidField* field) {
        if (field != nullptr) {
            *field = {.origin = origin_, .cell_size = cell_size_};
            field->blocks.resize(bins_.blocks.size());
            for (std::uint32_t block = 0; block < bins_.blocks.size(); ++block) {
                field->places[LiquidField::key_of(bins_.blocks[block].coordinates)] = block;
            }
        }
        const auto solve = [&](const LiquidIsland& island, LiquidGrid& grid) {
            solve_island(substep, island, grid);
            if (field != nullptr) {
                share_island(substep, island, grid, *field);
            }
        };
        // Large islands each take all the threads, and small ones take one each.
        std::vector<const LiquidIsland*> small;
        for (const LiquidIsland& island : bins_.islands) {
            const Vec3d size = island.cells.size().as<double>() + Vec3d::all(6);
            if (size.x * size.y * size.z > 40'000) {
                solve(island, grid_);
            } else {
                small.push_back(&island);
            }
        }
        parallel_for(small.size(), [&](std::size_t index) {
            thread_local LiquidGrid grid;
            run_isolated([&] { solve(*small[index], grid); });
        });
        parallel_chunks(bins_.spray.size(), 64, [&](Chunk chunk) {
            for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
                move_spray(substep, bins_.drops_in(bins_.blocks[bins_.spray[index]]));
            }
        });
        move_spray(substep, bins_.far_drops());
    }

    void scatter(const MatterStep& work) {
        std::vector<std::vector<LiquidField::Site>> sites(work.rows.chunks());
        work.rows.for_each_chunk([&](ParticleBuffer& buffer, Chunk chunk, std::size_t first) {
            return_drops({work.rows, buffer, chunk, &drops_[first], origin_, cell_size_});
            const Column<float>& churn = *buffer.find<Column<float>>(attribute_name::churn);
            for (std::size_t row = chunk.begin; work.field != nullptr && row < chunk.end; ++row) {
                const Drop& drop = drops_[first + row - chunk.begin];
                if (drop.state == MatterMotion::State::free && churn[row] > LiquidField::calm &&
                    work.field->at(buffer.position[row])[3] < 0.9F) {
                    sites[chunk.index].push_back({buffer.id[row], buffer.position[row], cell_size_ * drop.velocity,
                                                  drop.color, churn[row],
                                                  drop.volume * cell_size_ * cell_size_ * cell_size_});
                }
            }
        });
        if (work.field != nullptr) {
            work.field->sites = concatenated(sites);
        }
    }

    const LiquidSettings& settings_;
    float cell_size_;  ///< 0 until it is known.

    // Working space.
    Vec3d origin_;
    std::vector<Drop, AlignedAllocator<Drop>> drops_;
    DropBins bins_;
    LiquidGrid grid_;
};

class Liquid final : public MatterModel {
    void declare(Parameters& parameters) override {
        parameters.add("viscosity", settings_.viscosity,
                       {"Dynamic viscosity. Water has 0.001, paint about 1, and honey 10.", "Pa s", between(0, 1e5)});
        parameters.add("surface_tension", settings_.surface_tension,
                       {"Pulls the liquid into drops and threads. Water has 0.073, which shows only where cells are a "
                        "few millimetres wide.",
                        "N/m", between(0, 1e4)});
        parameters.add("density", settings_.density,
                       {"Mass for each volume. A denser liquid feels its viscosity and surface tension less.", "kg/m³",
                        between(1e-3, 1e6)});
        parameters.add("mixing", settings_.mixing,
                       {"Rate at which each particle's colour blends with those around it.", "1/s", between(0, 1e6)});
        parameters.add("damping", settings_.damping,
                       {"Rate at which each particle's velocity blends with those around it. Lower is splashier, and "
                        "higher is calmer.",
                        "1/s", between(0, 1e6)});
        parameters.add(
            "cell_size", settings_.cell_size,
            About{"Width of the grid's cells, which is about that of the finest detail of the flow.", "m", above(1e-6)}
                .otherwise("4 times the radius of the first particles"));
        parameters.add("cfl", settings_.cfl,
                       {"The most cells that the liquid may cross in one substep. Lower is more accurate in violent "
                        "flows, and slower.",
                        "", between(0.1, 100)});
    }

    bool is_liquid() const override { return true; }
    void add_columns(ParticleBuffer& buffer) const override { buffer.add<Column<float>>(attribute_name::churn); }
    std::unique_ptr<MatterSolver> make_solver() const override { return std::make_unique<LiquidSolver>(settings_); }

    LiquidSettings settings_;
};

}  // namespace

TypeEntry<MatterModel> liquid_matter() {
    return type_entry<MatterModel, Liquid>(
        "liquid", "A liquid that keeps its volume. Each particle stands for a cube as wide as its diameter.");
}

}  // namespace mote
