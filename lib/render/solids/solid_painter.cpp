// A pixel is shaded once for the triangle at its centre, and again only in those exposures that see something else.
// What the exposures see is first listed as runs. Each chunk of pixels then takes them all while it is in the cache.
#include "render/solids/solid_painter.h"

#include "simd/simd_inl.h"

HWY_BEFORE_NAMESPACE();
namespace mote::HWY_NAMESPACE {

/// Lists the pixels, after the chunk's first, at which either of the two buffers has a new number.
void find_changes(const std::uint32_t* one, const std::uint32_t* other, Chunk pixels,
                  std::vector<std::uint32_t>& changes) {
    const BitsTag tag;
    std::size_t pixel = pixels.begin + 1;
    for (; pixel + lanes <= pixels.end; pixel += lanes) {
        const Bits differences = hn::Or(hn::Xor(hn::LoadU(tag, one + pixel), hn::LoadU(tag, one + pixel - 1)),
                                        hn::Xor(hn::LoadU(tag, other + pixel), hn::LoadU(tag, other + pixel - 1)));
        append_lanes(lane_bits(hn::RebindMask(FloatTag(), hn::Ne(differences, hn::Zero(tag)))), pixel, pixels.end,
                     changes);
    }
    for (; pixel < pixels.end; ++pixel) {
        if (one[pixel] != one[pixel - 1] || other[pixel] != other[pixel - 1]) {
            changes.push_back(static_cast<std::uint32_t>(pixel));
        }
    }
}

}  // namespace mote::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mote {

HWY_EXPORT(find_changes);

namespace {

bool stands_still(const Draw& draw) {
    return draw.part->velocities.empty() &&
           std::ranges::all_of(draw.solid->instances, &MovingTransform::is_still, &Instance::placement);
}

/// Finds the pixels that an exposure must shade.
class RunFinder {
public:
    /// `physical` is null under simple shading.
    RunFinder(const Frame& frame, std::span<const Draw> draws, const Column<std::uint32_t>& middles,
              const PhysicalShader* physical)
        : width_(frame.size.x), draws_(draws), middles_(middles), physical_(physical), is_sharp_(draws.size()) {
        const bool is_all_blurred = blurs_all(frame);
        std::ranges::transform(draws, is_sharp_.begin(), [&](const Draw& draw) {
            return !is_all_blurred && (frame.shutter == 0 || stands_still(draw));
        });
        is_all_sharp_ = std::ranges::count(is_sharp_, 0) == 0;
    }

    std::vector<PixelRun> runs_of(const Column<std::uint32_t>& numbers, Chunk pixels) const {
        std::vector<PixelRun> runs;
        std::vector<std::uint32_t> ends;
        for (std::size_t begin = pixels.begin; begin < pixels.end; begin = ends.back()) {
            const std::size_t end = std::min(pixels.end, (begin / width_ + 1) * width_);
            ends.clear();
            HWY_DYNAMIC_DISPATCH(find_changes)(numbers.data(), middles_.data(), {0, begin, end}, ends);
            ends.push_back(static_cast<std::uint32_t>(end));
            const auto add = [&, row_start = runs.size()](PixelRun run) {
                if (runs.size() > row_start && runs.back().triangle == run.triangle &&
                    runs.back().pixel + runs.back().count == run.pixel) {
                    runs.back().count += run.count;
                } else {
                    runs.push_back(run);
                }
            };
            for (auto pixel = static_cast<std::uint32_t>(begin); const std::uint32_t run_end : ends) {
                const std::uint32_t number = numbers[pixel];
                const bool may_repeat = &numbers != &middles_ && is_sharp(number);
                if (!may_repeat || (number != middles_[pixel] && physical_ == nullptr)) {
                    add({pixel, run_end - pixel, number});
                } else if (number != middles_[pixel]) {
                    for (; pixel < run_end; ++pixel) {
                        if (!physical_->repeats_middle(draws_, pixel, number)) {
                            add({pixel, 1, number});
                        }
                    }
                }
                pixel = run_end;
            }
        }
        return runs;
    }

private:
    /// Whether a triangle looks the same in all exposures.
    bool is_sharp(std::uint32_t number) const {
        return is_all_sharp_ || number == 0 || is_sharp_[draw_of(draws_, number)] != 0;
    }

    std::size_t width_;
    std::span<const Draw> draws_;
    const Column<std::uint32_t>& middles_;
    const PhysicalShader* physical_;
    std::vector<char> is_sharp_;
    bool is_all_sharp_;
};

void set_empty_pixels(std::span<const PixelRun> runs, std::size_t first_pixel, DepthLayer& seen) {
    for (const PixelRun& run : runs) {
        const std::array values{0.F, 0.F, 0.F, 0.F, far_away, 1.F};
        for (std::size_t column = 0; run.triangle == 0 && column < values.size(); ++column) {
            seen.columns()[column]->fill(run.pixel - first_pixel, run.count, values[column]);
        }
    }
}

}  // namespace

void SolidPainter::draw(const Frame& frame, const Pass& pass, const Lighting& lighting, Rasterizer& rasterizer) {
    constexpr std::size_t pixels_per_chunk = 2048;
    constexpr std::size_t most_waiting_runs = 4'000'000;
    const std::vector<Exposure> exposures = exposures_of(frame);
    const std::vector<Draw>& draws = rasterizer.draws();
    rasterizer.find_triangles(exposures.back(), middles_);
    const std::size_t pixels = middles_.size();
    const bool is_physical = lighting.physical() != nullptr && pass.shows <= Pass::Shows::light_of_one;
    if (is_physical) {
        physical_.light_middle({frame, pass, lighting, draws, exposures.back()}, {middles_.data(), pixels});
    }
    parallel_for(layers_.size(), [&](std::size_t which) { layers_[which].resize(pixels); });
    const RunFinder finder(frame, draws, middles_, is_physical ? &physical_ : nullptr);

    // For each exposure from `first` on, the runs of each chunk.
    std::vector<std::vector<std::vector<PixelRun>>> waiting;
    std::size_t first = 0;
    const auto shade_chunk = [&](Chunk chunk) {
        for (DepthLayer& layer : first == 0 ? std::span<DepthLayer>(layers_) : std::span<DepthLayer>()) {
            std::ranges::for_each(layer.columns(),
                                  [&](Column<float>* column) { column->fill(chunk.begin, chunk.size(), 0); });
        }
        SurfaceShading simple;
        DepthLayer seen;
        seen.resize(chunk.size());
        for (std::size_t index = first; index < first + waiting.size(); ++index) {
            const std::vector<PixelRun>& runs = waiting[index - first][chunk.index];
            const ShadingContext context{frame, pass, lighting, draws, exposures[index]};
            const bool is_middle = index + 1 == exposures.size();
            set_empty_pixels(runs, chunk.begin, seen);
            is_physical ? physical_.shade(context, index, is_middle, runs, chunk.begin, seen)
                        : simple.shade(context, runs, chunk.begin, seen);
            is_middle ? add_last_samples(seen, exposures.size(), chunk, layers_) : add_samples(seen, chunk, layers_);
        }
    };
    std::size_t waiting_runs = 0;
    for (const Exposure& exposure : exposures) {
        const bool is_middle = &exposure == &exposures.back();
        if (!is_middle) {
            rasterizer.find_triangles(exposure, others_);
        }
        std::vector<std::vector<PixelRun>>& runs = waiting.emplace_back(chunk_count(pixels, pixels_per_chunk));
        parallel_chunks(pixels, pixels_per_chunk, [&](Chunk chunk) {
            runs[chunk.index] = finder.runs_of(is_middle ? middles_ : others_, chunk);
        });
        std::ranges::for_each(runs, [&](const std::vector<PixelRun>& some) { waiting_runs += some.size(); });
        if (is_middle || waiting_runs > most_waiting_runs) {
            parallel_chunks(pixels, pixels_per_chunk, shade_chunk);
            first += waiting.size();
            waiting.clear();
            waiting_runs = 0;
        }
    }
}

}  // namespace mote
#endif
