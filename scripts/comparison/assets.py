"""The model, texture and volumes of the scenes. Each file is named after a digest of its content."""
import hashlib
from pathlib import Path
from typing import Any

import numpy as np
import pyopenvdb  # type: ignore[import]
from numpy.typing import NDArray

from models.glb import Glb, encode_png
from models.sculpt import smoothstep

Array = NDArray[Any]


def path_for(folder: Path, name: str, content: bytes) -> Path:
    return (folder / name).with_stem(f"{Path(name).stem}-{hashlib.sha256(content).hexdigest()[:12]}")


def stored(folder: Path, name: str, content: bytes) -> Path:
    path = path_for(folder, name, content)
    if not path.exists():
        path.write_bytes(content)
    return path


def levels(values: Array) -> NDArray[np.uint8]:
    return np.asarray((255 * values.clip(0, 1)).round(), np.uint8)


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def noise(shape: tuple[int, ...], wavelength: float, seed: int) -> Array:
    """Periodic Gaussian noise of variance 1, with features about `wavelength` cells across."""
    frequency = np.linalg.norm(np.meshgrid(*(np.fft.fftfreq(side, 1.0) for side in shape), indexing="ij"), axis=0)
    white = np.random.RandomState(seed).standard_normal(shape)
    values = np.fft.ifftn(np.fft.fftn(white) * np.exp(-(frequency * wavelength) ** 2)).real
    return np.asarray((values - values.mean()) / values.std())


def checker(folder: Path) -> Path:
    """Two squares by two, light and dark."""
    rows, columns = np.indices((256, 256)) // 128
    colours = np.where((rows == columns)[..., None], (0.85, 0.83, 0.78), (0.3, 0.33, 0.38))
    return stored(folder, "checker.png", encode_png(levels(colours)))


def ring_maps(size: int = 1024) -> tuple[Array, Array, Array]:
    """Base colour in sRGB, metallic-roughness and normals of riveted plates: brass, steel, and worn red paint."""
    down, across = (np.indices((size, size)) + 0.5) / size
    plate = np.stack([12 * across % 1 - 0.5, 4 * down % 1 - 0.5])
    kind = (np.floor(12 * across) + np.floor(4 * down)).astype(int) % 3
    seam = smoothstep(0.45, 0.49, np.abs(plate).max(0))
    rivet = np.sqrt((1 - (np.linalg.norm(np.abs(plate) - 0.33, axis=0) / 0.06) ** 2).clip(0))
    wear = noise((size, size), 40, 1) + 0.4 * noise((size, size), 8, 2)
    paint = (kind == 2) * (rivet == 0) * smoothstep(-1.0, -0.9, wear)
    metal = np.where((kind == 0)[..., None], (0.95, 0.78, 0.45), (0.78, 0.79, 0.8))
    colour = (metal + paint[..., None] * ((0.6, 0.1, 0.07) - metal)) * (1 - 0.6 * seam[..., None])
    roughness = np.where(kind == 0, 0.2, 0.35) + 0.05 * wear + 0.3 * seam
    falling, rightward = np.gradient(3 * rivet - 3 * seam + 0.3 * paint + 0.1 * wear)
    normals = unit(np.stack([-rightward, falling, np.ones_like(wear)], -1))
    return colour, np.stack([np.ones_like(wear), roughness, 1 - paint], -1), 0.5 + 0.5 * normals


def metal_ring(folder: Path) -> Path:
    """An upright torus with all three maps."""
    around, through = 128, 48
    v, u = np.indices((through + 1, around + 1)) / np.reshape((through, around), (2, 1, 1))
    outward = np.stack([np.cos(2 * np.pi * u), np.sin(2 * np.pi * u), 0 * u], -1)
    normals = outward * np.cos(2 * np.pi * v)[..., None] - np.sin(2 * np.pi * v)[..., None] * (0, 0, 1)
    corner = np.arange(u.size).reshape(u.shape)[:-1, :-1].ravel()
    triangles = corner[:, None] + (0, around + 1, 1, 1, around + 1, around + 2)
    glb = Glb()
    colour, metallic_roughness, normal = ({"index": glb.add_texture(levels(values))} for values in ring_maps())
    material = glb.add("materials", normalTexture=normal, pbrMetallicRoughness={
        "baseColorTexture": colour, "metallicRoughnessTexture": metallic_roughness})
    columns = {"POSITION": outward + 0.45 * normals, "NORMAL": normals, "TEXCOORD_0": np.stack([u, v], -1)}
    primitive = {"attributes": {name: glb.add_accessor(rows.reshape(u.size, -1)) for name, rows in columns.items()},
                 "indices": glb.add_accessor(triangles.ravel(), "uint16"), "material": material}
    glb.document["scene"] = glb.add("scenes", nodes=[glb.add("nodes", mesh=glb.add("meshes", primitives=[primitive]))])
    return stored(folder, "ring.glb", glb.encode())


def stored_volume(folder: Path, name: str, voxel_size: float, **grids: Array) -> Path:
    """Voxel (0, 0, 0) is at the origin. Values are rounded, so that the digest is the same on any machine."""
    grids = {role: (np.round(values * 256) / 256 + 0.0).astype(np.float32) for role, values in grids.items()}
    path = path_for(folder, name, repr(voxel_size).encode() + b"".join(values.tobytes() for values in grids.values()))
    if not path.exists():
        written = []
        for role, values in grids.items():
            grid = pyopenvdb.Vec3SGrid() if values.ndim == 4 else pyopenvdb.FloatGrid()
            grid.copyFromArray(values)
            grid.name, grid.transform = role, pyopenvdb.createLinearTransform(voxel_size)
            written.append(grid)
        pyopenvdb.write(str(path), written)
    return path


def fire(folder: Path) -> Path:
    """Tongues of flame under a plume of soot, in a box of 1.2 by 2.1 by 1.2 m."""
    shape, voxel_size = (40, 70, 40), 0.03
    x, y, z = voxel_size * np.indices(shape)
    # Stretching the noise upward draws the flames out into tongues.
    swirl = [noise((40, 35, 40), 7, seed).repeat(2, axis=1) for seed in (3, 4, 5)]
    swirl = [(values + np.roll(values, 1, axis=1)) / 2 for values in swirl]
    radius = np.hypot(x - 0.6 + 0.045 * (0.5 + y) * swirl[0], z - 0.6 + 0.045 * (0.5 + y) * swirl[1])
    inside = smoothstep(0.58, 0.48, np.hypot(x - 0.6, z - 0.6)) * smoothstep(0, 0.08, y)
    heat = inside * (1.1 - (radius / 0.36) ** 2 - y / 1.25 + 0.16 * swirl[2]).clip(0, 1)
    emission = np.stack([heat, 0.62 * heat ** 1.6, 0.3 * heat ** 2.6], -1)
    soot = smoothstep(0.36, 0.12, radius) * (0.25 + smoothstep(0.5, 1.2, y)) * smoothstep(2.05, 1.6, y)
    return stored_volume(folder, "fire.vdb", voxel_size, density=inside * soot * (0.8 + 0.25 * swirl[2]).clip(0),
                         emission=emission)


def cloud(folder: Path) -> Path:
    """A cumulus of balls upon balls, about 2 m through and of density 1, in a box of 4 by 2.5 by 3 m."""
    shape, voxel_size = (80, 50, 60), 0.05
    points = voxel_size * np.moveaxis(np.indices(shape), 0, -1)
    random = np.random.RandomState(7)
    balls = [(np.array(centre), radius) for centre, radius in (
        ((2, 0.8, 1.5), 0.8), ((1.15, 0.6, 1.55), 0.55), ((2.85, 0.65, 1.45), 0.55), ((1.85, 1.4, 1.45), 0.52))]
    parents = balls
    for count in (12, 5):
        parents = [(centre + 0.9 * radius * unit(random.standard_normal(3)), radius * random.uniform(0.3, 0.48))
                   for centre, radius in parents for _ in range(count)]
        balls = balls + parents
    depth = np.full(shape, -1.0)
    for centre, radius in balls:
        depth = np.maximum(depth, radius - np.linalg.norm(points - centre, axis=-1))
    depth = np.minimum(depth, points[..., 1] - 0.25) + 0.012 * noise(shape, 4, 8)
    return stored_volume(folder, "cloud.vdb", voxel_size, density=smoothstep(-0.03, 0.05, depth))
