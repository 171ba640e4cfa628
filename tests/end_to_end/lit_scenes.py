"""Small scenes for the tests of physical shading."""
import numpy as np
import pyopenvdb as vdb
from foreign_files import draw, flat, save_grids, save_image, scene_with

MATTE = {"color": [1, 1, 1], "specular": 0}
FLOOR = {"type": "plane", "look": MATTE}
FROM_ABOVE = {"position": [0, 6, 0], "look_at": [0, 0, 0], "projection": "orthographic", "height": 4}
FROM_FRONT = {"position": [0, 0, 30], "look_at": [0, 0, 0], "projection": "orthographic", "height": 2}


def picture(size=(64, 64), **keys):
    """The linear RGBA of a version 2 scene's first frame."""
    return draw(scene_with(size=size, version=2, **keys))[0][0]


def sphere(radius, position, **look):
    return {"type": "sphere", "radius": radius, "transform": {"position": position}, "look": look}


def box(size, position, **look):
    return {"type": "box", "size": size, "transform": {"position": position}, "look": look}


def sun(direction, **keys):
    return {"type": "sun", "direction": direction, "angle": 0} | keys


def environment(pixels=None, **keys):
    """An even one of 1, unless it is given pixels."""
    pixels = flat([1, 1, 1], (64, 32)) if pixels is None else pixels
    return {"type": "environment", "file": save_image("sky.exr", pixels), "visible": True} | keys


def volume(name, density, voxel, emission=None, **keys):
    """A volume of these arrays, centred on the origin."""
    shift = [-voxel * (side - 1) / 2 for side in density.shape]
    grids = []
    for grid, grid_name, values in (vdb.FloatGrid(), "density", density), (vdb.Vec3SGrid(), "emission", emission):
        if values is not None:
            grid.copyFromArray(np.ascontiguousarray(values, "f4"))
            grid.name = grid_name
            grid.transform = vdb.createLinearTransform([*(voxel * np.eye(4)[:3]).tolist(), [*shift, 1]])
            grids.append(grid)
    return {"type": "file", "file": save_grids(name, *grids)} | keys


def within_ball(side):
    return (np.linalg.norm(np.indices([side] * 3) - (side - 1) / 2, axis=0) <= side / 2).astype("f4")


def centre(image, reach=2):
    row, column = image.shape[0] // 2, image.shape[1] // 2
    return image[row - reach:row + reach, column - reach:column + reach].mean((0, 1))


def slab_by_monte_carlo(depth, albedo, g, paths=60_000):
    """What a slab that is lit head on shows from the lit side and from behind, where a white sheet shows 1."""
    def phase(cosine):
        return (1 - g * g) / (1 + g * g - 2 * g * cosine) ** 1.5

    random = np.random.default_rng(1)
    z, cosine, weight = np.zeros(paths), np.ones(paths), np.ones(paths)
    lit = behind = 0
    while len(z):
        z = z + cosine * random.exponential(size=len(z))
        inside = (z > 0) & (z < depth) & (weight > 1e-5)
        z, cosine, weight = z[inside], cosine[inside], albedo * weight[inside]
        lit += np.sum(weight * phase(-cosine) * np.exp(-z)) / 4
        behind += np.sum(weight * phase(cosine) * np.exp(z - depth)) / 4
        number = random.uniform(-1, 1, len(z))
        turn = (1 + g * g - ((1 - g * g) / (1 + g * number)) ** 2) / (2 * g) if g else number
        sideways = np.sqrt(np.maximum((1 - turn ** 2) * (1 - cosine ** 2), 0))
        cosine = turn * cosine + sideways * np.cos(random.uniform(0, 2 * np.pi, len(z)))
    return lit / paths, behind / paths
