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
        measures,      ///< The motion and depth AOV. Mattes and additive particles count as solid.
    };

    Shows shows = Shows::picture;
    std::string name;

    bool is_measuring() const { return shows == Shows::measures; }
    bool shows_light_of(const std::string& thing) const {
        return shows == Shows::picture || (shows == Shows::light_of_one && thing == name);
    }
    /// The colour of a system, object or volume whose shading this pass does not show.
    Vec3 flat_color(const std::string& thing) const {
        return Vec3::all(shows == Shows::cover_of_one && thing == name ? 1 : 0);
    }
};

/// The motion vector and depth AOV. For a point, x and y are its motion in pixels per frame, to the right and up, by
/// central differences; z is its depth.
class MotionDepthAov {
public:
    explicit MotionDepthAov(const Frame& frame)
        : moment_(frame.duration / frame_parts),
          now_(frame.camera, frame.size),
          before_(frame.camera_at(-moment_ / 2), frame.size),
          after_(frame.camera_at(moment_ / 2), frame.size) {}

    Vec3 operator()(Vec3 position, Vec3 velocity) const {
        const Vec3 from = before_.view_from_world.point(position - moment_ / 2 * velocity);
        const Vec3 to = after_.view_from_world.point(position + moment_ / 2 * velocity);
        const Vec2 shift = std::min(from.z, to.z) > 0 ? after_.pixel_of(to) - before_.pixel_of(from) : Vec2{};
        return {frame_parts * shift.x, -frame_parts * shift.y, now_.view_from_world.point(position).z};
    }

private:
    static constexpr float frame_parts = 4;

    float moment_;
    View now_;
    View before_;
    View after_;
};

}  // namespace mote
