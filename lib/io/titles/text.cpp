// FriBidi finds the direction of each run of a line, HarfBuzz shapes the runs, and FreeType draws their glyphs into
// one large bitmap. Tracing that joins the outlines that overlap, as those of joined scripts and variable fonts do.
#include "io/titles/text.h"

#include <freetype/freetype.h>
#include <freetype/ftoutln.h>
#include <fribidi.h>
#include <hb-ft.h>

#include "base/text.h"
#include "mesh/prism.h"

namespace mote {
namespace {

constexpr const char* default_font = "DejaVu Sans";

template <class T, class Result>
std::shared_ptr<T> owning(T* object, Result (*destroy)(T*)) {
    return {object, destroy};
}

/// A glyph's origin is in ems.
struct Glyph {
    FT_Face face = nullptr;
    unsigned index = 0;
    Vec2d origin;
};

class Typesetter {
public:
    explicit Typesetter(const TextSettings& settings) : settings_(settings) {
        FT_Library library = nullptr;
        FT_Init_FreeType(&library);
        library_ = owning(library, FT_Done_FreeType);
        for (const Font& font : settings.fonts) {
            FT_Face face = nullptr;
            if (FT_New_Face(library, font.file.c_str(), font.index, &face) != 0 || !FT_IS_SCALABLE(face)) {
                throw InputError("{}: this is no font with outlines", font.file.string());
            }
            faces_.push_back(owning(face, FT_Done_Face));
            FT_Set_Char_Size(face, 0, face->units_per_EM, 72, 72);
            shapers_.push_back(owning(hb_ft_font_create_referenced(face), hb_font_destroy));
        }
    }

    /// In ems.
    double capital_height() const {
        FT_Face face = faces_.front().get();
        const bool has_it = FT_Get_Char_Index(face, 'H') != 0 && FT_Load_Char(face, 'H', FT_LOAD_NO_SCALE) == 0 &&
                            face->glyph->metrics.horiBearingY > 0;
        return has_it ? static_cast<double>(face->glyph->metrics.horiBearingY) / face->units_per_EM : 0.7;
    }

    std::vector<Glyph> set(std::string_view text) const {
        const double pitch = settings_.line_spacing * faces_.front()->height / faces_.front()->units_per_EM;
        std::vector<Glyph> all;
        const std::vector<std::string_view> lines = split(text, '\n');
        for (std::size_t line = 0; line < lines.size(); ++line) {
            const std::size_t first = all.size();
            const double width = set_line(lines[line], all);
            for (Glyph& glyph : std::span(all).subspan(first)) {
                glyph.origin = glyph.origin + Vec2d{-0.5 * static_cast<int>(settings_.align) * width,
                                                    pitch * static_cast<double>(lines.size() - 1 - line)};
            }
        }
        return all;
    }

    FT_Library library() const { return library_.get(); }

private:
    /// Characters of one font, script and direction.
    struct Run {
        std::size_t font = 0;
        hb_script_t script = HB_SCRIPT_COMMON;
        int level = 0;  ///< Odd from right to left.
        int begin = 0;
        int end = 0;
    };

    /// The runs from left to right.
    std::vector<Run> runs_of(const std::vector<FriBidiChar>& characters) const {
        const auto count = static_cast<FriBidiStrIndex>(characters.size());
        std::vector<FriBidiLevel> levels(count);
        std::vector<FriBidiStrIndex> places(count);
        FriBidiParType direction = FRIBIDI_PAR_ON;
        fribidi_log2vis(characters.data(), count, &direction, nullptr, places.data(), nullptr, levels.data());
        std::vector<Run> runs;
        for (int index = 0; index < count; ++index) {
            const hb_script_t script = hb_unicode_script(hb_unicode_funcs_get_default(), characters[index]);
            const auto is_shared = [](hb_script_t which) {
                return which == HB_SCRIPT_COMMON || which == HB_SCRIPT_INHERITED;
            };
            const auto has_it = [&](const auto& face) { return FT_Get_Char_Index(face.get(), characters[index]) != 0; };
            auto font = static_cast<std::size_t>(std::ranges::find_if(faces_, has_it) - faces_.begin());
            // A mark stays with its letter, and what no font has is left for the shaper to compose or refuse.
            if (font == faces_.size() || (!runs.empty() && is_shared(script) && has_it(faces_[runs.back().font]))) {
                font = runs.empty() ? 0 : runs.back().font;
            }
            if (runs.empty() || runs.back().font != font || runs.back().level != levels[index] ||
                (!is_shared(script) && !is_shared(runs.back().script) && script != runs.back().script)) {
                runs.push_back({font, script, levels[index], index});
            }
            runs.back().script = is_shared(script) ? runs.back().script : script;
            runs.back().end = index + 1;
        }
        std::ranges::stable_sort(runs, {}, [&](const Run& run) { return places[run.begin]; });
        return runs;
    }

    /// Returns its width.
    double set_line(std::string_view line, std::vector<Glyph>& glyphs) const {
        line.remove_suffix(line.ends_with('\r') ? 1 : 0);
        std::vector<FriBidiChar> characters(line.size());
        characters.resize(fribidi_charset_to_unicode(FRIBIDI_CHAR_SET_UTF8, line.data(),
                                                     static_cast<FriBidiStrIndex>(line.size()), characters.data()));
        const double gap = settings_.letter_spacing * capital_height();
        double pen = 0;
        for (const Run& run : runs_of(characters)) {
            const auto buffer = owning(hb_buffer_create(), hb_buffer_destroy);
            hb_buffer_add_utf32(buffer.get(), characters.data(), static_cast<int>(characters.size()), run.begin,
                                run.end - run.begin);
            hb_buffer_set_direction(buffer.get(), run.level % 2 == 0 ? HB_DIRECTION_LTR : HB_DIRECTION_RTL);
            hb_buffer_set_script(buffer.get(), run.script);
            // The language of the user's locale must not change a glyph, and spaced letters take no ligatures.
            hb_buffer_set_language(buffer.get(), hb_language_from_string("und", -1));
            const hb_feature_t ligatures{HB_TAG('l', 'i', 'g', 'a'), gap == 0 ? 1U : 0U, 0, HB_FEATURE_GLOBAL_END};
            hb_shape(shapers_[run.font].get(), buffer.get(), &ligatures, 1);
            unsigned count = 0;
            const hb_glyph_info_t* const infos = hb_buffer_get_glyph_infos(buffer.get(), &count);
            const hb_glyph_position_t* const places = hb_buffer_get_glyph_positions(buffer.get(), nullptr);
            FT_Face face = faces_[run.font].get();
            const double ems = 1.0 / face->units_per_EM;
            for (unsigned index = 0; index < count; ++index) {
                if (infos[index].codepoint == 0 && settings_.text) {
                    refuse(characters[infos[index].cluster]);
                }
                glyphs.push_back(
                    {face, infos[index].codepoint, {pen + ems * places[index].x_offset, ems * places[index].y_offset}});
                const bool ends_letter = index + 1 == count || infos[index + 1].cluster != infos[index].cluster;
                pen += ems * places[index].x_advance + (ends_letter ? gap : 0);
            }
        }
        return pen - gap;
    }

    [[noreturn]] void refuse(FriBidiChar character) const {
        std::array<char, 8> letter{};
        fribidi_unicode_to_charset(FRIBIDI_CHAR_SET_UTF8, &character, 1, letter.data());
        std::vector<std::string> names;
        std::ranges::transform(settings_.fonts, std::back_inserter(names), &Font::name);
        throw InputError(R"(there is no glyph for {} (U+{:04X}) in "{}"; "font" may list several fonts)",
                         to_text(Json(letter.data())), character, joined(names, R"(" or ")"));
    }

    const TextSettings& settings_;
    std::shared_ptr<FT_LibraryRec_> library_;
    std::vector<std::shared_ptr<FT_FaceRec_>> faces_;
    std::vector<std::shared_ptr<hb_font_t>> shapers_;
};

/// Loads a glyph's outline, in 64ths of a pixel, with the place `corner` at the origin.
FT_Outline& outline_of(const Glyph& glyph, double pixels_per_em, Vec2d corner) {
    if (FT_Load_Glyph(glyph.face, glyph.index, FT_LOAD_NO_SCALE) != 0) {
        throw InputError("glyph {} of the font is damaged", glyph.index);
    }
    FT_Outline& outline = glyph.face->glyph->outline;
    for (FT_Vector& point : std::span(outline.points, outline.n_points)) {
        const Vec2d ems =
            1.0 / glyph.face->units_per_EM * Vec2d{static_cast<double>(point.x), static_cast<double>(point.y)};
        const Vec2d place = 64 * pixels_per_em * (ems + glyph.origin - corner);
        point = {std::lround(place.x), std::lround(place.y)};
    }
    return outline;
}

Boxd bounds_of(std::span<const Glyph> glyphs) {
    constexpr double fine = 1024;
    Boxd bounds;
    for (const Glyph& glyph : glyphs) {
        const FT_Outline& outline = outline_of(glyph, fine / 64, {});
        for (const FT_Vector& point : std::span(outline.points, outline.n_points)) {
            bounds.include(Vec3d{static_cast<double>(point.x), static_cast<double>(point.y), 0} / fine);
        }
    }
    return bounds;
}

Lettering drawn(const Typesetter& typesetter, std::span<const Glyph> glyphs, double pixels_per_em, Vec2d corner,
                Vec2i size) {
    Lettering letters{size, std::vector<std::uint8_t>(static_cast<std::size_t>(size.x) * size.y)};
    std::pair<std::uint8_t*, std::size_t> target{letters.levels.data(), size.x};
    FT_Raster_Params raster{.flags = FT_RASTER_FLAG_AA | FT_RASTER_FLAG_DIRECT | FT_RASTER_FLAG_CLIP,
                            .user = &target,
                            .clip_box = {0, 0, size.x, size.y}};
    raster.gray_spans = [](int y, int count, const FT_Span* spans, void* user) {
        const auto [pixels, width] = *static_cast<decltype(target)*>(user);
        for (const FT_Span& span : std::span(spans, count)) {
            for (std::uint8_t& pixel : std::span(pixels + width * y + span.x, span.len)) {
                pixel = std::min(pixel + span.coverage, 255);
            }
        }
    };
    for (const Glyph& glyph : glyphs) {
        FT_Outline_Render(typesetter.library(), &outline_of(glyph, pixels_per_em, corner), &raster);
    }
    return letters;
}

Model model_of_text(const TextSettings& settings) {
    const Typesetter typesetter(settings);
    const std::vector<Glyph> glyphs = typesetter.set(settings.text ? settings.text->text : "");
    const Boxd bounds = bounds_of(glyphs);
    if (bounds.empty()) {
        throw InputError("the text has nothing to draw");
    }
    const Vec3d ems = bounds.size() + Vec3d::all(0.02);
    const double pixels_per_em = std::min({768.0, std::sqrt(64e6 / (ems.x * ems.y)), 30'000 / largest(ems)});
    if (pixels_per_em < 48) {
        throw InputError("the text is too long for one title; break it into lines, or into several titles");
    }
    const Vec2d corner{bounds.low.x - 0.01, bounds.low.y - 0.01};
    const Vec2i size{static_cast<int>(pixels_per_em * ems.x) + 2, static_cast<int>(pixels_per_em * ems.y) + 2};
    const Lettering letters = drawn(typesetter, glyphs, pixels_per_em, corner, size);
    const Loops loops = trace_loops(size, [&](int x, int y) { return letters.at(x, y); });
    Mesh mesh{{{.name = "text", .color = {settings.color, 1}}}, prism_of(loops, size)};
    const double metres = settings.height / typesetter.capital_height();
    const double pixel = metres / pixels_per_em;
    for (Part& part : mesh.parts) {
        part.transform(
            {{pixel, 0, 0}, {0, pixel, 0}, {0, 0, pixel}, metres * Vec3d{corner.x - bounds.center().x, corner.y, 0}});
    }
    Model model = model_of(std::move(mesh));
    model.is_prism = true;
    return model;
}

}  // namespace

Lettering lettering_of(const std::string& text, double pixels_per_em) {
    Json name = default_font;
    name.location.source = std::make_shared<Source>(Source{"the labels of --guides and --sheet"});
    TextSettings settings{.align = Alignment::left};
    settings.fonts.push_back(read_settings<Font>(name));
    const Typesetter typesetter(settings);
    const std::vector<Glyph> glyphs = typesetter.set(text);
    const Boxd bounds = bounds_of(glyphs);
    const Vec2i size{bounds.empty() ? 1 : static_cast<int>(pixels_per_em * bounds.high.x) + 2,
                     static_cast<int>(pixels_per_em) + 1};
    return drawn(typesetter, glyphs, pixels_per_em, {0, -std::round(pixels_per_em / 4) / pixels_per_em}, size);
}

void TextSettings::declare(Parameters& parameters) {
    parameters.add("text", text, {"Words to set as a model, in any script. `\\n` starts a new line."});
    parameters.add("font", fonts,
                   About{"The name of an installed font, such as `DejaVu Sans Bold`, or a font file. From a list, each "
                         "character takes the first that has it."}
                       .otherwise("`DejaVu Sans`"));
    parameters.add("height", height, {"Height of the text's capital letters.", "m", between(1e-6, 1e6)});
    parameters.add("align", align, {"How the lines of the text line up with one another."});
    parameters.add("line_spacing", line_spacing,
                   {"Multiplies the font's own distance from one line of text to the next.", "", between(0, 100)});
    parameters.add("letter_spacing", letter_spacing,
                   {"Space added between letters, as a fraction of `height`.", "", between(-1, 100)});
    parameters.add("color", color, about_color("Colour of the text."));
}

void TextSettings::check(const Json& json) {
    const Parameters own = parameters_of(*this);
    for (const Json::Member& member : json.members()) {
        if (!text && own.find(member.key) != nullptr) {
            member.value.location.fail(R"(this applies to a "text")");
        }
    }
    if (text && fonts.empty()) {
        Json name = default_font;
        name.location = text->location;
        fonts.push_back(read_settings<Font>(name));
    }
    if (text) {
        text->location.locate_errors([&] { Typesetter(*this).set(text->text); });
    }
}

Model TextSettings::model() const {
    return text.value_or(Name{}).location.locate_errors([&] { return model_of_text(*this); });
}

}  // namespace mote
