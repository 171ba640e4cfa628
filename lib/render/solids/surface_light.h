// The light at one point of a surface, as sums over paths that can be averaged with those of its neighbours.
//
// The environment's light is known exactly where nothing blocks it. So paths measure only the fraction that arrives, as
// the ratio of two sums (Heitz and others 2018), and open ground has no noise at all. Textures and normal maps are
// applied after the averaging, and so stay sharp.
#pragma once

#include "render/transport/path_tracer.h"

namespace mote {

struct PathSums {
    /// The places in `values`. Each has a colour, and some a fourth number. Those of the specular lobes are over
    /// their albedo.
    enum Term : std::uint8_t {
        bounce,          ///< Diffuse light from other things; the weight of the paths that these stop.
        open_sky,        ///< The environment's light that arrives; the paths' weight.
        whole_sky,       ///< Its light along the same rays if nothing were in the way; their nearness.
        glow,            ///< On the smooth normal.
        glow_direction,  ///< Weighted by luminance.
        glow_highlight,  ///< What rough specular lobes show of it.
        hit_light,       ///< From the rough surfaces that specular paths reach.
        hit_albedo,      ///< Of those surfaces.
        hit_normal,
        // The rest are averaged only as far as the specular lobe blurs them.
        mirrored_sky,     ///< The environment that specular rays see; their weight.
        blurred_sky,      ///< What the lobe would show of it, about, if nothing were in the way.
        mirrored_glow,    ///< All else that they see before a rough surface; how much they see of a clear background.
        mirrored_albedo,  ///< As `hit_albedo`.
        term_count
    };

    std::array<Float4, term_count> values{};

    Float4& operator[](Term term) { return values[term]; }
    Float4 operator[](Term term) const { return values[term]; }
};

/// A pixel's diffuse light from other things, which is filtered over the whole picture.
struct BouncedLight {
    Float4 light{};      ///< As `PathSums::bounce`.
    Vec3 weight;         ///< Multiplies the mean radiance of those things.
    float nearness = 0;  ///< The mean of a pixel's width over their distance.

    Vec3 color() const { return weight * xyz(light) / (light[3] + 1e-9F); }
};

/// A run of the sequence of samples: `first`, and then every `stride`th.
struct SampleRun {
    std::uint32_t first = 0;
    std::uint32_t stride = 1;
    std::uint32_t count = 1;
};

class SurfaceLight {
public:
    /// `width` is that of a pixel at the point, and `spread` its angle.
    SurfaceLight(const LitScene& scene, const SurfacePoint& point, float width, float spread)
        : scene_(scene), point_(point), width_(width), spread_(spread) {}

    /// These blend a run of new samples into sums that hold the mean of `known` others.
    void add_diffuse(SampleRun run, std::uint32_t known, PathSums& sums) const;
    void add_specular(SampleRun run, std::uint32_t known, PathSums& sums) const;
    void add_glow(SampleRun run, std::uint32_t known, PathSums& sums) const;

    /// Of all but the diffuse lobe.
    Vec3 specular_albedo() const;
    BouncedLight bounced(const PathSums& sums) const;
    /// The premultiplied colour, without `bounced`. `lamps` is their light with all shadows, and `plate_lamps` with the
    /// plate's alone.
    Rgba color(const PathSums& sums, Vec3 lamps, Vec3 plate_lamps) const;

private:
    Vec3 blurred_environment() const;
    SurfacePoint moved_within_pixel(Vec2 numbers) const;

    const LitScene& scene_;
    const SurfacePoint& point_;
    float width_;
    float spread_;
};

}  // namespace mote
