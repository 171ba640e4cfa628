#include "shot/look_expressions.h"

#include "math/math.h"

namespace mote {

void LookExpressions::apply(const std::string& system, int frame, Probes::VoxelsOf voxels_of, Particles& particles) {
    const Look& look = *scene_.systems.at(system).look;
    if (!look.has_expressions() || particles.size() == 0) {
        return;
    }
    const Expression color = look.color_key.expression.compiled_for(particles);
    const Expression size = look.size_key.expression.compiled_for(particles);
    const Expression opacity = look.opacity_key.expression.compiled_for(particles);
    const Step step{frame - scene_.timeline.frames.numbers.front(), scene_.timeline.fps};
    if (const References asked = references_of(std::array{color, size, opacity}); !asked.empty()) {
        probes_.watch(asked);
        probes_.advance(step, voxels_of);
    }
    const QueryAnswerer answer = probes_;
    const RandomKey key = expression_key({static_cast<std::uint64_t>(scene_.seed)}, system);
    parallel_chunks(particles.size(), particles_per_chunk, [&](Chunk chunk) {
        const ParticleRows rows{&particles,
                                chunk.begin,
                                chunk.size(),
                                {nullptr, static_cast<float>(step.end())},
                                {nullptr, step.duration()},
                                key,
                                &answer};
        // Each expression sees the particle as it was, so the factors wait until all have run.
        std::vector<float> sizes(chunk.size(), 1);
        std::vector<float> opacities(chunk.size(), 1);
        if (size) {
            evaluate_on(size, rows, std::array{sizes.data()});
        }
        if (opacity) {
            evaluate_on(opacity, rows, std::array{opacities.data()});
        }
        if (color) {
            evaluate_on(color, rows, columns_from(particles.color, chunk.begin));
        }
        for (std::size_t slot = 0, row = chunk.begin; row < chunk.end; ++slot, ++row) {
            particles.color.set(row, color ? max(particles.color[row], Vec3{}) : particles.color[row]);
            particles.radius[row] *= std::max(sizes[slot], 0.F);
            particles.alpha[row] = saturate(particles.alpha[row] * opacities[slot]);
        }
    });
}

}  // namespace mote
