#include "scene/versions.h"

#include <gtest/gtest.h>

#include "support/support.h"

namespace mote {
namespace {

std::string with_defaults(const std::string& text) {
    constexpr std::array<VersionDefault, 4> table{{{2, "", "", "output.shading", R"("physical")"},
                                                   {2, "objects.*.collide", "", "model", R"("coulomb")"},
                                                   {2, "lights.*", "sun", "softness", "2"},
                                                   {3, "", "", "later", "true"}}};
    Json scene = test::json(text);
    apply_version_defaults(scene, table);
    return to_text(scene);
}

TEST(SceneVersions, Version2GetsEachDefaultWhereItAppliesAndIsNotSet) {
    EXPECT_EQ(with_defaults(R"({"version": 2, "lights": [{"type": "sun"}, {"type": "spot"}],
                  "objects": {"a": {"collide": {}}, "b": {"collide": {"model": "own"}}, "c": {}}})"),
              to_text(test::json(R"({"version": 2, "lights": [{"type": "sun", "softness": 2}, {"type": "spot"}],
                  "objects": {"a": {"collide": {"model": "coulomb"}}, "b": {"collide": {"model": "own"}}, "c": {}},
                  "output": {"shading": "physical"}})")));
}

TEST(SceneVersions, Version1AndNoVersionGetNone) {
    for (const char* text : {R"({"version":1,"objects":{"a":{"collide":{}}}})", R"({"lights":[{"type":"sun"}]})"}) {
        EXPECT_EQ(with_defaults(text), text);
    }
}

}  // namespace
}  // namespace mote
