// Makes a shot of each model of a library.
#pragma once

#include "jobs/batch/conversions.h"
#include "jobs/run.h"

namespace mote {

/// A model's output is a folder, in which its shot is run as any scene is.
class ShotConversion final : public Conversion {
public:
    /// Gives the scene for a model, and the job that renders it into a folder.
    using Planner = std::function<std::pair<Scene, RunJob>(const Path& model, const Path& folder)>;

    /// `library` is the folder of models.
    ShotConversion(const Path& library, std::string fingerprint, Planner planner);

    std::string_view input_kind() const override { return "model"; }
    std::string_view output_extension() const override { return ""; }
    bool accepts(const Path& file) const override;
    std::string fingerprint() const override { return fingerprint_; }
    bool is_current(const Path& input, const Path& output) const override;
    Converted convert(const Path& input, const Path& output, Report& report) const override;
    std::string thumbnail(std::span<const Path> outputs) const override;
    /// A shot's files are known only once its model has been read, so `convert` guards them.
    void guard_files(const Path& input, const Path& output, const FileType& type, OutputGuard& guard,
                     FunctionRef<bool(const Path&)> is_recorded) const override;

private:
    std::string fingerprint_;
    Planner planner_;
    bool has_models_ = false;
};

}  // namespace mote
