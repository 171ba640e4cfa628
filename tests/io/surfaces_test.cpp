// The terms of physical shading, as each format states them.
#include <gmock/gmock.h>

#include "base/text.h"
#include "cache/cache_keys.h"
#include "io/models/model_reader.h"
#include "io/models/model_writer.h"
#include "mesh/primitives.h"
#include "os/report.h"
#include "scene/load_scene.h"
#include "shot/world_builder.h"
#include "support/support.h"

namespace mote {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::UnorderedElementsAre;

constexpr float tolerance = 1e-4F;

/// A TGA file of one pixel.
std::string pixel_image(int red, int green, int blue, int alpha = 255) {
    std::string bytes("\0\0\2\0\0\0\0\0\0\0\0\0\1\0\1\0\x20\x08", 18);
    for (const int level : {blue, green, red, alpha}) {
        bytes += static_cast<char>(level);
    }
    return bytes;
}

Rgba texel_of(const TextureMap& map) {
    return map ? map.texture->sample({0.5, 0.5}, {}) : opaque_white;
}

float value_of(const MappedNumber& number) {
    return number.at(texel_of(number.map));
}

/// Each model is one triangle, across which a texture spans 2 units.
class Surfaces : public testing::Test {
protected:
    Surfaces() {
        scratch.write("data.tga", pixel_image(51, 102, 153, 204));
        scratch.write("normals.tga", pixel_image(128, 128, 255));
        scratch.write("grey.tga", pixel_image(51, 51, 51));
    }

    Material read(const Path& path, const ModelSettings& settings = {.reads_surfaces = true}) {
        Report report;
        const Mesh mesh = read_model(path, settings, report)->pose(nullptr, 0);
        warnings = report.record().warnings;
        return mesh.materials.at(mesh.parts.at(0).material);
    }

    /// Textures 0 and 1 are data.tga and normals.tga. With no `members`, the mesh has no material.
    Path gltf(const std::optional<std::string>& members, const std::string& node = "") const {
        const std::array<float, 15> numbers{0, 0, 0, 2, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 1};
        scratch.write("a.bin", {reinterpret_cast<const char*>(numbers.data()), sizeof(numbers)});
        return scratch.write("a.gltf", R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}],
            "buffers": [{"uri": "a.bin", "byteLength": 60}], "bufferViews": [{"buffer": 0, "byteLength": 60}],
            "accessors": [{"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 3},
                          {"bufferView": 0, "byteOffset": 36, "componentType": 5126, "type": "VEC2", "count": 3}],
            "images": [{"uri": "data.tga"}, {"uri": "normals.tga"}], "textures": [{"source": 0}, {"source": 1}],
            "nodes": [{)" + node + R"("mesh": 0}], "materials": [{)" +
                                           members.value_or("") + R"(}],
            "meshes": [{"primitives": [{)" +
                                           (members ? R"("material": 0, )" : "") +
                                           R"("attributes": {"POSITION": 0, "TEXCOORD_0": 1}}]}]})");
    }

    Path obj(const std::string& statements, const std::string& heading = "", const std::string& name = "a.obj") const {
        scratch.write("a.mtl", heading + "newmtl m\n" + statements);
        return scratch.write(
            name, "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 2 0 0\nv 0 2 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n");
    }

    using Pairs = std::vector<std::pair<std::string, std::string>>;

    /// In centimetres. `textures` has a property and a file for each.
    Path fbx(const Pairs& properties, const Pairs& textures = {}, const std::string& shading = "phong",
             const std::string& creator = "FBX SDK") const {
        std::string stated;
        for (const auto& [name, value] : properties) {
            stated += fmt::format("P: \"{}\", \"\", \"\", \"\",{}\n", name, value);
        }
        std::string objects;
        std::string links;
        for (int id = 10; const auto& [property, file] : textures) {
            objects += fmt::format("Texture: {}, \"Texture::t\", \"\" {{\nRelativeFilename: \"{}\"\n}}\n", id, file);
            links += fmt::format("C: \"OP\",{},3, \"{}\"\n", id++, property);
        }
        return scratch.write("a.fbx", fmt::format(R"(; FBX 7.4.0 project file
FBXHeaderExtension: {{
FBXVersion: 7400
Creator: "{}"
}}
Objects: {{
Model: 1, "Model::a", "Mesh" {{
}}
Geometry: 2, "Geometry::a", "Mesh" {{
Vertices: *9 {{
a: 0,0,0,2,0,0,0,2,0
}}
PolygonVertexIndex: *3 {{
a: 0,1,-3
}}
LayerElementUV: 0 {{
MappingInformationType: "ByPolygonVertex"
ReferenceInformationType: "Direct"
UV: *6 {{
a: 0,0,1,0,0,1
}}
}}
}}
Material: 3, "Material::m", "" {{
ShadingModel: "{}"
Properties70: {{
{}}}
}}
{}}}
Connections: {{
C: "OO",1,0
C: "OO",2,1
C: "OO",3,1
{}}}
)",
                                                  creator, shading, stated, objects, links));
    }

    Scene scene(const std::string& members, bool is_physical = true) const {
        Scene made = load_scene(scratch.write("scene.json", "{" + members + "}"), Showing::still, {});
        made.location.source->shared->has_physical_shading = is_physical;
        return made;
    }

    test::Scratch scratch;
    std::vector<std::string> warnings;
};

TEST_F(Surfaces, GltfHasItsDefaultsOnlyWhereThereIsAMaterial) {
    const SurfaceTerms empty = read(gltf("")).surface;
    EXPECT_EQ(empty.metallic.value, 1);
    EXPECT_EQ(empty.roughness.value, 1);
    const SurfaceTerms none = read(gltf(std::nullopt)).surface;
    EXPECT_EQ(none.metallic.value, 0);
    EXPECT_EQ(none.roughness.value, 0.5F);
}

TEST_F(Surfaces, OneImageIsDecodedAsAColourAndNotAsData) {
    const Material material = read(gltf(R"(
        "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicRoughnessTexture": {"index": 0},
                                 "metallicFactor": 0.5},
        "normalTexture": {"index": 1, "scale": 2}, "occlusionTexture": {"index": 0, "strength": 0.25})"));
    EXPECT_NEAR(texel_of(material.color_map).color.y, 0.13287F, tolerance);
    EXPECT_NEAR(value_of(material.surface.roughness), 0.4F, tolerance);
    EXPECT_NEAR(value_of(material.surface.metallic), 0.3F, tolerance);
    EXPECT_NEAR(texel_of(material.surface.occlusion_map).color.x, 0.2F, tolerance);
    EXPECT_NEAR(texel_of(material.surface.normal_map).color.x, 128 / 255.F, tolerance);
    EXPECT_EQ(material.surface.normal_scale, 2);
    EXPECT_EQ(material.surface.occlusion_strength, 0.25F);
    EXPECT_THAT(warnings, IsEmpty());
}

TEST_F(Surfaces, GltfGlassAbsorbsByTheScenesMetres) {
    const std::string glass = R"("extensions": {"KHR_materials_transmission": {"transmissionFactor": 0.9},
                                                "KHR_materials_ior": {"ior": 2})";
    EXPECT_TRUE(read(gltf(glass + "}")).surface.is_thin);
    const Path path = gltf(glass + R"(, "KHR_materials_volume": {"thicknessFactor": 1, "attenuationDistance": 2,
                                                                 "attenuationColor": [0.5, 1, 1]}})",
                           R"("scale": [3, 3, 3], )");
    const SurfaceTerms body = read(path).surface;
    EXPECT_FALSE(body.is_thin);
    EXPECT_EQ(body.transmission.value, 0.9F);
    EXPECT_EQ(body.ior, 2);
    EXPECT_NEAR(std::exp(-2 * body.absorption.x), 0.5F, tolerance);
    EXPECT_EQ(body.absorption.y, 0);
    EXPECT_NEAR(std::exp(-0.2F * read(path, {.scale = 0.1, .reads_surfaces = true}).surface.absorption.x), 0.5F,
                tolerance);
}

TEST_F(Surfaces, GltfExtensionsGiveTheirTerms) {
    const SurfaceTerms coated = read(gltf(R"("extensions": {"KHR_materials_specular": {"specularFactor": 0.5},
        "KHR_materials_clearcoat": {"clearcoatFactor": 1, "clearcoatTexture": {"index": 0},
                                    "clearcoatRoughnessFactor": 0.5, "clearcoatRoughnessTexture": {"index": 0}}})"))
                                    .surface;
    EXPECT_NEAR(coated.reflectance.value_or(0), 0.02F, tolerance);
    EXPECT_NEAR(value_of(coated.clearcoat), 0.2F, tolerance);
    EXPECT_NEAR(value_of(coated.clearcoat_roughness), 0.2F, tolerance);
    const SurfaceTerms glossy = read(gltf(R"("extensions": {"KHR_materials_pbrSpecularGlossiness":
        {"glossinessFactor": 0.5, "specularGlossinessTexture": {"index": 0}}})"))
                                    .surface;
    EXPECT_NEAR(value_of(glossy.roughness), 1 - 0.5F * 0.8F, tolerance);
    EXPECT_EQ(glossy.metallic.value, 0);
    EXPECT_TRUE(read(gltf(R"("extensions": {"KHR_materials_unlit": {}})")).surface.is_unlit);
}

TEST_F(Surfaces, WhatIsNotDrawnIsReportedOnlyForPhysicalShading) {
    std::filesystem::remove(scratch / "normals.tga");
    const Path path = gltf(R"("normalTexture": {"index": 1}, "extensions": {"KHR_materials_anisotropy": {},
        "KHR_materials_sheen": {"sheenColorFactor": [0, 1, 0]}, "KHR_materials_iridescence": {"iridescenceFactor": 1}})");
    read(path);
    EXPECT_THAT(warnings, UnorderedElementsAre(HasSubstr("sheen"), HasSubstr("iridescence"), HasSubstr("normals.tga")));
    EXPECT_EQ(read(path, {.strict = true}).surface.metallic.value, 0);
    EXPECT_THAT(warnings, IsEmpty());
    EXPECT_THAT(keys_of(import_model(path, {})->files_used), ElementsAre("a.bin"));
    read(obj("Ps 0.5\naniso 0\ndisp grey.tga\n"));
    EXPECT_THAT(warnings, ElementsAre(HasSubstr("sheen"), HasSubstr("displacement")));
}

TEST_F(Surfaces, ADamagedMapLeavesItsNumber) {
    scratch.write("bad.png", "\x89PNG and no more");
    const Material material = read(obj("Kd 0 0 0\nmap_Kd bad.png\nPm 0.25\nmap_Pm bad.png\nmap_Pr grey.tga\n"));
    EXPECT_FALSE(material.color_map);
    EXPECT_EQ(material.color.color, Vec3{});
    EXPECT_EQ(value_of(material.surface.metallic), 0.25F);
    EXPECT_NEAR(value_of(material.surface.roughness), 0.2F, tolerance);
    EXPECT_THAT(warnings, ElementsAre(HasSubstr("bad.png")));
}

TEST_F(Surfaces, MtlGivesPhongsTermsOrThoseOfThePbrExtension) {
    EXPECT_NEAR(read(obj("Ns 510\n")).surface.roughness.value, 0.25F, tolerance);
    EXPECT_EQ(read(obj("Ks 0 0 0\n")).surface.reflectance, 0.F);
    EXPECT_EQ(read(obj("Kd 0 0 0\nKs 0.9 0.9 0.9\nillum 5\n")).specular, Vec3::all(0.9F));
    const SurfaceTerms terms =
        read(obj("Ns 510\nKs 0 0 0\nPr 0.7\nmap_Pm -imfchan b data.tga\nPc 1\nPcr 0.1\nNi 1.33\n")).surface;
    EXPECT_EQ(terms.roughness.value, 0.7F);
    EXPECT_NEAR(value_of(terms.metallic), 0.6F, tolerance);
    EXPECT_EQ(terms.clearcoat_roughness.value, 0.1F);
    EXPECT_EQ(terms.ior, 1.33F);
    EXPECT_FALSE(terms.reflectance);
}

TEST_F(Surfaces, MtlGlassTransmitsInPlaceOfBeingTranslucent) {
    const Path path = obj("Kd 0 0 0\nd 0.25\nTf 1 0.5 0\nNi 1.5\nillum 7\n");
    const Material glass = read(path);
    EXPECT_EQ(glass.surface.transmission.value, 0.75F);
    EXPECT_EQ(glass.color, (Rgba{{0.75F, 0.375F, 0}, 1}));
    EXPECT_EQ(read(path, {}).color.alpha, 0.25F);
    // Maya writes this for every opaque material.
    const SurfaceTerms opaque = read(obj("illum 4\nTf 1 1 1\nNi 1\n")).surface;
    EXPECT_EQ(opaque.transmission.value, 0);
    EXPECT_EQ(opaque.ior, 1.5F);
}

TEST_F(Surfaces, BlendersFilesGiveBackItsPrincipledBsdf) {
    // Blender 3.4 wrote these numbers for a roughness of 0.3, a metalness of 0.7 and a specular of 0.25.
    const Material from_obj =
        read(obj("Ns 490\nKa 0.7 0.7 0.7\nKs 0.25 0.25 0.25\nd 0.5\nillum 6\n"
                 "map_Bump -bm 0.5 normals.tga\n",
                 "# Blender 3.4.1 MTL File: 'None'\n"));
    const Material from_fbx = read(fbx(
        {{"ShininessExponent", "49"}, {"ReflectionFactor", "0.7"}, {"SpecularFactor", "0.125"}, {"BumpFactor", "0.5"}},
        {{"NormalMap", "normals.tga"}}, "Phong", "Blender (stable FBX IO)"));
    for (const SurfaceTerms& terms : {from_obj.surface, from_fbx.surface}) {
        EXPECT_NEAR(terms.roughness.value, 0.3F, tolerance);
        EXPECT_EQ(terms.metallic.value, 0.7F);
        EXPECT_NEAR(terms.reflectance.value_or(0), 0.02F, tolerance);
        EXPECT_EQ(terms.transmission.value, 0);
        EXPECT_TRUE(terms.normal_map);
        EXPECT_FALSE(terms.bump.map);
        EXPECT_EQ(terms.normal_scale, 0.5F);
    }
}

TEST_F(Surfaces, HeightsFollowTheSizeOfTheirImageOnTheSurface) {
    const Path path = obj("bump -bm 3 -s 4 4 1 grey.tga\n");
    const SurfaceTerms terms = read(path).surface;
    EXPECT_FALSE(terms.normal_map);
    EXPECT_NEAR(terms.bump.value, 3 * 0.01F * 0.5F, 1e-6F);
    EXPECT_NEAR(read(path, {.scale = 10, .reads_surfaces = true}).surface.bump.value, 3 * 0.01F * 5, 1e-6F);
    EXPECT_NEAR(read(fbx({}, {{"Bump", "grey.tga"}})).surface.bump.value, 0.01F * 0.02F, 1e-8F);
}

TEST_F(Surfaces, FbxGivesPhongAndLambert) {
    EXPECT_NEAR(read(fbx({{"ShininessExponent", "510"}}, {{"SpecularColor", "grey.tga"}})).surface.roughness.value,
                0.25F, tolerance);
    EXPECT_THAT(warnings, ElementsAre(HasSubstr("SpecularColor")));
    EXPECT_NEAR(value_of(read(fbx({}, {{"ShininessExponent", "grey.tga"}})).surface.roughness), 0.8F, tolerance);
    EXPECT_EQ(read(fbx({}, {}, "lambert")).surface.reflectance, 0.F);
}

TEST_F(Surfaces, FbxGivesThePhysicalMaterialOf3dsMax) {
    const std::string max = "3dsMax|Parameters|";
    const Material material = read(fbx({{"TransparentColor", "1,1,1"},
                                        {"TransparencyFactor", "0.5"},
                                        {max + "roughness", "0.9"},
                                        {max + "roughness_inv", "1"},
                                        {max + "metalness", "0.25"},
                                        {max + "metalness_map_on", "0"},
                                        {max + "transparency", "0.5"},
                                        {max + "trans_color", "0.5,1,1,1"},
                                        {max + "trans_depth", "10"},
                                        {max + "trans_ior", "1.7"},
                                        {max + "anisotropy", "1"},
                                        {max + "scattering", "1"}},
                                       {{max + "metalness_map", "grey.tga"}, {max + "bump_map", "normals.tga"}}));
    EXPECT_NEAR(value_of(material.surface.roughness), 0.1F, tolerance);
    EXPECT_EQ(value_of(material.surface.metallic), 0.25F);
    EXPECT_EQ(material.surface.transmission.value, 0.5F);
    EXPECT_EQ(material.color.alpha, 1);
    EXPECT_NEAR(std::exp(-0.1F * material.surface.absorption.x), 0.5F, tolerance);
    EXPECT_EQ(material.surface.ior, 1.7F);
    EXPECT_TRUE(material.surface.normal_map);
    EXPECT_THAT(warnings, ElementsAre(HasSubstr("subsurface")));
}

TEST_F(Surfaces, FbxGivesThePhysicalMaterialsOfMaya) {
    const SurfaceTerms arnold =
        read(fbx({{"Maya|specularRoughness", "0.4"}, {"Maya|coat", "1"}, {"Maya|specular", "0.5"}},
                 {{"Maya|metalness", "grey.tga"}}))
            .surface;
    EXPECT_EQ(arnold.roughness.value, 0.4F);
    EXPECT_NEAR(value_of(arnold.metallic), 0.2F, tolerance);
    EXPECT_EQ(arnold.clearcoat.value, 1);
    EXPECT_NEAR(arnold.reflectance.value_or(0), 0.02F, tolerance);
    const SurfaceTerms stingray =
        read(fbx({{"Maya|roughness", "0.3"}, {"Maya|use_roughness_map", "0"}, {"Maya|use_metallic_map", "1"}},
                 {{"Maya|TEX_roughness_map", "grey.tga"},
                  {"Maya|TEX_metallic_map", "grey.tga"},
                  {"Maya|TEX_brdf_lut", "absent.dds"}}))
            .surface;
    EXPECT_EQ(value_of(stingray.roughness), 0.3F);
    EXPECT_NEAR(value_of(stingray.metallic), 0.2F, tolerance);
    EXPECT_THAT(warnings, IsEmpty());
}

TEST_F(Surfaces, AssimpGivesShininess) {
    const Path path = scratch.write("a.ac",
                                    "AC3Db\nMATERIAL \"m\" rgb 1 1 1 amb 0 0 0 emis 0 0 0 spec 1 1 1 shi 510 "
                                    "trans 0\nOBJECT world\nkids 1\nOBJECT poly\nnumvert 3\n0 0 0\n2 0 0\n0 2 0\n"
                                    "numsurf 1\nSURF 0x10\nmat 0\nrefs 3\n0 0 0\n1 1 0\n2 0 1\nkids 0\n");
    EXPECT_NEAR(read(path).surface.roughness.value, 0.25F, tolerance);
}

TEST_F(Surfaces, EachUdimTileHasItsOwnData) {
    scratch.write("r.1001.tga", pixel_image(51, 51, 51));
    scratch.write("r.1002.tga", pixel_image(102, 102, 102));
    const std::string second = "vt 1 0\nvt 2 0\nvt 1 1\nf 1/4 2/5 3/6\n";
    for (const std::string name : {"r.<UDIM>.tga", "r.1001.tga"}) {
        const Path path = scratch.write("b.obj", read_file(obj(fmt::format("map_Pr {}\n", name))) + second);
        Report report;
        const Mesh mesh = read_model(path, {.strict = true, .reads_surfaces = true}, report)->pose(nullptr, 0);
        ASSERT_EQ(mesh.parts.size(), 2);
        EXPECT_NEAR(value_of(mesh.materials[mesh.parts[0].material].surface.roughness), 0.2F, tolerance);
        EXPECT_NEAR(value_of(mesh.materials[mesh.parts[1].material].surface.roughness), 0.4F, tolerance);
    }
}

TEST_F(Surfaces, OnlyObjectsThatAreDrawnPhysicallyReadThem) {
    obj("Pm 1\n");
    obj("Pm 1\n", "", "s.1.obj");
    const auto metallic = [&](const std::string& keys, bool is_physical) {
        Report report;
        const Scene made = scene(R"("objects": {"a": {"type": "mesh", )" + keys + "}}", is_physical);
        return load_objects(made, report).at("a").mesh_at(0).materials.at(0).surface.metallic.value;
    };
    EXPECT_EQ(metallic(R"("file": "a.obj")", true), 1);
    EXPECT_EQ(metallic(R"("file": "s.#.obj", "missing": "hold")", true), 1);
    EXPECT_EQ(metallic(R"("file": "a.obj")", false), 0);
    EXPECT_EQ(metallic(R"("file": "a.obj", "visible": "none")", true), 0);
}

TEST_F(Surfaces, AMapCountsForThePictureAndNotForTheSimulation) {
    obj("norm normals.tga\n");
    obj("norm normals.tga\n", "", "s.1.obj");
    const std::string system = R"("systems": {"p": {"emitters": [{"type": "point", "rate": 1}])";
    for (int red = 100; const std::string& members :
                        {system + R"(}}, "objects": {"a": {"type": "mesh", "file": "a.obj", "collide": {}}})",
                         system + R"(}}, "objects": {"a": {"type": "mesh", "file": "s.#.obj", "missing": "hold"}})",
                         system + R"(, "look": {"type": "mesh", "mesh": "a.obj"}}})"}) {
        const auto keys = [&](bool is_physical) {
            const Scene made = scene(members, is_physical);
            return std::pair(key_of(CacheKeys(made).of_picture()),
                             key_of(CacheKeys(made).of_motion(all_simulated(made))));
        };
        const auto simple = keys(false);
        const auto physical = keys(true);
        scratch.write("normals.tga", pixel_image(red++, 128, 255));
        EXPECT_NE(keys(true).first, physical.first) << members;
        EXPECT_EQ(keys(true).second, simple.second) << members;
        EXPECT_EQ(keys(false), simple) << members;
    }
}

TEST_F(Surfaces, AnExportedModelKeepsItsNumbers) {
    Mesh mesh = box_mesh({1, 1, 1});
    write_model(mesh, scratch / "plain.obj");
    EXPECT_EQ(read_file(scratch / "plain.mtl"), "newmtl material.0\nKd 1 1 1\n");
    mesh.materials[0].surface = {
        .metallic = {0.25F}, .roughness = {0.1F}, .ior = 1.33F, .transmission = {0.75F}, .absorption = {2, 1, 0}};
    for (const char* name : {"out.obj", "out.glb"}) {
        write_model(mesh, scratch / name);
        const SurfaceTerms terms = read(scratch / name).surface;
        EXPECT_EQ(terms.metallic.value, 0.25F) << name;
        EXPECT_EQ(terms.roughness.value, 0.1F) << name;
        EXPECT_EQ(terms.ior, 1.33F) << name;
        EXPECT_EQ(terms.transmission.value, 0.75F) << name;
        EXPECT_FALSE(terms.is_thin) << name;
    }
    EXPECT_NEAR(read(scratch / "out.glb").surface.absorption.y, 1, tolerance);
}

}  // namespace
}  // namespace mote
