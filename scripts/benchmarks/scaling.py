"""Whole processes, at ten times the usual size, and on one thread and two."""
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .inputs import library, ring, scene_file, turbulent_box
from .timing import MOTE, ROOT, Cost, Rows, cost_of, in_memory, times


def growth(work: str, large: Cost, usual: str, small: Cost) -> tuple[str, ...]:
    return (work, str(large), f"{usual}: {small}",
            f"{times(large.seconds / small.seconds)} the time, {times(large.megabytes / small.megabytes)} the memory")


def voxelized(model: Path, resolution: int) -> tuple[Cost, int]:
    cost = cost_of(MOTE, "voxelize", model, "--resolution", resolution, "-qo", "a.vdb", "--stats", "stats.json",
                   repeats=3)
    return cost, json.loads(Path("stats.json").read_text())["counts"]["voxels"]


def scaling() -> Rows:
    small, large = (cost_of(MOTE, "render", turbulent_box(count, 0.005, lights=[{"type": "sun"}]), "--frames", "1-4",
                            "-qo",
                            f"{count}.#.exr") for count in (1_000_000, 10_000_000))
    yield growth("10,000,000 particles, four lit frames", large, "1,000,000", small)
    (small, few), (large, many) = (voxelized(ROOT / "samples/models/rabbit.glb", side) for side in (1295, 4096))
    yield growth(f"Resolution 4096, {many / 1e6:.0f} million voxels", large, f"{few / 1e6:.1f} million", small)
    small, large = (voxelized(ring(count), 512)[0] for count in (1_000_000, 10_000_000))
    yield growth("10,000,000 triangles", large, "1,000,000", small)
    jet = {"emitters": [{"type": "point", "rate": 20_000, "cone": 30}], "forces": [{"type": "gravity"}]}
    steady = scene_file("steady", systems={"jet": jet}, camera={"position": [0, -2, 9], "look_at": [0, -2, 0]})
    small, large = (cost_of(MOTE, "run", steady, "--size=640x360", "--frames", f"1-{count}", "-qo", count)
                    for count in (200, 2000))
    yield growth("2,000 frames", large, "200", small)
    small, large = (cost_of(MOTE, "voxelize", library(count), "-qo", f"all-{count}") for count in (200, 2000))
    yield growth("2,000 assets", large, "200", small)
    few_seeds, many_seeds = (in_memory(f"grow_a_tree/{count}/", repeats=3).popitem()[1]["ms"]
                             for count in (10_000, 100_000))
    yield ("A tree from 100,000 seeds", f"{many_seeds:,.0f} ms", f"10,000: {few_seeds:.0f} ms",
           f"{times(many_seeds / few_seeds)} the time")


def threads() -> Rows:
    jobs: dict[str, list[object]] = {
        "Voxelize the sample rabbit at 2048":
            ["voxelize", ROOT / "samples/models/rabbit.glb", "--resolution", 2048],
        "Simulate 1,000,000 particles for two seconds": ["simulate", turbulent_box(1_000_000, 0.04), "--frames", 49],
        "Simulate the `plume` sample for 24 frames": ["simulate", ROOT / "samples/plume.json", "--frames", 24],
        "Run release 1's `ghost` sample for 12 frames":
            ["run", ROOT / "tests/released/1/samples/ghost.json", "--frames", "1-12"],
    }
    for work, job in jobs.items():
        def seconds(threads: int, name: str = "a") -> float:
            output = [f"{name}.vdb"] if job[0] == "voxelize" else [f"{name}-{Path(str(job[1])).stem}", "--force"]
            return cost_of(MOTE, *job, "-q", "--threads", threads, "-o", *output, repeats=3).seconds

        one, two = seconds(1), seconds(2)
        # Two processes that share nothing show how much the machine's second core is worth.
        with ThreadPoolExecutor() as pool:
            side_by_side = max(pool.map(seconds, (1, 1), "ab"))
        yield (work, f"{two:.2f} s", f"One thread: {one:.2f} s",
               f"{times(one / two)}; two processes: {times(2 * one / side_by_side)}")
