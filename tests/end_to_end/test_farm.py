"""mote-farm, on a real Slurm of two nodes that these tests start on 127.0.0.1."""
import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from conftest import CUBE, contents, mote, write

# Everything that a shell or Slurm might take for something else.
FOLDER = "it's a \"shot\" $HOME `id` 100%j \\ é"
SCENE = {"timeline": {"frames": "1001-1012"}, "output": {"size": [96, 54]},
         "volumes": {"air": {"type": "fluid_2d", "resolution": 24, "sources": [{"type": "sphere"}]}},
         "systems": {"sparks": {"emitters": [{"type": "point", "rate": 3000, "cone": 40}], "look": {"type": "streak"}}}}
CHANGE = ("--set", 'camera={"orbit": {"keys": [[0, 0], [1, 90]]}}')


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture(scope="module")
def slurm():
    if os.geteuid() != 0 or not all(map(shutil.which, ("slurmctld", "slurmd", "sbatch", "munged"))):
        pytest.skip("Slurm's tests need root, and the packages slurmctld, slurmd, slurm-client and munge")
    with tempfile.TemporaryDirectory() as name, pytest.MonkeyPatch.context() as patch:
        home, host = Path(name), socket.gethostname().split(".")[0]
        home.chmod(0o755)
        write(home / "key", os.urandom(128)).chmod(0o600)
        nodes = [f"NodeName={node} NodeHostname={host} NodeAddr=127.0.0.1 Port={free_port()} CPUs=1"
                 for node in ("n1", "n2")]
        settings = f"""ClusterName=test SlurmctldHost={host}(127.0.0.1) SlurmctldPort={free_port()} SlurmUser=root
            AuthType=auth/munge AuthInfo=socket={home}/munge StateSaveLocation={home}/state
            SlurmdSpoolDir={home}/spool-%n SlurmctldPidFile={home}/ctld.pid SlurmdPidFile={home}/%n.pid
            SlurmctldLogFile={home}/ctld.log SlurmdLogFile={home}/%n.log
            ProctrackType=proctrack/linuxproc TaskPlugin=task/none SlurmdParameters=config_overrides MpiDefault=none
            CommunicationParameters=NoCtldInAddrAny,NoInAddrAny ReturnToService=2 MailProg=/bin/true
            SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1"""
        patch.setenv("SLURM_CONF", str(write(home / "slurm.conf", "\n".join(
            [*settings.split(), *nodes, "PartitionName=all Nodes=n1,n2 Default=YES State=UP\n"]))))
        daemons = []

        def launch(*command):
            daemons.append(subprocess.Popen(command, cwd=home, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))

        try:
            launch("munged", "--foreground", f"--socket={home}/munge", f"--key-file={home}/key",
                   f"--pid-file={home}/munge.pid",
                   f"--seed-file={home}/seed", f"--log-file={home}/munge.log")
            until((home / "munge").exists, 20)
            launch("slurmctld", "-D")
            for node in ("n1", "n2"):
                launch("slurmd", "-D", "-N", node)
            until(lambda: output_of("sinfo", "-h", "-N", "-o", "%t").split() == ["idle", "idle"], 60)
            yield
        finally:
            output_of("scancel", "--partition=all")
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait()


def frames_in(folder):
    return {name: data for name, data in contents(folder).items() if name.endswith(".png")}


def test_farm_frames_equal_local_ones(slurm):
    scene, out = write(f"{FOLDER}/scene.json", SCENE), f"{FOLDER}/out"
    said = mote("farm", scene, "-o", out, "--chunk", 5, *CHANGE, "--wait").stdout
    assert "simulate: job" in said and ", 3 tasks" in said and said.endswith("done: 12 of 12 frames\n")
    mote("run", scene, "-o", "local", *CHANGE)
    assert frames_in(out) == frames_in("local") and len(frames_in(out)) == 12
    logs = [path.read_text() for path in Path(out, ".mote/logs").glob("render.*")]
    assert len(logs) == 3 and not any("simulate:" in log for log in logs)
    assert mote("farm", scene, "-o", out, *CHANGE).stdout == ""


def test_after_a_worker_is_killed_only_what_is_missing_is_resubmitted(slurm):
    shot = (write("scene.json", SCENE), "--size", "160x90")
    # The worker cannot end before it is killed, since nothing reads this pipe. Its other frames come in any order.
    Path("out").mkdir()
    os.mkfifo("out/frame.1003.png")
    mote("farm", *shot, "-o", "out", "--chunk", 6)
    until(lambda: all(Path(f"out/.mote/frame.{frame}.png.json").exists() for frame in (1001, 1002)))
    os.kill(int(output_of("pgrep", "-f", f"{Path('out').absolute()} .*--frames 1001-1006$")), signal.SIGKILL)
    Path("out/frame.1003.png").unlink()
    missing = mote("farm", "-o", "out", "--status", "--wait", exit=1).stdout.split("missing: ")[1].split()[0]
    assert missing.startswith("1003") and "101" not in missing
    before = {path: path.stat().st_ino
              for path in Path("out").glob("*.png") if Path(f"out/.mote/{path.name}.json").exists()}
    said = mote("farm", "-o", "out", "--resubmit", "--wait").stdout
    assert "simulate" not in said and ", 1 task\n" in said and all(path.stat().st_ino == before[path]
                                                                   for path in before)
    mote("run", *shot, "-o", "local")
    assert frames_in("out") == frames_in("local")


def test_status_cancel_and_a_simulation_that_fails(slurm):
    scene = write("scene.json", SCENE)
    mote("farm", scene, "-o", "out", "--sbatch=--hold")
    assert mote("farm", "-o", "out", "--status").stdout == "done: 0 of 12 frames\npending: 3\n"
    assert "still queued" in mote("farm", scene, "-o", "out", exit=2).stderr
    assert "missing: 1001-1012" in mote("farm", "-o", "out", "--cancel", "--wait").stdout
    assert "Slurm failed" in mote("farm", scene, "-o", "out", "--sbatch=--partition=absent", exit=3).stderr
    mote("farm", scene, "-o", "out", "--set",
         'systems.b={"emitters": [{"type": "children", "system": "sparks", "on": "birth", "burst": 1e8}]}',
         "--wait", exit=1)
    assert ["systems.b" in path.read_text() for path in Path("out/.mote/logs").iterdir()] == [True]


def test_a_batch_on_the_farm_equals_one_on_this_machine(slurm):
    for index in range(7):
        write(f"{FOLDER}/in/{index % 2}/{index}.obj", CUBE.replace("1 1 1", f"1 1 {index + 1}"))
    said = mote("farm", f"{FOLDER}/in", "-o", f"{FOLDER}/out", "--chunk", 3, "--pass=--resolution=8", "--wait").stdout
    assert ", 3 tasks" in said and said.endswith("done: 7 of 7 assets\n")
    assert {asset["status"]
            for asset in json.loads(Path(FOLDER, "out/manifest.json").read_text())["assets"]} == {"skipped"}
    mote("voxelize", f"{FOLDER}/in", "-o", "local", "--resolution", 8)
    assert contents(f"{FOLDER}/out") | {"manifest.json": 0} == contents("local") | {"manifest.json": 0}
    write(f"{FOLDER}/in/0/4.obj", "junk")
    said = mote("farm", "-o", f"{FOLDER}/out", "--resubmit", "--wait", exit=1).stdout
    assert ", 1 task\n" in said and "missing: 0/4.obj" in said


def test_printing_submits_nothing_and_what_is_printed_does_the_job():
    scene, no_slurm = write(f"{FOLDER}/scene.json", SCENE), {"PATH": "/nowhere"}
    farm = ("farm", scene, "-o", f"{FOLDER}/out", "--chunk", 5, *CHANGE)
    script = mote(*farm, "--print", "slurm", env=no_slurm).stdout
    assert "--array=0-2" in script and "tasks=(1001-1005 1006-1010 1011-1012)" in script
    assert "--dependency=afterok" in script
    subprocess.run(["bash", "-n"], input=script, text=True, check=True)
    assert "cannot start squeue" in mote(*farm, env=no_slurm, exit=3).stderr
    assert 'unknown key "fvo"' in mote(*farm, "--set", "camera.fvo=1", "--print", "slurm", exit=2).stderr
    assert "tasks=(1001-1012)" in mote(*farm, "--set", "output.image=a.mp4", "--print", "slurm").stdout
    template = json.loads(mote(*farm, "--print", "openjd", env=no_slurm).stdout)
    assert not Path(FOLDER, "out").exists() and template["specificationVersion"] == "jobtemplate-2023-09"
    assert template["steps"][1]["dependencies"] == [{"dependsOn": template["steps"][0]["name"]}]
    for step in template["steps"]:
        action = step["script"]["actions"]["onRun"]
        space = step.get("parameterSpace")
        for chunk in space["taskParameterDefinitions"][0]["range"] if space else [""]:
            arguments = [word.replace("{{Task.Param.Chunk}}", chunk) for word in action["args"]]
            assert not any("}}" in word for word in arguments)
            subprocess.run([action["command"], *arguments], cwd="/", check=True, capture_output=True)
    mote("run", scene, "-o", "local", *CHANGE)
    assert frames_in(f"{FOLDER}/out") == frames_in("local")
