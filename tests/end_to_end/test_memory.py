"""Ten million particles at 1080p fit in 2 GB."""
import json
import subprocess
from pathlib import Path

import pytest
from conftest import BIN, ROOT, read_image, start, wait_for, write

SILK = ROOT / "samples/silk.json"


def peak_bytes(*arguments):
    measure = ("import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr); "
               "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    command = ["/usr/bin/python3", "-c", measure, BIN / "mote", *arguments, "--size", "1920x1080"]
    return 1024 * int(subprocess.run(command, capture_output=True, check=True).stdout)


def test_the_silk_sample_fits_in_2_gb():
    assert peak_bytes("render", SILK, "--frames", "1-3", "-o", "#.png", "--stats", "stats") < 2e9
    assert json.loads(Path("stats").read_text())["counts"]["particles"] == pytest.approx(1e7, rel=0.001)


def test_it_fits_through_gl_too():
    assert peak_bytes("render", SILK, "--frames", "1", "--splatter", "gl", "-o", "a.png") < 2e9


def test_it_fits_when_it_resumes_from_a_checkpoint():
    process = start("run", SILK, "--frames", 9000, "-o", ".", "--checkpoint-every", 2)
    # The steps of the warm-up have negative numbers. After it, all the particles are there.
    pattern = ".mote/*.[0-9]*.checkpoint"
    wait_for(pattern, process)
    process.kill()
    process.wait()
    first = max(int(path.name.split(".")[1]) for path in Path().glob(pattern)) + 2
    assert peak_bytes("run", SILK, "--frames", f"{first}-{first + 2}", "-o", ".", "--stats", "stats") < 2e9
    assert json.loads(Path("stats").read_text())["counts"]["resumed"] == 1


def test_ten_million_shadowed_particles_fit_in_2_gb_while_checkpoints_are_saved():
    ball = {"type": "sphere", "from": "volume", "diameter": 5, "burst": 10_000_000, "speed": 0, "radius": 0.002}
    camera = {"projection": "orthographic", "height": 6, "position": [0, 0, 10], "look_at": [0, 0, 0]}
    write("scene.json", {"timeline": {"frames": "1-2", "fps": 10, "step_rate": 10}, "camera": camera,
                         "systems": {"it": {"emitters": [ball]}}, "lights": [{"type": "sun", "direction": [1, 0, 0]}]})
    assert peak_bytes("run", "scene.json", "--set", "output.image=#.png", "--checkpoint-every", "0", "-o", ".",
                      "--stats", "stats") < 2e9
    assert "checkpoint" in json.loads(Path("stats").read_text())["seconds"]
    red = read_image("2.png")[500:580, :, 0]
    assert red[:, 560:620].mean() > 1.5 * red[:, 1200:1260].mean()
