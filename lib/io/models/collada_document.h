// What Assimp gets wrong in COLLADA, read by Mote: morph controllers, which it cannot load; animation; hidden nodes;
// and coordinates that floats cannot hold.
#pragma once

#include <assimp/scene.h>

#include <pugixml.hpp>

#include "io/models/assets.h"
#include "mesh/model.h"

namespace mote::collada {

using Element = pugi::xml_node;

inline bool is_a(Element element, std::string_view name) {
    return element.name() == name;
}

inline std::string_view attribute(Element element, const char* name) {
    return element.attribute(name).value();
}

/// Names an element for a message, by the nearest id at or above it.
std::string location_of(Element element);
std::vector<double> numbers_in(Element element);
/// The numbers of a `<source>` that its accessor covers.
std::vector<double> numbers_of_source(Element source);

class Document {
public:
    /// `bytes` are those of `path`: XML, or a ZIP archive, whose images then go to `assets`.
    Document(const Path& path, std::string_view bytes, Assets& assets);

    Element root() const { return xml_.document_element(); }
    /// The element with this id, or an empty one. A leading `#` does not matter.
    Element with_id(std::string_view id) const;
    /// What an attribute refers to, which must exist.
    Element linked(Element from, const char* name) const;
    /// The source of one of an element's inputs, if it has that input.
    Element input(Element from, const char* semantic) const;

    /// The XML without animation and morph controllers, with wrap modes where Assimp looks for them, and with a local
    /// origin taken off each mesh that is far from its own.
    std::string for_assimp() const;
    /// Gives those origins to the model that was made from Assimp's reading of `for_assimp()`.
    void restore_origins(const aiScene& scene, Model& model) const;
    /// Every `<node>` that has an id, by which Assimp names it.
    std::vector<Element> nodes() const;
    /// Gives morph targets and weights to the model that was made from Assimp's reading of `for_assimp()`.
    void add_morphs(const aiScene& scene, Model& model) const;
    /// The indices of the nodes that show the mesh of a `<morph>`.
    std::vector<std::size_t> nodes_of(Element morph, const aiScene& scene, const Model& model) const;

private:
    Element position_source(Element geometry) const;
    std::vector<Vec3> positions_of(Element geometry, Vec3d origin = {}) const;
    Vec3d origin_of(Element geometry) const;

    pugi::xml_document xml_;
    std::map<std::string_view, Element> by_id_;
    std::vector<Element> morphs_;
};

/// Hides the nodes that the document marks so, and gives those far from their parents their transforms in doubles.
void place_nodes(const Document& document, Model& model);

/// Adds the document's animation clips. `Document::add_morphs` must have run on the model.
void add_clips(const Document& document, const aiScene& scene, Model& model, Assets& assets);

}  // namespace mote::collada
