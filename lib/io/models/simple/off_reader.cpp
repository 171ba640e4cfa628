// Geomview's Object File Format (OFF), with the colours of vertices and of faces.
#include "base/lines.h"
#include "base/text.h"
#include "io/models/formats.h"
#include "io/models/vertices.h"

namespace mote {
namespace {

/// Colours as a file states them: each of 3 or 4 numbers, in sRGB.
class OffColors {
public:
    /// Takes the rest of a line, less its last `kept` words.
    void take(LineReader& lines, std::size_t kept, Assets& assets) {
        const std::size_t count = std::max(words(lines.rest()).size(), kept) - kept;
        if (count == 2 || count > 4) {
            lines.fail("a colour needs 3 or 4 numbers, not {}", count);
        }
        std::array<float, 4> numbers{0, 0, 0, -1};
        for (std::size_t index = 0; index < count; ++index) {
            numbers[index] = lines.take_number().single;
        }
        if (count == 1) {
            assets.complain("its colours that index a colour map are left out");
        }
        stored_.push_back({{numbers[0], numbers[1], numbers[2]}, numbers[3]});
        is_stated_.push_back(count > 1);
    }

    bool is_stated(std::size_t index) const { return is_stated_[index]; }

    /// Linear colours, grey where none is stated; or none, if none at all is.
    std::vector<Rgba> decoded() const {
        if (std::ranges::count(is_stated_, true) == 0) {
            return {};
        }
        std::vector<Rgba> colors = stored_;
        for (Rgba& color : colors) {
            color.alpha = color.alpha < 0 ? 1 : color.alpha > 1 ? color.alpha / 255 : color.alpha;
        }
        colors = decode_vertex_colors(std::move(colors));
        for (std::size_t index = 0; index < colors.size(); ++index) {
            colors[index] = is_stated_[index] ? colors[index] : plain_grey;
        }
        return colors;
    }

private:
    std::vector<Rgba> stored_;
    std::vector<bool> is_stated_;
};

class OffReader {
public:
    OffReader(std::string_view text, Assets& assets) : lines_(text), assets_(assets) {}

    Model read() {
        read_keyword();
        const std::size_t vertices = take_count();
        const std::size_t face_count = take_count();
        Primitive primitive;
        Part& part = primitive.part;
        part.uv_sets.resize(has_uvs_ ? 1 : 0);
        while (positions_.size() < vertices) {
            read_vertex(part);
        }
        Polygons faces;
        OffColors face_colors;
        while (faces.size() < face_count) {
            next_line();
            for (std::size_t corners = take_count(); corners > 0; --corners) {
                const std::size_t vertex = take_count();
                if (vertex >= vertices) {
                    lines_.fail("a face has vertex {} of {}", vertex, vertices);
                }
                faces.corners.push_back(static_cast<std::uint32_t>(vertex));
            }
            faces.close();
            face_colors.take(lines_, 0, assets_);
        }
        positions_.take_off_origin(faces.corners);
        primitive.origin = positions_.origin();
        part.positions = positions_.local();
        part.colors = vertex_colors_.decoded();
        if (face_count == 0) {
            part.uv_sets.clear();
            return point_cloud_of(std::move(primitive), assets_);
        }
        color_faces(face_colors, faces, part);
        connect_faces(faces, part, assets_);
        Model model = model_of(std::move(primitive), "<OFFRoot>");
        // Scenes keep their pictures only while an OFF file without colours is this darker grey.
        model.materials[0].color.color = model.primitives[0].part.colors.empty() ? Vec3::all(0.6F) : opaque_white.color;
        return model;
    }

private:
    void next_line() {
        while (lines_.next_line()) {
            lines_.drop_comment();
            if (!lines_.rest().empty()) {
                return;
            }
        }
        lines_.fail("the file is cut short");
    }

    /// `[ST][C][N][4][n]OFF`. It may be absent, and the counts may follow it with no space between.
    void read_keyword() {
        next_line();
        const std::size_t end = lines_.rest().find("OFF");
        if (end == std::string_view::npos) {
            return;
        }
        const std::string_view prefix = lines_.rest().substr(0, end);
        lines_.set_rest(lines_.rest().substr(end + 3));
        has_uvs_ = prefix.starts_with("ST");
        has_normals_ = prefix.find('N') != std::string_view::npos;
        is_homogeneous_ = prefix.find('4') != std::string_view::npos;
        if (lines_.rest().starts_with("BINARY")) {
            lines_.fail("binary OFF is not supported; save it as text, or as PLY");
        }
        dimensions_ = prefix.ends_with('n') ? take_count() : 3;
        if (dimensions_ > 3) {
            lines_.fail("its vertices have {} dimensions", dimensions_);
        }
    }

    std::size_t take_count() {
        if (lines_.rest().empty()) {
            next_line();
        }
        const std::string_view word = lines_.take_word();
        const std::optional<std::uint32_t> count = parse_number<std::uint32_t>(word);
        if (!count) {
            lines_.fail("\"{:.40}\" is not a count or an index", word);
        }
        return *count;
    }

    void read_vertex(Part& part) {
        next_line();
        std::array<Decimal, 3> position;
        std::generate_n(position.begin(), dimensions_, [&] { return lines_.take_number(); });
        const Decimal w = is_homogeneous_ ? lines_.take_number() : Decimal::of(1);
        for (Decimal& one : position) {
            one = {one.exact / w.exact, one.single / w.single};
        }
        positions_.add(position[0], position[1], position[2]);
        if (has_normals_) {
            part.normals.push_back(
                {lines_.take_number().single, lines_.take_number().single, lines_.take_number().single});
        }
        vertex_colors_.take(lines_, has_uvs_ ? 2 : 0, assets_);
        if (has_uvs_) {
            part.uv_sets[0].push_back({lines_.take_number().single, lines_.take_number().single});
        }
    }

    static void color_faces(const OffColors& stated, Polygons& faces, Part& part) {
        const std::vector<Rgba> colors = stated.decoded();
        if (colors.empty()) {
            return;
        }
        separate_corners(faces, part);
        part.colors.resize(part.positions.size(), plain_grey);
        for (std::size_t face = 0; face < faces.size(); ++face) {
            for (const std::uint32_t corner : faces[face]) {
                part.colors[corner] = stated.is_stated(face) ? colors[face] : part.colors[corner];
            }
        }
    }

    LineReader lines_;
    Assets& assets_;
    FilePositions positions_;
    OffColors vertex_colors_;
    std::size_t dimensions_ = 3;
    bool has_uvs_ = false;
    bool has_normals_ = false;
    bool is_homogeneous_ = false;
};

}  // namespace

Model read_off(const Path& /*path*/, std::string bytes, Assets& assets) {
    const std::string text = decode_text(std::move(bytes));
    return OffReader(text, assets).read();
}

}  // namespace mote
