// Shows what a shape's grids hold, so that a recipe can be seen before it is simulated.
#pragma once

#include "os/frames.h"
#include "render/renderer.h"
#include "scene/scene.h"

namespace mote {

struct GridView {
    Particles particles;
    /// The values at the two ends of the false colours, if they are used.
    std::optional<std::pair<float, float>> scale;
    std::string legend;
};

/// One particle for each voxel. Colour grids show their own colour, `normal` its axes as red, green and blue, and
/// others false colours; "forces" and other vectors also get strokes. `cut` takes away the half on that axis's side.
GridView view_grid(const PlacedShape& placed, double time, const Name& grid, std::optional<Axis> cut);

struct GridViewSettings {
    std::optional<Name> show;
    std::optional<Axis> cut;
    std::optional<Name> volume;

    void declare(Parameters& parameters);
    bool is_wanted() const { return show || cut; }
};

/// Draws every shape of the scene at one frame, as `view_grid` shows it. Returns what the colours mean.
std::string render_grid_view(const Scene& scene, int frame, const GridViewSettings& settings,
                             const RenderOptions& options, const Path& output, Report& report);

}  // namespace mote
