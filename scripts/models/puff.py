"""Four puffs of dust in one row, for billboards."""
import numpy as np

from .glb import encode_png
from .sculpt import Floats, smoothstep

SIDE, COUNT = 96, 4


def lumps(random: np.random.RandomState) -> Floats:
    """Fractal noise with a standard deviation of 1."""
    frequency = np.hypot(*np.meshgrid(*[np.fft.fftfreq(SIDE, 1.0)] * 2)) * SIDE
    noise = np.fft.ifft2(np.fft.fft2(random.normal(size=(SIDE, SIDE))) * (frequency > 1) / (frequency + 1) ** 1.9).real
    return np.asarray(noise / noise.std())


def puff(seed: int) -> Floats:
    radius = np.hypot(*np.meshgrid(*[np.linspace(-1, 1, SIDE)] * 2))
    noise = lumps(np.random.RandomState(seed))
    alpha = smoothstep(0, 1, 1.05 - 1.25 * radius + 0.16 * noise) * smoothstep(0, 0.2, 1.0 - radius)
    return np.stack([np.clip(0.92 + 0.05 * noise, 0, 1)] * 3 + [alpha], axis=-1)


def make() -> bytes:
    return encode_png((255 * np.hstack([puff(seed) for seed in range(COUNT)]) + 0.5).astype(np.uint8))
