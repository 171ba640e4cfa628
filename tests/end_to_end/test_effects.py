"""Effects: one command from any model to a shot, for one model or a library."""
import json
import re
from pathlib import Path

import numpy as np
import pytest
from conftest import CUBE, GHOST, ROOT, ascii_ply, contents, counts, mote, outside_file, read_image, stub, write
from test_slurm_calls import RUN_JOB

EFFECTS = "ghost disintegrate assemble burn smoke ink sand melt swarm".split()
CUT_OUT = ("--set=variables.stage=transparent", "--set=objects.floor.visible=none")
SMALL = ("--draft", "--size=160x90", "--set=variables.amount=0.2")
# It paints the model by a variable, and is quick.
PAINT = """// The model, painted.
{ "include": ["subject", "${stage}"],
  "variables": { "duration": 1, "tint": { "value": "#ff0000", "about": "Colour of the paint." } },
  "objects": { "model": { "erode": null, "look": { "color": "${tint}" } } }, "output": { "size": [48, 27] } }"""


def box(name, size):
    def scaled(match):
        return "v " + " ".join(str(float(value) * side) for value, side in zip(match[1].split(), size))
    return write(name, re.sub(r"^v (.*)", scaled, CUBE, flags=re.MULTILINE))


def parsed(path):
    return json.loads(re.sub(r"^ *//.*", "", Path(path).read_text(), flags=re.MULTILINE))


def is_well_framed(image):
    """All of it is in the picture, and it spans at least a third of the width or the height."""
    rows, columns = np.nonzero(np.maximum(image[..., 3], image[..., :3].max(2)) > 0.15)
    height, width = image.shape[:2]
    return (0 < rows.min() and rows.max() < height - 1 and 0 < columns.min() and columns.max() < width - 1 and
            max(np.ptp(rows) / height, np.ptp(columns) / width) > 1 / 3)


@pytest.mark.parametrize("effect", EFFECTS)
def test_each_effect_suits_a_tall_a_flat_and_a_tiny_model(effect):
    for model in (box("tall.obj", (8, 90, 10)), box("flat.obj", (3, 0, 2)), box("tiny.obj", (2e-4, 1e-4, 3e-4))):
        result = mote("run", model, "--effect", effect, *SMALL, *CUT_OUT, "--set=variables.duration=2", "--frames",
                      "1,24,48", "--set=output.image=#.exr", "-qo", model.stem)
        assert result.stderr == ""
        first, middle, last = (read_image(f"{model.stem}/{frame}.exr") for frame in (1, 24, 48))
        assert is_well_framed(first), model
        assert np.isfinite(middle).all() and np.abs(middle - first).mean() > 0.003, model
        assert np.abs(last - middle).mean() > 0.003 and (middle[..., :3].max(2) > 0.03).mean() > 0.005, model
        if effect == "assemble":
            assert first[..., 3].max() < 0.2 and is_well_framed(last) and last[..., 3].max() > 0.99


def test_a_shot_does_not_depend_on_the_models_size_or_on_threads():
    for name, scale, threads in (("small", 2 ** -10, 1), ("huge", 2 ** 12, 2)):
        mote("render", box(f"{name}.obj", np.array([1, 3, 2]) * scale), "--effect=sand", *SMALL, "--frames=45",
             "--threads", threads, "-o", f"{name}.exr")
    assert np.array_equal(read_image("small.exr"), read_image("huge.exr"))


def test_sand_follows_a_skinned_model_resumes_and_comes_from_a_cache():
    shot = (ROOT / "samples/models/walker.glb", "--effect=sand", *SMALL)
    mote("run", *shot, "--frames=50", "-o", "direct")
    mote("run", *shot, "--frames=50", "--cache=cache", "-o", "cached")
    mote("run", *shot, "--frames=30", "-o", "resumed")
    assert counts("run", *shot, "--frames=50", "-o", "resumed")["steps"] < 50
    assert len({contents(name)["frame.0050.png"] for name in ("direct", "cached", "resumed")}) == 1


@pytest.mark.parametrize("stage", ["studio", "night", "daylight", "paper", "transparent"])
def test_stages_light_the_model(stage):
    write("paint.json", PAINT)
    assert mote("render", GHOST, "--effect=paint.json", "--set", f"variables.stage={stage}", "--frames=1", "-qo",
                "a.png").stderr == ""
    image = read_image("a.png")
    red, _, blue, _ = np.moveaxis(image[8:20, 21:27], 2, 0)
    assert 0.5 < np.percentile(red, 80) and red.mean() > 1.5 * blue.mean()
    assert (image[0, 0, 3] == 0) == (stage == "transparent")


def test_logos_scans_and_splats_are_solid_models():
    write("logo.svg", '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 2"><rect width="4" height="2"/></svg>')
    points = np.random.RandomState(1).normal(size=(30000, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    write("ball.ply", ascii_ply("x y z", [*points, [50, 0, 0]]))
    for model, size in (("logo.svg", [1, 0.5, 0.07]), (ROOT / "samples/models/puff.png", None), ("ball.ply", [1] * 3)):
        errors = mote("export", model, "--effect=melt", "--frames=1", "--set=variables.turn=0", "--object=model", "-o",
                      "solid.obj").stderr
        bounds = json.loads(mote("info", "solid.obj", "--json").stdout)["bounds"]
        assert size is None or np.subtract(bounds["max"], bounds["min"]) == pytest.approx(size, abs=0.03)
    assert "without 1 stray" in errors


def test_a_real_splat_stands_upright():
    result = mote("render", outside_file("real/points/guitar.compressed.ply"), "--effect=disintegrate", *SMALL,
                  *CUT_OUT, "--frames=1", "-o", "a.exr")
    widths = read_image("a.exr")[..., 3].sum(1)
    assert "y down" in result.stderr and widths[23:].sum() > 2 * widths[:23].sum()


def test_info_lists_effects_and_their_variables():
    write("mine/paint.json", PAINT)
    env = {"MOTE_EFFECTS": "mine"}
    listed = json.loads(mote("info", "--effects", "--json", env=env).stdout)["effects"]
    assert {effect["name"] for effect in listed} == {*EFFECTS, "paint"} and all(effect["about"] for effect in listed)
    for effect in EFFECTS:
        variables = json.loads(mote("info", "--effect", effect, "--json").stdout)["variables"]
        assert {"direction", "duration", "amount", "stage"} < {variable["name"] for variable in variables}
    text = mote("info", "--effect=paint", env=env).stdout
    assert "The model, painted." in text and "Colour of the paint." in text
    assert "Colour of the paint." in mote("info", "mine/paint.json").stdout
    mote("run", GHOST, "--effect=paint", "--set=variables.tint=#00ff00", "--frames=1", "-o", "out", env=env)
    assert read_image("out/frame.0001.png")[14, 24, :3].argmax() == 1


@pytest.mark.parametrize("arguments, words", [
    (["--effect=brun"], 'did you mean "burn"'),
    (["--effect=burn", "--set=variables.durtion=3"], 'did you mean "duration"'),
    (["--effect=burn", "--set=variables.duration=0"], "variables.duration: 0 is too small"),
    (["--effect=burn", "--set=variables.stage=nigth"], 'did you mean "night"'),
    (["--effect=ghost", "--set=variables.tint=red"], 'this variable is "red"'),
    (["--effect", ROOT / "samples/sparks.json"], 'no variable "model"'),
    (["--html=a.html"], "a folder of models"),
])
def test_mistakes_are_named(arguments, words):
    assert words in mote("run", GHOST, *arguments, "-o", "out", exit=2).stderr
    assert not Path("out").exists()


@pytest.mark.parametrize("effect", EFFECTS)
def test_init_writes_the_same_shot_as_a_scene_that_follows_the_schema(effect):
    import jsonschema
    model = box("models/a.obj", (1, 2, 1))
    mote("init", "shot", "--effect", effect, "--model", model)
    assert Path("shot/scene.json").read_text().startswith("// ")
    schema = json.loads(Path("shot", parsed("shot/scene.json")["$schema"]).read_text())
    # The scene overrides single keys of its includes' objects, which alone have their types.
    jsonschema.validate({key: value for key, value in parsed("shot/scene.json").items() if key != "objects"}, schema)
    mote("render", "shot/scene.json", *SMALL, "--frames=16", "-o", "a.exr")
    mote("render", model, "--effect", effect, *SMALL, "--frames=16", "-o", "b.exr")
    assert np.array_equal(read_image("a.exr"), read_image("b.exr"))


def test_an_edited_part_is_used_and_kept():
    mote("init", "shot", "--effect=melt", "--model", box("a.obj", (1, 2, 1)))
    write("shot/parts/studio.json", {"output": {"background": "#00ff00"}})
    mote("init", "shot/other.json", "--effect=swarm", "--model=a.obj")
    mote("render", "shot/other.json", *SMALL, "--frames=1", "-o", "a.png")
    assert read_image("a.png")[0, 0, :3].argmax() == 1
    assert "already" in mote("init", "shot", "--effect=burn", "--model=a.obj", exit=2).stderr


def test_a_tracked_camera_takes_the_place_of_an_effects_own():
    track = {"file": str(ROOT / "samples/models/yard.chan"), "rotation_order": "zxy", "sensor": [32, 18]}
    shared = {"camera": track, "timeline": {"frames": "1001-1003"}}
    mote("export", write("a.json", shared | {"include": "swarm", "variables": {"model": str(GHOST)}}), "-o", "a.chan")
    mote("export", write("b.json", shared), "-o", "b.chan")
    assert Path("a.chan").read_text() == Path("b.chan").read_text()


def test_an_output_named_as_a_movie_is_one():
    write("paint.json", PAINT)
    mote("run", GHOST, "--effect=paint.json", "--size=64x36", "--frames=1-5", "-o", "out/shot.mp4")
    assert json.loads(mote("info", "out/shot.mp4", "--json").stdout)["frame_count"] == 5
    assert "is a folder" in mote("run", GHOST, "--size=32x18", "--frames=1", "-o", "old.mp4").stderr
    assert Path("old.mp4/frame.0001.png").exists()


def test_a_library_is_isolated_reused_and_shown_on_a_sheet():
    write("paint.json", PAINT)
    box("library/a.obj", (1, 2, 1))
    box("library/deep/b.obj", (2, 1, 1))
    write("library/broken.glb", "no model")
    run = ("run", "library", "--effect=paint.json", "--frames=1-2", "--html=sheet.html", "-o", "out")
    assert "2 converted, 0 skipped, 1 failed" in mote(*run, exit=1).stdout
    assert Path("sheet.html").read_text().count("<img") == 2
    mote("run", "library/deep/b.obj", "--effect=paint.json", "--frames=1-2", "-o", "alone")
    assert contents("out/deep/b") == contents("alone")
    Path("library/broken.glb").unlink()
    box("library/a.obj", (1, 3, 1))
    assert "1 converted, 1 skipped" in mote(*run).stdout
    write("paint.json", PAINT.replace("ff0000", "0000ff"))
    assert "2 converted" in mote(*run).stdout
    mote("run", "library", "--effect=paint.json", "--frames=1-2", "--size=64x36", "--html=sheet.html", "-o",
         "movies/shot.mp4")
    assert set(contents("movies")) == {"a/shot.mp4", "deep/b/shot.mp4", "manifest.json"}
    assert "another folder" in mote("run", "library", "--effect=paint.json", "-o", "library", exit=2).stderr


def test_a_recipe_that_includes_a_preset_named_as_an_effect_is_still_a_recipe():
    assert "kind: recipe" in mote("info", write("r.json", {"include": "ghost"})).stdout


def test_a_farm_renders_a_library_and_one_model():
    write("mine/paint.json", PAINT)
    for name in "abc":
        box(f"library/{name}.obj", (1, ord(name) - 96, 1))
    stub("squeue", "")
    env = stub("sbatch", RUN_JOB) | {"MOTE_EFFECTS": "mine"}
    mote("farm", "library", "--effect=paint", "--frames=1-2", "--chunk=2", "-o", "out", env=env)
    assert "done: 3 of 3 assets" in mote("farm", "--status", "-o", "out", env=env).stdout
    mote("farm", "library/b.obj", "--effect=paint", "--frames=1-2", "--chunk=1", "-o", "one", env=env)
    assert contents("one")["frame.0002.png"] == contents("out")["b/frame.0002.png"]
