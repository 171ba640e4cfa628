// A batch's `manifest.json` says how each asset went, and lets a later batch skip what is unchanged. Each shard of a
// batch keeps one of its own in the hidden folder, until the whole batch is run.
#pragma once

#include <map>
#include <set>
#include <span>

#include "config/json.h"

namespace mote {

constexpr int manifest_format_version = 1;

Path manifest_in(const Path& folder);
Path shard_manifest_in(const Path& folder, std::size_t shard);
std::set<Path> shard_manifests_in(const Path& folder);

/// What a folder's manifests say of earlier batches.
struct EarlierBatches {
    std::map<std::string, Json> entries;  ///< By their input.
    std::set<std::string> outputs;        ///< All that they wrote, by their names within the folder.

    /// A manifest that cannot be read only means that less is skipped. One of a later version is an InputError.
    explicit EarlierBatches(const Path& folder);

    /// Those of `outputs` that are still in the folder, and belong to none of these entries.
    std::vector<std::string> leftovers(const Path& folder, std::span<const Json> assets) const;
};

void write_manifest(const Path& file, std::span<const Json> assets, std::span<const std::string> leftovers,
                    std::span<const Json> passed_over);

}  // namespace mote
