#include "shot/cache_writer.h"

#include "base/text.h"
#include "cache/checkpoints.h"
#include "io/guard/leftovers.h"
#include "io/vdb/vdb.h"
#include "os/progress.h"
#include "shot/frame_builder.h"
#include "shot/partitions.h"
#include "shot/world_builder.h"

namespace mote {

std::vector<std::pair<int, CacheWriter::Output>> CacheWriter::outputs_of(const Scene& scene,
                                                                         std::span<const int> pictures,
                                                                         const Path& folder,
                                                                         std::optional<ParticleFormat> format) {
    std::vector<int> frames;
    std::ranges::set_union(frames_shown_in(scene, pictures), format ? pictures : std::span<const int>{},
                           std::back_inserter(frames));
    std::vector<std::pair<int, Output>> outputs;
    // A later partition writes only its own systems, and not what moves them.
    const bool is_later = is_later_partition(scene);
    for (const auto& [name, system] : scene.systems) {
        const bool is_written = !system.file && (!is_later || system.rules.partition > 1);
        std::set<int> wanted;
        for (const int frame : std::span(frames).first(is_written ? frames.size() : 0)) {
            wanted.insert(frame);
            std::ranges::copy(earlier_frames(scene, system, frame), std::inserter(wanted, wanted.end()));
        }
        for (const int frame : wanted) {
            outputs.emplace_back(frame, Output{name, false, "",
                                               format ? cache_file(folder, name, frame, *format)
                                                      : find_cache_file(folder, name, frame)});
        }
    }
    for (const auto& [name, volume] : scene.volumes) {
        const bool is_wanted = !is_later && (format ? volume->is_made() : volume->flow() != nullptr);
        for (const int frame : std::span(frames).first(is_wanted ? frames.size() : 0)) {
            for (const std::string& suffix :
                 format ? volume->file_suffixes() : std::vector{volume->file_suffixes().front()}) {
                outputs.emplace_back(
                    frame, Output{name, true, suffix, cache_file(folder, name + suffix, frame, ParticleFormat::vdb)});
            }
        }
    }
    return outputs;
}

struct CacheWriter::Partition {
    Scene scene;
    CacheKeys cache_keys{scene};
    Workspace workspace;
    std::optional<CacheWriter> writer;

    Partition(const Scene& whole, int number, const Workspace& outer, const Path& folder)
        : scene(partition_of(whole, number)), workspace{folder, cache_keys, outer.settings, outer.run_name} {
        workspace.settings.partition.reset();
    }
};

CacheWriter::CacheWriter(const Scene& scene, std::span<const int> frames, const Workspace& workspace,
                         const Path& folder, std::optional<ParticleFormat> format, bool in_world_space)
    : scene_(scene), workspace_(workspace), in_world_space_(in_world_space) {
    const std::optional<int> only = workspace.settings.partition;
    if (only > partition_count(scene)) {
        throw InputError(R"(--partition {}: the highest "partitions" of any system is {})", *only,
                         partition_count(scene));
    }
    if (only.value_or(1) == 1) {
        for (const auto& [frame, output] : outputs_of(scene, frames, folder, format)) {
            consider(frame, output);
        }
        selection_ = with_dependencies(scene, selection_);
    }
    for (int number = std::max(only.value_or(2), 2); number <= only.value_or(partition_count(scene)); ++number) {
        const Path own_folder = partition_folder(folder, number);
        Partition& later =
            *(later_partitions_[number] = std::make_unique<Partition>(scene, number, workspace, own_folder));
        later.writer.emplace(later.scene, frames, later.workspace, own_folder, format);
    }
}

CacheWriter::~CacheWriter() = default;

void CacheWriter::guard_outputs(const Scene& scene, std::span<const int> frames, const Path& folder,
                                std::optional<ParticleFormat> format, OutputGuard& guard) {
    for (const auto& [frame, output] : outputs_of(scene, frames, folder, format)) {
        constexpr std::array types{&file_type::own_ply, &file_type::own_prt, &file_type::own_vdb};
        guard.writes(output.file, *types[static_cast<std::size_t>(particle_format_of(output.file))],
                     has_cache_record(output.file));
    }
    for (int number = 2; number <= partition_count(scene); ++number) {
        guard_outputs(partition_of(scene, number), frames, partition_folder(folder, number), format, guard);
    }
}

KeyInputs CacheWriter::inputs_of(const Output& output, int frame) const {
    return workspace_.cache_keys.at_frame(inputs_.at({output.name, output.is_volume}), frame);
}

void CacheWriter::consider(int frame, const Output& output) {
    if (const auto [found, is_new] = inputs_.try_emplace({output.name, output.is_volume}); is_new) {
        found->second = workspace_.cache_keys.of_finished_motion(
            output.is_volume ? Selection{.volumes = {output.name}} : Selection{.systems = {output.name}});
        if (output.is_volume && in_world_space_) {
            found->second[world_space_key] = "yes";
        }
    }
    if (const std::optional<std::string> why = workspace_.why_outdated(output.file, inputs_of(output, frame))) {
        due_[frame].push_back(output);
        tasks_.add(frame, *why);
        (output.is_volume ? selection_.volumes : selection_.systems).insert(output.name);
    }
}

std::vector<int> CacheWriter::frames_due() const {
    std::set<int> frames;
    std::ranges::transform(due_, std::inserter(frames, frames.end()), [](const auto& entry) { return entry.first; });
    for (const auto& [number, later] : later_partitions_) {
        std::ranges::copy(later->writer->frames_due(), std::inserter(frames, frames.end()));
    }
    return {frames.begin(), frames.end()};
}

std::vector<int> CacheWriter::partitions_due() const {
    std::vector<int> numbers(due_.empty() ? 0 : 1, 1);
    for (const auto& [number, later] : later_partitions_) {
        if (!later->writer->due_.empty()) {
            numbers.push_back(number);
        }
    }
    return numbers;
}

void CacheWriter::list_tasks(std::vector<Task>& tasks) const {
    workspace_.list_shape_tasks(scene_, selection_.shapes, tasks);
    tasks_.list("simulate", tasks);
    for (const auto& [number, later] : later_partitions_) {
        const std::size_t first = tasks.size();
        later->writer->tasks_.list("simulate", tasks);
        for (Task& task : std::span(tasks).subspan(first)) {
            task.what += fmt::format(" of partition {}", number);
        }
    }
}

void CacheWriter::write(Report& report, const std::optional<Path>& from) const {
    write_own(report, from);
    for (const auto& [number, later] : later_partitions_) {
        later->writer->write_own(report, from ? std::optional(partition_folder(*from, number)) : std::nullopt);
    }
}

void CacheWriter::write_own(Report& report, const std::optional<Path>& from) const {
    if (due_.empty()) {
        return;
    }
    const Scene scene = reduced(scene_, selection_);
    const World world = build_world(scene, report, 0, &workspace_);
    Checkpoints checkpoints(workspace_, scene,
                            {[] { return largest_value; }, scene.timeline.time_of(due_.rbegin()->first)}, report);
    FrameSource source(scene, world, from, report, {.checkpoints = &checkpoints});
    Progress progress(report, "simulate", due_.size());
    for (const auto& [frame, outputs] : due_) {
        std::size_t count = 0;
        for (const Output& output : outputs) {
            const Particles* const particles = output.is_volume ? nullptr : &source.own_particles(output.name, frame);
            const std::shared_ptr<const VoxelShape> voxels =
                output.is_volume
                    ? scene.volumes.at(output.name)->file_at(source.moment(output.name, frame), output.suffix)
                    : nullptr;
            const StageTimer timer(report, "write");
            if (voxels) {
                const MovingTransform placement =
                    moving_transform_of(scene.volumes.at(output.name)->transform, scene.timeline.time_of(frame));
                naming_memory(output.file.string(), [&] {
                    write_file(output.file,
                               in_world_space_ ? encode_in_world_space(*voxels, placement) : encode_shape(*voxels));
                });
                report.raise_count("voxels", voxels->voxels.size());
            } else {
                naming_memory(output.file.string(), [&] { write_particles(output.file, *particles); });
                count += particles->size();
            }
            write_cache_record(output.file, inputs_of(output, frame), report);
        }
        report.raise_count("particles", count);
        report.add_count("simulated", 1);
        progress.advance();
    }
    checkpoints.finish();
}

std::string cache_purpose(const Scene& scene, const CacheKeys& cache_keys) {
    return key_of(cache_keys.of_finished_motion(all_simulated(scene)));
}

void warn_of_cache_leftovers(const Scene& scene, std::span<const int> frames, const Path& folder, Report& report) {
    std::set<std::string> names;
    for (const auto& [name, rules] : scene.simulated_systems()) {
        names.insert(name);
    }
    for (const auto& [name, volume] : scene.volumes) {
        for (const std::string& suffix : volume->is_made() ? volume->file_suffixes() : std::vector<std::string>{}) {
            names.insert(name + suffix);
        }
    }
    const std::vector<int>& timeline = scene.timeline.frames.numbers;
    const int last = std::max({timeline.back(), frames.back(), frames_shown_in(scene, timeline).back()});
    std::map<Path, std::vector<int>> sequences;
    for (const Path& file : files_with_cache_records(folder)) {
        const std::string extension = file.extension().string();
        const std::string name = file.stem().stem().string();
        const std::optional<int> frame = parse_number<int>(file.stem().extension().string().erase(0, 1));
        if (frame && (extension == ".ply" || extension == ".prt" || extension == ".vdb") &&
            (!names.contains(name) || *frame < timeline.front() || *frame > last)) {
            sequences[folder / fmt::format("{}.####{}", name, extension)].push_back(*frame);
        }
    }
    for (auto& [pattern, numbers] : sequences) {
        std::ranges::sort(numbers);
        warn_of_leftover_frames(FramePattern(pattern), numbers,
                                "left over from an earlier run, and no part of this one", report);
    }
}

}  // namespace mote
