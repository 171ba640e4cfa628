// A fluid source that splats spheres along each particle's path, about one cell apart.
#include "fluid/source.h"
#include "math/math.h"
#include "world/simulation_context.h"

namespace mote {
namespace {

class SystemSource final : public FluidSource {
    void declare_own(Parameters& parameters) override {
        parameters.add("system", system_,
                       About{"Name of the particle system that emits, from the scene's `systems`."}.needed());
        parameters.add("radius", radius_,
                       About{"Radius within which each particle emits into the fluid.", "m", at_least(0)}.otherwise(
                           "one cell is filled"));
        parameters.add("own_color", own_color_, {"Tints the smoke with the colours of the particles."});
    }

    void list_references(References& references) const override {
        references.push_back({Reference::To::carrier_system, system_});
    }
    bool brings_color() const override { return own_color_; }

    std::optional<RigidMotion> motion(const CellSpace& /*space*/, double /*time*/,
                                      const SimulationContext& /*sim_context*/) const override {
        return std::nullopt;
    }

    /// Clips a path to the domain. Returns the interval as fractions of the path, measured back from its end; the
    /// interval is empty if the first exceeds the second.
    std::pair<double, double> part_within(const CellSpace& space, const Affine& cell_from_world,
                                          const Trace& path) const {
        const Vec3d end = cell_from_world.point(path.to.as<double>());
        const Vec3d back = cell_from_world.point(path.from.as<double>()) - end;
        const double margin = 1 + radius_ * cell_from_world.mean_scale();
        std::pair<double, double> part{0, 1};
        for (int axis = 0; axis < space.axes; ++axis) {
            const double low = (-margin - end[axis]) / back[axis];
            const double high = (space.domain[axis] + margin - end[axis]) / back[axis];
            part = {std::max(part.first, std::min(low, high)), std::min(part.second, std::max(low, high))};
        }
        return part;
    }

    std::vector<SourceCell> find_cells(const CellSpace& space, double /*time*/,
                                       const SimulationContext& sim_context) const override {
        constexpr double longest_unclipped = 64;
        constexpr double max_stops = 8192;
        const Affine cell_from_world = space.world_from_cell().inverse();
        std::vector<SourceCell> cells;
        for (const Trace& path : sim_context.earlier_events(system_.text).paths) {
            const SourceCell values{{}, saturate(path.alpha), path.velocity, own_color_ ? path.color : Vec3::all(1)};
            // A particle's whole path is covered, so that a fast one leaves no gaps.
            Vec3 to = path.to;
            Vec3 from = path.from;
            if (!(length(cell_from_world.vector(to - from)) < longest_unclipped)) {
                const auto [first, last] = part_within(space, cell_from_world, path);
                if (!(first <= last)) {
                    continue;
                }
                to = mix(path.to.as<double>(), path.from.as<double>(), first).as<float>();
                from = mix(path.to.as<double>(), path.from.as<double>(), last).as<float>();
            }
            const double travel = length(cell_from_world.vector(to - from));
            const int stops = 1 + static_cast<int>(travel < max_stops ? travel : max_stops);
            for (int stop = 0; stop < stops; ++stop) {
                add_ball(space, cell_from_world, mix(to, from, static_cast<float>(stop) / static_cast<float>(stops)),
                         radius_, values, cells);
            }
        }
        merge(cells);
        return cells;
    }

    Name system_;
    float radius_ = 0;
    bool own_color_ = false;
};

}  // namespace

TypeEntry<FluidSource> system_source() {
    return type_entry<FluidSource, SystemSource>(
        "system",
        "A source along the paths that a system's particles have taken since the fluid's last step. Each particle "
        "emits in proportion to its alpha.");
}

}  // namespace mote
