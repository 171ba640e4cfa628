#include "fluid/solver/flow_template.h"

#include "base/text.h"
#include "image/image_settings.h"
#include "image/texture.h"

namespace mote {
namespace {

constexpr float middle_level = 128.F / 255;
constexpr float half_range = 127.F / 255;

/// The bytes of the built-in templates, by file name.
std::map<std::string, std::vector<unsigned char>> shipped_templates() {
    return {
#include "templates.inc"
    };
}

}  // namespace

Quantity FlowTemplate::quantity_in(const std::string& name) {
    const std::string kind = extension_of(Path(name).stem());
    if (kind != ".pressure" && kind != ".velocity") {
        throw InputError("{}: a template's name says what it holds, as in swirl.velocity.png or hole.pressure.png",
                         name);
    }
    return kind == ".pressure" ? Quantity::pressure : Quantity::velocity;
}

FlowTemplate FlowTemplate::decode(std::string_view bytes, const std::string& name) {
    const Quantity quantity = quantity_in(name);
    const Texture texture = Texture::decode(bytes, name, ImageSettings::as_stored());
    FlowTemplate pattern{quantity, texture.size()};
    for (int y = 0; y < pattern.size.y; ++y) {
        for (int x = 0; x < pattern.size.x; ++x) {
            const Rgba texel =
                texture.sample({(x + 0.5) / pattern.size.x, (y + 0.5) / pattern.size.y}, {.nearest = true});
            const Vec3 levels = srgb_from_linear(texel.color);
            pattern.values.push_back(texel.alpha *
                                     (quantity == Quantity::pressure
                                          ? Vec2{levels.y - levels.x, 0}
                                          : 1 / half_range * Vec2{levels.x - middle_level, levels.y - middle_level}));
        }
    }
    return pattern;
}

FlowTemplate FlowTemplate::read(const Json& name) {
    if (Path(name.string()).has_extension()) {
        const auto file = read_settings<FileName>(name);
        return file.location.locate_errors([&] { return decode(read_file(file.path), file.path.string()); });
    }
    std::vector<std::string> known;
    for (const auto& [file, bytes] : shipped_templates()) {
        known.push_back(file.substr(0, file.find('.')));
        if (known.back() == name.string()) {
            return decode({reinterpret_cast<const char*>(bytes.data()), bytes.size()}, file);
        }
    }
    name.location.fail("unknown template \"{}\"; {}", name.string(), suggestion(name.string(), known));
}

Image FlowTemplate::picture() const {
    float maximum = 1e-30F;
    for (const Vec2 value : values) {
        maximum = std::max(maximum, length(Vec3{value.x, value.y, 0}));
    }
    Image image(size);
    for (int index = 0; index < size.x * size.y; ++index) {
        const Vec2 value = 1 / maximum * values[index];
        const Vec3 levels = quantity == Quantity::pressure
                                ? max(Vec3{-value.x, value.x, 0}, Vec3{})
                                : Vec3::all(middle_level) + half_range * Vec3{value.x, value.y, 0};
        image.at(index % size.x, size.y - 1 - index / size.x) = {linear_from_srgb(levels), 1};
    }
    return image;
}

}  // namespace mote
