"""Flat farmland to be seen from near the ground, looking toward -z from z = 2000: fields, a road with a power line, a
farm, hedgerows and far hills. It is 20 km wide."""
import numpy as np

from .glb import Glb
from .hearth import lumps
from .props import Piece, add_mesh, block, flat_shaded, slab, turned
from .sculpt import Floats, linear_from_srgb

CROPS = ["8a7440", "6d6e3a", "8f7b45", "6b5a3e", "7d7842", "a08a52", "5e6234"]


def patch(outline: Floats, height: float, color: str) -> Piece:
    """A level quadrilateral of (x, z), counter-clockwise from above."""
    return flat_shaded(np.insert(outline, 1, height, axis=1)[[[0, 1, 2], [0, 2, 3]]], color)


def rod(start: Floats, end: Floats, radius: float, color: str) -> Piece:
    side = np.cross(end - start, [0.3, 0.1, 1])
    up = np.cross(end - start, side)
    ring = radius * np.array([side / np.linalg.norm(side), up / np.linalg.norm(up)] * 2) * [[1], [1], [-1], [-1]]
    return flat_shaded(np.array([triangle for one, two in zip(ring, np.roll(ring, -1, axis=0)) for triangle in
                                 ((start + one, start + two, end + two), (start + one, end + two, end + one))]), color)


def moved(piece: Piece, x: float, z: float, turn: float) -> Piece:
    rotation = np.array([[np.cos(turn), 0, -np.sin(turn)], [0, 1, 0], [np.sin(turn), 0, np.cos(turn)]])
    return piece[0] @ rotation + [x, 0, z], piece[1] @ rotation, piece[2]


def tree(random: np.random.RandomState) -> list[Piece]:
    """1 m high: clumps of leaves about a trunk."""
    clumps = random.normal(size=(16, 3))
    clumps *= random.uniform(0.5, 1, (16, 1)) * [0.36, 0.32, 0.36] / np.linalg.norm(clumps, axis=1, keepdims=True)
    middles = np.repeat(clumps + [0, 0.48, 0], 40, axis=0) + random.normal(0, 0.06, (640, 3))
    return [flat_shaded(middles[:, None] + random.normal(0, 0.05, (640, 3, 3)), "465226"),
            turned([(0.03, 0), (0.015, 0.6)], "3a3028", sides=5)]


def house(length: float, width: float, eaves: float, ridge: float, wall: str, roof: str) -> list[Piece]:
    """With its ridge along x, and a door and windows."""
    half = width / 2
    pieces = [slab([(-half, 0), (half, 0), (half, eaves), (0, ridge), (-half, eaves)], -length / 2, length / 2, wall),
              block(-1, 1, 0, 0.8 * eaves, -length / 2 - 0.1, length / 2 + 0.1, "2a2624")]
    for edge in (-half - 0.4, half + 0.4):
        outline = [(0, ridge), (edge, eaves - 0.3), (edge, eaves), (0, ridge + 0.3)]
        pieces.append(slab(outline if edge > 0 else outline[::-1], -length / 2 - 0.4, length / 2 + 0.4, roof))
    return pieces + [block(-half - 0.1, half + 0.1, 0.4 * eaves, 0.4 * eaves + 1.2, x - 0.45, x + 0.45, "24282c")
                     for x in np.arange(2 - length / 2, length / 2 - 1, 3)]


def farm() -> list[Piece]:
    pieces = [moved(piece, 0, 0, 0.7) for piece in house(20, 11, 5.5, 10, "6c3428", "77797a")]
    pieces += [moved(piece, -34, 25, -0.5) for piece in house(11, 8, 5, 7.8, "c4c0b4", "4a4644")]
    pieces += [moved(piece, 40, -10, 0.2) for piece in house(18, 8, 3.4, 5, "9a968c", "6a5a4c")]
    for x, radius, height in ((17, 2.7, 15), (23.5, 3.2, 10)):
        cap = [(radius * np.cos(angle), height + 0.8 * radius * np.sin(angle)) for angle in np.linspace(0, 1.56, 5)]
        pieces += [turned([(radius, 0), cap[0]], "908c82", at=(x, 0, 0), sides=16),
                   turned(cap, "8e9296", at=(x, 0, 0), sides=16, is_smooth=True)]
    return pieces


def road(near: Floats, far: Floats, random: np.random.RandomState) -> list[Piece]:
    """Poles and sagging wires, and a track beside all but the nearest quarter of them."""
    across, start = np.array([3.0, 0]), near + (far - near) / 4
    pieces = [patch(np.array([start - across, start + across, far + across, far - across]), 0.2, "a08c68")]
    arms = np.array([[-1.1, 9, 0], [0, 9.8, 0], [1.1, 9, 0]])
    feet = np.insert(np.linspace(near, far, 26) + 2 * across, 1, 0, axis=1)
    for foot, next_foot in zip(feet, feet[1:]):
        top = foot + arms[1] + [random.normal(0, 0.12), 0, 0]
        pieces += [rod(foot, top, 0.15, "38302a"), rod(foot + arms[0], foot + arms[2], 0.08, "38302a")]
        along = np.linspace(0, 1, 7)[:, None]
        for arm in arms[::2] if foot[2] > 1300 else arms[:0]:
            wire = foot + arm + along * (next_foot - foot) - [0, 4, 0] * along * (1 - along)
            pieces += [rod(start, end, 0.02, "202020") for start, end in zip(wire, wire[1:])]
    return pieces


def hills(z: float, height: float, random: np.random.RandomState) -> Piece:
    x = np.linspace(-4000, 4000, 161)
    where = np.outer(x, [1, 0, 0])
    tops = height * np.maximum(1 + 0.4 * lumps(where / 1500, random) + 0.07 * lumps(where / 250, random), 0.1)
    foot, ridge = np.stack([x, 0 * x, z + 600 + 0 * x], axis=1), np.stack([x, tops, z + 0 * x], axis=1)
    corners = np.stack([foot[:-1], foot[1:], ridge[1:], foot[:-1], ridge[1:], ridge[:-1]], axis=1).reshape(-1, 3)
    return corners, np.tile([0, 1.0, 0], (len(corners), 1)), np.tile(linear_from_srgb(np.array([0.33, 0.37, 0.24])),
                                                                     (len(corners), 1))


def make() -> bytes:
    random = np.random.RandomState(4)
    rows = np.array([2200, 1560, 1380, 1150, 850, 450, -100, -900, -2000, -4000, -9000])
    columns = np.array([-10000, -1500, -800, -420, -170, 60, 330, 700, 1400, 10000])
    posts = np.stack(np.meshgrid(columns, rows), axis=-1) + random.normal(0, 35, (len(rows), len(columns), 2))
    pieces = [moved(piece, -150, 950, 0) for piece in farm()]
    pieces += road(np.array([26.0, 1960]), np.array([170.0, 300]), random)
    pieces += [hills(-4500, 22, random), hills(-8500, 55, random)]
    trees = [np.array([-170, 915]) + random.normal(0, [55, 12]) for _ in range(26)]
    for row in range(len(rows) - 1):
        for column in range(len(columns) - 1):
            outline = posts[[row, row, row + 1, row + 1], [column, column + 1, column + 1, column]]
            pieces.append(patch(outline, 0, CROPS[0 if row == 0 else random.randint(len(CROPS))]))
            # Hedgerows have gaps, and keep clear of the middle distance.
            hedge = np.linspace(outline[2], outline[3], 60) + random.normal(0, [3, 12], (60, 2))
            is_grown = lumps(np.pad(hedge, ((0, 0), (0, 1))) / 200, random) > (0.6 if row < 5 else -0.3)
            trees += list(hedge[is_grown & (np.abs(hedge[:, 0]) < 0.3 * (2000 - hedge[:, 1])) & (row > 2)])
    glb = Glb()
    nodes = [glb.add("nodes", name="land", mesh=add_mesh(glb, pieces))]
    kinds = [add_mesh(glb, tree(random)) for _ in range(2)]
    for x, z in trees:
        turn, height = random.uniform(0, np.pi), random.uniform(7, 17)
        nodes.append(glb.add("nodes", mesh=kinds[len(nodes) % 2], translation=[round(x), 0, round(z)],
                             rotation=[0, round(np.sin(turn), 4), 0, round(np.cos(turn), 4)],
                             scale=[round(size * height, 1) for size in (1.2, 1, 1.2)]))
    glb.document["scene"] = glb.add("scenes", nodes=nodes)
    return glb.encode()
