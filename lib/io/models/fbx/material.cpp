// FBX materials: base colour, emission and opacity, from Lambert's and Phong's properties or those of Maya and 3ds Max.
#include "base/text.h"
#include "io/models/fbx/parts.h"

namespace mote::fbx {
namespace {

using Names = std::initializer_list<std::string_view>;

class MaterialReader {
public:
    MaterialReader(const Document& document, const Object& material, std::span<const std::string_view> uv_set_names,
                   Assets& assets)
        : document_(document), object_(material), uv_set_names_(uv_set_names), assets_(assets) {}

    Material read() const {
        Material material{std::string(object_.name)};
        material.color_map = map({"DiffuseColor", "Maya|DiffuseTexture", "Maya|baseColor", "Maya|TEX_color_map",
                                  "3dsMax|Parameters|base_color_map", "3dsMax|main|base_color_map"});
        material.emission_map = map({"EmissiveColor", "EmissiveFactor", "Maya|emissionColor", "Maya|TEX_emissive_map",
                                     "3dsMax|Parameters|emission_map", "3dsMax|main|emit_color_map"});
        material.opacity_map = map({"TransparencyFactor", "TransparentColor", "Maya|FalloffTexture",
                                    "3dsMax|main|opacity_map", "3dsMax|Parameters|cutout_map", "Maya|opacity"});
        // A texture is the whole colour.
        material.color.color = material.color_map ? opaque_white.color : base_color();
        material.emission = material.emission_map ? opaque_white.color : emission();
        const Vec3 clear = color("TransparentColor", "TransparencyFactor").value_or(Vec3{});
        const float opacity = number(object_, "Opacity").value_or(1 - (clear.x + clear.y + clear.z) / 3);
        // Exporters disagree on which way opacity runs, and none means a material to be wholly invisible.
        material.color.alpha = opacity > 0 && !material.opacity_map ? opacity : 1;
        return material;
    }

private:
    std::optional<float> number(const Object& object, std::string_view name, std::size_t index = 0) const {
        const std::optional<Decimal> found = document_.decimal_property(object, name, index);
        return found ? std::optional(found->single) : std::nullopt;
    }

    std::optional<Vec3> color(std::string_view name, std::string_view factor = {}) const {
        const auto channel = [&](std::size_t index) { return number(object_, name, index).value_or(0); };
        return number(object_, name, 2)
                   ? std::optional(number(object_, factor).value_or(1) * Vec3{channel(0), channel(1), channel(2)})
                   : std::nullopt;
    }

    /// A physically based material has its colour under a name of its own program, and may restate it for others.
    Vec3 base_color() const {
        for (const auto& [name, factor] : {std::pair("Maya|baseColor", "Maya|base"),
                                           {"Maya|base_color", ""},
                                           {"3dsMax|Parameters|base_color", "3dsMax|Parameters|base_weight"},
                                           {"3dsMax|main|basecolor", ""},
                                           {"Diffuse", ""}}) {
            if (const std::optional<Vec3> own =
                    Document::states(object_, "DiffuseColor") ? std::nullopt : color(name, factor)) {
                return *own;
            }
        }
        return color("DiffuseColor", "DiffuseFactor").value_or(opaque_white.color);
    }

    Vec3 emission() const {
        const std::optional<Vec3> physical = Document::states(object_, "Maya|emission")
                                                 ? color("Maya|emissionColor", "Maya|emission")
                                                 : color("Maya|emissive");
        const Vec3 usual = color("EmissiveColor", "EmissiveFactor").value_or(Vec3{});
        return Document::states(object_, "EmissiveColor") ? usual : physical.value_or(usual);
    }

    /// The texture on the first of these properties that has one.
    TextureMap map(Names properties) const {
        for (const std::string_view property : properties) {
            for (const Object::Link& link : object_.sources) {
                if (link.property != property) {
                    continue;
                }
                const std::vector<const Object*> layers =
                    link.object->kind == "Texture" ? std::vector{link.object} : link.object->parts("Texture");
                if (layers.size() > 1) {
                    assets_.complain(fmt::format("the material \"{}\" layers its textures, and only the first is used",
                                                 object_.name));
                }
                if (!layers.empty()) {
                    return map_of(*layers.front());
                }
            }
        }
        return {};
    }

    TextureMap map_of(const Object& texture) const {
        const auto wrap = [&](std::string_view name) {
            return number(texture, name).value_or(0) != 0 ? Wrap::clamp : Wrap::repeat;
        };
        // Blender writes it in radians and Autodesk's programs in degrees, about other centres.
        if (number(texture, "Rotation", 2).value_or(0) != 0) {
            assets_.complain(fmt::format("the rotation of the texture \"{}\" is left out", texture.name));
        }
        const auto set = static_cast<std::size_t>(
            std::ranges::find(uv_set_names_, document_.text_property(texture, "UVSet")) - uv_set_names_.begin());
        return {image_of(texture),
                {wrap("WrapModeU"), wrap("WrapModeV")},
                {{number(texture, "Scaling", 0).value_or(1), 0},
                 {0, number(texture, "Scaling", 1).value_or(1)},
                 {number(texture, "Translation", 0).value_or(0), number(texture, "Translation", 1).value_or(0)}},
                set < uv_set_names_.size() ? set : 0};
    }

    static std::string file_name_of(const Object& object) {
        for (const std::string_view key : {"RelativeFilename", "FileName", "Filename"}) {
            if (!object.text(key).empty()) {
                return std::string(object.text(key));
            }
        }
        return {};
    }

    /// The bytes that a Video embeds. Text has them in base64, in one or several strings.
    std::string content_of(const Object& video) const {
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
    std::shared_ptr<const Texture> image_of(const Object& texture) const {
        std::vector<const Object*> videos = texture.parts("Video");
        const std::string name =
            file_name_of(file_name_of(texture).empty() && !videos.empty() ? *videos.front() : texture);
        std::ranges::copy_if(document_.all("Video"), std::back_inserter(videos),
                             [&](const Object* video) { return !name.empty() && file_name_of(*video) == name; });
        for (const Object* video : videos) {
            if (const std::string bytes = content_of(*video); !bytes.empty()) {
                return assets_.embedded_texture(name, bytes);
            }
        }
        if (name.empty() && !texture.sources.empty() && videos.empty()) {
            assets_.complain(fmt::format("the texture \"{}\" is a network of shaders, and is left out", texture.name));
        }
        return name.empty() ? nullptr : assets_.texture(name);
    }

    const Document& document_;
    const Object& object_;
    std::span<const std::string_view> uv_set_names_;
    Assets& assets_;
};

}  // namespace

Material read_material(const Document& document, const Object& material, std::span<const std::string_view> uv_set_names,
                       Assets& assets) {
    return MaterialReader(document, material, uv_set_names, assets).read();
}

}  // namespace mote::fbx
