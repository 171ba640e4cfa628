#include "config/parameters.h"

#include <algorithm>

#include "base/assert.h"
#include "base/text.h"

namespace mote {

void Parameters::add(Field field) {
    MOTE_ASSERT(find(field.name) == nullptr);
    fields_.push_back(std::move(field));
}

const Parameters::Field* Parameters::find(std::string_view name) const {
    const auto found = std::ranges::find(fields_, name, &Field::name);
    return found == fields_.end() ? nullptr : &*found;
}

void Parameters::read(const Json& object, std::string_view ignored) const {
    Diagnostics diagnostics;
    for (const Field& field : fields_) {
        const Json* const value = object.find(field.name);
        // A file from a later version is refused for that, and not for its keys.
        if (value != nullptr && !diagnostics.attempt([&] { field.read(*value, field.about, field.value); }) &&
            field.name == "version") {
            diagnostics.raise();
        }
    }
    std::vector<std::string> names;
    std::ranges::transform(fields_, std::back_inserter(names), &Field::name);
    bool has_unknown_key = false;
    for (const Json::Member& member : object.members()) {
        if ((ignored.empty() || member.key != ignored) && std::ranges::find(names, member.key) == names.end()) {
            has_unknown_key = true;
            diagnostics.attempt(
                [&] { member.key_location.fail("unknown key \"{}\"; {}", member.key, suggestion(member.key, names)); });
        }
    }
    for (const Field& field : fields_) {
        // An unknown key may be the missing one, misspelt.
        if (field.about.required && !has_unknown_key) {
            diagnostics.attempt([&] { object.at(field.name); });
        }
    }
    diagnostics.raise();
}

}  // namespace mote
