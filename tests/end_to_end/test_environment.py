"""What Mote assumes of the process it is started in, of OpenGL and of ffmpeg."""
import json
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import BIN, CUBE, ROOT, SPRAY, counts, mote, read_image, stub, write


def test_threads_and_the_memory_cap_follow_slurm():
    check = ("check", write("s.json", SPRAY))
    assert counts(*check, env={"SLURM_CPUS_PER_TASK": "1"})["threads"] == 1
    assert counts(*check, "--threads", 3, env={"SLURM_CPUS_PER_TASK": "1"})["threads"] == 3
    assert counts(*check, env={"SLURM_CPUS_PER_TASK": "9999"})["threads"] <= os.cpu_count()
    write("huge.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\n" + "f 1 2 3\n" * 2_000_000)
    assert "over 60 MB" in mote("voxelize", "huge.obj", "-o", "a.vdb", env={"SLURM_MEM_PER_NODE": "120"}, exit=2).stderr


def test_an_ignored_sigchld_loses_no_exit_status():
    options = {"preexec_fn": lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN)}
    mote("render", write("s.json", SPRAY), "-o", "a.mp4", **options)
    assert "fvo" in mote("farm", "s.json", "-o", "out", "--print", "slurm", "--set", "camera.fvo=1", exit=2,
                         **options).stderr


def test_workers_are_started_by_exec():
    for name in ("a.obj", os.fsdecode(b"caf\xe9.obj")):
        write(f"in/{name}", CUBE)
    subprocess.run(["strace", "-f", "-o", "calls", "-e", "trace=execve", BIN / "mote-voxelize", "in", "-o", "out",
                    "--resolution", "4", "--threads", "2"], check=True)
    assert len(re.findall(r'execve\("[^"]*mote-voxelize"', Path("calls").read_text())) == 3
    assert len(list(Path("out").glob("*.vdb"))) == 2


def test_the_egl_device_can_be_chosen():
    render = ("render", write("s.json", SPRAY), "--frames", 2, "-o", "a.png", "--stats", "stats.json")
    listed = mote(*render, "--egl-device", 99, exit=2).stderr
    number = re.search(r"there is no EGL device 99; this machine has .*?(\d+) \(software\)", listed)[1]
    for flags, variables in ((("--egl-device", number), {"MOTE_EGL_DEVICE": "99"}), ((), {"MOTE_EGL_DEVICE": number})):
        mote(*render, *flags, env=variables)
        assert json.loads(Path("stats.json").read_text())["machine"]["gl"].startswith(f"EGL device {number}: ")
    assert "MOTE_EGL_DEVICE" in mote(*render, env={"MOTE_EGL_DEVICE": "first"}, exit=2).stderr


def test_what_opengl_cannot_hold_is_refused_at_once_with_its_cause():
    write("s.json", SPRAY)
    assert "over 2 GiB" in mote("render", "s.json", "-o", "a.#.png", "--size", "16384x16384", "--splatter", "gl",
                                "--gl", "osmesa", exit=2).stderr
    fire = '--set=volumes.fire={"type":"extruded","size":1,"resolution":4096,"slices":8,"export":false}'
    assert "a texture of 4.29 GB" in mote("run", "s.json", "-o", "out", "--cache", "cache", fire, exit=2).stderr
    assert not Path("cache").exists()


def test_slices_wider_than_a_3d_texture_draw():
    fire = {"type": "extruded", "size": [2, 0.1, 2], "resolution": 2400, "slices": 1, "export": False, "extinction": 9,
            "sources": [{"type": "box", "size": 1}]}
    mote("render", write("s.json", SPRAY | {"systems": {}, "volumes": {"fire": fire}}), "--frames", 2, "-o", "a.png")
    assert read_image("a.png")[..., :3].max() > 0.3


def probe(name, entries):
    return subprocess.run(["ffprobe", "-v", "error", "-show_entries", entries, "-of", "default=nw=1:nk=1", name],
                          capture_output=True, text=True, check=True).stdout.split()


@pytest.fixture
def new_ffmpeg():
    """As from version 7.1, the options for colour tags do nothing; and as from 9, -vsync is unknown."""
    return stub("ffmpeg", f"""echo "$*" >> calls; kept=()
        while (($#)); do case $1 in
            -vsync) echo "Unrecognized option 'vsync'." >&2; exit 8;;
            -colorspace | -color_primaries | -color_trc) shift 2;;
            *) kept+=("$1"); shift;;
        esac; done
        exec {shutil.which("ffmpeg")} "${{kept[@]}}" """)


def test_a_newer_ffmpeg_tags_colours_and_reads_every_frame_once(new_ffmpeg):
    mote("render", write("s.json", SPRAY), "-o", "a.mp4", env=new_ffmpeg)
    assert probe("a.mp4", "stream=color_space,color_transfer,color_primaries") == ["bt709", "iec61966-2-1", "bt709"]
    # Red, green and blue, shown for very unequal times.
    subprocess.run("ffmpeg -v error -f rawvideo -pix_fmt rgb24 -s 4x4 -r 25 -i - -vf setpts=N*N*N*9 -c:v png "
                   "-fps_mode passthrough uneven.mkv".split(), check=True,
                   input=np.repeat(255 * np.eye(3, dtype="u1"), 16, axis=0).tobytes())
    still = {"emitters": [{"type": "point", "burst": 1, "speed": 0, "radius": 1}],
             "look": {"textures": {"file": "uneven.mkv", "rate": 24}}}
    mote("render", write("s.json", SPRAY | {"systems": {"p": still}}), "--frames", "1-4", "-o", "a.#.png",
         env=new_ffmpeg)
    assert [read_image(f"a.{frame}.png")[18, 32, :3].argmax() for frame in (1, 2, 3, 4)] == [0, 1, 2, 0]


@pytest.mark.parametrize("fps, frames, rate", [(23.976, "1-3", "24000/1001"), (29.97, "1-5x2", "15000/1001"),
                                               (23.98, "1-3", "24000/1001"), (12.5, "1-3", "25/2")])
def test_television_rates_are_exact_fractions(fps, frames, rate):
    mote("render", write("s.json", SPRAY), "--set", f"timeline.fps={fps}", "--frames", frames, "-o", "a.mp4")
    assert probe("a.mp4", "stream=r_frame_rate") == [rate]


@pytest.mark.parametrize("fps", [24, 50, 60, 120])
def test_a_gif_plays_at_true_speed_with_no_delay_that_browsers_slow(fps):
    said = mote("render", write("s.json", SPRAY), "--set", f"timeline.fps={fps}", "--frames", f"1-{fps}", "-o", "a.gif")
    delays = [int.from_bytes(delay, "little") for delay in
              re.findall(rb"\x00\x21\xf9\x04.(..).\x00\x2c", Path("a.gif").read_bytes(), re.DOTALL)]
    assert min(delays) >= 2 and abs(sum(delays) - 100) <= 2 and ("browsers" in said.stderr) == (fps > 50)


def test_a_gifs_memory_does_not_grow_with_its_length():
    variables = stub("ffmpeg", f'exec time -a -o peaks -f %M {shutil.which("ffmpeg")} "$@"')

    def peak(frames):
        write("peaks", "")
        mote("render", write("s.json", SPRAY), "--size", "640x360", "--frames", frames, "-o", "a.gif", env=variables)
        return 1024 * max(map(int, Path("peaks").read_text().split()))

    assert peak("1-160") - peak("1-20") < 140 * 640 * 360 * 4 / 4


@pytest.mark.skipif(os.uname().machine != "x86_64", reason="the emulated CPU is an x86")
def test_a_meshopt_model_voxelizes_to_the_same_bytes_on_an_old_cpu():
    subprocess.run(["gltfpack", "-i", ROOT / "samples/models/walker.glb", "-o", "packed.glb", "-cc"], check=True)
    assert b"OCTAHEDRAL" in Path("packed.glb").read_bytes() and b"QUATERNION" in Path("packed.glb").read_bytes()
    voxelize = [BIN / "mote-voxelize", "packed.glb", "--resolution", "24", "--time", "0.3", "-o"]
    subprocess.run([*voxelize, "here.vdb"], check=True)
    subprocess.run(["qemu-x86_64", "-cpu", "core2duo", *voxelize, "old.vdb"], check=True)
    assert Path("here.vdb").read_bytes() == Path("old.vdb").read_bytes()
