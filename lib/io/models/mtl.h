// Wavefront material libraries. Assimp drops their texture options, and cannot tell a missing colour from a grey one.
#pragma once

#include "base/function_ref.h"
#include "io/models/assets.h"
#include "mesh/material.h"

namespace mote {

class MaterialLibrary {
public:
    /// Reads the libraries that an OBJ file's text names.
    MaterialLibrary(std::string_view obj_text, Assets& assets);

    /// Loads the material's textures. Empty if no library has it.
    std::optional<Material> material(const std::string& name) const;
    /// Whether a library that was named could not be found.
    bool is_incomplete() const { return is_incomplete_; }

private:
    /// The rest of each line, by its keyword in lower case.
    using Statements = std::map<std::string, std::string>;

    bool load(const std::string& name);

    Assets& assets_;
    std::map<std::string, Statements> materials_;
    bool is_incomplete_ = false;
};

/// Calls `visit(keyword, rest)` for each line of an OBJ or MTL file.
void for_each_statement(std::string_view text, FunctionRef<void(std::string_view, std::string_view)> visit);

}  // namespace mote
