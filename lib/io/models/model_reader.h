// Imports a model of any format, and applies the user's settings for its axes, scale, nodes and colours.
#pragma once

#include <array>

#include "config/codecs.h"
#include "io/models/assets.h"
#include "mesh/model.h"

namespace mote {

enum class Axis : std::uint8_t { x, y, z, minus_x, minus_y, minus_z };

constexpr std::array<std::string_view, 6> names_of(Axis /*unused*/) {
    return {"x", "y", "z", "-x", "-y", "-z"};
}

enum class VertexColors : std::uint8_t { automatic, multiply, ignore };

constexpr std::array<std::string_view, 3> names_of(VertexColors /*unused*/) {
    return {"auto", "multiply", "ignore"};
}

/// The quarter or half turn that brings `up` to +Y. From +Z it is that of Blender's exporters.
Affine upright_from(Axis up);

/// The map that gives bounds this longest side, centres them on x and z, and stands them on y = 0.
Affine fitting_of(const Boxd& bounds, double longest_side);

/// How to read a model, and which of its poses to take.
struct ModelSettings {
    std::optional<Axis> up;
    std::optional<double> scale;
    std::optional<double> fit;
    std::optional<double> depth;
    std::vector<FileName> texture_path;
    bool strict = false;
    std::optional<std::string> clip;
    double time = 0;
    std::vector<std::string> include;
    std::vector<std::string> exclude;
    VertexColors vertex_colors = VertexColors::automatic;
    bool opaque = false;
    bool recenter = false;
    /// No key. Whether to read `Material::surface` and its maps, for a model that physical shading draws.
    bool reads_surfaces = false;

    void declare(Parameters& parameters);
    /// Only `fit` and `depth`.
    void declare_size(Parameters& parameters);
    std::vector<Path> search_folders() const;
    /// Overrides what the model's file states.
    void apply_to(Model& model, const Path& path, Report& report) const;
    /// Where the origin of the model's poses belongs, in the model's own space.
    Vec3d origin_of(const Model& model) const { return recenter || fit ? Vec3d{} : model.origin; }
};

/// Whether the extension is that of a model format.
bool is_model_file(const Path& path);
/// Whether a file that is found in a folder is likely to be a model. Some extensions have other uses too.
bool is_likely_model(const Path& path);

/// A model as its file gives it, before any settings.
struct ImportedModel {
    Model model;
    Assets::Record files_used;
    Assets::Record data_maps;       ///< The files that only physical shading uses.
    std::vector<FileStamp> stamps;  ///< Of the model's file, `files_used` and `data_maps`.
    std::vector<std::string> complaints;
    std::vector<std::string> remarks;
};

/// Importing is slow, so for as long as anyone holds the result and its files are untouched, all callers share it.
std::shared_ptr<const ImportedModel> import_model(const Path& path, const std::vector<Path>& search_folders,
                                                  bool reads_surfaces = false);

/// Imports a model, reports its complaints, and applies the settings. `used`, if given, receives the other files that
/// the model named.
std::shared_ptr<const Model> read_model(const Path& path, const ModelSettings& settings, Report& report,
                                        Assets::Record* used = nullptr);

}  // namespace mote
