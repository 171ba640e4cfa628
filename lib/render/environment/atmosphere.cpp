// Lengths are in kilometres. The optical depth toward the sun is Chapman's function, in Schüler's approximation (2012).
#include "render/environment/atmosphere.h"

#include "math/math.h"
#include "os/parallel.h"
#include "render/rays/phase_function.h"

namespace mote {
namespace {

constexpr float earth_radius = 6360;
constexpr float air_height = 8;
constexpr float aerosol_height = 1.2F;
/// Coefficients at the ground, for red, green and blue. Ozone is taken to thin out as the air does.
constexpr Vec3 air_scattering{0.0064F, 0.0128F, 0.028F};
constexpr Vec3 ozone_absorption{0.0045F, 0.003F, 0.0002F};

float falloff(float x) {
    return decay(float4(x))[0];
}

/// The kilometres of ground-level gas along a ray that starts at `altitude`, with that cosine to the zenith.
float column_toward(float altitude, float cosine, float scale_height) {
    const float x = (earth_radius + altitude) / scale_height;
    const float level = std::sqrt(pi / 2 * x);
    const float upward = scale_height * falloff(altitude / scale_height) * level / ((level - 1) * std::abs(cosine) + 1);
    if (cosine >= 0) {
        return upward;
    }
    const float lowest = (earth_radius + altitude) * std::sqrt(1 - cosine * cosine) - earth_radius;
    return 2 * scale_height * level * exponential(std::min(-lowest / scale_height, 20.F)) - upward;
}

class Air {
public:
    explicit Air(const Atmosphere& atmosphere)
        : sun_(atmosphere.toward_sun),
          aerosol_((atmosphere.turbidity - 1) * air_scattering.y * air_height / aerosol_height / 3 *
                   Vec3{0.9F, 1, 1.18F}),
          white_(Vec3::all(1) / sunlight(0, 1)),
          ground_albedo_(atmosphere.ground_albedo) {}

    /// What a white sheet that faces the sun shows.
    Vec3 sun_color() const { return smoothstep(sun_.y / 0.01F + 0.5F) * white_ * sunlight(0, std::max(sun_.y, 0.F)); }

    /// `direction` must not point down.
    Vec3 radiance(Vec3 direction) const {
        constexpr int steps = 24;
        constexpr float top = 60;
        constexpr float g = 0.76F;
        const float cosine = dot(direction, sun_);
        const float rayleigh = 0.75F * (1 + cosine * cosine);
        const float mie = henyey_greenstein(g, cosine);
        const float lead = earth_radius * direction.y;
        const float reach = std::sqrt(lead * lead + top * (2 * earth_radius + top)) - lead;
        Vec3 sum;
        Vec3 clear{1, 1, 1};
        for (int step = 0; step < steps; ++step) {
            const float fraction = (static_cast<float>(step) + 0.5F) / steps;
            const float distance = reach * fraction * fraction;
            const float altitude = (distance * distance + 2 * lead * distance) / (2 * earth_radius);
            const float elevation =
                std::clamp((earth_radius * sun_.y + distance * cosine) / (earth_radius + altitude), -1.F, 1.F);
            const float air = falloff(altitude / air_height);
            const Vec3 aerosol = falloff(altitude / aerosol_height) * aerosol_;
            const Vec3 extinction = air * (air_scattering + ozone_absorption) + aerosol;
            const Vec3 source =
                (rayleigh * air * air_scattering + 0.9F * mie * aerosol) * sunlight(altitude, elevation) / 4.F +
                (air * air_scattering + 0.9F * aerosol) * glow(elevation);
            const Vec3 passed = decay(2 * reach * fraction / steps * extinction);
            sum += clear * (Vec3::all(1) - passed) * source / extinction;
            clear = clear * passed;
        }
        return white_ * sum;
    }

    Vec3 ground() const {
        return ground_albedo_ * (std::max(sun_.y, 0.F) * sun_color() + radiance({0, 1, 0}) * Vec3::all(1.6F));
    }

private:
    Vec3 sunlight(float altitude, float cosine) const {
        return decay(column_toward(altitude, cosine, air_height) * (air_scattering + ozone_absorption) +
                     column_toward(altitude, cosine, aerosol_height) * aerosol_);
    }

    /// The mean radiance of the light that the sky and the ground have already scattered.
    Vec3 glow(float elevation) const {
        const Vec3 depth = air_height * air_scattering + aerosol_height * aerosol_;
        const Vec3 diffused = Vec3::all(1) - decay(2.2F * depth);
        return 0.42F * diffused * sunlight(12, elevation) +
               0.45F * std::max(elevation, 0.F) * ground_albedo_ * sunlight(0, std::max(elevation, 0.F));
    }

    Vec3 sun_;
    Vec3 aerosol_;
    Vec3 white_;
    Vec3 ground_albedo_;
};

}  // namespace

EnvironmentMap sky_of(const Atmosphere& atmosphere) {
    const Air air(atmosphere);
    const Vec3 ground = air.ground();
    Image picture({256, 256});
    parallel_for(picture.size.x, [&](std::size_t column) {
        Vec3 sky;
        for (int x = static_cast<int>(column), y = 0; y < picture.size.y; ++y) {
            const Vec3 direction =
                EnvironmentMap::direction_at({(static_cast<float>(x) + 0.5F) / static_cast<float>(picture.size.x),
                                              (static_cast<float>(y) + 0.5F) / static_cast<float>(picture.size.y)});
            sky = direction.y > 0 ? air.radiance(direction) : sky;
            // Below the horizon, the ground shows through ever less air.
            picture.at(x, y) = {mix(sky, ground, smoothstep(-direction.y / 0.2F)), 1};
        }
    });
    return {std::move(picture), {atmosphere.toward_sun, air.sun_color(), atmosphere.sun_radius}};
}

}  // namespace mote
