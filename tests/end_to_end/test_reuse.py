"""Runs that reuse earlier ones, and runs that are cut short."""
import json
import os
import re
import resource
import shutil
import signal
from pathlib import Path

import pytest
from conftest import ROOT, ascii_ply, contents, mote, start, wait_for, write

EFFECTS = ROOT / "tests/data/effects.json"
SCENE = {"timeline": {"frames": "1001-1004"}, "output": {"size": [48, 32]},
         "shapes": {"quad": {"mesh": "quad/quad.obj", "resolution": 8, "recipe": "recipe.json"}},
         "systems": {"body": {"emitters": [{"type": "shape", "shape": "quad"}]},
                     "sparks": {"emitters": [{"type": "point", "rate": 900}], "look": {"type": "streak"}}}}
SLOW = {"timeline": {"frames": "1-400"}, "output": {"size": [320, 180]},
        "camera": {"position": [0, 0, 5], "look_at": [0, 0, 0]},
        "systems": {"sparks": {"emitters": [{"type": "point", "rate": 20000}]}}}


@pytest.fixture
def shot():
    shutil.copytree(ROOT / "tests/data/cases/plain", "quad")
    write("recipe.json", {"layers": [{"set": {"capacity": 3}}]})
    return write("shot.json", SCENE)


def stages(*arguments):
    """Runs it, and returns the stages that did any work. They must be those that a dry run foretold."""
    before = sorted(Path().rglob("*"))
    plan = mote("run", *arguments, "--dry-run").stdout
    assert sorted(Path().rglob("*")) == before
    mote("run", *arguments, "--stats", "stats.json")
    done = {"voxelize", "bake", "simulate", "render"} & set(json.loads(Path("stats.json").read_text())["seconds"])
    assert done == {line.split()[0] for line in plan.splitlines()} - {"nothing"}, plan
    return done, plan


def test_a_run_redoes_only_what_a_change_touches(shot):
    run = (shot, "-o", "out", "--cache", "cache")
    assert stages(*run)[0] == {"voxelize", "bake", "simulate", "render"}
    # Other dates, comments, spacing and order of keys change nothing.
    write(shot, "// A comment.\n" + json.dumps(SCENE, sort_keys=True, indent=3))
    os.utime("quad/quad.obj")
    assert stages(*run) == (set(), "nothing to do\n")
    assert stages(*run, "--set", "camera.fov=50")[1] == "render 1001-1004: camera changed\n"
    assert stages(*run, "--set", "systems.body.look.size=2")[0] == {"render"}
    body = Path("cache/body.1004.ply").stat().st_ino
    assert "simulate 1001-1004: systems.sparks.emitters changed" in stages(*run,
                                                                           "--set=systems.sparks.emitters.0.rate=9")[1]
    assert Path("cache/body.1004.ply").stat().st_ino == body
    write("recipe.json", {"layers": [{"set": {"capacity": 2}}]})
    assert stages(*run)[0] == {"bake", "simulate", "render"}
    shutil.copy(ROOT / "samples/models/puff.png", "quad/quad.png")
    assert "voxelize quad: shapes.quad.mesh changed" in stages(*run)[1]
    Path("out/frame.1002.png").unlink()
    write("out/frame.1004.png", b"cut")
    assert stages(*run)[1] == "render 1004: cut short or altered\nrender 1002: not there yet\n"
    mote("run", shot, "-o", "fresh")
    assert contents("out") == contents("fresh")
    assert stages(shot, "-o", "fresh", "--set", "camera.fov=50")[0] == {"simulate", "render"}
    assert stages(*run, "--force")[0] == {"voxelize", "bake", "simulate", "render"}


def test_a_changed_model_or_one_file_of_a_sequence_is_noticed(shot):
    for frame in (1, 2, 3):
        write(f"scan.{frame}.ply", ascii_ply("x y z radius", [[0, 0, frame, 0.1]]))
    scan = write("scan.json", SLOW | {"timeline": {"frames": "1-3"}, "systems": {"scan": {"file": "scan.#.ply"}}})
    mote("run", scan, "-o", "out")
    write("scan.2.ply", ascii_ply("x y z", [[1, 0, 0]]))
    assert stages(scan, "-o", "out")[1] == "render 2: systems.scan.file changed\n"
    write("scan.3.ply", ascii_ply("x y z radius", [[0, 0, 3, 0.2]]))
    assert stages(scan, "-o", "out")[1] == "render 2-3: systems.scan.file changed\n", "frame 2 has a guessed radius"
    turntable = ("quad/quad.obj", "-o", "spin", "--frames", 1, "--size", "32x32", "--set", "shapes.model.resolution=8")
    mote("run", *turntable)
    assert stages(*turntable)[0] == set()
    write("quad/quad.obj", Path("quad/quad.obj").read_text() + "\nv 0 0 1\nf 1 2 -1\n")
    assert "voxelize" in stages(*turntable)[0]


def test_a_cache_file_that_is_missing_cut_or_stale_is_an_error(shot):
    mote("simulate", shot, "-o", "cache")
    draw = ("render", shot, "--cache", "cache", "-o", "a.####.png", "--quiet")
    error = mote(*draw, "--set", "seed=2", exit=2).stderr
    assert "cache/body.1001.ply: the cache is stale: seed changed" in error and not list(Path().glob("a.*"))
    whole = Path("cache/sparks.1003.ply").read_bytes()
    for damage in (whole[:-56], whole[:-1] + b"\1", Path("cache/sparks.1002.ply").read_bytes()):
        write("cache/sparks.1003.ply", damage)
        assert "sparks.1003.ply: the file is cut short or altered" in mote(*draw, exit=2).stderr
    Path("cache/sparks.1003.ply").unlink()
    assert "sparks.1003.ply: cannot read" in mote(*draw, exit=2).stderr and not Path("a.1003.png").exists()
    mote("simulate", shot, "-o", "cache")
    # A fixed camera needs no model, and a bare copy of the files is taken on trust, with a warning.
    shutil.rmtree("quad")
    fixed = ("--set", 'camera={"position": [0, 0, 5], "look_at": [0, 0, 0]}')
    assert mote(*draw, *fixed).stderr == ""
    shutil.rmtree("cache/.mote")
    assert "may be stale" in mote(*draw, *fixed).stderr


@pytest.mark.parametrize("command", ["run", "simulate"])
def test_a_run_killed_again_and_again_resumes_to_the_same_bytes(command):
    flags = (EFFECTS, "--frames", "1-16", "--set", "output.size=[64,36]", "--set", "output.samples=1")
    mote(command, *flags, "-o", "whole")
    resumed = 0
    for count in (6, 9, 12):
        process = start(command, *flags, "-o", "cut", "--checkpoint-every", 0)
        wait_for("cut/f[ri]*", process, count)
        process.kill()
        resumed += "resuming from a checkpoint" in process.communicate()[1]
    resumed += "resuming from a checkpoint" in mote(command, *flags, "-o", "cut", "--stats", "stats.json").stderr
    assert resumed == 3 and json.loads(Path("stats.json").read_text())["counts"]["steps"] < 40
    assert {name: data for name, data in contents("cut").items() if not name.endswith(".part")} == contents("whole")
    assert not list(Path("cut/.mote").glob("*.checkpoint"))


def test_a_damaged_or_foreign_checkpoint_is_passed_over():
    flags = (write("slow.json", SLOW), "--set", "systems.sparks.emitters.0.rate=200")
    for changes, warns in (((), True), (("--set", "seed=2"), False)):
        process = start("simulate", *flags, "--frames", 99999, "-o", "cut", "--checkpoint-every", 0)
        wait_for("cut/.mote/*.checkpoint", process)
        process.kill()
        process.wait()
        for path in Path("cut/.mote").glob("*.checkpoint") if warns else ():
            write(path, path.read_bytes()[:-1])
        log = mote("simulate", *flags, *changes, "--frames", 400, "-o", "cut").stderr
        assert ("passing over this checkpoint" in log) == warns and "resuming" not in log


@pytest.mark.parametrize("number, image", [(signal.SIGINT, "a.####.png"), (signal.SIGTERM, "a.mp4")])
def test_a_signal_stops_it_at_once_and_leaves_no_litter(number, image):
    Path("tmp").mkdir()
    # Its second frame is hours of simulation away.
    process = start("run", write("slow.json", SLOW), "--frames", "1,9000000", "-o", "out", "--set",
                    f"output.image={image}",
                    env=os.environ | {"TMPDIR": "tmp"}, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_for("out/.mote/a.*.json" if "#" in image else "tmp/mote-*/log", process)
    process.send_signal(number)
    assert "mote-run: stopped" in process.communicate(timeout=60)[1] and process.returncode == -number
    assert list(contents("out")) == (["a.0001.png"] if "#" in image else []) and not list(Path("tmp").glob("mote-*"))


def test_a_full_disk_is_exit_3_and_the_run_goes_on_once_there_is_room():
    run = ("run", write("slow.json", SLOW), "--frames", "1-12", "--set", "output.image=a.##.exr")
    mote(*run, "-o", "whole")
    room = len(contents("whole")["a.06.exr"]) + 1
    error = mote(*run, "-o", "cut", exit=3,
                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))).stderr
    assert "cut/a.07.exr: cannot write" in error
    assert len(contents("cut")) == 6 and contents("cut").items() <= contents("whole").items()
    assert "6 of 12 frames were up to date" in mote(*run, "-o", "cut").stderr and contents("cut") == contents("whole")


def test_two_runs_into_one_folder_take_turns_unless_they_agree():
    run = ("run", write("slow.json", SLOW), "--frames", "1-30")
    mote(*run, "--set", "seed=2", "-o", "alone")
    first = start(*run, "-o", "both")
    wait_for("both/*.png", first)
    first.send_signal(signal.SIGSTOP)
    assert "waiting" not in mote(*run, "--frames", 40, "-o", "both").stderr
    second = start(*run, "--set", "seed=2", "-o", "both")
    assert "waiting for another run" in second.stderr.readline()
    first.send_signal(signal.SIGCONT)
    assert first.wait() == second.wait() == 0
    Path("both/frame.0040.png").unlink()
    assert contents("both") == contents("alone")


def test_lists_in_set_sweep_a_parameter(shot):
    sweep = ("run", shot, "-o", "out", "--cache", "cache", "--set", "timeline.frames=1,3", "--set", "camera.fov=30,60",
             "--set", 'systems.sparks.emitters.0.color=[1,0,0],"#00ff00"')
    assert "unknown key" in mote(*sweep, "--set", 'camera={},{"fvo":1}', exit=2).stderr and not Path("out").exists()
    mote(*sweep, "--stats", "stats.json")
    assert json.loads(Path("stats.json").read_text())["counts"]["simulated"] == 2 * 3  # A streak needs frame 2.
    frames = sorted(Path("out").glob("*/frame.0003.png"))
    assert len({path.read_bytes() for path in frames}) == 4 and frames[0].parent.name.startswith("fov=30,color=")
    sheet = Path("out/sweep.html").read_text()
    assert len(set(re.findall('src="data:image/png;base64,[^"]+', sheet))) == 4 and "camera.fov=60" in sheet
    mote("run", shot, "-o", "one", "--set=timeline.frames=1,3", "--set=camera.fov=60",
         "--set=systems.sparks.emitters.0.color=[1,0,0]")
    assert contents("one")["frame.0003.png"] in {path.read_bytes() for path in frames}
