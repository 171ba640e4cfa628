"""Shapes as signed distances, and meshes from them."""
from typing import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Point = Sequence[float]
Field = Callable[[Floats], Floats]


def smoothstep(low: float, high: float, value: Floats) -> Floats:
    share = np.clip((value - low) / (high - low), 0, 1)
    return np.asarray(share * share * (3 - 2 * share))


def linear_from_srgb(encoded: Floats) -> Floats:
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def blend(first: Floats, second: Floats, width: float) -> Floats:
    """The union of two shapes, with a fillet about `width` across."""
    overlap = np.maximum(width - np.abs(first - second), 0) / width
    return np.asarray(np.minimum(first, second) - overlap * overlap * width / 4)


def limb(points: Floats, start: Point, end: Point, start_radius: float, end_radius: float) -> Floats:
    """A tapered rod with round ends."""
    along = np.subtract(end, start)
    share = np.clip((points - start) @ along / (along @ along), 0, 1)
    distance = np.linalg.norm(points - start - share[..., None] * along, axis=-1)
    return np.asarray(distance - (start_radius + share * (end_radius - start_radius)))


def gradient(field: Field, points: Floats) -> Floats:
    steps = 1e-4 * np.eye(3)
    return np.stack([(field(points + step) - field(points - step)) / 2e-4 for step in steps], axis=-1)


def surface_net(field: Field, low: Point, high: Point, cell: float) -> tuple[Floats, Floats, Indices]:
    """Positions, normals and triangles of the field's zero surface: a vertex in each cell that it crosses, and a
    quad around each lattice edge that it crosses."""
    lattice = np.stack(np.meshgrid(*(np.arange(a, b, cell) for a, b in zip(low, high)), indexing="ij"), axis=-1)
    inside = field(lattice) < 0
    quads = []
    for axis in range(3):
        _, u, v = np.roll(np.eye(3, dtype=np.int64), -axis, axis=0)
        edges = np.argwhere(np.diff(inside, axis=axis))
        corners = np.stack([edges - u - v, edges - v, edges, edges - u], axis=1)
        quads.append(np.where(inside[tuple(edges.T)][:, None, None], corners, corners[:, ::-1]))
    cells, numbers = np.unique(np.concatenate(quads).reshape(-1, 3), axis=0, return_inverse=True)
    positions = np.asarray(low) + (cells + 0.5) * cell
    for _ in range(4):
        slope = gradient(field, positions)
        step = field(positions)[:, None] * slope / (slope * slope).sum(axis=-1, keepdims=True)
        positions = positions - np.clip(step, -cell / 2, cell / 2)
    slope = gradient(field, positions)
    triangles = numbers.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    return positions, slope / np.linalg.norm(slope, axis=-1, keepdims=True), triangles
