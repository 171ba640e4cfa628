"""Features that meet: fluids on a clock of their own, keyed rates, named emitters, seeds, limbs and strays."""
import base64
from pathlib import Path

import numpy as np
import pytest
from conftest import BOXY_TRUCK, CAMERA, ascii_ply, contents, mote, read_grid, read_image, read_ply, write

STILL_AIR = {"type": "fluid_2d", "buoyancy": 0, "vorticity": 0, "dissipation": 0}


def simulate(scene, frames, folder="out"):
    mote("simulate", write("scene.json", scene), "--frames", frames, "-o", folder)
    return folder


def keys(*pairs, **options):
    return {"keys": list(pairs), **options}


@pytest.mark.parametrize("moment", [0.505, 0.515, 0.52, 0.53, 0.54])
def test_smoke_goes_straight_once_a_door_has_left_between_two_steps(moment):
    jump = keys([0, [0, 0.5, 0]], [moment, [0, 50, 0]], interpolation="step")
    scene = {"objects": {"door": {"type": "box", "size": [0.2, 0.6, 1], "collide": {},
                                  "transform": {"position": jump}}},
             "volumes": {"air": STILL_AIR | {"size": [2, 1, 0.1], "resolution": 32,
                                             "borders": {"left": [1, 0, 0], "top": "closed"},
                                             "sources": [{"type": "box", "position": [0, 0.5, 0], "size": 3}]}}}
    simulate(scene, 14)
    simulate(scene, 48)
    assert read_grid("out/air.0048.vdb", "density")[15:17, 7:9].min() > 0.9
    assert contents(simulate(scene, 48, "whole")).items() <= contents("out").items()


@pytest.mark.parametrize("moment", [0.104, 0.112, 0.12, 0.129, 0.137])
def test_a_solid_that_jumps_into_a_fluid_makes_no_blast(moment):
    jump = keys([0, [0, 50, 0]], [moment, [0, 1, 0]], interpolation="step")
    simulate({"objects": {"door": {"type": "box", "size": 0.5, "collide": {}, "transform": {"position": jump}}},
              "volumes": {"air": STILL_AIR | {"resolution": 16, "sources": [{"type": "box", "size": 9}]}}}, 6)
    assert abs(read_grid("out/air.0006.vdb", "velocity")).max() == 0


FLIGHT = keys([0, [-1.9, 0.5, 0]], [0.3, [1.9, 0.5, 0]])
ROCKET = {"emitters": [{"type": "point", "position": [-1.9, 0.5, 0], "burst": 1, "cone": 0, "direction": [1, 0, 0],
                        "speed": 3.8 / 0.3, "life": 0.3}]}


@pytest.mark.parametrize("source", [{"type": "system", "system": "rocket"}, {"type": "object", "object": "ball"},
                                    {"type": "sphere", "diameter": 0.05, "position": FLIGHT},
                                    {"type": "shape", "shape": "grain"}], ids=lambda source: source["type"])
@pytest.mark.parametrize("scene_rate, fluid_rate", [(120, 48), (100, 7), (2, 48)])
def test_a_fast_source_leaves_an_unbroken_trail(source, scene_rate, fluid_rate):
    simulate({"timeline": {"step_rate": scene_rate}, "systems": {"rocket": ROCKET},
              "objects": {"ball": {"type": "sphere", "radius": 0.03, "transform": {"position": FLIGHT}}},
              "shapes": {"grain": {"object": "ball", "resolution": 3, "transform": {"position": FLIGHT}}},
              "volumes": {"air": STILL_AIR | {"size": [4, 1, 0.1], "resolution": 128, "step_rate": fluid_rate,
                                              "sources": [source]}}}, 30)
    along = read_grid("out/air.0030.vdb", "density").max(axis=(1, 2))
    assert len(along) >= 118 and along[2:-2].min() > 0.4


def test_a_template_shorter_than_a_step_still_acts():
    simulate({"volumes": {"air": STILL_AIR | {"resolution": 16, "step_rate": 10,
                                              "sources": [{"type": "box", "size": 9}],
                                              "templates": [{"image": "jet", "position": [0, 1, 0], "size": 1,
                                                             "start": 0.16, "stop": 0.2}]}}}, 10)
    assert abs(read_grid("out/air.0010.vdb", "velocity")).max() > 0.01


def one_particle(look):
    return {"timeline": {"frames": "1-5", "fps": 4}, "camera": CAMERA, "output": {"size": [96, 96]},
            "systems": {"s": {"emitters": [{"type": "point", "burst": 1, "speed": 0, "life": 9, "radius": 0.8}],
                              "look": look}}}


def render(scene, name, *flags):
    mote("render", write("scene.json", scene), "-o", name, *flags)
    return name


@pytest.fixture
def arrow():
    rows = ["255 0 0" if y < 4 and 3 <= x < 5 else "0 0 90" for y in range(8) for x in range(8)]
    return str(write("arrow.ppm", "P3 8 8 255\n" + "\n".join(rows) + "\n"))


@pytest.mark.parametrize("form", ["billboard", "mesh"])
def test_a_keyed_spin_turns_by_its_integral(form, arrow):
    look = {"textures": {"file": arrow}} if form == "billboard" else {"mesh": str(BOXY_TRUCK)}
    render(one_particle(look | {"spin": keys([0, 360], [1, 0])}), "keyed.#.png")
    for frame, turn in ((2, 78.75), (3, 135), (5, 180)):
        mote("diff", f"keyed.{frame}.png", render(one_particle(look | {"rotation": turn}), "a.png", "--frames", frame))


def test_a_keyed_flipbook_plays_the_integral_of_its_rate_since_birth():
    write("reds.ppm", "P3 4 1 255\n255 0 0\n0 255 0\n0 0 255\n255 255 255\n")
    # Born at 0.5 s, it has played (4 + 0) / 2 * 0.5 = 1 picture by 1 s, and then holds.
    scene = one_particle({"textures": {"file": "reds.ppm", "grid": [4, 1], "rate": keys([0, 8], [1, 0])}})
    scene["systems"]["s"]["emitters"][0]["start"] = 0.5
    pixel = read_image(render(scene, "a.png", "--frames", 7))[48, 48, :3]
    assert pixel[1] > 0.9 and max(pixel[0], pixel[2]) < 0.02


@pytest.mark.parametrize("step_rate", [30, 120])
def test_children_at_a_keyed_rate_come_when_its_integral_says(step_rate):
    simulate({"timeline": {"step_rate": step_rate},
              "systems": {"seed": {"emitters": [{"type": "point", "burst": 1, "life": 9}]},
                          "young": {"emitters": [{"type": "children", "system": "seed", "on": "path", "life": 9,
                                                  "rate": keys([0, 40], [2, 0])}]}}}, 49)
    born = 2 - np.sort(read_ply("out/young.0049.ply")["age"])[::-1]
    assert len(born) == 40
    np.testing.assert_allclose(np.diff(40 * born - 10 * born ** 2), 1, atol=0.02)


def test_named_emitters_keep_their_random_numbers():
    spray = {"name": "spray", "type": "sphere", "position": [-9, 0, 0], "rate": 90, "cone": 40}
    body = {"name": "body", "type": "shape", "shape": "ball", "morph": {"shape": "ball", "start": 0.1, "duration": 0.2}}
    extra = {"name": "added", "type": "point", "position": [99, 0, 0], "rate": 70}

    def particles(*emitters):
        folder = simulate({"objects": {"o": {"type": "sphere"}}, "shapes": {"ball": {"object": "o", "resolution": 4}},
                           "systems": {"s": {"emitters": emitters, "forces": [
                               {"type": "spiral", "rate": {"mean": 90, "spread": 90}}]}}}, 12, f"{len(contents('.'))}")
        return read_ply(f"{folder}/s.0012.ply")

    def without_ids(rows):
        return sorted(rows[rows["x"] < 50][["x", "y", "z", "vx", "age"]].tolist())

    both = particles(spray, body)
    assert both.tobytes() == particles(body, spray).tobytes()
    assert without_ids(both) == without_ids(particles(extra, spray, body))
    assert without_ids(both) == sorted(without_ids(particles(spray)) + without_ids(particles(body)))


@pytest.mark.parametrize("form", ["billboard", "mesh"])
def test_the_seed_reaches_looks(form, arrow):
    look = {"textures": {"file": arrow}} if form == "billboard" else {"mesh": str(BOXY_TRUCK)}
    scene = one_particle(look | {"rotation": {"mean": 0, "spread": 180}})
    scene["systems"]["s"] = {"file": str(write("p.ply", ascii_ply("x y z radius", [[0, 0, 0, 1]]))),
                             "look": scene["systems"]["s"]["look"]}
    pictures = [Path(render(scene | {"seed": seed}, "a.png", "--frames", 1)).read_bytes() for seed in (0, 1, 2, 1)]
    assert len(set(pictures)) == 3 and pictures[1] == pictures[3]


def skinned_box(name, half_side=0.21):
    """A box whose one joint goes along x at 1 m/s for a second."""
    corners = np.float32([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]) * np.float32(half_side)
    faces = np.uint16([1, 3, 2, 1, 2, 0, 4, 6, 7, 4, 7, 5, 0, 4, 5, 0, 5, 1, 2, 3, 7, 2, 7, 6, 0, 2, 6, 0, 6, 4,
                       1, 5, 7, 1, 7, 3])
    tables = [(corners, "VEC3"), (faces, "SCALAR"), (np.zeros((8, 4), "u2"), "VEC4"),
              (np.float32([[1, 0, 0, 0]] * 8), "VEC4"), (np.float32([0, 1]), "SCALAR"),
              (np.float32([[0, 0, 0], [1, 0, 0]]), "VEC3")]
    return str(write(name, {
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0, 1]}], "nodes": [{"mesh": 0, "skin": 0}, {}],
        "skins": [{"joints": [1]}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "JOINTS_0": 2, "WEIGHTS_0": 3}, "indices": 1}]}],
        "animations": [{"samplers": [{"input": 4, "output": 5}],
                        "channels": [{"sampler": 0, "target": {"node": 1, "path": "translation"}}]}],
        "buffers": [{"byteLength": data.nbytes,
                     "uri": "data:application/octet-stream;base64," + base64.b64encode(data.tobytes()).decode()}
                    for data, _ in tables],
        "bufferViews": [{"buffer": index, "byteLength": data.nbytes} for index, (data, _) in enumerate(tables)],
        "accessors": [{"bufferView": index, "type": kind, "count": len(data),
                       "componentType": 5126 if data.dtype == "f4" else 5123}
                      for index, (data, kind) in enumerate(tables)]}))


def test_a_limb_stirs_particles_and_air_as_the_same_motion_by_keys_does():
    limb = {"type": "mesh", "file": skinned_box("box.gltf"), "collide": {}, "transform": {"position": [-0.5, 1, 0]}}
    keyed = limb | {"speed": 0, "transform": {"position": keys([0, [-0.5, 1, 0]], [1, [0.5, 1, 0]])}}
    air = STILL_AIR | {"size": 2, "resolution": 24, "sources": [{"type": "box", "size": 9}]}
    scene = {"systems": {"dust": {"emitters": [{"type": "box", "position": [0, 1, 0], "burst": 500, "speed": 0}],
                                  "collide": [], "forces": [{"type": "wake", "object": "hand"}]}},
             "volumes": {"pushed": air, "blown": air | {"obstacles": [], "sources": air["sources"] + [
                 {"type": "object", "object": "hand", "inherit": 1}]}}}
    simulate(scene | {"objects": {"hand": keyed}}, 13, "keyed")
    simulate(scene | {"objects": {"hand": limb}}, "13,26", "limb")
    for read in (lambda folder: read_ply(f"{folder}/dust.0013.ply")["vx"],
                 lambda folder: read_grid(f"{folder}/pushed.0013.vdb", "velocity"),
                 lambda folder: read_grid(f"{folder}/blown.0013.vdb", "velocity")):
        assert read("keyed").max() > 0.5
        np.testing.assert_allclose(read("limb"), read("keyed"), atol=0.01)
    # The clip loops at frame 25, and its jump back is no motion.
    assert read_ply("limb/dust.0026.ply")["vx"].min() >= 0


@pytest.mark.parametrize("source", [{"type": "object", "object": "hand"}, {"type": "shape", "shape": "glove"}],
                         ids=lambda source: source["type"])
@pytest.mark.parametrize("scene_rate, fluid_rate", [(120, 7), (9, 48)])
def test_a_fast_limb_leaves_an_unbroken_trail_and_none_where_its_clip_loops(source, scene_rate, fluid_rate):
    hand = {"speed": 2, "transform": {"position": [-0.5, 0.5, 0]}}
    box = skinned_box("box.gltf", half_side=0.02)
    scene = {"timeline": {"step_rate": scene_rate}, "objects": {"hand": hand | {"type": "mesh", "file": box}},
             "shapes": {"glove": hand | {"mesh": box, "resolution": 3}},
             "volumes": {"air": STILL_AIR | {"size": [4, 1, 0.1], "resolution": 256, "step_rate": fluid_rate,
                                             "sources": [source]}}}
    along = read_grid(f"{simulate(scene, 12)}/air.0012.vdb", "density").max(axis=(1, 2))
    assert len(along) >= 55 and along[2:-2].min() > 0.4
    # Going on from there, past the loop: all stays within a step of the metre that it travels.
    assert len(read_grid(f"{simulate(scene, 30)}/air.0030.vdb", "density")) <= 64 + 20
    assert contents(simulate(scene, 30, "whole")).items() <= contents("out").items()


def test_a_solid_that_jumps_leaves_no_wake():
    jump = keys([0, [0, 50, 0]], [0.11, [0, 0, 0]], interpolation="step")
    simulate({"objects": {"door": {"type": "box", "size": 0.5, "transform": {"position": jump}}},
              "systems": {"dust": {"emitters": [{"type": "box", "burst": 99, "speed": 0}],
                                   "forces": [{"type": "wake", "object": "door"}]}}}, 6)
    assert abs(read_ply("out/dust.0006.ply")["vy"]).max() == 0


def test_grass_follows_the_keys_of_its_length_and_speed():
    def lawn(name, length, speed):
        grass = {"type": "grass", "count": 50, "length": length, "speed": speed}
        mote("export", write("s.json", {"objects": {"lawn": grass}}), "--frames", 25, "-o", name)
        return [line for line in Path(name).read_text().splitlines() if line.startswith("v ")]
    keyed = lawn("a.obj", keys([0, 0.1], [1, 0.5]), keys([0, 1], [1, 3]))
    assert keyed == lawn("b.obj", 0.5, 3) != lawn("c.obj", 0.1, 1)


@pytest.mark.parametrize("place", [[0, -300, 0], [300, 300, -300], [0, 4e4, -9e4]])
@pytest.mark.parametrize("form", ["look", "volume", "sprites"])
def test_one_stray_particle_changes_no_picture(place, form):
    ball = {"type": "sphere", "from": "volume", "burst": 3000, "speed": 0, "radius": 0.06}
    stray = {"type": "point", "position": place, "burst": 1, "speed": 0, "radius": 0.06}
    if form == "volume":
        stray["position"] = np.clip(place, -9000, 9000).tolist()
    for name, emitters in (("a.png", [ball]), ("b.png", [ball, stray])):
        look = {"type": {"look": "density", "volume": "none", "sprites": "sprite"}[form]}
        render({"timeline": {"frames": 1}, "camera": CAMERA, "output": {"size": [160, 90]},
                "lights": [{"type": "sun"}], "systems": {"p": {"emitters": emitters, "look": look}},
                "volumes": {"v": {"type": "particles", "system": "p"}} if form == "volume" else {}}, name)
    mote("diff", "a.png", "b.png", "--tolerance", 12)
