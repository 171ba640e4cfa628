"""The keys and transforms of FBX and COLLADA, seen by following a speck through a sequence."""
import io
import json
import struct
import zipfile
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from conftest import mote, write
from fbx_writer import (AUTO, CLAMPED, CONSTANT, CONSTANT_NEXT, PROGRESSIVE, TCB, TIME_INDEPENDENT, USER, WEIGHTED, Fbx,
                        key, record)

VOXEL = 0.002
SPECK = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0]]) * VOXEL / 8
TIMES = np.arange(9) / 4


def check_paths(cases, *flags):
    """Each case is a file, and where its speck is at each of TIMES: a point, a height, or a function that gives one."""
    for name, (content, _) in cases.items():
        write(f"in/{name}", content)
    mote("voxelize", "in", "-o", "out", "--voxel-size", VOXEL, "--frames", "1-9", "--fps", 4, "--strict", *flags)
    entries = json.loads(Path("out/manifest.json").read_text())["assets"]
    assert len(entries) == len(cases)
    for entry in entries:
        grids = [vdb.read(f"out/{name}", "density") for name in sorted(entry["outputs"])]
        seen = [grid.transform.indexToWorld(tuple(np.mean(grid.evalActiveVoxelBoundingBox(), 0))) for grid in grids]
        expected = cases[entry["input"]][1]
        expected = np.array([expected(time) for time in TIMES] if callable(expected) else expected)
        expected = expected if expected.ndim == 2 else np.outer(expected, (0, 1, 0))
        np.testing.assert_allclose(seen, expected, rtol=0, atol=VOXEL, err_msg=entry["input"])


def check_complaints(cases):
    """Each case is a file, and what is said of it: a warning, and with --strict an error."""
    for name, (content, _) in cases.items():
        write(f"in/{name}", content)
    for flags, field, code in (((), "warnings", 0), (("--strict",), "error", 1)):
        mote("voxelize", "in", "-o", "out", "--resolution", 4, *flags, exit=code)
        for entry in json.loads(Path("out/manifest.json").read_text())["assets"]:
            assert cases[entry["input"]][1] in "".join(entry[field])


def turned(point, **degrees):
    """About each axis in the order given."""
    point = np.array(point, float)
    for axis, angle in degrees.items():
        pair = [("xyz".index(axis) + 1) % 3, ("xyz".index(axis) + 2) % 3]
        plane = complex(*point[pair]) * np.exp(1j * np.radians(angle))
        point[pair] = plane.real, plane.imag
    return point


def hermite(*keys):
    """Each key is a time, a value, and the slopes in and out."""
    def at(time):
        (t0, v0, _, out), (t1, v1, into, _) = next(pair for pair in zip(keys, keys[1:]) if time <= pair[1][0])
        s = (time - t0) / (t1 - t0)
        return (2 * s**3 - 3 * s**2 + 1) * v0 + (3 * s**2 - 2 * s**3) * v1 + \
            (t1 - t0) * ((s**3 - 2 * s**2 + s) * out + (s**3 - s**2) * into)
    return at


def bezier(*points):
    s = np.linspace(0, 1, 10001)[:, None]
    curve = np.hstack([(1 - s)**3, 3 * s * (1 - s)**2, 3 * s**2 * (1 - s), s**3]) @ points
    return lambda time: np.interp(time, *curve.T)


def speck(at=(0, 0, 0), fbx=None, **node):
    """The file, the node and its geometry."""
    fbx = fbx or Fbx()
    holder = fbx.node(**node)
    return fbx, holder, fbx.polygon(holder, SPECK + at)


def rising(*keys, extras=()):
    fbx, node, _ = speck()
    return fbx.animate(node, "Lcl Translation", *extras, X=[key(0, 0), key(2, 0)], Y=keys)


def in_every_form(cases):
    return {f"{name} {form}.fbx": (content, expected) for name, (fbx, expected) in cases.items() for form, content in {
        "text": fbx.text(), "narrow": fbx.binary(7400), "wide": fbx.binary(7500, deflate=False)}.items()}


def fbx_key_cases():
    def three(flags, data=(0, 0), middle=2, last=5):
        return rising(key(0, 0, flags, data), key(0.5, middle, flags, data), key(2, last, flags, data))

    def slopes(first, into, out, final, middle=2, last=5):
        return hermite((0, 0, 0, first), (0.5, middle, into, out), (2, last, final, 0))

    def beyond(letter, count=-1, times=(0.6, 1.3)):
        extras = [record(f"{side}-Extrapolation", children=[record("Type", letter), record("Repetition", count)])
                  for side in ("Pre", "Post")]
        return rising(key(times[0], 1), key(times[1], 2.4), extras=extras)

    return {
        "mixed": (rising(key(0, 1, CONSTANT), key(0.5, 2, CONSTANT_NEXT), key(1, 4), key(1.5, 3), key(2, 0)),
                  [1, 1, 2, 4, 4, 3.5, 3, 1.5, 0]),
        "user": (rising(key(0, 0, USER, (0, 12)), key(2, 8, USER)), lambda time: time**3),
        "weighted": (rising(key(0, 0, USER | WEIGHTED, (2, -1), (0.8, 0.1)), key(2, 1, USER)),
                     bezier((0, 0), (1.6, 3.2), (1.8, 1.2), (2, 1))),
        "auto": (three(AUTO), slopes(4, 3, 3, 2)),
        "biased": (three(AUTO, (50, 50)), slopes(4, 3.5, 2.5, 2)),
        "spline": (three(AUTO | TIME_INDEPENDENT), slopes(4, 2.5, 2.5, 2)),
        "spline, stray slope": (three(AUTO | TIME_INDEPENDENT, (50, 50)), slopes(4, 2.5, 2.5, 2)),
        "clamped": (three(AUTO | CLAMPED, last=2), slopes(4, 0, 0, 0, last=2)),
        "progressive": (three(AUTO | TIME_INDEPENDENT | PROGRESSIVE, last=2.3), slopes(0, 0.6, 0.6, 0, last=2.3)),
        "auto, linear": (rising(key(0, 0, AUTO), key(0.5, 2), key(2, 5)), slopes(4, 3, 2, 2)),
        "tcb, linear": (rising(key(0, 0, TCB, (0, 0, 0)), key(0.5, 2), key(2, 5)), slopes(4, 2, 2, 2)),
        "tcb, user": (rising(key(0, 0, TCB, (0, 0, 0)), key(0.5, 2, USER, (1, 0)), key(2, 5)), slopes(4, 1, 1, 0)),
        "tcb": (three(TCB, (0.5, 0.2, -0.5)), slopes(1.2 * 2, 1.3, 1.2, 0.4)),
        "slope": (beyond(b"K"), lambda time: 2 * time - 0.2),
        "repeat": (beyond(b"R", -1, (0.6, 1.35)), lambda time: 1 + 1.4 * ((time - 0.6) / 0.75 % 1)),
        "mirror": (beyond(b"M"), lambda time: 1 + 2 * abs((time + 0.1) % 1.4 - 0.7)),
        "twice": (beyond(b"A", 1, (0.3, 0.6)), lambda time: 1 + 1.4 * (min(time, 0.9) - 0.3) / 0.3)}


def test_fbx_keys_of_every_kind():
    check_paths(in_every_form(fbx_key_cases()))


def fbx_transform_cases():
    spin, node, _ = speck((1, 0, 0))
    spin.animate(node, "Lcl Rotation", Z=[key(0, 0), key(2, 600)])

    pivot, offset, centre = np.array([[1, 2, 0], [0, 0.5, 0], [0.5, 0, 1]])
    pivots, node, _ = speck((1, 0, 0), RotationActive=True, RotationOrder=4, RotationPivot=tuple(pivot),
                            RotationOffset=tuple(offset), ScalingPivot=tuple(centre), ScalingOffset=(0, 0, 1),
                            PreRotation=(10, 20, 0), PostRotation=(0, 30, 40), Lcl_Rotation=(50, 0, 70),
                            Lcl_Translation=(1, 0, 0), GeometricTranslation=(0, 1, 0))
    pivots.animate(node, "Lcl Rotation", Y=[key(0, 0, USER), key(2, 400, USER)])
    pivots.animate(node, "Lcl Scaling", X=[key(0, 1, CONSTANT), key(1, 2, CONSTANT)])

    def pivoted(time):
        point = ((1, 1, 0) - centre) * (1 if time < 1 else 2, 1, 1) + centre + (0, 0, 1) - pivot
        point = turned(turned(point, z=-40, y=-30), z=70, x=50, y=hermite((0, 0, 0, 0), (2, 400, 0, 0))(time))
        return turned(point, x=10, y=20) + pivot + offset + (1, 0, 0)

    def heir(inheritance):
        fbx = Fbx()
        parent = fbx.node("twin", subtype="Null", GeometricTranslation=(5, 5, 5))
        speck((1, 0, 0), fbx, name="twin", parent=parent, InheritType=inheritance, Lcl_Translation=(1, 0, 0),
              Lcl_Rotation=(0, 0, 90))
        return fbx.animate(parent, "Lcl Scaling", X=[key(0, 1), key(2, 3)], Y=[key(0, 2), key(2, 2)])

    skinned, _, geometry = speck((2, 0, 0))
    root = skinned.node("root", subtype="LimbNode")
    elbow = skinned.node("elbow", root, "LimbNode", Lcl_Translation=(1, 0, 0))
    skinned.skin(geometry, {root: (0.25, (0, 0, 0)), elbow: (0.75, (1, 0, 0))})
    skinned.animate(elbow, "Lcl Rotation", Z=[key(0, 0), key(2, 360)])

    morphed, _, geometry = speck()
    morphed.blend_channel(geometry, {100: (0, 0, 2)}, percent=50.0)
    channel = morphed.blend_channel(geometry, {25: (1, 0, 0), 100: (0, 3, 0)})
    morphed.animate(channel, "DeformPercent", DeformPercent=[key(0, 0, USER, (0, 100)), key(2, 100, USER)])

    def between(time):
        percent = 25 * time**2
        return np.interp(percent, (0, 25, 100), (0, 1, 0)), np.interp(percent, (25, 100), (0, 3)), 1

    inactive, _, _ = speck((1, 0, 0), RotationOrder=5, PreRotation=(0, 0, 90), Lcl_Rotation=(30, 40, 50))
    limited, _, _ = speck((1, 0, 0), RotationActive=True, RotationSpaceForLimitOnly=True, RotationOrder=5,
                          PreRotation=(0, 0, 90), PostRotation=(0, 30, 0), Lcl_Rotation=(30, 40, 50))

    return {"inactive": (inactive, lambda _: turned((1, 0, 0), x=30, y=40, z=50)),
            "only for limits": (limited, lambda _: turned((1, 0, 0), x=30, y=40, z=50)),
            "spin": (spin, lambda time: turned((1, 0, 0), z=300 * time)), "pivots": (pivots, pivoted),
            "own axes": (heir(0), lambda time: (1 + time, 1 + time, 0)),
            "parent's axes": (heir(1), lambda time: (1 + time, 2, 0)),
            "unscaled": (heir(2), lambda time: (1 + time, 1, 0)),
            "skinned": (skinned, lambda time: (1.25, 0, 0) + 0.75 * turned((1, 0, 0), z=180 * time)),
            "morphed": (morphed, between)}


def test_fbx_turns_pivots_inheritance_skins_and_blend_shapes():
    check_paths(in_every_form(fbx_transform_cases()))


def test_an_fbx_take_counts_from_its_start_and_then_holds():
    fbx, node, _ = speck()
    fbx.animate(node, "Lcl Translation", X=[key(0, 5)]).take("second", 1, 2.5)
    fbx.animate(node, "Lcl Translation", Y=[key(0, 0), key(4, 8)])
    check_paths(in_every_form({"a": (fbx, lambda time: 2 + 2 * min(time, 1.5))}), "--clip", "second")


def test_fbx_layers_add_to_or_override_what_is_beneath():
    def layered(property, base, upper, at=(0, 0, 0), **layer):
        fbx, node, _ = speck(at)
        stack = fbx.take()
        fbx.animate(node, property, **base).layer = fbx.add("AnimationLayer", "more", "", stack, **layer)
        return fbx.animate(node, property, **upper)

    def ramp(start, end):
        return [key(0, start), key(2, end)]

    move = "Lcl Translation", {"Y": ramp(0, 2)}, {"Y": ramp(1, 1)}
    turn = "Lcl Rotation", {"Z": ramp(0, 90)}, {"Y": ramp(60, 60)}, (1, 0, 0)
    grow = "Lcl Scaling", {"Y": ramp(1, 2)}, {"Y": ramp(4, 4)}, (0, 1, 0)
    fading = layered(*move)
    fading.animate(fading.layer, "Weight", Weight=ramp(100, 0))
    check_paths(in_every_form({
        "added": (layered(*move, Weight=50.0), lambda t: t + 0.5),
        "overridden": (layered(*move, BlendMode=1, Weight=25.0), lambda t: 0.75 * t + 0.25),
        "muted": (layered(*move, Mute=True), lambda t: t), "fading": (fading, lambda t: t + 1 - t / 2),
        "composed": (layered(*turn, Weight=50.0), lambda t: turned((1, 0, 0), y=30, z=45 * t)),
        "by_angle": (layered("Lcl Rotation", turn[2], turn[1], turn[3], RotationAccumulationMode=1),
                     lambda t: turned((1, 0, 0), y=60, z=45 * t)),
        "by_layer": (layered("Lcl Rotation", turn[2], turn[1], turn[3]), lambda t: turned((1, 0, 0), z=45 * t, y=60)),
        "multiplied": (layered(*grow, Weight=50.0), lambda t: 2 + t)}))


def test_a_dual_quaternion_skin_keeps_its_distance_from_a_twisting_bone():
    def twisted(method):
        fbx, _, geometry = speck((1, 0, 0))
        still, twisting = fbx.node("a", subtype="LimbNode"), fbx.node("b", subtype="LimbNode")
        fbx.skin(geometry, {still: (0.5, (0, 0, 0)), twisting: (0.5, (0, 0, 0))})
        next(one for one in fbx.objects if one[1][2] == "Skin")[2].append(record("SkinningType", method))
        return fbx.animate(twisting, "Lcl Rotation", Y=[key(0, 0), key(2, 160)])

    check_paths(in_every_form({
        "dual": (twisted("DualQuaternion"), lambda t: turned((1, 0, 0), y=40 * t)),
        "linear": (twisted("Linear"), lambda t: (turned((1, 0, 0), y=80 * t) + (1, 0, 0)) / 2)}))


def test_only_mayas_skins_move_with_their_own_node():
    def moved(program):
        fbx, node, geometry = speck()
        bone = fbx.node("bone", subtype="LimbNode")
        fbx.skin(geometry, {bone: (1, (0, 0, 0))})
        fbx.animate(bone, "Lcl Translation", Y=[key(0, 0), key(2, 2)])
        fbx.animate(node, "Lcl Translation", X=[key(0, 0), key(2, 1)])
        made_by = f'SceneInfo: {{ Properties70: {{ P: "Original|ApplicationName", "KString", "", "", "{program}" }} }}'
        return fbx.text().replace("FBXHeaderVersion", f"{made_by}\nFBXHeaderVersion")

    check_paths({"maya.fbx": (moved("Maya"), lambda t: (t / 2, t, 0)), "max.fbx": (moved("3ds Max"), lambda t: t)})


def test_fbx_vertex_caches_move_their_points():
    def cached(name):
        fbx, _, geometry = speck(fbx=Fbx(TimeMode=11))
        deformer = fbx.add("Deformer", "", "VertexCacheDeformer", geometry, ChannelName="skin")
        fbx.add("Cache", "", "", deformer, CacheFileName=f"caches\\{name}")
        return fbx.binary()

    def chunk(tag, content, word):
        return tag.ljust(word, b"\0") + len(content).to_bytes(word, "big") + content + bytes(-len(content) % word)

    def group(word, *chunks):
        content = b"MYCH" + b"".join(chunk(*one, word) for one in chunks)
        return f"FOR{word}".encode().ljust(word, b"\0") + len(content).to_bytes(word, "big") + content

    def describe(name, kind, format):
        write(f"in/caches/{name}.xml", f"""<Autodesk_Cache_File><cacheType Type="{kind}" Format="{format}"/>
            <cacheTimePerFrame TimePerFrame="250"/><Channels><channel0 ChannelName="other"/>
            <channel1 ChannelName="skin" SamplingRate="6000" StartTime="0" EndTime="12000"/></Channels>
            </Autodesk_Cache_File>""")

    samples = [SPECK + (0, height, 0) for height in (0, 2, 1)]
    write("in/caches/max.pc2", b"POINTCACHE2\0" + struct.pack("<2i2fi", 1, 3, 0, 24, 3) +
          np.array(samples, "<f4").tobytes())
    describe("one", "OneFile", "mcx")
    write("in/caches/one.mcx", b"".join(
        group(8, (b"TIME", struct.pack(">i", 6000 * second)), (b"CHNM", b"other\0"), (b"FVCA", bytes(36)),
              (b"CHNM", b"skin\0"), (b"FVCA", points.astype(">f4").tobytes())) for second,
        points in enumerate(samples)))
    describe("many", "OneFilePerFrame", "mcc")
    for second, points in enumerate(samples):
        write(f"in/caches/manyFrame{24 * second}.mc",
              group(4, (b"CHNM", b"skin\0"), (b"DVCA", points.astype(">f8").tobytes())))
    check_paths({f"{name}.fbx": (cached(name), np.interp(TIMES, [0, 1, 2], [0, 2, 1]))
                 for name in ("max.pc2", "one.xml", "many.xml")})
    assert "was not found" in mote("info", write("a.fbx", cached("gone.pc2"))).stderr


def test_fbx_animation_that_is_not_followed_is_named():
    keys = [key(0, 0), key(1, 1)]
    blinking, node, _ = speck(name="lamp", Visibility=1.0)
    blinking.animate(node, "Visibility", Visibility=keys)
    spherical, node, _ = speck(QuaternionInterpolate=1)
    spherical.animate(node, "Lcl Rotation", X=keys)
    aimed, node, _ = speck()
    aimed.link(node, aimed.add("Constraint", "gaze", "Aim", None), "Constrained Object")
    check_complaints(in_every_form({"aimed": (aimed, 'the constraint "gaze" is left out'),
                                    "blinking": (blinking, 'Visibility of "lamp" is animated'),
                                    "spherical": (spherical, "quaternion interpolation")}))


def test_damaged_fbx_keys_are_refused_with_their_place():
    good = rising(key(0, 0), key(1, 1))
    packed = good.binary()
    start = packed.index(b"KeyValueFloat") + 28
    for content, place, cause in (
            (rising(key(1, 0), key(0, 1)).text(), "line", "AnimationCurve: its times fall"),
            (good.text().replace("a: 0.0,1.0", "a: 0.0"), "line", "AnimationCurve: it has 2 times and 1 values"),
            (good.text().replace("a: 0.0,1.0", "a: 0.0,x"), "line", 'KeyValueFloat: "x" is not a number'),
            (packed[:start] + b"\xff\xff" + packed[start + 2:], "byte", "KeyValueFloat: its numbers are damaged")):
        error = mote("voxelize", write("a.fbx", content), "-o", "a.vdb", exit=2).stderr
        assert f"a.fbx: {place} " in error and cause in error


def source(name, rows, kind="float", whole=None):
    rows = np.reshape(rows, (len(rows), -1))
    params = "".join(f'<param name="{axis}" type="{kind}"/>' for axis in "XYZ"[:rows.shape[1]])
    params = f'<param name="TRANSFORM" type="{whole}"/>' if whole else params
    return f"""<source id="{name}"><{kind}_array id="{name}-array" count="{rows.size}">{" ".join(map(str, rows.flat))}
        </{kind}_array><technique_common><accessor source="#{name}-array" count="{len(rows)}" stride="{rows.shape[1]}">
        {params}</accessor></technique_common></source>"""


def animation(target, times, values, interpolation="LINEAR", tangents=(), name="a", sampler=""):
    names = interpolation.split() * (len(times) // len(interpolation.split()))
    inputs = {"INPUT": times, "OUTPUT": values, "INTERPOLATION": names}
    inputs |= dict(zip(("IN_TANGENT", "OUT_TANGENT"), tangents))
    sources = [source(name + role, rows, "Name" if rows is names else "float") for role, rows in inputs.items()]
    links = [f'<input semantic="{role}" source="#{name}{role}"/>' for role in inputs]
    return f"""<animation id="{name}">{"".join(sources)}<sampler id="{name}-sampler" {sampler}>{"".join(links)}
        </sampler><channel source="#{name}-sampler" target="{target}"/></animation>"""


def collada(*animations, steps='<translate sid="t">0 0 0</translate>', morph=None, skin=False, more=""):
    def geometry(name, corners):
        return f"""<geometry id="{name}" name="a name"><mesh>{source(name + "-p", corners)}<vertices id="{name}-v">
            <input semantic="POSITION" source="#{name}-p"/></vertices><triangles count="1">
            <input semantic="VERTEX" source="#{name}-v" offset="0"/><p>0 1 2</p></triangles></mesh></geometry>"""

    target = geometry("h", SPECK * (morph != "RELATIVE") + (0, 2, 0)) if morph else ""
    controller = f"""<library_controllers><controller id="c"><morph source="#g" method="{morph}">
        {source("targets", ["h"], "IDREF")}{source("weights", [0])}<targets>
        <input semantic="MORPH_TARGET" source="#targets"/><input semantic="MORPH_WEIGHT" source="#weights"/></targets>
        </morph></controller></library_controllers>""" if morph else ""
    instance = '<instance_controller url="#c"/>' if morph == "RELATIVE" else '<instance_geometry url="#g"/>'
    if skin:
        shift, unbind = np.eye(4), np.eye(4)
        shift[2, 3], unbind[0, 3] = 1, -1
        joints = '<input semantic="JOINT" source="#joints" offset="0"/>'
        controller += f"""<library_controllers><controller id="k"><skin source="#c">
            <bind_shape_matrix>{" ".join(map(str, shift.flat))}</bind_shape_matrix>{source("joints", ["bone"], "Name")}
            {source("binds", [unbind], "float", "float4x4")}{source("pulls", [1])}
            <joints>{joints}<input semantic="INV_BIND_MATRIX" source="#binds"/></joints>
            <vertex_weights count="3">{joints}<input semantic="WEIGHT" source="#pulls" offset="1"/>
            <vcount>1 1 1</vcount><v>0 0 0 0 0 0</v></vertex_weights></skin></controller></library_controllers>"""
        instance = """<instance_controller url="#k"/>
            <node id="bone" sid="bone" type="JOINT"><translate sid="t">1 0 0</translate></node>"""
    return f"""<?xml version="1.0"?><COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
        <asset><up_axis>Y_UP</up_axis></asset>
        <library_geometries>{geometry("g", SPECK)}{target}</library_geometries>{controller}
        <library_animations>{"".join(animations)}</library_animations>{more}<library_visual_scenes>
        <visual_scene id="s"><node id="n.1" name="speck">{steps}{instance}</node></visual_scene>
        </library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>"""


def zipped(**entries):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name.replace("_", "."), content)
    return data.getvalue()


def collada_cases():
    def height(*arguments, **options):
        return collada(animation("n.1/t.Y", *arguments, **options))

    def pose(degrees, lift):
        matrix = np.eye(4)
        matrix[:3] = np.column_stack([*(2 * turned(axis, x=100, z=degrees) for axis in np.eye(3)), (0, lift, 0)])
        return matrix.ravel()

    arm = "<translate>1 0 0</translate>"
    matrix = f'<matrix sid="m">{" ".join(map(str, np.eye(4).flat))}</matrix>'
    steps = height([0, 0.5000004, 1, 2], [1, 2, 4, 0], "STEP STEP LINEAR STEP"), [1, 1, 2, 2, 4, 3, 2, 1, 0]
    smooth = animation("weights(0)", [0, 2], [0, 1], "BEZIER", ([0, 1], [0, 1]))
    return {
        "steps.dae": steps, "wide.dae": (steps[0].encode("utf-16"), steps[1]),
        "bare.zae": (zipped(a_dae=steps[0]), steps[1]),
        "listed.zae": (zipped(a_dae=collada(), b_dae=steps[0], manifest_xml="<dae_root>b.dae</dae_root>"), steps[1]),
        "bezier.dae": (height([0, 2], [0, 1], "BEZIER", ([(-1, 0), (1.8, 1.2)], [(1.6, 3.2), (3, 1)])),
                       bezier((0, 0), (1.6, 3.2), (1.8, 1.2), (2, 1))),
        "hermite.dae": (height([0, 2], [0, 8], "HERMITE", ([0, 24], [0, 0])), lambda time: time**3),
        "timed hermite.dae": (height([0, 2], [1, 8], "HERMITE", ([(2, 0), (2, 24)], [(2, 4), (2, 0)])),
                              hermite((0, 1, 0, 2), (2, 8, 12, 0))),
        "vector.dae": (collada(animation("n.1/t", [0, 2], [(0, 0, 0), (2, 8, 0)], "BEZIER", (
            [[0] * 6, [4 / 3, 4 / 3, 4 / 3, 0, 4 / 3, 0]], [[2 / 3, 2 / 3, 2 / 3, 0, 2 / 3, 0], [0] * 6]))),
            lambda time: (time, time**3, 0)),
        "spin.dae": (collada(animation("n.1/r.ANGLE", [0, 2], [0, 600]),
                             animation("n.1/s.X", [0, 1], [1, 2], "STEP", name="b"),
                             steps=f'<rotate sid="r">0 0 1 0</rotate><scale sid="s">1 1 1</scale>{arm}'),
                     lambda time: turned((1 if time < 1 else 2, 0, 0), z=300 * time)),
        "poses.dae": (collada(animation("n.1/m", [0, 2], [pose(100, 0), pose(260, 2)]), steps=matrix + arm),
                      lambda time: turned((2, 0, 0), z=100 + 80 * time) + (0, time, 0)),
        "cell.dae": (collada(animation("n.1/m(3)(1)", [0, 2], [0, 4]), steps=matrix), lambda time: 2 * time),
        "swing.dae": (collada(animation("n.1/t.Y", [0, 0.5], [0, 1], sampler='post_behavior="OSCILLATE"'),
                              animation("n.1/t.X", [0, 2], [0, 0], name="b")), [0, 0.5, 1, 0.5] * 2 + [0]),
        "morph.dae": (collada(smooth, morph="NORMALIZED"), hermite((0, 0, 0, 0), (2, 2, 0, 0))),
        "skinned.dae": (collada(smooth, animation("bone/t.X", [0, 2], [1, 3], name="b"), morph="NORMALIZED", skin=True),
                        lambda time: (time, hermite((0, 0, 0, 0), (2, 2, 0, 0))(time), 1)),
        "relative.dae": (collada(smooth, morph="RELATIVE", steps=""), hermite((0, 0, 0, 0), (2, 2, 0, 0)))}


def test_collada_keys_of_every_kind():
    check_paths(collada_cases())


def test_a_collada_clip_plays_its_own_animations_from_its_start():
    clips = """<library_animation_clips><animation_clip id="x"><instance_animation url="#a"/></animation_clip>
        <animation_clip id="y" name="rise" start="1" end="2.5"><instance_animation url="#b"/></animation_clip>
        </library_animation_clips>"""
    model = collada(animation("n.1/t.X", [0, 4], [0, 8]), animation("n.1/t.Y", [0, 4], [0, 8], name="b"), more=clips)
    check_paths({"a.dae": (model, lambda time: 2 + 2 * min(time, 1.5))}, "--clip", "rise")


def test_collada_animation_that_is_not_followed_is_named():
    check_complaints({
        "spline.dae": (collada(animation("n.1/t.Y", [0, 1], [0, 1], "BSPLINE")), '"a-sampler">: its BSPLINE keys'),
        "bare.dae": (collada(animation("n.1/t.Y", [0, 1], [0, 1], "BEZIER")), "BEZIER keys lack tangents"),
        "lost.dae": (collada(animation("n.1/visibility", [0, 1], [0, 1])), '"n.1/visibility" is left out')})


def test_other_formats_have_linear_keys_and_splines_are_named():
    def scene(*heights):
        corners = "".join("*MESH_VERTEX {} {} {} {}\n".format(index, *row) for index, row in enumerate(SPECK))
        keys = "".join(f"*CONTROL_POS_SAMPLE {9600 * index} 0 0 {height}\n" for index, height in enumerate(heights))
        return f"""*3DSMAX_ASCIIEXPORT 200\n*SCENE {{\n*SCENE_FRAMESPEED 30\n*SCENE_TICKSPERFRAME 160\n}}
            *GEOMOBJECT {{\n*NODE_NAME "a"\n*MESH {{\n*MESH_NUMVERTEX 3\n*MESH_NUMFACES 1
            *MESH_VERTEX_LIST {{\n{corners}}}\n*MESH_FACE_LIST {{\n*MESH_FACE 0: A: 0 B: 1 C: 2\n}}\n}}
            *TM_ANIMATION {{\n*NODE_NAME "a"\n*CONTROL_POS_TRACK {{\n{keys}}}\n}}\n}}\n"""

    check_paths({"a.ase": (scene(0, 4), lambda time: 2 * time)})
    check_complaints({"a.ase": (scene(0, 4, 1), "spline keys")})


@pytest.mark.parametrize("times, cause", [([1, 0], "its times fall"), ([0, 1, 2], "it has 3 times and 2 values")])
def test_damaged_collada_keys_are_refused_with_their_place(times, cause):
    model = write("a.dae", collada(animation("n.1/t.Y", times, [0, 1])))
    assert f'a.dae: <sampler id="a-sampler">: {cause}' in mote("voxelize", model, "-o", "a.vdb", exit=2).stderr
