#include "image/channel_choice.h"

#include <numeric>
#include <ranges>

#include "base/text.h"

namespace mote {
namespace {

/// The channels of one part whose names are the same up to their last dot.
struct Layer {
    std::string name;
    int part = 0;
    std::vector<int> channels;
    bool is_color = false;
};

std::vector<Layer> layers_of_part(const ImageFile& file, int part) {
    std::map<std::string, std::map<std::string, int>> groups;
    for (int index = 0; index < std::ssize(file.channels); ++index) {
        const std::string& name = file.channels[index];
        const std::size_t dot = name.rfind('.');
        groups[dot == std::string::npos ? "" : name.substr(0, dot)].emplace(lower_case(name.substr(dot + 1)), index);
    }
    std::vector<Layer> layers;
    for (const auto& group : groups) {
        const std::map<std::string, int>& channels = group.second;
        Layer layer{group.first.empty() ? file.text("name") : group.first, part};
        const auto take = [&](std::string_view names) {
            const std::vector<std::string_view> wanted = words(names);
            const bool has_all =
                std::ranges::all_of(wanted, [&](auto name) { return channels.contains(std::string(name)); });
            for (const std::string_view name : has_all ? wanted : std::vector<std::string_view>{}) {
                layer.channels.push_back(channels.at(std::string(name)));
            }
            return has_all;
        };
        layer.is_color = take("r g b") || take("red green blue") || (!channels.contains("x") && take("y"));
        if (layer.is_color) {
            static_cast<void>(take("a") || take("alpha"));
        } else if (!take("x y z")) {
            layer.channels = {std::ranges::min(channels | std::views::values)};
        }
        layers.push_back(std::move(layer));
    }
    return layers;
}

bool is_called(const Layer& layer, std::string_view name) {
    const std::string own = lower_case(layer.name);
    return own == lower_case(name) || own.ends_with("." + lower_case(name));
}

/// The layers that may be the one that is wanted: those of that name, or else those most likely to be the picture.
std::vector<Layer> candidates_among(const std::vector<Layer>& layers, const std::string& wanted) {
    std::vector<Layer> found;
    const auto take_if = [&](const auto& fits) {
        std::ranges::copy_if(found.empty() ? layers : std::vector<Layer>{}, std::back_inserter(found), fits);
    };
    if (!wanted.empty()) {
        take_if([&](const Layer& layer) { return layer.name == wanted; });
        take_if([&](const Layer& layer) { return is_called(layer, wanted); });
        return found;
    }
    for (const std::string_view name : {"", "rgba", "rgb", "combined", "beauty", "c", "left"}) {
        take_if([&](const Layer& layer) { return layer.is_color && is_called(layer, name); });
    }
    take_if([](const Layer& layer) { return layer.is_color; });
    take_if([](const Layer& /*layer*/) { return true; });
    return found;
}

std::vector<int> named_channels(ImageFile& file, const ImageSettings& settings) {
    std::vector<std::string> known;
    for (int part = 0; part == 0 || file.seek_part(part); ++part) {
        std::vector<int> numbers;
        for (const std::string& name : settings.channels) {
            const bool is_in_part = settings.layer.empty() || settings.layer == file.text("name");
            auto found = std::ranges::find(file.channels, settings.layer + "." + name);
            found = found == file.channels.end() && is_in_part ? std::ranges::find(file.channels, name) : found;
            if (found != file.channels.end()) {
                numbers.push_back(static_cast<int>(found - file.channels.begin()));
            }
        }
        if (numbers.size() == settings.channels.size()) {
            return numbers;
        }
        std::ranges::copy(file.channels, std::back_inserter(known));
    }
    throw InputError("it lacks some of the channels {}; it has {}", joined(settings.channels, ", "),
                     joined(known, ", "));
}

}  // namespace

std::vector<int> choose_channels(ImageFile& file, const ImageSettings& settings) {
    if (!settings.channels.empty()) {
        return named_channels(file, settings);
    }
    if (file.format != "openexr" && settings.layer.empty()) {
        std::vector<int> numbers(std::min<std::size_t>(file.channels.size(), 4));
        std::iota(numbers.begin(), numbers.end(), 0);
        return numbers;
    }
    std::vector<Layer> layers;
    for (int part = 0; part == 0 || file.seek_part(part); ++part) {
        std::ranges::copy(layers_of_part(file, part), std::back_inserter(layers));
    }
    const std::vector<Layer> found = candidates_among(layers, settings.layer);
    // Of several parts with plain R, G and B and no better sign, the first is the picture.
    const bool is_first_part = settings.layer.empty() && found.size() > 1 && found[0].part == 0 && found[1].part > 0;
    if (found.size() != 1 && !is_first_part) {
        std::vector<std::string> names;
        std::ranges::transform(layers, std::back_inserter(names), &Layer::name);
        std::erase(names, "");
        throw InputError(R"({}; choose a "layer" among: {})",
                         found.empty() ? fmt::format("it has no layer \"{}\"", settings.layer)
                                       : "several of its layers may be the picture",
                         joined(names, ", "));
    }
    file.seek_part(found.front().part);
    return found.front().channels;
}

}  // namespace mote
