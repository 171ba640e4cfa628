"""What mote-farm says to Slurm, and how it takes the answers, with stubs in place of Slurm's programs."""
import json
import subprocess
from pathlib import Path

import pytest
from conftest import CUBE, SPRAY, contents, mote, stub, write

RECORD = 'echo "${0##*/} $*" >> calls'
# Runs each job at once, as a node would.
RUN_JOB = f"""{RECORD}
cat > job
[[ $* =~ --array=0-([0-9]+) ]] && last=${{BASH_REMATCH[1]}} || last=0
for task in $(seq 0 $last); do SLURM_JOB_ID=1 SLURM_ARRAY_JOB_ID=1 SLURM_ARRAY_TASK_ID=$task bash job; done
echo 1"""


@pytest.fixture
def slurm():
    write("s.json", SPRAY)
    stub("squeue", RECORD)
    stub("scancel", RECORD)
    return stub("sbatch", RECORD + "; cat > /dev/null; echo $(grep -c ^sbatch calls)")


def calls(program):
    return [line for line in Path("calls").read_text().splitlines() if line.startswith(program)]


def test_a_failed_squeue_is_asked_again_and_the_users_settings_hide_nothing(slurm):
    mote("farm", "s.json", "-o", "out", env=slurm)
    stub("squeue", """[ -e failed ] || { touch failed; echo Socket timed out >&2; exit 1; }
         echo 'CLUSTER: a'; [ -n "$SQUEUE_STATES" ] || echo PENDING""")
    assert mote("farm", "-o", "out", "--status", env=slurm | {"SQUEUE_STATES": "R"}).stdout.endswith("\npending: 1\n")
    stub("scancel", '[ -z "$SCANCEL_STATE" ]')
    mote("farm", "-o", "out", "--cancel", env=slurm | {"SCANCEL_STATE": "RUNNING"})


@pytest.mark.parametrize("flags, variables", [(["--sbatch=--clusters=a,b"], {}), (["--sbatch=-Ma,b"], {}),
                                              (["--sbatch=-M", "--sbatch=a,b"], {}), ([], {"SBATCH_CLUSTERS": "a,b"})])
def test_clusters_reach_every_later_call(slurm, flags, variables):
    stub("sbatch", RECORD + "; cat > /dev/null; echo '7;b'")
    mote("farm", "s.json", "-o", "out", *flags, env=slurm | variables)
    mote("farm", "-o", "out", "--status", env=slurm, exit=1)
    mote("farm", "-o", "out", "--cancel", env=slurm)
    first, second = calls("sbatch")
    assert "--clusters=a,b" in first and "--clusters=b " in second and second.endswith("afterok:7")
    assert [call.endswith("--clusters=a,b") for call in calls("squeue") + calls("scancel")] == [True] * 3


def test_the_simulation_is_cancelled_if_its_array_is_refused(slurm):
    stub("sbatch", "cat > /dev/null; [[ $* != *--array* ]] || { echo over the limit >&2; exit 1; }; echo '41;b'")
    assert "over the limit" in mote("farm", "s.json", "-o", "out", env=slurm, exit=3).stderr
    assert calls("scancel") == ["scancel --clusters=b 41"]


@pytest.mark.parametrize("flag", ["--throttle=2", "--sbatch=--array=%2"])
def test_arrays_can_be_throttled(slurm, flag):
    mote("farm", "s.json", "-o", "out", "--chunk", 1, flag, env=slurm)
    mote("farm", "-o", "out", "--resubmit", env=slurm)
    assert [("--array=0-2%2" in call, call.count("--array")) for call in calls("sbatch")] == [(False, 0), (True, 1)] * 2
    assert "--throttle" in mote("farm", "s.json", "-o", "out", "--sbatch=--array=1-9", env=slurm, exit=2).stderr


def test_a_requeued_job_adds_to_its_log(slurm):
    stub("sbatch", RUN_JOB)
    write("out/.mote/logs/render.1.0.log", "the first try\n")
    mote("farm", "s.json", "-o", "out", env=slurm)
    assert Path("out/.mote/logs/render.1.0.log").read_text().startswith("the first try\nrender")


def test_options_given_with_resubmit_are_honoured_and_kept(slurm):
    stub("sbatch", RUN_JOB)
    mote("farm", "s.json", "-o", "out", "--set", "seed=1", env=slurm)
    change = ("--set", "seed=2", "--size", "32x18", "--frames", "1-4")
    assert ", 2 tasks" in mote("farm", "-o", "out", "--resubmit", *change, "--chunk", 2, env=slurm).stdout
    assert mote("farm", "-o", "out", "--status", env=slurm).stdout == "done: 4 of 4 frames\n"
    mote("run", "s.json", "-o", "local", *change)
    assert contents("local").items() <= contents("out").items()


def test_force_redoes_everything_once(slurm):
    stub("sbatch", RUN_JOB)
    write("in/a.obj", CUBE)
    write("in/b.obj", CUBE)
    for source, results in (("s.json", 6), ("in", 2)):
        out = Path(f"out-{results}")
        farm = ("farm", source, "-o", out, "--chunk", 1, *["--pass=--resolution=4"] * (source == "in"))
        mote(*farm, env=slurm)
        # Held open, so that no new file can get an old one's inode.
        before = {path: path.open() for path in out.rglob("*.[pv][nld][gyb]")}
        mote(*farm, "--pass=--force", "--wait", env=slurm)
        assert [Path(f"/proc/self/fd/{file.fileno()}").samefile(path) for path, file in before.items()] == [
            False] * results
        assert not any("simulate:" in log.read_text() for log in out.glob(".mote/logs/render.*"))
        assert "nothing is missing" in mote("farm", "-o", out, "--resubmit", env=slurm).stderr
    assert {asset["status"] for asset in json.loads((out / "manifest.json").read_text())["assets"]} == {"skipped"}


def test_a_record_of_release_1_loses_its_force_and_keeps_its_clusters(slurm):
    mote("farm", "s.json", "-o", "out", env=slurm)
    record = json.loads(Path("out/.mote/farm.json").read_text())
    record = {key: record[key] for key in ("version", "directory", "frames", "chunk")} | {
        "command": record["command"] + ["--force"], "sbatch": ["--clusters=b"]}
    write("out/.mote/farm.json", record)
    script = mote("farm", "-o", "out", "--resubmit", "--print", "slurm").stdout
    assert "--force" not in script and "--clusters=b" in script


def test_in_an_open_job_a_bad_model_blocks_no_step_and_relative_paths_hold():
    write("in/a.obj", CUBE)
    write("in/bad.obj", "junk")
    Path("textures").mkdir()
    template = json.loads(mote("farm", "in", "-o", "out", "--chunk", 1, "--pass=--resolution=4",
                               "--pass=--texture-path=textures", "--print", "openjd").stdout)
    exits = []
    for step in template["steps"]:
        action = step["script"]["actions"]["onRun"]
        for chunk in step["parameterSpace"]["taskParameterDefinitions"][0]["range"] if exits == [] else [""]:
            arguments = [word.replace("{{Task.Param.Chunk}}", chunk) for word in action["args"]]
            exits.append(subprocess.run([action["command"], *arguments], cwd="/", capture_output=True).returncode)
    assert exits == [0, 0, 1]
    assert [asset["status"] for asset in json.loads(Path("out/manifest.json").read_text())["assets"]] == [
        "skipped", "failed"]
