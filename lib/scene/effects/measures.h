// Variables that measure a model, so that one scene suits any.
#pragma once

#include <functional>
#include <map>

#include "config/codecs.h"
#include "mesh/mesh.h"

namespace mote {

/// The mesh objects of a scene that is yet to be read. Each is loaded for its first measure.
class MeasuredModels {
public:
    /// `fill` fills in the `${…}` of a key of the scene, which must outlive this.
    MeasuredModels(const Json& scene, std::function<void(Json&)> fill) : scene_(scene), fill_(std::move(fill)) {}

    /// The value of a variable such as `{"measure": "area", "of": "hero"}`.
    Json measure(const Json& variable);

private:
    const Mesh& pose_of(const Name& object);

    const Json& scene_;
    std::function<void(Json&)> fill_;
    std::map<std::string, Mesh> poses_;
};

}  // namespace mote
