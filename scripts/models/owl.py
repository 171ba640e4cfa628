"""An owl of gold and enamel on a marble foot, 0.3 m high, with maps of colour, metalness, roughness and normals.

Its body is a profile swept about y. All detail is a function of the distances along that surface: `across` from the
breast toward the back, and `up` from the foot. Both sides share one half of the maps."""
from dataclasses import dataclass

import numpy as np

from .glb import Glb
from .hearth import sheet
from .props import Piece, add_mesh, turned
from .sculpt import Floats, smoothstep

GIRTH = 0.24  # The radius at which `across` is a true length.
LENGTH = 1.32  # Of the profile, from under the tail to the crown.
FACE = np.array([0.102, 0.93])  # The middle of an eye.
GOLD, IVORY, AMBER = np.array([1, 0.8, 0.42]), np.array([0.93, 0.89, 0.78]), np.array([0.72, 0.26, 0.08])
LAPIS, TURQUOISE = np.array([0.06, 0.15, 0.5]), np.array([0.04, 0.58, 0.6])


@dataclass
class Plumage:
    """Cells of enamel between wires of gold."""
    relief: Floats
    to_wire: Floats  # The distance to the middle of the nearest wire.
    enamel: Floats

    def under(self, other: "Plumage", inside: Floats) -> "Plumage":
        """Covered by `other` where `inside` is above 0, with a thick wire between them."""
        covered = inside > 0
        return Plumage(np.where(covered, other.relief, self.relief),
                       np.minimum(np.where(covered, other.to_wire, self.to_wire), np.maximum(abs(inside) - 0.003, 0)),
                       np.where(covered[..., None], other.enamel, self.enamel))


def mixed(first: Floats, second: Floats, fraction: Floats) -> Floats:
    return np.asarray(first + np.clip(fraction, 0, 1)[..., None] * (second - first))


def feathers(across: Floats, up: Floats, width: float, step: float, root: Floats, tip: Floats) -> Plumage:
    """Staggered rows of round tips, each lying over the row below."""
    relief, to_wire, along = np.zeros_like(up), np.full_like(up, 1), np.zeros_like(up)
    for row in (np.floor(up / step) + above for above in range(3)):
        x = (across / width + 0.5 * (row % 2) + 0.5) % 1 - 0.5
        drop = np.maximum(row - up / step, 0) / 1.4
        inside = (1 - np.hypot(2 * x, drop)) * width / 2
        covered = inside > 0
        relief = np.where(covered, 0.004 * (drop + np.sqrt(np.maximum(inside, 0) / width)), relief)
        to_wire = np.where(covered, inside, np.minimum(to_wire, -inside))
        along = np.where(covered, drop, along)
    return Plumage(relief, to_wire, mixed(root, tip, 1.5 * along - 0.2))


def within_wing(across: Floats, up: Floats) -> Floats:
    return np.asarray(0.2 * (1 - np.hypot((across - 0.41 - 0.22 * (0.5 - up)) / 0.225, (up - 0.46) / 0.31)))


def plumage(across: Floats, up: Floats) -> Plumage:
    from_eye = np.hypot(across - FACE[0], up - FACE[1])
    around_eye = np.arctan2(up - FACE[1], across - FACE[0]) * 0.1
    coverts = feathers(across, up, 0.05, 0.036, LAPIS, TURQUOISE)
    flight = feathers(across + 0.25 * up, up, 0.052, 0.12, TURQUOISE, LAPIS)
    all_over = feathers(across, up, 0.054, 0.04, AMBER, IVORY)
    all_over = all_over.under(feathers(across, up, 0.04, 0.03, 0.6 * LAPIS, 1.3 * LAPIS), up - 0.78 + 0.1 * across)
    all_over = all_over.under(flight.under(coverts, up - 0.56 + 0.1 * across), within_wing(across, up))
    return all_over.under(feathers(around_eye, 0.2 - from_eye, np.pi / 100, 0.045, AMBER, IVORY), 0.122 - from_eye)


def body(angle: Floats, up: Floats) -> Floats:
    """The point of the surface, without its feathers, for an owl 1 m high."""
    outline = np.array([(0, 0), (0.13, 0.01), (0.215, 0.12), (0.27, 0.33), (0.255, 0.52), (0.222, 0.62), (0.25, 0.76),
                        (0.24, 0.88), (0.15, 0.965), (0, 0.975)])
    for _ in range(4):
        cut = np.stack([0.75 * outline[:-1] + 0.25 * outline[1:], 0.25 * outline[:-1] + 0.75 * outline[1:]], axis=1)
        outline = np.vstack([outline[0], cut.reshape(-1, 2), outline[-1]])
    lengths = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(outline, axis=0), axis=1))])
    radius, height = (np.interp(up / LENGTH, lengths / lengths[-1], values) for values in outline.T)
    across = abs(angle) * GIRTH
    from_eye = np.hypot(across - FACE[0], up - FACE[1])
    radius = radius + 0.026 * smoothstep(-0.004, 0.04, within_wing(across, up)) * smoothstep(0.9, 0.6, up)
    radius += 0.014 * np.exp(-((from_eye - 0.122) / 0.014) ** 2) - 0.034 * smoothstep(0.122, 0.02, from_eye)
    tail = 0.13 * np.exp(-((np.pi - abs(angle)) / 0.55) ** 2 - ((up - 0.2) / 0.09) ** 2)
    return np.stack([radius * np.sin(angle), height - 0.3 * tail, (0.9 * radius + tail) * np.cos(angle)], axis=-1)


def horn(points: list[tuple[float, float, float]], radius: float, flatten: float = 1) -> Piece:
    """A gold spike along a quadratic Bézier curve, which swells and then tapers to a point."""
    t = np.linspace(0, 1, 12)[:, None]
    start, bend, end = np.array(points)
    spine = (1 - t) ** 2 * start + 2 * t * (1 - t) * bend + t ** 2 * end
    side = np.cross(np.gradient(spine, axis=0), np.cross(bend - start, end - bend))
    side /= np.linalg.norm(side, axis=1, keepdims=True)
    other = np.cross(side, np.gradient(spine, axis=0))
    other /= np.linalg.norm(other, axis=1, keepdims=True)
    angles = np.linspace(0, 2 * np.pi, 11)[None, :, None]
    ring = np.cos(angles) * side[:, None] + flatten * np.sin(angles) * other[:, None]
    positions = spine[:, None] + radius * (1e-3 + 2.6 * np.sqrt(t) * (1 - t))[..., None] * ring
    return sheet(positions, np.broadcast_to(GOLD, positions.shape))


def fittings() -> list[Piece]:
    """The beak, the brows that end in ear tufts, and the talons."""
    pieces = [horn([(0, 0.765, 0.2), (0, 0.74, 0.32), (0, 0.64, 0.245)], 0.03, 0.85),
              turned([(0.2, -0.012), (0.215, -0.004), (0.2, 0.004), (0, 0.004)], "ffcc6b", sides=48, is_smooth=True)]
    for side in (-1, 1):
        pieces += [horn([(0.005 * side, 0.8 - drop, 0.215), (0.1 * side, 0.9 - drop, 0.245 - 3 * drop),
                         ((0.25 + 0.6 * drop) * side, 1.05 - 2.6 * drop, 0.1 - 2 * drop)], 0.024, 0.6)
                   for drop in (0, 0.015, 0.03)]
        pieces += [horn([(0.085 * side + 0.4 * x, 0.06, 0.1), (0.085 * side + x, 0.08, 0.24),
                         (0.085 * side + 1.3 * x, -0.03, 0.235)], 0.019) for x in (-0.032, 0, 0.032)]
    return pieces


def eyes() -> list[Piece]:
    pieces = []
    for side in (-1, 1):
        middle = body(np.array(side * FACE[0] / GIRTH), np.array(FACE[1]))
        for first, last, color in ((0, 0.35, "080604"), (0.35, 0.98, "ff9a0a"), (0.98, 1.57, "040404")):
            arc = [(0.056 * np.cos(angle), 0.042 * np.sin(angle)) for angle in np.linspace(first, last, 6)]
            pieces.append(turned(arc, color, axis=2, at=middle.tolist(), sides=32, is_smooth=True))
    return pieces


def add_enamel(glb: Glb) -> int:
    size = (512, 896)
    across, up = np.meshgrid(np.linspace(0, np.pi * GIRTH, size[0]), np.linspace(LENGTH, 0, size[1]))
    found = plumage(across, up)
    wire = smoothstep(0.0034, 0.0018, found.to_wire)
    height = found.relief + 0.0016 * smoothstep(0.0042, 0, found.to_wire)
    down, right = np.gradient(height, LENGTH / size[1], np.pi * GIRTH / size[0])
    normals = np.stack([-right, down, np.ones_like(down)], axis=-1)
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True)

    def texture(values: Floats, step: int) -> dict[str, int]:
        # Fewer levels make a far smaller file.
        return {"index": glb.add_texture((np.round(np.clip(values, 0, 0.98) * 255 / step) * step).astype(np.uint8))}

    return glb.add("materials", name="cloisonné", normalTexture=texture(0.5 + 0.5 * normals, 8), pbrMetallicRoughness={
        "baseColorTexture": texture(mixed(found.enamel, GOLD, wire), 5),
        "metallicRoughnessTexture": texture(np.stack([1 + 0 * wire, 0.2 + 0.14 * wire, wire], axis=-1), 25)})


def add_body(glb: Glb) -> int:
    columns, rows = 129, 120
    angle, up = np.meshgrid(np.linspace(-np.pi, np.pi, columns), np.linspace(1e-3, LENGTH - 1e-3, rows))
    positions = body(angle, up)
    normals = np.cross(body(angle + 0.02, up) - body(angle - 0.02, up), np.gradient(positions, axis=0))
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
    low = (np.arange(rows - 1)[:, None] * columns + np.arange(columns - 1)).reshape(-1, 1)
    values = {"POSITION": positions, "NORMAL": normals,
              "TEXCOORD_0": np.stack([abs(angle) / np.pi * 0.998 + 0.001, 1 - up / LENGTH], axis=-1)}
    return glb.add("meshes", primitives=[{
        "attributes": {key: glb.add_accessor(value.reshape(angle.size, -1).round(5))
                       for key, value in values.items()},
        "indices": glb.add_accessor((low + [0, 1, columns + 1, 0, columns + 1, columns]).ravel(), "uint16"),
        "material": add_enamel(glb)}])


def make() -> bytes:
    glb = Glb()
    foot = [(0, -0.1), (0.3, -0.1), (0.3, -0.07), (0.275, -0.06), (0.26, -0.035), (0.27, -0.02),
            (0.255, -0.01), (0, -0.01)]
    meshes = {"body": add_body(glb)}
    for name, pieces, metallic, roughness in (("gold", fittings(), 1, 0.32), ("eyes", eyes(), 0, 0.06),
                                              ("foot", [turned(foot, "23201f", sides=64)], 0, 0.18)):
        meshes[name] = add_mesh(glb, pieces, glb.add_material(name, metallic, roughness))
    parts = [glb.add("nodes", name=name, mesh=mesh) for name, mesh in meshes.items()]
    root = glb.add("nodes", name="owl", children=parts, scale=[0.26] * 3, translation=[0, 0.026, 0])
    glb.document["scene"] = glb.add("scenes", nodes=[root])
    return glb.encode()
