#include "procedural/tree.h"

#include "io/models/model_reader.h"
#include "math/math.h"

namespace mote {
namespace {

constexpr double max_foliage_vertices = 1e8;

void add_foliage(const Foliage& foliage, RandomKey key, Report& report, Plant& plant) {
    Part sprig = foliage.form == SprigForm::twig ? twig_sprig() : leaf_sprig();
    if (const std::optional<FileName>& file = foliage.file) {
        const Mesh mesh =
            file->location.locate_errors([&] { return read_model(file->path, {}, report)->pose(nullptr, 0); });
        if (mesh.triangle_count() == 0 || mesh.bounds().empty()) {
            file->location.fail("{}: the model has no triangles", file->path.string());
        }
        sprig = sprig_of(mesh);
    }
    const double vertices = static_cast<double>(sprig.positions.size() * plant.network().tips.size()) * foliage.count;
    if (vertices > max_foliage_vertices) {
        throw InputError("its foliage would have {:.0f} vertices, and the most is 100 million", vertices);
    }
    const Vec3 color = foliage.color.value_or(foliage.file ? Vec3::all(1) : Vec3{0.06F, 0.17F, 0.025F});
    const Vec3 other =
        foliage.other_color.value_or(foliage.file ? color : min(Vec3{3, 1.9F, 1.4F} * color, Vec3::all(1)));
    plant.add_sprigs(sprig, foliage.count, foliage.size, {color, other}, key);
}

}  // namespace

void Foliage::declare(Parameters& parameters) {
    parameters.add("form", form, {"The sprig that grows at the branch tips: a leaf, a twig of needles, or none."});
    parameters.add("file", file,
                   {"A model to use as the sprig instead of `form`. The model must stand on its origin and face +z."});
    parameters.add("count", count, {"Number of sprigs at each branch tip.", "", between(1, 100)});
    parameters.add("size", size, {"Length of each sprig.", "m", above(0, 1e4)});
    parameters.add(
        "color", color,
        about_color("Colour of the foliage. With `file`, it multiplies the model's own colours.").otherwise("green"));
    parameters.add(
        "other_color", other_color,
        about_color("A second colour that the foliage varies toward, in patches.").otherwise("a lighter one"));
}

void TreeSettings::declare(Parameters& parameters) {
    parameters.add("seeds", seeds,
                   {"Number of seed points in the crown. Each becomes the tip of one branch.", "", between(1, 2e6)});
    parameters.add("crown", crown, {"The volume in which the seeds, and so the branch tips, are scattered."});
    parameters.add("trunk", trunk,
                   {"Height of the bare trunk. All branches converge on its top.", "m", between(0, 1e4)});
    parameters.add("thickness", thickness, {"Diameter of the trunk.", "m", above(0, 1e4)});
    parameters.add("ribs", ribs,
                   {"Number of limbs that join a single main stem directly, as a fir's do.", "", between(0, 1e4)});
    branching.declare(parameters);
    parameters.add("bark_color", bark_color, about_color("Colour of the trunk and branches."));
    parameters.add("foliage", foliage, {"The leaves or twigs at the branch tips."});
}

Plant grow_tree(const TreeSettings& settings, std::span<const Mesh> obstacles, RandomKey key, Report& report) {
    const Crown& crown = settings.crown;
    Sowing sowing{.root = {0, settings.trunk, 0},
                  .seeds = sow(crown, obstacles, settings.seeds, key.child("seeds"), report),
                  .ribs = static_cast<std::size_t>(settings.ribs),
                  .key = key.child("paths")};
    // The highest seed starts first, and makes the main stem.
    std::iter_swap(sowing.seeds.begin(), std::ranges::max_element(sowing.seeds, {}, &Vec3::y));
    const float spacing =
        power(crown.size.x * crown.size.y * crown.size.z / static_cast<float>(settings.seeds + 500), 1.F / 3);
    sowing.step = std::max(0.3F * spacing, (length(crown.position - sowing.root) + length(crown.size)) / 2000);
    Plant plant(grow_network(sowing, settings.branching, [](Vec3 /*position*/) { return true; }));
    plant.add_tubes("bark", settings.thickness / 2, {0.7F * settings.bark_color, settings.bark_color}, 0.5F);
    if (settings.foliage.file || settings.foliage.form != SprigForm::none) {
        add_foliage(settings.foliage, key.child("foliage"), report, plant);
    }
    return plant;
}

}  // namespace mote
