"""What a compositor gets: passes, Cryptomatte, deep images, and movies with alpha."""
import json
import struct
import subprocess

import numpy as np
import OpenImageIO as oiio
import pytest
from conftest import ascii_ply, mote, read_image, write
from foreign_files import DOT, ball, channels, draw, linear, middle, refusal, save_grids, scene_with
from pytest import approx

BALL = {"type": "sphere", "radius": 0.6, "look": {"color": [0.2, 0.5, 0.9], "emission": [0.1, 0, 0]}}
LIGHTS = [{"type": "sun", "direction": [-1, -1, -1], "name": "key"}, {"type": "point", "position": [-2, 0, 2]},
          {"type": "ambient", "intensity": 0.2, "name": "key"}]


def cloud(name, seed, color, count=400):
    places = np.random.default_rng(seed).normal(0, 0.45, (count, 3))
    return {"file": str(write(name, ascii_ply("x y z radius alpha red green blue",
                                              [[*one, 0.12, 0.5, *color] for one in places])))}


def everything(**output):
    save_grids("v.vdb", ball("density", 0.8, radius=9))
    sparks = cloud("b.ply", 2, [1, 0.5, 0], 50) | {"look": {"blend": "add"}}
    return scene_with(objects={"ball": BALL}, systems={"dust": cloud("a.ply", 1, [0, 1, 0]), "sparks": sparks},
                      volumes={"smoke": {"type": "file", "file": "v.vdb"}}, lights=LIGHTS, output=output)


def vector(image, layer, letters="XYZ"):
    return np.stack([image[f"{layer}.{letter}" if layer else letter] for letter in letters], 2)


def test_positions_and_normals_are_those_of_a_sphere():
    draw(scene_with(objects={"ball": BALL | {"transform": {"position": [0.5, 0, 0]}}},
                    output={"passes": ["position", "normal", "depth"]}))
    image = channels()
    inside = image["A"] == 1
    offsets = vector(image, "P")[inside] - [0.5, 0, 0]
    assert np.linalg.norm(offsets, axis=1) == approx(0.6, abs=0.01)
    assert vector(image, "N")[inside] == approx(offsets / 0.6, abs=0.03)
    assert image["Z"][inside] == approx(4 - image["P.Z"][inside], abs=1e-4)
    assert not vector(image, "N")[image["A"] == 0].any()


def test_the_lights_add_up_to_the_picture_and_each_is_its_own():
    scene = everything(passes=["lights"], exposure=1)
    draw(scene)
    image = channels()
    layers = {name: vector(image, name, "RGB") for name in ("light_key", "light_1", "emission")}
    assert sum(layers.values()) == approx(vector(image, "", "RGB"), abs=1e-4)
    alone = draw(scene | {"lights": LIGHTS[1:2]})[0][0][..., :3]
    assert layers["light_1"] + layers["emission"] == approx(alone, abs=1e-4)
    assert min(layer.max() for layer in layers.values()) > 0.05


def test_a_layer_never_takes_the_name_of_a_pass():
    write("p.ply", DOT)
    systems = {name: {"file": "p.ply"} for name in ("motion", "motion_layer", "N")}
    said = draw(scene_with(systems=systems, output={"passes": ["motion", "layers"]}))[1]
    layers = {}
    for name in channels():
        layers.setdefault(name.rpartition(".")[0], set()).add(name.rpartition(".")[2])
    assert layers == {name: set("RGBA")
                      for name in ("", "N", "motion_layer", "motion_layer_layer")} | {"motion": set("XY")}
    assert 'the layer of "motion" is "motion_layer_layer"' in said


def test_cryptomatte_decodes_to_each_things_coverage():
    scene = everything(passes=["cryptomatte", "layers"], precision="half")
    # Names whose hashes the specification gives.
    known = {"bunny": "13851a76", "default": "42c9679f"}
    scene["objects"], scene["systems"] = {"torus": BALL}, {"bunny": scene["systems"]["dust"]}
    scene["volumes"] = {"default": scene["volumes"]["smoke"]}
    scene["objects"]["floor"] = {"type": "plane", "transform": {"position": [0, -1, 0]}}
    draw(scene)
    spec, image = oiio.ImageInput.open("out/f.0001.exr").spec(), channels()
    tags = {one.name.split("/")[2]: one.value
            for one in spec.extra_attribs if one.name.startswith("cryptomatte/3ae39a5/")}
    manifest = json.loads(tags.pop("manifest"))
    assert tags == {"name": "CryptoObject", "hash": "MurmurHash3_32", "conversion": "uint32_to_float32"}
    assert known.items() <= manifest.items()
    ranks = [(image[f"CryptoObject0{layer}.{id}"], image[f"CryptoObject0{layer}.{amount}"])
             for layer in range(3) for id, amount in ("RG", "BA")]
    assert all((first[1] >= second[1]).all() for first, second in zip(ranks, ranks[1:]))
    for name, digits in manifest.items():
        id = np.float32(struct.unpack(">f", bytes.fromhex(digits))[0])
        matte = sum(amount * (ids == id) for ids, amount in ranks)
        assert matte == approx(image[f"{name}.A"], abs=2e-3) and matte.max() > 0.2
    assert sum(amount for _, amount in ranks) == approx(image["A"], abs=0.02)
    assert "cannot bear" in refusal(scene | {"output": scene["output"] | {"compression": "dwaa"}})


def deep_of(scene, name, **output):
    mote("render", write("deep.json", scene | {"output": scene["output"] | {"deep": {}} | output}), "-o", name)
    image = oiio.ImageBuf(name)
    assert image.deep and image.spec().channelnames == ("R", "G", "B", "A", "Z", "ZBack")
    return image


def flattened(image):
    return oiio.ImageBufAlgo.flatten(image).get_pixels(oiio.FLOAT)[..., :4]


@pytest.mark.parametrize("output, camera", [
    ({}, {}), ({"precision": "half", "color_space": "ACEScg", "exposure": -1}, {}),
    ({"pixel_aspect": 1.5, "overscan": [3, 2]}, {"aperture": 0.2, "shutter": 180})])
def test_a_deep_image_flattens_to_the_ordinary_one(output, camera):
    scene = everything(**output)
    scene["camera"] = scene["camera"] | camera
    scene["objects"] = scene["objects"] | {"wall": {"type": "box", "visible": "matte",
                                                    "transform": {"position": [1, 0, 0]}}}
    ordinary = draw(scene)[0][0]
    deep = deep_of(scene, "deep.exr")
    assert flattened(deep) == approx(ordinary, abs=2e-3 if "precision" in output else 2e-5)
    data = deep.deepdata()
    for pixel in range(0, data.pixels, 7):
        depths = [data.deep_value(pixel, channel, sample) for sample in range(data.samples(pixel))
                  for channel in (4, 5)]
        assert depths == sorted(depths) and len(depths) < 400


@pytest.mark.parametrize("parts",
                         [("systems", "more"), ("volumes", "objects"), ("systems", "volumes"), ("systems", "objects")])
def test_the_deep_merge_of_two_images_is_their_joint_render(parts):
    save_grids("v.vdb", ball("density", 1.5, radius=10), ball("Cd", (1., 0., 1.), radius=10))
    things = {"systems": {"a": cloud("a.ply", 1, [1, 0, 0])}, "more": {"b": cloud("b.ply", 2, [0, 0, 1])},
              "volumes": {"v": {"type": "file", "file": "v.vdb"}}, "objects": {"ball": BALL}}

    def scene_of(*names):
        scene = scene_with()
        for name in names:
            scene.setdefault("systems" if name == "more" else name, {}).update(things[name])
        return scene

    first, second = (deep_of(scene_of(name), f"{name}.exr") for name in parts)
    joint = draw(scene_of(*parts))[0][0]
    error = np.abs(flattened(oiio.ImageBufAlgo.deep_merge(first, second)) - joint)
    over = flattened(first) + (1 - flattened(first)[..., 3:]) * flattened(second)
    # A sprite fades where it nears a solid, which no merge can know.
    worst = 0.25 if parts == ("systems", "objects") else 0.12
    assert error[joint[..., 3] > 0.01].mean() < 0.005 and error.max() < worst and np.abs(over - joint).max() > 0.3


def test_deep_images_are_for_exr_alone_and_can_be_compared():
    scene = everything()
    deep_of(scene, "a.exr")
    assert "only an EXR can be deep" in mote("render", "deep.json", "-o", "a.png", exit=2).stderr
    mote("render", "deep.json", "-o", "b.exr", "--threads", 1)
    assert open("a.exr", "rb").read() == open("b.exr", "rb").read() and "deep: true" in mote("info", "a.exr").stdout
    deep_of(scene, "c.exr", exposure=1)
    mote("diff", "a.exr", "c.exr", exit=1)


@pytest.mark.parametrize("compression", ["none", "piz", "dwaa"])
def test_an_exr_has_the_compression_that_is_asked_for(compression):
    write("p.ply", DOT)
    plain, packed = (draw(scene_with(systems={"p": {"file": "p.ply"}}, output={"precision": "half"} | keys))[0][0]
                     for keys in ({}, {"compression": compression}))
    assert oiio.ImageInput.open("out/f.0001.exr").spec().getattribute("compression").startswith(compression)
    assert packed == approx(plain, abs=0.02 if compression == "dwaa" else 0)


@pytest.mark.parametrize("name, codec, tolerance", [("a.mov", "prores", 0.01), ("a.webm", "vp9", 0.05)])
def test_movies_keep_alpha_and_their_exact_rate(name, codec, tolerance):
    write("p.ply", ascii_ply("x y z radius red green blue", [[0, 0, 0, 1, 0.8, 0.4, 0.1]]))
    scene = scene_with("1-3", (95, 53), systems={"p": {"file": "p.ply"}}, timeline={"fps": 23.976})
    expected = draw(scene)[0][0]
    mote("render", "scene.json", "-o", name)
    first = open(name, "rb").read()
    mote("render", "scene.json", "-o", name, "--threads", 1)
    assert open(name, "rb").read() == first
    facts = json.loads(subprocess.check_output(["ffprobe", "-v", "error", "-show_streams", "-of", "json",
                                                name]))["streams"][0]
    assert (facts["codec_name"], facts["r_frame_rate"]) == (codec, "24000/1001")
    assert codec != "prores" or facts["profile"] == "4444"
    raw = subprocess.check_output(["ffmpeg", "-v", "error", *(["-c:v", "libvpx-vp9"] if codec == "vp9" else []), "-i",
                                   name,
                                   "-sws_flags", "accurate_rnd+full_chroma_int", "-pix_fmt", "rgba64le", "-f",
                                   "rawvideo", "-"])
    frames = np.frombuffer(raw, "<u2").reshape(3, 53, 95, 4) / 65535
    assert frames[2, ..., 3] == approx(expected[..., 3], abs=tolerance)
    assert linear(frames[2, ..., :3]) * frames[2, ..., 3:] == approx(expected[..., :3], abs=2 * tolerance)


@pytest.mark.parametrize("name", ["atlas.png", "atlas.tif"])
def test_an_atlas_bleeds_its_colour_into_clear_texels(name):
    write("p.ply", ascii_ply("x y z radius red green blue", [[0, 0, 0, 0.5, 1, 1, 0]]))
    mote("render",
         write("scene.json", scene_with("1-4", (32, 32), systems={"p": {"file": "p.ply"}}, output={"atlas": {}})),
         "-o", name)
    atlas = read_image(name)
    clear = atlas[atlas[..., 3] == 0]
    assert len(clear) > 3000 and clear[:, :2].min() == 1 and not clear[:, 2].any() and middle(atlas[:32, :32])[3] > 0.9
