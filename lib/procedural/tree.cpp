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
    parameters.add("form", form, {"A leaf, or a twig of needles."});
    parameters.add("file", file, {"A model in place of that, which stands on its origin and faces +z."});
    parameters.add("count", count, {"How many at each tip.", "", between(1, 100)});
    parameters.add("size", size, {"Length of each.", "m", above(0, 1e4)});
    parameters.add("color", color, about_color("Their colour, times a model's own.").otherwise("green"));
    parameters.add("other_color", other_color,
                   about_color("They vary toward this, in patches.").otherwise("a lighter one"));
}

void TreeSettings::declare(Parameters& parameters) {
    parameters.add("seeds", seeds, {"Particles, each of which leaves one tip.", "", between(1, 2e6)});
    parameters.add("crown", crown, {"Where they start."});
    parameters.add("trunk", trunk, {"Height of the bare trunk, whose top they make for.", "m", between(0, 1e4)});
    parameters.add("thickness", thickness, {"Diameter of the trunk.", "m", above(0, 1e4)});
    parameters.add("ribs", ribs, {"Limbs that go straight to one main stem, as a fir's do.", "", between(0, 1e4)});
    branching.declare(parameters);
    parameters.add("bark_color", bark_color, about_color("Of the wood."));
    parameters.add("foliage", foliage, {"Leaves or twigs."});
}

Plant grow_tree(const TreeSettings& settings, std::span<const Mesh> obstacles, RandomKey key, Report& report) {
    const Crown& crown = settings.crown;
    Sowing sowing{.root = {0, settings.trunk, 0},
                  .seeds = sow(crown, obstacles, settings.seeds, key.child("seeds"), report),
                  .ribs = static_cast<std::size_t>(settings.ribs),
                  .key = key.child("paths")};
    // The highest goes first, and makes the main stem.
    std::iter_swap(sowing.seeds.begin(), std::ranges::max_element(sowing.seeds, {}, &Vec3::y));
    const float spacing =
        power(crown.size.x * crown.size.y * crown.size.z / static_cast<float>(settings.seeds + 500), 1.F / 3);
    sowing.step = std::max(0.3F * spacing, (length(crown.position - sowing.root) + length(crown.size)) / 2000);
    Plant plant(grow_network(sowing, settings.branching, [](Vec3 /*place*/) { return true; }));
    plant.add_tubes("bark", settings.thickness / 2, {0.7F * settings.bark_color, settings.bark_color}, 0.5F);
    if (settings.foliage.file || settings.foliage.form != SprigForm::none) {
        add_foliage(settings.foliage, key.child("foliage"), report, plant);
    }
    return plant;
}

}  // namespace mote
