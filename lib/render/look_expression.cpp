#include "render/look_expression.h"

namespace mote {

void LookExpression::read(const Json& json, ValueType type) {
    source_ = json;
    type_ = type;
    const ExpressionNames& names = names_for(json);
    if (!names.is_in_file_system) {
        compiled_ = Expression(json, particle_scope(names.of_system.value_or(ExpressionNames::Attributes{})), type);
        return;
    }
    Expression::check_syntax(json);
    for (const auto& [name, variable] : names.variables) {
        note_dependence(json, name + "=" + variable.definition);
    }
}

Expression LookExpression::compiled_for(const Particles& particles) const {
    return compiled_ || !source_
               ? compiled_
               : Expression(*source_, particle_scope(optional_attributes_of(particles)), type_, false);
}

}  // namespace mote
