#include "io/models/three_mf_properties.h"

#include "base/text.h"

namespace mote::three_mf {
namespace {

using Groups = std::map<std::uint32_t, PropertyGroup>;

[[noreturn]] void fail(pugi::xml_node element, const char* attribute, std::string_view should_be) {
    throw InputError("<{}> at byte {}: {}=\"{:.40}\" is not {}", element.name(), element.offset_debug(), attribute,
                     element.attribute(attribute).value(), should_be);
}

Rgba color_in(pugi::xml_node element, const char* attribute) {
    const std::optional<Rgba> color = parse_color(element.attribute(attribute).value());
    if (!color) {
        fail(element, attribute, "a colour");
    }
    return *color;
}

const PropertyGroup& group_at(const Groups& groups, double id) {
    const auto found = groups.find(static_cast<std::uint32_t>(std::clamp(id, 0.0, 0x1p31)));
    if (found == groups.end()) {
        throw InputError("there is no property group {}", id);
    }
    return found->second;
}

template <class T>
T property_at(const std::vector<T>& values, double index) {
    if (index < 0 || index >= static_cast<double>(values.size())) {
        throw InputError("a property group of {} has no number {}", values.size(), index);
    }
    return values[static_cast<std::size_t>(index)];
}

PropertyGroup read_texture_group(pugi::xml_node element, const ZipArchive& archive, Assets& assets) {
    PropertyGroup group{.uv_sets = {{}}};
    for (const pugi::xml_node texture : children(element.parent(), "texture2d")) {
        if (index_in(texture, "id") != index_in(element, "texid")) {
            continue;
        }
        const auto wrap = [&](const char* attribute) {
            const std::string_view style = texture.attribute(attribute).as_string("wrap");
            return style == "wrap" ? Wrap::repeat : style == "mirror" ? Wrap::mirror : Wrap::clamp;
        };
        const std::string path = percent_decoded(texture.attribute("path").value());
        if (const std::optional<std::string> bytes = archive.read(path)) {
            group.material.color_map = {assets.embedded_texture(path, *bytes),
                                        {wrap("tilestyleu"), wrap("tilestylev"),
                                         std::string_view(texture.attribute("filter").value()) == "nearest"}};
        } else {
            assets.complain(fmt::format("the texture \"{}\" is not in the archive", path));
        }
    }
    for (const pugi::xml_node position : children(element, "tex2coord")) {
        group.colors.push_back(opaque_white);
        group.uv_sets[0].push_back({static_cast<float>(property_at(numbers_in(position, "u"), 0)),
                                    static_cast<float>(property_at(numbers_in(position, "v"), 0))});
    }
    return group;
}

PropertyGroup read_composites(pugi::xml_node element, const Groups& groups) {
    const PropertyGroup& bases = group_at(groups, index_in(element, "matid"));
    const std::vector<double> indices = numbers_in(element, "matindices");
    PropertyGroup group;
    for (const pugi::xml_node composite : children(element, "composite")) {
        std::vector<double> fractions = numbers_in(composite, "values");
        fractions.resize(indices.size());
        Rgba sum;
        double total = 0;
        for (std::size_t index = 0; index < indices.size(); ++index) {
            sum = sum + static_cast<float>(fractions[index]) * property_at(bases.colors, indices[index]);
            total += fractions[index];
        }
        group.colors.push_back(total > 0 ? static_cast<float>(1 / total) * sum : plain_grey);
    }
    return group;
}

/// Colours are blended at the corners. Textures become the material's decals.
PropertyGroup read_layers(pugi::xml_node element, const Groups& groups) {
    const std::vector<double> ids = numbers_in(element, "pids");
    const std::vector<std::string_view> methods = words(element.attribute("blendmethods").value());
    std::vector<std::vector<double>> rows;
    for (const pugi::xml_node multi : children(element, "multi")) {
        rows.push_back(numbers_in(multi, "pindices"));
        rows.back().resize(ids.size());
    }
    PropertyGroup group{.colors = std::vector(rows.size(), opaque_white)};
    for (std::size_t layer = 0; layer < ids.size(); ++layer) {
        const PropertyGroup& source = group_at(groups, ids[layer]);
        const bool multiplies = layer == 0 || (layer <= methods.size() && methods[layer - 1] == "multiply");
        if (!source.uv_sets.empty()) {
            TextureMap map = source.material.color_map;
            map.uv_set = group.uv_sets.size();
            group.material.decals.push_back({map, multiplies});
            group.uv_sets.emplace_back();
        } else if (!group.uv_sets.empty() &&
                   !(multiplies && std::ranges::all_of(group.material.decals, &Decal::multiplies))) {
            throw InputError("multiproperties that mix a colour over a texture are not supported");
        }
        for (std::size_t row = 0; row < rows.size(); ++row) {
            if (!source.uv_sets.empty()) {
                group.uv_sets.back().push_back(property_at(source.uv_sets[0], rows[row][layer]));
                continue;
            }
            const Rgba above = property_at(source.colors, rows[row][layer]);
            Vec3& color = group.colors[row].color;
            color = multiplies ? color * above.color : mix(color, above.color, above.alpha);
        }
    }
    return group;
}

}  // namespace

XmlFile::XmlFile(const ZipArchive& archive, const std::string& name) {
    const std::optional<std::string> bytes = archive.read(name);
    if (!bytes) {
        throw InputError("the archive has no {}", name);
    }
    if (const pugi::xml_parse_result result = document_.load_buffer(bytes->data(), bytes->size()); !result) {
        throw InputError("{}, at byte {}: {}", name, result.offset, result.description());
    }
}

pugi::xml_node child(pugi::xml_node parent, std::string_view name) {
    const std::vector<pugi::xml_node> found = children(parent, name);
    return found.empty() ? pugi::xml_node{} : found.front();
}

std::optional<Rgba> parse_color(const std::string& text) {
    if ((text.size() != 7 && text.size() != 9) ||
        text.find_first_not_of("0123456789abcdefABCDEF", 1) != std::string::npos) {
        return std::nullopt;
    }
    const auto channel = [&](std::size_t at) {
        return at < text.size() ? static_cast<float>(std::stoi(text.substr(at, 2), nullptr, 16)) / 255 : 1;
    };
    return Rgba{linear_from_srgb(Vec3{channel(1), channel(3), channel(5)}), channel(7)};
}

std::string_view name_of(pugi::xml_node element) {
    const std::string_view name = element.name();
    return name.substr(name.find(':') + 1);
}

std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name) {
    std::vector<pugi::xml_node> found;
    for (const pugi::xml_node child : parent.children()) {
        if (name_of(child) == name) {
            found.push_back(child);
        }
    }
    return found;
}

std::uint32_t index_in(pugi::xml_node element, const char* attribute) {
    const std::optional<std::uint32_t> index =
        parse_number<std::uint32_t>(trimmed(element.attribute(attribute).value()));
    if (!index) {
        fail(element, attribute, "an index");
    }
    return *index;
}

std::vector<double> numbers_in(pugi::xml_node element, const char* attribute) {
    std::vector<double> numbers;
    for (const std::string_view word : words(element.attribute(attribute).value())) {
        const std::optional<double> number = parse_number<double>(word.substr(word.starts_with('+') ? 1 : 0));
        if (!number || !std::isfinite(*number)) {
            fail(element, attribute, "a number");
        }
        numbers.push_back(*number);
    }
    if (numbers.empty()) {
        fail(element, attribute, "a number");
    }
    return numbers;
}

Groups read_property_groups(pugi::xml_node resources, const ZipArchive& archive, Assets& assets) {
    Groups groups;
    for (const pugi::xml_node element : resources.children()) {
        const std::string_view kind = name_of(element);
        PropertyGroup group;
        if (kind == "basematerials") {
            for (const pugi::xml_node base : children(element, "base")) {
                group.colors.push_back(color_in(base, "displaycolor"));
                group.names.emplace_back(base.attribute("name").value());
            }
        } else if (kind == "colorgroup") {
            for (const pugi::xml_node color : children(element, "color")) {
                group.colors.push_back(color_in(color, "color"));
            }
        } else if (kind == "texture2dgroup") {
            group = read_texture_group(element, archive, assets);
        } else if (kind == "compositematerials") {
            group = read_composites(element, groups);
        } else if (kind == "multiproperties") {
            group = read_layers(element, groups);
        } else {
            if (kind.ends_with("displayproperties") && assets.reads_surfaces()) {
                assets.complain(fmt::format("its materials are drawn without their <{}>", kind));
            }
            continue;
        }
        // In 3MF, alpha says how layers blend. What is printed is solid.
        group.material.alpha_mode = AlphaMode::opaque;
        groups[index_in(element, "id")] = std::move(group);
    }
    return groups;
}

}  // namespace mote::three_mf
