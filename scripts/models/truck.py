"""A pick-up that faces +z, with a wheelbase of 2.8 m and a track of 1.6 m."""
import numpy as np

from .glb import Glb
from .hearth import sheet
from .props import Piece, add_mesh, block, slab, turned
from .sculpt import Floats, smoothstep

PAINT = np.array([0.62, 0.1, 0.07])
DUST = np.array([0.6, 0.5, 0.38])
AXLES = (-1.4, 1.4)


def lofted(z: Floats, half_width: Floats, bottom: Floats, top: Floats, lean: float, color: Floats) -> Piece:
    """A closed body whose sections along z are rounded boxes, narrower at the top by `lean`, and dusty below."""
    angles = np.linspace(0, 2 * np.pi, 41)
    x, y = (np.sign(wave) * abs(wave) ** 0.3 for wave in (np.cos(angles), -np.sin(angles)))
    closing = np.concatenate([[1e-3], np.ones(len(z)), [1e-3]])[:, None]
    z, half_width, bottom, top = (np.pad(values, 1, mode="edge")[:, None] for values in (z, half_width, bottom, top))
    height = (top + bottom) / 2 + closing * y * (top - bottom) / 2
    across = closing * x * half_width * (1 - lean * (y + 1) / 2)
    dust = 0.75 * smoothstep(0.95, 0.45, height)[..., None]
    return sheet(np.stack([across, height, z + 0 * x], axis=-1), color + dust * (DUST - color))


def body() -> list[Piece]:
    z = np.concatenate([[-2.3], np.linspace(-2.28, 2.26, 70), [2.29, 2.3]])
    arches = np.max([np.sqrt(np.maximum(0.56 ** 2 - (z - axle) ** 2, 0)) for axle in AXLES], axis=0)
    nose = smoothstep(1.2, 2.6, z)
    roof_z, pillar_z = np.linspace(-0.56, 0.68, 12), np.linspace(-0.62, -0.4, 4)
    return [
        lofted(z, 0.9 - 0.09 * nose ** 2, np.maximum(0.5, 0.44 + arches), 1.24 - 0.14 * nose, 0.05, PAINT),
        lofted(roof_z, 0.74 + 0 * roof_z, 1.72 + 0 * roof_z, 1.83 - 0.12 * (roof_z - 0.02) ** 2, 0.05, PAINT),
        lofted(pillar_z, 0.85 + 0 * pillar_z, 1.15 + 0 * pillar_z, 1.79 + 0 * pillar_z, 0.14, PAINT),
        *(slab([(1.1, 1.2), (1.2, 1.2), (0.68, 1.76), (0.6, 1.76)], x - 0.035, x + 0.035, "9e1a12")
          for x in (-0.73, 0.73))]


def wheel(side: int, axle: float) -> list[Piece]:
    hub = (side * 0.78, 0.44, axle)
    tread = [(0.44 - 0.018 * (step % 2), x) for step, x in enumerate(np.linspace(-0.11, 0.11, 7))]
    return [turned([(0.24, -0.13), (0.33, -0.17), (0.41, -0.155), *tread, (0.41, 0.155), (0.33, 0.17), (0.24, 0.13)],
                   "36312c", 0, hub, 32),
            turned([(0, -0.15), (0.07, -0.15), (0.09, -0.09), (0.21, -0.08), (0.25, -0.145), (0.25, 0.145),
                    (0.21, 0.08), (0.09, 0.09), (0.07, 0.15), (0, 0.15)], "a8a49c", 0, hub, 20)]


def trim() -> list[Piece]:
    dark = "1c1b1a"
    pieces = [block(-2.2, 2.2, 0.42, 1.02, -0.6, 0.6, dark), block(-2.2, -0.7, 1.2, 1.25, -0.72, 0.72, "3a352e"),
              block(2.25, 2.31, 0.68, 1.02, -0.74, 0.74, dark),
              turned([(0.15, 1.25), (0.36, 1.25), (0.4, 1.32), (0.4, 1.42), (0.36, 1.49), (0.15, 1.49), (0.15, 1.25)],
                     "36312c", at=(0, 0, -1.5))]
    for side in (-1, 1):
        pieces += [piece for axle in AXLES for piece in wheel(side, axle)]
        pieces += [block(0.92, 0.98, 1.27, 1.43, side * 0.97 - 0.1, side * 0.97 + 0.1, dark),
                   block(-0.7, 0.7, 0.44, 0.48, side * 0.88 - 0.08, side * 0.88 + 0.08, dark),
                   block(-0.25, -0.08, 1.08, 1.11, side * 0.87 - 0.02, side * 0.87 + 0.02, dark),
                   block(-2.32, -2.28, 0.85, 1.1, side * 0.74 - 0.06, side * 0.74 + 0.06, "d04010"),
                   turned([(0.115, 0), (0.1, 0.03), (0, 0.05)], "fff4d8", 2, (side * 0.6, 0.87, 2.31), 16, True)]
    return pieces


def chrome() -> list[Piece]:
    bar = [(0, -0.92), (0.06, -0.9), (0.085, -0.8), (0.085, 0.8), (0.06, 0.9), (0, 0.92)]
    return [*(turned(bar, "d0d0d0", 0, (0, 0.56, z), 12, True) for z in (-2.34, 2.36)),
            *(block(2.3, 2.33, y, y + 0.025, -0.45, 0.45, "d0d0d0") for y in np.arange(0.72, 1, 0.065))]


def make() -> bytes:
    glb = Glb()
    glass = [slab([(-0.45, 1.2), (1.16, 1.2), (0.64, 1.74), (-0.45, 1.74)], -0.73, 0.73, "10161c")]
    nodes = []
    for name, pieces, metallic, roughness in (("paint", body(), 0, 0.3), ("trim", trim(), 0, 0.75),
                                              ("chrome", chrome(), 1, 0.2), ("glass", glass, 0, 0.04)):
        mesh = add_mesh(glb, pieces, glb.add_material(name, metallic, roughness))
        nodes.append(glb.add("nodes", name=name, mesh=mesh))
    glb.document["scene"] = glb.add("scenes", nodes=nodes)
    return glb.encode()
