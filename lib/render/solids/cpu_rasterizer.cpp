// Triangles are set up in batches, and each band of rows then draws the batches in order. So where two triangles are
// equally near, the first is seen, whatever the number of threads.
#include "render/solids/cpu_rasterizer.h"

#include "os/parallel.h"
#include "render/solids/screen_triangles.h"

namespace mote {
namespace {

TriangleCorners corners_of(const Draw& draw) {
    const Part& part = *draw.part;
    TriangleCorners corners;
    for (std::size_t corner = 0; corner < 3; ++corner) {
        corners.positions[corner].resize(part.triangles.size() + widest_lanes);
        corners.velocities[corner].resize(part.velocities.empty() ? 0 : corners.positions[corner].size());
    }
    parallel_items(part.triangles.size(), [&](std::size_t index) {
        for (std::size_t corner = 0; corner < 3; ++corner) {
            corners.positions[corner].set(index, part.positions[part.triangles[index][corner]]);
            if (!part.velocities.empty()) {
                corners.velocities[corner].set(index, part.velocities[part.triangles[index][corner]]);
            }
        }
    });
    const bool is_uniform = part.colors.empty() || draw.material().alpha_mode == AlphaMode::opaque;
    for (std::uint32_t vertex = 0; vertex < (is_uniform ? 1 : part.colors.size()); ++vertex) {
        corners.lowest_alpha = std::min(corners.lowest_alpha, draw.alpha_of(vertex));
    }
    return corners;
}

class CpuRasterizer final : public Rasterizer {
public:
    void find_triangles(const Exposure& exposure, Column<std::uint32_t>& numbers) override {
        const Vec2i size = exposure.view.size;
        numbers.resize(static_cast<std::size_t>(size.x) * size.y);
        draw(
            exposure, [](const SolidMesh& /*solid*/) { return true; },
            [&](const RasterBand& band, int row, std::size_t pixel) {
                std::copy_n(band.numbers.data() + row * band.stride, size.x, numbers.data() + pixel);
            });
    }

private:
    static constexpr std::size_t triangles_per_batch = 8192;
    /// Bounds the memory of the triangles that are set up, to about 200 MB.
    static constexpr std::size_t batches_per_round = 512;
    static constexpr float nothing = -std::numeric_limits<float>::infinity();

    void store(std::span<const SolidMesh> /*solids*/) override {
        corners_.resize(draws().size());
        parallel_for(corners_.size(), [&](std::size_t index) { corners_[index] = corners_of(draws()[index]); });
    }

    void find_depths(const View& view, Filter is_drawn, Column<float>& depths) override {
        draw({view}, is_drawn, [&](const RasterBand& band, int row, std::size_t pixel) {
            float* out = depths.data() + pixel;
            for (const float nearness : std::span(band.nearness.data() + row * band.stride, view.size.x)) {
                *out++ = nearness == nothing ? far_away : view.is_orthographic ? -nearness : 1 / nearness;
            }
        });
    }

    std::vector<std::vector<TriangleRange>> batches_of(Filter is_drawn) const {
        std::vector<std::vector<TriangleRange>> batches(1);
        std::size_t room = triangles_per_batch;
        for (std::size_t index = 0; index < draws().size(); ++index) {
            const Draw& draw = draws()[index];
            const std::size_t count =
                is_drawn(*draw.solid) ? draw.part->triangles.size() * draw.solid->instances.size() : 0;
            for (std::size_t begin = 0; begin < count; begin = batches.back().back().end) {
                if (room == 0) {
                    batches.emplace_back();
                    room = triangles_per_batch;
                }
                const std::size_t taken = std::min(room, count - begin);
                batches.back().push_back({&draw, &corners_[index], begin, begin + taken});
                room -= taken;
            }
        }
        return batches;
    }

    /// Calls `take(band, row, pixel)` for each finished row, where `pixel` is the picture's first in that row.
    void draw(const Exposure& exposure, Filter is_drawn, FunctionRef<void(const RasterBand&, int, std::size_t)> take) {
        const Vec2i size = exposure.view.size;
        const std::vector<std::vector<TriangleRange>> batches = batches_of(is_drawn);
        // A band lives only while it is drawn, unless there are more rounds to come.
        std::vector<RasterBand> bands(chunk_count(size.y, rows_per_band));
        for (std::size_t first = 0; first < batches.size(); first += batches_per_round) {
            const std::size_t count = std::min(batches_per_round, batches.size() - first);
            screen_.resize(std::max(screen_.size(), count));
            parallel_for(
                count, [&](std::size_t index) { set_up_triangles(batches[first + index], exposure, screen_[index]); });
            parallel_chunks(size.y, rows_per_band, [&](Chunk rows) {
                RasterBand& band = bands[rows.index];
                if (first == 0) {
                    const std::size_t stride = size.x + widest_lanes;
                    band = {static_cast<int>(rows.index), stride, Column<float>(stride * rows.size(), nothing),
                            Column<std::uint32_t>(stride * rows.size())};
                }
                for (const ScreenTriangles& some : std::span(screen_).first(count)) {
                    scan_triangles(some, exposure, band);
                }
                if (first + count == batches.size()) {
                    for (std::size_t row = 0; row < rows.size(); ++row) {
                        take(band, static_cast<int>(row), (rows.begin + row) * size.x);
                    }
                    band = {};
                }
            });
        }
    }

    std::vector<TriangleCorners> corners_;
    std::vector<ScreenTriangles> screen_;
};

}  // namespace

std::unique_ptr<Rasterizer> make_cpu_rasterizer() {
    return std::make_unique<CpuRasterizer>();
}

}  // namespace mote
