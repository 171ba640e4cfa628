"""Goals, morphs, paths, speed limits, and what varies among a shape's particles."""
import numpy as np
import pytest
from conftest import CUBE, contents, counts, mote, read_ply, write
from foreign_files import draw, scene_with
from particle_scenes import STILL, WALKER, simulated, vectors
from pytest import approx

CLOUD = STILL | {"burst": 6000, "position": [0, 9, 0], "color": [0, 0, 1]}
GOAL = {"type": "goal", "shape": "cube", "start": 0.25, "duration": 1}


def cube(**keys):
    return {"mesh": str(write("cube.obj", CUBE)), "resolution": 20,
            "recipe": {"layers": [{"set": {"color": [1, 0, 0]}}]}} | keys


def on_cube(points):
    return abs(abs(points - 0.5).max(1) - 0.5) < 0.06


@pytest.mark.parametrize("step_rate", [120, 37])
def test_particles_land_on_time_all_over_a_moving_shape_and_stay(step_rate):
    system = {"emitters": [CLOUD], "forces": [GOAL | {"swirl": 0.5}, {"type": "gravity"}]}
    shapes = {"cube": cube(transform={"position": {"expr": "[2 * time, 0, 0]"}})}
    landed, later = (simulated(system, frame, shapes=shapes, timeline={"step_rate": step_rate}) for frame in (32, 49))
    points = vectors(later) - [4, 0, 0]
    assert on_cube(points).all() and points == approx(vectors(landed) - [31 / 12, 0, 0], abs=1e-4)
    assert np.histogramdd(points, 2, [(-0.1, 1.1)] * 3)[0] == approx(750, rel=0.1)
    assert (vectors(later, "red", "blue") == [1, 0]).all()
    assert vectors(later, "vx", "vy") == approx(np.tile([2, 0], (6000, 1)), abs=1e-3)


@pytest.mark.parametrize("order, axis, sign", [([1, 0, 0], 0, 1), ([0, 0, -1], 2, -1), ({"expr": "position.y"}, 1, 1)])
def test_goals_and_morphs_go_in_their_order(order, axis, sign):
    style = {"order": order, "stagger": 0.9}
    found = simulated({"emitters": [CLOUD], "forces": [GOAL | style]}, 19, shapes={"cube": cube()})
    landed = vectors(found)[found["blue"] == 0]
    assert 1500 < len(landed) < 3500 and sign * (landed[:, axis].mean() - 0.5) < -0.25
    morph = {"shape": "far", "start": 0.25, "duration": 1} | style
    points = vectors(simulated({"emitters": [{"type": "shape", "shape": "cube", "morph": morph}]}, 19,
                               shapes={"cube": cube(), "far": cube(transform={"position": [0, 9, 0]})}))
    assert sign * (points[points[:, 1] < 1.1][:, axis].mean() - 0.5) > 0.2


def test_swirl_is_about_as_far_as_it_says():
    def halfway(swirl):
        forces = [GOAL | {"stagger": 0, "swirl": swirl, "swirl_size": 5}]
        return vectors(simulated({"emitters": [CLOUD], "forces": forces}, 19, shapes={"cube": cube()}))
    assert np.linalg.norm(halfway(0.2) - halfway(0), axis=1).mean() == approx(0.2, rel=0.5)


def test_a_later_goal_takes_over_and_lets_go():
    shapes = {"cube": cube(), "walker": {"mesh": WALKER, "resolution": 40, "transform": {"position": [5, 0, 0]}}}
    system = {"emitters": [CLOUD | {"burst": 300}], "attributes": {"gap": 0},
              "on_step": "gap = abs(distance('body', position))",
              "forces": [GOAL | {"shape": "walker", "start": 1.5, "duration": 0.5}, GOAL | {"stop": 2}]}
    body = {"type": "mesh", "file": WALKER, "transform": {"position": [5, 0, 0]}}
    scene = {"shapes": shapes, "objects": {"body": body}, "timeline": {"step_rate": 24}}
    assert on_cube(vectors(simulated(system, 35, **scene))).all()
    assert np.quantile(simulated(system, 58, **scene)["gap"], 0.99) < 0.08
    falling = {"emitters": [CLOUD], "forces": [GOAL | {"stop": 1.5}, {"type": "gravity", "acceleration": [0, -2, 0]}]}
    assert simulated(falling, 61, shapes={"cube": cube()})["y"].mean() == approx(0.5 - 1, abs=0.03)


def test_an_automatic_camera_frames_the_goal():
    scene = scene_with("1-40", systems={"it": {"emitters": [CLOUD], "forces": [GOAL]}}, shapes={"cube": cube()},
                       camera={})
    assert draw(scene, "--frames", 40)[0][0][..., 3].max() > 0.5


def test_a_path_gathers_particles_and_leads_them_round():
    circle = [[np.cos(angle), 0, np.sin(angle)] for angle in np.arange(12) * np.pi / 6]
    path = {"type": "path", "points": circle, "closed": True, "speed": 0.5, "radius": 0, "grip": 100, "pull": 5}
    found = simulated({"emitters": [STILL], "forces": [path]}, 49)
    assert np.hypot(found["x"], found["z"]) == approx(1, abs=0.01) and abs(found["y"]).max() < 0.01
    assert found["x"] * found["vz"] - found["z"] * found["vx"] == approx(0.5, abs=0.02)
    line = path | {"points": [[0, 0, 0], [1, 0, 0]], "closed": False, "speed": 2}
    found = simulated({"emitters": [{"type": "point", "burst": 1, "speed": 0}], "forces": [line]})
    assert found["x"] == approx(2, 0.02)


def test_speeds_keep_within_their_limits():
    system = {"emitters": [{"type": "point", "burst": 300, "cone": 180, "speed": {"mean": 2, "spread": 1.9}}],
              "min_speed": 1, "max_speed": 3}
    found = simulated(system)
    speeds = np.linalg.norm(vectors(found, "vx", "vy", "vz"), axis=1)
    assert (speeds.min(), speeds.max()) == approx((1, 3)) and speeds.std() > 0.5
    assert np.linalg.norm(vectors(found), axis=1) == approx(speeds, abs=1e-4)


def test_a_version_2_shape_lies_on_its_surface():
    def roughness(version):
        points = vectors(simulated({"emitters": [{"type": "shape", "shape": "ball"}]}, 1, version=version,
                                   objects={"ball0": {"type": "sphere", "radius": 1}},
                                   shapes={"ball": {"object": "ball0", "resolution": 20}}))
        return np.linalg.norm(points, axis=1).std()
    assert roughness(1) > 0.03 and roughness(2) < 0.002


def test_a_shapes_particles_vary_in_size_and_life():
    shape = cube(recipe={"layers": [{"set": {"radius": 2, "life": 1}}]})
    found = simulated({"emitters": [{"type": "shape", "shape": "cube", "radius_spread": 0.5, "life_spread": 0.25}]}, 3,
                      shapes={"cube": shape})
    assert found["radius"].max() / found["radius"].min() == approx(3, rel=0.01)
    assert (found["life"].min(), found["life"].max()) == approx((0.75, 1.25), abs=0.01)


def test_a_recipe_in_bounds_keeps_its_look_at_any_resolution():
    recipe = {"units": "bounds", "layers": [{"set": {"radius": 0.05, "shimmer": 0},
                                             "force": {"type": "linear", "acceleration": [0, 0.1, 0]}}]}
    for resolution in 16, 48:
        found = simulated({"emitters": [{"type": "shape", "shape": "cube"}]}, 4,
                          shapes={"cube": cube(resolution=resolution, recipe=recipe, fit=2)})
        assert (np.median(found["radius"]), np.median(found["vy"])) == approx((0.1, 0.2 / 8), rel=0.07)


def test_titles_erosion_expressions_and_goals_meet_in_one_scene_and_resume():
    write("logo.svg", '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><circle cx="4" cy="4" r="4"/></svg>')
    front = {"type": "half_space", "normal": [1, 0, 0], "point": {"keys": [[0, [1, 0, 0]], [2, [0, 0, 0]]]}}
    scene = write("scene.json", scene_with(
        "1-130", version=2, variables={"wind": 2}, timeline={"step_rate": 30},
        shapes={"title": {"text": "MOTE", "font": "DejaVu Sans Bold", "height": 0.5, "depth": 0.1},
                "logo": {"mesh": "logo.svg", "depth": 0.1}},
        objects={"hero": {"type": "mesh", "file": WALKER, "fit": 1.8, "erode": {"noise": 0.1, "where": front}},
                 "logo0": {"type": "mesh", "file": "logo.svg",
                           "erode": {"where": front, "reverse": True, "resolution": 20}}},
        systems={
            "flakes": {"emitters": [{"type": "erosion", "object": "hero", "count": 2000},
                                    {"type": "erosion", "object": "logo0", "count": 500}],
                       "attributes": {"heat": 1, "home": [0, 0, 0]}, "on_birth": "home = position;",
                       "on_step": "heat -= dt; color = mix(color, vec(1,0.3,0), heat * dt);",
                       "forces": [{"type": "expression", "acceleration": "wind * curl(position) + (home - position)"}]},
            "sparks": {"emitters": [{"type": "children", "system": "flakes", "on": {"expr": "heat < 0.5"},
                                     "burst": 1}]},
            "birds": {"emitters": [{"type": "box", "size": 4, "burst": 2000, "life": 99,
                                    "radius": {"expr": "0.01 + 0.01 * random(1)"}}],
                      "forces": [{"type": "path", "points": [[0, 0, 0], [2, 1, 0], [4, 0, 0]]},
                                 {"type": "goal", "shape": "logo", "start": 3, "duration": 2}]}}))
    mote("simulate", scene, "--frames", "22,40,90,130", "-o", "whole", "--threads", 1)
    for frames in "22", "40", "90", "130":
        steps = counts("simulate", scene, "--frames", frames, "-o", "parts", "--checkpoint-every", 0)["steps"]
    assert contents("parts") == contents("whole") and steps < 60
    birds = vectors(read_ply("whole/birds.0130.ply"))
    assert np.hypot(birds[:, 0], birds[:, 1] - 0.5).max() < 0.52 and abs(birds[:, 2]).max() < 0.06
