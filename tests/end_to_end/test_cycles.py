"""The comparison with Cycles is fair only if both programs are given the same scene. These check that they are."""
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from conftest import BIN, BOXY_TRUCK, ROOT, write

sys.path.insert(0, str(ROOT / "scripts"))
from comparison import assets, scenes  # noqa: E402
from comparison.pictures import rms_error, write_exr  # noqa: E402
from comparison.renderers import render_in_cycles, render_in_mote  # noqa: E402

pytestmark = pytest.mark.skipif(not shutil.which("blender"), reason="Blender is not installed")
CAMERA = {"position": [1, 2.5, 3], "look_at": [0, 0.5, 0], "fov": 40}
BLACK = [0, 0, 0]


def scene_file(size=(96, 54), **content):
    """Of version 1, and so with simple shading."""
    return write("scene.json", {"timeline": {"frames": "1"}, "camera": CAMERA, "output": {"size": size}} | content)


def in_cycles(scene, samples=32, is_reference=False):
    return render_in_cycles(scene, samples, 0, is_reference).pixels


def assert_alike(scene):
    ours, theirs = render_in_mote(BIN / "mote", scene, ["output.samples=31"]).pixels, in_cycles(scene)
    error = rms_error(ours, theirs)
    assert error < 0.02
    # A shift of one pixel in any direction would show.
    assert all(rms_error(np.roll(ours, shift, axis), theirs) > 2 * error for shift in (-1, 1) for axis in (0, 1))


def test_solids_and_volumes_are_in_the_same_places():
    def glowing(emission):
        return {"color": BLACK, "specular": 0, "emission": emission}

    assert_alike(scene_file(
        objects={"box": {"type": "box", "size": [0.3, 1, 0.6], "look": glowing([0.8, 0.2, 0.1]),
                         "transform": {"position": [1.2, 0.3, 0], "rotation": [20, 35, 50]}},
                 "ball": {"type": "sphere", "radius": 0.4, "transform": {"position": [-1.5, 0, 0.5]},
                          "look": glowing([0.1, 0.4, 0.8])}},
        volumes={"fire": {"type": "file", "file": str(assets.fire(Path.cwd())), "extinction": 4, "emission": 4,
                          "color": BLACK, "transform": {"position": [-0.8, 0, -0.6]}}}))


def test_a_textured_floor_is_as_bright_under_a_sun():
    look = {"texture": str(assets.checker(Path.cwd())), "tiles": 0.5, "specular": 0}
    assert_alike(scene_file(objects={"floor": {"type": "plane", "look": look}},
                            lights=[{"type": "sun", "direction": [1, -2, -1], "color": [1, 0.8, 0.6]}]))


def test_a_model_covers_the_same_pixels():
    model = scenes.standing(BOXY_TRUCK, BIN / "mote")
    scene = scene_file(objects={"model": model}, lights=[{"type": "ambient", "intensity": 0}],
                       output={"size": [96, 54], "background": [0.2, 0.2, 0.2]})
    assert_alike(scene)


def test_the_environments_middle_is_toward_minus_z_and_its_right_toward_x():
    down, across = (np.indices((64, 128)) + 0.5) / np.reshape((64, 128), (2, 1, 1))
    polar, azimuth = np.pi * down, 2 * np.pi * (across - 0.5)
    directions = np.stack([np.sin(polar) * np.sin(azimuth), np.cos(polar), -np.sin(polar) * np.cos(azimuth)], -1)
    write_exr(Path("directions.exr"), 1 + directions)
    scene = scene_file((9, 9), lights=[{"type": "environment", "file": str(Path.cwd() / "directions.exr")}])
    view = np.subtract(CAMERA["look_at"], CAMERA["position"])
    assert in_cycles(scene)[4, 4] - 1 == pytest.approx(view / np.linalg.norm(view), abs=0.01)


def test_a_references_lamps_shed_the_light_of_their_fire():
    scene = write("fire.json", scenes.Case(scenes.fire(Path.cwd()).content, (48, 27)).document())
    walls = np.r_[:14, 28:48]
    by_lamps, by_glow = (in_cycles(scene, 256, is_reference)[:, walls].mean() for is_reference in (True, False))
    assert by_lamps == pytest.approx(by_glow, rel=0.06)  # Three times the noise of the second.
