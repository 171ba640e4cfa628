// Render passes: the beauty image and the AOVs (arbitrary output variables) for compositing.
#pragma once

#include "render/frame.h"

namespace mote {

/// What one rendering of a frame shows. Occlusion is the same in every pass; only the colours differ.
struct Pass {
    enum class Shows : std::uint8_t {
        picture,       ///< The beauty pass.
        light_of_one,  ///< Everything except `name` is black.
        cover_of_one,  ///< A matte: `name` is white where it occludes, and everything else is black.
        // In the rest, which `Aov` computes, mattes and additive particles count as solid.
        measures,   ///< Motion and depth.
        positions,  ///< In the world.
        normals,    ///< In the world. A sprite faces the camera, and a volume's is its density's gradient, reversed.
        ids,        ///< Each of `ids` is one of red, green and blue.
    };

    Shows shows = Shows::picture;
    std::string name;
    std::array<std::string, 3> ids;
    /// If set, only the lamps of the scene's light with this number shine, of which there may be none.
    std::optional<int> light;
    /// If set, media have the extinction of this colour channel, and the picture is right in that channel alone.
    std::optional<int> channel;
    /// Whether, in a measuring pass, a volume counts where it glows as well as where it has density.
    bool counts_glow = false;

    /// The factor on a medium's extinction.
    float extinction_of(const Scattering& scattering) const {
        const Vec3 color = scattering.extinction_color;
        return channel ? color[*channel] : largest(color);
    }

    bool is_measuring() const { return shows >= Shows::measures; }
    bool shows_light_of(const std::string& thing) const {
        return shows == Shows::picture || (shows == Shows::light_of_one && thing == name);
    }
    /// The colour of a system, object or volume whose shading this pass does not show.
    Vec3 flat_color(const std::string& thing) const {
        return Vec3::all(shows == Shows::cover_of_one && thing == name ? 1 : 0);
    }
};

/// The value of a measuring pass at a point of one system, object or volume.
class Aov {
public:
    Aov(const Frame& frame, const Pass& pass, const std::string& thing)
        : shows_(pass.shows),
          id_(Vec3i{int{pass.ids[0] == thing}, int{pass.ids[1] == thing}, int{pass.ids[2] == thing}}.as<float>()),
          camera_(frame.camera),
          moment_(frame.duration / frame_parts),
          now_(frame.camera, frame.size),
          before_(frame.camera_at(-moment_ / 2), frame.size),
          after_(frame.camera_at(moment_ / 2), frame.size) {}

    /// With no `normal`, the point faces the camera.
    Vec3 operator()(Vec3 position, Vec3 velocity, Vec3 normal = {}) const {
        switch (shows_) {
            case Pass::Shows::positions:
                return position;
            case Pass::Shows::normals:
                return normalized(
                    normal != Vec3{} ? normal : camera_.position - (now_.is_orthographic ? camera_.look_at : position));
            case Pass::Shows::ids:
                return id_;
            default:
                return motion_and_depth(position, velocity);
        }
    }

private:
    /// x and y are the motion in pixels per frame, to the right and up, by central differences; z is the depth.
    Vec3 motion_and_depth(Vec3 position, Vec3 velocity) const {
        const Vec3 from = before_.view_from_world.point(position - moment_ / 2 * velocity);
        const Vec3 to = after_.view_from_world.point(position + moment_ / 2 * velocity);
        const Vec2 shift = std::min(from.z, to.z) > 0 ? after_.pixel_of(to) - before_.pixel_of(from) : Vec2{};
        return {frame_parts * shift.x, -frame_parts * shift.y, now_.view_from_world.point(position).z};
    }

    static constexpr float frame_parts = 4;

    Pass::Shows shows_;
    Vec3 id_;
    Camera camera_;
    float moment_;
    View now_;
    View before_;
    View after_;
};

}  // namespace mote
