#include "collision/collider.h"

namespace mote {

void Surface::declare(Parameters& parameters) {
    parameters.add("response", response,
                   {"Whether a particle that hits the object bounces, sticks to the surface or dies."});
    parameters.add("restitution", restitution,
                   {"Fraction of a particle's speed into the surface that a bounce keeps. Higher is bouncier. Sand and "
                    "liquid do not bounce.",
                    "", between(0, 1)});
    parameters.add(
        "friction_model", friction_model,
        About{"With `coulomb`, friction is in proportion to how hard a particle presses on the surface, so it can "
              "rest on a slope. With `per_bounce`, a sliding particle loses speed in every step, and so slides "
              "less far at a higher step rate."}
            .otherwise("`coulomb` in version 2, `per_bounce` in version 1"));
    parameters.add("friction", friction,
                   About{"For `coulomb`, the coefficient of sliding friction, which then defaults to 0.5. For "
                         "`per_bounce`, the fraction of a particle's "
                         "speed along the surface that each bounce loses, up to 1.",
                         "", between(0, 100)});
    parameters.show_default(Surface{}.sliding());
    parameters.add("static_friction", static_friction,
                   About{"For `coulomb`, the tangent of the steepest slope on which a particle stays at rest.", "",
                         between(0, 100)}
                       .otherwise("as `friction`"));
    parameters.add("hollow", hollow,
                   {"Treats the object as a shell, such as a room or a jar, so that the voxels of a shape inside "
                    "stay switched on."});
}

void Surface::check(const Json& json) const {
    if (!is_coulomb() && sliding() > 1) {
        json.at("friction")
            .location.fail(R"(must be between 0 and 1 unless "friction_model" is "coulomb", not {})", sliding());
    }
    if (static_friction && !is_coulomb()) {
        json.at("static_friction").location.fail(R"(this needs a "friction_model" of "coulomb")");
    }
    if (holding() < sliding()) {
        json.at("static_friction").location.fail(R"({} is less than the sliding "friction", {})", holding(), sliding());
    }
}

Collider::Collider(std::unique_ptr<Geometry> geometry, bool is_deforming, const Transform& transform,
                   const std::optional<Surface>& surface, const Step& step)
    : geometry_(std::move(geometry)), is_deforming_(is_deforming), transform_(transform), surface_(surface) {
    advance(step);
}

void Collider::advance(const Step& step) {
    step_rate_ = step.rate;
    end_from_local_ = transform_.world_from_model(step.end());
    local_from_start_ = transform_.world_from_model(step.start()).inverse();
    local_from_end_ = end_from_local_.inverse();
    is_moving_ = local_from_start_ != local_from_end_;
    has_jumped_ = transform_.jumps(step.start(), step.end());
    scale_ = std::min({length(end_from_local_.x), length(end_from_local_.y), length(end_from_local_.z)});
    geometry_->advance(step);
}

Boxd Collider::filled_bounds() const {
    Boxd bounds = geometry_->bounds();
    // A plane's inside is all that lies below it.
    bounds.low.y = bounds.size().x >= largest_value ? -largest_value : bounds.low.y;
    return bounds;
}

bool Collider::may_be_within(Vec3d point, double reach) const {
    const Vec3d local = local_from_end_.point(point);
    const Boxd bounds = filled_bounds();
    return largest(max(bounds.low - local, local - bounds.high)) * scale_ <= reach;
}

double Collider::distance(Vec3d point, double reach) const {
    if (!may_be_within(point, reach)) {
        return reach;
    }
    const Vec3d local = local_from_end_.point(point);
    const double signed_distance = scale_ * geometry_->distance(local, local_reach(reach));
    return is_hollow() ? std::abs(signed_distance) : signed_distance;
}

Vec3d Collider::deforming_velocity(Vec3d point, double reach) const {
    return end_from_local_.vector(geometry_->surface_velocity(local_from_end_.point(point), local_reach(reach)));
}

Vec3d Collider::velocity_at(Vec3d point, double reach) const {
    // A point of the collider is fixed in local space, so its velocity cancels the change in local_from_world.
    const Vec3d slip = has_jumped_ ? Vec3d{} : local_from_end_.point(point) - local_from_start_.point(point);
    const Vec3d rigid = -step_rate_ * end_from_local_.vector(slip);
    return is_deforming() ? rigid + deforming_velocity(point, reach) : rigid;
}

}  // namespace mote
