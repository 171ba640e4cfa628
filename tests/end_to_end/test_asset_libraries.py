"""Models that are easy to get wrong in silence: geometry, hidden parts and colours, and what a batch leaves out."""
import io
import json
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest
from conftest import CUBE, ROOT, ascii_ply, contents, mote, outside_file, read_grid, read_image, read_ply, write
from fbx_writer import Fbx, record
from model_files import (BLUE, CORNERS, GREEN, QUADRANTS, RED, WHITE, animate, bounds, centres, collada, colours,
                         convert, count, encode_png, entries, linear, obj, ply, quadrants, square)

MODELS = ROOT / "tests" / "data" / "models"
GREY = (0.8, 0.8, 0.8)
ELL = np.array([[0, 0, 0], [2, 0, 0], [2, 1, 0], [1, 1, 0], [1, 2, 0], [0, 2, 0]])
MAP = np.array([512345.3, 5412345.3, 241.3])
BOX = np.array([line.split()[1:] for line in CUBE.splitlines()[:8]], float)
BOX_TRIANGLES = [(int(a) - 1, int(b) - 1, int(c) - 1) for _, a, *rest in map(str.split, CUBE.splitlines()[8:])
                 for b, c in zip(rest, rest[1:])]


def size_of(path):
    return tuple(np.subtract(bounds(path)[3:], bounds(path)[:3]).round(6))


def front(path):
    """The colours at four places of the side that faces +Z, as `quadrants` orders them."""
    values = read_grid(path, "color")[:, :, -1]
    width, height = values.shape[:2]
    return [tuple(values[int(x * width), int(y * height)].astype(float).round(2))
            for x, y in ((0.15, 0.8), (0.85, 0.8), (0.15, 0.15), (0.85, 0.15))]


def test_every_case_gives_its_right_answer():
    mote("voxelize", MODELS, "-o", "out", "--resolution", 8, "--strict", exit=1)
    assets = json.loads(Path("out/manifest.json").read_text())["assets"]
    out = {entry["input"]: f"out/{next(iter(entry['outputs']))}" for entry in assets if "outputs" in entry}
    errors = {entry["input"]: entry["error"] for entry in assets if "error" in entry}
    assert len(errors) == 2 and "slice stack is left out" in errors["3mf-slice-stack/model.3mf"]
    assert "no UVs" in errors["texture-without-uvs/model.obj"]
    checked = set()

    def check(measure, expected, *names):
        for name in names:
            assert measure(out[name]) == expected, name
        checked.update(names)

    check(count, 48, "concave-polygon/ell.obj")
    check(count, 40, "concave-polygon/stairs.obj")
    check(count, 296, "ply-first-byte-newline/model.ply")
    check(count, 60, "off-files/twelve.off")
    check(count, 36, "gltf-repeated-key/dup.gltf")
    check(count, 4, "unknown-formats-in-batch/points.xyz")
    one_square = ["fbx-lod-group/model.fbx", "hidden-nodes/model.fbx", "hidden-nodes/model.gltf"]
    check(count, 64, *one_square, "obj-syntax/indented.obj", "obj-syntax/tail-comment.obj",
          "obj-syntax/vertex-rgba.obj", "unknown-formats-in-batch/square.obj")
    check(colours, {GREEN}, *one_square)
    check(colours, {RED}, "3mf-slicer-paint/model.3mf", "obj-polypaint/model.obj", "obj-syntax/vertex-rgba.obj",
          "off-files/coff.off", "stl-colours/facet-colour.stl", "stl-colours/part-colour.stl")
    check(colours, {(1, 0.77, 0.34)}, "spec-gloss-metal/model.gltf")
    check(front, [RED, GREEN, BLUE, WHITE], "fbx-vertex-colour-masks/model.fbx", "ply-colour-types/capital.ply",
          "ply-colour-types/float255.ply", "ply-gaussian-splat/model.ply", "zero-alpha-bmp/model.obj")
    check(lambda path: front(path)[::3], [GREEN, RED], "off-files/face-colours.off", "ply-corner-uvs/model.ply",
          "ply-face-colours/model.ply", "ply-two-textures/model.ply", "udim/first-tile.obj", "udim/token.obj")
    check(front, [RED, GREEN] * 2, "fbx-same-texture-name/model.fbx")
    check(front, [GREY, RED] * 2, "obj-some-colours/model.obj")
    check(size_of, (0.01, 0.01, 0.01), "3mf-slicer-helpers/bambu.3mf", "3mf-slicer-helpers/prusa.3mf")
    check(lambda path: size_of(path)[:2], (1, 0.5), "fbx-shape-weights/below-zero.fbx")
    check(lambda path: size_of(path)[:2], (1, 2), "fbx-shape-weights/per-vertex.fbx",
          "fbx-shape-without-normals/control.fbx", "fbx-shape-without-normals/model.fbx")
    check(lambda path: front(path)[:2], [GREEN, (0, 0, 0)], "fbx-shape-weights/per-vertex.fbx")
    assert all(name.startswith("far-from-origin/") for name in set(out) - checked)


def test_concave_faces_keep_their_shape_in_every_format_from_every_corner():
    models = {}
    for start in range(6):
        ell = np.roll(ELL, -start, 0)
        fbx = Fbx()
        fbx.polygon(fbx.node(), ell)
        off = "OFF 6 1 0\n" + "".join(f"{x} {y} {z}\n" for x, y, z in ell) + "6 0 1 2 3 4 5\n"
        models |= {f"a{start}.obj": obj(ell, range(6)), f"b{start}.ply": ply(ell, ["6 0 1 2 3 4 5"]),
                   f"c{start}.off": off, f"d{start}.fbx": fbx.binary(), f"e{start}.dae": collada(ell)}
    for path in convert(models, "--resolution", 8, "--strict").values():
        density = read_grid(path, "density")[..., 0]
        assert density.sum() == 48 and not density[4:, 4:].any(), path


def three_mf(objects, build='<item objectid="1"/>', **metadata):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("_rels/.rels", "<Relationships/>")
        archive.writestr("3D/3dmodel.model",
                         f'<model unit="meter"><resources>{objects}</resources><build>{build}</build></model>')
        for name, text in metadata.items():
            archive.writestr(f"Metadata/{name}.config", text)
    return data.getvalue()


def mesh(number, points, triangles=BOX_TRIANGLES, more=""):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in points)
    faces = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}" {more}/>' for a, b, c in triangles)
    return f'<object id="{number}"><mesh><vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh></object>'


def test_map_coordinates_keep_their_detail_and_their_place():
    mote("voxelize", MODELS / "far-from-origin", "-o", "balls", "--resolution", 64, "--strict")
    for name in ("far.obj", "far.ply", "far-points"):
        places, size = centres(f"balls/{name}.vdb")
        assert np.abs(np.linalg.norm(places - (MAP - (0, 0, 1)), axis=1) - 1).max() < 1.5 * size, name

    ell = ELL / 10
    in_vertices, in_node = Fbx(), Fbx()
    in_vertices.polygon(in_vertices.node(), ell + MAP)
    in_node.polygon(in_node.node(Lcl_Translation=tuple(MAP)), ell)
    moved = f'<node id="n"><translate>{" ".join(map(str, MAP))}</translate><instance_geometry url="#g"/></node>'
    fan = [(0, corner, corner + 1) for corner in range(1, 5)]
    facets = "".join("facet normal 0 0 1\nouter loop\n" + "".join(f"vertex {x} {y} {z}\n" for x, y, z in corners) +
                     "endloop\nendfacet\n" for corners in (ell + MAP)[np.array(fan)])
    out = convert({"a.fbx": in_vertices.binary(), "b.fbx": in_node.text(), "c.dae": collada(ell + MAP),
                   "d.dae": collada(ell, moved), "e.stl": f"solid\n{facets}endsolid\n",
                   "f.3mf": three_mf(mesh(1, ell + MAP, fan)),
                   "g.ply": ply(ell + MAP, ["6 0 1 2 3 4 5"], kind="double"),
                   "h.glb": square(translation=list(MAP), scale=[0.2] * 3)}, "--resolution", 8, "--up", "y", "--strict")
    for name, path in out.items():
        assert count(path) == (64 if name == "h" else 48), name
        np.testing.assert_allclose(bounds(path)[:2] + bounds(path)[3:5], [*MAP[:2], *MAP[:2] + 0.2], rtol=0, atol=1e-6)
    mote("voxelize", "in/g.ply", "--voxel-size", 0.025, "-o", "common.vdb")
    assert count("common.vdb") == 48 and bounds("common.vdb")[:2] == pytest.approx(MAP[:2], abs=1e-6, rel=0)
    assert json.loads(mote("info", "in/g.ply", "--json").stdout)["bounds"]["min"] == pytest.approx(MAP, abs=1e-6, rel=0)


def test_far_files_draw_as_near_ones_do():
    def picture(path, *flags):
        result = mote("render", path, "--size", "96x96", "-qo", "a.png", *flags)
        return read_image("a.png")[..., :3], result.stderr

    folder = MODELS / "far-from-origin"
    points = np.random.default_rng(1).random((300, 3)).round(3)
    for name, offset in (("near", 0), ("far", MAP)):
        write(f"{name}.ply", ascii_ply("x y z", points + offset).replace("float", "double"))
        write(f"{name}.obj", obj(BOX + offset, *BOX_TRIANGLES))
        mote("voxelize", folder / f"{name}.obj", "--resolution", 32, "-o", f"{name}.vdb")
    for extension in ("ply", "obj", "vdb"):
        (near, _), (far, said) = picture(f"near.{extension}"), picture(f"far.{extension}")
        assert near.std() > 0.1 and np.abs(near - far).mean() < 0.005 and not said, extension

    def scene(name, **transform):
        return write("scene.json", {"camera": {"orbit": 30, "elevation": 20}, "timeline": {"frames": "1"},
                                    "objects": {"it": {"type": "mesh", "file": str(folder / name),
                                                       "transform": transform}}})

    said = picture(scene("far.obj"))[1]
    assert "objects.it" in said and "so far from the origin" in said
    far, said = picture(scene("far.obj", position=json.loads(said[said.index("add [") + 4:said.index("] to") + 1])))
    assert np.abs(picture(scene("near.obj"))[0] - far).mean() < 0.002 and far.std() > 0.1 and not said


def test_a_far_animated_shape_moves_as_a_near_one_does():
    for name, place in (("near", np.zeros(3)), ("far", np.array([512344.0, 5412344.0, 240.0]))):
        glb = animate(square(), "rotation", [0, 1], [[0, 0, 0, 1], [0, 0.7071, 0, 0.7071]])
        glb.add("nodes", translation=list(place), children=[0])
        write(f"{name}.glb", glb.encode())
        shape = {"mesh": f"{name}.glb", "resolution": 8, "transform": {"position": list(-place)}}
        mote("simulate", write("a.json", {"shapes": {"s": shape}, "systems": {"p": {"emitters": [
            {"type": "shape", "shape": "s"}]}}}), "--frames", 13, "-o", name)
    near, far = (read_ply(f"{name}/p.0013.ply") for name in ("near", "far"))
    assert near["z"].min() < -0.5
    for axis in "xyz":
        assert np.percentile(far[axis], [5, 50, 95]) == pytest.approx(np.percentile(near[axis], [5, 50, 95]), abs=0.02)


def test_hidden_nodes_are_left_out_and_names_pick_others():
    fbx = Fbx()
    group = fbx.node("group", subtype="Null", Visibility=0.0)
    levels = fbx.node("rock", subtype="LodGroup")
    for x, (name, parent, values) in enumerate((
            ("body", 0, {}), ("UCX_body", 0, {}), ("child", group, {}),
            ("own", group, {"Visibility_Inheritance": False}), ("fine", levels, {"Visibility": 0.0}),
            ("coarse", levels, {}), ("tree_LOD1", 0, {}), ("tree_LOD2", 0, {}), ("max", 0, {"Show": False}))):
        fbx.polygon(fbx.node(name, parent, **values), CORNERS + (x, 0, 0))
    write("a.fbx", fbx.binary())

    def shown(*flags):
        said = mote("voxelize", "a.fbx", "--voxel-size", 1, "--strict", "-o", "a.vdb", *flags).stderr
        return centres("a.vdb")[0][:, 0].astype(int).tolist(), said

    columns, said = shown()
    assert columns == [0, 1, 3, 4, 6] and "child, coarse, max, tree_LOD2" in said and "--exclude 'UCX_*'" in said
    assert shown("--exclude", "ucx_*", "--exclude", "rock")[0] == [0, 3, 6]
    assert shown("--include", "tree*")[0] == [6] and shown("--include", "coarse", "--include", "b?dy")[0] == [0, 5]
    assert "leave none" in mote("voxelize", "a.fbx", "--include", "bdy", "-o", "a.vdb", exit=2).stderr
    assert "coarse" in json.loads(mote("info", "a.fbx", "--json").stdout)["hidden_nodes"]

    coarse = square(extensions={"MSFT_lod": {"ids": [1]}})
    coarse.add("nodes", mesh=0, translation=[3, 0, 0])
    unseen = """<node id="a"><instance_geometry url="#g"/></node><node id="b"><translate>3 0 0</translate>
        <instance_geometry url="#g"/><extra><technique><visibility>0</visibility></technique></extra></node>"""
    out = convert({"a.glb": coarse, "b.dae": collada(CORNERS, unseen),
                   "c.obj": obj([*CORNERS, *CORNERS + 3]) + "o a_LOD0\nf 1 2 3 4\no a_LOD1\nf 5 6 7 8\n",
                   "d.glb": square(extensions={"KHR_node_visibility": {"visible": False}})}, "--resolution", 8, exit=1)
    assert [count(out[name]) for name in "abc"] == [64] * 3 and "all its meshes are hidden" in out["d"]


def test_a_slicers_negative_part_is_subtracted():
    block, bore = 8 * BOX, BOX * (4, 4, 10) + (2, 2, -1)
    both = mesh(1, [*block, *bore], BOX_TRIANGLES + [np.add(one, 8) for one in BOX_TRIANGLES])
    assembly = '<object id="3"><components><component objectid="1"/><component objectid="2" ' \
               'transform="1 0 0 0 1 0 0 0 1 2 2 -1"/></components></object>'
    negative = '<part id="2" subtype="negative_part"/>'
    models = {
        "prusa.3mf": three_mf(both, Slic3r_PE_model="""<config><object id="1"><volume firstid="0" lastid="11"/>
            <volume firstid="12" lastid="23"><metadata key="volume_type" value="NegativeVolume"/></volume>
            </object></config>"""),
        "bambu.3mf": three_mf(mesh(1, block) + mesh(2, BOX * (4, 4, 10)) + assembly,
                              '<item objectid="3"/><item objectid="1" printable="0"/>',
                              model_settings=f'<config><object id="3">{negative}</object></config>')}
    for path in convert(models, "--resolution", 16, "--fill", "solid", "--up", "y", "--strict").values():
        density = read_grid(path, "density")
        assert density.sum() == 16**3 - 8 * 8 * 16 and not density[4:12, 4:12].any()
        assert tuple(read_grid(path, "normal")[3, 8, 8]) == (1, 0, 0)


def test_a_slicers_paint_and_filaments_colour_its_parts():
    triangle = 4 * CORNERS[[0, 1, 3]]
    # Four children, stored from the middle one to the first: filaments 3, 2, 1, and the object's own.
    paint = "0480C3"
    palette = ["#FF0000", "#00FF00", "#0000FF", "#FFFFFF"]
    settings = f'; extruder_colour = "";"";"";#FFFFFF\n; filament_colour = {";".join(palette[:3])};#000000'
    extruder = '<config><object id="1"><metadata key="extruder" value="4"/></object></config>'
    out = convert({
        "bambu.3mf": three_mf(mesh(1, triangle, [(0, 1, 2)], f'paint_color="{paint}"'), model_settings=extruder,
                              project_settings=json.dumps({"filament_colour": palette})),
        "prusa.3mf": three_mf(mesh(1, triangle, [(0, 1, 2)], f'slic3rpe:mmu_segmentation="{paint}"'),
                              Slic3r_PE_model=extruder,
                              Slic3r_PE=settings),
        "bare.3mf": three_mf(mesh(1, triangle, [(0, 1, 2)], 'paint_color="8"'))}, "--resolution", 16, "--up", "y")
    for name in ("bambu", "prusa"):
        values = read_grid(out[name], "color")[..., 0, :]
        assert [tuple(values[place]) for place in ((1, 1), (10, 1), (1, 10), (6, 6))] == [WHITE, RED, GREEN, BLUE]
    assert "no colour for filament 2" in entries()["bare"]["warnings"][0]


def textured(name, image, uvs="0 0,1 0,1 1,0 1", more=""):
    write(f"in/{name}.mtl", f"newmtl m\nKd 1 1 1\nmap_Kd {image}\n{more}")
    return f"mtllib {name}.mtl\n" + obj(CORNERS) + "".join(f"vt {uv}\n" for uv in uvs.split(",")) + \
        "usemtl m\nf 1/1 2/2 3/3 4/4\n"


def tga(alpha):
    pixels = np.dstack([QUADRANTS[::-1, :, ::-1], np.full((32, 32), alpha, "u1")])
    return struct.pack("<3B2HB4H2B", 0, 0, 2, 0, 0, 0, 0, 0, 32, 32, 32, 8) + pixels.tobytes()


def test_textures_under_any_extension_with_padding_or_in_tiles():
    images = {"padded.tga": tga(0), "tga.png": tga(255), "png.tga": encode_png(QUADRANTS), "half.tga": tga(51),
              "bmp.jpg": (MODELS / "zero-alpha-bmp/x32.bmp").read_bytes(), "t.u2_v3.png": encode_png(QUADRANTS),
              "brick_1001.png": encode_png(QUADRANTS), "brick_1002.png": encode_png(QUADRANTS * 0)}
    for name, content in images.items():
        write(f"in/{name}", content)
    models = {f"{name.split('.')[0]}.obj": textured(name.split(".")[0], name) for name in list(images)[:5]}
    out = convert(models | {"axes.obj": textured("axes", "t.<UVTILE>.png", "1 2,2 2,2 3,1 3"),
                            "gap.obj": textured("gap", "brick_<udim>.png", "2 0,3 0,3 1,2 1"),
                            "repeat.obj": textured("repeat", "brick_1001.png", "0 0,2 0,2 1,0 1")}, "--resolution", 8)
    for name in ("padded", "tga", "png", "bmp", "half", "axes"):
        assert quadrants(out[name]) == [RED, GREEN, BLUE, WHITE] and not entries()[name]["warnings"], name
        assert read_grid(out[name], "density") == pytest.approx(0.2 if name == "half" else 1)
    assert '"brick_1003.png" was not found' in entries()["gap"]["warnings"][0]
    assert read_grid(out["repeat"], "color")[5, 6, 0].argmax() == 0 and (0, 0, 0) not in colours(out["repeat"])
    mote("voxelize", "in/half.obj", "--resolution", 8, "--opaque", "-o", "a.vdb")
    assert (read_grid("a.vdb", "density") == 1).all()


def test_vertex_colours_that_are_masks_can_be_switched():
    write("a.glb", square(attributes=lambda glb: {"COLOR_0": glb.add_accessor(np.zeros((4, 3)))}).encode())
    assert "--vertex-colors ignore" in mote("voxelize", "a.glb", "--resolution", 8, "-o", "a.vdb").stderr
    assert colours("a.vdb") == {(0, 0, 0)}
    assert not mote("voxelize", "a.glb", "--resolution", 8, "--vertex-colors", "ignore", "-qo", "a.vdb").stderr
    assert quadrants("a.vdb") == [RED, GREEN, BLUE, WHITE]
    mote("voxelize", MODELS / "fbx-vertex-colour-masks/model.fbx", "--vertex-colors", "multiply", "-o", "a.vdb")
    assert colours("a.vdb") == {(0, 0, 0)}


def test_specular_glossiness_metals_take_their_specular_colour_and_paints_their_diffuse():
    def glossy(**values):
        return square(lambda glb: {"extensions": {"KHR_materials_pbrSpecularGlossiness": values}})

    out = convert({"mapped.glb": glossy(diffuseFactor=[0, 0, 0, 1], specularGlossinessTexture={"index": 0}),
                   "paint.glb": glossy(diffuseFactor=[0.5, 0, 0, 1], specularFactor=[0.2, 0.2, 0.2]),
                   "unset.glb": glossy(diffuseFactor=[0.5, 0, 0, 1])}, "--resolution", 8, "--strict")
    assert quadrants(out["mapped"]) == [RED, GREEN, BLUE, WHITE]
    assert colours(out["paint"]) == colours(out["unset"]) == {(0.5, 0, 0)}


def test_the_colours_of_stl_off_ply_and_obj():
    def stl(header, code):
        facets = [struct.pack("<12fH", 0, 0, 1, *CORNERS[list(one)].flat, code) for one in ((0, 1, 2), (0, 2, 3))]
        return header.ljust(80) + struct.pack("<I", 2) + b"".join(facets)

    rows = "".join(f"{x} {y} {z} 1.0 0.5 0.0 1.0\n" for x, y, z in CORNERS)
    write("in/clear.mtl", "newmtl a\nKd 1 0 0\nd 0\nnewmtl b\nKd 0 1 0\n")
    halves = "mtllib clear.mtl\n" + obj(CORNERS) + "usemtl a\nf 1 2 3\nusemtl {}\nf 1 3 4\n"
    out = convert({"viscam.stl": stl(b"solid", 0x8000 | 31), "magics.stl": stl(b"COLOR=\0\0\0\xff", 31),
                   "unset.stl": stl(b"COLOR=\0\xff\0\xff", 0), "plain.stl": stl(b"", 0x2020),
                   "floats.off": f"# by hand\nCOFF\n\n4 1 0\n{rows}4 0 1 2 3\n",
                   "faces.ply": ply(CORNERS, ["4 0 1 2 3 255.0 128.0 0.0"],
                                    "".join(f"property float {name}\n" for name in ("RED", "Green", "blue"))),
                   "bytes.obj": "".join(f"v {x} {y} {z} 255 128 0\n" for x, y, z in CORNERS) + "f 1 2 3 4\n",
                   "all.obj": halves.format("a"), "some.obj": halves.format("b")}, "--resolution", 8, "--strict")
    expected = {"viscam": BLUE, "magics": RED, "unset": GREEN, "plain": GREY, "floats": linear(255, 127.5, 0),
                "faces": linear(255, 128, 0), "bytes": linear(255, 128, 0), "all": RED, "some": GREEN}
    assert {name: colours(path) for name, path in out.items()} == {name: {one} for name, one in expected.items()}
    assert "d 0" in entries()["some"]["notes"][0] and count(out["some"]) == 36


def test_ordinary_files_are_read():
    strip = ply(CORNERS, ["8 0 1 3 -1 3 1 2 -1"]).replace("element face", "element tristrips")
    long_strip = ply(CORNERS, ["4 0 1 3 2"]).replace("element face", "element tristrips")
    fbx = Fbx()
    fbx.polygon(fbx.node(), CORNERS)
    fbx.add("Audio", "clip", "Clip", None, record("Content", b"RIFF"), record("Streaming", b"\1"))
    # Maya writes the flags of an audio clip as single bytes of the type Z.
    noisy = fbx.binary().replace(b"StreamingC", b"StreamingZ")
    out = convert({"strips.ply": strip, "strip.ply": long_strip, "audio.fbx": noisy,
                   "joined.obj": obj(CORNERS) + "# C:\\models\\\nf 1 2 \\\r\n 3 -1\n\0\0",
                   "mac.obj": obj(CORNERS, range(4)).replace("\n", "\r").replace(" 1 ", " 1,0 ", 1),
                   "early.obj": "f 1 2 3 4\n" + obj(CORNERS), "run.off": "OFF4 1 0\n" + obj(CORNERS).replace("v ", "") +
                   "4 0 1 2 3"},
                  "--resolution", 8, "--strict")
    for name, path in out.items():
        assert count(path) == 64 and (read_grid(path, "normal")[..., 2] == 1).all(), name


def test_tables_of_points():
    def table(heading, row):
        return heading + "".join(row.format(x=x + 0.5, y=y + 0.5) + "\n" for x, y, _ in CORNERS)

    out = convert({"plain.xyz": table("", "{x} {y} 0.5"), "rgb.xyz": table("# a scan\n", "{x}\t{y}\t0.5\t255\t128\t0"),
                   "leica.pts": table("4\n", "{x} {y} 0.5 -1200 255 128 0"),
                   "normals.xyz": table("", "{x} {y} 0.5 0 -0.6 0.8"),
                   "compare.xyz": table("//X,Y,Z,R,G,B\n4\n", "{x},{y},0.5,255,128,0"),
                   "named.csv": table('\ufeff"name","Blue","Green","Red","Z","Y","X"\r\n', "a,0,128,255,0.5,{y},{x}\r"),
                   "excel.csv": table("Survey;;\nx;y;z\nm;m;m\n", "{x};{y};0.5").replace(".", ","),
                   "krakatoa.csv": table("Position, Position, Position, Color, Color, Color\n",
                                         "{x}, {y}, 0.5, 5, 0.5, 1"),
                   "broken.csv": table("x,y,z\n", "{x},{y},0.5") + "#DIV/0!,1,1\n",
                   "torn.xyz": table("", "{x} {y} 0.5") + "1 2\n"}, "--voxel-size", 1, exit=1)
    assert "line 5: it has 2 columns" in out.pop("torn") and 'line 6: "#DIV/0!"' in out.pop("broken")
    for name, path in out.items():
        expected = (5, 0.5, 1) if name == "krakatoa" else WHITE if name in ("plain", "normals", "excel") else \
            linear(255, 128, 0)
        assert bounds(path) == [0, 0, 0, 2, 2, 1] and colours(path) == {expected}, name
    assert read_grid(out["normals"], "normal")[0, 0, 0] == pytest.approx((0, -0.6, 0.8))
    assert "columns 5 to 7 as colours" in entries()["leica"]["notes"][0]


def test_a_splat_fades_as_its_gaussian_does_in_every_encoding():
    # Long along its own x, which a quarter turn about z lays along y.
    sigma, opacity, turn = np.array([0.4, 0.2, 0.1]), 204 / 255, [0.5**0.5, 0, 0, 0.5**0.5]
    harmonics = (np.array([1, 0, 0.2]) - 0.5) / 0.28209479
    plain = ascii_ply("x y z f_dc_0 f_dc_1 f_dc_2 opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3",
                      [[1, 2, 3, *harmonics, np.log(opacity / (1 - opacity)), *np.log(sigma), *turn]])
    ranges = [f"{end}_{stem}{axis}" for stem in ("", "scale_") for end in ("min", "max") for axis in "xyz"]
    packed = "ply\nformat binary_little_endian 1.0\nelement chunk 1\n" + \
        "".join(f"property float {name}\n" for name in ranges) + "element vertex 1\n" + \
        "".join(f"property uint packed_{name}\n" for name in ("position", "rotation", "scale", "color")) + \
        "end_header\n"
    words = struct.pack("<12f4I", 0, 2, 0, 1, 9, 3, *np.log(sigma), 9, 9, 9, 0xffe007ff, 512 << 20 | 512 << 10 | 1023,
                        0,
                        0xff0033cc)
    out = convert({"plain.ply": plain, "packed.ply": packed.encode() + words,
                   "records.splat": struct.pack("<6f8B", 1, 2, 3, *sigma, 255, 0, 51, 204, 218, 128, 128, 218)},
                  "--voxel-size", 0.05, "--strict")
    for name, path in out.items():
        places, size = centres(path)
        gaps = np.maximum(np.abs(places - (1, 2, 3)) - size / 2, 0) / sigma[[1, 0, 2]]
        density = read_grid(path, "density")
        np.testing.assert_allclose(density[density > 0], opacity * np.exp(-(gaps**2).sum(1) / 2), atol=0.005)
        reach = np.sqrt(2 * np.log(opacity / 0.1)) * sigma[[1, 0, 2]]
        assert size_of(path) == pytest.approx(2 * size * np.ceil(reach / size)) and \
            colours(path) == {linear(255, 0, 51)}
    scene = write("a.json", {"shapes": {"scan": {"mesh": "in/packed.ply", "resolution": 16}},
                             "systems": {"p": {"emitters": [{"type": "shape", "shape": "scan"}]}}})
    mote("simulate", scene, "--frames", 1, "-o", "cache")
    particles = read_ply("cache/p.0001.ply")
    assert particles["y"].std() > 3 * particles["z"].std() and particles["red"].min() > 0.99


def test_a_batch_lists_what_it_passes_over():
    write("in/wood.png", encode_png(QUADRANTS))
    others = {"set.usdz": "PK", "cloth.abc": "Ogawa", "car.blend": "BLENDER", "part.step": "ISO-10303-21;",
              "pack.zip": "PK", "stock.csv": "item,width,height,depth\nchair,1,2,3\n", "wood_normal.png": "x"}
    for name, content in others.items():
        write(f"in/{name}", content)
    write("in/a.obj", textured("a", "C:\\maps\\WOOD.tga"))
    for status in ("1 converted, 0 skipped", "0 converted, 1 skipped"):
        result = mote("voxelize", "in", "-o", "in", "--html", "in/sheet.html", "--resolution", 4)
        assert f"{status}, 0 failed; 7 passed over (car.blend, " in result.stdout
        assert "set.usdz: passed over: Mote does not read USD" in result.stderr
        listed = json.loads(Path("in/manifest.json").read_text())["passed_over"]
        assert [one["input"] for one in listed] == sorted(others)
        assert all(name in Path("in/sheet.html").read_text() for name in others)
    for name, way in (("set.usdz", "Blender"), ("cloth.abc", "Blender"), ("car.blend", "Export"),
                      ("part.step", "FreeCAD"), ("pack.zip", "unpack")):
        for command in (("voxelize", "-o", "a.vdb"), ("info",), ("render", "-o", "a.png")):
            error = mote(command[0], f"in/{name}", *command[1:], exit=2).stderr
            assert f"in/{name}: Mote does not read" in error and way in error
    assert "export it as glTF" in mote("voxelize", write("a.qqq", "something"), "-o", "a.vdb", exit=2).stderr
    assert "FBX Converter" in mote("info", write("old.fbx", "; FBX 5.0.0 project file\nModel: {"), exit=2).stderr


def test_free_form_geometry_is_named():
    fbx = Fbx()
    fbx.polygon(fbx.node(), CORNERS)
    fbx.add("Geometry", "", "NurbsSurface", fbx.node("hood"))
    smooth = Fbx()
    smooth.polygon(smooth.node(), CORNERS)
    smooth.objects[-1][2].extend([record("Smoothness", 3), record("RenderDivisionLevels", 2)])
    errors = convert({"a.fbx": fbx.text(), "b.obj": CUBE + "cstype bspline\nsurf 0 1 0 1 1 2 3 4\n",
                      "c.fbx": smooth.text()}, "--strict", exit=1)
    assert '"hood" is NURBS' in errors["a"] and "NURBS" in errors["b"] and "subdivision" in errors["c"]


def test_a_solid_is_the_same_on_any_threads_and_either_way_up():
    write("open.obj", CUBE[:CUBE.rindex("f ")])
    for threads in (1, 2):
        mote("voxelize", "open.obj", "--resolution", 70, "--fill", "solid", "--threads", threads, "-o",
             f"{threads}/a.vdb")
    mote("voxelize", "open.obj", "--resolution", 70, "--fill", "solid", "--z-up", "-o", "z.vdb")
    assert contents("1") == contents("2") and count("1/a.vdb") == count("z.vdb") == 70**3
    upright = read_grid("z.vdb", "normal").transpose(0, 2, 1, 3)[:, :, ::-1][..., [0, 2, 1]] * (1, 1, -1)
    assert (upright == read_grid("1/a.vdb", "normal")).all()


def test_real_models_match_their_references():
    real = outside_file("real")
    for name, reference, flags in (("maya_blend_inbetween_7500_binary", "maya_blend_inbetween_1", ()),
                                   ("blender440_shape_weight_anim_7400_binary", "blender440_shape_weight_anim_25",
                                    ("--time", 1))):
        mote("voxelize", real / f"fbx/{name}.fbx", "--resolution", 24, "--strict", "-o", "a.vdb", *flags)
        mote("voxelize", real / f"fbx/{reference}.obj", "--resolution", 24, "-o", "b.vdb")
        (ours, size), (theirs, their_size) = centres("a.vdb"), centres("b.vdb")
        # The references are in the units of the program that made them.
        gaps = np.abs(ours[:, None] / size - theirs[None] / their_size).max(2)
        assert max(gaps.min(0).max(), gaps.min(1).max()) < 1.01, name
    mote("voxelize", real / "fbx", real / "obj", real / "points", "-o", "out", "--resolution", 32)
    assert len(entries()) == 13 and "passed_over" not in json.loads(Path("out/manifest.json").read_text())
    assert {(0.8, 0, 0), GREY} <= colours("out/obj/blender_279_ball_0_obj.vdb")
    assert len(colours("out/obj/zbrush_vertex_color_0_obj.vdb")) > 100
