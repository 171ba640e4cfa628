#include "io/models/model_reader.h"
#include "io/models/surface_terms.h"
#include "math/math.h"
#include "mesh/primitives.h"
#include "os/parallel.h"
#include "render/draw_list.h"
#include "render/particle_colors.h"
#include "render/turning.h"

namespace mote {
namespace {

/// The model in `file`, or else a sphere, centred and scaled to fit the unit sphere.
std::shared_ptr<const Mesh> particle_mesh(const std::optional<FileName>& file, Report& report) {
    constexpr int rings = 8;
    if (!file) {
        return std::make_shared<Mesh>(Mesh{{Material{}}, sphere_mesh(1, rings).parts});
    }
    const ModelSettings settings{.reads_surfaces = file->shared()->has_physical_shading};
    Mesh mesh =
        file->location.locate_errors([&] { return read_model(file->path, settings, report)->pose(nullptr, 0); });
    const Vec3 center = mesh.bounds().center();
    float radius = 0;
    for (const std::array<Vec3, 3>& corners : mesh.corners()) {
        radius =
            std::max({radius, length(corners[0] - center), length(corners[1] - center), length(corners[2] - center)});
    }
    if (!(radius > 0)) {
        file->location.fail("{}: the model has no triangles", file->path.string());
    }
    for (Part& part : mesh.parts) {
        part.transform(Affine::scaling(Vec3d::all(1 / radius)) * Affine::translation(-center.as<double>()));
    }
    scale_surfaces(mesh.materials, 1 / radius);
    return std::make_shared<Mesh>(std::move(mesh));
}

/// An instance for each visible particle. The look's `rotation` and `spin` are about the particle's velocity if `align`
/// is set, and otherwise about a random axis in the frame of its orientation.
std::vector<Instance> instances_of(const ParticleLayer& layer, const TurnSettings& turning, double time) {
    const Particles& particles = *layer.particles;
    const Look& look = *layer.look;
    const ParticleColors colors(look, particles);
    const QuaternionColumn* const orientation = turning.orientations_of(particles);
    const auto* const angular_velocity = particles.find<Column3>(attribute_name::angular_velocity);
    std::vector<Instance> instances(particles.size());
    parallel_items(particles.size(), [&](std::size_t index) {
        Random random = random_of(layer, index);
        const float rotation = turning.rotation.draw(time, random);
        const DrawnRate spin(turning.spin, random);
        const Vec3d velocity = particles.velocity[index].as<double>();
        const Vec3d heading = velocity == Vec3d{} ? Vec3d{0, 1, 0} : normalized(velocity);
        const Vec3d axis = turning.align ? heading : random.direction().as<double>();
        const Vec3d side = perpendicular(heading);
        Affine map = Affine::rotation(axis, std::fmod(rotation + spin.integral(0, time), 360)) *
                     (turning.align ? Affine{side, heading, cross(side, heading), {}} : Affine{}) *
                     Affine::scaling(Vec3d::all(look.size * particles.radius[index]));
        Vec3d omega = double{spin.at(time)} * radians_per_degree * axis;
        if (orientation != nullptr) {
            const Affine world_from_particle = (*orientation)[index].rotation();
            map = world_from_particle * map;
            omega = world_from_particle.vector(omega) +
                    (angular_velocity != nullptr ? (*angular_velocity)[index].as<double>() : Vec3d{});
        }
        map.origin = particles.position[index].as<double>();
        instances[index] = {{map, {cross(omega, map.x), cross(omega, map.y), cross(omega, map.z), velocity}},
                            {colors[index], std::min(look.opacity * particles.alpha[index], 1.F)}};
    });
    std::erase_if(instances, [](const Instance& instance) {
        const Affine map = instance.placement.after(1);
        return !(instance.tint.alpha > 0 && instance.placement.world_from_model.determinant() > 0 &&
                 is_finite(map.x + map.origin) && is_finite(instance.tint.color));
    });
    return instances;
}

class MeshLook final : public Look {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "mesh", file_,
            About{"The model to draw for each particle. The model is centred, and scaled to fit the particle's radius."}
                .otherwise("a ball"));
        turning_.declare(parameters);
        surface_.declare(parameters);
    }

    void check(const Json& json) override { refuse_additive_blend(json); }

    void load(ParticleLayer& layer, Flipbooks& /*flipbooks*/, Report& report) const override {
        Mesh mesh = *particle_mesh(file_, report);
        std::ranges::for_each(mesh.materials, [&](Material& material) { surface_.apply_to(material.surface); });
        layer.mesh = std::make_shared<Mesh>(std::move(mesh));
    }

    void draw(const ParticleLayer& layer, const Frame& frame, DrawList& draw_list) const override {
        draw_list.add_surface(layer, layer.mesh, instances_of(layer, turning_, frame.time), surface_.specular_lobe());
    }

    std::optional<FileName> file_;
    TurnSettings turning_;
    SurfaceSettings surface_;
};

}  // namespace

TypeEntry<Look> mesh_look() {
    return type_entry<Look, MeshLook>("mesh", "A copy of a model, or a ball, for each particle.");
}

}  // namespace mote
