// The public library interface, as a thin layer over the scene, shot and jobs modules.
#include <cstring>

#include "base/text.h"
#include "base/version.h"
#include "jobs/batch/conversions.h"
#include "jobs/run.h"
#include "mote/mote.h"
#include "os/frames.h"
#include "scene/load_scene.h"
#include "shot/frame_builder.h"
#include "shot/world_builder.h"

namespace mote::api {
namespace {

/// Runs `work`, and rethrows any standard exception as the public `Error`.
template <class Work>
auto guarded(const Work& work) {
    try {
        return work();
    } catch (const InputError& error) {
        throw Error(error.what(), true);
    } catch (const std::bad_alloc& error) {
        throw Error(OutOfMemory::text_of(error), false);
    } catch (const std::exception& error) {
        throw Error(error.what(), false);
    }
}

/// Only a thread's newest GL context can draw, so its shots share one.
std::shared_ptr<Renderer> shared_renderer() {
    thread_local std::weak_ptr<Renderer> known;
    std::shared_ptr<Renderer> renderer = known.lock();
    if (!renderer) {
        known = renderer = std::make_shared<Renderer>(RenderOptions{});
    }
    return renderer;
}

std::array<float, 3> parts_of(Vec3 vector) {
    return {vector.x, vector.y, vector.z};
}

}  // namespace

std::string version() {
    return std::string(mote::version());
}

void voxelize(const std::filesystem::path& model, const std::filesystem::path& vdb, const std::string& settings) {
    guarded([&] {
        const Json json = parse_json(settings, {std::make_shared<Source>(Source{"the settings", {}})});
        VoxelizeConversion conversion;
        Parameters parameters;
        conversion.declare(parameters);
        parameters.read(json);
        conversion.check(json);
        OutputGuard guard;
        conversion.guard_files(model, vdb, file_type::vdb, guard, [](const Path&) { return false; });
        Report report;
        conversion.convert(model, vdb, report);
    });
}

struct Shot::State {
    Scene scene;
    Report report;
    std::shared_ptr<const World> world;
    std::optional<FrameSource> source;
    std::shared_ptr<Renderer> renderer;
    std::optional<FrameBuilder> builder;
    std::optional<Backdrop> backdrop;
    /// The frames that `source` and `builder` last reached.
    int simulated = 0;
    int drawn = 0;

    /// Reading and voxelizing happen once, whichever call needs them first.
    const std::shared_ptr<const World>& built_world() {
        if (!world) {
            world = std::make_shared<World>(build_world(scene, report));
        }
        return world;
    }

    void require_frame(int frame) const {
        if (frame < scene.timeline.frames.numbers.front() || frame > highest_frame) {
            throw InputError("frame {} is outside the scene's frames, {}", frame, scene.timeline.frames.text);
        }
    }
};

Shot::Shot(const std::filesystem::path& scene, const std::vector<std::string>& overrides)
    : state_(std::make_unique<State>()) {
    state_->scene = guarded([&] { return load_scene(scene, Showing::turntable, overrides); });
}

Shot::~Shot() = default;

std::vector<int> Shot::frames() const {
    return state_->scene.timeline.frames.numbers;
}

std::vector<std::string> Shot::systems() const {
    return keys_of(state_->scene.systems);
}

std::vector<Particle> Shot::particles(const std::string& system, int frame) {
    return guarded([&, &state = *state_] {
        state.require_frame(frame);
        if (!state.scene.systems.contains(system)) {
            throw InputError("unknown system \"{}\"; {}", system, suggestion(system, systems()));
        }
        // Restart for an earlier frame. `simulated` stays out of range until the call succeeds, so a failure restarts
        // too.
        if (std::exchange(state.simulated, highest_frame + 1) > frame || !state.source) {
            state.source.emplace(state.scene, *state.built_world(), std::nullopt, state.report);
        }
        const Particles& all = state.source->particles(system, frame);
        state.simulated = frame;
        std::vector<Particle> result(all.size());
        for (std::size_t index = 0; index < result.size(); ++index) {
            result[index] = {parts_of(all.position[index]),
                             parts_of(all.velocity[index]),
                             parts_of(all.color[index]),
                             all.alpha[index],
                             all.radius[index],
                             all.age[index],
                             all.life[index],
                             all.id[index]};
        }
        return result;
    });
}

Picture Shot::draw(int frame) {
    return guarded([&, &state = *state_] {
        state.require_frame(frame);
        if (!state.renderer) {
            state.renderer = shared_renderer();
        }
        if (std::exchange(state.drawn, highest_frame + 1) > frame || !state.builder) {
            state.builder.emplace(state.scene, state.built_world(), std::nullopt, state.report);
        }
        Frame built = state.builder->build(frame);
        state.drawn = frame;
        const OutputSettings& output = state.scene.output;
        if (!state.backdrop) {
            state.backdrop.emplace(output.background, output.raster(), state.report);
        }
        output.lend_backdrop(frame, *state.backdrop, built);
        Image image;
        state.renderer->draw(built, image);
        output.post_process("a.exr", frame, built, *state.backdrop, image);
        Picture picture{image.size.x, image.size.y, std::vector<float>(4 * image.pixels.size())};
        std::memcpy(picture.samples.data(), image.pixels.data(), image.pixels.size() * sizeof(Rgba));
        return picture;
    });
}

void Shot::run(const std::filesystem::path& folder) {
    guarded([&] {
        const RunJob job{frames(), folder};
        OutputGuard guard;
        guard_run_outputs(state_->scene, job, guard);
        guard_inputs(state_->scene, guard);
        run_scene(state_->scene, job, state_->report);
    });
}

std::vector<std::string> Shot::warnings() const {
    return state_->report.record().warnings;
}

}  // namespace mote::api
