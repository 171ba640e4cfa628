#pragma once

#include "jobs/batch/conversions.h"
#include "jobs/batch/plan.h"

namespace mote {

/// One asset of a batch, with all that a worker process needs to know of it besides the command's own options.
struct AssetTask {
    BatchItem item;
    Path folder;   ///< That the batch writes in.
    Json earlier;  ///< Its entry in an earlier manifest, or null.
    bool force = false;
    bool wants_thumbnail = false;

    std::string encode() const;
    static AssetTask decode(const std::string& text);

    /// Why it must be converted, or nothing if it need not.
    std::optional<std::string> why_due(const Conversion& conversion) const;

    /// Converts it if that is due. The result has its manifest `entry`, the `seconds` of each stage and any
    /// `thumbnail`; or a `machine_error` that should stop the batch.
    Json run(const Conversion& conversion) const;

    /// Its manifest entry if it fails.
    Json failure(const std::string& message) const;
};

}  // namespace mote
