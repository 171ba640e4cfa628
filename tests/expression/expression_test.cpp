#include <gmock/gmock.h>

#include <numeric>

#include "expression/functions.h"
#include "particles/particle_expression.h"
#include "support/support.h"

namespace mote {
namespace {

using testing::HasSubstr;

constexpr std::size_t count = 777;

/// A table whose attributes `a` and `b` are scattered over ±3.
Particles scattered_table() {
    Particles table;
    Column<float>& a = table.add<Column<float>>("a");
    Column<float>& b = table.add<Column<float>>("b");
    table.resize(count);
    for (std::uint32_t row = 0; row < count; ++row) {
        Random random({5}, row);
        a[row] = 3 * random.symmetric();
        b[row] = 3 * random.symmetric();
        table.position.set(row, 9 * random.in_cube());
        table.id[row] = row;
    }
    return table;
}

Expression compiled(const std::string& text, std::optional<ValueType> type = ValueType::number) {
    return {test::json(to_text(Json(text))), particle_scope({{"a", ValueType::number}, {"b", ValueType::number}}),
            type};
}

Column3 values_of(const std::string& text, const Particles& table) {
    Column3 values(table.size());
    evaluate_on(compiled(text, ValueType::vector), {&table, 0, table.size(), {nullptr, 2}}, columns_from(values, 0));
    return values;
}

/// A random expression, with a plain evaluator of it in doubles.
struct Formula {
    std::string text;
    std::function<double(double a, double b)> value;
};

Formula random_formula(Random& random, int depth) {
    using Rule = double (*)(double, double, double);
    static const std::vector<std::pair<std::string, Rule>> rules{
        {"({0} + {1} * {2})", [](double x, double y, double z) { return x + y * z; }},
        {"({0} - {1} - {2})", [](double x, double y, double z) { return x - y - z; }},
        {"(-{0} / (1 + abs({1})))", [](double x, double y, double) { return -x / (1 + std::abs(y)); }},
        {"({0} < {1} ? {0} : {1})", [](double x, double y, double) { return std::min(x, y); }},
        {"max({0}, {1}, {2})", [](double x, double y, double z) { return std::max({x, y, z}); }},
        {"(sin({0}) * cos({1}))", [](double x, double y, double) { return std::sin(x) * std::cos(y); }},
        {"log(1 + exp(sin({0})))", [](double x, double, double) { return std::log1p(std::exp(std::sin(x))); }},
        {"atan({0})", [](double x, double, double) { return std::atan(x); }},
        {"pow(2 + cos({0}), sin({1}))",
         [](double x, double y, double) { return std::pow(2 + std::cos(x), std::sin(y)); }},
        {"length([{0}, {1}, {2}])", [](double x, double y, double z) { return std::hypot(x, y, z); }},
        {"cross([{0}, 1, 0], vec(0, {1}, {2})).y", [](double x, double, double z) { return -x * z; }},
        {"mix({0}, {1}, saturate({2}))",
         [](double x, double y, double z) { return std::lerp(x, y, std::clamp(z, 0., 1.)); }},
        {"fit({0}, -1, 3, {1}, 2)",
         [](double x, double y, double) { return std::lerp(y, 2, std::clamp((x + 1) / 4, 0., 1.)); }}};
    if (depth == 0) {
        const double constant = (random.bits() % 40) / 8.0;
        const std::uint32_t kind = random.bits() % 3;
        return {kind == 0   ? "a"
                : kind == 1 ? "b"
                            : std::to_string(constant),
                [=](double a, double b) { return kind == 0   ? a
                                                 : kind == 1 ? b
                                                             : constant; }};
    }
    const auto& rule = rules[random.bits() % rules.size()];
    const std::array parts{random_formula(random, depth - 1), random_formula(random, depth - 1),
                           random_formula(random, 0)};
    return {fmt::format(fmt::runtime(rule.first), parts[0].text, parts[1].text, parts[2].text),
            [parts, apply = rule.second](double a, double b) {
                return apply(parts[0].value(a, b), parts[1].value(a, b), parts[2].value(a, b));
            }};
}

TEST(Expressions, AgreeWithAPlainEvaluator) {
    const Particles table = scattered_table();
    for (std::uint64_t seed = 0; seed < 150; ++seed) {
        Random random({9}, seed);
        const Formula formula = random_formula(random, 4);
        const Column3 values = values_of(formula.text, table);
        for (std::size_t row = 0; row < count; row += 97) {
            const double expected =
                formula.value((*table.find<Column<float>>("a"))[row], (*table.find<Column<float>>("b"))[row]);
            ASSERT_NEAR(values.x[row], expected, 2e-4 * (1 + std::abs(expected))) << formula.text;
        }
    }
}

TEST(Expressions, HaveTheirClosedForms) {
    const std::vector<std::pair<std::string, Vec3>> cases{
        {"[1 + 2 * 3, 8 / 4 / 2, -7 % 3]", {7, 1, 2}},
        {"[1 / 0, sqrt(-1), log(0)]", {0, 0, 0}},
        {"[pow(-2, 3), pow(-2, -1), pow(-2, 0.5)]", {-8, -0.5F, 0}},
        {"[pow(0, time - 2), pow(0, time), pow(time, 10) / 1024]", {1, 0, 1}},
        {"degrees([asin(0.5), acos(0.5), atan2(-1, -1)]) / 15", {2, 4, -9}},
        {"[floor(-1.5), ceil(-1.5), round(2.5)]", {-2, -1, 3}},
        {"[fract(-0.25), sign(-3), step(1, 1)]", {0.75F, -1, 1}},
        {"[smoothstep(0, 4, 1), smoothstep(4, 0, 3), fit(5, 0, 2, 1, 3)]", {0.15625F, 0.15625F, 3}},
        {"ramp(time, 0, [1, 0, 0], 1, [0, 1, 0], 5, [0, 0, 1])", {0, 0.75F, 0.25F}},
        {"[ramp(-1, 0, 3, 1, 4), ramp(9, 0, 3, 1, 4), tan(pi / 4)]", {3, 4, 1}},
        {"normalize([3, 0, 4]) + normalize(vec(0))", {0.6F, 0, 0.8F}},
        {"[distance([1, 2, 3], [1, 5, 7]), dot([1, 2, 3], 2), #ff0000.r]", {5, 12, 1}},
        {"rotate(rotation([0, 0, 2], pi / 2), [1, 0, 0])", {0, 1, 0}},
        {"rotate(rotation([1, 0, 0], pi / 2) * rotation([0, 0, 1], pi / 2), [1, 0, 0])", {0, 0, 1}},
        {"[1 < 2 && !(2 <= 1), 1 > 2 || false, [1, 2, 3] != [1, 2, 4]]", {1, 0, 1}},
        {"v = [1, 2, 3]; v.y *= time; v -= 1; v // a comment", {0, 3, 2}},
        {"if (time > 3) x = 1; else if (time > 1) { x = 2; x += 1 } else x = 9; x", {3, 3, 3}}};
    Particles one;
    one.resize(1);
    for (const auto& [text, expected] : cases) {
        EXPECT_LT(length(values_of(text, one)[0] - expected), 1e-5) << text;
    }
}

TEST(Expressions, ScriptsChangeOnlyTheirRowsAndSeeEachStatementInTurn) {
    const Particles before = scattered_table();
    Particles table = before;
    run_on(compiled("old = a; a = b; b = old; if (a > 0) position.y = id", std::nullopt), {&table, 3, 300}, table);
    for (std::size_t row = 0; row < count; ++row) {
        const bool is_run = row >= 3 && row < 303;
        const float a = (*table.find<Column<float>>("a"))[row];
        EXPECT_EQ(a, (*before.find<Column<float>>(is_run ? "b" : "a"))[row]);
        EXPECT_EQ((*table.find<Column<float>>("b"))[row], (*before.find<Column<float>>(is_run ? "a" : "b"))[row]);
        EXPECT_EQ(table.position.y[row], is_run && a > 0 ? static_cast<float>(row) : before.position.y[row]);
    }
}

TEST(Expressions, AScriptMayChangeNothing) {
    Particles table = scattered_table();
    run_on(compiled("a = a // for now", std::nullopt), {&table, 0, count}, table);
    EXPECT_TRUE(table == scattered_table());
}

TEST(Expressions, RandomNumbersAreEvenAndIndependent) {
    Particles table;
    table.resize(64'000);
    std::iota(table.id.begin(), table.id.end(), 0);
    const Column3 numbers = values_of("[random(0), random(1), random(2)]", table);
    const Column3 directions = values_of("random_direction(1)", table);
    std::vector<int> cells(512);
    std::vector<int> pairs(64);
    std::vector<int> zones(32);
    for (std::size_t row = 0; row < table.size(); ++row) {
        const Vec3i cell = (8 * numbers[row]).as<int>();
        ++cells[64 * cell.x + 8 * cell.y + cell.z];
        ++pairs[8 * cell.x + static_cast<int>(8 * numbers.x[(row + 1) % table.size()])];
        ++zones[static_cast<int>(15.999F * (directions.x[row] + 1))];
    }
    for (const std::vector<int>& counts : {cells, pairs, zones}) {
        EXPECT_LT(test::chi_square_excess(counts), 4);
    }
}

TEST(Expressions, NoiseKeepsWithinOneAndCurlHasNoDivergence) {
    const Particles table = scattered_table();
    const Column3 noises = values_of("[noise(position), noise(position, 1), fbm(position, 4)]", table);
    const Column3 slopes = values_of(
        "h = 0.01; (curl(position + [h, 0, 0]) - curl(position - [h, 0, 0])) * [1, 0, 0] + (curl(position + [0, h, 0]) "
        "- "
        "curl(position - [0, h, 0])) * [0, 1, 0] + (curl(position + [0, 0, h]) - curl(position - [0, 0, h])) * [0, 0, "
        "1]",
        table);
    double squares = 0;
    double products = 0;
    double divergence = 0;
    double change = 0;
    for (std::size_t row = 0; row < count; ++row) {
        EXPECT_LT(largest(abs(noises[row])), 1);
        squares += noises.x[row] * noises.x[row] / count;
        products += noises.x[row] * noises.y[row] / count;
        divergence += std::abs(dot(slopes[row], Vec3::all(1)));
        change += length(slopes[row]);
    }
    EXPECT_NEAR(std::sqrt(squares), 0.25, 0.03);
    EXPECT_LT(std::abs(products), 0.15 * squares);
    EXPECT_LT(divergence, 0.01 * change);
}

TEST(Expressions, GiveTheSameBitsOnEveryMachine) {
    const Particles table = scattered_table();
    std::optional<Column3> first;
    test::on_every_machine([&](const std::string& machine) {
        const Column3 values = values_of(
            "curl(position * a, b) + fbm(position, 3) + random_direction(a) + pow(a, b) + tan(1e30 * a) + floor(-a * "
            "0) + "
            "atan2(a, b) + noise(position * 1e30) + log(a) + exp(b) % a + id",
            table);
        EXPECT_TRUE(values == first.value_or(values)) << machine;
        first = values;
    });
}

TEST(Expressions, TheManualHasEveryFunction) {
    const std::string manual = read_file(test::project_file("docs/expressions.md"));
    for (const Function& function : expression_functions()) {
        EXPECT_NE(manual.find(function.signature), std::string::npos) << function.signature;
    }
}

TEST(Expressions, ErrorsPointAtTheirCause) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"a = 1 +", "test.json:1:9: in `a = 1 +►`: expected a value"},
        {"a = positon.x", "test.json:1:6: in `a = ►positon.x`: unknown name \"positon\"; did you mean \"position\"?"},
        {"a = position", "►position`: expected a number, not a vector"},
        {"a = sine(1)", "►sine(1)`: unknown function"},
        {"a = mix(1, 2)", "mix(a, b, fraction)"},
        {"a = (1 + 2", "expected an operator or )"},
        {"a = 1 b = 2", "►b = 2`: expected an operator or ;"},
        {"if (a) b = 1", "expected a condition, not a number"},
        {"a = 1 < b < 2", "cannot be chained"},
        {"a = b.x", "a number has no components"},
        {"age = 1", "\"age\" cannot be changed"},
        {"alpah = 1", "is never read; did you mean \"alpha\"?"},
        {"a == 1", "this value is not used"},
        {"if (a > 0) c = 1; b = c", "only one side of an if"},
        {"a = 'floor'", "not a name in quotes"},
        {"a = sample(b, 'density', position)", "expected a name in quotes"},
        {"a = fbm(position, b)", "must be a constant"},
        {"a = ramp(b, 1, 0, 0, 1)", "must rise"},
        {"a = 1e99", "beyond the range"},
        {"a = " + std::string(5000, '('), "nested more than"}};
    for (const auto& entry : cases) {
        EXPECT_THAT(test::error_of([&] { compiled(entry.first, std::nullopt); }), HasSubstr(entry.second));
    }
    EXPECT_THAT(test::error_of([] { compiled("a = 1; a"); }), HasSubstr(R"(only by "on_birth" and "on_step")"));
    EXPECT_THAT(test::error_of([] { values_of("exp(99 + a) * exp(99)", scattered_table()); }),
                HasSubstr("is infinite"));
}

}  // namespace
}  // namespace mote
