// What a batch does to each of its files, and the stages that turn one into voxel files.
#pragma once

#include "bake/recipe.h"
#include "io/guard/output_guard.h"
#include "os/frames.h"
#include "scene/timeline.h"
#include "voxelize/voxelize.h"

namespace mote {

struct Converted {
    std::vector<Path> outputs;
    Assets::Record files_used;
};

class Conversion {
public:
    Conversion() = default;
    Conversion(const Conversion&) = delete;
    Conversion& operator=(const Conversion&) = delete;
    virtual ~Conversion() = default;

    /// What an input is called in messages, such as "model".
    virtual std::string_view input_kind() const = 0;
    virtual std::string_view output_extension() const { return ".vdb"; }
    /// Whether a file found in a folder is an input.
    virtual bool accepts(const Path& file) const = 0;
    /// Differs whenever the options would make the outputs differ.
    virtual std::string fingerprint() const = 0;
    /// Where an input's other files are looked for, besides near it.
    virtual std::vector<Path> search_folders() const { return {}; }
    /// The files that every input's conversion reads.
    virtual std::vector<FileStamp> shared_files() const { return {}; }
    /// Whether the input is meant to be replaced by the output.
    virtual bool is_in_place(const Path& /*input*/, const Path& /*output*/) const { return false; }
    /// The pattern of the outputs if they are a sequence, and its frames.
    virtual std::optional<std::pair<FramePattern, std::vector<int>>> sequence(const Path& /*input*/,
                                                                              const Path& /*output*/) const {
        return std::nullopt;
    }

    virtual Converted convert(const Path& input, const Path& output, Report& report) const = 0;
    /// A last test of outputs whose input, fingerprint and bytes are all unchanged.
    virtual bool is_current(const Path& /*input*/, const Path& /*output*/) const { return true; }
    /// A small PNG of one input's outputs.
    virtual std::string thumbnail(std::span<const Path> outputs) const;

    /// Declares one conversion's files. Outputs that `is_recorded` picks may be replaced whatever they hold.
    virtual void guard_files(const Path& input, const Path& output, const FileType& type, OutputGuard& guard,
                             FunctionRef<bool(const Path&)> is_recorded) const;
};

class VoxelizeConversion final : public Conversion {
public:
    void declare(Parameters& parameters);
    void check(const Json& json);

    std::string_view input_kind() const override { return "model"; }
    bool accepts(const Path& file) const override;
    std::string fingerprint() const override { return fingerprint_; }
    std::vector<Path> search_folders() const override { return settings_.model.search_folders(); }
    std::optional<std::pair<FramePattern, std::vector<int>>> sequence(const Path& input,
                                                                      const Path& output) const override;
    Converted convert(const Path& input, const Path& output, Report& report) const override;

private:
    VoxelizeSettings settings_;
    std::optional<FrameList> frames_;
    double fps_ = 24;
    bool z_up_ = false;
    std::string fingerprint_;
};

/// Grids that the recipe does not touch are written just as they were. A file that is baked in place remembers the
/// recipe, and does not take it twice.
class BakeConversion final : public Conversion {
public:
    BakeConversion(Recipe recipe, double time) : recipe_(std::move(recipe)), time_(time) {}

    std::string_view input_kind() const override { return ".vdb file"; }
    bool accepts(const Path& file) const override { return extension_of(file) == ".vdb"; }
    std::string fingerprint() const override { return fmt::format("bake {} at {}", recipe_.fingerprint, time_); }
    std::vector<FileStamp> shared_files() const override { return recipe_.files; }
    bool is_in_place(const Path& input, const Path& output) const override;
    Converted convert(const Path& input, const Path& output, Report& report) const override;

private:
    /// The file's list of the recipes baked into it in place, with this one added; or nothing if it has this already.
    std::optional<std::string> history_after(const Path& file) const;

    Recipe recipe_;
    double time_;
};

}  // namespace mote
