#include "jobs/batch/conversions.h"

#include "bake/bake.h"
#include "inspect/contact_sheet.h"
#include "io/vdb/vdb.h"
#include "os/frames.h"
#include "os/hash.h"
#include "os/progress.h"

namespace mote {

namespace {

constexpr const char* history_key = "mote_baked_in_place";

}  // namespace

std::string Conversion::thumbnail(std::span<const Path> outputs) const {
    return thumbnail_of(outputs.front());
}

void Conversion::guard_files(const Path& input, const Path& output, const FileType& type, OutputGuard& guard,
                             FunctionRef<bool(const Path&)> is_recorded) const {
    if (is_in_place(input, output)) {
        guard.writes(output, type, true);
        return;
    }
    guard.reads(input);
    const auto frames = sequence(input, output);
    for (const int frame : frames ? frames->second : std::vector{0}) {
        const Path file = frames ? frames->first.path(frame) : output;
        guard.writes(file, type, is_recorded(file));
    }
}

void VoxelizeConversion::declare(Parameters& parameters) {
    settings_.declare(parameters);
    parameters.add("frames", frames_,
                   {"Frames to voxelize as a sequence on one lattice, such as 1-48. Frame 1 is the clip at --time."});
    parameters.add("fps", fps_, {"Frame rate of the sequence that --frames makes.", "", between(1e-3, 1e6)});
    parameters.add("z_up", z_up_, {"Writes files with Z up, as Blender expects."});
}

void VoxelizeConversion::check(const Json& json) {
    settings_.check(json);
    fingerprint_ = "voxelize " + to_text(json);
}

bool VoxelizeConversion::accepts(const Path& file) const {
    return is_likely_model(file);
}

std::optional<std::pair<FramePattern, std::vector<int>>> VoxelizeConversion::sequence(const Path& input,
                                                                                      const Path& output) const {
    if (!frames_) {
        return std::nullopt;
    }
    // A "#" that comes from the input's own name does not stand for the frame number.
    const bool has_own_frame = FramePattern(output).has_number() && !FramePattern(input).has_number();
    return std::pair(
        FramePattern(has_own_frame ? output : Path(output).replace_extension(".####" + output.extension().string())),
        frames_->numbers);
}

Converted VoxelizeConversion::convert(const Path& input, const Path& output, Report& report) const {
    const Voxelizer voxelizer(input, settings_, frames_ ? std::optional(fps_) : std::nullopt, report);
    Converted result{.files_used = voxelizer.files_used()};
    const auto write = [&](double time, const Path& path) {
        FilledShape shape = voxelizer.unexpanded_at(time);
        shape.surface.is_stored_z_up = z_up_;
        const StageTimer timer(report, "write");
        write_file(path, encode_shape(std::move(shape)));
        result.outputs.push_back(path);
    };
    if (!frames_) {
        write(0, output);
        return result;
    }
    const FramePattern pattern = sequence(input, output)->first;
    Progress progress(report, "voxelize", frames_->numbers.size());
    for (const int frame : frames_->numbers) {
        write((frame - 1) / fps_, pattern.path(frame));
        report.add_count("frames", 1);
        progress.advance();
    }
    return result;
}

bool BakeConversion::is_in_place(const Path& input, const Path& output) const {
    std::error_code ignored;
    return std::filesystem::equivalent(input, output, ignored);
}

std::optional<std::string> BakeConversion::history_after(const Path& file) const {
    Json history = parse_json(read_vdb_text(file, history_key).value_or("{}"),
                              {std::make_shared<Source>(Source{file.string() + ": " + history_key, {}})});
    const std::string own = digest(fingerprint());
    if (std::ranges::any_of(history.members(),
                            [&](const Json::Member& baked) { return baked.value.string() == own; })) {
        return std::nullopt;
    }
    if (history.find(recipe_.name) != nullptr) {
        throw InputError(
            "{}: another version of {} was baked into it in place, and this one would add to that; voxelize it again, "
            "or bake it into another folder",
            file.string(), recipe_.name);
    }
    history.set(recipe_.name, own);
    return to_text(history);
}

Converted BakeConversion::convert(const Path& input, const Path& output, Report& report) const {
    KeptGrids kept{input};
    if (is_in_place(input, output)) {
        const std::optional<std::string> history = history_after(input);
        if (!history) {
            report.note(fmt::format("{}: it has this recipe already", input.string()));
            return {{output}};
        }
        kept.texts[history_key] = *history;
    }
    VoxelShape shape = [&] {
        const StageTimer timer(report, "read");
        return read_shape(input);
    }();
    kept.except = naming_file(input, [&] { return bake(recipe_, shape, report, time_).changed; });
    report.add_count("voxels", shape.voxels.size());
    const StageTimer timer(report, "write");
    write_file(output, encode_shape(shape, kept));
    return {{output}};
}

}  // namespace mote
