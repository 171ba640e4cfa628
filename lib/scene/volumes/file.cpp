#include "base/text.h"
#include "io/vdb/vdb.h"
#include "os/frames.h"
#include "volume/attributes.h"
#include "world/volume.h"

namespace mote {
namespace {

class FileVolume final : public Volume {
    void declare_own(Parameters& parameters) override {
        parameters.add("file", file_, About{"A VDB file, or a sequence with `#`."}.needed());
        parameters.add("offset", offset_,
                       {"Added to the frame number to pick the file of a sequence.", "frames",
                        between(-highest_frame, highest_frame)});
        parameters.add("density", density_,
                       About{"Name of the grid to read as density."}.otherwise("`density`, or the one most like it"));
    }

    Path path_at(int frame) const { return FramePattern(file_.path).path(frame + offset_); }
    bool is_sequence() const override { return FramePattern(file_.path).has_number(); }
    std::optional<Files> files() const override { return Files{file_, offset_}; }
    bool exists_at(int frame) const override { return !is_sequence() || std::filesystem::exists(path_at(frame)); }

    VolumeVoxels voxels_at(const VolumeMoment& moment) const override {
        const int frame = moment.frame;
        // The emitting grids are named too, since fire burns where there is no smoke yet.
        const std::string glowing = look.glow ? look.glow->by.text : "temperature";
        VoxelShape shape = file_.location.locate_errors(
            [&] { return read_shape(path_at(frame), {glowing, "emission", density_ ? density_->text : ""}); });
        const std::string name(attribute::density.name);
        if (density_) {
            if (!shape.scalars.contains(density_->text)) {
                density_->location.fail("{} has no grid of numbers \"{}\"; {}", path_at(frame).string(), density_->text,
                                        suggestion(density_->text, keys_of(shape.scalars)));
            }
            shape.scalars[name] = shape.scalars.at(density_->text);
        } else if (!shape.scalars.contains(name)) {
            const auto other =
                std::ranges::find_if(shape.scalars, [&](const auto& grid) { return grid.first != glowing; });
            const bool only_glows = shape.scalars.contains(glowing) || shape.vectors.contains("emission");
            shape.scalars[name] = other != shape.scalars.end()
                                      ? other->second
                                      : std::vector<float>(shape.voxels.size(), only_glows ? 0 : 1);
        }
        return {std::make_shared<VoxelShape>(std::move(shape))};
    }

    FileName file_;
    int offset_ = 0;
    std::optional<Name> density_;
};

}  // namespace

TypeEntry<Volume> file_volume() {
    return type_entry<Volume, FileVolume>(
        "file", "OpenVDB grids: `density`, and `color`, `temperature` and `emission` if it has them.");
}

}  // namespace mote
