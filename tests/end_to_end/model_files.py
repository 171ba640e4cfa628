"""Small models for the tests of readers, and ways to look at their voxels."""
import json
import sys
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
from conftest import ROOT, mote, read_grid, write

sys.path.append(str(ROOT / "scripts"))
from models.glb import Glb, encode_png  # noqa: E402, F401

RED, GREEN, BLUE, WHITE = (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1)
QUADRANTS = np.kron([[RED, GREEN], [BLUE, WHITE]], np.full((16, 16, 1), 255)).astype("u1")
CORNERS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
UVS = np.array([[0, 1], [1, 1], [1, 0], [0, 0]])


def quadrants(path, grid="color"):
    """Top left, top right, bottom left, bottom right, at resolution 8."""
    values = read_grid(path, grid)[..., 0, :]
    return [tuple(values[x, y].round(2)) for x, y in ((1, 6), (6, 6), (1, 1), (6, 1))]


def bounds(path):
    grid = vdb.read(str(path), "density")
    low, high = map(np.array, grid.evalActiveVoxelBoundingBox())
    return [*grid.transform.indexToWorld(tuple(low - 0.5)), *grid.transform.indexToWorld(tuple(high + 0.5))]


def square(material=None, primitive=None, attributes=None, **node):
    """A textured unit square. The arguments are functions of the Glb, or values."""
    glb = Glb()

    def given(value):
        return (value(glb) if callable(value) else value) or {}

    texture = {"index": glb.add_texture(QUADRANTS)}
    glb.add("materials", **{"pbrMetallicRoughness": {"baseColorTexture": texture}} | given(material))
    names = {"POSITION": glb.add_accessor(CORNERS), "TEXCOORD_0": glb.add_accessor(UVS)} | given(attributes)
    glb.add("meshes", primitives=[{"attributes": names, "material": 0, "mode": 6} | given(primitive)])
    glb.add("nodes", **{"mesh": 0} | {key: given(value) for key, value in node.items()})
    return glb


def animate(glb, path, times, values, interpolation="LINEAR", node=0, name="move"):
    sampler = {"input": glb.add_accessor(np.array(times)), "output": glb.add_accessor(np.array(values)),
               "interpolation": interpolation}
    glb.add("animations", name=name, samplers=[sampler],
            channels=[{"sampler": 0, "target": {"node": node, "path": path}}])
    return glb


def convert(models, *flags, **options):
    """Voxelizes in one call. Returns each model's output, or its error."""
    for name, model in models.items():
        write(f"in/{name}", model.encode() if isinstance(model, Glb) else model)
    mote("voxelize", "in", "-o", "out", *flags, **options)
    entries = json.loads(Path("out/manifest.json").read_text())["assets"]
    return {Path(entry["input"]).stem: entry.get("error") or f"out/{next(iter(entry['outputs']))}" for entry in entries}


def entries():
    """The last batch's manifest, by the stem of each input."""
    return {Path(entry["input"]).stem: entry for entry in json.loads(Path("out/manifest.json").read_text())["assets"]}


def count(path):
    return vdb.read(str(path), "density").activeVoxelCount()


def centres(path):
    """Of the voxels, in the model's space, and their size."""
    grid = vdb.read(str(path), "density")
    size = grid.transform.voxelSize()[0]
    first = grid.transform.indexToWorld(grid.evalActiveVoxelBoundingBox()[0])
    return first + size * np.argwhere(read_grid(path, "density") > 0), size


def colours(path):
    """All that occur, rounded."""
    return set(map(tuple, read_grid(path, "color")[read_grid(path, "density") > 0].astype(float).round(2)))


def linear(*srgb):
    values = np.array(srgb) / 255
    return tuple(np.where(values > 0.04045, ((values + 0.055) / 1.055)**2.4, values / 12.92).round(2))


def obj(points, *faces):
    return "".join(f"v {x} {y} {z}\n" for x, y, z in points) + \
        "".join(f"f {' '.join(str(corner + 1) for corner in face)}\n" for face in faces)


def ply(points, faces, header="", kind="float"):
    """`faces` are rows of text, and `header` declares what they have after their corners."""
    properties = "".join(f"property {kind} {axis}\n" for axis in "xyz")
    return (f"ply\nformat ascii 1.0\nelement vertex {len(points)}\n{properties}element face {len(faces)}\n"
            f"property list uchar int vertex_indices\n{header}end_header\n") + \
        "".join(f"{x} {y} {z}\n" for x, y, z in points) + "\n".join(faces) + "\n"


def collada(points, nodes='<node id="n"><instance_geometry url="#g"/></node>'):
    """One polygon."""
    numbers, corners = " ".join(map(str, np.ravel(points))), " ".join(map(str, range(len(points))))
    return f"""<COLLADA version="1.4.1"><library_geometries><geometry id="g"><mesh><source id="p">
        <float_array id="f" count="{3 * len(points)}">{numbers}</float_array><technique_common>
        <accessor source="#f" count="{len(points)}" stride="3"><param name="X"/><param name="Y"/><param name="Z"/>
        </accessor></technique_common></source><vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
        <polylist count="1"><input semantic="VERTEX" source="#v" offset="0"/><vcount>{len(points)}</vcount>
        <p>{corners}</p></polylist></mesh></geometry></library_geometries><library_visual_scenes>
        <visual_scene id="s">{nodes}</visual_scene></library_visual_scenes>
        <scene><instance_visual_scene url="#s"/></scene></COLLADA>"""
