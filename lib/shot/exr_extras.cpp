// What an EXR holds beyond RGBA: OpenEXR's standard camera matrices, and AOVs for depth, motion vectors and each layer.
#include "shot/exr_extras.h"

#include <set>

namespace mote {
namespace {

/// `map` as a 4 by 4 matrix for row vectors, as OpenEXR stores it. `last` is the fourth column.
std::vector<float> matrix_of(const Affine& map, const std::array<double, 4>& last) {
    std::vector<float> values;
    for (const Vec3d row : {map.x, map.y, map.z, map.origin}) {
        for (const double value : {row.x, row.y, row.z, last[values.size() / 4]}) {
            values.push_back(static_cast<float>(value));
        }
    }
    return values;
}

/// OpenEXR's camera space has y up and z ahead. Its device space runs from (0, 0) at the top left to (1, 1).
std::map<std::string, std::vector<float>> camera_attributes(const Frame& frame) {
    const View view(frame.camera, frame.size);
    const Affine& seen = view.view_from_world;
    const Vec3d zoom{view.focal_length / static_cast<float>(view.size.x),
                     view.focal_length / static_cast<float>(view.size.y), 1};
    const Affine centred =
        view.is_orthographic ? Affine::translation({0.5, 0.5, 0}) : Affine{.z = {0.5, 0.5, 1}, .origin = {0, 0, -0.01}};
    const std::array<double, 4> flat{0, 0, 0, 1};
    return {{"worldToCamera", matrix_of(Affine::scaling({1, -1, 1}) * seen, flat)},
            {"worldToNDC",
             matrix_of(centred * Affine::scaling(zoom) * seen,
                       view.is_orthographic ? flat : std::array{seen.x.z, seen.y.z, seen.z.z, seen.origin.z})},
            {view.is_orthographic ? "mote:height" : "mote:fov",
             {view.is_orthographic ? frame.camera.height : frame.camera.fov}},
            {"mote:aperture", {frame.camera.aperture}},
            {"mote:focus", {frame.camera.focus}},
            {"mote:shutter", {360 * frame.shutter / frame.duration}},
            {"mote:time", {static_cast<float>(frame.time)}}};
}

template <class Value>
Plane plane_of(std::string name, const Image& image, const Value& value_of) {
    Plane plane{std::move(name), std::vector<float>(image.pixels.size())};
    std::ranges::transform(image.pixels, plane.values.begin(), value_of);
    return plane;
}

void add_measures(const OutputSettings& settings, Renderer& renderer, std::vector<Plane>& planes) {
    constexpr float faintest = 1e-4F;
    constexpr float no_depth = 1e10F;
    Image image;
    renderer.draw_again({Pass::Shows::measures}, image);
    const auto mean = [&](const char* name, int axis, float otherwise) -> Plane& {
        return planes.emplace_back(plane_of(name, image, [&](const Rgba& sum) {
            return sum.alpha > faintest ? sum.color[axis] / sum.alpha : otherwise;
        }));
    };
    if (settings.wants(ExtraPass::depth)) {
        mean("Z", 2, no_depth).needs_floats = true;
    }
    if (settings.wants(ExtraPass::motion)) {
        mean("motion.X", 0, 0);
        mean("motion.Y", 1, 0);
    }
}

void add_layers(const Frame& frame, const OutputSettings& settings, Renderer& renderer, std::vector<Plane>& planes) {
    std::set<std::string> names;
    std::ranges::transform(frame.layers, std::inserter(names, names.end()), &ParticleLayer::name);
    std::ranges::transform(frame.solids, std::inserter(names, names.end()), &SolidMesh::name);
    std::ranges::transform(frame.volumes, std::inserter(names, names.end()), &VolumeInstance::name);
    Image image;
    for (const std::string& name : names) {
        renderer.draw_again({Pass::Shows::light_of_one, name}, image);
        expose(settings.exposure.at(frame.time), std::nullopt, frame.time, image);
        for (int axis = 0; axis < 3; ++axis) {
            planes.push_back(plane_of(fmt::format("{}.{}", name, "RGB"[axis]), image,
                                      [&](const Rgba& pixel) { return pixel.color[axis]; }));
        }
        renderer.draw_again({Pass::Shows::cover_of_one, name}, image);
        planes.push_back(plane_of(name + ".A", image, [](const Rgba& pixel) { return pixel.color.x; }));
    }
}

}  // namespace

ImageExtras extras_of(const Frame& frame, const OutputSettings& settings, double frame_rate, Renderer& renderer) {
    ImageExtras extras{{}, frame_rate, camera_attributes(frame)};
    if (settings.wants(ExtraPass::depth) || settings.wants(ExtraPass::motion)) {
        add_measures(settings, renderer, extras.planes);
    }
    if (settings.wants(ExtraPass::layers)) {
        add_layers(frame, settings, renderer, extras.planes);
    }
    return extras;
}

}  // namespace mote
