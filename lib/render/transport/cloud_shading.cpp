// The light that particles and voxels send to the camera.
//
// A medium scatters a lamp's light by the Henyey-Greenstein phase function p(g), whose mean is 1. With optical depth τ,
// albedo ω and the fraction f in its forward peak, it shows exp(-τ (1 - f ω)) p / 4, where the peak of p is spread by
// the f ω τ turns that the light has taken in it; see `Aureole`.
//
// Particles may instead be tiny spheres, bits of a surface, flakes, or hairs (Kajiya and Kay 1989).
#include "render/rays/sampling.h"
#include "render/transport/illumination.h"
#include "render/transport/thick_voxels.h"

namespace mote {
namespace {

/// What a particle sends to the eye of a light that shows a white sheet as 1.
struct Response {
    float diffuse = 0;   ///< To be multiplied by the particle's colour.
    float specular = 0;  ///< Likewise, as far as it is a metal.
};

class ParticleBsdf {
public:
    explicit ParticleBsdf(const ParticleShading& shading)
        : metallic(shading.metallic.value_or(shading.model == ParticleModel::flake ? 1 : 0)),
          alpha(std::max(shading.roughness * shading.roughness, 0.005F)),
          model_(shading.model),
          reflectance_(mix(shading.specular, 1.F, metallic)) {}

    float fresnel(float cosine) const {
        return mix(reflectance_, std::min(50 * reflectance_, 1.F), (1 - alpha) * fresnel_weight(cosine));
    }

    /// `axis` is a unit normal, or a hair's direction.
    Response to_lamp(Vec3 axis, Vec3 eye, const Incidence& light) const {
        const float cosine = dot(eye, light.toward);
        const float glint = fresnel(std::sqrt(std::max(0.5F + 0.5F * cosine, 0.F)));
        const float widened = alpha * alpha + light.size * light.size / 6;
        if (model_ == ParticleModel::sphere) {
            // Lambert's sphere shows 2 (sin a + (π - a) cos a) / 3π at the phase angle a.
            const float sine = std::sqrt(std::max(1 - cosine * cosine, 0.F));
            const float lit = 2 / (3 * pi) * (sine + radians_per_degree * angle_degrees(sine, -cosine) * cosine);
            return {(1 - metallic) * lit, glint / 4};
        }
        if (model_ == ParticleModel::hair) {
            const float along = dot(axis, light.toward);
            const float across = std::sqrt(std::max(1 - along * along, 0.F));
            // A fibre mirrors light into a cone, and lets some through into the same cone.
            const float miss = along + dot(axis, eye);
            const float cone = across * decay(float4(miss * miss / (8 * widened)))[0] / std::sqrt(2 * pi * widened);
            const float behind = saturate(-cosine);
            return {(1 - metallic) * (0.3F * across * (1 + 0.5F * cosine) + 0.25F * cone * behind * behind),
                    glint * cone * (2 + cosine) / 4};
        }
        return {(1 - metallic) * light.cosine_at(axis),
                glint * microfacet_reflection(axis, eye, light.toward, widened)};
    }

    float metallic;
    float alpha;

private:
    ParticleModel model_;
    float reflectance_;
};

/// What a white sheet with that normal shows in a field's light.
Vec3 irradiance_in(const LightField& field, Vec3 position, Vec3 normal) {
    const Vec3 weights = -std::numbers::sqrt3_v<float> * 2 / 3 * normal;
    return max(Vec3{}, xyz(CellLattice::Stencil(field.lattice, position).blend([&](int cell) {
                   const Moments& moments = field.moments[cell];
                   return moments[0] + weights.x * moments[1] + weights.y * moments[2] + weights.z * moments[3];
               })));
}

/// The mean of a few shadow rays, fewer for small particles, of which a pixel sees many.
Vec3 clear_to_lamp(const LitScene& scene, const Lamp& lamp, const Receivers& points, std::size_t index) {
    const Vec3 position = points.position[index];
    const auto first = 4 * (points.seeds.empty() ? static_cast<std::uint32_t>(index) : points.seeds[index]);
    Vec3 sum;
    for (std::uint32_t ray = 0; ray < points.shadow_rays; ++ray) {
        const std::uint32_t turn = (first + ray) * 0x9e3779b9U;
        const float ring =
            (static_cast<float>(ray) + unit_from_bits(first * 0xc13fa9a9U)) / static_cast<float>(points.shadow_rays);
        sum += scene.clear_of_solids(ray_to_lamp(lamp, position, {ring, unit_from_bits(turn)}));
    }
    return sum / static_cast<float>(points.shadow_rays);
}

Float4 scattered_lamp(const Aureole& aureole, float peak, float cosine, Float4 depth, Vec3 albedo) {
    const Float4 turns = peak * min(float4(albedo), float4(1)) * depth;
    return 0.25F * aureole.phase(turns[1], cosine) * decay(depth - turns);
}

/// Sums the light of a batch of points.
class CloudShader {
public:
    CloudShader(const LitScene& scene, const Scattering& scattering, const ParticleShading& shading, Receivers& points)
        : scene_(scene),
          model_(shading.model),
          bsdf_(shading),
          g_(scattering.anisotropy),
          points_(points),
          lifted_(points.position),
          states_(points.position.size()) {
        for (std::size_t index = 0; index < states_.size(); ++index) {
            State& state = states_[index];
            state.eye = toward_eye(scene.frame->camera, points.position[index]);
            state.definition = model_ == ParticleModel::sphere ? 1 : 0;
            if (!points.normal.empty()) {
                const Vec3 axis = points.normal[index];
                state.axis = normalized(model_ == ParticleModel::flake && dot(axis, state.eye) < 0 ? -axis : axis);
                state.definition = std::min(length(axis), 1.F);
            }
            // A surface's light is taken from just outside the body of particles.
            if (model_ == ParticleModel::surface) {
                lifted_.set(index, points.position[index] + 2 * points.radius[index] * state.axis);
            }
        }
    }

    /// `toward_camera` is what the field's cells scatter by the points' phase function.
    void add_field(std::size_t index, const LightField& field, const std::vector<Float4>& toward_camera) {
        State& state = states_[index];
        const Vec3 position = points_.position[index];
        const Vec3 seen = points_.voxels != nullptr
                              ? points_.voxels->seen_point(index, position, state.eye, g_, field.lattice)
                              : position;
        state.diffuse = xyz(CellLattice::Stencil(field.lattice, seen).of(toward_camera));
        if (!(state.definition > 0)) {
            return;
        }
        const float mean_fresnel = bsdf_.fresnel(0.6F);
        Vec3 matte = state.diffuse;
        Vec3 mirror = mean_fresnel * matte;
        if (model_ == ParticleModel::surface || model_ == ParticleModel::flake) {
            const Vec3 outside =
                position + (model_ == ParticleModel::surface ? 1.2F : 0) * field.lattice.spacing * state.axis;
            const Vec3 reflected = mirrored(state.eye, state.axis);
            // The field says how much of the environment arrives, and the environment gives the detail.
            const Vec3 around = irradiance_in(field, outside, reflected);
            const Vec3 open = scene_.environment.irradiance(reflected) + Vec3::all(1e-9F);
            matte = irradiance_in(field, outside, state.axis);
            mirror = bsdf_.fresnel(std::abs(dot(state.axis, state.eye))) *
                     (min(around / open, Vec3::all(1)) * scene_.environment.radiance(reflected, bsdf_.alpha) +
                      max(around - open, Vec3{}));
        }
        state.diffuse = mix(state.diffuse, (1 - mean_fresnel) * matte, state.definition);
        state.specular = state.definition * mirror;
    }

    void add_lamp(const DirectLamp& source, const Aureole& aureole) {
        constexpr float darkest = 40;
        const std::vector<Float4> depths = points_.voxels != nullptr
                                               ? points_.voxels->optical_depths(source, scene_.frame->camera, lifted_)
                                               : source.optical_depths(lifted_, points_.radius, 1);
        for (std::size_t index = 0; index < states_.size(); ++index) {
            State& state = states_[index];
            Incidence light = incidence_of(source.lamp, points_.position[index]);
            if (source.casts_shadows() && !scene_.solids.empty() && light.color != Vec3{} &&
                smallest(xyz(depths[index])) < darkest) {
                light.color = light.color * clear_to_lamp(scene_, source.lamp, points_, index);
            }
            if (state.definition < 1) {
                state.diffuse += (1 - state.definition) * light.color *
                                 xyz(scattered_lamp(aureole, peak_fraction(g_), -dot(light.toward, state.eye),
                                                    depths[index], points_.albedo[index]));
            }
            if (state.definition > 0) {
                const Response response = bsdf_.to_lamp(state.axis, state.eye, light);
                const Vec3 color = state.definition * light.color * xyz(decay(depths[index]));
                state.diffuse += response.diffuse * color;
                state.specular += response.specular * color;
            }
        }
    }

    void finish() {
        points_.light.resize(states_.size());
        points_.specular.resize(model_ == ParticleModel::volume ? 0 : states_.size());
        for (std::size_t index = 0; index < states_.size(); ++index) {
            points_.light.set(index, states_[index].diffuse + bsdf_.metallic * states_[index].specular);
            if (!points_.specular.empty()) {
                points_.specular.set(index, (1 - bsdf_.metallic) * states_[index].specular);
            }
        }
    }

private:
    struct State {
        Vec3 eye;
        Vec3 axis;
        float definition = 0;  ///< How far the point follows its model, and not that of a medium.
        Vec3 diffuse;
        Vec3 specular;
    };

    const LitScene& scene_;
    ParticleModel model_;
    ParticleBsdf bsdf_;
    float g_;
    Receivers& points_;
    Column3 lifted_;
    std::vector<State> states_;
};

}  // namespace

void Illumination::light_cloud(const Scattering& scattering, const ParticleShading& shading, Receivers& points) const {
    CloudShader shader(scene_, scattering, shading, points);
    const Scatterer& scatterer = scatterers_.at(phase_of(scattering, shading));
    for (std::size_t index = 0; index < points.position.size() && !fields_.empty(); ++index) {
        const std::size_t which = field_near(points.position[index]);
        shader.add_field(index, fields_[which], scatterer.toward_camera[which]);
    }
    for (const DirectLamp* source : scene_.lamps) {
        shader.add_lamp(*source, scatterer.aureole);
    }
    shader.finish();
}

}  // namespace mote
