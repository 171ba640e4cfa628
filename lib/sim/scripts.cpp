#include "sim/scripts.h"

namespace mote {

void Codec<AttributeDefault>::read(const Json& json, const About& /*about*/, AttributeDefault& value) {
    value.type = json.is(Json::Type::number) ? ValueType::number : ValueType::vector;
    if (!json.is(Json::Type::number) && !json.is(Json::Type::array) && !json.is(Json::Type::string)) {
        json.expected(R"(a number, a vector or a colour; "on_birth" can set it for each particle)");
    }
    Codec<Vec3>::read(json, {.form = json.is(Json::Type::string) ? VectorForm::color : VectorForm::uniform},
                      value.value);
}

Json Codec<AttributeDefault>::write(const AttributeDefault& /*value*/) {
    return {};
}

TypeInfo Codec<AttributeDefault>::describe(Catalog& catalog, const About& /*about*/) {
    return {codec::any_of({Codec<float>::describe(catalog, {}).schema,
                           Codec<Vec3>::describe(catalog, {.form = VectorForm::color}).schema}),
            "number, vector or colour"};
}

void Scripts::declare(Parameters& parameters) {
    parameters.add(
        "attributes", attributes,
        {"The system's own attributes, by name, each with the value that a particle starts with. Expressions "
         "read and change them, and caches hold them."});
    parameters.add("on_birth", on_birth,
                   {"Statements that run once for each new particle, and may change its attributes."});
    parameters.add(
        "on_step", on_step,
        {"Statements that run for each particle after it has moved in each step, and may change its attributes."});
}

ExpressionNames::Attributes Scripts::types_in(const Json& system) {
    ExpressionNames::Attributes types;
    if (const Json* const given = system.find("attributes"); given != nullptr && given->is(Json::Type::object)) {
        for (const Json::Member& member : given->members()) {
            types[member.key] = member.value.is(Json::Type::number) ? ValueType::number : ValueType::vector;
        }
    }
    return types;
}

void Scripts::add_columns(ParticleBuffer& buffer) const {
    for (const auto& [name, attribute] : attributes) {
        if (attribute.type == ValueType::number) {
            buffer.add<Column<float>>(name, attribute.value.x);
        } else {
            buffer.add<Column3>(name, attribute.value);
        }
    }
    for (const char* name : {attribute_name::emission, attribute_name::normal}) {
        if (assigns(name)) {
            buffer.add<Column3>(name);
        }
    }
    for (const auto& [name, values] : {std::pair("mass", &buffer.mass), {"charge", &buffer.charge}}) {
        if (assigns(name) && values->own() == nullptr) {
            *values = UniformColumn(buffer.add<Column<float>>(name, (*values)[0]));
        }
    }
}

Expression read_birth_expression(const Json& json, ValueType type) {
    if (!is_expression(json)) {
        return {};
    }
    Scope scope = particle_scope_for(json);
    scope.symbols["age"].refusal = scope.symbols["dt"].refusal =
        R"(this value is set once, at birth; to change it later, use "over_life", "on_step" or the look)";
    const Expression expression(json, scope, type);
    const Program& program = expression.program();
    const bool needs_particle = program.reads_ids || program.inputs.size() > (program.reads("time") ? 1 : 0) ||
                                std::ranges::any_of(program.queries, [](const Query& query) { return !query.curve; });
    return needs_particle ? expression : Expression();
}

}  // namespace mote
