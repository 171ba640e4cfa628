"""Colour management, against OpenColorIO's own Python module, oiiotool and closed forms."""
import base64
import shutil
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import PyOpenColorIO as ocio
import pytest
from conftest import counts, mote, read_image, write
from foreign_files import (DOT, channels, draw, flat, linear, middle, plate_scene, refusal, save_image, save_movie,
                           scene_with)
from pytest import approx

AP0 = [0.7347, 0.2653, 0, 1, 0.0001, -0.077, 0.32168, 0.33767]
AP1 = [0.713, 0.293, 0.165, 0.83, 0.128, 0.044, 0.32168, 0.33767]
BLENDER = next(Path("/usr/share/blender").rglob("config.ocio"), None)
COLORS = np.random.default_rng(4).random((4, 8, 3), "f4") ** 3 * 3
STUDIO = """ocio_profile_version: 2
roles: {default: work, scene_linear: work}
displays: {monitor: [!<View> {name: dim, colorspace: dim}, !<View> {name: plain, colorspace: work}]}
looks: [!<Look> {name: warm, process_space: work, transform: !<MatrixTransform> {offset: [0.25, 0, 0, 0]}}]
colorspaces:
  - !<ColorSpace> {name: work, aliases: [lin_rec709]}
  - !<ColorSpace> {name: dim, from_scene_reference: !<CDLTransform> {slope: [0.5, 0.5, 0.5], style: noclamp}}
"""


def through(pixels, *steps):
    """Applies OpenColorIO's built-in transforms; a name after a minus is applied in reverse."""
    group = ocio.GroupTransform([ocio.BuiltinTransform(step.lstrip("-"), ocio.TRANSFORM_DIR_INVERSE if step[0] == "-"
                                                       else ocio.TRANSFORM_DIR_FORWARD) for step in steps])
    result = np.array(pixels, "f4")
    ocio.Config.CreateRaw().getProcessor(group).getOptimizedCPUProcessor(ocio.OPTIMIZATION_NONE).applyRGB(result)
    return result


TO_AP1 = ("-UTILITY - ACES-AP1_to_LINEAR-REC709_BFD",)
TO_AP0 = (*TO_AP1, "ACEScg_to_ACES2065-1")


def png_with(levels, **chunks):
    def chunk(name, body):
        return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))

    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", 1, 1, 8, 2, 0, 0, 0))
            + b"".join(chunk(name.encode(), body) for name, body in chunks.items())
            + chunk(b"IDAT", zlib.compress(bytes([0, *levels]))) + chunk(b"IEND", b""))


def plate(background, **output):
    return draw(plate_scene(background, **output))[0][0][..., :3]


@pytest.mark.parametrize("name, primaries, steps", [("ACEScg", AP1, TO_AP1), ("ACES2065-1", AP0, TO_AP0)])
def test_aces_is_written_tagged_and_read_back(name, primaries, steps):
    save_image("p.exr", COLORS)
    assert plate({"image": "p.exr"}, color_space=name) == approx(through(COLORS, *steps), abs=1e-5)
    assert oiio.ImageInput.open("out/f.0001.exr").spec().getattribute("chromaticities") == approx(primaries)
    shutil.move("out/f.0001.exr", "aces.exr")
    assert plate({"image": "aces.exr"}) == approx(COLORS, abs=1e-5)
    save_image("bare.exr", through(COLORS, *steps))
    assert plate({"image": "bare.exr", "color_space": name}) == approx(COLORS, abs=1e-5)


def test_layers_are_in_the_colour_space_of_the_picture():
    write("p.ply", DOT)
    look = {"color": {"by": "age", "ramp": [[0, [1, 0, 0]]]}}
    draw(scene_with(systems={"p": {"file": "p.ply", "look": look}},
                    output={"color_space": "ACEScg", "passes": ["layers"]}))
    image = channels()
    assert image["p.G"] == approx(image["G"]) and image["G"].max() == approx(0.0702, abs=2e-3)


def test_logarithmic_files_follow_the_cineon_curve():
    codes = np.array([95, 445, 685, 1023])
    save_image("p.dpx", flat([0, 0, 0], (4, 1)) + codes[:, None] / 1023, oiio.UINT16,
               **{"oiio:BitsPerSample": 10, "oiio:ColorSpace": "KodakLog"})
    black = 10 ** (-590 / 300)
    assert plate({"image": "p.dpx"}, size=(4, 1))[0, :, 0] == approx(
        (10 ** ((codes - 685) / 300) - black) / (1 - black), rel=1e-3, abs=1e-5)


def test_a_cameras_log_space_comes_from_opencolorio():
    save_image("p.tif", COLORS / 4)
    expected = through(COLORS / 4, "ARRI_ALEXA-LOGC-EI800-AWG_to_ACES2065-1", "-ACEScg_to_ACES2065-1", TO_AP1[0][1:])
    assert plate({"image": "p.tif", "color_space": "ARRI LogC3"}) == approx(expected, rel=1e-4, abs=1e-5)
    assert 'no colour space "ARRI LogC"; did you mean "ARRI LogC3"' in refusal(
        plate_scene({"image": "p.tif", "color_space": "ARRI LogC"}))


def test_a_pngs_gamma_and_primaries_count_but_not_in_gltf():
    write("linear.png", png_with([128, 64, 0], gAMA=struct.pack(">I", 100000)))
    assert middle(plate({"image": "linear.png"})) == approx([128 / 255, 64 / 255, 0], abs=1e-5)
    write("usual.png", png_with([20, 64, 0], gAMA=struct.pack(">I", 45455)))
    assert middle(plate({"image": "usual.png"})) == approx(linear([20 / 255, 64 / 255, 0]), abs=1e-5)
    write("p3.png",
          png_with([255, 0, 0], cHRM=struct.pack(">8I", 31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000)))
    assert middle(plate({"image": "p3.png"})) == approx([1.2249, -0.0421, -0.0196], abs=1e-3)

    data = np.array([-1, -1, 0, 1, -1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0], "f4").tobytes()
    write("m.gltf", {
        "asset": {"version": "2.0"}, "nodes": [{"mesh": 0}], "images": [{"uri": "linear.png"}],
        "textures": [{"source": 0}], "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
                      {"bufferView": 0, "byteOffset": 36, "componentType": 5126, "count": 3, "type": "VEC2"}],
        "bufferViews": [{"buffer": 0, "byteLength": 60}],
        "buffers": [{"byteLength": 60, "uri": "data:;base64," + base64.b64encode(data).decode()}]})
    write("m.obj", "mtllib m.mtl\nusemtl a\nv -1 -1 0\nv 1 -1 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n")
    write("m.mtl", "newmtl a\nmap_Kd linear.png\n")
    for model, red in (("m.gltf", linear(128 / 255)), ("m.obj", 128 / 255)):
        assert middle(draw(scene_with(objects={"m": {"type": "mesh", "file": model}}))[0][0])[0] == approx(red,
                                                                                                           abs=1e-3)


def test_an_icc_profile_gives_primaries_and_curve():
    def fixed(*values):
        return struct.pack(f">{len(values)}i", *(round(65536 * value) for value in values))

    # Display P3's primaries, as adapted to the profile connection space's D50.
    tags = {b"rXYZ": b"XYZ \0\0\0\0" + fixed(0.5151, 0.2412, -0.0011), b"gTRC": b"para\0\0\0\0\0\0\0\0" + fixed(1.8),
            b"gXYZ": b"XYZ \0\0\0\0" + fixed(0.292, 0.6922, 0.0419),
            b"bXYZ": b"XYZ \0\0\0\0" + fixed(0.1571, 0.0666, 0.7841)}
    table, bodies = struct.pack(">I", len(tags)), b""
    for name, body in tags.items():
        table += name + struct.pack(">II", 132 + 12 * len(tags) + len(bodies), len(body))
        bodies += body
    for profile, expected in ((bytes(128) + table + bodies, 0.5 ** 1.8 * np.array([1.2249, -0.0421, -0.0196])),
                              (bytes(200), linear([0.5, 0, 0]))):
        save_image("p.tif", flat([0.5, 0, 0]), oiio.UINT16,
                   ICCProfile=(f"uint8[{len(profile)}]", np.frombuffer(profile, "u1")))
        images, said = draw(plate_scene({"image": "p.tif"}))
        assert middle(images[0])[:3] == approx(expected, abs=1e-3)
        assert ("its ICC profile has no matrix" in said) == (profile == bytes(200))


def test_a_movies_transfer_tag_counts():
    save_movie("p.mkv", [flat([148, 148, 148, 255], (16, 16))], "-c:v", "ffv1", "-vf", "setparams=color_trc=smpte2084",
               "-color_trc", "smpte2084")
    hundreds_of_nits = through(flat([148 / 255] * 3), "CURVE - ST-2084_to_LINEAR")[0, 0]
    assert middle(plate({"image": "p.mkv"})) == approx(hundreds_of_nits / 2.03, rel=2e-3)


def shown(*flags, env=None, **output):
    save_image("p.exr", COLORS)
    mote("render", write("scene.json", plate_scene({"image": "p.exr"}, **output)), "-o", "shown.tif", *flags, env=env)
    return read_image("shown.tif")[..., :3]


def test_the_built_in_view_is_aces():
    expected = through(COLORS, *TO_AP0, "ACES-OUTPUT - ACES2065-1_to_CIE-XYZ-D65 - SDR-VIDEO_1.0",
                       "DISPLAY - CIE-XYZ-D65_to_sRGB")
    assert shown(view="ACES") == approx(np.clip(expected, 0, 1), abs=3e-4)
    assert plate({"image": "p.exr"}, view="ACES") == approx(COLORS)


def test_a_studios_config_counts_only_when_it_is_asked_for():
    environment = {"OCIO": str(write("studio.ocio", STUDIO).absolute())}
    assert np.array_equal(shown(env=environment), shown())
    assert shown(env=environment, view="default") == approx(np.clip(COLORS / 2, 0, 1), abs=1e-4)
    assert shown(ocio="studio.ocio", view="plain", look="warm") == approx(np.clip(COLORS + [0.25, 0, 0], 0, 1),
                                                                          abs=1e-4)
    assert 'scene.json:1' in (said := refusal(plate_scene("#000000", ocio="studio.ocio", view="dam")))
    assert 'studio.ocio has no view "dam"; did you mean "dim"' in said
    write("studio.ocio", STUDIO.replace("lin_rec709", "other"))
    assert "output.working_space" in refusal(plate_scene("#000000", ocio="studio.ocio"))
    assert shown(ocio="studio.ocio", working_space="work") == approx(np.clip(COLORS / 2, 0, 1), abs=1e-4)


def test_a_changed_config_outdates_the_pictures():
    write("scene.json", plate_scene("#808080", view="default"))
    environment = {"OCIO": str(write("studio.ocio", STUDIO).absolute())}
    assert [counts("run", "scene.json", "-o", "out", env=environment)["reused"] for _ in range(2)] == [0, 1]
    write("studio.ocio", STUDIO.replace("0.5", "0.6"))
    assert counts("run", "scene.json", "-o", "out", env=environment)["reused"] == 0


@pytest.mark.skipif(not BLENDER or not shutil.which("oiiotool"), reason="Blender's config or oiiotool is not installed")
def test_blenders_config_gives_what_oiiotool_gives():
    def oiiotool(*operations):
        subprocess.run(["oiiotool", "--colorconfig", BLENDER, "p.exr", *operations, "-o", "theirs.exr"], check=True)
        return read_image("theirs.exr")

    assert shown(ocio=str(BLENDER), view="Filmic") == approx(
        np.clip(oiiotool("--ociodisplay:from=Linear", "sRGB", "Filmic"), 0, 1), abs=1e-3)
    assert shown(ocio=str(BLENDER), view="Filmic", look="High Contrast") == approx(np.clip(oiiotool(
        "--ociolook:from=Linear:to=Filmic Log", "High Contrast", "--ociodisplay:from=Filmic Log", "sRGB", "Filmic"), 0,
                                                                                           1), abs=4e-3)
    assert plate({"image": "p.exr"}, color_space="ACEScg") == approx(
        oiiotool("--colorconvert", "Linear", "Linear ACEScg"), abs=2e-3)
    assert plate({"image": "p.exr", "color_space": "XYZ"}, ocio=str(BLENDER)) == approx(
        oiiotool("--colorconvert", "XYZ", "Linear"), abs=1e-5)
