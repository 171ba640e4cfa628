#include "bake/pattern.h"

namespace mote {
namespace {

class Gradient final : public Pattern {
    void declare_own(Parameters& parameters) override {
        parameters.add("from", from_, {"Where the position is 0.", "`space`"});
        parameters.add("to", to_, {"Where it is 1.", "`space`"});
        parameters.add("radial", radial_, {"Goes by the distance from `from`, and not along the line."});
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
        "gradient", "Goes by place; by default from 0 at the bottom of the model to 1 at its top.");
}

}  // namespace mote
