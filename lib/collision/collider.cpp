#include "collision/collider.h"

namespace mote {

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
