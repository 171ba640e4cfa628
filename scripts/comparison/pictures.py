"""Measures how far apart two pictures are, and shows them side by side. A picture is rows of linear RGB, top first."""
from pathlib import Path
from typing import Any

import numpy as np
import OpenImageIO  # type: ignore[import]
from numpy.typing import NDArray

from models.glb import encode_png

Array = NDArray[Any]

DIFFERENCE_GAIN = 4


def read_exr(path: Path) -> Array:
    image = OpenImageIO.ImageInput.open(str(path))
    if image is None:
        raise OSError(f"cannot read {path}: {OpenImageIO.geterror()}")
    return np.asarray(image.read_image(OpenImageIO.FLOAT)[..., :3], np.float64)


def write_exr(path: Path, picture: Array) -> None:
    if not OpenImageIO.ImageBuf(picture.astype(np.float32)).write(str(path)):
        raise OSError(f"cannot write {path}")


def srgb(linear: Array) -> Array:
    clamped = linear.clip(0, 1)
    return np.where(clamped <= 0.0031308, 12.92 * clamped, 1.055 * clamped ** (1 / 2.4) - 0.055)


def rms_error(picture: Array, reference: Array) -> float:
    """Over all pixels and channels, in sRGB."""
    return float(np.sqrt(np.mean((srgb(picture) - srgb(reference)) ** 2)))


def write_side_by_side(path: Path, reference: Array, picture: Array) -> None:
    """The reference, the picture, and their difference: mid grey where they agree, lighter where the picture is."""
    left, middle = srgb(reference), srgb(picture)
    sheet = np.hstack([left, middle, 0.5 + DIFFERENCE_GAIN * (middle - left)])
    path.write_bytes(encode_png((255 * sheet.clip(0, 1)).round().astype(np.uint8)))
