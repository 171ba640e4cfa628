"""Substitution, measures, and the keys that let one scene suit any model."""
import json

import numpy as np
import pytest
from conftest import CUBE, ROOT, mote, read_image, read_ply, write


def born_at(position, **keys):
    emitter = {"type": "point", "burst": 1, "speed": 0, "position": position}
    mote("simulate", write("s.json", {"systems": {"p": {"emitters": [emitter]}}} | keys), "--frames=1", "-o", "out")
    return positions("out/p.0001.ply")[0]


def positions(path):
    particles = read_ply(path)
    return np.stack([particles[name] for name in "xyz"], axis=1)


def test_measures_match_closed_forms():
    write("box.obj", "mtllib box.mtl\nusemtl red\n" + CUBE)
    write("box.mtl", "newmtl red\nKd 0.5 0.25 0\n")
    keys = {"objects": {"box": {"type": "mesh", "file": "box.obj", "fit": "${side}", "transform": {"scale": 9}}},
            "variables": {"side": 2, **{f"its_{name}": {"measure": name, "of": "box"}
                                        for name in ("size", "center", "area", "volume", "color")}}}
    assert born_at("${its_size + 10 * its_center}", **keys) == pytest.approx([2, 12, 2])
    assert born_at(["${its_area}", "${its_volume}", "${its_color.g / its_color.r}"],
                   **keys) == pytest.approx([24, 8, 0.5], 0.06)


def test_substitution_reaches_counts_frames_paths_and_includes():
    write("parts/wide.json", {"output": {"size": [64, 16]}})
    write("models/a.obj", CUBE)
    write("sub/base.json", {"include": "${shape}", "objects": {"a": {"type": "mesh", "file": "${model}"}},
                            "variables": {"seconds": {"value": 1, "about": "How long."}, "count": "${24 * seconds}"},
                            "timeline": {"frames": "1-${count}"}})
    write("s.json", {"include": "sub/base.json",
                     "variables": {"seconds": 2, "shape": "parts/wide.json", "model": "models/a.obj"}})
    info = json.loads(mote("info", "s.json", "--json").stdout)
    assert (info["frame_count"], info["size"]) == (48, [64, 16])
    assert info["variables"] == [{"name": "seconds", "value": 2, "about": "How long."}]
    assert mote("check", "s.json").stderr == ""


def test_a_scene_without_variables_keeps_its_dollar_signs():
    write("${a}.obj", CUBE)
    mote("check", write("s.json", {"objects": {"a": {"type": "mesh", "file": "${a}.obj"}}}))
    mote("check", write("s.json", {"variables": {"a": 1}, "objects": {"a": {"type": "mesh", "file": "$${a}.obj"}}}))


@pytest.mark.parametrize("seed, variables, words", [
    ("${time}", {}, "worked out once"),
    ("${wind}", {"wind": {"keys": [[0, 1], [1, 2]]}}, "worked out once"),
    ("${1 + widn}", {"wind": 1}, 'seed: in `1 + ►widn`: unknown name "widn"'),
    ("${1", {}, 'has no "}"'),
    ("${0.5}", {}, "seed: expected a whole number"),
    (1, {"a": {"about": "What it is."}}, "variables.a: it needs a value: What it is."),
    (1, {"a": {"measure": "area", "of": "nothing"}}, 'no object "nothing"'),
])
def test_faults_are_named(seed, variables, words):
    assert words in mote("check", write("s.json", {"variables": variables, "seed": seed}), exit=2).stderr


def test_the_camera_frames_its_subject_and_then_moves():
    def camera(**keys):
        far = {"type": "sphere", "transform": {"position": [50, 0, 0]}}
        write("s.json", {"objects": {"ball": {"type": "sphere"}, "far": far},
                         "camera": {"subject": ["ball"], "elevation": 0} | keys})
        mote("export", "s.json", "--frames=1", "-o", "a.chan")
        return np.loadtxt("a.chan")[1:4]

    distance = camera()[2]
    assert camera()[:2] == pytest.approx([0, 0], abs=0.02) and 1.5 < distance < 3
    assert camera(crane=30, dolly=2, track=[1, 0, 0]) == pytest.approx([1, distance, distance * 3 ** 0.5], abs=0.03)


def test_erosion_time_is_when_a_flake_is_born_there():
    front = {"type": "half_space", "point": {"keys": [[0, [0, 1, 0]], [1, [0, 0, 0]]]}}
    model = {"type": "mesh", "file": str(write("a.obj", CUBE)), "erode": {"where": front},
             "transform": {"rotation": [20, 30, 0], "position": [1, 2, 3]}}
    flakes = {"emitters": [{"type": "erosion", "object": "a", "count": 2000, "speed": 0}], "attributes": {"late": 0},
              "on_step": "late = time - age - erosion_time('a', position)"}
    mote("simulate", write("s.json", {"objects": {"a": model}, "systems": {"p": flakes}}), "--frames=26", "-o", "out")
    late = read_ply("out/p.0026.ply")["late"]
    assert len(late) == 2000 and np.abs(late).mean() < 0.01


def test_a_mesh_emitter_keeps_normals():
    model = {"type": "mesh", "file": str(write("a.obj", CUBE)), "transform": {"position": [-0.5] * 3}}
    system = {"emitters": [{"type": "mesh", "object": "a", "burst": 300, "speed": 0, "normals": True}],
              "on_birth": "position = [dot(normal, position), length(normal), 0]"}
    mote("simulate", write("s.json", {"objects": {"a": model}, "systems": {"p": system}}), "--frames=1", "-o", "out")
    assert np.allclose(positions("out/p.0001.ply"), [0.5, 1, 0], atol=1e-3)


def test_a_shape_follows_the_pose_and_place_of_its_object():
    walker = {"type": "mesh", "file": str(ROOT / "samples/models/walker.glb"), "fit": 1,
              "transform": {"position": {"keys": [[0, [2, 0, 0]], [1, [3, 0, 0]]]}, "rotation": [0, 60, 0]}}
    held = {"emitters": [{"type": "shape", "shape": "body", "spacing": 0.02, "release": {"time": 9}}],
            "attributes": {"gap": 0}, "on_step": "gap = distance('walker', position)"}
    write("s.json", {"objects": {"walker": walker}, "systems": {"p": held},
                     "shapes": {"body": {"object": "walker", "follows_object": True, "voxel_size": 0.02}}})
    mote("simulate", "s.json", "--frames=1,8", "-o", "out")
    assert np.percentile(read_ply("out/p.0008.ply")["gap"], 99) < 0.03
    assert np.ptp(positions("out/p.0008.ply") - positions("out/p.0001.ply"), axis=0).max() > 0.1


def test_butterflies_beat_their_wings():
    look = {"type": "mesh", "form": "butterfly", "flap": 2}
    write("s.json", {"systems": {"p": {"emitters": [{"type": "point", "burst": 1, "speed": 0, "radius": 1}],
                                       "look": look}}, "timeline": {"frames": "1-12"},
                     "camera": {"position": [0, 9, 0.01], "look_at": [0, 0, 0], "projection": "orthographic",
                                "height": 2.2}, "output": {"size": [64, 64], "background": "transparent"}})
    mote("render", "s.json", "-o", "#.exr")
    areas = [read_image(f"{frame}.exr")[..., 3].sum() for frame in range(1, 13)]
    assert min(areas) / max(areas) == pytest.approx(np.cos(np.radians(70)), abs=0.1)
