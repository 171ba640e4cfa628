"""Promises that must hold for any scene, tried on seeded random ones. MOTE_TEST_SEEDS=100-400 tries others."""
import json
import os
import shutil
import subprocess

import pytest
from conftest import BIN, contents, counts, mote, write
from scene_maker import SceneMaker, repaired, write_files

FIRST, LAST = map(int, os.environ.get("MOTE_TEST_SEEDS", "1-6").split("-"))
SLOWEST = ("--threads", 1, "--simd", "baseline")


def runs(tool, scene, folder):
    """Into an empty folder. False if Mote refuses the scene, as it does one whose particles fly off to infinity."""
    shutil.rmtree(folder, ignore_errors=True)
    if scene is None:
        return False
    result = subprocess.run([BIN / f"mote-{tool}", write("scene.json", scene), "-o", folder], capture_output=True,
                            text=True, timeout=300)
    assert result.returncode in (0, 2), (result.stderr, json.dumps(scene))
    return result.returncode == 0


def first_scene(maker, tool):
    write_files()
    scene = next(scene for scene in (repaired(maker.scene()) for _ in range(200)) if runs(tool, scene, "whole"))
    print(json.dumps(scene))
    return scene


def differing(folder, other):
    """The files of the first folder that the other lacks or has otherwise. It may also hold leftovers."""
    first, second = contents(folder), contents(other)
    assert first
    return sorted(name for name in first if first[name] != second.get(name))


def check_reuse(maker, scene, changes, tool, folder, *flags):
    """Changes one key after another, and each time brings the folder up to date."""
    while changes > 0:
        changed, key = maker.changed(scene)
        if repaired(changed) not in (None, scene) and runs(tool, changed, "fresh"):
            scene, changes = changed, changes - 1
            mote(tool, "scene.json", "-o", folder, *flags)
            assert differing("fresh", folder) == [], f"after a change to {key}: {json.dumps(scene)}"


@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
def test_a_simulation_is_the_same_resumed_reused_and_on_any_threads_and_simd(seed):
    maker = SceneMaker(seed)
    scene = first_scene(maker, "simulate")
    for frames in ("1-2", "3", "4-5"):
        mote("simulate", "scene.json", "-o", "pieces", "--frames", frames, *SLOWEST)
    resumed = counts("simulate", "scene.json", "-o", "pieces", "--threads", 5).get("resumed")
    partitions = max((system.get("partitions", 1) for system in scene["systems"].values()), default=1)
    # A looped shot has simulated its last frames already, and a looped volume starts again.
    assert resumed == partitions or any("loop" in part for part in (scene["output"], *scene["volumes"].values()))
    assert differing("whole", "pieces") == []
    check_reuse(maker, scene, 6, "simulate", "pieces")


@pytest.mark.parametrize("seed", range(FIRST, LAST + 1, 6))
def test_pictures_are_the_same_resumed_cached_reused_and_on_any_threads_and_simd(seed):
    maker = SceneMaker(f"pictures {seed}")
    scene = first_scene(maker, "run")
    mote("run", "scene.json", "-o", "pieces", "--frames", "1-4", *SLOWEST)
    mote("run", "scene.json", "-o", "pieces", "--threads", 3)
    assert differing("whole", "pieces") == []
    mote("run", "scene.json", "-o", "cached", "--cache", "cache")
    assert differing("whole", "cached") == []
    check_reuse(maker, scene, 3, "run", "cached", "--cache", "cache")
