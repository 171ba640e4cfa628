// A 3D volume extruded from a few 2D simulations through one axis (Rasmussen and others 2003).
#include "fluid/fluid_volume.h"

namespace mote {
namespace {

class ExtrudedFluid final : public FluidVolume {
public:
    ExtrudedFluid() { settings.axes = 2; }

private:
    void declare_own(Parameters& parameters) override {
        FluidVolume::declare_own(parameters);
        slices_.declare(parameters);
        parameters.add(
            "export", exports_,
            About{"Whether `mote simulate` builds and writes the volume's 3D grids as well as its 2D slices."}.affects(
                Stage::render));
    }

    void check(const Json& json) override {
        constexpr int max_to_export = 1024;
        settings.size.z = settings.size.x;
        FluidVolume::check(json);
        if (exports_ && settings.resolution > max_to_export) {
            json.at("resolution")
                .location.fail(R"(above {} its 3D grids are too large; set "export" to false)", max_to_export);
        }
    }

    std::unique_ptr<Flow> start(const Step& step, RandomKey key) const override {
        return start_slices(settings, slices_, transform, step, key);
    }

    std::shared_ptr<const Extrusion> extrusion_at(const VolumeMoment& moment) const {
        return std::make_shared<Extrusion>(moment.state(), slices_.disturbance, moment.key, moment.time);
    }

    VolumeVoxels voxels_at(const VolumeMoment& moment) const override {
        constexpr int max_lit_across = 96;
        const std::shared_ptr<const Extrusion> extrusion = extrusion_at(moment);
        const VoxelShape coarse =
            extrusion->voxels(std::max((settings.resolution + max_lit_across - 1) / max_lit_across, 2));
        // Dilated, since thin wisps slip between the coarse voxels.
        const VoxelSet wider = coarse.voxels.dilated(2);
        return {std::make_shared<VoxelShape>(coarse.rearranged(wider, matching_voxels(wider, coarse.voxels))),
                extrusion};
    }

    Vec3i slices_size() const override { return settings.domain() * Vec3i{1, 1, slices_.count}; }

    std::vector<std::string> file_suffixes() const override {
        return exports_ ? std::vector<std::string>{".slices", ""} : std::vector<std::string>{".slices"};
    }

    std::shared_ptr<const VoxelShape> file_at(const VolumeMoment& moment, const std::string& suffix) const override {
        return std::make_shared<VoxelShape>(suffix.empty() ? extrusion_at(moment)->voxels(1) : moment.state());
    }

    SliceSettings slices_;
    bool exports_ = true;
};

}  // namespace

TypeEntry<Volume> extruded_volume() {
    return type_entry<Volume, ExtrudedFluid>("extruded",
                                             "A fluid solved in a few vertical 2D slices, which are swept about its "
                                             "axis into 3D. The domain is as deep as it is wide.");
}

}  // namespace mote
