#include "render/scattering/matter.h"

#include "render/particle_colors.h"
#include "render/rays/sampling.h"

namespace mote {
namespace {

constexpr std::size_t most_specks = 400'000;

bool is_sound(const Speck& speck) {
    return speck.half_width > 0 && speck.cross_section >= 0 && speck.cross_section + largest(speck.emitted) > 0 &&
           dot(speck.position, speck.position) + speck.half_width + speck.cross_section +
                   dot(speck.albedo, speck.albedo) + dot(speck.emitted, speck.emitted) <
               1e30F;
}

/// The mean colour of a layer's textures, and their mean cover over that of a soft disc.
Rgba mean_texture(const Frame& frame, const SpriteLayer& layer) {
    if (layer.billboard == nullptr) {
        return opaque_white;
    }
    Rgba sum;
    const std::size_t sets = layer.billboard->textures.size();
    for (const Flipbooks::Book& book :
         std::span(frame.flipbooks->books()).subspan(layer.source->first_flipbook, sets)) {
        for (int index = 0; index < book.frames; ++index) {
            // The last mip level is one texel, in the middle of its border.
            constexpr int middle = 4;
            const int last = std::countr_zero(static_cast<unsigned>(book.side));
            const Flipbooks::Texel texel = frame.flipbooks->texels()[book.start_of(index, last) + middle];
            const float scale = 12 / pi * book.aspect / 65535 / static_cast<float>(book.frames * sets);
            sum = sum + scale * Rgba{book.gain * Vec3i{texel[0], texel[1], texel[2]}.as<float>(),
                                     static_cast<float>(texel[3])};
        }
    }
    return sum.alpha > 0 ? Rgba{sum.color / sum.alpha, sum.alpha} : Rgba{};
}

Matter matter_of(const Frame& frame, const SpriteLayer& layer) {
    constexpr std::size_t particles_per_chunk = 1U << 15U;
    const Look& look = *layer.source->look;
    const Particles& particles = layer.particles();
    const ParticleColors colors(look, *layer.source->particles);
    const PathPieces* const path = layer.segments;
    const Rgba texture = mean_texture(frame, layer);
    const View view(frame.camera, frame.size);
    const float kept = std::min(static_cast<float>(most_specks) / static_cast<float>(particles.size()), 1.F);
    std::vector<std::vector<Speck>> chunks(chunk_count(particles.size(), particles_per_chunk));
    parallel_chunks(particles.size(), particles_per_chunk, [&](Chunk chunk) {
        for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
            const auto id = path != nullptr ? static_cast<std::uint32_t>(index) : particles.id[index];
            if (kept < 1 && unit_from_bits(id * 0x9e3779b9U) >= kept) {
                continue;
            }
            Vec3 position = particles.position[index];
            const float radius =
                layer.point ? layer.point->radius / view.scale_at(std::abs(view.view_from_world.point(position).z))
                            : look.size * particles.radius[index];
            float area = texture.alpha * pi / 3 * radius * radius;

            if (path != nullptr) {
                const float span = length(path->tail_position[index] - position);
                position = (position + path->tail_position[index]) / 2.F;
                area = std::max(pi / 4 * radius * span, layer.is_streak ? area : 0);
            }
            const Vec3 color =
                max(texture.color * (path != nullptr ? particles.color[index] : colors.albedo(index)), Vec3{});
            const Vec3 glow = (look.is_lit() ? look.emission : 1) * color +
                              (colors.emits() && path == nullptr ? max(colors.emission(index), Vec3{}) : Vec3{});
            const float seen = saturate(look.opacity * particles.alpha[index]) * area / kept;
            // Lights see a particle's alpha, whatever its look's opacity.
            const float blocked = look.shadow_density() > 0 ? particles.alpha[index] * area / kept : seen;
            const Speck speck{position, 0.6F * radius, blocked, look.is_lit() ? color : Vec3{}, seen * glow};
            if (is_sound(speck)) {
                chunks[chunk.index].push_back(speck);
            }
        }
    });
    return {concatenated(chunks),
            look.scattering,
            look.shadow_density(),
            look.is_lit(),
            look.shadow_density() == 0 && !look.is_lit(),
            look.blend == Blend::over};
}

Matter matter_of(const Frame& frame, const Medium& medium) {
    constexpr std::size_t bricks_per_chunk = 32;
    const VolumeInstance& volume = medium.volume();
    const VoxelSet& voxels = volume.voxels->voxels;
    const Affine world_from_index = volume.placement.world_from_model * volume.voxels->model_from_index;
    const auto cubic_metres = static_cast<float>(std::abs(world_from_index.determinant()));
    const VoxelPaint paint(volume.look, *volume.voxels, frame.time);
    // Voxels are merged in blocks of 2^shift a side.
    int shift = 0;
    while (shift < 3 && (voxels.size() >> (3U * shift)) > 3 * most_specks) {
        ++shift;
    }
    const auto half_width = static_cast<float>(world_from_index.mean_scale() * (1 << shift) / 2);
    const Vec3d squares = world_from_index.x * world_from_index.x + world_from_index.y * world_from_index.y +
                          world_from_index.z * world_from_index.z;
    const Vec3 shape =
        (Vec3d{std::sqrt(squares.x), std::sqrt(squares.y), std::sqrt(squares.z)} / world_from_index.mean_scale())
            .as<float>();
    const int merged_bits = ((1 << shift) - 1) * 0111;
    std::vector<std::vector<Speck>> chunks(chunk_count(voxels.bricks().size(), bricks_per_chunk));
    parallel_chunks(voxels.bricks().size(), bricks_per_chunk, [&](Chunk chunk) {
        std::size_t voxel = voxels.first_voxel(chunk.begin);
        for (const Brick& brick : voxels.bricks().subspan(chunk.begin, chunk.size())) {
            std::array<Speck, Brick::cells> sums;
            Brick blocks;
            brick.for_each([&](int offset) {
                const float area = cubic_metres * medium.extinction(voxel);
                const Vec3 color = max(paint.color(voxel), Vec3{});
                Speck& sum = sums[offset & ~merged_bits];
                sum.cross_section += area;
                sum.albedo += volume.look.is_lit ? area * color : Vec3{};
                sum.emitted += cubic_metres * max(paint.emission(voxel), Vec3{}) +
                               area * (volume.look.is_lit ? volume.look.own_light : 1) * color;
                blocks.add(offset & ~merged_bits);
                ++voxel;
            });
            blocks.for_each([&](int offset) {
                const Speck& sum = sums[offset];
                const Vec3 middle =
                    brick.cell_at(offset).as<float>() + Vec3::all(static_cast<float>((1 << shift) - 1) / 2);
                const Speck speck{world_from_index.point(middle), half_width, sum.cross_section,
                                  sum.cross_section > 0 ? sum.albedo / sum.cross_section : Vec3{}, sum.emitted};
                if (is_sound(speck)) {
                    chunks[chunk.index].push_back(speck);
                }
            });
        }
    });
    return {
        concatenated(chunks), volume.look.scattering, volume.look.shadow, volume.look.is_lit, false, true, true, shape};
}

}  // namespace

std::vector<Matter> matter_of(const Frame& frame, const DrawList& draw_list) {
    std::vector<Matter> all;
    for (const SpriteLayer& layer : draw_list.sprites) {
        Matter& matter = all.emplace_back(matter_of(frame, layer));
        // A trail casts the shadow of its head alone.
        matter.shadow = layer.segments != nullptr && !layer.is_streak ? 0 : matter.shadow;
    }
    for (const Medium& medium : draw_list.media) {
        all.push_back(matter_of(frame, medium));
    }
    std::erase_if(all, [](const Matter& matter) { return matter.specks.empty(); });
    return all;
}

}  // namespace mote
