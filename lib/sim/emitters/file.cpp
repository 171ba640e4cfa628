// File emitter: replays the particles of a file in order, and starts again after the last. With a sequence and no
// schedule, each particle is born when it first appears.
#include <numeric>

#include "config/sequence_content.h"
#include "io/particles/particle_sequence.h"
#include "sim/free_emitter.h"

namespace mote {
namespace {

/// The rows of `now` whose ids `before` lacks, or all rows if there are no ids to go by.
std::vector<std::uint32_t> new_rows(const ParticleFile& now, const ParticleFile* before) {
    std::vector<std::uint32_t> rows(now.particles.size());
    std::iota(rows.begin(), rows.end(), 0);
    if (before != nullptr && now.channels.has_id) {
        std::vector<std::uint32_t> known(before->particles.id.begin(), before->particles.id.end());
        std::ranges::sort(known);
        std::erase_if(rows,
                      [&](std::uint32_t row) { return std::ranges::binary_search(known, now.particles.id[row]); });
    }
    return rows;
}

class ListSampler final : public PositionSampler {
public:
    /// With `window`, births follow the files and not the schedule, between its `start` and `stop`.
    ListSampler(const SequenceContent<ParticleFile>& files, const BirthSchedule* window)
        : files_(files), window_(window) {}

    void advance(const Step& step) override { file_ = files_.at(step.end()); }

    void revise(const Step& step, bool is_beginning, double fraction, std::vector<BirthRun>& runs) override {
        const bool is_empty = !file_ || file_->particles.size() == 0;
        if (is_empty || window_ != nullptr) {
            runs.clear();
        }
        if (is_empty || window_ == nullptr || !is_open(step.end())) {
            return;
        }
        const auto before = is_beginning || !is_open(step.start()) ? nullptr : files_.at(step.start());
        if (before == nullptr || files_.number_at(step.start()) != files_.number_at(step.end())) {
            rows_ = new_rows(*file_, before.get());
            runs.push_back({std::ceil(fraction * static_cast<double>(rows_.size())), step.end()});
        }
    }

    void sample(Births& births) const override {
        const Particles& particles = file_->particles;
        const auto pace = static_cast<float>(files_.sequence().is_numbered() ? files_.sequence().playback_rate : 1);
        births.has_radius = true;
        for (std::size_t slot = 0; slot < births.count; ++slot) {
            const std::uint64_t birth = births.first_birth + births.birth_stride * slot;
            const std::size_t index = window_ != nullptr ? rows_[birth % rows_.size()] : birth % particles.size();
            births.position.set(slot, particles.position[index]);
            births.velocity.set(slot, pace * particles.velocity[index]);
            births.color.set(slot, particles.color[index]);
            births.alpha[slot] = particles.alpha[index];
            births.radius[slot] = particles.radius[index];
        }
    }

private:
    bool is_open(double time) const {
        return time >= window_->start.value_or(0) && time <= window_->stop.value_or(largest_value);
    }

    const SequenceContent<ParticleFile>& files_;
    const BirthSchedule* window_;
    std::shared_ptr<const ParticleFile> file_;
    std::vector<std::uint32_t> rows_;
};

class FileEmitter final : public FreeEmitter {
    void declare_source(Parameters& parameters) override {
        parameters.add("file", files_.name,
                       About{"The file that holds the particles to emit, or a sequence with `#`."}.needed());
        files_.declare(parameters);
    }

    void check(const Json& json) override {
        FreeEmitter::check(json);
        files_.open();
        const auto radius = std::make_shared<SteadyRadius>(files_);
        particles_ = {files_, [radius, may_be_empty = files_.is_numbered()](const Path& path) {
                          ParticleFile file = read_particle_file(path);
                          if (file.particles.size() == 0 && !may_be_empty) {
                              throw InputError("{} holds no particle", path.string());
                          }
                          radius->apply_to(file);
                          return file;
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
        if (const auto first = emits_all_ ? particles_.near(0) : nullptr) {
            full.burst = static_cast<float>(first->particles.size());
        }
        return full;
    }

    std::unique_ptr<PositionSampler> make_sampler(const World& /*world*/) const override {
        return std::make_unique<ListSampler>(particles_, emits_all_ && files_.is_numbered() ? &schedule : nullptr);
    }

    Box local_bounds(const World& /*world*/, double time) const override {
        const auto file = particles_.near(time);
        return file ? file->particles.bounds() : Box{};
    }

    Sequence files_;
    SequenceContent<ParticleFile> particles_;
    bool emits_all_ = false;
};

}  // namespace

TypeEntry<Emitter> file_emitter() {
    return type_entry<Emitter, FileEmitter>(
        "file",
        "Emits each particle of a file in turn, with its colour, its radius and, scaled by `inherit`, its velocity. By "
        "default all are born at once, with no speed; from a sequence, each is born when its id first appears.");
}

}  // namespace mote
