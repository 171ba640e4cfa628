from pathlib import Path

from .inputs import outside_file, scene_file, turbulent_box
from .timing import MOTE, Rows, cost_of, in_memory, times


def sprites_from_a_file() -> tuple[str, ...]:
    scene = turbulent_box(1_000_000, 0.04)
    cost_of(MOTE, "simulate", scene, "--frames", 1, "-qo", "cache")
    ours, theirs = (cost_of(MOTE, "render", scene, "--cache", "cache", "--frames", 1, "--splatter", splatter,
                            "-qo", "a.exr", repeats=5).seconds for splatter in ("cpu", "gl"))
    return ("1,000,000 sprites of 8 px, from PLY to EXR", f"{ours:.2f} s", f"`--splatter gl`: {theirs:.2f} s",
            times(theirs / ours))


def smoke(file: Path) -> tuple[str, ...]:
    """With vdb_render's default lens, light and extinction."""
    scene = scene_file("smoke", volumes={"it": {"type": "file", "file": str(file), "extinction": 1.6}},
                       lights=[{"type": "sun", "direction": [-1, -1, 0]}],
                       camera={"position": [0, 20, 120], "look_at": [0, 20, 0], "fov": 26.1})
    ours = cost_of(MOTE, "render", scene, "--frames", 1, "--size=1280x720", "-qo", "a.exr", repeats=5)
    theirs = cost_of("vdb_render", file, "b.exr", *"-res 1280x720 -translate 0,20,120 -lookat 0,20,0".split(),
                     repeats=3)
    return (f"`{file.name}`, lit, at 720p, file to file", f"{ours.seconds:.2f} s",
            f"`vdb_render`: {theirs.seconds:.2f} s", times(theirs.seconds / ours.seconds))


def drawing() -> Rows:
    found = in_memory("splat_|shadowed_frame|paper_scene")
    for count, width in ((1_000_000, 2), (1_000_000, 8), (20_000, 100)):
        ours, theirs = (found[f"{name}/{count}/{width}"]["ms"] for name in ("splat_cpu", "splat_gl_points"))
        yield f"{count:,} sprites of {width} px", f"{ours:.0f} ms", f"GL points: {theirs:.0f} ms", times(theirs / ours)
    ours, theirs = found["shadowed_frame"]["ms"], found["splat_gl_points/1000000/2"]["ms"]
    yield ("1,000,000 particles of 1 px, shadowed, sorted and drawn", f"{ours:.0f} ms",
           f"GL points of 2 px, drawing only: {theirs:.0f} ms", times(theirs / ours))
    yield sprites_from_a_file()
    if file := outside_file("assets/vdb/openvdb_smoke.vdb"):
        yield smoke(file)
    paper = found["paper_scene_frame"]
    yield (f"A 50³ shape of {paper['particles']:,.0f} particles, simulated and drawn at 720p",
           f"{1000 / paper['ms']:.0f} frames/s", "", "")
