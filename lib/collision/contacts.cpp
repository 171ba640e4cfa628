// Conservative advancement (Mirtich 1996): a particle goes as far as the nearest plane allows, and looks again. A
// contact acts on the velocity before the particle moves, so one that static friction holds does not creep.
#include "collision/contacts.h"

#include "collision/touches.h"

namespace mote {
namespace {

class ContactPath {
public:
    ContactPath(const ContactRules& rules, const Step& step, ParticleBuffer& buffer, std::size_t row, Vec3 acceleration,
                std::vector<Impact>* impacts)
        : rules_(rules),
          step_(step),
          buffer_(buffer),
          row_(row),
          impacts_(impacts),
          acceleration_(acceleration),
          left_(std::min(buffer.age[row], step.duration())),
          position_(buffer.previous[row]),
          own_(buffer.full_velocity(row)),
          path_(rules.follows_velocity ? own_ : (buffer.position[row] - position_) / left_),
          // A sweep leaves a particle half of this off a surface.
          skin_(4e-6F * (largest(abs(position_)) + 1)),
          radius_(std::max(rules.radius_scale * buffer.radius[row], skin_)),
          tolerance_(0.002F * radius_ + 0.6F * skin_) {}

    void travel() {
        constexpr int most_stages = 12;
        // A particle that hops no higher than this is coming to rest.
        const float hop = 4 * length(acceleration_) * step_.duration() * step_.duration();
        bool is_near = false;
        for (int stage = 0; stage < most_stages && left_ > 0; ++stage) {
            const Touches touches =
                find_touches(rules_.solids, position_.as<double>(), radius_ + tolerance_ + hop + length(path_) * left_,
                             1 - left_ * step_.rate, left_ * step_.rate);
            const Vec3 start = position_;
            const auto gap_of = [&](const Touch& touch) {
                return touch.distance + dot(position_ - start, touch.normal) - radius_;
            };
            is_near = touches.count > 0;
            // In a corner, each surface undoes some of what the others did.
            for (int pass = 0; pass < (touches.count > 1 ? 6 : 1); ++pass) {
                for (const Touch& touch : touches) {
                    if (const float gap = gap_of(touch); gap <= tolerance_) {
                        if (!meet(touch, gap, pass == 0)) {
                            return;
                        }
                    }
                }
            }
            float free = left_;
            for (const Touch& touch : touches) {
                if (const float approach = dot(touch.velocity - path_, touch.normal);
                    gap_of(touch) > tolerance_ && approach * free > gap_of(touch)) {
                    free = gap_of(touch) / approach;
                }
            }
            position_ += free * path_;
            left_ -= free;
        }
        if (has_met_) {
            buffer_.position.set(row_, position_);
            buffer_.velocity.set(row_, buffer_.carry != nullptr ? own_ - (*buffer_.carry)[row_] : own_);
        }
        if (buffer_.is_airborne != nullptr) {
            (*buffer_.is_airborne)[row_] = is_near ? 0 : 1;
        }
    }

private:
    /// Returns whether the particle goes on.
    bool meet(const Touch& touch, float gap, bool is_first_pass) {
        const Collider& solid = *rules_.solids[touch.solid];
        const Surface& surface = *solid.surface();
        const float approach = dot(touch.velocity - path_, touch.normal);
        has_met_ = true;
        position_ += (gap < -tolerance_ ? -gap : 0) * touch.normal;
        if (!(approach > 0)) {
            return true;
        }
        // The speed that the forces give within a step or two is no impact, but weight.
        const bool is_resting = approach <= -2 * dot(acceleration_, touch.normal) * step_.duration();
        const float restitution = is_resting ? 0 : static_cast<float>(surface.restitution);
        for (Vec3* const velocity : {&path_, &own_}) {
            *velocity =
                surface.response == Response::stick
                    ? touch.velocity
                    : touch.velocity + resolve_contact(*velocity - touch.velocity, touch.normal, restitution, surface);
        }
        if (impacts_ != nullptr && is_first_pass) {
            impacts_->push_back(
                {static_cast<std::uint32_t>(row_), step_.end() - left_, position_, touch.normal, path_, approach});
        }
        if (surface.response != Response::bounce) {
            stop_on(solid, touch);
        }
        return surface.response == Response::bounce;
    }

    void stop_on(const Collider& solid, const Touch& touch) {
        buffer_.position.set(row_, position_);
        if (solid.surface()->response == Response::die) {
            buffer_.life[row_] = std::min(buffer_.life[row_], buffer_.age[row_] - left_);
            return;
        }
        const double time = 1 - left_ * step_.rate;
        Anchor& anchor = (*buffer_.anchors)[row_];
        anchor = solid.geometry().anchor(
            touch.triangle, mix(solid.local_from_start(), solid.local_from_end(), time).point(position_.as<double>()),
            time);
        anchor.solid = static_cast<std::int32_t>(touch.solid);
        buffer_.previous.set(row_, position_ - (step_.duration() - left_) * touch.velocity);
    }

    const ContactRules& rules_;
    const Step& step_;
    ParticleBuffer& buffer_;
    std::size_t row_;
    std::vector<Impact>* impacts_;
    Vec3 acceleration_;
    float left_;  ///< Seconds, of the step.
    Vec3 position_;
    Vec3 own_;   ///< The velocity at the end of the step.
    Vec3 path_;  ///< The velocity by which it moves.
    float skin_;
    float radius_;
    float tolerance_;
    bool has_met_ = false;
};

}  // namespace

void resolve_contacts(const ContactRules& rules, const Step& step, Chunk chunk, const Column3& acceleration,
                      ParticleBuffer& buffer, std::vector<Impact>* impacts) {
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
        if ((rules.radius_scale > 0 || (*buffer.is_airborne)[row] == 0) && buffer.age[row] > 0 &&
            !buffer.is_fixed(row)) {
            ContactPath(rules, step, buffer, row, acceleration[row - chunk.begin], impacts).travel();
        }
    }
}

void note_landings(std::span<const Collider* const> solids, const Step& step, Chunk chunk, const ParticleBuffer& buffer,
                   std::vector<Impact>& impacts) {
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
        const Vec3 before = (*buffer.start_velocity)[row];
        for (const Touch& touch :
             find_touches(solids, buffer.position[row].as<double>(), 1.5 * buffer.radius[row], 1, 0)) {
            if (const float approach = dot(touch.velocity - before, touch.normal);
                approach > 0 && 2 * dot(touch.velocity - buffer.velocity[row], touch.normal) < approach) {
                impacts.push_back({static_cast<std::uint32_t>(row), step.end(), buffer.position[row], touch.normal,
                                   buffer.velocity[row], approach});
                break;
            }
        }
    }
}

}  // namespace mote
