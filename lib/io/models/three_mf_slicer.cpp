// Paint is a tree of triangles, stored depth first in hexadecimal digits that are read from the last to the first. A
// digit's low two bits count the sides that are halved. If there are any, its high two bits name a corner, and the
// children follow from last to first. If there are none, its high two bits are the filament, and 3 adds the next digit.
#include "io/models/three_mf_slicer.h"

#include "base/lines.h"
#include "base/text.h"
#include "config/json.h"

namespace mote::three_mf {
namespace {

SlicerPart part_from(pugi::xml_node element) {
    const auto setting = [&](const char* key) {
        return element.find_child_by_attribute("metadata", "key", key).attribute("value");
    };
    const std::string_view type = element.attribute("subtype").as_string(
        setting("volume_type").as_string(setting("modifier").as_bool() ? "modifier" : ""));
    const bool is_model = type.empty() || type == "normal_part" || type == "ModelPart";
    return {setting("name").value(),
            is_model                     ? Role::model
            : matches("negative*", type) ? Role::negative
                                         : Role::helper,
            setting("extruder").as_uint()};
}

void read_objects(const ZipArchive& archive, const std::string& name, SlicerProject& project) {
    if (!archive.read(name)) {
        return;
    }
    const XmlFile file(archive, name);
    for (const pugi::xml_node element : children(file.root(), "object")) {
        SlicerObject& object = project.objects[index_in(element, "id")] = {part_from(element)};
        for (const pugi::xml_node part : children(element, "part")) {
            object.components[index_in(part, "id")] = part_from(part);
        }
        for (const pugi::xml_node volume : children(element, "volume")) {
            SlicerPart& range = object.volumes.emplace_back(part_from(volume));
            range.first_triangle = index_in(volume, "firstid");
            range.last_triangle = index_in(volume, "lastid");
        }
    }
}

std::vector<std::string> bambu_colors(const std::string& text, const std::string& name) {
    Diagnostics repeated_keys;
    const Json settings = parse_json(text, {std::make_shared<Source>(Source{name}), 1, 1}, &repeated_keys);
    std::vector<std::string> colors;
    if (const Json* const stated = settings.find("filament_colour")) {
        std::ranges::transform(stated->items(), std::back_inserter(colors), &Json::string);
    }
    return colors;
}

/// From lines such as `; filament_colour = #FF8000;#DB5182`. An extruder's own colour comes before its filament's.
std::vector<std::string> prusa_colors(std::string_view text) {
    std::vector<std::string> colors;
    for (const std::string_view key : {"; filament_colour =", "; extruder_colour ="}) {
        for (LineReader lines(text); lines.next_line();) {
            const std::vector<std::string_view> stated = lines.rest().starts_with(key)
                                                             ? split(lines.rest().substr(key.size()), ';')
                                                             : std::vector<std::string_view>();
            colors.resize(std::max(colors.size(), stated.size()));
            for (std::size_t index = 0; index < stated.size(); ++index) {
                std::string color(trimmed(stated[index]));
                std::erase(color, '"');
                colors[index] = color.empty() ? colors[index] : color;
            }
        }
    }
    return colors;
}

/// The corners of a triangle's children, from first to last. One halved side lies opposite the corner `apex`, and two
/// meet at it.
std::vector<Corners> children_of(const Corners& corners, unsigned split_sides, unsigned apex) {
    const Vec3 a = corners[apex % 3];
    const Vec3 b = corners[(apex + 1) % 3];
    const Vec3 c = corners[(apex + 2) % 3];
    const Vec3 ab = (a + b) / 2;
    const Vec3 bc = (b + c) / 2;
    const Vec3 ca = (c + a) / 2;
    if (split_sides == 1) {
        return {{a, b, bc}, {bc, c, a}};
    }
    if (split_sides == 2) {
        return {{a, ab, ca}, {ab, b, ca}, {b, c, ca}};
    }
    return {{a, ab, ca}, {ab, b, bc}, {bc, c, ca}, {ab, bc, ca}};
}

}  // namespace

SlicerProject read_slicer_project(const ZipArchive& archive, Assets& assets) {
    SlicerProject project;
    read_objects(archive, "Metadata/Slic3r_PE_model.config", project);
    read_objects(archive, "Metadata/model_settings.config", project);
    const std::string bambu_name = "Metadata/project_settings.config";
    const std::optional<std::string> bambu = archive.read(bambu_name);
    for (const std::string& stated : bambu ? bambu_colors(*bambu, bambu_name)
                                           : prusa_colors(archive.read("Metadata/Slic3r_PE.config").value_or(""))) {
        const std::optional<Rgba> color = parse_color(stated);
        if (!color && !stated.empty()) {
            assets.complain(fmt::format("the filament colour \"{:.20}\" is not understood", stated));
        }
        project.filaments.push_back({color.value_or(plain_grey).color, 1});
    }
    return project;
}

bool is_helper(pugi::xml_node object) {
    const auto marks_helper = [](pugi::xml_node entry) {
        const std::string_view name = entry.attribute("name").value();
        return (name.ends_with("anti_overhang_mesh") || name.ends_with("infill_mesh") ||
                name.ends_with("cutting_mesh")) &&
               entry.text().as_bool();
    };
    return std::string_view(object.attribute("type").value()) == "other" ||
           std::ranges::any_of(children(child(object, "metadatagroup"), "metadata"), marks_helper);
}

std::vector<PaintedPiece> painted_pieces(pugi::xml_node triangle, const Corners& corners) {
    std::string_view digits =
        triangle.attribute("paint_color").as_string(triangle.attribute("slic3rpe:mmu_segmentation").value());
    const auto take_digit = [&] {
        unsigned digit = 0;
        if (digits.empty() || std::from_chars(&digits.back(), &digits.back() + 1, digit, 16).ec != std::errc{}) {
            throw InputError("the paint of the triangle at byte {} is damaged", triangle.offset_debug());
        }
        digits.remove_suffix(1);
        return digit;
    };
    std::vector<PaintedPiece> pieces;
    for (std::vector<Corners> waiting(digits.empty() ? 0 : 1, corners); !waiting.empty();) {
        const Corners next = waiting.back();
        waiting.pop_back();
        const unsigned digit = take_digit();
        if (const unsigned split_sides = digit & 3U; split_sides > 0) {
            std::ranges::copy(children_of(next, split_sides, split_sides < 3 ? digit >> 2U : 0),
                              std::back_inserter(waiting));
            continue;
        }
        std::size_t filament = digit >> 2U;
        for (bool goes_on = filament == 3; goes_on;) {
            const unsigned more = take_digit();
            filament += more;
            goes_on = more == 15;
        }
        pieces.push_back({next, filament});
    }
    return pieces;
}

}  // namespace mote::three_mf
