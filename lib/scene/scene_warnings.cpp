#include "scene/scene_warnings.h"

#include "scene/scene_files.h"

namespace mote {
namespace {

/// Calls `visit(system, index, location, why)` for each emitter. `why` is empty unless it is sure to be idle up to
/// `frame`.
template <class Visit>
void for_each_emitter(const Scene& scene, int frame, const Visit& visit) {
    const Timeline& timeline = scene.timeline;
    const double end = timeline.time_of(std::max(frame, timeline.frames.numbers.back()));
    for (const auto& [name, system] : scene.systems) {
        for (std::size_t index = 0; index < system.rules.emitters.size(); ++index) {
            visit(name, index, scene.document.at("systems").at(name).at("emitters").items()[index].location,
                  system.rules.emitters[index]->why_idle(-timeline.warmup, end));
        }
    }
}

void warn_at(const SourceLocation& location, std::string_view message, Report& report) {
    report.warn(location.source ? fmt::format("{}: {}", location.text(), message) : std::string(message));
}

void warn_of_flipbook_gap(const FlipbookSettings& settings, Report& report) {
    const FramePattern pattern(settings.file.path);
    const std::vector<int> numbers = pattern.frames_on_disk();
    const auto last = std::ranges::adjacent_find(numbers, [](int a, int b) { return b != a + 1; });
    const std::ptrdiff_t frames = (last - numbers.begin() + 1) * settings.grid.x * settings.grid.y;
    if (last != numbers.end() && frames < settings.count.value_or(std::numeric_limits<int>::max())) {
        warn_at(settings.file.location,
                fmt::format("{} is missing, so the pictures after it are left out", pattern.path(*last + 1).string()),
                report);
    }
}

/// Adds the frames that would fail for want of a file to `lacking`.
void warn_of_sequence_gap(const Scene& scene, const NamedFile& file, std::span<const int> frames,
                          std::set<int>& lacking, Report& report) {
    const Sequence& sequence = *file.sequence;
    const std::vector<int> existing = sequence.pattern().frames_on_disk();
    const bool is_simulated =
        file.key.find(".forces[") != std::string::npos || file.key.find(".emitters[") != std::string::npos;
    const auto system = std::ranges::find_if(
        scene.systems, [&](const auto& one) { return file.key == "systems." + one.first + ".file"; });
    std::set<int> missing;
    const auto note = [&](int frame) {
        const std::optional<int> number = sequence.resolve(sequence.number_of(frame), existing);
        const bool is_missing = number && !std::ranges::binary_search(existing, *number);
        if (is_missing) {
            missing.insert(*number);
        }
        return is_missing;
    };
    // A simulation passes through every frame on its way.
    int reached = scene.timeline.frames.numbers.front();
    for (const int frame : frames) {
        bool is_missing = note(frame);
        for (; is_simulated && reached < frame; ++reached) {
            note(reached);
        }
        for (const int earlier :
             system != scene.systems.end() ? earlier_frames(scene, system->second, frame) : std::vector<int>{}) {
            is_missing = note(earlier) || is_missing;
        }
        if (is_missing || (is_simulated && !missing.empty())) {
            lacking.insert(frame);
        }
    }
    if (!missing.empty()) {
        const std::string others = missing.size() > 1
                                       ? fmt::format(", as are the rest of numbers {}",
                                                     format_frames(std::vector(missing.begin(), missing.end())))
                                       : "";
        report.warn(fmt::format(
            R"({}{}the sequence has a gap: {} is missing{}; "missing" can hold a file or leave the frame empty)",
            file.location, file.location.empty() ? "" : ": ", sequence.pattern().path(*missing.begin()).string(),
            others));
    }
}

}  // namespace

void warn_of_idle_emitters(const Scene& scene, std::span<const int> frames, Report& report) {
    for_each_emitter(scene, frames.back(),
                     [&](auto& /*system*/, auto /*index*/, const SourceLocation& location, const std::string& why) {
                         if (!why.empty()) {
                             warn_at(location, "this emitter never emits: " + why, report);
                         }
                     });
    for (const auto& [name, system] : scene.systems) {
        if (!system.file && system.rules.emitters.empty()) {
            warn_at(scene.document.at("systems").at(name).location, "this system has no emitter, and never emits",
                    report);
        }
    }
}

std::set<int> warn_of_gaps(const Scene& scene, std::span<const int> frames, Report& report) {
    std::set<int> lacking;
    for (const NamedFile& file : scene.files()) {
        if (file.sequence) {
            warn_of_sequence_gap(scene, file, frames, lacking, report);
        }
    }
    for (const auto& [name, system] : scene.systems) {
        for (const FlipbookSettings& textures : system.look->texture_sets()) {
            warn_of_flipbook_gap(textures, report);
        }
    }
    return lacking;
}

void warn_of_idle_parts(const Scene& scene, const Simulation& simulation, int frame, Report& report) {
    const bool is_at_end = frame >= scene.timeline.frames.numbers.back();
    for (const auto& [name, volume] : scene.volumes) {
        const std::vector<SourceReach> reaches =
            volume->flow() != nullptr ? simulation.flow(name).source_reaches() : std::vector<SourceReach>{};
        for (std::size_t index = 0; index < reaches.size(); ++index) {
            const SourceLocation& location =
                scene.document.at("volumes").at(name).at("sources").items()[index].location;
            if (reaches[index] == SourceReach::fixed_miss || (is_at_end && reaches[index] == SourceReach::missed)) {
                warn_at(location, "this source lies outside its fluid, and adds nothing to it", report);
            } else if (is_at_end && reaches[index] == SourceReach::unused) {
                warn_at(location, "this source never acts before the last frame", report);
            }
        }
    }
    if (is_at_end) {
        for_each_emitter(
            scene, frame,
            [&](const std::string& system, std::size_t index, const SourceLocation& location, const std::string& why) {
                if (why.empty() && !simulation.has_emitted(system, index)) {
                    warn_at(location, "this emitter never emits before the last frame", report);
                }
            });
    }
}

void warn_of_blank_frames(const Scene& scene, std::span<const int> blank, std::size_t tried, std::string_view finding,
                          Report& report) {
    const bool is_only_start = blank.size() == 1 && blank.front() == scene.timeline.frames.numbers.front() && tried > 1;
    if (!blank.empty() && !is_only_start) {
        report.warn(fmt::format("{}: {} in {} {}", scene.location.source->name, finding,
                                blank.size() == 1 ? "frame" : "frames", format_frames(blank)));
    }
}

}  // namespace mote
