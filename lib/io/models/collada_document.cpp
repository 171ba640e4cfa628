// Parses COLLADA, plain or zipped (ZAE), rewrites it into a form that Assimp can load, and reads its morph targets.
#include "io/models/collada_document.h"

#include <set>
#include <sstream>

#include "base/assert.h"
#include "base/decimal.h"
#include "base/text.h"
#include "io/models/zip.h"
#include "math/local_origin.h"

namespace mote::collada {
namespace {

template <class Test>
std::vector<Element> all_below(Element top, const Test& test) {
    std::vector<Element> found;
    top.find_node([&](Element element) {
        if (test(element)) {
            found.push_back(element);
        }
        return false;
    });
    return found;
}

/// The one that the manifest names, or else the first by name.
std::string document_name(const ZipArchive& archive) {
    if (const std::optional<std::string> text = archive.read("manifest.xml")) {
        pugi::xml_document manifest;
        manifest.load_buffer(text->data(), text->size());
        const std::string_view url =
            trimmed(manifest.find_node([](Element one) { return is_a(one, "dae_root"); }).text().get());
        return Path(percent_decoded(url.substr(0, url.find('#')))).lexically_normal().string();
    }
    std::string name;
    for (const std::string& entry : archive.names()) {
        name = extension_of(entry) == ".dae" && (name.empty() || entry < name) ? entry : name;
    }
    return name;
}

/// Returns the document, and has `assets` look for images by their path from it, or else by their file name.
std::string unpack(const Path& path, Assets& assets) {
    const auto archive = std::make_shared<const ZipArchive>(path);
    const std::string name = document_name(*archive);
    std::optional<std::string> text = archive->read(name);
    if (!text) {
        throw InputError("the archive lacks its document \"{}\"", name.empty() ? "*.dae" : name);
    }
    assets.look_first_in([archive, folder = Path(name).parent_path()](std::string written) {
        std::ranges::replace(written, '\\', '/');
        std::optional<std::string> bytes = archive->read((folder / written).lexically_normal().string());
        for (const std::string& entry : archive->names()) {
            if (!bytes &&
                lower_case(Path(entry).filename().string()) == lower_case(Path(written).filename().string())) {
                bytes = archive->read(entry);
            }
        }
        return bytes;
    });
    return std::move(*text);
}

/// Assimp makes a vertex of each corner of each face. So that each can be traced to its position, it gets that
/// position's number as its tangent, for which Mote has no other use. Floats count exactly up to 16 million.
void number_vertices(Element geometry, std::size_t count) {
    Element mesh = geometry.child("mesh");
    for (const Element input :
         all_below(mesh, [](Element one) { return attribute(one, "semantic").ends_with("TANGENT"); })) {
        input.parent().remove_child(input);
    }
    std::string numbers;
    for (std::size_t index = 0; index < count; ++index) {
        numbers += fmt::format("{} 0 0 ", index);
    }
    const std::string id = fmt::format("{}-mote-numbers", attribute(geometry, "id"));
    const std::string text = fmt::format(
        R"(<source><float_array count="{}">{}</float_array><technique_common><accessor count="{}" stride="3">)"
        R"(<param name="X"/><param name="Y"/><param name="Z"/></accessor></technique_common></source>)",
        3 * count, numbers, count);
    mesh.append_buffer(text.data(), text.size());
    Element source = mesh.prepend_move(mesh.last_child());
    source.append_attribute("id") = id.c_str();
    source.first_child().append_attribute("id") = (id + "-array").c_str();
    source.last_child().first_child().append_attribute("source") = ("#" + id + "-array").c_str();
    Element input = mesh.child("vertices").append_child("input");
    input.append_attribute("semantic") = "TANGENT";
    input.append_attribute("source") = ("#" + id).c_str();
}

/// Has all that used the controller use the mesh that it morphs.
void bypass_morph(Element controller) {
    const std::string url = fmt::format("#{}", attribute(controller, "id"));
    const std::string base(attribute(controller.child("morph"), "source"));
    for (Element user : all_below(controller.root(), [&](Element one) {
             return attribute(one, is_a(one, "skin") ? "source" : "url") == url;
         })) {
        user.attribute(is_a(user, "skin") ? "source" : "url") = base.c_str();
        if (is_a(user, "instance_controller")) {
            user.set_name("instance_geometry");
        }
    }
    controller.parent().remove_child(controller);
}

/// Assimp reads wrap modes only from the extra that Maya writes, so those of the sampler are restated there.
void restate_wrapping(Element texture) {
    Element effect = texture;
    while (!effect.empty() && !is_a(effect, "effect")) {
        effect = effect.parent();
    }
    const Element parameter = effect.find_node(
        [&](Element one) { return is_a(one, "newparam") && attribute(one, "sid") == attribute(texture, "texture"); });
    std::string terms;
    for (const auto& [name, axis] : {std::pair("wrap_s", 'U'), std::pair("wrap_t", 'V')}) {
        const std::string_view mode = parameter.child("sampler2D").child_value(name);
        if (mode == "MIRROR" || mode == "CLAMP" || mode == "BORDER") {
            terms += fmt::format("<wrap{0}>{1:d}</wrap{0}><mirror{0}>{1:d}</mirror{0}>", axis, mode == "MIRROR");
        }
    }
    if (!terms.empty()) {
        const std::string extra = fmt::format(R"(<extra><technique profile="MAYA">{}</technique></extra>)", terms);
        texture.append_buffer(extra.data(), extra.size());
    }
}

/// `changes` has one for each of the file's positions.
MorphTarget target_for(const aiMesh& mesh, const std::vector<Vec3>& changes) {
    MorphTarget target;
    for (unsigned vertex = 0; vertex < mesh.mNumVertices; ++vertex) {
        const float number = mesh.mTangents != nullptr ? mesh.mTangents[vertex].x : -1;
        if (number < 0 || number >= static_cast<float>(changes.size())) {
            throw InputError("the morph targets of \"{}\" cannot be matched to its vertices", mesh.mName.C_Str());
        }
        target.positions.push_back(changes[static_cast<std::size_t>(number)]);
    }
    return target;
}

}  // namespace

std::string location_of(Element element) {
    while (!element.parent().empty() && attribute(element, "id").empty()) {
        element = element.parent();
    }
    return fmt::format("<{} id=\"{}\">", element.name(), attribute(element, "id"));
}

std::vector<double> numbers_in(Element element) {
    std::vector<double> numbers;
    for (const std::string_view word : words(element.text().get())) {
        // Some exporters write the decimal comma of their locale.
        std::string spelling(word.substr(word.starts_with('+') ? 1 : 0));
        std::ranges::replace(spelling, ',', '.');
        const std::optional<double> number = parse_number<double>(spelling);
        if (!number) {
            throw InputError("{}: \"{}\" is not a number", location_of(element), word);
        }
        numbers.push_back(*number);
    }
    return numbers;
}

std::vector<double> numbers_of_source(Element source) {
    std::vector<double> numbers = numbers_in(source.child("float_array"));
    const Element accessor = source.child("technique_common").child("accessor");
    const std::size_t skipped = std::min<std::size_t>(accessor.attribute("offset").as_uint(), numbers.size());
    const std::size_t stride = accessor.attribute("stride").as_uint(1);
    numbers.erase(numbers.begin(), numbers.begin() + static_cast<std::ptrdiff_t>(skipped));
    numbers.resize(std::min(numbers.size(), stride * accessor.attribute("count").as_uint(~0U)));
    return numbers;
}

Document::Document(const Path& path, std::string_view bytes, Assets& assets) {
    const bool is_archive = bytes.starts_with("PK");
    const std::string unpacked = is_archive ? unpack(path, assets) : "";
    const std::string_view text = is_archive ? unpacked : bytes;
    // Assimp cannot read a colour that starts with a space.
    constexpr unsigned options = pugi::parse_default | pugi::parse_trim_pcdata;
    if (const pugi::xml_parse_result result = xml_.load_buffer(text.data(), text.size(), options); !result) {
        throw InputError("line {}: its XML is damaged or cut short: {}",
                         1 + std::ranges::count(text.substr(0, static_cast<std::size_t>(result.offset)), '\n'),
                         result.description());
    }
    for (const Element element : all_below(root(), [](Element one) { return !attribute(one, "id").empty(); })) {
        by_id_.emplace(attribute(element, "id"), element);
        if (is_a(element, "controller") && !element.child("morph").empty()) {
            morphs_.push_back(element.child("morph"));
        }
    }
}

Element Document::with_id(std::string_view id) const {
    const auto found = by_id_.find(id.substr(id.starts_with('#') ? 1 : 0));
    return found != by_id_.end() ? found->second : Element();
}

Element Document::linked(Element from, const char* name) const {
    const Element found = with_id(attribute(from, name));
    if (found.empty()) {
        throw InputError("{}: nothing has the id \"{}\"", location_of(from), attribute(from, name));
    }
    return found;
}

Element Document::input(Element from, const char* semantic) const {
    const Element found = from.find_child_by_attribute("input", "semantic", semantic);
    return found.empty() ? found : linked(found, "source");
}

Element Document::position_source(Element geometry) const {
    return input(geometry.child("mesh").child("vertices"), "POSITION");
}

std::vector<Vec3> Document::positions_of(Element geometry, Vec3d origin) const {
    const std::vector<double> numbers = numbers_of_source(position_source(geometry));
    std::vector<Vec3> positions;
    for (std::size_t index = 0; index + 2 < numbers.size(); index += 3) {
        positions.push_back((Vec3d{numbers[index], numbers[index + 1], numbers[index + 2]} - origin).as<float>());
    }
    return positions;
}

Vec3d Document::origin_of(Element geometry) const {
    // Most meshes need not be parsed twice: only one whose first position is large can be far.
    constexpr double nearest_far = 100;
    const Element source = is_a(geometry, "geometry") ? position_source(geometry) : Element();
    std::vector<std::string_view> start =
        words(std::string_view(source.child("float_array").text().get()).substr(0, 100));
    start.resize(3);
    const Element accessor = source.child("technique_common").child("accessor");
    if (std::ranges::none_of(start,
                             [&](std::string_view word) {
                                 return std::abs(parse_decimal(word).value_or(Decimal{}).exact) > nearest_far;
                             }) ||
        accessor.attribute("stride").as_uint() != 3 || accessor.attribute("offset").as_uint() != 0) {
        return {};
    }
    Boxd bounds;
    for (const Vec3 position : positions_of(geometry)) {
        bounds.include(position.as<double>());
    }
    return local_origin(bounds);
}

void Document::restore_origins(const aiScene& scene, Model& model) const {
    MOTE_ASSERT(model.primitives.size() == scene.mNumMeshes);
    for (unsigned mesh = 0; mesh < scene.mNumMeshes; ++mesh) {
        model.primitives[mesh].origin = origin_of(with_id(scene.mMeshes[mesh]->mName.C_Str()));
    }
}

std::vector<Element> Document::nodes() const {
    return all_below(root(), [](Element one) { return is_a(one, "node") && !attribute(one, "id").empty(); });
}

std::string Document::for_assimp() const {
    pugi::xml_document copy;
    copy.append_copy(root());
    for (const char* library : {"library_animations", "library_animation_clips"}) {
        while (copy.document_element().remove_child(library)) {
        }
    }
    std::ranges::for_each(all_below(copy, [](Element one) { return is_a(one, "texture"); }), restate_wrapping);
    const auto twin_of = [&](Element element) {
        return copy.find_node(
            [&](Element one) { return is_a(one, element.name()) && attribute(one, "id") == attribute(element, "id"); });
    };
    for (const Element geometry : all_below(copy, [](Element one) { return is_a(one, "geometry"); })) {
        const Element original = with_id(attribute(geometry, "id"));
        if (const Vec3d origin = origin_of(original); origin != Vec3d{}) {
            std::string numbers;
            for (const Vec3 position : positions_of(original, origin)) {
                numbers += fmt::format("{} {} {} ", position.x, position.y, position.z);
            }
            const Element source = position_source(original);
            const Element twin =
                geometry.child("mesh").find_child_by_attribute("source", "id", source.attribute("id").value());
            (twin.empty() ? twin_of(source) : twin).child("float_array").text() = numbers.c_str();
        }
    }
    std::set<Element> morphed;
    for (const Element morph : morphs_) {
        const Element base = linked(morph, "source");
        if (!is_a(base, "geometry") || !morphed.insert(base).second) {
            throw InputError("{}: a morph must be the only one of a <geometry>", location_of(morph));
        }
        number_vertices(twin_of(base), positions_of(base).size());
        bypass_morph(twin_of(morph.parent()));
    }
    std::ostringstream text;
    copy.save(text, "", pugi::format_raw);
    return std::move(text).str();
}

/// Assimp names a mesh by its geometry's id. Blender has a node show the geometry itself, and not the controller.
std::vector<std::size_t> Document::nodes_of(Element morph, const aiScene& scene, const Model& model) const {
    const std::string_view base = attribute(linked(morph, "source"), "id");
    const auto is_morphed = [&](const Placement& placement) {
        return placement.primitive < scene.mNumMeshes && scene.mMeshes[placement.primitive]->mName.C_Str() == base;
    };
    std::vector<std::size_t> nodes;
    for (std::size_t node = 0; node < model.nodes.size(); ++node) {
        if (std::ranges::any_of(model.nodes[node].placements, is_morphed)) {
            nodes.push_back(node);
        }
    }
    return nodes;
}

void Document::add_morphs(const aiScene& scene, Model& model) const {
    MOTE_ASSERT(model.primitives.size() == scene.mNumMeshes);
    for (const Element morph : morphs_) {
        const Element base = linked(morph, "source");
        const Vec3d origin = origin_of(base);
        const std::vector<Vec3> rest = positions_of(base, origin);
        const Element targets = morph.child("targets");
        const std::vector<std::string_view> ids =
            words(input(targets, "MORPH_TARGET").child("IDREF_array").text().get());
        const std::vector<double> weights = numbers_of_source(input(targets, "MORPH_WEIGHT"));
        if (ids.size() != weights.size()) {
            throw InputError("{}: it has {} targets and {} weights", location_of(morph), ids.size(), weights.size());
        }
        for (const std::string_view id : ids) {
            const bool is_relative = attribute(morph, "method") == "RELATIVE";
            std::vector<Vec3> changes = positions_of(with_id(id), is_relative ? Vec3d{} : origin);
            if (changes.size() != rest.size()) {
                throw InputError("{}: its target \"{}\" has {} vertices, not {}", location_of(morph), id,
                                 changes.size(), rest.size());
            }
            if (!is_relative) {
                std::ranges::transform(changes, rest, changes.begin(), std::minus());
            }
            for (unsigned mesh = 0; mesh < scene.mNumMeshes; ++mesh) {
                if (scene.mMeshes[mesh]->mName.C_Str() == attribute(base, "id")) {
                    model.primitives[mesh].targets.push_back(target_for(*scene.mMeshes[mesh], changes));
                }
            }
        }
        for (const std::size_t node : nodes_of(morph, scene, model)) {
            if (!model.nodes[node].weights.empty()) {
                throw InputError("{}: the node \"{}\" has two morphs", location_of(morph), model.nodes[node].name);
            }
            model.nodes[node].weights = weights;
        }
    }
}

}  // namespace mote::collada
