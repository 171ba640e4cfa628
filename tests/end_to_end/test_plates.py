"""Other programs' images and movies, as plates and textures."""
import subprocess

import numpy as np
import OpenImageIO as oiio
import pytest
from conftest import mote, outside_file, read_image, write
from foreign_files import (DOT, draw, flat, linear, middle, plate_scene, refusal, save_image, save_movie, scene_with)
from pytest import approx


def numbered_movie(name, count, *options, **more):
    """Frame n is a grey of level 40 + 8 n."""
    return save_movie(name, [flat([40 + 8 * n] * 3 + [255], (32, 16)) for n in range(count)], *options, **more)


def frames_shown(images):
    return [int(np.abs(linear((40 + 8 * np.arange(27)) / 255) - middle(image)[1]).argmin()) for image in images]


def test_a_movie_plays_frame_for_frame_whichever_frames_are_drawn():
    numbered_movie("p.mp4", 24, "-pix_fmt", "yuv420p", "-bf", "3", "-g", "7", rate="24000/1001")
    scene = plate_scene({"image": "p.mp4"}, frames="1001-1024")
    assert frames_shown(draw(scene)[0]) == list(range(24))
    assert frames_shown(draw(scene, "--frames", "1010,1019,1024")[0]) == [9, 18, 23]


@pytest.mark.parametrize("keys, shown", [({"offset": 2, "missing": "hold"}, [2, 3, 3, 3, 3, 3]),
                                         ({"loop": True}, [0, 1, 2, 3, 0, 1]),
                                         ({"fps": 12}, [0, 0, 1, 1, 2, 2]),
                                         ({"offset": 3, "playback_rate": -0.5}, [3, 2, 2, 1, 1, 0])])
def test_a_movie_takes_the_keys_of_a_sequence(keys, shown):
    numbered_movie("p.mkv", 4, "-c:v", "ffv1")
    assert frames_shown(draw(plate_scene({"image": "p.mkv"} | keys, frames="1-6"))[0]) == shown


def test_a_short_movie_or_one_of_another_rate_is_named():
    numbered_movie("p.mkv", 2, "-c:v", "ffv1", rate=30)
    scene = plate_scene({"image": "p.mkv"}, frames="1-3")
    assert "it has 2 frames, and frame 3 needs its frame 3" in refusal(scene)
    said = mote("check", "scene.json").stderr
    assert "frame 3 needs" in said and "30 frames a second and the timeline 24" in said


def test_a_movie_of_10_bits_keeps_them_and_a_turned_one_stands_upright():
    ramp = np.linspace(0.4, 0.41, 64)[None, :, None].repeat(16, 0).repeat(3, 2)
    save_image("r.tif", ramp, oiio.UINT16)
    subprocess.run("ffmpeg -v error -i r.tif -c:v ffv1 -pix_fmt gbrp12le p.mkv".split(), check=True)
    assert len(np.unique(draw(plate_scene({"image": "p.mkv"}, (64, 16)))[0][0][8, :, 1])) > 30
    halves = np.concatenate([flat([255, 0, 0, 255], (16, 16)), flat([0, 0, 255, 255], (16, 16))], 1)
    save_movie("s.mp4", [halves], "-pix_fmt", "yuv444p")
    old = subprocess.run("ffmpeg -v error -display_rotation 90 -i s.mp4 -c copy t.mp4".split(), capture_output=True)
    if old.returncode != 0:
        subprocess.run("ffmpeg -v error -i s.mp4 -c copy -metadata:s:v rotate=90 t.mp4".split(), check=True)
    image = draw(plate_scene({"image": "t.mp4"}, (16, 32)))[0][0]
    assert image[4, 8, 2] > 0.9 and image[28, 8, 0] > 0.9


def test_the_alpha_of_webm_is_read():
    y, x = np.mgrid[:32, :32] - 15.5
    disc = flat([255, 0, 0, 0], (32, 32))
    disc[..., 3] = 255 * (np.hypot(x, y) < 8)
    save_movie("d.webm", [disc] * 2, "-c:v", "libvpx-vp9", "-pix_fmt", "yuva420p")
    write("p.ply", DOT)
    covers = [draw(scene_with(systems={"p": {"file": "p.ply",
                                             "look": {"textures": {"file": "d.webm", "alpha": alpha}}}}))
              [0][0][..., 3].sum() for alpha in ("auto", "ignore")]
    assert covers[0] / covers[1] == approx(np.pi / 16, rel=0.06)


def test_only_the_display_window_is_the_picture_and_overscan_reaches_beyond_it():
    pixels = np.random.default_rng(1).random((10, 16, 3), "f4")
    save_image("p.exr", pixels, origin=(-3, 2), window=(1, 5, 8, 4))
    assert np.array_equal(draw(plate_scene({"image": "p.exr"}))[0][0][..., :3], pixels[3:7, 4:12])
    wide = draw(plate_scene({"image": "p.exr"}, overscan=[2, 1]))[0][0]
    assert np.array_equal(wide[..., :3], pixels[2:8, 2:14])
    spec = oiio.ImageInput.open("out/f.0001.exr").spec()
    assert (spec.x, spec.y, spec.width, spec.full_x, spec.full_width, spec.full_height) == (-2, -1, 12, 0, 8, 4)
    save_image("crop.exr", pixels[:2, :3], origin=(4, 1), window=(0, 0, 8, 4))
    cropped = draw(plate_scene({"image": "crop.exr"}))[0][0][..., :3]
    assert np.array_equal(cropped[1:3, 4:7], pixels[:2, :3]) and np.count_nonzero(cropped) == 18


def test_layers_and_channels_are_found_by_name():
    names = [f"View.{layer}.{letter}" for layer in ("AO", "Combined") for letter in "RGB"] + ["View.Depth.Z"]
    save_image("p.exr", flat([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 7]), names=names)
    for keys, color in [({}, [0.4, 0.5, 0.6]), ({"layer": "ao"}, [0.1, 0.2, 0.3]), ({"layer": "Depth"}, [7, 7, 7]),
                        ({"layer": "View.AO", "channels": ["B", "G", "R"]}, [0.3, 0.2, 0.1])]:
        assert middle(draw(plate_scene({"image": "p.exr"} | keys))[0][0])[:3] == approx(color)
    assert 'no layer "Mist"; choose a "layer" among: View.AO, View.Combined' in refusal(
        plate_scene({"image": "p.exr", "layer": "Mist"}))
    save_image("two.exr", flat([0] * 6), names=[f"{layer}.{letter}" for layer in "ab" for letter in "RGB"])
    assert "several of its layers" in refusal(plate_scene({"image": "two.exr"}))


def test_a_depth_channel_is_no_alpha_and_a_part_is_a_layer():
    save_image("z.exr", flat([0.5, 0.5, 0.5, 9]), names=["R", "G", "B", "Z"])
    white = [[0, [1, 1, 1]], [1, [1, 1, 1]]]
    assert middle(draw(plate_scene({"image": "z.exr", "gradient": white}))[0][0]) == approx([0.5, 0.5, 0.5, 1])
    specs = [oiio.ImageSpec(8, 4, 3, oiio.FLOAT) for _ in range(2)]
    for spec, name in zip(specs, ("diffuse", "rgba")):
        spec.attribute("name", name)
    output = oiio.ImageOutput.create("parts.exr")
    assert output.open("parts.exr", tuple(specs)) and output.write_image(flat([1, 0, 0]))
    assert output.open("parts.exr", specs[1], "AppendSubimage") and output.write_image(flat([0, 1, 0]))
    output.close()
    assert middle(draw(plate_scene({"image": "parts.exr"}))[0][0])[:3] == approx([0, 1, 0])
    assert middle(draw(plate_scene({"image": "parts.exr", "layer": "diffuse"}))[0][0])[:3] == approx([1, 0, 0])


@pytest.mark.parametrize("stored, tags, keys", [(0.5, {}, {}), (1, {"oiio:UnassociatedAlpha": 1}, {}),
                                                (0.5, {"oiio:UnassociatedAlpha": 1}, {"alpha": "premultiplied"})])
def test_alpha_is_multiplied_in_once(stored, tags, keys):
    save_image("p.tif", flat([stored] * 3 + [0.5]), oiio.UINT16, **tags)
    green = [[0, [0, 0.5, 0]], [1, [0, 0.5, 0]]]
    image = draw(plate_scene({"image": "p.tif", "gradient": green} | keys))[0][0]
    assert middle(image)[:3] == approx([0.5, 0.75, 0.5], abs=1e-3)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_each_exif_orientation_is_turned_upright(orientation):
    stored = np.random.default_rng(2).random((4, 6, 3), "f4")
    save_image("p.tif", stored, Orientation=orientation)
    upright = [stored, np.fliplr(stored), np.rot90(stored, 2), np.flipud(stored), stored.swapaxes(0, 1),
               np.rot90(stored, -1), np.rot90(stored, 2).swapaxes(0, 1), np.rot90(stored)][orientation - 1]
    image = draw(plate_scene({"image": "p.tif"}, upright.shape[1::-1]))[0][0]
    assert np.array_equal(image[..., :3], upright)


@pytest.mark.parametrize("mapping", [{"tone_map": "filmic"}, {"view": "ACES"}])
def test_a_finished_plate_keeps_its_levels_under_a_tone_mapped_effect(mapping):
    levels = np.random.default_rng(3).integers(0, 256, (54, 96, 3))
    save_image("p.png", levels / 255, oiio.UINT8)
    write("p.ply", DOT)
    systems = {"p": {"file": "p.ply", "look": {"opacity": 9, "brightness": 1.2}}}
    over, alone = [draw(scene_with(systems=systems, output=mapping | {"background": background, "dither": True}),
                        extension="png")[0][0] for background in ({"image": "p.png", "finished": True}, "#000000")]
    assert np.array_equal(np.round(255 * over[:, :30, :3]), levels[:, :30])
    assert middle(over)[:3] == approx(middle(alone)[:3], abs=0.01) and middle(over)[0] < 0.95


def test_a_catcher_leaves_out_the_shadows_that_the_plate_has():
    def shadow(boxes, **keys):
        objects = {"floor": {"type": "plane", "visible": "shadow"}} | {
            name: {"type": "box", "visible": visible, "transform": {"position": [x, 1, 0]}}
            for name, (visible, x) in boxes.items()}
        scene = scene_with(objects=objects, camera={"position": [0, 9, 0], "look_at": [0, 0, 0], "up": [0, 0, -1]},
                           lights=[{"type": "sun", "direction": [0, -1, 1.5]}, {"type": "ambient", "intensity": 0.2}])
        return draw(scene | keys)[0][0][36:, :, 3]

    real, added = {"real": ("matte", 0)}, {"added": ("solid", 0.5)}
    twice = shadow(real)
    assert twice.max() > 0.5 and shadow(real, version=2).max() < 0.01
    assert shadow(real, version=1, output=scene_with()["output"] | {"holdouts_in_plate": True}).max() < 0.01
    # With physical shading the added box would also hide some of the ambient light within the real shadow.
    simple = {"version": 2, "output": scene_with()["output"] | {"shading": "simple"}}
    both, alone = shadow(real | added, **simple), shadow(added, **simple)
    assert both[twice > 0.7 * twice.max()].mean() < 0.1
    assert both[twice < 0.01].sum() == approx(alone[twice < 0.01].sum(), rel=0.1) and both.max() > 0.5


def test_a_texture_plays_a_movie_and_takes_a_colour_space():
    numbered_movie("t.mkv", 3, "-c:v", "ffv1")
    write("q.obj", "v -1 -1 0\nv 1 -1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n")
    wall = {"type": "mesh", "file": "q.obj", "look": {"texture": "t.mkv"}}
    assert frames_shown(draw(scene_with("1-3", objects={"wall": wall}))[0]) == [0, 1, 2]
    wall["look"]["texture"] = {"file": "t.mkv", "color_space": "linear", "offset": 1}
    assert middle(draw(scene_with(objects={"wall": wall}))[0][0])[0] == approx(48 / 255, abs=1e-3)


def test_real_files_with_windows_and_other_primaries():
    def plate(name, size):
        return draw(plate_scene({"image": str(outside_file(f"real/images/{name}"))}, size))[0][0][..., :3]

    assert np.abs(plate("XYZ.exr", (610, 406)) - plate("Rec709.exr", (610, 406))).mean() < 2e-3
    assert np.array_equal(plate("t01.exr", (400, 300)), read_image(outside_file("real/images/t01.exr")))
    assert not plate("t09.exr", (200, 300)).any()
    # The squares' codes, by Kodak's curve with black at 95 and white at 685.
    black, *squares = 10 ** ((np.array([95, 374, 509]) - 685) / 300)
    assert np.percentile(plate("checker.cin", (160, 90))[..., 1], [25, 75]) == approx(
        (squares - black) / (1 - black), abs=1e-3)
