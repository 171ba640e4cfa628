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

enum class MeshForm : std::uint8_t { ball, butterfly };

constexpr std::array<std::string_view, 2> names_of(MeshForm /*unused*/) {
    return {"ball", "butterfly"};
}

/// The model in `file`, centred and scaled to fit the unit sphere, or else the form.
std::shared_ptr<const Mesh> particle_mesh(const std::optional<FileName>& file, MeshForm form, Report& report) {
    constexpr int rings = 8;
    if (!file) {
        return std::make_shared<Mesh>(form == MeshForm::butterfly ? butterfly_mesh()
                                                                  : Mesh{{Material{}}, sphere_mesh(1, rings).parts});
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

/// The mesh with each side turned up about the z axis.
std::shared_ptr<const Mesh> with_wings_raised(Mesh mesh, double degrees) {
    const std::array turns{Affine::rotation({0, 0, 1}, degrees), Affine::rotation({0, 0, 1}, -degrees)};
    for (Part& part : mesh.parts) {
        for (std::size_t vertex = 0; vertex < part.positions.size(); ++vertex) {
            const Affine& turn = turns[std::signbit(part.positions[vertex].x) ? 1 : 0];
            part.positions[vertex] = turn.point(part.positions[vertex]);
            if (!part.normals.empty()) {
                part.normals[vertex] = turn.vector(part.normals[vertex]);
            }
        }
    }
    return std::make_shared<Mesh>(std::move(mesh));
}

bool is_unseen(const Instance& instance) {
    const Affine map = instance.placement.after(1);
    return !(instance.tint.alpha > 0 && instance.placement.world_from_model.determinant() > 0 &&
             is_finite(map.x + map.origin) && is_finite(instance.tint.color));
}

/// An instance for each particle. The look's `rotation` and `spin` are about the particle's velocity if `align`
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
    return instances;
}

class MeshLook final : public Look {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "mesh", file_,
            About{"The model to draw for each particle. The model is centred, and scaled to fit the particle's radius."}
                .otherwise("the `form`"));
        parameters.add("form", form_, {"The built-in model to draw if there is no `mesh`. A butterfly faces +z."});
        parameters.add(
            "flap", flap_,
            {"How often each model beats its sides up and down about its z axis, as wings.", "1/s", between(0, 1000)});
        turning_.declare(parameters);
        surface_.declare(parameters);
    }

    void check(const Json& json) override {
        refuse_additive_blend(json);
        if (const Json* const given = json.find("form"); given != nullptr && file_) {
            given->location.fail(R"(give a "mesh" or a "form", and not both)");
        }
    }

    void load(ParticleLayer& layer, Flipbooks& /*flipbooks*/, Report& report) const override {
        Mesh mesh = *particle_mesh(file_, form_, report);
        std::ranges::for_each(mesh.materials, [&](Material& material) { surface_.apply_to(material.surface); });
        layer.mesh = std::make_shared<Mesh>(std::move(mesh));
    }

    void draw(const ParticleLayer& layer, const Frame& frame, DrawList& draw_list) const override {
        std::vector<Instance> instances = instances_of(layer, turning_, frame.time);
        if (flap_ > 0) {
            draw_flapping(layer, instances, frame.time, draw_list);
            return;
        }
        std::erase_if(instances, is_unseen);
        draw_list.add_surface(layer, layer.mesh, std::move(instances), surface_.specular_lobe());
    }

    /// The particles share a few poses, from the bottom of a beat to its top.
    void draw_flapping(const ParticleLayer& layer, std::span<const Instance> instances, double time,
                       DrawList& draw_list) const {
        constexpr int poses = 8;
        constexpr double lowest = -30;
        constexpr double highest = 70;
        std::array<std::vector<Instance>, poses> posed;
        for (std::size_t index = 0; index < instances.size(); ++index) {
            Random random = random_of(layer, index);
            // The first draws are those of the turning.
            random.direction();
            random.direction();
            const double rate = flap_ * (1 + 0.2 * random.symmetric());
            const double beats = rate * time + random.symmetric();
            if (!is_unseen(instances[index])) {
                posed[std::lround((poses - 1) * 2 * std::abs(beats - std::round(beats)))].push_back(instances[index]);
            }
        }
        for (int pose = 0; pose < poses; ++pose) {
            const double degrees = mix(lowest, highest, double{smoothstep(static_cast<float>(pose) / (poses - 1))});
            draw_list.add_surface(layer, with_wings_raised(*layer.mesh, degrees), std::move(posed[pose]),
                                  surface_.specular_lobe());
        }
    }

    std::optional<FileName> file_;
    MeshForm form_ = MeshForm::ball;
    float flap_ = 0;
    TurnSettings turning_;
    SurfaceSettings surface_;
};

}  // namespace

TypeEntry<Look> mesh_look() {
    return type_entry<Look, MeshLook>("mesh", "A copy of a model, or a ball, for each particle.");
}

}  // namespace mote
