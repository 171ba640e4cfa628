"""Other programs' point caches and mesh sequences."""
import ctypes.util
import json
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from conftest import ascii_ply, contents, counts, mote, outside_file, read_image, read_ply, write
from foreign_files import DOT, centroid, channels, draw, linear, middle, refusal, scene_with
from pytest import approx

FLAT = {"position": [0, 0, 4], "look_at": [0, 0, 0], "projection": "orthographic", "height": 2.7}
PER_METRE = 20


def points(frames="1", camera=FLAT, output=None, **system):
    return scene_with(frames, systems={"p": system}, camera=camera, output=output or {})


def places(scene, *flags):
    """Of what each frame shows, in metres; None for an empty one."""
    return [list((centroid(image[..., 3]) - [48, 27]) / [PER_METRE, -PER_METRE]) if image.any() else None
            for image in draw(scene, *flags)[0]]


def prt(**columns):
    arrays = [np.asarray(values) for values in columns.values()]
    table, offset = b"", 0
    for name, values in zip(columns, arrays):
        table += struct.pack("<32siii", name.encode(), {"float32": 4, "uint8": 10}[values.dtype.name], values.shape[1],
                             offset)
        offset += values[0].nbytes
    rows = b"".join(values[row].tobytes() for row in range(len(arrays[0])) for values in arrays)
    return (b"\xc0PRT\r\n\x1a\n" + struct.pack("<i32siqiii", 56, b"Extensible Particle Format", 1, len(arrays[0]), 4,
                                               len(arrays), 44)
            + table + zlib.compress(rows))


@pytest.mark.parametrize("name, keys, shown", [
    ("p.####.ply", {"missing": "hold"}, [-2, -2, -1, 0, 0, 2, 2]),
    ("p.%04d.ply", {"missing": "empty"}, [None, -2, -1, 0, None, 2, None]),
    ("p.$F4.ply", {"missing": "hold", "loop": True, "offset": 3}, [0, 0, 2, -2, -1, 0, 0]),
    ("p.${F4}.ply", {"offset": 1, "playback_rate": 0.4}, [-2, -2, -2, -1, -1, 0, 0])])
def test_the_keys_of_a_sequence_pick_its_files(name, keys, shown):
    for number, text in ((-2, "-002"), (-1, "-0001"), (0, "0000"), (2, "0002")):
        write(f"p.{text}.ply", ascii_ply("x y z radius", [[number / 2, 0, 0, 0.2]]))
    assert [place and round(2 * place[0]) for place in places(points("-3-3", file=name, **keys))] == shown


def test_a_gap_is_named_unless_a_key_fills_it():
    for number in (1001, 1002, 1004):
        write(f"p.{number}.ply", DOT)
    assert "p.1003.ply" in refusal(points("1001-1004", file="p.####.ply"))
    assert "p.1003.ply is missing" in mote("check", "scene.json").stderr
    assert "missing" not in mote("check", "scene.json", "--set", "systems.p.missing=hold").stderr
    assert "q.1001.ply" in refusal(points("1001", file="q.####.ply", missing="empty"))


def test_a_held_frame_is_drawn_again_when_its_own_file_arrives():
    for number in (1, 3):
        write(f"p.{number}.ply", DOT)
    write("scene.json", points("1-3", file="p.#.ply", missing="hold"))
    mote("run", "scene.json", "-o", "out")
    write("p.2.ply", ascii_ply("x y z radius", [[1, 0, 0, 0.5]]))
    assert counts("run", "scene.json", "-o", "out")["reused"] == 2


@pytest.mark.parametrize("keys", [{"up": "z", "transform": {"scale": 0.01}},
                                  {"transform": {"scale": 0.01, "rotation": [-90, 0, 0]}}])
def test_a_cache_in_centimetres_with_z_up_stands_upright(keys):
    write("p.1001.ply", ascii_ply("x y z radius vx vy vz", [[50, 0, 100, 20, 0, 0, 240]]))
    assert places(points(file="p.####.ply", offset=1000, output={"passes": ["motion"]}, **keys)) == [approx([0.5, 1],
                                                                                                            abs=1e-3)]
    assert channels()["A"].sum() == approx(np.pi * 4 ** 2 / 3, rel=0.02)
    assert channels()["motion.Y"].max() == approx(2.4 / 24 * PER_METRE, rel=1e-3)


def test_a_keyed_transform_moves_and_blurs_one_file():
    write("p.ply", DOT)
    scene = points("1-2", file="p.ply", transform={"position": {"keys": [[-1, [-12, 0, 0]], [1, [12, 0, 0]]]}},
                   output={"passes": ["motion"]})
    assert places(scene) == [approx([0, 0], abs=1e-3), approx([0.5, 0], abs=1e-3)]
    assert channels()["motion.X"].max() == approx(0.5 * PER_METRE, rel=1e-3)


def test_the_radius_ignores_strays_and_holds_through_a_sequence():
    grid = [[x / 5, y / 5, 0] for x in range(-2, 3) for y in range(-2, 3)]
    write("p.1.ply", ascii_ply("x y z", grid))
    write("p.2.ply", ascii_ply("x y z", grid + [[0, -12, 0]]))
    write("p.3.ply", ascii_ply("x y z", grid[:2]))
    first, second, third = (image[..., 3].sum() for image in draw(points("1-3", file="p.#.ply"))[0])
    assert second == approx(first) and third == approx(first * 2 / 25, rel=0.01)
    assert draw(points(file="p.2.ply"))[0][0][..., 3].sum() == approx(first)
    assert draw(points(file="p.2.ply", radius=0.05))[0][0][..., 3].sum() == approx(25 * np.pi / 3, rel=0.03)


def test_velocities_come_from_ids_whatever_the_order_of_the_rows():
    for frame in (1, 2, 3):
        rows = [[frame ** 2 / 10, 0.5, 0, 0.2, 7], [0, -frame / 5, 0, 0.2, 3], [-1, 1, 0, 0.2, 10 + frame]]
        write(f"p.{frame}.ply", ascii_ply("x y z radius id", rows[::-1] if frame == 2 else rows))
        write(f"q.{frame}.ply", DOT)
    scene = points("1-3", file="p.#.ply", output={"passes": ["motion"]})
    draw(scene)
    found = [channels(f"out/f.000{frame}.exr") for frame in (1, 2, 3)]
    assert [one["motion.X"].max() / PER_METRE for one in found] == approx([0.3, 0.4, 0.5], abs=1e-4)
    assert found[1]["motion.Y"].min() / PER_METRE == approx(-0.2, abs=1e-4) and not found[1]["motion.X"][:, :35].any()
    mote("run", "scene.json", "-o", "run")
    write("p.3.ply", ascii_ply("x y z radius id", [[0, 0, 0, 0.2, 7]]))
    assert counts("run", "scene.json", "-o", "run")["reused"] == 1
    assert "neither velocities nor unique ids" in draw(scene, "--set", "systems.p.file=q.#.ply")[1]


def test_colours_in_any_range_and_krakatoas_emission():
    orange = [1, float(linear(128 / 255)), 0]
    place = {"Position": np.zeros((1, 3), "f4"), "Radius": np.full((1, 1), 9, "f4")}
    write("floats.ply", ascii_ply("x y z radius red green blue", [[0, 0, 0, 9, 255, 128, 0]]))
    write("bytes.prt", prt(**place, Color=np.array([[255, 128, 0]], "u1")))
    write("light.prt", prt(**place, Color=np.array([[3.5, 1, 0]], "f4")))
    write("table.csv", "X;Y;Z;Radius;Red;Green;Blue;Label\n0;0;0;9;255;128;0;a\n")
    write("glows.prt", prt(**place, Color=np.full((1, 3), 0.5, "f4"), Emission=np.array([[2, 1, 0]], "f4")))
    far = FLAT | {"position": [0, 0, 20]}
    for name, color in (("floats.ply", orange), ("bytes.prt", orange), ("light.prt", [3.5, 1, 0]),
                        ("table.csv", orange),
                        ("glows.prt", [2.5, 1.5, 0.5])):
        assert middle(draw(points(file=name, camera=far))[0][0])[:3] == approx(color, abs=1e-3)
    dark = points(file="glows.prt", camera=far) | {"lights": [{"type": "ambient", "intensity": 0}]}
    assert middle(draw(dark)[0][0])[:3] == approx([2, 1, 0], abs=1e-3)


def test_a_table_keeps_velocities_ids_and_other_columns():
    write("p.csv", "float32 Position[0],float32 Position[1],float32 Position[2],Velocity[0],Velocity[1],Velocity[2],"
                   "int32 ID,float32 Heat\n0,0,0,0,2.4,0,5,0.25\n")
    look = {"color": {"by": "Heat", "ramp": [[0, [0, 0, 0]], [1, [1, 1, 1]]]}}
    draw(points(file="p.csv", radius=1, look=look, output={"passes": ["motion"]}))
    assert channels()["R"].max() == approx(0.25, rel=0.01) and channels()["motion.Y"].max() == approx(2, rel=1e-3)
    write("bare.csv", "x,y,z\n0,0,0\n1,0,0\n")
    mote("render", "bare.csv", "--size", "96x54", "-o", "bare.png")
    assert read_image("bare.png")[..., 0].max() > 0.5


@pytest.mark.parametrize("method", ["uncompressed", "transpose-zlib", "lz4"])
def test_prt_2_is_read_with_its_unit_axes_and_offsets(method):
    def text(value):
        return bytes([len(value)]) + value.encode()

    def chunk(name, body):
        return name + struct.pack("<Q", len(body)) + body

    def packed(rows):
        raw = (rows.view("u1").T if method.startswith("transpose") else rows).tobytes()
        if method == "lz4":
            result = ctypes.create_string_buffer(99)
            size = ctypes.CDLL(ctypes.util.find_library("lz4")).LZ4_compress_default(raw, result, len(raw), 99)
            return result.raw[:size]
        return zlib.compress(raw) if method.endswith("zlib") else raw

    blocks = [bytes(8) + struct.pack("<3f", *offset) + packed(np.array(rows, "f4"))
              for offset, rows in (((0, 0, 0), [[1, 2, 3], [4, 5, 6]]), ((100, 0, 0), [[0, 0, 0], [0, 0, 50]]))]
    write("p.prt", b"\xc0PRT2\r\n\x1a\3\0\0\0" + chunk(b"Chan", b"\1" + text("Position") + text("3 * float32") + b"\14")
          + chunk(b"Meta", text("LengthUnitInMicrometers") + text("float64") + struct.pack("<d", 1e4))
          + chunk(b"Meta", text("CoordSys") + text("int32") + struct.pack("<i", 2))
          + chunk(b"PrtO", text("") + text(method) + struct.pack("<qq", 4, 2) + b"".join(blocks))
          + chunk(b"PIdx", text("") + struct.pack("<q", 2) + b"".join(bytes([len(block), 2]) for block in blocks)))
    facts = json.loads(mote("info", "p.prt", "--json").stdout)
    assert facts["count"] == 4
    assert facts["bounds"]["min"] + facts["bounds"]["max"] == approx([0.01, 0, -0.05, 1, 0.5, 0])


def test_a_splat_is_drawn_as_its_ellipse():
    half_turn = np.radians(30) / 2
    write("p.ply", ascii_ply("x y z f_dc_0 f_dc_1 f_dc_2 opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3",
                             [[0, 0, 0, 1.7725, -1.7725, -1.7725, 0, *np.log([0.4, 0.1, 0.2]), np.cos(half_turn), 0, 0,
                               np.sin(half_turn)]]))
    for splatter in ("cpu", "gl"):
        image = draw(points(file="p.ply"), "--splatter", splatter)[0][0]
        alpha = image[..., 3]
        assert image[..., 0] == approx(alpha, abs=1e-4) and not image[..., 1].any()
        assert alpha.sum() / PER_METRE ** 2 == approx(0.5 * 2 * np.pi * 0.4 * 0.1, rel=0.02)
        x, y = np.meshgrid(np.arange(96) - 47.5, 26.5 - np.arange(54))
        variances, axes = np.linalg.eigh(np.cov(x.ravel(), y.ravel(), aweights=alpha.ravel(), bias=True))
        assert np.sqrt(variances[1] / variances[0]) == approx(4, rel=0.02)
        assert np.degrees(np.arctan(axes[1, 1] / axes[0, 1])) == approx(30, abs=0.3)


def test_points_at_map_coordinates_keep_their_detail():
    rows = [[500000 + x / 8, 5400000 + y / 8, 100] for x in range(16) for y in range(16)]
    write("p.ply", ascii_ply("x y z", rows).replace("float", "double"))
    write("near.ply", ascii_ply("x y z", np.array(rows) - [500001, 5400001, 100]))
    near = draw(points(file="near.ply"))[0][0]
    assert draw(points(file="p.ply", transform={"position": [-500001, -5400001, -100]}))[0][0] == approx(near, abs=1e-4)
    assert 'rounded to about 0.6 m; set "origin" to [500000.9' in draw(points(file="p.ply"))[1]
    mote("render", "p.ply", "--size", "160x160", "--set", "camera.orbit=0", "--set", "camera.elevation=0", "--set",
         "systems.model.radius=0.03", "--set", "output.background=transparent", "-o", "map.exr")
    for axis in (0, 1):
        assert np.count_nonzero(np.diff((read_image("map.exr")[..., 3].sum(axis) > 3).astype(int)) == 1) == 16


@pytest.mark.parametrize("name, cause", [("a.abc", "Alembic"), ("a.bgeo.sc", "Houdini's geometry"), ("a.usd", "USD"),
                                         ("a.vtk", "ParaView"), ("a.nvdb", "nanovdb_convert"),
                                         ("a.qqq", 'does not know the format ".qqq"')])
def test_an_unknown_format_is_named(name, cause):
    write(name, b"\1\2 something")
    assert cause in mote("render", name, "-o", "a.png", exit=2).stderr
    assert cause in mote("check", name, exit=2).stderr
    assert name == "a.qqq" or cause in refusal(points(file=name))


def test_a_file_emitter_gives_birth_to_each_new_id():
    for frame in (1, 2, 3):
        write(f"p.{frame}.ply", ascii_ply("x y z id", [[id, frame, 0, id] for id in range(2 * frame - 2)]))
    write("scene.json", {"timeline": {"frames": "1-3"},
                         "systems": {"s": {"emitters": [{"type": "file", "file": "p.#.ply", "life": 9}]}}})
    mote("simulate", "scene.json", "-o", "cache")
    last = read_ply("cache/s.0003.ply")
    assert sorted(zip(last["x"], last["y"])) == [(0, 2), (1, 2), (2, 3), (3, 3)]


def sheet(height, pieces=1):
    """A level square of so many strips."""
    corners = "".join(f"v {4 * strip / pieces - 2} {height} {z}\n" for strip in range(pieces + 1) for z in (-2, 2))
    return corners + "".join(f"f {2 * strip + 1} {2 * strip + 2} {2 * strip + 4} {2 * strip + 3}\n"
                             for strip in range(pieces))


def test_a_sequence_of_meshes_is_drawn_and_blurred():
    write("m.1.obj", "# nothing yet\n")
    for frame, x in ((2, 0), (3, 0.5)):
        write(f"m.{frame}.obj", f"v {x - 0.3} -0.3 0\nv {x + 0.3} -0.3 0\nv {x} 0.6 0\nf 1 2 3\n")
    write("m.4.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n")
    scene = scene_with("1-4", objects={"m": {"type": "mesh", "file": "m.#.obj"}}, camera=FLAT,
                       output={"passes": ["motion"]})
    assert places(scene) == [None, approx([0, 0], abs=0.01), approx([0.5, 0], abs=0.01), approx([0.5, 0.5], abs=0.01)]
    assert [channels(f"out/f.000{frame}.exr")["motion.X"].max() for frame in (2, 3, 4)] == approx([10, 10, 0], abs=0.01)
    mote("render", "m.#.obj", "--size", "32x32", "-o", "preview.#.png")
    assert len(list(Path().glob("preview.*"))) == 4


@pytest.mark.parametrize("changes", [False, True])
def test_a_sequence_of_meshes_collides_emits_and_resumes(changes):
    for frame in range(1, 14):
        write(f"m.{frame}.obj", sheet(0 if changes else frame / 24, 1 + changes * (frame % 3)))
    write("scene.json", {
        "timeline": {"frames": "1-13"},
        "objects": {"m": {"type": "mesh", "file": "m.#.obj", "collide": {"restitution": 0}}},
        "systems": {"rain": {"emitters": [{"type": "point", "position": [0.1, 0.2, 0.3], "burst": 1, "speed": 0,
                                           "life": 9}],
                             "forces": [{"type": "gravity"}]},
                    "dust": {"emitters": [{"type": "mesh", "object": "m", "rate": 400, "speed": 0}], "collide": []}}})
    mote("simulate", "scene.json", "-o", "whole")
    assert read_ply("whole/rain.0013.ply")["y"] == approx(0 if changes else 13 / 24, abs=0.01)
    assert np.ptp(read_ply("whole/dust.0013.ply")["y"]) == approx(0 if changes else 0.5, abs=0.01)
    mote("simulate", "scene.json", "-o", "parts", "--frames", "1-6")
    mote("simulate", "scene.json", "-o", "parts")
    assert contents("parts") == contents("whole")
    shaped = {"timeline": {"frames": "1-13"}, "shapes": {"m": {"mesh": "m.#.obj", "resolution": 16}},
              "systems": {"s": {"emitters": [{"type": "shape", "shape": "m"}]}}}
    result = mote("simulate", write("shape.json", shaped), "-o", "shape", exit=2 if changes else 0)
    if changes:
        assert "a shape needs the same ones all through" in result.stderr
    else:
        rise = [np.median(read_ply(f"shape/s.00{frame:02}.ply")["y"]) for frame in (1, 13)]
        assert rise[1] - rise[0] == approx(0.5, abs=0.15)


@pytest.mark.parametrize("name, count", [("prt/thinkbox_intColor.prt", 10), ("points/minimal.splat", None),
                                         ("points/thinkbox_hdri_colors.csv", 4),
                                         ("points/guitar.compressed.ply", None)])
def test_real_point_files_are_drawn(name, count):
    path = outside_file(f"real/{name}")
    assert count in (None, json.loads(mote("info", path, "--json").stdout)["count"])
    mote("render", path, "--size", "96x54", "--set", "output.background=transparent", "-o", "a.exr")
    assert read_image("a.exr")[..., 3].sum() > 1
