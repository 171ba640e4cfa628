#include "fluid/fluid_settings.h"

namespace mote {
namespace {

constexpr std::array<std::string_view, 3> border_names{"open", "closed", "wall"};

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
                   {"Size of the fluid's domain. The centre of the domain's floor is at the volume's origin.", "m",
                    above(1e-3, 1e6), VectorForm::uniform});
    parameters.add("resolution", resolution,
                   {"Number of cells along the longest side of the domain.", "", between(4, axes == 3 ? 1024 : 4096)});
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
    parameters.add("advection", advection,
                   {"The advection scheme. Limited MacCormack keeps more detail than semi-Lagrangian advection, at "
                    "twice the cost."});
    parameters.add("reynolds", reynolds,
                   About{"Reynolds number: the kinematic viscosity is 1 m/s times the domain's width, divided by this "
                         "number. Lower values make a thicker fluid.",
                         "", above(0)}
                       .otherwise("no viscosity"));
    parameters.add(
        "vorticity", vorticity,
        {"Strength of vorticity confinement, which keeps small swirls alive. Too much turns the flow into noise.",
         "1/s", between(0, 1e3)});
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
    if (axes == 3) {
        parameters.add("adaptive", adaptive,
                       {"Solves only a box around the smoke and the sources, which saves time. Has no effect if a "
                        "border has a velocity other than 0."});
        parameters.add("margin", margin,
                       {"Minimum gap between the smoke or sources and the sides of the box that `adaptive` solves.",
                        "cells", between(2, 1024)});
    }
}

void FluidSettings::check(const Json& json) const {
    constexpr double max_cells = 2e8;
    constexpr double max_substeps = 2000;
    const Vec3d cells = domain().as<double>();
    if (cells.x * cells.y * cells.z > max_cells) {
        json.location.fail("its {} by {} by {} cells are more than 200 million; lower its \"resolution\"", cells.x,
                           cells.y, cells.z);
    }
    if (const double substeps = rules().viscosity / step_rate * (2 * axes + 1); substeps > max_substeps) {
        json.at("reynolds")
            .location.fail(
                "so thick a fluid would take {:.0f} substeps, and the most is {}; raise this or the \"step_rate\"",
                substeps, max_substeps);
    }
    for (std::size_t index = 0; index < forces.size(); ++index) {
        if (forces[index]->carries()) {
            json.at("forces").items()[index].location.fail(
                "this moves particles without pushing them, and cannot act on a fluid; try a template");
        }
    }
}

float FluidSettings::cell_size() const {
    return std::max({size.x, size.y, axes == 3 ? size.z : 0}) / static_cast<float>(resolution);
}

Vec3i FluidSettings::domain() const {
    const Vec3i cells = max((size / cell_size() + Vec3::all(0.5F)).as<int>(), Vec3i::all(2));
    return {cells.x, cells.y, axes == 3 ? cells.z : 1};
}

FluidRules FluidSettings::rules() const {
    const float cell = cell_size();
    Borders sides = borders.sides;
    for (Border& side : sides) {
        side.velocity = side.velocity ? std::optional(*side.velocity / cell) : std::nullopt;
    }
    return {sides,
            advection == Advection::maccormack,
            reynolds ? size.x / *reynolds / (cell * cell) : 0,
            vorticity,
            buoyancy / cell,
            weight / cell,
            cooling,
            dissipation,
            tolerance,
            std::ranges::any_of(sources, &FluidSource::has_dye),
            std::ranges::any_of(sources, &FluidSource::has_fuel),
            combustion.ignition,
            combustion.rate,
            combustion.heat,
            combustion.soot,
            combustion.expansion,
            combustion.soot_color};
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
    return all;
}

Boxd FluidSettings::bounds() const {
    return {(size * Vec3{-0.5F, 0, -0.5F}).as<double>(), (size * Vec3{0.5F, 1, 0.5F}).as<double>()};
}

}  // namespace mote
