// Reads a model for use as a solid. A scan or a splat, which has only points, gets a surface around them.
#pragma once

#include "io/models/model_reader.h"

namespace mote {

struct SolidModelSettings {
    ModelSettings model;
    std::optional<double> logo_depth;
    std::optional<int> point_resolution;

    void declare(Parameters& parameters);
};

/// Throws an InputError unless the result has triangles.
std::shared_ptr<const Model> read_solid_model(const Path& path, const SolidModelSettings& settings, Report& report);

}  // namespace mote
