#include "io/models/vertices.h"

#include <numeric>

#include "math/local_origin.h"

namespace mote {

void FilePositions::take_off_origin(std::span<const std::uint32_t> used) {
    Boxd bounds;
    for (std::size_t index = 0; index < (used.empty() ? exact_.size() : used.size()); ++index) {
        if (const Vec3d position = exact_[used.empty() ? index : used[index]]; is_finite(position)) {
            bounds.include(position);
        }
    }
    origin_ = local_origin(bounds);
    if (origin_ != Vec3d{}) {
        std::ranges::transform(exact_, rounded_.begin(), [&](Vec3d exact) { return (exact - origin_).as<float>(); });
    }
    exact_ = std::vector<Vec3d>();
}

std::vector<Rgba> decode_vertex_colors(std::vector<Rgba> stored) {
    const bool in_bytes = std::ranges::any_of(stored, [](const Rgba& one) { return largest(one.color) > 2; });
    for (Rgba& one : stored) {
        one = {is_finite(one.color) ? linear_from_srgb(one.color / (in_bytes ? 255 : 1)) : one.color, one.alpha};
    }
    supply_missing_alpha(stored);
    return stored;
}

void supply_missing_alpha(std::span<Rgba> colors) {
    if (std::ranges::none_of(colors, [](const Rgba& one) { return one.alpha > 0; })) {
        std::ranges::for_each(colors, [](Rgba& one) { one.alpha = 1; });
    }
}

std::uint32_t vertex_number(double value, std::size_t count, std::size_t face) {
    if (!(value >= 0) || value >= static_cast<double>(count) || value != std::floor(value)) {
        throw InputError("face {} has vertex {} of {}", face, value, count);
    }
    return static_cast<std::uint32_t>(value);
}

void connect_faces(const Polygons& faces, Part& part, Assets& assets) {
    part.triangles = triangulate(part.positions, faces);
    for (std::size_t face = 0; face < faces.size(); ++face) {
        if (faces[face].size() == 1) {
            part.points.push_back(faces[face].front());
        } else if (faces[face].size() == 2) {
            complain_of_lines(assets);
        }
    }
}

void separate_corners(Polygons& faces, Part& part) {
    const auto spread = [&]<class T>(std::vector<T>& values) {
        std::vector<T> by_corner(values.empty() ? 0 : faces.corners.size());
        for (std::size_t corner = 0; corner < by_corner.size(); ++corner) {
            by_corner[corner] = values[faces.corners[corner]];
        }
        values = std::move(by_corner);
    };
    spread(part.positions);
    spread(part.normals);
    spread(part.colors);
    std::ranges::for_each(part.uv_sets, spread);
    std::iota(faces.corners.begin(), faces.corners.end(), 0);
}

Model model_of(Primitive primitive, std::string node_name) {
    Model model{{plain_material(primitive.part)}, {}, {{.name = std::move(node_name), .placements = {{0}}}}};
    model.primitives.push_back(std::move(primitive));
    return model;
}

Model point_cloud_of(Primitive primitive, Assets& assets) {
    Part& part = primitive.part;
    std::vector<bool> is_sound(part.positions.size());
    for (std::size_t index = 0; index < is_sound.size(); ++index) {
        is_sound[index] =
            is_finite(part.positions[index]) &&
            (part.colors.empty() || (is_finite(part.colors[index].color) && std::isfinite(part.colors[index].alpha))) &&
            (part.splats.empty() || std::ranges::all_of(part.splats[index], is_finite<float>));
    }
    const auto keep_sound = [&](auto& values) {
        std::size_t kept = 0;
        for (std::size_t index = 0; index < values.size(); ++index) {
            values[kept] = values[index];
            kept += is_sound[index] ? 1 : 0;
        }
        values.resize(kept);
    };
    keep_sound(part.positions);
    keep_sound(part.normals);
    keep_sound(part.colors);
    keep_sound(part.splats);
    if (part.positions.size() < is_sound.size()) {
        assets.remark(
            fmt::format("{} of its points are not finite, and are left out", is_sound.size() - part.positions.size()));
    }
    part.points.resize(part.positions.size());
    std::iota(part.points.begin(), part.points.end(), 0);
    return model_of(std::move(primitive));
}

}  // namespace mote
