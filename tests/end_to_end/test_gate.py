"""mote-diff and mote-test fail on whatever they did not compare."""
import os
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pyopenvdb as vdb
import pytest
from conftest import SPRAY, ascii_ply, mote, write

GREY = np.full((90, 160, 3), 0.2, "f4")


def save(name, *parts, **fields):
    specs = [oiio.ImageSpec(part.shape[1], part.shape[0], 3, "float" if name.endswith("exr") else "uint8")
             for part in parts]
    for field, value in fields.items():
        setattr(specs[0], field, value)
    output = oiio.ImageOutput.create(name)
    assert output.open(name, tuple(specs))
    for index, part in enumerate(parts):
        assert index == 0 or output.open(name, specs[index], "AppendSubimage")
        assert output.write_image(part)
    output.close()
    return name


def with_pixel(value):
    pixels = GREY.copy()
    pixels[40, 50] = value
    return pixels


@pytest.mark.parametrize("value, words", [(np.inf, "infinite"), (-np.inf, "infinite"), (6e4, "is 6e+04 at 50, 40"),
                                          (2, "is 2 at 50, 40"), (-0.1, "is -0.1 at 50, 40")])
def test_one_infinite_or_wild_pixel_fails(value, words):
    assert words in mote("diff", save("a.exr", GREY), save("b.exr", with_pixel(value)), exit=1).stdout
    mote("diff", "b.exr", "a.exr", exit=1)
    mote("diff", "b.exr", "b.exr", exit=0 if np.isfinite(value) else 1)


def test_windows_and_every_part_are_compared():
    save("a.exr", GREY)
    assert "data window is 160x90+40+0" in mote("diff", "a.exr", save("b.exr", GREY, x=40), exit=1).stdout
    assert "display window is 200x90" in mote("diff", "a.exr", save("b.exr", GREY, full_width=200), exit=1).stdout
    for kind in ("exr", "tif"):
        two = save(f"two.{kind}", GREY, GREY)
        mote("diff", two, save(f"b.{kind}", GREY, GREY), "--exact")
        assert "part 1: 14400 pixels" in mote("diff", two, save(f"b.{kind}", GREY, 2 * GREY), exit=1).stdout
        assert "part 1: it is missing" in mote("diff", two, save(f"b.{kind}", GREY), exit=1).stdout


@pytest.mark.parametrize("count", [1000, 20])
def test_two_pixel_sparks_that_vanish_come_or_move_fail_at_1080p(count):
    random = np.random.RandomState(1)
    night = random.uniform(0.05, 0.2, (1080, 1920, 3)).astype("f4")
    rows, columns = np.divmod(random.choice(100 * 180, count, replace=False), 180)

    def sparks(name, drop):
        pixels = night.copy()
        for width in (0, 1):
            pixels[10 * rows + 3 + drop, 10 * columns + 3 + width] = (1, 0.7, 0.3)
        return save(name, pixels)

    for pair in ((sparks("a.png", 0), save("none.png", night)), ("none.png", "a.png"), ("a.png", sparks("b.png", 1))):
        assert "pixels are off" in mote("diff", *pair, exit=1).stdout


def test_as_many_samples_that_change_sides_at_edges_pass():
    stripes = np.tile(np.repeat(np.float32([0.1, 0.9]), 20), 48)[None, :, None] * np.ones((1080, 1, 3), "f4")
    flipped = stripes.copy()
    flipped[5::50, 20::40] = 0.1
    assert (flipped != stripes).sum() > 3 * 1000
    mote("diff", save("a.png", stripes), save("b.png", flipped))


def test_linked_folders_broken_links_and_pipes_are_not_passed_over():
    for side, text in (("a", "one"), ("b", "two")):
        write(f"real-{side}/x.txt", text)
        write(f"{side}/same.txt", "same")
        Path(f"{side}/linked").symlink_to(f"../real-{side}")
        Path(f"{side}/loop").symlink_to(".")
        Path(f"{side}/broken.txt").symlink_to("nowhere")
        os.mkfifo(f"{side}/pipe.txt")
    lines = mote("diff", "a", "b", exit=1).stdout.splitlines()
    assert [line.split(":")[0] for line in lines] == ["broken.txt", "pipe.txt", "linked/x.txt", "3 of 4 differ"]


def test_infinities_and_unread_content_in_caches_fail():
    lost = write("lost.ply", ascii_ply("x y z radius", [["inf", 0, 0, 1]]))
    mote("diff", lost, lost, exit=1)
    endless = write("endless.ply", ascii_ply("x y z life", [[0, 0, 0, "inf"]]))
    mote("diff", endless, endless)
    edges = ascii_ply("x y z", [[0, 0, 0], [1, 0, 0]]).replace("end_h", "element edge 1\nproperty int a\nend_h")
    mote("diff", write("a.ply", edges + "0\n"), write("b.ply", edges + "1\n"), exit=1)
    grid = vdb.FloatGrid()
    grid.name = "density"
    grid.getAccessor().setValueOn((0, 0, 0), np.inf)
    vdb.write("a.vdb", [grid])
    mote("diff", "a.vdb", "a.vdb", exit=1)


@pytest.mark.parametrize("text, has_goldens", [
    (SPRAY | {"include": "recipe.json"}, False), (SPRAY | {"layers": []}, False), ({"include": "gone.json"}, False),
    ({"layers": []}, True)])
def test_a_scene_that_looks_like_a_recipe_fails(text, has_goldens):
    write("s.json", SPRAY)
    write("recipe.json", {"layers": []})
    if has_goldens:
        write("t.json", SPRAY)
    mote("test", ".", "--update")
    write("t.json", text)
    said = mote("test", ".", exit=1).stdout
    assert said.startswith("t.json: ") and said.endswith("1 of 4 differ\n")


def test_goldens_of_a_removed_scene_are_named():
    write("s.json", SPRAY)
    write("gone.json", SPRAY)
    assert "warning" not in mote("test", ".", "--update").stderr
    Path("gone.json").unlink()
    assert "warning: ./golden/gone: goldens of no scene" in mote("test", ".", "--update").stderr
    assert len(list(Path("golden/gone").iterdir())) == 3
