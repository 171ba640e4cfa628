#include "scene/effects/variables.h"

#include "base/text.h"
#include "config/expression.h"
#include "config/overrides.h"
#include "config/variable_forms.h"
#include "particles/particle_expression.h"
#include "scene/effects/measures.h"
#include "scene/effects/substitution.h"

namespace mote {
namespace {

/// Gives a value and its items the location of the key that they now stand in.
Json located(Json value, const SourceLocation& location) {
    value.location = location;
    for (std::size_t index = 0; value.is(Json::Type::array) && index < value.items().size(); ++index) {
        value.item(index).location = location;
    }
    return value;
}

/// A path stays relative to the file that gives the variable, and errors point there.
Json text_in_place(Json text, const SourceLocation& place) {
    text.location.path = place.path;
    return text;
}

/// The value of an expression of the variables that have been defined so far and do not change with time.
Json constant_of(const Json& expression) {
    Scope scope = scope_of_time();
    const std::string why = R"(a "${…}" is worked out once; for a value that changes with time, write {"expr": …})";
    scope.symbols.at("time").refusal = why;
    for (const auto& [name, variable] : names_for(expression).variables) {
        if (variable.symbol.curve) {
            scope.symbols[name].refusal = why;
        }
    }
    const auto value_as = [&](ValueType type) { return Expression(expression, scope, type, false).at(0); };
    const auto fits = [&](ValueType type) {
        return Diagnostics().attempt([&] { Expression(expression, scope, type, false); });
    };
    return fits(ValueType::condition) ? Json(value_as(ValueType::condition).x != 0)
           : fits(ValueType::number)  ? Json(value_as(ValueType::number).x)
                                      : Json(value_as(ValueType::vector));
}

class Settler {
public:
    explicit Settler(Json& scene) : scene_(scene), models_(scene, [this](Json& value) { fill(value); }) {}

    void settle() {
        Json variables = scene_.at("variables");
        for (const Json::Member& member : scene_.at("variables").members()) {
            Json one = located(Json::object(), variables.location);
            const Json& value = one.set(member.key, settled(member.value), member.key_location);
            // The scene reports a fault in a plain variable along with all its others.
            Diagnostics().attempt([&] { define_variables(one, particle_scope({})); });
            if (is_text_variable(value)) {
                texts_[member.key] = value;
            }
            *variables.find(member.key) = value;
        }
        *scene_.find("variables") = Json::object();
        fill(scene_);
        *scene_.find("variables") = std::move(variables);
    }

private:
    void fill(Json& value) const {
        substitute(value, [&](const std::string& text, const SourceLocation& location) {
            const auto found = texts_.find(std::string(trimmed(text)));
            return found != texts_.end() ? text_in_place(found->second, location)
                                         : located(constant_of(located(text, location)), location);
        });
    }

    Json settled(const Json& variable) {
        const Json* const given = value_of_variable(variable);
        if (given == nullptr) {
            variable.location.fail("it needs a value: {}", variable.at("about").string());
        }
        Json value = *given;
        if (value.find("measure") != nullptr) {
            value = located(models_.measure(value), value.location);
        }
        fill(value);
        if (is_described(variable)) {
            read_settings<DescribedVariable>(variable).require_in_range(value);
        }
        return value;
    }

    Json& scene_;
    TextVariables texts_;
    MeasuredModels models_;
};

}  // namespace

bool is_described(const Json& variable) {
    return variable.find("about") != nullptr;
}

const Json* value_of_variable(const Json& variable) {
    return is_described(variable) ? variable.find("value") : &variable;
}

void set_variable(Json& variables, const Json::Member& variable) {
    if (Json* const old = variables.find(variable.key);
        old != nullptr && is_described(*old) && !is_described(variable.value)) {
        old->set("value", variable.value, variable.key_location);
    } else {
        variables.set(variable.key, variable.value, variable.key_location);
    }
}

void add_text_variables(const Json& scene, TextVariables& texts) {
    const Json* const variables = scene.find("variables");
    if (variables == nullptr || !variables->is(Json::Type::object)) {
        return;
    }
    for (const Json::Member& member : variables->members()) {
        if (const Json* const value = value_of_variable(member.value);
            value != nullptr && value->is(Json::Type::string)) {
            texts.try_emplace(member.key, *value);
        }
    }
}

void substitute_texts(Json& value, const TextVariables& texts) {
    substitute(value, [&](const std::string& text, const SourceLocation& location) {
        const auto found = texts.find(std::string(trimmed(text)));
        if (found == texts.end()) {
            location.fail("\"{}\" is not a variable that holds a text, and nothing else can stand here", text);
        }
        return text_in_place(found->second, location);
    });
}

TextVariables texts_set_by(std::span<const std::string> overrides, const SourceLocation& origin) {
    Json scene = located(Json::object(), origin);
    for (const std::string& assignment : overrides) {
        // A fault is reported when the argument is applied to the scene itself.
        Diagnostics().attempt([&] { apply_overrides(scene, {&assignment, 1}); });
    }
    TextVariables texts;
    add_text_variables(scene, texts);
    return texts;
}

void override_scene(Json& scene, std::span<const std::string> overrides) {
    Json* const own = scene.find("variables");
    std::vector<std::string> described;
    Json variables = own != nullptr && own->is(Json::Type::object) ? *own : Json::object();
    for (const Json::Member& member : variables.members()) {
        if (is_described(member.value)) {
            described.push_back(member.key);
            const Json* const value = value_of_variable(member.value);
            *own->find(member.key) = value != nullptr ? *value : member.value;
        }
    }
    apply_overrides(scene, overrides);
    if (described.empty()) {
        return;
    }
    for (const Json::Member& member : scene.at("variables").members()) {
        const auto mentions_it = [&](const std::string& assignment) {
            return assignment.find(member.key, assignment.find('=')) != std::string::npos;
        };
        if (variables.find(member.key) == nullptr && std::ranges::none_of(overrides, mentions_it)) {
            member.key_location.fail("the scene has no variable \"{}\"; {}", member.key,
                                     suggestion(member.key, described));
        }
        set_variable(variables, member);
    }
    *scene.find("variables") = std::move(variables);
}

void settle_variables(Json& scene) {
    if (const Json* const variables = scene.find("variables");
        variables != nullptr && variables->is(Json::Type::object)) {
        Settler(scene).settle();
    }
}

}  // namespace mote
