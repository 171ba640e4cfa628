#include "inspect/grid_view.h"

#include <set>

#include "base/assert.h"
#include "math/math.h"
#include "shot/world_builder.h"
#include "sim/shape/appearance.h"

namespace mote {
namespace {

/// Dark blue through green to yellow, ever lighter, so that order shows even in grey.
Vec3 false_color(float fraction) {
    constexpr std::array<Vec3, 5> stops{
        {{0.3F, 0.1F, 0.55F}, {0.2F, 0.4F, 0.75F}, {0.1F, 0.68F, 0.62F}, {0.55F, 0.85F, 0.3F}, {1, 0.93F, 0.2F}}};
    const float position = (fraction > 0 ? std::min(fraction, 1.F) : 0) * (stops.size() - 1);
    const auto below = std::min(static_cast<std::size_t>(position), stops.size() - 2);
    return linear_from_srgb(mix(stops[below], stops[below + 1], position - static_cast<float>(below)));
}

class Viewer {
public:
    Viewer(const PlacedShape& placed, double time, std::optional<Axis> cut)
        : shape_(*placed.shape),
          canvas_(shape_, time),
          world_from_index_(placed.world_from_index(time)),
          cells_(shape_.voxels.cells()) {
        const Vec3d middle = (shape_.voxels.bounds().low.as<double>() + shape_.voxels.bounds().high.as<double>()) / 2;
        const Vec3d side = cut ? upright_from(*cut).inverse().y : Vec3d{};
        for (std::size_t voxel = 0; voxel < cells_.size(); ++voxel) {
            if (dot(cells_[voxel].as<double>() - middle, side) <= 0) {
                shown_.push_back(voxel);
            }
        }
    }

    GridView view(const Name& grid) {
        const auto* const colors = std::ranges::find(attribute::settable_vectors, grid.text, &Attribute<Vec3>::name);
        if (grid.text == "color") {
            const VoxelLooks looks(shape_, 0.9F);
            add_voxels(
                [&](std::size_t voxel) { return Rgba{looks.at_birth(voxel).color, looks.at_birth(voxel).alpha}; });
        } else if (colors != attribute::settable_vectors.end()) {
            add_voxels(
                [values = AttributeView(shape_, **colors)](std::size_t voxel) { return Rgba{values[voxel], 1}; });
        } else if (grid.text == "normal") {
            const std::vector<Vec3> normals = canvas_.normals();
            add_voxels(
                [&](std::size_t voxel) { return Rgba{linear_from_srgb(0.5F * normals[voxel] + Vec3::all(0.5F)), 1}; });
            view_.legend = "normal: +x is red, +y green, +z blue";
        } else if (grid.text == "forces") {
            add_forces();
        } else if (const std::vector<Vec3>* vectors = shape_.find<Vec3>(grid.text)) {
            add_arrows(grid.text, *vectors);
        } else {
            const std::vector<float> values = canvas_.numbers(grid);
            set_scale(grid.text, values);
            const std::vector<Vec3> normals = canvas_.normals();
            add_voxels([&](std::size_t voxel) {
                return Rgba{(0.85F + 0.15F * normals[voxel].y) * color_of(values[voxel]), 1};
            });
        }
        return std::move(view_);
    }

private:
    /// About this many strokes fit along the shape's longest side.
    static constexpr int strokes_across = 36;
    static constexpr int dots_per_stroke = 40;

    void set_scale(const std::string& name, const std::vector<float>& values) {
        const auto [minimum, maximum] =
            values.empty() ? std::ranges::min_max_result<float>{} : std::ranges::minmax(values);
        view_.scale = {minimum, maximum};
        view_.legend = fmt::format("{}: {:.4g} is violet and {:.4g} yellow", name, minimum, maximum);
    }

    Vec3 color_of(float value) const {
        const auto [minimum, maximum] = *view_.scale;
        return false_color(maximum > minimum ? (value - minimum) / (maximum - minimum) : 0.5F);
    }

    void add_dot(Vec3 index_position, float radius, Rgba color) {
        Particles& dots = view_.particles;
        const std::size_t index = dots.size();
        dots.resize(index + 1);
        dots.position.set(index, world_from_index_.point(index_position));
        dots.radius[index] = radius * static_cast<float>(world_from_index_.mean_scale());
        dots.color.set(index, color.color);
        dots.alpha[index] = color.alpha;
    }

    void add_voxels(FunctionRef<Rgba(std::size_t)> color_at) {
        // Wide enough that a wall one voxel thick hides what is behind it.
        constexpr float radius = 1.45F;
        for (const std::size_t voxel : shown_) {
            add_dot(cells_[voxel].as<float>(), radius, color_at(voxel));
        }
    }

    /// Draws the shape in grey, and a stroke from one voxel in each cube of cells. `path(voxel, fraction)` is the
    /// offset along a stroke of length 1. A stroke thins toward its tip.
    void add_strokes(const std::string& name, const std::vector<float>& sizes,
                     FunctionRef<Vec3(std::size_t, float)> path) {
        const std::vector<Vec3> normals = canvas_.normals();
        add_voxels([&](std::size_t voxel) { return Rgba{Vec3::all(0.07F + 0.05F * normals[voxel].y), 1}; });
        MOTE_ASSERT(sizes.size() == cells_.size());
        set_scale(name, sizes);
        const int spacing = std::max(1, largest(shape_.voxels.bounds().size()) / strokes_across);
        std::set<Vec3i> taken;
        for (const std::size_t voxel : shown_) {
            if (!(sizes[voxel] > 0) ||
                !taken.insert(floor(cells_[voxel].as<float>() / static_cast<float>(spacing)).as<int>()).second) {
                continue;
            }
            const float reach = static_cast<float>(spacing) * (0.7F + 1.5F * sizes[voxel] / view_.scale->second);
            // Lifted clear of the grey, so that strokes along the surface show.
            const Vec3 start = cells_[voxel].as<float>() + 1.5F * normals[voxel];
            for (int dot = 0; dot < dots_per_stroke; ++dot) {
                const float fraction = static_cast<float>(dot) / dots_per_stroke;
                add_dot(start + reach * path(voxel, fraction), static_cast<float>(spacing) * 0.14F * (1.15F - fraction),
                        {color_of(sizes[voxel]), 1});
            }
        }
        view_.legend += "; strokes thin the way they point";
    }

    void add_arrows(const std::string& name, const std::vector<Vec3>& vectors) {
        add_strokes(name, canvas_.numbers({name}),
                    [&](std::size_t voxel, float fraction) { return fraction * normalized(vectors[voxel]); });
    }

    /// A linear force is a straight stroke, a spin coils about its axis, and an attraction spirals in to a point.
    void add_forces() {
        constexpr float typical_offset = 0.4F;
        const AttributeView<Vec3> linear(shape_, attribute::force_linear);
        const AttributeView<Vec3> spin(shape_, attribute::force_spin);
        const AttributeView<Vec3> drift(shape_, attribute::force_drift);
        const AttributeView<float> attraction(shape_, attribute::force_attraction);
        const auto turning = [&](std::size_t voxel) {
            return dot(spin[voxel], spin[voxel]) * radians_per_degree * radians_per_degree * typical_offset;
        };
        const auto pulling = [&](std::size_t voxel) {
            return std::abs(attraction[voxel]) / (typical_offset * typical_offset);
        };
        const std::vector<float> sizes = canvas_.map(Space::model, [&](std::size_t voxel, Vec3d) {
            return length(linear[voxel]) + turning(voxel) + pulling(voxel);
        });
        add_strokes("forces, in voxels/s²", sizes, [&](std::size_t voxel, float fraction) {
            const Vec3 axis = spin[voxel] == Vec3{} ? Vec3{0, 0, 1} : normalized(spin[voxel]);
            const SinCos angle = sin_cos_degrees(540 * fraction);
            const Vec3 around = 0.2F * (angle.cos * perpendicular(axis) + angle.sin * cross(axis, perpendicular(axis)));
            const Vec3 coil = around + 0.7F * fraction * normalized(drift[voxel]);
            return (fraction * linear[voxel] + turning(voxel) * coil + pulling(voxel) * (1 - fraction) * around) /
                   sizes[voxel];
        });
    }

    const VoxelShape& shape_;
    Canvas canvas_;
    Affine world_from_index_;
    std::vector<Vec3i> cells_;
    std::vector<std::size_t> shown_;
    GridView view_;
};

/// Draws the false colours as a bar in the lower left corner, with the minimum at the left.
void draw_scale(Image& image) {
    const int unit = std::min(image.size.x, image.size.y) / 40;
    for (int y = image.size.y - 2 * unit; y < image.size.y - unit; ++y) {
        for (int x = 0; x < 12 * unit; ++x) {
            image.at(unit + x, y) = {false_color(static_cast<float>(x) / static_cast<float>(12 * unit)), 1};
        }
    }
}

}  // namespace

GridView view_grid(const PlacedShape& placed, double time, const Name& grid, std::optional<Axis> cut) {
    return Viewer(placed, time, cut).view(grid);
}

void GridViewSettings::declare(Parameters& parameters) {
    parameters.add("show", show,
                   {"Draws the shapes' voxels coloured by this grid or by depth, or their forces as strokes. Also "
                    "draws a fluid's dye, velocity or pressure."});
    parameters.add("cut", cut, {"Removes the half of each shape on this side, to show the voxels inside."});
    parameters.add("volume", volume,
                   About{"The fluid whose dye, velocity or pressure --show draws."}.otherwise("the first"));
}

std::string render_grid_view(const Scene& scene, int frame, const GridViewSettings& settings,
                             const RenderOptions& options, const Path& output, Report& report) {
    require_image_format(output);
    Renderer renderer(options);
    const double time = scene.timeline.time_of(frame);
    const World world = build_world(scene, report, time);
    if (world.shapes.empty()) {
        throw InputError("--show: there is no shape to show");
    }
    std::vector<GridView> views;
    FramingSample sample{time};
    std::string legend;
    for (const auto& [name, placed] : world.shapes) {
        views.push_back(view_grid(placed, time, settings.show.value_or(Name{"color"}), settings.cut));
        std::ranges::copy(placed.outline_at(time), std::back_inserter(sample.points));
        legend += views.back().legend.empty() ? "" : fmt::format("{}: {}\n", name, views.back().legend);
    }
    CameraSettings camera = scene.camera.follow ? CameraSettings{} : scene.camera;
    const Raster raster = scene.output.raster();
    camera.frame({&sample, 1}, raster.aspect());
    Frame picture{raster.drawn(), camera.at(time, raster)};
    for (const GridView& view : views) {
        picture.layers.push_back({&view.particles});
    }
    Image image;
    renderer.draw(picture, image);
    raster.squeeze(image);
    Backdrop(scene.output.background, raster, report).put_behind(frame, image);
    if (views.front().scale) {
        draw_scale(image);
    }
    write_file(output, encode_image(image, output, scene.output.encoding));
    return legend;
}

}  // namespace mote
