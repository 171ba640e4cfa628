// Wavefront OBJ: polygons and points, with vertex colours after a position or as ZBrush's polypaint.
#include <numeric>
#include <set>

#include "base/lines.h"
#include "base/text.h"
#include "io/models/formats.h"
#include "io/models/simple/mtl.h"
#include "io/models/vertices.h"
#include "mesh/triangulation.h"

namespace mote {
namespace {

constexpr std::uint32_t no_index = std::numeric_limits<std::uint32_t>::max();

/// Statements that change neither shape nor colour.
constexpr std::array<std::string_view, 12> idle_statements{
    "s", "mg", "vp", "bevel", "c_interp", "d_interp", "lod", "shadow_obj", "trace_obj", "ctech", "stech", "vw"};
constexpr std::array<std::string_view, 14> free_form_statements{
    "cstype", "deg", "bmat", "step", "curv", "curv2", "surf", "parm", "trim", "hole", "scrv", "sp", "end", "con"};

/// Joins each line that ends in a backslash to the next. A comment may end in one, as part of a folder's name.
void join_continued_lines(std::string& text) {
    for (std::size_t at = text.find('\\'); at != std::string::npos; at = text.find('\\', at + 1)) {
        const std::size_t end = text.find_first_not_of(" \t", at + 1);
        if (end == std::string::npos || (text[end] != '\n' && text[end] != '\r')) {
            continue;
        }
        const std::size_t start = text.find_last_of("\r\n", at) + 1;
        if (std::string_view(text).substr(start, at - start).find('#') == std::string_view::npos) {
            const std::size_t count = end - at + (text.compare(end, 2, "\r\n") == 0 ? 2 : 1);
            text.replace(at, count, count, ' ');
        }
    }
}

class ObjReader {
public:
    ObjReader(const Path& path, std::string_view text, Assets& assets)
        : lines_(text), assets_(assets), library_(assets) {
        model_.nodes.push_back({.name = path.filename().string()});
    }

    Model read() {
        while (lines_.next_line()) {
            read_statement(lines_.take_word());
        }
        apply_polypaint();
        colors_ = decode_vertex_colors(std::move(colors_));
        if (farthest_.vertex >= positions_.size() && !runs_.empty()) {
            throw InputError("line {}: a face has vertex {} of {}", farthest_.line, farthest_.vertex + 1,
                             positions_.size());
        }
        positions_.take_off_origin(vertices_);
        if (runs_.empty() && !has_curves_) {
            return all_as_points();
        }
        for (std::size_t index = 0; index < runs_.size(); ++index) {
            add_run(runs_[index], index + 1 < runs_.size() ? runs_[index + 1].first_corner : vertices_.size());
        }
        mend_dissolve();
        return std::move(model_);
    }

private:
    /// Consecutive faces of one object, group and material. Each corner becomes a vertex of its own.
    struct Run {
        std::string object;
        std::string group;
        std::string material;
        bool has_uvs = false;
        std::size_t first_corner = 0;
        std::vector<std::size_t> ends;  ///< Of the faces, counted from the first corner.
    };

    void read_statement(std::string_view keyword) {
        if (keyword.starts_with('#')) {
            if (keyword == "#MRGB") {
                read_polypaint(lines_.take_word());
            }
        } else if (keyword == "v") {
            read_vertex();
        } else if (keyword == "vt") {
            lines_.drop_comment();
            const float u = lines_.take_number().single;
            uvs_.push_back({u, lines_.rest().empty() ? 0 : lines_.take_number().single});
        } else if (keyword == "vn") {
            lines_.drop_comment();
            normals_.push_back(take_vector());
        } else if (keyword == "f" || keyword == "p" || keyword == "fo") {
            read_face(keyword == "p");
        } else if (keyword == "o" || keyword == "g" || keyword == "usemtl") {
            next_.group = keyword == "o" ? "" : next_.group;
            (keyword == "o"   ? next_.object
             : keyword == "g" ? next_.group
                              : next_.material) = without_comment(lines_.rest());
        } else if (keyword == "mtllib") {
            library_.add(without_comment(lines_.rest()));
        } else {
            pass_over(keyword);
        }
    }

    void pass_over(std::string_view keyword) {
        if (keyword == "l") {
            has_curves_ = true;
            complain_of_lines(assets_);
        } else if (std::ranges::count(free_form_statements, keyword) > 0) {
            has_curves_ = true;
            assets_.complain("its NURBS and other free-form geometry are left out; export them as polygons");
        } else if (std::ranges::count(idle_statements, keyword) == 0 && !std::exchange(has_unknown_, true)) {
            assets_.complain(fmt::format("line {}: \"{:.20}\" is not a statement of OBJ, and such lines are left out",
                                         lines_.line_number(), keyword));
        }
    }

    Vec3 take_vector() {
        return {lines_.take_number().single, lines_.take_number().single, lines_.take_number().single};
    }

    /// After the position may come a weight, which only curves use, or a colour with or without alpha.
    void read_vertex() {
        apply_polypaint();
        lines_.drop_comment();
        const std::array position{lines_.take_number(), lines_.take_number(), lines_.take_number()};
        positions_.add(position[0], position[1], position[2]);
        std::array<float, 4> more{0, 0, 0, 1};
        std::size_t count = 0;
        for (; count < more.size() && !lines_.rest().empty(); ++count) {
            more[count] = lines_.take_number().single;
        }
        if (count == 2 || !lines_.rest().empty()) {
            lines_.fail("a vertex needs 3, 4, 6 or 7 numbers");
        }
        if (count >= 3) {
            set_color(positions_.size() - 1, {{more[0], more[1], more[2]}, more[3] > 2 ? more[3] / 255 : more[3]});
        }
    }

    void set_color(std::size_t vertex, Rgba stored) {
        colors_.resize(std::max(colors_.size(), vertex + 1));
        is_colored_.resize(colors_.size());
        colors_[vertex] = stored;
        is_colored_[vertex] = true;
    }

    /// ZBrush's colours: eight hexadecimal digits for each vertex, of which the first two are its mask.
    void read_polypaint(std::string_view digits) {
        constexpr std::size_t width = 8;
        for (; !digits.empty(); digits.remove_prefix(width)) {
            std::uint32_t packed = 0;
            const std::string one(digits.substr(0, width));
            if (std::from_chars(one.data(), one.data() + one.size(), packed, 16).ptr - one.data() != width) {
                lines_.fail("\"{:.8}\" is not a polypaint colour of eight hexadecimal digits", digits);
            }
            polypaint_.push_back(
                Vector3<std::uint32_t>{(packed >> 16U) & 255U, (packed >> 8U) & 255U, packed & 255U}.as<float>() / 255);
        }
    }

    /// A block of polypaint colours the vertices just before it.
    void apply_polypaint() {
        if (polypaint_.size() > positions_.size()) {
            assets_.complain(fmt::format("its polypaint has {} colours for {} vertices, and is left out",
                                         polypaint_.size(), positions_.size()));
            polypaint_.clear();
        }
        for (std::size_t index = 0; index < polypaint_.size(); ++index) {
            set_color(positions_.size() - polypaint_.size() + index, {polypaint_[index], 1});
            has_polypaint_ = true;
        }
        polypaint_.clear();
    }

    /// Takes one of the numbers of a corner such as `3/1/2`. They count from 1, or back from the last so far.
    std::uint32_t take_index(std::string_view& corner, std::size_t count) const {
        const std::string_view digits = corner.substr(0, corner.find('/'));
        corner.remove_prefix(std::min(digits.size() + 1, corner.size()));
        const std::optional<std::int32_t> number =
            digits.empty() ? 0 : parse_number<std::int32_t>(digits.substr(digits.starts_with('+') ? 1 : 0));
        if (!number) {
            lines_.fail("\"{:.40}\" is not an index", digits);
        }
        const std::int64_t index = *number + (*number < 0 ? static_cast<std::int64_t>(count) : -1);
        return index >= 0 ? static_cast<std::uint32_t>(index) : no_index;
    }

    void read_face(bool is_points) {
        lines_.drop_comment();
        const std::size_t first = vertices_.size();
        bool has_uvs = true;
        while (!lines_.rest().empty()) {
            const std::string_view word = lines_.take_word();
            std::string_view corner = word;
            const std::uint32_t vertex = vertices_.emplace_back(take_index(corner, positions_.size()));
            has_uvs = corner_uvs_.emplace_back(take_index(corner, uvs_.size())) != no_index && has_uvs;
            corner_normals_.push_back(take_index(corner, normals_.size()));
            if (vertex == no_index) {
                lines_.fail("a face has vertex {:.40} of {}", word, positions_.size());
            }
            if (vertex >= farthest_.vertex) {
                farthest_ = {vertex, lines_.line_number()};
            }
        }
        if (vertices_.size() == first) {
            return;
        }
        const auto key = [](const Run& run) { return std::tie(run.object, run.group, run.material, run.has_uvs); };
        next_.has_uvs = has_uvs;
        if (runs_.empty() || key(runs_.back()) != key(next_)) {
            runs_.emplace_back(next_).first_corner = first;
        }
        for (std::size_t end = is_points ? first + 1 : vertices_.size(); end <= vertices_.size(); ++end) {
            runs_.back().ends.push_back(end - runs_.back().first_corner);
        }
    }

    bool is_colored(std::size_t vertex) const { return vertex < is_colored_.size() && is_colored_[vertex]; }

    Model all_as_points() {
        Primitive cloud{{.positions = positions_.local()}};
        cloud.origin = positions_.origin();
        cloud.part.normals = normals_.size() == positions_.size() ? normals_ : std::vector<Vec3>();
        for (std::size_t vertex = 0; vertex < positions_.size() && !colors_.empty(); ++vertex) {
            cloud.part.colors.push_back(is_colored(vertex) ? colors_[vertex] : plain_grey);
        }
        return point_cloud_of(std::move(cloud), assets_);
    }

    /// The index of the material, and whether a library has it.
    std::pair<std::size_t, bool> material_of(const std::string& name, bool has_colors) {
        const auto [known, is_new] = materials_.try_emplace({name, has_colors});
        if (is_new) {
            const std::optional<Material> stated = library_.material(name);
            if (!stated && !library_.is_incomplete() && !name.empty() && name != "(null)" && name != "None" &&
                name != "DefaultMaterial") {
                assets_.complain(fmt::format("the material \"{}\" is in no material library", name));
            }
            known->second = {model_.materials.size(), stated.has_value()};
            Material& material =
                model_.materials.emplace_back(stated.value_or(Material{name, has_colors ? opaque_white : plain_grey}));
            // Polypaint is the whole colour.
            material.color.color =
                has_colors && has_polypaint_ && !material.color_map ? opaque_white.color : material.color.color;
        }
        return known->second;
    }

    void add_run(Run& run, std::size_t end) {
        const auto of_run = [&](const std::vector<std::uint32_t>& all) {
            return std::span(all).subspan(run.first_corner, end - run.first_corner);
        };
        const auto is_below = [](std::size_t count) { return [count](std::uint32_t index) { return index < count; }; };
        const bool has_colors =
            std::ranges::any_of(of_run(vertices_), [&](std::uint32_t vertex) { return is_colored(vertex); });
        const bool has_normals = std::ranges::any_of(of_run(corner_normals_), is_below(normals_.size()));
        const auto [material, is_stated] = material_of(run.material, has_colors);
        Primitive primitive{.part = {material}, .origin = positions_.origin()};
        Part& part = primitive.part;
        part.uv_sets.resize(std::ranges::all_of(of_run(corner_uvs_), is_below(uvs_.size())) ? 1 : 0);
        part.positions.reserve(end - run.first_corner);
        for (std::size_t corner = run.first_corner; corner < end; ++corner) {
            const std::uint32_t vertex = vertices_[corner];
            part.positions.push_back(positions_.local()[vertex]);
            if (has_colors) {
                part.colors.push_back(is_colored(vertex) ? colors_[vertex] : is_stated ? opaque_white : plain_grey);
            }
            if (has_normals) {
                part.normals.push_back(corner_normals_[corner] < normals_.size() ? normals_[corner_normals_[corner]]
                                                                                 : Vec3{});
            }
            if (!part.uv_sets.empty()) {
                part.uv_sets[0].push_back(uvs_[corner_uvs_[corner]]);
            }
        }
        if (has_polypaint_ && model_.materials[material].color_map && !part.uv_sets.empty()) {
            primitive.unused_colors.swap(part.colors);
        }
        Polygons faces{std::vector<std::uint32_t>(part.positions.size()), std::move(run.ends)};
        std::iota(faces.corners.begin(), faces.corners.end(), 0);
        connect_faces(faces, part, assets_);
        model_.nodes[node_for(run)].placements.push_back({model_.primitives.size()});
        model_.primitives.push_back(std::move(primitive));
    }

    /// A new node for the run, so that parts keep the file's order. A group lies within its object.
    std::size_t node_for(const Run& run) {
        // An object whose name has spaces also answers to its first word.
        const std::string first_word = run.object.substr(0, run.object.find_first_of(" \t"));
        std::size_t parent = 0;
        for (const std::string& name :
             {first_word, run.object, run.object.empty() && run.group.empty() ? "defaultobject" : run.group}) {
            if (!name.empty() && (parent == 0 || name != model_.nodes[parent].name)) {
                model_.nodes.push_back({.name = name, .parent = parent});
                parent = model_.nodes.size() - 1;
            }
        }
        return parent;
    }

    /// Some exporters write `d` the wrong way round, or as 0 where no opacity is set.
    void mend_dissolve() {
        std::set<std::string> clear;
        bool are_all_clear = true;
        for (const auto& [key, use] : materials_) {
            if (const bool is_clear = !(model_.materials[use.first].color.alpha > 0); is_clear) {
                clear.insert(key.first);
            } else {
                are_all_clear = are_all_clear && !use.second;
            }
        }
        if (clear.empty()) {
            return;
        }
        if (!are_all_clear) {
            assets_.remark(fmt::format("these materials have \"d 0\", and so fill no voxel without --opaque: {}",
                                       first_few(std::vector(clear.begin(), clear.end()))));
            return;
        }
        assets_.remark("every material has \"d 0\", which is taken as opaque");
        for (Material& material : model_.materials) {
            material.color.alpha = 1;
        }
    }

    LineReader lines_;
    Assets& assets_;
    MaterialLibrary library_;
    Model model_;
    std::map<std::pair<std::string, bool>, std::pair<std::size_t, bool>> materials_;

    FilePositions positions_;
    std::vector<Vec2> uvs_;
    std::vector<Vec3> normals_;
    std::vector<Rgba> colors_;  ///< Up to the last vertex that has one.
    std::vector<bool> is_colored_;
    std::vector<Vec3> polypaint_;  ///< The block that is being read.

    // One of each for every corner.
    std::vector<std::uint32_t> vertices_;
    std::vector<std::uint32_t> corner_uvs_;
    std::vector<std::uint32_t> corner_normals_;
    std::vector<Run> runs_;
    Run next_;

    /// The highest vertex that a face uses. A face may come before its vertices.
    struct {
        std::uint32_t vertex = 0;
        std::size_t line = 0;
    } farthest_;
    bool has_curves_ = false;
    bool has_unknown_ = false;
    bool has_polypaint_ = false;
};

}  // namespace

Model read_obj(const Path& path, std::string bytes, Assets& assets) {
    std::string text = decode_text(std::move(bytes));
    join_continued_lines(text);
    return ObjReader(path, text, assets).read();
}

}  // namespace mote
