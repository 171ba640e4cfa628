// Fluid sections as images: dye as its colour, pressure as red and green, and velocity by line integral convolution
// (Cabral and Leedom 1993).
#include "inspect/flow_view.h"

#include "base/assert.h"
#include "base/text.h"
#include "fluid/fluid_volume.h"
#include "io/vdb/vdb.h"
#include "math/math.h"
#include "shot/frame_source.h"
#include "shot/frame_writer.h"
#include "shot/world_builder.h"

namespace mote {
namespace {

std::vector<std::string> fluids_of(const Scene& scene) {
    std::vector<std::string> names;
    for (const auto& [name, volume] : scene.volumes) {
        if (dynamic_cast<const FluidVolume*>(volume.get()) != nullptr) {
            names.push_back(name);
        }
    }
    return names;
}

std::string chosen_fluid(const Scene& scene, const std::optional<Name>& wanted) {
    const std::vector<std::string> names = fluids_of(scene);
    if (names.empty()) {
        scene.location.fail(R"(the scene has no fluid among its "volumes")");
    }
    if (wanted && std::ranges::find(names, wanted->text) == names.end()) {
        wanted->location.fail("unknown fluid \"{}\"; {}", wanted->text, suggestion(wanted->text, names));
    }
    return wanted ? wanted->text : names.front();
}

/// Bilinear interpolation, clamped to the grid. Cell centres are at whole coordinates.
template <class T>
T blended(const std::vector<T>& values, Vec2i size, Vec2 position) {
    const Vec2 held{std::clamp(position.x, 0.F, static_cast<float>(size.x) - 1.001F),
                    std::clamp(position.y, 0.F, static_cast<float>(size.y) - 1.001F)};
    const Vec2i low{static_cast<int>(held.x), static_cast<int>(held.y)};
    const auto in_row = [&](const T* first) { return mix(first[0], first[1], held.x - static_cast<float>(low.x)); };
    const T* const first = &values[static_cast<std::size_t>(low.y) * size.x + low.x];
    return mix(in_row(first), in_row(first + size.x), held.y - static_cast<float>(low.y));
}

float speed_of(Vec2 velocity) {
    return length(Vec3{velocity.x, velocity.y, 0});
}

/// Hue is direction and brightness is speed. Noise averaged along the flow shows its streamlines.
Vec3 velocity_color(const FlowSection& section, Vec2 position, float cells_per_pixel, float fastest) {
    constexpr int steps = 10;
    const float stride = 1.5F * cells_per_pixel;
    float grain = 0;
    for (const float direction : {stride, -stride}) {
        Vec2 here = position;
        for (int step = 0; step < steps; ++step) {
            const Vec2 velocity = blended(section.velocity, section.size, here);
            here = here + direction / (speed_of(velocity) + 1e-20F) * velocity;
            const auto spot = [&](float cells) {
                return static_cast<std::uint64_t>(std::max(cells / stride + 99, 0.F));
            };
            grain += Random({spot(here.x)}, spot(here.y)).uniform() / steps;
        }
    }
    const Vec2 velocity = 1 / fastest * blended(section.velocity, section.size, position);
    const Vec3 hue = Vec3::all(speed_of(velocity)) +
                     Vec3{velocity.x, 0.87F * velocity.y - 0.5F * velocity.x, -0.87F * velocity.y - 0.5F * velocity.x};
    return grain * grain * grain * (0.5F * max(hue, Vec3{}) + Vec3::all(0.01F));
}

/// Returns the pressure or speed that is drawn at full brightness.
float draw_section(const FlowSection& section, Quantity quantity, Image& image) {
    MOTE_ASSERT(section.velocity.size() == section.pressure.size());
    float maximum = 1e-20F;
    for (std::size_t cell = 0; cell < section.pressure.size(); ++cell) {
        maximum = std::max(maximum, quantity == Quantity::pressure ? std::abs(section.pressure[cell])
                                                                   : speed_of(section.velocity[cell]));
    }
    const Vec2 cells{static_cast<float>(section.size.x), static_cast<float>(section.size.y)};
    const Vec2 pixels{static_cast<float>(image.size.x), static_cast<float>(image.size.y)};
    const float scale = std::max(cells.x / pixels.x, cells.y / pixels.y);
    parallel_items(image.pixels.size(), [&](std::size_t index) {
        const auto [row, column] = std::div(static_cast<int>(index), image.size.x);
        const Vec2 offset = scale * Vec2{static_cast<float>(column) + 0.5F - pixels.x / 2,
                                         pixels.y / 2 - static_cast<float>(row) - 0.5F};
        const Vec2 position = offset + 0.5F * cells - Vec2{0.5F, 0.5F};
        Vec3 color = Vec3::all(0.02F);
        if (std::abs(offset.x) < cells.x / 2 && std::abs(offset.y) < cells.y / 2) {
            const float pressure = blended(section.pressure, section.size, position) / maximum;
            color = quantity == Quantity::dye        ? blended(section.dye, section.size, position)
                    : quantity == Quantity::pressure ? max(Vec3{-pressure, pressure, 0}, Vec3{})
                                                     : velocity_color(section, position, scale, maximum);
        }
        image.pixels[index] = {color, 1};
    });
    return maximum;
}

/// The captured square's low corner, in the section's cells.
Vec2 corner_in(const FlowSection& section, const CaptureSettings& settings) {
    const float width = *settings.width / section.cell_size;
    return {settings.center.x / section.cell_size + (static_cast<float>(section.size.x) - width) / 2,
            settings.center.y / section.cell_size - width / 2};
}

void require_within(const FlowSection& section, std::optional<float> depth, const CaptureSettings& settings,
                    const std::string& name) {
    const float width = *settings.width / section.cell_size;
    const Vec2 corner = corner_in(section, settings);
    if (std::min(corner.x, corner.y) < -0.5F || corner.x + width > static_cast<float>(section.size.x) + 0.5F ||
        corner.y + width > static_cast<float>(section.size.y) + 0.5F ||
        (depth && 2 * std::abs(settings.center.z) + *settings.width > *depth + section.cell_size)) {
        throw InputError(
            "--center: the {} reaches outside \"{}\", which is {:.4g} m wide about x = 0, {}and {:.4g} m high from y "
            "= 0",
            depth ? "cube" : "square", name, section.cell_size * static_cast<float>(section.size.x),
            depth ? fmt::format("{:.4g} m deep about z = 0, ", *depth) : "",
            section.cell_size * static_cast<float>(section.size.y));
    }
}

FlowTemplate capture_square(const FlowSection& section, Quantity quantity, const CaptureSettings& settings) {
    constexpr int side = 64;
    FlowTemplate pattern{quantity, {side, side, 1}};
    const float width = *settings.width / section.cell_size;
    for (int y = 0; y < side; ++y) {
        for (int x = 0; x < side; ++x) {
            const Vec2 position = corner_in(section, settings) +
                                  width / side * Vec2{static_cast<float>(x) + 0.5F, static_cast<float>(y) + 0.5F} -
                                  Vec2{0.5F, 0.5F};
            const Vec2 value = quantity == Quantity::pressure
                                   ? Vec2{blended(section.pressure, section.size, position), 0}
                                   : blended(section.velocity, section.size, position);
            pattern.values.push_back({value.x, value.y, 0});
        }
    }
    return pattern;
}

/// It has about one texel for each of the fluid's cells.
FlowTemplate capture_cube(const Flow& flow, float cell_size, Quantity quantity, const CaptureSettings& settings) {
    const int side = static_cast<int>(std::clamp(*settings.width / cell_size + 0.5F, 8.F, 128.F));
    FlowTemplate pattern{quantity, Vec3i::all(side), std::vector<Vec3>(static_cast<std::size_t>(side) * side * side)};
    for (int texel = 0; Vec3 & value : pattern.values) {
        const Vec3 fraction =
            (Vec3i{texel % side, texel / side % side, texel / side / side}.as<float>() + Vec3::all(0.5F)) /
            static_cast<float>(side);
        const Flow::Probe probe = flow.probe(settings.center + *settings.width * (fraction - Vec3::all(0.5F)));
        value = quantity == Quantity::pressure ? Vec3{probe.pressure, 0, 0} : probe.velocity;
        ++texel;
    }
    return pattern;
}

void subtract_edge(FlowTemplate& pattern) {
    const int side = pattern.size.x;
    std::vector<Vec3> edge;
    for (int texel = 0; const Vec3 value : pattern.values) {
        const auto is_outermost = [&](int along) { return along % (side - 1) == 0; };
        if (is_outermost(texel % side) || is_outermost(texel / side % side) ||
            (!pattern.is_flat() && is_outermost(texel / side / side))) {
            edge.push_back(value);
        }
        ++texel;
    }
    Vec3 mean;
    std::ranges::for_each(edge, [&](Vec3 value) { mean += 1 / static_cast<float>(edge.size()) * value; });
    std::ranges::for_each(pattern.values, [&](Vec3& value) { value -= mean; });
}

}  // namespace

std::optional<Quantity> flow_quantity(const Scene& scene, const std::string& name) {
    constexpr std::array names = names_of(Quantity{});
    const auto* const found = std::ranges::find(names, name);
    return found == names.end() || fluids_of(scene).empty()
               ? std::nullopt
               : std::optional(static_cast<Quantity>(found - names.begin()));
}

std::string render_flow_view(const Scene& scene, std::span<const int> frames, Quantity quantity,
                             const std::optional<Name>& volume, const FramePattern& images, Report& report) {
    const std::string name = chosen_fluid(scene, volume);
    FrameWriter writer(scene.output, images, frames, scene.timeline.fps, {}, report);
    const World world = build_world(scene, report);
    FrameSource source(scene, world, std::nullopt, report);
    source.limit_upres_to({});
    Image image;
    float maximum = 0;
    for (const int frame : frames) {
        image.resize(scene.output.raster().stored());
        maximum = draw_section(*source.flow(name, frame).section(), quantity, image);
        writer.write(frame, image, {});
    }
    writer.finish();
    return quantity == Quantity::dye ? ""
           : quantity == Quantity::pressure
               ? fmt::format("{}: in the last frame, full green is {:.4g} m²/s², and red as far below 0\n", name,
                             maximum)
               : fmt::format("{}: hue is direction; in the last frame, the brightest is {:.4g} m/s\n", name, maximum);
}

void CaptureSettings::declare(Parameters& parameters) {
    parameters.add("volume", volume, About{"The fluid to capture the template from."}.otherwise("the first"));
    parameters.add("center", center, {"Centre of the captured square or cube, in the volume's own space.", "m"});
    parameters.add("width", width, About{"Side length of the captured square or cube.", "m", above(0)}.needed());
    parameters.add(
        "relative", relative,
        {"Subtracts the mean along the region's edge: the stream that an eddy rides on, or the ambient pressure."});
}

void require_template_name(const Path& output) {
    FlowTemplate::quantity_in(output.string());
    if (extension_of(output) != ".png" && extension_of(output) != ".vdb") {
        throw InputError("{}: a template is written as a .png, or in 3D as a .vdb", output.string());
    }
}

void capture_template(const Scene& scene, int frame, const CaptureSettings& settings, const Path& output,
                      Report& report) {
    const Quantity quantity = FlowTemplate::quantity_in(output.string());
    const bool is_3d = extension_of(output) == ".vdb";
    const std::string name = chosen_fluid(scene, settings.volume);
    const Volume& volume = *scene.volumes.at(name);
    if (is_3d && scene.document.at("volumes").at(name).at("type").string() != "fluid") {
        throw InputError(R"({}: "{}" is flat, so it gives only a .png)", output.string(), name);
    }
    const World world = build_world(scene, report);
    FrameSource source(scene, world, std::nullopt, report);
    source.limit_upres_to({});
    const Flow& flow = source.flow(name, frame);
    const FlowSection section = *flow.section();
    if (!is_3d || !dynamic_cast<const FluidVolume&>(volume).is_unbounded()) {
        require_within(section, is_3d ? dynamic_cast<const FluidVolume&>(volume).depth() : std::optional<float>(),
                       settings, name);
    }
    FlowTemplate pattern =
        is_3d ? capture_cube(flow, section.cell_size, quantity, settings) : capture_square(section, quantity, settings);
    if (settings.relative) {
        subtract_edge(pattern);
    }
    write_file(output, is_3d ? encode_shape(pattern.voxels()) : encode_image(pattern.picture(), output));
}

}  // namespace mote
