// A procedural cumulus cloud: a union of spheres, with smaller ones budding from them for three generations. The union
// is cut flat below, and its edge is displaced by fractal noise.
#include "base/assert.h"
#include "math/math.h"
#include "simd/noise.h"
#include "volume/attributes.h"
#include "world/volume.h"

namespace mote {
namespace {

struct Puff {
    Vec3 center;
    float radius = 0;
};

std::vector<Puff> heap_of_puffs(Vec3 size, int towers, Random& random) {
    constexpr int generations = 3;
    constexpr int buds = 9;
    std::vector<Puff> puffs;
    const float largest_radius = 0.2F * std::min({size.x, 1.25F * size.y, 1.25F * size.z});
    for (int tower = 0; tower < towers; ++tower) {
        const float outward = std::sqrt(static_cast<float>(tower) / static_cast<float>(towers));
        const SinCos angle = sin_cos_degrees(137.5F * static_cast<float>(tower) + 50 * random.uniform());
        const float radius = largest_radius * (1 - 0.5F * outward) * (0.8F + 0.2F * random.uniform());
        const Vec3 foot = outward * Vec3{angle.cos, 0, angle.sin} * (size / 2.F - Vec3::all(1.3F * radius));
        const float top = (size.y - 1.6F * radius) * (1 - outward) * (tower == 0 ? 1 : 0.4F + random.uniform());
        const int storeys = 1 + static_cast<int>(top / radius);
        for (int storey = 0; storey < storeys; ++storey) {
            const float height = 0.45F * radius + static_cast<float>(storey) * radius;
            puffs.push_back(
                {foot + Vec3{0, height, 0} + 0.3F * radius * random.in_cube(), radius * (1 - 0.3F * height / size.y)});
        }
    }
    std::size_t first = 0;
    for (int generation = 0; generation < generations; ++generation) {
        for (const std::size_t end = puffs.size(); first < end; ++first) {
            for (int bud = 0; bud < buds + 3 * generation; ++bud) {
                const Puff parent = puffs[first];
                const Vec3 direction = random.in_cone({0, 1, 0}, 125);
                puffs.push_back({parent.center + 0.88F * parent.radius * direction,
                                 parent.radius * (0.22F + 0.3F * random.uniform())});
            }
        }
    }
    return puffs;
}

class Cloud final : public Volume {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "size", size_,
            {"Approximate side lengths of the cloud, whose base is at y = 0.", "m", above(0), VectorForm::uniform});
        parameters.add("resolution", resolution_, {"Voxels along the cloud's longest side.", "", between(8, 768)});
        parameters.add("towers", towers_, {"Number of heaps that make up the cloud.", "", between(1, 200)});
        parameters.add(
            "fray", fray_,
            {"How far noise tears the cloud's edge. At 0 the cloud is a pile of smooth spheres.", "", between(0, 4)});
        parameters.add("seed", seed_, {"Random seed. Each value gives a different cloud."});
    }

    /// The cells within `margin` of a puff, and how deep in the cloud each is.
    static std::vector<Vec3i> cells_near(std::span<const Puff> puffs, float margin, std::vector<float>& depths) {
        Box bounds;
        for (const Puff& puff : puffs) {
            bounds.include(
                Box{puff.center - Vec3::all(puff.radius + margin), puff.center + Vec3::all(puff.radius + margin)});
        }
        const Vec3i low = floor(bounds.low).as<int>();
        const Vec3i size = floor(bounds.high).as<int>() - low + Vec3i::all(1);
        std::vector<std::vector<Vec3i>> cells(size.x);
        std::vector<std::vector<float>> found(size.x);
        parallel_for(size.x, [&](std::size_t slice) {
            const int x = low.x + static_cast<int>(slice);
            std::vector<float> plane(static_cast<std::size_t>(size.y) * size.z, -margin);
            for (const Puff& puff : puffs) {
                const Vec3 reach = Vec3::all(puff.radius + margin);
                const Boxi box{floor(puff.center - reach).as<int>(), floor(puff.center + reach).as<int>()};
                for (int y = box.low.y; x > box.low.x && x <= box.high.x && y <= box.high.y; ++y) {
                    // Only the cells within the puff's reach along this row, with one to spare for rounding.
                    const Vec3 beside{static_cast<float>(x) - puff.center.x, static_cast<float>(y) - puff.center.y, 0};
                    const float half = std::sqrt(std::max(reach.x * reach.x - dot(beside, beside), 0.F)) + 2;
                    for (int z = std::max(box.low.z, static_cast<int>(puff.center.z - half)),
                             last = std::min(box.high.z, static_cast<int>(puff.center.z + half));
                         z <= last; ++z) {
                        float& depth = plane[(y - low.y) * size.z + z - low.z];
                        depth = std::max(depth, puff.radius - length(Vec3i{x, y, z}.as<float>() - puff.center));
                    }
                }
            }
            for (int item = 0; item < size.y * size.z; ++item) {
                const Vec3i cell{x, low.y + item / size.z, low.z + item % size.z};
                if (const float depth = std::min(plane[item], 0.5F * static_cast<float>(cell.y)); depth > -margin) {
                    cells[slice].push_back(cell);
                    found[slice].push_back(depth);
                }
            }
        });
        depths = concatenated(found);
        return concatenated(cells);
    }

    VolumeVoxels voxels_at(const VolumeMoment& /*moment*/) const override {
        constexpr float edge = 1.5F;
        const auto across = static_cast<float>(resolution_);
        const float voxel_size = largest(size_) / across;
        const float roughness = 0.012F * across * fray_;
        const RandomKey key{static_cast<std::uint64_t>(seed_)};
        Random random(key, 0);
        std::vector<float> depths;
        std::vector<Vec3i> cells =
            cells_near(heap_of_puffs(max(size_ / voxel_size, Vec3::all(4)), towers_, random), roughness + edge, depths);
        MOTE_ASSERT(depths.size() == cells.size());
        Column3 positions(cells.size());
        parallel_items(cells.size(), [&](std::size_t index) { positions.set(index, cells[index].as<float>()); });
        const Column<float> noise = even_noise(positions, {across / 14, 4, 0.62F, key});

        VoxelShape shape{Affine::scaling(Vec3d::all(voxel_size)), VoxelSet::of_cells(cells)};
        std::vector<float>& density = shape.add(attribute::density.name, 0.F);
        parallel_items(cells.size(), [&](std::size_t index) {
            density[shape.voxels.find(cells[index])] =
                smoothstep((depths[index] + roughness * (2 * noise[index] - 1) + edge) / (2 * edge));
        });
        return {std::make_shared<VoxelShape>(std::move(shape))};
    }

    Vec3 size_{4, 2.2F, 2.6F};
    int resolution_ = 192;
    int towers_ = 14;
    float fray_ = 1;
    int seed_ = 0;
};

}  // namespace

TypeEntry<Volume> cloud_volume() {
    return type_entry<Volume, Cloud>("cloud", "A heaped, flat-bottomed cloud, with a density of 1 inside.");
}

}  // namespace mote
