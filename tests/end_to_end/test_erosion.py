"""An eroding mesh, its flakes, its shadow and its collisions must all agree on where the surface is."""
import numpy as np
import pytest
from conftest import CUBE, mote, read_ply, write
from foreign_files import draw, refusal, save_image, scene_with
from lit_scenes import FLOOR, FROM_ABOVE, sun
from particle_scenes import WALKER, named, simulated, vectors
from pytest import approx

SQUARE = "v -1 0 -1\nv -1 0 1\nv 1 0 1\nv 1 0 -1\nvt 0 0\nvt 0 1\nvt 1 1\nvt 1 0\nf 1/1 2/2 3/3 4/4\n"
# From right to left in two seconds.
FRONT = {"type": "half_space", "normal": [1, 0, 0], "point": {"keys": [[0, [1, 0, 0]], [2, [0, 0, 0]]]}}
FLAKES = {"type": "erosion", "object": "it", "count": 20000, "speed": 0, "life": 99}


def square(erode=None, **keys):
    return {"type": "mesh", "file": str(write("square.obj", SQUARE)),
            "erode": {"where": FRONT, "resolution": 100} | (erode or {})} | keys


def from_above(frame, **keys):
    """The square fills the picture."""
    scene = scene_with("1-99", (200, 200), camera=FROM_ABOVE | {"height": 2}, **keys)
    return draw(scene, "--frames", frame)[0][0]


def at_particles(image, particles):
    return image[tuple(np.clip((100 * (particles[axis] + 1)).astype(int), 0, 199) for axis in "zx")]


def test_a_straight_front_frees_each_flake_as_it_passes():
    found = simulated({"emitters": [FLAKES]}, objects={"it": square({"noise": 0}, look={"color": [0.2, 0.4, 0.6]})})
    assert len(found) == approx(10000, abs=150)
    assert found["age"] == approx(found["x"], abs=1e-3)
    assert named(found, "normal") == approx(np.tile([0, 1, 0], (len(found), 1)))
    assert found["green"] == approx(0.4) and np.pi * found["radius"] ** 2 * 20000 == approx(4, rel=1e-4)


@pytest.mark.parametrize("frame", [1, 17, 34, 49])
def test_flakes_match_the_vanished_area_in_count_and_place(frame):
    objects = {"it": square({"noise": 0.15})}
    left = from_above(frame, objects=objects)[..., 3]
    found = simulated({"emitters": [FLAKES]}, frame, objects=objects)
    assert len(found) / 20000 == approx(1 - left.mean(), abs=0.01)
    assert frame in (17, 34) or (len(found), left.mean()) == ((0, 1) if frame == 1 else (20000, 0))
    if frame in (17, 34):
        assert (at_particles(left, found) == 1).mean() < 0.003
        assert left.mean(1).std() > 0.02


def test_a_skinned_model_sheds_flakes_from_where_it_is_and_as_fast():
    hero = {"type": "mesh", "file": WALKER, "fit": 2, "erode": {"where": FRONT, "resolution": 40},
            "transform": {"position": {"keys": [[0, [0, 0, 0]], [2, [0, 0, 8]]]}}}
    whole = {key: value for key, value in hero.items() if key != "erode"} | {"visible": "none"}
    found = simulated({"emitters": [FLAKES], "attributes": {"gap": 0},
                       "on_step": "gap = abs(distance('whole', position))", "kill": {"age": 0.02}},
                      objects={"it": hero, "whole": whole})
    assert len(found) > 100 and found["gap"].max() < 0.005
    assert found["vz"].mean() == approx(4, abs=0.3) and found["vz"].std() > 0.01


@pytest.mark.parametrize("step_rate", [120, 35])
def test_reversed_flakes_land_as_the_surface_appears(step_rate):
    objects = {"it": square({"noise": 0.15, "reverse": True})}
    system = {"emitters": [FLAKES | {"speed": 1, "flight": 0.5}], "forces": [{"type": "wind", "velocity": [3, 0, 0]}]}
    found = simulated(system, objects=objects, timeline={"step_rate": step_rate})
    now, later = (from_above(frame, objects=objects)[..., 3] for frame in (25, 37))
    assert len(found) / 20000 == approx(later.mean() - now.mean(), abs=0.01)
    landing = found[found["life"] - found["age"] < 0.015]
    assert len(landing) > 50 and abs(landing["y"]).max() < 0.01 and found["y"].max() > 0.45
    # They come down at the front.
    assert (at_particles(from_above(27, objects=objects)[..., 3], landing) > 0.5).mean() > 0.97
    assert (at_particles(from_above(23, objects=objects)[..., 3], landing) < 0.5).mean() > 0.97


@pytest.mark.parametrize("shading", ["simple", "physical"])
def test_shadows_and_the_edge_follow_what_is_left(shading):
    def row(**keys):
        objects = {"it": square({"noise": 0}, look={"color": [1, 1, 1], "specular": 0}, **keys), "floor": FLOOR}
        return from_above(25, objects=objects, lights=[sun([0, -1, -1], intensity=2 ** 0.5)],
                          output={"shading": shading})[100]

    # Raised out of the picture, it leaves only its shadow.
    shadow = row(transform={"position": [0, 3, 3]})[:, 1]
    assert shadow[10:90].max() < 0.3 and shadow[110:190].min() > 0.9
    edge = row(transform={"position": [0, 0.01, 0]}, edge={"glow": [5, 0, 0], "glow_width": 0.05, "char": 1,
                                                           "char_width": 0.2})
    assert edge[20, :3] == approx([1, 1, 1], abs=0.05) and edge[85, :3].max() < 0.1
    assert edge[98, 0] > 2 and edge[98, 1] < 0.1


@pytest.mark.parametrize("response", ["bounce", "stick"])
def test_particles_fall_through_where_the_surface_has_gone(response):
    rain = {"emitters": [{"type": "rectangle", "width": 1.9, "depth": 1.9, "position": [0, 0.01, 0],
                          "burst": 2000, "speed": 0}],
            "forces": [{"type": "gravity"}]}
    found = simulated(rain, objects={"it": square({"noise": 0}, collide={"response": response, "restitution": 0})})
    assert (found["y"][found["x"] < 0] >= 0).all() and (found["y"][found["x"] > 0.1] < 0).all()


def test_the_front_feeds_a_fire_through_its_flakes():
    import pyopenvdb as vdb
    fire = {"type": "fluid", "size": [3, 1, 3], "resolution": 24, "transform": {"position": [0, -0.2, 0]},
            "dissipation": 20, "sources": [{"type": "system", "system": "it", "density": 1}]}
    simulated({"emitters": [FLAKES | {"object": "sheet", "life": 0.05}]}, 37, objects={"sheet": square({"noise": 0})},
              volumes={"fire": fire})
    grid = vdb.read("cache/fire.0037.vdb", "density")
    voxels = [(grid.transform.indexToWorld(item.min)[0], item.value) for item in grid.citerOnValues()]
    assert np.average([x for x, _ in voxels], weights=[value for _, value in voxels]) == approx(-0.45, abs=0.12)


def test_a_mesh_emitter_keeps_to_its_zone_and_follows_its_density_map():
    steps = np.repeat([[[0.25] * 3], [[0.75] * 3]], 64, 0).repeat(4, 1)
    emitter = {"type": "mesh", "object": "it", "burst": 20000, "speed": 0, "density": save_image("map.exr", steps),
               "where": {"type": "box", "min": [0.25, 0, 0], "max": [0.5, 1, 1]}}
    found = simulated({"emitters": [emitter]}, 1, objects={"it": {"type": "mesh", "file": square()["file"]}})
    assert len(found) == 20000 and (found["x"].min(), found["x"].max()) == approx((-0.5, 0), abs=0.01)
    assert (found["z"] < 0).mean() == approx(0.75, abs=0.015)


def test_fit_stands_a_model_on_the_floor_as_an_object_and_as_a_shape():
    far = "".join(f"v {4e6 + 30 * x} {10 * y - 5} {20 * z}\n" for x, y, z in
                  (map(int, line.split()[1:]) for line in CUBE.splitlines() if line.startswith("v ")))
    write("far.obj", far + CUBE[CUBE.index("f "):])
    mote("voxelize", "far.obj", "--resolution", 60, "-o", "far.vdb")
    emitters = {"mesh": {"type": "mesh", "object": "it", "burst": 9000}, "shape": {"type": "shape", "shape": "own"},
                "file": {"type": "shape", "shape": "baked"}}
    simulated({"emitters": [{"type": "point", "burst": 1}]}, 1,
              systems={name: {"emitters": [emitter]} for name, emitter in emitters.items()},
              objects={"it": {"type": "mesh", "file": "far.obj", "fit": 3}},
              shapes={"own": {"mesh": "far.obj", "fit": 3, "resolution": 60}, "baked": {"file": "far.vdb", "fit": 3}})
    for name in emitters:
        points = vectors(read_ply(f"cache/{name}.0001.ply"))
        assert [*points.min(0), *points.max(0)] == approx([-1.5, 0, -1, 1.5, 1, 1], abs=0.06), name


def test_what_cannot_erode_is_refused():
    whole = scene_with(objects={"it": {"type": "box"}}, systems={"a": {"emitters": [FLAKES]}})
    assert 'has no "erode"' in mote("check", write("scene.json", whole), exit=2).stderr
    assert "ragged front" in refusal(scene_with(objects={"it": square({"where": FRONT | {"feather": 1}})}))
