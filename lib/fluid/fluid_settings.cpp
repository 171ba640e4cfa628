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
    constexpr std::array docs{"At -x.", "At +x.", "At y = 0.", "At +y.", "At -z.", "At +z."};
    for (std::size_t side = 0; side < sides.size(); ++side) {
        parameters.add(names[side], sides[side], {docs[side], "", between(-1e5, 1e5)});
    }
}

void Combustion::declare(Parameters& parameters) {
    parameters.add("ignition", ignition, {"The temperature from which it burns.", "", at_least(0)});
    parameters.add("rate", rate, {"Share that burns; lower makes taller flames.", "1/s", at_least(0)});
    parameters.add("heat", heat, {"Temperature from each unit burnt.", "", between(0, 99)});
    parameters.add("soot", soot, {"Density from each.", "", between(0, 1e3)});
    parameters.add("expansion", expansion, {"Volumes of gas from each.", "", between(0, 1e3)});
    parameters.add("soot_color", soot_color,
                   {"Its colour, where any smoke is dyed.", "", between(0, 1), VectorForm::color});
}

void FluidSettings::declare(Parameters& parameters) {
    parameters.add("size", size,
                   {"Its domain, which stands on its origin.", "m", above(1e-3, 1e6), VectorForm::uniform});
    parameters.add("resolution", resolution,
                   {"Cells along its longest side.", "", between(4, axes == 3 ? 1024 : 4096)});
    parameters.add("step_rate", step_rate,
                   {"Its own steps; too few, and fast flow smears.", "1/s", between(0.01, 1e5)});
    parameters.add("sources", sources, {"What enters it."});
    parameters.add("templates", templates, {"Patterns that stir it."});
    parameters.add("forces", forces, {"They act on all of its air, as on particles of 1 kg."});
    parameters.add("obstacles", obstacles,
                   About{"The objects that it flows around."}.otherwise("all that have `collide`"));
    parameters.add("borders", borders, {"Its sides."});
    parameters.add("advection", advection, {"Limited MacCormack keeps more detail, at twice the cost."});
    parameters.add(
        "reynolds", reynolds,
        About{"Sets the viscosity to 1 m/s times its width, over this.", "", above(0)}.otherwise("no viscosity"));
    parameters.add("vorticity", vorticity,
                   {"Confinement, which keeps swirls alive; too much is noise.", "1/s", between(0, 1e3)});
    parameters.add("buoyancy", buoyancy, {"Lift at a temperature of 1.", "m/s²", between(-1e5, 1e5)});
    parameters.add("weight", weight, {"Sinking at a density of 1.", "m/s²", between(-1e5, 1e5)});
    parameters.add("cooling", cooling, {"Loss of temperature.", "1/s", at_least(0)});
    parameters.add("dissipation", dissipation, {"Loss of density.", "1/s", at_least(0)});
    parameters.add("combustion", combustion, {"How fuel burns."});
    parameters.add("tolerance", tolerance,
                   {"Share of the divergence that each step may leave.", "", between(1e-6, 0.5)});
    if (axes == 3) {
        parameters.add("adaptive", adaptive,
                       {"Solves only a box around the smoke and the sources, unless a border moves."});
        parameters.add("margin", margin, {"The least room in that box around them.", "cells", between(2, 1024)});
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
