#include "bake/pattern.h"

namespace mote {
namespace {

class NoisePattern final : public Pattern {
    void declare_own(Parameters& parameters) override { noise_.declare(parameters); }
    std::vector<float> positions(const Canvas& canvas) const override { return noise_.values(canvas); }

    NoiseSettings noise_;
};

}  // namespace

TypeEntry<Pattern> noise_pattern() {
    return type_entry<Pattern, NoisePattern>(
        "noise", "Smooth fractal noise, with positions distributed about evenly from 0 to 1.");
}

}  // namespace mote
