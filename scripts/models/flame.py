"""A flipbook of one licking tongue of flame, which loops."""
import numpy as np
from numpy.typing import NDArray

from .glb import encode_png

SIDE, COLUMNS, ROWS = 96, 6, 4


def ripples(x: NDArray[np.float64], y: NDArray[np.float64], phase: float, seed: int) -> NDArray[np.float64]:
    """A sum of waves that rise, each by a whole number of its lengths in one loop."""
    random = np.random.RandomState(seed)
    total = np.zeros_like(x)
    for wave in range(28):
        frequency = 0.9 * 1.075 ** wave
        angle = random.uniform(-1.25, 1.25)
        across, up = 1.3 * frequency * np.sin(angle), 0.8 * frequency * np.cos(angle)
        total += np.sin(2 * np.pi * (across * x + up * y - max(round(up), 1) * phase + random.uniform())) / frequency
    return total / 1.9


def frame(phase: float) -> NDArray[np.float64]:
    y, x = np.meshgrid(np.linspace(1, -1, SIDE), np.linspace(-1, 1, SIDE), indexing="ij")
    rise = (y + 1) / 2
    bent = x + 0.2 * rise * ripples(0.6 * x, 0.6 * y, phase, 1)
    width = 0.08 + 1.35 * np.sqrt(rise) * (1 - rise)
    field = 1 - (bent / width) ** 2 - 0.75 * rise + (0.12 + 0.4 * rise) * ripples(bent, 0.55 * y, phase, 2)
    # Fire burns in a thin sheet, which is brightest where it is seen edge on.
    sheet = np.clip(field * 5, 0, 1) * (0.4 + 0.6 * np.exp(-4 * np.maximum(field, 0)))
    margin = np.clip((1 - np.abs(x)) * 6, 0, 1) * np.clip((1 - rise) * 6, 0, 1) * np.clip(rise * 2.6, 0, 1) ** 2
    heat = np.clip(0.35 + 0.65 * field, 0, 1)
    return np.stack([np.ones_like(heat), 0.6 + 0.35 * heat, 0.3 + 0.5 * heat ** 2, sheet * margin], axis=-1)


def make() -> bytes:
    count = COLUMNS * ROWS
    rows = [np.hstack([frame((row * COLUMNS + column) / count) for column in range(COLUMNS)]) for row in range(ROWS)]
    return encode_png((255 * np.vstack(rows) + 0.5).astype(np.uint8))
