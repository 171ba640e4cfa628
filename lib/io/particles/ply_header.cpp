#include "io/particles/ply_header.h"

#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/text.h"
#include "io/particles/ply.h"

namespace mote {
namespace {

constexpr std::size_t longest_header = std::size_t{1} << 20U;

struct PlyTypeInfo {
    std::string_view name;
    std::string_view sized_name;
    std::size_t size;
};

constexpr std::array<PlyTypeInfo, 8> ply_types{{{"char", "int8", 1},
                                                {"uchar", "uint8", 1},
                                                {"short", "int16", 2},
                                                {"ushort", "uint16", 2},
                                                {"int", "int32", 4},
                                                {"uint", "uint32", 4},
                                                {"float", "float32", 4},
                                                {"double", "float64", 8}}};
constexpr std::array<std::string_view, 3> encodings{"ascii", "binary_little_endian", "binary_big_endian"};

using Words = std::vector<std::string_view>;

PlyType parse_type(std::string_view word) {
    for (std::size_t index = 0; index < ply_types.size(); ++index) {
        if (word == ply_types[index].name || word == ply_types[index].sized_name) {
            return static_cast<PlyType>(index);
        }
    }
    throw InputError("\"{}\" is not a PLY type", word);
}

PlyProperty parse_property(const Words& line) {
    if (line.size() == 5 && line[1] == "list") {
        return {std::string(line[4]), parse_type(line[3]), parse_type(line[2])};
    }
    if (line.size() != 3) {
        throw InputError("expected \"property TYPE NAME\"");
    }
    return {std::string(line[2]), parse_type(line[1])};
}

void parse_line(const Words& line, PlyHeader& header) {
    if (line[0] == "format") {
        const auto* const found = std::ranges::find(encodings, line.size() > 1 ? line[1] : "");
        if (found == encodings.end()) {
            throw InputError("the format must be ascii, binary_little_endian or binary_big_endian");
        }
        header.encoding = static_cast<PlyEncoding>(found - encodings.begin());
    } else if (line[0] == "element") {
        const std::optional<std::size_t> count = line.size() == 3 ? parse_number<std::size_t>(line[2]) : std::nullopt;
        if (!count) {
            throw InputError("expected \"element NAME COUNT\"");
        }
        header.elements.push_back({std::string(line[1]), *count});
    } else if (line[0] == "property") {
        if (header.elements.empty()) {
            throw InputError("a property comes before any element");
        }
        header.elements.back().properties.push_back(parse_property(line));
    } else if (line.size() > 2 && line[0] == "comment" && lower_case(line[1]) == "texturefile") {
        // The name may have spaces in it.
        header.textures.emplace_back(line[2].begin(), line.back().end());
    } else if (line.size() == 4 && line[0] == "comment" && line[1] == "mote" && line[2] == "particles") {
        header.format_version = parse_number<int>(line[3]);
        require_particle_version(header.format_version.value_or(0));
    }
}

}  // namespace

std::size_t size_of(PlyType type) {
    return ply_types[static_cast<std::size_t>(type)].size;
}

const PlyElement* PlyHeader::find(std::string_view name) const {
    const auto found = std::ranges::find(elements, name, [](const PlyElement& one) { return lower_case(one.name); });
    return found == elements.end() ? nullptr : &*found;
}

bool PlyHeader::has_faces() const {
    const auto has = [&](std::string_view name) { return find(name) != nullptr && find(name)->count > 0; };
    return has("face") || has("tristrips");
}

std::optional<std::size_t> PlyElement::find(std::initializer_list<std::string_view> names) const {
    for (const std::string_view wanted : names) {
        auto found = std::ranges::find(properties, wanted, &PlyProperty::name);
        if (found == properties.end()) {
            found = std::ranges::find(properties, wanted, [](const PlyProperty& one) { return lower_case(one.name); });
        }
        if (found != properties.end()) {
            return found - properties.begin();
        }
    }
    return std::nullopt;
}

PlyHeader parse_ply_header(std::string_view bytes, const std::string& name) {
    constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";
    PlyHeader header;
    header.size = bytes.starts_with(byte_order_mark) ? byte_order_mark.size() : 0;
    if (lower_case(bytes.substr(header.size, 3)) != "ply") {
        throw InputError("{}: this is not a PLY file", name);
    }
    for (int number = 1;; ++number) {
        const std::size_t end = bytes.substr(0, longest_header).find('\n', header.size);
        if (end == std::string_view::npos) {
            throw InputError("{}:{}: the header is cut short; it has no end_header", name, number);
        }
        const Words line = words(bytes.substr(header.size, end - header.size));
        header.size = end + 1;
        if (line.empty()) {
            continue;
        }
        if (line[0] == "end_header") {
            return header;
        }
        try {
            parse_line(line, header);
        } catch (const InputError& error) {
            throw InputError("{}:{}: {}", name, number, error.what());
        }
    }
}

PlyHeader read_ply_header(const Path& path) {
    return parse_ply_header(read_file(path, longest_header), path.string());
}

}  // namespace mote
