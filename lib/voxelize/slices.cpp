// Voxelization by rasterizing slabs, as in the particle-shape paper, after Beckhaus et al.: draw the mesh between two
// clipping planes one voxel apart, and fill a voxel wherever the depth buffer was written. One axis alone misses faces
// parallel to it, so all three are used.
#include "gl/context.h"
#include "gl/objects.h"
#include "voxelize/surface.h"

namespace mote {
namespace {

constexpr const char* vertex_shader =
#include "slice.vert.glsl.inc"
    ;
constexpr const char* fragment_shader =
#include "slice.frag.glsl.inc"
    ;

/// A triangle in lattice space.
struct Placed {
    std::uint32_t part = 0;
    std::uint32_t triangle = 0;
    std::array<Vec3d, 3> corners;
};

struct Hit {
    Vec3i cell;
    const Placed* placed = nullptr;
    Vec2 barycentric;
};

class SlabCamera {
public:
    explicit SlabCamera(const Boxi& cells)
        : cells_(cells), side_(largest(cells.size()) + 1), target_(gl_, {side_, side_}, true) {
        program_.use();
        gl_.Uniform2f(program_.uniform("target_size"), static_cast<float>(side_), static_cast<float>(side_));
        gl_.BindVertexArray(vertex_array_.name());
        gl_.BindBuffer(GL_ARRAY_BUFFER, buffer_.name());
        gl_.EnableVertexAttribArray(0);
        gl_.VertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, nullptr);
        for (const GLenum feature : {GL_DEPTH_TEST, GL_CLIP_DISTANCE0, GL_CLIP_DISTANCE1}) {
            gl_.Enable(feature);
        }
    }

    /// Rasterizes one slab across `axis`, and appends a hit for each covered pixel.
    void shoot(int axis, int slab, const std::vector<const Placed*>& triangles, std::vector<Hit>& hits) const {
        const int u = (axis + 1) % 3;
        const int v = (axis + 2) % 3;
        std::vector<Vec3> vertices;
        Box seen;
        for (const Placed* placed : triangles) {
            for (const Vec3d corner : placed->corners) {
                vertices.push_back(
                    Vec3d{corner[u] - cells_.low[u], corner[v] - cells_.low[v], corner[axis] - slab}.as<float>());
                seen.include(vertices.back());
            }
        }
        gl_.Clear(GL_DEPTH_BUFFER_BIT);
        gl_.BufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(vertices.size() * sizeof(Vec3)), vertices.data(),
                       GL_STREAM_DRAW);
        gl_.DrawArrays(GL_TRIANGLES, 0, static_cast<GLsizei>(vertices.size()));

        const Vec3i low = max(seen.low.as<int>(), {});
        const Vec3i size = min(seen.high.as<int>(), Vec3i::all(side_ - 1)) - low + Vec3i::all(1);
        std::vector<float> depths(static_cast<std::size_t>(std::max(size.x, 0)) * std::max(size.y, 0));
        std::vector<std::array<float, 4>> shown(depths.size());
        if (depths.empty()) {
            return;
        }
        gl_.ReadPixels(low.x, low.y, size.x, size.y, GL_DEPTH_COMPONENT, GL_FLOAT, depths.data());
        gl_.ReadPixels(low.x, low.y, size.x, size.y, GL_RGBA, GL_FLOAT, shown.data());
        gl_.check("drawing a slab");
        for (int pixel = 0; pixel < std::ssize(depths); ++pixel) {
            if (depths[pixel] < 1) {
                Vec3i cell = Vec3i::all(slab);
                cell[u] = cells_.low[u] + low.x + pixel % size.x;
                cell[v] = cells_.low[v] + low.y + pixel / size.x;
                const auto& [second, third, high_half, low_half] = shown[pixel];
                hits.push_back({cell,
                                triangles.at(static_cast<std::size_t>(double{high_half} * 0x10000 + low_half)),
                                {second, third}});
            }
        }
    }

private:
    Boxi cells_;
    int side_;
    gl::Context context_{gl::Backend::automatic};
    const gl::Api& gl_ = context_.api();
    gl::Program program_{gl_, vertex_shader, fragment_shader};
    gl::VertexArray vertex_array_{gl_};
    gl::Buffer buffer_{gl_};
    gl::Target target_;
};

std::vector<Hit> find_hits(const std::vector<Placed>& triangles, const Boxi& cells) {
    const SlabCamera camera(cells);
    std::vector<Hit> hits;
    for (int axis = 0; axis < 3; ++axis) {
        std::map<int, std::vector<const Placed*>> slabs;
        for (const Placed& placed : triangles) {
            const auto [low, high] =
                std::minmax({placed.corners[0][axis], placed.corners[1][axis], placed.corners[2][axis]});
            for (int slab = std::max(static_cast<int>(std::floor(low)), cells.low[axis]);
                 slab < high && slab <= cells.high[axis]; ++slab) {
                slabs[slab].push_back(&placed);
            }
        }
        for (const auto& [slab, within] : slabs) {
            camera.shoot(axis, slab, within, hits);
        }
    }
    return hits;
}

}  // namespace

VoxelShape voxelize_by_slices(const Mesh& mesh, const Lattice& lattice, const GridNames& grids) {
    std::vector<Placed> triangles;
    for (std::uint32_t part = 0; part < mesh.parts.size(); ++part) {
        const Part& source = mesh.parts[part];
        for (std::uint32_t index = 0; index < source.triangles.size(); ++index) {
            triangles.push_back({part, index, lattice.position_of(source.corners(source.triangles[index]))});
        }
    }
    const std::vector<Hit> hits = find_hits(triangles, lattice.cells());
    std::vector<BlockEntry> entries;
    entries.reserve(hits.size());
    for (std::uint32_t index = 0; index < hits.size(); ++index) {
        entries.push_back({block_of(hits[index].cell, block_side_for(lattice)), hits[index].placed->part, index});
    }
    return sum_blocks(mesh, lattice, grids, std::move(entries), [&](const BlockEntry& entry, BlockSums& sums) {
        const Hit& hit = hits[entry.item];
        const Part& part = mesh.parts[entry.part];
        const SurfaceShader shader(mesh.materials[part.material], part, part.triangles[hit.placed->triangle],
                                   hit.placed->corners);
        sums.add(hit.cell, entry.part, shader.sample({hit.barycentric.x, hit.barycentric.y}));
    });
}

}  // namespace mote
