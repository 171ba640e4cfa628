#include <gmock/gmock.h>

#include "base/text.h"
#include "config/animated.h"
#include "config/overrides.h"
#include "support/support.h"

namespace mote {
namespace {

using test::error_of;
using test::json;
using testing::HasSubstr;
using testing::StartsWith;

struct Knob {
    static constexpr Heading heading{"knob", "For tests."};

    Keyed<float> strength{2};
    RampOverLife<Vec3> color;
    int count = 1;

    void declare(Parameters& parameters) {
        parameters.add("strength", strength, {"How hard.", "N", between(0, 10)});
        parameters.add("color", color, about_color("Its colour."));
        parameters.add("count", count, {"How many."});
    }
};

using Knobs = std::map<std::string, std::vector<Knob>>;

std::string error_in(const std::string& text) {
    return error_of([&] { test::settings<Knobs>(text); });
}

TEST(Json, ValuesKnowTheirPlace) {
    const Json document = json("{ /* é */ \"a\": [1,\n\t -2.5e3 , \"x//y\",],  // note\r\n \"b\":{\"c\":true,},}");
    EXPECT_EQ(document.at("a").location.text(), "test.json:1:16: a");
    EXPECT_EQ(document.at("a").items()[1].location.text(), "test.json:2:3: a[1]");
    EXPECT_EQ(document.at("a").items()[2].location.text(), "test.json:2:12: a[2]");
    EXPECT_EQ(document.at("b").at("c").location.text(), "test.json:3:11: b.c");
    EXPECT_EQ(to_text(document), R"({"a":[1,-2500,"x//y"],"b":{"c":true}})");
}

TEST(Json, ReadsTextAsEditorsSaveIt) {
    EXPECT_EQ(to_text(json("\xef\xbb\xbf[1]")), "[1]");
    EXPECT_EQ(to_text(json(std::string("\xff\xfe\"\0\xe9\0\"\0", 8))), "\"é\"");
    EXPECT_EQ(to_text(json(std::string("\0[\0001\0]", 6))), "[1]");
}

TEST(Json, SyntaxErrorsGiveThePlace) {
    EXPECT_THAT(error_in("{\"a\": []\n  \"b\": []}"), StartsWith("test.json:2:3: not valid JSON: unexpected string"));
    EXPECT_THAT(error_in(""), HasSubstr("test.json:1:1: not valid JSON"));
    EXPECT_THAT(error_in("[,]"), HasSubstr("not valid JSON"));
    EXPECT_THAT(error_in("[1e999]"), HasSubstr("overflow"));
    EXPECT_THAT(error_in("{\"a\": [],\n\"a\": []}"), StartsWith("test.json:2:1: the key \"a\" is given twice"));
    EXPECT_THAT(error_in(std::string(100000, '[')), HasSubstr("nest more than"));
}

TEST(Parameters, ErrorsNameFilePlaceAndCause) {
    EXPECT_EQ(error_in("{\"sparks\": [{\n  \"strenght\": 1}]}"),
              "test.json:2:3: sparks[0]: unknown key \"strenght\"; did you mean \"strength\"?");
    EXPECT_EQ(error_in(R"({"s": [{"strength": 11}]})"),
              "test.json:1:21: s[0].strength: 11 is too large; it must be at most 10");
    EXPECT_EQ(error_in(R"({"s": [{"count": "3"}]})"), "test.json:1:18: s[0].count: expected a number, not \"3\"");
    EXPECT_THAT(error_in(R"({"s": [{"count": 1.5}]})"), HasSubstr("expected a whole number, not 1.5"));
    EXPECT_THAT(error_in(R"({"s": [{"color": "#12345g"}]})"), HasSubstr("expected a colour"));
    EXPECT_THAT(error_in(R"({"s": [{"strength": {"keys": [[1, 1], [1, 2]]}}]})"), HasSubstr("keys[1]: keys must rise"));
    EXPECT_THAT(error_in(R"({"s": [{"strength": {"mean": 1}}]})"), HasSubstr("the same for all particles"));
    EXPECT_THAT(error_in(R"({"../s": []})"), HasSubstr("cannot be a name"));
}

TEST(Animated, KeysInterpolateAndHoldAtTheEnds) {
    const auto at = [](const std::string& how, double time) {
        return test::settings<Keyed<float>>(R"({"keys": [[1, 10], [3, 20]])" + how + "}").at(time);
    };
    EXPECT_EQ(at("", 0), 10);
    EXPECT_EQ(at("", 1.5), 12.5);
    EXPECT_EQ(at("", 9), 20);
    EXPECT_EQ(at(R"(, "interpolation": "step")", 2.9), 10);
    EXPECT_EQ(at(R"(, "interpolation": "smooth")", 1.5), 10 + 10 * (3 * 0.0625 - 2 * 0.015625));
}

TEST(Animated, ASpreadIsUniformAboutItsMean) {
    const auto speed = test::settings<RandomRange<float>>(R"({"mean": {"keys": [[0, 0], [2, 6]]}, "spread": 1})");
    std::vector<int> counts(20);
    for (std::uint64_t item = 0; item < 20000; ++item) {
        Random random({1}, item);
        ++counts.at(static_cast<std::size_t>((speed.draw(1, random) - 2) * 10));
    }
    EXPECT_LT(test::chi_square_excess(counts), 4);
}

TEST(Animated, HexIsSrgbAndAListIsLinear) {
    const auto knob = test::settings<Knob>(R"({"color": {"over_life": [[0, "#ff8000"], [1, [0.5, 0.5, 3]]]}})");
    const Vec3 at_birth = knob.color.at_birth.mean.at(0);
    EXPECT_NEAR(knob.color.at(at_birth, 0, Random({}, 0)).y, 0.2158605, 1e-6);
    EXPECT_EQ(knob.color.at(at_birth, 1, Random({}, 0)), (Vec3{0.5F, 0.5F, 3}));
}

TEST(Overrides, TakeJsonOrElseAString) {
    Json document = json(R"({"a": [{"b": 1}]})");
    apply_overrides(document, std::vector<std::string>{"a[0].b=[1,2]", "a.1.c=#ff0000", "x.y=1-96", "z=a=b"});
    EXPECT_EQ(to_text(document), R"({"a":[{"b":[1,2]},{"c":"#ff0000"}],"x":{"y":"1-96"},"z":"a=b"})");
    for (const std::string bad : {"a", "a[5]=1", "a..b=1", "z.k=1", "a[0=1"}) {
        EXPECT_THAT(error_of([&] { apply_overrides(document, {&bad, 1}); }), StartsWith("--set " + bad));
    }
}

TEST(Catalog, TheManualAndSchemaComeFromTheDeclaration) {
    const Catalog catalog = catalog_of<Knob>();
    EXPECT_THAT(manual_of(catalog, std::vector<ManualPage>{{"a.md", {catalog.entries().front().name}}}).at("a.md"),
                HasSubstr("| `strength` | number, keys | `2` | N | 0 to 10 | How hard. |"));
    EXPECT_THAT(to_text(schema_of(catalog)), HasSubstr(R"({"type":"number","minimum":0,"maximum":10})"));
}

TEST(Suggestion, OnlyANearMissIsOffered) {
    const std::vector<std::string> known{"fov", "up", "size", "strength", "interpolation"};
    for (const auto& [slip, meant] :
         {std::pair("fvo", "fov"), {"Up", "up"}, {"sise", "size"}, {"stregnht", "strength"}}) {
        EXPECT_EQ(suggestion(slip, known), fmt::format("did you mean \"{}\"?", meant));
    }
    for (const char* other : {"id", "for_", "life", "length", "integration"}) {
        EXPECT_EQ(suggestion(other, known), "choose from: fov, up, size, strength, interpolation");
    }
    EXPECT_EQ(suggestion("banana", std::span(known).first(1)), "choose from: fov");
}

TEST(DrawnRate, ItsIntegralIsExactForEveryInterpolation) {
    // From 2 to 6 in two seconds: twice the sum of 2 and 4 times the mean of the easing.
    for (const auto& [name, mean_share] : {std::pair("linear", 0.5),
                                           {"step", 0.0},
                                           {"smooth", 0.5},
                                           {"ease_in", 1.0 / 3},
                                           {"ease_out", 2.0 / 3},
                                           {"spline", 0.5}}) {
        const auto rate = test::settings<RandomRange<float>>(
            fmt::format(R"({{"keys": [[1, 2], [3, 6]], "interpolation": "{}"}})", name));
        Random random({}, 0);
        const DrawnRate drawn(rate, random);
        EXPECT_NEAR(drawn.integral(0, 4), 2 + 2 * (2 + 4 * mean_share) + 6, 1e-5) << name;
        EXPECT_NEAR(drawn.integral(0, 1.7) - drawn.integral(4, 1.7), drawn.integral(0, 4), 1e-5) << name;
    }
}

}  // namespace
}  // namespace mote
