"""Solids and volumes from the CPU, against OpenGL's as an independent answer."""
import json
from pathlib import Path

import numpy as np
import pytest

from conftest import CAMERA, GHOST, mote, outside_file, read_image, write

SUN = [{"type": "sun", "direction": [-1, -1, -1]}, {"type": "ambient", "intensity": 0.2}]
SOLIDS = {"floor": {"type": "plane", "transform": {"position": [0, -0.8, 0]}},
          "ghost": {"type": "mesh", "file": str(GHOST), "fit": 1.5, "transform": {"position": [0, -0.9, 0]}},
          # It passes the camera, and so is clipped.
          "beam": {"type": "box", "size": [0.2, 0.2, 20], "transform": {"position": [0.613, -0.307, 0]}},
          "ball": {"type": "sphere", "radius": 0.3,
                   "transform": {"position": {"keys": [[0, [-1, 0, 0]], [1, [3, 0, 0]]]}}}}
SOURCE = [{"type": "sphere", "position": [0, 0.3, 0], "diameter": 0.5, "density": 1, "temperature": 1}]
VOLUMES = {"cloud": {"type": "cloud", "size": [2, 1, 1], "resolution": 40, "transform": {"position": [0.8, -0.5, 0]}},
           "fire": {"type": "extruded", "size": 2, "resolution": 40, "slices": 3, "sources": SOURCE,
                    "transform": {"position": [-0.8, -0.8, 0.5]}}}
SPARKS = {"sparks": {"emitters": [{"type": "box", "size": 2, "burst": 60, "radius": 0.08}]},
          "veil": {"emitters": [{"type": "point", "position": [0.3, 0.3, 1], "burst": 1, "radius": 0.4, "alpha": 0.4}],
                   "look": {"mesh": str(GHOST)}}}


def scene(camera=CAMERA, **more):
    return write("s.json", {"timeline": {"frames": "1-6"}, "objects": SOLIDS, "volumes": VOLUMES, "systems": SPARKS,
                            "lights": SUN, "camera": camera, "output": {"size": [301, 173]}} | more)


def assert_same_picture(file, *flags, strays=4):
    for renderer in ("cpu", "gl"):
        mote("render", file, *flags, "--renderer", renderer, "-o", f"{renderer}.png", "--stats", "stats.json")
        assert (json.loads(Path("stats.json").read_text())["machine"]["gl"] == "none") == (renderer == "cpu")
    assert np.std(read_image("cpu.png")[..., :3]) > 0.05
    mote("diff", "gl.png", "cpu.png", "--strays", strays)


@pytest.mark.parametrize("lens", [{}, {"shutter": 360, "aperture": 0.1},
                                  {"position": [1, 2, 4], "projection": "orthographic", "height": 3}])
def test_the_cpu_draws_what_opengl_does(lens):
    assert_same_picture(scene(CAMERA | lens), "--frames=6", "--splatter=cpu")


def test_a_pixels_centre_on_an_edge_falls_on_the_same_side():
    file = scene(CAMERA | {"projection": "orthographic", "height": 16}, volumes={}, systems={}, lights=[],
                 objects={"tile": {"type": "box", "size": [5, 7, 1]}}, output={"size": [16, 16], "samples": 1})
    assert_same_picture(file, "--frames=1", "--splatter=cpu")
    assert np.array_equal(read_image("cpu.png"), read_image("gl.png"))
    assert np.count_nonzero(read_image("cpu.png")[..., 0]) == 35


@pytest.mark.parametrize("name, strays", [("AlphaBlendModeTest.glb", 12), ("NegativeScaleTest.glb", 4), ("Fox.glb", 4)])
def test_the_cpu_draws_real_models_as_opengl_does(name, strays):
    """GL picks a mip level for four pixels at once, so a few samples of an alpha map differ."""
    model = {"type": "mesh", "file": str(outside_file("assets/gltf/" + name)), "fit": 1}
    assert_same_picture(write("s.json", {"objects": {"model": model}, "lights": SUN, "output": {"size": [640, 360]}}),
                        "--frames=1", "--splatter=cpu", strays=strays)


@pytest.mark.parametrize("shading", ["simple", "physical"])
def test_the_cpus_bytes_are_the_same_on_any_threads_and_simd(shading):
    render = ("render", scene(CAMERA | {"shutter": 180}), "--frames=6", f"--set=output.shading={shading}",
              "--set=output.precision=float", "--renderer=cpu", "--splatter=cpu")
    mote(*render, "--threads=1", "--simd=baseline", "-o", "a.exr")
    mote(*render, "--threads=5", "-o", "b.exr")
    assert Path("a.exr").read_bytes() == Path("b.exr").read_bytes()


def test_a_frame_after_others_is_that_frame_alone():
    """The cloud stands still, so its shadows are kept from frame to frame until the sun turns or the cloud moves."""
    sun = {"type": "sun", "direction": {"keys": [[0.05, [-1, -1, 0]], [0.06, [1, -1, 0]]]}}
    cloud = VOLUMES["cloud"] | {"transform": {"position": {"keys": [[0.13, [0, 0, 0]], [0.14, [0.5, 0, 0]]]}}}
    file = scene(lights=[sun], volumes={"cloud": cloud}, systems={})
    mote("render", file, "-o", "all.#.exr")
    for frame in range(2, 7):
        mote("render", file, "--frames", frame, "-o", "one.exr")
        assert Path("one.exr").read_bytes() == Path(f"all.{frame}.exr").read_bytes()


def test_more_triangles_than_one_round_holds_hide_each_other_rightly():
    """The near ball comes first, and the far one after over five million triangles that are out of view."""
    ball = {"type": "sphere", "radius": 0.5}
    crowd = {"emitters": [{"type": "point", "position": [50, 0, 0], "burst": 220, "speed": 0}],
             "look": {"mesh": str(GHOST)}}
    far = {"emitters": [{"type": "point", "position": [0.4, 0, -2], "burst": 1, "speed": 0, "radius": 1}],
           "look": crowd["look"]}
    for name, systems in (("few", {"b": far}), ("many", {"a": crowd, "b": far})):
        mote("render", scene(objects={"ball": ball}, volumes={}, systems=systems, lights=[]), "--frames=1",
             "--set=output.samples=1", "--renderer=cpu", "-o", f"{name}.png")
    assert Path("few.png").read_bytes() == Path("many.png").read_bytes()
