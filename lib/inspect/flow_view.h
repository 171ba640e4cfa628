// The plane through the middle of a fluid: to look at, or to cut templates from.
#pragma once

#include "fluid/solver/flow_template.h"
#include "os/frames.h"
#include "scene/scene.h"

namespace mote {

/// The quantity of that name, if the scene has a fluid to show it of.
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

/// Writes a square of a fluid as a template. The output's name says of what.
void capture_template(const Scene& scene, int frame, const CaptureSettings& settings, const Path& output,
                      Report& report);

/// Throws an InputError unless it is named like `swirl.velocity.png`, as `capture_template` needs.
void require_template_name(const Path& output);

}  // namespace mote
