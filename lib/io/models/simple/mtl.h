// Wavefront material libraries (MTL).
#pragma once

#include "io/models/assets.h"
#include "mesh/material.h"

namespace mote {

/// The statements of one material.
struct MtlStatements {
    std::string name;
    /// The rest of each line, by its keyword in lower case.
    std::map<std::string, std::string> lines;
    /// Blender's exporters give several statements meanings of their own.
    bool is_from_blender = false;

    /// One number stands for all three. A statement that has none is a complaint.
    std::optional<Vec3> color(const std::string& keyword, Assets& assets) const;
    /// A map, with its `-bm` as the value and its `-imfchan` as the channel.
    MappedNumber map(const std::string& keyword, TextureUse use, Assets& assets) const;
};

/// Fills in the terms that only physical shading reads, once the material has its colours.
void read_mtl_surface(const MtlStatements& statements, Material& material, Assets& assets);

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
    Assets& assets_;
    std::map<std::string, MtlStatements> materials_;
    bool is_incomplete_ = false;
};

/// Drops a comment from the end of a name. A `#` starts one only as a word of its own, since 3ds Max writes names such
/// as `Material #25`.
std::string_view without_comment(std::string_view name);

}  // namespace mote
