// Stops a command from overwriting its own inputs, or files of another type.
#pragma once

#include <cstdint>
#include <map>

#include "io/guard/file_types.h"

namespace mote {

/// Keeps a command from harming what it did not make. Before any work, the command declares every file that it will
/// read or write, in any order, and the first declaration that conflicts throws an InputError. Files are told apart by
/// identity, so another spelling or a link makes no difference.
class OutputGuard {
public:
    void reads(const Path& file);

    /// Refuses a file that the command reads, or also writes as something else, and an existing one that is not of this
    /// type. An empty one may be replaced. So may any that `is_recorded` as Mote's own work, since it may be damaged.
    void writes(const Path& file, const FileType& type, bool is_recorded = false);

    /// Refuses every output within the folder, for the reason given.
    void keeps_out_of(const Path& folder, const std::string& reason);

    /// Whether any output so far is there already. If none is, no input can come to harm.
    bool replaces_files() const { return !replaced_.empty(); }

private:
    using Identity = std::pair<std::uint64_t, std::uint64_t>;  ///< Device and inode.

    /// With the links in its folder resolved.
    Path resolved(const Path& file);

    std::map<Identity, Path> read_;
    std::map<Identity, Path> replaced_;
    std::map<Path, const FileType*> written_;
    std::map<Path, std::string> closed_folders_;
    std::map<Path, Path> resolved_folders_;
};

}  // namespace mote
