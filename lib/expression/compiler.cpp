// Both sides of an `if` are computed, and each name that either assigns to then selects between them.
#include "expression/compiler.h"

#include "base/text.h"
#include "expression/functions.h"
#include "math/color.h"
#include "math/math.h"

namespace mote {
namespace {

std::optional<TypedTerm> built_in_constant(std::string_view name) {
    if (name == "true" || name == "false") {
        return TypedTerm(ValueType::condition, {name == "true" ? 1.F : 0.F});
    }
    return name == "pi" ? std::optional(TypedTerm(pi)) : std::nullopt;
}

int component_of(const TypedTerm& value, const SyntaxNode& name) {
    if (width_of(value.type) == 1) {
        name.fail("{} has no components", name_of(value.type));
    }
    for (const std::string_view letters : {value.type == ValueType::vector ? "xyz" : "xyzw", "rgb"}) {
        if (const std::size_t index = letters.find(name.text);
            index != std::string_view::npos && name.text.size() == 1) {
            return static_cast<int>(index);
        }
    }
    name.fail("unknown component \"{}\"; a vector has x, y and z, or r, g and b", name.text);
}

TypedTerm literal_of(const SyntaxNode& node) {
    if (node.kind == Syntax::color) {
        Vec3 levels;
        for (int channel = 0; channel < 3; ++channel) {
            levels[channel] =
                static_cast<float>(std::stoi(std::string(node.text.substr(1 + 2 * channel, 2)), nullptr, 16));
        }
        const Vec3 color = linear_from_srgb(levels / 255.F);
        return {color.x, color.y, color.z};
    }
    const std::optional<float> number = parse_number<float>(node.text);
    if (!number) {
        node.fail("{} is beyond the range of numbers", node.text);
    }
    return Term{*number};
}

class Compiler {
public:
    Compiler(const Scope& scope, bool is_script, std::set<std::string>& used)
        : scope_(scope), is_script_(is_script), used_(used) {}

    Program compile(const SyntaxNode& block, std::optional<ValueType> result, std::size_t end) {
        const bool has_value = !block.children.empty() && block.children.back()->kind == Syntax::choice;
        for (std::size_t index = 0; index + (result && has_value ? 1 : 0) < block.children.size(); ++index) {
            run(block[index]);
        }
        if (result && !has_value) {
            throw ExpressionError(end, "expected {} as the last statement", name_of(*result));
        }
        if (result) {
            const TypedTerm value = value_of(*block.children.back()).as(*result);
            for (int part = 0; part < width_of(*result); ++part) {
                builder_.output({"", part, *result}, value[part]);
            }
        }
        for (const auto& [name, value] : values_) {
            output_changes(name, value);
        }
        for (const auto& [name, node] : unread_) {
            std::vector<std::string> known;
            std::ranges::copy_if(keys_of(scope_.symbols), std::back_inserter(known),
                                 [&](const std::string& other) { return scope_.symbols.at(other).is_assignable; });
            node->fail("\"{}\" is no attribute, and is never read{}", name,
                       is_script_ ? "; " + suggestion(name, known) : "");
        }
        return builder_.finish();
    }

private:
    using Values = std::map<std::string, TypedTerm, std::less<>>;

    const Symbol* find(std::string_view name) const {
        const auto found = scope_.symbols.find(name);
        return found != scope_.symbols.end() ? &found->second : nullptr;
    }

    static Term held(const Symbol& symbol, Term term) {
        return symbol.minimum ? select(term < *symbol.minimum, *symbol.minimum, term) : term;
    }

    void output_changes(const std::string& name, const TypedTerm& value) {
        const Symbol* const symbol = find(name);
        for (int part = 0; symbol != nullptr && part < width_of(value.type); ++part) {
            if (value[part] != initial(name, *symbol)[part]) {
                builder_.output({name, part, value.type}, held(*symbol, value[part]));
            }
        }
    }

    TypedTerm initial(const std::string& name, const Symbol& symbol) {
        if (symbol.constant) {
            return {symbol.type, {symbol.constant->x, symbol.constant->y, symbol.constant->z}};
        }
        if (symbol.curve) {
            const Term time = builder_.input("time", 0, ValueType::number);
            const auto [x, y, z] =
                builder_.ask({.kind = Query::Kind::curve, .name = name, .curve = symbol.curve}, time, 0, 0);
            return {symbol.type, {x, y, z}};
        }
        TypedTerm value{symbol.type, {}};
        for (int part = 0; part < width_of(symbol.type); ++part) {
            value.parts[part] = held(symbol, builder_.input(name, part, symbol.type));
        }
        return value;
    }

    TypedTerm read(const SyntaxNode& node) {
        const std::string name(node.text);
        if (const auto found = values_.find(name); found != values_.end()) {
            return found->second;
        }
        if (const Symbol* const symbol = find(name)) {
            if (!symbol->refusal.empty()) {
                node.fail("\"{}\" cannot be used here: {}", name, symbol->refusal);
            }
            used_.insert(name);
            return initial(name, *symbol);
        }
        if (const std::optional<TypedTerm> constant = built_in_constant(name)) {
            return *constant;
        }
        if (name == "id") {
            require(node, scope_.why_no_ids);
            return builder_.add(Op::id, {});
        }
        if (partly_set_.contains(name)) {
            node.fail("\"{}\" is set on only one side of an if; give it a value before that", name);
        }
        std::vector<std::string> known = keys_of(values_);
        std::ranges::copy_if(keys_of(scope_.symbols), std::back_inserter(known),
                             [&](const std::string& other) { return find(other)->refusal.empty(); });
        node.fail("unknown name \"{}\"; {}", name, suggestion(name, known));
    }

    static void require(const SyntaxNode& name, const std::string& why_not) {
        if (!why_not.empty()) {
            name.fail("\"{}\" cannot be used here: {}", name.text, why_not);
        }
    }

    void assign(const SyntaxNode& node) {
        const std::string name(node[0].text);
        const Symbol* const symbol = find(name);
        if (symbol != nullptr ? !symbol->is_assignable || !is_script_ : !is_free_name(name)) {
            node.fail("\"{}\" cannot be changed{}", name,
                      symbol != nullptr && symbol->is_assignable ? R"( here, only by "on_birth" and "on_step")" : "");
        }
        const SyntaxNode& sign = node[node.children.size() - 2];
        const bool is_of_part = node.children.size() == 4;
        TypedTerm value = value_of(*node.children.back());
        if (symbol == nullptr && !values_.contains(name) && !is_of_part && sign.text == "=") {
            values_[name] = value.as(value.type);
            unread_.try_emplace(name, &node);
            return;
        }
        TypedTerm whole = read(node[0]);
        const int part = is_of_part ? component_of(whole, node[1]) : 0;
        if (sign.text != "=") {
            TypedTerm before = is_of_part ? TypedTerm(whole[part]) : whole;
            before.source = &node;
            value = apply_operator(sign, sign.text.substr(0, 1), before, value);
            value.source = node.children.back().get();
        }
        if (is_of_part) {
            whole.parts[part] = value.number();
        }
        values_[name] = is_of_part ? whole : value.as(whole.type);
    }

    void branch(const SyntaxNode& node) {
        const TypedTerm condition = value_of(node[0]).as(ValueType::condition);
        Values other = values_;
        run(node[1]);
        std::swap(values_, other);
        if (node.children.size() > 2) {
            run(node[2]);
        }
        std::array sides{std::move(other), std::exchange(values_, {})};
        for (const Values& side : sides) {
            for (const std::string& name : keys_of(side)) {
                const Symbol* const symbol = find(name);
                const auto value_on = [&](const Values& values) {
                    return values.contains(name) ? values.at(name) : initial(name, *symbol);
                };
                if (symbol == nullptr && (!sides[0].contains(name) || !sides[1].contains(name))) {
                    partly_set_.insert(name);
                } else {
                    values_[name] = choose(condition, value_on(sides[0]), value_on(sides[1]));
                }
            }
        }
    }

    void run(const SyntaxNode& node) {
        if (node.kind == Syntax::assignment) {
            assign(node);
        } else if (node.kind == Syntax::branch) {
            branch(node);
        } else if (node.kind == Syntax::block) {
            std::ranges::for_each(node.children, [&](const auto& statement) { run(*statement); });
        } else {
            value_of(node);
            node.fail("this value is not used; assign it to something");
        }
    }

    TypedTerm call(const SyntaxNode& node) {
        const SyntaxNode& name = node[0];
        const std::span<const Function> all = expression_functions();
        const auto function = std::ranges::find(all, name.text, &Function::name);
        if (function == all.end()) {
            std::vector<std::string> known;
            std::ranges::for_each(all, [&](const Function& each) { known.emplace_back(each.name()); });
            name.fail("unknown function \"{}\"; {}", name.text, suggestion(name.text, known));
        }
        Call call{name, {}, builder_};
        for (const auto& argument : std::span(node.children).subspan(1)) {
            call.arguments.push_back(value_of(*argument));
        }
        if (!function->takes(call.arguments.size())) {
            name.fail("the arguments should be as in {}", function->signature);
        }
        if (function->needs == Function::Needs::ids) {
            require(name, scope_.why_no_ids);
        } else if (function->needs == Function::Needs::scene || call[0].source->kind == Syntax::text) {
            require(name, scope_.why_no_scene);
        }
        return function->build(call);
    }

    TypedTerm prefixed(const SyntaxNode& node) {
        TypedTerm value = value_of(*node.children.back());
        for (std::size_t index = node.children.size() - 1; index-- > 0;) {
            const SyntaxNode& sign = node[index];
            value = sign.text == "!" ? TypedTerm(ValueType::condition, {1 - value.as(ValueType::condition)[0]})
                                     : apply_operator(sign, sign.text, Term{0}, value);
            value.source = &sign;
        }
        return value;
    }

    TypedTerm compound(const SyntaxNode& node) {
        TypedTerm value = value_of(node[0]);
        if (node.kind == Syntax::choice) {
            const TypedTerm yes = value_of(node[1]);
            return choose(value, yes, value_of(node[2]));
        }
        for (std::size_t index = 1; index < node.children.size(); ++index) {
            if (node.kind == Syntax::member) {
                value = value[component_of(value, node[index])];
            } else {
                value = apply_operator(node[index], node[index].text, value, value_of(node[index + 1]));
                ++index;
            }
            value.source = &node;
        }
        return value;
    }

    TypedTerm value_of(const SyntaxNode& node) {
        TypedTerm value;
        switch (node.kind) {
            case Syntax::name:
                value = read(node);
                unread_.erase(std::string(node.text));
                break;
            case Syntax::number:
            case Syntax::color:
                value = literal_of(node);
                break;
            case Syntax::text:
                break;
            case Syntax::call:
                value = call(node);
                break;
            case Syntax::prefixed:
                value = prefixed(node);
                break;
            case Syntax::list:
                if (node.children.size() != 3) {
                    node.fail("a vector has three numbers");
                }
                value = {value_of(node[0]).number(), value_of(node[1]).number(), value_of(node[2]).number()};
                break;
            default:
                if (node.children.size() == 1) {
                    return value_of(node[0]);
                }
                value = compound(node);
        }
        if (constexpr std::size_t most = 20'000; builder_.size() > most) {
            node.fail("the expression takes more than {} operations", most);
        }
        value.source = &node;
        return value;
    }

    const Scope& scope_;
    bool is_script_;
    std::set<std::string>& used_;
    ProgramBuilder builder_;
    Values values_;  ///< Of the locals, and of the symbols that have been assigned to.
    std::map<std::string, const SyntaxNode*> unread_;
    std::set<std::string> partly_set_;
};

}  // namespace

Program compile_expression(std::string_view text, const Scope& scope, std::optional<ValueType> result,
                           std::set<std::string>* used) {
    std::set<std::string> unwanted;
    return Compiler(scope, !result, used != nullptr ? *used : unwanted)
        .compile(*parse_expression(text), result, text.size());
}

bool is_free_name(std::string_view name) {
    const auto is_allowed = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
    return !name.empty() && std::ranges::all_of(name, is_allowed) && (name[0] < '0' || name[0] > '9') &&
           !built_in_constant(name) && name != "id" && name != "if" && name != "else";
}

}  // namespace mote
