#include "world/probes.h"

#include "base/text.h"
#include "io/vdb/grid_sampler.h"
#include "mesh/bvh.h"
#include "world/volume.h"

namespace mote {
namespace {

/// A mesh in the world, for finding the point of it that is nearest to another.
class NearestOnMesh {
public:
    void take(Mesh mesh, const Affine& world_from_model) {
        mesh_ = std::move(mesh);
        owners_.clear();
        std::vector<Corners> triangles;
        for (Part& part : mesh_.parts) {
            part.transform(world_from_model);
            for (const Triangle& triangle : part.triangles) {
                triangles.push_back(part.corners(triangle));
                owners_.emplace_back(&part, &triangle);
            }
        }
        if (bvh_.triangles().size() == triangles.size()) {
            bvh_.refit(triangles, triangles);
        } else {
            bvh_ = Bvh(std::move(triangles));
        }
    }

    bool empty() const { return owners_.empty(); }
    Bvh::Nearest nearest(Vec3d point) const { return bvh_.nearest(point, largest_value); }

    Vec3 color_near(Vec3d point) const {
        const Bvh::Nearest found = nearest(point);
        const auto [part, triangle] = owners_[found.triangle];
        const Corners& corners = bvh_.triangles()[found.triangle];
        Vec3d areas;
        for (int corner = 0; corner < 3; ++corner) {
            areas[corner] = 1e-30 + length(cross(corners[(corner + 1) % 3].as<double>() - found.point,
                                                 corners[(corner + 2) % 3].as<double>() - found.point));
        }
        const Vec3 weights = (areas / (areas.x + areas.y + areas.z)).as<float>();
        return color_at(mesh_.materials[part->material], *part, *triangle, weights).color;
    }

private:
    Mesh mesh_;
    Bvh bvh_{{}};
    std::vector<std::pair<const Part*, const Triangle*>> owners_;
};

/// Trilinear, and 0 beyond the voxels.
template <class T>
Vec3 interpolated_grid(const VoxelSet& voxels, const std::vector<T>& values, Vec3d index) {
    if (!(largest(abs(index)) < 1e9)) {
        return {};
    }
    const Vec3d low = floor(index);
    const Vec3 fraction = (index - low).as<float>();
    T sum{};
    for (int corner = 0; corner < 8; ++corner) {
        const Vec3i step{corner & 1, (corner >> 1) & 1, corner >> 2};
        if (const std::int32_t voxel = voxels.find(low.as<int>() + step); voxel != VoxelSet::none) {
            const Vec3 weights = abs(Vec3::all(1) - step.as<float>() - fraction);
            sum += weights.x * weights.y * weights.z * values[voxel];
        }
    }
    return Vec3{sum};
}

}  // namespace

class Probes::ObjectProbe {
public:
    explicit ObjectProbe(const PlacedObject& object) : object_(object) {}

    void watch_colors() {
        if (!painter_) {
            painter_ = object_.make_painter();
            collider_.reset();
        }
    }

    void advance(const Step& step) {
        const bool is_first = !collider_;
        if (is_first) {
            collider_.emplace(object_.body.make_geometry(), object_.body.changes(), object_.transform, std::nullopt,
                              step);
        } else {
            collider_->advance(step);
        }
        const Affine before = std::exchange(world_from_model_, object_.transform.world_from_model(step.end()));
        const bool is_repainted = painter_ && painter_->changes_at(step.end());
        if ((is_mesh() || painter_) &&
            (is_first || object_.body.changes() || before != world_from_model_ || is_repainted)) {
            Mesh mesh = object_.mesh_at(step.end());
            if (painter_) {
                mesh = painter_->paint(std::move(mesh), step.end());
            }
            mesh = object_.body.erosion ? object_.body.erosion->cut(mesh, step.end()) : mesh;
            materials_ = mesh.materials;
            mesh_.take(std::move(mesh), world_from_model_);
        }
    }

    Vec3 answer(Query::Kind kind, Vec3d point) const {
        if (mesh_.empty() && (is_mesh() || kind == Query::Kind::surface_color)) {
            return kind == Query::Kind::distance  ? Vec3{largest_value}
                   : kind == Query::Kind::nearest ? point.as<float>()
                                                  : Vec3{};
        }
        if (kind == Query::Kind::surface_color) {
            return object_.body.is_infinite ? color_of_plane(point) : mesh_.color_near(point);
        }
        if (is_mesh()) {
            const Bvh::Nearest found = mesh_.nearest(point);
            return kind == Query::Kind::nearest
                       ? found.point.as<float>()
                       : Vec3{static_cast<float>(collider_->distance(point, 1e-9) < 0 ? -found.distance
                                                                                      : found.distance)};
        }
        const Vec3d local = collider_->local_from_end().point(point);
        const double distance = collider_->geometry().distance(local, largest_value);
        const Vec3d on_surface = world_from_model_.point(local - distance * outward_at(local));
        return kind == Query::Kind::nearest
                   ? on_surface.as<float>()
                   : Vec3{static_cast<float>(std::copysign(length(on_surface - point), distance))};
    }

private:
    bool is_mesh() const { return object_.body.playback.model || object_.body.has_narrow_band; }

    /// The gradient of the distance. Differences to one side find a way out even from the middle of a ball.
    Vec3d outward_at(Vec3d local) const {
        const Geometry& geometry = collider_->geometry();
        const double here = geometry.distance(local, largest_value);
        const double step = 1e-7 * (std::abs(here) + largest(abs(local)) + 1e-3);
        Vec3d slope;
        for (int axis = 0; axis < 3; ++axis) {
            Vec3d moved = local;
            moved[axis] += step;
            slope[axis] = geometry.distance(moved, largest_value) - here;
        }
        return slope == Vec3d{} ? Vec3d{0, 1, 0} : normalized(slope);
    }

    Vec3 color_of_plane(Vec3d point) const {
        const Vec3d local = collider_->local_from_end().point(point);
        const Part spot{.positions = {{}}, .uv_sets = {{{static_cast<float>(local.x), static_cast<float>(-local.z)}}}};
        return color_at(materials_.front(), spot, {0, 0, 0}, {1, 0, 0}).color;
    }

    const PlacedObject& object_;
    std::optional<Collider> collider_;
    std::optional<PlacedObject::Painter> painter_;
    Affine world_from_model_;
    std::vector<Material> materials_;
    NearestOnMesh mesh_;
};

class Probes::GridProbe {
public:
    GridProbe(const Volume& volume, Reference asked) : volume_(volume), asked_(std::move(asked)) {}

    void advance(double time, VoxelsOf voxels_of) {
        world_from_model_ = volume_.transform.world_from_model(time);
        model_from_world_ = world_from_model_.inverse();
        const Query& query = *asked_.query;
        const bool is_vector = query.kind == Query::Kind::vector_grid;
        if (const Sequence* const files = volume_.files()) {
            const std::optional<Path> file = files->file_of(files->number_at(time));
            if (std::exchange(file_, file) != file) {
                sampler_.reset();
            }
            if (file && !sampler_) {
                const auto kind = is_vector ? GridSampler::Kind::vectors : GridSampler::Kind::numbers;
                asked_.name.location.locate_errors([&] { sampler_.emplace(*file, query.grid, kind); });
            }
            return;
        }
        voxels_ = voxels_of(query.name);
        model_from_world_ = voxels_->model_from_index.inverse() * model_from_world_;
        numbers_ = is_vector ? nullptr : voxels_->find<float>(query.grid);
        vectors_ = is_vector ? voxels_->find<Vec3>(query.grid) : nullptr;
        if (numbers_ == nullptr && vectors_ == nullptr && voxels_->voxels.size() > 0) {
            asked_.name.location.fail(
                R"(the volume "{}" has no grid of {} "{}"; {})", query.name, is_vector ? "vectors" : "numbers",
                query.grid, suggestion(query.grid, is_vector ? keys_of(voxels_->vectors) : keys_of(voxels_->scalars)));
        }
    }

    Vec3 at(Vec3d point) const {
        const Query& query = *asked_.query;
        const Vec3d local = model_from_world_.point(point);
        if (query.kind == Query::Kind::number_grid) {
            return sampler_              ? Vec3{sampler_->number_at(local)}
                   : numbers_ != nullptr ? interpolated_grid(voxels_->voxels, *numbers_, local)
                                         : Vec3{};
        }
        const Vec3 value = sampler_              ? sampler_->vector_at(local)
                           : vectors_ != nullptr ? interpolated_grid(voxels_->voxels, *vectors_, local)
                                                 : Vec3{};
        return holds_directions(query.grid) ? world_from_model_.vector(value) : value;
    }

private:
    const Volume& volume_;
    Reference asked_;
    Affine world_from_model_;
    Affine model_from_world_;  ///< To index space, where there are `voxels_`.
    std::optional<Path> file_;
    std::optional<GridSampler> sampler_;
    std::shared_ptr<const VoxelShape> voxels_;
    const std::vector<float>* numbers_ = nullptr;
    const std::vector<Vec3>* vectors_ = nullptr;
};

Probes::Probes(const World& world) : world_(world) {}

Probes::~Probes() = default;

void Probes::watch(const References& references) {
    for (const Reference& reference : references) {
        const std::string& name = reference.name.text;
        if (!reference.query) {
            continue;
        }
        const Query& query = *reference.query;
        if (query.is_of_volume() ? !world_.volumes.contains(name) : !world_.objects.contains(name)) {
            reference.name.location.fail(
                "unknown {} \"{}\"; {}", query.is_of_volume() ? "volume" : "object", name,
                suggestion(name, query.is_of_volume() ? keys_of(world_.volumes) : keys_of(world_.objects)));
        }
        if (query.is_of_volume()) {
            grids_.try_emplace({name, query.grid, query.kind},
                               std::make_unique<GridProbe>(*world_.volumes.at(name), reference));
            continue;
        }
        if (query.kind == Query::Kind::erosion_time) {
            if (!world_.objects.at(name).body.erosion) {
                reference.name.location.fail(R"(the object "{}" has no "erode")", name);
            }
            continue;
        }
        ObjectProbe& probe =
            *objects_.try_emplace(name, std::make_unique<ObjectProbe>(world_.objects.at(name))).first->second;
        if (query.kind == Query::Kind::surface_color) {
            probe.watch_colors();
        }
    }
}

void Probes::advance(const Step& step, VoxelsOf voxels_of) {
    for (const auto& [name, probe] : objects_) {
        probe->advance(step);
    }
    std::map<std::string, std::shared_ptr<const VoxelShape>> known;
    for (const auto& [key, probe] : grids_) {
        probe->advance(step.end(), [&](const std::string& name) {
            return known.contains(name) ? known.at(name) : known[name] = voxels_of(name);
        });
    }
}

void Probes::operator()(const Query& query, std::span<Vec3> points) const {
    if (query.kind == Query::Kind::erosion_time) {
        const PlacedObject& eroding = world_.objects.at(query.name);
        const Affine model_from_world = eroding.transform.world_from_model(0).inverse();
        std::vector<Vec3> own(points.size());
        std::ranges::transform(points, own.begin(),
                               [&](Vec3 point) { return is_finite(point) ? model_from_world.point(point) : Vec3{}; });
        std::ranges::transform(eroding.body.erosion_times(own), points.begin(), [](float time) { return Vec3{time}; });
        return;
    }
    const GridProbe* const grid =
        query.is_of_volume() ? grids_.at({query.name, query.grid, query.kind}).get() : nullptr;
    const ObjectProbe* const object = grid == nullptr ? objects_.at(query.name).get() : nullptr;
    for (Vec3& point : points) {
        if (is_finite(point)) {
            point = grid != nullptr ? grid->at(point.as<double>()) : object->answer(query.kind, point.as<double>());
        }
    }
}

}  // namespace mote
