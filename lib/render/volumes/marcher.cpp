#include "render/volumes/marcher.h"

#include "render/volumes/velocity_blur.h"

namespace mote {

Affine Marcher::Placed::view_from_region(const Exposure& exposure) const {
    return exposure.view.view_from_world * volume->placement.after(exposure.delay) * model_from_index *
           Affine::translation(region.first_cell.as<double>());
}

bool Marcher::take(const Frame& frame, const Pass& pass, const Lighting& lighting, std::span<const Medium> media) {
    constexpr std::size_t max_regions_each = 16;
    release();
    placed_.clear();
    MarchedVolumes volumes{BrickAtlas(page_bytes_)};
    // Physical light spans a far wider range: a fire or a sunlit side may show through very thick smoke.
    volumes.opaque_enough = lighting.physical() != nullptr ? 3e-5F : 1e-3F;
    for (const Medium& medium : media) {
        const VolumeInstance& volume = medium.volume();
        // Each volume that is still to come needs one region.
        const auto taken = std::ssize(placed_) + (&media.back() - &medium);
        const auto max_regions = static_cast<std::size_t>(
            std::clamp<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(max_volumes) - taken, 1, max_regions_each));
        // Steps follow the mean side of a voxel, or under physical shading its shortest.
        const float step = volume.look.step * (lighting.physical() != nullptr ? std::max(medium.thinness(), 0.05F) : 1);
        naming_file(volume.name, [&] {
            const std::vector<Vec3>* const velocities = volume.voxels->find<Vec3>("velocity");
            const float blur_seconds = velocities != nullptr ? volume.look.velocity_blur * frame.shutter : 0;
            const std::optional<LitVoxels> glow = volume.look.sharp_glow && !volume.extrusion && blur_seconds == 0 &&
                                                          max_regions > 1 && pass.shows_light_of(volume.name)
                                                      ? medium.sharp_glow(frame, lighting)
                                                      : std::nullopt;
            LitVoxels lit{volume.voxels->model_from_index, volume.voxels->voxels,
                          medium.in_scatter(frame, pass, lighting, !glow)};
            if (blur_seconds > 0) {
                smear_along(*velocities, blur_seconds, lit);
            }
            if (!volume.extrusion) {
                if (volume.look.smoothing > 0) {
                    smooth(volume.look.smoothing, lit);
                }
                round_off(View(frame.camera, frame.size), volume.placement.world_from_model, lit);
            }
            const auto place = [&](const LitVoxels& voxels, std::size_t regions) {
                for (const BrickAtlas::Region& region : volumes.atlas.add(voxels.voxels, voxels.values, regions)) {
                    placed_.push_back({&volume, voxels.model_from_index, region, step});
                }
            };
            place(lit, volume.extrusion ? 1 : glow ? max_regions / 2 : max_regions);
            if (glow) {
                place(*glow, max_regions / 2);
            }
        });
    }
    if (placed_.size() > max_volumes) {
        throw InputError("the frame has {} volumes, and the most is {}", placed_.size(), max_volumes);
    }
    if (!placed_.empty()) {
        add_regions(frame, pass, media, volumes);
        integrator_->store(std::move(volumes));
    }
    return !placed_.empty();
}

void Marcher::add_regions(const Frame& frame, const Pass& pass, std::span<const Medium> media,
                          MarchedVolumes& volumes) const {
    Vec3i& size = volumes.slices_size;
    for (const Placed& placed : placed_) {
        MarchedRegion& region =
            volumes.regions.emplace_back(MarchedRegion{placed.region, placed.volume->extrusion.get()});
        if (const Extrusion* const extrusion = region.extrusion) {
            region.cell_from_region = Affine::scaling(Vec3d::all(1 / extrusion->cell_size())) *
                                      placed.model_from_index *
                                      Affine::translation(placed.region.first_cell.as<double>());
            region.first_slice = size.z;
            size = max(size, extrusion->size() + Vec3i{0, 0, size.z + extrusion->size().z});
        }
    }
    volumes.slices.resize(static_cast<std::size_t>(size.x) * size.y * size.z);
    for (const Medium& medium : media) {
        const auto placed = std::ranges::find(placed_, &medium.volume(), &Placed::volume);
        if (placed != placed_.end() && medium.volume().extrusion) {
            const Vec3i own = medium.volume().extrusion->size();
            const std::size_t first = volumes.regions[placed - placed_.begin()].first_slice;
            const std::vector<Rgba> values =
                medium.slices(pass, frame.time, medium.volume().look.velocity_blur * frame.shutter);
            for (std::size_t row = 0; row < values.size() / own.x; ++row) {
                std::copy_n(&values[row * own.x], own.x,
                            &volumes.slices[((first + row / own.y) * size.y + row % own.y) * size.x]);
            }
        }
    }
}

MarchView Marcher::view_of(const Exposure& exposure, float stride) const {
    MarchView rays{.view = exposure.view, .phase = exposure.threshold};
    double step = largest_value;
    for (const Placed& placed : placed_) {
        const Affine& map = rays.region_from_view.emplace_back(placed.view_from_region(exposure).inverse());
        const VolumeInstance& volume = *placed.volume;
        const double voxel_size =
            volume.placement.world_from_model.mean_scale() *
            (volume.extrusion ? volume.extrusion->cell_size() : volume.voxels->model_from_index.mean_scale());
        step = std::min(step, placed.step * std::min(voxel_size, 2 / map.mean_scale()));
    }
    rays.step_length = stride * static_cast<float>(step);
    return rays;
}

void Marcher::march(const Frame& frame, const float* depths, Image& image, Vec2 range) {
    std::vector<Exposure> exposures = exposures_of(frame);
    const auto is_still = [&](const Placed& placed) {
        return frame.shutter == 0 || placed.volume->placement.is_still();
    };
    if (!blurs_all(frame) && std::ranges::all_of(placed_, is_still)) {
        exposures = {exposures.back()};
    }
    // Each exposure samples different points along the ray, so together they can afford longer steps.
    const float stride = std::min(std::sqrt(static_cast<float>(exposures.size())), 3.F);
    std::vector<MarchView> views(exposures.size());
    std::ranges::transform(exposures, views.begin(),
                           [&](const Exposure& exposure) { return view_of(exposure, stride); });
    image.resize(frame.size);
    integrator_->march({views, frame.size, 1, range, depths}, image.pixels.data());
}

std::vector<Vec2> Marcher::slices(const Frame& frame, int count) const {
    const Exposure exposure{View(frame.camera, frame.size)};
    std::vector<Vec2> spans;
    for (const Placed& placed : placed_) {
        const Boxd seen =
            placed.view_from_region(exposure).bounds({{}, (Brick::side * placed.region.blocks).as<double>()});
        if (seen.high.z > 0) {
            spans.push_back({static_cast<float>(std::max(seen.low.z, 0.0)), static_cast<float>(seen.high.z)});
        }
    }
    std::ranges::sort(spans, {}, &Vec2::x);
    float total = 0;
    for (float reached = 0; Vec2 & span : spans) {
        span = {std::max(span.x, reached), std::max(span.y, reached)};
        reached = span.y;
        total += span.y - span.x;
    }
    std::vector<Vec2> ranges;
    for (const Vec2 span : spans) {
        const auto parts = static_cast<int>(
            std::ceil(static_cast<float>(count) * (span.y - span.x) / std::max(total, 1e-20F) - 1e-3F));
        const auto depth_at = [&](int part) {
            return part == parts ? span.y : mix(span.x, span.y, static_cast<float>(part) / static_cast<float>(parts));
        };
        for (int part = 0; part < parts; ++part) {
            ranges.push_back({depth_at(part), depth_at(part + 1)});
        }
    }
    return ranges;
}

FroxelGrid Marcher::froxels(const Frame& frame) {
    constexpr int max_cells_across = 256;
    constexpr int slices = 64;
    const Exposure exposure{View(frame.camera, frame.size)};
    Boxd seen;
    for (const Placed& placed : placed_) {
        const Boxd region{{}, (Brick::side * placed.region.blocks).as<double>()};
        seen.include(placed.region.is_stray ? Boxd{} : placed.view_from_region(exposure).bounds(region));
    }
    const int cell = (std::max(frame.size.x, frame.size.y) + max_cells_across - 1) / max_cells_across;
    const Vec2i size{frame.size.x / cell + 2, frame.size.y / cell + 2};
    const auto nearest = static_cast<float>(std::max(seen.low.z, 0.0));
    const float thickness = std::max(static_cast<float>(seen.high.z) - nearest, 1e-6F) / slices;
    FroxelGrid froxels{{size.x, size.y, slices + 1}, static_cast<float>(cell), nearest, 1 / thickness};
    const std::size_t area = static_cast<std::size_t>(size.x) * size.y;
    froxels.cells.resize(area * froxels.size.z);

    const std::array views{view_of(exposure, 1)};
    for (int slice = 0; slice < slices; ++slice) {
        const float start = nearest + static_cast<float>(slice) * thickness;
        Rgba* const cells = &froxels.cells[(slice + 1) * area];
        integrator_->march({views, size, froxels.pixels_per_cell, {start, start + thickness}}, cells);
        std::transform(cells - area, cells, cells, cells, over);
    }
    return froxels;
}

}  // namespace mote
