#include "common/batch_flags.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-voxelize", "Turns models into coloured OpenVDB grids.");
    BatchFlags flags(tool, "The models to voxelize, or folders of them.");
    VoxelizeConversion conversion;
    tool.settings(conversion);
    return tool.run(argc, argv, [&](Report& report) { return flags.run(conversion, report); });
}
