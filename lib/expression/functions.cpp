#include "expression/functions.h"

#include "math/math.h"

namespace mote {
namespace {

/// Applies a function of numbers to numbers, or to each component if any of the values is a vector.
template <class Formula, class... Values>
TypedTerm for_each_part(const Formula& formula, const Values&... values) {
    if (((values.type != ValueType::vector) && ...)) {
        return formula(values.number()...);
    }
    return {formula(values.vector()[0]...), formula(values.vector()[1]...), formula(values.vector()[2]...)};
}

/// The `Function::build` that applies `Formula` so.
template <auto Formula>
TypedTerm part_by_part(const Call& call) {
    return [&]<class... Terms>(Term (*)(Terms...)) {
        return [&]<std::size_t... Index>(std::index_sequence<Index...>) {
            return for_each_part(Formula, call[Index]...);
        }(std::index_sequence_for<Terms...>{});
    }(Formula);
}

template <Op Operation>
Term unary(Term x) {
    return apply_op(Operation, x);
}

Term least(Term a, Term b) {
    return select(b < a, b, a);
}
Term greatest(Term a, Term b) {
    return select(a < b, b, a);
}
Term clamped(Term x, Term low, Term high) {
    return least(greatest(x, low), high);
}
Term saturated(Term x) {
    return clamped(x, 0, 1);
}
Term mixed(Term a, Term b, Term fraction) {
    return a + fraction * (b - a);
}
Term stepped(Term edge, Term x) {
    return apply_op(Op::less_or_equal, edge, x);
}
/// How far x is from `from` to `to`, held between 0 and 1. If they are equal it is a step.
Term progress(Term from, Term to, Term x) {
    const Term is_step = apply_op(Op::equal, from, to);
    const Term sloped = saturated((x - from) / (to - from));
    return is_step == Term{0} ? sloped : select(is_step, stepped(from, x), sloped);
}
Term smoothly_stepped(Term from, Term to, Term x) {
    const Term t = progress(from, to, x);
    return t * t * (3 - 2 * t);
}
Term fitted(Term x, Term from, Term to, Term low, Term high) {
    return mixed(low, high, progress(from, to, x));
}
Term sign_of(Term x) {
    return (Term{0} < x) - (x < 0);
}
Term ceiling(Term x) {
    return 0 - unary<Op::floor>(0 - x);
}
Term rounded(Term x) {
    return unary<Op::floor>(x + 0.5F);
}
Term fraction_of(Term x) {
    return x - unary<Op::floor>(x);
}
Term remainder_of(Term a, Term b) {
    return select(b, a - b * unary<Op::floor>(a / b), 0);
}
Term in_degrees(Term radians) {
    return radians * (180 / pi);
}
Term in_radians(Term degrees) {
    return degrees * radians_per_degree;
}
Term sine(Term x) {
    return unary<Op::sin>(in_degrees(x));
}
Term cosine(Term x) {
    return unary<Op::cos>(in_degrees(x));
}
Term tangent(Term x) {
    return sine(x) / cosine(x);
}
Term angle_of(Term y, Term x) {
    return in_radians(apply_op(Op::atan2, y, x));
}
Term arc_tangent(Term x) {
    return angle_of(x, 1);
}
Term arc_sine(Term x) {
    return angle_of(x, unary<Op::sqrt>((1 - x) * (1 + x)));
}
Term arc_cosine(Term x) {
    return angle_of(unary<Op::sqrt>((1 - x) * (1 + x)), x);
}
Term raised(Term base, Term exponent) {
    for (Term product = 1, count = 0; count.constant <= 8; product = product * base, ++count.constant) {
        if (exponent == count) {
            return product;
        }
    }
    const Term size = unary<Op::exp>(exponent * unary<Op::log>(unary<Op::abs>(base)));
    const Term negative = select(fraction_of(exponent), 0, select(remainder_of(exponent, 2), 0 - size, size));
    return select(base, select(base < 0, negative, size), apply_op(Op::equal, exponent, 0));
}

Term dot_of(const TypedTerm& a, const TypedTerm& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
TypedTerm cross_of(const TypedTerm& a, const TypedTerm& b) {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
TypedTerm scaled(Term factor, const TypedTerm& v) {
    return {factor * v[0], factor * v[1], factor * v[2]};
}
TypedTerm sum_of(const TypedTerm& a, const TypedTerm& b) {
    return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
Term length_of(const TypedTerm& v) {
    return v.type == ValueType::vector ? unary<Op::sqrt>(dot_of(v, v)) : unary<Op::abs>(v.number());
}
TypedTerm unit_of(const TypedTerm& v) {
    return scaled(1 / length_of(v), v);
}

TypedTerm rotation_about(const Call& call) {
    const Term half = select(length_of(call[0].vector()), 0.5F * call[1].number(), 0);
    const TypedTerm axis = scaled(sine(half), unit_of(call[0].vector()));
    return {ValueType::rotation, {axis[0], axis[1], axis[2], cosine(half)}};
}

TypedTerm rotated(const Call& call) {
    const TypedTerm q = call[0].as(ValueType::rotation);
    const TypedTerm v = call[1].vector();
    return sum_of(v, scaled(2, cross_of(q, sum_of(cross_of(q, v), scaled(q[3], v)))));
}

TypedTerm ramp(const Call& call) {
    if (call.arguments.size() % 2 == 0) {
        call.name.fail("after its first argument, ramp takes pairs of a position and a value");
    }
    TypedTerm result = call[2];
    for (std::size_t stop = 3; stop < call.arguments.size(); stop += 2) {
        const Term from = call[stop - 2].number();
        const Term to = call[stop].number();
        if ((to < from) == Term{1}) {
            call[stop].source->fail("the positions of a ramp must rise");
        }
        result = for_each_part(mixed, result, call[stop + 1], TypedTerm(progress(from, to, call[0].number())));
    }
    return result;
}

/// A point and a seed. A number stands for a point on a line that no plane of the lattice holds.
std::array<Term, 4> noise_arguments(const Call& call, std::size_t seed, float frequency = 1) {
    const TypedTerm point =
        call[0].type == ValueType::vector ? call[0] : scaled(call[0].number(), {0.802F, 0.535F, 0.267F});
    const TypedTerm finer = frequency == 1 ? point : scaled(frequency, point);
    return {finer[0] + 0.31F, finer[1] + 0.57F, finer[2] + 0.13F,
            seed < call.arguments.size() ? call[seed].number() : 0};
}

/// Simplex noise of unit deviation, times this, keeps within ±1.
constexpr float noise_scale = 0.25F;

TypedTerm noise(const Call& call) {
    const auto [x, y, z, seed] = noise_arguments(call, 1);
    return noise_scale * apply_op(Op::noise, x, y, z, seed);
}

TypedTerm fractal_noise(const Call& call) {
    const Term octaves = call[1].number();
    if (octaves.builder != nullptr || !(octaves.constant >= 1) || octaves.constant > 10) {
        call[1].source->fail("the number of octaves must be a constant from 1 to 10");
    }
    Term sum = 0;
    float total = 0;
    for (int octave = 0; octave < static_cast<int>(octaves.constant); ++octave) {
        const auto frequency = static_cast<float>(1U << static_cast<unsigned>(octave));
        const auto [x, y, z, seed] = noise_arguments(call, 2, frequency);
        sum = sum + apply_op(Op::noise, x, y, z, seed + 0.37F * static_cast<float>(octave)) / frequency;
        total += 1 / frequency;
    }
    return noise_scale / total * sum;
}

TypedTerm curl(const Call& call) {
    const auto [x, y, z] = call.builder.add_with_three_results(Op::curl, noise_arguments(call, 1));
    return {x, y, z};
}

TypedTerm random_direction(const Call& call) {
    const auto draw = [&](float shift) { return call.builder.add(Op::random, {call[0].number() + shift}); };
    const Term y = 2 * draw(0.3183F) - 1;
    const Term turn = 360 * draw(0.7071F);
    const Term reach = unary<Op::sqrt>(1 - y * y);
    return {reach * unary<Op::cos>(turn), y, reach * unary<Op::sin>(turn)};
}

template <Query::Kind Kind>
TypedTerm ask(const Call& call) {
    const auto unquoted = [&](std::size_t index) {
        const std::string_view text = call.text(index).text;
        return std::string(text.substr(1, text.size() - 2));
    };
    Query query{Kind, unquoted(0), "", call.text(0).offset};
    query.grid = query.is_of_volume() ? unquoted(1) : "";
    const TypedTerm point = call.arguments.back().vector();
    const auto [x, y, z] = call.builder.ask(std::move(query), point[0], point[1], point[2]);
    return Kind == Query::Kind::distance || Kind == Query::Kind::erosion_time || Kind == Query::Kind::number_grid
               ? TypedTerm(x)
               : TypedTerm(x, y, z);
}

template <auto Formula>
TypedTerm folded(const Call& call) {
    TypedTerm result = call[0];
    for (const TypedTerm& next : std::span(call.arguments).subspan(1)) {
        result = for_each_part(Formula, result, next);
    }
    return result;
}

TypedTerm vector_of(const Call& call) {
    if (call.arguments.size() == 2) {
        call.name.fail("a vector is made of one number or of three");
    }
    return call.arguments.size() == 1 ? call[0].vector()
                                      : TypedTerm(call[0].number(), call[1].number(), call[2].number());
}

TypedTerm distance(const Call& call) {
    return call[0].source->kind == Syntax::text
               ? ask<Query::Kind::distance>(call)
               : TypedTerm(length_of(for_each_part([](Term a, Term b) { return a - b; }, call[0], call[1])));
}

}  // namespace

std::string_view name_of(ValueType type) {
    constexpr std::array names{"a number", "a vector", "a condition", "a rotation"};
    return names[static_cast<std::size_t>(type)];
}

TypedTerm TypedTerm::as(ValueType wanted) const {
    if (source != nullptr && source->kind == Syntax::text) {
        source->fail("expected {}, not a name in quotes", name_of(wanted));
    }
    TypedTerm result = *this;
    if (width_of(type) == 1 && (wanted == ValueType::number || wanted == ValueType::vector)) {
        result.type = wanted;
        result.parts = {parts[0], parts[0], parts[0]};
    } else if (type != wanted) {
        throw ExpressionError(
            source != nullptr ? source->offset : 0, "expected {}, not {}{}", name_of(wanted), name_of(type),
            wanted == ValueType::condition && type == ValueType::number ? "; compare it, as in x > 0"
            : wanted == ValueType::number && type == ValueType::vector  ? "; take its length() or its .x"
                                                                        : "");
    }
    return result;
}

TypedTerm choose(const TypedTerm& condition, const TypedTerm& yes, const TypedTerm& no) {
    const Term test = condition.as(ValueType::condition)[0];
    const ValueType type =
        width_of(no.type) > width_of(yes.type) || yes.type == ValueType::condition ? no.type : yes.type;
    TypedTerm result{type, {}};
    for (int part = 0; part < width_of(type); ++part) {
        result.parts[part] = select(test, yes.as(type)[part], no.as(type)[part]);
    }
    return result;
}

TypedTerm apply_operator(const SyntaxNode& symbol, std::string_view text, const TypedTerm& a, const TypedTerm& b) {
    const auto condition = [](Term term) { return TypedTerm(ValueType::condition, {term}); };
    if (text == "&&" || text == "||") {
        const Term first = a.as(ValueType::condition)[0];
        const Term second = b.as(ValueType::condition)[0];
        return condition(text == "&&" ? first * second : select(first, 1, second));
    }
    if (text == "==" || text == "!=") {
        const TypedTerm same = for_each_part([](Term x, Term y) { return apply_op(Op::equal, x, y); }, a, b);
        const Term all = same.type == ValueType::vector ? same[0] * same[1] * same[2] : same[0];
        return condition(text == "==" ? all : 1 - all);
    }
    if (text[0] == '<' || text[0] == '>') {
        if (a.type == ValueType::condition) {
            symbol.fail("comparisons cannot be chained; join them with &&");
        }
        const std::array sides{a.number(), b.number()};
        return condition(apply_op(text.size() == 1 ? Op::less : Op::less_or_equal, sides[text[0] == '<' ? 0 : 1],
                                  sides[text[0] == '<' ? 1 : 0]));
    }
    if (text == "*" && a.type == ValueType::rotation && b.type == ValueType::rotation) {
        const TypedTerm v = sum_of(sum_of(scaled(a[3], b), scaled(b[3], a)), cross_of(a, b));
        return {ValueType::rotation, {v[0], v[1], v[2], a[3] * b[3] - dot_of(a, b)}};
    }
    const Op op = text == "+" ? Op::add : text == "-" ? Op::subtract : text == "*" ? Op::multiply : Op::divide;
    return for_each_part([&](Term x, Term y) { return text == "%" ? remainder_of(x, y) : apply_op(op, x, y); }, a, b);
}

const SyntaxNode& Call::text(std::size_t index) const {
    const SyntaxNode& node = *arguments[index].source;
    if (node.kind != Syntax::text) {
        node.fail("expected a name in quotes, such as 'floor'");
    }
    return node;
}

bool Function::takes(std::size_t arguments) const {
    const auto count = [&](char letter) { return static_cast<std::size_t>(std::ranges::count(signature, letter)); };
    const bool takes_more = signature.ends_with("...)");
    const std::size_t named = count(',') + (takes_more ? 0 : 1);
    return arguments >= named - count('?') && (takes_more || arguments <= named);
}

std::span<const Function> expression_functions() {
    using Needs = Function::Needs;
    using Kind = Query::Kind;
    static constexpr auto all = std::to_array<Function>({
        {"abs(x)", part_by_part<unary<Op::abs>>},
        {"acos(x)", part_by_part<arc_cosine>},
        {"asin(x)", part_by_part<arc_sine>},
        {"atan(x)", part_by_part<arc_tangent>},
        {"atan2(y, x)", part_by_part<angle_of>},
        {"ceil(x)", part_by_part<ceiling>},
        {"clamp(x, low, high)", part_by_part<clamped>},
        {"cos(x)", part_by_part<cosine>},
        {"cross(a, b)", [](const Call& call) { return cross_of(call[0].vector(), call[1].vector()); }},
        {"curl(point, seed?)", curl},
        {"degrees(x)", part_by_part<in_degrees>},
        {"distance(a, b)", distance},
        {"dot(a, b)", [](const Call& call) { return TypedTerm(dot_of(call[0].vector(), call[1].vector())); }},
        {"erosion_time(object, point)", ask<Kind::erosion_time>, Needs::scene},
        {"exp(x)", part_by_part<unary<Op::exp>>},
        {"fbm(point, octaves, seed?)", fractal_noise},
        {"fit(x, from, to, low, high)", part_by_part<fitted>},
        {"floor(x)", part_by_part<unary<Op::floor>>},
        {"fract(x)", part_by_part<fraction_of>},
        {"length(v)", [](const Call& call) { return TypedTerm(length_of(call[0])); }},
        {"log(x)", part_by_part<unary<Op::log>>},
        {"max(a, b, ...)", folded<greatest>},
        {"min(a, b, ...)", folded<least>},
        {"mix(a, b, fraction)", part_by_part<mixed>},
        {"nearest(object, point)", ask<Kind::nearest>, Needs::scene},
        {"noise(point, seed?)", noise},
        {"normalize(v)", [](const Call& call) { return unit_of(call[0].vector()); }},
        {"pow(x, exponent)", part_by_part<raised>},
        {"radians(x)", part_by_part<in_radians>},
        {"ramp(x, position, value, position, value, ...)", ramp},
        {"random(n)", [](const Call& call) { return TypedTerm(call.builder.add(Op::random, {call[0].number()})); },
         Needs::ids},
        {"random_direction(n)", random_direction, Needs::ids},
        {"rotate(rotation, v)", rotated},
        {"rotation(axis, angle)", rotation_about},
        {"round(x)", part_by_part<rounded>},
        {"sample(volume, grid, point)", ask<Kind::number_grid>, Needs::scene},
        {"sample_vector(volume, grid, point)", ask<Kind::vector_grid>, Needs::scene},
        {"saturate(x)", part_by_part<saturated>},
        {"sign(x)", part_by_part<sign_of>},
        {"sin(x)", part_by_part<sine>},
        {"smoothstep(from, to, x)", part_by_part<smoothly_stepped>},
        {"sqrt(x)", part_by_part<unary<Op::sqrt>>},
        {"step(edge, x)", part_by_part<stepped>},
        {"surface_color(object, point)", ask<Kind::surface_color>, Needs::scene},
        {"tan(x)", part_by_part<tangent>},
        {"vec(x, y?, z?)", vector_of},
    });
    return all;
}

}  // namespace mote
