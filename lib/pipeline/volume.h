#pragma once

#include "config/kind.h"
#include "config/transform.h"
#include "render/look.h"
#include "volume/voxel_shape.h"

namespace mote {

class Volume : public Kind {
public:
    static constexpr Heading family{"volume", "Smoke, cloud or fire, drawn by marching rays through its voxels."};
    static std::vector<KindOf<Volume>> kinds();

    Transform transform;
    FogLook look;

    void declare(Parameters& parameters) final {
        declare_own(parameters);
        parameters.add("transform", transform, {"Where it is, and how it moves."});
        look.declare(parameters);
    }

    /// Whether its voxels differ from frame to frame.
    virtual bool is_sequence() const { return false; }
    virtual bool exists_at(int /*frame*/) const { return true; }
    virtual VoxelShape voxels_at(int frame) const = 0;

private:
    virtual void declare_own(Parameters& parameters) = 0;
};

}  // namespace mote
