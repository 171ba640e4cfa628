// Voxel files. OpenVDB's headers stay behind this one.
#pragma once

#include <optional>
#include <set>

#include "io/vdb/grid_names.h"
#include "volume/filled_shape.h"

namespace mote {

/// The file's `mote_format` metadata. Files from elsewhere have none, and are read all the same.
constexpr int voxel_format_version = 1;
/// OpenVDB refuses voxels much smaller than this.
constexpr double smallest_voxel = 1.5e-5;

/// The active voxels of the density grid, or else of the first grid, with the values there of every grid of numbers
/// or vectors. A grid that has a role under another name is there under Mote's name too. A level set becomes a
/// density of 1 on and within its surface. A frustum grid is left out, unless it has a role.
/// `guess` gets a sentence that says which grids were taken for others, if any were.
VoxelShape read_shape(const Path& path, std::optional<std::string>* guess = nullptr);

/// Which grids of a file to read as a volume.
struct VolumeGrids {
    GridRoles roles;
    /// The roles to read, each under Mote's name for it, and other grids under their own names. The file may lack any.
    std::vector<GridRole> used;
    std::vector<std::string> others;
    /// The grids whose active voxels are the volume's. The first that has any gives the lattice.
    std::vector<std::string> spanning;
};

/// Reads only those grids. The result may have no voxels.
VoxelShape read_volume(const Path& path, const VolumeGrids& grids);

/// Whether Mote wrote the file.
bool is_own_vdb(const Path& path);

/// The highest active value of a grid of numbers, or 0 if the file lacks it.
float highest_in_grid(const Path& path, const std::string& grid);

/// Grids of an earlier file to write again just as they were, along with that file's metadata.
struct KeptGrids {
    Path file;  ///< If it is empty, only `texts` count.
    /// The shape's grids of these names are written, and take the place of the file's. Its others are not.
    std::set<std::string> except;
    /// Metadata to add, or to take the place of the file's.
    std::map<std::string, std::string> texts;
};

/// One item of a file's own metadata, if it is there and is text.
std::optional<std::string> read_vdb_text(const Path& path, const std::string& key);

/// The bytes of a voxel file. Equal shapes give equal bytes.
std::string encode_shape(const VoxelShape& shape, const std::optional<KeptGrids>& kept = {});
std::string encode_shape(FilledShape shape);

/// The first difference between two files' grids, or nothing. `tolerance` is relative, but absolute for values below 1.
std::string compare_vdbs(const Path& expected, const Path& actual, double tolerance);

struct GridFacts {
    std::string name;
    std::string type;
    std::string grid_class;
    std::uint64_t active_voxels = 0;
    Boxi cells;
    Boxd bounds;
    Vec3d voxel_size;
    /// Of the active values, where they are numbers (one component) or vectors (three).
    int components = 0;
    Boxd range;
    /// Why the grid cannot be read, or empty.
    std::string problem;
};

struct VdbFacts {
    std::optional<int> format_version;
    std::vector<GridFacts> grids;
};

VdbFacts inspect_vdb(const Path& path);

}  // namespace mote
