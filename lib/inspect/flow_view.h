// Draws the section through the middle of a fluid, and captures flow templates from it.
#pragma once

#include "fluid/solver/flow_template.h"
#include "os/frames.h"
#include "scene/scene.h"

namespace mote {

/// The quantity called `name`. Returns nothing if there is no such quantity, or the scene has no fluid.
std::optional<Quantity> flow_quantity(const Scene& scene, const std::string& name);

/// Draws each frame of the fluid `volume`, or else of the first. Returns what the colours mean.
std::string render_flow_view(const Scene& scene, std::span<const int> frames, Quantity quantity,
                             const std::optional<Name>& volume, const FramePattern& images, Report& report);

struct CaptureSettings {
    std::optional<Name> volume;
    Vec3 center;
    std::optional<float> width;
    bool relative = false;

    void declare(Parameters& parameters);
};

/// Writes a square of a fluid's section, or a cube of a 3D fluid, as a template. The name of `output` selects which,
/// and the quantity.
void capture_template(const Scene& scene, int frame, const CaptureSettings& settings, const Path& output,
                      Report& report);

/// Throws an InputError unless `output` is named like `swirl.velocity.png` or `hole.pressure.vdb`, as
/// `capture_template` needs.
void require_template_name(const Path& output);

}  // namespace mote
