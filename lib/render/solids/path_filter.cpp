// An edge-avoiding à-trous filter (Dammertz and others 2010), along rows and then along columns. Steps of 1, 2 and 4
// pixels together weigh every place of a tile alike. Bounced light goes on to steps of 8 and 16, as far as nothing is
// near enough for it to change over that distance.
#include "render/solids/shading_band.h"

namespace mote {
namespace {

/// One row or column.
class FilterLine {
public:
    FilterLine(std::span<const PixelGuide> guides, std::size_t first, std::size_t stride, std::size_t count)
        : first_(first), stride_(stride), guides_(count) {
        for (std::size_t index = 0; index < count; ++index) {
            guides_[index] = guides[pixel(index)];
        }
    }

    [[gnu::flatten]] void filter_all(ShadingBand& band) const {
        std::vector<PathSums> sums(guides_.size());
        std::vector<PathSums> next(guides_.size());
        std::vector<float> reaches(guides_.size());
        for (std::size_t index = 0; index < sums.size(); ++index) {
            if (guides_[index].solid != 0) {
                sums[index] = band.sums[pixel(index)];
                reaches[index] = band.specular_reach(pixel(index));
            }
        }
        for (const std::size_t step : {1, 2, 4}) {
            const auto pixels = static_cast<float>(step);
            // For the diffuse terms, those of a specular path's hit, and the rest.
            const std::vector<Float4> links = links_of(step, [&](std::size_t a, std::size_t b) {
                const float blurs = saturate(2 * std::min(reaches[a], reaches[b]) / pixels - 1);
                const Vec3 first = xyz(sums[a][PathSums::hit_normal]);
                const Vec3 second = xyz(sums[b][PathSums::hit_normal]);
                const float agreement = dot(first, second);
                const bool is_same_hit =
                    agreement * std::abs(agreement) >= 0.6F * dot(first, first) * dot(second, second);
                return Float4{1, is_same_hit ? 1 : saturate(std::min(reaches[a], reaches[b]) / 2), blurs};
            });
            for_each_link(
                step, links,
                [&](std::size_t index, std::size_t before, std::size_t after, Float4 to_before, Float4 to_after) {
                    const auto blend = [&](int kind, int first, int last) {
                        for (int term = first; term <= last; ++term) {
                            const Float4 own = sums[index].values[term];
                            next[index].values[term] = own + to_before[kind] * (sums[before].values[term] - own) +
                                                       to_after[kind] * (sums[after].values[term] - own);
                        }
                    };
                    blend(0, PathSums::bounce, PathSums::glow_highlight);
                    blend(1, PathSums::hit_light, PathSums::hit_normal);
                    blend(2, PathSums::mirrored_sky, PathSums::mirrored_albedo);
                });
            sums.swap(next);
        }
        for (std::size_t index = 0; index < sums.size(); ++index) {
            if (guides_[index].solid != 0) {
                band.sums[pixel(index)] = sums[index];
            }
        }
    }

    [[gnu::flatten]] void filter_bounce(std::span<BouncedLight> pixels) const {
        std::vector<Float4> light(guides_.size());
        std::vector<Float4> next(guides_.size());
        std::vector<float> nearness(guides_.size());
        for (std::size_t index = 0; index < light.size(); ++index) {
            light[index] = pixels[pixel(index)].light;
            nearness[index] = pixels[pixel(index)].nearness;
        }
        for (const std::size_t step : {8, 16}) {
            const std::vector<Float4> links = links_of(step, [&](std::size_t a, std::size_t b) {
                const float straight = saturate(30 * dot(guides_[a].normal, guides_[b].normal) - 29);
                return float4(straight *
                              saturate(1.5F - 3 * static_cast<float>(step) * std::max(nearness[a], nearness[b])));
            });
            for_each_link(
                step, links,
                [&](std::size_t index, std::size_t before, std::size_t after, Float4 to_before, Float4 to_after) {
                    next[index] = light[index] + to_before * (light[before] - light[index]) +
                                  to_after * (light[after] - light[index]);
                });
            light.swap(next);
        }
        for (std::size_t index = 0; index < light.size(); ++index) {
            pixels[pixel(index)].light = light[index];
        }
    }

private:
    std::size_t pixel(std::size_t index) const { return first_ + index * stride_; }

    /// The weights between each place and the one `step` after it.
    template <class WeightOf>
    std::vector<Float4> links_of(std::size_t step, const WeightOf& weight_of) const {
        std::vector<Float4> links(guides_.size());
        for (std::size_t index = 0; index + step < links.size(); ++index) {
            if (const float likeness = guides_[index].likeness(guides_[index + step], static_cast<float>(step));
                likeness > 0) {
                links[index] = likeness * weight_of(index, index + step);
            }
        }
        return links;
    }

    /// Calls `visit` with each lit place, its two neighbours, and their normalised weights.
    template <class Visit>
    void for_each_link(std::size_t step, const std::vector<Float4>& links, const Visit& visit) const {
        for (std::size_t index = 0; index < links.size(); ++index) {
            if (guides_[index].solid != 0) {
                const Float4 before = index >= step ? links[index - step] : Float4{};
                const Float4 scale = 1.F / (2.F + before + links[index]);
                visit(index, index >= step ? index - step : index, index + step < links.size() ? index + step : index,
                      scale * before, scale * links[index]);
            }
        }
    }

    std::size_t first_;
    std::size_t stride_;
    std::vector<PixelGuide> guides_;
};

template <class Filter>
void for_each_row(Vec2i size, int first, std::span<const PixelGuide> guides, const Filter& filter) {
    parallel_for(size.y - first,
                 [&](std::size_t row) { filter(FilterLine(guides, (first + row) * size.x, 1, size.x)); });
}

template <class Filter>
void for_each_column(Vec2i size, std::span<const PixelGuide> guides, const Filter& filter) {
    parallel_chunks(size.x, 16, [&](Chunk columns) {
        for (std::size_t column = columns.begin; column < columns.end; ++column) {
            filter(FilterLine(guides, column, size.x, size.y));
        }
    });
}

}  // namespace

void filter_rows(ShadingBand& band) {
    for_each_row(band.size, band.old_rows, band.guides, [&](const FilterLine& line) { line.filter_all(band); });
}

void filter_columns(ShadingBand& band) {
    for_each_column(band.size, band.guides, [&](const FilterLine& line) { line.filter_all(band); });
}

void filter_bounce(Vec2i size, std::span<const PixelGuide> guides, std::span<BouncedLight> pixels) {
    const auto filter = [&](const FilterLine& line) { line.filter_bounce(pixels); };
    for_each_row(size, 0, guides, filter);
    for_each_column(size, guides, filter);
}

}  // namespace mote
