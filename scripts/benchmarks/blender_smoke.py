"""Runs inside Blender, for its Mantaflow: `blender -b -P THIS -- STEPS`.

Prints the mean seconds of a step of a plume at 128³, with each of two preconditioners, and of one at 64³ with wavelet
turbulence at 256³.
"""
import os
import runpy
import sys
import time
from pathlib import Path
from typing import Any

manta = runpy.run_path(str(Path(__file__).with_name("mantaflow.py")))["manta"]
vec3 = manta.vec3

STEPS = int(sys.argv[-1])
# Mantaflow's default, and what Blender chooses where no obstacle moves.
INCOMPLETE_CHOLESKY, STATIC_MULTIGRID = 1, 3


class Plume:
    def __init__(self, side: int) -> None:
        self.solver = manta.Solver(name=f"plume{side}", gridSize=vec3(side, side, side), dim=3)
        self.solver.timestep = 1
        self.flags, self.velocity = self.solver.create(manta.FlagGrid), self.solver.create(manta.MACGrid)
        self.density, self.heat, self.pressure = (self.solver.create(manta.RealGrid) for _ in range(3))
        self.flags.initDomain(boundaryWidth=0)
        self.flags.fillGrid()
        self.source = manta.Sphere(parent=self.solver, center=vec3(side / 2, 0.15 * side, side / 2), radius=0.1 * side)

    def advect(self, grid: Any) -> None:
        manta.advectSemiLagrange(flags=self.flags, vel=self.velocity, grid=grid, order=2)

    def step(self, preconditioner: int = STATIC_MULTIGRID) -> None:
        for grid in (self.density, self.heat):
            self.advect(grid)
            self.source.applyToGrid(grid=grid, value=1)
        self.advect(self.velocity)
        manta.vorticityConfinement(vel=self.velocity, flags=self.flags, strength=0.04)
        manta.addBuoyancy(density=self.heat, vel=self.velocity, gravity=vec3(0, -0.05, 0), flags=self.flags,
                          scale=False)
        manta.setWallBcs(flags=self.flags, vel=self.velocity)
        manta.solvePressure(flags=self.flags, vel=self.velocity, pressure=self.pressure, preconditioner=preconditioner,
                            zeroPressureFixing=preconditioner == STATIC_MULTIGRID)


plain = Plume(128)
for _ in range(4):
    plain.step()
for choice in (INCOMPLETE_CHOLESKY, STATIC_MULTIGRID):
    start = time.perf_counter()
    for _ in range(STEPS):
        plain.step(choice)
    print("seconds", (time.perf_counter() - start) / STEPS)

coarse, fine = Plume(64), Plume(256)
energy, weight = coarse.solver.create(manta.RealGrid), fine.solver.create(manta.RealGrid)
octaves = [manta.NoiseField(parent=fine.solver, loadFromFile=False) for _ in range(3)]
for number, noise in enumerate(octaves):
    noise.posScale = vec3(32 * 2 ** number)
for _ in range(30):
    coarse.step()
start = time.perf_counter()
for _ in range(2):
    coarse.step()
    manta.computeEnergy(flags=coarse.flags, vel=coarse.velocity, energy=energy)
    manta.computeWaveletCoeffs(energy)
    manta.interpolateGrid(target=weight, source=energy)
    manta.interpolateMACGrid(source=coarse.velocity, target=fine.velocity)
    for number, noise in enumerate(octaves):
        manta.applyNoiseVec3(flags=fine.flags, target=fine.velocity, noise=noise, scale=0.4 * 0.56 ** number,
                             weight=weight)
    fine.advect(fine.density)
    fine.source.applyToGrid(grid=fine.density, value=1)
print("seconds", (time.perf_counter() - start) / 2, flush=True)
# Mantaflow would abort as Python frees its grids in the wrong order.
os._exit(0)
