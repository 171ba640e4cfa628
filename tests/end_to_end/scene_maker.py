"""Makes small random scenes from the schema, so that every declared parameter, new ones too, gets its turn.

Numbers are drawn near their defaults. The tables say only what a schema cannot: what names may refer to, and what
would make a scene slow.
"""
import copy
import json
import random
import re
import subprocess
import sys
from pathlib import Path

from conftest import BIN, BOXY_TRUCK, ROOT, ascii_ply, mote, write

sys.path.append(str(ROOT / "scripts"))
from schema import read_definitions  # noqa: E402

DEFINITIONS = read_definitions(ROOT / "configs/schemas/scene.schema.json")
MODELS = ROOT / "samples/models"
NAMES = {"objects": ["o1", "o2"], "shapes": ["s1"], "systems": ["p1", "p2", "p3"], "volumes": ["v1", "v2"]}
THINGS = NAMES["objects"] + NAMES["shapes"]

# By "definition.key", "*-family.key" or "key": what to choose from.
CHOICES = {
    "object": NAMES["objects"], "on": NAMES["objects"], "shape": NAMES["shapes"], "parent": THINGS, "vehicle": THINGS,
    "system": NAMES["systems"][:2], "volume": ["v1"], "camera.follow": THINGS + ["p1"],
    "include": [["*"]], "exclude": [["UCX_*"]], "obstacles": [[], ["o1"]], "system.collide": [[], ["o1"]],
    "*-emitter.name": list("abcdefgh"),
    "children-emitter.on": ["birth", "death", "collision", "path", {"expr": "sin(40 * age + id) > 0"}],
    "text-object.text": ["Ag", "i\no"], "font": ["DejaVu Serif"], "goal-force.duration": [0.1], "fit": [1, 2],
    "mesh-emitter.density": [str(MODELS / "puff.png")], "order": ["noise", [0, 1, 0], {"expr": "position.z"}],
    "system.attributes": [{"heat": 1, "home": [0, 1, 0]}], "kill.expr": ["age > 0.2 * random(1) + 0.1"],
    "on_birth": ["velocity += random_direction(1); radius *= 1.5", "color = surface_color('o1', position)"],
    "on_step": ["color.r += dt * gain; alpha *= 0.99", "velocity.y += sample('v1', 'density', position)"],
    "expression-force.acceleration": ["curl(position) * color", "nearest('o2', position) - position", "gain"],
    "expression-force.drag": ["1 + sin(time)"], "expression-force.carry": ["[noise(position), 0, gain]"],
    "mesh": [str(BOXY_TRUCK), str(MODELS / "walker.glb")],
    "mesh-object.file": [str(BOXY_TRUCK), str(MODELS / "walker.glb")],
    "mesh-look.mesh": [str(MODELS / "log.glb")],
    "file": ["fog.vdb"], "file-volume.file": ["fog.vdb", "fog.#.vdb"], "file-emitter.file": ["points.1.ply"],
    "texture-set.file": [str(MODELS / "puff.png")], "finish.texture": [str(MODELS / "flame.png")],
    "height_field-object.file": ["hills.pgm"], "leaf-object.teeth": [5],
    "environment-light.file": [str(MODELS / "flame.png")],
    **{f"{key}_map": [str(MODELS / "puff.png")] for key in "emission normal roughness metallic occlusion".split()},
    "backdrop.image": [str(MODELS / "flame.png")], "template.image": ["jet", "source", "vortex", "vortex_ring"],
    "camera.subject": [["o1"]], "partitions": [1, 2, 3], "multiply": [1, 3, 20],
    "pushed_by": [["p1"]], "*-volume.loop": [3, 4], "output.loop": [4], "loop_fade": [2], "upres": [1, 2, 3],
    **{f"*-volume.{key}": [{"by": "density", "ramp": [[0, [0, 0, 0]], [1, [1, 0.5, 0]]]}]
       for key in ("color_by", "glow")},
    "colour-map.by": ["age", "speed", "density"], "shape.recipe": ["fur", "dissolve", "ghost", "embers"],
    "life": [0.1, 0.25, {"mean": 0.3, "spread": 0.2}, 2], "start": [-0.05, 0, 0.03, 0.11], "stop": [0.13, 0.2, 9],
    "morph.duration": [0.05, 0.2], "burst_every": [0.07], "timeline.warmup": [0, 0.04, 0.1], "seed": [1, 2, 3, 4],
    "fps": [12, 24, 23.976, 30], "step_rate": [11, 24, 30, 48, 70, 120], "cap": [15, 60],
    "*-volume.size": [[2, 2, 2], [3, 2, 1.5]], "resolution": [6, 9, 12], "cloud-volume.resolution": [8, 12],
    "seeds": [20, 40], "samples": [3, 5], "count": [1, 3, 7], "shadow_cells": [32], "voxel_size": [0.2, 0.4],
    "children-emitter.rate": [9, {"keys": [[0, 3], [0.2, 20]]}], "children-emitter.burst": [0.5, 2],
    "*-emitter.rate": [60, 200, {"keys": [[0, 300], [0.2, 0]]}, {"mean": 100, "spread": 50}],
    "*-emitter.burst": [1, 25],
    "*-emitter.spacing": [0.15, 0.3], "avoid": [[], ["o1"]], "release.expr": ["position.x + time > 0.1"],
    "release.time": [0.1], "cell_size": [0.3], "surface-look.voxel_size": [0.2],
    "output.shading": ["physical", "physical", "simple"], "light_quality": [0.1, 0.3],
    "output.size": [[40, 24], [32, 32]], "camera.position": [[1, 2, 6], {"keys": [[0, [0, 1, 6]], [0.3, [2, 1, 5]]]}],
}
# These keep a scene small, or make sure that something happens in it.
ALWAYS = {"resolution", "seeds", "samples", "count", "step_rate", "shadow_cells", "output.size", "*-emitter.rate",
          "*-emitter.burst", "system.emitters", "system.forces", "sources", "shape.mesh", "*-volume.size", "*.look",
          "height_field-object.file", "*.transform", "scene.timeline", "scene.output", "scene.camera",
          "*-object.collide", "transform.position", "*-look.type", "textures", "output.shading", "light_quality",
          "scene.lights", "text-object.text"}
TEXT_KEYS = "text font height align line_spacing letter_spacing color depth".split()
NEVER = {"$schema", "version", "timeline.frames", "output.image", "atlas", "texture_path", "clip", "grid", "grids",
         "scene.include", "output.view", "output.display", "output.look", "output.ocio", "working_space",
         "method", "shape.file", "fluid-volume.voxel_size", "fluid_2d-volume.voxel_size", "extruded-volume.voxel_size",
         "shape.voxel_size", "system.file", "system.origin", "crown.file", "foliage.file",
         "shaded_by", "camera.file",
         "file-volume.density", "file-volume.offset", "flame-emitter.image", "strict", "scene.seed", "variables",
         "mesh-object.depth", "mesh-look.depth", "follows_object", "mesh-look.form", "mesh-emitter.normals",
         "system.transform", "system.playback_rate", "system.fps",
         "system.missing", "system.loop", "system.up", "system.radius", "system.offset",
         *(f"shape.{key}" for key in TEXT_KEYS),
         *(f"scene.{section}" for section in NAMES)}


def write_files():
    """Those that the tables name."""
    write("hills.pgm", "P2 3 3 9\n0 3 1 4 1 5 9 2 6\n")
    for frame in range(1, 9):
        write(f"points.{frame}.ply", ascii_ply("x y z", [[0, frame / 9, 0], [0.3, 0.5, 0.1]]))
    mote("voxelize", MODELS / "walker.glb", "--resolution", 6, "--grids", "density,color,velocity,sdf", "--frames",
         "1-8", "-o", "fog.#.vdb")
    write("fog.vdb", Path("fog.1.vdb").read_bytes())


def spellings(definition, key):
    return (f"{definition}.{key}", f"*-{definition.rpartition('-')[2]}.{key}", f"*.{key}", key)


class SceneMaker:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def number(self, schema, default):
        low = schema.get("minimum", schema.get("exclusiveMinimum", -1e9))
        value = default * self.random.uniform(0.5, 1.5) if default else self.random.uniform(-1 if low < 0 else 0.05, 1)
        value = min(max(value, low), schema.get("maximum", 1e9))
        return round(value) if schema["type"] == "integer" else round(value, 3) or value

    def value(self, schema, default=None, depth=0):
        default = schema.get("default", default)
        if "$ref" in schema:
            return self.thing(schema["$ref"].split("/")[-1], depth + 1)
        if forms := schema.get("allOf") or schema.get("anyOf") or schema.get("oneOf"):
            return self.value(self.random.choice(forms), default, depth)
        if "const" in schema or "enum" in schema:
            return self.random.choice(schema.get("enum") or [schema["const"]])
        plain = default["mean"] if isinstance(default, dict) else default
        if schema.get("type") in ("number", "integer"):
            return self.number(schema, plain if isinstance(plain, (int, float)) else None)
        if "expr" in schema.get("required", ()):
            return {"expr": f"{plain if isinstance(plain, (int, float, list)) else 0.5} * (1 + gain * sin(9 * time))"}
        if schema.get("type") == "object":
            return {key: self.value(item, None if key == "spread" else default, depth)
                    for key, item in schema["properties"].items()
                    if key in schema.get("required", ()) or self.random.random() < 0.6}
        if schema.get("type") == "array":
            return self.items(schema, plain, depth)
        return self.random.random() < 0.5 if schema.get("type") == "boolean" else f"#{self.random.getrandbits(24):06x}"

    def items(self, schema, default, depth):
        item = schema["items"]
        if isinstance(item.get("items"), list):
            times = sorted(self.random.sample(range(0, 300), self.random.randint(2, 3)))
            return [[time / 1000, self.value(item["items"][1], default, depth)] for time in times]
        if size := schema.get("maxItems"):
            return [self.value(item, part, depth) for part in (default if isinstance(default, list) else [None] * size)]
        return [self.value(item, None, depth) for _ in range(self.random.randint(1, 3))]

    def member(self, definition, key, depth=0):
        for spelling in spellings(definition, key):
            if spelling in CHOICES:
                return copy.deepcopy(self.random.choice(CHOICES[spelling]))
        return self.value(DEFINITIONS[definition]["properties"][key], None, depth)

    def keys_of(self, definition):
        return [key for key in DEFINITIONS[definition]["properties"] if not NEVER & set(spellings(definition, key))]

    def thing(self, definition, depth=0):
        schema = DEFINITIONS[definition]
        if "properties" not in schema:
            return self.value(schema, None, depth - 1)
        return {key: self.member(definition, key, depth) for key in self.keys_of(definition)
                if key in schema.get("required", ()) or ALWAYS & set(spellings(definition, key))
                or self.random.random() < (0.25 if depth < 5 else 0)}

    def scene(self):
        scene = self.thing("scene") | {"seed": self.random.randrange(9), "variables": {"gain": 0.3}}
        for section, names in NAMES.items():
            scene[section] = {name: self.thing(section[:-1], 1) for name in names}
        scene["volumes"]["v1"] = self.thing(self.random.choice(["fluid", "fluid_2d", "extruded"]) + "-volume", 1)
        if self.random.random() < 0.3:
            scene["systems"]["p3"] = {"file": "points.#.ply", "look": self.thing("look", 2)}
        scene["timeline"]["frames"] = "1-6"
        scene["output"]["image"] = "frame.#.exr"
        return scene

    def changed(self, scene):
        """A copy with one key of one of its parts drawn again, and where that key is."""
        scene = copy.deepcopy(scene)
        definition, part, path = self.random.choice(list(parts_of(scene, "scene", "")))
        key = self.random.choice([key for key in self.keys_of(definition) if key != "type"])
        part[key] = self.member(definition, key, 2)
        return scene, f"{path}.{key}"


def parts_of(value, definition, path):
    """Each object within a scene, with the name of its definition and its path."""
    schema = DEFINITIONS[definition]
    if "properties" not in schema:
        yield from parts_of(value, f"{value['type']}-{definition}", path)
        return
    yield definition, value, path
    for key, item in value.items():
        # The maker's variables are plain values.
        text = "" if key == "variables" else json.dumps(schema["properties"][key])
        if inner := re.search(r'"#/definitions/([\w-]+)"', text):
            many = item.items() if key in NAMES else enumerate(item) if isinstance(item, list) else [("", item)]
            for name, one in many:
                if isinstance(one, dict) and ("expr" not in one or inner[1] in ("kill", "release")):
                    yield from parts_of(one, inner[1], f"{path}.{key}.{name}".strip("."))


def repaired(scene):
    """Without the keys that break a rule between keys, as Mote's own errors point them out; or None."""
    for _ in range(40):
        result = subprocess.run([BIN / "mote-info", write("draft.json", scene)], capture_output=True, text=True)
        if result.returncode == 0:
            return scene
        assert result.returncode == 2, result.stderr
        fault = re.search(r'draft\.json:\d+:\d+: ([\w.\[\]]+): (?:unknown key "(\w+)")?', result.stderr)
        steps = [int(step) if step.isdigit() else step for step in re.findall(r"\w+", f"{fault[1]} {fault[2] or ''}")]
        while len(steps) > 2 and steps[-1] in ("mean", "keys", "frames", "expr", "loop", "over_life"):
            steps.pop()
        # Without its "output", a scene would have pictures of full size.
        if steps == ["output"] or (steps[0] in NAMES and len(steps) <= 2):
            return None
        parent = scene
        for step in steps[:-1]:
            parent = parent[step]
        del parent[steps[-1]]
    return None
