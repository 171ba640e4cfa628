#include "particles/particle_expression.h"

#include <deque>

namespace mote {
namespace {

/// Nothing if the table lacks it.
std::optional<AttributeComponent> column_of(const Particles& table, const Port& port) {
    for (const ParticleAttribute* attribute : table.attributes()) {
        if (attribute->name() == port.name && !attribute->is_internal()) {
            const std::vector<AttributeComponent> parts = attribute->components();
            return std::cmp_equal(parts.size(), width_of(port.type)) ? std::optional(parts[port.component])
                                                                     : std::nullopt;
        }
    }
    return std::nullopt;
}

/// `converted` keeps a copy in floats of an attribute of whole numbers.
InputColumn input_for(const Expression& expression, const Port& port, const ParticleRows& rows,
                      std::deque<std::vector<float>>& converted) {
    const std::string& name = port.name;
    if (name == "time" || name == "dt") {
        return name == "time" ? rows.time : rows.dt;
    }
    if (const float* const given = name == "position"   ? rows.position[port.component]
                                   : name == "velocity" ? rows.velocity[port.component]
                                   : name == "mass"     ? rows.mass
                                   : name == "charge"   ? rows.charge
                                                        : nullptr) {
        return {given};
    }
    if (const std::optional<AttributeComponent> column = column_of(*rows.table, port)) {
        if (column->type == AttributeType::number) {
            return {static_cast<const float*>(column->data) + rows.first};
        }
        std::vector<float>& values = converted.emplace_back(rows.count);
        for (std::size_t item = 0; item < rows.count; ++item) {
            values[item] = static_cast<float>((*column)[rows.first + item]);
        }
        return {values.data()};
    }
    const bool is_one = name == "mass" || (name == attribute_name::orientation && port.component == 3);
    if (!is_one && name != "charge" && name != attribute_name::orientation && name != attribute_name::emission &&
        name != attribute_name::angular_velocity && name != attribute_name::held) {
        expression.location().fail("these particles have no attribute \"{}\"", name);
    }
    return {nullptr, is_one ? 1.F : 0.F};
}

}  // namespace

Scope particle_scope(const ExpressionNames::Attributes& own) {
    Scope scope{{{"time", {}}, {"dt", {}}, {"age", {.minimum = 0}}}};
    for (const char* name : {"position", "velocity", "color", attribute_name::angular_velocity,
                             attribute_name::emission, attribute_name::normal}) {
        scope.symbols[name] = {ValueType::vector, true};
    }
    scope.symbols["alpha"] = scope.symbols["charge"] = {ValueType::number, true};
    scope.symbols["radius"] = scope.symbols["life"] = {ValueType::number, true, 0};
    scope.symbols["mass"] = {ValueType::number, true, 1e-18F};
    scope.symbols[attribute_name::orientation] = {ValueType::rotation, true};
    for (const char* name : {attribute_name::churn, attribute_name::submersion, attribute_name::neighbor_count}) {
        scope.symbols[name] = {};
    }
    scope.symbols[attribute_name::neighbor_position] =
        scope.symbols[attribute_name::neighbor_velocity] = {ValueType::vector};
    scope.symbols[attribute_name::held] = {ValueType::condition};
    for (const auto& [name, type] : own) {
        scope.symbols.try_emplace(name, Symbol{type, true});
    }
    return scope;
}

Scope particle_scope_for(const Json& json) {
    const std::optional<ExpressionNames::Attributes> own =
        json.location.path.starts_with("systems.") ? names_for(json).of_system : std::nullopt;
    Scope scope = particle_scope(own.value_or(ExpressionNames::Attributes{}));
    if (!own) {
        scope.why_no_ids = scope.why_no_scene = "this acts on no particles";
        for (auto& [name, symbol] : scope.symbols) {
            const bool is_known = name == "position" || name == "velocity" || name == "time" || name == "dt";
            symbol.refusal = is_known ? "" : scope.why_no_ids;
        }
    }
    return scope;
}

ExpressionNames::Attributes optional_attributes_of(const Particles& table) {
    ExpressionNames::Attributes found;
    for (const ParticleAttribute* attribute : table.attributes()) {
        if (!table.is_standard(*attribute) && attribute->type() != AttributeType::record) {
            found[attribute->name()] = attribute->type() == AttributeType::vector       ? ValueType::vector
                                       : attribute->type() == AttributeType::quaternion ? ValueType::rotation
                                                                                        : ValueType::number;
        }
    }
    return found;
}

void evaluate_on(const Expression& expression, const ParticleRows& rows, std::span<float* const> outputs) {
    if (rows.count == 0) {
        return;
    }
    std::deque<std::vector<float>> converted;
    std::vector<InputColumn> inputs;
    for (const Port& port : expression.program().inputs) {
        inputs.push_back(input_for(expression, port, rows, converted));
    }
    const std::uint32_t* const ids = rows.table != nullptr ? rows.table->id.data() + rows.first : nullptr;
    expression.run({inputs, outputs, ids, rows.key, rows.answer}, rows.count);
}

void run_on(const Expression& script, const ParticleRows& rows, Particles& table) {
    std::vector<float*> outputs;
    for (const Port& port : script.program().outputs) {
        const AttributeComponent column = column_of(table, port).value_or(AttributeComponent{});
        MOTE_ASSERT(column.data != nullptr || rows.count == 0);
        outputs.push_back(static_cast<float*>(column.data) + rows.first);
    }
    evaluate_on(script, rows, outputs);
}

}  // namespace mote
