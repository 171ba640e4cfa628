// The spines of one emitter's flames (Lamorlette and Foster 2002). Each flame releases a massless control point at
// every tick of its clock, and a B-spline runs through them. The spline's parameter is the time of birth.
#pragma once

#include "procedural/surface_sites.h"
#include "sim/emitter.h"
#include "sim/flames/flame_settings.h"

namespace mote {

/// A stretch of spine that has broken off.
struct FlamePiece {
    double top = 0;  ///< The birth times at its two ends.
    double bottom = 0;
    double broken = 0;
    float life = 0;
    /// Where it began on its flame, from 0 at the foot to 1 at the tip.
    float cut = 0;
    std::uint32_t first_id = 0;

    void serialize(Archive& archive) { archive(top, bottom, broken, life, cut, first_id); }
};

struct Flame {
    Vec3 foot;
    Vec3 previous_foot;
    float length = 0;
    double lit = 0;
    double top = 0;  ///< Nothing born before this is still joined to it.
    std::uint32_t first_id = 0;
    std::vector<FlamePiece> pieces;

    void serialize(Archive& archive) { archive(foot, previous_foot, length, lit, top, first_id, pieces); }
};

class Spines {
public:
    /// The settings must outlive it. Each flame and piece takes `samples` ids.
    Spines(const FlameSettings& settings, const EmitterContext& context, std::size_t samples);

    void begin(const Step& step);
    /// Releases the control points that are due, and moves all of them.
    void move(const Step& step);
    /// Breaks pieces off, and records the points' paths.
    void finish(const Step& step, EventLog* record);
    void serialize(Archive& archive, const Step& step);

    const std::vector<Flame>& flames() const { return flames_; }
    /// The birth times at the top and the bottom of the part still attached. There is none unless top < bottom.
    std::pair<double, double> standing(const Flame& flame, double time) const;
    /// The point of a spine that was born at time `birth`, as it was `behind` seconds before the end of the last step.
    Vec3 position_of(std::size_t flame, double birth, float behind) const;

private:
    void set_clock(const Step& step);
    void find_feet(double time);
    /// The buoyant velocity of gas of this age, relative to the air.
    Vec3 rise(const Flame& flame, float age, double time) const;
    void release_points(std::int64_t tick, const Step& step);
    void move_points(const Step& step);
    void break_off(std::size_t number, const Step& step);
    std::size_t slot_of(std::size_t flame, std::int64_t tick) const {
        return flame * ring_ + static_cast<std::size_t>(tick) % ring_;
    }

    const FlameSettings& settings_;
    EmitterContext context_;
    std::size_t samples_;
    double interval_;
    std::size_t ring_;  ///< Control points kept for each flame.
    Mesh surface_;
    std::vector<ScatterSite> sites_;
    std::vector<Flame> flames_;
    ParticleBuffer points_;
    Step step_;
    double origin_ = 0;  ///< The time of tick 0.
    std::int64_t last_tick_ = -1;
};

}  // namespace mote
