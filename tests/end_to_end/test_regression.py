"""mote-diff and mote-test, and the project's own golden images."""
import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import OpenImageIO as oiio
import pyopenvdb as vdb
import pytest
from conftest import EVERYTHING, ROOT, ascii_ply, contents, mote, read_image, read_ply, write

GOLDEN = ROOT / "tests/golden"
# After a change that is meant, look at the report, and then run the same with --update.
OWN = ("test", ROOT / "tests/data", "--golden", GOLDEN, "--frames", 12, "--set", "output.image=frame.##.png")
PICTURE = read_image(GOLDEN / "looks/frame.12.png")


def save(name, pixels, channels=None):
    Path(name).parent.mkdir(exist_ok=True)
    spec = oiio.ImageSpec(pixels.shape[1], pixels.shape[0], pixels.shape[2], "float" if name.endswith("exr")
                          else "uint8")
    spec.channelnames = channels or spec.channelnames
    spec.attribute("oiio:UnassociatedAlpha", int(name.endswith("png")))
    image = oiio.ImageBuf(spec)
    image.set_pixels(oiio.ROI(), pixels.astype("f4"))
    assert image.write(name)
    return name


def changed(rows, columns, step):
    pixels = PICTURE.copy()
    patch = pixels[rows, columns, :3]
    pixels[rows, columns, :3] = np.where(patch > 0.5, patch - step, patch + step)
    return pixels


@pytest.mark.parametrize("flags, environment", [
    ((), {}), (("--gl", "osmesa", "--splatter", "gl"), {}),
    (("--splatter", "gl", "--renderer", "gl"), {"LP_NATIVE_VECTOR_WIDTH": "128", "GALLIUM_OVERRIDE_CPU_CAPS": "sse2"})])
def test_every_way_of_drawing_matches_the_golden_images(flags, environment):
    assert mote(*OWN, *flags, env=environment).stdout == "0 of 5 differ\n"


def test_planted_defects_fail_the_golden_images():
    shutil.copytree(GOLDEN, "golden")
    for scene, pixels in (("looks", changed(slice(80, 86), slice(150, 156), 6 / 255)), ("lens", PICTURE[1:])):
        save(f"golden/{scene}/frame.12.png", pixels)
    shutil.rmtree("golden/effects")
    lines = mote(*OWN, "--golden", "golden", exit=1).stdout.splitlines()
    assert [line.split("/")[0] for line in lines] == ["effects", "lens", "looks", "3 of 5 differ"]
    assert "5 of 5 differ" in mote(*OWN, "--set", "seed=99", exit=1).stdout


def test_update_accepts_changes_and_a_broken_scene_fails_alone():
    scene = {"timeline": {"frames": "1-3"}, "output": {"size": [40, 30], "image": "a.mp4"},
             "systems": {"it": {"emitters": [{"type": "point", "burst": 50, "cone": 90}]}}}
    write("scenes/a.json", scene)
    write("scenes/recipe.json", {"layers": []})
    assert "no golden image" in mote("test", "scenes", "-o", "renders", exit=1).stdout and len(contents("renders")) == 3
    mote("test", "scenes", "--update")
    assert contents("scenes/golden") == contents("renders") and mote("test", "scenes").stdout == "0 of 3 differ\n"
    write("scenes/a.json", scene | {"seed": 1, "timeline": {"frames": "1-2"}})
    write("scenes/b.json", "{")
    assert "a/frame.0003.png: it is missing\nb.json: scenes/b.json:1:" in mote("test", "scenes", exit=1).stdout
    mote("test", "scenes", "--update", exit=1)
    assert mote("test", "scenes", exit=1).stdout.endswith("1 of 3 differ\n")


def test_rounding_passes_and_every_kind_of_defect_fails():
    noise = np.random.RandomState(1).randint(-1, 2, PICTURE.shape) / 255 * (1, 1, 1, 0)
    linear = np.dstack([4 * PICTURE[..., :3] ** 2.2, PICTURE[..., 3], np.full(PICTURE.shape[:2], np.inf)])
    names = ("R", "G", "B", "A", "Z")
    with_nan, nearer = linear.copy(), linear.copy()
    with_nan[5, 5, 0], nearer[:6, :6, 4] = np.nan, 3
    passing = {"noise.png": np.clip(PICTURE + noise, 0, 1), "stray.png": changed(9, 9, 0.4),
               "rounded.exr": linear * 1.001}
    failing = {"blemish.png": (changed(slice(-6, None), slice(-6, None), 4 / 255), "36 pixels are off"),
               "scratch.png": (changed(50, slice(100, 106), 0.05), "6 pixels are off"),
               "sparkle.png": (changed(slice(0, None, 9), slice(0, None, 9), 0.3), "pixels are off"),
               "shift.png": (np.minimum(PICTURE + np.array((2, 2, 2, 0)) / 255, 1), "shifted"),
               "faded.png": (PICTURE * (1, 1, 1, 0.9), "pixels are off"),
               "size.png": (PICTURE[:, 1:], "it is 399x225, not 400x225"),
               "nan.exr": (with_nan, "NaN"), "depth.exr": (nearer, "36 pixels are off"),
               "flat.exr": (linear[..., :4], "Z is missing")}
    for name, pixels in (passing | {name: case[0] for name, case in failing.items()}).items():
        is_exr = name.endswith("exr")
        save("a/" + name, linear if is_exr else PICTURE, names if is_exr else None)
        save("b/" + name, pixels, names[:pixels.shape[2]])
    for folder, name in (("a", "gone.png"), ("b", "extra.png"), ("a", "cut.png")):
        save(f"{folder}/{name}", PICTURE)
    write("b/cut.png", Path("a/cut.png").read_bytes()[:999])
    found = dict(line.split(": ", 1) for line in mote("diff", "a", "b", exit=1).stdout.splitlines()[:-1])
    expected = {name: case[1] for name, case in failing.items()} | {"gone.png": "missing", "extra.png": "extra",
                                                                    "cut.png": "cannot read"}
    assert set(found) == set(expected) and all(expected[name] in found[name] for name in found), found
    assert mote("diff", "a", "b", "--exact", exit=1).stdout.endswith("15 of 15 differ\n")
    assert mote("diff", "a", "a", "--exact").stdout == "0 of 14 differ\n"
    mote("diff", "b/nan.exr", "b/nan.exr", exit=1)
    mote("diff", "a/blemish.png", "b/blemish.png", "--tolerance", 5)
    mote("diff", "a", "nowhere", exit=2)


def test_for_caches_it_names_the_first_frame_particle_and_attribute():
    for folder in "ab":
        mote("simulate", EVERYTHING, "--frames", "8-11", "-o", folder)
    for frame, attribute in ((9, "vy"), (10, "x")):
        path = Path(f"b/sparks.{frame:04}.ply")
        rows = read_ply(path).copy()[::-1]
        rows[attribute][np.isin(rows["id"], (1700, 2000))] += 1e-4
        write(path, path.read_bytes()[:-rows.nbytes] + rows.tobytes())
    lines = mote("diff", "a", "b", exit=1).stdout.splitlines()
    assert lines[0].startswith("sparks.0009.ply: frame 9, particle 1700, attribute vy: ")
    assert lines[2] == "2 of 8 differ"
    mote("simulate", EVERYTHING, "--frames", 8, "--format", "vdb", "-o", "c")
    mote("diff", "a/sparks.0008.ply", "c/sparks.0008.vdb", "--exact")
    two, one = (write(f"{name}.ply", ascii_ply("x y z radius", [[0, 0, 0, 1]] * count))
                for name, count in (("two", 2), ("one", 1)))
    assert "particle 1 is missing" in mote("diff", two, one, exit=1).stdout


def test_voxel_files_are_compared_by_value_and_not_by_layout():
    def fog(name, change=lambda grid: None):
        grid = vdb.FloatGrid()
        grid.name = "density"
        grid.fill((0, 0, 0), (15, 15, 15), 0.5)
        change(grid)
        vdb.write(name, [grid])
        return name

    def voxel(value):
        return lambda grid: [grid.getAccessor().setValueOn((3, 4, 5), each) for each in (9, value)]

    mote("diff", fog("a.vdb"), fog("same.vdb", voxel(0.5)), "--exact")
    mote("diff", "a.vdb", fog("near.vdb", voxel(0.5000001)))
    mote("diff", "a.vdb", "near.vdb", "--exact", exit=1)
    for change, words in ((voxel(0.51), "grid density: voxel (3, 4, 5) is 0.50999"), (voxel(np.nan), "is nan"),
                          (lambda grid: grid.getAccessor().setValueOn((99, 0, 0), 0), "expected is not active"),
                          (lambda grid: setattr(grid, "transform", vdb.createLinearTransform(2)), "transform"),
                          (lambda grid: setattr(grid, "name", "fog"), "its grids are [fog]")):
        assert words in mote("diff", "a.vdb", fog("b.vdb", change), exit=1).stdout


NASTY = "<img src=x onerror=\"document.title='hit'\">&amp;'é]]>.png"


@pytest.fixture
def reports():
    for name in ("same.png", NASTY):
        save("a/" + name, PICTURE)
        save("b/" + name, changed(slice(40, 60), slice(40, 60), 0.3) if name == NASTY else PICTURE)
    write(os.fsdecode(b"b/\x01\xff.txt"), "extra")
    mote("diff", "a", "b", "--html", "report.html", "--junit", "junit.xml", exit=1)


def test_junit_keeps_file_names_as_text(reports):
    suite = ElementTree.parse("junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("3", "2")
    assert {case.get("name"): case.find("failure") is not None for case in suite} == {
        NASTY: True, "same.png": False, "\ufffd\ufffd.txt": True}


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_html_report_wipes_in_chromium_and_keeps_file_names_as_text(reports):
    probe = """<script>addEventListener("load", () => {
        const wipe = document.querySelector(".wipe"), slider = document.querySelector("input");
        const box = wipe.getBoundingClientRect();
        const seen = () => document.elementFromPoint(box.left + 0.3 * box.width, box.top + 9).className;
        const before = seen();
        slider.value = 10;
        slider.dispatchEvent(new Event("input", {bubbles: true}));
        const heat = document.querySelector(".heat"), canvas = new OffscreenCanvas(400, 225).getContext("2d");
        canvas.drawImage(heat, 0, 0);
        document.body.textContent = "FOUND" + JSON.stringify({
            wipe: [before, seen()], title: document.title, fetched: performance.getEntriesByType("resource").length,
            names: [...document.querySelectorAll("h2")].map(heading => heading.textContent),
            widths: [...document.images].map(image => image.naturalWidth),
            heat: [50, 100].map(x => canvas.getImageData(x, 50, 1, 1).data[0] > 200)}) + "END";
    })</script>"""
    page = write("alone/page.html", Path("report.html").read_text() + probe)
    quiet = """--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update
               --disable-sync"""
    output = subprocess.run(["chromium", "--headless", *quiet.split(), *["--no-sandbox"] * (os.geteuid() == 0),
                             f"--user-data-dir={Path('profile').absolute()}", "--window-size=1000,900", "--dump-dom",
                             page.absolute().as_uri()], capture_output=True, text=True, timeout=120).stdout
    assert json.loads(html.unescape(re.search("FOUND(.*)END", output)[1])) == {
        "wipe": ["expected", "actual"], "title": "Mote: differences", "fetched": 0,
        "names": ["\ufffd\ufffd.txt", NASTY],
        "widths": [400] * 3, "heat": [True, False]}
