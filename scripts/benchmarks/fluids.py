from .timing import ROOT, Rows, in_memory, stats_of, times


def fluids() -> Rows:
    ours = 1000 / in_memory("sliced_frame")["sliced_frame"]["ms"]
    yield ("1,000,000 particles in 128² slices with 50 templates, stepped and drawn at 720p", f"{ours:.1f} frames/s",
           "Krüger and Westermann: 21 †", times(ours / 21))
    found = in_memory("flat_step|solid_step", repeats=3) | in_memory("dust_step", repeats=9)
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
    for side, theirs in ((64, 134), (128, 1160)):
        ours = found[f"solid_step/{side}"]["ms"]
        yield f"3D, {side}³", f"{ours:.3g} ms a step", f"Mantaflow: {theirs:,} ms †", times(theirs / ours)
    small, large = found["dust_step/100"], found["dust_step/1000"]
    yield (f"Dust, {large['voxels']:,.0f} voxels", f"{large['ms']:.3g} ms a step",
           f"{small['voxels']:,.0f} voxels: {small['ms']:.3g} ms", f"{times(large['ms'] / small['ms'])} the time")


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
