// The terms of an MTL material that only physical shading reads: Wavefront's own, those of the PBR extension (`Pr`,
// `Pm` and so on), and the Principled BSDF's as Blender's exporters write them.
#include "io/models/simple/mtl.h"
#include "io/models/surface_terms.h"

namespace mote {
namespace {

class MtlSurfaceReader {
public:
    MtlSurfaceReader(const MtlStatements& statements, Material& material, Assets& assets)
        : statements_(statements), material_(material), terms_(material.surface), assets_(assets) {}

    void read() {
        // An index of 1 is what exporters write where none was set.
        if (const float ior = number("ni").value_or(1); ior > 1) {
            terms_.ior = ior;
        }
        statements_.is_from_blender ? read_blender() : read_wavefront();
        replace(terms_.roughness, "pr", "map_pr");
        replace(terms_.metallic, "pm", "map_pm");
        replace(terms_.clearcoat, "pc", "map_pc");
        if (terms_.clearcoat.value > 0) {
            replace(terms_.clearcoat_roughness, "pcr", "map_pcr");
        }
        const MappedNumber normals = map(has("norm") ? "norm" : "map_norm");
        terms_.normal_map = normals.map;
        terms_.normal_scale = normals.map ? normals.value : 1;
        terms_.bump = map(has("map_bump") ? "map_bump" : "bump");
        terms_.occlusion_map = map("map_ao").map;
        complain_of_the_rest();
    }

private:
    bool has(const std::string& keyword) const { return statements_.lines.contains(keyword); }
    std::optional<Vec3> color(const std::string& keyword) const { return statements_.color(keyword, assets_); }
    MappedNumber map(const std::string& keyword) const { return statements_.map(keyword, TextureUse::data, assets_); }

    std::optional<float> number(const std::string& keyword) const {
        const std::optional<Vec3> given = color(keyword);
        return given ? std::optional(given->x) : std::nullopt;
    }

    bool is_illumination(std::initializer_list<float> models) const {
        return std::ranges::count(models, number("illum").value_or(2)) > 0;
    }

    /// Sets a term from a map, or else from a number, if there is either.
    void replace(MappedNumber& term, const std::string& keyword, const std::string& map_keyword) const {
        if (const MappedNumber mapped = map(map_keyword); mapped.map) {
            term = {1, mapped.map, mapped.channel};
        } else if (const std::optional<float> value = keyword.empty() ? std::nullopt : number(keyword)) {
            term = {*value};
        }
    }

    /// Here `illum` 6 and 9 only say that there is alpha.
    void read_blender() {
        constexpr float max_exponent = 1000;
        constexpr float reflectance_per_specular = 0.08F;
        if (const std::optional<float> exponent = number("ns")) {
            terms_.roughness = {1 - std::sqrt(std::max(*exponent, 0.F) / max_exponent)};
        }
        replace(terms_.roughness, "", "map_ns");
        if (const std::optional<float> specular = number("ks")) {
            terms_.reflectance = reflectance_per_specular * *specular;
        }
        terms_.metallic = {is_illumination({3, 6}) ? number("ka").value_or(0) : 0};
        replace(terms_.metallic, "", has("map_refl") ? "map_refl" : "refl");
        terms_.transmission = {number("tf").value_or(0)};
    }

    /// `Ks` is the height of a highlight and no reflectance, so it counts only if it is black, or a mirror's.
    void read_wavefront() {
        if (const std::optional<float> exponent = number("ns")) {
            terms_.roughness = {roughness_from_exponent(*exponent)};
        }
        if (const MappedNumber gloss = has("map_pr") ? MappedNumber{} : map("map_ns"); gloss.map) {
            terms_.roughness = {1, gloss.map, gloss.channel, true};
        }
        const std::optional<Vec3> specular = color("ks");
        const bool is_physical = has("pr") || has("pm") || has("map_pr") || has("map_pm");
        if (read_glass() || is_physical) {
            return;
        }
        if (is_illumination({0, 1}) || (specular == Vec3{} && !has("map_ks"))) {
            terms_.reflectance = 0;
        } else if (specular && is_illumination({3, 5, 8}) && metallic_of(material_.color.color, *specular) > 0) {
            material_.specular = *specular;
            assets_.note_wider_change();
        }
    }

    /// Models 6 and 7 refract. Models 4 and 9 are glass only as far as `d` says, since Maya gives 4 to everything.
    bool read_glass() {
        const float opacity = material_.color.alpha;
        const bool refracts = is_illumination({6, 7});
        const std::optional<Vec3> filter = color("tf");
        const bool has_filter = filter && *filter != Vec3{};
        const bool is_glass = refracts || (is_illumination({4, 9}) && opacity > 0 && opacity < 1);
        if (material_.opacity_map || !is_glass) {
            if (has_filter && *filter != opaque_white.color && is_illumination({4, 6, 7, 9})) {
                complain_of_term(material_, "transmission filter, Tf", assets_);
            }
            return false;
        }
        terms_.is_thin = !refracts && !(number("ni").value_or(1) > 1);
        const Vec3 unfiltered = refracts ? opaque_white.color : material_.color.color;
        make_transmissive(material_, {opacity < 1 ? 1 - opacity : 1}, has_filter ? *filter : unfiltered, assets_);
        return true;
    }

    void complain_of_the_rest() const {
        for (const auto& [keyword, what] : {std::pair("ps", "sheen"), {"aniso", "anisotropy"}}) {
            if (number(keyword).value_or(0) != 0) {
                complain_of_term(material_, what, assets_);
            }
        }
        for (const auto& [keyword, what] : {std::pair("map_ps", "sheen"),
                                            {"map_ks", "specular map"},
                                            {"disp", "displacement map"},
                                            {"map_disp", "displacement map"},
                                            {"decal", "decal"}}) {
            if (has(keyword)) {
                complain_of_term(material_, what, assets_);
            }
        }
        if (!statements_.is_from_blender && (has("refl") || has("map_refl"))) {
            complain_of_term(material_, "reflection map", assets_);
        }
    }

    const MtlStatements& statements_;
    Material& material_;
    SurfaceTerms& terms_;
    Assets& assets_;
};

}  // namespace

void read_mtl_surface(const MtlStatements& statements, Material& material, Assets& assets) {
    MtlSurfaceReader(statements, material, assets).read();
}

}  // namespace mote
