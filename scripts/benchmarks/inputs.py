"""Inputs of any size, written into the current folder."""
import json
import os
import shutil
from pathlib import Path

import numpy as np

from .timing import ROOT


def outside_file(name: str) -> Path | None:
    path = Path(os.environ.get("MOTE_TEST_DATA", ROOT.parent / "shared"), name)
    return path if path.exists() else None


def scene_file(name: str, **scene: object) -> Path:
    path = Path(f"{name}.json")
    path.write_text(json.dumps(scene))
    return path


def library(count: int) -> Path:
    """A folder of small textured models."""
    folder = Path(f"models-{count}")
    folder.mkdir(exist_ok=True)
    shutil.copy(ROOT / "tests/data/cases/uv-u16/quad.png", folder)
    for index in range(count):
        shutil.copy(ROOT / "tests/data/cases/uv-u16/quad.gltf", folder / f"{index}.gltf")
    return folder


def ring(triangles: int) -> Path:
    """A torus of about so many triangles, as binary PLY."""
    side = round((triangles / 2) ** 0.5)
    row, column = np.divmod(np.arange(side * side, dtype="i4"), side)
    around, across = row * (2 * np.pi / side), column * (2 * np.pi / side)
    reach = 1 + 0.4 * np.cos(across)
    points = np.stack([reach * np.cos(around), 0.4 * np.sin(across), reach * np.sin(around)], axis=1).astype("<f4")
    a, b, c, d = ((row + i) % side * side + (column + j) % side for i, j in ((0, 0), (0, 1), (1, 1), (1, 0)))
    faces = np.zeros(2 * len(a), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, np.stack([a, b, c, a, c, d], axis=1).reshape(-1, 3)
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(points)}",
              *(f"property float {axis}" for axis in "xyz"), f"element face {len(faces)}",
              "property list uchar int vertex_indices", "end_header\n"]
    path = Path(f"ring-{triangles}.ply")
    path.write_bytes("\n".join(header).encode() + points.tobytes() + faces.tobytes())
    return path


def turbulent_box(count: int, radius: float, **more: object) -> Path:
    """Particles that fill the view of a camera at 1080p, where a pixel is about 1/100 m."""
    box = {"type": "box", "size": [19.2, 10.8, 1], "burst": count, "speed": 0, "life": 999, "radius": radius,
           "alpha": 0.5, "color": {"mean": [0.5, 0.5, 0.5], "spread": [0.5, 0.5, 0.5]}}
    forces = [{"type": "turbulence"}, {"type": "drag"}]
    return scene_file("turbulent_box", systems={"it": {"emitters": [box], "forces": forces}},
                      output={"size": [1920, 1080]},
                      camera={"position": [0, 0, 20.15], "look_at": [0, 0, 0], "fov": 30}, **more)
