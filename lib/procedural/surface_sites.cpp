#include "procedural/surface_sites.h"

#include "math/discrete_distribution.h"
#include "os/parallel.h"

namespace mote {
namespace {

Vec3 area_of(const Part& part, const Triangle& triangle) {
    const std::array<Vec3, 3> corners = part.corners(triangle);
    return cross(corners[1] - corners[0], corners[2] - corners[0]);
}

}  // namespace

Vec3 ScatterSite::position_on(const Mesh& mesh, float lift) const {
    const Part& own = mesh.parts[part];
    return interpolated(own.positions, own.triangles[triangle], weights) +
           lift * normalized(area_of(own, own.triangles[triangle]));
}

std::vector<ScatterSite> scatter_sites(const Mesh& mesh, std::size_t count, bool from_above, RandomKey key,
                                       const Name& owner) {
    DiscreteDistribution choice;
    std::vector<ScatterSite> faces;
    for (std::uint32_t part = 0; part < mesh.parts.size(); ++part) {
        for (std::uint32_t triangle = 0; triangle < mesh.parts[part].triangles.size(); ++triangle) {
            const Vec3 area = area_of(mesh.parts[part], mesh.parts[part].triangles[triangle]);
            choice.add(from_above ? area.y : length(area));
            faces.push_back({part, triangle});
        }
    }
    if (choice.total() <= 0) {
        owner.location.fail("\"{}\" has no surface{}", owner.text, from_above ? " that faces up" : "");
    }
    std::vector<ScatterSite> sites(count);
    parallel_items(count, [&](std::size_t index) {
        Random random(key, index);
        const std::array lots{random.uniform(), random.uniform(), std::sqrt(random.uniform()), random.uniform()};
        sites[index] = faces[choice.pick(lots[0], lots[1])];
        sites[index].weights = {1 - lots[2], lots[2] * (1 - lots[3]), lots[2] * lots[3]};
    });
    return sites;
}

}  // namespace mote
