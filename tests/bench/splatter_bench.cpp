// Drawing only: from sorted sprites in memory to a float image in memory, at 1080p. Arguments: count, diameter.
#include <benchmark/benchmark.h>

#include "math/random.h"
#include "render/sprites/cpu_splatter.h"
#include "render/sprites/gl_splatter.h"
#include "support/pictures.h"

namespace mote {
namespace {

constexpr Vec2i image_size{1920, 1080};

std::vector<Sprite> scattered_sprites(const benchmark::State& state) {
    const float radius = static_cast<float>(state.range(1)) / 2;
    std::vector<Sprite> sprites(state.range(0));
    Random random({}, 0);
    for (Sprite& sprite : sprites) {
        sprite = {{random.uniform() * image_size.x, random.uniform() * image_size.y},
                  radius,
                  1,
                  premultiplied({{random.uniform(), random.uniform(), random.uniform()}, 0.5F})};
    }
    return sprites;
}

void splat_cpu(benchmark::State& state) {
    const std::vector<Sprite> sprites = scattered_sprites(state);
    Image image(image_size);
    for ([[maybe_unused]] auto pass : state) {
        splat_on_cpu({sprites, {}, View({}, image_size)}, std::array{SplatTarget{&image}});
    }
}

void splat_gl_points(benchmark::State& state) {
    const std::vector<Sprite> sprites = scattered_sprites(state);
    Image image(image_size);
    const gl::Context context(gl::Backend::automatic);
    GlSplatter splatter(context.api());
    splatter.splat({sprites, {}, View({}, image_size)},
                   std::array{SplatTarget{&image}});  // The driver compiles its shaders on first use.
    for ([[maybe_unused]] auto pass : state) {
        splatter.splat({sprites, {}, View({}, image_size)}, std::array{SplatTarget{&image}});
    }
}

/// From particles in memory, under one sun.
void shadowed_frame(benchmark::State& state) {
    Particles particles = test::dust({}, {160, 90, 90}, 0.05F, 1'000'000);
    particles.radius.fill(0.046F);
    particles.alpha.fill(1);
    Frame frame = test::frame_of({{&particles}});
    frame.size = image_size;
    frame.lamps = test::lamps(R"({"type": "sun"})");
    Renderer renderer({});
    Image image;
    renderer.draw(frame, image);
    for ([[maybe_unused]] auto pass : state) {
        renderer.draw(frame, image);
    }
}

void sizes(benchmark::internal::Benchmark* family) {
    family->Args({1'000'000, 2})->Args({1'000'000, 8})->Args({20'000, 100})->UseRealTime();
}

BENCHMARK(shadowed_frame)->UseRealTime();
BENCHMARK(splat_cpu)->Apply(sizes);
BENCHMARK(splat_gl_points)->Apply(sizes);

}  // namespace
}  // namespace mote
