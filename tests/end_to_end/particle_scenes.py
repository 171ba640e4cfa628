"""Runs small scenes, and reads their particles."""
import numpy as np
from conftest import ROOT, mote, read_ply, write
from foreign_files import scene_with

WALKER = str(ROOT / "samples/models/walker.glb")
STILL = {"type": "box", "size": 4, "burst": 500, "speed": 0, "life": 99}


def simulated(system, frame=25, name="it", **scene):
    """The particles of a system at a frame; 25 is one second in."""
    scene = scene_with(f"1-{frame}", **scene)
    scene["systems"] = scene.get("systems", {}) | {"it": system}
    mote("simulate", write("scene.json", scene), "--frames", frame, "-o", "cache", "--force")
    return np.sort(read_ply(f"cache/{name}.{frame:04}.ply"), order="id")


def vectors(particles, *names):
    return np.stack([particles[name] for name in names or "xyz"], 1)


def named(particles, name):
    return vectors(particles, *(f"{name}_{axis}" for axis in "xyz"))
