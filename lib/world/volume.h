// The interface of scene volumes: read from files, simulated as flows, or made from particles.
#pragma once

#include "config/registered_type.h"
#include "config/sequence.h"
#include "os/report.h"
#include "particles/particles.h"
#include "volume/extrusion.h"
#include "volume/volume_look.h"
#include "world/flow.h"

namespace mote {

/// What a volume may need to know of one frame.
struct VolumeMoment {
    int frame = 0;
    double time = 0;
    RandomKey key;
    /// The snapshot of its own flow.
    std::function<VoxelShape()> state;
    std::function<const Particles&(const std::string& system)> particles;
    Report& report;
    /// Whether motion blur or a pass will read the velocity.
    bool needs_velocity = true;
};

struct VolumeVoxels {
    std::shared_ptr<const VoxelShape> voxels;
    /// If there is one, it is what is drawn, and the voxels are a coarse copy for its light and shadow.
    std::shared_ptr<const Extrusion> extrusion;
    /// If set, it takes the place of the look's default `glow`.
    std::optional<ColorMap> glow;
};

class Volume : public RegisteredType {
public:
    static constexpr Heading family{"volume", "Smoke, cloud or fire, rendered by ray marching."};
    static std::vector<TypeEntry<Volume>> types();

    Transform transform;
    VolumeLook look;

    void declare(Parameters& parameters) final {
        declare_own(parameters);
        parameters.add("transform", transform, {"Position, rotation and scale of the volume, which may be animated."});
        parameters.add_group(look, Stage::render);
    }

    /// Null unless it is simulated.
    virtual const FlowRules* flow() const { return nullptr; }
    /// Null unless it is made of a system's particles.
    virtual const Name* system() const { return nullptr; }
    bool is_made() const { return flow() != nullptr || system() != nullptr; }

    /// Whether it may glow in some frame, though its look and its present voxels do not say so.
    virtual bool may_glow() const { return false; }
    /// Whether its voxels differ from frame to frame.
    virtual bool is_sequence() const { return is_made(); }
    /// The file or sequence that it is read from, or null.
    virtual const Sequence* files() const { return nullptr; }
    /// Whether other files of its sequence than a frame's own count for that frame. See `Sequence::sample_files`.
    virtual bool depends_on_samples() const { return false; }
    virtual bool exists_at(int /*frame*/) const { return true; }
    virtual VolumeVoxels voxels_at(const VolumeMoment& moment) const {
        return {std::make_shared<VoxelShape>(moment.state())};
    }

    /// For an extrusion: the cells of a slice, and the number of slices.
    virtual Vec3i slices_size() const { return {}; }

    /// For a volume that `is_made`: the suffix after its name in each file that `mote simulate` writes. The first file
    /// holds its flow's snapshot.
    virtual std::vector<std::string> file_suffixes() const { return {""}; }
    virtual std::shared_ptr<const VoxelShape> file_at(const VolumeMoment& moment, const std::string& /*suffix*/) const {
        return voxels_at(moment).voxels;
    }

private:
    virtual void declare_own(Parameters& parameters) = 0;
};

}  // namespace mote
