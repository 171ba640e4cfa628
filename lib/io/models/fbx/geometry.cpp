// FBX meshes. A mesh has control points, faces that index them, and layers of normals, colours, UVs and materials, each
// of which has values by control point, by face or by corner. Every corner becomes a vertex of its own.
#include "io/models/fbx/parts.h"
#include "io/models/vertices.h"
#include "math/math.h"

namespace mote::fbx {
namespace {

/// Where one corner of a face is, in each of the ways that a layer may be indexed.
struct CornerPlace {
    std::uint32_t control_point = 0;
    std::uint32_t face = 0;
};

class GeometryReader {
public:
    GeometryReader(const Document& document, const Object& geometry, Assets& assets)
        : document_(document), geometry_(geometry), record_(*geometry.record), assets_(assets) {}

    Geometry read() {
        Geometry result;
        read_faces();
        Part& part = whole_.part;
        for (const Record* layer : layers("LayerElementNormal")) {
            part.normals = part.normals.empty() ? layer_values(*layer, "Normals", "NormalsIndex", 3, Vec3{}, vector_at)
                                                : part.normals;
        }
        for (const Record* layer : layers("LayerElementColor")) {
            const auto color_at = [](std::span<const Decimal> four) { return Rgba{vector_at(four), four[3].single}; };
            part.colors = part.colors.empty() ? layer_values(*layer, "Colors", "ColorIndex", 4, opaque_white, color_at)
                                              : part.colors;
        }
        for (const Record* layer : layers("LayerElementUV")) {
            const auto uv_at = [](std::span<const Decimal> two) { return Vec2{two[0].single, two[1].single}; };
            part.uv_sets.push_back(layer_values(*layer, "UV", "UVIndex", 2, Vec2{}, uv_at));
            result.uv_set_names.push_back(layer->text_of("Name"));
        }
        if (VertexCache cache = read_vertex_cache(document_, geometry_, control_points_, assets_);
            !cache.times.empty()) {
            add_samples(cache);
            result.cache_times = std::move(cache.times);
        } else {
            read_skin();
            read_shapes();
        }
        connect_faces(faces_, part, assets_);
        result.primitives = split_by_material();
        for (Primitive& primitive : result.primitives) {
            primitive.part.colors = decode_vertex_colors(std::move(primitive.part.colors));
        }
        complain_of_subdivision();
        return result;
    }

private:
    static Vec3 vector_at(std::span<const Decimal> three) {
        return {three[0].single, three[1].single, three[2].single};
    }

    static bool is_index(double value, std::size_t count) { return value >= 0 && value < static_cast<double>(count); }

    /// The last index of each face is stored as its complement.
    void read_faces() {
        FilePositions positions;
        const std::vector<Decimal> numbers = document_.decimals(record_, "Vertices");
        for (std::size_t index = 0; index + 2 < numbers.size(); index += 3) {
            positions.add(numbers[index], numbers[index + 1], numbers[index + 2]);
        }
        control_points_ = positions.size();
        for (const double stored : document_.numbers(record_, "PolygonVertexIndex")) {
            const double index = stored < 0 ? -stored - 1 : stored;
            if (!is_index(index, control_points_)) {
                throw InputError("{}: face {} has vertex {} of {}", document_.location_of(record_), faces_.size(),
                                 index, control_points_);
            }
            faces_.corners.push_back(static_cast<std::uint32_t>(index));
            places_.push_back({faces_.corners.back(), static_cast<std::uint32_t>(faces_.size())});
            if (stored < 0) {
                faces_.close();
            }
        }
        if (faces_.start(faces_.size()) < faces_.corners.size()) {
            faces_.close();
        }
        if (faces_.size() == 0 && control_points_ > 0) {
            assets_.remark("the vertices of meshes without faces are left out");
        }
        positions.take_off_origin(faces_.corners);
        whole_.origin = positions.origin();
        whole_.part.positions = positions.local();
        separate_corners(faces_, whole_.part);
    }

    std::vector<const Record*> layers(std::string_view name) const {
        std::vector<const Record*> found;
        for (const Record& child : record_.children) {
            if (child.name == name) {
                found.push_back(&child);
            }
        }
        return found;
    }

    /// For each corner, which of a layer's items it takes. Empty, after a complaint, if the mapping is unknown.
    std::vector<std::size_t> items_of_corners(const Record& layer, std::size_t items) const {
        const std::string_view mapping = layer.text_of("MappingInformationType");
        // Some exporters state the first for values that are plainly the second.
        const bool is_by_face = mapping == "ByPolygon" || (mapping == "ByPolygonVertex" && items == faces_.size());
        const bool is_by_point = mapping == "ByVertice" || mapping == "ByVertex" || mapping == "ByControlPoint";
        if (!is_by_face && !is_by_point && mapping != "ByPolygonVertex" && mapping != "AllSame") {
            if (items > 0 && mapping != "NoMappingInformation") {
                assets_.complain(fmt::format("a {} is mapped \"{}\", and is left out", layer.name, mapping));
            }
            return {};
        }
        std::vector<std::size_t> result(places_.size());
        for (std::size_t corner = 0; corner < result.size() && mapping != "AllSame"; ++corner) {
            result[corner] = is_by_face ? places_[corner].face : is_by_point ? places_[corner].control_point : corner;
        }
        return result;
    }

    /// A value for each corner, made from `width` numbers. An index of -1 marks a corner that has none.
    template <class Value, class Make>
    std::vector<Value> layer_values(const Record& layer, std::string_view name, std::string_view index_name,
                                    std::size_t width, Value missing, const Make& make) const {
        const std::vector<Decimal> numbers = document_.decimals(layer, name);
        const bool is_direct = layer.text_of("ReferenceInformationType") == "Direct";
        const std::vector<double> indices = is_direct ? std::vector<double>() : document_.numbers(layer, index_name);
        const std::size_t count = numbers.size() / width;
        std::vector<Value> values;
        bool is_whole = true;
        for (const std::size_t item : count > 0 ? items_of_corners(layer, indices.empty() ? count : indices.size())
                                                : std::vector<std::size_t>()) {
            const double index = indices.empty()         ? static_cast<double>(item)
                                 : item < indices.size() ? indices[item]
                                                         : static_cast<double>(count);
            is_whole = is_whole && (index < 0 || is_index(index, count));
            values.push_back(is_index(index, count)
                                 ? make(std::span(numbers).subspan(static_cast<std::size_t>(index) * width, width))
                                 : missing);
        }
        if (!is_whole) {
            assets_.complain(
                fmt::format("{}: some corners have a value that does not exist", document_.location_of(layer)));
        }
        return values;
    }

    /// Calls `visit(item, control point)` for each of a deformer's `Indexes`, of which the first `count` have values.
    template <class Visit>
    void for_each_index(const Record& deformer, std::size_t count, const Visit& visit) const {
        const std::vector<double> indices = document_.numbers(deformer, "Indexes");
        if (count < indices.size()) {
            throw InputError("{}: it has {} values for {} vertices", document_.location_of(deformer), count,
                             indices.size());
        }
        for (std::size_t item = 0; item < indices.size(); ++item) {
            // A deformer may list vertices that were deleted from the mesh.
            if (is_index(indices[item], control_points_)) {
                visit(item, static_cast<std::size_t>(indices[item]));
            }
        }
    }

    void read_skin() {
        const std::vector<const Object*> clusters = clusters_of(geometry_);
        std::vector<std::vector<Influence>> by_point(clusters.empty() ? 0 : control_points_);
        for (std::uint32_t joint = 0; joint < clusters.size(); ++joint) {
            const std::vector<Decimal> weights = document_.decimals(*clusters[joint]->record, "Weights");
            for_each_index(*clusters[joint]->record, weights.size(), [&](std::size_t item, std::size_t point) {
                by_point[point].push_back({0, joint, weights[item].single});
            });
        }
        for (std::uint32_t corner = 0; corner < places_.size() && !clusters.empty(); ++corner) {
            for (const Influence& influence : by_point[places_[corner].control_point]) {
                whole_.influences.push_back({corner, influence.joint, influence.weight});
            }
        }
        for (const Object* skin : geometry_.parts("Deformer")) {
            const std::string_view method = skin->text("SkinningType");
            if (method != "DualQuaternion" && method != "Blend") {
                continue;
            }
            std::vector<float> blend(control_points_, method == "Blend" ? 0 : 1);
            if (const std::vector<Decimal> weights = document_.decimals(*skin->record, "BlendWeights");
                !weights.empty()) {
                for_each_index(*skin->record, weights.size(), [&](std::size_t item, std::size_t point) {
                    blend[point] = saturate(weights[item].single);
                });
            }
            whole_.dual_quaternion.resize(places_.size());
            std::ranges::transform(places_, whole_.dual_quaternion.begin(),
                                   [&](CornerPlace place) { return blend[place.control_point]; });
        }
    }

    /// The file's normals are those of one pose, so they go.
    void add_samples(const VertexCache& cache) {
        whole_.part.normals.clear();
        for (const std::vector<Vec3>& sample : cache.positions) {
            std::vector<Vec3>& changes = whole_.targets.emplace_back().positions;
            changes.reserve(places_.size());
            for (std::size_t corner = 0; corner < places_.size(); ++corner) {
                changes.push_back((sample[places_[corner].control_point].as<double>() - whole_.origin).as<float>() -
                                  whole_.part.positions[corner]);
            }
        }
    }

    void read_shapes() {
        for (const Object* channel : deformer_parts(geometry_, "BlendShape")) {
            for (const Object* shape : channel->parts("Geometry")) {
                read_shape(*shape, weighs_vertices(document_, *channel)
                                       ? document_.numbers(*channel->record, "FullWeights")
                                       : std::vector<double>());
            }
        }
    }

    /// `percentages` is empty, or scales the move of each vertex that the shape lists.
    void read_shape(const Object& shape, std::span<const double> percentages) {
        const std::vector<Decimal> moves = document_.decimals(*shape.record, "Vertices");
        const std::vector<Decimal> turns = document_.decimals(*shape.record, "Normals");
        std::vector<std::optional<std::array<Vec3, 2>>> changes(control_points_);
        for_each_index(*shape.record, moves.size() / 3, [&](std::size_t item, std::size_t point) {
            const float scale = item < percentages.size() ? static_cast<float>(percentages[item] / 100) : 1;
            changes[point] = {
                scale * vector_at(std::span(moves).subspan(3 * item)),
                3 * item + 2 < turns.size() ? scale * vector_at(std::span(turns).subspan(3 * item)) : Vec3{}};
        });
        const Part& part = whole_.part;
        MorphTarget& target = whole_.targets.emplace_back(
            MorphTarget{std::vector<Vec3>(places_.size()), std::vector<Vec3>(part.normals.size())});
        for (std::size_t corner = 0; corner < places_.size(); ++corner) {
            if (const auto& change = changes[places_[corner].control_point]) {
                // A change is the difference of two rounded positions, so that a weight of 1 gives the second.
                target.positions[corner] = (part.positions[corner] + (*change)[0]) - part.positions[corner];
                if (!part.normals.empty()) {
                    const Vec3 turned = part.normals[corner] + (*change)[1];
                    target.normals[corner] =
                        (length(turned) > 0 ? 1 / length(turned) : 1) * turned - part.normals[corner];
                }
            }
        }
    }

    std::vector<Primitive> split_by_material() {
        const Record* const layer = record_.find("LayerElementMaterial");
        const std::vector<double> stated =
            layer != nullptr ? document_.numbers(*layer, "Materials") : std::vector<double>();
        const std::vector<std::size_t> items =
            stated.empty() ? std::vector<std::size_t>() : items_of_corners(*layer, stated.size());
        std::vector<std::pair<std::size_t, std::vector<Triangle>>> groups;
        std::map<std::size_t, std::size_t> group_of;
        // Maya's invisible faces.
        const Record* const hole_layer = record_.find("LayerElementHole");
        const std::vector<double> holes =
            hole_layer != nullptr ? document_.numbers(*hole_layer, "Hole") : std::vector<double>();
        for (const Triangle& triangle : whole_.part.triangles) {
            if (const std::size_t face = places_[triangle[0]].face; face < holes.size() && holes[face] != 0) {
                assets_.remark("the faces that are marked as holes are left out");
                continue;
            }
            const double index = items.empty() ? 0 : stated[std::min(items[triangle[0]], stated.size() - 1)];
            const std::size_t material =
                is_index(index, max_materials) ? static_cast<std::size_t>(index) : max_materials;
            const auto [entry, is_new] = group_of.try_emplace(material, groups.size());
            if (is_new) {
                groups.emplace_back().first = material;
            }
            groups[entry->second].second.push_back(triangle);
        }
        std::vector<Primitive> primitives;
        for (auto& [material, triangles] : groups) {
            primitives.push_back(triangles.size() < whole_.part.triangles.size() ? whole_.subset(std::move(triangles))
                                                                                 : std::exchange(whole_, {}));
            primitives.back().part.material = material;
        }
        return primitives;
    }

    void complain_of_subdivision() const {
        constexpr double shows_smooth = 2;
        const auto number = [&](std::string_view name) {
            const std::vector<double> stated = document_.numbers(record_, name);
            return stated.empty() ? 0 : stated.front();
        };
        if (number("Smoothness") >= shows_smooth &&
            std::max(number("PreviewDivisionLevels"), number("RenderDivisionLevels")) > 0) {
            assets_.complain(
                "its subdivision surfaces are left out, and only their cages are read; export them as polygons");
        }
    }

    static constexpr std::size_t max_materials = 1U << 30U;

    const Document& document_;
    const Object& geometry_;
    const Record& record_;
    Assets& assets_;
    std::size_t control_points_ = 0;
    Polygons faces_;
    std::vector<CornerPlace> places_;
    Primitive whole_;
};

}  // namespace

std::vector<const Object*> deformer_parts(const Object& geometry, std::string_view subtype) {
    std::vector<const Object*> found;
    for (const Object* deformer : geometry.parts("Deformer")) {
        if (deformer->subtype == subtype) {
            std::ranges::copy(deformer->parts("Deformer"), std::back_inserter(found));
        }
    }
    return found;
}

std::vector<const Object*> clusters_of(const Object& geometry) {
    std::vector<const Object*> clusters = deformer_parts(geometry, "Skin");
    std::erase_if(clusters, [](const Object* cluster) { return cluster->parts("Model").empty(); });
    return clusters;
}

bool weighs_vertices(const Document& document, const Object& channel) {
    const std::vector<const Object*> shapes = channel.parts("Geometry");
    const std::size_t count = document.numbers(*channel.record, "FullWeights").size();
    return shapes.size() == 1 && (count > 1 || document.is_from_blender()) &&
           count == document.numbers(*shapes[0]->record, "Indexes").size();
}

Geometry read_geometry(const Document& document, const Object& geometry, Assets& assets) {
    return GeometryReader(document, geometry, assets).read();
}

}  // namespace mote::fbx
