#include "config/parameters.h"

#include <algorithm>

#include "core/text.h"

namespace mote {

void Parameters::add(Field field) {
    fields_.push_back(std::move(field));
}

void Parameters::read(const Json& object, std::string_view ignored) const {
    // In the order of declaration, so that a file from a later version is refused for its version, not its keys.
    for (const Field& field : fields_) {
        if (const Json* value = object.find(field.name)) {
            field.read(*value, field.about, field.value);
        }
    }
    std::vector<std::string> names;
    std::ranges::transform(fields_, std::back_inserter(names), &Field::name);
    for (const Json::Member& member : object.members()) {
        if ((ignored.empty() || member.key != ignored) && std::ranges::find(names, member.key) == names.end()) {
            member.key_place.fail("unknown key \"{}\"; {}", member.key, suggestion(member.key, names));
        }
    }
    for (const Field& field : fields_) {
        if (field.about.required) {
            object.at(field.name);
        }
    }
}

}  // namespace mote
