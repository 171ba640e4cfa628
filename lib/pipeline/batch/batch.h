#pragma once

#include "core/watchdog.h"
#include "pipeline/batch/conversions.h"

namespace mote {

constexpr int manifest_format_version = 1;

struct BatchSettings {
    std::optional<FileName> html;
    bool force = false;

    void declare(Parameters& parameters);
};

struct BatchOutcome {
    std::size_t failed = 0;
    std::string summary;
};

/// Converts one file in this process, with errors as exceptions. Folders or several files are a batch: they are
/// converted in worker processes into a mirrored tree under `output`, whose `manifest.json` says how each went and lets
/// a later batch skip what is unchanged.
BatchOutcome convert_all(const Conversion& conversion, std::span<const Path> inputs, const Path& output,
                         const BatchSettings& settings, const ReadLimits& limits, Report& report);

}  // namespace mote
