#include "config/variable_forms.h"

namespace mote {

bool is_text_variable(const Json& value) {
    return value.is(Json::Type::null) || (value.is(Json::Type::string) && !value.string().starts_with('#'));
}

void DescribedVariable::declare(Parameters& parameters) {
    parameters.add("value", value, About{"The variable's value, in any form."}.otherwise("it must be set"));
    parameters.add("about", about, About{"What the variable does."}.needed());
    parameters.add("min", minimum, About{"The least number that the variable may be."}.otherwise("none"));
    parameters.add("max", maximum, About{"The greatest number that the variable may be."}.otherwise("none"));
}

void DescribedVariable::require_in_range(const Json& given) const {
    if (minimum || maximum) {
        double number = 0;
        Codec<double>::read(
            given, {.range = between(minimum.value_or(-largest_value), maximum.value_or(largest_value))}, number);
    }
}

void MeasuredVariable::declare(Parameters& parameters) {
    parameters.add("measure", measure,
                   About{"The `size` or `center` of the model's bounds, its `area`, its mean `color` or `metallic`, or "
                         "roughly its `volume`."}
                       .needed());
    parameters.add("of", object, About{"Name of the mesh object to measure."}.needed());
}

}  // namespace mote
