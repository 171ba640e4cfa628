#include "config/expression.h"

#include "base/text.h"
#include "config/animated.h"
#include "config/variable_forms.h"
#include "os/hash.h"

namespace mote {
namespace {

/// The strings that make up an expression.
std::vector<Json> lines_of(const Json& json) {
    Json text = json;
    if (json.is(Json::Type::object)) {
        Parameters parameters;
        parameters.add("expr", text, About{}.needed());
        parameters.read(json);
    }
    if (!text.is(Json::Type::string) && (!text.is(Json::Type::array) || text.items().empty())) {
        text.expected("an expression, as a string or a list of lines");
    }
    return text.is(Json::Type::array) ? text.items() : std::vector{text};
}

std::string text_of(const Json& json) {
    std::vector<std::string> lines;
    std::ranges::transform(lines_of(json), std::back_inserter(lines), &Json::string);
    return joined(lines, "\n");
}

/// Where a byte of the expression is in the file, and the words around it.
std::pair<SourceLocation, std::string> place_of(const Json& json, std::size_t offset) {
    const std::vector<Json> lines = lines_of(json);
    auto line = lines.begin();
    for (; offset > line->string().size() && line + 1 != lines.end(); ++line) {
        offset -= line->string().size() + 1;
    }
    std::string text = line->string();
    offset = std::min(offset, text.size());
    SourceLocation location = line->location;
    // JSON writes these as two characters.
    const auto escapes = std::count_if(text.data(), text.data() + offset,
                                       [](char letter) { return letter == '"' || letter == '\n' || letter == '\t'; });
    location.column += location.line > 0 ? static_cast<int>(offset + escapes) + 1 : 0;
    std::ranges::replace_if(text, [](unsigned char letter) { return letter < ' ' || letter > '~'; }, ' ');
    constexpr std::size_t reach = 30;
    const std::size_t first = offset - std::min(offset, reach);
    return {location, fmt::format("{}{}►{}{}", first > 0 ? "…" : "", text.substr(first, offset - first),
                                  text.substr(offset, reach), offset + reach < text.size() ? "…" : "")};
}

template <class Work>
auto locating_errors(const Json& json, const Work& work) {
    try {
        return work();
    } catch (const ExpressionError& error) {
        const auto [location, words] = place_of(json, error.offset);
        location.fail("in `{}`: {}", words, error.what());
    }
}

template <class T>
Symbol variable_of(const Json& json) {
    Keyed<T> value;
    Codec<Keyed<T>>::read(json, {.form = VectorForm::color}, value);
    Symbol symbol{value_type_of<T>};
    if (value.is_constant()) {
        symbol.constant = Vec3{value.at(0)};
    } else {
        symbol.curve = [value](double time) { return Vec3{value.at(time)}; };
    }
    return symbol;
}

Symbol read_variable(const Json& json) {
    if (is_text_variable(json)) {
        return {.refusal =
                    fmt::format("this variable is {} ({}), and an expression needs a number, a vector or a colour",
                                to_text(json), json.location.text())};
    }
    if (json.is(Json::Type::boolean)) {
        return {.type = ValueType::condition, .constant = Vec3::all(json.boolean() ? 1 : 0)};
    }
    if (is_expression(json)) {
        const bool is_number = Diagnostics().attempt([&] { Expression(json, scope_of_time(), ValueType::number); });
        return is_number ? variable_of<float>(json) : variable_of<Vec3>(json);
    }
    const Json* example = &json;
    if (const Json* keys = json.find("keys") != nullptr ? json.find("keys") : json.find("frames");
        keys != nullptr && !keys->items().empty() && keys->items().front().items().size() == 2) {
        example = &keys->items().front().items().back();
    }
    return example->is(Json::Type::array) || example->is(Json::Type::string) ? variable_of<Vec3>(json)
                                                                             : variable_of<float>(json);
}

}  // namespace

ExpressionNames& names_for(const Json& json) {
    thread_local ExpressionNames none;
    if (!json.location.source) {
        return none = {};
    }
    std::shared_ptr<ExpressionNames>& names = json.location.source->shared->names;
    return *(names ? names : names = std::make_shared<ExpressionNames>());
}

void note_dependence(const Json& json, std::string definition) {
    if (json.location.source) {
        json.location.source->shared->dependences.emplace_back(json.location.outermost_key(), std::move(definition));
    }
}

Expression::Expression(const Json& json, Scope scope, std::optional<ValueType> result, bool notes_dependences) {
    const auto& variables = names_for(json).variables;
    for (const auto& [name, variable] : variables) {
        scope.symbols.try_emplace(name, variable.symbol);
    }
    std::set<std::string> used;
    compiled_ = std::make_shared<Compiled>(
        Compiled{json, locating_errors(json, [&] { return compile_expression(text_of(json), scope, result, &used); })});
    for (const std::string& name : used) {
        if (notes_dependences && variables.contains(name)) {
            note_dependence(json, name + "=" + variables.at(name).definition);
        }
    }
}

void Expression::check_syntax(const Json& json) {
    locating_errors(json, [&] { parse_expression(text_of(json)); });
}

Name Expression::subject_of(const Query& query) const {
    return {query.name, place_of(compiled_->source, query.offset).first};
}

void Expression::run(const Bindings& bindings, std::size_t count) const {
    if (const Port* const fault = evaluate(program(), bindings, count)) {
        location().fail("{} is infinite, or no number", fault->name.empty() ? "its value" : '"' + fault->name + '"');
    }
}

Vec3 Expression::at(double time, RandomKey key, std::uint32_t id) const {
    Vec3 value;
    const std::array outputs{&value.x, &value.y, &value.z};
    const InputColumn input{nullptr, static_cast<float>(time)};
    const Bindings bindings{{&input, program().inputs.size()}, {outputs.data(), program().outputs.size()}, &id, key};
    if (evaluate(program(), bindings, 1) != nullptr) {
        location().fail("at {:.4g} s its value is infinite, or no number", time);
    }
    return value;
}

Json Expression::text_schema() {
    const Json line = Json::object({{"type", "string"}});
    return codec::any_of({line, codec::list_of(line)});
}

Json Expression::object_schema() {
    return codec::record(Json::object({{"expr", text_schema()}}), "expr");
}

Scope scope_of_time() {
    const std::string why = "this value is the same for all particles";
    Scope scope{{{"time", {}}}, why + "; for a value that wanders, use noise(time)", why};
    for (const char* name : {"position", "velocity", "color", "alpha", "radius", "age", "life", "mass", "dt"}) {
        scope.symbols[name].refusal = R"(this value can depend only on "time" and the scene's "variables")";
    }
    return scope;
}

void Codec<Variable>::read(const Json& /*json*/, const About& /*about*/, Variable& /*value*/) {}

Json Codec<Variable>::write(const Variable& /*value*/) {
    return {};
}

TypeInfo Codec<Variable>::describe(Catalog& catalog, const About& /*about*/) {
    const About any{.form = VectorForm::color};
    return {
        codec::any_of({Codec<bool>::describe(catalog, any).schema, Codec<Keyed<float>>::describe(catalog, any).schema,
                       Codec<Keyed<Vec3>>::describe(catalog, any).schema, Json::object({{"type", "string"}}),
                       Json::object({{"type", "null"}}), Codec<DescribedVariable>::describe(catalog, {}).schema,
                       Codec<MeasuredVariable>::describe(catalog, {}).schema}),
        "number, vector, colour, true or false, keys, text, " + Codec<DescribedVariable>::describe(catalog, {}).label +
            " or " + Codec<MeasuredVariable>::describe(catalog, {}).label};
}

void define_variables(const Json& variables, const Scope& built_in) {
    Diagnostics diagnostics;
    for (const Json::Member& member : variables.members()) {
        diagnostics.attempt([&] {
            if (!is_free_name(member.key) || built_in.symbols.contains(member.key)) {
                member.key_location.fail("\"{}\" cannot name a variable: {}", member.key,
                                         "it must be of letters, digits and _, and not be a built-in name");
            }
            ExpressionNames::Variable variable{read_variable(member.value), to_text(member.value)};
            if (const auto& source = member.value.location.source) {
                for (const auto& [key, definition] : source->shared->dependences) {
                    variable.definition += key == member.value.location.path ? definition : "";
                }
            }
            // A digest, since a chain of variables could otherwise double its length at each link.
            variable.definition = digest(variable.definition);
            names_for(variables).variables[member.key] = std::move(variable);
        });
    }
    diagnostics.raise();
}

}  // namespace mote
