// STL, binary or text, with both conventions of colour.
#include <cstring>

#include "base/lines.h"
#include "base/text.h"
#include "io/models/formats.h"
#include "io/models/vertices.h"

namespace mote {
namespace {

constexpr std::size_t stl_header_size = 84;
constexpr std::size_t facet_size = 50;

template <class Number>
Number load_stl_number(std::string_view bytes, std::size_t at) {
    Number value{};
    std::memcpy(&value, &bytes[at], sizeof value);
    return value;
}

/// The colour of each facet, from the 16 bits that end it; or none. Without "COLOR=" in the header, a set top bit marks
/// a colour, whose lowest five bits are blue (VisCAM and SolidView). With it, a set top bit takes the header's colour,
/// and the lowest bits are red (Materialise Magics).
std::vector<Rgba> facet_colors(std::string_view header, std::span<const std::uint16_t> codes) {
    constexpr std::uint16_t top_bit = 0x8000;
    constexpr std::string_view mark = "COLOR=";
    const std::size_t stated = header.substr(0, header.size() - 4).find(mark);
    const bool is_magics = stated != std::string_view::npos;
    if (!is_magics && std::ranges::none_of(codes, [](std::uint16_t code) { return code >= top_bit; })) {
        return {};
    }
    const auto byte = [&](std::size_t index) {
        return static_cast<float>(load_stl_number<std::uint8_t>(header, stated + mark.size() + index)) / 255;
    };
    const Rgba whole = is_magics ? Rgba{linear_from_srgb(Vec3{byte(0), byte(1), byte(2)}), 1} : plain_grey;
    // Programs that know nothing of colour keep a header, and write 0 for every facet.
    const bool are_unset = std::ranges::all_of(codes, [](std::uint16_t code) { return code == 0; });
    std::vector<Rgba> colors;
    for (const unsigned code : codes) {
        const auto field = [&](unsigned shift) { return static_cast<float>((code >> shift) & 31U) * (1.F / 31); };
        const Vec3 own = is_magics ? Vec3{field(0), field(5), field(10)} : Vec3{field(10), field(5), field(0)};
        colors.push_back(are_unset || (code >= top_bit) == is_magics ? whole : Rgba{linear_from_srgb(own), 1});
    }
    return colors;
}

Model read_binary_stl(std::string_view bytes, std::size_t facets) {
    const auto vector_at = [&](std::size_t at) {
        return Vec3{load_stl_number<float>(bytes, at), load_stl_number<float>(bytes, at + 4),
                    load_stl_number<float>(bytes, at + 8)};
    };
    Primitive primitive;
    Part& part = primitive.part;
    std::vector<std::uint16_t> codes;
    for (std::uint32_t facet = 0; facet < facets; ++facet) {
        const std::size_t at = stl_header_size + facet * facet_size;
        part.normals.insert(part.normals.end(), 3, vector_at(at));
        part.positions.insert(part.positions.end(), {vector_at(at + 12), vector_at(at + 24), vector_at(at + 36)});
        part.triangles.push_back({3 * facet, 3 * facet + 1, 3 * facet + 2});
        codes.push_back(load_stl_number<std::uint16_t>(bytes, at + 48));
    }
    for (const Rgba color : facet_colors(bytes.substr(0, 80), codes)) {
        part.colors.insert(part.colors.end(), 3, color);
    }
    return model_of(std::move(primitive), "<STL_BINARY>");
}

/// Each `solid` becomes a node.
class TextStlReader {
public:
    TextStlReader(std::string_view text, Assets& assets) : lines_(text), assets_(assets) {}

    Model read() {
        for (std::string word = next_word(); !word.empty(); word = next_word()) {
            if (word == "solid") {
                add_solid();
                name_ = lines_.take_word();
                // A file with no line breaks has its facets on this line too.
                lines_.set_rest(lines_.rest().substr(
                    std::min(lower_case(lines_.rest()).find("facet normal"), lines_.rest().size())));
            } else if (word == "endsolid") {
                lines_.set_rest({});
            } else if (word == "normal") {
                normal_ = {lines_.take_number().single, lines_.take_number().single, lines_.take_number().single};
            } else if (word == "vertex") {
                const std::array position{lines_.take_number(), lines_.take_number(), lines_.take_number()};
                positions_.add(position[0], position[1], position[2]);
                faces_.corners.push_back(static_cast<std::uint32_t>(normals_.size()));
                normals_.push_back(normal_);
            } else if (word == "endfacet") {
                faces_.close();
                normal_ = {};
            } else if (word != "facet" && word != "outer" && word != "loop" && word != "endloop" && word != "end") {
                lines_.set_rest({});
                assets_.complain(
                    fmt::format("its lines that start with \"{:.20}\" are not STL, and are left out", word));
            }
        }
        add_solid();
        return std::move(model_);
    }

private:
    std::string next_word() {
        return !lines_.rest().empty() || lines_.next_line() ? lower_case(lines_.take_word()) : "";
    }

    void add_solid() {
        if (faces_.start(faces_.size()) != faces_.corners.size()) {
            lines_.fail("the file is cut short, or a facet lacks its \"endfacet\"");
        }
        if (faces_.size() == 0) {
            return;
        }
        positions_.take_off_origin();
        Primitive primitive{.part = {0, positions_.local(), std::exchange(normals_, {})},
                            .origin = positions_.origin()};
        connect_faces(std::exchange(faces_, {}), primitive.part, assets_);
        positions_ = {};
        model_.nodes.push_back({.name = name_, .placements = {{model_.primitives.size()}}});
        model_.primitives.push_back(std::move(primitive));
    }

    LineReader lines_;
    Assets& assets_;
    Model model_{{plain_material({})}};
    std::string name_;
    FilePositions positions_;
    std::vector<Vec3> normals_;
    Polygons faces_;
    Vec3 normal_;
};

}  // namespace

Model read_stl(const Path& /*path*/, std::string bytes, Assets& assets) {
    const std::size_t facets = bytes.size() >= stl_header_size ? load_stl_number<std::uint32_t>(bytes, 80) : 0;
    const std::size_t promised = stl_header_size + facets * facet_size;
    // Binary files may start with "solid" too, and may have bytes after their last facet. In text, the place of the
    // count holds letters, which promise more than any file has.
    if (bytes.size() >= promised && (facets > 0 || bytes.size() == promised)) {
        return read_binary_stl(bytes, facets);
    }
    const std::size_t size = bytes.size();
    const std::string text = decode_text(std::move(bytes));
    if (!lower_case(trimmed(text).substr(0, 5)).starts_with("solid") ||
        trimmed(text).substr(0, 200).find('\0') != std::string_view::npos) {
        throw InputError("the file is cut short, or is not STL: it has {} bytes, and {} facets need {}", size, facets,
                         promised);
    }
    return TextStlReader(text, assets).read();
}

}  // namespace mote
