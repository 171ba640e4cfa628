import json
import resource
import shutil
from html.parser import HTMLParser
from pathlib import Path

from conftest import CUBE, ROOT, contents, mote, write

STL = "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid\n"
CASES = ROOT / "tests/data/cases"


def statuses(*arguments, **options):
    mote(*arguments, **options)
    manifest = json.loads(Path(arguments[arguments.index("-o") + 1], "manifest.json").read_text())
    return {entry["input"]: entry["status"] for entry in manifest["assets"]}


def test_a_tree_is_mirrored_and_bad_files_fail_alone():
    for name, content in {"a.obj": CUBE, "a.stl": STL, "deep/er/b é.OBJ": CUBE, "notes.txt": "x", "._a.obj": "x",
                          "<b>&.glb": "junk"}.items():
        write(f"in/{name}", content)
    result = mote("voxelize", "in", "-o", "in/out", "--resolution", 8, "--html", "sheet.html", exit=1)
    assert "3 converted, 0 skipped, 1 failed" in result.stdout and "error: in/<b>&.glb:" in result.stderr
    assert set(contents("in/out")) == {"a.obj.vdb", "a.stl.vdb", "deep/er/b é.vdb", "manifest.json"}
    mote("voxelize", "in/a.obj", "-o", "alone.vdb", "--resolution", 8)
    assert Path("alone.vdb").read_bytes() == contents("in/out")["a.obj.vdb"]

    images, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: images.extend([dict(attributes)["src"]] if tag == "img" else [])
    parser.handle_data = texts.append
    parser.feed(Path("sheet.html").read_text())
    assert len(images) == 3 and len(set(images)) == 2 and images[0].startswith("data:image/png;base64,iVBOR")
    assert "<b>&.glb" in texts and "12 triangles, 296 voxels" in texts


def test_several_files_keep_the_folders_that_tell_them_apart():
    mote("voxelize", write("x/one/a.obj", CUBE), write("x/two/a.obj", CUBE), "-o", "out", "--resolution", 4)
    assert set(contents("out")) == {"one/a.vdb", "two/a.vdb", "manifest.json"}


def test_a_second_run_redoes_only_what_changed():
    shutil.copytree(CASES / "plain", "in/plain")
    write("in/cube.obj", CUBE)

    def redone(*flags):
        return [name for name, status in statuses("voxelize", "in", "-o", "out", "--resolution", 8, *flags).items()
                if status != "skipped"]

    assert len(redone()) == 2
    Path("in/cube.obj").touch()
    assert redone("--threads", 1) == []
    write("in/plain/quad.png", (CASES / "half-alpha/quad.png").read_bytes())
    assert redone() == ["plain/quad.obj"]
    Path("in/plain/quad.png").rename("elsewhere.png")
    assert redone() == ["plain/quad.obj"]
    assert "was not found" in mote("voxelize", "in", "-o", "out", "--resolution", 8).stderr
    Path("elsewhere.png").rename("in/plain/quad.png")
    assert redone() == ["plain/quad.obj"]
    write("out/cube.vdb", "damaged")
    assert redone() == ["cube.obj"]
    assert len(redone("--force")) == len(redone("--fill", "solid")) == 2
    write("in/cube.obj", CUBE.replace("v 1 1 1", "v 1 1 2"))
    assert redone("--fill", "solid") == ["cube.obj"]
    write("out/manifest.json", "{")
    assert len(redone("--fill", "solid")) == 2


def test_baking_a_tree_follows_included_recipes():
    mote("voxelize", CASES, "-o", "in", "--resolution", 8)
    write("r.json", {"include": ["fur", "more.json"]})
    command = ("bake", "in", "--recipe", "r.json", "-o", "out")
    for life, expected in ((1, "converted"), (1, "skipped"), (2, "converted")):
        write("more.json", {"layers": [{"set": {"life": life}}]})
        assert list(statuses(*command).values()) == [expected] * 10


def test_a_file_that_overruns_a_cap_fails_alone_and_exits_2_by_itself():
    write("in/huge.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\n" + "f 1 2 3\n" * 2_000_000)
    write("in/cube.obj", CUBE)
    assert statuses("voxelize", "in", "-o", "out", "--memory-limit", 60, exit=1) == {
        "cube.obj": "converted", "huge.obj": "failed"}
    error = mote("voxelize", "in/huge.obj", "-o", "a.vdb", "--time-limit", 0.01, exit=2).stderr
    assert "in/huge.obj: reading it took over 0.01 s" in error


def test_a_full_disk_stops_the_batch():
    write("in/cube.obj", CUBE)
    error = mote("voxelize", "in", "-o", "out", exit=3,
                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))).stderr
    assert "out/cube.vdb: cannot write" in error
