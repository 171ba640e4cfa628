// A glTF 2.0 file's JSON and the binary data behind it.
#pragma once

#include <map>
#include <span>

#include "config/json.h"
#include "io/models/assets.h"
#include "mesh/clip.h"
#include "mesh/material.h"
#include "mesh/model_camera.h"

namespace mote::gltf {

/// The elements of an accessor, each `width` numbers long.
template <class T>
struct Table {
    std::vector<T> values;
    std::size_t width = 1;

    std::size_t size() const { return values.size() / width; }
    const T* row(std::size_t index) const { return &values[index * width]; }
};

/// A count, an offset or an index.
std::size_t whole(const Json& value);
std::size_t whole_or(const Json& object, std::string_view key, std::size_t fallback);
double number_or(const Json& object, std::string_view key, double fallback);
std::string text_or(const Json& object, std::string_view key, const std::string& fallback = {});
/// A list of as many numbers as `fallback` has.
std::vector<double> numbers_or(const Json& object, std::string_view key, std::vector<double> fallback);
/// Empty if the key is absent.
std::span<const Json> list(const Json& object, std::string_view key);
const Json* extension(const Json& object, std::string_view name);

class Document {
public:
    Document(const Path& path, Assets& assets);

    bool is_version_1() const { return is_version_1_; }
    const Json& root() const { return root_; }
    Assets& assets() const { return assets_; }
    /// The item that `index` picks from one of the top-level lists.
    const Json& item(std::string_view kind, const Json& index) const;

    std::string_view view(const Json& index);
    /// Normalized integers become fractions, and sparse values are substituted.
    template <class T>
    Table<T> accessor(const Json& index);
    /// The bytes of a `data:` URI. Empty for any other.
    static std::optional<std::string> inline_data(const Json& uri);

private:
    std::string_view buffer_range(const Json& range);
    template <class T>
    void read_elements(const Json& source, int component_type, bool normalized, Table<T>& table);

    Assets& assets_;
    std::string file_;
    std::string_view binary_chunk_;
    Json root_;
    bool is_version_1_ = false;
    std::map<std::size_t, std::string> buffers_;
    std::map<std::size_t, std::string> decoded_views_;
};

/// Expands a buffer view's EXT_meshopt_compression.
std::string decode_meshopt(const Json& compression, std::string_view bytes);

struct DracoMesh {
    std::map<std::string, Table<float>> attributes;
    std::vector<std::uint32_t> indices;
};

/// Expands a primitive's KHR_draco_mesh_compression.
DracoMesh decode_draco(Document& document, const Json& primitive, const Json& compression);

/// The factor that makes fractions of a component type's normalized integers.
double full_scale(int component_type);

/// The texture that a key of `owner` refers to, if it has that key.
TextureMap read_map(Document& document, const Json& owner, std::string_view key, TextureUse use = TextureUse::color);
Material read_material(Document& document, const Json& material);
/// Fills in the terms that only physical shading reads, once the material has its colours.
void read_surface(Document& document, const Json& json, Material& material);

ModelCamera read_camera(const Json& json, std::size_t node);
/// The motion of a camera's property, such as `perspective/yfov`. Nothing for one that changes no picture.
std::optional<LensMotion> lens_motion_of(std::string_view property, const Channel& channel);

}  // namespace mote::gltf
