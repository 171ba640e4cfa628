#include "gl/objects.h"

#include <array>

#include "base/error.h"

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

void point_attribute(const Api& gl, GLuint location, GLenum type, int count, std::size_t stride, std::size_t offset,
                     bool per_instance) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): GL takes an offset into its buffer as a pointer.
    const auto* const start = reinterpret_cast<const void*>(offset);
    gl.EnableVertexAttribArray(location);
    if (type == GL_FLOAT) {
        gl.VertexAttribPointer(location, count, type, GL_FALSE, static_cast<GLsizei>(stride), start);
    } else {
        gl.VertexAttribIPointer(location, count, type, static_cast<GLsizei>(stride), start);
    }
    gl.VertexAttribDivisor(location, per_instance ? 1 : 0);
}

void Texture::bind() const {
    gl_.ActiveTexture(GL_TEXTURE0 + unit_);
    gl_.BindTexture(target_, texture_.name());
}

void Texture::start(GLenum target, GLint shrinking, GLint growing) {
    target_ = target;
    bind();
    gl_.TexParameteri(target, GL_TEXTURE_MIN_FILTER, shrinking);
    gl_.TexParameteri(target, GL_TEXTURE_MAG_FILTER, growing);
    for (const GLenum axis : {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R}) {
        gl_.TexParameteri(target, axis, GL_CLAMP_TO_EDGE);
    }
}

void Texture::fill(Vec2i size, const float* values, bool is_filtered) {
    start(GL_TEXTURE_2D, is_filtered ? GL_LINEAR_MIPMAP_LINEAR : GL_NEAREST, is_filtered ? GL_LINEAR : GL_NEAREST);
    gl_.TexImage2D(target_, 0, GL_R32F, size.x, size.y, 0, GL_RED, GL_FLOAT, values);
    if (is_filtered) {
        gl_.GenerateMipmap(target_);
    }
    gl_.check("storing an image");
}

void Texture::fill(Vec3i size, const void* values) {
    start(GL_TEXTURE_3D, GL_LINEAR, GL_LINEAR);
    gl_.TexImage3D(target_, 0, GL_RGBA32F, size.x, size.y, size.z, 0, GL_RGBA, GL_FLOAT, values);
    gl_.check(fmt::format("storing {} by {} by {} voxels", size.x, size.y, size.z));
}

void Texture::fill_layers(Vec3i size, const void* values) {
    start(GL_TEXTURE_2D_ARRAY, GL_LINEAR, GL_LINEAR);
    gl_.TexImage3D(target_, 0, GL_RGBA32F, size.x, size.y, size.z, 0, GL_RGBA, GL_FLOAT, values);
    gl_.check(fmt::format("storing {} layers of {} by {}", size.z, size.x, size.y));
}

void Texture::fill_table(GLenum format, const void* values, std::size_t count, std::size_t item_size) {
    GLint maximum = 0;
    gl_.GetIntegerv(GL_MAX_TEXTURE_BUFFER_SIZE, &maximum);
    if (count > static_cast<std::size_t>(maximum)) {
        throw MachineError("this OpenGL holds at most {} items in a table, not {}", maximum, count);
    }
    gl_.BindBuffer(GL_TEXTURE_BUFFER, buffer_.name());
    gl_.BufferData(GL_TEXTURE_BUFFER, static_cast<GLsizeiptr>(count * item_size), values, GL_STATIC_DRAW);
    target_ = GL_TEXTURE_BUFFER;
    bind();
    gl_.TexBuffer(target_, format, buffer_.name());
    gl_.check("storing a table");
}

Target::Target(const Api& gl, Vec2i size, bool has_depth, GLenum format)
    : gl_(gl), size_(size), color_(gl), depth_(gl), framebuffer_(gl) {
    GLint longest_side = 0;
    gl_.GetIntegerv(GL_MAX_RENDERBUFFER_SIZE, &longest_side);
    if (std::max(size.x, size.y) > longest_side) {
        throw MachineError("this OpenGL draws at most {} pixels a side, not {}x{}", longest_side, size.x, size.y);
    }
    gl_.BindRenderbuffer(GL_RENDERBUFFER, color_.name());
    gl_.RenderbufferStorage(GL_RENDERBUFFER, format, size.x, size.y);
    bind();
    gl_.FramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, color_.name());
    if (has_depth) {
        gl_.BindRenderbuffer(GL_RENDERBUFFER, depth_.name());
        gl_.RenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT32F, size.x, size.y);
        gl_.FramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depth_.name());
    }
    gl_.check(fmt::format("making a {}x{} target", size.x, size.y));
    if (gl_.CheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE) {
        throw MachineError("this OpenGL cannot draw into a {}x{} target", size.x, size.y);
    }
}

void Target::bind() const {
    gl_.BindFramebuffer(GL_FRAMEBUFFER, framebuffer_.name());
    gl_.Viewport(0, 0, size_.x, size_.y);
}

void Target::read(void* pixels, GLenum layout, GLenum type) const {
    bind();
    gl_.ReadPixels(0, 0, size_.x, size_.y, layout, type, pixels);
    gl_.check("reading pixels");
}

Fence::Fence(const Api& gl) : gl_(&gl), sync_(gl.FenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), gl.DeleteSync) {}

void Fence::wait() const {
    if (sync_) {
        gl_->ClientWaitSync(sync_.get(), GL_SYNC_FLUSH_COMMANDS_BIT, std::numeric_limits<GLint64>::max());
    }
}

}  // namespace mote::gl
