#include "io/titles/fonts.h"

#include <fontconfig/fontconfig.h>

#include "base/text.h"

namespace mote {
namespace {

struct InstalledFont {
    std::vector<std::string> names;  ///< Its families, each also with each of its styles, and its full names.
    int oddness = 0;                 ///< How far it is from a regular face.
    std::string file;
    int index = 0;
};

std::vector<std::string> texts_of(const FcPattern* pattern, const char* property) {
    std::vector<std::string> texts;
    for (FcChar8* text = nullptr;
         FcPatternGetString(pattern, property, static_cast<int>(texts.size()), &text) == FcResultMatch;) {
        texts.emplace_back(reinterpret_cast<const char*>(text));
    }
    return texts;
}

int number_of(const FcPattern* pattern, const char* property, int otherwise) {
    FcPatternGetInteger(pattern, property, 0, &otherwise);
    return otherwise;
}

/// The most regular first, and otherwise in an order that no cache or folder listing changes.
std::vector<InstalledFont> list_fonts() {
    const std::unique_ptr<FcConfig, void (*)(FcConfig*)> config(FcInitLoadConfigAndFonts(), FcConfigDestroy);
    const FcFontSet* const set = config ? FcConfigGetFonts(config.get(), FcSetSystem) : nullptr;
    std::vector<InstalledFont> fonts;
    for (const FcPattern* const pattern :
         set != nullptr ? std::span(set->fonts, set->nfont) : std::span<FcPattern*>()) {
        InstalledFont font{texts_of(pattern, FC_FULLNAME),
                           std::abs(number_of(pattern, FC_WEIGHT, 999) - FC_WEIGHT_REGULAR) +
                               number_of(pattern, FC_SLANT, 0) +
                               std::abs(number_of(pattern, FC_WIDTH, FC_WIDTH_NORMAL) - FC_WIDTH_NORMAL),
                           joined(texts_of(pattern, FC_FILE), ""), number_of(pattern, FC_INDEX, 0)};
        for (const std::string& family : texts_of(pattern, FC_FAMILY)) {
            font.names.push_back(family);
            for (const std::string& style : texts_of(pattern, FC_STYLE)) {
                font.names.push_back(fmt::format("{} {}", family, style));
            }
        }
        fonts.push_back(std::move(font));
    }
    std::ranges::sort(fonts, {},
                      [](const InstalledFont& font) { return std::tie(font.oddness, font.file, font.index); });
    return fonts;
}

const InstalledFont& installed_font(const Json& name) {
    static const std::vector<InstalledFont> fonts = list_fonts();
    std::vector<std::string> known;
    for (const InstalledFont& font : fonts) {
        if (std::ranges::count(font.names, lower_case(name.string()), lower_case) > 0) {
            return font;
        }
        std::ranges::copy(font.names, std::back_inserter(known));
    }
    const std::string hint = suggestion(name.string(), known);
    name.location.fail("no font named \"{}\" is installed; {}", name.string(),
                       hint.starts_with("did") ? hint : "give the name of one that fc-list shows, or a file");
}

}  // namespace

void Codec<Font>::read(const Json& json, const About& about, Font& font) {
    constexpr std::array<std::string_view, 5> extensions{".ttf", ".otf", ".ttc", ".otc", ".woff"};
    Json path = json;
    font = {json.string()};
    if (std::ranges::count(extensions, extension_of(font.name)) == 0) {
        const InstalledFont& found = installed_font(json);
        path = found.file;
        path.location = json.location;
        font.index = found.index;
    }
    FileName file;
    Codec<FileName>::read(path, about, file);
    json.location.locate_errors([&] { require_file(file.path); });
    font.file = file.path;
}

Json Codec<Font>::write(const Font& font) {
    return font.name;
}

TypeInfo Codec<Font>::describe(Catalog& /*catalog*/, const About& /*about*/) {
    return {Json::object({{"type", "string"}}), "font"};
}

}  // namespace mote
