#include "pipeline/reuse/checkpoints.h"

#include <ranges>

#include "core/text.h"

namespace mote {
namespace {

void remove_file(const Path& file) {
    std::error_code ignored;
    std::filesystem::remove(file, ignored);
}

}  // namespace

Checkpoints::Checkpoints(const Workspace& workspace, const Scene& scene, std::function<double()> first_needed,
                         Report& report)
    : scene_(scene),
      folder_(workspace.folder / hidden_folder),
      settings_(workspace.settings),
      first_needed_(std::move(first_needed)),
      report_(report) {
    Parts parts = workspace.fingerprints.of_motion(all_simulated(scene));
    // The format's own version says whether a later Mote can read it.
    parts.erase(version_part);
    key_ = key_of(parts);
    std::error_code ignored;
    for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(folder_, ignored)) {
        const std::string name = entry.path().filename().string();
        if (const std::vector<std::string_view> fields = split(name, '.');
            fields.size() == 3 && fields[2] == "checkpoint") {
            if (const auto step = parse_number<std::int64_t>(fields[1]);
                step && fields[0] == key_ && !settings_.force) {
                steps_.insert(*step);
            } else {
                foreign_.push_back(entry.path());
            }
        }
    }
}

std::int64_t Checkpoints::step_at(double time) const {
    return static_cast<std::int64_t>(
        std::ceil(std::min<double>(time * scene_.timeline.step_rate - tick_tolerance, most_steps)));
}

std::unique_ptr<Simulation> Checkpoints::start(const World& world, double time) {
    for (const std::int64_t step :
         std::views::reverse(std::ranges::subrange(steps_.begin(), steps_.upper_bound(step_at(time))))) {
        try {
            const std::string bytes = read_file(file_of(step));
            Archive archive(checkpoint_format.decode(bytes));
            auto simulation =
                std::make_unique<Simulation>(world, scene_.simulated_systems(), scene_.simulation_settings(), &archive);
            report_.note(fmt::format("resuming from a checkpoint at {:.3f} s", simulation->step().end()));
            report_.add_count("resumed", 1);
            return simulation;
        } catch (const InputError& error) {
            report_.warn(fmt::format("{}: passing over this checkpoint: {}", file_of(step).string(), error.what()));
        }
    }
    return std::make_unique<Simulation>(world, scene_.simulated_systems(), scene_.simulation_settings());
}

void Checkpoints::offer(Simulation& simulation) {
    if (std::chrono::duration<double>(std::chrono::steady_clock::now() - saved_).count() < settings_.checkpoint_every) {
        return;
    }
    const StageTimer timer(report_, "checkpoint");
    const std::int64_t now = simulation.step().number;
    checkpoint_format.write(file_of(now), [&](Archive& archive) { simulation.save(archive); });
    steps_.insert(now);
    // The latest that would do is kept, with all after it.
    const std::int64_t needed = std::min(now, step_at(first_needed_()));
    while (steps_.size() > 1 && *std::next(steps_.begin()) <= needed) {
        remove_file(file_of(steps_.extract(steps_.begin()).value()));
    }
    saved_ = std::chrono::steady_clock::now();
}

void Checkpoints::clear() {
    for (const std::int64_t step : std::exchange(steps_, {})) {
        remove_file(file_of(step));
    }
    std::ranges::for_each(foreign_, remove_file);
}

}  // namespace mote
