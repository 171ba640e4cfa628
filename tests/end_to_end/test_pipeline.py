import json
import re
from pathlib import Path

import jsonschema
import numpy as np
import pyopenvdb as vdb
import pytest
from conftest import (CUBE, EVERYTHING, GHOST, ROOT, ascii_ply, contents, mote, outside_file, read_grid, read_image,
                      read_ply, write)

RECIPE = """{ "version": 1,
  "layers": [
    { "set": { "capacity": 4, "radius": 0.6, "life": 0.8 } },
    { "where": { "type": "box", "space": "bounds", "min": [0, 0.5, 0], "max": [1, 1, 1], "feather": 0 },
      "set": { "color": "#ff3010" },
      "force": { "type": "linear", "acceleration": [0, 20, 0] } } ] }"""
MACHINES = [("--threads", 1), ("--threads", 2, "--simd", "baseline"), ("--threads", 7, "--simd", "best")]


def test_a_cube_is_voxelized_and_baked_as_openvdb_reads_it():
    mote("voxelize", write("cube.obj", CUBE), "--resolution", 8, "-o", "cube.vdb")
    mote("bake", "cube.vdb", "--recipe", write("recipe.json", RECIPE), "-o", "baked.vdb")
    grids = {grid.name: grid for grid in vdb.readAll("baked.vdb")[0]}
    assert set(grids) == {"density", "color", "normal", "capacity", "radius", "life", "force_linear"}
    assert {grid.activeVoxelCount() for grid in grids.values()} == {8 ** 3 - 6 ** 3}
    assert {grid.transform.indexToWorld((0, 0, 0)) for grid in grids.values()} == {(1 / 16,) * 3}
    assert read_grid("baked.vdb", "color")[0, 4, 3] == pytest.approx([1, 0.029557, 0.005182], abs=1e-6)
    assert read_grid("baked.vdb", "color")[0, 3, 3] == pytest.approx(read_grid("cube.vdb", "color")[0, 3, 3])
    assert read_grid("baked.vdb", "force_linear")[0, :, 3, 1].tolist() == [0] * 4 + [20] * 4
    assert read_grid("baked.vdb", "normal")[0, 3, 3].tolist() == [-1, 0, 0]
    assert json.loads(mote("info", "baked.vdb", "--json").stdout)["grids"][0]["dimensions"] == [8, 8, 8]


def test_baking_keeps_grids_and_metadata_from_elsewhere():
    fog, mask = vdb.FloatGrid(), vdb.BoolGrid()
    fog.name, mask.name = "density", "mask"
    fog.fill((0, 0, 0), (15, 15, 15), 0.5)
    mask.fill((40, 0, 0), (41, 0, 0), True)
    vdb.write("fog.vdb", [fog, mask], {"author": "someone"})
    mote("bake", "fog.vdb", "--recipe", write("recipe.json", RECIPE), "-o", "fog.vdb")
    assert vdb.read("fog.vdb", "mask").activeVoxelCount() == 2
    assert vdb.read("fog.vdb", "capacity").activeVoxelCount() == 16 ** 3
    assert vdb.readMetadata("fog.vdb")["author"] == "someone"


def test_a_whole_scene_runs():
    write("shot/smoulder.json", RECIPE)
    write("shot/ghost.glb", GHOST.read_bytes())
    for frame in (1, 25):
        write(f"shot/scan.{frame:04}.ply", ascii_ply("x y z red green blue radius", [[-2, 1, 0, 0, 1, 0, 0.2]]))
    scene = write("shot/scene.json", """{ "version": 1, "seed": 7,
      // A comment.
      "timeline": { "frames": "1-96", "fps": 24, "step_rate": 120, "warmup": 0 },
      "shapes": { "ghost": { "mesh": "ghost.glb", "resolution": 48, "recipe": "smoulder.json",
          "transform": { "position": { "keys": [[0, [0,0,0]], [4, [2,0,0]]] }, "rotation": [0,30,0], "scale": 1 } } },
      "systems": {
        "body":   { "emitters": [ { "type": "shape", "shape": "ghost" } ] },
        "sparks": { "emitters": [ { "type": "point", "position": [0,1,0], "burst": 100, "rate": 500,
                                    "direction": [0,1,0], "cone": 20, "speed": { "mean": 3, "spread": 1 },
                                    "life": 2, "radius": 0.01, "color": "#ffaa33", "alpha": 1 } ],
                    "forces": [ { "type": "gravity", "acceleration": [0,-9.81,0] } ], "look": { "blend": "add" } },
        "scan":   { "file": "scan.####.ply" } },
      "camera": { "position": [0,1,5], "look_at": [0,1,0], "fov": 35 },
      "output": { "size": [320,180], "image": "frame.####.png", "background": "#000000" } }""")
    mote("simulate", scene, "-o", "cache", "--frames", "1,25")
    assert set(contents("cache")) == {f"{system}.{frame:04}.ply" for system in ("body", "sparks") for frame in (1, 25)}
    sparks = read_ply("cache/sparks.0025.ply")
    assert " ".join(sparks.dtype.names) == "x y z vx vy vz red green blue alpha radius age life id"
    assert sorted(sparks["id"]) == list(range(600))
    travel = read_ply("cache/body.0025.ply")["x"].mean() - read_ply("cache/body.0001.ply")["x"].mean()
    assert travel == pytest.approx(0.5, abs=0.05)

    mote("run", scene, "-o", "out", "--frames", "1,25")
    image = read_image("out/frame.0025.png")
    assert image.shape == (180, 320, 4)
    assert image[90, round(160 - 2 / 5 * 90 / np.tan(np.radians(17.5)))] == pytest.approx([0, 1, 0, 1], abs=0.02)
    assert image[60, 188, 0] > 0.9 > 0.4 > image[60, 188, 2]


def test_the_same_bytes_on_every_machine():
    for index, machine in enumerate(MACHINES):
        mote("voxelize", GHOST, "--resolution", 70, "-o", f"{index}/ghost.vdb", *machine)
        mote("bake", f"{index}/ghost.vdb", "--recipe", ROOT / "samples/recipes/wisps.json",
             "-o", f"{index}/baked.vdb", *machine)
        mote("simulate", EVERYTHING, "-o", index, "--frames", "3,7", *machine)
        mote("run", EVERYTHING, "-o", index, "--frames", 7, *machine)
        mote("render", EVERYTHING, "-o", f"{index}/a.png", "--frames", 7, *machine)
    assert len(contents("0")) == 8
    assert contents("0") == contents("1") == contents("2")


def test_one_frame_alone_equals_it_in_the_range_and_cached_equals_streamed():
    mote("simulate", EVERYTHING, "-o", "all")
    mote("simulate", EVERYTHING, "-o", "one", "--frames", 9)
    assert len(contents("one")) == 2 and contents("one").items() <= contents("all").items()
    mote("run", EVERYTHING, "-o", "streamed")
    mote("render", EVERYTHING, "--cache", "all", "-o", "cached/frame.%04d.exr")
    mote("render", EVERYTHING, "--cache", "one", "--frames", 9, "-o", "alone.exr")
    assert len(set(contents("streamed").values())) == 12
    assert contents("streamed") == contents("cached")
    assert Path("alone.exr").read_bytes() == contents("streamed")["frame.0009.exr"]


def test_a_shape_from_a_file_equals_one_from_its_mesh():
    mote("voxelize", GHOST, "--resolution", 32, "-o", "ghost.vdb")
    for name, shape in {"a": {"mesh": str(GHOST), "resolution": 32}, "b": {"file": "ghost.vdb"}}.items():
        scene = {"shapes": {"s": shape}, "systems": {"body": {"emitters": [{"type": "shape", "shape": "s"}]}}}
        mote("simulate", write("scene.json", scene), "--frames", 5, "-o", name)
    assert contents("a") == contents("b")


@pytest.mark.parametrize("system", [
    {"emitters": [{"type": "point", "position": [50, 9, 0], "rate": 4000, "speed": 6, "life": 1.2, "radius": 0.05}],
     "forces": [{"type": "gravity"}]},
    {"emitters": [{"type": "shape", "shape": "s"}]}])
def test_the_default_camera_frames_the_subject(system):
    shapes = {"s": {"mesh": str(GHOST), "resolution": 24, "transform": {"position": [9, -40, 3], "scale": 0.01}}}
    scene = {"shapes": shapes if "forces" not in system else {}, "systems": {"it": system},
             "output": {"background": "transparent"}}
    mote("render", write("scene.json", scene), "--frames", 48, "--size", "200x200", "-o", "a.png")
    rows, columns = np.nonzero(read_image("a.png")[..., 3] > 0.3)
    assert max(np.ptp(rows), np.ptp(columns)) > 130
    assert 2 < np.percentile(rows, 5) and np.percentile(rows, 95) < 198 and abs(columns.mean() - 100) < 15


def test_previews_of_a_model_its_voxels_and_its_particles():
    mote("voxelize", GHOST, "--resolution", 40, "-o", "ghost.vdb")
    mote("simulate", "ghost.vdb", "--frames", 1, "-o", ".")
    for file in (GHOST, "ghost.vdb", "model.0001.ply"):
        mote("render", file, "--size", "160x90", "-o", "a.png")
        assert 0.08 < (read_image("a.png")[..., 2] > 0.4).mean() < 0.5
        assert str(file) in mote("info", file).stdout


def test_the_cows_turntable_shows_its_patches():
    mote("run", outside_file("assets/classics/spot/spot_textured.obj"), "-o", "out", "--frames", "17,65",
         "--size", "320x180")
    for side in ("out/frame.0017.png", "out/frame.0065.png"):
        flank = read_image(side)[85:120, 135:185, 0]
        assert (flank < 0.35).mean() > 0.1 and (flank > 0.7).mean() > 0.3


def test_the_bunnys_recipe_gives_red_ears_and_a_white_tail():
    mote("voxelize", outside_file("assets/classics/stanford-bunny.obj"), "--resolution", 50, "-o", "bunny.vdb")
    mote("bake", "bunny.vdb", "--recipe", ROOT / "samples/recipes/bunny.json", "-o", "bunny.vdb")
    color, filled = read_grid("bunny.vdb", "color"), read_grid("bunny.vdb", "density") > 0
    assert (color[:, -6:][filled[:, -6:]][:, 1] < 0.1).all()
    assert (color[-2:][filled[-2:]] > 0.9).all()


@pytest.mark.parametrize("path", [*sorted(ROOT.glob("samples/**/*.json")), *sorted(ROOT.glob("configs/recipes/*")),
                                  EVERYTHING], ids=lambda path: path.name)
def test_samples_are_valid_by_mote_and_by_its_schemas(path):
    kind = json.loads(mote("info", path, "--json").stdout)["kind"]
    schema = json.loads((ROOT / f"configs/schemas/{kind}.schema.json").read_text())
    document = json.loads(re.sub(r"(?m)(^|\s)//.*$", "", path.read_text()))
    jsonschema.Draft7Validator.check_schema(schema)
    jsonschema.validate(document, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document | {"typo": 1}, schema)
