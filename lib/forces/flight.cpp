#include "forces/flight.h"

#include "math/math.h"
#include "particles/particle_expression.h"
#include "simd/noise.h"

namespace mote {
namespace {

enum class NamedOrder : std::uint8_t { noise, random };

constexpr std::array<std::string_view, 2> names_of(NamedOrder /*unused*/) {
    return {"noise", "random"};
}

/// A little disorder keeps a front from looking ruled.
std::string text_of_order(const Json& json) {
    if (json.is(Json::Type::string)) {
        return read_settings<NamedOrder>(json) == NamedOrder::noise
                   ? "0.45 + 1.5 * fbm(3 * position, 2) + 0.1 * random(-1)"
                   : "random(-1)";
    }
    Vec3 along;
    Codec<Vec3>::read(json, about_direction(""), along);
    along = along / dot(abs(along), Vec3::all(1));
    return fmt::format("0.45 + 0.9 * dot(position - 0.5, [{}, {}, {}]) + 0.1 * random(-1)", along.x, along.y, along.z);
}

}  // namespace

void Codec<FlightOrder>::read(const Json& json, const About& /*about*/, FlightOrder& order) {
    Json text = json.is(Json::Type::object) ? json : Json(text_of_order(json));
    text.location = json.location;
    Scope scope{
        {{"position", {ValueType::vector}}}, "", R"(an order can depend only on "position", "id" and "random")"};
    scope.symbols["time"].refusal = scope.why_no_scene;
    order = {Expression(text, scope, ValueType::number)};
    if (order.reads("time")) {
        json.location.fail("{}", scope.why_no_scene);
    }
}

Json Codec<FlightOrder>::write(const FlightOrder& /*order*/) {
    return {};
}

TypeInfo Codec<FlightOrder>::describe(Catalog& catalog, const About& about) {
    const TypeInfo named = Codec<NamedOrder>::describe(catalog, about);
    return {codec::any_of({Codec<Vec3>::describe(catalog, about_direction("")).schema, named.schema,
                           Expression::object_schema()}),
            "direction, " + named.label + ", expression"};
}

void FlightStyle::declare(Parameters& parameters, std::string_view default_order) {
    parameters.add("order", order,
                   About{"Which particles go first: along a direction, in patches of `noise`, at `random`, or by an "
                         "expression from 0 to 1 "
                         "whose `position` is the place in the shape's bounds."}
                       .otherwise(default_order));
    parameters.add("swirl", swirl,
                   {"About how far swirls of noise carry the particles off their straight paths.", "m", at_least(0)});
    parameters.add("swirl_size", swirl_size, {"Width of the swirls that `swirl` adds.", "m", at_least(1e-6)});
}

std::vector<float> FlightStyle::turns_of(const Column3& places, const std::uint32_t* ids, RandomKey key) const {
    std::vector<InputColumn> inputs;
    for (const Port& port : order.program().inputs) {
        inputs.push_back({columns_from(places, 0)[port.component]});
    }
    std::vector<float> turns(places.size());
    order.run({inputs, std::array{turns.data()}, ids, key}, turns.size());
    std::ranges::transform(turns, turns.begin(), saturate<float>);
    return turns;
}

Column3 FlightStyle::swirls_at(const Column3& positions, std::size_t first, std::size_t count, RandomKey key) const {
    Column3 points(swirl > 0 ? count : 0);
    for (std::size_t slot = 0; slot < points.size(); ++slot) {
        points.set(slot, positions[first + slot]);
    }
    Column3 swirls = swirling_noise(points, {swirl_size, 2, 0.5F, key.child("swirl")});
    // An offset is taken back as the particle lands, so at most about a third of it ever shows.
    for (std::size_t slot = 0; slot < swirls.size(); ++slot) {
        swirls.set(slot, 3 * swirl * swirls[slot]);
    }
    return swirls;
}

}  // namespace mote
