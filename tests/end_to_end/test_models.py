"""Files as other people's programs write them."""
import base64
import json
import shutil
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from conftest import CUBE, ROOT, ascii_ply, contents, mote, outside_file, read_grid, read_image, write
from fbx_writer import Fbx, record
from model_files import (BLUE, CORNERS, GREEN, QUADRANTS, RED, UVS, WHITE, animate, bounds, convert, encode_png,
                         quadrants, square)

CASES = ROOT / "tests" / "data" / "cases"


def test_every_case_gives_the_same_square():
    shutil.copytree(CASES, "in")
    text = (CASES / "plain/quad.obj").read_text()
    library = "newmtl m\nKd 0 0 0\nmap_Kd -s -1 1 -o 1 0 -clamp on -bm 0.5 my image.png\n"
    write("in/spaces/my image.png", encode_png(QUADRANTS[:, ::-1]))
    write("in/spaces/QUAD.MTL", library.encode("utf-16"))
    write("in/spaces/quad.obj", text.encode("utf-16"))
    mote("voxelize", "in", "-o", "out", "--resolution", 8, "--strict")
    outputs = sorted(Path("out").glob("*/quad.vdb"))
    assert len(outputs) == 11
    for path in outputs:
        assert quadrants(path) == [RED, GREEN, BLUE, WHITE], path
        assert read_grid(path, "density") == pytest.approx(0.5 if "half" in str(path) else 1, abs=0.01), path


def test_gltf_materials():
    def textured(**info):
        return {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0} | info}}

    def faint(mode):
        return square({"alphaMode": mode, "alphaCutoff": 0.3}, attributes=lambda glb: {
            "COLOR_0": glb.add_accessor(np.array([[1, 1, 1, x] for x in (0, 0.6, 0.6, 0)]))})

    mirrored = square(attributes=lambda glb: {"TEXCOORD_0": glb.add_accessor(UVS + (1, 0))})
    mirrored.document["textures"][0]["sampler"] = mirrored.add("samplers", wrapS=33648)
    out = convert({
        "turned.glb": square(textured(extensions={"KHR_texture_transform": {"rotation": np.pi / 2}})),
        "second.glb": square(textured(texCoord=1), None, lambda glb: {"TEXCOORD_1": glb.add_accessor(1 - UVS)}),
        "mirrored.glb": mirrored, "opaque.glb": faint("OPAQUE"), "mask.glb": faint("MASK"), "blend.glb": faint("BLEND"),
        "glowing.glb": square({"emissiveFactor": [1, 1, 0], "emissiveTexture": {"index": 0},
                               "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 3}}}),
    }, "--resolution", 8)
    assert quadrants(out["turned"]) == [BLUE, RED, WHITE, GREEN]
    assert quadrants(out["second"]) == [WHITE, BLUE, GREEN, RED]
    assert quadrants(out["mirrored"]) == [GREEN, RED, WHITE, BLUE]
    assert quadrants(out["glowing"], "emission") == [(3, 0, 0), (0, 3, 0), (0, 0, 0), (3, 3, 0)]
    assert (read_grid(out["opaque"], "density") == 1).all()
    assert read_grid(out["mask"], "density").tolist() == np.ones((4, 8, 1)).tolist()
    assert read_grid(out["blend"], "density")[:, 0, 0] == pytest.approx(0.6 * (np.arange(8) + 0.5) / 8, abs=1e-5)


def test_gltf_geometry():
    sparse = square()
    sparse.document["accessors"][0]["sparse"] = {
        "count": 1, "indices": {"bufferView": sparse.add_view(b"\2"), "componentType": 5121},
        "values": {"bufferView": sparse.add_view(struct.pack("<3f", 2, 3, 0))}}
    out = convert({
        "sparse.glb": sparse, "mirror.glb": square(scale=[1, 1, -2]), "points.glb": square(None, {"mode": 0}),
        "strip.glb": square(None, lambda glb: {
            "mode": 5, "indices": glb.add_accessor(np.array([0, 1, 3, 2]), "uint8")}),
        "many.glb": square(translation=[0, 1, 0], extensions=lambda glb: {"EXT_mesh_gpu_instancing": {"attributes": {
            "TRANSLATION": glb.add_accessor(np.array([[0, 0, 0], [4, 0, 0]])),
            "SCALE": glb.add_accessor(np.array([[1, 1, 1], [1, 2, 1]]))}}}),
    }, "--voxel-size", 0.125)
    assert bounds(out["sparse"])[3:5] == [2, 3]
    assert (read_grid(out["mirror"], "normal")[..., 2] == -1).all()
    assert (read_grid(out["strip"], "normal")[..., 2] == np.ones((8, 8, 1))).all()
    assert read_grid(out["points"], "density").sum() == 4
    assert read_grid(out["many"], "density").sum() == 64 + 128 and bounds(out["many"])[3:5] == [5, 3]


def test_meshopt_compression_changes_nothing():
    write("plain.glb", square(None, lambda glb: {
        "mode": 4, "indices": glb.add_accessor(np.array([0, 1, 2, 0, 2, 3]), "uint16")}).encode())
    subprocess.run(["gltfpack", "-i", "plain.glb", "-o", "packed.glb", "-cc"], check=True)
    assert b"EXT_meshopt_compression" in Path("packed.glb").read_bytes()
    mote("voxelize", "packed.glb", "--resolution", 8, "-o", "a.vdb")
    assert quadrants("a.vdb") == [RED, GREEN, BLUE, WHITE]
    assert bounds("a.vdb")[:5] == pytest.approx([0, 0, 0, 1, 1], abs=1e-3)


def test_draco_compression_changes_nothing():
    write("a.obj", "".join(f"v {2 * x} {2 * y} 0\nvt {u} {v}\n" for (x, y, _), (u, v) in zip(CORNERS, UVS)) +
          "f 1/1 2/2 3/3\nf 1/1 3/3 4/4\n")
    subprocess.run(["draco_encoder", "-i", "a.obj", "-o", "a.drc"], check=True)

    def packed(data):
        glb = animate(square(None, lambda glb: {"mode": 4, "extensions": {"KHR_draco_mesh_compression": {
            "bufferView": glb.add_view(data), "attributes": {"POSITION": 0, "TEXCOORD_0": 1}}}}),
            "translation", [0, 2], [[0, 0, 0], [0, 8, 0]])
        glb.document["extensionsRequired"] = ["KHR_draco_mesh_compression"]
        for accessor in glb.document["accessors"][:2]:
            del accessor["bufferView"]
        return glb

    data = Path("a.drc").read_bytes()
    out = convert({"whole.glb": packed(data), "cut.glb": packed(data[:20])}, "--resolution", 8, "--time", 0.5, exit=1)
    assert quadrants(out["whole"]) == [RED, GREEN, BLUE, WHITE]
    assert bounds(out["whole"])[:5] == pytest.approx([0, 2, 0, 2, 4], abs=1e-3)
    assert "Draco cannot decode it" in out["cut"]


def test_fbx_colours_textures_units_and_axes():
    def panel(corners=CORNERS, image=None, texture=None, **settings):
        fbx = Fbx(**settings)
        node = fbx.node()
        fbx.polygon(node, corners, CORNERS[:, :2])
        paint = fbx.add("Material", "paint", "", node, record("ShadingModel", "phong"), DiffuseColor=(0.25, 0.5, 1),
                        EmissiveColor=(1, 0, 0), EmissiveFactor=0.5)
        if texture is not None:
            name = record("RelativeFilename", "maps\\a.png" if image is None else "packed.png")
            holder = fbx.add("Texture", "map", "", paint, name, property="DiffuseColor", **texture)
            fbx.add("Video", "image", "Clip", holder,
                    record("Type", "Clip"), name, *([record("Content", image)] if image else []))
        return fbx

    image = write("in/Maps/a.png", encode_png(QUADRANTS)).read_bytes()
    out = convert({
        "plain.fbx": panel().text().encode("utf-16"), "beside.fbx": panel(texture={}).binary(),
        "shifted.fbx": panel(texture={"Translation": (0.5, 0, 0)}).binary(),
        "clamped.fbx": panel(texture={"Translation": (0.5, 0, 0), "WrapModeU": 1}).binary(),
        "packed.fbx": panel(image=image, texture={}).binary(7500),
        "spelled.fbx": panel(image=base64.b64encode(image).decode(), texture={}).text(),
        "inches.fbx": panel(CORNERS[:, [0, 2, 1]] * (1, 1, 2), None, {}, UnitScaleFactor=2.54, UpAxis=2, FrontAxis=1,
                            FrontAxisSign=-1).binary()}, "--resolution", 8, "--strict")
    assert quadrants(out["plain"]) == [(0.25, 0.5, 1)] * 4 and quadrants(out["plain"], "emission") == [(0.5, 0, 0)] * 4
    assert bounds(out["plain"])[:5] == [0, 0, 0, 1, 1]
    for name in ("beside", "packed", "spelled"):
        assert quadrants(out[name]) == [RED, GREEN, BLUE, WHITE], name
    assert quadrants(out["shifted"]) == [GREEN, RED, WHITE, BLUE]
    assert quadrants(out["clamped"]) == [GREEN, GREEN, WHITE, WHITE]
    assert bounds(out["inches"])[:5] == pytest.approx([0, 0, 0, 0.0254, 0.0508])
    assert tuple(read_grid(out["inches"], "color")[0, 6, 0].round()) == RED
    assert (read_grid(out["inches"], "normal")[..., 2] == 1).all()
    turned = write("in/turned.fbx", panel(texture={"Rotation": (0, 0, 90)}).binary())
    assert 'rotation of the texture "map"' in mote("voxelize", turned, "--resolution", 8, "-o", "a.vdb").stderr
    assert quadrants("a.vdb") == [RED, GREEN, BLUE, WHITE]


def test_node_skin_and_morph_animation():
    skinned = square(translation=[9, 9, 9], attributes=lambda glb: {
        "JOINTS_0": glb.add_accessor(np.array([[0, 1, 0, 0]] * 4), "uint8"),
        "WEIGHTS_0": glb.add_accessor(np.array([[1, 0, 0, 0]] * 2 + [[0.5, 0.5, 0, 0]] * 2))})
    skinned.document["nodes"][0]["skin"] = skinned.add("skins", joints=[skinned.add("nodes"), skinned.add("nodes")])
    slide = ("translation", [0, 2], [[0, 0, 0], [0, 8, 0]])
    out = convert({
        "linear.glb": animate(square(), *slide), "step.glb": animate(square(), *slide, "STEP"),
        "cubic.glb": animate(square(), "translation", [0, 2], [[0, y, 0] for y in (0, 0, 0, 0, 8, 0)], "CUBICSPLINE"),
        "skinned.glb": animate(skinned, *slide, node=2),
        "morph.glb": animate(square(None, lambda glb: {
            "targets": [{"POSITION": glb.add_accessor(CORNERS * (0, 4, 0))}]}),
                             "weights", [0, 1], [0, 1]),
    }, "--voxel-size", 0.125, "--time", 0.5)
    assert {name: bounds(path)[1::3] for name, path in out.items()} == {
        "linear": [2, 3], "step": [0, 1], "cubic": [1.25, 2.25], "skinned": [0, 2], "morph": [0, 3]}


def test_a_sequence_shares_one_lattice_and_has_velocities():
    glb = animate(square(), "scale", [0], [[1, 1, 1]], name="rest")
    glb = animate(glb, "translation", [0, 1], [[0, 0, 0], [3, 0, 0]])
    flags = (write("a.glb", glb.encode()), "--clip", "move", "--fps", 4, "--resolution", 16)
    mote("voxelize", *flags, "--frames", "1-7", "-o", "all/a.vdb")
    mote("voxelize", *flags, "--frames", 3, "-o", "one/a.####.vdb")
    assert contents("one") == {"a.0003.vdb": contents("all")["a.0003.vdb"]}
    places = {vdb.read(str(path), "density").transform.indexToWorld((1, 1, 1)) for path in Path("all").iterdir()}
    assert len(places) == 1
    assert bounds("all/a.0003.vdb")[0::3] == [1.5, 2.5]
    assert np.unique(read_grid("all/a.0003.vdb", "velocity").reshape(-1, 3), axis=0).tolist() == [[3, 0, 0]]
    assert not read_grid("all/a.0007.vdb", "velocity").any()
    refused = mote("voxelize", "a.glb", "--clip", "mvoe", "-o", "b.vdb", exit=2)
    assert 'no clip "mvoe"; did you mean "move"?' in refused.stderr


def three_mf(name, resources, triangle, model=""):
    corners = "".join(f'<vertex x="{x}" y="0" z="{y}"/>' for x, y, _ in CORNERS)
    with zipfile.ZipFile(write(name, ""), "w") as archive:
        archive.writestr("_rels/.rels",
                         '<Relationships><Relationship Target="/m.model" Type="x/3dmodel"/></Relationships>')
        archive.writestr("t.png", encode_png(QUADRANTS))
        archive.writestr("m.model", f"""<model unit="inch" {model}><resources>{resources}
            <object id="8"><mesh><vertices>{corners}</vertices><triangles>
            <triangle v1="0" v2="1" v3="2" {triangle(0, 1, 2)}/><triangle v1="0" v2="2" v3="3" {triangle(0, 2, 3)}/>
            </triangles></mesh></object><object id="9"><components><component objectid="8"/></components></object>
            </resources><build><item objectid="9" transform="1 0 0 0 1 0 0 0 1 0 0 1"/></build></model>""")


def test_3mf_units_axes_and_layered_colours():
    places = "".join(f'<m:tex2coord u="{x}" v="{y}"/>' for x, y, _ in CORNERS)
    layers = "".join(f'<m:multi pindices="0 {corner}"/>' for corner in range(4))
    three_mf("a.3mf", f"""<m:colorgroup id="1"><m:color color="#FFFF00"/></m:colorgroup>
        <m:texture2d id="2" path="/t.png"/><m:texture2dgroup id="3" texid="2">{places}</m:texture2dgroup>
        <m:multiproperties id="4" pids="1 3" blendmethods="multiply">{layers}</m:multiproperties>""",
             'pid="4" p1="{}" p2="{}" p3="{}"'.format)
    mote("voxelize", "a.3mf", "--resolution", 8, "-o", "a.vdb")
    assert quadrants("a.vdb") == [RED, GREEN, (0, 0, 0), (1, 1, 0)]
    assert bounds("a.vdb")[1::3] == pytest.approx([0.0254, 0.0508])
    mote("voxelize", "a.3mf", "--resolution", 8, "--up", "y", "--scale", 1, "-o", "a.vdb")
    assert bounds("a.vdb")[2::3] == [1, 2]


def test_collada_states_its_unit_and_up_axis():
    write("a.dae", """<COLLADA version="1.4.1"><asset><unit meter="0.5"/><up_axis>Z_UP</up_axis></asset>
        <library_geometries><geometry id="g"><mesh><source id="p">
        <float_array id="f" count="9">0 0 0 1 0 0 0 0 4</float_array><technique_common>
        <accessor source="#f" count="3" stride="3"><param name="X"/><param name="Y"/><param name="Z"/></accessor>
        </technique_common></source><vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
        <triangles count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles></mesh></geometry>
        </library_geometries><library_visual_scenes>
        <visual_scene id="s"><node id="n"><instance_geometry url="#g"/></node>
        </visual_scene></library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>""")
    mote("voxelize", "a.dae", "--resolution", 8, "-o", "a.vdb")
    assert bounds("a.vdb")[3:5] == [0.5, 2]
    mote("voxelize", "a.dae", "--resolution", 8, "--up", "x", "--scale", 1, "-o", "a.vdb")
    assert bounds("a.vdb")[4:] == [1, 4]


def test_a_collada_archive_brings_its_textures_and_their_wrap_modes():
    def source(name, axes, rows):
        params = "".join(f'<param name="{axis}"/>' for axis in axes)
        return f"""<source id="{name}"><float_array id="{name}s" count="{rows.size}">{" ".join(map(str, rows.flat))}
            </float_array><technique_common><accessor source="#{name}s" count="4" stride="{len(axes)}">{params}
            </accessor></technique_common></source>"""

    with zipfile.ZipFile("a.zae", "w") as archive:
        archive.writestr("manifest.xml", "<dae_root>./my%20scene/a.dae#s</dae_root>")
        archive.writestr("decoy/t.png", encode_png(QUADRANTS[::-1]))
        archive.writestr("maps/t.png", encode_png(QUADRANTS))
        archive.writestr("my scene/a.dae", f"""<COLLADA version="1.4.1">
            <library_images><image id="i"><init_from>../maps/t.png</init_from></image></library_images>
            <library_effects><effect id="e"><profile_COMMON><newparam sid="surface"><surface type="2D">
            <init_from>i</init_from></surface></newparam><newparam sid="sampler"><sampler2D><source>surface</source>
            <wrap_s>MIRROR</wrap_s><wrap_t>CLAMP</wrap_t></sampler2D></newparam>
            <technique><lambert><emission><color> 0 1 0 1 </color>
            </emission><diffuse><texture texture="sampler" texcoord="uv"/></diffuse></lambert></technique>
            </profile_COMMON></effect></library_effects>
            <library_materials><material id="m"><instance_effect url="#e"/></material>
            </library_materials><library_geometries><geometry id="g"><mesh>{source("p", "XYZ", CORNERS)}
            {source("t", "ST", CORNERS[:, :2] + 1)}
            <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
            <triangles count="2" material="m"><input semantic="VERTEX" source="#v" offset="0"/>
            <input semantic="TEXCOORD" source="#t" offset="0"/><p>0 1 2 0 2 3</p></triangles></mesh></geometry>
            </library_geometries><library_visual_scenes><visual_scene id="s"><node id="n"><instance_geometry url="#g">
            <bind_material><technique_common><instance_material symbol="m" target="#m"/></technique_common>
            </bind_material></instance_geometry></node></visual_scene></library_visual_scenes>
            <scene><instance_visual_scene url="#s"/></scene></COLLADA>""")
    mote("voxelize", "a.zae", "--resolution", 8, "--strict", "-o", "a.vdb")
    assert quadrants("a.vdb") == [GREEN, RED, GREEN, RED] and quadrants("a.vdb", "emission") == [GREEN] * 4


def test_stl_as_text_and_binary():
    triangles = CORNERS[[0, 1, 2, 0, 2, 3]].reshape(2, 3, 3) * (2, 1, 1)
    facets = "".join("facet normal 0 0 1\nouter loop\n" + "".join("vertex {} {} {}\n".format(*row) for row in one) +
                     "endloop\nendfacet\n" for one in triangles)
    packed = b"".join(struct.pack("<12fH", 0, 0, 1, *one.flat, 0) for one in triangles)
    out = convert({"text.stl": f"solid a\n{facets}endsolid a\n",
                   "binary.stl": b"solid, as some binary files also start".ljust(80) + struct.pack("<I", 2) + packed},
                  "--resolution", 8)
    for path in out.values():
        assert read_grid(path, "density").sum() == 32 and bounds(path)[3:5] == [2, 1]


def test_coloured_point_clouds_and_vertex_colours():
    out = convert({"scan.ply": ascii_ply("x y z red green blue",
                                         [[0, 0, 0, 1, 0, 0], [0.1, 0, 0, 0, 0, 1], [8, 0, 0, *GREEN]]),
                   "points.obj": "v 0 0 0 0.5 0.5 0.5\nv 8 0 0 0 1 0\n"}, "--resolution", 8)
    assert read_grid(out["scan"], "color")[[0, 7], 0, 0].tolist() == [[0.5, 0, 0.5], [0, 1, 0]]
    assert read_grid(out["points"], "color")[0, 0, 0] == pytest.approx(0.21404, abs=1e-4)


def test_a_missing_texture_is_named_and_can_be_supplied():
    for name in ("quad.obj", "quad.mtl"):
        write(f"a/b/c/{name}", (CASES / "plain" / name).read_bytes())
    write("store/QUAD.png", encode_png(QUADRANTS))
    command = ("voxelize", "a/b/c/quad.obj", "-o", "a.vdb", "--resolution", 8)
    assert 'warning: a/b/c/quad.obj: the texture "quad.png" was not found' in mote(*command).stderr
    assert '"quad.png" was not found' in mote(*command, "--strict", exit=2).stderr
    mote(*command, "--strict", "--texture-path", "store")
    assert quadrants("a.vdb") == [RED, GREEN, BLUE, WHITE]


def test_what_cannot_be_read_is_refused_with_its_cause():
    future, looped, wild = square(), square(children=[0]), square(None, lambda glb: {
        "indices": glb.add_accessor(np.array([0, 1, 77]), "uint8")})
    future.document["extensionsRequired"] = ["KHR_texture_basisu"]
    three_mf("in/beams.3mf", "", lambda *_: "", 'xmlns:b="http://example.org/beamlattice/2017" requiredextensions="b"')
    faces = "element face 2\nproperty list uchar int vertex_indices\n"
    mesh = ascii_ply("x y z", CORNERS).replace("end_header", faces + "end_header")
    errors = convert({"future.glb": future, "looped.glb": looped, "wild.glb": wild, "cut.glb": square().encode()[:-9],
                      "short.ply": mesh + "3 0 1 2\n3 0", "empty.stl": "",
                      "line.obj": "v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n",
                      "nan.obj": CUBE.replace("v 1 1 1", "v 1 nan 1"),
                      "old.fbx": Fbx().binary(6100), "torn.fbx": Fbx().binary()[:300], "open.dae": "<COLLADA>\n<asset>",
                      "lfs.fbx": "version https://git-lfs.github"}, exit=1)
    causes = {"future": "KHR_texture_basisu", "looped": "loop", "wild": "vertex that does not exist",
              "cut": "cut short",
              "short": "cut short", "empty": "empty", "line": "no triangle with an area", "nan": "not a finite number",
              "old": "FBX version 6100", "torn": "cut short", "open": "line 2: its XML is damaged",
              "lfs": "Git LFS", "beams": "beamlattice"}
    for name, cause in causes.items():
        assert errors[name].startswith(f"in/{name}.") and cause in errors[name]


def test_recipes_find_materials_and_nodes_by_name():
    write("a.mtl", "newmtl Fur.001\nKd 1 1 1\nnewmtl eye\nKd 1 1 1\n")
    faces = CUBE[CUBE.index("f "):].splitlines()
    write("a.obj", "\n".join(["mtllib a.mtl", CUBE[:CUBE.index("f ")], "o back", "usemtl Fur.001", faces[0],
                              "o front", "usemtl eye", faces[1], ""]))
    write("r.json", {"layers": [{"where": {"type": "material", "name": "fur*"}, "set": {"life": 7}},
                                {"where": {"type": "node", "name": ["top", "front"]}, "set": {"life": 9}}]})
    mote("voxelize", "a.obj", "--resolution", 4, "-o", "a.vdb")
    assert "--grids" in mote("bake", "a.vdb", "--recipe", "r.json", "-o", "b.vdb", exit=2).stderr
    mote("voxelize", "a.obj", "--resolution", 4, "--grids", "density,part", "-o", "a.vdb")
    mote("bake", "a.vdb", "--recipe", "r.json", "-o", "b.vdb")
    assert read_grid("b.vdb", "life")[1, 1].tolist() == [7, 0, 0, 9]


def test_the_sdf_is_a_level_set_with_an_inside():
    mote("voxelize", write("a.obj", CUBE), "--resolution", 40, "--grids", "density,sdf", "-o", "a.vdb")
    grid = vdb.read("a.vdb", "sdf")
    assert grid.gridClass == "level set"
    distances = [grid.getConstAccessor().getValue((x, 20, 20)) * 40 for x in (-30, -1, 1, 20)]
    assert distances == pytest.approx([3, 0.5, -1.5, -3])


def test_a_recipe_can_be_seen_before_it_is_simulated():
    mote("voxelize", write("a.obj", CUBE), "--resolution", 40, "-o", "a.vdb")
    write("r.json", {"layers": [{"where": {"type": "half_space"}, "set": {"life": 2}, "force": {"type": "normal"}}]})
    mote("bake", "a.vdb", "--recipe", "r.json", "-o", "a.vdb")
    shown = mote("render", "a.vdb", "--show", "life", "--size", "200x200", "-o", "a.png")
    assert "life: 0.4 is violet and 2 yellow" in shown.stdout
    red, green, blue = np.moveaxis(read_image("a.png")[[70, 140], 100, :3], 1, 0)
    assert min(red[0], green[0]) > 0.8 > 0.3 > blue[0] and blue[1] > red[1] > green[1]
    mote("render", "a.vdb", "--show", "forces", "--size", "200x200", "-o", "a.png")
    coloured = np.ptp(read_image("a.png")[..., :3], axis=2) > 0.2
    assert coloured[40:90].mean() > 0.1 and not coloured[135:180].any()
    assert 'did you mean "life"' in mote("render", "a.vdb", "--show", "lief", "-o", "b.png", exit=2).stderr


def test_every_outside_model_converts_and_every_volume_opens():
    assert " 0 failed" in mote("voxelize", outside_file("assets"), "-o", "out", "--resolution", 48, "--strict").stdout
    plain, draco = (read_grid(f"out/gltf/{name}RiggedFigure.vdb", "density") for name in ("", "draco/RiggedFigure/"))
    assert (plain == draco).mean() > 0.98
    for path in outside_file("assets/vdb").iterdir():
        assert json.loads(mote("info", path, "--json").stdout)["grids"]
        if "points" not in path.name:
            mote("bake", path, "--recipe", "solid", "-o", "fog.vdb")
            mote("simulate", "fog.vdb", "--frames", 1, "--set", "timeline.warmup=0", "--set",
                 'shapes.model.recipe={"layers": [{"set": {"capacity": 0.2}}]}', "-o", ".")
            assert Path("model.0001.ply").stat().st_size > 10000


def compare_with_blender(model, voxelized_at, posed_at):
    """The exit code of the comparison: 0 for agreement, and 1 for a difference."""
    if not shutil.which("blender"):
        pytest.skip("Blender is not installed")
    mote("voxelize", model, "--time", voxelized_at, "--resolution", 96, "-o", "a.vdb")
    return subprocess.run([sys.executable, "-B", ROOT / "scripts/compare_with_blender.py", model, "a.vdb",
                           "--time", str(posed_at)]).returncode


@pytest.mark.parametrize("posed_at, exit", [(0.25, 0), (0.75, 1)])
def test_a_model_agrees_with_blender_only_in_the_same_pose(posed_at, exit):
    assert compare_with_blender(ROOT / "samples/models/walker.glb", 0.25, posed_at) == exit


@pytest.mark.parametrize("name", ["fbx/blender_293_barbarian_7400_binary.fbx", "gltf/RiggedFigure.glb"])
def test_an_outside_model_is_posed_as_blender_poses_it(name):
    assert compare_with_blender(outside_file(f"assets/{name}"), 0.5, 0.5) == 0


def test_blender_loads_an_upright_coloured_volume():
    if not shutil.which("blender"):
        pytest.skip("Blender is not installed")
    mote("voxelize", CASES / "plain/quad.obj", "--resolution", 8, "--z-up", "-o", "model.vdb")
    script = (ROOT / "docs/other-programs.md").read_text().split("```python")[1].split("```")[0] + """
bpy.ops.object.camera_add(location=(0.5, -3, 0.5), rotation=(1.5708, 0, 0))
scene = bpy.context.scene
scene.camera, scene.world = bpy.context.object, bpy.data.worlds.new("white")
scene.camera.data.type, scene.camera.data.ortho_scale, scene.world.color = "ORTHO", 1, (1, 1, 1)
scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 32, False
scene.render.resolution_x = scene.render.resolution_y = 16
scene.view_settings.view_transform, scene.render.filepath = "Standard", os.path.abspath("a.png")
bpy.ops.render.render(write_still=True)"""
    write("load.py", "import bpy\nbpy.ops.wm.read_factory_settings(use_empty=True)\n" + script)
    subprocess.run(["blender", "-b", "--python-exit-code", "1", "-P", "load.py"], env={"PATH": "/usr/bin:/bin"},
                   check=True)
    image = read_image("a.png")[..., :3]
    assert [image[y:y + 4, x:x + 4].mean((0, 1)).argmax() for y, x in ((2, 2), (2, 10), (10, 2))] == [0, 1, 2]
