#include "math/morton.h"
#include "math/radix_sort.h"
#include "render/transport/light_tree.h"
#include "simd/robust_bounds.h"

namespace mote {
namespace {

/// Keeps the specks' total light, its centre and its spread.
GlowSource merged(const Matter& matter, std::span<const SortItem> some) {
    Vec3d emitted;
    Vec3d center;
    double total = 1e-300;
    double spread = 0;
    const Vec3 near = matter.specks[some.front().index].position;
    for (const SortItem& item : some) {
        const Speck& speck = matter.specks[item.index];
        const double weight = luminance(speck.emitted);
        const Vec3d offset = (speck.position - near).as<double>();
        emitted += speck.emitted.as<double>();
        center += weight * offset;
        spread += weight * (dot(offset, offset) + speck.half_width * speck.half_width);
        total += weight;
    }
    center = center / total;
    return {.position = near + center.as<float>(),
            .radius = static_cast<float>(std::sqrt(2 * std::max(spread / total - dot(center, center), 1e-18))),
            .emitted = matter.scattering.illumination * emitted.as<float>(),
            .is_spark = matter.is_sparks};
}

void add_glow_of(const Matter& matter, std::vector<GlowSource>& sources) {
    const std::size_t most = matter.is_sparks ? 16384 : 4096;
    std::vector<SortItem> items;
    Column3 some;
    for (std::uint32_t index = 0; index < matter.specks.size(); ++index) {
        if (luminance(matter.specks[index].emitted) > 0) {
            items.push_back({0, index});
        }
    }
    some.resize(std::min(items.size(), most));
    for (std::size_t index = 0; index < some.size(); ++index) {
        some.set(index, matter.specks[items[index * items.size() / some.size()].index].position);
    }
    const Box box = bounds_without_strays(some);
    const float side = 2 * largest(box.size()) + 1e-9F;
    parallel_items(items.size(), [&](std::size_t index) {
        const Vec3 place = (matter.specks[items[index].index].position - box.center()) / side + Vec3::all(0.5F);
        const Vec3i cell = min(max(1024.F * place, Vec3{}), Vec3::all(1023)).as<int>();
        items[index].key = static_cast<std::uint32_t>(morton_code(cell, 10));
    });
    std::vector<SortItem> spare;
    stable_radix_sort(items, spare);
    // How many more groups there are for each bit of the codes that is kept.
    std::array<std::size_t, 33> splits{};
    for (std::size_t index = 1; index < items.size(); ++index) {
        ++splits[std::bit_width(items[index].key ^ items[index - 1].key)];
    }
    unsigned dropped = 30;
    for (std::size_t groups = 1; dropped > 0 && groups + splits[dropped] <= most; --dropped) {
        groups += splits[dropped];
    }
    for (auto first = items.begin(); first != items.end();) {
        const auto end = std::find_if(first, items.end(),
                                      [&](const SortItem& item) { return (item.key ^ first->key) >> dropped != 0; });
        sources.push_back(merged(matter, {first, end}));
        first = end;
    }
}

/// 1 for a closed part that faces outward, -1 for one that faces inward, and 0 for an open one.
float outward_sign(const Part& part) {
    Vec3d sum;
    double area = 0;
    double volume = 0;
    for (const Triangle& triangle : part.triangles) {
        const std::array<Vec3, 3> corners = part.corners(triangle);
        const Vec3d normal = cross((corners[1] - corners[0]).as<double>(), (corners[2] - corners[0]).as<double>());
        sum += normal;
        area += length(normal);
        volume += dot(normal, (corners[0] - part.positions[part.triangles[0][0]]).as<double>());
    }
    return length(sum) > 1e-5 * area || std::abs(volume) < 1e-3 * area * std::sqrt(area) ? 0 : volume > 0 ? 1 : -1;
}

GlowSource glowing_triangle(const SurfaceSite& site, float outward) {
    std::array<Vec3, 3> corners = site.part->corners(*site.triangle);
    for (Vec3& corner : corners) {
        corner = site.instance->placement.world_from_model.point(corner);
    }
    const Vec3 center = (corners[0] + corners[1] + corners[2]) / 3.F;
    const float radius =
        std::max({length(corners[0] - center), length(corners[1] - center), length(corners[2] - center)});
    // Averaged over all directions, a triangle shows half its area.
    const Vec3 normal = cross(corners[1] - corners[0], corners[2] - corners[0]);
    const float area = length(normal) / 4;
    outward = site.instance->placement.world_from_model.determinant() < 0 ? -outward : outward;
    return {.position = center,
            .radius = radius,
            .emitted = site.solid->illumination * area * emission_at(site, 3 * radius),
            .exposed = outward != 0 ? 0.5F : 1,
            .facing = outward * normalized(normal),
            .triangle = site};
}

void add_glow_of(const SolidMesh& solid, std::vector<GlowSource>& sources) {
    constexpr std::size_t most_instances = 16;
    const Mesh& mesh = *solid.mesh;
    const bool are_balls = solid.instances.size() > most_instances;
    const Box bounds = are_balls ? mesh.bounds() : Box{};
    for (const Part& part : mesh.parts) {
        if (!emits(solid, mesh.materials[part.material]) || part.triangles.empty()) {
            continue;
        }
        const std::size_t first = sources.size();
        const std::size_t each = are_balls ? 1 : part.triangles.size();
        const float outward = is_opaque(mesh.materials[part.material], part) ? outward_sign(part) : 0;
        sources.resize(first + each * solid.instances.size());
        parallel_items(sources.size() - first, [&](std::size_t index) {
            const Instance& instance = solid.instances[index / each];
            const auto triangle = [&](std::size_t which) {
                return glowing_triangle({&solid, &instance, &part, &part.triangles[which], Vec3d::all(1.0 / 3)},
                                        outward);
            };
            if (!are_balls) {
                sources[first + index] = triangle(index % each);
                return;
            }
            // Many copies of a mesh glow as balls. Half of a closed mesh's triangles face away.
            constexpr std::size_t samples = 8;
            const Affine& map = instance.placement.world_from_model;
            GlowSource& ball = sources[first + index];
            ball.position = map.point(bounds.center());
            ball.clearance = static_cast<float>(map.mean_scale()) * length(bounds.size()) / 2;
            ball.radius = ball.clearance / 2;
            for (std::size_t sample = 0; sample < samples; ++sample) {
                ball.emitted += static_cast<float>(part.triangles.size()) / (2 * samples) *
                                triangle((2 * sample + 1) * part.triangles.size() / (2 * samples)).emitted;
            }
        });
    }
}

}  // namespace

std::vector<GlowSource> glow_sources(std::span<const Matter> matter, std::span<const MediumGrid> media,
                                     std::span<const SolidMesh> solids) {
    std::vector<GlowSource> sources;
    for (const Matter& each : matter) {
        add_glow_of(each, sources);
    }
    parallel_items(sources.size(), [&](std::size_t index) {
        float clear = 0;
        for (const Vec3i step : face_steps) {
            Float4 depth{};
            for (const MediumGrid& grid : media) {
                depth += grid.optical_depth({sources[index].position, step.as<float>()}, 0.5F);
            }
            clear += largest(xyz(decay(depth))) / face_steps.size();
        }
        sources[index].exposed = clear + 0.003F;
    });
    for (const SolidMesh& solid : solids) {
        if (!solid.is_infinite) {
            add_glow_of(solid, sources);
        }
    }
    std::erase_if(sources, [](const GlowSource& source) {
        return !is_finite(source.emitted) || !is_finite(source.position) || luminance(source.emitted) <= 0;
    });
    return sources;
}

}  // namespace mote
