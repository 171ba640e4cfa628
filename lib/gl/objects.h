// RAII wrappers of GL objects. Each must be destroyed before its context.
#pragma once

#include <memory>
#include <string_view>

#include "gl/api.h"
#include "math/vec.h"

namespace mote::gl {

/// llvmpipe addresses a texture or a target with 31 bits, and reports a larger one as "out of memory". A texture is
/// judged with a full chain of mipmaps, up to a third more, even if it will have none.
constexpr std::size_t max_texture_bytes = 1'550'000'000;

/// Whether llvmpipe can make a target of RGBA floats, whose sides it rounds up to whole tiles.
constexpr bool fits_software_target(Vec2i size) {
    const auto padded = [](std::size_t side) { return (side + 63) / 64 * 64; };
    return 4 * sizeof(float) * padded(size.x) * padded(size.y) < std::size_t{1} << 31U;
}

/// An object that GL makes and deletes through a pair like `glGenBuffers` and `glDeleteBuffers`.
template <auto Generate, auto Delete>
class Handle {
public:
    explicit Handle(const Api& gl) : gl_(gl) { (gl_.*Generate)(1, &name_); }
    Handle(const Handle&) = delete;
    Handle& operator=(const Handle&) = delete;
    ~Handle() { (gl_.*Delete)(1, &name_); }

    GLuint name() const { return name_; }

private:
    const Api& gl_;
    GLuint name_ = 0;
};

using Buffer = Handle<&Api::GenBuffers, &Api::DeleteBuffers>;
using Framebuffer = Handle<&Api::GenFramebuffers, &Api::DeleteFramebuffers>;
using Renderbuffer = Handle<&Api::GenRenderbuffers, &Api::DeleteRenderbuffers>;
using VertexArray = Handle<&Api::GenVertexArrays, &Api::DeleteVertexArrays>;

class Program {
public:
    Program(const Api& gl, const char* vertex_source, const char* fragment_source);
    Program(const Program&) = delete;
    Program& operator=(const Program&) = delete;
    ~Program() { gl_.DeleteProgram(name_); }

    void use() const { gl_.UseProgram(name_); }
    GLint uniform(const char* name) const { return gl_.GetUniformLocation(name_, name); }
    /// These set a uniform of the program in use.
    void set(const char* name, int value) const { gl_.Uniform1i(uniform(name), value); }
    void set(const char* name, float value) const { gl_.Uniform1f(uniform(name), value); }
    void set(const char* name, Vec2 value) const { gl_.Uniform2f(uniform(name), value.x, value.y); }
    void set(const char* name, Vec3 value) const { gl_.Uniform3f(uniform(name), value.x, value.y, value.z); }

private:
    explicit Program(const Api& gl) : gl_(gl), name_(gl.CreateProgram()) {}
    void attach(GLenum stage, const char* source) const;

    const Api& gl_;
    GLuint name_;
};

/// Feeds attribute `location` from the bound buffer: 32-bit floats or integers that start `offset` bytes in.
void point_attribute(const Api& gl, GLuint location, GLenum type, int count, std::size_t stride, std::size_t offset,
                     bool per_instance);

/// An image of 32-bit floats, or a table, on one texture unit. Filling one also binds it.
class Texture {
public:
    Texture(const Api& gl, int unit) : gl_(gl), unit_(unit), texture_(gl), buffer_(gl) {}

    /// A 2D texture of one float a texel. If it `is_filtered`, it gets mipmaps and trilinear filtering.
    void fill(Vec2i size, const float* values, bool is_filtered = false);
    /// A 3D texture of four floats a texel, with linear filtering.
    void fill(Vec3i size, const void* values);
    /// A 2D array texture of four floats a texel, with linear filtering. It may be far wider than a 3D texture.
    void fill_layers(Vec3i size, const void* values);
    /// A buffer texture of `count` items, for `texelFetch`.
    void fill_table(GLenum format, const void* values, std::size_t count, std::size_t item_size);
    void bind() const;

private:
    void start(GLenum target, GLint shrinking, GLint growing);

    const Api& gl_;
    int unit_;
    GLenum target_ = GL_TEXTURE_2D;
    Handle<&Api::GenTextures, &Api::DeleteTextures> texture_;
    Buffer buffer_;
};

/// A framebuffer of 32-bit float RGBA, or of one whole number a pixel; and on request a float depth buffer.
class Target {
public:
    Target(const Api& gl, Vec2i size, bool has_depth = false, GLenum format = GL_RGBA32F);

    Vec2i size() const { return size_; }
    /// Binds the framebuffer, and sets the viewport to all of it.
    void bind() const;
    /// Copies out its pixels, starting with the row at window y = 0.
    void read(void* pixels, GLenum layout = GL_RGBA, GLenum type = GL_FLOAT) const;

private:
    const Api& gl_;
    Vec2i size_;
    Renderbuffer color_;
    Renderbuffer depth_;
    Framebuffer framebuffer_;
};

/// A GL sync object, which marks the commands issued so far.
class Fence {
public:
    Fence() = default;
    explicit Fence(const Api& gl);

    /// Blocks until the marked commands have completed.
    void wait() const;

private:
    const Api* gl_ = nullptr;
    std::shared_ptr<std::remove_pointer_t<GLsync>> sync_;
};

}  // namespace mote::gl
