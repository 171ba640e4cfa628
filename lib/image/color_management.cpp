#include "image/color_management.h"

#include <cstdlib>

#include "base/text.h"
#include "image/color_space.h"
#include "image/image_library.h"

namespace mote {
namespace {

/// An open config, and how Mote's linear Rec.709 enters it.
class Config {
public:
    explicit Config(const SharedSettings& scene) {
        const char* const variable = std::getenv("OCIO");
        path_ = scene.color_config ? scene.color_config->string() : variable != nullptr ? variable : "";
        label_ = scene.color_config ? path_ : path_.empty() ? "the built-in colour config" : "$OCIO, " + path_;
        config_ = guarded([&] { return image_library().color_config(path_); });
        find_entry(scene.working_space);
    }

    const ColorConfig* operator->() const { return config_.get(); }
    const std::string& entry() const { return entry_; }
    const Affine& rec709_from_entry() const { return rec709_from_entry_; }

    /// Runs a call into OpenColorIO.
    template <class Call>
    auto guarded(const Call& call) const -> decltype(call()) {
        try {
            return call();
        } catch (const MachineError&) {
            throw;
        } catch (const std::runtime_error& error) {
            throw InputError("{}: {}", label_, split(trimmed(error.what()), '\n').front());
        }
    }

    std::string space(const std::string& name) const {
        std::string found = config_->find_space(name);
        if (found.empty()) {
            std::vector<std::string> known = builtin_color_space_names();
            std::ranges::copy(config_->spaces(), std::back_inserter(known));
            throw InputError("{} has no colour space \"{}\"; {}", label_, name, suggestion(name, known));
        }
        return found;
    }

    std::string pick(const Name& name, std::string_view kind, const std::vector<std::string>& known) const {
        const auto found = std::ranges::find(known, lower_case(name.text), lower_case);
        if (found == known.end() && (known.empty() || (!name.text.empty() && name.text != "default"))) {
            name.location.locate_errors([&] {
                throw InputError("{} has no {} \"{}\"; {}", label_, kind, name.text, suggestion(name.text, known));
            });
        }
        return found != known.end() ? *found : known.front();
    }

private:
    /// By a name that configs give linear Rec.709, or else through ACES.
    void find_entry(const std::string& stated) {
        entry_ = stated.empty() ? "" : space(stated);
        for (const char* name : {"Linear Rec.709 (sRGB)", "lin_rec709", "lin_srgb", "Linear Rec.709", "Linear BT.709",
                                 "Utility - Linear - sRGB", "scene-linear Rec.709-sRGB"}) {
            entry_ = entry_.empty() ? config_->find_space(name) : entry_;
        }
        if (!entry_.empty()) {
            return;
        }
        const std::string aces = config_->find_space("aces_interchange");
        const std::string linear = config_->find_space("scene_linear");
        if (aces.empty()) {
            throw InputError(
                R"({} has neither a known name for linear Rec.709 nor the role aces_interchange; name its linear Rec.709 in "output.working_space"{})",
                label_, linear.empty() ? "" : fmt::format(R"(, which may be "{}")", linear));
        }
        entry_ = aces;
        rec709_from_entry_ = builtin_color_space("ACES2065-1")->rec709_from_own;
        if (!linear.empty() && is_rec709(linear, aces)) {
            entry_ = linear;
            rec709_from_entry_ = {};
        }
    }

    bool is_rec709(const std::string& space, const std::string& aces) const {
        constexpr float rounding = 5e-3F;
        const std::array<Rgba, 3> primaries{{{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}};
        std::array<Rgba, 3> converted = primaries;
        guarded([&] { config_->conversion(space, aces)(&converted[0].color.x, converted.size()); });
        return std::ranges::equal(converted, primaries, [&](const Rgba& in_aces, const Rgba& own) {
            return largest(abs(rec709_from_entry_.vector(in_aces.color) - own.color)) < rounding;
        });
    }

    std::string path_;
    std::string label_;
    std::shared_ptr<const ColorConfig> config_;
    std::string entry_;
    Affine rec709_from_entry_;
};

ColorConversion between_matrices(const Affine& before, ColorProcessor processor, const Affine& after) {
    return [before, processor = std::move(processor), after](std::span<Rgba> pixels) {
        const auto multiply = [&](const Affine& matrix) {
            for (Rgba& pixel : matrix != Affine{} ? pixels : pixels.first(0)) {
                pixel.color = matrix.vector(pixel.color);
            }
        };
        multiply(before);
        if (processor && !pixels.empty()) {
            processor(&pixels.front().color.x, pixels.size());
        }
        multiply(after);
    };
}

}  // namespace

ColorConversion conversion_from(const Name& space, const SharedSettings& scene) {
    return space.location.locate_errors([&] {
        const Config config(scene);
        const std::string from = config.space(space.text);
        return between_matrices({}, config.guarded([&] { return config->conversion(from, config.entry()); }),
                                config.rec709_from_entry());
    });
}

ColorConversion conversion_to(const Name& space, const SharedSettings& scene) {
    if (const std::optional<ColorEncoding> own = builtin_color_space(space.text)) {
        if (!own->is_linear()) {
            space.location.fail("an EXR holds linear light, and \"{}\" is not linear; try ACEScg or ACES2065-1",
                                space.text);
        }
        return between_matrices(own->rec709_from_own.inverse(), {}, {});
    }
    return space.location.locate_errors([&] {
        const Config config(scene);
        const std::string to = config.space(space.text);
        return between_matrices(config.rec709_from_entry().inverse(),
                                config.guarded([&] { return config->conversion(config.entry(), to); }), {});
    });
}

ColorConversion view_transform(const ViewChoice& choice, const SharedSettings& scene, const SourceLocation& location) {
    const Config config = location.locate_errors([&] { return Config(scene); });
    const std::string display = config.pick(choice.display, "display", config->displays());
    const std::string view = config.pick(choice.view, "view", config->views(display));
    const bool has_look = !choice.look.text.empty() && choice.look.text != "default";
    const std::string look = has_look ? config.pick(choice.look, "look", config->looks()) : "";
    return between_matrices(config.rec709_from_entry().inverse(), location.locate_errors([&] {
        return config.guarded([&] { return config->viewing(config.entry(), display, view, look); });
    }),
                            {});
}

std::string color_config_id(const SharedSettings& scene) {
    const Config config(scene);
    return config.guarded([&] { return config->cache_id(); });
}

}  // namespace mote
