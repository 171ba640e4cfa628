import shutil
from pathlib import Path

from .timing import MOTE, ROOT, Rows, cost_of, times


def library(count: int) -> Path:
    """A folder of small textured models."""
    folder = Path(f"models-{count}")
    folder.mkdir(exist_ok=True)
    shutil.copy(ROOT / "tests/data/cases/uv-u16/quad.png", folder)
    for index in range(count):
        shutil.copy(ROOT / "tests/data/cases/uv-u16/quad.gltf", folder / f"{index}.gltf")
    return folder


def voxels() -> Rows:
    models = library(200)
    together = cost_of(MOTE, "voxelize", models, "-o", "all", "-q").seconds
    apart = sum(cost_of(MOTE, "voxelize", path, "-o", "one.vdb", "-q").seconds for path in models.glob("*.gltf"))
    yield "200 small models in one call", f"{together:.1f} s", f"In 200 calls: {apart:.0f} s", times(apart / together)
