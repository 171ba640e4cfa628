"""Expressions where they meet the rest of a scene."""
from pathlib import Path

import numpy as np
import pytest
from conftest import CUBE, ascii_ply, contents, counts, mote, read_ply, write
from foreign_files import ball, draw, middle, refusal, save_grids, scene_with
from particle_scenes import STILL, WALKER, named, simulated, vectors
from pytest import approx


@pytest.mark.parametrize("step_rate", [120, 175])
def test_a_spring_to_each_home_has_its_period(step_rate):
    found = simulated({"emitters": [STILL], "attributes": {"home": [0, 0, 0]}, "integrator": "midpoint",
                       "on_birth": "home = position; position.x += 1",
                       "forces": [{"type": "expression", "acceleration": "k * (home - position)"}]},
                      variables={"omega": 2, "k": {"expr": "omega * omega"}}, timeline={"step_rate": step_rate})
    assert vectors(found) - named(found, "home") == approx(np.tile([np.cos(2), 0, 0], (500, 1)), abs=2e-3)


def test_on_step_counts_only_the_time_that_a_particle_has_lived():
    found = simulated({"emitters": [{"type": "point", "rate": 333}], "attributes": {"lived": 0, "born": 0},
                       "on_birth": "born = time", "on_step": ["// A line of its own", "lived += dt"]})
    assert len(found) == 333
    assert found["lived"] == approx(found["age"], abs=1e-5)
    assert found["born"] == approx(1 - found["age"], abs=1e-5)


def test_drag_is_stable_and_carry_leaves_no_velocity():
    force = {"type": "expression", "acceleration": "[0, -5000, 0]", "drag": "5000", "carry": "vec(2, 0, 0)"}
    found = simulated({"emitters": [{"type": "point", "burst": 1, "speed": 0}], "forces": [force]})
    assert vectors(found)[0] == approx([2, -1, 0], abs=1e-2)


def test_random_is_the_same_for_a_particle_wherever_it_is_asked():
    emitter = STILL | {"radius": {"expr": "1 + random(1)"}, "position": {"expr": "[100 * random(1), 0, 0]"}, "size": 0,
                       "speed": {"expr": "radius * 0 + random(1)"}, "color": {"expr": "[life, 0, 0]"},
                       "life": {"expr": "2 + random(2)"}}
    found = simulated({"emitters": [emitter], "attributes": {"drawn": 0}, "on_step": "drawn = random(1)"})
    assert found["drawn"].std() == approx(12 ** -0.5, rel=0.1)
    for column, expected in ("radius", 1 + found["drawn"]), ("x", 100 * found["drawn"]), ("vy", found["drawn"]):
        assert found[column] == approx(expected, abs=1e-4)
    assert found["red"] == approx(found["life"]) and found["life"].std() > 0.2


@pytest.mark.parametrize("rate, expected", [
    ({"expr": "3000 * time * time"}, 1000), ({"expr": "1000 * sin(2 * pi * time)"}, 1000 / np.pi),
    ({"keys": [[0, 0], [0.25, 1000]], "loop": True}, 500), ({"frames": [[1, 0], [13, 1000]]}, 750),
    ({"keys": [[0, 0], [0.8, 1000]], "loop": "mirror"}, 575), ({"expr": "10 * wind"}, 500)])
def test_a_rate_gives_its_integral(rate, expected):
    variables = {"wind": {"keys": [[0, 0], [1, 100]]}}
    found = simulated({"emitters": [{"type": "point", "rate": rate}]}, variables=variables)
    assert len(found) == approx(expected, abs=2)
    parents = {"emitters": [STILL | {"burst": 50}]}
    children = {"emitters": [{"type": "children", "system": "parents", "on": "path", "rate": rate}]}
    found = simulated(children, systems={"parents": parents}, variables=variables)
    assert len(found) == approx(50 * expected, rel=0.01)


def test_each_stop_of_a_ramp_has_a_spread_of_its_own():
    radius = {"over_life": [[0, {"mean": 2, "spread": 1}], [0.25, 5], [0.5, {"mean": 4, "spread": 2}]]}
    first, second, third = (simulated({"emitters": [STILL | {"life": 2, "radius": radius}]}, frame)["radius"]
                            for frame in (1, 13, 25))
    assert (first.min(), first.max(), third.min(), third.max()) == approx((1, 3, 2, 6), abs=0.06)
    assert second == approx(5, abs=1e-4) and abs(np.corrcoef(first, third)[0, 1]) < 0.15


def test_a_condition_kills_and_triggers_children_once():
    parents = {"emitters": [STILL], "attributes": {"heat": 1}, "on_birth": "heat = 2 * random(0)",
               "on_step": "heat -= dt", "kill": {"expr": "heat < -0.5"}}
    sparks = {"emitters": [{"type": "children", "system": "parents", "on": {"expr": "heat < 0"}, "burst": 3,
                            "life": 9}]}
    start = simulated(sparks, 1, "parents", systems={"parents": parents})["heat"]
    assert len(simulated(sparks, systems={"parents": parents})) == 3 * (start < 1).sum() > 600
    assert len(read_ply("cache/parents.0025.ply")) == (start >= 0.5).sum()


def test_scripts_set_life_mass_and_turning():
    found = simulated({"emitters": [STILL | {"alpha": {"over_life": [[0, 1], [1, 0]]}}],
                       "on_birth": "mass = 4; angular_velocity = [0, pi / 2, 0]", "on_step": "life = 4"})[0]
    values = [found[name] for name in ("mass", "life", "alpha", "orientation_y")]
    assert values == approx([4, 4, 0.75, 0.5 ** 0.5], 1e-4)


def test_objects_give_their_distance_nearest_point_and_colour():
    moving = {"position": {"expr": "[time, 0, 0]"}, "scale": 2}
    objects = {"ball": {"type": "sphere", "radius": 0.5, "transform": moving, "look": {"color": [0.2, 0.4, 0.6]}},
               "cube": {"type": "mesh", "file": str(write("cube.obj", CUBE)), "transform": moving},
               "floor": {"type": "plane", "look": {"color": [1, 0.5, 0]}}}
    found = simulated({"emitters": [STILL], "attributes": {"gaps": [0, 0, 0], "near": [0, 0, 0]}, "on_step": """
        gaps = [distance('ball', position), distance('cube', position), distance('floor', position)];
        near = nearest('ball', position);
        color = surface_color('ball', position) * surface_color('floor', position)"""}, objects=objects)
    offset = vectors(found) - [1, 0, 0]
    reach = np.linalg.norm(offset, axis=1)
    beyond = abs(offset - 1) - 1
    cube = np.linalg.norm(np.maximum(beyond, 0), axis=1) + np.minimum(beyond.max(1), 0)
    assert (cube < 0).any()
    assert named(found, "gaps") == approx(np.stack([reach - 1, cube, found["y"]], 1), abs=1e-4)
    assert named(found, "near") == approx([1, 0, 0] + offset / reach[:, None], abs=1e-4)
    assert vectors(found, "red", "green", "blue") == approx(np.tile([0.2, 0.2, 0], (500, 1)), abs=1e-6)


def test_volumes_give_their_grids():
    fluid = {"type": "fluid", "size": [2, 2, 2], "resolution": 12, "transform": {"position": [0, -1, 0]},
             "sources": [{"type": "sphere", "diameter": 0.8, "position": [0, 0.5, 0]}]}
    fog = {"type": "file", "file": save_grids("fog.vdb", ball("density"), ball("soot", 3, radius=10)),
           "transform": {"position": [1, 0, 0]}}
    found = simulated({"emitters": [STILL | {"burst": 5000}], "attributes": {"soot": 0, "smoke": 0, "rise": 0},
                       "on_step": """soot = sample('fog', 'soot', position); smoke = sample('air', 'density', position);
                                     rise = sample_vector('air', 'velocity', position).y"""},
                      volumes={"fog": fog, "air": fluid})
    reach = np.linalg.norm(vectors(found) - [1, 0, 0], axis=1)
    assert found["soot"][reach < 0.8] == approx(3) and (found["soot"][reach > 1.2] == 0).all()
    assert found["rise"][found["smoke"] > 0.3].mean() > 0.1 and (found["smoke"][abs(found["x"]) > 1.2] == 0).all()


def test_a_skinned_shape_keeps_what_scripts_do_through_a_morph():
    shapes = {"walker": {"mesh": WALKER, "resolution": 16},
              "cube": {"mesh": str(write("cube.obj", CUBE)), "resolution": 6}}
    system = {"emitters": [{"type": "shape", "shape": "walker", "morph": {"shape": "cube", "start": 0.25,
                                                                          "duration": 0.5}}],
              "attributes": {"seen": 0}, "on_step": "seen = alpha; color = [id, 0, time]; radius = 0.5"}
    for frame in 4, 13, 19:
        found = simulated(system, frame, shapes=shapes)
        old = found[found["seen"] > 0]
        assert len(old) > 100
        assert np.median(abs(old["red"] - old["id"])) < 0.02
        assert np.median(old["blue"]) == approx((frame - 1) / 24, abs=0.02)
        assert np.median(old["radius"]) == approx(0.5, rel=0.02)


def test_a_look_changes_the_picture_and_keeps_the_simulation():
    system = {"emitters": [{"type": "point", "burst": 1, "speed": 0, "radius": 0.5}], "attributes": {"heat": 0.5},
              "forces": [{"type": "expression", "acceleration": "[0, 0, pull]"}],
              "look": {"color": {"expr": "heat * tint"}, "opacity": {"expr": "heat"}, "size": {"expr": "2"}}}
    scene = scene_with("1-2", systems={"it": system}, variables={"tint": [1, 0, 2], "pull": 0.1},
                       output={"image": "f.#.exr"})
    plain = system | {"look": {"opacity": 0.5, "size": 2}}
    expected = draw(scene | {"systems": {"it": plain}})[0][0] * [0.5, 0, 1, 1]
    assert draw(scene)[0][0] == approx(expected, abs=1e-6) and middle(expected)[3] > 0.45

    def run(*flags):
        found = counts("run", "scene.json", "-o", "run", "--cache", "cache", *flags)
        return found.get("steps", 0) > 0, contents("run")

    _, first = run()
    is_simulated, tinted = run("--set", "variables.tint=[0,1,0]")
    assert not is_simulated and tinted != first
    assert run("--set", "variables.tint=[0,1,0]", "--set", "variables.pull=9")[0]


def test_a_look_reads_the_attributes_of_a_file():
    write("dot.ply", ascii_ply("x y z radius heat", [[0, 0, 0, 0.5, 0.25]]))
    look = {"color": {"expr": "[heat, distance('floor', position), 0]"}}
    scene = scene_with(systems={"it": {"file": "dot.ply", "look": look}},
                       objects={"floor": {"type": "plane", "visible": "none", "transform": {"position": [0, -3, 0]}}})
    pixel = middle(draw(scene)[0][0])
    assert pixel[:3] / pixel[3] == approx([0.25, 3, 0], abs=1e-4)
    look["color"]["expr"] = "haet"
    assert 'did you mean "heat"?' in refusal(scene)


def test_a_recipe_is_baked_again_as_its_expression_changes():
    recipe = {"layers": [{"set": {"color": {"expr": "[time, gain, 0]"}, "transition": 0}}]}
    shapes = {"cube": {"mesh": str(write("cube.obj", CUBE)), "resolution": 4, "recipe": str(write("r.json", recipe))}}
    for gain in 2, 3:
        scene = scene_with("1-13", shapes=shapes, systems={"it": {"emitters": [{"type": "shape", "shape": "cube"}]}},
                           variables={"gain": gain})
        mote("run", write("scene.json", scene), "-o", "run", "--cache", "cache")
        found = read_ply(next(Path("cache").rglob("it.0013.ply")))
        assert (np.median(found["red"]), np.median(found["green"])) == approx((0.5, gain))


def test_a_recipes_expressions_see_each_voxel():
    layers = [{"set": {"color": {"expr": "position"}}},
              {"where": {"type": "expression", "expr": "normal.y > 0.9 && color.r < 0.5"},
               "set": {"alpha": {"expr": "random(1) / 2"}}}]
    shapes = {"cube": {"mesh": str(write("cube.obj", CUBE)), "resolution": 30, "recipe": {"layers": layers}}}
    found = simulated({"emitters": [{"type": "shape", "shape": "cube"}]}, 1, shapes=shapes)
    assert vectors(found, "red", "green", "blue") == approx(vectors(found), abs=0.04)
    faint = found[found["alpha"] < 0.5]
    assert faint["y"].min() > 0.95 and faint["x"].max() == approx(0.5, abs=0.04)
    assert faint["alpha"].mean() == approx(0.25, abs=0.03)


@pytest.mark.parametrize("system, message", [
    ({"attributes": {"age": 1}}, "built-in attribute"), ({"attributes": {"vx": 1}}, "built-in attribute"),
    ({"attributes": {"a b": 1}}, "cannot name an attribute"), ({"attributes": {"wind": 1}}, "variable is also named"),
    ({"kill": {"expr": "age"}}, "expected a condition"),
    ({"on_step": "alpha = distance('flor', position)"}, 'unknown object "flor"'),
    ({"look": {"size": {"expr": "sample('fog', 'density', position)"}}}, 'unknown volume "fog"'),
    ({"forces": [{"type": "drag", "rate": {"expr": "age"}}]}, 'only on "time"'),
    ({"forces": [{"type": "drag", "rate": {"expr": "-wind"}}]}, "at least 0"),
    ({"emitters": [STILL | {"alpha": {"expr": "1 - age"}}]}, "set once, at birth"),
    ({"emitters": [{"type": "flame"}], "on_step": "alpha = 1"}, "only its look takes expressions")])
def test_mistakes_are_found_before_anything_runs(system, message):
    scene = scene_with(systems={"it": {"emitters": [STILL]} | system}, variables={"wind": 1})
    result = mote("check", write("scene.json", scene), exit=2)
    assert message in result.stderr + result.stdout and "systems.it" in result.stderr + result.stdout
