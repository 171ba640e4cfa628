// The renderer's entry point: turns a Frame into an image, or into one of its AOV passes.
#pragma once

#include <memory>

#include "gl/context.h"
#include "image/deep_image.h"
#include "render/pass.h"

namespace mote {

/// `automatic` is the CPU where GL is software, and GL elsewhere.
enum class Splatter : std::uint8_t { automatic, gl, cpu };

constexpr std::array<std::string_view, 3> names_of(Splatter /*unused*/) {
    return {"auto", "gl", "cpu"};
}

struct RenderOptions {
    gl::Backend backend = gl::Backend::automatic;
    Splatter splatter = Splatter::automatic;
    std::optional<int> egl_device;
    /// Volumes and their pictures that would need a larger texture are split. Defaults to llvmpipe's limit.
    std::optional<std::size_t> texture_bytes;

    void declare(Parameters& parameters) {
        parameters.add("gl", backend, {"The backend that provides OpenGL. `auto` tries EGL, then OSMesa."});
        parameters.add("splatter", splatter,
                       {"Whether OpenGL or the CPU draws sprites. `auto` picks the CPU if OpenGL is a software "
                        "renderer, and otherwise OpenGL."});
        parameters.add("egl_device", egl_device,
                       About{"The EGL device to draw with, counted from 0.", "", at_least(0)}.otherwise(
                           "MOTE_EGL_DEVICE, or else the first GPU that works"));
    }
};

/// Draws frames. It holds a GL context, so it stays on the thread that made it.
class Renderer {
public:
    /// Throws a MachineError if there is no usable GL. If the CPU splatter is requested, GL is not opened until a frame
    /// has solids or volumes.
    explicit Renderer(const RenderOptions& options);
    Renderer(const Renderer&) = delete;
    Renderer& operator=(const Renderer&) = delete;
    ~Renderer();

    /// Throws an InputError, with the cause, if images of this size cannot be drawn with these options.
    void require_size(Vec2i size) const;

    /// Overwrites `image` with the frame on a transparent background, reusing the image's memory if possible.
    void draw(const Frame& frame, Image& image);
    /// Draws another pass of the frame last given to `draw`, which must still exist. Its shadows are reused.
    void draw_again(const Pass& pass, Image& image);

    /// The same frame as tidy deep samples, straight after `draw`. They flatten to about its picture; `match_to` makes
    /// that exact. Volumes are cut into `samples` slices.
    DeepImage draw_deep(int samples);

    /// "none" until GL is needed.
    std::string gl_description() const;
    Splatter splatter() const { return splatter_; }

private:
    struct Implementation;

    std::unique_ptr<Implementation> implementation_;
    Splatter splatter_;
};

/// A frame of unlit sprites alone, drawn without GL.
Image draw_sprites(const Frame& frame);

}  // namespace mote
