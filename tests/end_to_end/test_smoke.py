"""Advection-reflection, the sparse solver, upres, templates in 3D and two-way coupling, through the tools."""
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from conftest import ROOT, contents, counts, mote, read_grid, read_image, read_ply, write

PLUME = {"type": "fluid", "voxel_size": 0.06, "buoyancy": 8, "step_rate": 24,
         "sources": [{"type": "sphere", "position": [0, 0.4, 0], "diameter": 0.6, "noise": 0.8, "temperature": 1}]}
SEALED = {side: "closed" for side in ("left", "right", "bottom", "top", "back", "front")}
# Snapshots hold only the cells that have smoke.
EVERYWHERE = {"type": "box", "size": 20, "temperature": 0}


def scene(volume, frames="1-12", name="scene.json", timeline=None, **rest):
    return write(name, {"version": 2, "timeline": {"frames": frames, "step_rate": 24} | (timeline or {}),
                        "volumes": {"air": volume}, "camera": {"position": [0, 1, 4], "look_at": [0, 1, 0]},
                        "output": {"size": [48, 48], "shading": "simple", "image": "frame.#.exr"}} | rest)


def box_of(path, name, low, size):
    grid = vdb.read(str(path), name)
    values = np.zeros(tuple(size) + np.shape(grid.background), "f4")
    grid.copyToArray(values, tuple(map(int, low)))
    return values


def test_an_inviscid_flow_in_a_box_keeps_its_energy():
    stirred = {"type": "fluid_2d", "size": [2, 2, 0.0156], "resolution": 128, "vorticity": 0, "buoyancy": 0,
               "dissipation": 0, "borders": SEALED, "sources": [EVERYWHERE],
               "templates": [{"image": "vortex", "position": {"mean": [0, 1, 0], "spread": [0.7, 0.7, 0]},
                              "size": 0.4, "strength": 20, "count": 12, "stop": 0.4}]}
    kept = {}
    for advection in ("maccormack", "reflection"):
        mote("simulate", scene(stirred | {"advection": advection}, "1-109"), "--frames", "13,109", "-o", advection)
        early, late = ((read_grid(f"{advection}/air.{frame:04}.vdb", "velocity") ** 2).sum() for frame in (13, 109))
        kept[advection] = late / early
    assert kept["maccormack"] < 0.5 and 0.8 < kept["reflection"] <= 1


def test_two_vortex_rings_leapfrog_twice_and_stay_two():
    # Two free-slip walls meet on the rings' axis, so a quarter of them stands for the whole.
    discs = [{"type": "cylinder", "position": [-0.7, y, -0.7], "diameter": 1.5, "height": 0.04, "density": 0,
              "temperature": 0, "velocity": [0, 14, 0], "stop": 0.04} for y in (0.8, 1.2)]
    wall = {"type": "box", "position": [0, 0, -0.7], "size": [9, 9, 0.1], "temperature": 0}
    air = {"type": "fluid", "size": [1.4, 3.8, 1.4], "voxel_size": 0.02, "step_rate": 24, "vorticity": 0,
           "adaptive": False, "borders": {"bottom": "open", "left": "closed", "back": "closed"},
           "sources": [wall, *discs]}
    mote("simulate", scene(air, "1-84"), "--frames", "3-84x3", "-o", ".")
    cores, leads = [np.array([37.0, 40]), np.array([37.0, 60])], []
    for frame in range(3, 85, 3):
        velocity = box_of(f"air.{frame:04}.vdb", "velocity", (0, 0, 0), (70, 190, 1))[:, :, 0]
        spin = (np.gradient(velocity[..., 0], axis=1) - np.gradient(velocity[..., 1], axis=0)).clip(0)
        places = np.stack(np.indices(spin.shape), axis=-1)
        for _ in range(5):
            near = [spin ** 2 * (np.linalg.norm(places - core, axis=-1) < 7) for core in cores]
            cores = [(places * weights[..., None]).sum((0, 1)) / weights.sum() for weights in near]
        assert np.linalg.norm(cores[0] - cores[1]) > 13, frame
        leads.append(cores[0][1] > cores[1][1])
    assert np.count_nonzero(np.diff(leads)) == 2 and not leads[-1]


def test_substeps_make_a_blast_what_a_high_step_rate_does():
    blast = {"type": "fluid", "voxel_size": 0.04, "vorticity": 0, "buoyancy": 0, "borders": {"bottom": "open"},
             "sources": [{"type": "sphere", "diameter": 0.4, "velocity": [0, 14, 0], "temperature": 0}]}

    def reach(**keys):
        mote("simulate", scene(blast | keys, "1-5"), "--frames", 5, "-o", ".")
        return (read_grid("air.0005.vdb", "density").max((0, 2)) > 0.1).sum()

    true = reach(step_rate=480)
    assert abs(reach(step_rate=24, cfl=2) - true) < 0.2 * true < abs(reach(step_rate=24, cfl=100) - true)


@pytest.mark.parametrize("key, source", [("disturbance", {}), ("shredding", {"fuel": 1})])
def test_edge_forces_break_a_smooth_plume_and_leave_still_smoke_alone(key, source):
    smooth = PLUME | {"size": [2.4, 3, 2.4], "sparse": False, "adaptive": False, "vorticity": 0, "disturbance": 0,
                      "shredding": 0, "sources": [PLUME["sources"][0] | {"noise": 0} | source]}

    def lopsidedness(**keys):
        mote("simulate", scene(smooth | keys, "1-18"), "--frames", 18, "-o", ".")
        heat = box_of("air.0018.vdb", "temperature", (0, 0, 0), (40, 50, 40))
        return np.abs(heat - heat[::-1]).sum() / heat.sum()

    assert 3 * lopsidedness() < lopsidedness(**{key: 2}) > 0.1
    assert lopsidedness(**{key: 2}, buoyancy=0, combustion={"expansion": 0}) < 1e-5


def test_a_diagonal_trail_costs_what_its_smoke_does():
    def state_bytes(length):
        path = {"keys": [[0, [0, 1, 0]], [0.5, [length, 1 + length, length]]]}
        trail = {"type": "fluid", "voxel_size": 0.1, "step_rate": 24,
                 "sources": [{"type": "sphere", "diameter": 0.5, "position": path, "temperature": 0}]}
        mote("simulate", scene(trail, "1-13"), "--frames", 13, "-o", length)
        assert vdb.read(f"{length}/air.0013.vdb", "density").evalActiveVoxelDim()[0] > 9.5 * length
        return sum(path.stat().st_size for path in Path(f"{length}/.mote").glob("*.kept"))

    assert 7 < state_bytes(100) / state_bytes(10) < 11


def test_smoke_fades_toward_a_border_that_is_set_and_passes_where_there_is_none():
    def profile(**keys):
        mote("simulate", scene(PLUME | keys, "1-30"), "--frames", 30, "-o", ".")
        return read_grid("air.0030.vdb", "density").sum((0, 2))

    cut, faded, free = profile(size=[2, 1.2, 2]), profile(size=[2, 1.2, 2], fade=0.4), profile()
    assert len(cut) < 21 < len(free)
    assert faded[-1] < 0.01 * cut[-1] and faded[-4] < 0.6 * cut[-4]
    assert faded[6] == pytest.approx(cut[6], 0.01)
    assert "no sides to fade toward" in mote("check", scene(PLUME | {"fade": 1}), exit=2).stderr


def test_the_camera_finds_a_fluid_that_has_no_bounds():
    far = PLUME | {
        "voxel_size": 0.3, "extinction": 3, "sources": [{"type": "sphere", "position": [40, 2, 9], "diameter": 3}]
    }
    shot = scene(far, "1-24", camera={}, output={"size": [48, 48], "background": "transparent"})
    mote("render", shot, "--frames", 24, "-o", "far.exr")
    cover = read_image("far.exr")[..., 3] > 0.3
    assert cover.mean() > 0.05 and not cover[[0, -1]].any() and not cover[:, [0, -1]].any()


@pytest.mark.parametrize("source", [{"type": "object", "object": "floor"}, {"type": "box", "size": 500}])
def test_a_source_that_would_fill_an_unbounded_fluid_is_refused(source):
    shot = scene(PLUME | {"sources": [source]}, objects={"floor": {"type": "plane"}})
    assert 'give the fluid a "size"' in mote("simulate", shot, "-o", ".", exit=2).stderr


def spectrum(values):
    side = len(values)
    window = np.einsum("i,j,k->ijk", *[np.hanning(side)] * 3)[..., None]
    power = (np.abs(np.fft.fftn((values - values.mean((0, 1, 2))) * window, axes=(0, 1, 2))) ** 2).sum(-1) / side ** 6
    waves = np.sqrt(sum(np.square(np.meshgrid(*[np.fft.fftfreq(side) * side] * 3))))
    return np.bincount((waves + 0.5).astype(int).ravel(), power.ravel())


def test_upres_averages_back_to_the_coarse_plume_and_carries_on_its_spectrum():
    wide = PLUME | {"voxel_size": 0.05, "size": [2.4, 3.8, 2.4], "step_rate": 48, "sources": [
        {"type": "cylinder", "position": [0, 0.3, 0], "diameter": 1.5, "height": 0.3, "noise": 1, "temperature": 1}]}
    shot = scene(wide, "1-6", timeline={"warmup": 3})
    mote("simulate", shot, "--frames", 6, "-o", "coarse")
    mote("simulate", shot, "--frames", 6, "--set", "volumes.air.upres=4", "-o", "fine")
    coarse = box_of("coarse/air.0006.vdb", "density", (0, 0, 0), (48, 76, 48))
    fine = box_of("fine/air.0006.vdb", "density", (0, 0, 0), (192, 304, 192))
    averaged = fine.reshape(48, 4, 76, 4, 48, 4).mean((1, 3, 5))
    assert averaged.sum() == pytest.approx(coarse.sum(), 0.02)
    assert np.corrcoef(averaged.ravel(), coarse.ravel())[0, 1] > 0.97
    solved = spectrum(box_of("coarse/air.0006.vdb", "velocity", (12, 44, 12), (24,) * 3))
    added = spectrum(box_of("fine/air.0006.vdb", "velocity", (48, 176, 48), (96,) * 3))
    assert added[2:5].sum() == pytest.approx(solved[2:5].sum(), 0.25)
    # From half of the coarse grid's limit, which is 12 waves, to two thirds of the fine grid's.
    waves = np.arange(6, 33)
    assert np.polyfit(np.log(waves), np.log(added[waves]), 1)[0] == pytest.approx(-5 / 3, abs=0.3)


def test_upres_grows_its_detail_within_the_warm_up_from_a_cache_too():
    finer = ("--set", "volumes.air.upres=2")
    steady = PLUME | {"sources": [PLUME["sources"][0] | {"noise": 0}]}
    shot = scene(steady, "1-2", timeline={"warmup": 0.5})
    mote("simulate", shot, "-o", "approved")
    mote("simulate", shot, *finer, "-o", "direct")
    mote("simulate", shot, *finer, "--cache", "approved", "-o", "later")
    assert contents("later") == contents("direct")
    # Detail needs a history, so the first frame is what a shot with no warm-up has by then.
    mote("simulate", scene(steady, "1-13"), *finer, "--frames", 13, "-o", "long")
    warmed, played = (np.abs(np.diff(read_grid(name, "density"), axis=0)).sum()
                      for name in ("direct/air.0001.vdb", "long/air.0013.vdb"))
    assert warmed == pytest.approx(played, 0.001)


def test_smoothing_softens_edges_and_keeps_the_light():
    shot = scene(PLUME | {"extinction": 0.01, "emission": 0}, "1-12")
    pictures = []
    for amount in (0, 1.5):
        mote("render", shot, "--frames", 12, "--size", "64x64", "--set", f"volumes.air.smoothing={amount}",
             "--set", "output.background=transparent", "-o", "a.exr")
        pictures.append(read_image("a.exr")[..., 3])
    assert pictures[1].sum() == pytest.approx(pictures[0].sum(), 0.01)
    assert (np.diff(pictures[1]) ** 2).sum() < 0.95 * (np.diff(pictures[0]) ** 2).sum()


def test_upres_runs_from_an_approved_cache_and_leaves_its_particles_alone():
    motes = {"emitters": [{"type": "point", "position": [0, 0.4, 0], "rate": 100}],
             "forces": [{"type": "flow", "volume": "air"}]}
    # The first frames are empty.
    late = PLUME | {"step_rate": 30, "sources": [PLUME["sources"][0] | {"start": 0.06}]}
    shot = scene(late, "1-8", systems={"motes": motes})
    finer = ("--set", "volumes.air.upres=3")
    mote("simulate", shot, "-o", "approved")
    mote("simulate", shot, *finer, "-o", "direct")
    assert "steps" not in counts("simulate", shot, *finer, "--cache", "approved", "-o", "later")
    assert contents("later") == contents("direct") != contents("approved")
    assert contents("direct")["motes.0008.ply"] == contents("approved")["motes.0008.ply"]
    for cache in ("approved", "direct"):
        mote("render", shot, *finer, "--frames", 8, "--cache", cache, "-o", f"pictures/{cache}.exr")
    mote("render", shot, *finer, "--frames", 8, "-o", "pictures/streamed.exr")
    assert len(set(contents("pictures").values())) == 1
    assert "upres" in mote("render", shot, "--frames", 8, "--cache", "direct", "-o", "x.exr", exit=2).stderr
    assert "overwritten" in mote("simulate", shot, *finer, "--cache", "approved", "-o", "approved", exit=2).stderr


@pytest.mark.parametrize("solver", [{}, {"sparse": False, "size": 2.4}])
def test_the_bytes_are_the_same_on_any_threads_and_simd_and_after_a_resume(solver):
    walker = {"type": "mesh", "file": str(ROOT / "samples/models/walker.glb"), "fit": 1, "collide": {},
              "burn": {"spread": 0.3, "life": 0.4, "resolution": 16}}
    fire = {
        "type": "fluid", "voxel_size": 0.06, "step_rate": 20, "cfl": 1, "upres": 3, "pushed_by": ["hail"], "sources": [{
            "type": "object", "object": "walker", "fuel": 1, "density": 0.2, "color": [1, 0.2, 0.2]
        }], "templates": [{
            "image": "vortex_ring", "position": [0.6, 1, 0], "orientation": {"mean": [0, 0, 0], "spread": 90}
        }, {"image": "source", "position": [-0.5, 0.6, 0], "strength": 3}]
    } | solver
    hail = {"emitters": [{"type": "box", "position": [0, 1, 0], "rate": 300, "mass": 1e-4}],
            "forces": [{"type": "gravity"}, {"type": "flow", "volume": "air", "rate": 3}]}
    shot = scene(fire, "1-9", objects={"walker": walker}, systems={"hail": hail})
    mote("simulate", shot, "--frames", "4,9", "-o", "whole")
    assert read_grid("whole/air.0009.vdb", "flame").max() > 0.3
    mote("simulate", shot, "--frames", "4,9", "--threads", 1, "--simd", "baseline", "-o", "alone")
    assert contents("alone") == contents("whole")
    mote("simulate", shot, "--frames", 4, "-o", "resumed")
    assert counts("simulate", shot, "--frames", 9, "-o", "resumed")["resumed"] == 1
    assert contents("resumed") == contents("whole")


@pytest.mark.parametrize("orientation, heading", [([0, 0, 0], [0, 1, 0]), ([90, 45, 0], [0.707, 0, 0.707])])
def test_a_vortex_ring_wakes_empty_air_and_travels_along_its_axis(orientation, heading):
    air = {"type": "fluid", "voxel_size": 0.04, "vorticity": 0, "step_rate": 24, "templates": [
        {"image": "vortex_ring", "position": [30, 5, 0], "orientation": orientation, "size": 1.6, "strength": 50,
         "stop": 0.05}]}
    core = {"emitters": [{"type": "ring", "diameter": 0.83, "position": [30, 5, 0], "rotation": orientation,
                          "burst": 200, "speed": 0, "life": 9}],
            "forces": [{"type": "flow", "volume": "air"}], "integrator": "midpoint"}
    mote("simulate", scene(air, "1-48", timeline={"step_rate": 96}, systems={"core": core}), "--frames", 48, "-o", ".")
    points = read_ply("core.0048.ply")
    offsets = np.stack([points[axis] for axis in "xyz"], axis=-1) - [30, 5, 0]
    travel = offsets.mean(0)
    assert np.linalg.norm(travel) > 0.5 and travel @ heading > 0.99 * np.linalg.norm(travel)
    assert np.linalg.norm(offsets - travel, axis=1).mean() == pytest.approx(0.415, 0.15)


def test_a_cube_that_is_captured_pushes_another_fluid_as_it_moved_itself():
    jet = {"type": "fluid", "size": 2, "resolution": 32, "adaptive": False, "vorticity": 0, "sources": [
        EVERYWHERE, {"type": "sphere", "position": [0, 1, 0], "velocity": [0.3, 0, 0.4], "temperature": 0}]}
    mote("capture", scene(jet, "1-3"), "--center=0,1,0", "--width", 1.5, "-o", "jet.velocity.vdb")
    assert read_grid("jet.velocity.vdb", "velocity").shape == (24, 24, 24, 3)
    mote("simulate", "scene.json", "--frames", 3, "-o", "first")
    copy = jet | {"sources": [EVERYWHERE], "templates": [{"image": "jet.velocity.vdb", "position": [0, 1, 0],
                                                          "size": 1.5, "strength": 2}]}
    mote("simulate", scene(copy, "1-3", "copy.json"), "--frames", 3, "-o", "second")
    first, second = (read_grid(f"{folder}/air.0003.vdb", "velocity") for folder in ("first", "second"))
    assert np.corrcoef(first.ravel(), second.ravel())[0, 1] > 0.9
    assert "cube reaches outside" in mote("capture", "scene.json", "--center=0,1,0.9", "--width", 1, "-o",
                                          "far.velocity.vdb", exit=2).stderr


@pytest.mark.parametrize("step_rate", [24, 96])
def test_the_air_gains_the_momentum_that_particles_lose_to_its_drag(step_rate):
    # Between open ends, the walls of a duct take no momentum.
    duct = {"type": "fluid", "size": [4, 1, 1], "resolution": 64, "step_rate": step_rate, "vorticity": 0,
            "borders": SEALED | {"left": "open", "right": "open"}, "sources": [EVERYWHERE], "pushed_by": ["shot"]}
    shot = {"emitters": [{"type": "box", "size": 0.8, "position": [-0.5, 0.5, 0], "burst": 20000, "mass": 1e-5,
                          "direction": [1, 0, 0], "cone": 0, "speed": 1, "life": 9}],
            "forces": [{"type": "flow", "volume": "air", "rate": 8}]}
    mote("simulate", scene(duct, "1-13", timeline={"step_rate": 48}, systems={"shot": shot}), "--frames", 13, "-o", ".")
    lost = 1e-5 * (1 - read_ply("shot.0013.ply")["vx"]).sum()
    assert lost > 0.15
    assert 1.2 * 4 * read_grid("air.0013.vdb", "velocity")[4:-4, ..., 0].mean() == pytest.approx(lost, 0.1)
    assert "no drag" in mote("check", "scene.json", "--set", "systems.shot.forces=[]", exit=2).stderr
