from .inputs import library, outside_file, ring
from .timing import MOTE, Rows, cost_of, times


def voxels() -> Rows:
    bunny = outside_file("assets/classics/stanford-bunny.obj")
    model = bunny or ring(69_000)
    ours = cost_of(MOTE, "voxelize", model, "--resolution=1024", "--grids=density,color", "-qo", "a.vdb", repeats=5)
    theirs = cost_of("vdb_tool", "-quiet", "-read", model, "-mesh2ls", "dim=1024", "-write", "b.vdb", repeats=3)
    yield (f"{'The Stanford bunny' if bunny else 'A torus'} at 1024, file to file, with colour", str(ours),
           f"`vdb_tool -mesh2ls`, without: {theirs}",
           f"{times(theirs.seconds / ours.seconds)}, in {ours.megabytes / theirs.megabytes:.0%} of the memory")
    ours = cost_of(MOTE, "voxelize", model, "--resolution=512", "--fill=solid", "-qo", "a.vdb", repeats=5)
    theirs = cost_of("vdb_tool", "-quiet", "-read", model, "-mesh2ls", "dim=512", "-ls2fog", "-write", "b.vdb",
                     repeats=3)
    yield ("The same at 512, solid, with colour and normals", f"{ours.cpu_seconds:.3g} s of CPU",
           f"`vdb_tool -mesh2ls -ls2fog`, without: {theirs.cpu_seconds:.3g} s",
           times(theirs.cpu_seconds / ours.cpu_seconds))
    models = library(200)
    together = cost_of(MOTE, "voxelize", models, "-o", "all", "-q").seconds
    apart = sum(cost_of(MOTE, "voxelize", path, "-o", "one.vdb", "-q").seconds for path in models.glob("*.gltf"))
    yield "200 small models in one call", f"{together:.1f} s", f"In 200 calls: {apart:.0f} s", times(apart / together)
