"""Runs the commands and examples of the README and the manual. test_install.py has those of install.md."""
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import BIN, ROOT, mote, read_image, write

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# Stands in for `mote`, and makes each job small: two frames, little pictures, no warm-up.
SHRINKER = f"""#!{sys.executable}
import os, re, sys
words = sys.argv[1:]
def text_of(name):
    text = open(name).read() if name.endswith(".json") and os.path.exists(name) else ""
    return text + "".join(map(text_of, re.findall(r'"include": "([^"]+)"', text)))
first = int((re.findall(r'"frames": "([0-9]+)-', text_of(words[1]) if words[1:] else "") or [1])[0])
is_still = "--frames" in words and words[words.index("--frames") + 1].isdigit()
frames = str(first + 1) if is_still and words[-1].endswith(".png") else "%d-%d" % (first, first + 1)
for flag, value, tools in (("--frames", frames, "run render simulate"), ("--size", "96x54", "run render")):
    if flag in words:
        words[words.index(flag) + 1] = value
    elif words[0] in tools.split() and words[1].endswith(".json") or words[0] == "run":
        words += [flag, value]
if words[0] in ("run", "render", "simulate") and words[1].startswith("samples/") and words[1].endswith(".json"):
    words.append("--set=timeline.warmup=0.1")
os.execv({str(BIN / "mote")!r}, ["mote", *words])
"""
SPARKS = {"timeline": {"frames": "1-2", "warmup": 1}, "output": {"size": [64, 36]},
          "systems": {"it": {"emitters": [{"type": "point", "rate": 900, "cone": 30}]}}}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize("page",
                                   [page for page in PAGES if blocks(page, language) and page.stem != "install"],
                                   ids=lambda page: page.stem)


@pytest.fixture
def readers_files():
    """What the pages take their reader to have."""
    for name in ("samples", "configs", "samples/models"):
        Path(Path(name).name).symlink_to(ROOT / name)
    shutil.copy(ROOT / "samples/models/rabbit.glb", "model.glb")
    write("fire.json", SPARKS)
    write("shots/sparks.json", SPARKS)
    for page in PAGES:
        for text in blocks(page, "jsonc"):
            if name := re.match(r"// (\S+\.json)\n", text):
                write(name[1], text)


@pages_with("sh")
def test_commands_succeed_and_make_what_they_name(page, readers_files):
    write("bin/mote", SHRINKER).chmod(0o755)
    # The README's scripts would build the project that is under test.
    script = re.sub(r"^scripts/.*\n", "", "".join(blocks(page, "sh")), flags=re.MULTILINE)
    result = subprocess.run(["bash", "-exc", script], capture_output=True, text=True, timeout=300,
                            env=os.environ | {"PATH": f"{Path('bin').resolve()}:{os.environ['PATH']}"})
    # Cut so short, a sample may not have begun to show.
    assert result.returncode == 0 and not re.search("warning(?!.*nothing is in view)", result.stderr), result.stderr
    for output in re.findall(r" -o (\S+)", script):
        assert "--dry-run" in script or list(Path().glob(re.sub("#+", "*", output.rstrip("/")))), output


@pages_with("jsonc")
def test_examples_are_valid(page, readers_files):
    Path("flame.png").symlink_to(ROOT / "samples/models/flame.png")
    mote("voxelize", "models/ball.glb", "--resolution", 8, "-o", "smoke.0001.vdb")
    for text in blocks(page, "jsonc"):
        # Some are only a part of a file.
        if text.startswith('"look"'):
            text = '{"systems": {"it": {"emitters": [{"type": "point"}], %s}}}' % text
        elif text.startswith('"'):
            text = '{"systems": {}, %s}' % text
        elif text.startswith('{ "alpha"'):
            text = '{"layers": [{"set": %s}]}' % text
        is_effect = '"include": ["subject"' in text
        mote("check", write("example.json", text), *["--set=variables.model=model.glb"] * is_effect)


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/reference/*.md"))],
                         ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"#]*)#?([^)"]*)', page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings}, anchor


def test_the_gallery_has_every_sample_and_stays_small():
    gallery = (ROOT / "docs/gallery.md").read_text()
    for scene in [*ROOT.glob("samples/*.json"), *ROOT.glob("configs/effects/*.json")]:
        assert f"(../{scene.relative_to(ROOT)}): {scene.read_text().splitlines()[0][3:]}" in gallery
    assert sum(path.stat().st_size for path in ROOT.glob("docs/images/*")) < 6e6


def test_a_starter_scene_follows_its_schema_draws_and_is_never_overwritten():
    import json
    import jsonschema
    mote("init", "new")
    text = Path("new/scene.json").read_text()
    scene = json.loads(re.sub(r"^ *//.*", "", text, flags=re.MULTILINE))
    jsonschema.validate(scene, json.loads(Path("new", scene["$schema"]).read_text()))
    assert mote("run", "new/scene.json", "--frames", 1, "--size", "160x90", "-qo", "out").stderr == ""
    red, _, blue, _ = np.moveaxis(read_image("out/frame.0001.png"), 2, 0)
    assert (red > blue + 0.2).mean() > 0.01
    write("new/scene.json", "mine")
    assert "scene.json" in mote("init", "new", exit=2).stderr and Path("new/scene.json").read_text() == "mine"
