// Conservative surface voxelization by polygon clipping. Triangles are first binned into blocks of cells, and then
// clipped to the cells of each block, so time and memory are proportional to the surface area.
#include "voxelize/surface.h"

namespace mote {
namespace {

std::vector<BlockEntry> triangles_in_blocks(const Mesh& mesh, const Lattice& lattice) {
    constexpr std::size_t triangles_per_chunk = 4096;
    const int side = block_side_for(lattice);
    const Boxi all_blocks{block_of(lattice.cells().low, side), block_of(lattice.cells().high, side)};
    std::vector<std::vector<BlockEntry>> found;
    for (std::uint32_t number = 0; number < mesh.parts.size(); ++number) {
        const Part& part = mesh.parts[number];
        const std::size_t first = found.size();
        found.resize(first + chunk_count(part.triangles.size(), triangles_per_chunk));
        parallel_chunks(part.triangles.size(), triangles_per_chunk, [&](Chunk chunk) {
            for (auto index = static_cast<std::uint32_t>(chunk.begin); index < chunk.end; ++index) {
                const std::array<Vec3d, 3> corners = lattice.position_of(part.corners(part.triangles[index]));
                if (cross(corners[1] - corners[0], corners[2] - corners[0]) != Vec3d{}) {
                    dice(Polygon(corners), side, all_blocks, [&](Vec3i block, const Polygon&) {
                        found[first + chunk.index].push_back({block, number, index});
                    });
                }
            }
        });
    }
    return concatenated(found);
}

}  // namespace

VoxelShape voxelize_surface(const Mesh& mesh, const Lattice& lattice, const GridNames& grids) {
    return sum_blocks(
        mesh, lattice, grids, triangles_in_blocks(mesh, lattice), [&](const BlockEntry& entry, BlockSums& sums) {
            const Part& part = mesh.parts[entry.part];
            const Triangle& triangle = part.triangles[entry.item];
            const std::array<Vec3d, 3> corners = lattice.position_of(part.corners(triangle));
            const SurfaceShader shader(mesh.materials[part.material], part, triangle, corners);
            dice(Polygon(corners), 1, sums.range(),
                 [&](Vec3i cell, const Polygon& piece) { sums.add(cell, entry.part, shader.integrate(piece)); });
        });
}

}  // namespace mote
