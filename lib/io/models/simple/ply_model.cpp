// Models from PLY files: meshes with their colours and textures, point clouds, and Gaussian splats.
#include "base/text.h"
#include "io/models/formats.h"
#include "io/models/vertices.h"
#include "io/particles/splats.h"

namespace mote {
namespace {

Model model_of_splats(std::span<const GaussianSplat> splats, Assets& assets) {
    // The voxelizer inverts a splat's axes, so none may vanish.
    constexpr float thinnest = 1e-4F;
    FilePositions positions;
    Primitive cloud;
    for (const GaussianSplat& splat : splats) {
        positions.add(Decimal::of(splat.position.x), Decimal::of(splat.position.y), Decimal::of(splat.position.z));
        const Vec3 sizes =
            max(abs(splat.deviations), Vec3::all(std::max(thinnest * largest(abs(splat.deviations)), 1e-20F)));
        cloud.part.colors.push_back(splat.color);
        cloud.part.splats.push_back({splat.rotation.rotate(Vec3{sizes.x, 0, 0}),
                                     splat.rotation.rotate(Vec3{0, sizes.y, 0}),
                                     splat.rotation.rotate(Vec3{0, 0, sizes.z})});
    }
    positions.take_off_origin();
    cloud.part.positions = positions.local();
    cloud.origin = positions.origin();
    return point_cloud_of(std::move(cloud), assets);
}

/// The faces, and then the triangles of the strips, in which -1 starts a new strip.
Polygons faces_in(const PlyFile& file) {
    const auto indices_of = [&](std::string_view element) {
        const PlyValues* const indices = file.find(element, {"vertex_indices", "vertex_index"});
        if (indices == nullptr && file.count(element) > 0) {
            throw InputError("its \"{}\" element has no vertex_indices", element);
        }
        return indices;
    };
    const std::size_t vertices = file.count("vertex");
    Polygons faces;
    const PlyValues* const corners = indices_of("face");
    for (std::size_t face = 0, count = file.count("face"); face < count; ++face) {
        for (std::size_t item = corners->start(face); item < corners->start(face + 1); ++item) {
            faces.corners.push_back(vertex_number((*corners)[item], vertices, face));
        }
        faces.close();
    }
    const PlyValues* const strips = indices_of("tristrips");
    for (std::size_t row = 0, count = file.count("tristrips"); row < count; ++row) {
        std::size_t length = 0;
        for (std::size_t item = strips->start(row); item < strips->start(row + 1); ++item) {
            length = (*strips)[item] == -1 || (*strips)[item] == 0xffff'ffff ? 0 : length + 1;
            if (length >= 3) {
                for (const std::size_t back : {1 + length % 2, 2 - length % 2, std::size_t{0}}) {
                    faces.corners.push_back(vertex_number((*strips)[item - back], vertices, faces.size()));
                }
                faces.close();
            }
        }
    }
    return faces;
}

Primitive vertices_in(const PlyFile& file, std::span<const std::uint32_t> used) {
    const std::array axes{&file.scalar("vertex", "x"), &file.scalar("vertex", "y"), &file.scalar("vertex", "z")};
    const std::array normal{file.find("vertex", {"nx", "normal_x"}), file.find("vertex", {"ny", "normal_y"}),
                            file.find("vertex", {"nz", "normal_z"})};
    const std::array uv{file.find("vertex", {"s", "u", "texture_u", "texture_s", "tx"}),
                        file.find("vertex", {"t", "v", "texture_v", "texture_t", "ty"})};
    const bool has_normals = std::ranges::count(normal, nullptr) == 0;
    Primitive primitive{{.colors = file.colors("vertex")}};
    Part& part = primitive.part;
    supply_missing_alpha(part.colors);
    part.uv_sets.resize(!used.empty() && std::ranges::count(uv, nullptr) == 0 ? 1 : 0);
    FilePositions positions;
    for (std::size_t row = 0, rows = file.count("vertex"); row < rows; ++row) {
        const auto at = [&](const PlyValues* values) { return values->decimal(row).single; };
        positions.add(axes[0]->decimal(row), axes[1]->decimal(row), axes[2]->decimal(row));
        if (has_normals) {
            part.normals.push_back({at(normal[0]), at(normal[1]), at(normal[2])});
        }
        if (!part.uv_sets.empty()) {
            part.uv_sets[0].push_back({at(uv[0]), at(uv[1])});
        }
    }
    positions.take_off_origin(used);
    part.positions = positions.local();
    primitive.origin = positions.origin();
    return primitive;
}

/// The colour of each face, stated by itself or by a row of the `material` element; or none.
std::vector<Rgba> face_colors_in(const PlyFile& file) {
    std::vector<Rgba> colors = file.colors("face");
    const std::vector<Rgba> materials = colors.empty() ? file.colors("material") : std::vector<Rgba>();
    const PlyValues* const indices = file.find("face", {"material_index"});
    for (std::size_t face = 0, count = materials.empty() ? 0 : file.count("face"); face < count; ++face) {
        const double index = indices != nullptr ? (*indices)[face] : 0;
        colors.push_back(index >= 0 && index < static_cast<double>(materials.size())
                             ? materials[static_cast<std::size_t>(index)]
                             : plain_grey);
    }
    supply_missing_alpha(colors);
    return colors;
}

/// Gives the corners the colours and UVs that the faces state. MeshLab writes colours for both vertices and faces, even
/// if only one of them was painted, so those of faces count where the vertices are all alike.
void apply_face_values(const PlyFile& file, Polygons& faces, Part& part) {
    const bool are_alike = std::ranges::adjacent_find(part.colors, std::not_equal_to()) == part.colors.end();
    std::vector<Rgba> colors = are_alike ? face_colors_in(file) : std::vector<Rgba>();
    if (!part.colors.empty() && part.colors[0] != opaque_white &&
        std::ranges::adjacent_find(colors, std::not_equal_to()) == colors.end()) {
        colors.clear();
    }
    const PlyValues* const uvs = file.find("face", {"texcoord"});
    if (colors.empty() && uvs == nullptr) {
        return;
    }
    separate_corners(faces, part);
    part.colors.resize(colors.empty() ? part.colors.size() : part.positions.size(), plain_grey);
    if (uvs != nullptr) {
        part.uv_sets.assign(1, std::vector<Vec2>(part.positions.size()));
    }
    for (std::size_t face = 0, count = file.count("face"); face < count; ++face) {
        const std::size_t numbers = uvs != nullptr ? uvs->start(face + 1) - uvs->start(face) : 0;
        if (numbers != 0 && numbers != 2 * faces[face].size()) {
            throw InputError("face {} has {} corners, and {} numbers for their UVs", face, faces[face].size(), numbers);
        }
        for (std::size_t corner = 0; corner < faces[face].size(); ++corner) {
            if (!colors.empty()) {
                part.colors[faces[face][corner]] = colors[face];
            }
            if (numbers > 0) {
                const std::size_t item = uvs->start(face) + 2 * corner;
                part.uv_sets[0][faces[face][corner]] = {uvs->decimal(item).single, uvs->decimal(item + 1).single};
            }
        }
    }
}

/// One primitive for each texture. A face with an empty `texcoord` or a negative `texnumber` has none.
Model textured_model(const PlyFile& file, const Polygons& faces, const Primitive& whole, Assets& assets) {
    const std::vector<std::string>& names = file.header().textures;
    const PlyValues* const numbers = file.find("face", {"texnumber"});
    const PlyValues* const uvs = file.find("face", {"texcoord"});
    const std::size_t stated_faces = file.count("face");
    std::map<std::size_t, std::vector<Triangle>> by_texture;
    auto next = whole.part.triangles.begin();
    for (std::size_t face = 0; face < faces.size(); ++face) {
        const double number = numbers != nullptr && face < stated_faces ? (*numbers)[face] : 0;
        const bool has_uvs = uvs == nullptr || (face < stated_faces && uvs->start(face + 1) > uvs->start(face));
        const bool is_named = number >= 0 && number < static_cast<double>(names.size());
        if (!is_named && !(number < 0)) {
            assets.complain(
                fmt::format("some faces have texture {}, but its header names only {}", number, names.size()));
        }
        std::vector<Triangle>& triangles =
            by_texture[has_uvs && is_named ? static_cast<std::size_t>(number) : names.size()];
        for (std::size_t corners = faces[face].size(); corners >= 3; --corners) {
            triangles.push_back(*next++);
        }
    }
    Model model{.nodes = {Node{}}};
    for (auto& [number, triangles] : by_texture) {
        model.nodes[0].placements.push_back({model.primitives.size()});
        Primitive& primitive = model.primitives.emplace_back(whole.subset(std::move(triangles)));
        primitive.part.material = model.materials.size();
        Material& material = model.materials.emplace_back(plain_material(primitive.part));
        material.color_map.texture = number < names.size() ? assets.texture(names[number]) : nullptr;
        if (material.color_map && primitive.part.has_uv_set(0)) {
            material.color = opaque_white;
        }
        // A scan that has both stores the same colours twice.
        if (material.color_map && uvs != nullptr) {
            primitive.unused_colors.swap(primitive.part.colors);
        }
    }
    return model;
}

}  // namespace

Model read_ply_model(const Path& path, std::string bytes, Assets& assets) {
    if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) {
        bytes = decode_text(std::move(bytes));
    }
    const PlyFile file(bytes, path.string(), PlyFile::Extent::whole);
    if (splat_layout_of(file.header()) != SplatLayout::none) {
        return model_of_splats(read_splats(file), assets);
    }
    if (file.count("edge") > 0 && !file.header().has_faces()) {
        complain_of_lines(assets);
    }
    Polygons faces = faces_in(file);
    Primitive primitive = vertices_in(file, faces.corners);
    if (!file.header().has_faces()) {
        // Points without colours are white, as they are when drawn as particles.
        primitive.part.colors.resize(primitive.part.positions.size(), opaque_white);
        return point_cloud_of(std::move(primitive), assets);
    }
    apply_face_values(file, faces, primitive.part);
    connect_faces(faces, primitive.part, assets);
    return file.header().textures.empty() ? model_of(std::move(primitive))
                                          : textured_model(file, faces, primitive, assets);
}

Model read_splat_model(const Path& /*path*/, std::string bytes, Assets& assets) {
    return model_of_splats(decode_splat_records(std::exchange(bytes, {})), assets);
}

}  // namespace mote
