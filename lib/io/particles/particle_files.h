// Particle files in PLY, PRT and OpenVDB points, and the helpers that their readers and writers share.
#pragma once

#include <array>
#include <span>

#include "os/files.h"
#include "particles/particles.h"

namespace mote {

/// Each name is also the extension.
enum class ParticleFormat : std::uint8_t { ply, prt, vdb };

constexpr std::array<std::string_view, 3> names_of(ParticleFormat /*unused*/) {
    return {"ply", "prt", "vdb"};
}

/// The version of what we put in a particle file, whichever its format.
constexpr int particle_format_version = 1;

/// Which of the attributes that can be worked out another way a file really held.
struct ParticleChannels {
    bool has_velocity = true;
    bool has_radius = true;
    bool has_id = true;
    /// The turn that the file asked for, and that its particles have been given.
    Affine upright_from_file;
};

struct ParticleFile {
    Particles particles;
    ParticleChannels channels;
};

/// By its extension; PLY unless that says otherwise.
ParticleFormat particle_format_of(const Path& path);
/// These two choose the format by the extension.
void write_particles(const Path& path, const Particles& particles);
/// It also reads `.splat` files and tables of points. `origin` is taken off the positions.
ParticleFile read_particle_file(const Path& path, Vec3d origin = {});
inline Particles read_particles(const Path& path, Vec3d origin = {}) {
    return read_particle_file(path, origin).particles;
}
/// Whether the extension is that of a format which holds nothing but points, and which Mote does not write.
bool is_point_list(const Path& path);
/// The channels as far as the start of a file tells. Where it cannot, the file has ids and nothing else.
ParticleChannels peek_channels(const Path& path);

/// Krakatoa's PRT 1.1, in metres with Y up.
void stream_prt(const Particles& particles, ByteSink sink);
std::string encode_prt(const Particles& particles);
/// Reads 1.0, 1.1 and 2, and applies the unit and axes that a file states. `name` is for messages.
Particles decode_prt(std::string_view bytes, const std::string& name, ParticleChannels* channels = nullptr);

/// One OpenVDB points grid, with Houdini's names for the attributes. Particles are put in the order of their voxels.
std::string encode_vdb_points(const Particles& particles);
/// Reads every points grid of a file.
Particles read_vdb_points(const Path& path, Vec3d origin = {}, ParticleChannels* channels = nullptr);
/// Whether a VDB file has points, and no grid of numbers or vectors.
bool holds_only_points(const Path& path);

/// `count` white, opaque particles numbered in order, for a reader to fill in.
Particles blank_particles(std::size_t count);
/// For a file without radii: sizes the particles to cover a surface that fills their bounds, without strays.
void give_covering_radius(Particles& particles);
/// Moves, turns and scales all that has a position, a direction or a length. `rate` takes a position to the velocity
/// that the map's own motion adds.
void transform_particles(const Affine& map, Particles& particles, const std::optional<Affine>& rate = std::nullopt);
/// Decodes colours that can only be sRGB levels of 8 or 16 bits: whole numbers of which some are above 2, or any
/// numbers of which some are above 32 and none above 255. Others are linear light, and stay.
void decode_color_levels(Column3& colors);
/// How many particles a writer holds in memory at once.
constexpr std::size_t rows_per_piece = 1U << 16U;
/// The rows from `begin` up to `end`, each with one four-byte value from every column.
std::string interleaved(std::span<const void* const> columns, std::size_t begin, std::size_t end);
/// The names that another program gives some attributes: pairs of ours and theirs. Any other keeps its name.
using AttributeAliases = std::span<const std::pair<std::string_view, std::string_view>>;
std::string name_in_file(const ParticleAttribute& attribute, AttributeAliases aliases);

/// The attribute that receives a file's channel of this name and type, added if it is missing. `type` is `number`,
/// `integer`, `vector` or `quaternion`.
ParticleAttribute& attribute_for(const std::string& name, AttributeType type, AttributeAliases aliases,
                                 Particles& particles);

/// Throws an InputError unless the names differ, and are made of letters, digits and `_`, at most `longest` of them.
void require_storable_names(std::vector<std::string> names, std::string_view format, std::size_t longest = 255);

/// Throws an InputError if a file's version is later than ours.
void require_particle_version(long version);

}  // namespace mote
