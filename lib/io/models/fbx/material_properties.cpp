#include "io/models/fbx/material_properties.h"

#include "base/text.h"

namespace mote::fbx {
namespace {

std::string file_name_of(const Object& object) {
    for (const std::string_view key : {"RelativeFilename", "FileName", "Filename"}) {
        if (!object.text(key).empty()) {
            return std::string(object.text(key));
        }
    }
    return {};
}

/// The one texture that feeds a node with no image of its own, or the one on its input for normals. Else null.
const Object* input_of(const Object& node) {
    std::vector<Object::Link> inputs;
    std::ranges::copy_if(node.sources, std::back_inserter(inputs),
                         [](const Object::Link& link) { return link.object->kind == "Texture"; });
    if (inputs.size() > 1) {
        std::erase_if(inputs, [](const Object::Link& link) { return !matches("*normal*", link.property); });
    }
    return file_name_of(node).empty() && inputs.size() == 1 ? inputs.front().object : nullptr;
}

}  // namespace

std::optional<float> MaterialProperties::number(const Object& object, std::string_view name, std::size_t index) const {
    const std::optional<Decimal> found = document_.decimal_property(object, name, index);
    return found ? std::optional(found->single) : std::nullopt;
}

std::optional<Vec3> MaterialProperties::color(std::string_view name, std::string_view factor) const {
    const auto channel = [&](std::size_t index) { return number(object_, name, index).value_or(0); };
    return number(object_, name, 2)
               ? std::optional(number(object_, factor).value_or(1) * Vec3{channel(0), channel(1), channel(2)})
               : std::nullopt;
}

TextureMap MaterialProperties::map(std::initializer_list<std::string_view> properties, TextureUse use) {
    const Object* const texture = texture_on(properties);
    return texture != nullptr ? map_of(*texture, use) : TextureMap{};
}

TextureMap MaterialProperties::bump_map(std::initializer_list<std::string_view> properties) {
    const Object* const texture = texture_on(properties);
    const Object* const input = texture != nullptr ? input_of(*texture) : nullptr;
    return texture != nullptr ? map_of(input != nullptr ? *input : *texture, TextureUse::data) : TextureMap{};
}

std::vector<Object::Link> MaterialProperties::unused_textures() const {
    std::vector<Object::Link> unused;
    std::ranges::copy_if(object_.sources, std::back_inserter(unused), [&](const Object::Link& link) {
        return link.object->kind.ends_with("Texture") && !link.property.empty() && !used_.contains(link.object);
    });
    return unused;
}

const Object* MaterialProperties::texture_on(std::initializer_list<std::string_view> properties) {
    for (const std::string_view property : properties) {
        for (const Object::Link& link : object_.sources) {
            if (link.property != property) {
                continue;
            }
            const std::vector<const Object*> layers =
                link.object->kind == "Texture" ? std::vector{link.object} : link.object->parts("Texture");
            if (layers.size() > 1) {
                assets_.complain(
                    fmt::format("the material \"{}\" layers its textures, and only the first is used", object_.name));
            }
            if (!layers.empty()) {
                used_.insert(link.object);
                return layers.front();
            }
        }
    }
    return nullptr;
}

TextureMap MaterialProperties::map_of(const Object& texture, TextureUse use) const {
    const auto wrap = [&](std::string_view name) {
        return number(texture, name).value_or(0) != 0 ? Wrap::clamp : Wrap::repeat;
    };
    // Blender writes it in radians and Autodesk's programs in degrees, about other centres.
    if (number(texture, "Rotation", 2).value_or(0) != 0) {
        assets_.complain(fmt::format("the rotation of the texture \"{}\" is left out", texture.name));
    }
    const auto set = static_cast<std::size_t>(
        std::ranges::find(uv_set_names_, document_.text_property(texture, "UVSet")) - uv_set_names_.begin());
    return {image_of(texture, use),
            {wrap("WrapModeU"), wrap("WrapModeV")},
            {{number(texture, "Scaling", 0).value_or(1), 0},
             {0, number(texture, "Scaling", 1).value_or(1)},
             {number(texture, "Translation", 0).value_or(0), number(texture, "Translation", 1).value_or(0)}},
            set < uv_set_names_.size() ? set : 0};
}

/// The bytes that a Video embeds. Text has them in base64, in one or several strings.
std::string MaterialProperties::content_of(const Object& video) const {
    const Record* const content = video.record->find("Content");
    if (content == nullptr || content->values.empty()) {
        return {};
    }
    std::string bytes;
    for (const Value& piece : content->values) {
        bytes += piece.bytes;
    }
    if (content->values.front().type == 'R') {
        return bytes;
    }
    // Each string may have padding of its own, or they may be one text cut anywhere.
    std::string decoded;
    for (std::size_t start = 0; start < bytes.size();) {
        const std::size_t end = std::min(bytes.find_first_not_of('=', bytes.find('=', start)), bytes.size());
        const std::optional<std::string> piece = from_base64(std::string_view(bytes).substr(start, end - start));
        if (!piece) {
            assets_.complain(
                fmt::format("{}: the embedded image is not valid base64", document_.location_of(*content)));
            return {};
        }
        decoded += *piece;
        start = end;
    }
    return decoded;
}

/// An image that several textures share is embedded only once, with one of them.
std::shared_ptr<const Texture> MaterialProperties::image_of(const Object& texture, TextureUse use) const {
    std::vector<const Object*> videos = texture.parts("Video");
    const std::string name = file_name_of(file_name_of(texture).empty() && !videos.empty() ? *videos.front() : texture);
    std::ranges::copy_if(document_.all("Video"), std::back_inserter(videos),
                         [&](const Object* video) { return !name.empty() && file_name_of(*video) == name; });
    for (const Object* video : videos) {
        if (const std::string bytes = content_of(*video); !bytes.empty()) {
            return assets_.embedded_texture(name, bytes, use);
        }
    }
    if (name.empty() && !texture.sources.empty() && videos.empty()) {
        assets_.complain(fmt::format("the texture \"{}\" is a network of shaders, and is left out", texture.name));
    }
    return name.empty() ? nullptr : assets_.texture(name, use);
}

}  // namespace mote::fbx
