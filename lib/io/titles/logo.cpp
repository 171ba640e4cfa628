#include "io/titles/logo.h"

#include "image/image_reader.h"
#include "io/models/assets.h"
#include "io/models/model_reader.h"
#include "io/titles/svg.h"
#include "mesh/prism.h"

namespace mote {
namespace {

/// The picture's colours with no alpha. Each pixel outside the figure takes that of the nearest inside, so that
/// filtering darkens no edge.
std::vector<Rgba> opaque_colors(const Image& image) {
    std::vector<Rgba> colors(image.pixels.size());
    std::vector<std::size_t> reached;
    for (std::size_t pixel = 0; pixel < colors.size(); ++pixel) {
        if (const Rgba own = image.pixels[pixel]; own.alpha > 0.5F) {
            colors[pixel] = {own.color / own.alpha, 1};
            reached.push_back(pixel);
        }
    }
    const auto width = static_cast<std::size_t>(image.size.x);
    for (std::size_t next = 0; next < reached.size(); ++next) {
        const std::size_t pixel = reached[next];
        for (const std::size_t near : {pixel % width > 0 ? pixel - 1 : pixel,
                                       (pixel + 1) % width > 0 ? pixel + 1 : pixel, pixel - width, pixel + width}) {
            if (near < colors.size() && colors[near].alpha == 0) {
                colors[near] = colors[pixel];
                reached.push_back(near);
            }
        }
    }
    return colors;
}

}  // namespace

bool is_logo(const Path& path) {
    return extension_of(path) == ".svg" || extension_of(path) == ".png";
}

Model read_logo(const Path& path, Assets& assets) {
    const Image image = extension_of(path) == ".svg" ? draw_svg(path, assets) : read_image(path);
    const Loops loops = trace_loops(image.size, [&](int x, int y) { return image.at(x, image.size.y - 1 - y).alpha; });
    if (loops.empty()) {
        throw InputError("no part of it is more than half opaque, so it has no figure");
    }
    if (std::ranges::all_of(image.pixels, [](const Rgba& pixel) { return pixel.alpha > 0.5F; })) {
        assets.remark("none of it is transparent, so it is a rectangle");
    }
    Mesh mesh{{{.name = "logo", .alpha_mode = AlphaMode::opaque}}, prism_of(loops, image.size)};
    mesh.materials[0].color_map = {std::make_shared<Texture>(image.size, opaque_colors(image)),
                                   {Wrap::clamp, Wrap::clamp}};
    const Box bounds = mesh.bounds();
    const Affine fitting = fitting_of({{bounds.low.x, bounds.low.y, 0}, {bounds.high.x, bounds.high.y, 0}}, 1);
    for (Part& part : mesh.parts) {
        part.transform(fitting);
    }
    Model model = model_of(std::move(mesh));
    model.is_prism = true;
    return model;
}

}  // namespace mote
