"""Experiments on sand and liquid."""
import numpy as np
from conftest import mote, read_ply, write
from foreign_files import scene_with
from particle_scenes import vectors

G = 9.81
GRAVITY = [{"type": "gravity", "acceleration": [0, -G, 0]}]
FLOOR = {"type": "plane", "collide": {"friction": 0.7}}


def frames_of(system, frames, name="it", flags=(), **scene):
    """The particles of a version 2 scene at each of some frames, sorted by id. By default frame 25 is one second in."""
    scene = scene_with(f"1-{max(frames)}", version=2, **scene)
    scene["systems"] = scene.get("systems", {}) | {"it": {"forces": GRAVITY} | system}
    mote("simulate", write("scene.json", scene), "--frames", ",".join(map(str, frames)), "-o", "cache", "--force",
         *flags)
    return [np.sort(read_ply(f"cache/{name}.{frame:04}.ply"), order="id") for frame in frames]


def speeds(particles):
    return np.linalg.norm(vectors(particles, "vx", "vy", "vz"), axis=1)


def block(low, high, spacing, **keys):
    low, high = np.array(low, float), np.array(high, float)
    return {"type": "box", "size": list(high - low), "position": list((low + high) / 2), "spacing": spacing} | keys


def tank(low, high, **collide):
    low, high = np.array(low, float), np.array(high, float)
    return {
        "type": "box", "size": list(high - low), "transform": {"position": list((low + high) / 2)}, "collide": collide
    }


def lathe(name, profile, sides=32):
    """An OBJ of a profile of (radius, height) that is turned about y."""
    angles = 2 * np.pi * np.arange(sides) / sides
    text = "".join(f"v {radius * np.cos(a)} {height} {radius * np.sin(a)}\n" for radius, height in profile
                   for a in angles)
    for ring in range(len(profile) - 1):
        for side in range(sides):
            a, b = 1 + ring * sides + side, 1 + ring * sides + (side + 1) % sides
            text += f"f {a} {a + sides} {b + sides} {b}\n"
    return str(write(name, text))


def column(radius, height, spacing, frames, **matter):
    """An upright cylinder of sand that is let go on a rough floor."""
    emitter = block([-radius, 0, -radius], [radius, height, radius], spacing,
                    life={"expr": f"length(position * [1, 0, 1]) < {radius} ? 99 : 0"})
    return frames_of({"emitters": [emitter], "matter": {"type": "sand"} | matter}, frames, objects={"floor": FLOOR})


def runout(particles, spacing):
    """The radius out to which grains cover a third of the floor. Those that rolled on alone do not count."""
    radii = np.hypot(particles["x"], particles["z"])
    counts, edges = np.histogram(radii, np.arange(0, radii.max() + 3 * spacing, spacing))
    cover = counts * spacing ** 2 / 4 / np.diff(edges ** 2)
    return edges[3 + np.argmax(cover[3:] < 1 / 3)]


def heap_angle(spacing, seconds, **matter):
    """The slope of a heap that a jet has poured from just above it."""
    rise = [[0, [0, 4 * spacing, 0]]] + [[seconds * k / 8, [0, spacing * (6 + 17 * (k / 8)**(1 / 3)), 0]]
                                         for k in range(1, 9)]
    jet = {"type": "disc", "diameter": 7 * spacing, "spacing": spacing, "direction": [0, -1, 0], "stop": seconds,
           "speed": 300 * spacing / seconds, "position": {"keys": rise}}
    [heap] = frames_of({"emitters": [jet], "matter": {"type": "sand"} | matter}, [int(24 * seconds) + 25],
                       objects={"floor": FLOOR})
    radii = np.hypot(heap["x"], heap["z"])
    edges = np.linspace(0.25, 0.8, 9) * runout(heap, spacing)
    heights = [2 * heap["y"][(radii >= low) & (radii < high)].mean() for low, high in zip(edges, edges[1:])]
    return np.degrees(np.arctan(-np.polyfit((edges[1:] + edges[:-1]) / 2, heights, 1)[0]))


def silo_counts(hole, height, spacing, frames, radius=12):
    """How many grains are left in a flat-bottomed silo at each frame. Lengths are in grains."""
    walls = lathe("silo.obj", np.array([[hole / 2, 0], [radius, 0], [radius, height + 5]]) * spacing)
    reach = radius * spacing
    emitter = block([-reach, 0, -reach], [reach, height * spacing, reach], spacing,
                    life={"expr": f"length(position * [1, 0, 1]) < {reach - spacing / 2} ? 99 : 0"})
    system = {"emitters": [emitter], "matter": {"type": "sand"}, "kill": {"expr": f"position.y < {-4 * spacing}"}}
    silo = {"type": "mesh", "file": walls, "collide": {"hollow": True}}
    return np.array([len(frame) for frame in frames_of(system, frames, objects={"silo": silo})])


MARTIN_AND_MOYCE = np.array([[0.832, 1.219, 1.997, 2.547, 3.345, 4.034, 4.418, 5.091],
                             [1.217, 1.474, 2.292, 2.995, 4.134, 4.944, 5.881, 6.980]])


def dam_fronts(width, across, step_rate=120, **matter):
    """The front of a broken dam at the times of the experiment, in widths of the column."""
    spacing, fps = width / across, 120
    times = MARTIN_AND_MOYCE[0] / np.sqrt(2 * G / width)
    frames = list(range(1, int(times[-1] * fps) + 3))
    depth = 8 * spacing
    found = frames_of(
        {"emitters": [block([0, 0, 0], [width, 2 * width, depth], spacing)], "matter": {"type": "liquid"} | matter},
        frames, objects={"tank": tank([0, 0, 0],
                                      [12 * width, 3 * width, depth])}, timeline={"fps": fps, "step_rate": step_rate})
    fronts = [np.quantile(frame["x"], 0.998) + spacing / 2 for frame in found]
    return np.interp(times, (np.array(frames) - 1) / fps, fronts) / width
