"""Version 2's combustion, and meshes that burn."""
import numpy as np
import pyopenvdb as vdb
import pytest
from conftest import ROOT, mote, read_grid, read_image, write

RABBIT = {"type": "mesh", "file": str(ROOT / "samples/models/rabbit.glb"), "fit": 0.5}
SOURCES = {
    "sphere": ({"type": "sphere", "position": [0, 0.25, 0]}, {}),
    "object": ({"type": "object", "object": "it"}, {"objects": {"it": RABBIT | {"visible": "none"}}}),
    "shape": ({"type": "shape", "shape": "it"},
              {"shapes": {"it": {"mesh": RABBIT["file"], "fit": 0.5, "resolution": 32}}}),
    "system": ({"type": "system", "system": "it", "radius": 0.05}, {"systems": {"it": {
        "emitters": [{"type": "disc", "diameter": 0.4, "position": [0, 0.1, 0], "rate": 400, "life": 0.2}],
        "look": {"type": "none"}}}}),
}


def scene(volumes, frames="1-24", **rest):
    return write("scene.json", {"version": 2, "timeline": {"frames": frames, "step_rate": 48}, "volumes": volumes,
                                "camera": {"position": [0, 0.7, 3], "look_at": [0, 0.7, 0]},
                                "output": {"size": [120, 160], "background": "transparent"}} | rest)


@pytest.mark.parametrize("kind", SOURCES)
def test_fuel_on_any_source_gives_orange_flame_with_a_sharp_front_and_soot(kind):
    source, rest = SOURCES[kind]
    shot = scene({"fire": {"type": "fluid", "sources": [source | {"fuel": 1}]}}, **rest)
    mote("simulate", shot, "--frames", 24, "-o", ".")
    mote("render", shot, "--frames", 24, "--cache", ".", "-o", "fire.exr")
    flame, soot, heat = (read_grid("fire.0024.vdb", name) for name in ("flame", "density", "temperature"))
    assert 0.7 < heat.max() <= 1 and flame.max() > 0.5
    # The flame ends, where a gradual one would only fade, and leaves its soot beyond.
    assert ((flame > 0) & (flame < 0.01)).sum() < 0.15 * (flame > 0.01).sum()
    assert soot[flame == 0].sum() > 4 * soot[flame > 0.5].sum() and soot.max() > 0.1
    pixels = read_image("fire.exr")[..., :3]
    bright = pixels[pixels[..., 0] > 0.3]
    red, green, blue = bright.mean(0)
    assert len(bright) > 300 and 0.15 < green / red < 0.4 and blue / red < 0.06
    assert bright[:, 2].max() < 0.5


def test_a_sharp_glow_has_a_narrower_edge_and_the_same_light():
    fire = {"type": "fluid", "voxel_size": 0.05, "sources": [{"type": "sphere", "position": [0, 0.6, 0], "fuel": 1,
                                                             "diameter": 0.9, "noise": 0}]}
    shot = scene({"fire": fire}, output={"size": [400, 400], "background": "transparent"})
    reds = []
    for sharp in ("false", "true"):
        mote("render", shot, "--frames", 4, "--set", f"volumes.fire.sharp_glow={sharp}", "-o", "fire.exr")
        reds.append(read_image("fire.exr")[..., 0].astype("f8"))
    assert reds[1].sum() == pytest.approx(reds[0].sum(), 0.05)
    assert np.abs(np.diff(reds[1])).max() / reds[1].max() > 1.3 * np.abs(np.diff(reds[0])).max() / reds[0].max()


def test_a_surface_source_covers_the_layer_that_distances_give():
    walker = {"type": "mesh", "file": str(ROOT / "samples/models/walker.glb"), "fit": 1.5,
              "transform": {"rotation": [10, 30, 0], "position": [0, 0.3, 0]}}
    layers = []
    for on_surface in (False, True):
        smoke = {"type": "fluid", "size": 2, "resolution": 64, "buoyancy": 0, "sources": [
            {"type": "object", "object": "it", "on_surface": on_surface, "start": 0.49}]}
        mote("simulate", scene({"smoke": smoke}, objects={"it": walker}), "--frames", 13, "-o", ".")
        layers.append(np.zeros((64, 64, 64), "f4"))
        vdb.read("smoke.0013.vdb", "density").copyToArray(layers[-1])
    solid, surface = layers
    assert (surface <= solid + 0.02).mean() > 0.999
    rim = (solid > 0) & (solid < 1)
    assert rim.sum() > 1000 and np.abs(surface - solid)[rim].mean() < 0.2


POST = "".join(f"v {x} {y} 0\n" for y in (0, 2) for x in (-0.1, 0.1)) + "f 1 2 4 3\n"


def test_fire_climbs_faster_than_it_creeps_and_its_flames_follow_its_char():
    post = {"type": "mesh", "file": str(write("post.obj", POST)), "look": {"color": [1, 1, 1]},
            "burn": {"from": [[0.5, 0.5, 0.5]], "spread": 2, "life": 0.5, "noise": 0, "climb": 30},
            "charring": {"glow": [0, 0, 0]}}
    smoke = {"type": "fluid", "voxel_size": 0.02, "buoyancy": 0, "dissipation": 100, "extinction": 0, "emission": 0,
             "borders": {"bottom": "open"}, "sources": [{"type": "object", "object": "post"}]}
    shot = scene({"smoke": smoke}, "1-72", objects={"post": post},
                 camera={"position": [0, 1, 3], "look_at": [0, 1, 0], "projection": "orthographic", "height": 2},
                 output={"size": [20, 100], "shading": "simple"})
    mote("simulate", shot, "--frames", "1,37,72", "-o", ".")
    mote("render", shot, "--frames", "1,37,72", "--cache", ".", "-o", "post.#.exr")
    before, during, after = (read_image(f"post.{frame}.exr")[::-1, 10, 0] for frame in (1, 37, 72))
    assert np.median(before) == pytest.approx(1, 0.01) and after.max() < 0.05
    # Three quarters of it have caught: all that is above the start, and half of what is below.
    assert during[55:].max() < 0.05 and np.argmax(during < 0.5) == pytest.approx(25, abs=5)
    grid = vdb.read("smoke.0037.vdb", "density")
    column = np.zeros((1, 100, 1), "f4")
    grid.copyToArray(column, (0, 0, 0))
    alight = np.flatnonzero(column.ravel() > 0.2)
    assert alight[0] == pytest.approx(25, abs=5) and alight[-1] == pytest.approx(47, abs=5)
    assert vdb.read("smoke.0072.vdb", "density").evalMinMax()[1] < 1e-3


def test_a_skinned_model_burns_and_then_crumbles():
    front = {"type": "half_space", "normal": [0, -1, 0], "point": {"keys": [[0.5, [0, 0, 0]], [1.5, [0, 1.01, 0]]]}}
    walker = {"type": "mesh", "file": str(ROOT / "samples/models/walker.glb"), "fit": 1.4,
              "burn": {"spread": 0.3, "life": 0.3, "resolution": 60}, "erode": {"where": front, "resolution": 60}}
    shot = scene({}, "1-40", objects={"it": walker}, lights=[{"type": "sun"}])
    mote("render", shot, "--frames", "1,13,25,40", "-o", "it.#.exr")
    whole, burnt, half, gone = (read_image(f"it.{frame}.exr") for frame in (1, 13, 25, 40))
    assert burnt[..., 3].sum() == pytest.approx(whole[..., 3].sum(), 0.15)
    assert burnt[..., 2].sum() < 0.3 * whole[..., 2].sum() and burnt[..., 0].max() > 1
    assert 0.2 < half[..., 3].sum() / whole[..., 3].sum() < 0.8 and gone.max() == 0
