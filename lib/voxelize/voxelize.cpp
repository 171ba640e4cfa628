#include "voxelize/voxelize.h"

#include "volume/attributes.h"
#include "voxelize/solid.h"

namespace mote {
namespace {

/// The interval over which a single pose's velocity is measured.
constexpr double default_fps = 24;

/// Throws an InputError if the model is empty, or has no extent from which to derive a voxel size.
void require_substance(const Box& bounds, const VoxelizeSettings& settings) {
    if (bounds.empty()) {
        throw InputError("the model has no point, and no triangle with an area");
    }
    if (largest(bounds.size()) == 0 && !settings.voxel_size) {
        throw InputError("the model is a single point, which has no side to divide; give a voxel size");
    }
}

/// Throws an InputError if there would be too many voxels, as estimated from the mesh's area and volume.
void require_room(const Mesh& mesh, const Lattice& lattice, Fill fill) {
    const Vec3d cells = (lattice.cells().size() + Vec3i::all(1)).as<double>();
    if (cells.x * cells.y * cells.z <= VoxelSet::max_voxels) {
        return;
    }
    const Vec3d middle = lattice.cells().center().as<double>();
    double area = 0;
    double volume = 0;
    for (const Part& part : mesh.parts) {
        for (const Triangle& triangle : part.triangles) {
            const auto corner = [&](int index) {
                return lattice.position_of(part.positions[triangle[index]]) - middle;
            };
            const Vec3d sides = cross(corner(1) - corner(0), corner(2) - corner(0));
            area += dot(abs(sides), Vec3d::all(0.5));
            volume += dot(sides, corner(0)) / 6;
        }
    }
    if (const double voxels = std::max(area, fill == Fill::solid ? std::abs(volume) : 0);
        voxels > VoxelSet::max_voxels) {
        throw InputError("it would have about {:.2g} voxels, and the most is {}; lower the resolution", voxels,
                         VoxelSet::max_voxels);
    }
}

}  // namespace

void VoxelizeSettings::declare(Parameters& parameters) {
    parameters.add("resolution", resolution,
                   {"Number of voxels along the model's longest side. Cost grows with its square for a surface, and "
                    "with its cube for a solid.",
                    "", between(1, highest_resolution)});
    parameters.add(
        "voxel_size", voxel_size,
        {"Edge length of a voxel, instead of a resolution. The lattice is then aligned to the origin.", "m", above(0)});
    parameters.add("fill", fill,
                   {"Whether to voxelize only the model's surface, or to fill its interior too. `auto` fills a mesh, "
                    "and leaves points and splats as they are."});
    parameters.add(
        "method", method,
        {"How surface voxels are found: by exact triangle overlap on the CPU, or by rasterizing slabs with OpenGL."});
    parameters.add("grids", grids,
                   About{"The grids to compute for the voxels."}.otherwise(
                       "`density`, `color`, `normal`; `emission` if it glows; `velocity` in a sequence"));
    model.declare(parameters);
}

void VoxelizeSettings::check(const Json& json) const {
    if (voxel_size && json.find("resolution") != nullptr) {
        json.at("voxel_size").location.fail("give a resolution or a voxel size, not both");
    }
    if (grids && grids->empty()) {
        json.at("grids").expected("at least one grid");
    }
    model.search_folders();
}

Voxelizer::Voxelizer(Path path, VoxelizeSettings settings, std::optional<double> fps, Report& report)
    : path_(std::move(path)), settings_(std::move(settings)), fps_(fps), report_(report) {
    const StageTimer timer(report_, "read");
    model_ = read_model(path_, settings_.model, report_, &files_used_);
    prepare();
}

Voxelizer::Voxelizer(Model model, const std::string& name, VoxelizeSettings settings, Report& report)
    : path_(name), settings_(std::move(settings)), report_(report) {
    settings_.model.apply_to(model, path_, report_);
    model_ = std::make_shared<Model>(std::move(model));
    prepare();
}

void Voxelizer::prepare() {
    for (const GridName grid :
         settings_.grids.value_or(std::vector{GridName::density, GridName::color, GridName::normal})) {
        also_make(grid);
    }
    if (!settings_.grids &&
        std::ranges::any_of(model_->materials, [](const Material& material) { return material.emission != Vec3{}; })) {
        also_make(GridName::emission);
    }
    if (!settings_.grids && fps_) {
        also_make(GridName::velocity);
    }
    naming_file(path_, [&] {
        clip_ = model_->find_clip(settings_.model.clip);
        if (fps_) {
            const Box bounds = bounds_over_clip(*fps_);
            require_substance(bounds, settings_);
            shared_lattice_.emplace(bounds, settings_.resolution, settings_.voxel_size, origin());
        }
    });
}

void Voxelizer::also_make(GridName grid) {
    grids_.emplace(names_of(grid)[static_cast<std::size_t>(grid)]);
}

Mesh Voxelizer::pose(double time) const {
    return model_->pose(clip_, settings_.model.time + time);
}

Box Voxelizer::bounds_over_clip(double fps) const {
    constexpr double max_samples = 2000;
    const double duration = clip_ != nullptr ? clip_->duration() : 0;
    const double interval = std::max(1 / fps, duration / max_samples);
    std::vector<Box> boxes(static_cast<std::size_t>(std::ceil(duration / interval)) + 1);
    parallel_for(boxes.size(), [&](std::size_t sample) {
        boxes[sample] = model_->pose(clip_, static_cast<double>(sample) * interval).bounds();
    });
    Box bounds;
    for (const Box& box : boxes) {
        bounds.include(box);
    }
    return bounds;
}

/// Sets vertex velocities by a finite difference over one frame centred on `time`, clamped to the clip.
void Voxelizer::add_velocities(double time, Mesh& mesh) const {
    const double now = settings_.model.time + time;
    const double half_frame = 0.5 / fps_.value_or(default_fps);
    const double from = std::max(now - half_frame, 0.0);
    const double to = std::min(now + half_frame, clip_ != nullptr ? clip_->duration() : 0);
    if (to <= from) {
        return;
    }
    const Mesh before = model_->pose(clip_, from);
    const Mesh after = model_->pose(clip_, to);
    for (std::size_t index = 0; index < mesh.parts.size(); ++index) {
        std::ranges::transform(after.parts[index].positions, before.parts[index].positions,
                               std::back_inserter(mesh.parts[index].velocities),
                               [&](Vec3 end, Vec3 start) { return (end - start) / static_cast<float>(to - from); });
    }
}

FilledShape Voxelizer::unexpanded_at(double time) const {
    const StageTimer timer(report_, "voxelize");
    return naming_file(path_, [&] {
        Mesh mesh = pose(time);
        if (grids_.contains(attribute::velocity.name)) {
            add_velocities(time, mesh);
        }
        const Box bounds = mesh.bounds();
        if (shared_lattice_ && bounds.empty()) {
            // A sequence may shrink its model to nothing for a while.
            VoxelShape nothing{shared_lattice_->model_from_index()};
            nothing.add(attribute::density.name, 0.F);
            return FilledShape{std::move(nothing)};
        }
        require_substance(bounds, settings_);
        const Lattice lattice = shared_lattice_ ? shared_lattice_->covering(bounds)
                                                : Lattice(bounds, settings_.resolution, settings_.voxel_size, origin());
        const Fill fill = settings_.fill != Fill::automatic ? settings_.fill
                          : mesh.triangle_count() > 0       ? Fill::solid
                                                            : Fill::surface;
        require_room(mesh, lattice, fill);
        const bool has_splats = std::ranges::any_of(mesh.parts, [](const Part& part) { return !part.splats.empty(); });
        VoxelShape shape = (has_splats                          ? voxelize_splats
                            : settings_.method == Method::exact ? voxelize_surface
                                                                : voxelize_by_slices)(mesh, lattice, grids_);
        if (mesh.triangle_count() == 0 && (fill == Fill::solid || grids_.contains("sdf"))) {
            report_.warn(
                fmt::format("{}: points and splats enclose nothing, so there is no inside to fill", path_.string()));
        }
        if (shape.voxels.size() == 0 && !shared_lattice_) {
            throw InputError("no voxel is filled: every surface is fully transparent{}; --opaque ignores alpha",
                             settings_.method == Method::slices ? ", or too small for slices to meet" : "");
        }
        FilledShape result{std::move(shape)};
        if (fill == Fill::solid || grids_.contains("sdf")) {
            const VoxelSet surface = result.surface.voxels;
            const Solid solid(mesh, lattice, surface);
            if (grids_.contains("sdf")) {
                result.surface.sdf = solid.distance_band();
            }
            if (fill == Fill::solid) {
                result = solid.filled(std::move(result.surface));
            }
        }
        report_.add_count("triangles", mesh.triangle_count());
        report_.add_count("voxels", std::max(result.surface.voxels.size(), result.sources.size()));
        if (mesh.point_count() > 0) {
            report_.add_count("points", mesh.point_count());
        }
        return result;
    });
}

}  // namespace mote
