"""A plain white rabbit, 1.6 m to the tips of its ears, sitting and facing +z. Recipes give it its colours."""
import numpy as np

from .glb import plain_glb
from .sculpt import Floats, blend, limb, surface_net


def distance(points: Floats) -> Floats:
    half = np.concatenate([np.abs(points[..., :1]), points[..., 1:]], axis=-1)
    body = blend(limb(points, (0, 0.4, -0.22), (0, 0.55, 0.14), 0.4, 0.27),
                 limb(half, (0.24, 0.27, -0.2), (0.26, 0.25, -0.1), 0.25, 0.22), 0.06)
    feet = np.minimum(limb(half, (0.3, 0.07, -0.15), (0.33, 0.07, 0.22), 0.07, 0.075),
                      blend(limb(half, (0.13, 0.45, 0.25), (0.12, 0.08, 0.33), 0.1, 0.06),
                            limb(half, (0.12, 0.06, 0.33), (0.12, 0.06, 0.42), 0.06, 0.06), 0.03))
    head = blend(limb(points, (0, 0.93, 0.26), (0, 0.85, 0.5), 0.215, 0.105),
                 limb(half, (0.09, 0.84, 0.36), (0.05, 0.82, 0.5), 0.12, 0.07), 0.05)
    flattened = half * (1, 1, 1.9)
    ear = blend(limb(flattened, (0.08, 1.08, 0.42), (0.17, 1.36, 0.26), 0.05, 0.1),
                limb(flattened, (0.17, 1.36, 0.26), (0.24, 1.56, 0.14), 0.1, 0.045), 0.02) / 1.5
    tail = limb(points, (0, 0.24, -0.63), (0, 0.27, -0.67), 0.12, 0.12)
    return blend(blend(blend(body, feet, 0.05), blend(head, ear, 0.05), 0.1), tail, 0.03)


def make() -> bytes:
    return plain_glb("rabbit", *surface_net(distance, (-0.6, -0.1, -0.9), (0.6, 1.7, 0.7), 0.026))
