#!/usr/bin/python3
"""Records what a release does, so that tests can hold every later one to it.

    scripts/freeze.py build/bin tests/released/2

The folder gets a copy of the samples, a small golden image of each, the hashes of their particles and volumes, and a
list of the tools' flags and the JSON keys that they read and write. tests/end_to_end/test_released.py checks them.
"""
import hashlib
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from schema import read_definitions

ROOT = Path(__file__).resolve().parents[1]
SIZE = "192x108"
# Most samples have a warm-up, and so show their effect from the start. These need longer.
LATER_FRAMES = {"burning-ghost": 30, "explosion": 14, "genesis": 40, "leaf": 60, "stir": 30, "tree": 60}
TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
SPARKS = {"timeline": {"frames": "2-3"}, "output": {"size": [16, 16], "image": "a.png", "atlas": {}},
          "systems": {"it": {"emitters": [{"type": "point", "burst": 9}]}}}


def mote(tools: Path, *arguments: object, folder: Path | None = None) -> str:
    return subprocess.run([tools / "mote", *map(str, arguments)], cwd=folder, check=True, text=True,
                          stdout=subprocess.PIPE).stdout


def play_sample(tools: Path, scene: Path, frame: int, image: Path) -> dict[str, str]:
    """Draws one frame into `image`, and returns the SHA-256 of each file of that frame's simulation."""
    with tempfile.TemporaryDirectory() as cache:
        mote(tools, "run", scene, "--frames", frame, "--size", SIZE, "--cache", cache, "-o", image.parent, "--quiet",
             "--set", f"output.image={image.name}")
        return {path.name: hashlib.sha256(path.read_bytes()).hexdigest()
                for path in sorted(Path(cache).glob(f"*.{frame:04}.*"))}


def key_paths(value: Any, path: str) -> set[str]:
    """Such as `stats.counts.frames`, for every key within a JSON value."""
    if isinstance(value, dict):
        return {path}.union(*(key_paths(item, f"{path}.{key}") for key, item in value.items()))
    return {path}.union(*(key_paths(item, path + "[]") for item in value)) if isinstance(value, list) else {path}


def flags(tools: Path) -> set[str]:
    found = set()
    for tool in re.findall(r"^  (\w+) ", mote(tools, "--help"), re.MULTILINE):
        for names, form in re.findall(r"^  (-\S+)(?: (\S+))?", mote(tools, tool, "--help"), re.MULTILINE):
            found |= {f"mote {tool} {name}" for name in names.split(",")}
            found |= {f"mote {tool} {names.split(',')[-1]}={choice}" for choice in form.split("|") if "|" in form}
    return found


def keys_read(tools: Path, scratch: Path) -> set[str]:
    """Each key of a scene or recipe, each of its named choices, and its default in version 1."""
    mote(tools, "reference", "-o", scratch)
    found = set()
    for name, definition in read_definitions(scratch / "configs/schemas/scene.schema.json").items():
        # Release 1 had one definition for all looks.
        for owner in {name, "look" if name.endswith("-look") else name}:
            for key, schema in definition.get("properties", {}).items():
                choices = schema.get("enum", [schema["const"]] if owner != name and "const" in schema else [])
                choices = choices + [choice for form in schema.get("anyOf", []) for choice in form.get("enum", [])]
                found |= {f"{owner}: {key}"} | {f"{owner}: {key} may be {choice}" for choice in choices}
                if "default" in schema and key != "version":
                    found.add(f"{owner}: {key} defaults to {json.dumps(schema['default'])}")
    return found


def keys_written(tools: Path, scratch: Path) -> set[str]:
    def run(*arguments: object) -> str:
        return mote(tools, *arguments, "--quiet", folder=scratch)

    (scratch / "in").mkdir()
    (scratch / "in/a.obj").write_text(TRIANGLE)
    (scratch / "scene.json").write_text(json.dumps(SPARKS))
    texts = {"run plan": run("run", "scene.json", "-o", "out", "--dry-run", "--json"),
             "batch plan": run("voxelize", "in", "-o", "out", "--dry-run", "--json")}
    run("run", "scene.json", "-o", "out", "--cache", "cache", "--stats", "run-stats.json")
    run("voxelize", "in", "-o", "out", "--resolution", 4, "--stats", "batch-stats.json")
    for name in ("run-stats.json", "batch-stats.json", "out/manifest.json", "out/a.png.json"):
        texts[name] = (scratch / name).read_text()
    for name in ("in/a.obj", "scene.json", "out/a.vdb", "out/a.png", "cache/it.0002.ply"):
        texts[f"info {name}"] = run("info", name, "--json")
    return set().union(*(key_paths(json.loads(text), f"{name}: ") for name, text in texts.items()))


def interface(tools: Path) -> set[str]:
    """One line for each thing that a script may rely on."""
    with tempfile.TemporaryDirectory() as scratch:
        return flags(tools) | keys_read(tools, Path(scratch)) | keys_written(tools, Path(scratch))


def main() -> None:
    tools, release = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    shutil.copytree(ROOT / "samples", release / "samples")
    samples = {}
    for scene in sorted((release / "samples").glob("*.json")):
        frame = LATER_FRAMES.get(scene.stem, 4)
        hashes = play_sample(tools, scene, frame, release / "golden" / f"{scene.stem}.png")
        samples[scene.stem] = {"frame": frame, "sha256": hashes}
    shutil.rmtree(release / "golden/.mote")
    (release / "samples.json").write_text(json.dumps(samples, indent=1) + "\n")
    (release / "interface.txt").write_text("".join(line + "\n" for line in sorted(interface(tools))))


if __name__ == "__main__":
    main()
