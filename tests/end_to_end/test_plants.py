"""Grown objects, through their exported models."""
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import contents, mote, read_ply, write

GARDEN = {"timeline": {"frames": "1-3", "fps": 1}, "objects": {
    "tree": {"type": "tree", "seeds": 300, "growth": {"keys": [[0, 0.2], [2, 1]]}},
    "leaf": {"type": "leaf", "seeds": 200, "transform": {"position": [5, 0, 0]}},
    "grass": {"type": "grass", "count": 3000, "forces": [{"type": "wind", "gusts": 1}]}}}


def vertices(path):
    return np.array([line.split()[1:] for line in Path(path).read_text().splitlines() if line.startswith("v ")], float)


def blades(frame=1, others=None, **keys):
    """The middle line of each, as [blade, point, axis]."""
    grass = {"type": "grass", "count": 200, "segments": 32, "length": 0.5} | keys
    mote("export", write("lawn.json", {"objects": {"grass": grass} | (others or {})}), "--object", "grass",
         "--frames", frame, "-o", "lawn.obj")
    points = vertices("lawn.obj")[:, :3].reshape(200, 65, 3)
    widths = np.linalg.norm(points[:, 0:64:2] - points[:, 1:64:2], axis=2)
    assert (np.diff(widths) < 1e-6).all() and (widths[:, -1] < 0.2 * widths[:, 0]).all()
    return np.concatenate([(points[:, 0:64:2] + points[:, 1:64:2]) / 2, points[:, 64:]], axis=1)


def test_a_blade_is_the_parabola_of_a_thrown_particle():
    for line in blades(cone=60, speed=3):
        out, up = np.linalg.norm((line - line[0])[:, ::2], axis=1), line[:, 1]
        if out[-1] > 0.2:
            bend, slope, _ = np.polyfit(out, up, 2)
            speed_squared = -9.81 * (1 + slope ** 2) / (2 * bend)
            # Longer blades are thrown faster, in proportion.
            share = np.linalg.norm(np.diff(line, axis=0), axis=1).sum() / 0.5
            assert speed_squared == pytest.approx(9 * share, rel=0.05)


def test_wind_bends_grass_without_stretching_it_and_gusts_pass():
    gusty = [{"type": "wind", "velocity": [2, 0, 0], "rate": 3, "gusts": 0.5}]
    still, blown, later = blades(), blades(forces=gusty), blades(24, forces=gusty)
    assert (blown - still)[:, -1, 0].mean() > 0.08 and np.abs(later - blown)[:, -1, 0].mean() > 0.02
    lengths = [np.linalg.norm(np.diff(lines, axis=1), axis=2).sum(axis=1) for lines in (still, blown)]
    assert lengths[0] == pytest.approx(lengths[1], rel=1e-3)


def test_grass_stands_on_the_top_of_another_object():
    feet = blades(on="ball", others={"ball": {"type": "sphere", "radius": 2, "transform": {"position": [9, 1, 0]}}})[:,
                                                                                                                     0]
    assert np.linalg.norm(feet - (9, 1, 0), axis=1) == pytest.approx(2, abs=0.01) and feet[:, 1].min() > 1


def test_plants_grow_over_the_timeline_and_are_the_same_bytes_everywhere():
    garden = write("garden.json", GARDEN)
    mote("export", garden, "-o", "a/garden.#.glb")
    mote("export", garden, "-o", "b/garden.#.glb", "--threads", 1, "--simd", "baseline")
    assert contents("a") == contents("b")
    heights = [json.loads(mote("info", f"a/garden.{frame}.glb", "--json").stdout)["bounds"]["max"][1]
               for frame in (1, 2, 3)]
    assert heights[0] < 2 < heights[1] < heights[2] == pytest.approx(6.8, abs=0.4)
    mote("export", garden, "-o", "other.glb", "--set", "objects.tree.seed=1")
    assert Path("other.glb").read_bytes() != contents("a")["garden.3.glb"]


def test_every_format_reads_back_alike_and_a_leaf_can_hang_on_a_tree():
    garden = write("garden.json", GARDEN)
    facts = []
    for kind in ("glb", "gltf", "obj"):
        mote("export", garden, "--object", "tree", "-o", f"tree.{kind}")
        facts.append(json.loads(mote("info", f"tree.{kind}", "--json").stdout))
    assert all((other["triangles"], other["bounds"]) == (facts[0]["triangles"], facts[0]["bounds"]) for other in facts)
    write("red.obj", "v 0 0 0 1 0 0\nv 1 0 0 1 0 0\nv 0 1 0 1 0 0\nf 1 2 3\n")
    mote("export", garden, "--object", "tree", "--set", "objects.tree.foliage.file=red.obj", "-o", "autumn.obj")
    assert (vertices("autumn.obj")[:, 3:] == (1, 0, 0)).all(axis=1).sum() == 3 * 5 * 300


def test_a_grown_tree_becomes_a_ghost_and_burns():
    scene = {"objects": {"tree": GARDEN["objects"]["tree"]}, "shapes": {"ghost": {"object": "tree", "resolution": 64}},
             "systems": {"ghost": {"emitters": [{"type": "shape", "shape": "ghost"}]},
                         "fire": {"emitters": [{"type": "flame", "object": "tree", "samples": 10}]}}}
    mote("simulate", write("scene.json", scene), "--frames", "3,49", "-o", ".")
    ghost = read_ply("ghost.0003.ply")
    crown, trunk = ghost[ghost["y"] > 5.5], ghost[ghost["y"] < 1]
    assert crown["green"].mean() > crown["red"].mean() and trunk["red"].mean() > trunk["green"].mean()
    assert read_ply("fire.0003.ply")["y"].max() < 3 and read_ply("fire.0049.ply")["y"].max() > 6


@pytest.mark.parametrize("objects, cause", [
    ({"a": {"type": "grass", "on": "b"}, "b": {"type": "plane"}}, "has no end"),
    ({"a": {"type": "grass", "on": "a"}}, "itself depends"),
    ({"a": {"type": "tree", "shaded_by": ["wall"]}}, 'unknown object "wall"'),
    ({"a": {"type": "grass", "forces": [{"type": "wake", "object": "a"}]}}, "cannot depend"),
    ({"a": {"type": "leaf", "outline": [[0.2, 0.8], [0.3, 0.2]]}}, "outline[1]")])
def test_bad_plants_are_refused_with_their_place(objects, cause):
    error = mote("export", write("bad.json", {"objects": objects}), "-o", "a.glb", exit=2).stderr
    assert "bad.json:1:" in error and cause in error and not Path("a.glb").exists()


@pytest.mark.skipif(not shutil.which("blender"), reason="Blender is not installed")
def test_blender_loads_the_exported_meshes():
    for kind in ("glb", "obj"):
        mote("export", write("garden.json", GARDEN), "-o", f"garden.{kind}")
    script = write("load.py", """import bpy, numpy
numpy.bool = bool  # Blender 3.4's importer is older than Debian's NumPy.
for load, name in ((bpy.ops.import_scene.gltf, "garden.glb"), (bpy.ops.wm.obj_import, "garden.obj")):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    load(filepath=name)
    things = [thing for thing in bpy.data.objects if thing.type == "MESH"]
    top = max((thing.matrix_world @ vertex.co).z for thing in things for vertex in thing.data.vertices)
    print("FOUND", sum(len(thing.data.polygons) for thing in things), top,
          all(thing.data.color_attributes for thing in things))
""")
    output = subprocess.run(["blender", "-b", "--python-exit-code", "1", "-P", script], stdout=subprocess.PIPE,
                            text=True,
                            env={"PATH": "/usr/bin:/bin"}, check=True).stdout
    found = [line.split()[1:] for line in output.splitlines() if line.startswith("FOUND")]
    facts = json.loads(mote("info", "garden.glb", "--json").stdout)
    assert [(int(count), float(top), colored) for count, top, colored in found] == 2 * [
        (facts["triangles"], pytest.approx(facts["bounds"]["max"][1], abs=1e-3), "True")]
