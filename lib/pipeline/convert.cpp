#include "pipeline/convert.h"

#include "bake/bake.h"
#include "volume/vdb.h"
#include "voxelize/voxelize.h"

namespace mote {

void voxelize_to_file(const Path& model, const VoxelizeSettings& settings, const Path& output, Report& report) {
    const VoxelShape shape = voxelize_file(model, settings, report);
    const StageTimer timer(report, "write");
    write_file(output, encode_shape(shape));
}

void bake_to_file(const Path& input, const Recipe& recipe, const Path& output, Report& report) {
    VoxelShape shape = [&] {
        const StageTimer timer(report, "read");
        return read_shape(input);
    }();
    report.add_count("voxels", shape.voxels.size());
    const KeptGrids kept{input, bake(recipe, shape, report)};
    const StageTimer timer(report, "write");
    write_file(output, encode_shape(shape, kept));
}

}  // namespace mote
