"""Images, movies and passes, as other programs read them."""
import json
import subprocess
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pyopenvdb as vdb
import pytest
from conftest import ROOT, contents, mote, outside_file, read_image, write

LOOKS = ROOT / "tests/data/looks.json"
# A metre is 10 pixels, at any depth.
FLAT = {"projection": "orthographic", "height": 6, "position": [0, 0, 10], "look_at": [0, 0, 0]}


def scene(name="scene.json", camera=FLAT, output=None, **rest):
    return write(name, {"timeline": {"frames": "1-6", "fps": 10}, "camera": camera,
                        "output": {"size": [80, 60], "precision": "float"} | (output or {})} | rest)


def dot(look=None, **emitter):
    """One particle that flies to the right."""
    usual = {"type": "point", "burst": 1, "direction": [1, 0, 0], "cone": 0, "speed": 5, "life": 9, "radius": 1,
             "color": [1, 1, 1], "alpha": 1}
    return {"emitters": [usual | emitter], "look": look or {}}


def linear(encoded):
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def channels(path):
    image = oiio.ImageBuf(str(path))
    return dict(zip(image.spec().channelnames, np.moveaxis(image.get_pixels(oiio.FLOAT), 2, 0)))


def write_image(name, pixels):
    image = oiio.ImageBuf(oiio.ImageSpec(pixels.shape[1], pixels.shape[0], pixels.shape[2], oiio.FLOAT))
    image.set_pixels(oiio.ROI(), pixels.astype("f4"))
    assert image.write(name)


def fog(name, **grids):
    """Each grid is a box of one value: (low, high, value)."""
    made = []
    for grid_name, (low, high, value) in grids.items():
        grid = vdb.Vec3SGrid() if isinstance(value, tuple) else vdb.FloatGrid()
        grid.name, grid.transform = grid_name, vdb.createLinearTransform(0.1)
        grid.fill(low, high, value)
        made.append(grid)
    vdb.write(name, made)


def test_a_transparent_render_over_a_backdrop_equals_the_render_on_it():
    plate = np.random.RandomState(1).uniform(0, 0.5, (90, 160, 3))
    write_image("plate.exr", plate)
    backdrop = json.dumps({"image": str(Path("plate.exr").absolute())})
    flags = ("--frames", 12, "--size", "160x90", "--set", "output.precision=float", "--set", "output.glow={}",
             "--set", "objects.floor.visible=shadow", "--set", "output.exposure=-2")
    mote("render", LOOKS, *flags, "--set", f"output.background={backdrop}", "-o", "on.exr")
    for name in ("clear.exr", "clear.png", "clear.tif"):
        mote("render", LOOKS, *flags, "--set", "output.background=transparent", "-o", name)
    expected, clear = read_image("on.exr")[..., :3], read_image("clear.exr")
    assert ((clear[..., 3] == 0) & (clear[..., 0] > 0.05)).sum() > 20, "there is light that hides nothing"
    assert (clear[..., :3] + (1 - clear[..., 3:]) * plate.astype("f4") == expected).all()
    # Straight alpha keeps all the light, and hides the backdrop by no more than that light needs.
    for name, step in (("clear.png", 0.01), ("clear.tif", 1e-4)):
        image = read_image(name)
        assert linear(image[..., :3]) * image[..., 3:] == pytest.approx(np.minimum(clear[..., :3], 1), abs=step)
        assert image[..., 3] == pytest.approx(np.minimum(clear.max(axis=2), 1), abs=step)


def test_exr_holds_depth_motion_layers_and_the_camera():
    fog("fog.vdb", density=((-30, 10, -5), (-10, 25, 4), 1.0))
    scene(systems={"red": dot(color=[1, 0, 0], position=[-2, -1, 3]), "glow": dot({"blend": "add"}, speed=0)},
          objects={"box": {"type": "box", "size": 2, "transform": {"position": {
              "keys": [[-1, [2.5, -3, -4]], [1, [2.5, 3, -4]]]}}}},
          volumes={"fog": {"type": "file", "file": "fog.vdb"}}, lights=[{"type": "sun"}],
          output={"passes": ["depth", "motion", "layers"], "background": "transparent", "exposure": 1})
    mote("render", "scene.json", "--frames", 3, "-o", "a.exr", "--set", "timeline.fps=10")
    image = channels("a.exr")
    for (y, x), depth, motion in (((40, 26), 7, [5, 0]), ((24, 65), 13, [0, 3]), ((2, 2), 1e10, [0, 0])):
        assert image["Z"][y, x] == pytest.approx(depth, rel=1e-4)
        assert [image["motion.X"][y, x], image["motion.Y"][y, x]] == pytest.approx(motion, abs=1e-3)
    assert 9.5 < image["Z"][12, 20] < 10.1
    for channel in "RGBA":
        layers = [image[f"{name}.{channel}"] for name in ("red", "glow", "box", "fog")]
        assert sum(layers) == pytest.approx(image[channel], abs=1e-5)
    assert image["glow.R"].max() > 1.9 and not image["glow.A"].any() and not image["red.G"].any()
    assert "passes are left out" in mote("render", "scene.json", "--frames", 3, "-o", "a.png").stderr

    scene(systems={"it": dot(position=[1, 0.5, -2], radius=0.3)}, camera={"position": [3, 2, 9], "look_at": [0, 0, 0]})
    mote("render", "scene.json", "--frames", 1, "-o", "b.exr", "--set", "timeline.fps=23.976")
    spec = oiio.ImageBuf("b.exr").spec()
    assert spec["FramesPerSecond"] == (24000, 1001) and spec["mote:fov"] == 35
    assert [3, 2, 9, 1] @ np.reshape(spec["worldtocamera"], (4, 4)) == pytest.approx([0, 0, 0, 1], abs=1e-5)
    place = [1, 0.5, -2, 1] @ np.reshape(spec["worldtoNDC"], (4, 4))
    light = channels("b.exr")["R"]
    center = [(light * (axis + 0.5)).sum() / light.sum() for axis in np.indices(light.shape)[::-1]]
    assert place[:2] / place[3] * (80, 60) == pytest.approx(center, abs=0.05)


def test_every_still_format_shows_the_same_picture_and_holds_no_date():
    scene(systems={"it": dot(color=[0.8, 0.3, 0.1], radius=2.5)},
          output={"background": {"gradient": [[0, [0, 0, 0.4]], [1, [0, 0.2, 0]]]}})
    for name in ("a.exr", "a.png", "a.tif", "a.jpg"):
        mote("render", "scene.json", "--frames", 1, "-o", name)
        assert not oiio.ImageBuf(name).spec().get_string_attribute("DateTime")
    expected = read_image("a.exr")[..., :3]
    assert expected[14, 0] == pytest.approx([0, 0.2 * 45.5 / 60, 0.4 * 14.5 / 60])
    for name, step in (("a.png", 0.005), ("a.tif", 3e-5), ("a.jpg", 0.03)):
        assert linear(read_image(name)[..., :3]) == pytest.approx(expected, abs=step), name


def test_dither_keeps_the_mean_between_levels_and_the_tone_map_spares_exr():
    level = float(linear(np.array(40.3 / 255)))
    scene(systems={"it": dot(color=[9, 9, 9], position=[3, 2, 0], radius=0.5)},
          output={"background": [level, float(linear(np.array(40 / 255))), 0], "dither": True})
    mote("render", "scene.json", "--frames", 1, "-o", "a.png")
    levels = (read_image("a.png")[20:] * 255).round()
    assert levels[..., 0].mean() == pytest.approx(40.3, abs=0.02) and (levels[..., 1] == 40).all()
    for name in ("b.png", "b.exr"):
        mote("render", "scene.json", "--frames", 1, "--set", "output.tone_map=filmic", "-o", name)
    assert read_image("b.exr").max() > 8
    assert (read_image("b.png")[..., 0] == 1).sum() < (read_image("a.png")[..., 0] == 1).sum() / 2


@pytest.mark.parametrize("extension", ["mp4", "gif"])
def test_a_movie_holds_each_frame_under_any_name(extension):
    scene(systems={"it": dot(color=[0.8, 0.3, 0.1], position=[-1.5, 0, 0], radius=2)}, output={"size": [81, 60]})
    name = f"-a $(b) 'c';%d.{extension}"
    assert mote("render", "scene.json", f"--output=out/{name}").stdout.count("\n") == 1
    mote("render", "scene.json", "-o", "stills/#.png")
    mote("render", "scene.json", "-o", f"again.{extension}", "--threads", 1)
    [movie] = contents("out").values()
    assert movie == Path(f"again.{extension}").read_bytes()
    raw = subprocess.run(["ffmpeg", "-v", "error", "-i", f"again.{extension}", "-vf", "format=rgb24,crop=81:60:0:0",
                          "-f", "rawvideo", "-"], capture_output=True, check=True).stdout
    frames = np.frombuffer(raw, "u1").reshape(-1, 60, 81, 3) / 255
    stills = np.array([read_image(f"stills/{frame}.png")[..., :3] for frame in range(1, 7)])
    assert frames.shape == stills.shape and np.abs(frames - stills).mean() < 0.006
    assert frames[3, 30, 40] == pytest.approx(stills[3, 30, 40], abs=0.025)

    # It also serves as a billboard's texture, and plays at the set's rate.
    textures = {"file": f"again.{extension}", "rate": 50}
    scene(systems={"it": dot({"textures": textures}, speed=0, radius=3)})
    mote("render", "scene.json", "--frames", 2, "-o", "a.png")
    assert np.abs(read_image("a.png")[..., :3] - stills[5, :, :80]).mean() < 0.015
    write(f"again.{extension}", movie[:20])
    assert f"again.{extension}: " in mote("render", "scene.json", "--frames", 2, "-o", "a.png", exit=2).stderr


def test_a_missing_or_failing_ffmpeg_is_exit_3_and_loses_nothing():
    scene(systems={"it": dot()})
    write("a.mp4", "earlier")
    Path("tools").mkdir()
    path = {"PATH": str(Path("tools").absolute())}
    assert "needs ffmpeg" in mote("render", "scene.json", "-o", "a.mp4", exit=3, env=path).stderr
    write("tools/ffmpeg", "#!/bin/sh\necho no such encoder >&2\nexit 1\n").chmod(0o755)
    assert "a.mp4: ffmpeg failed: no such encoder" in mote("render", "scene.json", "-o", "a.mp4", exit=3,
                                                           env=path).stderr
    assert Path("a.mp4").read_text() == "earlier"


def test_an_atlas_holds_the_frames_and_plays_as_a_flipbook():
    scene(systems={"it": dot(position=[-1.5, 0, 0])}, output={"size": [64, 64], "background": "transparent"})
    mote("render", "scene.json", "--frames", "1-5", "-o", "stills/#.exr")
    mote("render", "scene.json", "--frames", "1-5", "--set", 'output.atlas={"columns": 3}', "-o", "atlas.exr")
    assert json.loads(Path("atlas.exr.json").read_text()) == {
        "version": 1, "image": "atlas.exr", "frames": 5, "columns": 3, "rows": 2, "frame_size": [64, 64], "fps": 10,
        "padding": 0, "pivot": [0.5, 0.5], "frame_metres": [6, 6]}
    atlas = read_image("atlas.exr")
    assert (atlas[64:, 64:128] == read_image("stills/5.exr")).all() and not atlas[64:, 128:].any()
    scene(systems={"it": dot({"textures": {"file": "atlas.exr", "grid": [3, 2], "rate": 10}}, speed=0, radius=3)},
          output={"size": [64, 64], "background": "transparent"})
    mote("render", "scene.json", "--frames", 5, "-o", "a.exr")
    assert read_image("a.exr") == pytest.approx(read_image("stills/5.exr"), abs=1e-3)


def test_a_voxel_picks_its_particles_texture_set_and_rate():
    write_image("red.exr", np.array([[[1, 0, 0, 1]]]))
    write_image("ramp.exr", np.array([[[0, frame / 8, 0, 1] for frame in range(8)]]))
    fog("one.vdb", density=((0, 0, 0), (0, 0, 0), 1.0))
    layer = {"set": {"capacity": 1, "radius": 20, "shimmer": 0, "color": [1, 1, 1], "sprite": 1, "sprite_rate": 10}}
    scene(shapes={"s": {"file": "one.vdb", "recipe": {"layers": [layer]}}},
          systems={"it": {"emitters": [{"type": "shape", "shape": "s"}],
                          "look": {"textures": [{"file": "red.exr"}, {"file": "ramp.exr", "grid": [8, 1]}]}}},
          output={"background": "transparent"})
    mote("render", "scene.json", "--frames", 4, "-o", "a.exr")
    red, green, _, alpha = read_image("a.exr")[30, 40]
    assert red == 0 and green / alpha == pytest.approx(3 / 8, abs=1e-3)


def test_trails_are_the_same_streamed_cached_and_alone():
    system = dot({"type": "trail", "length": 0.25}, burst=20, cone=90, radius=0.1) | {"forces": [{"type": "gravity"}]}
    scene(systems={"a": system, "b": system | {"look": {"type": "streak"}}})
    mote("render", "scene.json", "-o", "all/#.exr")
    mote("render", "scene.json", "--frames", "4,6", "-o", "some/#.exr")
    mote("simulate", "scene.json", "--frames", 6, "-o", "cache")
    assert sorted(contents("cache")) == [f"a.000{frame}.ply" for frame in (3, 4, 5, 6)] + ["b.0005.ply", "b.0006.ply"]
    mote("render", "scene.json", "--frames", 6, "--cache", "cache", "-o", "one/#.exr")
    assert contents("one").items() <= contents("some").items() <= contents("all").items()


def test_lit_frames_are_the_same_bytes_on_every_machine():
    for name, flags in {"a": ("--threads", 1), "b": ("--threads", 7, "--simd", "baseline")}.items():
        mote("render", LOOKS, "--frames", 12, "--size", "160x90", "--set", "output.precision=float", *flags,
             "-o", f"{name}/a.exr", "--stats", f"{name}.json")
    assert contents("a") == contents("b")
    assert json.loads(Path("b.json").read_text())["machine"]["simd"] in ("SCALAR", "EMU128", "NEON")


def test_a_light_follows_the_keys_of_its_colour_and_intensity():
    sun = {"type": "sun", "direction": [0, 0, -1], "shadows": False, "intensity": {"keys": [[0, 1], [0.4, 3]]},
           "color": {"keys": [[0, [1, 0, 0]], [0.4, [0, 0, 1]]]}}
    scene(objects={"wall": {"type": "box", "size": 4, "look": {"color": [1, 1, 1], "roughness": 1}}}, lights=[sun])
    mote("render", "scene.json", "-o", "#.exr")
    for frame in range(1, 7):
        share = min((frame - 1) / 4, 1)
        expected = (1 + 2 * share) * np.array([1 - share, 0, share])
        assert read_image(f"{frame}.exr")[30, 40, :3] == pytest.approx(expected, rel=0.02, abs=1e-4), frame


@pytest.mark.parametrize("followed, lag, expected", [("it", 0, 40), ("ball", 0, 40), ("ball", 0.4, 50)])
def test_the_camera_follows(followed, lag, expected):
    ball = {"type": "sphere", "visible": "none", "transform": {"position": {"keys": [[0, [0, 0, 0]], [1, [5, 0, 0]]]}}}
    scene(systems={"it": dot()}, objects={"ball": ball}, camera=FLAT | {"follow": followed, "lag": lag})
    mote("render", "scene.json", "--frames", 6, "-o", "a.exr")
    light = read_image("a.exr")[..., 0].sum(axis=0)
    assert light @ (np.arange(80) + 0.5) / light.sum() == pytest.approx(expected, abs=0.01)


def test_the_shutter_angle_sets_the_blur():
    scene(systems={"it": dot(speed=60, radius=0.4)}, camera=FLAT | {"shutter": 180})
    mote("render", "scene.json", "--frames", 1, "-o", "a.exr")
    light = read_image("a.exr")[..., 0].sum(axis=0)
    assert (light > light.max() / 2).sum() == 30


def test_a_sequence_of_volumes_plays_and_burns_beyond_its_smoke():
    for frame in (11, 12):
        fog(f"fire.{frame}.vdb", density=((-20, -20, 0), (-1, 19, 9), frame - 10.0),
            Cd=((-20, -20, 0), (-1, 19, 9), (0.0, 0.0, 1.0)), temperature=((10, -20, 0), (29, 19, 9), 1.0))
    scene(volumes={"it": {"type": "file", "file": "fire.##.vdb", "offset": 10, "extinction": 0.5}},
          output={"background": "transparent"})
    assert "fire.13.vdb" in mote("render", "scene.json", "-o", "#.exr", exit=2).stderr
    for frame in (1, 2):
        image = read_image(f"{frame}.exr")
        hidden = 1 - np.exp(-0.5 * frame)
        assert image[20:40, 25:35].mean(axis=(0, 1)) == pytest.approx([0, 0, hidden, hidden], abs=2e-3)
        assert image[20:40, 55:65].mean(axis=(0, 1)) == pytest.approx([1, 0.26, 0.01, 0], abs=0.02)


def test_each_kind_of_object_is_drawn_and_framed():
    mote("voxelize", ROOT / "samples/models/ball.glb", "--resolution", 24, "--grids", "density,sdf", "-o", "ball.vdb")
    for body, area in (({"type": "level_set", "file": "ball.vdb"}, np.pi), ({"type": "box", "size": [3, 2, 1]}, 6),
                       ({"type": "mesh", "file": str(ROOT / "samples/models/ball.glb")}, np.pi)):
        scene(objects={"it": body}, output={"background": "transparent"})
        mote("render", "scene.json", "--frames", 1, "-o", "a.exr")
        assert read_image("a.exr")[..., 3].sum() / 100 == pytest.approx(area, rel=0.02)
    scene(objects={"it": {"type": "height_field"}}, camera={"elevation": 89}, output={"background": "transparent"})
    mote("render", "scene.json", "--frames", 1, "-o", "a.exr")
    assert 45 < read_image("a.exr")[:, 40, 3].sum() < 58


@pytest.mark.parametrize("changes, cause", [
    ({"systems": {"it": dot({"type": "billboard"})}}, 'systems.it.look: a billboard needs "textures"'),
    ({"systems": {"it": dot({"length": 1})}},
     'look.length: this is for a look whose "type" is "streak" or "trail", not "sprite"'),
    ({"systems": {"it": dot({"textures": {"file": "no.#.png"}})}}, "look.textures.file: no.#.png: there is no such"),
    ({"systems": {"it": dot({"type": "metaballs", "voxel_size": 1e-4})}}, 'larger "voxel_size"'),
    ({"camera": {"follow": "its"}}, 'camera.follow: unknown shape, object or system "its"; did you mean "it"'),
    ({"lights": [{"type": "sun", "direction": [0, 0, 0]}]}, "lights[0].direction"),
    ({"volumes": {"a": {"type": "cloud", "resolution": 8, "glow": {"by": "heat"}}}}, 'no grid of numbers "heat"'),
    ({"output": {"background": {"image": "no.png"}}}, "output.background.image: no.png: cannot read"),
    ({"output": {"atlas": {"columns": 9999}}}, "the atlas would be"),
])
def test_a_bad_setting_is_named(changes, cause):
    scene(**{"systems": {"it": dot()}} | changes)
    assert cause in mote("render", "scene.json", "--frames", 1, "-o", "a.png", exit=2).stderr


def test_smoke_previews_lit_with_no_options():
    mote("render", outside_file("assets/vdb/openvdb_smoke.vdb"), "-o", "a.png")
    red = read_image("a.png")[..., 0]
    rows = np.nonzero((red > 0.2).any(axis=1))[0]
    assert 10 < rows[0] < 90 and 630 < rows[-1] < 710
    lit, shaded = red[380:480, 545:585], red[380:480, 700:730]
    assert 0.9 > lit.mean() > 1.3 * shaded.mean() > 0.3
