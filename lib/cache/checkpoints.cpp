#include "cache/checkpoints.h"

#include <ranges>

#include "base/text.h"
#include "base/version.h"
#include "os/hash.h"

namespace mote {
namespace {

constexpr const char* kept_owner = "kept";

void remove_file(const Path& file) {
    std::error_code ignored;
    std::filesystem::remove(file, ignored);
}

/// A short digest of `text`. It starts with `letter`, so that it cannot be taken for a step number.
std::string tag_of(char letter, std::string_view text) {
    return fmt::format("{}{:.6}", letter, digest(text));
}

std::string release_tag() {
    return tag_of('v', version());
}

std::string build_tag() {
    return release_tag() + tag_of('b', build_id());
}

std::size_t bytes_of(Archive::Saver saver) {
    std::size_t bytes = 0;
    Archive::save(saver, [&](std::string_view piece) { bytes += piece.size(); });
    return bytes;
}

}  // namespace

Checkpoints::Checkpoints(const Workspace& workspace, const Scene& scene, Needs needs, Report& report)
    : scene_(scene),
      folder_(workspace.folder / hidden_folder),
      inputs_(workspace.cache_keys.of_finished_motion(all_simulated(scene))),
      owner_(tag_of('r', workspace.run_name)),
      settings_(workspace.settings),
      is_writable_(workspace.is_writable()),
      needs_(std::move(needs)),
      report_(report) {
    // The build is not in the key, since a later release must find what an earlier one left.
    inputs_.erase(version_part);
    key_ = key_of(inputs_);
}

std::vector<Checkpoints::Entry> Checkpoints::entries() const {
    std::vector<Entry> all;
    std::error_code ignored;
    for (const std::filesystem::directory_entry& file : std::filesystem::directory_iterator(folder_, ignored)) {
        const std::string name = file.path().filename().string();
        const std::vector<std::string_view> fields = split(name, '.');
        const bool is_ours = fields.size() >= 3 && (fields.back() == "checkpoint" || fields.back() == kept_owner);
        if (const auto step = is_ours ? parse_number<std::int64_t>(fields[1]) : std::nullopt) {
            const bool is_tagged = fields.size() > 3;
            all.push_back({file.path(), std::string(fields[0]), *step, std::string(is_tagged ? fields[2] : ""),
                           std::string(is_tagged ? fields[3] : "")});
        }
    }
    std::ranges::sort(all, {}, [](const Entry& entry) { return std::tie(entry.step, entry.file); });
    return all;
}

/// Another build may simulate differently, so its checkpoints are not used. The exception is an unfinished run of
/// another release, which must survive an upgrade.
bool Checkpoints::is_usable(const Entry& entry) const {
    const bool is_of_other_release = !entry.build.starts_with(release_tag());
    return entry.key == key_ && !settings_.force &&
           (entry.build == build_tag() || (is_of_other_release && entry.owner != kept_owner));
}

std::int64_t Checkpoints::step_at(double time) const {
    return static_cast<std::int64_t>(
        std::ceil(std::min<double>(time * scene_.timeline.step_rate - tick_tolerance, max_steps)));
}

std::unique_ptr<Simulation> Checkpoints::start(const World& world, double time, Archive::Saver more) {
    const std::vector<Entry> all = entries();
    for (const Entry& entry : std::views::reverse(all)) {
        if (entry.step > step_at(time) || !is_usable(entry)) {
            continue;
        }
        try {
            const std::string bytes = read_file(entry.file);
            Archive archive = checkpoint_format.decode(bytes);
            auto simulation =
                std::make_unique<Simulation>(world, scene_.simulated_systems(), scene_.simulation_settings(), &archive);
            more(archive);
            report_.note(fmt::format("resuming from a checkpoint at {:.3f} s", simulation->step().end()));
            report_.add_count("resumed", 1);
            if (entry.build != build_tag()) {
                report_.warn(
                    fmt::format("{}: another release of Mote simulated up to this checkpoint; --force starts again",
                                entry.file.string()));
            }
            return simulation;
        } catch (const InputError& error) {
            report_.warn(fmt::format("{}: passing over this checkpoint: {}", entry.file.string(), error.what()));
        }
    }
    return std::make_unique<Simulation>(world, scene_.simulated_systems(), scene_.simulation_settings());
}

Path Checkpoints::save(Archive::Saver saver, std::int64_t step, const std::string& owner) const {
    if (!is_writable_ || inputs_.touched_file() != nullptr) {
        return {};
    }
    const StageTimer timer(report_, "checkpoint");
    Path file = folder_ /
                fmt::format("{}.{}.{}.{}{}", key_, step, build_tag(), owner, owner == kept_owner ? "" : ".checkpoint");
    checkpoint_format.write(file, saver);
    return file;
}

void Checkpoints::offer(Simulation& simulation, Archive::Saver more) {
    const auto saver = [&](Archive& archive) {
        simulation.save(archive);
        more(archive);
    };
    const std::int64_t now = simulation.step().number;
    if (now == step_at(needs_.kept_time) && bytes_of(saver) <= needs_.max_kept_bytes) {
        kept_ = save(saver, now, kept_owner);
        return;
    }
    if (std::chrono::duration<double>(std::chrono::steady_clock::now() - saved_).count() < settings_.checkpoint_every) {
        return;
    }
    if (!save(saver, now, owner_).empty()) {
        // Keep the latest checkpoint that the unwritten frames could resume from, and all later ones.
        const std::int64_t needed = std::min(now, step_at(needs_.first_needed()));
        std::vector<Entry> passed = entries();
        std::erase_if(passed, [&](const Entry& entry) { return !is_own(entry) || entry.step > needed; });
        for (const Entry& entry : passed) {
            if (entry.step < passed.back().step) {
                remove_file(entry.file);
            }
        }
    }
    saved_ = std::chrono::steady_clock::now();
}

void Checkpoints::finish() {
    constexpr std::size_t max_kept = 2;
    constexpr std::size_t max_unfinished = 8;
    // Checkpoints of finished runs, then of unfinished ones, each ordered by its cost to make again: steps times size.
    std::array<std::multimap<double, Path, std::greater<>>, 2> others;
    for (const Entry& entry : is_writable_ ? entries() : std::vector<Entry>{}) {
        const bool is_kept = entry.owner == kept_owner;
        if (is_own(entry) || (is_kept && entry.build != build_tag())) {
            remove_file(entry.file);
        } else if (std::error_code error; entry.file != kept_) {
            const double steps = static_cast<double>(entry.step) + scene_.timeline.warmup * scene_.timeline.step_rate;
            // One that another run has just removed has no size, and must not push out a real one.
            const std::uintmax_t bytes = std::filesystem::file_size(entry.file, error);
            others[is_kept ? 0 : 1].emplace(error ? 0 : steps * static_cast<double>(bytes), entry.file);
        }
    }
    for (const auto& [files, maximum] : {std::pair(others[0], max_kept), {others[1], max_unfinished}}) {
        for (const auto& [cost, file] : files | std::views::drop(maximum)) {
            remove_file(file);
        }
    }
}

}  // namespace mote
