// Drags particles toward the velocity  speed t + pull d,  where t is the tangent at the nearest point of a Catmull-Rom
// spline, and d leads from the particle to the tube around that point.
#include "forces/force.h"

#include "forces/force_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

void add_path(const ForceInput& input, std::span<const Vec3> line, bool is_closed, float speed, float pull,
              float radius, float grip, ForceAccumulator& accumulator) {
    for (std::size_t slot = 0; slot < input.count; slot += lanes) {
        const Floats3 position = position_at(input, slot);
        Floats least = all(std::numeric_limits<float>::max());
        Floats3 toward = all(Vec3{});
        Floats3 tangent = all(Vec3{});
        Floats is_past = all(0);
        for (std::size_t segment = 0; segment + 1 < line.size(); ++segment) {
            const Vec3 span = line[segment + 1] - line[segment];
            const float size = mote::length(span);
            const Floats3 along = all(span / size);
            const Floats reach = dot(position - all(line[segment]), along);
            const Floats3 offset = all(line[segment]) + lesser(greater(reach, all(0)), all(size)) * along - position;
            const Mask is_nearer = dot(offset, offset) <= least;
            least = hn::IfThenElse(is_nearer, dot(offset, offset), least);
            toward = select(is_nearer, offset, toward);
            tangent = select(is_nearer, along, tangent);
            const bool is_last = !is_closed && segment + 2 == line.size();
            is_past = hn::IfThenElse(is_nearer, hn::IfThenElseZero(all(size) < reach, all(is_last ? 1 : 0)), is_past);
        }
        const Floats beyond = greater(all(1) - all(radius) * inverse_length(least), all(0));
        add_drag(all(grip) * (all(1) - is_past), all(speed) * tangent + (all(pull) * beyond) * toward, accumulator,
                 slot);
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(add_path);

namespace {

class PathForce final : public Force {
    void declare_own(Parameters& parameters) override {
        parameters.add("points", points_, About{"Two or more points that the path curves through.", "m"}.needed());
        parameters.add("closed", is_closed_,
                       {"Joins the last point to the first. Otherwise particles are let go at the path's end."});
        parameters.add("speed", speed_, {"Speed at which particles travel along the path.", "m/s", at_least(0)});
        parameters.add("pull", pull_,
                       {"Rate at which particles close their distance to the path.", "1/s", at_least(0)});
        parameters.add(
            "radius", radius_,
            {"Radius of the tube around the path within which particles are not pulled in.", "m", at_least(0)});
        parameters.add("grip", grip_,
                       {"Rate at which particles take the path's velocity. If it is low, they swing wide at bends.",
                        "1/s", at_least(0)});
    }

    void check(const Json& json) override {
        constexpr int samples_per_span = 12;
        const auto count = static_cast<int>(points_.size());
        const auto point = [&](int index) {
            return points_[is_closed_ ? (index + count) % count : std::clamp(index, 0, count - 1)];
        };
        for (int sample = 0; count >= 2 && sample <= samples_per_span * (count - (is_closed_ ? 0 : 1)); ++sample) {
            const int span = sample / samples_per_span;
            const float t = static_cast<float>(sample % samples_per_span) / samples_per_span;
            const Vec3 chord = point(span + 1) - point(span);
            const Vec3 leaving = 0.5F * (point(span + 1) - point(span - 1)) - chord;
            const Vec3 arriving = 0.5F * (point(span + 2) - point(span)) - chord;
            const Vec3 place = point(span) + t * chord + t * (1 - t) * ((1 - t) * leaving - t * arriving);
            if (line_.empty() || length(place - line_.back()) > 1e-9F) {
                line_.push_back(place);
            }
        }
        if (line_.size() < 2) {
            json.at("points").expected("at least two different points");
        }
    }

    void add_own_guides(double /*time*/, Guides& guides) const override { guides.add_line(line_); }

    void add_to(const ForceInput& input, ForceAccumulator& accumulator) const override {
        HWY_DYNAMIC_DISPATCH(add_path)(input, line_, is_closed_, speed_.at(input.time), pull_.at(input.time),
                                       radius_.at(input.time), grip_.at(input.time), accumulator);
    }

    std::vector<Vec3> points_;
    bool is_closed_ = false;
    Keyed<float> speed_{1};
    Keyed<float> pull_{3};
    Keyed<float> radius_{0.1F};
    Keyed<float> grip_{12};
    std::vector<Vec3> line_;
};

}  // namespace

TypeEntry<Force> path_force() {
    return type_entry<Force, PathForce>("path", "Draws particles toward a curve, and along it.");
}

}  // namespace mote
#endif
