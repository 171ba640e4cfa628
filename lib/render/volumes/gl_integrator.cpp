#include "render/volumes/ray_integrator.h"

#include <deque>
#include <map>

#include "base/text.h"
#include "gl/objects.h"

namespace mote {
namespace {

constexpr const char* vertex_shader =
#include "screen.vert.glsl.inc"
    ;
constexpr const char* fragment_shader =
#include "march.frag.glsl.inc"
    ;

enum Unit : std::uint8_t { entries_unit, depths_unit, slices_unit, noise_unit, first_page_unit };

class GlIntegrator final : public RayIntegrator {
public:
    GlIntegrator(const gl::Api& gl, std::size_t texture_bytes)
        : gl_(gl),
          vertex_array_(gl),
          texture_bytes_(texture_bytes),
          entries_(gl, entries_unit),
          depths_(gl, depths_unit),
          slices_(gl, slices_unit),
          noise_(gl, noise_unit) {}

    void store(MarchedVolumes volumes) override {
        BrickAtlas& atlas = volumes.atlas;
        regions_ = std::move(volumes.regions);
        opaque_enough_ = volumes.opaque_enough;
        blocks_per_page_ = atlas.blocks_per_page();
        while (std::ssize(pages_) > atlas.page_count()) {
            pages_.pop_back();
        }
        std::vector<Rgba> texels;
        for (int page = 0; page < atlas.page_count(); ++page) {
            const Vec3i size = atlas.take_page(page, texels);
            (page < std::ssize(pages_) ? pages_[page] : pages_.emplace_back(gl_, first_page_unit + page))
                .fill(size, texels.data());
        }
        entries_.fill_table(GL_R32I, atlas.entries().data(), atlas.entries().size(), sizeof(std::int32_t));
        if (volumes.slices.empty()) {
            return;
        }
        slices_.fill_layers(volumes.slices_size, volumes.slices.data());
        if (!std::exchange(has_noise_, true)) {
            noise_.fill(Vec3i::all(Extrusion::noise_side), Extrusion::noise_table().data());
            for (const GLenum axis : {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R}) {
                gl_.TexParameteri(GL_TEXTURE_3D, axis, GL_REPEAT);
            }
        }
    }

    void march(const MarchJob& job, Rgba* result) override {
        if (job.depths != nullptr) {
            depths_.fill(job.size, job.depths);
        }
        // A picture too large for one target is drawn in bands, of which the last may overlap the one before.
        const auto bands = static_cast<int>(
            chunk_count(job.size.y, std::max<std::size_t>(texture_bytes_ / sizeof(Rgba) / job.size.x, 1)));
        const Vec2i band{job.size.x, static_cast<int>(chunk_count(job.size.y, bands))};
        std::optional<gl::Target>& target = targets_[job.pixels_per_ray == 1 ? 0 : 1];
        if (!target || target->size() != band) {
            target.emplace(gl_, band);
        }
        target->bind();
        const gl::Program& program = start_program();
        program.set("pixels_per_fragment", job.pixels_per_ray);
        program.set("range", job.range);
        program.set("has_depths", int{job.depths != nullptr});
        program.set("weight", 1 / static_cast<float>(job.views.size()));
        for (int index = 0; index < bands; ++index) {
            const int first_row = std::min(index * band.y, job.size.y - band.y);
            program.set("first_row", static_cast<float>(first_row));
            for (const MarchView& view : job.views) {
                aim(program, view);
                (&view == &job.views.front() ? gl_.Disable : gl_.Enable)(GL_BLEND);
                gl_.BlendFunc(GL_ONE, GL_ONE);
                gl_.DrawArrays(GL_TRIANGLES, 0, 3);
            }
            target->read(result + static_cast<std::size_t>(first_row) * job.size.x);
        }
    }

private:
    std::string shader_source() const {
        std::vector<std::string> kinds(regions_.size());
        std::ranges::transform(regions_, kinds.begin(),
                               [](const MarchedRegion& one) { return one.extrusion != nullptr ? "true" : "false"; });
        // GLSL 3.3 picks a sampler from an array only by a constant.
        std::string in_page;
        for (std::size_t page = 1; page < pages_.size(); ++page) {
            in_page += fmt::format("page == {0} ? read_page(pages[{0}], texel) : ", page);
        }
        return fmt::format(
            "#version 330 core\nconst int volumes = {};\nconst bool is_extruded[] = bool[]({});\n"
            "const int blocks_across = {};\nconst int page_count = {};\nconst int blocks_per_page = {};\n"
            "#define IN_PAGE {}read_page(pages[0], texel)\n{}",
            regions_.size(), joined(kinds, ", "), BrickAtlas::blocks_across, pages_.size(), blocks_per_page_, in_page,
            fragment_shader);
    }

    void describe_extrusion(const gl::Program& program, std::size_t index) const {
        const auto& [region, extrusion, cell_from_region, first_slice] = regions_[index];
        const auto set = [&](const char* member, auto value) {
            program.set(fmt::format("extrusions[{}].{}", index, member).c_str(), value);
        };
        set("origin", cell_from_region.origin.as<float>());
        set("stride", static_cast<float>(cell_from_region.x.x));
        set("size", extrusion->size().as<float>());
        set("first_slice", static_cast<float>(first_slice));
        set("amount", extrusion->noise().amount);
        set("frequency", extrusion->noise().frequency);
        set("offset", extrusion->noise().offset);
        slices_.bind();
        noise_.bind();
    }

    /// Sets up all that the exposures share.
    const gl::Program& start_program() {
        const std::string source = shader_source();
        const gl::Program& program = programs_.try_emplace(source, gl_, vertex_shader, source.c_str()).first->second;
        program.use();
        program.set("slices", slices_unit);
        program.set("noise", noise_unit);
        std::vector<std::array<GLint, 4>> regions;
        for (const MarchedRegion& one : regions_) {
            if (one.extrusion != nullptr) {
                describe_extrusion(program, regions.size());
            }
            regions.push_back({one.region.blocks.x, one.region.blocks.y, one.region.blocks.z, one.region.first_entry});
        }
        gl_.Uniform4iv(program.uniform("regions"), static_cast<GLsizei>(regions.size()), regions[0].data());
        for (int page = 0; page < std::ssize(pages_); ++page) {
            program.set(fmt::format("pages[{}]", page).c_str(), first_page_unit + page);
            pages_[page].bind();
        }
        program.set("entries", entries_unit);
        program.set("depths", depths_unit);
        program.set("opaque_enough", opaque_enough_);
        entries_.bind();
        gl_.BindVertexArray(vertex_array_.name());
        return program;
    }

    void aim(const gl::Program& program, const MarchView& rays) const {
        std::vector<std::array<Vec3, 4>> maps;
        maps.reserve(rays.region_from_view.size());
        for (const Affine& map : rays.region_from_view) {
            maps.push_back({map.x.as<float>(), map.y.as<float>(), map.z.as<float>(), map.origin.as<float>()});
        }
        gl_.UniformMatrix4x3fv(program.uniform("region_from_view"), static_cast<GLsizei>(maps.size()), GL_FALSE,
                               &maps[0][0].x);
        program.set("center", rays.view.center);
        program.set("focal_length", rays.view.focal_length);
        program.set("is_orthographic", int{rays.view.is_orthographic});
        program.set("step_length", rays.step_length);
        program.set("phase", rays.phase);
    }

    const gl::Api& gl_;
    std::map<std::string, gl::Program> programs_;  ///< By their source.
    gl::VertexArray vertex_array_;
    std::size_t texture_bytes_;
    std::deque<gl::Texture> pages_;
    int blocks_per_page_ = 0;
    gl::Texture entries_;
    gl::Texture depths_;
    gl::Texture slices_;
    gl::Texture noise_;
    float opaque_enough_ = 0;
    bool has_noise_ = false;
    std::array<std::optional<gl::Target>, 2> targets_;  ///< For pictures, and for froxels.
    std::vector<MarchedRegion> regions_;
};

}  // namespace

std::unique_ptr<RayIntegrator> make_gl_integrator(const gl::Api& gl, std::size_t texture_bytes) {
    return std::make_unique<GlIntegrator>(gl, texture_bytes);
}

}  // namespace mote
