// The level set object: the zero surface of a narrow-band signed-distance grid. Segments are intersected by sphere
// tracing (Hart 1996) and bisection; normals are central differences.
#include "io/vdb/grid_sampler.h"
#include "mesh/primitives.h"
#include "world/object.h"

namespace mote {
namespace {

class LevelSet final : public Geometry {
public:
    explicit LevelSet(GridSampler field) : field_(std::move(field)) {}

private:
    Boxd bounds() const override { return field_.bounds(); }

    void find_crossings(const Segments& segments, Crossings& first) const override {
        first.found = {};
        for (const std::size_t lane : segments.active) {
            const Vec3d from = segments.from[lane];
            const Vec3d to = segments.to[lane];
            if (const std::optional<double> fraction = first_crossing(from, to)) {
                const Vec3d normal = (field_.number_at(from) >= 0 ? 1.0 : -1.0) * slope(mix(from, to, *fraction));
                first.found.add(lane);
                first.fraction[lane] = *fraction;
                first.normal.set(lane, dot(normal, to - from) < 0 ? normal : from - to);
                first.motion.set(lane, {});
            }
        }
    }

    /// The fraction of the segment at its first crossing. Steps by the distance to the surface, then bisects the step
    /// in which the sign changes.
    std::optional<double> first_crossing(Vec3d from, Vec3d to) const {
        constexpr int halvings = 24;
        constexpr double max_strides = 1e4;
        const double span = length(to - from);
        const auto value = [&](double fraction) { return field_.number_at(mix(from, to, fraction)); };
        double here = value(0);
        const bool is_outside = here >= 0;
        for (double low = 0; low < 1 && span > 0;) {
            const double stride = std::max(0.9 * std::abs(here), field_.voxel_size() / 4) / span;
            double high = std::min(low + std::max(stride, 1 / max_strides), 1.0);
            here = value(high);
            if ((here >= 0) == is_outside) {
                low = high;
                continue;
            }
            for (int step = 0; step < halvings; ++step) {
                ((value((low + high) / 2) >= 0) == is_outside ? low : high) = (low + high) / 2;
            }
            return low;
        }
        return std::nullopt;
    }

    Vec3d slope(Vec3d point) const {
        Vec3d result;
        for (int axis = 0; axis < 3; ++axis) {
            Vec3d step;
            step[axis] = field_.voxel_size() / 64;
            result[axis] = field_.number_at(point + step) - field_.number_at(point - step);
        }
        return result;
    }

    void find_near_points(Vec3d point, double reach, double /*time*/, std::vector<NearPoint>& found) const override {
        if (const double value = field_.number_at(point);
            std::abs(value) <= std::min(reach, 0.9 * field_.background())) {
            const Vec3d outward = normalized(slope(point));
            found.push_back({point - value * outward, value < 0 ? -outward : outward});
        }
    }

    bool is_near(Vec3d point, double reach) const override { return std::abs(field_.number_at(point)) < reach; }

    /// Outside its narrow band, the grid holds only the sign.
    double distance(Vec3d point, double reach) const override {
        const double value = field_.number_at(point);
        return value < 0.99 * field_.background() ? value : std::max(value, reach);
    }

    GridSampler field_;
};

class LevelSetObject final : public Object {
    void declare_own(Parameters& parameters) override {
        parameters.add(
            "file", file_,
            About{"A VDB file with a signed-distance grid, such as `mote voxelize --grids sdf` writes."}.needed());
        parameters.add("grid", grid_,
                       About{"Name of the signed-distance grid in the file."}.otherwise("the first level set"));
    }

    ObjectBody load(const ObjectContext& /*context*/) const override {
        const GridSampler field =
            file_.location.locate_errors([&] { return GridSampler(file_.path, grid_, GridSampler::Kind::level_set); });
        return {[field] { return std::make_unique<LevelSet>(field); },
                {},
                [field] {
                    Contour surface = field.zero_surface();
                    return smooth_mesh(std::move(surface.positions), std::move(surface.triangles));
                },
                false,
                {},
                true};
    }

    FileName file_;
    std::optional<std::string> grid_;
};

}  // namespace

TypeEntry<Object> level_set_object() {
    return type_entry<Object, LevelSetObject>(
        "level_set",
        "The zero surface of a signed-distance grid. Parts thinner than a voxel may let particles through.");
}

}  // namespace mote
