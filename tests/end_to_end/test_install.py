"""Follows docs/install.md in a clone, deletes the clone, and uses what was installed. ccache makes the build quick."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import BIN, ROOT, mote, read_grid, read_image

BUILD, PACKAGE, EXAMPLE = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/install.md").read_text(), re.DOTALL)


def shell(script, folder=".", **environment):
    result = subprocess.run(["bash", "-ec", script], cwd=folder, capture_output=True, text=True,
                            env=os.environ | {name: str(value) for name, value in environment.items()})
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    # The origin is made of the working tree, so that this tests what is not yet committed too.
    shell(f"""git init -q --bare origin.git
        export GIT_DIR=$PWD/origin.git GIT_WORK_TREE=$TREE
        git add -A && git -c user.name=Test -c user.email= commit -qm All
        unset GIT_DIR GIT_WORK_TREE
        git clone -q "file://{home}/origin.git" checkout""", home, TREE=ROOT)
    script = (BUILD + PACKAGE).replace("~", str(home)).replace("-G Ninja", "-G Ninja -DMOTE_WARNINGS_AS_ERRORS=ON")
    shell(script + "mv build/*.deb ../mote.deb; cp build/compile_commands.json ..", home / "checkout",
          CMAKE_BUILD_PARALLEL_LEVEL=os.cpu_count())
    shutil.rmtree(home / "checkout")
    shell("dpkg-deb --extract mote.deb package", home)
    return home


@pytest.mark.parametrize("prefix", [".local", "package/usr"])
def test_the_installed_tools_do_the_main_job(home, prefix):
    job = """mote voxelize "$SAMPLES/models/ghost.glb" --resolution 24 -o ghost.vdb
        mote bake ghost.vdb --recipe fur -o furry.vdb
        mote run furry.vdb --frames 2 --size 96x54 -o fur
        mote run "$SAMPLES/log-fire.json" --frames 2 --size 96x54 --set timeline.warmup=0.2 -o fire
        mote init"""
    for name, tools, samples in (("installed", home / prefix / "bin", home / prefix / "share/mote/samples"),
                                 ("built", BIN, ROOT / "samples")):
        Path(name).mkdir()
        shell(job, name, PATH=f"{tools}:/usr/bin:/bin", SAMPLES=samples)
    mote("diff", "built", "installed", "--exact")
    assert read_grid("installed/furry.vdb", "density").max() == 1
    assert read_image("installed/fire/frame.0002.png")[..., 0].max() > 0.5
    libraries = shell("ldd bin/mote-run", home / prefix)
    assert f"libmote.so.1 => {home / prefix}" in libraries and str(ROOT) not in libraries
    for name in ("recipes/fur.json", "templates/source.pressure.png", "schemas/scene.schema.json"):
        assert (home / prefix / "share/mote/configs" / name).is_file()


def test_it_is_built_for_any_cpu(home):
    assert not re.search(r" -m(arch|tune|avx|fma|sse)", (home / "compile_commands.json").read_text())


def test_the_package_depends_on_all_that_it_loads(home):
    depends = set(re.findall(r"(?:^|[,|] )(\S+?)(?=[ ,\n])", shell("dpkg-deb --field mote.deb Depends", home)))
    needed = set(re.findall(r"NEEDED +(\S+)", shell("objdump -p $(find bin lib -type f ! -name '*.cmake')",
                                                    home / "package/usr"))) - {"libmote.so.1"}
    assert len(needed) > 10
    for library in needed | {"libEGL.so.1", "libEGL_mesa.so.0", "swrast_dri.so"}:
        assert set(re.findall(r"^[^:]+", shell(f"dpkg-query -S '*/{library}'"), re.MULTILINE)) & depends, library


def test_a_program_builds_against_the_library(home):
    printed = dict(line.split(": ") for line in shell(EXAMPLE.replace("~", str(home))).splitlines()
                   if re.fullmatch(r"\w+: [\d.e-]+", line))
    sparks = ROOT / "samples/sparks.json"
    mote("run", sparks, "--frames", 3, "--cache", "cache", "--set", "output.image=a.#.exr", "-o", ".")
    assert float(printed.pop("brightness")) == pytest.approx(read_image("a.3.exr")[..., 1].mean(dtype="f8"), rel=1e-3)
    assert printed == {path.name.split(".")[0]: re.search(rb"vertex (\d+)", path.read_bytes())[1].decode()
                       for path in Path("cache").glob("*.0003.ply")} != {}


def test_every_tool_has_a_manual_page_and_completion(home):
    share = home / ".local/share"
    tools = sorted(path.name for path in (home / ".local/bin").iterdir())
    assert tools == sorted(path.name for path in BIN.iterdir())
    for tool in tools:
        page = shell(f"groff -man -ww -Tascii -P-cbou man/man1/{tool}.1 2>&1", share)
        assert "warning:" not in page and ("voxelize" if tool == "mote" else "--threads") in page
        shell(f"source bash-completion/completions/{tool}; complete -p {tool}", share)

    def completed(*words):
        return shell(f"""source bash-completion/completions/mote; COMP_WORDS=({" ".join(map(repr, words))})
            COMP_CWORD={len(words) - 1}; _mote; echo "${{COMPREPLY[@]}}" """, share,
                     PATH=f"{home}/.local/bin:/usr/bin:/bin").split()

    assert completed("mote", "v") == ["voxelize"] and completed("mote", "voxelize", "--res") == ["--resolution"]
    assert completed("mote-render", "--splatter", "") == ["auto", "gl", "cpu"]
