"""No command harms a file that it did not make, and each names the leftovers among its results."""
import json
import os
import shutil
import subprocess
from pathlib import Path

import pyopenvdb as vdb
import pytest
from conftest import BIN, CUBE, ROOT, SPRAY, ascii_ply, contents, mote, read_grid, write

HALVE = {"layers": [{"blend": "multiply", "set": {"color": [0.5, 0.5, 0.5]}}]}
PLATE = "--set=output.background={\"image\":\"%s\"}"


@pytest.fixture
def files():
    """A user's folder."""
    shutil.copytree(ROOT / "tests/data/cases/plain", "quad")
    picture = Path("quad/quad.png").read_bytes()
    for name, content in {"s.json": SPRAY, "a.obj": CUBE, "b.obj": CUBE, "notes.txt": "Do not lose.",
                          "notes.png": "Named wrongly.", "out/frame.0001.png": picture, "x.velocity.png": picture,
                          "pack/c.obj": CUBE, "pack/manifest.json": {"version": 1, "assets": []},
                          "out/p.0001.ply": ascii_ply("x y z", [[0, 0, 0]]), "out/sweep.html": "<html>Mine</html>",
                          "out/a.png.json": {"mine": True}, "tree.mtl": "newmtl bark\nKd 0.3 0.2 0.1\n",
                          "docs/reference.md": "# Mine", "same/report.html": "<html></html>",
                          "model.json": {"objects": {"m": {"type": "mesh", "file": "a.obj"}}},
                          "textured.json": SPRAY | {"objects": {"m": {"type": "mesh", "file": "quad/quad.obj"}}},
                          "air.json": {"volumes": {"air": {"type": "fluid_2d", "resolution": 8,
                                                           "templates": [{"image": "x.velocity.png"}]}}},
                          "masked.json": {"layers": [{"where": {"type": "vdb", "file": "out/a.vdb"}}]}}.items():
        write(name, content)
    grid = vdb.FloatGrid()
    grid.name = "density"
    grid.fill((0, 0, 0), (3, 3, 3), 1)
    vdb.write("out/a.vdb", [grid])
    vdb.write("other.vdb", [grid])
    Path("link").symlink_to("out")
    os.link("out/frame.0001.png", "twin.png")


@pytest.mark.parametrize("command, cause", [
    ("voxelize -o a.obj b.obj", "not a VDB file"),
    ("voxelize a.obj -o ./a.obj", "this command reads"),
    ("voxelize a.obj -o out", "not a VDB file that Mote wrote"),
    ("voxelize a.obj b.obj -o out", "not a VDB file that Mote wrote"),
    ("voxelize pack -o pack", "not a manifest that Mote wrote"),
    ("voxelize pack -o pack --shard 1/2", "not a manifest that Mote wrote"),
    ("voxelize pack -o new --html notes.txt", "not an HTML page"),
    ("voxelize pack -o new --stats new/manifest.json", "write it twice"),
    ("bake other.vdb --recipe masked.json -o out/a.vdb", "this command reads"),
    ("bake other.vdb --recipe fur -o a.obj", "not a VDB file"),
    ("run s.json -o out " + PLATE % "out/frame.####.png", "this command reads"),
    ("run s.json -o link " + PLATE % "twin.png", "twin.png, which this command reads"),
    ("run s.json -o new --cache out", "not a PLY file that Mote wrote"),
    ("run s.json -o out --set seed=1,2", "not a contact sheet"),
    ("run s.json -o out --set output.image=a.png --set output.atlas={}", "not a description of an atlas"),
    ("run s.json -o new --stats model.json", "not a file of Mote's statistics"),
    ("simulate s.json -o out", "not a PLY file that Mote wrote"),
    ("render quad/quad.obj -o quad/quad.png", "this command reads"),
    ("render textured.json --frames 1 -o quad/quad.png", "this command reads"),
    ("render quad/quad.obj --show color -o quad/quad.png", "this command reads"),
    ("render s.json --frames 2 -o notes.png", "not a PNG image"),
    ("capture air.json --width 1 --center=0,1,0 -o x.velocity.png", "this command reads"),
    ("export model.json -o a.obj", "this command reads"),
    ("export model.json -o tree.obj", "not a material library that Mote wrote"),
    ("diff a.obj b.obj --junit s.json", "not a JUnit report"),
    ("diff same same --html same/report.html", "this command reads"),
    ("diff a.obj b.obj --html r --junit r", "write it twice"),
    ("check s.json --stats s.json", "not a file of Mote's statistics"),
    ("reference -o .", "not a schema or manual"),
])
def test_a_harmful_output_is_refused_before_any_work(files, command, cause):
    before = contents("."), set(Path().rglob("*"))
    assert cause in mote(*command.split(), exit=2).stderr
    assert (contents("."), set(Path().rglob("*"))) == before


def test_every_command_may_replace_its_own_files_and_empty_ones(files):
    write("made/empty.vdb", "")
    for command in ("voxelize a.obj -o made/empty.vdb", "voxelize a.obj -o other.vdb",
                    "voxelize a.obj b.obj -o made --force --html made/sheet.html", "export model.json -o made/m.obj",
                    "export model.json -o made/m.glb", "export model.json -o made/m.gltf", "reference -o made",
                    "diff a.obj b.obj --html made/d.html --junit made/d.xml", "run s.json -o made --set seed=1,2",
                    *(f"simulate s.json -o made/{kind} --format {kind}" for kind in ("ply", "prt", "vdb")),
                    *(f"render s.json --frames 2 -o made/a.{kind}" for kind in "png exr tif jpg mp4 gif".split()),
                    "render s.json -o made/atlas.png --set output.atlas={}"):
        for _ in range(2):
            mote(*command.split(), "--stats", "made/stats.json", "--threads", 1)
            for records in list(Path("made").rglob(".mote")):
                shutil.rmtree(records)


def test_statistics_can_go_to_redirected_output():
    with open("log", "a") as log:
        subprocess.run([BIN / "mote", "check", write("s.json", SPRAY), "--stats", "/dev/fd/1"], stdout=log, check=True)
    assert "no faults" in Path("log").read_text() and '"tool": "mote-check"' in Path("log").read_text()


def test_a_file_is_synced_before_it_gets_its_name():
    subprocess.run(["strace", "-f", "-y", "-o", "calls", "-e", "trace=fsync,/rename", BIN / "mote", "voxelize",
                    write("a.obj", CUBE), "--resolution", "4", "-o", "a.vdb"], check=True)
    synced, renamed = [line for line in Path("calls").read_text().splitlines() if ".part" in line]
    assert "fsync(" in synced and "a.vdb" in renamed


@pytest.mark.parametrize("target", ["lib", "lib/a.vdb"])
def test_baking_in_place_does_not_compound(target):
    mote("voxelize", write("a.obj", CUBE), "--resolution", 4, "-o", "lib/a.vdb")
    grey = read_grid("lib/a.vdb", "color").max()
    write("halve.json", HALVE)
    for flags in ((), (), ("--force",)):
        for recipe in ("halve.json", "fur"):
            mote("bake", target, "--recipe", recipe, "-o", target, *flags)
        shutil.rmtree("lib/.mote", ignore_errors=True)
        assert read_grid("lib/a.vdb", "color").max() == grey / 2
    baked = Path("lib/a.vdb").read_bytes()
    write("halve.json", json.dumps(HALVE).replace("0.5", "0.6"))
    said = mote("bake", target, "--recipe", "halve.json", "-o", target, exit=1 if target == "lib" else 2).stderr
    assert "another version of halve.json" in said and "left over" not in said
    assert Path("lib/a.vdb").read_bytes() == baked


def test_updating_goldens_touches_only_names_that_fit():
    write("s.json", SPRAY)
    mine = {"s/NOTES.md": b"why", "s/model.obj": CUBE.encode(), "s/frame.best.png": b"x", "s/old/frame.0009.png": b"y"}
    for name, content in mine.items():
        write(name, content)
    write("s/frame.0009.png", "of a frame that is gone")
    said = mote("test", ".", "--golden", ".", "--update").stderr
    assert "s/frame.best.png" in said and "not compared" in said
    assert set(contents("s")) == {name[2:] for name in mine} | {f"frame.000{frame}.png" for frame in (1, 2, 3)}
    assert mine.items() <= contents(".").items()
    assert mote("test", ".", "--golden", ".").stdout == "0 of 3 differ\n"
    assert "this command reads" in mote("test", ".", "--golden", ".", "--update", PLATE % "s/frame.0001.png",
                                        exit=2).stderr


def test_goldens_change_only_under_update():
    write("shots/s.json", SPRAY)
    assert "only under --update" in mote("test", "shots", "-o", "shots/golden", exit=2).stderr
    mote("test", "shots", "--update")
    before = contents("shots")
    Path("link").symlink_to("shots/golden")
    for flags in (("-o", "link"), ("--html", "shots/golden/s/report.html"), ("--stats", "link/s/stats.json")):
        assert "only under --update" in mote("test", "shots", "--set", "seed=2", *flags, exit=2).stderr
    assert contents("shots") == before


@pytest.mark.parametrize("command, name", [
    ("run s.json -o out", "out/frame.0004.png to frame.0006.png"),
    ("render s.json -o out/a.#.png", "out/a.4.png to a.6.png"),
    ("simulate s.json -o out", "out/p.0004.ply to p.0006.ply"),
    ("run s.json -o frames --cache out", "out/p.0004.ply to p.0006.ply"),
    ("export s.json -o out/m.#.glb --set objects.m.type=box", "out/m.4.glb to m.6.glb")])
def test_frames_of_a_longer_run_are_named_and_kept(command, name):
    write("s.json", SPRAY)
    assert "left over" not in mote(*command.split(), "--set", "timeline.frames=1-6").stderr
    assert "left over" not in mote(*command.split(), "--set", "timeline.frames=1-6", "--frames", 2).stderr
    assert f"warning: {name} (frames 4-6): left over" in mote(*command.split()).stderr
    assert len(contents("out")) == 6


def test_frames_of_another_version_and_caches_of_a_removed_system_are_named():
    run = ("run", write("s.json", SPRAY), "-o", "out", "--cache", "cache")
    mote(*run, "--set", 'systems.gone={"emitters":[{"type":"point","burst":9}]}')
    said = mote(*run, "--frames", 2).stderr
    assert "(frames 1,3): left over from another version" in said and "cache/gone.0001.ply to gone.0003.ply" in said


def test_vdbs_of_renamed_and_failing_models_are_named_until_they_are_removed():
    for name in "abc":
        write(f"in/{name}.obj", CUBE)
    batch = ("voxelize", "in", "-o", "out", "--resolution", 4)
    assert "warning" not in mote(*batch).stderr
    Path("in/a.obj").rename("in/d.obj")
    write("in/b.obj", "junk")
    mote(*batch, "--shard", "1/1", exit=1)
    for _ in range(2):
        assert "warning: out/a.vdb, out/b.vdb: left over" in mote(*batch, exit=1).stderr
    Path("out/a.vdb").unlink()
    write("in/b.obj", CUBE)
    assert "warning" not in mote(*batch).stderr
    one = ("voxelize", "in/c.obj", "-o", "c.#.vdb", "--resolution", 4, "--frames")
    mote(*one, "1-3")
    assert "warning: c.3.vdb: left over" in mote(*one, "1-2").stderr
