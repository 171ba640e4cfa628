#include "io/models/mtl.h"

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

TextureMap parse_map(std::string_view text, Assets& assets) {
    TextureMap map;
    while (text.starts_with('-') && text.find_first_of(" \t") != std::string_view::npos) {
        const std::string option = lower_case(take_word(text));
        std::vector<double> numbers = take_numbers(text);
        if (numbers.empty()) {
            const bool is_on = lower_case(take_word(text)) == "on";
            map.sampler = option == "-clamp" && is_on ? Sampler{Wrap::clamp, Wrap::clamp} : map.sampler;
        } else if (option == "-o") {
            numbers.push_back(0);
            map.transform.offset = {numbers[0], numbers[1]};
        } else if (option == "-s") {
            numbers.push_back(1);
            map.transform.u = {numbers[0], 0};
            map.transform.v = {0, numbers[1]};
        }
    }
    map.texture = text.empty() ? nullptr : assets.texture(std::string(text));
    return map;
}

}  // namespace

void for_each_statement(std::string_view text, FunctionRef<void(std::string_view, std::string_view)> visit) {
    while (!text.empty()) {
        const auto end = static_cast<std::size_t>(
            std::ranges::find_if(text, [](char letter) { return letter == '\n' || letter == '\r'; }) - text.begin());
        std::string_view line = trimmed(text.substr(0, end));
        text.remove_prefix(std::min(end + 1, text.size()));
        const std::string_view keyword = take_word(line);
        visit(keyword, line);
    }
}

MaterialLibrary::MaterialLibrary(std::string_view obj_text, Assets& assets) : assets_(assets) {
    for (std::size_t at = obj_text.find("mtllib"); at != std::string_view::npos; at = obj_text.find("mtllib", at + 1)) {
        const std::size_t start = obj_text.find_last_of("\r\n", at) + 1;
        for_each_statement(
            obj_text.substr(start, obj_text.find_first_of("\r\n", at) - start), [&](auto keyword, auto names) {
                // One name with spaces in it, or several names.
                if (keyword != "mtllib" || names.empty() || load(std::string(names))) {
                    return;
                }
                const std::vector<std::string_view> each = words(names);
                if (!std::ranges::all_of(each, [&](std::string_view name) { return load(std::string(name)); })) {
                    is_incomplete_ = true;
                    assets_.complain(fmt::format("the material library \"{}\" was not found", names));
                }
            });
    }
}

bool MaterialLibrary::load(const std::string& name) {
    const auto file = assets_.read(name);
    Statements* current = nullptr;
    for_each_statement(file ? decode_text(file->second) : "", [&](std::string_view keyword, std::string_view rest) {
        if (lower_case(keyword) == "newmtl") {
            current = &materials_[std::string(rest)];
        } else if (current != nullptr) {
            (*current)[lower_case(keyword)] = rest;
        }
    });
    return file.has_value();
}

std::optional<Material> MaterialLibrary::material(const std::string& name) const {
    const auto found = materials_.find(name);
    if (found == materials_.end()) {
        return std::nullopt;
    }
    const Statements& statements = found->second;
    const auto map = [&](const char* key) {
        return statements.contains(key) ? parse_map(statements.at(key), assets_) : TextureMap{};
    };
    const auto color = [&](const char* key) -> std::optional<Vec3> {
        std::string_view text = statements.contains(key) ? std::string_view(statements.at(key)) : "";
        std::vector<double> numbers = take_numbers(text);
        if (numbers.empty()) {
            if (statements.contains(key)) {
                assets_.complain(
                    fmt::format("the material \"{}\" has \"{} {}\", which is not understood", name, key, text));
            }
            return std::nullopt;
        }
        numbers.resize(3, numbers.front());
        return Vec3d{numbers[0], numbers[1], numbers[2]}.as<float>();
    };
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
    return result;
}

}  // namespace mote
