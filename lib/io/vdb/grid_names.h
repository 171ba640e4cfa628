// What the grids of other programs' VDB files stand for. Volumes, shapes, emitters and forces all ask here.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "os/files.h"

namespace mote {

class Sequence;

enum class GridRole : std::uint8_t { density, temperature, flame, color, velocity, emission, normal };

/// Mote's own name for each role.
constexpr std::array<std::string_view, 7> names_of(GridRole /*unused*/) {
    return {"density", "temperature", "flame", "color", "velocity", "emission", "normal"};
}

/// A grid of numbers or vectors, as a file's header describes it.
struct GridEntry {
    std::string name;
    bool holds_vectors = false;
    bool is_level_set = false;
    /// For a vector that is split into three grids of numbers, such as `vel.x`, `vel.y` and `vel.z`: their names.
    std::vector<std::string> components;
};

/// Appends an entry for each vector whose components are among the entries.
void add_split_vectors(std::vector<GridEntry>& entries);

/// The grids that can be read, each name once, and then the split vectors. It reads no voxels.
std::vector<GridEntry> list_grids(const Path& path);

/// The grids that any of a sequence's `sample_files` has. One of several files that cannot be read is passed over.
std::vector<GridEntry> list_grids(const Sequence& sequence);
/// Appends those of `more` whose names are new.
void add_grids(std::span<const GridEntry> more, std::vector<GridEntry>& entries);

class GridRoles {
public:
    GridRoles() = default;
    explicit GridRoles(std::span<const GridEntry> entries);

    /// The name of the grid in a role, or an empty string.
    const std::string& operator[](GridRole role) const { return names_[static_cast<std::size_t>(role)]; }
    /// Gives a role to the grid that the user named. That grid is then no longer a guess for the density.
    void state(GridRole role, const std::string& name);
    /// Takes a grid as the density for want of any better.
    void fall_back_on(const std::string& name) { names_[static_cast<std::size_t>(GridRole::density)] = name; }
    /// A sentence that says which of the `used` roles went to grids of other names, or nothing if none did.
    std::optional<std::string> guess(std::initializer_list<GridRole> used) const;

private:
    std::array<std::string, names_of(GridRole{}).size()> names_;
    std::array<bool, names_of(GridRole{}).size()> is_stated_{};
};

}  // namespace mote
