// The colours of 3MF: base materials, colour groups, textures, composites, and layers of these.
#pragma once

#include <pugixml.hpp>

#include "io/models/assets.h"
#include "io/models/zip.h"
#include "mesh/material.h"

namespace mote::three_mf {

/// One XML file within the archive.
class XmlFile {
public:
    /// Throws an InputError if it is missing or damaged.
    XmlFile(const ZipArchive& archive, const std::string& name);

    pugi::xml_node root() const { return document_.document_element(); }

private:
    pugi::xml_document document_;
};

/// An element's name without its namespace prefix.
std::string_view name_of(pugi::xml_node element);
/// The children of that name, whatever their prefix.
std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name);
/// The first of them, or an empty node.
pugi::xml_node child(pugi::xml_node parent, std::string_view name);
/// From `#RRGGBB` or `#RRGGBBAA` in sRGB. Empty for any other text.
std::optional<Rgba> parse_color(const std::string& text);
/// Throws an InputError if the attribute is missing or is no such number.
std::uint32_t index_in(pugi::xml_node element, const char* attribute);
std::vector<double> numbers_in(pugi::xml_node element, const char* attribute);

/// One group of properties, each of which gives a triangle's corner a colour, and a UV in each texture.
struct PropertyGroup {
    Material material;
    std::vector<Rgba> colors;
    std::vector<std::vector<Vec2>> uv_sets;
    std::vector<std::string> names;  ///< Of base materials, which are each a material of their own.
};

/// The property groups among a model's `<resources>`, by id.
std::map<std::uint32_t, PropertyGroup> read_property_groups(pugi::xml_node resources, const ZipArchive& archive,
                                                            Assets& assets);

}  // namespace mote::three_mf
