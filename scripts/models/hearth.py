"""A campfire's logs, and the ring of stones around them."""
import numpy as np

from .props import Piece, model
from .sculpt import Floats, linear_from_srgb, smoothstep


def lumps(points: Floats, random: np.random.RandomState, waves: int = 24) -> Floats:
    """Smooth noise, with features about 1 across and values of about 1."""
    phases = points @ random.normal(0, 2.5, (3, waves)) + random.uniform(0, 2 * np.pi, waves)
    return np.asarray(np.sin(phases).sum(axis=-1) * np.sqrt(2 / waves))


def sheet(positions: Floats, colors: Floats) -> Piece:
    """A grid of points as smooth triangles. Its rows go round, so the last point of each is its first again."""
    around = np.roll(positions[:, :-1], -1, axis=1) - np.roll(positions[:, :-1], 1, axis=1)
    normals = np.cross(np.gradient(positions, axis=0), np.concatenate([around, around[:, :1]], axis=1))
    normals /= np.maximum(np.linalg.norm(normals, axis=-1, keepdims=True), 1e-12)

    def corners(values: Floats) -> Floats:
        low, high, next_low, next_high = values[:-1, :-1], values[1:, :-1], values[:-1, 1:], values[1:, 1:]
        return np.asarray(np.stack([low, high, next_high, low, next_high, next_low], axis=2)).reshape(-1, 3)

    return corners(positions), corners(normals), corners(linear_from_srgb(np.clip(colors, 0, 1)))


def rough_log(foot: Floats, tip: Floats, radius: float, random: np.random.RandomState) -> Piece:
    """With furrowed bark and sawn ends."""
    along = np.concatenate([[0, 0], np.linspace(0, 1, 26), [1, 1]])[:, None]
    width = np.concatenate([[1e-3, 0.88], np.ones(26), [0.88, 1e-3]])[:, None]
    angles = np.linspace(0, 2 * np.pi, 37)
    axis = (tip - foot) / np.linalg.norm(tip - foot)
    side = np.cross(axis, [0.3, 0.1, 1])
    side /= np.linalg.norm(side)
    outward = np.cos(angles)[:, None] * side + np.sin(angles)[:, None] * np.cross(side, axis)
    on_bark = outward + along[..., None] * axis
    furrows = np.abs(lumps(2.2 * on_bark, random))
    radii = radius * width * (1 - 0.2 * along) * (0.93 + 0.07 * furrows + 0.07 * lumps(0.6 * on_bark, random))
    bark = np.array([0.34, 0.26, 0.2]) * (0.55 + 0.5 * smoothstep(0, 1.2, furrows))[..., None]
    return sheet(foot + along[..., None] * (tip - foot) + radii[..., None] * outward,
                 np.where(width[..., None] < 1, [0.62, 0.5, 0.35], bark))


def logs() -> bytes:
    """They lean together, 0.75 m wide and 0.45 m high."""
    random = np.random.RandomState(5)
    pieces = [
        rough_log(np.array([-0.3, 0.05, z]), np.array([0.3, 0.05, -0.4 * z]), 0.055, random) for z in (-0.1, 0.12)
    ]
    for angle in np.arange(7) * 2 * np.pi / 7 + random.uniform(-0.2, 0.2, 7):
        foot = np.array([0.36 * np.cos(angle), 0.03, 0.36 * np.sin(angle)])
        tip = np.array([0.06 * np.cos(angle + 1.6), random.uniform(0.28, 0.44), 0.06 * np.sin(angle + 1.6)])
        pieces.append(rough_log(foot, tip, random.uniform(0.036, 0.052), random))
    return model("logs", pieces)


def stones() -> bytes:
    """A ring 1.2 m wide."""
    random = np.random.RandomState(8)
    up, around = np.meshgrid(np.linspace(-1.57, 1.57, 17), np.linspace(0, 2 * np.pi, 29), indexing="ij")
    ball = np.stack([np.cos(up) * np.cos(around), np.sin(up), np.cos(up) * np.sin(around)], axis=-1)
    pieces = []
    for angle in np.arange(17) * 2 * np.pi / 17 + random.uniform(-0.04, 0.04, 17):
        # A stone is what a few planes leave of a ball.
        cuts = random.normal(size=(3, 14))
        reach = np.maximum(ball @ (cuts / np.linalg.norm(cuts, axis=0)) / random.uniform(0.6, 0.9, 14), 0)
        radii = (1 + (reach ** 12).sum(axis=-1)) ** (-1 / 12) * (1 + 0.02 * lumps(2 * ball, random))
        size = random.uniform(0.105, 0.15) * np.array([1, random.uniform(0.6, 0.85), 1])
        grey = random.uniform(0.36, 0.52) * (1 + 0.08 * lumps(2.5 * ball, random))
        pieces.append(sheet(radii[..., None] * ball * size + [0.54 * np.cos(angle), 0.035, 0.54 * np.sin(angle)],
                            grey[..., None] * [1, 0.97, 0.92]))
    return model("stones", pieces)
