// Scatters copies of a flow template through a fluid, and replaces them as they expire.
#pragma once

#include "fluid/solver/template_splat.h"
#include "fluid/source.h"

namespace mote {

MOTE_PLAIN_CODEC(FlowTemplate);

struct TemplateSettings {
    static constexpr Heading heading{"template",
                                     "An image or a 3D grid of pressure or velocity that is blended into a fluid, as "
                                     "one copy or as many scattered copies."};

    FlowTemplate image;
    RandomRange<Vec3> position;
    RandomRange<float> rotation;
    std::optional<RandomRange<Vec3>> orientation;
    RandomRange<float> size{0.4F};
    RandomRange<float> strength{10};
    int count = 1;
    std::optional<RandomRange<float>> life;
    std::optional<RandomRange<float>> radius;
    std::vector<Vec3> contour;
    TemplateSplat::Scale scale_by = TemplateSplat::Scale::none;
    std::optional<double> start;
    std::optional<double> stop;

    void declare(Parameters& parameters);
    void check(const Json& json) const;
};

/// Keeps `count` copies of a template in a fluid, and places each anew when its life is over.
class TemplatePlacer {
public:
    /// The settings must outlive the placer.
    TemplatePlacer(const TemplateSettings& settings, RandomKey key)
        : settings_(settings), key_(key), copies_(settings.count) {}

    /// Appends to `uses` the copies that act in `step`. The entries are valid until the next call.
    void advance(const CellSpace& space, const Step& step, std::vector<TemplateSplat::Use>& uses);
    void serialize(Archive& archive, const CellSpace& space);

private:
    struct Copy {
        std::optional<std::uint64_t> number;
        double birth = 0;
        double life = 0;
        Affine domain_from_template;
        TemplateSplat footprint;
    };

    Affine placement(const CellSpace& space, double time, Random& random) const;

    const TemplateSettings& settings_;
    RandomKey key_;
    std::vector<Copy> copies_;
    std::uint64_t born_ = 0;
};

}  // namespace mote
