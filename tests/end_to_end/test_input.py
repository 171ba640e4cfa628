"""Files as people save them, and input that must not hurt."""
import os
import resource
import subprocess

import pytest
from conftest import CUBE, ROOT, contents, mote, write

SCENE = """{
  "timeline": { "frames": "2", "fps": 12.5 },
  "shapes": { "würfel": { "mesh": "mödels/new/tree.obj", "resolution": 4, "recipe": "recipe.json" } },
  "systems": { "körper": { "emitters": [ { "type": "shape", "shape": "würfel" } ] } }
}
"""
RECIPE = '{ "layers": [\n  { "set": { "radius": 0.25 } }\n] }\n'
SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian, unmarked": lambda text: text.encode("utf-16-be"),
    "CRLF and comments": lambda text: ("/* a, */\n" + text.replace("\n", ' // "b" \\\n')).replace("\n",
                                                                                                  "\r\n").encode(),
    "trailing commas": lambda text: text.replace(" }", ", }").replace(" ]", ",]").encode(),
    "backslashes": lambda text: text.replace("/", "\\\\").encode(),
    "backslashes as pasted": lambda text: text.replace('"mödels', '"./mödels').replace("/", "\\").encode()}


def simulated(folder, save=str.encode, **options):
    write(f"{folder}/mödels/new/tree.obj", CUBE.replace("1 1 1", "1 1.5 1"))
    write(f"{folder}/recipe.json", save(RECIPE))
    mote("simulate", write(f"{folder}/scene.json", save(SCENE)), "-o", f"{folder}/out", **options)
    return contents(f"{folder}/out")


@pytest.mark.parametrize("way", SAVINGS)
def test_files_as_people_save_them_read_like_clean_ones(way):
    assert simulated("other", SAVINGS[way]) == simulated("clean") != {}


def test_a_locale_with_decimal_commas_changes_nothing():
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", "./de_DE"], check=True)
    german = {"LOCPATH": os.getcwd(), "LC_ALL": "de_DE"}
    assert subprocess.run(["/usr/bin/printf", "%.1f", "1"], env=german, capture_output=True).stdout == b"1,0"
    assert simulated("other", env=german) == simulated("clean") == simulated("bare", env={"LC_ALL": "POSIX"})


def test_check_reports_every_fault_with_its_line_and_runs_nothing():
    write("loop.json", '{"include":\n"back.json"}')
    write("back.json", '{"include": "loop.json"}')
    scene = write("scene.json", """{
      "seed": 1,
      "seed": 2,
      "timeline": {"fps": "fast",
                   "warmup": -1},
      "shapes": {"a": {"mesh": "absent.glb",
                       "recipe": "loop.json"}},
      "systems": {"it": {"emitters": [{"type": "shape", "shape": "b",
                                       "shelter": 2},
                                      {"type": "pont"}],
                         "forces": [{"type": "drag", "rat": 1}]}},
      "camera": {"follow": "nobody"}}""")
    before = contents(".")
    lines = mote("check", scene, exit=2).stderr.splitlines()
    expected = {3: "given twice", 4: "expected a number", 5: "too small", 6: "no such file", 8: 'unknown shape "b"',
                9: "too large", 10: 'did you mean "point"', 11: 'unknown key "rat"', 12: '"nobody"'}
    for number, cause in expected.items():
        assert any(line.startswith(f"mote-check: error: scene.json:{number}:") and cause in line
                   for line in lines), lines
    assert any("back.json:1:" in line and "includes itself" in line for line in lines)
    assert len(lines) == 10 and contents(".") == before
    assert mote("check", *ROOT.glob("samples/*.json"), *ROOT.glob("configs/recipes/*.json")).stderr == ""


def emitting(**keys):
    return {"systems": {"it": {"emitters": [{"type": "point"} | keys]}}}


def voxelizing(**keys):
    return {"shapes": {"a": {"mesh": "cube.obj"} | keys}} | emitting(type="shape", shape="a")


@pytest.mark.parametrize("scene, cause", [
    (voxelizing(resolution=16385), "16384"), (voxelizing(resolution=16384), "voxels, and the most is"),
    (voxelizing(resolution=2000, fill="solid"), "voxels, and the most is"),
    (emitting(burst=2e8), "too large"), (emitting(rate=9e7), "particles, and the most is"),
    (emitting(type="flame", samples=1e7, points=[[0, 0, 0]] * 11), "particles, and the most is"),
    (emitting() | {"output": {"size": [16385, 9]}}, "16384"),
    (emitting() | {"timeline": {"frames": "1-2000000"}}, "1000000 frames"),
    (emitting() | {"timeline": {"fps": 0.001, "step_rate": 1e6}}, "steps, and the most is"),
    ({"volumes": {"a": {"type": "fluid", "resolution": 1024}}}, "200 million"),
    ("[" * 100_000, "nest more than 64"), (" " * (65 << 20), "at most 64 MiB")], ids=range(12))
def test_what_is_beyond_a_limit_is_refused_before_memory_is_taken_for_it(scene, cause):
    write("cube.obj", CUBE)
    error = mote("simulate", write("scene.json", scene), "-o", "out", "--threads", 2, exit=2,
                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))).stderr
    assert "scene.json:" in error and cause in error


@pytest.mark.parametrize("scene, words", [
    ({"systems": {"seeds": {"emitters": [{"type": "point", "burst": 99, "life": 0.1}]},
                  "swarm": {"emitters": [{"type": "children", "system": "seeds", "burst": 1e7}]}}},
     ("frame 4", "systems.swarm", "would hold")),
    ({"systems": {"wild": {"emitters": [{"type": "point", "burst": 9, "start": 0.1}],
                           "forces": [{"type": "spring", "stiffness": 1e12}]}}},
     ("frame ", "systems.wild", "no longer a number")),
    ({"volumes": {"air": {"type": "fluid_2d", "resolution": 16, "sources": [{"type": "sphere"}],
                          "forces": [{"type": "spring", "stiffness": 1e12, "position": [0, 1e12, 0]}]}}},
     ("frame ", "volumes.air", "no longer a number"))])
def test_a_runaway_stops_with_its_name_and_the_frame(scene, words):
    error = mote("simulate", write("scene.json", scene), "--frames", "1-30", "-o", "out", "-q", exit=2).stderr
    assert all(word in error for word in words), error


@pytest.mark.parametrize("name", ["../up", "/tmp/root", "..\\up", "..", ".mote", "a/../../b", "", "a\0b"])
def test_no_name_writes_outside_the_output_folder(name):
    for scene in ({"systems": {name: emitting()["systems"]["it"]}}, {"volumes": {name: {"type": "fluid_2d"}}},
                  {"shapes": {name: {"file": "a.vdb"}}}):
        assert "cannot be a name" in mote("simulate", write("a/scene.json", scene), "-o", "a/out", exit=2).stderr
    assert list(contents(".")) == ["a/scene.json"]


@pytest.mark.parametrize("image", ["../a.#.png", "b/../../a.#.png", "/tmp/a.#.png", "..\0/a.#.png"])
def test_no_image_lands_outside_the_output_folder(image):
    mote("run", write("a/scene.json", emitting() | {"output": {"image": image}}), "--frames", 1, "-o", "a/out", exit=2)
    assert list(contents(".")) == ["a/scene.json"]
