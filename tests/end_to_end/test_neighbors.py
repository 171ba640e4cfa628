"""Flocks, forces between particles, and neighbours in expressions."""
import numpy as np
import pytest
from conftest import ascii_ply, write
from foreign_files import refusal, scene_with
from matter_scenes import frames_of, speeds
from particle_scenes import named, vectors
from pytest import approx

CLOUD = {"type": "box", "size": 2, "burst": 1500, "cone": 180, "life": 99}


def velocities(particles):
    return vectors(particles, "vx", "vy", "vz")


def test_counts_and_means_equal_brute_force_among_strays_and_twins():
    random = np.random.default_rng(1)
    far = random.uniform(-1, 1, (20, 3)) * 3e4
    places = np.vstack([random.normal(size=(1500, 3)) * [3, 0.3, 1], far, far + 0.1, np.zeros((40, 3))]).astype("f4")
    write("points.ply", ascii_ply("x y z", places.tolist()))
    [found] = frames_of({"emitters": [{"type": "file", "file": "points.ply"}], "neighbor_radius": 0.4, "forces": []},
                        [1])
    offsets = vectors(found)[None] - vectors(found)[:, None]
    near = ((offsets ** 2).sum(2) <= np.float32(0.4) ** 2) & ~np.eye(len(found), dtype=bool)
    assert (found["neighbor_count"] == near.sum(1)).all() and near.sum(1).max() >= 39
    means = (near[..., None] * offsets).sum(1) / np.maximum(near.sum(1), 1)[:, None]
    assert named(found, "neighbor_position") == approx(vectors(found) + means, rel=1e-6, abs=1e-5)


def test_an_interaction_is_the_sum_over_pairs():
    force = {"type": "interaction", "radius": 0.4, "attraction": 2, "repulsion": 5}
    start, end = frames_of({"emitters": [CLOUD | {"speed": 0}], "forces": [force]}, [1, 2], timeline={"step_rate": 24})
    offsets = vectors(start)[None] - vectors(start)[:, None]
    distances = np.linalg.norm(offsets, axis=2) + 1e9 * np.eye(len(start))
    depth = np.maximum(1 - distances / 0.4, 0)
    assert 24 * velocities(end) == approx((((2 * depth - 5 * depth**2) / distances)[..., None] * offsets).sum(1),
                                          abs=1e-4)


def test_two_systems_push_each_other_and_keep_their_momentum():
    def side(x, mass, other):
        return {
            "emitters": [{
                "type": "box", "size": 0.5, "position": [x, 0, 0], "burst": 400, "direction": [-x, 0, 0], "mass": mass,
                "life": 9
            }], "forces": [{"type": "interaction", "system": other, "radius": 0.3, "repulsion": 8}]
        }

    light, heavy = (frames_of(side(-1, 1, "other"), [49], name, systems={"other": side(1, 3, "it")})[0]
                    for name in ("it", "other"))
    assert light["vx"].mean() < -0.3 and heavy["vx"].mean() > -0.6
    assert (velocities(light) + 3 * velocities(heavy)).mean(0) == approx([-2, 0, 0], abs=1e-4)


@pytest.mark.parametrize("force", [{"type": "attractor"}, {"type": "drag"}, {"type": "vortex"},
                                   {"type": "expression", "acceleration": "position * random(1) * heat"}])
def test_a_carried_zone_gives_the_bytes_of_the_direct_sum(force):
    def run(*extra):
        carried = {
            "type": "carried", "system": "it", "weight": "alpha",
            "force": [force | {"where": {"type": "sphere", "radius": 0.2, "feather": 0.1}}, *extra]
        }
        return frames_of(
            {"emitters": [CLOUD | {"burst": 300, "alpha": 0.7}], "attributes": {"heat": 3}, "forces": [carried]},
            [1, 4])

    (start, paired), (_, direct) = run(), run({"type": "gravity", "acceleration": [0, 0, 0]})
    assert paired.tobytes() == direct.tobytes() and abs(vectors(paired) - vectors(start) -
                                                        velocities(start) / 8).max() > 1e-3


@pytest.mark.parametrize("step_rate", [24, 120])
def test_a_flock_lines_up_at_its_speed_and_keeps_its_distance(step_rate):
    system = {"emitters": [CLOUD], "neighbor_radius": 0.5, "forces": [{"type": "flock", "radius": 0.5, "speed": 2}]}
    [end] = frames_of(system, [97], timeline={"step_rate": step_rate})
    assert np.median(speeds(end)) == approx(2, rel=0.05)
    assert np.median(np.linalg.norm(named(end, "neighbor_velocity"), axis=1)) > 1.9 and np.median(
        end["neighbor_count"]) > 4
    distances = np.linalg.norm(vectors(end)[None] - vectors(end)[:, None], axis=2) + np.eye(len(end))
    assert np.quantile(distances.min(1), 0.02) > 0.1


def test_a_bird_does_not_see_behind_it():
    pair = [{"type": "point", "burst": 1, "position": [x, 0, 0], "direction": [1, 0, 0], "cone": 0, "speed": 2}
            for x in (0, 0.8)]
    [end] = frames_of({"emitters": pair, "forces": [{"type": "flock", "field_of_view": 180}]}, [3])
    assert end["vx"][0] > 2.03 and end["vx"][1] == 2


def test_a_flock_flies_around_an_object():
    birds = {
        "type": "box", "size": 1, "position": [-5, 0, 0], "direction": [1, 0, 0], "speed": 2, "burst": 100, "life": 9
    }
    found = frames_of({"emitters": [birds], "forces": [{"type": "flock", "radius": 0.5, "avoid": ["ball"]}]},
                      list(range(25, 146, 4)), objects={"ball": {"type": "sphere", "radius": 1}})
    assert min(np.linalg.norm(vectors(frame), axis=1).min() for frame in found) > 1 and np.median(found[-1]["x"]) > 1


def test_a_circling_bird_faces_ahead_and_banks_as_its_lift_requires():
    bird = {
        "type": "point", "burst": 1, "position": [4, 0, 0], "direction": [0, 0, 1], "cone": 0, "speed": 5, "life": 9
    }
    system = {"emitters": [bird], "attributes": {"ahead": [0, 0, 0], "up": [0, 0, 0]},
              "on_step": "ahead = rotate(orientation, [0, 0, 1]); up = rotate(orientation, [0, 1, 0])",
              "forces": [{"type": "flock", "speed": 5}, {"type": "expression", "acceleration": "-25 / 16 * position"}]}
    [end] = frames_of(system, [49])
    lift = np.array([0, 9.81, 0]) - 25 / 16 * vectors(end)[0]
    assert named(end, "ahead")[0] == approx(velocities(end)[0] / 5, abs=0.03)
    assert named(end, "up")[0] == approx(lift / np.linalg.norm(lift), abs=0.05)


@pytest.mark.parametrize("keys, message", [
    ({"systems": {"it": {"on_step": "alpha = neighbor_count"}}}, '"neighbor_radius"'),
    ({"systems": {"it": {"forces": [{"type": "carried", "system": "it", "force": {"type": "flock"}}]}}
      }, "between particles"),
    ({"volumes": {"v": {"type": "fluid", "forces": [{"type": "flock"}]}}}, "between particles"),
    ({"systems": {"it": {"emitters": [{"type": "flame"}], "forces": [{"type": "flock"}]}}}, "no neighbours")
])
def test_neighbours_where_there_are_none_are_refused(keys, message):
    assert message in refusal(scene_with(**keys))
