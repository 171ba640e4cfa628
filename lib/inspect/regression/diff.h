// Compares images, voxel files, particle files, or folders of them.
#pragma once

#include <set>

#include "config/codecs.h"
#include "image/comparison.h"
#include "io/guard/output_guard.h"
#include "os/report.h"

namespace mote {

struct DiffSettings {
    bool exact = false;
    ImageTolerance images;
    std::optional<FileName> html;
    std::optional<FileName> junit;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
    /// Declares the report files to `guard`.
    void guard_outputs(OutputGuard& guard) const;
};

struct Outcome {
    std::string name;
    std::string difference;  ///< Empty if it passed.
    /// For the HTML report of an image that failed, as PNG files. Any may be empty.
    std::string expected;
    std::string actual;
    std::string heat;
};

/// A file's extension selects the comparison; files of unknown type must have the same bytes. In folders, hidden files
/// are skipped, and frames come in order of number, so the first difference is the earliest.
std::vector<Outcome> compare_paths(const Path& expected, const Path& actual, const DiffSettings& settings);

/// As `compare_paths`, for the files of these names in two folders.
std::vector<Outcome> compare_named(const Path& expected, const Path& actual, const std::set<Path>& names,
                                   const DiffSettings& settings);

/// The names of all files within a folder that are not hidden, through links too.
std::set<Path> visible_files(const Path& folder);

}  // namespace mote
