#include <gmock/gmock.h>

#include "io/models/fbx_document.h"

namespace mote::fbx {
namespace {

using testing::ElementsAre;

/// Two channels and three shapes, all of one name. The second channel has an in-between shape.
constexpr std::string_view file = R"(FBXHeaderExtension: { FBXVersion: 7400 }
Objects: {
    Deformer: 1, "SubDeformer::a", "BlendShapeChannel" { }
    Deformer: 2, "SubDeformer::a", "BlendShapeChannel" { }
    Geometry: 3, "Geometry::a", "Shape" { }
    Geometry: 4, "Geometry::a", "Shape" { }
    Geometry: 5, "Geometry::a", "Shape" { }
}
)";

TEST(Fbx, BlendShapesAreMatchedHoweverAssimpNamesAndOrdersThem) {
    const Document document(file);
    const std::vector<const Object*> channels = document.all("Deformer");
    const std::vector<const Object*> geometries = document.all("Geometry");
    const std::array<BlendShape, 3> shapes{
        {{channels[0], geometries[0]}, {channels[1], geometries[1]}, {channels[1], geometries[2]}}};

    // The names that Assimp would read.
    const std::string tagged = document.for_assimp();
    const Document seen(tagged);
    const auto channel = [&](int index) { return std::string(seen.all("Deformer")[index]->name); };
    const auto shape = [&](int index) { return std::string(seen.all("Geometry")[index]->name); };
    const auto match = [&](const std::vector<std::string>& names) { return match_blend_shapes(shapes, names); };

    EXPECT_THAT(match({channel(0), channel(1), channel(1)}), ElementsAre(0, 1, 2));
    EXPECT_THAT(match({shape(2), shape(0), shape(1)}), ElementsAre(1, 2, 0));
    EXPECT_THAT(match({channel(1) + "." + shape(2), channel(1) + "." + shape(1), channel(0) + "." + shape(0)}),
                ElementsAre(2, 1, 0));
}

}  // namespace
}  // namespace mote::fbx
