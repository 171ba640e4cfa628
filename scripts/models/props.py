"""Things for fire, smoke and dust to come from, and other small props."""
from typing import Sequence

import numpy as np

from .glb import Glb
from .sculpt import Floats, Point, linear_from_srgb

Piece = tuple[Floats, Floats, Floats]  # The corners of its triangles, their normals, and their colours.


def painted(corners: Floats, normals: Floats, color: str) -> Piece:
    levels = np.array(list(bytes.fromhex(color))) / 255
    return corners.reshape(-1, 3), normals.reshape(-1, 3), np.tile(linear_from_srgb(levels), (corners.size // 3, 1))


def flat_shaded(corners: Floats, color: str) -> Piece:
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    return painted(corners, np.repeat(normals / np.linalg.norm(normals, axis=1, keepdims=True), 3, axis=0), color)


def turned(profile: Sequence[tuple[float, float]], color: str, axis: int = 1, at: Point = (0, 0, 0),
           sides: int = 24, is_smooth: bool = False) -> Piece:
    """A line of (radius, height), swept about an axis."""
    angles = np.linspace(0, 2 * np.pi, sides + 1)
    corners, normals = [], []
    slopes = np.diff(profile, axis=0)[:, ::-1] * [1, -1]
    blended = np.gradient(profile, axis=0)[:, ::-1] * [1, -1]
    for low in range(len(slopes)):
        high = low + 1
        for first, second in zip(angles, angles[1:]):
            for ring, angle in ((low, first), (high, first), (high, second),
                                (low, first), (high, second), (low, second)):
                (radius, height), slope = profile[ring], blended[ring] if is_smooth else slopes[low]
                corners.append((radius * np.cos(angle), height, radius * np.sin(angle)))
                normals.append(np.array([slope[0] * np.cos(angle), slope[1], slope[0] * np.sin(angle)]))
    unit = np.array(normals) / np.linalg.norm(normals, axis=1, keepdims=True)
    return painted(np.roll(corners, axis - 1, axis=1) + at, np.roll(unit, axis - 1, axis=1), color)


def slab(outline: Sequence[tuple[float, float]], left: float, right: float, color: str) -> Piece:
    """A convex outline of (z, y), counter-clockwise, from one x to another."""
    low, high = ([(x, y, z) for z, y in outline] for x in (left, right))
    faces = [low, high[::-1]] + [[low[i - 1], high[i - 1], high[i], low[i]] for i in range(len(outline))]
    corners = np.array([(face[0], face[i], face[i + 1]) for face in faces for i in range(1, len(face) - 1)])
    return flat_shaded(corners, color)


def block(back: float, front: float, bottom: float, top: float, left: float, right: float, color: str) -> Piece:
    return slab([(back, bottom), (front, bottom), (front, top), (back, top)], left, right, color)


def add_mesh(glb: Glb, pieces: Sequence[Piece], material: int | None = None) -> int:
    vertices, indices = np.unique(np.vstack([np.hstack(piece) for piece in pieces]).round(5), axis=0,
                                  return_inverse=True)
    attributes = {key: glb.add_accessor(vertices[:, 3 * number:3 * number + 3])
                  for number, key in enumerate(("POSITION", "NORMAL", "COLOR_0"))}
    primitive = {"attributes": attributes, "indices": glb.add_accessor(indices, "uint16")}
    return glb.add("meshes", primitives=[primitive if material is None else primitive | {"material": material}])


def model(name: str, pieces: Sequence[Piece]) -> bytes:
    glb = Glb()
    mesh = add_mesh(glb, pieces)
    glb.document["scene"] = glb.add("scenes", nodes=[glb.add("nodes", name=name, mesh=mesh)])
    return glb.encode()


def chimney() -> bytes:
    """2 m high."""
    bands = [turned([(0.25 - 0.035 * low, low), (0.25 - 0.035 * (low + 0.25), low + 0.25)], color)
             for low, color in zip(np.arange(0, 2, 0.25), ["a83a2c", "e8e2d8"] * 4)]
    rim = turned([(0.18, 1.93), (0.2, 1.95), (0.2, 2.01), (0.15, 2.01), (0.15, 1.8)], "383432")
    return model("chimney", [*bands, rim])


def log() -> bytes:
    """1 m long, along x."""
    random = np.random.RandomState(3)
    bark = [(0.075 + random.uniform(-0.006, 0.006), float(along)) for along in np.linspace(-0.5, 0.5, 11)]
    return model("log", [turned(bark, "4a3020", 0), turned([(0, -0.5), bark[0]], "b08850", 0),
                         turned([bark[-1], (0, 0.5)], "b08850", 0)])


def rocket() -> bytes:
    """3 m long, from its nozzle at the origin along +z."""
    white, red = "eeeae2", "b82a1e"
    nose = [(0.17 * np.cos(turn) ** 0.8, 2.3 + 0.7 * np.sin(turn) ** 1.4) for turn in np.linspace(0, 1.57, 12)]
    pieces = [turned([(0, 0.1), (0.13, 0), (0.08, 0.18), (0.17, 0.2)], "383432", 2),
              turned([(0.17, 0.2), (0.17, 1.5)], white, 2), turned([(0.17, 1.5), (0.17, 1.7)], "202024", 2),
              turned([(0.17, 1.7), (0.17, 2.3)], white, 2), turned(nose, red, 2, is_smooth=True)]
    corners, normals, colors = slab([(0.22, 0.16), (0.9, 0.16), (0.35, 0.55), (0.05, 0.55)], -0.012, 0.012, red)
    for angle in np.pi / 4 + np.arange(4) * np.pi / 2:
        turn = np.array([[np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
        pieces.append((corners @ turn, normals @ turn, colors))
    return model("rocket", pieces)


def candle() -> bytes:
    """The top of its wick is at the origin."""
    wax = [(0.03, -0.3), (0.03, -0.012), (0.028, -0.008), (0.024, -0.009), (0.018, -0.015), (0, -0.017)]
    return model("candle", [turned(wax, "f0e0c0"), turned([(0.0014, -0.017), (0.0014, 0.006), (0, 0.008)], "181210")])


def torch() -> bytes:
    """The top of its head is at the origin."""
    rags = [(0.012, -0.1)] + [(0.03 + 0.004 * (turn % 2), 0.01 * turn - 0.09)
                              for turn in range(9)] + [(0.022, 0), (0, 0)]
    return model("torch", [turned([(0.011, -0.5), (0.016, -0.09)], "7a5230"), turned(rags, "30261e"),
                           turned([(0.016, -0.125), (0.02, -0.12), (0.034, -0.085), (0.03, -0.08)], "55504c")])


def cigarette() -> bytes:
    """85 mm long, from its burning end at the origin along x."""
    return model("cigarette", [
        turned([(0, 0), (0.003, 0.001), (0.0038, 0.006)], "77726e", 0),
        turned([(0.0038, 0.006), (0.004, 0.009)], "40140a", 0), turned([(0.004, 0.009), (0.004, 0.06)], "f2f0ea", 0),
        turned([(0.004, 0.06), (0.004, 0.085), (0, 0.085)], "d08a38", 0)])


def bird() -> bytes:
    """It faces +z, with its wings spread and a little raised."""
    body = turned([(0, -0.45), (0.08, -0.15), (0.11, 0.1), (0.07, 0.3), (0, 0.45)], "ffffff", 2, sides=5)
    wing = [[(0, 0, 0.22), (0.45, 0.16, 0.25), (0, 0, -0.12)],
            [(0.45, 0.16, 0.25), (0.95, 0.1, -0.15), (0.4, 0.14, -0.1)],
            [(0.45, 0.16, 0.25), (0.4, 0.14, -0.1), (0, 0, -0.12)], [(0, 0, -0.25), (0.16, 0, -0.62), (0, 0, -0.56)]]
    right = np.array(wing)
    corners = np.vstack([right, right[:, ::-1] * [-1, 1, 1]])
    return model("bird", [body, painted(corners, np.tile([0.0, 1, 0], (3 * len(corners), 1)), "ffffff")])


def grain() -> bytes:
    """Eight flat faces."""
    corners = np.array(
        [np.diag(signs)[::int(np.prod(signs))] for signs in 1 - 2.0 * np.indices((2, 2, 2)).reshape(3, -1).T])
    return model("grain", [painted(corners, np.repeat(corners.sum(1) / np.sqrt(3), 3, axis=0), "ffffff")])


def hourglass() -> bytes:
    """The glass alone, as one surface: 0.8 m high, with a neck 4.4 cm wide at the origin."""
    heights = 0.4 * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 57)) * np.abs(np.linspace(-1, 1, 57)) ** 0.5
    cone = np.hypot(0.022, 0.85 * heights)
    bulb = 0.2 * (1 - 0.75 * (np.abs(heights) / 0.4) ** 8) ** 0.5
    wall = list(zip((cone ** -4 + bulb ** -4) ** -0.25, heights))
    return model("hourglass", [turned([(0, -0.4), *wall, (0, 0.4)], "ffffff", sides=48, is_smooth=True)])


def hourglass_stand() -> bytes:
    """For that glass. It stands on y = -0.45."""
    plate = [(0, 0), (0.27, 0), (0.285, 0.012), (0.285, 0.03), (0.27, 0.038), (0.255, 0.049), (0, 0.049)]
    ends = [turned([(radius, -0.45 + height) for radius, height in plate], "4a2614", sides=48),
            turned([(radius, 0.45 - height) for radius, height in plate[::-1]], "4a2614", sides=48)]
    post = [(0.011 + 0.009 * np.exp(-((abs(height) - 0.36) / 0.02)**2) + 0.008 * np.exp(-(height / 0.025)**2),
             float(height)) for height in np.linspace(-0.402, 0.402, 61)]
    posts = [turned(post, "c89a4a", at=(0.235 * np.sin(angle), 0, 0.235 * np.cos(angle)), sides=12, is_smooth=True)
             for angle in np.radians([60, 180, 300])]
    return model("stand", ends + posts)
