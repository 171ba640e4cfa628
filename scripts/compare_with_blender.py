#!/usr/bin/python3
"""Checks a VDB from `mote voxelize` against what Blender makes of the same glTF, FBX or OBJ model.

  bounds      The box around the voxels, against the box around Blender's triangles.
  silhouette  The voxels seen along X, Y and Z, against those triangles.
  colour      The nearest voxel's colour in those views, against an unlit render, where that is evenly coloured.
  pose        All three are taken at --time in --clip, which must be those that the VDB was made with.

Exits with 0 if they agree, 1 if they differ, and 2 if they cannot be compared.

Limits: the VDB must have Y up and the file's own scale, and should have a resolution of 64 to 256. --clip works only
for glTF, and by name. Blender 3.4 cannot judge the colour of a model with no material (use --no-colour), FBX's
DiffuseFactor, translucent textures, EXT_mesh_gpu_instancing or EXT_meshopt_compression. Surfaces less than a voxel
apart blend their colours in the VDB, so a model with much thin trim can fail on colour though it was read correctly.

It needs blender, python3-numpy, python3-openimageio and python3-openvdb.
"""
import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

import numpy as np
import OpenImageIO  # type: ignore[import]
import pyopenvdb  # type: ignore[import]
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Array = NDArray[Any]

MAX_BOUNDS_ERROR = 1.5  # Voxels.
MIN_SILHOUETTE_MATCH = 0.98  # The fraction of either silhouette that is within a voxel of the other.
MIN_COLOUR_MATCH = 0.9  # The fraction of judged pixels whose colour is right.
# These two are in display values, from 0 to 1.
MAX_COLOUR_ERROR = 0.06
MAX_COLOUR_SPREAD = 0.15  # Among a pixel's neighbours. Beyond it, the colour depends on where it is sampled.

MARGIN = 2  # Empty voxels around the model.
# For each view, the axes that point right, up, and toward the camera.
VIEWS = ((0, 1, 2), (1, 2, 0), (2, 0, 1))


class CannotCompare(Exception):
    pass


@dataclass
class Cube:
    """A VDB as dense arrays indexed by x, y and z. Voxel i spans i to i + 1 voxels from `origin`."""
    occupied: Array
    colours: Array
    origin: Array
    voxel_size: float

    @property
    def side(self) -> int:
        return len(self.occupied)


def read_cube(path: Path) -> Cube:
    try:
        density, colour = (pyopenvdb.read(str(path), name) for name in ("density", "color"))
    except (OSError, KeyError) as error:
        raise CannotCompare(f"cannot read {path}: {error}") from error
    if density.activeVoxelCount() == 0:
        raise CannotCompare(f"{path} has no voxels")
    first = tuple(index - MARGIN for index in density.evalActiveVoxelBoundingBox()[0])
    shape = (max(density.evalActiveVoxelDim()) + 2 * MARGIN,) * 3
    densities, colours = np.zeros(shape, np.float32), np.zeros((*shape, 3), np.float32)
    density.copyToArray(densities, first)
    colour.copyToArray(colours, first)
    origin = density.transform.indexToWorld(tuple(index - 0.5 for index in first))
    return Cube(densities > 0, colours, np.array(origin), density.transform.voxelSize()[0])


def ask_blender(model: Path, clip: Optional[str], time: float, cube: Cube) -> tuple[Array, list[Array]]:
    """The triangles in the cube's voxel coordinates, and each view's RGBA indexed by right and up, a pixel a voxel."""
    blender = shutil.which("blender")
    if blender is None:
        raise CannotCompare("Blender is not installed")
    width = cube.side * cube.voxel_size
    cameras = []
    for axes in VIEWS:
        world_from_camera = np.eye(4)[:, [*axes, 3]]
        world_from_camera[:3, 3] = cube.origin + width / 2 + width * world_from_camera[:3, 2]
        cameras.append(world_from_camera.tolist())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "request.json").write_text(json.dumps(dict(
            model=str(model.resolve()), clip=clip, time=time, cameras=cameras, width=width, pixels=cube.side)))
        # Blender takes its Python from the PATH, and must find the system's.
        result = subprocess.run(
            [blender, "--background", "--factory-startup", "--python-exit-code", "1", "--python",
             str(Path(__file__).with_name("blender_reading.py")), "--", name],
            env={"PATH": "/usr/bin:/bin"}, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        if result.returncode != 0:
            raise CannotCompare(f"Blender failed on {model}:\n{result.stderr}")
        pictures = [OpenImageIO.ImageBuf(str(folder / f"{number}.exr")).get_pixels(OpenImageIO.FLOAT)
                    for number in range(len(VIEWS))]
        triangles = (np.load(folder / "triangles.npy") - cube.origin) / cube.voxel_size
    return triangles, [np.rot90(picture, -1) for picture in pictures]


def bounds_error(cube: Cube, triangles: Array) -> float:
    cells, corners = np.argwhere(cube.occupied), triangles.reshape(-1, 3)
    return float(np.abs([cells.min(0) - corners.min(0), cells.max(0) + 1 - corners.max(0)]).max())


def touched_voxels(triangles: Array, side: int) -> Array:
    """Marks points under a voxel apart on each triangle. Unlike a render, this shows faces that are seen edge-on."""
    touched = np.zeros((side,) * 3, bool)
    divisions = (1.5 * np.ptp(triangles, axis=1).max(axis=1)).astype(int) + 1
    for count in np.unique(divisions):
        alike = triangles[divisions == count]
        for row in range(count + 1):
            barycentric = np.array([(row, column, count - row - column) for column in range(count + 1 - row)]) / count
            cells = (barycentric @ alike).reshape(-1, 3).clip(0, side - 1).astype(int)
            touched[tuple(cells.T)] = True
    return touched


def windows(image: Array) -> Array:
    """Adds two last axes, over the 3 by 3 pixels around each pixel."""
    padded = np.pad(image, [(1, 1), (1, 1)] + [(0, 0)] * (image.ndim - 2))
    return sliding_window_view(sliding_window_view(padded, 3, 0), 3, 1)


def silhouette_match(cube: Cube, triangles: Array) -> float:
    """The worst over all views, and over both directions of comparison."""
    touched = touched_voxels(triangles, cube.side)
    return min(float(windows(cover.any(axis)).any((-2, -1))[covered.any(axis)].mean())
               for axis in range(3) for cover, covered in ((cube.occupied, touched), (touched, cube.occupied)))


def displayed(linear: Array) -> Array:
    return np.asarray(linear.clip(0, 1) ** (1 / 2.2))


def colour_match(cube: Cube, pictures: list[Array]) -> float:
    """0 if no pixel can be judged."""
    judged = right = 0
    for axes, picture in zip(VIEWS, pictures):
        occupied, expected = cube.occupied.transpose(axes), displayed(picture[..., :3])
        is_inside = windows(picture[..., 3] > 0.99).all((-2, -1))
        is_even = (np.ptp(windows(expected), axis=(-2, -1)) < MAX_COLOUR_SPREAD).all(-1)
        across, up = np.nonzero(is_inside & is_even & occupied.any(2))
        nearest = cube.side - 1 - occupied[across, up, ::-1].argmax(1)
        errors = displayed(cube.colours.transpose(*axes, 3)[across, up, nearest]) - expected[across, up]
        judged += len(errors)
        right += int((np.abs(errors) < MAX_COLOUR_ERROR).all(1).sum())
    return right / max(judged, 1)


def compare(cube: Cube, triangles: Array, pictures: list[Array], has_colour: bool) -> list[tuple[bool, str]]:
    """Whether each measure passes, and its figure in words."""
    error = bounds_error(cube, triangles)
    verdicts = [(error <= MAX_BOUNDS_ERROR, f"bounds are {error:.1f} voxels apart")]
    # Triangles far larger than the cube would take very long to sample, and have failed already.
    if error < cube.side:
        match = silhouette_match(cube, triangles)
        verdicts.append((match >= MIN_SILHOUETTE_MATCH, f"silhouettes match by {match:.1%}"))
    if has_colour:
        match = colour_match(cube, pictures)
        verdicts.append((match >= MIN_COLOUR_MATCH, f"colours match by {match:.1%}"))
    return verdicts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("vdb", type=Path)
    parser.add_argument("--clip", help="the name of a glTF animation (default: the first)")
    parser.add_argument("--time", type=float, default=0, help="seconds into the animation (default: 0)")
    parser.add_argument("--no-colour", action="store_true", help="compare only the shape")
    options = parser.parse_args()
    try:
        cube = read_cube(options.vdb)
        triangles, pictures = ask_blender(options.model, options.clip, options.time, cube)
    except CannotCompare as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    verdicts = compare(cube, triangles, pictures, not options.no_colour)
    for passes, figure in verdicts:
        print(f"{'pass' if passes else 'FAIL'}: {figure}")
    return 0 if all(passes for passes, _ in verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
