// Emitters with a `spacing`, which put particles on a lattice: once throughout a body, or layer on layer in a jet.
#pragma once

#include "sim/free_particles.h"

namespace mote {

/// Declares an emitter's `spacing`.
void declare_spacing(Parameters& parameters, std::optional<float>& spacing, std::string_view doc);

/// Gives the particles of an emitter with a spacing their own defaults: they live for ever, and unless they are a jet,
/// start at rest.
void use_filling_defaults(const Json& emitter, bool is_jet, InitialAttributes& initial);

/// The spacing at which to fill so many cubic metres. It is wider than `wanted` in a draft or a trial run.
float spacing_for(float wanted, double volume, const EmitterContext& context);

/// The context for particles that were thinned by their spacing, and need no more of it.
EmitterContext unthinned(EmitterContext context);

/// Calls `visit` for the points of a lattice that is centred in a box. An axis on which the box is flat gets one.
void for_each_site(const Box& box, Vec3 spacing, FunctionRef<void(Vec3)> visit);

/// How far the system's matter wants a particle moved off its site, as a fraction of the spacing.
Vec3 disorder_of(const EmitterContext& context, std::uint64_t birth);

/// The rows from `first` on that lie inside a solid collider. One that has most of them is their vessel, and does not
/// count.
std::vector<std::uint32_t> rows_in_solids(std::span<const Collider* const> solids, const ParticleBuffer& buffer,
                                          std::size_t first);

}  // namespace mote
