#include "bake/pattern.h"

namespace mote {
namespace {

class Gradient final : public Pattern {
    void declare_own(Parameters& parameters) override {
        parameters.add("from", from_, {"The point at which the gradient's position is 0.", "`space`"});
        parameters.add("to", to_, {"The point at which the gradient's position is 1.", "`space`"});
        parameters.add(
            "radial", radial_,
            {"Measures the position as distance from `from` in any direction, instead of along the line to `to`."});
        declare_space(parameters, space_);
    }

    std::vector<float> positions(const Canvas& canvas) const override {
        const Vec3d from = canvas.now(from_).as<double>();
        const Vec3d along = canvas.now(to_).as<double>() - from;
        const double span = std::max(length(along), double{std::numeric_limits<float>::min()});
        return canvas.map(space_, [&](std::size_t, Vec3d position) {
            return static_cast<float>((radial_ ? length(position - from) : dot(position - from, along) / span) / span);
        });
    }

    Keyed<Vec3> from_;
    Keyed<Vec3> to_{Vec3{0, 1, 0}};
    bool radial_ = false;
    Space space_ = Space::bounds;
};

}  // namespace

TypeEntry<Pattern> gradient_pattern() {
    return type_entry<Pattern, Gradient>(
        "gradient",
        "A linear or radial gradient in space. By default it runs from 0 at the bottom of the model to 1 at the top.");
}

}  // namespace mote
