"""Footage of a yard at dusk, and its camera, for the `plate` sample. Needs ffmpeg.

The footage is ray-traced here, with nothing of Mote's, so it shows whether Mote's camera lines up with another's.
Nothing moves but the camera, so the light on each face is found once.
"""
import functools
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Material = Callable[[Array, Array], Array]

FRAMES = range(1001, 1073)
WIDTH, HEIGHT = 1920, 1080
FOV = 36.0
LAMP = np.array([2.9, 2.4, -0.3])
TEXELS_PER_METRE = 28
NOISE = np.random.default_rng(1).random((256, 256), "f4")


def bilinear(table: Array, x: Array, y: Array) -> Array:
    column, row = np.floor(x).astype(int), np.floor(y).astype(int)
    right, down = ((one - np.floor(one)).reshape(*one.shape, *[1] * (table.ndim - 2)) for one in (x, y))
    corner = [[table[(row + j) % table.shape[0], (column + i) % table.shape[1]] for i in (0, 1)] for j in (0, 1)]
    upper, lower = (pair[0] + right * (pair[1] - pair[0]) for pair in corner)
    return np.asarray(upper + down * (lower - upper))


def noise(u: Array, v: Array, octaves: int) -> Array:
    """From about -1 to 1."""
    return np.asarray(sum((bilinear(NOISE, u * 2.1 ** n + 17 * n, v * 2.1 ** n) - 0.5) * 0.72 ** n
                          for n in range(octaves)))


def blocks(u: Array, v: Array, width: float, height: float, joint: float) -> tuple[Array, Array]:
    """In a running bond: a random number for each block, and how far a point is out of the joints, from 0 to 1."""
    row = np.floor(v / height)
    along = u / width + row / 2
    edge = np.minimum((0.5 - np.abs(along % 1 - 0.5)) * width, (0.5 - np.abs(v / height % 1 - 0.5)) * height)
    edge += joint * 0.5 * noise(30 * u, 30 * v, 2)
    return NOISE[row.astype(int) % 256, np.floor(along).astype(int) % 256], np.clip(2 * edge / joint - 1, 0, 1)


def concrete(u: Array, v: Array) -> Array:
    return np.multiply.outer(1 + 0.4 * noise(3 * u, 1.5 * v, 7), [0.36, 0.35, 0.33])


def paving(u: Array, v: Array) -> Array:
    tone, face = blocks(u, v, 0.6, 0.4, 0.008)
    return np.multiply.outer((0.8 + 0.4 * tone) * (0.35 + 0.65 * face) * (1 + 0.6 * noise(u, v, 7)), [0.21, 0.2, 0.19])


def bricks(u: Array, v: Array) -> Array:
    tone, face = blocks(u, v, 0.225, 0.075, 0.006)
    clay = np.array([0.17, 0.06, 0.04]) + np.multiply.outer(tone, [0.2, 0.09, 0.045])
    grime = 1 + 0.55 * noise(1.5 * u, 0.8 * v, 7)
    return np.asarray((0.24 + face[..., None] * (clay - 0.24)) * grime[..., None])


def planks(u: Array, v: Array) -> Array:
    tone, face = blocks(u + 20, v, 97, 0.14, 0.006)
    grain = 1 + 0.6 * noise(3 * u + 40 * tone, 70 * v, 3)
    return np.multiply.outer((0.7 + 0.5 * tone) * (0.12 + 0.88 * face) * grain, [0.42, 0.27, 0.13])


def paint(u: Array, v: Array) -> Array:
    rust = np.clip(6 * noise(9 * u, 5 * v, 5) - 1.6, 0, 1)
    return np.asarray([0.12, 0.2, 0.19] + np.multiply.outer(rust, [0.06, -0.13, -0.16]))


# The centre, size and material of each box. samples/plate.json repeats those that sparks can meet.
BOXES: list[tuple[list[float], list[float], Material]] = [
    ([0, -0.5, 1], [15, 1, 7], paving), ([0, 2, -2.5], [15, 4, 1], bricks), ([0.55, 2, 0.9], [0.36, 4, 0.36], concrete),
    ([-1.7, 0.09, -1.3], [2.2, 0.18, 1.4], concrete), ([-1.9, 0.27, -1.5], [1.8, 0.18, 1], concrete),
    ([1.5, 0.35, -0.7], [0.9, 0.7, 0.7], planks), ([-0.9, 0.21, 1.1], [0.6, 0.42, 0.45], planks),
    ([-1.7, 1.55, -1.9], [0.5, 0.65, 0.2], paint), ([-1.7, 2.9, -1.97], [0.05, 2.2, 0.06], paint)]


def trace(origins: Array, directions: Array) -> tuple[Array, Array]:
    """For rays as columns: the distance to the nearest face, and 3 times its box's index plus its axis."""
    nearest, faces = np.full(directions.shape[1], np.inf, "f4"), np.full(directions.shape[1], -1)
    inverse = (1 / np.where(directions == 0, 1e-9, directions)).astype("f4")
    for index, (centre, size, _) in enumerate(BOXES):
        middle = (np.array(centre)[:, None] - origins).astype("f4") * inverse
        half = np.array(size, "f4")[:, None] / 2 * np.abs(inverse)
        entries = middle - half
        entry = entries.max(0)
        hit = (np.maximum(entry, 0) < (middle + half).min(0)) & (entry < nearest)
        nearest[hit], faces[hit] = np.maximum(entry[hit], 0), 3 * index + entries[:, hit].argmax(0)
    return nearest, faces


def light_at(points: Array, normal: Array, rays: int = 96) -> Array:
    """From a blue sky, a warm lamp, and a little from whatever hides the sky."""
    random = np.random.default_rng(2)
    light = np.zeros((points.shape[1], 3))
    for ray in range(rays):
        # A spiral over the sphere, added to the normal, gives directions weighted by their cosine.
        height, angle = 1 - (2 * ray + 1) / rays, 2.39996 * ray + random.random(points.shape[1]) * 0.5
        ring = np.sqrt(1 - height ** 2)
        towards = normal[:, None] + np.array([ring * np.cos(angle), height + 0 * angle, ring * np.sin(angle)])
        distance = trace(points, towards)[0]
        light += np.where(np.isinf(distance)[:, None], [0.13, 0.2, 0.36],
                          np.multiply.outer(np.minimum(distance, 1), [0.06, 0.05, 0.05]))
        towards = (LAMP + random.normal(0, 0.07, 3))[:, None] - points
        reach = np.maximum(normal @ towards, 0) / np.linalg.norm(towards, axis=0) ** 3
        light += np.multiply.outer(reach * (trace(points, towards)[0] > 1), [5.2, 3.5, 1.7])
    return light / rays


@functools.cache
def face_picture(face: int, side: int) -> tuple[list[int], Array, Array]:
    """A face's two axes, its corner on those, and its colour every 4 mm."""
    centre, size, material = BOXES[face // 3]
    axes = [[2, 1], [0, 2], [0, 1]][face % 3]
    normal = side * np.eye(3)[face % 3]
    extent = np.array(size)[axes]
    corner = np.array(centre)[axes] - extent / 2
    counts = np.ceil(extent * TEXELS_PER_METRE).astype(int) + 1
    points = np.tile((centre + normal * (np.array(size) / 2 + 1e-3))[:, None], counts.prod())
    points[axes] = np.reshape(np.meshgrid(*map(np.linspace, corner + 0.002, corner + extent - 0.002, counts)), (2, -1))
    light = light_at(points, normal).reshape(counts[1], counts[0], 3)
    u, v = np.meshgrid(*(np.minimum(np.arange(0, length + 0.008, 0.004, "f4"), length) for length in extent))
    lit = bilinear(light, u / extent[0] * (counts[0] - 1), v / extent[1] * (counts[1] - 1))
    return axes, corner, (lit * material(u + corner[0], v + corner[1])).astype("f4")


def pose(frame: int) -> tuple[Array, Array]:
    """A hand-held dolly: the position, and the angles about x, y and z in degrees."""
    share = (frame - FRAMES[0]) / (len(FRAMES) - 1)
    sway = np.sin(np.array([5.1, 7.3, 4.2]) * share + [0, 1, 2]) + 0.3 * np.sin(np.array([19, 23, 17]) * share)
    return (np.array([-0.7 + 1.9 * share, 1.35 + 0.015 * sway[0], 4.9 - 0.3 * share]),
            np.array([-7.5, -3 + 18 * share, 0]) + sway * [0.25, 0.2, 0.5])


def picture(frame: int) -> bytes:
    position, angles = pose(frame)
    x, y = np.meshgrid(np.arange(WIDTH) + 0.5 - WIDTH / 2, HEIGHT / 2 - 0.5 - np.arange(HEIGHT))
    directions = np.array([x.ravel(), y.ravel(), np.full(x.size, -HEIGHT / 2 / np.tan(np.radians(FOV / 2)))])
    for axis in (2, 0, 1):
        sine, cosine = np.sin(np.radians(angles[axis])), np.cos(np.radians(angles[axis]))
        directions = np.roll(np.array([[1, 0, 0], [0, cosine, -sine], [0, sine, cosine]]), axis, (0, 1)) @ directions
    distances, faces = trace(position[:, None], directions)
    colors = np.zeros((x.size, 3), "f4")
    for face in np.flatnonzero(np.bincount(faces[faces >= 0])):
        seen = np.flatnonzero(faces == face)
        axes, corner, texels = face_picture(face, -int(np.sign(directions[face % 3, seen[0]])))
        places = (position[axes] - corner)[:, None] + distances[seen] * directions[:, seen][axes]
        colors[seen] = bilinear(texels, *np.maximum(places / 0.004, 0).astype("f4"))
    colors /= 1 + 0.6 * colors
    srgb = np.where(colors < 0.0031308, 12.92 * colors, 1.055 * np.maximum(colors, 0) ** (1 / 2.4) - 0.055)
    return bytes(np.clip(255 * srgb + 0.5, 0, 255).astype("u1").tobytes())


def camera() -> bytes:
    """As Nuke writes it, for a sensor of 16 by 9."""
    return "".join("\t".join([str(frame), *(f"{value:.7g}" for value in (*np.concatenate(pose(frame)), FOV))]) + "\n"
                   for frame in FRAMES).encode()


def footage() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "yard.mp4")
        options = (f"-v error -f rawvideo -pix_fmt rgb24 -s {WIDTH}x{HEIGHT} -r 24 -i - -crf 23 -pix_fmt yuv420p "
                   "-vf scale=1280:720:flags=area:out_color_matrix=bt709 -colorspace bt709 -color_primaries bt709 "
                   "-color_trc iec61966-2-1 -bitexact")
        with subprocess.Popen(["ffmpeg", *options.split(), str(path)], stdin=subprocess.PIPE) as ffmpeg:
            assert ffmpeg.stdin
            ffmpeg.stdin.writelines(map(picture, FRAMES))
        return path.read_bytes()
