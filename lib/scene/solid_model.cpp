#include "scene/solid_model.h"

#include "io/titles/logo.h"
#include "volume/attributes.h"
#include "volume/particle_surface.h"
#include "voxelize/voxelize.h"

namespace mote {
namespace {

VoxelShape voxels_of_points(const Model& model, const Path& path, int resolution) {
    Report unheard;
    return Voxelizer(model, path.string(), {.resolution = resolution, .model = {.recenter = true}}, unheard).at(0);
}

/// Whether the voxels are coarse enough for the points to join up. Then a voxel of a surface touches about eight.
bool are_joined(const VoxelSet& voxels) {
    // A sheet grows to three times its voxels, and a lone voxel to 27 times.
    constexpr std::size_t most_growth = 4;
    return voxels.dilated(1).size() <= most_growth * voxels.size();
}

Mesh surface_of_points(const Model& model, const Path& path, std::optional<int> wanted, Report& report) {
    constexpr int finest = 300;
    constexpr int coarsest = 16;
    // Thinner voxels are the haze around a splat model.
    constexpr float least_density = 0.5F;
    int resolution = wanted.value_or(finest);
    VoxelShape shape = voxels_of_points(model, path, resolution);
    while (!wanted && resolution > coarsest && !are_joined(shape.voxels)) {
        resolution = resolution * 4 / 5;
        shape = voxels_of_points(model, path, resolution);
    }
    const AttributeView<float> density(shape, attribute::density);
    const AttributeView<Vec3> color(shape, attribute::color);
    // The radius is larger than a voxel's, so that a sheet of single voxels has no holes.
    const auto width = static_cast<float>(shape.model_from_index.mean_scale());
    std::vector<LiquidParticle> particles;
    for (std::size_t voxel = 0; const Vec3i cell : shape.voxels.cells()) {
        if (density[voxel] >= least_density) {
            particles.push_back({shape.model_from_index.point(cell.as<float>()), 0.65F * width, color[voxel]});
        }
        ++voxel;
    }
    if (particles.empty()) {
        throw InputError("{}: its points are too faint to have a surface", path.string());
    }
    report.remark(fmt::format(R"({}: it has only points, and gets a surface with a "point_resolution" of {})",
                              path.string(), resolution));
    Part part = surface_around(particles, {.voxel_size = width, .smoothing = 0.6F, .droplets = 0}).part;
    part.velocities.clear();
    Material matte;
    matte.surface.roughness.value = 0.8F;
    return {{matte}, {std::move(part)}};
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
                       .otherwise("the highest, up to 300, at which the points join up"));
}

std::shared_ptr<const Model> read_solid_model(const Path& path, const SolidModelSettings& settings, Report& report) {
    ModelSettings own = settings.model;
    own.depth = !own.depth && is_logo(path) ? settings.logo_depth : own.depth;
    std::shared_ptr<const Model> model = read_model(path, own, report);
    Mesh pose = model->pose(model->find_clip(own.clip), own.time);
    if (pose.triangle_count() > 0) {
        return model;
    }
    if (pose.point_count() > 0) {
        pose = surface_of_points(model_of(std::move(pose)), path, settings.point_resolution, report);
    }
    if (pose.triangle_count() == 0) {
        throw InputError("{}: the model has no triangles", path.string());
    }
    // The surface leaves out stray points, which the first fit counted.
    if (const Box bounds = pose.bounds(); own.fit) {
        pose.parts.front().transform(fitting_of({bounds.low.as<double>(), bounds.high.as<double>()}, *own.fit));
    }
    const auto solid = std::make_shared<Model>(model_of(std::move(pose)));
    solid->nodes.front().translation = model->origin;
    solid->origin = model->origin;
    return solid;
}

}  // namespace mote
