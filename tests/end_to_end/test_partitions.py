"""One system simulated under several seeds, and drawn as one."""
import json
from pathlib import Path

import numpy as np
import pytest

from conftest import CAMERA, GHOST, contents, counts, mote, outside_file, read_image, read_ply, stub, write
from test_slurm_calls import RUN_JOB

DUST = {"emitters": [{"type": "box", "size": 1, "burst": 2000, "speed": 0, "life": 9, "radius": 0.02}],
        "forces": [{"type": "turbulence", "strength": 5}], "partitions": 3,
        "look": {"blend": "add", "opacity": 0.1}}


def scene(systems=None, **more):
    return write("s.json", {"timeline": {"frames": "1-4"}, "camera": CAMERA, "systems": systems or {"dust": DUST},
                            "output": {"size": [96, 54], "image": "frame.####.exr"}} | more)


def columns(file, *names):
    particles = read_ply(file)
    return np.stack([particles[name] for name in names], axis=1)


def test_the_first_is_the_plain_system_and_the_light_adds_up():
    mote("simulate", scene(), "-o", "three")
    mote("simulate", "s.json", "--set=systems.dust.partitions=1", "-o", "one")
    assert contents("one").items() < contents("three").items()
    assert len({contents("three")[f"{folder}dust.0004.ply"] for folder in ("", "partition-2/", "partition-3/")}) == 3
    assert counts("render", "s.json", "--frames=4", "-o", "three.exr")["particles"] == 6000
    mote("render", "s.json", "--frames=4", "--set=systems.dust.partitions=1", "-o", "one.exr")
    assert read_image("three.exr")[..., 0].sum() / read_image("one.exr")[..., 0].sum() == pytest.approx(3, rel=0.02)


def test_partitions_share_their_force_fields_and_not_their_random_numbers():
    point = DUST | {"emitters": [{"type": "point", "burst": 5, "speed": 0}], "attributes": {"luck": 0},
                    "on_birth": "luck = random(1)"}
    mote("simulate", scene({"dust": point}), "-o", "cache")
    first, second = (columns(f"cache/{folder}dust.0004.ply", "x", "y", "z", "luck") for folder in ("", "partition-2/"))
    assert np.array_equal(first[:, :3], second[:, :3]) and np.abs(first[:, :3]).max() > 1e-3
    assert not np.isin(first[:, 3], second[:, 3]).any()


def test_more_partitions_add_to_a_cache_and_a_mixed_up_one_is_refused():
    run = ("run", scene(), "-o", "out", "--cache=cache")
    mote(*run)
    plan = json.loads(mote(*run, "--set=systems.dust.partitions=5", "--dry-run", "--json").stdout)
    assert (plan["partitions"], plan["render"]) == ("4-5", "1-4")
    Path("cache/partition-2").rename("spare")
    Path("cache/partition-3").rename("cache/partition-2")
    assert "partition-2/dust.0001.ply" in mote("render", "s.json", "--cache=cache", "-o", "a.#.png", exit=2).stderr
    assert "is 3" in mote("simulate", "s.json", "--partition=4", "-o", "cache", exit=2).stderr
    assert "--simulate-only" in mote(*run, "--partition=2", exit=2).stderr


@pytest.mark.parametrize("model", [lambda: GHOST, lambda: outside_file("assets/gltf/Fox.glb")])
def test_a_cache_a_resume_and_a_farm_draw_what_one_run_does(model):
    """With a fluid, a child of fewer partitions, trails that find particles by id, and multiplying."""
    systems = {"dust": {"emitters": [{"type": "mesh", "object": "it", "rate": 4000, "radius": 0.02}], "partitions": 3,
                        "forces": [{"type": "flow", "volume": "air"}], "look": {"multiply": 4}},
               "sparks": {"emitters": [{"type": "children", "system": "dust", "on": "birth", "burst": 1}],
                          "partitions": 2, "look": {"type": "trail", "length": 0.1}}}
    air = {"type": "fluid", "resolution": 16, "sources": [{"type": "sphere", "diameter": 1, "temperature": 1}]}
    scene(systems, objects={"it": {"type": "mesh", "file": str(model()), "fit": 1}}, volumes={"air": air},
          timeline={"frames": "1-4", "step_rate": 50}, lights=[{"type": "sun"}])
    mote("run", "s.json", "-o", "whole")
    mote("run", "s.json", "-o", "resumed", "--frames=1-2")
    mote("run", "s.json", "-o", "resumed")
    assert contents("resumed") == contents("whole")
    stub("squeue", "")
    assert "--partition" in mote("farm", "s.json", "-o", "farm", "--print=slurm").stdout
    mote("farm", "s.json", "-o", "farm", "--cache=cache", env=stub("sbatch", RUN_JOB))
    assert contents("farm") == contents("whole")
    assert {name.split(".")[0] for name in contents("cache")} == {
        "air", "dust", "sparks", "partition-2/dust", "partition-2/sparks", "partition-3/dust"}
