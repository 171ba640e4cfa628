#include "core/math.h"
#include "sim/inlet.h"
#include "sim/surroundings.h"

namespace mote {
namespace {

class SystemInlet final : public Inlet {
    void declare_own(Parameters& parameters) override {
        parameters.add("system", system_, About{"Which of the scene's `systems`."}.needed());
        parameters.add("radius", radius_, About{"Of each.", "m", at_least(0)}.otherwise("one cell is filled"));
        parameters.add("own_color", own_color_, {"Dyes the smoke with their colours."});
    }

    void list_references(References& references) const override {
        references.push_back({Reference::To::carrier_system, system_});
    }
    bool brings_color() const override { return own_color_; }

    std::vector<InletCell> find_cells(const CellSpace& space, double /*time*/,
                                      const Surroundings& surroundings) const override {
        constexpr double most_stops = 64;
        const Affine cell_from_world = space.world_from_cell().inverse();
        std::vector<InletCell> cells;
        for (const Trace& path : surroundings.earlier_activity(system_.text).paths) {
            const InletCell values{{}, saturate(path.alpha), path.velocity, own_color_ ? path.color : Vec3::all(1)};
            // A particle's whole way is covered, so that a fast one leaves no gaps.
            const double way = length(cell_from_world.vector(path.to - path.from));
            const int stops = 1 + static_cast<int>(way < most_stops ? way : most_stops);
            for (int stop = 0; stop < stops; ++stop) {
                add_ball(space, cell_from_world,
                         mix(path.to, path.from, static_cast<float>(stop) / static_cast<float>(stops)), radius_, values,
                         cells);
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

KindOf<Inlet> system_inlet() {
    return kind<Inlet, SystemInlet>("system", "The paths of a system's particles in the step before, by their alpha.");
}

}  // namespace mote
