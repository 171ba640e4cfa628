// Warnings about settings that would silently have no effect. None changes a result or an exit code.
#pragma once

#include <set>
#include <span>

#include "scene/scene.h"

namespace mote {

/// Warns of emitters whose settings alone show that they emit nothing, in the timeline or in `frames`.
void warn_of_idle_emitters(const Scene& scene, std::span<const int> frames, Report& report);

/// Warns of keys that only the other kind of shading reads.
void warn_of_unused_shading(const Scene& scene, Report& report);

/// Warns of files that a sequence lacks for these frames, and of gaps that cut a flipbook short. Returns the frames
/// that lack a file.
std::set<int> warn_of_gaps(const Scene& scene, std::span<const int> frames, Report& report);

/// For a simulation that has reached `frame`: warns of sources outside their fluid and, at the timeline's end, of
/// sources and emitters that have done nothing.
void warn_of_idle_parts(const Scene& scene, const Simulation& simulation, int frame, Report& report);

/// Warns of the `blank` frames, which showed nothing, out of `tried` frames. The timeline's first frame alone gives no
/// warning, since most effects start from nothing.
void warn_of_blank_frames(const Scene& scene, std::span<const int> blank, std::size_t tried, std::string_view finding,
                          Report& report);

}  // namespace mote
