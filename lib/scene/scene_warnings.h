// Warnings of what would otherwise come to nothing in silence. None changes a result or an exit code.
#pragma once

#include <set>
#include <span>

#include "scene/scene.h"

namespace mote {

/// Emitters whose keys alone show that they give no particle, in the timeline or in `frames`.
void warn_of_idle_emitters(const Scene& scene, std::span<const int> frames, Report& report);

/// Files that a sequence lacks for these frames, and gaps that cut a flipbook short. Returns the frames that lack a
/// file.
std::set<int> warn_of_gaps(const Scene& scene, std::span<const int> frames, Report& report);

/// What a simulation shows once it has reached `frame`: sources that stand outside their fluid; and at the timeline's
/// end, sources and emitters that have done nothing.
void warn_of_idle_parts(const Scene& scene, const Simulation& simulation, int frame, Report& report);

/// `blank` are those of so many `tried` frames that show nothing. The timeline's first alone is no cause for a
/// warning, since most effects start from nothing.
void warn_of_blank_frames(const Scene& scene, std::span<const int> blank, std::size_t tried, std::string_view finding,
                          Report& report);

}  // namespace mote
