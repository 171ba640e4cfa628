#include "sim/free_population.h"

namespace mote {

class FreePopulation final : public Population {
public:
    FreePopulation(const FreeEmitter& emitter, RandomKey key, double share)
        : emitter_(emitter), key_(key), clock_(emitter.schedule_, share) {}

    void begin(const Step& step, Census& census) override { give_birth(clock_.at_beginning(step), step.end(), census); }

    void advance(const Step& step, const Dynamics& dynamics, Census& census) override {
        // The dead stay for the step they die in, since a frame within that step may still show them.
        particles_.resize(close_holes(dead_, particles_.size(),
                                      [&](std::size_t from, std::size_t to) { particles_.copy(from, to); }));
        give_birth(clock_.during(step), step.start(), census);
        std::vector<std::vector<std::uint32_t>> dead(chunk_count(particles_.size(), particles_per_chunk));
        parallel_chunks(particles_.size(), particles_per_chunk, [&](Chunk chunk) {
            integrate(dynamics.pull_on(particles_, chunk, step.start()), chunk, step.duration(), particles_);
            for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
                if (particles_.age[index] >= particles_.life[index]) {
                    dead[chunk.index].push_back(static_cast<std::uint32_t>(index));
                }
            }
        });
        dead_ = concatenated(dead);
    }

    void append_to(Particles& frame, const Step& step, float behind) const override {
        // Ages are sums of many steps, so one that should equal a life may fall just short of it.
        const float rounding = step.duration() / 64;
        std::vector<std::uint32_t> shown;
        for (std::uint32_t index = 0; index < particles_.size(); ++index) {
            const float age = particles_.age[index] - behind;
            if (age >= 0 && age < particles_.life[index] - std::min(rounding, age / 1024)) {
                shown.push_back(index);
            }
        }
        const std::size_t first = frame.size();
        frame.resize(first + shown.size());
        parallel_items(shown.size(), [&](std::size_t item) { show(shown[item], behind, frame, first + item); });
    }

private:
    /// Ages count from `now`, so they are negative for those born later in the step.
    void give_birth(const Births& births, double now, Census& census) {
        const std::size_t first = particles_.size();
        const std::uint64_t first_id = census.enrol(births.count(), first);
        particles_.resize(first + static_cast<std::size_t>(births.count()));
        parallel_items(particles_.size() - first, [&](std::size_t birth) {
            const std::size_t index = first + birth;
            const double time = births.time_of(birth);
            Random random(key_, first_id + birth);
            const Launch launch = emitter_.launch(time, random);
            const Vec3 direction = random.in_cone(launch.direction, emitter_.cone_.at(time));
            particles_.id[index] = static_cast<std::uint32_t>(first_id + birth);
            particles_.age[index] = static_cast<float>(now - time);
            particles_.position.set(index, launch.position);
            particles_.velocity.set(index, emitter_.speed_.draw(time, random) * direction);
            particles_.life[index] = emitter_.life_.draw(time, random);
            particles_.radius[index] = emitter_.radius_.at_birth.draw(time, random);
            particles_.color.set(index, emitter_.color_.at_birth.draw(time, random));
            particles_.alpha[index] = emitter_.alpha_.at_birth.draw(time, random);
        });
    }

    void show(std::size_t from, float behind, Particles& frame, std::size_t to) const {
        const float age = particles_.age[from] - behind;
        const float share = age / particles_.life[from];
        frame.id[to] = particles_.id[from];
        frame.age[to] = age;
        frame.life[to] = particles_.life[from];
        frame.position.set(to, particles_.position[from] - behind * particles_.velocity[from]);
        frame.velocity.set(to, particles_.velocity[from]);
        frame.radius[to] = emitter_.radius_.at(particles_.radius[from], share);
        frame.color.set(to, emitter_.color_.at(particles_.color[from], share));
        frame.alpha[to] = emitter_.alpha_.at(particles_.alpha[from], share);
    }

    const FreeEmitter& emitter_;
    RandomKey key_;
    BirthClock clock_;
    Particles particles_;
    std::vector<std::uint32_t> dead_;
};

void FreeEmitter::declare_own(Parameters& parameters) {
    declare_source(parameters);
    schedule_.declare(parameters);
    parameters.add("cone", cone_, {"Half-angle within which directions scatter evenly.", "degrees", between(0, 180)});
    parameters.add("speed", speed_, {"Speed at birth.", "m/s"});
    parameters.add("life", life_, {"Time from birth to death.", "s", at_least(0)});
    parameters.add("radius", radius_, {"Radius of the sprite.", "m", at_least(0)});
    parameters.add("color", color_, about_color("Colour; it may be brighter than 1."));
    parameters.add("alpha", alpha_, {"Opacity at the sprite's middle.", "", between(0, 1)});
}

std::unique_ptr<Population> FreeEmitter::populate(const EmitterContext& context) const {
    const double share =
        context.budget ? context.budget->particles / (schedule_.most_births(context.budget->span) + 1) : 1;
    return std::make_unique<FreePopulation>(*this, context.key, std::min(share, 1.0));
}

}  // namespace mote
