"""Sand against experiments, and emitters that fill a body and hold it."""
import numpy as np
import pytest
from foreign_files import refusal, scene_with
from matter_scenes import FLOOR, G, block, column, frames_of, heap_angle, runout, silo_counts, speeds, tank
from particle_scenes import WALKER, vectors
from pytest import approx

SAND = {"type": "sand"}


@pytest.mark.parametrize("aspect, radius", [(1, 0.16), (3, 0.11)])
def test_a_column_collapses_as_far_as_lube_found_and_comes_to_rest(aspect, radius):
    earlier, later = column(radius, aspect * radius, 0.01, [37, 49])
    assert runout(later, 0.01) / radius - 1 == approx(1.24 * aspect if aspect < 1.7 else 1.6 * aspect ** 0.5, rel=0.2)
    assert abs(vectors(later) - vectors(earlier)).max() < 1e-4 and speeds(later).max() < 1e-3


@pytest.mark.parametrize("angle", [22, 32])
def test_a_heap_stands_at_the_friction_angle(angle):
    assert heap_angle(0.01, 4, friction_angle=angle) == approx(angle, abs=4)


def test_a_silo_drains_by_beverloos_law_whatever_its_height():
    cases = (6, 28), (9, 28), (9, 50)
    rates = [
        -2 * np.diff(silo_counts(hole, height, 0.01, [13, 25], radius=11))[0] / (hole - 1.4)**2.5
        for hole, height in cases
    ]
    assert rates == approx([np.mean(rates)] * 3, rel=0.07)


def test_cohesion_holds_a_wall_up_to_its_height():
    def top(cohesion):
        system = {
            "emitters": [block([-0.07, 0, -0.07], [0.07, 0.15, 0.07], 0.01)], "matter": SAND | {"cohesion": cohesion}
        }
        return np.quantile(frames_of(system, [25], objects={"floor": FLOOR})[0]["y"], 0.99)

    assert top(0.2) > 0.12 and top(0.02) < 0.08


@pytest.mark.parametrize("offset, step_rate", [(0, 24), (300, 120)])
def test_grains_that_are_born_in_one_another_part_gently(offset, step_rate):
    dense = {
        "type": "box", "size": 0.06, "position": [offset, 0.04, 0], "burst": 1500,
        "radius": {"mean": 0.005, "spread": 0.001}, "speed": 0, "life": 99
    }
    early, late = frames_of({"emitters": [dense], "matter": SAND}, [3, 73], objects={"floor": FLOOR},
                            timeline={"step_rate": step_rate})
    gaps = np.linalg.norm(vectors(late)[None] - vectors(late)[:, None],
                          axis=2) / (late["radius"][None] + late["radius"][:, None])
    assert speeds(early).max() < 2.5 and (gaps + np.eye(len(late))).min() > 0.9 and np.quantile(speeds(late),
                                                                                                0.99) < 1e-3


def test_no_grain_leaves_a_turning_drum():
    drum = tank([-0.1] * 3, [0.1] * 3)
    drum["transform"]["rotation"] = {"keys": [[0, [0, 0, 0]], [1, [0, 0, 720]]]}
    [end] = frames_of({"emitters": [block([-0.1] * 3, [0.1, 0, 0.1], 0.012)], "matter": SAND}, [25],
                      objects={"drum": drum})
    assert abs(vectors(end)).max() < 0.1 and np.median(speeds(end)) > 0.3


def test_a_skinned_model_wades_through_sand():
    system = {"emitters": [block([-0.5, 0, -0.5], [0.5, 0.25, 0.5], 0.035)], "matter": SAND, "attributes": {"gap": 0},
              "on_step": "gap = time > 0.99 ? distance('it', position) : 0"}
    objects = {
        "it": {"type": "mesh", "file": WALKER, "fit": 1.8, "collide": {}}, "pit": tank([-0.5, 0, -0.5], [0.5, 3, 0.5])
    }
    start, end = frames_of(system, [1, 25], objects=objects)
    assert len(start) == len(end) < 28 * 28 * 7 and speeds(end).max() > 0.3 and (end["gap"] < 0).mean() < 0.01


def test_a_spacing_fills_a_box_once():
    start, end = frames_of({"emitters": [block([0, 0, 0], [0.2, 0.1, 0.05], 0.01)], "forces": []}, [1, 99])
    assert len(start) == 1000 and (vectors(start) == vectors(end)).all() and start["radius"] == approx(0.005)
    assert np.unique(start["x"].round(5)) == approx(0.005 + 0.01 * np.arange(20), abs=1e-5)


def test_a_jet_gives_its_area_times_its_speed():
    jet = {"type": "rectangle", "width": 0.1, "depth": 0.05, "spacing": 0.01, "speed": {"keys": [[0, 1], [1, 3]]}}
    assert len(frames_of({"emitters": [jet]}, [25])[0]) * 0.01 ** 3 == approx(0.1 * 0.05 * 2, rel=0.01)


def test_a_shape_is_filled_to_its_volume_and_keeps_its_colours():
    objects = {"ball": {"type": "sphere", "radius": 0.2, "look": {"color": [0.2, 0.4, 0.8]}}}
    [found] = frames_of({"emitters": [{"type": "shape", "shape": "s", "spacing": 0.01}]}, [1], objects=objects,
                        shapes={"s": {"object": "ball", "resolution": 16}})
    assert len(found) * 0.01 ** 3 == approx(4 / 3 * np.pi * 0.2 ** 3, rel=0.03)
    assert vectors(found, "red", "green", "blue").mean(0) == approx([0.2, 0.4, 0.8], abs=0.01)


@pytest.mark.parametrize("release", [{"expr": "position.x > 0 && time >= 0.5"}, {
    "where": {
        "type": "box", "min": {"interpolation": "step", "keys": [[0, [9, 0, -9]], [0.5, [0, -9, -9]]]},
        "max": [9, 9, 9]
    }
}])
def test_only_what_is_released_falls(release):
    start, end = frames_of({"emitters": [block([-0.1, 5, 0], [0.1, 5.1, 0.1], 0.02, release=release)]}, [12, 25])
    fallen = start["y"] - end["y"]
    assert (start["held"] == 1).all() and (end["held"] == (start["x"] < 0)).all()
    assert (fallen[start["x"] < 0] == 0).all() and fallen[start["x"] > 0] == approx(G / 8, rel=0.04)


def test_held_sand_walks_with_a_skinned_shape_and_then_falls():
    system = {"emitters": [{"type": "shape", "shape": "s", "spacing": 0.04, "release": {"time": 0.5}}], "matter": SAND}
    start, held, end = frames_of(system, [1, 10, 49], shapes={"s": {"mesh": WALKER, "fit": 1.8, "resolution": 32}},
                                 objects={"floor": FLOOR})
    assert 0.05 < abs(vectors(held) - vectors(start)).max() < 0.8 and held["y"].max() > 1.6 and end["y"].max() < 0.6
    assert (end["red"] == start["red"]).all() and len(np.unique(end["red"])) > 20


def test_grains_that_land_have_children():
    dust = {"emitters": [{"type": "children", "system": "it", "on": "collision", "burst": 1, "life": 9}]}
    [found] = frames_of({"emitters": [block([0, 0.5, 0], [0.2, 0.52, 0.2], 0.02)], "matter": SAND}, [25], "dust",
                        objects={"floor": FLOOR}, systems={"dust": dust})
    assert len(found) == approx(100, abs=10)


@pytest.mark.parametrize("emitter, message", [
    ({"type": "box", "spacing": 0.1, "rate": 5}, "its own births"), ({"type": "box", "spacing": 1e-5}, "the most is"),
    ({"type": "shape", "shape": "s", "follow": 1}, "filled once"),
    ({"type": "point", "burst": 9, "radius": 1e-12}, "larger grains")])
def test_what_cannot_be_sand_is_refused(emitter, message):
    scene = scene_with("1-2", objects={"o": {"type": "box"}}, shapes={"s": {"object": "o", "resolution": 4}},
                       systems={"it": {"emitters": [emitter], "matter": SAND}})
    assert message in refusal(scene)
