"""Whole processes, against a build of release 1 whose `mote-render` MOTE_RELEASE_1 names."""
import os
import statistics
import subprocess

from .inputs import scene_file, turbulent_box
from .timing import MOTE, ROOT, Rows, cost_of, times

SAMPLES = ("ghost", "fireworks", "explosion", "plume", "tree", "dust-points", "burning-ghost", "cloud", "metaballs",
           "fountain")


def frames() -> Rows:
    old = os.environ.get("MOTE_RELEASE_1")

    def compared(work: str, extension: str, *arguments: object, repeats: int = 1) -> tuple[tuple[str, ...], float]:
        ours = cost_of(MOTE, "render", *arguments, "-qo", f"new/{extension}/#.{extension}", repeats=repeats).seconds
        if not old:
            return (work, f"{ours:.2f} s", "", ""), 1
        theirs = cost_of(old, *arguments, "-qo", f"old/{extension}/#.{extension}", repeats=repeats).seconds
        is_same = subprocess.run([MOTE, "diff", f"old/{extension}", f"new/{extension}"],
                                 capture_output=True).returncode == 0
        return (work + ("" if is_same else ", whose pictures differ"), f"{ours:.2f} s", f"Release 1: {theirs:.2f} s",
                times(theirs / ours)), theirs / ours

    results = [compared(f"`{name}`", "png", ROOT / f"tests/released/1/samples/{name}.json", "--frames=37-42",
                        "--size=1920x1080") for name in SAMPLES]
    yield from (row for row, _ in results)
    if old:
        yield "Their geometric mean", "", "", times(statistics.geometric_mean(ratio for _, ratio in results))
    box = turbulent_box(1_000_000, 0.04)
    cost_of(MOTE, "simulate", box, "--frames=1-12", "-qo", "cache")
    files = scene_file("files", systems={"it": {"file": "cache/it.####.ply"}}, output={"size": [1920, 1080]},
                       camera={"position": [0, 0, 20.15], "look_at": [0, 0, 0], "fov": 30})
    yield compared("1,000,000 sprites of 8 px, 12 frames from PLY to EXR", "exr", files, "--frames=1-12",
                   repeats=5)[0]


def multiply() -> Rows:
    for count in (500_000, 5_000_000):
        box = {"type": "box", "size": 1.6, "burst": count, "speed": 0, "life": 9, "radius": 1.5 / count ** 0.5}
        scene = scene_file("cloud", systems={"it": {"emitters": [box], "look": {"multiply": 20}}},
                           lights=[{"type": "sun", "direction": [-1, -1, -0.3]}], output={"size": [1920, 1080]},
                           camera={"position": [1.5, 1, 3], "look_at": [0, 0, 0]})
        cost_of(MOTE, "simulate", scene, "--frames=1", "-qo", f"cache-{count}")
        cost = cost_of(MOTE, "render", scene, f"--cache=cache-{count}", "--frames=1", "-qo", "a.exr", repeats=3)
        yield f"{20 * count:,} from {count:,}", str(cost), "", ""
