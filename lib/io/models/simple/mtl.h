// Wavefront material libraries (MTL).
#pragma once

#include "io/models/assets.h"
#include "mesh/material.h"

namespace mote {

class MaterialLibrary {
public:
    explicit MaterialLibrary(Assets& assets) : assets_(assets) {}

    /// Reads the libraries of an `mtllib` statement: one name with spaces in it, or several names.
    void add(std::string_view names);
    /// Reads one library. False if it is not found.
    bool load(const std::string& name);

    /// Loads the material's textures. Empty if no library has it.
    std::optional<Material> material(const std::string& name) const;
    /// Whether a library that was named could not be found.
    bool is_incomplete() const { return is_incomplete_; }

private:
    /// The rest of each line, by its keyword in lower case.
    using Statements = std::map<std::string, std::string>;

    Assets& assets_;
    std::map<std::string, Statements> materials_;
    bool is_incomplete_ = false;
};

/// Drops a comment from the end of a name. A `#` starts one only as a word of its own, since 3ds Max writes names such
/// as `Material #25`.
std::string_view without_comment(std::string_view name);

}  // namespace mote
