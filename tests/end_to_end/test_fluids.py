"""Fluids and dust through the tools, with their files read by other programs."""
import json
import os
import shutil
import subprocess

import numpy as np
import pyopenvdb as vdb
import pytest
from conftest import BIN, ROOT, contents, mote, read_grid, read_image, write

FIRE = {"size": [2, 2, 2], "resolution": 48,
        "sources": [{"type": "sphere", "position": [0, 0.5, 0], "diameter": 0.7, "fuel": 1, "noise": 0.5}]}
TRUCK = {"type": "box", "size": 0.1, "transform": {"position": {"keys": [[0, [-1, 0.3, 0]], [1, [2, 0.3, 0]]]}}}
VOLUMES = {"fluid": FIRE, "fluid_2d": FIRE, "extruded": FIRE, "particles": {"system": "motes"},
           "dust": {"vehicle": "truck", "voxel_size": 0.1, "wheelbase": 0.3, "track": 0.3, "spread": 0.03}}
MOTES = {"emitters": [{"type": "sphere", "position": [0, 1, 0], "burst": 3000, "speed": 0.2, "radius": 0.08,
                       "life": 9}]}


def scene(volume, name="scene.json", **rest):
    return write(name, {"timeline": {"frames": "1-12"}, "volumes": {"air": volume},
                        "camera": {"position": [0, 1, 4], "look_at": [0, 1, 0]},
                        "output": {"size": [96, 96], "background": "transparent", "precision": "float"}} | rest)


@pytest.mark.parametrize("kind", VOLUMES)
def test_each_kind_writes_its_grids_and_draws_the_same_from_them(kind):
    motes = MOTES | {"look": {"type": "none"}}
    shot = scene({"type": kind} | VOLUMES[kind], objects={"truck": TRUCK}, systems={"motes": motes},
                 lights=[{"type": "sun"}])
    mote("simulate", shot, "--frames", "5,12", "-o", "cache")
    mote("simulate", shot, "--frames", 12, "--threads", 1, "--simd", "baseline", "-o", "alone")
    assert contents("alone").items() <= contents("cache").items()
    grids = {grid.name: grid for grid in vdb.readAll("cache/air.0012.vdb")[0]}
    assert {"density", "temperature", "flame", "velocity"} <= set(grids)
    assert grids["density"].evalMinMax()[1] > 0.1 and grids["velocity"].valueTypeName == "vec3s"
    mote("render", shot, "--frames", 12, "-o", "streamed.exr")
    mote("render", shot, "--frames", 12, "--cache", "cache", "-o", "cached.exr")
    assert contents(".")["streamed.exr"] == contents(".")["cached.exr"]
    assert read_image("cached.exr")[..., 3].sum() > 30


def test_an_extrusion_is_drawn_as_its_exported_grid_is():
    look = {"extinction": 3, "emission": 0}
    shot = scene({"type": "extruded", "noise": {"amount": 0.08}} | FIRE | look | {"resolution": 96})
    mote("simulate", shot, "--frames", 12, "-o", ".")
    mote("render", shot, "--frames", 12, "-o", "sampled.exr")
    mote("render", scene({"type": "file", "file": "air.0012.vdb"} | look, "file.json"), "--frames", 12, "-o",
         "built.exr")
    sampled, built = read_image("sampled.exr")[..., 3], read_image("built.exr")[..., 3]
    assert np.abs(sampled - built).sum() < 0.04 * built.sum() < np.abs(sampled - built[:, ::-1]).sum()
    mote("simulate", shot, "--frames", 12, "--set", "volumes.air.export=false", "-o", "slices")
    assert list(contents("slices")) == ["air.slices.0012.vdb"]


def test_particles_as_a_volume_or_as_octree_cells_hide_what_their_sprites_do():
    faint = {"emitters": [MOTES["emitters"][0] | {"alpha": 0.01}]}
    hidden = []
    for look, volumes in (({}, {}), ({"octree": {"size": 256}}, {}),
                          ({"type": "none"}, {"air": {"type": "particles", "system": "motes"}})):
        mote("render", scene({}, volumes=volumes, systems={"motes": faint | {"look": look}}), "--frames", 2, "-o",
             "a.exr")
        hidden.append(-np.log1p(-read_image("a.exr")[..., 3]).sum())
    assert hidden[0] > 50 and hidden[1:] == pytest.approx([hidden[0]] * 2, rel=0.1)


def test_the_shipped_templates_are_what_capture_makes():
    subprocess.run([ROOT / "scripts/make_templates.sh", "."], check=True, env=os.environ | {"MOTE_BIN": str(BIN)})
    shipped = sorted(ROOT.glob("configs/templates/*.*"))
    assert [path.name for path in shipped] == sorted(contents("."))
    for path in shipped:
        read = read_image if path.suffix == ".png" else lambda file: read_grid(file, "velocity")
        assert (read(path) == read(path.name)).all(), "run scripts/make_templates.sh"


def test_a_painted_template_blows_the_way_its_colour_says_and_the_views_show_it():
    import OpenImageIO as oiio
    picture = oiio.ImageBuf(oiio.ImageSpec(8, 8, 3, oiio.UINT8))
    picture.set_pixels(oiio.ROI(), np.full((8, 8, 3), (255, 128, 128), "u1"))
    assert picture.write("east.velocity.png")
    source = {"type": "sphere", "position": [0, 1, 0], "diameter": 0.3, "color": [0, 1, 0]}
    shot = scene({"type": "fluid_2d", "size": 2, "resolution": 48, "buoyancy": 0, "sources": [source],
                  "templates": [{"image": "east.velocity.png", "position": [0, 1, 0], "size": 0.6, "strength": 6}]})
    mote("simulate", shot, "--frames", 12, "-o", ".")
    velocity = read_grid("air.0012.vdb", "velocity").sum(axis=(0, 1, 2))
    assert velocity[0] > 20 * abs(velocity[1])
    views = {}
    for view in ("dye", "velocity", "pressure"):
        mote("render", shot, "--frames", 12, "--show", view, "-o", "view.png")
        views[view] = read_image("view.png")[..., :3]
    assert views["dye"][48, 58, 1] > 0.5 > views["dye"][48, 30, 1] and views["dye"][48, 58, 0] < 0.2
    assert views["velocity"][44:52, 48:56].mean() > 2 * views["velocity"][:8, :8].mean()
    assert np.abs(views["pressure"][48, 62] - views["pressure"][48, 40]).max() > 0.2
    shutil.copy("east.velocity.png", "east.png")
    error = mote("simulate", shot, "--set", "volumes.air.templates.0.image=east.png", "-o", ".", exit=2).stderr
    assert "east.png" in error and "swirl.velocity.png" in error


@pytest.mark.skipif(not shutil.which("blender"), reason="Blender is not installed")
def test_blender_loads_an_exported_frame_as_a_volume():
    mote("simulate", scene({"type": "fluid"} | FIRE), "--frames", 12, "-o", ".")
    script = write("load.py", """import os, bpy
bpy.ops.object.volume_import(filepath=os.path.abspath("air.0012.vdb"), use_sequence_detection=False)
volume = bpy.context.object
assert volume.data.grids.load() and all(grid.load() for grid in volume.data.grids)
bpy.context.view_layer.update()
print("FOUND", *sorted(grid.name for grid in volume.data.grids), round(volume.dimensions.y * 24))
""")
    output = subprocess.run(["blender", "-b", "--python-exit-code", "1", "-P", script], stdout=subprocess.PIPE,
                            text=True,
                            env={"PATH": "/usr/bin:/bin"}, check=True).stdout
    *names, height = output.split("FOUND ")[1].splitlines()[0].split()
    assert names == ["density", "flame", "temperature", "velocity"]
    # Blender's bounds are of whole leaves, which are 8 voxels high.
    assert 0 <= int(height) + 1 - read_grid("air.0012.vdb", "density").shape[1] < 15


def test_a_volume_of_no_particles_is_cached_empty_and_one_of_specks_is_refused():
    def scene(**emitter):
        return write("a.json", {"systems": {"p": {"emitters": [{"type": "point", "speed": 0, "rate": 100} | emitter]}},
                                "volumes": {"v": {"type": "particles", "system": "p"}}})

    mote("simulate", scene(start=5), "--frames", 1, "-o", "none")
    assert json.loads(mote("info", "none/v.0001.vdb", "--json").stdout)["grids"][0]["active_voxels"] == 0
    assert "OpenVDB cannot store" in mote("simulate", scene(radius=1e-6), "--frames", 3, "-o", "specks", exit=2).stderr
