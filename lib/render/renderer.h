// The renderer's entry point: turns a Frame into an image, or into one of its AOV passes.
#pragma once

#include <memory>

#include "gl/context.h"
#include "image/deep_image.h"
#include "render/pass.h"

namespace mote {

/// What draws one part of a frame. `automatic` is GL where that has a GPU, and otherwise the CPU.
enum class Device : std::uint8_t { automatic, gl, cpu };

constexpr std::array<std::string_view, 3> names_of(Device /*unused*/) {
    return {"auto", "gl", "cpu"};
}

struct RenderOptions {
    gl::Backend backend = gl::Backend::automatic;
    Device splatter = Device::automatic;
    Device renderer = Device::automatic;
    std::optional<int> egl_device;
    /// Volumes and their pictures that would need a larger texture are split. Defaults to llvmpipe's limit.
    std::optional<std::size_t> texture_bytes;

    void declare(Parameters& parameters) {
        parameters.add("gl", backend, {"The backend that provides OpenGL. `auto` tries EGL, then OSMesa."});
        parameters.add("splatter", splatter,
                       {"Whether OpenGL or the CPU draws sprites. `auto` picks the CPU if OpenGL is a software "
                        "renderer, and otherwise OpenGL."});
        parameters.add(
            "renderer", renderer,
            {"Whether OpenGL or the CPU draws solids and volumes. `auto` picks OpenGL if it has a GPU, or if "
             "`gl` names a backend."});
        parameters.add("egl_device", egl_device,
                       About{"The EGL device to draw with, counted from 0.", "", at_least(0)}.otherwise(
                           "MOTE_EGL_DEVICE, or else the first GPU that works"));
    }
};

/// Draws frames. It may hold a GL context, so it stays on the thread that made it.
class Renderer {
public:
    /// Throws a MachineError if the options ask for GL, and none is usable. With the CPU splatter, GL is not opened
    /// until a frame has solids or volumes.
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
    Device splatter() const { return splatter_; }

private:
    struct Implementation;

    std::unique_ptr<Implementation> implementation_;
    Device splatter_;
};

/// A frame of unlit sprites alone, drawn without GL.
Image draw_sprites(const Frame& frame);

}  // namespace mote
