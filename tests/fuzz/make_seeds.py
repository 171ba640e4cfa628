#!/usr/bin/python3
"""Writes the FBX, glTF and COLLADA seeds in tests/data/seeds: tiny models that use much of what Mote reads."""
import base64
import ctypes
import ctypes.util
import json
import struct
import sys
from pathlib import Path

import numpy as np

TESTS = Path(__file__).resolve().parents[1]
sys.path.append(str(TESTS / "end_to_end"))
from fbx_writer import AUTO, CLAMPED, CONSTANT_NEXT, PROGRESSIVE, TCB, USER, WEIGHTED, Fbx, key, record  # noqa: E402

TRIANGLE = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]


def fbx_rig():
    """A skinned triangle with an in-between blend shape, pivots, and keys of every type."""
    fbx = Fbx()
    arm = fbx.node("arm", subtype="LimbNode", Lcl_Scaling=(1, 2, 1), RotationActive=True, RotationOrder=3,
                   PreRotation=(0, 9, 0), RotationPivot=(1, 0, 0))
    hand = fbx.node("hand", arm, "LimbNode", InheritType=2)
    node = fbx.node("skin", GeometricTranslation=(0, 0, 1))
    geometry = fbx.polygon(node, TRIANGLE, [[0, 0], [1, 0], [0, 1]])
    material = fbx.add("Material", "paint", "", node, DiffuseColor=(1, 0, 0))
    fbx.add("Texture", "map", "", material, property="DiffuseColor", WrapModeU=1, Rotation=(0, 0, 9))
    fbx.skin(geometry, {hand: (1, (0, 1, 0))})
    channel = fbx.blend_channel(geometry, {40: (0, 0, 1), 100: (1, 0, 0)}, 10.0)
    fbx.animate(channel, "DeformPercent", DeformPercent=[key(0, 0), key(1, 100)])
    beyond = [record(side, children=[record("Type", letter), record("Repetition", 2)])
              for side, letter in (("Pre-Extrapolation", b"M"), ("Post-Extrapolation", b"A"))]
    return fbx.animate(arm, "Lcl Rotation", *beyond, Z=[
        key(0, 0, USER | WEIGHTED, (1, 2), (0.2, 0.5)), key(0.3, 20, AUTO | CLAMPED | PROGRESSIVE),
        key(0.6, 50, TCB, (0.1, 0.2, 0.3)), key(1, 40, AUTO), key(1.5, 10, CONSTANT_NEXT), key(2, 90)])


def meshopt_encoded(rows):
    library = ctypes.CDLL(ctypes.util.find_library("meshoptimizer"))
    result, size = ctypes.create_string_buffer(1024), ctypes.c_size_t
    library.meshopt_encodeVertexVersion(0)
    length = library.meshopt_encodeVertexBuffer(result, size(1024), rows.tobytes(), size(len(rows)),
                                                size(rows[0].nbytes))
    return result.raw[:length]


def gltf_rig():
    """The JSON and the buffer of a skinned, morphed and instanced triangle."""
    data, views, accessors = bytearray(), [], []

    def view(content):
        views.append({"buffer": 0, "byteOffset": len(data), "byteLength": len(content)})
        data.extend(content + bytes(-len(content) % 4))
        return len(views) - 1

    def accessor(values, dtype="f4", meshopt_filter=None, **more):
        rows = np.array(values, dtype).reshape(len(values), -1)
        index = view(meshopt_encoded(rows) if meshopt_filter else rows.tobytes())
        if meshopt_filter:
            views[index] = {"byteStride": rows[0].nbytes, "extensions": {"EXT_meshopt_compression": views[index] | {
                "count": len(rows), "byteStride": rows[0].nbytes, "mode": "ATTRIBUTES", "filter": meshopt_filter}}}
        accessors.append({"bufferView": index, "count": len(rows),
                          "componentType": {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "f4": 5126}[dtype],
                          "type": {1: "SCALAR", 16: "MAT4"}.get(rows.shape[1], f"VEC{rows.shape[1]}")} | more)
        return len(accessors) - 1

    corners, times = accessor(TRIANGLE), accessor([0, 1])
    attributes = {"POSITION": corners, "TEXCOORD_0": corners, "JOINTS_0": accessor([[0, 1, 0, 0]] * 3, "u1"),
                  "NORMAL": accessor([[0, 0, 127, 0]] * 3, "i1", "OCTAHEDRAL", normalized=True, type="VEC3")}
    attributes["COLOR_0"] = attributes["WEIGHTS_0"] = accessor([[128, 127, 0, 0]] * 3, "u1", normalized=True)
    target = accessor(TRIANGLE, sparse={"count": 1, "indices": {"bufferView": view(b"\2"), "componentType": 5121},
                                        "values": {"bufferView": 0}})
    turns = accessor([[0, 0, 0, 32767], [9000, 0, 0, 32767]], "i2", "QUATERNION", normalized=True)
    tracks = [(1, "rotation", "LINEAR", turns), (2, "translation", "CUBICSPLINE", accessor(TRIANGLE * 2)),
              (0, "weights", "STEP", times)]
    texture = {"index": 0, "extensions": {"KHR_texture_transform": {"offset": [0, 1], "rotation": 1}}}
    return {
        "asset": {"version": "2.0"}, "extensionsRequired": ["KHR_mesh_quantization"],
        "scene": 0, "scenes": [{"nodes": [0, 1, 3]}],
        "nodes": [{"mesh": 0, "skin": 0}, {"name": "arm", "children": [2], "scale": [1, 2, 1]},
                  {"matrix": np.eye(4, dtype=int).ravel().tolist()},
                  {"mesh": 1, "extensions": {"EXT_mesh_gpu_instancing": {
                      "attributes": {"TRANSLATION": corners, "ROTATION": turns}}}}],
        "meshes": [{"weights": [0.5], "primitives": [{"attributes": attributes, "indices": accessor([0, 1, 2], "u2"),
                                                      "material": 0, "targets": [{"POSITION": target}]}]},
                   {"primitives": [{"attributes": {"POSITION": corners}, "mode": mode} for mode in (0, 5)]}],
        "skins": [{"joints": [1, 2], "inverseBindMatrices": accessor([np.eye(4)] * 2)}],
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1], "baseColorTexture": texture},
                       "emissiveFactor": [0, 1, 0], "alphaMode": "MASK", "alphaCutoff": 0.3}],
        "textures": [{"sampler": 0}], "samplers": [{"wrapS": 33071, "magFilter": 9728}],
        "animations": [{
            "channels": [{"sampler": index, "target": {"node": node, "path": path}}
                         for index, (node, path, _, _) in enumerate(tracks)],
            "samplers": [{"input": times, "output": output, "interpolation": curve}
                         for _, _, curve, output in tracks]}],
        "accessors": accessors, "bufferViews": views, "buffers": [{"byteLength": len(data)}]}, bytes(data)


def glb(document, data):
    text = json.dumps(document, separators=",:").encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(data), b"BIN") + data
    return struct.pack("<4s2I", b"glTF", 2, 12 + len(chunks)) + chunks


def collada_morph():
    """A morphed triangle below a node with every type of transform, and a clip with keys of every type."""
    def source(name, values, stride=1, array="float_array"):
        count, axes = len(values.split()), "".join(f'<param name="{axis}"/>' for axis in "XYZ" if stride == 3)
        return (f'<source id="{name}"><{array} id="{name}-a" count="{count}">{values}</{array}><technique_common>'
                f'<accessor source="#{name}-a" count="{count // stride}" stride="{stride}">{axes}</accessor>'
                '</technique_common></source>\n')

    def inputs(**sources):
        return "".join(f'<input semantic="{semantic}" source="#{name}"/>' for semantic, name in sources.items())

    def geometry(name, height):
        return (f'<geometry id="{name}"><mesh>{source(name + "-p", f"0 0 0 1 0 0 0 1 {height}", 3)}'
                f'<vertices id="{name}-v">{inputs(POSITION=name + "-p")}</vertices><triangles count="1">'
                f'<input semantic="VERTEX" source="#{name}-v" offset="0"/><p>0 1 2</p></triangles></mesh></geometry>\n')

    identity = "1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1"
    return f"""<COLLADA version="1.4.1"><asset><unit meter="0.5"/><up_axis>Z_UP</up_axis></asset>
<library_effects><effect id="e"><profile_COMMON>
<newparam sid="s"><sampler2D><wrap_s>MIRROR</wrap_s><wrap_t>CLAMP</wrap_t></sampler2D></newparam>
<technique sid="t"><lambert><diffuse><texture texture="s" texcoord="uv"/></diffuse></lambert></technique>
</profile_COMMON></effect></library_effects>
<library_geometries>{geometry("base", 0)}{geometry("bent", 1)}</library_geometries>
<library_controllers><controller id="c"><morph source="#base" method="NORMALIZED">
{source("shapes", "bent", array="IDREF_array")}{source("w", "0,5")}
<targets>{inputs(MORPH_TARGET="shapes", MORPH_WEIGHT="w")}</targets></morph></controller></library_controllers>
<library_animations><animation id="all">
{source("times", "0 1 1.5 2")}{source("values", "0 +1 3 2")}{source("handles", "0.3 0 1.2 1 1.6 2 2.1 2", 2)}
{source("types", "BEZIER HERMITE STEP LINEAR", array="Name_array")}{source("ends", "0 2")}
{source("poses", f"{identity} 0 -1 0 1 1 0 0 0 0 0 2 0 0 0 0 1", 16)}
<sampler id="curve" pre_behavior="OSCILLATE">{inputs(INPUT="times", OUTPUT="values", INTERPOLATION="types")}
{inputs(IN_TANGENT="handles", OUT_TANGENT="handles")}</sampler>
<sampler id="pose">{inputs(INPUT="ends", OUTPUT="poses")}</sampler><extra><post_infinity>CYCLE</post_infinity></extra>
<channel source="#curve" target="arm/r.ANGLE"/><channel source="#curve" target="arm/m(3)(0)"/>
<channel source="#curve" target="w(0)"/><channel source="#pose" target="hand/m"/></animation></library_animations>
<library_animation_clips><animation_clip id="wave" start="0" end="2"><instance_animation url="#all"/></animation_clip>
</library_animation_clips>
<library_visual_scenes><visual_scene id="world"><node id="arm"><translate sid="t">1 0 0</translate>
<rotate sid="r">0 0 1 9</rotate><scale>1 2 1</scale><lookat>0 0 1 0 0 0 0 1 0</lookat>
<matrix sid="m">{identity}</matrix>
<node id="hand"><matrix sid="m">{identity}</matrix><instance_controller url="#c"/></node></node>
</visual_scene></library_visual_scenes><scene><instance_visual_scene url="#world"/></scene></COLLADA>
"""


def main():
    fbx, (document, data) = fbx_rig(), gltf_rig()
    inline = {"buffers": [{"byteLength": len(data),
                           "uri": "data:application/octet-stream;base64," + base64.b64encode(data).decode()}]}
    for name, content in {"rig-text.fbx": fbx.text().encode(), "rig-7400.fbx": fbx.binary(7400, deflate=False),
                          "rig-7500.fbx": fbx.binary(7500), "rig.glb": glb(document, data),
                          "rig.gltf": json.dumps(document | inline, separators=",:").encode(),
                          "morph.dae": collada_morph().encode()}.items():
        (TESTS / "data" / "seeds" / name).write_bytes(content)


if __name__ == "__main__":
    main()
