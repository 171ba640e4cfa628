#pragma once

#include "sim/world.h"

namespace mote {

/// An object as it moves through the present step.
class SolidState {
public:
    SolidState(const PlacedObject& placed, const Step& step);

    void advance(const Step& step);

    const Geometry& geometry() const { return *geometry_; }
    const std::optional<Surface>& surface() const { return placed_.settings->collide; }
    bool is_moving() const { return is_moving_; }
    /// Whether it may be anywhere else than in the step before.
    bool has_changed() const { return is_moving_ || placed_.body.performance.is_animated(); }

    /// `time` is a share of the step.
    Affine local_from_world(double time) const {
        return is_moving_ ? mix(local_from_start_, local_from_end_, time) : local_from_end_;
    }
    Affine world_from_local(double time) const {
        return is_moving_ && time < 1 ? local_from_world(time).inverse() : end_from_local_;
    }
    /// The velocity, at a time within the step, of the solid's own point there, leaving aside any deforming.
    Vec3d velocity_at(Vec3d point, double time) const;
    Vec3 velocity_at(Vec3d point) const { return velocity_at(point, 1).as<float>(); }
    /// In metres at the end of the step; negative inside, unless it is hollow. Beyond `reach`, only its sign is right.
    double distance(Vec3d point, double reach) const;
    /// False only if all of it, inside included, is farther away than `reach`.
    bool may_be_within(Vec3d point, double reach) const;

private:
    const PlacedObject& placed_;
    std::unique_ptr<Geometry> geometry_;
    double step_rate_ = 1;
    bool is_moving_ = false;
    Affine local_from_start_;
    Affine local_from_end_;
    Affine end_from_local_;
    double scale_ = 1;  ///< Its least on any axis, so that distances err on the near side.
};

}  // namespace mote
