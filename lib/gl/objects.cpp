#include "gl/objects.h"

#include <array>

#include "core/error.h"

namespace mote::gl {
namespace {

constexpr GLsizei log_size = 4096;

}  // namespace

Program::Program(const Api& gl, const char* vertex_source, const char* fragment_source) : Program(gl) {
    attach(GL_VERTEX_SHADER, vertex_source);
    attach(GL_FRAGMENT_SHADER, fragment_source);
    gl_.LinkProgram(name_);
    GLint linked = GL_FALSE;
    gl_.GetProgramiv(name_, GL_LINK_STATUS, &linked);
    if (linked == GL_FALSE) {
        std::array<char, log_size> log{};
        gl_.GetProgramInfoLog(name_, log_size, nullptr, log.data());
        throw MachineError("OpenGL cannot link our shaders: {}", log.data());
    }
}

void Program::attach(GLenum stage, const char* source) const {
    const GLuint shader = gl_.CreateShader(stage);
    gl_.AttachShader(name_, shader);
    // GL keeps an attached shader until its program goes.
    gl_.DeleteShader(shader);
    gl_.ShaderSource(shader, 1, &source, nullptr);
    gl_.CompileShader(shader);
    GLint compiled = GL_FALSE;
    gl_.GetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    if (compiled == GL_FALSE) {
        std::array<char, log_size> log{};
        gl_.GetShaderInfoLog(shader, log_size, nullptr, log.data());
        throw MachineError("OpenGL cannot compile our shader: {}", log.data());
    }
}

FloatTarget::FloatTarget(const Api& gl, Vec2i size, bool has_depth)
    : gl_(gl), size_(size), color_(gl), depth_(gl), framebuffer_(gl) {
    GLint longest_side = 0;
    gl_.GetIntegerv(GL_MAX_RENDERBUFFER_SIZE, &longest_side);
    if (std::max(size.x, size.y) > longest_side) {
        throw MachineError("this OpenGL draws at most {} pixels a side, not {}x{}", longest_side, size.x, size.y);
    }
    gl_.BindRenderbuffer(GL_RENDERBUFFER, color_.name());
    gl_.RenderbufferStorage(GL_RENDERBUFFER, GL_RGBA32F, size.x, size.y);
    bind();
    gl_.FramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, color_.name());
    if (has_depth) {
        gl_.BindRenderbuffer(GL_RENDERBUFFER, depth_.name());
        gl_.RenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT32F, size.x, size.y);
        gl_.FramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depth_.name());
    }
    gl_.check("making a float target");
    if (gl_.CheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE) {
        throw MachineError("this OpenGL cannot draw into a {}x{} float target", size.x, size.y);
    }
}

void FloatTarget::bind() const {
    gl_.BindFramebuffer(GL_FRAMEBUFFER, framebuffer_.name());
    gl_.Viewport(0, 0, size_.x, size_.y);
}

void FloatTarget::read(void* pixels) const {
    bind();
    gl_.ReadPixels(0, 0, size_.x, size_.y, GL_RGBA, GL_FLOAT, pixels);
    gl_.check("reading pixels");
}

}  // namespace mote::gl
