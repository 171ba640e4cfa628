// librsvg brings some fifty libraries with it, so it is loaded only for an SVG. Its few functions are declared here.
#include "io/titles/svg.h"

#include <dlfcn.h>

#include <pugixml.hpp>

#include "base/text.h"
#include "io/models/assets.h"
#include "os/parallel.h"

namespace mote {
namespace {

struct GlibError {
    std::uint32_t domain;
    int code;
    char* message;
};

struct Viewport {
    double x, y, width, height;
};

/// Calls a function of librsvg, or of the cairo and GLib that it uses.
template <class Result, class... Arguments>
Result call(const char* name, Arguments... arguments) {
    static void* const library = dlopen("librsvg-2.so.2", RTLD_LAZY | RTLD_LOCAL);
    void* const function = library != nullptr ? dlsym(library, name) : nullptr;
    if (function == nullptr) {
        throw MachineError("reading an SVG needs librsvg 2.52 or later; install librsvg2-2");
    }
    return reinterpret_cast<Result (*)(Arguments...)>(function)(arguments...);
}

std::shared_ptr<void> owned(void* object, const char* destroyer) {
    return {object, [destroyer](void* held) { held != nullptr ? call<void>(destroyer, held) : void(); }};
}

void require_none(GlibError* error) {
    if (error != nullptr) {
        const std::string message = error->message;
        call<void>("g_error_free", error);
        throw InputError("cannot read the SVG: {}", trimmed(message));
    }
}

void complain_of_what_is_outside(const std::string& bytes, Assets& assets) {
    pugi::xml_document document;
    document.load_buffer(bytes.data(), bytes.size());
    if (!document.select_node("//*[local-name() = 'text']").node().empty()) {
        assets.complain("its text is set in whatever fonts this machine has; convert it to paths");
    }
    for (const pugi::xpath_node& link : document.select_nodes("//*[local-name() != 'a']/@*[local-name() = 'href']")) {
        if (const std::string_view target = link.attribute().value();
            !target.starts_with('#') && !target.starts_with("data:")) {
            assets.complain(fmt::format("\"{}\" is left out, since an SVG may use no other file; embed it", target));
        }
    }
}

}  // namespace

Image draw_svg(const Path& path, Assets& assets) {
    constexpr double longest = 2048;
    const std::string bytes = read_file(path);
    complain_of_what_is_outside(bytes, assets);
    GlibError* error = nullptr;
    const auto handle =
        owned(call<void*>("rsvg_handle_new_from_data", bytes.data(), bytes.size(), &error), "g_object_unref");
    require_none(error);
    // A drawing with only a viewBox has no size in pixels, and is fitted into a square.
    Vec2d extent;
    if (call<int>("rsvg_handle_get_intrinsic_size_in_pixels", handle.get(), &extent.x, &extent.y) == 0 ||
        !(extent.x > 0) || !(extent.y > 0)) {
        extent = {1, 1};
    }
    extent = longest / std::max(extent.x, extent.y) * extent;
    Image image(
        {std::max(static_cast<int>(std::ceil(extent.x)), 1), std::max(static_cast<int>(std::ceil(extent.y)), 1)});
    std::vector<std::uint32_t> words(image.pixels.size());
    constexpr int premultiplied_argb = 0;
    const auto surface = owned(call<void*>("cairo_image_surface_create_for_data", words.data(), premultiplied_argb,
                                           image.size.x, image.size.y, 4 * image.size.x),
                               "cairo_surface_destroy");
    const auto context = owned(call<void*>("cairo_create", surface.get()), "cairo_destroy");
    const Viewport viewport{0, 0, extent.x, extent.y};
    call<int>("rsvg_handle_render_document", handle.get(), context.get(), &viewport, &error);
    require_none(error);
    call<void>("cairo_surface_flush", surface.get());
    parallel_items(words.size(), [&](std::size_t pixel) {
        const auto byte = [&](unsigned shift) { return static_cast<float>((words[pixel] >> shift) & 255U); };
        if (byte(24) > 0) {
            image.pixels[pixel] =
                premultiplied({linear_from_srgb(Vec3{byte(16), byte(8), byte(0)} / byte(24)), byte(24) / 255});
        }
    });
    return image;
}

}  // namespace mote
