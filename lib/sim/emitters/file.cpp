// File emitter: replays the particles of a file in order, and starts again after the last.
#include "config/deferred.h"
#include "io/particles/particle_files.h"
#include "sim/free_emitter.h"

namespace mote {
namespace {

class ListSampler final : public PositionSampler {
public:
    explicit ListSampler(const Particles& particles) : particles_(particles) {}

    void sample(Births& births) const override {
        births.has_radius = true;
        for (std::size_t slot = 0; slot < births.count; ++slot) {
            const std::size_t index = (births.first_birth + slot) % particles_.size();
            births.position.set(slot, particles_.position[index]);
            births.velocity.set(slot, particles_.velocity[index]);
            births.color.set(slot, particles_.color[index]);
            births.alpha[slot] = particles_.alpha[index];
            births.radius[slot] = particles_.radius[index];
        }
    }

private:
    const Particles& particles_;
};

class FileEmitter final : public FreeEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("file", file_, About{"The PLY, PRT or VDB file that holds the particles to emit."}.needed());
    }

    void check(const Json& json) override {
        FreeEmitter::check(json);
        particles_ = {file_, [path = file_.path] {
                          Particles particles = read_particles(path);
                          if (particles.size() == 0) {
                              throw InputError("{} holds no particle", path.string());
                          }
                          return particles;
                      }};
        emits_all_ = json.find("burst") == nullptr && json.find("rate") == nullptr;
        if (emits_all_) {
            schedule.burst = 1;  // As much as is known before the file is read.
        }
        if (json.find("speed") == nullptr) {
            initial.speed = 0;
        }
    }

    BirthSchedule full_schedule() const override {
        BirthSchedule full = schedule;
        if (emits_all_) {
            full.burst = static_cast<float>(particles_->size());
        }
        return full;
    }

    std::unique_ptr<PositionSampler> make_sampler(const World& /*world*/) const override {
        return std::make_unique<ListSampler>(*particles_);
    }
    Box local_bounds(const World& /*world*/, double /*time*/) const override { return particles_->bounds(); }

    FileName file_;
    Deferred<Particles> particles_;
    bool emits_all_ = false;
};

}  // namespace

TypeEntry<Emitter> file_emitter() {
    return type_entry<Emitter, FileEmitter>(
        "file",
        "Emits each particle of a file in turn, with its colour, its radius and, scaled by `inherit`, its velocity. By "
        "default all are born at once, with no speed.");
}

}  // namespace mote
