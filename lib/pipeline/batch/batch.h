#pragma once

#include "core/watchdog.h"
#include "pipeline/batch/conversions.h"

namespace mote {

constexpr int manifest_format_version = 1;

struct BatchSettings {
    std::optional<FileName> html;
    bool force = false;
    std::optional<std::string> shard;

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

/// What a batch would convert: the count of `assets`; the `index`, `input` and `why` of those that are `due`; and
/// whether it `has_shards` whose records are not yet in the manifest.
Json plan_conversion(const Conversion& conversion, std::span<const Path> inputs, const Path& output,
                     const BatchSettings& settings);

}  // namespace mote
