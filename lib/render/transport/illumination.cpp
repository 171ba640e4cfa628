#include "render/transport/illumination.h"

namespace mote {
namespace {

float forward_fraction_of(std::span<const Matter> all) {
    double forward = 0;
    double total = 1e-300;
    for (const Matter& matter : all) {
        for (const Speck& speck : matter.shadow > 0 ? std::span(matter.specks) : std::span<const Speck>()) {
            const double area = matter.shadow * speck.cross_section;
            forward += area * peak_fraction(matter.scattering.anisotropy) * std::min(luminance(speck.albedo), 1.F);
            total += area;
        }
    }
    return static_cast<float>(forward / total);
}

template <class Test>
bool any_material(std::span<const SolidMesh> solids, const Test& test) {
    return std::ranges::any_of(solids, [&](const SolidMesh& solid) {
        return std::ranges::any_of(solid.mesh->materials,
                                   [&](const Material& material) { return test(solid, material.surface); });
    });
}

bool may_be_smooth(const SolidMesh& solid, const SurfaceTerms& terms) {
    return terms.roughness.value < 0.25F || terms.roughness.map || terms.roughness.is_inverse ||
           terms.clearcoat.value > 0 || terms.transmission.value > 0 || solid.ground.roughness.value_or(1) < 0.4F;
}

void build_shadows(std::span<const Casters> casters, DirectLamp& source) {
    const bool is_grey =
        std::ranges::all_of(casters, [](const Casters& some) { return some.color == Vec3::all(some.color.x); });
    source.shadows.resize(is_grey ? 1 : 3);
    for (int channel = 0; channel < std::ssize(source.shadows); ++channel) {
        std::vector<Casters> tinted(casters.begin(), source.casts_shadows() ? casters.end() : casters.begin());
        float thinness = 1;
        for (Casters& some : tinted) {
            thinness = some.thinness > 0 ? std::min(thinness, some.thinness) : thinness;
            some.strength *= std::max(some.color[channel], 1e-6F);
        }
        source.shadows[channel].build(source.lamp, tinted, thinness);
    }
}

}  // namespace

void Illumination::prepare(const Frame& frame, const DrawList& draw_list) {
    constexpr float usual_cells = 110'000;
    scene_.frame = &frame;
    shining_.reset();
    fields_.clear();
    scene_.solids.take(draw_list.solids);
    const std::vector<Matter> matter = matter_of(frame, draw_list);
    const bool needs_media = !draw_list.solids.empty() || std::ranges::any_of(matter, &Matter::is_lit);
    scene_.media =
        grids_of(needs_media ? std::span(matter) : std::span<const Matter>(), frame.light_quality * usual_cells);
    scene_.forward_fraction = forward_fraction_of(matter);
    glow_sources_ = needs_media ? glow_sources(matter, scene_.media, draw_list.solids) : std::vector<GlowSource>{};
    scene_.glow = LightTree(draw_list.solids.empty() ? std::vector<GlowSource>{} : glow_sources_);
    scene_.sparks = any_material(draw_list.solids, may_be_smooth) ? Sparks(matter, frame) : Sparks();
    const bool has_glass = any_material(draw_list.solids, [](const SolidMesh& /*solid*/, const SurfaceTerms& terms) {
        return terms.transmission.value > 0;
    });
    scene_.backdrop = has_glass && frame.make_backdrop ? frame.make_backdrop() : Image();

    std::size_t count = 0;
    for (const Lamp& lamp : frame.lamps) {
        if (lamp.spread == 0 && lamp.color != Vec3{}) {
            lamps_.resize(std::max(lamps_.size(), count + 1));
            lamps_[count].lamp = lamp;
            build_shadows(needs_media ? std::span(draw_list.casters) : std::span<const Casters>(), lamps_[count++]);
        }
    }
    lamps_.resize(count);
    scatterers_.clear();
    const auto use = [&](const Scattering& scattering, const ParticleShading& shading) {
        if (const Phase phase = phase_of(scattering, shading); !scatterers_.contains(phase)) {
            scatterers_.emplace(phase, Scatterer{Aureole(phase.first)});
        }
    };
    for (const SpriteLayer& layer : draw_list.sprites) {
        if (const Look& look = *layer.source->look; look.is_lit()) {
            use(look.scattering, look.shading);
        }
    }
    for (const Medium& medium : draw_list.media) {
        use(medium.volume().look.scattering, {});
    }
}

void Illumination::shine(std::optional<int> only) {
    if (shining_ && *shining_ == only) {
        return;
    }
    shining_.emplace(only);
    scene_.environment = Environment(scene_.frame->lamps, only);
    scene_.lamps.clear();
    for (const DirectLamp& source : lamps_) {
        if (only.value_or(source.lamp.light) == source.lamp.light) {
            scene_.lamps.push_back(&source);
        }
    }
    // The paths that light one grid see the others, and its own, only absorb and glow.
    std::ranges::for_each(scene_.media, [](MediumGrid& grid) { grid.in_scatter.clear(); });
    fields_.clear();
    const bool has_peak = !scatterers_.empty() && scatterers_.rbegin()->first.first > 0;
    for (const MediumGrid& grid : scene_.media) {
        std::vector<GlowSource> outer;
        std::ranges::copy_if(glow_sources_, std::back_inserter(outer),
                             [box = grid.lattice.bounds()](const GlowSource& source) {
                                 return source.triangle.solid != nullptr || source.clearance > 0 ||
                                        min(max(source.position, box.low), box.high) != source.position;
                             });
        fields_.emplace_back(scene_, grid, LightTree(std::move(outer)), has_peak);
    }
    for (std::size_t index = 0; index < fields_.size(); ++index) {
        scene_.media[index].in_scatter = std::move(fields_[index].in_scatter);
    }
    for (auto& [phase, scatterer] : scatterers_) {
        scatterer.toward_camera.clear();
        for (const LightField& field : fields_) {
            std::vector<Float4>& light = scatterer.toward_camera.emplace_back(field.moments.size());
            parallel_items(light.size(), [&, weights = std::array{1.F, phase.first, phase.second}](std::size_t cell) {
                const Vec3 eye = toward_eye(scene_.frame->camera, field.lattice.center_of(field.lattice.cell_of(cell)));
                Float4 sum = radiance_of(field.moments[cell], eye, weights);
                if (weights[1] > 0) {
                    sum += peak_fraction(weights[1]) * field.eye_excess[cell];
                }
                // Nine harmonics ring where the light is nearly one beam.
                light[cell] = max(sum, (1 - std::abs(weights[1])) / 4 * field.moments[cell][0]);
            });
        }
    }
}

Illumination::Phase Illumination::phase_of(const Scattering& scattering, const ParticleShading& shading) {
    const float g = scattering.anisotropy;
    return shading.model == ParticleModel::sphere ? Phase{-4.F / 9, 1.F / 16} : Phase{g, g * g};
}

std::size_t Illumination::field_near(Vec3 position) const {
    return fields_.size() == 1 ? 0 : std::ranges::min_element(fields_, {}, [&](const LightField& field) {
                                         const Box box = field.lattice.bounds();
                                         return largest((abs(position - box.center()) - box.size() / 2.F));
                                     }) - fields_.begin();
}

}  // namespace mote
