#include "render/transport/light_field.h"

#include "render/rays/sampling.h"
#include "render/scattering/thinning.h"
#include "render/scattering/view_sweep.h"

namespace mote {
namespace {

/// The glow from outside a grid, at points a few cells apart: its colour and mean direction, shadowed by solids alone.
class OuterGlow {
public:
    OuterGlow(const LitScene& scene, const CellLattice& fine, const LightTree& glow) {
        constexpr int cells_apart = 3;
        constexpr std::uint32_t samples = 32;
        lattice_ = {fine.low, static_cast<float>(cells_apart) * fine.spacing, fine.cells / cells_apart + Vec3i::all(1)};
        colors_.resize(glow.empty() ? 0 : lattice_.size());
        offsets_.resize(colors_.size());
        parallel_chunks(colors_.size(), 64, [&](Chunk chunk) {
            for (std::size_t node = chunk.begin; node < chunk.end; ++node) {
                const Vec3 center = lattice_.center_of(lattice_.cell_of(node));
                for (std::uint32_t sample = 0; sample < samples; ++sample) {
                    SampleNumbers numbers(sample, 8);
                    const float choice = numbers.one();
                    if (const std::optional<LightTree::Sample> found =
                            glow.sample(center, {}, choice, numbers.pair())) {
                        const Vec3 color = found->light.color *
                                           scene.clear_of_solids({center, found->light.toward, found->distance}) /
                                           float{samples};
                        colors_[node] += float4(color);
                        offsets_[node] += luminance(color) * float4(found->light.toward, found->distance);
                    }
                }
            }
        });
    }

    bool empty() const { return colors_.empty(); }

    /// Its `size` is 0 for light from one direction, and 1 for light from all round. Also returns the distance.
    std::pair<Incidence, float> at(Vec3 position) const {
        const CellLattice::Stencil stencil(lattice_, position);
        const Vec3 color = xyz(stencil.of(colors_));
        const Float4 mean = stencil.of(offsets_) / (luminance(color) + 1e-30F);
        const float agreement = length(xyz(mean));
        return {{agreement > 1e-6F ? xyz(mean) / agreement : Vec3{0, 1, 0}, color, saturate(1 - agreement)}, mean[3]};
    }

private:
    CellLattice lattice_;
    std::vector<Float4> colors_;
    std::vector<Float4> offsets_;
};

/// Adds a beam to the moments of a radiance. `weights` multiply each degree.
void add_beam(Vec3 toward, Float4 color, const std::array<float, 3>& weights, Moments& moments) {
    const std::array<float, 9> harmonics = harmonics_of(-toward);
    for (std::size_t term = 0; term < moments.size(); ++term) {
        moments[term] += 0.25F * weights[harmonic_degrees[term]] * harmonics[term] * color;
    }
}

class FieldBuilder {
public:
    FieldBuilder(const LitScene& scene, const MediumGrid& grid, ThinnedMedium medium)
        : scene_(scene),
          grid_(grid),
          thinned_(std::move(medium.extinction)),
          problem_{grid.lattice, std::move(medium.cells)} {}

    void build(const LightTree& glow, bool has_peak, LightField& field) {
        const CellLattice& lattice = grid_.lattice;
        const std::vector<std::pair<int, int>> behind = find_surroundings(scene_, problem_);
        const OuterGlow outer(scene_, lattice, glow);
        field.in_scatter.resize(lattice.size());
        parallel_chunks(problem_.cells.size(), 256, [&](Chunk chunk) {
            for (TransportProblem::Cell& cell : std::span(problem_.cells).subspan(chunk.begin, chunk.size())) {
                cell.source_toward_eye = cell.source[0];
                if (largest(xyz(cell.scattering)) > 0) {
                    field.in_scatter[cell.index] = add_first_scattering(outer, cell);
                }
            }
        });
        field.moments = solve_transport(problem_);
        if (has_peak) {
            field.eye_excess = excess_toward_eye(field.moments);
        }
        parallel_items(lattice.size(), [&](std::size_t index) {
            if (!outer.empty()) {
                const auto [light, color] = outer_glow_at(outer, lattice.center_of(lattice.cell_of(index)));
                add_beam(light.toward, color, {1, 0.8F * (1 - light.size), 0}, field.moments[index]);
            }
            field.moments[index][0] += float4(scene_.environment.unshadowed());
            field.in_scatter[index] =
                float4(xyz(grid_.scattering[index] * (field.in_scatter[index] + field.moments[index][0])));
        });
        // The dark inside a solid must not blend into the smoke beside it.
        for (const auto& [inner, outside] : behind) {
            if (luminance(xyz(grid_.extinction[inner])) <= 1.5F * luminance(xyz(grid_.extinction[outside]))) {
                field.moments[inner] = field.moments[outside];
                if (has_peak) {
                    field.eye_excess[inner] = field.eye_excess[outside];
                }
            }
        }
    }

private:
    std::vector<Float4> excess_toward_eye(std::span<const Moments> moments) const {
        const CellLattice& lattice = grid_.lattice;
        std::vector<Vec3> directions(lattice.size());
        parallel_items(directions.size(), [&](std::size_t index) {
            directions[index] = toward_eye(scene_.frame->camera, lattice.center_of(lattice.cell_of(index)));
        });
        std::vector<Float4> excess = sweep_toward_eye(problem_, moments, directions);
        parallel_items(excess.size(), [&](std::size_t index) {
            excess[index] -= radiance_of(moments[index], directions[index], {1, 1, 1});
        });
        return excess;
    }

    /// The mean transmittance to a cell along a ray from its centre, through all media.
    Float4 clear_to_cell(const Ray& ray) const {
        constexpr float opaque = 13;
        const CellLattice& lattice = grid_.lattice;
        const auto [enters, leaves] = ray.span_within(grid_.occupied);
        const float step = 1 / largest(abs(ray.direction) / lattice.spacing);
        Float4 depth{};
        Float4 own{};
        for (int count = 0; enters + (static_cast<float>(count) + 0.5F) * step < leaves && count < 4096; ++count) {
            if (smallest(xyz(depth)) > opaque) {
                return Float4{};
            }
            depth +=
                step *
                CellLattice::Stencil(lattice, ray.at(enters + (static_cast<float>(count) + 0.5F) * step)).of(thinned_);
            own = count == 0 ? min(step * CellLattice::Stencil(lattice, ray.origin).of(thinned_), 2.F * depth) : own;
        }
        for (const MediumGrid& other : scene_.media) {
            depth += &other != &grid_ ? other.optical_depth(ray, 0.5F) : Float4{};
        }
        // The mean of the exponential over the cell, whose own optical depth is `own`.
        return own < 0.05F ? decay(depth) : decay(depth - 0.5F * own) * (1.F - decay(own)) / max(own, float4(0.05F));
    }

    std::pair<Incidence, Float4> outer_glow_at(const OuterGlow& outer, Vec3 position) const {
        const auto [light, distance] = outer.at(position);
        return {light, light.color != Vec3{} ? float4(light.color) * clear_to_cell({position, light.toward, distance})
                                             : Float4{}};
    }

    /// Returns the mean radiance of the lamps' light in the cell.
    Float4 add_first_scattering(const OuterGlow& outer, TransportProblem::Cell& cell) const {
        const CellLattice& lattice = grid_.lattice;
        const Vec3 center = lattice.center_of(lattice.cell_of(cell.index));
        const std::array<float, 3> phase = phase_moments(cell.g);
        const Vec3 eye = toward_eye(scene_.frame->camera, center);
        Float4 mean{};
        for (const DirectLamp* source : scene_.lamps) {
            Lamp lamp = source->lamp;
            lamp.radius = lamp.position ? std::max(lamp.radius, 0.5F * largest(lattice.spacing)) : lamp.radius;
            const Incidence light = incidence_of(lamp, center);
            Float4 color = float4(light.color);
            if (source->casts_shadows() && light.color != Vec3{}) {
                color *= 0.5F * float4(scene_.clear_of_solids(ray_to_lamp(source->lamp, center, {0.3F, 0.25F})) +
                                       scene_.clear_of_solids(ray_to_lamp(source->lamp, center, {0.7F, 0.75F})));
                color *=
                    clear_to_cell({center, light.toward, lamp.position ? length(*lamp.position - center) : endless});
            } else {
                // A lamp without shadows is scattered only once, or thick smoke would multiply its light.
                mean += 0.25F * color;
                continue;
            }
            add_beam(light.toward, cell.scattering * color, phase, cell.source);
            cell.source_toward_eye += 0.25F * phase_below_peak(cell.g, -dot(light.toward, eye)) /
                                      (1 - peak_fraction(cell.g)) * cell.scattering * color;
            mean += 0.25F * color;
        }
        if (!outer.empty()) {
            const auto [light, color] = outer_glow_at(outer, center);
            const float forward = phase[1] * (1 - light.size);
            add_beam(light.toward, cell.scattering * color, {1, forward, 0}, cell.source);
            cell.source_toward_eye +=
                0.25F * std::max(1 - 3 * forward * dot(light.toward, eye), 0.F) * cell.scattering * color;
        }
        return mean;
    }

    const LitScene& scene_;
    const MediumGrid& grid_;
    std::vector<Float4> thinned_;
    TransportProblem problem_;
};

}  // namespace

LightField::LightField(const LitScene& scene, const MediumGrid& grid, const LightTree& outer_glow, bool has_peak)
    : lattice(grid.lattice) {
    FieldBuilder(scene, grid, ThinnedMedium(grid)).build(outer_glow, has_peak, *this);
}

}  // namespace mote
