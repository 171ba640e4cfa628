import json
from pathlib import Path

from .particles import blender_seconds
from .timing import ROOT, Rows, in_memory, stats_of, times


def fluids() -> Rows:
    ours = 1000 / in_memory("sliced_frame")["sliced_frame"]["ms"]
    yield ("1,000,000 particles in 128² slices with 50 templates, stepped and drawn at 720p", f"{ours:.1f} frames/s",
           "Krüger and Westermann: 21 †", times(ours / 21))
    found = in_memory("flat_step", repeats=3) | in_memory("dust_step", repeats=9)
    for side, theirs in ((128, 443), (256, 221), (512, 54)):
        ours = 1000 / found[f"flat_step/{side}"]["ms"]
        yield f"2D, {side}²", f"{ours:,.0f} steps/s", f"Krüger and Westermann: {theirs} †", times(ours / theirs)
    # The difference is less than a shared host's drift, so each short run is compared within itself.
    runs = [in_memory("templated_step", repeats=2) for _ in range(25)]
    for name, life in (("lasting", 96), ("brief", 12)):
        pairs: list[list[float]] = [[run[f"templated_step/{name}{suffix}/256"]["ms"] for suffix in ("", "_stopped")]
                                    for run in runs]
        ours, bare = sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]
        yield (f"256² with 40 templates that live {life} steps", f"{ours:.2f} ms", f"Without them: {bare:.2f} ms",
               f"{ours / bare - 1:+.0%}")
    small, large = found["dust_step/100"], found["dust_step/1000"]
    yield (f"Dust, {large['voxels']:,.0f} voxels", f"{large['ms']:.3g} ms a step",
           f"{small['voxels']:,.0f} voxels: {small['ms']:.3g} ms", f"{times(large['ms'] / small['ms'])} the time")


def smoke() -> Rows:
    found = in_memory("solid_step/128|reflected_step|upres_step|trail_step", repeats=3)
    plain, multigrid, wavelets = blender_seconds("blender_smoke.py", "6")
    for name, title in (("solid_step/128", "MacCormack, in one box"), ("reflected_step/128", "reflection, in tiles")):
        ours = found[name]["ms"]
        yield (f"128³, {title}", f"{ours:.0f} ms a step",
               f"Mantaflow: {1000 * plain:,.0f} ms; with its multigrid, {1000 * multigrid:,.0f} ms",
               f"{times(1000 * plain / ours)}; {times(1000 * multigrid / ours)}")
    for name, title in (("full", "all of it hazy"), ("plume", "a plume")):
        upres = found[f"upres_step/{name}"]
        yield (f"Upres from 64³ to 256³, {title}: {upres['voxels'] / 1e6:.1f} M voxels", f"{upres['ms']:.0f} ms a step",
               f"Mantaflow's wavelet turbulence: {wavelets:.1f} s", times(1000 * wavelets / upres["ms"]))
    short, long = (found[f"trail_step/{metres}"]["ms"] for metres in (10, 100))
    yield ("A diagonal trail of 1,730 cells", f"{long:.0f} ms a step", f"173 cells: {short:.1f} ms",
           f"{times(long / short)} the time")
    for title, model in (("still", "rabbit"), ("walking", "walker")):
        mesh, shape = (source_seconds(model, kind) for kind in ("object", "shape"))
        yield (f"Smoke from a {title} model, 96 steps", f"As a mesh: {mesh:.2f} s", f"As a shape: {shape:.2f} s",
               f"{times(mesh / shape)} the time")


def source_seconds(model: str, kind: str) -> float:
    """The shape's voxels are as wide as the fluid's cells."""
    file = str(ROOT / f"samples/models/{model}.glb")
    keys: dict[str, object] = {"type": "mesh", "file": file} if kind == "object" else {"mesh": file, "resolution": 64}
    air = {"type": "fluid", "sources": [{"type": kind, kind: "it"}], "buoyancy": 0, "vorticity": 0}
    Path("source.json").write_text(json.dumps({
        "version": 2, "timeline": {"step_rate": 48}, f"{kind}s": {"it": keys | {"fit": 1.5}},
        "volumes": {"air": air}}))
    return float(stats_of("simulate", "source.json", "--frames", 49, "--force", "-o", kind)["seconds"]["simulate"])


def dust() -> Rows:
    """Release 1's samples: their first six frames at 720p, with the dust alone."""
    bare = [f"--set=objects.{name}.visible=none" for name in ("ground", "truck")]
    bare.append('--set=objects.hills={"type": "box", "visible": "none"}')
    for model in ("billboards", "points", "voxels", "octree"):
        stats = stats_of("run", ROOT / f"tests/released/1/samples/dust-{model}.json", "--frames", "1-6", "-o", model,
                         *bare)
        yield (model, f"{stats['counts']['particles']:,} particles",
               f"{2000 * stats['seconds']['simulate'] / stats['counts']['steps']:.2g} ms to simulate a frame",
               f"{stats['seconds']['render'] / 6:.2g} s to draw it")
