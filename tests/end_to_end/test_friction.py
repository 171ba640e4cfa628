"""Coulomb friction and collisions by radius, against closed forms."""
import numpy as np
import pytest
from foreign_files import refusal, scene_with
from matter_scenes import FLOOR, G, frames_of, lathe, speeds, tank
from particle_scenes import WALKER, vectors
from pytest import approx


def on_slope(degrees, collide, step_rate=120, kind="plane", height=1e-4, **system):
    """How far down a slope a particle is, and how fast it goes, after one second and after two."""
    sine, cosine = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    slope = {"type": "plane"
             } if kind == "plane" else {"type": "mesh", "file": lathe("disc.obj", [(0, 0), (5, 0), (40, 0)])}
    particle = {
        "type": "point", "burst": 1, "speed": 0, "life": 9, "radius": 0.1,
        "position": [height * sine, height * cosine, 0.3]
    }
    found = frames_of({"emitters": [particle]} | system, [25, 49], timeline={"step_rate": step_rate},
                      objects={"slope": slope | {"collide": collide, "transform": {"rotation": [0, 0, -degrees]}}})
    return [float(frame["x"][0] * cosine - frame["y"][0] * sine)
            for frame in found], [speeds(frame)[0] for frame in found]


@pytest.mark.parametrize("kind", ["plane", "mesh"])
@pytest.mark.parametrize("step_rate", [24, 120, 1920])
def test_a_particle_rests_on_a_gentle_slope_and_gains_speed_on_a_steep_one(step_rate, kind):
    (first, second), (_, speed) = on_slope(25, {"friction": 0.5}, step_rate, kind)
    assert first == second and speed == 0 and abs(first) < 1e-3
    _, (early, late) = on_slope(35, {"friction": 0.5}, step_rate, kind)
    assert late - early == approx(G * (np.sin(np.radians(35)) - 0.5 * np.cos(np.radians(35))), rel=0.005)


@pytest.mark.parametrize("system", [{"integrator": "midpoint"}, {"collision_radius": 1}, {"matter": {"type": "sand"}}])
def test_the_slope_holds_for_other_kinds_of_particle(system):
    height = 1e-4 if "integrator" in system else 0.1
    (first, second), _ = on_slope(20, {"friction": 0.5}, height=height, **system)
    assert second == approx(first, abs=1e-5)
    _, (early, late) = on_slope(40, {"friction": 0.5}, height=height, **system)
    assert late - early == approx(G * (np.sin(np.radians(40)) - 0.5 * np.cos(np.radians(40))), rel=0.01)


def test_static_friction_holds_what_sliding_friction_would_not():
    assert on_slope(30, {"friction": 0.3, "static_friction": 0.7})[1][1] == 0
    assert on_slope(30, {"friction": 0.3})[1][1] > 4


@pytest.mark.parametrize("step_rate", [48, 480])
def test_a_slide_is_as_long_at_any_step_rate(step_rate):
    puck = {
        "type": "point", "burst": 1, "direction": [1, 0, 0], "cone": 0, "speed": 4, "life": 9, "position": [0, 1e-4, 0]
    }
    [end] = frames_of({"emitters": [puck]}, [49], objects={"floor": FLOOR}, timeline={"step_rate": step_rate})
    assert end["x"][0] == approx(4 ** 2 / (2 * 0.7 * G), abs=2.1 / step_rate) and speeds(end)[0] == 0


def test_a_moving_floor_carries_what_rests_on_it():
    belt = FLOOR | {"transform": {"position": {"keys": [[0, [0, 0, 0]], [9, [9, 0, 0]]]}}}
    [end] = frames_of({"emitters": [{"type": "point", "burst": 1, "speed": 0, "life": 9, "position": [0, 0.1, 0]}]},
                      [49], objects={"belt": belt})
    assert vectors(end, "vx", "vy", "vz")[0] == approx([1, 0, 0], abs=1e-4)


def test_a_ball_bounces_at_its_radius():
    ball = {"type": "point", "burst": 1, "speed": 0, "life": 9, "radius": 0.25, "position": [0, 1.25, 0]}
    floor = {"type": "plane", "collide": {"restitution": 0.8}}
    heights = np.array([
        frame["y"][0] for frame in frames_of({"emitters": [ball], "collision_radius": 1}, list(range(1, 30)),
                                             objects={"floor": floor}, timeline={"step_rate": 480})
    ])
    assert heights.min() >= 0.25 and heights[12:].max() - 0.25 == approx(0.8 ** 2, rel=0.02)


def test_fast_balls_keep_their_radius_from_the_walls_of_a_box():
    balls = {"type": "point", "burst": 400, "cone": 180, "speed": 60, "life": 9, "radius": 0.2}
    for frame in frames_of({"emitters": [balls], "collision_radius": 1}, [3, 25],
                           objects={"box": tank([-1] * 3, [1] * 3, restitution=0.9)}):
        assert 0.79 < abs(vectors(frame)).max() < 0.801


@pytest.mark.parametrize("response", ["stick", "die"])
def test_a_ball_sticks_or_dies_where_it_touches(response):
    ball = {"type": "point", "burst": 1, "speed": 0, "life": 9, "radius": 0.3, "position": [0, 1, 0]}
    [before, after] = frames_of({"emitters": [ball], "collision_radius": 1}, [9, 11],
                                objects={"floor": {"type": "plane", "collide": {"response": response}}})
    assert len(before) == 1 and list(after["y"]) == approx([0.3] if response == "stick" else [], abs=1e-3)


def test_balls_stay_outside_a_skinned_model():
    rain = {
        "type": "box", "size": [1.5, 0.1, 1], "position": [0, 2.2, 0], "rate": 3000, "speed": 0, "life": 1,
        "radius": 0.03
    }
    system = {
        "emitters": [rain], "collision_radius": 1, "attributes": {"gap": 0}, "on_step": "gap = distance('it', position)"
    }
    [end] = frames_of(system, [25], objects={"it": {"type": "mesh", "file": WALKER, "fit": 1.8, "collide": {}}})
    gaps = end["gap"][end["age"] > 0.1]
    assert (gaps < 0.033).sum() > 30 and (gaps < 0.02).mean() < 0.004


@pytest.mark.parametrize("version, collide, message", [(1, {"friction": 2}, '"coulomb"'),
                                                       (1, {"static_friction": 0.4}, '"coulomb"'),
                                                       (2, {"static_friction": 0.2}, "less than")])
def test_friction_that_makes_no_sense_is_refused(version, collide, message):
    assert message in refusal(scene_with(version=version, objects={"floor": {"type": "plane", "collide": collide}}))
