#include "voxelize/voxelize.h"

#include "common/tool.h"
#include "pipeline/convert.h"

int main(int argc, char** argv) {
    using namespace mote;
    Tool tool("mote-voxelize", "Turns a model into coloured OpenVDB grids.");
    Path input;
    Path output;
    VoxelizeSettings settings;
    tool.require("INPUT", "FILE", input, "A model.");
    tool.require("-o,--output", "FILE", output, "The .vdb file to write.");
    tool.settings(settings);
    return tool.run(argc, argv, [&](Report& report) {
        voxelize_to_file(input, settings, output, report);
        fmt::print("{}\n", output.string());
        return Exit::done;
    });
}
