"""Writes files as other programs do, and renders small scenes that read them."""
import subprocess
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pyopenvdb as vdb
from conftest import CAMERA, ascii_ply, mote, read_image, write

DOT = ascii_ply("x y z radius", [[0, 0, 0, 0.5]])


def scene_with(frames="1", size=(96, 54), **keys):
    output = {"size": list(size), "background": "transparent", "precision": "float"} | keys.pop("output", {})
    return {"timeline": {"frames": frames} | keys.pop("timeline", {}), "camera": CAMERA, "output": output} | keys


def draw(scene, *flags, extension="exr"):
    """Renders a scene, and returns each frame's pixels and what Mote said."""
    for old in Path().glob("out/*.*"):
        if old.is_file():
            old.unlink()
    result = mote("render", write("scene.json", scene), "-o", f"out/f.####.{extension}", *flags)
    files = sorted(Path().glob(f"out/*.{extension}"), key=lambda path: int(path.name.split(".")[1]))
    return [read_image(path) for path in files], result.stderr


def refusal(scene):
    return mote("render", write("scene.json", scene), "-o", "out/f.####.exr", exit=2).stderr


def channels(path="out/f.0001.exr"):
    names = oiio.ImageInput.open(str(path)).spec().channelnames
    return dict(zip(names, np.moveaxis(read_image(path), 2, 0)))


def middle(image):
    return image[image.shape[0] // 2, image.shape[1] // 2]


def centroid(weights):
    """In pixels from the top left corner."""
    columns, rows = np.meshgrid(np.arange(weights.shape[1]) + 0.5, np.arange(weights.shape[0]) + 0.5)
    return np.array([(weights * columns).sum(), (weights * rows).sum()]) / weights.sum()


def save_image(name, pixels, kind=oiio.FLOAT, names=None, origin=None, window=None, **attributes):
    pixels = np.asarray(pixels, "f4")
    spec = oiio.ImageSpec(pixels.shape[1], pixels.shape[0], pixels.shape[2], kind)
    if names:
        spec.channelnames = names
    if origin:
        spec.x, spec.y = origin
    if window:
        spec.full_x, spec.full_y, spec.full_width, spec.full_height = window
    for key, value in attributes.items():
        spec.attribute(key, *(value if isinstance(value, tuple) else [value]))
    output = oiio.ImageOutput.create(name)
    assert output.open(name, spec) and output.write_image(pixels) and output.close()
    return name


def flat(color, size=(8, 4)):
    return np.tile(np.array(color, "f4"), (size[1], size[0], 1))


def save_movie(name, frames, *options, rate=24):
    """`frames` are 8-bit RGBA."""
    frames = np.asarray(frames, "u1")
    subprocess.run(["ffmpeg", "-v", "error", "-y", "-f", "rawvideo", "-pix_fmt", "rgba", "-s",
                    f"{frames.shape[2]}x{frames.shape[1]}", "-r", str(rate), "-i", "-", *options, name],
                   input=frames.tobytes(), check=True)
    return name


def plate_scene(background, size=(8, 4), frames="1", **output):
    """Nothing but a background."""
    write("far.ply", ascii_ply("x y z radius", [[0, 0, 99, 0.1]]))
    return scene_with(frames, size, systems={"p": {"file": "far.ply"}}, output={"background": background} | output)


def ball(name, value=1.0, centre=(0, 0, 0), radius=6, voxel=0.1, shift=(0, 0, 0)):
    """A grid with one value in a ball, whose radius is in voxels."""
    grid = vdb.Vec3SGrid() if isinstance(value, tuple) else vdb.FloatGrid()
    grid.name = name
    grid.transform = vdb.createLinearTransform([[voxel, 0, 0, 0], [0, voxel, 0, 0], [0, 0, voxel, 0], [*shift, 1]])
    accessor = grid.getAccessor()
    for cell in np.ndindex(*[2 * radius + 1] * 3):
        if np.sum((np.array(cell) - radius) ** 2) <= radius ** 2 and radius > 0:
            accessor.setValueOn(tuple(int(one) for one in np.add(cell, centre) - radius), value)
    return grid


def save_grids(name, *grids):
    vdb.write(name, list(grids))
    return name


def linear(srgb):
    srgb = np.asarray(srgb, "f8")
    return np.where(srgb <= 0.04045, srgb / 12.92, ((np.maximum(srgb, 0) + 0.055) / 1.055) ** 2.4)
