#include "bake/canvas.h"

#include "base/text.h"
#include "volume/attributes.h"
#include "volume/nearest.h"

namespace mote {

void declare_space(Parameters& parameters, Space& space) {
    parameters.add("space", space,
                   {"The coordinate space of the positions and lengths given with this key; see "
                    "[Recipes](../recipes.md#regions)."});
}

Canvas::Canvas(const VoxelShape& shape, double time)
    : shape_(shape),
      time_(time),
      bounds_(size() > 0 ? shape.bounds() : Boxd{{}, {1, 1, 1}}),
      lowest_cell_(size() > 0 ? shape.voxels.bounds().low : Vec3i{}) {}

Affine Canvas::space_from_index(Space space) const {
    if (space == Space::voxels) {
        return Affine::translation(Vec3d::all(0.5) - lowest_cell_.as<double>());
    }
    if (space == Space::model) {
        return shape_.model_from_index;
    }
    return Affine::scaling(Vec3d::all(1) / bounds_.size()) * Affine::translation(-bounds_.low) *
           shape_.model_from_index;
}

std::vector<float> Canvas::numbers(const Name& grid) const {
    if (const std::vector<float>* stored = shape_.find<float>(grid.text)) {
        return *stored;
    }
    if (const std::vector<Vec3>* stored = shape_.find<Vec3>(grid.text)) {
        return map(Space::model, [&](std::size_t voxel, Vec3d) { return length((*stored)[voxel]); });
    }
    if (grid.text == "depth") {
        return depths_of(shape_.voxels);
    }
    for (const Attribute<float>* known : attribute::settable_scalars) {
        if (known->name == grid.text) {
            return map(Space::model,
                       [view = AttributeView(shape_, *known)](std::size_t voxel, Vec3d) { return view[voxel]; });
        }
    }
    grid.location.fail("the shape has no grid \"{}\"; {}", grid.text, suggestion(grid.text, shape_.grid_names()));
}

void NoiseSettings::declare(Parameters& parameters) {
    parameters.add("size", size,
                   {"Width of the noise's largest features. In `bounds` space, a fraction of the model's longest side.",
                    "`space`", at_least(1e-6)});
    declare_space(parameters, space);
    parameters.add("octaves", octaves,
                   {"Number of layers of noise, each half the size of the last. More octaves add finer detail.", "",
                    between(1, 10)});
    parameters.add("seed", seed, {"Random seed of the noise. Each value gives a different pattern."});
    parameters.add("offset", offset,
                   {"Translation of the noise pattern. Animate it to make the noise drift.", "`space`"});
}

Column3 NoiseSettings::points(const Canvas& canvas) const {
    Affine position_from_index = canvas.space_from_index(space);
    if (space == Space::bounds) {
        // Blobs stay round on a model that is not a cube.
        const Vec3d scales{length(position_from_index.x), length(position_from_index.y), length(position_from_index.z)};
        position_from_index = Affine::scaling(Vec3d::all(smallest(scales))) * canvas.space_from_index(Space::voxels);
    }
    const Vec3 shift = canvas.now(offset);
    Column3 result(canvas.size());
    canvas.shape().voxels.for_each_parallel(
        [&](std::size_t voxel, Vec3i cell) { result.set(voxel, position_from_index.point(cell.as<float>()) - shift); });
    return result;
}

std::vector<float> NoiseSettings::values(const Canvas& canvas) const {
    const Column<float> noise = even_noise(points(canvas), fractal());
    return {noise.begin(), noise.end()};
}

Column3 NoiseSettings::swirls(const Canvas& canvas) const {
    return swirling_noise(points(canvas), fractal());
}

void ForeignGrid::declare(Parameters& parameters) {
    parameters.add("file", file_, About{"The VDB file to sample."}.needed());
    parameters.add(
        "grid", grid_,
        About{"Name of the grid to read from the file."}.otherwise("`density` or `velocity`, or the first that suits"));
    parameters.add(
        "fit", fit_,
        {"Stretches the grid's bounds to match the shape's. Otherwise the grid is taken to be in the model's space."});
}

void ForeignGrid::open(GridSampler::Kind kind) {
    file_.location.locate_errors([&] { require_vdb(file_.path, grid_); });
    sampler_ = {file_, [path = file_.path, grid = grid_, kind] { return GridSampler(path, grid, kind); }};
}

Affine ForeignGrid::file_from_model(const Canvas& canvas) const {
    const Boxd& bounds = sampler().bounds();
    if (!fit_ || bounds.empty()) {
        return {};
    }
    return Affine::translation(bounds.low) * Affine::scaling(bounds.size()) * canvas.space_from_index(Space::bounds) *
           canvas.shape().model_from_index.inverse();
}

}  // namespace mote
