#include "pipeline/cache_writer.h"

#include "core/progress.h"
#include "pipeline/frame_builder.h"
#include "pipeline/reuse/checkpoints.h"
#include "pipeline/world_builder.h"
#include "volume/vdb.h"

namespace mote {

CacheWriter::CacheWriter(const Scene& scene, std::span<const int> frames, const Workspace& workspace,
                         const Path& folder, std::optional<ParticleFormat> format)
    : scene_(scene), workspace_(workspace) {
    for (const auto& [name, system] : scene.systems) {
        std::set<int> wanted;
        for (const int frame : system.file ? std::span<const int>{} : frames) {
            wanted.insert(frame);
            std::ranges::copy(earlier_frames(scene, system, frame), std::inserter(wanted, wanted.end()));
        }
        for (const int frame : wanted) {
            consider(frame, {name, false, "",
                             format ? cache_file(folder, name, frame, *format) : find_cache_file(folder, name, frame)});
        }
    }
    for (const auto& [name, volume] : scene.volumes) {
        const bool is_wanted = format ? volume->is_made() : volume->flow() != nullptr;
        for (const int frame : is_wanted ? frames : std::span<const int>{}) {
            for (const std::string& suffix :
                 format ? volume->file_suffixes() : std::vector{volume->file_suffixes().front()}) {
                consider(frame, {name, true, suffix, cache_file(folder, name + suffix, frame, ParticleFormat::vdb)});
            }
        }
    }
    selection_ = with_causes(scene, selection_);
}

void CacheWriter::consider(int frame, const Output& output) {
    if (const auto [found, is_new] = parts_.try_emplace({output.name, output.is_volume}); is_new) {
        found->second = workspace_.fingerprints.of_motion(output.is_volume ? Selection{.volumes = {output.name}}
                                                                           : Selection{.systems = {output.name}});
    }
    if (const std::optional<std::string> why = workspace_.why_outdated(output.file, parts_of(output))) {
        due_[frame].push_back(output);
        chores_.add(frame, *why);
        (output.is_volume ? selection_.volumes : selection_.systems).insert(output.name);
    }
}

std::vector<int> CacheWriter::frames_due() const {
    std::vector<int> frames;
    std::ranges::transform(due_, std::back_inserter(frames), [](const auto& entry) { return entry.first; });
    return frames;
}

void CacheWriter::list_chores(std::vector<Chore>& chores) const {
    workspace_.list_shape_chores(scene_, selection_.shapes, chores);
    chores_.list("simulate", chores);
}

void CacheWriter::write(Report& report) const {
    if (due_.empty()) {
        return;
    }
    const Scene scene = reduced(scene_, selection_);
    const World world = build_world(scene, report, 0, &workspace_);
    Checkpoints checkpoints(workspace_, scene, [] { return largest_value; }, report);
    FrameSource source(scene, world, std::nullopt, report, {.checkpoints = &checkpoints});
    Progress progress(report, "simulate", due_.size());
    for (const auto& [frame, outputs] : due_) {
        std::size_t count = 0;
        for (const Output& output : outputs) {
            const Particles* const particles = output.is_volume ? nullptr : &source.particles(output.name, frame);
            const std::shared_ptr<const VoxelShape> voxels =
                output.is_volume
                    ? scene.volumes.at(output.name)->file_at(source.moment(output.name, frame), output.suffix)
                    : nullptr;
            const StageTimer timer(report, "write");
            if (voxels) {
                write_file(output.file, encode_shape(*voxels));
                report.raise_count("voxels", voxels->voxels.size());
            } else {
                write_particles(output.file, *particles);
                count += particles->size();
            }
            write_receipt(output.file, parts_of(output));
        }
        report.raise_count("particles", count);
        report.add_count("simulated", 1);
        progress.advance();
    }
    checkpoints.clear();
}

std::string cache_purpose(const Scene& scene, const Fingerprints& fingerprints) {
    return key_of(fingerprints.of_motion(all_simulated(scene)));
}

}  // namespace mote
