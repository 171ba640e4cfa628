// A pixel is shaded once for the triangle at its centre, and again only in those exposures that see something else.
#include "render/solids/depth_layers.h"

#include "math/math.h"
#include "os/parallel.h"
#include "render/solids/physical_shader.h"

namespace mote {
namespace {

/// The relative difference in depth, from 0 (equal) to 1.
float gap(const DepthLayer& a, const DepthLayer& b) {
    return std::abs(a.depth - b.depth) / std::max(a.depth, b.depth);
}

/// Adds `from` to `to`. Until `finish`, a layer's colour is a weighted sum.
void merge(const DepthLayer& from, DepthLayer& to) {
    to.depth = from.weight > to.weight ? from.depth : to.depth;
    to.color = to.color + from.color;
    to.weight += from.weight;
}

/// Adds a sample to a pixel. Of the three depths, the sample's and the two layers', the closest two are merged.
void add(DepthLayer sample, DepthLayers& depth_layers) {
    constexpr float same_surface = 0.01F;
    sample.color = sample.weight * sample.color;
    auto& [first, second] = depth_layers;
    const float to_first = first.weight == 0 ? 0 : gap(sample, first);
    const float to_second = second.weight == 0 ? 0 : gap(sample, second);
    if (to_first < same_surface || std::min(to_first, to_second) <= gap(first, second)) {
        merge(sample, to_first < same_surface || to_first < to_second ? first : second);
    } else {
        merge(std::exchange(second, sample), first);
    }
}

/// Normalises the colours and weights, and puts the layer with the greater weight first.
void finish(DepthLayers& depth_layers) {
    const float total = depth_layers[0].weight + depth_layers[1].weight;
    for (DepthLayer& depth_layer : depth_layers) {
        if (depth_layer.weight > 0) {
            depth_layer.color = {depth_layer.color.color / depth_layer.weight,
                                 depth_layer.color.alpha / depth_layer.weight};
            depth_layer.weight /= total;
        }
    }
    if (depth_layers[1].weight > depth_layers[0].weight) {
        std::swap(depth_layers[0], depth_layers[1]);
    }
}

bool stands_still(const Draw& draw) {
    return draw.part->velocities.empty() &&
           std::ranges::all_of(draw.solid->instances, &MovingTransform::is_still, &Instance::placement);
}

}  // namespace

void draw_solids(const Frame& frame, const Pass& pass, const Lighting& lighting, Rasterizer& rasterizer,
                 PhysicalShader& physical, std::vector<DepthLayers>& pixels) {
    constexpr std::size_t pixels_per_chunk = 4096;
    const std::vector<Exposure> exposures = exposures_of(frame);
    const std::vector<Draw>& draws = rasterizer.draws();
    std::vector<char> is_sharp(draws.size());
    const bool is_all_blurred = blurs_all(frame);
    std::ranges::transform(draws, is_sharp.begin(), [&](const Draw& draw) {
        return !is_all_blurred && (frame.shutter == 0 || stands_still(draw));
    });
    const bool is_all_sharp = std::ranges::count(is_sharp, 0) == 0;

    std::vector<std::uint32_t> middles;
    std::vector<std::uint32_t> others;
    rasterizer.find_triangles(exposures.back(), middles);
    const bool is_physical = lighting.physical() != nullptr && pass.shows <= Pass::Shows::light_of_one;
    if (is_physical) {
        physical.light_middle({frame, pass, lighting, draws, exposures.back()}, middles);
    }
    pixels.assign(middles.size(), {});
    std::vector<std::uint16_t> repeats(middles.size());
    for (const Exposure& exposure : exposures) {
        const bool is_middle = &exposure == &exposures.back();
        if (!is_middle) {
            rasterizer.find_triangles(exposure, others);
        }
        const std::vector<std::uint32_t>& numbers = is_middle ? middles : others;
        parallel_chunks(numbers.size(), pixels_per_chunk, [&](Chunk chunk) {
            std::vector<VisibilitySample> samples;
            samples.reserve(chunk.size());
            for (auto pixel = static_cast<std::uint32_t>(chunk.begin); pixel < chunk.end; ++pixel) {
                const std::uint32_t number = numbers[pixel];
                if (!is_middle &&
                    (number == middles[pixel] || (is_physical && physical.repeats_middle(draws, pixel, number))) &&
                    (is_all_sharp || number == 0 || is_sharp[draw_of(draws, number)] != 0)) {
                    ++repeats[pixel];
                } else {
                    samples.push_back({pixel, number, {}, far_away});
                }
            }
            const ShadingContext context{frame, pass, lighting, draws, exposure};
            is_physical ? physical.shade(context, &exposure - exposures.data(), is_middle, samples)
                        : shade(context, samples);
            for (const VisibilitySample& seen : samples) {
                add({seen.color, seen.depth, is_middle ? 1.F + static_cast<float>(repeats[seen.pixel]) : 1},
                    pixels[seen.pixel]);
                if (is_middle) {
                    finish(pixels[seen.pixel]);
                }
            }
        });
    }
}

Mesh plane_around(const SolidMesh& solid, const Camera& camera) {
    constexpr std::uint32_t rings = 5;
    constexpr float growth = 8;
    const Vec3 eye = solid.instances.front().placement.world_from_model.inverse().point(camera.position);
    float reach = 4 * std::max({std::abs(eye.y), camera.height, 0.01F});
    Part part{.uv_sets = {{}}, .triangles = {{0, 1, 2}, {0, 2, 3}}};
    for (std::uint32_t first = 0; first < 4 * rings; first += 4, reach *= growth) {
        for (std::uint32_t corner = 0; corner < 4; ++corner) {
            const SinCos angle = sin_cos_degrees(90 * static_cast<float>(corner));
            part.positions.push_back({eye.x + reach * angle.cos, 0, eye.z - reach * angle.sin});
            part.uv_sets[0].push_back({part.positions.back().x, -part.positions.back().z});
            if (const std::uint32_t next = first + (corner + 1) % 4; first > 0) {
                part.triangles.push_back({first + corner - 4, first + corner, next});
                part.triangles.push_back({first + corner - 4, next, next - 4});
            }
        }
    }
    return {solid.mesh->materials, {std::move(part)}};
}

}  // namespace mote
