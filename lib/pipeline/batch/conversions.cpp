#include "pipeline/batch/conversions.h"

#include "bake/bake.h"
#include "core/frames.h"
#include "core/progress.h"
#include "volume/vdb.h"

namespace mote {

void VoxelizeConversion::declare(Parameters& parameters) {
    settings_.declare(parameters);
    parameters.add("frames", frames_,
                   {"Makes a sequence on one lattice, such as 1-48. Frame 1 is the clip at --time."});
    parameters.add("fps", fps_, {"Frames a second of that sequence.", "", between(1e-3, 1e6)});
    parameters.add("z_up", z_up_, {"Writes files with Z up, as Blender expects."});
}

void VoxelizeConversion::check(const Json& json) {
    settings_.check(json);
    fingerprint_ = "voxelize " + to_text(json);
}

bool VoxelizeConversion::accepts(const Path& file) const {
    // Assimp claims these too, but in an asset folder they are rarely models.
    constexpr std::array<std::string_view, 5> unlikely{".xml", ".raw", ".bvh", ".csm", ".acc"};
    return is_model_file(file) && std::ranges::find(unlikely, extension_of(file)) == unlikely.end();
}

Converted VoxelizeConversion::convert(const Path& input, const Path& output, Report& report) const {
    const Voxelizer voxelizer(input, settings_, frames_ ? std::optional(fps_) : std::nullopt, report);
    Converted result{.files_used = voxelizer.files_used()};
    const auto write = [&](double time, const Path& path) {
        VoxelShape shape = voxelizer.at(time);
        shape.is_stored_z_up = z_up_;
        const StageTimer timer(report, "write");
        write_file(path, encode_shape(shape));
        result.outputs.push_back(path);
    };
    if (!frames_) {
        write(0, output);
        return result;
    }
    // A "#" that comes from the input's own name is no place for the number.
    const bool has_own_place = FramePattern(output).has_number() && !FramePattern(input).has_number();
    const FramePattern pattern(has_own_place ? output
                                             : Path(output).replace_extension(".####" + output.extension().string()));
    Progress progress(report, "voxelize", frames_->numbers.size());
    for (const int frame : frames_->numbers) {
        write((frame - 1) / fps_, pattern.path(frame));
        report.add_count("frames", 1);
        progress.advance();
    }
    return result;
}

Converted BakeConversion::convert(const Path& input, const Path& output, Report& report) const {
    VoxelShape shape = [&] {
        const StageTimer timer(report, "read");
        return read_shape(input);
    }();
    const KeptGrids kept{input, naming_file(input, [&] { return bake(recipe_, shape, report, time_).changed; })};
    report.add_count("voxels", shape.voxels.size());
    const StageTimer timer(report, "write");
    write_file(output, encode_shape(shape, kept));
    return {{output}};
}

}  // namespace mote
