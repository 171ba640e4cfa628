import json
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from conftest import EVERYTHING, ROOT, contents, mote, outside_file, read_image, read_ply, write


def read_prt(path):
    """By the format's description, with none of Mote's code."""
    data = Path(path).read_bytes()
    magic, header_size, signature, _, count = struct.unpack_from("<8si32siq", data)
    assert magic == b"\xc0PRT\r\n\x1a\n" and signature.rstrip(b"\0") == b"Extensible Particle Format"
    _, channels, size = struct.unpack_from("<3i", data, header_size)
    table = [struct.unpack_from("<32s3i", data, header_size + 12 + size * index) for index in range(channels)]
    layout = np.dtype({"names": [name.split(b"\0")[0].decode() for name, *_ in table],
                       "formats": [({1: "<i4", 4: "<f4"}[kind], (width,)) for _, kind, width, _ in table],
                       "offsets": [offset for *_, offset in table]})
    return np.frombuffer(zlib.decompress(data[header_size + 12 + size * channels:]), layout, count)


def positions(particles):
    return np.stack([particles[axis] for axis in "xyz"], axis=-1)


def test_every_format_holds_the_same_particles_and_draws_the_same():
    for kind in ("ply", "prt", "vdb"):
        mote("simulate", EVERYTHING, "--frames", 6, "--format", kind, "-o", kind)
        mote("render", EVERYTHING, "--frames", 6, "--cache", kind, "-o", f"{kind}.exr")
    ply, prt = read_ply("ply/sparks.0006.ply"), read_prt("prt/sparks.0006.prt")
    assert (prt["Position"] == positions(ply)).all() and (prt["ID"][:, 0] == ply["id"]).all()
    assert (prt["Density"][:, 0] == ply["alpha"]).all() and (prt["LifeSpan"][:, 0] == ply["life"]).all()
    assert Path("prt.exr").read_bytes() == Path("ply.exr").read_bytes()
    # A points grid has its own order, which matters only where two depths are equal.
    assert (read_image("vdb.exr") != read_image("ply.exr")).mean() < 0.01
    for name in ("v", "Cd", "Alpha", "pscale", "id", "age", "life"):
        assert struct.pack("<i", len(name)) + name.encode() in contents("vdb")["sparks.0006.vdb"]
    assert json.loads(mote("info", "vdb/sparks.0006.vdb", "--json").stdout)["count"] == len(ply)


def test_other_programs_particle_files_are_drawn():
    prt = outside_file("assets/prt/prt_fractal_for_krscene.prt")
    facts = json.loads(mote("info", prt, "--json").stdout)
    assert facts["bounds"]["max"] == pytest.approx(0.01 * read_prt(prt)["Position"].max(axis=0), rel=1e-5)
    for file in (prt, outside_file("assets/vdb/gaffer_points.vdb"), outside_file("assets/ply/pond.0.ply")):
        scene = {"systems": {"it": {"file": str(file)}}, "output": {"background": "transparent"}}
        mote("render", write("scene.json", scene), "--frames", 1, "--size", "160x160", "-o", "a.png")
        assert read_image("a.png")[..., 3].sum() > 20


def test_a_wind_stored_as_tiles_blows_alike_at_both_simd_settings():
    import pyopenvdb as vdb
    grid = vdb.Vec3SGrid()
    grid.name = "wind"
    grid.fill((-512, -512, -512), (-1, 511, 511), (0, 1, 0))
    grid.fill((0, -512, -512), (511, 511, 511), (0, 3, 0))
    grid.getAccessor().setValueOn((300, 300, 300), (0, 3, 0.5))
    vdb.write("wind.vdb", [grid])
    system = {"emitters": [{"type": "box", "size": [20, 900, 20], "burst": 2000, "speed": 0}],
              "forces": [{"type": "vdb", "file": "wind.vdb"}]}
    for simd in ("best", "baseline"):
        mote("simulate", write("scene.json", {"systems": {"it": system}}), "--frames", 25, "--simd", simd, "-o", simd)
    particles = read_ply("best/it.0025.ply")
    assert particles["vy"] == pytest.approx(np.interp(particles["x"], (-1, 0), (1, 3)), abs=1e-3)
    assert contents("best") == contents("baseline")


def test_a_fox_runs_with_its_colours_in_place():
    fox = str(outside_file("assets/gltf/Fox.glb"))
    scene = {"timeline": {"fps": 20}, "shapes": {"fox": {"mesh": fox, "clip": "Run", "resolution": 64}},
             "systems": {"fox": {"emitters": [{"type": "shape", "shape": "fox"}]}}}
    mote("simulate", write("scene.json", scene), "--frames", "9,17", "-o", ".")
    import pyopenvdb as vdb
    for frame in (9, 17):
        mote("voxelize", fox, "--clip", "Run", "--time", (frame - 1) / 20, "--resolution", 40, "-o", "pose.vdb")
        grid = vdb.read("pose.vdb", "color")
        probe = grid.getConstAccessor().probeValue
        particles = read_ply(f"fox.{frame:04}.ply")[::7]
        found = [probe(grid.transform.worldToIndexCellCentered(tuple(map(float, p)))) for p in positions(particles)]
        colours, on_surface = np.array([colour for colour, _ in found]), np.array([active for _, active in found])
        errors = np.abs(colours - np.stack([particles[name] for name in ("red", "green", "blue")], axis=-1)).max(axis=1)
        assert on_surface.mean() > 0.65 and (errors[on_surface] < 0.2).mean() > 0.85


def test_genesis_has_400_fires_and_750_000_flames():
    mote("simulate", ROOT / "samples/genesis.json", "--frames", 80, "--set=shapes.planet.resolution=8", "-o", ".")
    assert len(read_ply("fires.0080.ply")) == 400 and 750_000 <= len(read_ply("flames.0080.ply")) < 780_000


THINNER = {"flames": [f"fire.emitters.{index}.samples=2000" for index in range(2)],
           "silk": [f"silk.emitters.{index}.rate=2e4" for index in range(3)] + ["silk.look.size=6"],
           "cigarette": ["smoke.emitters.0.rate=2e4", "smoke.look.size=4"], "dust-points": ["dust.emitters.0.rate=1e4"],
           "smoke-ring": ["smoke.emitters.0.burst=3e4", "smoke.look.size=6"]}
WIDER = {"campfire": {"fire": 0.05}, "explosion": {"blast": 0.8}, "plume": {"smoke": 0.1}, "rocket": {"trail": 0.4},
         "smoke-loop": {"smoke": 0.1}, "smoke-ring": {"air": 0.08}, "tornado": {"twister": 0.15, "storm": 0.4}}


@pytest.mark.parametrize("scene", sorted(ROOT.glob("samples/*.json")), ids=lambda path: path.stem)
def test_every_sample_draws_something_without_a_warning(scene):
    facts = json.loads(mote("info", scene, "--json").stdout)
    coarser = [f"--set={kind}.{name}.resolution=40" for kind in ("shapes", "volumes") for name in facts[kind]
               if name != "dust" and scene.stem not in WIDER]
    coarser += [f"--set=volumes.{name}.voxel_size={size}" for name, size in WIDER.get(scene.stem, {}).items()]
    coarser += [f"--set=systems.{change}" for change in THINNER.get(scene.stem, [])]
    frame = 1012 if scene.stem == "plate" else 12
    result = mote("run", scene, "-o", ".", "--frames", frame, "--size", "160x90", "--set", "timeline.step_rate=24",
                  "-q", *coarser)
    image = read_image("smoke.png" if scene.stem == "smoke-loop" else f"frame.{frame:04}.png")
    assert result.stderr == "" and image[..., :3].max(axis=2).std() > 0.02
