// The models of simple shading.
//
// Particles and volumes use single scattering with the Henyey-Greenstein phase function (1941), scaled by 4π:
//     p = (1 - g²) / (1 + g² - 2 g cos θ)^(3/2)
// where g is the anisotropy and θ is the angle through which the light is deflected. Transmittance follows the
// Beer-Lambert law, T = exp(-absorption τ), where τ is the optical depth between the point and the lamp.
//
// Surfaces use a Lambertian BRDF plus a microfacet specular BRDF: the GGX distribution (Walter et al. 2007), the
// visibility term of Kelemen and Szirmay-Kalos (2001) and Schlick's Fresnel approximation (1994).
#include "render/lighting/lighting.h"

#include "base/assert.h"
#include "render/transport/illumination.h"

#include "render/lighting/light_space_inl.h"
#include "render/lighting/shadow_map_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

HWY_INLINE Floats3 unit(const Floats3& v) {
    return (all(1) / hn::Sqrt(dot(v, v) + all(1e-30F))) * v;
}

HWY_INLINE Floats3 toward_eye(const Camera& camera, const Floats3& world) {
    return camera.height > 0 ? all(normalized(camera.position - camera.look_at)) : unit(all(camera.position) - world);
}

HWY_INLINE void add_light(Floats amount, const Floats3& color, Column3& sums, std::size_t index) {
    store(load(sums, index) + amount * color, sums, index);
}

/// A lamp's unshadowed light at a point: the unit direction to the lamp, and the falloff by distance and spot cone.
struct Arrival {
    Floats3 toward;
    Floats strength;

    HWY_INLINE Arrival(const Lamp& lamp, const Floats3& world) : toward(all(-lamp.direction)), strength(all(1)) {
        if (lamp.position) {
            const Floats3 offset = all(*lamp.position) - world;
            toward = unit(offset);
            const Floats inside = dot(toward, all(-lamp.direction)) - all(lamp.outer_cosine);
            strength = smoothstep(inside / all(lamp.inner_cosine - lamp.outer_cosine)) /
                       greater(dot(offset, offset), all(lamp.radius * lamp.radius));
        }
    }
};

/// The optical depth between `world` and the lamp, interpolated trilinearly. Against self-shadowing, the lookup is
/// biased towards the lamp by `metres` and then by `cells`.
HWY_INLINE Floats optical_depth(const TransmittanceGrid& grid, const Floats3& world, Floats metres, float cells) {
    if (grid.depths == nullptr) {
        return all(0);
    }
    Located at = in_grid(grid.space, world);
    at.position.z = greater(at.position.z - metres * at.stretch.z - all(cells), all(0));
    const Floats3 low = floor(at.position);
    const Floats3 fraction = at.position - low;
    const int row = grid.space.cells.x;
    const int slice = row * grid.space.cells.y;
    const Ints first = hn::Add(hn::Mul(hn::ConvertTo(IntTag(), low.z), hn::Set(IntTag(), slice)),
                               hn::ConvertTo(IntTag(), low.y * all(static_cast<float>(row)) + low.x));
    Floats sum = all(0);
    for (int corner = 0; corner < 4; ++corner) {
        const float* const cell = grid.depths + (corner & 1) * row + (corner / 2) * slice;
        const Floats left = gather(cell, first);
        const Floats weight =
            ((corner & 1) != 0 ? fraction.y : all(1) - fraction.y) * (corner >= 2 ? fraction.z : all(1) - fraction.z);
        sum = sum + weight * (left + fraction.x * (gather(cell + 1, first) - left));
    }
    return sum;
}

void look_up_depths(const TransmittanceGrid& grid, const Column3& positions, const Column<float>& radii, float cells,
                    Column<float>& result) {
    for (std::size_t index = 0; index < positions.size(); index += lanes) {
        const Floats metres = radii.empty() ? all(0) : all(0.5F) * load(radii.data() + index);
        store(optical_depth(grid, load(positions, index), metres, cells), result.data() + index);
    }
}

/// Transmittance through the optical depth `depth`. `bounce` approximates multiple scattering, by blending towards the
/// transmittance of a medium one sixth as dense.
HWY_INLINE Floats transmitted(Floats depth, float absorption, float bounce) {
    const Floats direct = exponential(FloatTag(), all(-absorption) * depth);
    return bounce > 0 ? direct + all(bounce) * (exponential(FloatTag(), all(-absorption / 6) * depth) - direct)
                      : direct;
}

/// Adds one lamp's in-scattering to `points.light`.
void add_to_cloud(const Lighting::Source& source, const Camera& camera, const Scattering& scattering,
                  Receivers& points) {
    const Lamp& lamp = source.lamp;
    const float g = lamp.spread == 0 ? scattering.anisotropy : 0;
    const Vec3 absorption = scattering.absorption;
    for (std::size_t index = 0; index < points.position.size(); index += lanes) {
        const Floats3 world = load(points.position, index);
        const Arrival arrival(lamp, world);
        Floats amount = arrival.strength * clear_of_solids(source.shadows, lamp, world, arrival.toward, arrival.toward,
                                                           all(0) < arrival.strength);
        if (g != 0) {
            // The Henyey-Greenstein phase function, scaled so that its mean over all directions is 1.
            const Floats base = all(1 + g * g) + all(2 * g) * dot(arrival.toward, toward_eye(camera, world));
            amount = amount * all(1 - g * g) / (base * hn::Sqrt(base));
        }
        const Floats depth = points.radius.empty() ? optical_depth(source.transmittance, world, all(0), 0)
                                                   : optical_depth(source.transmittance, world,
                                                                   all(0.5F) * load(&points.radius[index]), 1);
        const Floats red = transmitted(depth, absorption.x, scattering.bounce);
        const bool is_grey = absorption == Vec3::all(absorption.x);
        add_light(amount,
                  {all(lamp.color.x) * red,
                   all(lamp.color.y) * (is_grey ? red : transmitted(depth, absorption.y, scattering.bounce)),
                   all(lamp.color.z) * (is_grey ? red : transmitted(depth, absorption.z, scattering.bounce))},
                  points.light, index);
    }
}

/// Schlick's Fresnel reflectance. `head_on` is the reflectance at normal incidence (F0); at 0, nothing is reflected at
/// any angle. `grazing` scales the rise towards grazing angles.
HWY_INLINE Floats fresnel(Floats cosine, float head_on, float grazing) {
    const Floats rest = all(1) - lesser(greater(cosine, all(0)), all(1));
    return all(head_on) + all(std::min(25 * head_on, 1.F) * grazing * (1 - head_on)) * rest * rest * rest * rest * rest;
}

/// The specular BRDF: the GGX distribution, with α = roughness², and Kelemen's visibility term. Like the diffuse term,
/// it is multiplied by π.
HWY_INLINE Floats highlight(const Specular& lobe, const Floats3& normal, const Floats3& light, const Floats3& eye) {
    const float width = lobe.roughness * lobe.roughness;
    const Floats3 middle = unit(light + eye);
    const Floats cosine = dot(normal, middle);
    const Floats spread = all(width * width) + all(1 - width * width) * greater(all(1) - cosine * cosine, all(0));
    const Floats turn = greater(dot(light, middle), all(0.25F));
    return fresnel(turn, lobe.specular, 1) * all(width * width / 4) / (spread * spread * turn * turn);
}

/// Adds one lamp's diffuse, specular and unshadowed light to `points`.
void add_to_surface(const Lighting::Source& source, const Camera& camera, const Specular& lobe, Receivers& points) {
    const Lamp& lamp = source.lamp;
    const Floats3 color = all(lamp.color);
    for (std::size_t index = 0; index < points.position.size(); index += lanes) {
        const Floats3 world = load(points.position, index);
        const Floats3 normal = unit(load(points.normal, index));
        const Floats3 eye = toward_eye(camera, world);
        const Arrival arrival(lamp, world);
        const Floats cosine = dot(normal, arrival.toward);
        const Floats facing = lamp.spread == 2 ? all(1) : lamp.spread == 1 ? all(0.385F) + all(0.77F) * cosine : cosine;
        const Floats open = arrival.strength * greater(facing, all(0));
        if (hn::AllFalse(FloatTag(), all(0) < open)) {
            continue;
        }
        const Floats amount = open *
                              clear_of_solids(source.shadows, lamp, world, normal, arrival.toward, all(0) < open) *
                              transmitted(optical_depth(source.transmittance, world, all(0), 0.5F), 1, 0);
        const bool has_plate_shadows = !source.plate_shadows.faces.empty() || !source.plate_shadows.planes.empty();
        add_light(has_plate_shadows
                      ? open * clear_of_solids(source.plate_shadows, lamp, world, normal, arrival.toward, all(0) < open)
                      : open,
                  color, points.unshadowed, index);
        add_light(amount, color, points.light, index);
        const float smoothness = 1 - lobe.roughness;
        const Floats mirrored = lamp.spread == 0
                                    ? highlight(lobe, normal, arrival.toward, eye)
                                    : fresnel(dot(normal, eye), lobe.specular, smoothness * smoothness * smoothness);
        add_light(amount * mirrored, color, points.specular, index);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(look_up_depths);
HWY_EXPORT(add_to_cloud);
HWY_EXPORT(add_to_surface);

namespace {

void clear(std::size_t count, Column3& sums) {
    sums.resize(count);
    sums.fill({});
}

}  // namespace

void TransmittanceGrid::look_up(const Column3& positions, const Column<float>& radii, float cells,
                                Column<float>& result) const {
    HWY_DYNAMIC_DISPATCH(look_up_depths)(*this, positions, radii, cells, result);
}

void Lighting::prepare(const Frame& frame, const DrawList& draw_list, Rasterizer* rasterizer) {
    camera_ = frame.camera;
    if (frame.shading == Shading::physical && frame.is_lit()) {
        sources_.clear();
        physical_ = physical_ ? physical_ : std::make_shared<Illumination>();
        physical_->prepare(frame, draw_list);
        return;
    }
    physical_.reset();
    const std::span<const Casters> casters = draw_list.casters;
    const std::span<const SolidMesh> solids = draw_list.solids;
    sources_.resize(frame.lamps.size());
    const std::uint64_t fingerprint = sources_.empty() ? 0 : fingerprint_of(casters);
    const bool has_catcher = std::ranges::count(solids, Visibility::shadow, &SolidMesh::visibility) > 0;
    for (std::size_t index = 0; index < sources_.size(); ++index) {
        Source& source = sources_[index];
        source.lamp = frame.lamps[index];
        const bool has_shadows = source.lamp.shadow_cells > 0 && source.lamp.color != Vec3{};
        source.transmittance.build(source.lamp, has_shadows ? casters : casters.first(0), 1, fingerprint);
        source.shadows =
            has_shadows && rasterizer != nullptr ? ShadowMap(source.lamp, solids, *rasterizer) : ShadowMap();
        source.plate_shadows = has_shadows && has_catcher && frame.holdouts_in_plate
                                   ? ShadowMap(source.lamp, solids, *rasterizer, true)
                                   : ShadowMap();
    }
}

void Lighting::isolate(std::optional<int> light) {
    only_ = light;
    if (physical_) {
        physical_->shine(light);
    }
}

bool Lighting::has_haze() const {
    return physical_ && physical_->scene().environment.has_haze();
}

Haze Lighting::haze_at(Vec3 position) const {
    return has_haze() ? physical_->scene().environment.haze_along(-toward_eye(camera_, position),
                                                                  length(position - camera_.position))
                      : Haze{};
}

void Lighting::light_cloud(const Scattering& scattering, const ParticleShading& shading, Receivers& points) const {
    MOTE_ASSERT(points.radius.empty() || points.radius.size() == points.position.size());
    if (physical_ && !points.position.empty()) {
        physical_->light_cloud(scattering, shading, points);
        return;
    }
    clear(points.position.size(), points.light);
    for (const Source& source : sources_) {
        if (!only_ || only_ == source.lamp.light) {
            HWY_DYNAMIC_DISPATCH(add_to_cloud)(source, camera_, scattering, points);
        }
    }
}

void Lighting::light_surface(const Specular& lobe, Receivers& points) const {
    MOTE_ASSERT(points.normal.size() == points.position.size());
    for (Column3* sums : {&points.light, &points.specular, &points.unshadowed}) {
        clear(points.position.size(), *sums);
    }
    for (const Source& source : sources_) {
        if (!only_ || only_ == source.lamp.light) {
            HWY_DYNAMIC_DISPATCH(add_to_surface)(source, camera_, lobe, points);
        }
    }
}

}  // namespace mote
#endif
