"""Flocks, sand and liquid. Each program is timed for its steps alone, without its start or its files."""
import json
import math
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any

import numpy as np

from .particles import blender_seconds
from .timing import MOTE, Rows, cost_of, stats_of, times

GRAVITY = [{"type": "gravity"}]


def scene_file(system: dict[str, Any], **keys: Any) -> Path:
    path = Path("scene.json")
    path.write_text(json.dumps({"version": 2, "timeline": {"frames": "1-99"}, "systems": {"it": system}} | keys))
    return path


def seconds_to(frame: int, scene: Path) -> float:
    """A process that simulates up to the frame and writes it, less one that writes the first frame."""
    shutil.rmtree("cache", ignore_errors=True)
    first, last = (cost_of(MOTE, "simulate", scene, "--frames", each, "-o", "cache", "--force", "--quiet",
                           repeats=3).seconds for each in (1, frame))
    return last - first


def flock_seconds(count: int) -> float:
    """For one frame. Larger flocks are as dense."""
    birds = {"type": "box", "size": 40 * (count / 20_000)**(1 / 3), "burst": count, "cone": 180, "speed": 5, "life": 99}
    scene = scene_file({"emitters": [birds], "forces": [{"type": "flock", "radius": 2, "speed": 5}]},
                       timeline={"frames": "1-99", "step_rate": 24})
    return seconds_to(49, scene) / 48


def flocks() -> Rows:
    ours, theirs = flock_seconds(20_000), blender_seconds("blender_particles.py", "boids")[0]
    yield ("20,000 boids in a 40 m cube, one step a frame", f"{1000 * ours:.2f} ms a frame",
           f"Blender: {1000 * theirs:.0f} ms", times(theirs / ours))
    many = flock_seconds(1_000_000)
    yield ("1,000,000 boids, as dense", f"{1000 * many:.0f} ms a frame", f"50 times the 20,000: {50_000 * ours:.0f} ms",
           f"{times(many / ours / 50)} the time")


def lammps_seconds(grains: Any, diameter: float, layers: int) -> float:
    """For one simulated second, with Mote's stiffness, on two processes."""
    mass = 2500 * math.pi / 6 * diameter ** 3
    stiffness = mass * 9.81 * layers / (0.04 * diameter)
    # Twenty steps for a collision is the fewest that is usual.
    step = math.pi * math.sqrt(mass / 2 / stiffness) / 20
    contact = f"hooke/history {stiffness} NULL {0.6 * math.sqrt(stiffness / mass)} NULL 0.5 1"
    rows = "".join(f"{index + 1} 1 {diameter} 2500 {x} {y} {z}\n" for index, (x, y, z) in enumerate(grains))
    Path("grains.data").write_text(f"grains\n\n{len(grains)} atoms\n1 atom types\n-1.5 1.5 xlo xhi\n0 0.7 ylo yhi\n"
                                   f"-1.5 1.5 zlo zhi\n\nAtoms\n\n{rows}")
    Path("column.in").write_text("\n".join([
        "units si", "atom_style sphere", "boundary m f m", "newton off", "comm_modify vel yes", "read_data grains.data",
        f"neighbor {0.3 * diameter} bin", "neigh_modify delay 0", f"pair_style gran/{contact}", "pair_coeff * *",
        f"timestep {step}", "fix move all nve/sphere", "fix fall all gravity 9.81 vector 0 -1 0",
        f"fix floor all wall/gran {contact} yplane 0 NULL", "thermo_modify lost warn", f"run {round(1 / step)}", ""]))
    output = subprocess.run(["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", "2", "lmp", "-in", "column.in"],
                            stdout=subprocess.PIPE, text=True, check=True).stdout
    return float(re.findall(r"Loop time of (\S+)", output)[0])


def sand() -> Rows:
    # Grains that fill 37 by 37 by 57 cm without overlapping lie on a face-centred lattice.
    diameter, side = 0.01, 0.01 * math.sqrt(2) * 1.03
    cells = np.stack(np.meshgrid(range(51), range(77), range(51)), -1).reshape(-1, 3)
    grains = (cells[cells.sum(1) % 2 == 0] - [25, -0.75, 25]) * side / 2
    grains += np.random.default_rng(1).uniform(-1e-4, 1e-4, grains.shape)
    np.savetxt("grains.csv", grains, delimiter=",", header="x,y,z", comments="")
    emitter = {"type": "file", "file": "grains.csv", "radius": diameter / 2, "life": 99}
    ours = seconds_to(25, scene_file({"emitters": [emitter], "matter": {"type": "sand"}, "forces": GRAVITY},
                                     objects={"floor": {"type": "plane", "collide": {}}}))
    theirs = lammps_seconds(grains, diameter, 57)
    yield (f"A column of {len(grains):,} grains collapses for a second", f"{ours:.2f} s",
           f"LAMMPS: {theirs:.0f} s", times(theirs / ours))


def liquid() -> Rows:
    steps = 60
    water = {"type": "box", "size": [0.32, 0.42, 0.94], "position": [0.16, 0.21, 0.47], "spacing": 0.005}
    tank = {"type": "box", "size": 0.94, "transform": {"position": [0.47] * 3}, "collide": {}}
    scene = scene_file(
        {"emitters": [water], "matter": {"type": "liquid"}, "forces": GRAVITY, "look": {"type": "surface"}},
        objects={"tank": tank})
    ours = seconds_to(1 + steps // 5, scene) / steps
    surface = min(stats_of("export", scene, "--frames", 1 + steps // 5, "--cache", "cache", "--system", "it", "-o",
                           "water.glb")["seconds"]["surface"] for _ in range(3))
    their_step, their_surface = blender_seconds("blender_liquid.py", str(steps))
    yield (f"Dam break, 96³ cells, 1,010,000 particles, {steps} steps", f"{1000 * ours:.0f} ms a step",
           f"Mantaflow: {1000 * their_step:.0f} ms", times(their_step / ours))
    yield ("Its surface at 192³, with colours and velocities", f"{surface:.2f} s",
           f"Mantaflow: {their_surface:.1f} s", times(their_surface / surface))
