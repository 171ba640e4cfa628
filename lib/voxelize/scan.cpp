#include "voxelize/scan.h"

#include "io/particles/ply.h"
#include "io/particles/ply_header.h"

namespace mote {
namespace {

Model model_of(const Particles& particles) {
    Part part;
    const std::array normal{particles.find_component("nx"), particles.find_component("ny"),
                            particles.find_component("nz")};
    const bool has_normals = normal[0] && normal[1] && normal[2];
    // An alpha of 0 everywhere is one that was never given.
    const bool has_alpha = std::ranges::any_of(particles.alpha, [](float alpha) { return alpha > 0; });
    for (std::size_t index = 0; index < particles.size(); ++index) {
        // Scanners write NaN where they saw nothing.
        if (!is_finite(particles.position[index]) || !is_finite(particles.color[index])) {
            continue;
        }
        part.points.push_back(static_cast<std::uint32_t>(part.positions.size()));
        part.positions.push_back(particles.position[index]);
        part.colors.push_back({particles.color[index], has_alpha ? particles.alpha[index] : 1});
        if (has_normals) {
            part.normals.push_back(Vec3d{(*normal[0])[index], (*normal[1])[index], (*normal[2])[index]}.as<float>());
        }
    }
    return {{Material{}}, {{std::move(part)}}, {{.placements = {{0}}}}};
}

bool has_face_colors(const PlyHeader& header) {
    const PlyElement* const faces = header.find("face");
    return faces != nullptr &&
           std::ranges::find(faces->properties, "red", &PlyProperty::name) != faces->properties.end();
}

}  // namespace

std::shared_ptr<const Model> read_model_or_scan(const Path& path, const ModelSettings& settings, Report& report,
                                                Assets::Record* used) {
    if (extension_of(path) != ".ply") {
        return read_model(path, settings, report, used);
    }
    const PlyHeader header = read_ply_header(path);
    if (header.has_faces()) {
        require_whole_ply(path);
        if (has_face_colors(header)) {
            report_complaint(path, "its faces have colours, which are left out; only those of vertices are read",
                             settings.strict, report);
        }
        return read_model(path, settings, report, used);
    }
    const auto model = std::make_shared<Model>(model_of(read_ply(path)));
    settings.apply_to(*model);
    return model;
}

}  // namespace mote
