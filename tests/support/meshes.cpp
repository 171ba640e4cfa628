#include "support/meshes.h"

#include <set>

#include "math/math.h"
#include "voxelize/surface.h"

namespace mote::test {

Part quad(Vec3 corner, Vec3 u, Vec3 v) {
    return {.positions = {corner, corner + u, corner + u + v, corner + v},
            .uv_sets = {{{0, 0}, {1, 0}, {1, 1}, {0, 1}}},
            .triangles = {{0, 1, 2}, {0, 2, 3}}};
}

std::vector<Part> box(Vec3 low, Vec3 high) {
    const Vec3 size = high - low;
    const std::array<Vec3, 3> edges{{{size.x, 0, 0}, {0, size.y, 0}, {0, 0, size.z}}};
    std::vector<Part> faces;
    for (int axis = 0; axis < 3; ++axis) {
        faces.push_back(quad(low, edges[(axis + 2) % 3], edges[(axis + 1) % 3]));
        faces.push_back(quad(low + edges[axis], edges[(axis + 1) % 3], edges[(axis + 2) % 3]));
    }
    return faces;
}

Part sphere(Vec3 center, float radius, int rings) {
    const auto around = static_cast<std::uint32_t>(2 * rings);
    Part part;
    for (int ring = 0; ring <= rings; ++ring) {
        const SinCos polar = sin_cos_degrees(180 * static_cast<float>(ring) / static_cast<float>(rings));
        for (std::uint32_t step = 0; step < around; ++step) {
            const SinCos turn = sin_cos_degrees(360 * static_cast<float>(step) / static_cast<float>(around));
            part.positions.push_back(center + radius * Vec3{polar.sin * turn.sin, polar.cos, polar.sin * turn.cos});
            if (ring < rings) {
                const std::uint32_t here = ring * around + step;
                const std::uint32_t next = ring * around + (step + 1) % around;
                part.triangles.push_back({here, here + around, next + around});
                part.triangles.push_back({here, next + around, next});
            }
        }
    }
    return part;
}

Mesh mesh_of(std::vector<Part> parts) {
    return {{Material{}}, std::move(parts)};
}

VoxelShape voxelized(const Mesh& mesh, int resolution) {
    return voxelize_surface(mesh, Lattice(mesh.bounds(), resolution, {}));
}

VoxelShape shape_of(const std::vector<Vec3i>& cells) {
    VoxelShape shape{{}, VoxelSet::of_cells(cells)};
    shape.add("density", 1.F);
    shape.add("color", Vec3{1, 1, 1});
    return shape;
}

std::vector<Vec3i> block(Vec3i size) {
    std::vector<Vec3i> cells;
    for (int x = 0; x < size.x; ++x) {
        for (int y = 0; y < size.y; ++y) {
            for (int z = 0; z < size.z; ++z) {
                cells.push_back({x, y, z});
            }
        }
    }
    return cells;
}

bool leaks(const VoxelSet& voxels, Vec3i start) {
    std::set<Vec3i> seen{start};
    for (std::vector<Vec3i> open{start}; !open.empty();) {
        const Vec3i cell = open.back();
        open.pop_back();
        if (max(voxels.bounds().low, min(cell, voxels.bounds().high)) != cell) {
            return true;
        }
        for (int side = 0; side < 6; ++side) {
            Vec3i next = cell;
            next[side / 2] += side % 2 * 2 - 1;
            if (voxels.find(next) == VoxelSet::none && seen.insert(next).second) {
                open.push_back(next);
            }
        }
    }
    return false;
}

}  // namespace mote::test
