"""Runs Cycles and Mote on a scene, and keeps Cycles' results."""
import hashlib
import json
import math
import os
import resource
import shutil
import subprocess
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Optional, Sequence
from urllib.parse import unquote

import numpy as np

from comparison.pictures import Array, read_exr

# Raise this when a change to blender_rendering.py changes its pictures.
REVISION = 1
MAX_SAMPLES_IN_PASS = 64


class CannotRender(Exception):
    pass


@dataclass
class Cost:
    """Of a whole process."""
    seconds: float
    cpu_seconds: float


@dataclass
class Render:
    pixels: Array
    cost: Cost


def run(command: Sequence[object], environment: Optional[dict[str, str]] = None) -> Cost:
    def cpu_seconds() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start, cpu_start = time.perf_counter(), cpu_seconds()
    result = subprocess.run(list(map(str, command)), env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                            text=True)
    if result.returncode != 0:
        raise CannotRender(f"{command[0]} failed:\n{result.stderr.strip()}")
    return Cost(time.perf_counter() - start, cpu_seconds() - cpu_start)


def digest_of_file(path: Path) -> str:
    # OpenVDB puts a random identifier in each file, so a volume goes by its name, which holds a digest of its voxels.
    content = path.name.encode() if path.suffix == ".vdb" else path.read_bytes()
    if path.suffix == ".gltf":
        document = json.loads(content)
        for item in document.get("buffers", []) + document.get("images", []):
            if not item.get("uri", "data:").startswith("data:"):
                content += (path.parent / unquote(item["uri"])).read_bytes()
    return hashlib.sha256(content).hexdigest()


def with_digests(value: Any, key: str = "") -> Any:
    """A copy in which each file's digest stands for its path."""
    if isinstance(value, dict):
        return {name: with_digests(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [with_digests(item) for item in value]
    return digest_of_file(Path(value)) if key in ("file", "texture") else value


def render_in_cycles(scene: Path, samples: int, seed: int, is_reference: bool, again: bool = False) -> Render:
    """The result is kept in the folder `cycles` beside the scene, and is made anew only if `again` is set."""
    request = {"scene": json.loads(scene.read_text()), "samples": samples, "seed": seed, "is_reference": is_reference}
    key = hashlib.sha256(json.dumps([REVISION, with_digests(request)], sort_keys=True).encode()).hexdigest()[:16]
    image = scene.parent / "cycles" / f"{scene.stem}-{samples}-{key}.exr"
    # The record gains the cost last, and so tells whether the image is whole.
    record = image.with_suffix(".json")
    if again or not image.exists() or not record.exists() or "cost" not in json.loads(record.read_text()):
        blender = shutil.which("blender")
        if blender is None:
            raise CannotRender("Blender is not installed")
        image.parent.mkdir(exist_ok=True)
        record.write_text(json.dumps(request))
        # Blender takes its Python from the PATH, and must find the system's.
        cost = run([blender, "--background", "--factory-startup", "--python-exit-code", 1, "--python",
                    Path(__file__).parents[1] / "blender_rendering.py", "--", record.resolve()],
                   {"PATH": os.defpath})
        record.write_text(json.dumps(request | {"cost": asdict(cost)}))
    return Render(read_exr(image), Cost(**json.loads(record.read_text())["cost"]))


def reference_halves(scene: Path, samples: int) -> tuple[Array, Array, int]:
    """Two independent pictures, and the samples in both together. Each is the mean of passes with seeds of their own,
    so that a reference of more samples reuses the passes of one of fewer."""
    each = min(samples // 2, MAX_SAMPLES_IN_PASS)
    pairs = math.ceil(samples / (2 * each))
    passes = [render_in_cycles(scene, each, 1 + index, is_reference=True).pixels for index in range(2 * pairs)]
    return np.mean(passes[::2], axis=0), np.mean(passes[1::2], axis=0), each * len(passes)


def render_in_mote(mote: Path, scene: Path, overrides: Sequence[str]) -> Render:
    image = scene.with_suffix(".mote.exr")
    image.unlink(missing_ok=True)
    cost = run([mote, "render", scene, "--quiet", "-o", image, *(f"--set={override}" for override in overrides)])
    return Render(read_exr(image), cost)
