// Point clouds as text with a point to a line: XYZ, PTS and CSV.
#pragma once

#include "io/particles/particle_files.h"

namespace mote {

struct PointRows {
    std::vector<Vec3d> positions;
    /// All but the positions. Colours are linear; `normal` and any other columns of numbers are optional attributes.
    ParticleFile file;
    std::vector<std::string> other_columns;  ///< All but those of the position, colour and normal.
    std::optional<std::string> guess;        ///< How the columns of a table without a heading were taken.
};

/// Errors give the line, and need not name the file.
PointRows read_point_rows(std::string bytes);
ParticleFile read_table_as_particles(std::string bytes, Vec3d origin);

/// Whether a text file's first rows are points, and not some other table.
bool starts_like_point_table(const Path& path);

}  // namespace mote
