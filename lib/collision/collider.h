// A collider: an object's geometry, transform and collision response, as the simulation sees them during one step.
#pragma once

#include "collision/geometry.h"
#include "config/transform.h"

namespace mote {

enum class Response : std::uint8_t { bounce, stick, die };

constexpr std::array<std::string_view, 3> names_of(Response /*unused*/) {
    return {"bounce", "stick", "die"};
}

enum class FrictionModel : std::uint8_t { per_bounce, coulomb };

constexpr std::array<std::string_view, 2> names_of(FrictionModel /*unused*/) {
    return {"per_bounce", "coulomb"};
}

struct Surface {
    static constexpr Heading heading{"collision", "How an object responds to the particles that collide with it."};

    Response response = Response::bounce;
    double restitution = 0.5;
    FrictionModel friction_model = FrictionModel::per_bounce;
    std::optional<double> friction;
    std::optional<double> static_friction;
    bool hollow = false;

    void declare(Parameters& parameters);
    void check(const Json& json) const;

    bool is_coulomb() const { return friction_model == FrictionModel::coulomb; }
    /// The coefficients of sliding and of static friction.
    double sliding() const { return friction.value_or(is_coulomb() ? 0.5 : 0.1); }
    double holding() const { return static_friction.value_or(sliding()); }
};

/// An object as it moves through the current step.
class Collider {
public:
    /// The transform must outlive the collider. An object without a `surface` only answers queries from forces and
    /// fluids.
    Collider(std::unique_ptr<Geometry> geometry, bool is_deforming, const Transform& transform,
             const std::optional<Surface>& surface, const Step& step);

    void advance(const Step& step);

    const Geometry& geometry() const { return *geometry_; }
    const std::optional<Surface>& surface() const { return surface_; }
    bool is_moving() const { return is_moving_; }
    /// Whether its transform has passed a `step` key, and so changed position with no velocity.
    bool has_jumped() const { return has_jumped_; }
    bool is_deforming() const { return is_deforming_; }
    /// Whether the surface may have moved or deformed since the previous step.
    bool has_changed() const { return is_moving_ || is_deforming(); }
    const Transform& transform() const { return transform_; }
    double step_rate() const { return step_rate_; }
    /// World-to-local maps at the start of the step and at its end. In between, they are interpolated linearly.
    const Affine& local_from_start() const { return local_from_start_; }
    const Affine& local_from_end() const { return local_from_end_; }
    const Affine& end_from_local() const { return end_from_local_; }
    /// The smallest scale of any axis, so that distances are never overestimated.
    double scale() const { return scale_; }
    bool is_hollow() const { return surface() && surface()->hollow; }

    /// Local-space bounds of the surface and its interior.
    Boxd filled_bounds() const;
    /// Signed distance in metres at the end of the step: negative inside, unless the collider is hollow. Beyond
    /// `reach`, only the sign is right.
    double distance(Vec3d point, double reach) const;
    /// A conservative test: false only if the surface and its interior are farther from `point` than `reach`.
    bool may_be_within(Vec3d point, double reach) const;
    /// World-space velocity due to deformation, at a point inside the collider or within `reach` metres of it.
    Vec3d deforming_velocity(Vec3d point, double reach) const;
    /// `deforming_velocity` plus the velocity of the transform. A jump at a `step` key adds none.
    Vec3d velocity_at(Vec3d point, double reach) const;

    /// Converts a `reach` in metres to the geometry's local units, with a small margin.
    double local_reach(double reach) const { return 1.001 * reach / scale_; }

private:
    std::unique_ptr<Geometry> geometry_;
    bool is_deforming_;
    const Transform& transform_;
    std::optional<Surface> surface_;
    double step_rate_ = 1;
    bool is_moving_ = false;
    bool has_jumped_ = false;
    Affine local_from_start_;
    Affine local_from_end_;
    Affine end_from_local_;
    double scale_ = 1;
};

}  // namespace mote
