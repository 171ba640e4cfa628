// Mote as a library. This header is all that is promised of it: a program written against it builds and runs with
// every later release. It needs C++17.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace mote::api {

std::string version();

/// What any function here throws. The message names file, place and cause.
class Error : public std::runtime_error {
public:
    Error(const std::string& message, bool is_input) : std::runtime_error(message), is_input_(is_input) {}

    /// Whether the fault is in a file or an argument, and not in the machine.
    bool is_input() const { return is_input_; }

private:
    bool is_input_;
};

/// In metres, seconds and linear Rec.709, with Y up.
struct Particle {
    std::array<float, 3> position;
    std::array<float, 3> velocity;
    std::array<float, 3> color;
    float alpha;
    float radius;
    float age;
    float life;
    std::uint32_t id;
};

/// Linear, premultiplied red, green, blue and alpha, from the top row down: what an EXR of the frame holds.
struct Picture {
    int width = 0;
    int height = 0;
    std::vector<float> samples;
};

/// As `mote voxelize` does for one model. `settings` is a JSON object of its flags, such as `{"resolution": 64}`.
/// Unlike the tool, it has no guard against a file that crashes or hangs its importer.
void voxelize(const std::filesystem::path& model, const std::filesystem::path& vdb, const std::string& settings = "{}");

/// A scene, to be stepped through. It stays on the thread that made it. Frames may be asked for in any order, but
/// going back simulates from the start again.
class Shot {
public:
    /// `overrides` are as for `--set`. Given a model, it is a particle turntable of that.
    explicit Shot(const std::filesystem::path& scene, const std::vector<std::string>& overrides = {});
    Shot(const Shot&) = delete;
    Shot& operator=(const Shot&) = delete;
    ~Shot();

    std::vector<int> frames() const;
    std::vector<std::string> systems() const;
    std::vector<Particle> particles(const std::string& system, int frame);
    /// This and `run` make an OpenGL context current, so call them on a thread that has none of yours.
    Picture draw(int frame);
    /// As `mote run` does.
    void run(const std::filesystem::path& folder);
    /// All so far.
    std::vector<std::string> warnings() const;

private:
    struct State;

    std::unique_ptr<State> state_;
};

}  // namespace mote::api
