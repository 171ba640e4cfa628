// The numbers, colours and textures of one FBX material.
#pragma once

#include <set>

#include "io/models/fbx/parts.h"

namespace mote::fbx {

class MaterialProperties {
public:
    /// `uv_set_names` are those of the mesh that shows the material.
    MaterialProperties(const Document& document, const Object& material, std::span<const std::string_view> uv_set_names,
                       Assets& assets)
        : document_(document), object_(material), uv_set_names_(uv_set_names), assets_(assets) {}

    const Document& document() const { return document_; }
    const Object& object() const { return object_; }
    Assets& assets() const { return assets_; }

    bool states(std::string_view name) const { return Document::states(object_, name); }
    std::optional<float> number(std::string_view name) const { return number(object_, name); }
    /// A colour, multiplied by the property `factor` if there is one.
    std::optional<Vec3> color(std::string_view name, std::string_view factor = {}) const;
    /// The texture on the first of these properties that has one.
    TextureMap map(std::initializer_list<std::string_view> properties, TextureUse use = TextureUse::color);
    /// The same for heights or normals, whose image may lie behind a node such as 3ds Max's Normal Bump.
    TextureMap bump_map(std::initializer_list<std::string_view> properties);
    /// The links of the textures that neither of those has given, under any property.
    std::vector<Object::Link> unused_textures() const;

private:
    std::optional<float> number(const Object& object, std::string_view name, std::size_t index = 0) const;
    const Object* texture_on(std::initializer_list<std::string_view> properties);
    TextureMap map_of(const Object& texture, TextureUse use) const;
    std::string content_of(const Object& video) const;
    std::shared_ptr<const Texture> image_of(const Object& texture, TextureUse use) const;

    const Document& document_;
    const Object& object_;
    std::span<const std::string_view> uv_set_names_;
    Assets& assets_;
    std::set<const Object*> used_;
};

/// Fills in the terms that only physical shading reads, once the material has its colours.
void read_surface(MaterialProperties& properties, Material& material);

}  // namespace mote::fbx
