import json
import shutil
import statistics
import subprocess
import time
from pathlib import Path

from .timing import MOTE, ROOT, Rows, cost_of, times


def seconds_to_show(changes: list[dict[str, object]]) -> float:
    """The median time from a save to a new first frame, in a watched draft of the ghost."""
    shutil.copytree(ROOT / "samples", "samples")
    scene, frame = Path("samples/watched.json"), Path("watched/frame.0001.png")
    scene.write_text('{"include": "ghost.json"}')
    delays = []
    with subprocess.Popen([MOTE, "run", scene, "--draft", "--watch", "-q", "-o", frame.parent],
                          stdout=subprocess.DEVNULL) as process:
        while not frame.exists():
            time.sleep(0.1)
        for change in changes:
            # Each save interrupts the frames of the one before.
            time.sleep(1)
            before, start = frame.read_bytes(), time.perf_counter()
            scene.write_text(json.dumps({"include": "ghost.json"} | change))
            while frame.read_bytes() == before:
                time.sleep(0.005)
            delays.append(time.perf_counter() - start)
        process.terminate()
    return statistics.median(delays)


def preview() -> Rows:
    for sample, frames in ("ghost", "1-24"), ("snap", "37-48"), ("plume", "25-36"):
        job = ["render", ROOT / f"samples/{sample}.json", "--frames", frames, "-q", "-o", f"{sample}.#.png"]
        draft, full = cost_of(MOTE, *job, "--draft").seconds, cost_of(MOTE, *job).seconds
        yield (f"`{sample}`, frames {frames}, as a draft", f"{draft:.1f} s", f"In full: {full:.1f} s",
               times(full / draft))
    delay = seconds_to_show([{"lights": [{"type": "sun", "intensity": 1 + step}], "camera": {"fov": 30 + step}}
                             for step in range(5)])
    yield "A new light and camera in a watched draft of `ghost`", f"{delay:.2f} s", "", ""
