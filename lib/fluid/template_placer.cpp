#include "fluid/template_placer.h"

#include "archive/archive.h"
#include "base/assert.h"
#include "math/math.h"

namespace mote {
namespace {

/// The point at `fraction` of a polyline's arc length, and the unit tangent there.
std::pair<Vec3, Vec3> along_contour(std::span<const Vec3> points, float fraction) {
    MOTE_ASSERT(points.size() >= 2);
    float left = 0;
    for (std::size_t index = 1; index < points.size(); ++index) {
        left += fraction * length(points[index] - points[index - 1]);
    }
    std::size_t index = 1;
    for (; index + 1 < points.size() && left >= length(points[index] - points[index - 1]); ++index) {
        left -= length(points[index] - points[index - 1]);
    }
    const Vec3 direction = normalized(points[index] - points[index - 1]);
    return {points[index - 1] + left * direction, direction};
}

}  // namespace

void Codec<FlowTemplate>::read(const Json& json, const About& /*about*/, FlowTemplate& value) {
    value = FlowTemplate::read(json);
}

Json Codec<FlowTemplate>::write(const FlowTemplate& /*value*/) {
    return {};
}

TypeInfo Codec<FlowTemplate>::describe(Catalog& catalog, const About& about) {
    return {Codec<std::string>::describe(catalog, about).schema, "name or file"};
}

void TemplateSettings::declare(Parameters& parameters) {
    parameters.add(
        "image", image,
        About{"The template's image or 3D grid: a file, or one of `configs/templates` by its name up to the first dot, "
              "such as `source`."}
            .needed());
    parameters.add(
        "position", position,
        {"Centre of the template, in the volume's own space. A spread scatters the copies over a region.", "m"});
    parameters.add("rotation", rotation, {"Counter-clockwise rotation of the template in its own plane.", "degrees"});
    parameters.add("orientation", orientation,
                   About{"In a 3D fluid, turns the template about x, then y, then z.", "degrees"}.otherwise(
                       "upright, and scattered copies face every way"));
    parameters.add("size", size, {"Width of each copy of the template.", "m", at_least(0)});
    parameters.add("strength", strength,
                   {"Acceleration that the template gives the fluid. Below 0, the effect is reversed.", "m/s²",
                    between(-1e6, 1e6)});
    parameters.add("count", count,
                   {"Number of copies of the template that act at any one time.", "", between(0, 10'000)});
    parameters.add(
        "life", life,
        About{"How long each copy lasts before a new one replaces it.", "s", at_least(0)}.otherwise("for ever"));
    parameters.add("radius", radius,
                   {"Places each copy at this distance from `position`, in a random direction, with the top of its "
                    "image facing outward.",
                    "m", at_least(0)});
    parameters.add("contour", contour,
                   {"Points of a polyline, relative to `position`. Each copy is placed at random on the line, with the "
                    "right of its image pointing along it.",
                    "m"});
    parameters.add("scale_by", scale_by,
                   {"The field that multiplies the template's strength in each cell, clamped to 1. `dye` means the "
                    "smoke density."});
    parameters.add("start", start,
                   About{"Time at which the template starts to act.", "s"}.otherwise("with the warm-up"));
    parameters.add("stop", stop, About{"Time at which the template stops acting.", "s"}.otherwise("never"));
}

void TemplateSettings::check(const Json& json) const {
    if (const Json* given = json.find("contour"); given != nullptr && (contour.size() < 2 || radius)) {
        given->location.fail(R"(a contour needs at least two points, and no "radius")");
    }
}

/// Draws the transform of one copy, from template space to the domain's cells. In a slice, the volume's x and y are the
/// slice's own.
Affine TemplatePlacer::placement(const CellSpace& space, double time, Random& random) const {
    const bool is_2d = space.axes == 2;
    Vec3 position = settings_.position.draw(time, random);
    const float rotation = settings_.rotation.draw(time, random);
    const double cell_size = space.model_from_cell.mean_scale();
    const double radius = std::max(settings_.size.draw(time, random) / 2 / cell_size, 0.01);
    Vec3 up{0, 1, 0};
    Vec3 right = is_2d || settings_.count == 1 || settings_.orientation ? Vec3{1, 0, 0} : random.around(up);
    if (settings_.radius) {
        up = is_2d ? random.around({0, 0, 1}) : random.direction();
        right = is_2d ? cross(up, {0, 0, 1}) : random.around(up);
        position += settings_.radius->draw(time, random) * up;
    } else if (!settings_.contour.empty()) {
        const auto [point, direction] = along_contour(settings_.contour, random.uniform());
        position += point;
        const Vec3 left = normalized(cross({0, 0, 1}, direction));
        up = left == Vec3{} ? up : left;
        right = direction == Vec3{} ? right : is_2d ? cross(up, {0, 0, 1}) : direction;
    }
    const Vec3d center = space.foot + (position * Vec3{1, 1, is_2d ? 0.F : 1.F}).as<double>() / cell_size;
    Affine frame{right.as<double>(), up.as<double>(), cross(right, up).as<double>(), center};
    if (settings_.orientation) {
        frame = frame * Affine::euler_rotation(settings_.orientation->draw(time, random).as<double>());
    }
    return frame * Affine::rotation({0, 0, 1}, rotation) * Affine::scaling(Vec3d::all(radius));
}

void TemplatePlacer::serialize(Archive& archive, const CellSpace& space) {
    archive(born_);
    for (Copy& copy : copies_) {
        archive(copy.number, copy.birth, copy.life, copy.domain_from_template);
        const Affine& placed = copy.domain_from_template;
        if (archive.is_reading() && copy.number) {
            const double radius = placed.mean_scale();
            Archive::require(is_finite(placed.origin) && radius > 1e-3 && radius < 1e19 &&
                             std::abs(placed.determinant()) > 1e-9 * radius * radius * radius);
            copy.footprint = TemplateSplat(settings_.image, placed, space.domain, space.axes);
        }
    }
}

void TemplatePlacer::advance(const CellSpace& space, const Step& step, std::vector<TemplateSplat::Use>& uses) {
    const double now = (step.start() + step.end()) / 2;
    // A template whose start and stop both fall between the midpoints of two steps acts in the later step.
    const bool was_missed = settings_.start > now - 1 / step.rate && settings_.start < settings_.stop;
    const bool is_overdue = was_missed && born_ == 0;
    if (now < settings_.start.value_or(now) || (now > settings_.stop.value_or(now) && !is_overdue)) {
        return;
    }
    const bool is_keyed = !settings_.position.mean.is_constant() || !settings_.rotation.mean.is_constant() ||
                          !settings_.size.mean.is_constant() ||
                          (settings_.orientation && !settings_.orientation->mean.is_constant()) ||
                          (settings_.radius && !settings_.radius->mean.is_constant());
    const auto to_cells = static_cast<float>(1 / space.model_from_cell.mean_scale());
    for (Copy& copy : copies_) {
        const bool is_first = !copy.number;
        const bool is_new = is_first || (settings_.life && now >= copy.birth + copy.life);
        copy.number = is_new ? born_++ : *copy.number;
        Random random(key_, *copy.number);
        const float strength = settings_.strength.draw(now, random);
        if (is_new || is_keyed) {
            if (const Affine placed = placement(space, now, random); is_new || placed != copy.domain_from_template) {
                copy.domain_from_template = placed;
                copy.footprint = TemplateSplat(settings_.image, placed, space.domain, space.axes);
            }
        }
        if (is_new && settings_.life) {
            // The first copies start part-way through their lives, or all would end together.
            copy.life = std::max<double>(settings_.life->draw(now, random), step.duration());
            copy.birth = step.start() - (is_first && settings_.count > 1 ? copy.life * random.uniform() : 0);
        }
        uses.push_back({&copy.footprint, to_cells * strength, settings_.scale_by});
    }
}

}  // namespace mote
