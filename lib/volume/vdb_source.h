// An open OpenVDB file. Only this room's sources include it.
#pragma once

#include <openvdb/openvdb.h>

#include <optional>
#include <string>
#include <vector>

#include "core/files.h"

namespace mote {

constexpr const char* format_version_key = "mote_format";

/// The grids of numbers or vectors.
using ValueGrids = openvdb::TypeList<openvdb::FloatGrid, openvdb::DoubleGrid, openvdb::Int32Grid, openvdb::Vec3SGrid,
                                     openvdb::Vec3DGrid>;

class VdbSource {
public:
    explicit VdbSource(const Path& path);

    /// In the order of the alphabet. Where several grids share a name they are `name[0]`, `name[1]` and so on.
    const std::vector<std::string>& names() const { return names_; }
    /// Whether the grid is one of the ValueGrids.
    bool holds_values(const std::string& name);
    /// Grids are read one by one, since one that OpenVDB cannot read would spoil reading them all at once.
    openvdb::GridBase::Ptr read(const std::string& name);
    openvdb::MetaMap metadata() const { return *file_.getMetadata(); }
    std::optional<int> format_version() const;

private:
    Path path_;
    openvdb::io::File file_;
    std::vector<std::string> names_;
};

}  // namespace mote
