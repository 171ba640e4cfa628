"""Scenes that are built on other scene files, and files that are read only when they are needed."""
import json
from pathlib import Path

import numpy as np
import pytest
from conftest import CAMERA, CUBE, ascii_ply, contents, counts, mote, read_ply, write

STUDIO = {"timeline": {"frames": "1-2"}, "output": {"size": [48, 32]}, "camera": CAMERA}
JET = {"type": "point", "rate": 200, "speed": {"mean": 1, "spread": 0.5}, "radius": 0.1}


def pictures(scene, *flags):
    folder = f"out-{len(list(Path().glob('out-*')))}"
    mote("run", scene, "-o", folder, *flags)
    return contents(folder)


def test_a_scene_equals_its_includes_written_out_with_its_own_keys_on_top():
    write("parts/models/cube.obj", CUBE)
    write("parts/base.json", STUDIO | {"seed": 4, "lights": [{"type": "sun"}, {"type": "ambient"}]})
    write("parts/set.json", {"include": "base.json", "objects": {
        "cube": {"type": "mesh", "file": "models/cube.obj", "transform": {"scale": 0.5}},
        "ball": {"type": "sphere", "radius": 0.2}, "gone": {"type": "box"}}})
    write("effect.json", {"seed": 5, "output": {"exposure": {"keys": [[0, 1], [1, 2]], "interpolation": "step"}},
                          "systems": {"keys": {"emitters": [JET]}}})
    write("shot.json", {"version": 2, "include": ["parts/set.json", "effect.json"], "lights": [{"type": "sun"}],
                        "objects": {"cube": {"transform": {"position": [-1, 0, 0]}}, "gone": None,
                                    "ball": {"type": "box", "size": 0.1}},
                        "systems": {"keys": {"look": {"size": 2}}},
                        "output": {"exposure": {"keys": [[0, -2], [0.05, 0]]}}})
    write("whole.json", STUDIO | {
        "version": 2, "seed": 5, "lights": [{"type": "sun"}],
        "systems": {"keys": {"emitters": [JET], "look": {"size": 2}}},
        "objects": {"cube": {"type": "mesh", "file": "parts/models/cube.obj",
                             "transform": {"scale": 0.5, "position": [-1, 0, 0]}},
                    "ball": {"type": "box", "size": 0.1}},
        "output": {"size": [48, 32], "exposure": {"keys": [[0, -2], [0.05, 0]]}}})
    assert mote("check", "shot.json", "-q").stderr == ""
    assert pictures("shot.json") == pictures("whole.json")
    changed = "--set", "systems.keys.emitters[0].rate=900"
    assert pictures("shot.json", *changed) == pictures("whole.json", *changed) != pictures("whole.json")


def test_a_change_to_an_included_file_redoes_just_the_stages_that_it_affects():
    write("studio.json", STUDIO)
    write("jet.json", {"systems": {"it": {"emitters": [JET]}}})
    run = "run", write("shot.json", {"include": ["studio.json", "jet.json"]}), "-o", "out", "--cache", "cache"

    def work():
        done = counts(*run)
        return done.get("simulated", 0), done.get("frames", 0)

    assert [work(), work()] == [(2, 2), (0, 0)]
    write("studio.json", STUDIO | {"lights": [{"type": "sun"}]})
    assert work() == (0, 2)
    write("jet.json", {"systems": {"it": {"emitters": [JET | {"angular_velocity": [0, 0, 90]}]}}})
    assert work() == (2, 2)
    assert json.loads(mote("info", "shot.json", "--json").stdout)["systems"] == ["it"]


@pytest.mark.parametrize("included, message", [
    ({"timeline": {"fps": "fast"}}, "b.json:1:22: timeline.fps: expected a number"),
    ({"include": "a.json"}, "the scene includes itself: a.json → b.json → a.json"),
    ({"include": "c.json"}, "b.json:1:13: include: c.json"),
    ({"version": 3}, "b.json:1:13: version: this file is of version 3"),
    ({"layers": []}, 'b.json:1:2: unknown key "layers"'),
    ([1], "b.json:1:1: expected an object")])
def test_a_fault_in_an_included_file_is_reported_there(included, message):
    write("b.json", included)
    write("a.json", {"version": 2, "include": "b.json", "systems": {"it": {"emitters": [JET]}}})
    for command in (["check"], ["run", "-o", "out"]):
        assert message in mote(*command, "a.json", exit=2).stderr


def test_an_included_file_is_never_overwritten():
    before = write("studio.json", STUDIO).read_bytes()
    write("a.json", {"include": "studio.json", "systems": {"it": {"emitters": [JET]}}})
    assert "studio.json" in mote("run", "a.json", "-o", "out", "--stats", "studio.json", exit=2).stderr
    assert Path("studio.json").read_bytes() == before


def test_mote_test_passes_over_an_included_file_that_draws_nothing():
    write("shots/studio.json", STUDIO)
    write("shots/a.json", {"include": "studio.json", "systems": {"it": {"emitters": [JET]}}})
    write("shots/b.json", {"include": "a.json"})
    mote("test", "shots", "--golden", "golden", "--update")
    assert sorted(path.name for path in Path("golden").glob("[!.]*")) == ["a", "b"]


def test_a_file_of_particles_is_read_only_when_it_is_needed():
    whole = ascii_ply("x y z", [[0, 0, 0], [0.5, 0, 0]])
    write("points.ply", whole[:-4])
    write("a.json", STUDIO | {"systems": {"it": {"emitters": [{"type": "file", "file": "points.ply"}]}}})
    mote("info", "a.json")
    mote("run", "a.json", "-o", "out", "--dry-run")
    for command in (["check"], ["simulate", "-o", "cache"]):
        assert "points.ply: the file is cut short" in mote(*command, "a.json", exit=2).stderr
    write("points.ply", whole)
    mote("simulate", "a.json", "-o", "cache")
    assert np.array_equal(read_ply("cache/it.0001.ply")["x"], [0, 0.5])
    Path("points.ply").unlink()
    assert "emitters[0].file: points.ply" in mote("run", "a.json", "-o", "out", "--dry-run", exit=2).stderr


@pytest.mark.parametrize("format", ["ply", "prt", "vdb"])
def test_oriented_meshes_are_drawn_from_a_cache_as_they_are_live(format):
    write("cube.obj", CUBE)
    dice = JET | {"rate": 0, "burst": 5, "radius": 0.4, "speed": 20, "cone": 90, "random_orientation": True,
                  "angular_velocity": {"mean": [0, 0, 0], "spread": [900, 900, 900]}}
    write("a.json", STUDIO | {"lights": [{"type": "sun"}], "camera": CAMERA | {"shutter": 180},
                              "systems": {"it": {"emitters": [dice], "look": {"mesh": "cube.obj"}}}})
    mote("simulate", "a.json", "-o", "cache", "--format", format)
    for name, flags in {"live": [], "cached": ["--cache", "cache"],
                        "unturned": ["--cache", "cache", "--set", "systems.it.look.oriented=false"]}.items():
        mote("render", "a.json", "--frames", 2, "-o", f"{name}.png", *flags)
    mote("diff", "live.png", "cached.png")
    mote("diff", "live.png", "unturned.png", exit=1)
