#include "io/models/simple/mtl.h"

#include "base/lines.h"
#include "base/text.h"

namespace mote {
namespace {

std::string_view take_word(std::string_view& text) {
    const std::string_view word = text.substr(0, text.find_first_of(" \t"));
    text = trimmed(text.substr(word.size()));
    return word;
}

/// Takes up to three numbers off the front of `text`.
std::vector<double> take_numbers(std::string_view& text) {
    std::vector<double> numbers;
    while (numbers.size() < 3) {
        std::string_view rest = text;
        std::string word(take_word(rest));
        // Some exporters write in their user's locale.
        std::ranges::replace(word, ',', '.');
        const std::optional<double> number = parse_number<double>(word);
        if (!number || !std::isfinite(*number)) {
            break;
        }
        numbers.push_back(*number);
        text = rest;
    }
    return numbers;
}

MappedNumber parse_map(std::string_view text, TextureUse use, Assets& assets) {
    MappedNumber result{1};
    TextureMap& map = result.map;
    while (text.starts_with('-') && text.find_first_of(" \t") != std::string_view::npos) {
        const std::string option = lower_case(take_word(text));
        std::vector<double> numbers = take_numbers(text);
        if (numbers.empty()) {
            const std::string word = lower_case(take_word(text));
            map.sampler = option == "-clamp" && word == "on" ? Sampler{Wrap::clamp, Wrap::clamp} : map.sampler;
            if (const std::size_t channel = std::string_view("rgbm").find(word);
                option == "-imfchan" && channel != std::string_view::npos) {
                result.channel = static_cast<int>(channel);
            }
        } else if (option == "-bm") {
            result.value = static_cast<float>(numbers[0]);
        } else if (option == "-o") {
            numbers.push_back(0);
            map.transform.offset = {numbers[0], numbers[1]};
        } else if (option == "-s") {
            numbers.push_back(1);
            map.transform.u = {numbers[0], 0};
            map.transform.v = {0, numbers[1]};
        }
    }
    map.texture = text.empty() ? nullptr : assets.texture(std::string(text), use);
    return result;
}

}  // namespace

std::optional<Vec3> MtlStatements::color(const std::string& keyword, Assets& assets) const {
    if (!lines.contains(keyword)) {
        return std::nullopt;
    }
    std::string_view text = lines.at(keyword);
    std::vector<double> numbers = take_numbers(text);
    if (numbers.empty()) {
        assets.complain(fmt::format("the material \"{}\" has \"{} {}\", which is not understood", name, keyword, text));
        return std::nullopt;
    }
    numbers.resize(3, numbers.front());
    return Vec3d{numbers[0], numbers[1], numbers[2]}.as<float>();
}

MappedNumber MtlStatements::map(const std::string& keyword, TextureUse use, Assets& assets) const {
    return lines.contains(keyword) ? parse_map(lines.at(keyword), use, assets) : MappedNumber{};
}

std::string_view without_comment(std::string_view name) {
    for (const std::string_view word : words(name)) {
        if (word == "#") {
            return trimmed(std::string_view(name.begin(), word.begin()));
        }
    }
    return name;
}

void MaterialLibrary::add(std::string_view names) {
    if (names.empty() || load(std::string(names))) {
        return;
    }
    const std::vector<std::string_view> each = words(names.substr(0, names.find(" #")));
    if (!std::ranges::all_of(each, [&](std::string_view name) { return load(std::string(name)); })) {
        is_incomplete_ = true;
        assets_.complain(fmt::format("the material library \"{}\" was not found", names));
    }
}

bool MaterialLibrary::load(const std::string& name) {
    const auto file = assets_.read(name);
    const std::string text = file ? decode_text(file->second) : "";
    MtlStatements* current = nullptr;
    for (LineReader lines(text); lines.next_line();) {
        const std::string keyword = lower_case(lines.take_word());
        const std::string rest(without_comment(lines.rest()));
        if (keyword == "newmtl") {
            current = &materials_[rest];
            current->is_from_blender = text.starts_with("# Blender");
        } else if (current != nullptr) {
            current->lines[keyword] = rest;
        }
    }
    return file.has_value();
}

std::optional<Material> MaterialLibrary::material(const std::string& name) const {
    const auto found =
        materials_.find(materials_.contains(name) ? name : std::string(trimmed(name.substr(0, name.find(" #")))));
    if (found == materials_.end()) {
        return std::nullopt;
    }
    MtlStatements statements = found->second;
    statements.name = name;
    const auto map = [&](const char* key) { return statements.map(key, TextureUse::color, assets_).map; };
    const auto color = [&](const char* key) { return statements.color(key, assets_); };
    // Exporters write a black colour beside a texture to mean that the texture alone gives the colour.
    const auto factor = [](std::optional<Vec3> given, const TextureMap& texture, Vec3 fallback) {
        return texture && given.value_or(Vec3{}) == Vec3{} ? Vec3{1, 1, 1} : given.value_or(fallback);
    };
    Material result{
        .name = name, .color_map = map("map_kd"), .emission_map = map("map_ke"), .opacity_map = map("map_d")};
    result.color.color = factor(color("kd"), result.color_map, plain_grey.color);
    result.emission = factor(color("ke"), result.emission_map, {});
    // Exporters disagree on which way Tr runs, and none means a material to be wholly invisible.
    const float transparency = color("tr").value_or(Vec3{}).x;
    result.color.alpha = color("d").value_or(Vec3::all(transparency < 1 ? 1 - transparency : 1)).x;
    if (result.opacity_map && !(result.color.alpha > 0)) {
        result.color.alpha = 1;
    }
    if (assets_.reads_surfaces()) {
        read_mtl_surface(statements, result, assets_);
    }
    return result;
}

}  // namespace mote
