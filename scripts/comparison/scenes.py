"""The scenes, in Mote's own keys. blender_rendering.py builds each in Blender from the same document."""
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from comparison import assets

Json = dict[str, Any]

HDRI_FOLDER = Path("/usr/share/blender/datafiles/studiolights/world")
GREY_FLOOR = {"type": "plane", "look": {"color": [0.25, 0.25, 0.25], "roughness": 0.6}}


@dataclass
class Case:
    content: Json
    size: tuple[int, int] = (480, 270)
    samples: int = 128  # Of the reference.

    def document(self) -> Json:
        output = {"shading": "physical", "size": list(self.size), "precision": "float"}
        return {"version": 2, "timeline": {"frames": "1"}, **self.content,
                "output": output | self.content.get("output", {})}


def environment(name: str, intensity: float = 1) -> list[Json]:
    return [{"type": "environment", "file": str(HDRI_FOLDER / f"{name}.exr"), "rotation": 0, "intensity": intensity,
             "visible": True}]


def standing(path: Path, mote: Path) -> Json:
    """A mesh object that stands on the origin, and is at most 1 m high and 1.7 m wide and deep."""
    facts = subprocess.run([mote, "info", "--json", path], stdout=subprocess.PIPE, check=True).stdout
    low, high = (np.array(json.loads(facts)["bounds"][corner]) for corner in ("min", "max"))
    scale = 1 / ((high - low) / (1.7, 1, 1.7)).max()
    foot = np.where((False, True, False), low, (low + high) / 2)
    return {"type": "mesh", "file": str(path.resolve()),
            "transform": {"position": (-scale * foot).round(4).tolist(), "scale": float(f"{scale:.4g}")}}


def model(path: Path, mote: Path) -> Case:
    return Case({"camera": {"position": [1.2, 0.95, 2.05], "look_at": [0, 0.46, 0], "fov": 33},
                 "lights": environment("city", 0.45), "objects": {"floor": GREY_FLOOR, "model": standing(path, mote)}},
                (1280, 720))


def sample(path: Path, mote: Path) -> Case:
    """Material samples are charts that face +Z."""
    return Case({"camera": {"position": [0.35, 0.75, 2.4], "look_at": [0, 0.48, 0], "fov": 28},
                 "lights": environment("city", 0.45), "objects": {"floor": GREY_FLOOR, "model": standing(path, mote)}})


def spheres(_: Path) -> Case:
    """Rows of a dielectric, a half metal and a metal, in which roughness rises to the right."""
    balls = {f"ball_{row}_{column}": {
        "type": "sphere", "radius": 0.14, "transform": {"position": [0.32 * (column - 2.5), 0.14 + 0.32 * row, 0]},
        "look": {"color": [0.8, 0.55, 0.25], "metallic": row / 2, "roughness": column / 5}}
        for row in range(3) for column in range(6)}
    return Case({"camera": {"position": [0, 0.7, 2.6], "look_at": [0, 0.44, 0], "fov": 27},
                 "lights": environment("sunset"), "objects": {"floor": GREY_FLOOR, **balls}})


def glass(folder: Path) -> Case:
    clear = {"color": [1, 1, 1], "transmission": 1, "roughness": 0, "ior": 1.5}
    return Case({
        "camera": {"position": [0.2, 1.35, 2.7], "look_at": [0, 0.33, 0], "fov": 28},
        "lights": environment("sunset"),
        "objects": {
            "floor": {"type": "plane", "look": {"texture": str(assets.checker(folder)), "tiles": 2, "roughness": 0.6}},
            "ball": {"type": "sphere", "radius": 0.4, "transform": {"position": [-0.5, 0.402, 0.1]}, "look": clear},
            "block": {"type": "box", "size": [0.55, 0.7, 0.55],
                      "transform": {"position": [0.52, 0.352, -0.1], "rotation": [0, 35, 0]},
                      "look": clear | {"attenuation_color": [0.15, 0.6, 0.45], "attenuation_distance": 0.5}}}})


def fire(folder: Path) -> Case:
    """The room is 5 by 2.6 by 6 m, and its walls are boxes that overlap."""
    def block(position: list[float], size: list[float], color: list[float], turn: float = 0) -> Json:
        return {"type": "box", "size": size, "transform": {"position": position, "rotation": [0, turn, 0]},
                "look": {"color": color, "specular": 0}}

    white = [0.6, 0.6, 0.6]
    return Case({
        "camera": {"position": [0, 1.3, 3.7], "look_at": [0, 1.0, 0], "fov": 44},
        # A scene without any light would be unlit.
        "lights": [{"type": "ambient", "intensity": 0, "shadows": True}],
        "objects": {"floor": block([0, -0.1, 1], [5.6, 0.2, 6.6], white),
                    "ceiling": block([0, 2.7, 1], [5.6, 0.2, 6.6], white),
                    "back": block([0, 1.3, -2.1], [5.5, 2.8, 0.2], white),
                    "front": block([0, 1.3, 4.1], [5.5, 2.8, 0.2], white),
                    "left": block([-2.6, 1.3, 1], [0.2, 2.9, 6.5], [0.6, 0.1, 0.08]),
                    "right": block([2.6, 1.3, 1], [0.2, 2.9, 6.5], [0.1, 0.5, 0.3]),
                    "hearth": block([-0.4, 0.05, -0.3], [1, 0.12, 1], [0.05, 0.05, 0.05]),
                    "box": block([1.05, 0.44, -0.55], [0.6, 0.9, 0.6], [0.65, 0.65, 0.7], 25)},
        "volumes": {"fire": {"type": "file", "file": str(assets.fire(folder)), "extinction": 4, "emission": 45,
                             "color": [0.1, 0.1, 0.1], "transform": {"position": [-1.0, 0.15, -0.9]}}}})


def cloud(folder: Path) -> Case:
    sky = [0.06, 0.12, 0.26]
    return Case({
        "camera": {"position": [0, 0.6, 9], "look_at": [0, 1.15, 0], "fov": 18},
        "lights": [{"type": "sun", "direction": [0.75, -0.6, -0.3], "angle": 1, "color": [1, 0.95, 0.86],
                    "intensity": 1.35},
                   {"type": "ambient", "color": sky, "intensity": 1, "shadows": True}],
        "volumes": {"cloud": {"type": "file", "file": str(assets.cloud(folder)), "extinction": 15, "anisotropy": 0.6,
                              "color": [0.99, 0.99, 0.99], "transform": {"position": [-2, 0, -1.5]}}},
        "output": {"background": sky}})


# The scenes that need no outside file. Each takes the folder for its own files.
BUILT_IN = {"spheres": spheres, "glass": glass, "fire": fire, "cloud": cloud}
