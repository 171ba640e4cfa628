#pragma once

#include "jobs/batch/conversions.h"
#include "jobs/batch/plan.h"

namespace mote {

/// One asset of a batch, with all that a worker process needs to know of it besides the command's own options.
struct AssetTask {
    BatchItem item;
    Path folder;   ///< The batch's output folder.
    Json earlier;  ///< Its entry in an earlier manifest, or null.
    bool force = false;
    bool wants_thumbnail = false;

    std::string encode() const;
    static AssetTask decode(const std::string& text);

    /// Why the asset must be converted, or nothing if its outputs are current.
    std::optional<std::string> why_due(const Conversion& conversion) const;

    /// Converts the asset if it is due. The result has the manifest `entry`, the `seconds` of each stage and any
    /// `thumbnail`; or a `machine_error` that should stop the batch.
    Json run(const Conversion& conversion) const;

    /// The manifest entry that records a failure with this message.
    Json failure(const std::string& message) const;
};

}  // namespace mote
