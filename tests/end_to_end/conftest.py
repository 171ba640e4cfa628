"""Runs the built tools as a user would, and reads their files with other programs' readers."""
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
BIN = Path(os.environ.get("MOTE_BIN", ROOT / "build" / "bin"))
GHOST = ROOT / "samples" / "models" / "ghost.glb"
BOXY_TRUCK = ROOT / "tests/released/1/samples/models/truck.glb"
EVERYTHING = ROOT / "tests" / "data" / "everything.json"
CUBE = """v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1
f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 3 4 8 7\nf 2 3 7 6\nf 1 5 8 4\n"""
CAMERA = {"position": [0, 0, 4], "look_at": [0, 0, 0]}
SPRAY = {"timeline": {"frames": "1-3"}, "output": {"size": [64, 36]}, "camera": CAMERA,
         "systems": {"p": {"emitters": [{"type": "point", "rate": 500}]}}}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def forget_images():
    """OpenImageIO remembers a file's header by its name and the second at which it was written."""
    if oiio := sys.modules.get("OpenImageIO"):
        oiio.ImageCache().invalidate_all(True)


def mote(*arguments, exit=0, env=None, **options):
    environment = {key: value for key, value in os.environ.items() if key != "DISPLAY"} | (env or {})
    result = subprocess.run([BIN / "mote", *map(str, arguments)], capture_output=True, text=True, env=environment,
                            errors="replace", timeout=300, **options)
    assert result.returncode == exit, result.stderr
    forget_images()
    return result


def counts(*arguments, **options):
    """Runs a command, and returns the counts of its --stats."""
    mote(*arguments, "--stats", "stats.json", **options)
    return json.loads(Path("stats.json").read_text())["counts"]


def stub(name, script):
    """Writes a shell script that stands in for a program, and returns the variables that put it on the PATH."""
    write(f"stubs/{name}", f"#!/bin/bash\n{script}\n").chmod(0o755)
    return {"PATH": f"{Path('stubs').absolute()}:{os.environ['PATH']}"}


def start(*arguments, **options):
    return subprocess.Popen([BIN / "mote", *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                            text=True, **options)


def wait_for(pattern, process, count=1):
    while len(list(Path().glob(pattern))) < count:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.002)


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    if not isinstance(content, bytes):
        content = (content if isinstance(content, str) else json.dumps(content)).encode()
    path.write_bytes(content)
    return path


def outside_file(name):
    """Real models and comparison tools that are not part of the project."""
    path = Path(os.environ.get("MOTE_TEST_DATA", ROOT.parent / "shared")) / name
    if not path.exists():
        pytest.skip(f"{name} is not in the folder that MOTE_TEST_DATA names")
    return path


def contents(folder):
    """All but what Mote keeps for itself."""
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*")
            if path.is_file() and ".mote" not in path.parts}


def read_image(path):
    import OpenImageIO as oiio
    forget_images()
    config = oiio.ImageSpec()
    config.attribute("oiio:UnassociatedAlpha", 1)
    return oiio.ImageBuf(str(path), 0, 0, config).get_pixels(oiio.FLOAT)


def read_grid(path, name):
    """The values within the bounds of the active voxels, indexed [x, y, z]."""
    import pyopenvdb as vdb
    grid = vdb.read(str(path), name)
    low, high = map(np.array, grid.evalActiveVoxelBoundingBox())
    values = np.zeros(tuple(high - low + 1) + np.shape(grid.background), "f4")
    grid.copyToArray(values, tuple(map(int, low)))
    return values


def read_ply(path):
    header, body = Path(path).read_bytes().split(b"end_header\n", 1)
    assert b"format binary_little_endian 1.0" in header
    lines = [line.split() for line in header.decode().splitlines() if line.startswith("property")]
    return np.frombuffer(body, [(name, {"float": "<f4", "uint": "<u4"}[kind]) for _, kind, name in lines])


def ascii_ply(names, rows):
    properties = "".join(f"property float {name}\n" for name in names.split())
    values = "".join(" ".join(map(str, row)) + "\n" for row in rows)
    return f"ply\nformat ascii 1.0\nelement vertex {len(rows)}\n{properties}end_header\n{values}"
