"""A white ball, 1 m in radius."""
import numpy as np

from .glb import plain_glb
from .sculpt import surface_net


def make() -> bytes:
    mesh = surface_net(lambda points: np.asarray(np.linalg.norm(points, axis=-1) - 1),
                       (-1.15,) * 3, (1.2,) * 3, 0.07)
    return plain_glb("ball", *mesh)
