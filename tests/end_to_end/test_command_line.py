import json
import os
import pty
import resource
import subprocess
from pathlib import Path

import pytest
from conftest import BIN, CUBE, EVERYTHING, contents, mote, write

NO_EGL = {"MOTE_EGL_LIBRARY": "libabsent-egl.so"}
SPARKS = {"timeline": {"frames": "1-20"}, "output": {"size": [32, 32]},
          "systems": {"sparks": {"emitters": [{"type": "point", "rate": 2000}]}}}


@pytest.mark.parametrize("arguments, message", [
    ("frobnicate", 'unknown command "frobnicate"'),
    ("voxelize cube.obj", "--output is required"),
    ("voxelize absent.obj -o a.vdb", "absent.obj: cannot read: No such file"),
    ("voxelize junk.glb -o a.vdb", "junk.glb:1:1: not valid JSON"),
    ("voxelize cube.obj -o a.vdb --resolution 0", "--resolution: 0 is too small"),
    ("voxelize cube.obj -o a.vdb --resolution many", '--resolution: expected a number, not "many"'),
    ("voxelize cube.obj -o a.vdb --resolution 8 --voxel-size 1", "not both"),
    ("voxelize cube.obj -o a.vdb --scale 0.001", "--scale"),
    ("voxelize cube.obj -o a.vdb --grids density,colour", 'did you mean "color"?'),
    ("bake junk.vdb --recipe empty.json -o a.vdb", "junk.vdb: this is not an OpenVDB file"),
    ("run typo.json -o out", 'typo.json:2:3: unknown key "sytems"; did you mean "systems"?'),
    ("run empty.json -o out", "nothing to draw"),
    ("run sparks.json -o out --frames 9-1", "--frames: the range"),
    ("run sparks.json -o out --frames 0", "comes before"),
    ("run sparks.json -o out --size 100", "--size"),
    ("run sparks.json -o out --gl vulkan", "--gl: unknown value"),
    ("run sparks.json -o out --set camera.fvo=3", '--set camera.fvo=3: camera: unknown key "fvo"'),
    ("run sparks.json -o out --set output.image=../a.#.png", "outside the output folder"),
    ('run sparks.json -o out --set systems.b.emitters[0]={"type":"shape","shape":"x"}', 'unknown shape "x"'),
    ("render sparks.json -o a.png", "would overwrite one another"),
    ("render sparks.json -o a.#.bmp", "must end in"),
    ("render sparks.json --cache nowhere -o a.#.png", "nowhere/sparks.0001.ply: cannot read"),
    ("info junk.ply", "junk.ply: this is not a PLY file")])
def test_bad_input_exits_2_with_its_cause_and_writes_nothing(arguments, message):
    for name, content in {"cube.obj": CUBE, "junk.glb": "junk", "junk.vdb": "junk", "junk.ply": "junk",
                          "empty.json": {}, "typo.json": '{\n  "sytems": {}}', "sparks.json": SPARKS}.items():
        write(name, content)
    before = contents(".")
    result = mote(*arguments.split(), exit=2)
    assert message in result.stderr
    assert result.stdout == "" and contents(".") == before


def test_without_egl_osmesa_draws():
    mote("run", write("sparks.json", SPARKS), "-o", "out", "--stats", "stats.json", "--splatter", "gl", env=NO_EGL)
    stats = json.loads(Path("stats.json").read_text())
    assert stats["machine"]["gl"].startswith("OSMesa") and stats["machine"]["splatter"] == "gl"
    assert stats["counts"]["frames"] == 20 and stats["seconds"]["simulate"] > 0


def test_without_any_gl_the_cpu_draws_and_asking_for_gl_says_what_to_install():
    no_gl = NO_EGL | {"MOTE_OSMESA_LIBRARY": "libabsent.so"}
    mote("run", EVERYTHING, "-o", "out", "--frames=1", env=no_gl)
    error = mote("run", EVERYTHING, "-o", "out", "--splatter=gl", exit=3, env=no_gl).stderr
    for words in ("EGL device", "EGL surfaceless", "OSMesa: libabsent.so", "libegl-mesa0", "libosmesa6"):
        assert words in error


def test_a_failed_write_exits_3_and_leaves_only_whole_files():
    mote("simulate", write("sparks.json", SPARKS), "-o", "whole")
    error = mote("simulate", "sparks.json", "-o", "cut", exit=3,
                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (30000, 30000))).stderr
    assert "cut/sparks.0008.ply: cannot write" in error
    assert len(contents("cut")) == 7 and contents("cut").items() <= contents("whole").items()


def test_frames_before_a_missing_cache_file_are_kept():
    mote("simulate", write("sparks.json", SPARKS), "-o", "cache", "--frames", "1-5")
    mote("render", "sparks.json", "--cache", "cache", "-o", "out/#.png", exit=2)
    assert sorted(contents("out")) == [f"{frame}.png" for frame in range(1, 6)]


def test_a_log_gets_plain_lines_and_a_terminal_a_bar():
    log = mote("simulate", write("sparks.json", SPARKS), "-o", "a").stderr
    assert "simulate: 10/20, " in log and " left\n" in log and "\x1b" not in log
    assert mote("simulate", "sparks.json", "-o", "quiet", "--quiet").stderr == ""

    screen, terminal = pty.openpty()
    subprocess.run([BIN / "mote-simulate", "sparks.json", "-o", "b"], stderr=terminal, check=True)
    os.close(terminal)
    shown = b""
    while b"took" not in shown:
        shown += os.read(screen, 65536)
    assert b"\r\x1b[Ksimulate [==============              ] 10/20, " in shown


@pytest.mark.parametrize("tool", sorted(path.name[5:] for path in BIN.glob("mote-*")))
def test_every_tool_has_help_and_a_version(tool):
    assert "--threads" in mote(tool, "--help").stdout
    assert mote(tool, "--version").stdout.split() == [f"mote-{tool}", mote("--version").stdout.split()[1]]
    assert tool in mote("--help").stdout
