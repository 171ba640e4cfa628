"""Runs inside Blender: `blender -b -P THIS -- forces|rain|boids`. Prints the mean seconds of a step."""
import sys
import time
from typing import Any

import bpy  # type: ignore[import]


def burst(count: int, size: tuple[float, float, float], height: float) -> Any:
    """The settings of particles that fill a box, all born in the first frame."""
    bpy.ops.mesh.primitive_cube_add(size=1, scale=size, location=(0, 0, height))
    settings = bpy.context.object.modifiers.new("particles", "PARTICLE_SYSTEM").particle_system.settings
    settings.count, settings.emit_from, settings.distribution = count, "VOLUME", "RAND"
    settings.frame_start, settings.frame_end, settings.lifetime = 1, 1, 999
    settings.normal_factor, settings.timestep, settings.integrator = 0, 1 / 120, "EULER"
    settings.display_method = settings.render_type = "NONE"
    return settings


def seconds_a_step(untimed: int, timed: int) -> float:
    bpy.context.scene.frame_end = untimed + timed
    for frame in range(1, untimed + 1):
        bpy.context.scene.frame_set(frame)
    start = time.perf_counter()
    for frame in range(untimed + 1, untimed + timed + 1):
        bpy.context.scene.frame_set(frame)
    return (time.perf_counter() - start) / timed


bpy.ops.wm.read_factory_settings(use_empty=True)
if sys.argv[-1] == "forces":
    for kind in ("VORTEX", "TURBULENCE"):
        bpy.ops.object.effector_add(type=kind)
    burst(1_000_000, (4, 4, 4), 0).drag_factor = 0.5
    print("seconds", seconds_a_step(2, 10))
elif sys.argv[-1] == "boids":
    boids = burst(20_000, (40, 40, 40), 30)
    boids.physics_type, boids.timestep = "BOIDS", 1 / 24
    print("seconds", seconds_a_step(2, 46))
else:
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=7)
    bpy.context.object.modifiers.new("solid", "COLLISION")
    burst(200_000, (1.5, 1.5, 2), 2.1)
    print("seconds", seconds_a_step(13, 240))
