"""Loops, and atlases with their maps."""
import json
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from conftest import contents, counts, mote, read_image, write

SMOKE = {"type": "fluid", "size": [1.6, 2, 1.6], "resolution": 40, "step_rate": 24, "buoyancy": 8, "dissipation": 0.8,
         "extinction": 12, "emission": 0, "color": [0.8, 0.8, 0.8],
         "sources": [{"type": "sphere", "position": [0, 0.3, 0], "diameter": 0.5, "noise": 1, "temperature": 1}]}
BALL = {"type": "sphere", "radius": 0.2, "transform": {"position": {"keys": [[0, [0, 1, 0]], [1, [1.2, 1.6, 0]]]}}}


def scene(frames="1-4", output=None, **rest):
    return write("scene.json", {
        "version": 2, "timeline": {"frames": frames, "step_rate": 24, "warmup": 1.5},
        "camera": {"position": [0, 1, 9], "look_at": [0, 1, 0], "projection": "orthographic", "height": 5},
        "output": {"size": [64, 64], "background": "transparent", "precision": "float"} | (output or {})} | rest)


def steps_between(frames):
    return [np.abs(later - earlier).sum() for earlier, later in zip(frames, frames[1:])]


def density_in(path):
    values = np.zeros((64, 80, 64), "f4")
    vdb.read(path, "density").copyToArray(values)
    return values


@pytest.mark.parametrize("upres", [1, 2])
def test_a_looped_volume_repeats_and_its_seam_is_a_usual_step(upres):
    shot = scene("1-18", volumes={"air": SMOKE | {"loop": 16, "upres": upres}})
    mote("simulate", shot, "-o", "loop")
    files = contents("loop")
    assert files["air.0001.vdb"] == files["air.0017.vdb"] != files["air.0002.vdb"] == files["air.0018.vdb"]
    steps = steps_between([density_in(f"loop/air.{frame:04}.vdb") for frame in range(1, 18)])
    mote("simulate", shot, "--set", f"volumes.air={json.dumps(SMOKE | {'upres': upres})}", "-o", "plain")
    plain = [density_in(f"plain/air.{frame:04}.vdb") for frame in range(1, 18)]
    assert steps[-1] < 1.03 * steps_between(plain)[-1] and steps[-1] < 1.15 * np.mean(steps)
    assert np.abs(plain[15] - plain[0]).sum() > 1.5 * steps[-1]
    mote("simulate", shot, "--set", f"volumes.air={json.dumps(SMOKE)}", "--frames", "1-32", "-o", "approved")
    mote("simulate", shot, "--cache", "approved", "-o", "later")
    assert contents("later") == files


def test_a_looped_shot_repeats_with_its_particles_and_draws_the_same_from_a_cache():
    motes = {"emitters": [{"type": "point", "rate": 60, "speed": 2, "life": 1.5, "radius": 0.3}]}
    shot = scene("1-14", {"loop": 12, "shading": "simple", "image": "f.##.exr"}, systems={"motes": motes})
    mote("run", shot, "-o", "streamed")
    mote("run", shot, "--cache", "cache", "-o", "cached")
    assert contents("streamed") == contents("cached")
    frames = [read_image(f"streamed/f.{frame:02}.exr") for frame in range(1, 15)]
    assert (frames[0] == frames[12]).all() and (frames[1] == frames[13]).all()
    steps = steps_between(frames[:13])
    assert steps[-1] < 1.3 * np.mean(steps) and steps[-1] < 0.6 * np.abs(frames[6] - frames[0]).sum()
    assert counts("run", shot, "-o", "streamed")["reused"] == 14
    assert "looped shot" in mote("check", shot, "--set", 'output.passes=["depth"]', exit=2).stderr


def cells_of(name, side=64):
    atlas = read_image(name)
    return np.vstack([np.stack(np.hsplit(row, atlas.shape[1] // side)) for row in np.vsplit(atlas, len(atlas) // side)])


def test_an_atlas_is_framed_tightly_within_its_padding_and_says_where_it_lies():
    mote("render", scene(output={"atlas": {"padding": 3}}, objects={"ball": BALL}), "-o", "ball.png")
    cells = cells_of("ball.png")
    filled = (cells[..., 3] > 0).any(0)
    rows, columns = np.flatnonzero(filled.any(1)), np.flatnonzero(filled.any(0))
    assert 3 <= columns[0] <= 6 and 57 <= columns[-1] <= 60 and 3 <= rows[0] and rows[-1] <= 60
    assert cells[..., :3].min() > 0.5
    about = json.loads(Path("ball.png.json").read_text())
    centre = (np.indices((64, 64))[::-1] * cells[0, ..., 3]).sum((1, 2)) / cells[0, ..., 3].sum() + 0.5
    assert (centre / 64 - about["pivot"]) * about["frame_metres"] == pytest.approx([0, -1], abs=0.01)
    assert cells[0, ..., 3].sum() * (about["frame_metres"][0] / 64) ** 2 == pytest.approx(np.pi * 0.04, 0.03)


@pytest.mark.parametrize("extension", ["png", "tif", "exr"])
def test_maps_hold_a_balls_motion_normals_and_emission(extension):
    ball = BALL | {"look": {"emission": [0.5, 0.25, 0]}}
    shot = scene("1-7", {"atlas": {"maps": ["motion", "normal", "emission"]}, "image": f"ball.{extension}"},
                 objects={"ball": ball}, lights=[{"type": "sun"}])
    mote("run", shot, "--frames", "1-7x2", "-o", ".")
    about = json.loads(Path(f"ball.{extension}.json").read_text())
    motion, normal, emission = (cells_of(about["maps"][name])[1] for name in ("motion", "normal", "emission"))
    inside = normal[..., 3] > 0.99
    # The vectors reach the next cell, two frames on, and bleed into the clear texels too.
    for texels in (motion[inside], motion[:2, :2].reshape(-1, 4)):
        metres = (2 * texels[:, :2].mean(0) - 1) * about["motion_scale"] * about["frame_metres"]
        assert metres == pytest.approx([1.2 / 12, 0.6 / 12], 0.04)
    places = np.argwhere(inside)
    across = (places - places.mean(0))[:, ::-1] * [1, -1] * about["frame_metres"] / 64 / 0.2
    assert np.abs(2 * normal[inside][:, :2] - 1 - across).mean() < 0.03 and normal[inside][:, 2].min() > 0.5
    assert emission[inside].mean(0)[:3] == pytest.approx([0.5, 0.25, 0] if extension == "exr" else [0.735, 0.537, 0],
                                                         abs=0.01)
    Path(about["maps"]["normal"]).unlink()
    assert counts("run", shot, "--frames", "1-7x2", "-o", ".")["frames"] == 4


def test_a_sprite_relit_from_its_six_way_maps_is_close_to_a_true_render():
    shot = scene("1", {"atlas": {"maps": ["six_way"]}}, volumes={"air": SMOKE})
    mote("render", shot, "-o", "smoke.png")
    scale = json.loads(Path("smoke.png.json").read_text())["light_scale"]
    first, second = read_image("smoke.six_way_a.png"), read_image("smoke.six_way_b.png")
    assert second[..., 3].max() == 0
    # Toward the light: to the right, to the top, and to the back.
    for toward, tolerance in (([1, 0, 0], 0.03), ([0, -1, 0], 0.03), ([0, 0, 1], 0.03), ([-0.7, 0.5, -0.5], 0.2),
                              ([0.6, 0.6, 0.5], 0.25)):
        toward = toward / np.linalg.norm(toward)
        sun = [{"type": "sun", "direction": list(toward * [-1, -1, 1])}]
        mote("render", shot, "--set", f"lights={json.dumps(sun)}", "--set", "output.atlas.maps=[]", "-o", "true.exr")
        true = read_image("true.exr")[..., 0]
        relit = scale * first[..., 3] * (np.where(toward > 0, first[..., :3], second[..., :3]) @ toward ** 2)
        assert np.linalg.norm(relit - true) < tolerance * np.linalg.norm(true), toward


def test_flames_that_hide_nothing_are_in_the_motion_and_emission_maps():
    fire = {"type": "fluid", "size": 2, "resolution": 40, "combustion": {"soot": 0},
            "sources": [{"type": "sphere", "position": [0, 0.3, 0], "fuel": 1}]}
    mote("render", scene("1", {"atlas": {"maps": ["motion", "six_way"]}}, volumes={"air": fire}), "-o", "fire.exr")
    scale = json.loads(Path("fire.exr.json").read_text())["emission_scale"]
    light = read_image("fire.exr")[..., :3] @ [0.2126, 0.7152, 0.0722]
    assert scale * read_image("fire.six_way_b.exr")[..., 3] == pytest.approx(light, abs=0.01) and light.max() > 0.2
    assert read_image("fire.motion.exr")[light > 0.1][:, 1].mean() > 0.6
