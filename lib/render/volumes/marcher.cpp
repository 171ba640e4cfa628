#include "render/volumes/marcher.h"

#include "base/text.h"
#include "render/volumes/velocity_blur.h"
#include "volume/extrusion.h"

namespace mote {
namespace {

constexpr const char* vertex_shader =
#include "screen.vert.glsl.inc"
    ;
constexpr const char* fragment_shader =
#include "march.frag.glsl.inc"
    ;

enum Unit : std::uint8_t { entries_unit, depths_unit, slices_unit, noise_unit, first_page_unit };

}  // namespace

Marcher::Marcher(const gl::Api& gl, std::size_t texture_bytes)
    : gl_(gl),
      vertex_array_(gl),
      texture_bytes_(texture_bytes),
      entries_(gl, entries_unit),
      depths_(gl, depths_unit),
      slices_(gl, slices_unit),
      noise_(gl, noise_unit) {}

Affine Marcher::Placed::view_from_region(const Exposure& exposure) const {
    return exposure.view.view_from_world * volume->placement.after(exposure.delay) * model_from_index *
           Affine::translation(region.first_cell.as<double>());
}

bool Marcher::take(const Frame& frame, const Pass& pass, const Lighting& lighting, std::span<const Medium> media) {
    constexpr std::size_t max_regions_each = 16;
    BrickAtlas atlas(texture_bytes_);
    placed_.clear();
    // Physical light spans a far wider range: a fire or a sunlit side may show through very thick smoke.
    opaque_enough_ = lighting.physical() != nullptr ? 3e-5F : 1e-3F;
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
                for (const BrickAtlas::Region& region : atlas.add(voxels.voxels, voxels.values, regions)) {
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
        std::vector<Rgba> texels;
        blocks_per_page_ = atlas.blocks_per_page();
        while (std::ssize(pages_) > atlas.page_count()) {
            pages_.pop_back();
        }
        for (int page = 0; page < atlas.page_count(); ++page) {
            const Vec3i size = atlas.take_page(page, texels);
            (page < std::ssize(pages_) ? pages_[page] : pages_.emplace_back(gl_, first_page_unit + page))
                .fill(size, texels.data());
        }
        entries_.fill_table(GL_R32I, atlas.entries().data(), atlas.entries().size(), sizeof(std::int32_t));
        store_slices(frame, pass, media);
    }
    return !placed_.empty();
}

/// Uploads the slices of all extrusions to one array texture, one after another, each in the low corner of its layers.
void Marcher::store_slices(const Frame& frame, const Pass& pass, std::span<const Medium> media) {
    Vec3i size;
    for (Placed& placed : placed_) {
        if (const Extrusion* extrusion = placed.volume->extrusion.get()) {
            placed.first_slice = size.z;
            size = max(size, extrusion->size() + Vec3i{0, 0, size.z + extrusion->size().z});
        }
    }
    if (size.z == 0) {
        return;
    }
    std::vector<Rgba> texels(static_cast<std::size_t>(size.x) * size.y * size.z);
    for (const Medium& medium : media) {
        const auto placed = std::ranges::find(placed_, &medium.volume(), &Placed::volume);
        if (placed != placed_.end() && medium.volume().extrusion) {
            const Vec3i own = medium.volume().extrusion->size();
            const std::vector<Rgba> values =
                medium.slices(pass, frame.time, medium.volume().look.velocity_blur * frame.shutter);
            for (std::size_t row = 0; row < values.size() / own.x; ++row) {
                std::copy_n(&values[row * own.x], own.x,
                            &texels[((placed->first_slice + row / own.y) * size.y + row % own.y) * size.x]);
            }
        }
    }
    slices_.fill_layers(size, texels.data());
    if (!std::exchange(has_noise_, true)) {
        noise_.fill(Vec3i::all(Extrusion::noise_side), Extrusion::noise_table().data());
        for (const GLenum axis : {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R}) {
            gl_.TexParameteri(GL_TEXTURE_3D, axis, GL_REPEAT);
        }
    }
}

std::string Marcher::shader_source() const {
    std::vector<std::string> kinds(placed_.size());
    std::ranges::transform(placed_, kinds.begin(),
                           [](const Placed& placed) { return placed.volume->extrusion ? "true" : "false"; });
    // GLSL 3.3 picks a sampler from an array only by a constant.
    std::string in_page;
    for (std::size_t page = 1; page < pages_.size(); ++page) {
        in_page += fmt::format("page == {0} ? read_page(pages[{0}], texel) : ", page);
    }
    return fmt::format(
        "#version 330 core\nconst int volumes = {};\nconst bool is_extruded[] = bool[]({});\n"
        "const int blocks_across = {};\nconst int page_count = {};\nconst int blocks_per_page = {};\n"
        "#define IN_PAGE {}read_page(pages[0], texel)\n{}",
        placed_.size(), joined(kinds, ", "), BrickAtlas::blocks_across, pages_.size(), blocks_per_page_, in_page,
        fragment_shader);
}

void Marcher::describe_extrusions(const gl::Program& program) const {
    program.set("slices", slices_unit);
    program.set("noise", noise_unit);
    for (std::size_t index = 0; index < placed_.size(); ++index) {
        const Placed& placed = placed_[index];
        if (const Extrusion* extrusion = placed.volume->extrusion.get()) {
            const auto set = [&](const char* member, auto value) {
                program.set(fmt::format("extrusions[{}].{}", index, member).c_str(), value);
            };
            const Affine cell_from_region = Affine::scaling(Vec3d::all(1 / extrusion->cell_size())) *
                                            placed.model_from_index *
                                            Affine::translation(placed.region.first_cell.as<double>());
            set("origin", cell_from_region.origin.as<float>());
            set("stride", static_cast<float>(cell_from_region.x.x));
            set("size", extrusion->size().as<float>());
            set("first_slice", static_cast<float>(placed.first_slice));
            set("amount", extrusion->noise().amount);
            set("frequency", extrusion->noise().frequency);
            set("offset", extrusion->noise().offset);
            slices_.bind();
            noise_.bind();
        }
    }
}

const gl::Program& Marcher::aim(const Exposure& exposure, float stride, Vec2i size, std::optional<gl::Target>& target) {
    if (!target || target->size() != size) {
        target.emplace(gl_, size);
    }
    target->bind();
    const std::string source = shader_source();
    const gl::Program& program = programs_.try_emplace(source, gl_, vertex_shader, source.c_str()).first->second;
    program.use();
    describe_extrusions(program);
    std::vector<std::array<Vec3, 4>> maps;
    std::vector<std::array<GLint, 4>> regions;
    double step = largest_value;
    for (const Placed& placed : placed_) {
        const Affine map = placed.view_from_region(exposure).inverse();
        const Vec3i blocks = placed.region.blocks;
        maps.push_back({map.x.as<float>(), map.y.as<float>(), map.z.as<float>(), map.origin.as<float>()});
        regions.push_back({blocks.x, blocks.y, blocks.z, placed.region.first_entry});
        const VolumeInstance& volume = *placed.volume;
        const double voxel_size =
            volume.placement.world_from_model.mean_scale() *
            (volume.extrusion ? volume.extrusion->cell_size() : volume.voxels->model_from_index.mean_scale());
        step = std::min(step, placed.step * std::min(voxel_size, 2 / map.mean_scale()));
    }
    const auto count = static_cast<GLsizei>(placed_.size());
    gl_.UniformMatrix4x3fv(program.uniform("region_from_view"), count, GL_FALSE, &maps[0][0].x);
    gl_.Uniform4iv(program.uniform("regions"), count, regions[0].data());
    for (int page = 0; page < std::ssize(pages_); ++page) {
        program.set(fmt::format("pages[{}]", page).c_str(), first_page_unit + page);
        pages_[page].bind();
    }
    program.set("entries", entries_unit);
    program.set("depths", depths_unit);
    program.set("center", exposure.view.center);
    program.set("focal_length", exposure.view.focal_length);
    program.set("is_orthographic", int{exposure.view.is_orthographic});
    program.set("step_length", stride * static_cast<float>(step));
    program.set("opaque_enough", opaque_enough_);
    program.set("phase", exposure.threshold);
    entries_.bind();
    gl_.BindVertexArray(vertex_array_.name());
    return program;
}

void Marcher::march(const Frame& frame, const float* depths, Image& image, Vec2 range) {
    std::vector<Exposure> exposures = exposures_of(frame);
    const auto is_still = [&](const Placed& placed) {
        return frame.shutter == 0 || placed.volume->placement.is_still();
    };
    if (!blurs_all(frame) && std::ranges::all_of(placed_, is_still)) {
        exposures = {exposures.back()};
    }
    if (depths != nullptr) {
        depths_.fill(frame.size, depths);
    }
    // Each exposure samples different points along the ray, so together they can afford longer steps.
    const auto count = static_cast<float>(exposures.size());
    // A picture too large for one target is drawn in bands, of which the last may overlap the one before.
    const auto bands = static_cast<int>(
        chunk_count(frame.size.y, std::max<std::size_t>(texture_bytes_ / sizeof(Rgba) / frame.size.x, 1)));
    const Vec2i band{frame.size.x, static_cast<int>(chunk_count(frame.size.y, bands))};
    image.resize(frame.size);
    for (int index = 0; index < bands; ++index) {
        const int first_row = std::min(index * band.y, frame.size.y - band.y);
        for (const Exposure& exposure : exposures) {
            const gl::Program& program = aim(exposure, std::min(std::sqrt(count), 3.F), band, picture_);
            program.set("first_row", static_cast<float>(first_row));
            program.set("pixels_per_fragment", 1.F);
            program.set("range", range);
            program.set("has_depths", int{depths != nullptr});
            program.set("weight", 1 / count);
            (&exposure == &exposures.front() ? gl_.Disable : gl_.Enable)(GL_BLEND);
            gl_.BlendFunc(GL_ONE, GL_ONE);
            gl_.DrawArrays(GL_TRIANGLES, 0, 3);
        }
        picture_->read(&image.at(0, first_row));
    }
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

    const gl::Program& program = aim(exposure, 1, size, slice_);
    program.set("first_row", 0.F);
    program.set("pixels_per_fragment", froxels.pixels_per_cell);
    program.set("has_depths", 0);
    program.set("weight", 1.F);
    gl_.Disable(GL_BLEND);
    for (int slice = 0; slice < slices; ++slice) {
        const float start = nearest + static_cast<float>(slice) * thickness;
        program.set("range", Vec2{start, start + thickness});
        gl_.DrawArrays(GL_TRIANGLES, 0, 3);
        Rgba* const cells = &froxels.cells[(slice + 1) * area];
        slice_->read(cells);
        std::transform(cells - area, cells, cells, cells, over);
    }
    return froxels;
}

}  // namespace mote
