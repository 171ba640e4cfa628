"""The ghost with legs under its sheet, skinned, and with a walk cycle of one second. It walks on the spot."""
import numpy as np

from . import ghost
from .glb import Glb
from .sculpt import Floats, blend, limb, smoothstep

SOLE = -0.5
PHASE = np.linspace(0, 2 * np.pi, 25)
SWING = np.sin(PHASE)
# Name: parent, pivot, and its turns about x, y and z in degrees through the cycle.
BONES: dict[str, tuple[str, tuple[float, float, float], tuple[Floats, Floats, Floats]]] = {
    "hips": ("", (0, 0.5, 0), (4 + 0 * SWING, 7 * SWING, 3 * np.cos(PHASE))),
    "head": ("hips", (0, 1.0, 0), (2 * np.cos(2 * PHASE) - 3, -10 * SWING, -5 * np.cos(PHASE))),
    "left arm": ("head", (0.5, 1.0, 0.05), (0 * SWING, -28 * SWING - 10, 10 * SWING - 30)),
    "right arm": ("head", (-0.5, 1.0, 0.05), (0 * SWING, -28 * SWING + 10, 10 * SWING + 22)),
    "left leg": ("hips", (0.2, 0.55, 0), (30 * SWING - 4, 0 * SWING, 0 * SWING)),
    "right leg": ("hips", (-0.2, 0.55, 0), (-30 * SWING - 4, 0 * SWING, 0 * SWING)),
}


def distance(points: Floats) -> Floats:
    def leg(x: float) -> Floats:
        shin = limb(points, (x, 0.5, 0), (x, SOLE + 0.14, 0), 0.15, 0.085)
        return blend(shin, limb(points, (x, SOLE + 0.11, 0), (1.1 * x, SOLE + 0.11, 0.2), 0.1, 0.11), 0.05)

    return blend(ghost.distance(points), np.minimum(leg(0.2), leg(-0.2)), 0.05)


def weights_of(positions: Floats) -> Floats:
    """One column for each bone."""
    x, y, z = positions.T
    upper = smoothstep(0.55, 1.05, y)
    arms = [smoothstep(0.5, 0.75, side * x) * smoothstep(0.62, 0.78, y) for side in (1, -1)]
    # The legs take the sheet with them only a little.
    is_leg = smoothstep(0.24, 0.17, np.hypot(np.abs(x) - 0.2, z * smoothstep(-0.3, -0.1, y))) * smoothstep(0.4, 0.1, y)
    low = np.maximum(0.45 * smoothstep(0.6, 0, y), is_leg)
    left = smoothstep(-1, 1, x / (0.35 - 0.33 * is_leg))
    trunk = (1 - sum(arms)) * (1 - low)
    return np.stack([trunk * (1 - upper), trunk * upper, *arms, low * left, low * (1 - left)], axis=-1)


def quaternions(degrees: tuple[Floats, Floats, Floats]) -> Floats:
    """For turns about x, then y, then z."""
    (sx, sy, sz), (cx, cy, cz) = np.sin(np.radians(degrees) / 2), np.cos(np.radians(degrees) / 2)
    return np.stack([sx * cy * cz - cx * sy * sz, cx * sy * cz + sx * cy * sz, cx * cy * sz - sx * sy * cz,
                     cx * cy * cz + sx * sy * sz], axis=-1)


def make() -> bytes:
    glb = Glb()
    positions, attributes = ghost.add_sheet(glb, distance, 0.042, SOLE - 0.1)
    weights = weights_of(positions)
    strongest = np.argsort(-weights, axis=-1, kind="stable")[:, :4]
    kept = np.take_along_axis(weights, strongest, axis=-1)
    attributes["JOINTS_0"] = glb.add_accessor(np.where(kept > 0, strongest, 0), "uint8")
    attributes["WEIGHTS_0"] = glb.add_accessor(kept / kept.sum(axis=-1, keepdims=True))

    names = list(BONES)
    times = glb.add_accessor(PHASE / (2 * np.pi))
    bob = np.stack([0 * PHASE, 0.5 - SOLE - 0.12 * SWING ** 2, 0 * PHASE], axis=-1)
    tracks = [(0, "translation", bob)]
    unbind = np.tile(np.eye(4), (len(names), 1, 1))
    for name, (parent, pivot, turns) in BONES.items():
        children = [index for index, other in enumerate(names) if BONES[other][0] == name]
        offset = np.subtract(pivot, BONES[parent][1] if parent else (0, SOLE, 0))
        node = glb.add("nodes", name=name, translation=offset.tolist(), **({"children": children} if children else {}))
        unbind[node, 3, :3] = np.negative(pivot)
        tracks.append((node, "rotation", quaternions(turns)))
    glb.add("animations", name="walk",
            samplers=[{"input": times, "output": glb.add_accessor(values)} for _, _, values in tracks],
            channels=[{"sampler": index, "target": {"node": node, "path": path}}
                      for index, (node, path, _) in enumerate(tracks)])
    skin = glb.add("skins", joints=list(range(len(names))), inverseBindMatrices=glb.add_accessor(unbind))
    glb.document["scene"] = glb.add("scenes", nodes=[0, glb.add("nodes", name="ghost", mesh=0, skin=skin)])
    return glb.encode()
