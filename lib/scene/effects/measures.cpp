#include "scene/effects/measures.h"

#include "config/variable_forms.h"
#include "mesh/surface_points.h"
#include "scene/solid_model.h"
#include "voxelize/voxelize.h"

namespace mote {
namespace {

float area_of(const std::array<Vec3, 3>& corners) {
    return length(cross(corners[1] - corners[0], corners[2] - corners[0])) / 2;
}

double surface_area(const Mesh& mesh) {
    double sum = 0;
    std::ranges::for_each(mesh.corners(), [&](const std::array<Vec3, 3>& corners) { sum += area_of(corners); });
    return sum;
}

/// The mean over the surface of `value_at(part, triangle, weights)`, weighted by its alpha.
template <class ValueAt>
Vec3 surface_mean(const Mesh& mesh, const ValueAt& value_at) {
    constexpr double samples = 20'000;
    const auto spacing = static_cast<float>(std::sqrt(surface_area(mesh) / samples));
    Vec3d sum;
    double weight = 0;
    for (const Part& part : mesh.parts) {
        for (const Triangle& triangle : part.triangles) {
            Rgba own;
            float count = 0;
            for_each_surface_point(part.corners(triangle), spacing, [&](Vec3 weights, Vec3 /*position*/) {
                own = own + premultiplied(value_at(part, triangle, weights));
                ++count;
            });
            own = count > 0 ? area_of(part.corners(triangle)) / count * own : Rgba{};
            sum += own.color.as<double>();
            weight += own.alpha;
        }
    }
    return (sum / std::max(weight, 1e-30)).as<float>();
}

Vec3 mean_color(const Mesh& mesh) {
    return surface_mean(mesh, [&](const Part& part, const Triangle& triangle, Vec3 weights) {
        return color_at(mesh.materials[part.material], part, triangle, weights);
    });
}

float mean_metallic(const Mesh& mesh) {
    return surface_mean(
               mesh,
               [&](const Part& part, const Triangle& triangle, Vec3 weights) {
                   const MappedNumber& metallic = mesh.materials[part.material].surface.metallic;
                   return Rgba{
                       Vec3::all(metallic.at(texel_at(metallic.map, part, triangle, weights).value_or(opaque_white))),
                       1};
               })
        .x;
}

/// By counting voxels, which suits open and overlapping parts too. Those on the surface are half inside.
double enclosed_volume(Mesh mesh) {
    // The voxelizer samples as finely as a material's finest map.
    std::ranges::for_each(mesh.materials, [](Material& material) { material.surface = {}; });
    const auto volume_of = [&](Fill fill) {
        Report unheard;
        const VoxelizeSettings settings{.resolution = 64, .fill = fill, .grids = std::vector{GridName::density}};
        const VoxelShape shape = Voxelizer(model_of(mesh), "the model", settings, unheard).at(0);
        return static_cast<double>(shape.voxels.size()) * std::abs(shape.model_from_index.determinant());
    };
    return volume_of(Fill::solid) - volume_of(Fill::surface) / 2;
}

/// The keys of a mesh object that decide its shape. Its others may use the measures.
struct ModelKeys {
    static constexpr Heading heading{"model", ""};

    FileName file;
    SolidModelSettings settings;

    void declare(Parameters& parameters) {
        parameters.add("file", file, About{}.needed());
        settings.declare(parameters);
    }
};

}  // namespace

const Mesh& MeasuredModels::pose_of(const Name& object) {
    if (poses_.contains(object.text)) {
        return poses_.at(object.text);
    }
    const Json* const objects = scene_.find("objects");
    const Json* const found = objects != nullptr ? objects->find(object.text) : nullptr;
    if (found == nullptr || found->find("type") == nullptr || to_text(found->at("type")) != R"("mesh")") {
        object.location.fail(R"(the scene has no object "{}" whose "type" is "mesh")", object.text);
    }
    Json json = *found;
    const ModelKeys any;
    const Parameters wanted = parameters_of(any);
    for (const Json::Member& member : found->members()) {
        if (wanted.find(member.key) == nullptr) {
            json.erase(member.key);
        }
    }
    fill_(json);
    // The object names these files again, and reports on them, when it is read itself.
    std::vector<NamedFile>& files = *json.location.source->files_named;
    const auto named_before = std::ssize(files);
    auto keys = read_settings<ModelKeys>(json);
    keys.settings.model.reads_surfaces = true;
    Report unheard;
    Mesh pose = keys.file.location.locate_errors([&] {
        const std::shared_ptr<const Model> model = read_solid_model(keys.file.path, keys.settings, unheard);
        return model->pose(model->find_clip(keys.settings.model.clip), keys.settings.model.time);
    });
    files.erase(files.begin() + named_before, files.end());
    return poses_[object.text] = std::move(pose);
}

Json MeasuredModels::measure(const Json& variable) {
    const auto wanted = read_settings<MeasuredVariable>(variable);
    const Mesh& pose = pose_of(wanted.object);
    switch (wanted.measure) {
        case Measure::size:
            return pose.bounds().size();
        case Measure::center:
            return pose.bounds().center();
        case Measure::area:
            return static_cast<float>(surface_area(pose));
        case Measure::volume:
            return static_cast<float>(enclosed_volume(pose));
        case Measure::color:
            return mean_color(pose);
        case Measure::metallic:
            return mean_metallic(pose);
    }
    return {};
}

}  // namespace mote
