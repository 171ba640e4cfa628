"""Liquid against experiments and closed forms; its whitewater; and its surface."""
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from conftest import contents, counts, mote, read_ply, write
from foreign_files import draw, refusal, scene_with
from matter_scenes import FLOOR, G, GRAVITY, MARTIN_AND_MOYCE, block, dam_fronts, frames_of, lathe, speeds, tank
from particle_scenes import WALKER, vectors
from pytest import approx

WATER = {"type": "liquid"}
TANK = tank([0, 0, 0], [0.2, 1, 0.16])


def poured(emitters, frames, objects, matter=WATER, **scene):
    return frames_of({"emitters": emitters, "matter": matter}, frames, objects=objects, **scene)


@pytest.mark.parametrize("width, step_rate", [(0.057, 120), (0.4, 120), (0.057, 600)])
def test_a_dam_breaks_as_martin_and_moyce_saw(width, step_rate):
    ahead = dam_fronts(width, 24, step_rate) / MARTIN_AND_MOYCE[1]
    assert ahead.min() > 0.95 and ahead.max() < 1.2


def test_a_pool_stays_level_and_keeps_its_volume_for_ten_seconds():
    low = np.array([0.013, 0.007, 0.0045])
    start, end = poured([block(low, low + [0.21, 0.11, 0.15], 0.01)], [1, 241],
                        {"tank": tank(low, low + [0.21, 1, 0.15])})
    assert abs(end["y"] - start["y"]).max() < 0.003 and speeds(end).max() < 0.01


def test_a_pool_keeps_its_volume_after_sloshing():
    [end] = poured([block([0, 0, 0], [0.1, 0.3, 0.16], 0.01)], [145], {"tank": TANK})
    assert 2 * end["y"].mean() == approx(0.15, rel=0.02) and np.quantile(end["y"], 0.99) < 0.16


def test_nothing_leaks_from_a_stirred_vessel_of_triangles():
    jar = {
        "type": "mesh", "file": lathe("jar.obj", [(0, 0), (0.1, 0), (0.1, 0.16), (0, 0.16)], 24),
        "collide": {"hollow": True}
    }
    paddle = {"type": "box", "size": [0.16, 0.1, 0.002], "collide": {},
              "transform": {"position": [0, 0.06, 0], "rotation": {"keys": [[0, [0, 0, 0]], [2, [0, 1500, 0]]]}}}
    water = block([-0.1, 0, -0.1], [0.1, 0.12, 0.1], 0.008,
                  life={"expr": "length(position * [1, 0, 1]) < 0.095 ? 99 : 0"})
    start, end = poured([water], [1, 49], {"jar": jar, "paddle": paddle})
    assert len(end) == len(start) and np.median(speeds(end)) > 0.3
    assert np.hypot(end["x"], end["z"]).max() < 0.1 and end["y"].min() > 0 and end["y"].max() < 0.16


def test_a_wall_thinner_than_a_particle_holds_two_levels_apart():
    wall = {"type": "box", "size": [0.001, 3, 1], "transform": {"position": [0.105, 0, 0]}, "collide": {}}
    start, end = poured([block([0, 0, 0], [0.1, 0.3, 0.16], 0.01),
                         block([0.11, 0, 0], [0.2, 0.1, 0.16], 0.01)], [1, 37], {"tank": TANK, "wall": wall})
    assert ((start["x"] < 0.105) == (end["x"] < 0.105)).all() and end["y"][end["x"] < 0.105].max() > 0.27


def test_water_slides_down_a_slope_that_is_not_along_the_grid():
    sine, cosine = np.sin(np.radians(20)), np.cos(np.radians(20))
    water = {
        "type": "box", "size": [0.2, 0.08, 0.16], "rotation": [0, 0, -20], "position": [0.04 * sine, 0.04 * cosine, 0],
        "spacing": 0.008
    }
    [end] = poured([water], [7],
                   {"slope": {"type": "plane", "collide": {"friction": 0}, "transform": {"rotation": [0, 0, -20]}}})
    assert (end["vx"] * cosine - end["vy"] * sine).mean() == approx(G * sine / 4, rel=0.1)


def test_water_falls_from_a_ceiling():
    [end] = poured([block([0, 0.94, 0], [0.2, 1, 0.16], 0.01)], [7], {"tank": TANK})
    assert end["vy"] == approx(-G / 4, rel=0.03)


def test_a_viscous_film_flows_as_nusselt_says():
    system = {"emitters": [block([0, 0, 0], [0.5, 0.04, 0.3], 0.005)], "matter": WATER | {"viscosity": 50},
              "forces": [{"type": "gravity", "acceleration": [3, -G, 0]}]}
    [end] = frames_of(system, [5], objects={"floor": FLOOR})
    middle = (abs(end["x"] - 0.25) < 0.05) & (abs(end["z"] - 0.15) < 0.03)
    assert end["vx"][middle].mean() == approx(3 * 0.04 ** 2 / (3 * 0.05), rel=0.08)


def test_a_drop_rings_at_rayleighs_period():
    drop = {"emitters": [{"type": "sphere", "diameter": 0.02, "spacing": 0.0008}], "forces": [],
            "on_birth": "velocity = position * [-0.5, 1, -0.5]", "matter": WATER | {"surface_tension": 0.073}}
    stretch = np.array(
        [frame["y"].std() / frame["x"].std() for frame in frames_of(drop, list(range(1, 38)), timeline={"fps": 120})])
    period = np.interp(1, stretch[27:], np.arange(27, 37)) / 120
    assert period == approx(2 * np.pi * np.sqrt(1000 * 0.01**3 / (8 * 0.073)), rel=0.1)


def test_two_jets_meet_and_mix_their_colours():
    def jet(x, color):
        return {
            "type": "disc", "diameter": 0.1, "spacing": 0.008, "position": [x, 0, 0],
            "rotation": [0, 0, 90 * np.sign(x)], "color": color
        }

    [end] = frames_of(
        {"emitters": [jet(-0.2, [1, 0, 0]), jet(0.2, [0, 0, 1])], "matter": WATER | {"mixing": 10}, "forces": []}, [13])
    sheet = end[np.hypot(end["y"], end["z"]) > 0.12]
    assert len(sheet) > 0.15 * len(end) and abs(sheet["x"]).mean() < 0.02
    assert np.median(np.minimum(sheet["red"], sheet["blue"])) > 0.15
    assert end["red"].mean() == approx(0.5, abs=0.01)


def test_far_puddles_and_strays_each_get_their_own_grid():
    puddles = [block([x, 0, 0], [x + 0.1, 0.1, 0.1], 0.01) for x in (0, 60)]
    stray = {"type": "point", "burst": 1, "position": [0, 9e3, 0], "speed": 0, "radius": 0.005}
    [end] = poured([*puddles, stray], [7], {"floor": FLOOR})
    assert end["y"][:1000].mean() == approx(end["y"][1000:2000].mean(), rel=0.05) and end["y"][:2000].max() < 0.06
    assert end["vy"][-1] == approx(-G / 4, rel=0.01)


def test_what_melts_runs_off_what_is_still_held():
    body = block([-0.08, 0, -0.08], [0.08, 0.2, 0.08], 0.01, release={"expr": "position.y > 0.1"})
    start, end = poured([body], [1, 25], {"floor": FLOOR}, WATER | {"viscosity": 1})
    melted = end[start["y"] > 0.1]
    assert (vectors(end) == vectors(start))[start["y"] < 0.1].all() and (melted["y"] < 0.05).mean() > 0.5
    assert ((abs(melted["x"]) < 0.06) & (abs(melted["z"]) < 0.06) & (melted["y"] < 0.08)).sum() == 0


@pytest.mark.parametrize("kind", ["all", "spray", "bubbles"])
def test_whitewater_comes_of_a_splash_and_not_of_calm(kind):
    white = {
        "emitters": [{"type": "whitewater", "system": "it", "kind": kind, "rate": 30, "life": 9}], "forces": GRAVITY
    }
    pool = [
        block([0, 0, 0], [0.2, 0.16, 0.16], 0.01),
        {"type": "sphere", "diameter": 0.1, "position": [0.1, 0.6, 0.08], "spacing": 0.01}
    ]
    calm, splash, late = frames_of({"emitters": pool, "matter": WATER}, [5, 13, 121], "white", objects={"tank": TANK},
                                   systems={"white": white})
    assert len(calm) == 0 and len(splash) > 100
    if kind == "all":
        assert np.median(abs(late["y"] - 0.176)) < 0.015
    else:
        assert len(late) < 0.1 * len(splash)


def surfaced(emitters, frames="1", **keys):
    system = {"emitters": emitters, "matter": WATER, "forces": GRAVITY, "look": {"type": "surface", "transmission": 1}}
    return write("scene.json", scene_with(frames, version=2, systems={"water": system}, **keys))


def read_obj(path):
    lines = [line.split() for line in Path(path).read_text().splitlines()]
    return (np.array([line[1:] for line in lines if line[0] == "v"], float),
            np.array([[int(corner.split("/")[0]) - 1 for corner in line[1:]] for line in lines if line[0] == "f"]))


def test_the_surface_of_a_pool_is_closed_flat_and_of_its_volume():
    scene = surfaced([block([0, 0, 0], [0.1, 0.3, 0.16], 0.01)], "1-97", objects={"tank": TANK})
    mote("export", scene, "--system", "water", "--set", "systems.water.matter.viscosity=0.5", "-o", "pool.obj")
    vertices, triangles = read_obj("pool.obj")
    a, b, c = vertices[triangles.T, :3]
    assert (a * np.cross(b, c)).sum() / 6 == approx(0.1 * 0.3 * 0.16, rel=0.04)
    edges = {tuple(edge) for edge in np.vstack([triangles[:, :2], triangles[:, 1:], triangles[:, ::-2]]).tolist()}
    assert all((second, first) in edges for first, second in edges)
    top = vertices[(vertices[:, 1] > 0.1) & (abs(vertices[:, 0] - 0.1) < 0.07) & (abs(vertices[:, 2] - 0.08) < 0.05), 1]
    assert top.std() < 0.001


def test_a_falling_ball_keeps_its_surface_and_exports_a_level_set_and_empty_frames():
    ball = {"type": "sphere", "diameter": 0.7, "spacing": 0.0097, "color": [1, 0.5, 0.2], "start": 0.04}
    scene = surfaced([ball], "1-5")
    mote("export", scene, "--frames", "1,3,5", "-o", "ball.####.obj")
    assert "f " not in Path("ball.0001.obj").read_text()
    for frame in (3, 5):
        points = read_obj(f"ball.{frame:04}.obj")[0][:, :3]
        assert np.linalg.norm(points - (points.min(0) + points.max(0)) / 2, axis=1) == approx(0.35, abs=0.006)
    mote("export", scene, "--frames", "1,3", "-o", "ball.####.vdb")
    sdf, velocity, color = (vdb.read("ball.0003.vdb", name) for name in ("sdf", "velocity", "color"))
    assert sdf.gridClass == "level set" and vdb.read("ball.0001.vdb", "sdf").activeVoxelCount() == 0
    cell = sdf.transform.worldToIndexCellCentered((0.35, -0.01, 0))
    assert abs(sdf.getConstAccessor().getValue(cell)) < 0.01 and sdf.getConstAccessor().getValue((0, 0, 0)) < 0
    assert next(iter(velocity.citerOnValues())).value == approx((0, -G * (1 / 12 - 0.04), 0), abs=0.03)
    assert next(iter(color.citerOnValues())).value == approx((1, 0.5, 0.2), abs=0.01)


def test_a_lone_particle_is_drawn_as_a_drop_of_its_volume():
    drop = {"emitters": [{"type": "point", "burst": 1, "radius": 0.5}], "look": {"type": "surface"}}
    camera = {"position": [0, 0, 9], "look_at": [0, 0, 0], "projection": "orthographic", "height": 2}
    alpha = draw(scene_with(size=(64, 64), version=2, systems={"it": drop}, camera=camera))[0][0][..., 3]
    assert 4 * alpha.mean() == approx(np.pi * (3 / (4 * np.pi)) ** (2 / 3), rel=0.1)


def test_matter_is_the_same_resumed_and_on_any_threads_and_simd():
    figure = {"type": "shape", "shape": "s", "spacing": 0.035, "release": {"expr": "position.y > 0.6 - 3 * time"}}
    pool = block([-0.4, 0, -0.3], [0.4, 0.16, 0.3], 0.035, color=[0, 0.3, 1])
    jet = {
        "type": "disc", "diameter": 0.1, "spacing": 0.035, "position": [0.6, 0.4, 0], "rotation": [0, 0, 100],
        "speed": 3
    }
    grains = {
        "type": "sphere", "diameter": 0.3, "position": [0, 0.9, 0], "rate": 1000, "life": 0.2,
        "radius": {"mean": 0.02, "spread": 0.005}
    }
    systems = {
        name:
        {"emitters": [figure, pool, jet, grains], "matter": matter, "forces": GRAVITY, "look": {"type": "surface"}}
        for name, matter in (("water", WATER), ("paint", WATER | {"viscosity": 9, "surface_tension": 1}),
                             ("sand", {"type": "sand", "cohesion": 0.05}))
    }
    systems["foam"] = {"emitters": [{"type": "whitewater", "system": "water", "rate": 40}], "forces": GRAVITY}
    systems["birds"] = {
        "emitters": [{"type": "box", "burst": 2100, "cone": 180}], "neighbor_radius": 0.1, "collision_radius": 1,
        "forces": [{"type": "flock", "radius": 0.15},
                   {"type": "interaction", "system": "sand", "radius": 0.1, "repulsion": 3}]
    }
    walker = {"type": "mesh", "file": WALKER, "fit": 0.7, "transform": {"position": [-0.3, 0, 0]}, "collide": {}}
    write(
        "scene.json",
        scene_with("1-6", version=2, shapes={"s": {"mesh": WALKER, "fit": 0.7, "resolution": 24}}, systems=systems,
                   objects={"floor": FLOOR, "walker": walker}, timeline={"step_rate": 60}))
    mote("simulate", "scene.json", "-o", "whole")
    for frames in ("1-2", "3-4"):
        mote("simulate", "scene.json", "-o", "pieces", "--frames", frames, "--threads", 1, "--simd", "baseline")
    assert counts("simulate", "scene.json", "-o", "pieces", "--threads", 5)["resumed"] == 1
    assert contents("whole") == contents("pieces") and len(read_ply("whole/foam.0006.ply")) > 0
    mote("export", "scene.json", "--system", "water", "-o", "one.glb", "--threads", 1, "--simd", "baseline")
    mote("export", "scene.json", "--system", "water", "-o", "other.glb", "--cache", "whole")
    assert Path("one.glb").read_bytes() == Path("other.glb").read_bytes()


def test_whitewater_and_exports_need_a_liquid():
    dry = {"dry": {"emitters": [{"type": "point", "burst": 1}]}}
    assert "that is a liquid" in refusal(
        scene_with(systems=dry | {"foam": {"emitters": [{"type": "whitewater", "system": "dry"}]}}))
    scene = write("dry.json", scene_with(systems=dry))
    assert '"surface"' in mote("export", scene, "-o", "x.vdb", exit=2).stderr
    assert "mote simulate" in mote("export", scene, "--system", "dry", "-o", "x.obj", exit=2).stderr
