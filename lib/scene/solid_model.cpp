#include "scene/solid_model.h"

#include "io/titles/logo.h"
#include "scene/point_surface.h"

namespace mote {
namespace {

Model solid_of_points(Mesh points, const Path& path, const SolidModelSettings& settings, Report& report) {
    // Splats are trained in the axes of a camera, in which y is down. No file says so, and their viewers assume it.
    if (!settings.model.up && settings.model.fit && !points.parts.front().splats.empty()) {
        report.remark(
            fmt::format(R"({}: splats are taken to have y down; if they do not, give an "up" of "y")", path.string()));
        std::ranges::for_each(points.parts, [](Part& part) { part.transform(Affine::scaling({-1, -1, 1})); });
    }
    auto [mesh, resolution, strays] = surface_of_points(std::move(points), path, settings.point_resolution);
    if (mesh.triangle_count() == 0) {
        throw InputError("{}: the model has no triangles, and its points are too few or too faint to have a surface",
                         path.string());
    }
    report.remark(fmt::format(R"({}: it has only points, and gets a surface at a "point_resolution" of {}{})",
                              path.string(), resolution, strays > 0 ? fmt::format(", without {} strays", strays) : ""));
    // The first fit counted the strays.
    if (const Box bounds = mesh.bounds(); settings.model.fit) {
        mesh.parts.front().transform(
            fitting_of({bounds.low.as<double>(), bounds.high.as<double>()}, *settings.model.fit));
    }
    return model_of(std::move(mesh));
}

}  // namespace

void SolidModelSettings::declare(Parameters& parameters) {
    model.declare(parameters);
    parameters.add("logo_depth", logo_depth,
                   About{"The `depth` of the file if it is an SVG or a PNG, for a scene that takes any model.", "m",
                         between(0, 1e6)}
                       .otherwise("flat"));
    parameters.add("point_resolution", point_resolution,
                   About{"A scan or a splat has only points, and gets a surface around them. This many of its finest "
                         "details span its longest side.",
                         "", between(4, 2048)}
                       .otherwise("the highest, up to 400, at which the points join up"));
}

std::shared_ptr<const Model> read_solid_model(const Path& path, const SolidModelSettings& settings, Report& report) {
    ModelSettings own = settings.model;
    own.depth = !own.depth && is_logo(path) ? settings.logo_depth : own.depth;
    std::shared_ptr<const Model> model = read_model(path, own, report);
    Mesh pose = model->pose(model->find_clip(own.clip), own.time);
    if (pose.triangle_count() > 0) {
        return model;
    }
    if (pose.point_count() == 0) {
        throw InputError("{}: the model has no triangles", path.string());
    }
    const auto solid = std::make_shared<Model>(solid_of_points(std::move(pose), path, settings, report));
    solid->nodes.front().translation = model->origin;
    solid->origin = model->origin;
    return solid;
}

}  // namespace mote
