"""Physical shading of solids, against closed forms."""
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, ascii_ply, contents, mote, write
from foreign_files import centroid, channels, draw, flat, refusal, save_image, scene_with
from lit_scenes import (FLOOR, FROM_ABOVE, FROM_FRONT, MATTE, box, centre, environment, picture, sphere, sun, volume,
                        within_ball)
from pytest import approx

LOW = {"position": [0, 0.2, 0.2], "look_at": [0, 0, 0], "projection": "orthographic", "height": 0.02}
MIRROR = {"color": [1, 1, 1], "metallic": 1, "roughness": 0}
GLASS = {"color": [1, 1, 1], "transmission": 1, "roughness": 0}


def floor_under(lights=(), **things):
    """What a white matte floor shows at the origin."""
    objects = {"floor": FLOOR} | things.pop("objects", {})
    return centre(picture((32, 32), objects=objects, lights=list(lights), camera=LOW, **things), 16)[1]


def test_a_white_sheet_shows_the_intensity_of_each_kind_of_lamp():
    assert floor_under([sun([0, -1, 0])]) == approx(1, rel=1e-3)
    assert floor_under([sun([np.sqrt(3), -1, 0], intensity=3)]) == approx(1.5, rel=1e-3)
    assert floor_under([{"type": "point", "position": [0, 2, 0]}]) == approx(1 / 4, rel=1e-3)
    assert floor_under([{"type": "ambient", "intensity": 0.7}]) == approx(0.7, rel=1e-3)
    # The form factor of a square of side 2 at a height of 1.
    factor = 4 / np.pi * np.sqrt(0.5) * np.arctan(np.sqrt(0.5))
    square = {"type": "area", "position": [0, 1, 0], "size": [2, 2]}
    assert floor_under([square]) == approx(factor * np.pi / 4, rel=1e-3)
    assert floor_under([square | {"direction": [0, 1, 0]}]) == 0


@pytest.mark.parametrize("radius, distance", [(0.05, 2), (0.5, 1), (2, 2.4)])
def test_a_glowing_ball_lights_the_sheet_beneath_it(radius, distance):
    ball = sphere(radius, [0, distance, 0], color=[0, 0, 0], specular=0, emission=[7, 7, 7])
    assert floor_under(objects={"ball": ball}) == approx(7 * radius ** 2 / distance ** 2, rel=0.05)


def test_fire_and_sparks_light_the_floor_with_shadows():
    glow = within_ball(16)[..., None] * np.ones(3)
    fire = {"f": volume("f.vdb", 0 * glow[..., 0], 0.05, glow, transform={"position": [0, 2, 0]})}
    expected = glow[..., 0].sum() * 0.05 ** 3 / (np.pi * 4)
    assert floor_under(volumes=fire) == approx(expected, rel=0.05)
    assert floor_under(volumes={"f": fire["f"] | {"illumination": 3}}) == approx(3 * expected, rel=0.05)
    shade = box([1, 0.05, 1], [0, 1, 0], color=[0, 0, 0], specular=0)
    assert floor_under(volumes=fire, objects={"shade": shade}) == 0
    write("p.ply", ascii_ply("x y z radius red green blue", [[0, 1, 0, 0.01, 1, 1, 1], [1, 1, 0, 0.02, 1, 1, 1]]))
    sparks = {"p": {"file": "p.ply", "look": {"blend": "add", "brightness": 1000}}}
    assert floor_under(systems=sparks) == approx(1000 / 3 * (0.01 ** 2 + 0.02 ** 2 / 2 ** 1.5), rel=0.05)


def test_sooty_fire_gives_no_more_than_its_surface_shows():
    soot = within_ball(32)
    fire = volume("f.vdb", soot, 0.025, 20 * soot[..., None] * np.ones(3), extinction=20, color=[0, 0, 0],
                  transform={"position": [0, 2, 0]})
    assert floor_under(volumes={"f": fire}) == approx(0.4 ** 2 / 4, rel=0.12)


def test_white_things_vanish_in_an_even_environment():
    looks = [MATTE, MIRROR, GLASS, MIRROR | {"roughness": 0.5}, MIRROR | {"roughness": 1}, {"color": [1, 1, 1]},
             GLASS | {"roughness": 0.4}, GLASS | {"thin": True}, MATTE | {"clearcoat": 1}]
    balls = {f"b{index}": sphere(0.4, [index % 3 * 0.85 - 0.85, 0.4, index // 3 * 0.85 - 0.85], **look)
             for index, look in enumerate(looks)}
    image = picture((128, 128), objects=balls | {"floor": FLOOR}, lights=[environment()],
                    camera={"position": [1, 4, 3], "look_at": [0, 0.3, 0]})[..., :3]
    assert image.mean() == approx(1, abs=0.01)
    assert np.percentile(abs(image - 1), 99) < 0.05


def test_a_ball_hides_its_share_of_the_sky_and_bounces_its_colour():
    black = sphere(0.5, [0, 1, 0], color=[0, 0, 0], specular=0)
    assert floor_under([environment()], objects={"ball": black}) == approx(1 - 0.5 ** 2, rel=0.02)
    # A wall that the sun lights head on fills half of the floor's sky, and the floor half of the wall's.
    wall = {"type": "plane", "transform": {"position": [-1, 0, 0], "rotation": [0, 0, -90]},
            "look": MATTE | {"color": [0, 0.6, 0]}}
    lamp = sun([-1, -1e-3, 0])
    assert floor_under([lamp], objects={"wall": wall}) == approx(0.3 / (1 - 0.15), rel=0.08)


def test_a_penumbra_is_the_share_of_the_lamp_that_shows_however_far_the_scene_reaches():
    objects = {"floor": FLOOR, "edge": box([4, 0.01, 9], [2, 10, 0], color=[0, 0, 0], specular=0),
               "far": box([1, 1, 1], [5000, 1, 0])}
    row = picture((128, 16), objects=objects, lights=[sun([0, -1, 0], angle=10)],
                  camera=FROM_ABOVE | {"height": 0.5})[4:12, :, 1].mean(0)
    x = np.clip(((np.arange(128) + 0.5) / 32 - 2) / (10 * np.tan(np.radians(5))), -1, 1)
    assert row == approx((np.arccos(x) - x * np.sqrt(1 - x * x)) / np.pi, abs=0.03)


def quarters():
    """Red toward -Z, green toward +X, and blue toward -X."""
    pixels = flat([0, 0, 0], (64, 32))
    pixels[:, 24:40, 0] = pixels[:, 40:56, 1] = pixels[:, 8:24, 2] = 1
    return pixels


@pytest.mark.parametrize("toward, rotation, color", [
    ([0, 0, -1], 0, [1, 0, 0]), ([1, 0, 0], 0, [0, 1, 0]), ([0, 0, -1], 90, [0, 1, 0])])
def test_an_environment_lies_as_stated_behind_the_picture_and_in_mirrors(toward, rotation, color):
    light = environment(quarters(), rotation=rotation)
    ball = {"ball": sphere(1, [0, 0, 0], **MIRROR)}
    behind = [-4 * one for one in toward]
    assert picture(objects=ball, lights=[light], camera={"position": behind})[2, 2] == approx([*color, 1], abs=1e-3)
    mirrored = picture(objects=ball, lights=[light], camera={"position": [4 * one for one in toward]})
    assert centre(mirrored)[:3] == approx(color, abs=0.02)


def test_a_stated_background_hides_the_environment_unless_it_is_visible():
    light = environment()
    del light["visible"]
    things = {"objects": {"ball": sphere(0.2, [0, 0, 0])}, "lights": [light]}
    assert not picture(**things)[0, 0].any()
    scene = scene_with(version=2, **things)
    del scene["output"]["background"]
    assert draw(scene)[0][0][0, 0] == approx(1, abs=1e-4)


def test_the_sun_in_an_environment_gives_its_light_and_a_sharp_shadow():
    pixels = flat([0.2, 0.2, 0.2], (512, 256))
    pixels[63:65, 383:385] += 5000
    power = 4 * 5000 * (np.pi / 256) ** 2 * np.sqrt(0.5)
    objects = {"floor": FLOOR, "roof": box([1, 0.01, 99], [1.5, 1, 0], color=[0, 0, 0], specular=0)}
    row = picture((128, 16), objects=objects, lights=[environment(pixels)],
                  camera=FROM_ABOVE | {"position": [0, 0.5, 0], "height": 0.25})[8, :, 1]
    assert row[59] - row[68] == approx(power * np.sqrt(0.5) / np.pi, rel=0.03)


def test_a_bright_window_in_an_environment_gives_its_light_without_noise():
    pixels = flat([0.05, 0.05, 0.05], (128, 64))
    pixels[8:20, 30:50] = 20
    angles = (np.arange(64) + 0.5) * np.pi / 64
    expected = (pixels[:32, :, 1] * (np.sin(angles) * np.cos(angles))[:32, None]).sum() * (np.pi / 64) ** 2 / np.pi
    image = picture(objects={"floor": FLOOR}, lights=[environment(pixels)], camera=FROM_ABOVE)
    assert image[..., 1] == approx(expected, rel=0.02)


def test_a_sky_is_blue_and_its_sun_reddens_as_it_sinks():
    def lit_by(direction, **keys):
        return picture(objects={"ball": sphere(0.5, [0, 0, 0], **MATTE)}, **keys,
                       lights=[{"type": "sky", "direction": direction, "visible": True}])

    noon = lit_by([0, -1, 0], camera=FROM_ABOVE)
    assert 1.03 < centre(noon)[1] < 1.25
    red, green, blue = lit_by([0, -1, -1])[0, 0, :3]
    assert red < green < blue
    red, green, blue = centre(lit_by([0, -0.05, -1]))[:3]
    assert red > green > blue and red < 0.7


def test_haze_hides_things_with_distance():
    black = sphere(1, [0, 0, -20], color=[0, 0, 0], specular=0)
    image = picture(objects={"ball": black}, lights=[environment(haze=50)])
    assert centre(image, 1)[1] == approx(1 - np.exp(-23 / 50), rel=0.01)


def test_glass_reflects_absorbs_and_bends_light():
    def through(look, backdrop=(1, 1, 1)):
        return centre(picture(objects={"pane": box([9, 9, 0.5], [0, 0, 0], **GLASS | look)}, camera=FROM_FRONT,
                              lights=[sun([0, -1, 0], intensity=0)], output={"background": backdrop}))

    assert through({})[:3] == approx(0.96 ** 2, rel=0.01)
    assert through({"attenuation_color": [1, 0.25, 0.04]})[:3] == approx(0.96 ** 2 * np.array([1, 0.5, 0.2]), rel=0.01)
    assert through({}, "transparent")[3] == approx(1 - 0.96 ** 2, abs=0.01)
    # A slab at 45° shifts what is behind it sideways.
    slab = box([9, 9, 1], [0, 0, 0], **GLASS)
    slab["transform"]["rotation"] = [0, 45, 0]
    lamp = sphere(0.1, [0, 0, -8], color=[0, 0, 0], emission=[1, 1, 1])
    image = picture((128, 128), objects={"slab": slab, "lamp": lamp}, camera=FROM_FRONT,
                    output={"background": "#000000"})
    inside = np.arcsin(np.sqrt(0.5) / 1.5)
    shift = abs(centroid(image[..., 1] > 0.4)[0] - 64) / 64
    assert shift == approx(np.sin(np.pi / 4 - inside) / np.cos(inside), abs=0.01)


def test_a_mirror_shows_solids_smoke_and_sparks():
    write("p.ply", ascii_ply("x y z radius red green blue", [[-1, 1, 0, 0.2, 1, 0, 0]]))
    glow = within_ball(16)[..., None] * [0, 0, 1]
    image = picture((128, 128), systems={"p": {"file": "p.ply", "look": {"blend": "add"}}},
                    objects={"floor": {"type": "plane", "look": MIRROR},
                             "ball": sphere(0.3, [0, 1, 0], color=[0, 0, 0], specular=0, emission=[0, 1, 0])},
                    volumes={"v": volume("v.vdb", 0 * glow[..., 0], 0.04, glow, transform={"position": [1, 1, 0]})},
                    camera={"position": [0, 5, 20], "look_at": [0, 0, 0], "projection": "orthographic", "height": 4})
    for channel in range(3):
        thing, reflection = image[:64, :, channel], image[:63:-1, :, channel]
        assert reflection.sum() == approx(thing.sum(), rel=0.05)
        assert centroid(reflection) == approx(centroid(thing), abs=0.6)


def test_a_normal_map_tilts_the_surface_and_a_roughness_map_scales_it():
    tilted = save_image("n.exr", flat([0.5, 0.8, 0.9]))
    floor = {"floor": {"type": "plane", "look": MATTE | {"normal_map": tilted}}}
    # The top of a plane's image lies toward -Z.
    assert floor_under([sun([0, -0.8, 0.6])], objects=floor) == approx(1, rel=0.01)
    assert floor_under([sun([0, -0.8, -0.6])], objects=floor) == approx(0.28, rel=0.02)
    metal = MIRROR | {"roughness": 0.8, "roughness_map": save_image("r.exr", flat([0, 0.5, 0]))}
    image = picture(objects={"floor": {"type": "plane", "look": metal}}, lights=[sun([0, -1, 0])], camera=FROM_ABOVE)
    assert centre(image)[1] == approx(1 / (4 * 0.4 ** 4), rel=0.05)


@pytest.mark.parametrize("ground", ["checker", "tiles", "planks", "concrete", "sand", "earth"])
def test_a_ground_has_detail_nearby_and_its_mean_colour_far_away(ground):
    def seen(height):
        floor = {"type": "plane", "look": {"ground": ground, "color": [0.5, 0.5, 0.5], "specular": 0}}
        return picture(objects={"floor": floor}, lights=[{"type": "ambient"}],
                       camera=FROM_ABOVE | {"height": height})[..., 1]

    near, far = seen(3), seen(3000)
    assert near.std() > 0.015 and far.std() < 0.005
    assert far.mean() == approx(0.5, rel=0.1)


def test_a_catcher_takes_shadows_reflections_and_firelight():
    def caught(thing, look, lights):
        floor = {"type": "plane", "visible": "shadow", "look": look}
        return centre(picture(objects={"floor": floor, "thing": thing}, lights=lights, camera=LOW), 16)

    black = sphere(0.5, [0, 1, 0], color=[0, 0, 0], specular=0)
    assert caught(black, MATTE, [sun([0, -1, 0]), {"type": "ambient"}]) == approx([0, 0, 0, 1.25 / 2], abs=0.02)
    assert caught(black | {"visible": "matte"}, MATTE, [sun([0, -1, 0]), {"type": "ambient"}]) == approx(0, abs=1e-3)
    lamp = sphere(0.5, [0, 1, 0], color=[0, 0, 0], specular=0, emission=[4, 0, 0])
    assert caught(lamp, MATTE | {"color": [0.5, 0.5, 0.5]}, []) == approx([0.5, 0, 0, 0], abs=0.02)
    lamp["transform"]["position"] = [0, 1, -1]
    assert caught(lamp, MIRROR, [{"type": "ambient"}]) == approx([4, 0, 0, 1], abs=0.05)


def everything(**keys):
    """Every kind of light on every kind of thing, with a skinned model, keys and blur."""
    walker = {"type": "mesh", "file": str(ROOT / "samples/models/walker.glb"), "look": {"metallic": 1}}
    fire = {"type": "fluid", "size": [1, 2, 1], "resolution": 16, "transform": {"position": [1, 0, 0]},
            "sources": [{"type": "sphere", "position": [0, 0.3, 0], "diameter": 0.4, "fuel": 1}], "anisotropy": 0.5}
    spray = {"type": "point", "position": [-1, 1, 0], "rate": 300, "radius": 0.03}
    return scene_with(
        "1-3", version=2, timeline={"warmup": 0.3}, volumes={"fire": fire},
        objects={"floor": {"type": "plane", "look": {"ground": "tiles"}}, "walker": walker,
                 "glass": sphere(0.3, [0, 0.3, 1], **GLASS)},
        systems={"sand": {"emitters": [spray], "look": {"shade": "sphere"}},
                 "sparks": {"emitters": [spray], "look": {"type": "streak", "blend": "add"}}},
        lights=[{"type": "sky", "haze": 90, "direction": {"keys": [[0, [-1, -1, 0]], [1, [0, -1, 1]]]}, "name": "sky"},
                {"type": "area", "position": [0, 3, 2], "look_at": [0, 0, 0], "name": "box"}],
        camera={"position": [0, 1.5, 5], "look_at": [0, 0.8, 0], "shutter": 180}, **keys)


def test_pixels_are_the_same_on_any_threads_and_simd_from_a_cache_and_for_any_frames():
    write("scene.json", everything(output={"image": "f.#.exr"}))
    mote("run", "scene.json", "-o", "whole", "--threads", 5)
    mote("run", "scene.json", "-o", "last", "--frames", 3, "--threads", 1, "--simd", "baseline", "--cache", "cache")
    assert contents("last") == {"f.3.exr": Path("whole/f.3.exr").read_bytes()}


def test_layers_and_lights_add_up_to_the_picture():
    draw(everything(output={"passes": ["layers", "lights"]}), "--frames", 1)
    image = channels()
    for names in ["light_sky", "light_box", "emission"], ["floor", "walker", "glass", "fire", "sand", "sparks"]:
        assert np.percentile(abs(sum(image[f"{name}.G"] for name in names) - image["G"]), 99) < 0.02
        assert all(image[f"{name}.G"].max() > 0.01 for name in names)


def flicker(frames):
    """The root mean square of each frame's departure from the mean of its two neighbours, in sRGB."""
    shown = np.clip(np.array(frames)[..., :3], 0, 1) ** (1 / 2.2)
    return np.sqrt(np.mean((shown[1:-1] - (shown[:-2] + shown[2:]) / 2) ** 2))


def test_light_does_not_flicker_under_a_slow_camera():
    objects = {"floor": {"type": "plane", "look": {"color": [0.6, 0.6, 0.6]}},
               "table": box([1.5, 0.1, 1.5], [0, 1, 0], color=[0.8, 0.2, 0.1])}
    camera = {"position": {"keys": [[0, [0, 0.8, 2]], [1, [0.2, 0.8, 2]]]}, "look_at": [0, 0, 0.3], "fov": 25}
    frames = draw(scene_with("1-6", (192, 108), version=2, objects=objects, camera=camera,
                             lights=[{"type": "sky", "angle": 20}]))[0]
    assert np.std(frames[0][..., 1]) > 0.05 and flicker(frames) < 1 / 255


def test_a_floor_by_a_fire_follows_the_fire_and_does_not_flicker():
    glow = within_ball(20)[..., None] * np.random.default_rng(1).uniform(0, 1, (20, 20, 20, 1)) * [60, 20, 4]
    turning = {"position": [0, 0.8, -1], "rotation": {"keys": [[0, [0, 0, 0]], [1, [0, 200, 70]]]}}
    fire = volume("f.vdb", within_ball(20), 0.03, glow, extinction=3, transform=turning)
    frames = draw(scene_with("1-6", (192, 108), version=2, volumes={"fire": fire},
                             objects={"floor": FLOOR, "post": box([0.1, 0.6, 0.1], [0, 0.3, -0.5], **MATTE)},
                             camera=FROM_ABOVE | {"position": [0, 6, 0.5], "look_at": [0, 0, 0.5], "height": 1.5}))[0]
    assert np.mean(frames[0][..., 0]) > 0.05 and flicker(frames) < 1 / 255


def test_keys_that_the_shading_leaves_out_are_reported_and_bad_lights_are_refused():
    ball = {"ball": sphere(1, [0, 0, 0], metallic=1)}
    assert 'simple shading leaves out "metallic"' in draw(scene_with(objects=ball))[1]
    smoke = {"v": volume("v.vdb", within_ball(4), 0.1, bounce=0.3)}
    assert 'physical shading leaves out "bounce"' in draw(scene_with(version=2, volumes=smoke))[1]
    write("bad.exr", "no image")
    for name in "bad.exr", "absent.exr":
        message = refusal(scene_with(objects=ball, lights=[{"type": "environment", "file": name}]))
        assert "lights[0].file" in message and name in message


def test_a_large_picture_shows_no_seam_between_its_bands():
    """A long wall runs down the picture, so the floor beside it should be as bright in every row."""
    wall = box([0.2, 1, 400], [0, 0.5, 0], color=[0.2] * 3, specular=0)
    image = picture((2560, 200), objects={"floor": FLOOR, "wall": wall},
                    lights=[environment()], camera=FROM_ABOVE | {"height": 0.4})[..., 1]
    beside = image[:, 1340:1500].mean(1)
    assert 0.5 < beside.mean() < 0.95
    assert np.abs(beside[24:-24] - beside.mean()).max() < 0.015
