// Owners of GL objects. Each must go before its context does.
#pragma once

#include <string_view>

#include "core/vec.h"
#include "gl/api.h"

namespace mote::gl {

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

private:
    explicit Program(const Api& gl) : gl_(gl), name_(gl.CreateProgram()) {}
    void attach(GLenum stage, const char* source) const;

    const Api& gl_;
    GLuint name_;
};

/// A framebuffer of 32-bit float RGBA, and on request a float depth buffer.
class FloatTarget {
public:
    FloatTarget(const Api& gl, Vec2i size, bool has_depth = false);

    Vec2i size() const { return size_; }
    /// Sends drawing here.
    void bind() const;
    /// Copies out four floats a pixel, starting with the row at window y = 0.
    void read(void* pixels) const;

private:
    const Api& gl_;
    Vec2i size_;
    Renderbuffer color_;
    Renderbuffer depth_;
    Framebuffer framebuffer_;
};

}  // namespace mote::gl
