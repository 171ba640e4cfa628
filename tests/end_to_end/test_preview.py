"""--draft, --guides, --sheet and --watch."""
import contextlib
import html
import json
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import CAMERA, CUBE, contents, counts, mote, read_image, start, write
from foreign_files import draw, scene_with
from pytest import approx

CLOUD = {"type": "sphere", "from": "volume", "diameter": 2, "speed": 0.2, "radius": 0.01, "alpha": 0.2}
DOT = {"emitters": [{"type": "point", "burst": 1, "speed": 1, "direction": [1, 0, 0], "radius": 0.2, "life": 9,
                     "position": [-1, 0, 0], "cone": 0}]}
FLAT = CAMERA | {"projection": "orthographic", "height": 4}


@pytest.mark.parametrize("systems", [
    {"it": {"emitters": [CLOUD | {"burst": 200000}]}}, {"it": {"emitters": [CLOUD | {"rate": 2400000}]}},
    {"it": {"emitters": [{"type": "shape", "shape": "cube"}], "forces": [{"type": "turbulence"}]}},
    {"parents": {"emitters": [CLOUD | {"burst": 100000}], "look": {"type": "none"}},
     "it": {"emitters": [{"type": "children", "system": "parents", "on": "birth", "burst": 2, "radius": 0.01,
                          "alpha": 0.2}]}}], ids=["burst", "rate", "shape", "children"])
def test_a_draft_has_fewer_particles_and_the_same_opacity(systems):
    shapes = {"cube": {"mesh": str(write("cube.obj", CUBE)), "resolution": 100, "transform": {"position": [-0.5] * 3},
                       "recipe": {"layers": [{"set": {"alpha": 0.01, "shimmer": 20}}]}}}
    scene = scene_with("1-3", (320, 180), systems=systems, shapes=shapes)
    full, draft = (draw(scene, "--frames", 3, *flags)[0][0][..., 3] for flags in ([], ["--draft"]))
    assert draft.shape == (90, 160) and draft.sum() * 4 == approx(full.sum(), rel=0.1) and full.max() < 0.99
    many, few = (counts("render", "scene.json", "--frames", 3, "-o", "a.png", *flags)["particles"]
                 for flags in ([], ["--draft"]))
    assert few < many / 4


def test_a_draft_keeps_few_particles_as_they_are_and_is_never_taken_for_the_final():
    scene = write("scene.json", scene_with("1-2", systems={"it": DOT, "all": {"emitters": [CLOUD | {"burst": 50000}]}}))
    mote("run", scene, "-o", "fresh", "--cache", "fresh-cache")
    mote("run", scene, "-o", "out", "--cache", "cache", "--draft")
    assert {name for name, data in contents("cache").items() if data == contents("fresh-cache")[name]} == {
        name for name in contents("cache") if "it." in str(name)}
    mote("run", scene, "-o", "out", "--cache", "cache")
    assert contents("out") == contents("fresh")


def test_guides_lie_where_their_things_are():
    system = {"emitters": [{"type": "box", "size": 1, "position": [-2, 0, 0], "burst": 1, "radius": 0}],
              "kill": {"where": {"type": "sphere", "center": [2, 0, 0], "radius": 0.5}},
              "forces": [{"type": "path", "points": [[-3, -1, 0], [3, -1, 0]]}]}
    scene = scene_with(size=(400, 200), camera=FLAT, systems={"it": system},
                       lights=[{"type": "point", "position": [0, -1.6, 0]}],
                       volumes={"air": {"type": "fluid", "size": [2, 1, 1], "resolution": 8}})
    red, green, blue, _ = np.moveaxis(draw(scene, "--guides")[0][0], 2, 0)

    def extent(is_there):
        """In metres: left, right and bottom. A label stands above."""
        rows, columns = np.nonzero(is_there)
        columns = columns[rows > rows.max() - 8] if np.ptp(rows) > 15 else columns
        return (columns.min() - 200) / 50, (columns.max() - 199) / 50, (99 - rows.max()) / 50

    assert extent((green > 0.3) & (green > 3 * np.maximum(red, blue))) == approx((-2.5, -1.5, -0.5), abs=0.05)
    assert extent((red > 0.3) & (red > 3 * np.maximum(green, blue)))[2] == approx(-0.5, abs=0.05)
    assert extent((blue > 0.3) & (blue > 3 * red) & (green > 2 * red)) == approx((-1, 1, 0), abs=0.05)
    assert red[149:151, 60:340].sum(0) == approx(1, abs=0.05) and (red[170:190, 190:210] > 0.5).any()
    assert draw(scene)[0][0].max() == 0


@pytest.mark.parametrize("command", [["run", "-o", "out"], ["render", "-o", "out/sheet.png"]])
def test_a_sheet_spans_the_shot_and_labels_its_frames(command):
    scene = write("scene.json", scene_with("1-49", (200, 200), camera=FLAT, systems={"it": DOT}))
    mote(command[0], scene, *command[1:], "--sheet", 3)
    assert [path.name for path in Path("out").glob("[!.]*")] == ["sheet.png"]
    sheet = read_image("out/sheet.png")
    tiles = sheet[:200, :200], sheet[:200, 200:], sheet[200:, :200]
    assert [np.nonzero(tile[100, :, 3] > 0.3)[0].mean() for tile in tiles] == approx([50, 100, 150], abs=1)
    labels = [tile[:18, :80, 0] for tile in tiles]
    assert all(label.max() > 0.5 for label in labels) and len({label.tobytes() for label in labels}) == 3


def status():
    path = Path("out/.mote/watch.js")
    return json.loads(path.read_text()[len("show("):-len(");\n")]) if path.exists() else {}


@contextlib.contextmanager
def watching(*command):
    """Yields a function that saves a file, and waits until the watch has settled on something new."""
    process = start(*command, "--watch", "-q")

    def settled(before):
        while status().get("state") not in ("up to date", "error") or status() == before:
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.02)
        return status()

    def save(name, content):
        before = status()
        write("saving", content).rename(name)
        return settled(before)

    try:
        settled({})
        yield save
    finally:
        process.kill()
        process.wait()


@pytest.mark.parametrize("command", [["run", "-o", "out"], ["render", "-o", "out/frame.####.png"]])
def test_a_watch_redoes_what_each_save_touches_and_survives_mistakes(command):
    air = {"type": "fluid", "resolution": 8, "sources": [{"type": "object", "object": "cube"}]}
    scene = scene_with("1-3", include="more.json", volumes={"air": air},
                       objects={"cube": {"type": "mesh", "file": str(write("cube.obj", CUBE))}},
                       shapes={"it": {"mesh": "cube.obj", "resolution": 6, "transform": {"position": [-2, 0, 0]}}},
                       systems={"dot": DOT, "it": {"emitters": [{"type": "shape", "shape": "it"}]}})
    write("more.json", {})
    write("scene.json", scene)
    with watching(command[0], "scene.json", *command[1:]) as save:
        for name, content in [("more.json", {"lights": [{"type": "sun"}]}),
                              ("scene.json", scene | {"camera": CAMERA | {"fov": 70}}),
                              ("more.json", {"systems": {"dot": {"forces": [{"type": "gravity"}]}}}),
                              ("more.json", {"objects": {"cube": {"look": {"color": "#ff0000"}}}}),
                              ("cube.obj", CUBE.replace("v 1 1 1", "v 1 2 1"))]:
            before = contents("out")
            assert save(name, content)["error"] == ""
            mote("render", "scene.json", "-o", "fresh/frame.####.png")
            assert contents("out") != before and contents("fresh").items() <= contents("out").items(), content
        assert "more.json:1:" in save("more.json", "{ broken")["error"] and len(status()["frames"]) == 3
        assert save("more.json", {})["state"] == "up to date"
        assert "cube.obj" in save("cube.obj", "f 1 2 3\n")["error"]
        assert save("cube.obj", CUBE)["state"] == "up to date"


def test_a_watch_keeps_out_of_a_page_that_is_not_its_own():
    write("out/index.html", "<html>mine")
    assert "index.html" in mote("run", write("s.json", scene_with()), "-o", "out", "--watch", exit=2).stderr


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_plays_scrubs_refreshes_and_shows_errors_in_chromium():
    scene = scene_with("1-3", systems={"it": DOT})
    write("scene.json", scene)
    with watching("run", "scene.json", "-o", "out") as save:
        shutil.copy("out/.mote/watch.js", "out/good.js")
        save("scene.json", scene | {"<b>": 1})
    # The probe waits for each state in turn. The page must load the present status again, after an old one is shown.
    probe = """<script>(async () => {
        const until = async test => { while (!test()) await new Promise(done => setTimeout(done, 5)); };
        const [picture, scrub, label, error] = ["picture", "scrub", "frame", "error"].map(part);
        await until(() => picture.naturalWidth > 0);
        const found = {width: picture.naturalWidth, first: label.textContent, error: error.innerText};
        scrub.value = 2;
        scrub.dispatchEvent(new Event("input"));
        found.scrubbed = picture.getAttribute("src").split("?")[0];
        part("play").click();
        for (const frame of ["frame 1", "frame 2"]) await until(() => label.textContent === frame);
        part("play").click();
        %s
        found.cleared = error.hidden;
        await until(() => !error.hidden);
        document.title = "FOUND" + JSON.stringify(found) + "END";
    })()</script>""" % Path("out/good.js").read_text()
    page = write("out/probe.html", Path("out/index.html").read_text() + probe)
    quiet = """--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update
               --disable-sync --virtual-time-budget=20000"""
    output = subprocess.run(["chromium", "--headless", *quiet.split(), *["--no-sandbox"] * (os.geteuid() == 0),
                             f"--user-data-dir={Path('profile').absolute()}", "--dump-dom", page.absolute().as_uri()],
                            capture_output=True, text=True, timeout=300).stdout
    found = json.loads(html.unescape(re.search("<title>FOUND(.*)END", output)[1]))
    assert 'unknown key "<b>"' in found.pop("error")
    assert found == {"width": 96, "first": "frame 1", "scrubbed": "frame.0003.png", "cleared": True}
