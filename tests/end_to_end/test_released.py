"""Holds today's Mote to what each release did. Nothing in tests/released is ever made again."""
import json
import shutil
import sys
from pathlib import Path

import pytest
from conftest import BIN, ROOT, mote, read_grid, write

sys.path.append(str(ROOT / "scripts"))
import freeze  # noqa: E402

FIRST = ROOT / "tests/released/1"
SAMPLES = json.loads((FIRST / "samples.json").read_text())


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_keeps_its_particles_and_its_picture(name):
    hashes = freeze.play_sample(BIN, FIRST / f"samples/{name}.json", SAMPLES[name]["frame"], Path("now.png"))
    assert hashes == SAMPLES[name]["sha256"]
    mote("diff", FIRST / f"golden/{name}.png", "now.png")


def test_every_flag_key_and_default_is_still_there():
    assert set((FIRST / "interface.txt").read_text().splitlines()) - freeze.interface(BIN) == set()


def test_caches_in_every_format_and_a_checkpoint_still_open():
    shutil.copytree(FIRST, "old")
    for cache in ("ply", "prt", "vdb"):
        assert mote("render", "old/scene.json", "--cache", f"old/{cache}", "--frames", 4, "-o", f"{cache}.png",
                    "-q").stderr == ""
        mote("diff", "old/frame.png", f"{cache}.png")
    mote("simulate", "old/scene.json", "--frames", 4, "-o", "old/cut", "--stats", "stats.json")
    assert json.loads(Path("stats.json").read_text())["counts"]["resumed"] == 1
    mote("diff", "old/ply", "old/cut")


def test_a_library_is_still_known_as_ours_and_a_template_still_stirs():
    shutil.copytree(FIRST / "batch", "old")
    assert mote("voxelize", "old/models", "-o", "old/library", "--resolution", 4, "-q").stderr == ""
    mote("diff", FIRST / "batch/library/a.vdb", "old/library/a.vdb", "--exact")
    air = {"type": "fluid_2d", "resolution": 16, "buoyancy": 0,
           "sources": [{"type": "box", "size": 9}],
           "templates": [{"image": str(FIRST / "captured.velocity.png"), "position": [0, 1, 0], "size": 1}]}
    mote("simulate", write("air.json", {"volumes": {"air": air}}), "--frames", 4, "-o", "air")
    assert abs(read_grid("air/air.0004.vdb", "velocity")).max() > 0.1
