"""Runs inside Blender, for its Mantaflow: `blender -b -P THIS -- STEPS`.

Breaks a dam by plain FLIP, and prints the mean seconds of a step and the seconds that its surface then takes.
"""
import os
import runpy
import sys
import time
from pathlib import Path

manta = runpy.run_path(str(Path(__file__).with_name("mantaflow.py")))["manta"]
vec3 = manta.vec3

SIDE, STEPS, RUNGE_KUTTA_4 = 96, int(sys.argv[-1]), 2
solver = manta.Solver(name="dam", gridSize=vec3(SIDE, SIDE, SIDE), dim=3)
solver.timestep = 1
flags, pressure = solver.create(manta.FlagGrid), solver.create(manta.RealGrid)
velocity, old_velocity, weights = (solver.create(manta.MACGrid) for _ in range(3))
particles = solver.create(manta.BasicParticleSystem)
particle_velocity = particles.create(manta.PdataVec3)
flags.initDomain(boundaryWidth=0)
water = manta.Box(parent=solver, p0=vec3(1, 1, 1), p1=vec3(33, 43, 95)).computeLevelset()
flags.updateFromLevelset(water)
manta.sampleFlagsWithParticles(flags=flags, parts=particles, discretization=2, randomness=0.2)

start = time.perf_counter()
for _ in range(STEPS):
    particles.advectInGrid(flags=flags, vel=velocity, integrationMode=RUNGE_KUTTA_4, deleteInObstacle=False)
    manta.mapPartsToMAC(vel=velocity, flags=flags, velOld=old_velocity, parts=particles, partVel=particle_velocity,
                        weight=weights)
    manta.extrapolateMACFromWeight(vel=velocity, distance=2, weight=weights)
    manta.markFluidCells(parts=particles, flags=flags)
    # In cells of 1 cm and steps of 1/120 s.
    manta.addGravity(flags=flags, vel=velocity, gravity=vec3(0, -981 / 120 ** 2, 0), scale=False)
    manta.setWallBcs(flags=flags, vel=velocity)
    manta.solvePressure(flags=flags, vel=velocity, pressure=pressure)
    manta.setWallBcs(flags=flags, vel=velocity)
    manta.extrapolateMACSimple(flags=flags, vel=velocity)
    manta.flipVelocityUpdate(vel=velocity, velOld=old_velocity, flags=flags, parts=particles, partVel=particle_velocity,
                             flipRatio=0.97)
print("seconds", (time.perf_counter() - start) / STEPS)

fine = manta.Solver(name="fine", gridSize=vec3(2 * SIDE, 2 * SIDE, 2 * SIDE), dim=3)
fine_flags, level_set, cell_index = (fine.create(kind) for kind in (manta.FlagGrid, manta.LevelsetGrid, manta.IntGrid))
fine_particles, index, mesh = (fine.create(kind)
                               for kind in (manta.BasicParticleSystem, manta.ParticleIndexSystem, manta.Mesh))
fine_flags.initDomain(boundaryWidth=0)
start = time.perf_counter()
fine_particles.readParticles(particles)
manta.gridParticleIndex(parts=fine_particles, flags=fine_flags, indexSys=index, index=cell_index)
# The settings of Blender's own meshes.
manta.improvedParticleLevelset(fine_particles, index, fine_flags, cell_index, level_set, 2.0, 1, 1, 0.4, 3.5)
level_set.createMesh(mesh)
print("seconds", time.perf_counter() - start, flush=True)
# Mantaflow would abort as Python frees its grids in the wrong order.
os._exit(0)
