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
    /// Whether its transform has passed a `step` key, and so changed place without moving.
    bool has_jumped() const { return has_jumped_; }
    bool is_deforming() const { return placed_.body.performance.is_animated(); }
    /// Whether it may be anywhere else than in the step before.
    bool has_changed() const { return is_moving_ || is_deforming(); }
    const Transform& transform() const { return placed_.settings->transform; }
    double step_rate() const { return step_rate_; }
    /// At the start of the step and at its end. In between, the map into its own space goes linearly.
    const Affine& local_from_start() const { return local_from_start_; }
    const Affine& local_from_end() const { return local_from_end_; }
    const Affine& end_from_local() const { return end_from_local_; }
    /// Its least on any axis, so that distances err on the near side.
    double scale() const { return scale_; }
    bool is_hollow() const { return surface() && surface()->hollow; }

    /// Around all of it, inside included, in its own space.
    Boxd filled_bounds() const;
    /// In metres at the end of the step; negative inside, unless it is hollow. Beyond `reach`, only its sign is right.
    double distance(Vec3d point, double reach) const;
    /// False only if all of it, inside included, is farther away than `reach`.
    bool may_be_within(Vec3d point, double reach) const;
    /// The velocity in the world that its deforming gives a point in it, or within `reach` metres of it.
    Vec3d deforming_velocity(Vec3d point, double reach) const;
    /// That, and the velocity of its transform. A jump at a `step` key is no motion.
    Vec3d velocity_at(Vec3d point, double reach) const;

    /// What its geometry is told, for a `reach` in metres.
    double local_reach(double reach) const { return 1.001 * reach / scale_; }

private:
    const PlacedObject& placed_;
    std::unique_ptr<Geometry> geometry_;
    double step_rate_ = 1;
    bool is_moving_ = false;
    bool has_jumped_ = false;
    Affine local_from_start_;
    Affine local_from_end_;
    Affine end_from_local_;
    double scale_ = 1;
};

}  // namespace mote
