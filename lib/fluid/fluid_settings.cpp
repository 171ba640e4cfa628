#include "fluid/fluid_settings.h"

namespace mote {
namespace {

constexpr std::array<std::string_view, 3> border_names{"open", "closed", "wall"};
/// The side of an unbounded domain. A float still resolves positions within its cells.
constexpr int unbounded_cells = 1 << 16;

}  // namespace

void Codec<Border>::read(const Json& json, const About& about, Border& value) {
    if (json.is(Json::Type::string)) {
        const std::size_t choice = codec::read_choice(json, border_names);
        value = {choice == 0, choice == 2 ? std::optional(Vec3{}) : std::nullopt};
    } else {
        value = {false, Vec3{}};
        Codec<Vec3>::read(json, about, *value.velocity);
    }
}

Json Codec<Border>::write(const Border& value) {
    return border_names[value.is_open ? 0 : 1];
}

TypeInfo Codec<Border>::describe(Catalog& catalog, const About& about) {
    const TypeInfo choice = codec::describe_choice(border_names);
    return {codec::any_of({choice.schema, Codec<Vec3>::describe(catalog, about).schema}),
            choice.label + ", or a vector"};
}

void BorderSettings::declare(Parameters& parameters) {
    constexpr std::array names{"left", "right", "bottom", "top", "back", "front"};
    constexpr std::array docs{
        "Boundary condition on the domain's -x side.",         "Boundary condition on the domain's +x side.",
        "Boundary condition on the domain's floor, at y = 0.", "Boundary condition on the domain's +y side.",
        "Boundary condition on the domain's -z side.",         "Boundary condition on the domain's +z side."};
    for (std::size_t side = 0; side < sides.size(); ++side) {
        parameters.add(names[side], sides[side], {docs[side], "", between(-1e5, 1e5)});
    }
}

void Combustion::declare(Parameters& parameters) {
    parameters.add("model", model,
                   {"How fuel burns. `gradual` burns a fraction of it each second, so flames fade out. `front` burns a "
                    "fixed amount, so flames end at a sharp edge, where they leave their soot."});
    parameters.add(
        "flame_temperature", flame_temperature,
        About{"The temperature beyond which burning heats no further. 1 glows like 2000 K.", "", between(0, 99)}
            .otherwise("no limit"));
    parameters.add("ignition", ignition, {"Temperature at and above which fuel burns.", "", at_least(0)});
    parameters.add("rate", rate,
                   {"Rate at which ignited fuel is consumed. Lower values make taller flames.", "1/s", at_least(0)});
    parameters.add("heat", heat, {"Temperature added by each unit of fuel burnt.", "", between(0, 99)});
    parameters.add("soot", soot, {"Smoke density added by each unit of fuel burnt.", "", between(0, 1e3)});
    parameters.add("expansion", expansion,
                   {"Expansion of the gas for each unit of fuel burnt, as a multiple of its volume. Higher values make "
                    "fire billow outward.",
                    "", between(0, 1e3)});
    parameters.add(
        "soot_color", soot_color,
        {"Colour of the soot. Used only if some source colours its smoke.", "", between(0, 1), VectorForm::color});
}

void FluidSettings::declare(Parameters& parameters) {
    parameters.add("size", size,
                   {"Size of the fluid's domain. The centre of the domain's floor is at the volume's origin. A "
                    "`sparse` fluid that is given no size has no open sides.",
                    "m", above(1e-3, 1e6), VectorForm::uniform});
    parameters.add(
        "resolution", resolution,
        {"Number of cells along the longest side of `size`.", "", between(4, axes == 3 ? unbounded_cells : 4096)});
    parameters.add(
        "voxel_size", voxel_size,
        About{"Width of a cell, in place of `resolution`.", "m", between(1e-4, 1e5)}.otherwise("by `resolution`"));
    parameters.add("step_rate", step_rate,
                   {"Steps that the fluid takes each second, independent of the scene's step rate. With too few, fast "
                    "flow smears.",
                    "1/s", between(0.01, 1e5)});
    parameters.add("sources", sources, {"Sources that inject smoke, heat, fuel or velocity into the fluid."});
    parameters.add("templates", templates, {"Images of pressure or velocity that stir the fluid."});
    parameters.add("forces", forces,
                   {"Forces on the fluid. They act on every cell, with or without smoke, as on a particle of 1 kg."});
    parameters.add("obstacles", obstacles,
                   About{"The objects that the fluid flows around."}.otherwise("all that have `collide`"));
    parameters.add("borders", borders, {"Boundary conditions on the sides of the domain."});
    declare_physics(parameters);
    if (axes == 3) {
        parameters.add("adaptive", adaptive,
                       {"Solves only around the smoke and the sources, which saves time. Has no effect if a "
                        "border has a velocity other than 0."});
        parameters.add("margin", margin,
                       {"Minimum gap between the smoke or sources and the edge of what `adaptive` solves.", "cells",
                        between(2, 1024)});
        parameters.add(
            "sparse", sparse,
            {"Makes `adaptive` solve tiles that follow the smoke and the templates, in place of one box. The box stays "
             "with `reynolds`, `semi_lagrangian` advection, or a border that is a `wall` or moves."});
    }
}

void FluidSettings::declare_physics(Parameters& parameters) {
    parameters.add(
        "advection", advection,
        {"The advection scheme. Limited MacCormack keeps more detail than semi-Lagrangian advection, at "
         "twice the cost. Advection-reflection also keeps the energy of swirls, and projects twice in each step."});
    parameters.add("cfl", cfl,
                   About{"The most cells that the fluid may travel in one substep. Lower values hold a blast together, "
                         "and take longer.",
                         "cells", at_least(0.1)}
                       .otherwise(axes == 3 ? "4 with `reflection`, and else no substeps"
                                            : "2 with `reflection`, and else no substeps"));
    parameters.add("max_substeps", max_substeps,
                   {"The most substeps that `cfl` may cut a step into.", "", between(1, 1000)});
    parameters.add("reynolds", reynolds,
                   About{"Reynolds number: the kinematic viscosity is 1 m/s times the domain's width, divided by this "
                         "number. Lower values make a thicker fluid.",
                         "", above(0)}
                       .otherwise("no viscosity"));
    parameters.add(
        "vorticity", vorticity,
        {"Strength of vorticity confinement, which keeps small swirls alive. Too much turns the flow into noise.",
         "1/s", between(0, 1e3)});
    parameters.add(
        "disturbance", disturbance,
        {"Strength of random pushes on the thin edges of moving smoke, which break smooth shapes into billows.", "",
         between(0, 10)});
    parameters.add(
        "shredding", shredding,
        {"Strength of random turns of the flow within flames, which tear them into tongues.", "", between(0, 10)});
    parameters.add(
        "disturbance_size", disturbance_size,
        About{"Width of the swirls of `disturbance` and `shredding`.", "m", at_least(1e-4)}.otherwise("4 cells"));
    parameters.add(
        "fade", fade,
        {"Distance over which smoke and fire fade out toward each open side of the domain.", "m", at_least(0)});
    parameters.add("buoyancy", buoyancy,
                   {"Upward acceleration of fluid at a temperature of 1. The lift is proportional to temperature.",
                    "m/s²", between(-1e5, 1e5)});
    parameters.add("weight", weight,
                   {"Downward acceleration of smoke at a density of 1. The acceleration is proportional to density.",
                    "m/s²", between(-1e5, 1e5)});
    parameters.add("cooling", cooling,
                   {"Rate at which temperature decays. Higher values cool the fluid sooner.", "1/s", at_least(0)});
    parameters.add("dissipation", dissipation,
                   {"Rate at which smoke density decays. Higher values clear the smoke sooner.", "1/s", at_least(0)});
    parameters.add("combustion", combustion, {"How fuel burns into heat, soot and expanding gas."});
    parameters.add("tolerance", tolerance,
                   {"Fraction of the divergence that each step's pressure projection may leave. Lower values are more "
                    "accurate and slower.",
                    "", between(1e-6, 0.5)});
}

void FluidSettings::declare_coupling(Parameters& parameters) {
    parameters.add("pushed_by", pushed_by,
                   {"Systems that push the fluid back: it takes the momentum that their particles lose to a `flow` "
                    "force with a `rate`."});
    parameters.add(
        "air_density", air_density,
        {"Density of the fluid, against which the `mass` of the particles of `pushed_by` counts.", "kg/m³", above(0)});
}

void FluidSettings::check(const Json& json) {
    constexpr double max_viscous_steps = 2000;
    if (voxel_size && json.find("resolution") != nullptr) {
        json.at("voxel_size").location.fail(R"(give a "voxel_size" or a "resolution", and not both)");
    }
    const auto is_closed = [&](int side) { return !borders.sides[side].is_open; };
    is_unbounded = uses_tiles() && adaptive && json.find("size") == nullptr &&
                   std::ranges::none_of(std::array{0, 1, 3, 4, 5}, is_closed);
    if (is_unbounded && fade > 0) {
        json.at("fade").location.fail(R"(with no "size", the fluid has no sides to fade toward)");
    }
    const Vec3d cells = (size / cell_size()).as<double>();
    if (largest(Vec3d{cells.x, cells.y, axes == 3 ? cells.z : 0}) > (axes == 3 ? unbounded_cells : 4096) + 0.5) {
        json.at("voxel_size")
            .location.fail(R"(the domain would be {:.0f} cells long; raise this, or lower "size")", largest(cells));
    }
    if (const Vec3d all = domain().as<double>();
        all.x * all.y * all.z > CellSpace::max_cells && !(uses_tiles() && adaptive)) {
        json.location.fail("its {} by {} by {} cells are more than 200 million; lower its \"resolution\"", all.x, all.y,
                           all.z);
    }
    for (std::size_t index = 0; index < templates.size(); ++index) {
        if (axes == 2 && templates[index].orientation) {
            json.at("templates")
                .items()[index]
                .at("orientation")
                .location.fail(R"(a flat fluid can turn a template only by its "rotation")");
        }
    }
    if (const double substeps = rules().viscosity / step_rate * (2 * axes + 1); substeps > max_viscous_steps) {
        json.at("reynolds")
            .location.fail(
                "so thick a fluid would take {:.0f} substeps, and the most is {}; raise this or the \"step_rate\"",
                substeps, max_viscous_steps);
    }
    for (std::size_t index = 0; index < forces.size(); ++index) {
        if (forces[index]->carries()) {
            json.at("forces").items()[index].location.fail(
                "this moves particles without pushing them, and cannot act on a fluid; try a template");
        }
    }
}

bool FluidSettings::uses_tiles() const {
    return sparse && !reynolds && advection != Advection::semi_lagrangian &&
           std::ranges::none_of(borders.sides, [](const Border& side) { return side.velocity.has_value(); });
}

bool FluidSettings::is_woken_by(const TemplateSettings& pattern) const {
    return axes == 3 && adaptive && pattern.scale_by == TemplateSplat::Scale::none &&
           (sparse || !pattern.image.is_flat());
}

std::optional<float> FluidSettings::cfl_limit() const {
    const float with_reflection = axes == 3 ? 4 : 2;
    return cfl || advection != Advection::reflection ? cfl : with_reflection;
}

float FluidSettings::cell_size() const {
    return voxel_size.value_or(std::max({size.x, size.y, axes == 3 ? size.z : 0}) / static_cast<float>(resolution));
}

Vec3i FluidSettings::cells_in(Vec3 metres) const {
    const Vec3i cells =
        max(min(metres / cell_size() + Vec3::all(0.5F), Vec3::all(unbounded_cells)).as<int>(), Vec3i::all(2));
    return {cells.x, cells.y, axes == 3 ? cells.z : 1};
}

Vec3i FluidSettings::domain() const {
    return is_unbounded ? Vec3i::all(unbounded_cells) : cells_in(size);
}

Vec3d FluidSettings::foot() const {
    return Vec3d{0.5, is_unbounded && borders.sides[2].is_open ? 0.5 : 0, 0.5} * domain().as<double>();
}

FluidRules FluidSettings::rules() const {
    const float cell = cell_size();
    Borders sides = borders.sides;
    for (Border& side : sides) {
        side.velocity = side.velocity ? std::optional(*side.velocity / cell) : std::nullopt;
    }
    return {sides,
            advection,
            reynolds ? size.x / *reynolds / (cell * cell) : 0,
            vorticity,
            buoyancy / cell,
            weight / cell,
            cooling,
            dissipation,
            tolerance,
            std::ranges::any_of(sources, &FluidSource::has_dye),
            std::ranges::any_of(sources, &FluidSource::has_fuel),
            !pushed_by.empty() || (sparse && std::ranges::any_of(sources, &FluidSource::only_stirs)) ||
                std::ranges::any_of(templates, [&](const TemplateSettings& pattern) { return is_woken_by(pattern); }),
            combustion.model,
            combustion.ignition,
            combustion.rate,
            combustion.heat,
            combustion.soot,
            combustion.expansion,
            combustion.soot_color,
            combustion.flame_temperature.value_or(FluidRules{}.flame_temperature)};
}

References FluidSettings::references() const {
    References all;
    for (const std::shared_ptr<const FluidSource>& source : sources) {
        source->list_references(all);
    }
    for (const std::shared_ptr<const Force>& force : forces) {
        force->list_references(all);
    }
    for (const Name& name : obstacles.value_or(std::vector<Name>{})) {
        all.push_back({Reference::To::object, name});
    }
    for (const Name& name : pushed_by) {
        all.push_back({Reference::To::carrier_system, name});
    }
    return all;
}

Boxd FluidSettings::bounds() const {
    return {(size * Vec3{-0.5F, 0, -0.5F}).as<double>(), (size * Vec3{0.5F, 1, 0.5F}).as<double>()};
}

}  // namespace mote
