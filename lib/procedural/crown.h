// Scatters a tree's seeds within its crown, more densely where more light reaches.
#pragma once

#include "config/codecs.h"
#include "math/random.h"
#include "mesh/mesh.h"
#include "os/report.h"

namespace mote {

enum class CrownForm : std::uint8_t { sphere, dome, cone, cylinder, box };

constexpr std::array<std::string_view, 5> names_of(CrownForm /*unused*/) {
    return {"sphere", "dome", "cone", "cylinder", "box"};
}

struct Crown {
    static constexpr Heading heading{"crown", "The volume that a tree's branches fill."};

    CrownForm form = CrownForm::sphere;
    std::optional<FileName> file;
    Vec3 size{6, 5, 6};
    Vec3 position{0, 4.3F, 0};
    float clumps = 0.6F;
    Vec3 light{0, -1, 0};
    float shade = 2;

    void declare(Parameters& parameters);
};

/// Returns `count` seed positions. Light is estimated by casting rays toward it from a grid over the crown, through the
/// crown itself and the triangles of `obstacles`.
std::vector<Vec3> sow(const Crown& crown, std::span<const Mesh> obstacles, std::size_t count, RandomKey key,
                      Report& report);

}  // namespace mote
