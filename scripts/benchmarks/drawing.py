from .timing import Rows, in_memory, times


def drawing() -> Rows:
    found = in_memory("splat_|shadowed_frame|paper_scene")
    for count, width in ((1_000_000, 2), (1_000_000, 8), (20_000, 100)):
        ours, theirs = (found[f"{name}/{count}/{width}"]["ms"] for name in ("splat_cpu", "splat_gl_points"))
        yield f"{count:,} sprites of {width} px", f"{ours:.0f} ms", f"GL points: {theirs:.0f} ms", times(theirs / ours)
    ours, theirs = found["shadowed_frame"]["ms"], found["splat_gl_points/1000000/2"]["ms"]
    yield ("1,000,000 particles of 1 px, shadowed, sorted and drawn", f"{ours:.0f} ms",
           f"GL points of 2 px, drawing only: {theirs:.0f} ms", times(theirs / ours))
    paper = found["paper_scene_frame"]
    yield (f"A 50³ shape of {paper['particles']:,.0f} particles, simulated and drawn at 720p",
           f"{1000 / paper['ms']:.0f} frames/s", "", "")
