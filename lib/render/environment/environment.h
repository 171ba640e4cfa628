// All the light that comes from far away and is no lamp: environment maps, skies and ambient light.
#pragma once

#include "math/math.h"
#include "render/environment/environment_map.h"
#include "render/environment/haze.h"
#include "render/frame.h"

namespace mote {

/// An environment map as one light of a scene uses it.
struct EnvironmentLight {
    std::shared_ptr<const EnvironmentMap> map;
    Vec3 tint;
    SinCos turn;  ///< About y.
    bool is_visible = true;
    float haze = 0;  ///< The air's extinction, per metre.

    Vec3 to_map(Vec3 v) const { return {turn.cos * v.x - turn.sin * v.z, v.y, turn.sin * v.x + turn.cos * v.z}; }
    Vec3 to_world(Vec3 v) const { return {turn.cos * v.x + turn.sin * v.z, v.y, turn.cos * v.z - turn.sin * v.x}; }

    /// A lamp for each of its suns, and one for all the rest. `model` has the light's other settings.
    std::vector<Lamp> lamps(const Lamp& model) const;
};

class Environment {
public:
    Environment() = default;
    /// If `only` is set, all other lights are dark. The lamps must outlive it.
    Environment(std::span<const Lamp> lamps, std::optional<int> only);

    /// The mean luminance.
    float brightness() const { return brightness_; }
    /// Light that comes evenly from all round, and that nothing blocks.
    Vec3 unshadowed() const { return unshadowed_; }
    /// These are as those of `EnvironmentMap`, and leave out `unshadowed`.
    Vec3 radiance(Vec3 direction, float blur) const;
    Vec3 irradiance(Vec3 normal) const;

    struct Sample {
        Vec3 direction;
        float weight = 0;  ///< The cosine at the normal over π and the density; 0 below the surface.
    };
    /// A direction for a matte surface's ray: by the cosine or by the light, weighted by the balance heuristic.
    Sample sample(Vec3 normal, Vec2 numbers) const;

    bool is_visible() const { return is_visible_; }
    bool has_haze() const { return haze_ > 0; }
    Haze haze_along(Vec3 direction, float distance) const;

private:
    std::vector<const EnvironmentLight*> maps_;
    const EnvironmentLight* sampled_ = nullptr;
    float sampled_share_ = 0;
    float brightness_ = 0;
    Vec3 even_;
    Vec3 unshadowed_;
    bool is_visible_ = false;
    float haze_ = 0;
};

/// Puts the frame's visible environments behind its picture, if it has any.
void put_environment_behind(const Frame& frame, Image& picture);

}  // namespace mote
