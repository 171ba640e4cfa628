#include "bake/region.h"

#include "base/text.h"
#include "math/math.h"
#include "math/spline.h"
#include "volume/attributes.h"

namespace mote {

std::vector<float> united_weights(const Regions& regions, const Canvas& canvas) {
    std::vector<float> result(canvas.size());
    for (const std::shared_ptr<const Region>& region : regions) {
        std::ranges::transform(result, region->weights(canvas), result.begin(), std::ranges::max);
    }
    return result;
}

float feathered(double outside, double feather) {
    // A point exactly on the boundary counts as inside, despite rounding error.
    constexpr double rounding = 1e-7;
    return static_cast<float>(outside <= rounding                     ? 1
                              : feather > 0 && std::isfinite(outside) ? smoothstep(1 - outside / feather)
                                                                      : 0);
}

void declare_feather(Parameters& parameters, double& feather, std::string_view unit) {
    parameters.add(
        "feather", feather,
        {"Distance outside the region over which the layer's weight fades smoothly to 0. At 0 the edge is hard.", unit,
         at_least(0)});
}

std::vector<float> weights_within(std::vector<float> values, double minimum, double maximum, double feather) {
    parallel_items(values.size(), [&](std::size_t voxel) {
        values[voxel] = feathered(std::max(minimum - values[voxel], values[voxel] - maximum), feather);
    });
    return values;
}

void SolidRegion::declare(Parameters& parameters) {
    declare_geometry(parameters);
    declare_space(parameters, space_);
    declare_feather(parameters, feather_, "`space`");
}

std::vector<float> SolidRegion::weights(const Canvas& canvas) const {
    const Geometry solid = geometry(canvas);
    return canvas.map(space_,
                      [&](std::size_t, Vec3d position) { return feathered(solid.distance(position), feather_); });
}

std::optional<Boxi> SolidRegion::reach(const Canvas& canvas) const {
    const Box bounds = geometry(canvas).bounds;
    if (bounds.empty()) {
        return std::nullopt;
    }
    const Vec3d feather = Vec3d::all(feather_);
    const Boxd cells = canvas.space_from_index(space_).inverse().bounds(
        {bounds.low.as<double>() - feather, bounds.high.as<double>() + feather});
    const Vec3d far = Vec3d::all(VoxelSet::farthest_cell);
    return Boxi{floor(max(-far, min(cells.low, far))).as<int>(),
                floor(max(-far, min(cells.high + Vec3d::all(1), far))).as<int>()};
}

void NamedRegion::declare(Parameters& parameters) {
    parameters.add(
        "name", patterns_,
        About{"The name or names to match, ignoring case. `*` matches any run of characters and `?` any one character."}
            .needed());
}

std::vector<float> NamedRegion::weights(const Canvas& canvas) const {
    const std::vector<float>* const parts = canvas.shape().find<float>(attribute::part.name);
    if (parts == nullptr) {
        patterns_.front().location.fail(
            "the shape has no \"part\" grid to find names in; voxelize it with --grids density,color,normal,part");
    }
    std::vector<float> by_part;
    for (const PartName& part : canvas.shape().part_names) {
        const auto is_wanted = [&](const std::string& name) {
            return std::ranges::any_of(patterns_, [&](const Name& pattern) { return matches(pattern.text, name); });
        };
        by_part.push_back(std::ranges::any_of(names_in(part), is_wanted) ? 1 : 0);
    }
    return canvas.map(Space::model, [&](std::size_t voxel, Vec3d) {
        const float part = (*parts)[voxel];
        return part >= 0 && part < static_cast<float>(by_part.size()) ? by_part[static_cast<std::size_t>(part)] : 0.F;
    });
}

SolidRegion::Geometry TubeRegion::tube(std::vector<Vec3> polyline, float radius) {
    Box bounds;
    for (const Vec3 point : polyline) {
        bounds.include({point - Vec3::all(radius), point + Vec3::all(radius)});
    }
    const auto distance = [polyline = std::move(polyline), radius](Vec3d point) {
        return length(point - nearest_on_polyline(polyline, point.as<float>()).position.as<double>()) - radius;
    };
    return {distance, bounds};
}

}  // namespace mote
