"""The small files of tests/data/foreign, each of which Mote once misread. Other tests vary each kind of fault."""
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from conftest import ROOT, mote, read_image, read_ply
from foreign_files import centroid, channels, middle
from pytest import approx


def enter(case):
    shutil.copytree(ROOT / "tests/data/foreign" / case, ".", dirs_exist_ok=True)


def frames(*settings, source="scene.json", extension="exr"):
    shutil.rmtree("out", ignore_errors=True)
    mote("render", source, "-o", f"out/f.####.{extension}", *(f"--set={one}" for one in settings))
    return [read_image(path) for path in sorted(Path("out").glob(f"*.{extension}"))]


def hue(image):
    """The mean colour of what is drawn."""
    return image[..., :3].sum((0, 1)) / image[..., 3].sum()


@pytest.mark.parametrize("case, colors, tolerance", [
    ("plate-acescg", [[1, 0, 0]], 0.003), ("plate-associated-alpha", [[0.5, 0.75, 0.5]], 0.01),
    ("plate-log-dpx", [[1, 1, 1]], 0.01), ("plate-movie", np.eye(3), 0.04),
    ("plate-multilayer", [[0.6, 0.2, 0.1]], 0.001)])
def test_a_plate_has_its_colour(case, colors, tolerance):
    enter(case)
    assert np.array([middle(image)[:3] for image in frames()]) == approx(np.array(colors), abs=tolerance)


@pytest.mark.parametrize("case, color", [
    ("ply-float-255", [1, 0.216, 0]), ("prt-emission", [2, 1, 0]), ("volume-cd-emitter", [1, 0, 0]),
    ("volume-smoke-glows", [0, 0, 0]), ("volume-split-vectors", [1, 0, 0])])
def test_points_and_volumes_have_their_colour(case, color):
    enter(case)
    assert hue(frames()[0]) == approx(color, abs=0.01)


@pytest.mark.parametrize("case, shown", [
    ("sequence-houdini-token", [True]), ("volume-empty-frame", [False, True]), ("volume-unused-frustum", [True]),
    ("volume-wrong-density", [True])])
def test_a_ball_is_drawn(case, shown):
    enter(case)
    assert [middle(image)[3] > 0.65 for image in frames()] == shown


def test_atlas_black_fringe():
    enter("atlas-black-fringe")
    mote("render", "scene.json", "-o", "o.png")
    atlas = read_image("o.png")
    assert (atlas[atlas[..., 3] == 0][:, :3]).min() == 1


def test_camera_import():
    def dots(*settings, **options):
        return np.array([centroid(image[..., 3]) for image in frames(*settings, **options)])

    enter("camera-import")
    assert dots() == approx(np.array([[103.78, 33.32], [110.24, 28.20], [117.22, 22.37]]), abs=0.02)
    # The GLB has the same move, but keeps the first frame's lens.
    assert dots("camera.file=shot.glb") == approx(dots("camera.fov=28.40927", source="by-hand.json"), abs=0.02)


def test_exr_layer_name():
    enter("exr-layer-name")
    frames()
    assert {name for name in channels() if name.startswith("motion.")} == {"motion.X", "motion.Y"}
    assert channels()["motion_layer.A"].any()


def test_fluid_cache_transform():
    enter("fluid-cache-transform")
    mote("simulate", "scene.json", "--frames", 3, "--world-space", "-o", "out")
    grid = vdb.read("out/f.0003.vdb", "density")
    assert grid.transform.indexToWorld(tuple(np.mean(grid.evalActiveVoxelBoundingBox(), 0)))[0] == approx(5, abs=0.1)


def test_force_staggered_grid():
    enter("force-staggered-grid")
    mote("simulate", "scene.json", "--frames", 25, "-o", "out")
    places = read_ply("out/s.0025.ply")["x"]
    assert len(places) > 20 and places == approx(0, abs=1e-5)


def test_force_vdb_sequence():
    enter("force-vdb-sequence")
    first, second = (centroid(image[..., 3]) for image in frames())
    assert np.linalg.norm(second - first) > 0.3


def test_mp4_ntsc_rate():
    enter("mp4-ntsc-rate")
    mote("render", "scene.json", "-o", "o.mp4")
    facts = json.loads(subprocess.check_output("ffprobe -v error -show_streams -of json o.mp4".split()))
    assert facts["streams"][0]["r_frame_rate"] == "24000/1001"


def test_particles_no_velocity():
    enter("particles-no-velocity")
    frames()
    assert channels("out/f.0002.exr")["motion.X"].max() == approx(5.4, abs=0.3)


def test_particles_radius_jumps():
    enter("particles-radius-jumps")
    first, second = frames()
    assert first.any() and second == approx(first, abs=1e-3)


def test_particles_transform():
    enter("particles-transform")
    alpha = frames("camera.projection=orthographic", "camera.height=2.7")[0][..., 3]
    # Three points, at heights of 0, 0.5 and 1 m, with 20 pixels to the metre.
    assert [centroid(alpha[top:top + 10])[1] + top for top in (2, 12, 22)] == approx([7, 17, 27], abs=0.05)


def test_plate_exif_turned():
    enter("plate-exif-turned")
    image = frames()[0]
    assert image[4, :, 0].min() > 0.9 and image[-4, :, 2].min() > 0.9


def test_plate_overscan():
    enter("plate-overscan")
    image = frames()[0]
    red = np.argwhere(image[..., 0] - image[..., 1] > 0.5)
    assert (list(red.min(0)), list(red.max(0))) == ([8, 8], [15, 15])


def test_plate_tone_mapped():
    enter("plate-tone-mapped")
    assert frames(extension="png")[0][..., :3].max() < 0.9
    assert frames("output.background.finished=true", extension="png")[0][..., :3].max() == 1


def test_ply_gaussian_splat():
    enter("ply-gaussian-splat")
    image = frames("camera.projection=orthographic", "camera.height=2.7")[0]
    assert hue(image[:, :48]) == approx([1, 0, 0], abs=0.01) and hue(image[:, 48:]) == approx([0, 0, 1], abs=0.01)
    assert np.sqrt(image[:, :48, 3].sum() / (2 * np.pi)) / 20 == approx(0.2, rel=0.02)


def test_ply_georeferenced():
    enter("ply-georeferenced")
    alpha = frames("output.size=[160,160]", "camera.orbit=0", "camera.elevation=0", "output.background=transparent",
                   source="p.ply")[0][..., 3]
    for profile in (alpha.sum(0), alpha.sum(1)):
        peaks = np.flatnonzero((profile[1:-1] > profile[:-2]) & (profile[1:-1] >= profile[2:]))
        assert len(peaks) == 16 and np.ptp(np.diff(peaks)) <= 1


def test_sequence_gap():
    enter("sequence-gap")
    assert "p.1003.ply" in mote("check", "scene.json").stderr
    for missing, shown in (("empty", False), ("hold", True)):
        assert [image.any() for image in frames(f"systems.p.missing={missing}")] == [True, True, shown, True]


def test_sprite_webm_alpha():
    enter("sprite-webm-alpha")
    assert frames()[0][..., 3].mean() == approx(0.033, abs=0.002)


def test_unknown_format_message():
    enter("unknown-format-message")
    assert frames("output.size=[96,54]", "output.background=transparent", source="p.csv")[0][..., 3].sum() > 1


def test_volume_flames_grid():
    enter("volume-flames-grid")
    red, green, blue, _ = middle(frames()[0])
    assert red > 0.2 and red > green > blue


def test_volume_kelvin_flip():
    enter("volume-kelvin-flip")
    first, second = frames()
    assert second[..., :3].max() <= first[..., :3].max() and middle(second)[3] > 0.1


def test_volume_sequence_preview():
    enter("volume-sequence-preview")
    images = frames("output.size=[96,54]", "output.background=transparent", source="v.####.vdb")
    assert [image[..., 3].max() > 0.3 for image in images] == [True, True]


def test_blenders_own_smoke_does_not_glow():
    enter("volume-smoke-glows")
    image = frames("volumes.v.file=blender_quick_smoke.vdb", "camera.position=[0,0,12]")[0]
    assert image[..., 3].sum() > 1 and not image[..., :3].any()


def test_volume_velocity_blur():
    def variance(image):
        alpha = image[..., 3]
        return (alpha * ((np.arange(96) + 0.5 - centroid(alpha)[0]) / 20) ** 2).sum() / alpha.sum()

    enter("volume-velocity-blur")
    view = ("camera.projection=orthographic", "camera.height=2.7", "volumes.v.extinction=0.01")
    # A smear of 1 m adds the variance of a uniform distribution.
    assert variance(frames(*view)[0]) - variance(frames(*view, "camera.shutter=0")[0]) == approx(1 / 12, rel=0.1)
