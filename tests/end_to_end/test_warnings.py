"""What would come to nothing in silence gets a warning, from mote-check and from a run."""
import re
import resource
import shutil

import pytest
from conftest import CUBE, ROOT, SPRAY, ascii_ply, mote, write

FLOOR = {"floor": {"type": "plane"}}
ABOVE = {"position": [0, 2, 5], "look_at": [0, 0, 0]}


def emitting(**emitter):
    return {"systems": SPRAY["systems"] | {"q": {"emitters": [{"type": "point"} | emitter]}}}


def fluid(*sources, **more):
    return {"volumes": {"air": {"type": "fluid_2d", "resolution": 16, "sources": sources}}, **more}


def standing(height, ground=FLOOR):
    return {"camera": ABOVE, "objects": ground | {"hero": {"type": "mesh", "file": "a.obj",
                                                           "transform": {"position": height}}}}


@pytest.fixture(autouse=True)
def inputs(in_scratch_folder):
    write("a.obj", CUBE)
    for number in (1, 2, 4):
        shutil.copy(ROOT / "samples/models/puff.png", f"puff.{number}.png")


@pytest.mark.parametrize("change, words", [
    (emitting(), 'systems.q.emitters[0]: this emitter never emits: it has no "rate" and no "burst"'),
    (emitting(burst=9, start=5), "never emits: it starts at 5 s"),
    (emitting(rate=2), "gives no particle"),
    (emitting(rate=99, life=0), '"life" is 0'),
    (emitting(rate=99, reference_speed=1), "never emits before the last frame"),
    (emitting(type="children", system="p", on="collision"), "never emits before the last frame"),
    (fluid({"type": "sphere"}, {"type": "sphere", "position": [0, -1, 0]}), "sources[1]: this source lies outside"),
    (fluid({"type": "box", "position": [0, 1, 2]}), "lies outside its fluid"),
    (fluid({"type": "system", "system": "q"}, **emitting(burst=1, position=[9, 0, 0])), "lies outside its fluid"),
    (fluid({"type": "object", "object": "o"}, objects={"o": {"type": "box", "transform": {"position": [9, 0, 0]}}}),
     "lies outside its fluid"),
    (fluid({"type": "sphere", "start": 9}), "never acts"),
    ({"systems": {"p": SPRAY["systems"]["p"] | {"look": {"textures": {"file": "puff.#.png"}}}}},
     "puff.3.png is missing, so the pictures after it are left out"),
    (standing([0, -0.5, 0]), 'objects.hero: this model is sunk in the ground: 50% of its height is below "floor"'),
    (standing([0, 0, 0], {"slab": {"type": "box", "size": [9, 0.6, 9]}}), '30% of its height is below "slab"'),
    ({"objects": FLOOR, "camera": ABOVE, "systems": {"p": {"emitters": [{"type": "shape", "shape": "s"}]}},
      "shapes": {"s": {"mesh": "a.obj", "resolution": 4, "transform": {"position": [0, -0.4, 0]}}}},
     "shapes.s: this model is sunk in the ground: 40%"),
    ({"camera": {"position": [0, 0, 4], "look_at": [0, 0, 9]}}, "in view in frames 1-3"),
    ({"camera": {"position": [0, 1, 4], "look_at": [0, 9, 0]}, "objects": FLOOR}, "in view in frames 1-3"),
    ({"systems": {"p": {"emitters": [{"type": "point", "burst": 9, "speed": 40}]}}}, "in view in frames 2-3"),
])
def test_check_and_a_run_both_warn(change, words):
    write("s.json", SPRAY | change)
    for command in (("check",), ("run", "-o", "out"), ("run", "-o", "cached", "--cache", "cache"),
                    ("render", "-o", "a.#.png")):
        (warning,) = mote(*command, "s.json", "--quiet").stderr.splitlines()
        assert warning.startswith("warning: s.json") and words in warning, command


@pytest.mark.parametrize("change", [
    {}, standing([0, 0, 0]), standing([0, -0.05, 0]), standing({"keys": [[0, [0, -1, 0]], [0.05, [0, 0, 0]]]}),
    standing([0, 0, 0], {"roof": {"type": "box", "size": [9, 0.1, 9], "transform": {"position": [0, 3, 0]}}}),
    fluid({"type": "sphere", "position": {"keys": [[0, [9, 1, 0]], [0.08, [0, 1, 0]]]}})])
def test_sound_scenes_get_no_warning(change):
    write("s.json", SPRAY | change)
    assert mote("check", "s.json").stderr == mote("run", "s.json", "-o", "out", "--quiet").stderr == ""


@pytest.mark.parametrize("change, name", [
    ({"systems": {"p": {"file": "p.#.ply"}}}, "p.2.ply"),
    ({"output": {"background": {"image": "puff.#.png"}}}, "puff.3.png")])
def test_a_gap_in_a_sequence_is_named_before_any_work(change, name):
    for number in (1, 3):
        write(f"p.{number}.ply", ascii_ply("x y z", [[0, 0, 0]]))
    write("s.json", SPRAY | change)
    for result in (mote("check", "s.json"), mote("farm", "s.json", "-o", "out", "--print", "slurm"),
                   mote("run", "s.json", "-o", "out", exit=2)):
        assert re.search(f"the sequence has a gap: .*{name} is missing", result.stderr.splitlines()[0])


def test_checking_a_huge_scene_stays_quick_and_says_what_it_left():
    write("s.json", SPRAY | {"timeline": {"frames": "1-900000"}})
    assert "too large to try in full" in mote("check", "s.json").stderr


@pytest.mark.parametrize("change, words", [
    (emitting(burst=9e7), "systems.q"),
    ({"volumes": {"air": {"type": "fluid", "size": 1, "resolution": 560, "adaptive": False}}}, "volumes.air"),
    ({"output": {"size": [16000, 16000]}}, "drawing frame 1 at 16000x16000")])
def test_out_of_memory_names_what_asked_for_it(change, words):
    error = mote("render", write("s.json", SPRAY | change), "-o", "a.#.exr", "--splatter", "cpu", "--threads", 1,
                 exit=3, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))).stderr
    assert words in error and "out of memory" in error
