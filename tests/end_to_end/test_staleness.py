"""Reuse is never stale, and never does more than it must."""
import ctypes
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from conftest import BIN, CAMERA, CUBE, ROOT, SPRAY, ascii_ply, contents, counts, mote, start, wait_for, write

LONG = SPRAY | {"timeline": {"frames": "1-60"}}


def test_a_still_follows_its_frame():
    run = ("run", write("s.json", SPRAY), "--set", "output.image=still.png", "--frames")
    mote(*run, 2, "-o", "out")
    assert mote(*run, 3, "-o", "out", "--dry-run").stdout.endswith("render 3: frame changed\n")
    mote(*run, 3, "-o", "out")
    mote(*run, 3, "-o", "fresh")
    assert contents("out") == contents("fresh")


def test_another_build_redoes_frames_caches_shapes_and_batches():
    shutil.copytree(BIN, "other/bin")
    shutil.copytree(BIN / "../lib/mote", "other/lib/mote")
    library = Path(shutil.copy(BIN / "../lib/libmote.so.1", "other/lib"))
    write("in/a.obj", CUBE)
    write("s.json", SPRAY | {"shapes": {"a": {"mesh": "in/a.obj", "resolution": 4}},
                             "systems": {"p": {"emitters": [{"type": "shape", "shape": "a"}]}}})
    commands = [("run", "s.json", "-o", "out", "--cache", "cache", "--frames", "1-2"),
                ("voxelize", "in", "-o", "lib", "--resolution", "4")]

    def other(*arguments):
        return subprocess.run(["other/bin/mote", *arguments], capture_output=True, text=True, check=True)

    for command in commands:
        mote(*command)
        assert other(*command, "--dry-run").stdout == "nothing to do\n"
    write(library, library.read_bytes() + b"rebuilt")
    assert other(*commands[0], "--dry-run").stdout == "".join(
        f"{work}: Mote changed\n" for work in ("voxelize a", "simulate 1-2", "render 1-2"))
    assert "convert a.obj" in other(*commands[1], "--dry-run").stdout
    assert "resuming" not in other(*commands[0][:-1], "3").stderr


@pytest.mark.parametrize("flags", [(), ("--cache", "cache")])
def test_an_input_that_is_edited_during_a_run_and_put_back_leaves_nothing_stale(flags):
    def point(frame, x):
        path = Path(f"p.{frame}.ply")
        before = path.stat() if path.exists() else None
        write(path, ascii_ply("x y z radius", [[x, 0, 0, 0.2]]))
        if before:
            os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    for frame in range(1, 41):
        point(frame, 0)
    write("s.json", LONG | {"timeline": {"frames": "1-40"}, "systems": SPRAY["systems"] | {"q": {"file": "p.#.ply"}}})
    # The run cannot get past its third frame until that has been read from the pipe.
    Path("out").mkdir()
    os.mkfifo("out/frame.0003.png")
    process = start("run", "s.json", "-o", "out", "--threads", 1, *flags)
    wait_for("out/frame.0002.png", process)
    point(40, 1)
    Path("out/frame.0003.png").read_bytes()
    assert "p.40.ply: it changed during this run" in process.communicate()[1]
    point(40, 0)
    Path("out/frame.0003.png").unlink()
    assert counts("run", "s.json", "-o", "out", *flags)["frames"] == 2
    mote("run", "s.json", "-o", "fresh")
    assert contents("out") == contents("fresh")


@pytest.mark.parametrize("key, kind, offset", [('volumes.v={"type":"file","file":"%s","offset":1}', "vdb", 1),
                                               ('output.background={"image":"%s"}', "png", 0),
                                               ('systems.q={"file":"%s"}', "ply", 0)])
@pytest.mark.parametrize("camera", [CAMERA, {}])
def test_a_file_of_a_sequence_touches_only_its_own_frame(key, kind, offset, camera):
    mote("voxelize", write("a.obj", CUBE), "--resolution", 2, "-o", "one.vdb")
    mote("voxelize", "a.obj", "--resolution", 3, "-o", "other.vdb")
    for name, case, x in (("one", "plain", 0), ("other", "half-alpha", 1)):
        shutil.copy(ROOT / f"tests/data/cases/{case}/quad.png", f"{name}.png")
        write(f"{name}.ply", ascii_ply("x y z radius", [[x, 0, 0, 0.1]]))
    for number in range(1, 7):
        shutil.copy(f"one.{kind}", f"f.{number}.{kind}")
    run = ("run", write("s.json", SPRAY | {"timeline": {"frames": "1-5"}, "camera": camera}), "-o", "out", "--set",
           key % f"f.#.{kind}")
    mote(*run)
    for number in (900, 2 + offset):
        shutil.copy(f"other.{kind}", f"f.{number}.{kind}")
    assert counts(*run)["frames"] == 1
    # The default camera frames the first, middle and last files.
    shutil.copy(f"other.{kind}", f"f.{3 + offset}.{kind}")
    assert counts(*run)["frames"] == (1 if camera or kind == "png" else 5)


def test_a_run_imports_a_model_once():
    shutil.copytree(ROOT / "tests/data/cases/plain", "quad")
    write("s.json", SPRAY | {"shapes": {"a": {"mesh": "quad/quad.obj", "resolution": 4}},
                             "objects": {name: {"type": "mesh", "file": "quad/quad.obj"} for name in "bc"},
                             "systems": {"p": {"emitters": [{"type": "shape", "shape": "a"}]}}})
    subprocess.run(["strace", "-f", "-o", "calls", "-e", "trace=/open", BIN / "mote", "run", "s.json", "-o", "out",
                    "--cache", "cache"], check=True)
    assert Path("calls").read_text().count("quad.png") == 1


def test_a_missing_side_file_is_made_again():
    run = ("run", write("s.json", SPRAY), "-o", "out", "--set", "output.image=a.png", "--set", "output.atlas={}")
    mote(*run)
    whole = contents("out")
    Path("out/a.png.json").unlink()
    mote(*run)
    assert contents("out") == whole and mote(*run, "--dry-run").stdout == "nothing to do\n"


def test_simulate_only_fills_a_cache_even_if_the_frames_are_drawn():
    mote("run", write("s.json", SPRAY), "-o", "out")
    mote("run", "s.json", "-o", "out", "--cache", "cache", "--simulate-only")
    assert len(contents("cache")) == 3


@pytest.mark.parametrize("command, steps", [(("simulate",), 5), (("run",), 5), (("run", "--cache", "out/cache"), 5),
                                            (("run", "--set", "systems.p.look.type=trail"), 60)])
def test_frame_39_goes_on_from_a_kept_frame_38(command, steps):
    write("s.json", LONG)
    mote(*command, "s.json", "-o", "out", "--frames", "1-38")
    # Quick looks in between leave it be.
    for look in ((2, "--force"), (3, "--set", "seed=2"), (4, "--force"), (5, "--force")):
        mote(*command, "s.json", "-o", "out", "--frames", *look)
    assert counts(*command, "s.json", "-o", "out", "--frames", "38-39")["steps"] == steps
    assert len(list(Path("out").rglob("*.kept"))) <= 3
    mote(*(command[:1] if "--cache" in command else command), "s.json", "-o", "fresh", "--frames", 39)
    assert contents("fresh").items() <= contents("out").items()


def test_a_quick_look_leaves_the_checkpoint_of_a_long_run():
    long = ("run", write("s.json", LONG), "-o", "out", "--frames", 900000, "--checkpoint-every", 0)
    process = start(*long)
    wait_for("out/.mote/*.checkpoint", process)
    process.send_signal(signal.SIGKILL)
    process.wait()
    saved = set(Path("out/.mote").glob("*.checkpoint"))
    later = max(int(path.name.split(".")[1]) for path in saved) // 5 + 2
    for look in (("--frames", 1), ("--frames", later), ("--set", "seed=2"), ("--force",)):
        mote("run", "s.json", "-o", "out", *look)
    assert saved <= set(Path("out/.mote").glob("*.checkpoint"))


def obey_permissions():
    """Root loses its right to write anywhere: PR_CAPBSET_DROP of CAP_DAC_OVERRIDE."""
    assert os.geteuid() != 0 or ctypes.CDLL(None).prctl(24, 1, 0, 0, 0) == 0


def test_a_read_only_cache_serves_and_one_that_is_outdated_is_done_without():
    write("s.json", SPRAY | {"camera": {}, "shapes": {"a": {"mesh": str(write("a.obj", CUBE)), "resolution": 4}},
                             "systems": {"p": {"emitters": [{"type": "shape", "shape": "a"}]}}})
    mote("simulate", "s.json", "-o", "cache")
    Path("cache/.mote/a.voxels").unlink()
    subprocess.run(["chmod", "-R", "a-w", "cache"], check=True)
    try:
        options = {"preexec_fn": obey_permissions}
        assert "steps" not in counts("run", "s.json", "-o", "out", "--cache", "cache", **options)
        mote("simulate", "s.json", "-o", "cache", **options)
        assert "read-only" in mote("simulate", "s.json", "-o", "cache", "--set", "seed=2", exit=3, **options).stderr
        assert "the cache is read-only" in mote("run", "s.json", "-o", "other", "--cache", "cache", "--set", "seed=2",
                                                **options).stderr
    finally:
        subprocess.run(["chmod", "-R", "u+w", "cache"], check=True)
    for folder, seed in (("out", 0), ("other", 2)):
        mote("run", "s.json", "-o", "fresh", "--set", f"seed={seed}")
        assert contents(folder) == contents("fresh")
