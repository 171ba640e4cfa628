"""Other programs' VDB files and sequences, as volumes, shapes, emitters and forces."""
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from conftest import contents, counts, mote, read_image, read_ply, write
from foreign_files import ball, centroid, channels, draw, middle, refusal, save_grids, scene_with
from pytest import approx


def volume(frames="1", file="v.vdb", **keys):
    return scene_with(frames, volumes={"v": {"type": "file", "file": file} | keys})


def simulated(emitter, *forces, frames="1-25", **timeline):
    scene = {"timeline": {"frames": frames} | timeline,
             "systems": {"s": {"emitters": [{"speed": 0, "life": 9} | emitter], "forces": forces}}}
    mote("simulate", write("scene.json", scene), "-o", "cache")
    return [read_ply(path) for path in sorted(Path("cache").glob("*.ply"))]


def split(name, vector, marks=(".x", ".y", ".z")):
    return [ball(name + mark, float(value)) for mark, value in zip(marks, vector)]


@pytest.mark.parametrize("colors", [[ball("Cd", (1., 0., 0.))], split("Cd", (1, 0, 0)),
                                    split("COLOR", (1, 0, 0), ("_r", "_g", "_b"))])
def test_one_table_of_names_serves_volumes_emitters_and_shapes(colors):
    save_grids("v.vdb", ball("fuel", 0.0, radius=1), ball("Smoke"), *colors)
    images, said = draw(volume())
    alpha = middle(images[0])[3]
    assert 1 - np.exp(-1.1) < alpha < 1 - np.exp(-1.3), "the ball is 11 to 13 voxels thick about its middle"
    assert middle(images[0])[:3] == approx([alpha, 0, 0], abs=0.02) and '"Smoke" as density' in said
    for emitter in ({"type": "vdb", "file": "v.vdb", "burst": 3000, "radius": 0.1}, {"type": "shape", "shape": "v"}):
        scene = scene_with(systems={"s": {"emitters": [emitter]}}, shapes={"v": {"file": "v.vdb"}})
        images, said = draw(scene)
        assert middle(images[0]) == approx([1, 0, 0, 1], abs=0.02) and '"Smoke" as density' in said
        assert images[0][..., 3].sum() > 400


@pytest.mark.parametrize("name", ["flames", "Flame", "heat"])
def test_flames_glow_under_any_name(name):
    save_grids("v.vdb", ball("density", 0.05), ball(name, radius=3))
    red, green, blue, _ = middle(draw(volume(color=[0, 0, 0]))[0][0])
    assert red > 0.5 and red > 2 * green > 4 * blue


def test_smoke_glows_only_where_it_has_flame():
    smoke = [ball("density", 0.1, radius=10), ball("temperature", radius=10)]
    save_grids("v.vdb", *smoke, ball("flame", radius=0, voxel=1))
    image = draw(volume(color=[0, 0, 0]))[0][0]
    assert not image[..., :3].any() and middle(image)[3] > 0.15
    save_grids("v.vdb", *smoke, ball("flame", centre=(5, 0, 0), radius=3))
    image = draw(volume(color=[0, 0, 0]))[0][0]
    assert image[:, 50:, 0].max() > 0.4 and not image[:, :48, 0].any()
    assert middle(draw(volume(color=[0, 0, 0], glow={"by": "temperature", "reference": 1}))[0][0])[0] > 0.4


def test_one_unit_of_temperature_holds_for_a_sequence():
    for frame, kelvin in enumerate((1500., 99.), 1):
        save_grids(f"v.{frame}.vdb", ball("density", 0.2), ball("temperature", kelvin))
    scene = volume("1-2", "v.#.vdb", color=[0, 0, 0])
    hot, cool = draw(scene)[0]
    assert middle(hot)[0] > 0.2 and middle(cool)[0] < 1e-4
    assert np.array_equal(draw(scene, "--frames", 2)[0][0], cool)
    assert middle(draw(scene, "--frames", 2, "--set", "volumes.v.temperature_unit=normalized")[0][0])[0] > 1e3


def test_empty_frames_absent_grids_and_unused_ones_stop_nothing():
    mask = ball("mask")
    mask.transform = vdb.createFrustumTransform((0, 0, 0), (8, 8, 8), 0.5, 2)
    save_grids("v.1.vdb")
    save_grids("v.2.vdb", ball("density"), ball("burning"), mask)
    save_grids("v.3.vdb", ball("density"))
    save_grids("v.4.vdb", ball("other"))
    images = draw(volume("1-4", "v.#.vdb", color=[0, 0, 0],
                         glow={"by": "burning", "ramp": [[0, [0, 0, 0]], [1, [1, 1, 1]]]}))[0]
    assert [middle(image)[3] > 0.7 for image in images] == [False, True, True, False]
    assert [middle(image)[0] > 0.5 for image in images] == [False, True, False, False]
    assert 'no grid of numbers "burnin"; did you mean "burning"' in refusal(volume("1-4", "v.#.vdb",
                                                                                   glow={"by": "burnin"}))
    draw(scene_with(systems={"s": {"emitters": [{"type": "shape", "shape": "v"}]}}, shapes={"v": {"file": "v.2.vdb"}}))
    born = [len(rows) for rows in simulated({"type": "vdb", "file": "v.#.vdb", "rate": 2400},
                                            frames="1-4")]
    assert born == [0, 20, 120, 200]


def stretching(name, staggered):
    """u = x, with each value on its cell's low face."""
    values = np.zeros((12, 5, 5, 3), "f4")
    values[..., 0] = (np.arange(12) - 6.5)[:, None, None]
    if staggered:
        grid = vdb.Vec3SGrid()
        grid.copyFromArray(values, (-6, -2, -2))
        grid.name, grid.gridClass = name, vdb.GridClass.STAGGERED
        return [grid]
    parts = [ball(f"{name}.{axis}", 0.0, radius=2, voxel=1, shift=tuple(-0.5 * np.eye(3)["xyz".index(axis)]))
             for axis in "xyz"]
    parts[0].copyFromArray(np.ascontiguousarray(values[..., 0]), (-6, -2, -2))
    return parts


@pytest.mark.parametrize("staggered", [True, False])
def test_staggered_velocities_lie_on_the_faces(staggered):
    save_grids("v.vdb", ball("density", voxel=1, radius=1), *stretching("vel", staggered))
    force = {"type": "vdb", "file": "v.vdb"}
    # x'' = x has the solution cosh t.
    assert simulated({"type": "point", "burst": 1, "position": [1, 0, 0]}, force)[-1]["x"] == approx(np.cosh(1),
                                                                                                     abs=0.01)
    assert simulated({"type": "point", "burst": 1}, force)[-1]["x"] == approx(0, abs=1e-6)
    born = simulated({"type": "vdb", "file": "v.vdb", "burst": 99, "inherit": 1})[0]
    assert born["vx"] == approx(np.round(born["x"]), abs=1e-5) and np.ptp(born["vx"]) == approx(2)


@pytest.mark.parametrize("timeline", [{}, {"step_rate": 250, "warmup": 0.1}])
def test_a_sequence_of_velocities_carries_particles(timeline):
    for frame in range(1, 8):
        save_grids(f"v.{1000 + frame}.vdb", ball("vel", (0., float(frame), 0.), voxel=0.5))
    force = {"type": "vdb", "file": "v.$F4.vdb", "offset": 1000, "rate": 1e5}
    heights = [rows["y"][0] for rows in simulated({"type": "point", "burst": 1}, force, frames="1-7", **timeline)]
    seconds = np.arange(7) / 24
    assert np.array(heights) - heights[0] == approx(seconds + 12 * seconds ** 2, abs=0.03)


def test_a_simulation_from_sequences_resumes_and_follows_its_files():
    for frame in range(1, 7):
        save_grids(f"v.{frame}.vdb", ball("density", centre=(frame, 0, 0), radius=2), ball("v", (0., float(frame), 0.)))
    write("scene.json", {"timeline": {"frames": "1-6", "step_rate": 100}, "systems": {"s": {
        "emitters": [{"type": "vdb", "file": "v.#.vdb", "rate": 500}],
        "forces": [{"type": "vdb", "file": "v.#.vdb", "rate": 9}]}}})
    whole = counts("simulate", "scene.json", "-o", "whole")["steps"]
    mote("simulate", "scene.json", "-o", "parts", "--frames", "1-3", "--threads", 1)
    assert counts("simulate", "scene.json", "-o", "parts")["steps"] < whole
    assert contents("parts") == contents("whole")
    save_grids("v.2.vdb", ball("density"), ball("v", (9., 0., 0.)))
    mote("simulate", "scene.json", "-o", "parts")
    assert contents("parts")["s.0006.ply"] != contents("whole")["s.0006.ply"]
    Path("v.4.vdb").unlink()
    assert "v.4.vdb is missing" in mote("check", "scene.json").stderr


def test_a_volume_is_smeared_along_its_velocity():
    save_grids("v.vdb", ball("density", 0.02), ball("vel", (24., 0., 0.)))
    camera = {"position": [0, 0, 4], "look_at": [0, 0, 0], "projection": "orthographic", "height": 2.7, "shutter": 360}
    sharp, blurred = [draw(volume(velocity_blur=factor) | {"camera": camera})[0][0][..., 3] for factor in (0, 1)]

    def variance(alpha):
        return (alpha * ((np.arange(96) + 0.5 - centroid(alpha)[0]) / 20) ** 2).sum() / alpha.sum()

    assert blurred.sum() == approx(sharp.sum(), rel=0.01) and centroid(blurred) == approx(centroid(sharp), abs=0.05)
    assert variance(blurred) - variance(sharp) == approx(1 / 12, rel=0.04)


def test_render_and_info_take_a_pattern():
    save_grids("v.1001.vdb")
    for frame in (1002, 1004):
        save_grids(f"v.{frame}.vdb", ball("density"))
    mote("render", "v.####.vdb", "--frames", "1001-1002", "--size", "96x54", "-o", "f.####.png")
    assert middle(read_image("f.1001.png"))[0] < 0.15 and middle(read_image("f.1002.png"))[0] > 0.3
    said = mote("info", "v.%04d.vdb").stdout
    assert "frames: 1001-1002,1004" in said and "missing: 1003" in said and "name: density" in said


def test_a_fluids_cache_can_be_in_world_space_and_still_be_drawn():
    fluid = {"type": "fluid", "size": [1, 1, 1], "resolution": 12,
             "sources": [{"type": "sphere", "position": [0, 0.3, 0]}],
             "transform": {"position": [5, 0, 0], "rotation": [0, 0, -90]}}
    scene = scene_with("1-6", volumes={"f": fluid}, camera={"position": [5, 0, 3], "look_at": [5, 0, 0]},
                       output={"passes": ["motion"]})
    direct = draw(scene)[0][-1]
    mote("simulate", "scene.json", "-o", "cache", "--world-space")
    density, velocity = (vdb.read("cache/f.0006.vdb", name) for name in ("density", "velocity"))
    x, y, z = density.transform.indexToWorld(tuple(np.mean(density.evalActiveVoxelBoundingBox(), 0)))
    assert 5.2 < x < 5.7 and abs(y) < 0.1 and abs(z) < 0.1
    rising = np.sum([voxel.value for voxel in velocity.citerOnValues()], 0)
    assert rising[0] > 10 * abs(rising[1])
    assert draw(scene, "--cache", "cache")[0][-1] == approx(direct, abs=1e-5) and channels("out/f.0006.exr")["A"].any()
    mote("simulate", "scene.json", "-o", "cache")
    assert vdb.read("cache/f.0006.vdb", "density").transform.indexToWorld((0, 0, 0))[0] < 1
