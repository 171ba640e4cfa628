"""A sheet ghost, 2 m tall, facing +z and waving. Its face is a texture; its sheet's hues are vertex colours."""
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .glb import Glb
from .sculpt import Field, Floats, Point, blend, limb, linear_from_srgb, smoothstep, surface_net

FACE_CENTER = np.array([0.0, 1.40])
FACE_SIDE = 0.96
HUES = {0.0: (255, 70, 190), 0.3: (170, 80, 255), 0.65: (80, 130, 255), 1.0: (90, 215, 255), 1.35: (205, 250, 255),
        2.0: (255, 255, 255)}


def arm(points: Floats, shoulder: Point, elbow: Point, hand: Point, thumb: Point) -> Floats:
    sleeve = blend(limb(points, shoulder, elbow, 0.19, 0.125), limb(points, elbow, hand, 0.12, 0.115), 0.03)
    return blend(sleeve, limb(points, hand, thumb, 0.06, 0.05), 0.05)


def distance(points: Floats) -> Floats:
    x, y, z = np.moveaxis(points, -1, 0)
    drop = np.maximum(1.45 - y, 0) / 1.45
    x = x + 0.22 * drop * drop  # The sheet trails to one side.
    around = np.arctan2(x, z) + 0.5 * drop
    folds = np.cos(7 * around)
    radius = 0.55 + 0.13 * drop * drop + 0.075 * folds * smoothstep(0.25, 1.0, drop)
    body = np.sqrt(x * x + (z / 0.9) ** 2 + np.maximum(y - 1.45, 0) ** 2) - radius
    hem = 0.12 - 0.11 * folds * smoothstep(0.1, 0.5, np.hypot(x, z)) - y
    sheet = -blend(-body, -hem, 0.12)
    waving = arm(points, (0.42, 0.98, 0.05), (0.78, 1.12, 0.14), (0.96, 1.44, 0.18), (0.82, 1.50, 0.21))
    reaching = arm(points, (-0.44, 0.98, 0.05), (-0.80, 0.98, 0.16), (-1.04, 1.14, 0.24), (-0.98, 1.29, 0.26))
    return blend(sheet, np.minimum(waving, reaching), 0.16)


def paint_face(size: int = 512) -> NDArray[np.uint8]:
    across = ((np.arange(size) + 0.5) / size - 0.5) * FACE_SIDE
    x, y = np.meshgrid(FACE_CENTER[0] + across, FACE_CENTER[1] - across)
    image = np.full((size, size, 3), 255.0)

    def oval(center: Point, radii: Point, softness: float = 0.04) -> Floats:
        return 1 - smoothstep(1 - softness, 1, np.hypot((x - center[0]) / radii[0], (y - center[1]) / radii[1]))

    def paint(mask: Floats, color: Point) -> None:
        image[:] += mask[..., None] * (np.asarray(color) - image)

    for side in (-1, 1):
        paint(0.9 * oval((0.335 * side, 1.30), (0.125, 0.085), 0.8), (255, 120, 170))
        eye = oval((0.19 * side, 1.50), (0.098, 0.138))
        paint(eye, (10, 8, 40))
        paint(eye * oval((0.19 * side, 1.385), (0.09, 0.08), 0.9), (70, 90, 235))
        paint(oval((0.19 * side - 0.028, 1.56), (0.036, 0.042), 0.1), (255, 255, 255))
    mouth = oval((0, 1.29), (0.135, 0.17)) * smoothstep(0, 0.006, 1.275 + 1.2 * x * x - y)
    paint(mouth, (30, 6, 45))
    paint(mouth * oval((0, 1.12), (0.09, 0.075), 0.1), (255, 85, 135))
    return np.asarray(image.round(), dtype=np.uint8)


def sheet_colors(field: Field, positions: Floats, normals: Floats) -> Floats:
    """Hues by height, deepened within the folds and on the side away from a light at the upper left."""
    height = positions[:, 1] + 0.25 * np.maximum(np.abs(positions[:, 0]) - 0.6, 0)
    hue = np.stack([np.interp(height, list(HUES), channel) for channel in zip(*HUES.values())], axis=-1)
    light = smoothstep(-0.55, 0.85, normals @ np.array([-0.48, 0.52, 0.71]))
    openness = smoothstep(0.3, 1.0, field(positions + 0.14 * normals) / 0.14)
    shadow = np.array([0.10, 0.13, 0.50])
    return np.asarray(linear_from_srgb(hue / 255) * (shadow + (light * (0.4 + 0.6 * openness))[:, None] * (1 - shadow)))


def add_sheet(glb: Glb, field: Field, cell: float, floor: float) -> tuple[Floats, dict[str, Any]]:
    """Adds a mesh of the field with the ghost's face and hues. Returns its positions and its vertex attributes."""
    positions, normals, triangles = surface_net(field, (-1.3, floor, -0.85), (1.3, 2.15, 0.85), cell)
    # The face is projected from the front. Toward the back it slides off the top, into the clamped white border.
    uvs = (positions[:, :2] - FACE_CENTER) * (1, -1) / FACE_SIDE + 0.5
    uvs[:, 1] -= 3 * smoothstep(-0.02, -0.2, positions[:, 2])
    colors = np.concatenate([sheet_colors(field, positions, normals), np.ones((len(positions), 1))], axis=-1)

    texture = glb.add_texture(paint_face())
    clamp_to_edge = 33071
    glb.document["textures"][texture]["sampler"] = glb.add("samplers", wrapS=clamp_to_edge, wrapT=clamp_to_edge)
    material = glb.add("materials", name="sheet",
                       pbrMetallicRoughness={"baseColorTexture": {"index": texture}, "metallicFactor": 0})
    attributes = {"POSITION": glb.add_accessor(positions), "NORMAL": glb.add_accessor(normals),
                  "TEXCOORD_0": glb.add_accessor(uvs),
                  "COLOR_0": glb.add_accessor((colors * 65535).round(), "uint16", normalized=True)}
    indices = glb.add_accessor(triangles.ravel(), "uint16")
    glb.add("meshes", primitives=[{"attributes": attributes, "indices": indices, "material": material}])
    return positions, attributes


def make() -> bytes:
    glb = Glb()
    add_sheet(glb, distance, 0.032, -0.15)
    glb.document["scene"] = glb.add("scenes", nodes=[glb.add("nodes", name="ghost", mesh=0)])
    return glb.encode()
