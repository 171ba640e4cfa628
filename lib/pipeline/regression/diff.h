// Compares images, voxel files, particle files, or folders of them.
#pragma once

#include "config/codecs.h"
#include "core/report.h"
#include "image/comparison.h"

namespace mote {

struct DiffSettings {
    bool exact = false;
    ImageTolerance images;
    std::optional<FileName> html;
    std::optional<FileName> junit;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
};

struct Outcome {
    std::string name;
    std::string difference;  ///< Empty if it passed.
    /// For the HTML report of an image that failed, as PNG files. Any may be empty.
    std::string expected;
    std::string actual;
    std::string heat;
};

/// Files go by their extension; those of no known kind must have the same bytes. In folders, hidden files are passed
/// over, and frames come in order of number, so the first difference is the earliest. `prefix` goes before each name.
std::vector<Outcome> compare_paths(const Path& expected, const Path& actual, const DiffSettings& settings,
                                   const std::string& prefix = "");

/// The names of all files within a folder that are not hidden.
std::vector<Path> visible_files(const Path& folder);

}  // namespace mote
