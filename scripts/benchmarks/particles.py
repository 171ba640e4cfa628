import subprocess
from pathlib import Path

from .timing import Rows, in_memory, times


def blender_seconds(script: str, work: str) -> list[float]:
    """The times that one of these scripts prints within Blender."""
    command = ["blender", "-b", "--python-exit-code", "1", "-P", str(Path(__file__).with_name(script)), "--", work]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [float(rest.split()[0]) for rest in output.split("seconds ")[1:]]


def particles() -> Rows:
    found = in_memory("shape_step|bare_pass|forces_step|collisions_step|births_step/still|resting_step/plane|spring_")
    for name, peer, work in (("forces_step", "forces", "1,000,000 under gravity, drag, a vortex and turbulence"),
                             ("collisions_step", "rain", "200,000 falling on 82,000 triangles")):
        ours, theirs = found[name]["ms"], 1000 * blender_seconds("blender_particles.py", peer)[0]
        yield work, f"{ours:.1f} ms a step", f"Blender: {theirs:.0f} ms", times(theirs / ours)
    ours, built_in = found["spring_step/expression"]["ms"], found["spring_step/built_in"]["ms"]
    yield ("1,000,000 on a spring written as an expression", f"{ours:.2f} ms a step",
           f"The `spring` force: {built_in:.2f} ms", f"{times(ours / built_in)} the time")
    shape, bare = found["shape_step"], found["bare_pass"]["ms"]
    yield (f"A shape of {shape['particles']:,.0f} particles", f"{shape['ms']:.1f} ms a step",
           f"A bare pass: {bare:.2f} ms", f"{times(shape['ms'] / bare)} the time")
    for name, work in (("births_step/still", "100,000 births"), ("resting_step/plane", "200,000 resting on a plane")):
        yield work, f"{found[name]['ms']:.1f} ms a step", "", ""
