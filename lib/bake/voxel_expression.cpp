#include "bake/voxel_expression.h"

namespace mote {
namespace {

std::vector<Vec3> input_named(const std::string& name, const Canvas& canvas) {
    if (name == "normal") {
        return canvas.normals();
    }
    const AttributeView<Vec3> colors(canvas.shape(), attribute::color);
    const std::vector<float> depths = name == "depth" ? canvas.numbers({name}) : std::vector<float>();
    return canvas.map(Space::bounds, [&, is_color = name == "color"](std::size_t voxel, Vec3d position) {
        return !depths.empty() ? Vec3{depths[voxel]} : is_color ? colors[voxel] : position.as<float>();
    });
}

}  // namespace

Expression read_voxel_expression(const Json& json, ValueType type) {
    const Symbol vector{ValueType::vector};
    return {json,
            {{{"time", {}}, {"depth", {}}, {"position", vector}, {"normal", vector}, {"color", vector}},
             "",
             "a recipe knows only its own shape"},
            type};
}

Column3 values_at_voxels(const Expression& expression, const Canvas& canvas) {
    std::map<std::string, std::array<std::vector<float>, 3>> columns;
    for (const Port& port : expression.program().inputs) {
        if (port.name != "time" && !columns.contains(port.name)) {
            auto& own = columns[port.name];
            for (const Vec3 value : input_named(port.name, canvas)) {
                own[0].push_back(value.x);
                own[1].push_back(value.y);
                own[2].push_back(value.z);
            }
        }
    }
    // A voxel's id follows from its cell, so that its random numbers stay when other voxels come and go.
    std::vector<std::uint32_t> ids(canvas.size());
    canvas.shape().voxels.for_each_parallel([&](std::size_t voxel, Vec3i cell) {
        ids[voxel] = static_cast<std::uint32_t>(cell.x) * 0x8da6b343U +
                     static_cast<std::uint32_t>(cell.y) * 0xd8163841U +
                     static_cast<std::uint32_t>(cell.z) * 0xcb1ab31fU;
    });
    const auto time = static_cast<float>(expression.reads("time") ? canvas.changing_time() : 0);
    Column3 values(canvas.size());
    parallel_chunks(canvas.size(), 8192, [&](Chunk chunk) {
        std::vector<InputColumn> inputs;
        for (const Port& port : expression.program().inputs) {
            inputs.push_back(
                {port.name == "time" ? nullptr : &columns.at(port.name)[port.component][chunk.begin], time});
        }
        const std::array outputs{&values.x[chunk.begin], &values.y[chunk.begin], &values.z[chunk.begin]};
        expression.run({inputs, std::span(outputs).first(expression.program().outputs.size()), &ids[chunk.begin]},
                       chunk.size());
    });
    return values;
}

}  // namespace mote
