#include "render/renderer.h"

#include "render/cpu_splatter.h"
#include "render/gl_splatter.h"

namespace mote {

Renderer::Renderer(const RenderOptions& options) : context_(options.backend) {
    if (options.splatter == Splatter::gl || (options.splatter == Splatter::automatic && !context_.is_software())) {
        gl_splatter_ = std::make_unique<GlSplatter>(context_.api());
    }
}

Renderer::~Renderer() = default;

void Renderer::draw(const Frame& frame, Image& image) {
    if (image.size != frame.size) {
        image = Image(frame.size);
    }
    const std::span<const Sprite> sprites = projector_.project(frame);
    if (gl_splatter_) {
        gl_splatter_->splat(sprites, frame.background, image);
    } else {
        splat_on_cpu(sprites, frame.background, image);
    }
}

}  // namespace mote
