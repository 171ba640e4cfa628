"""Ways to time Mote and its peers."""
import json
import re
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator

ROOT = Path(__file__).resolve().parents[2]
MOTE = ROOT / "build/bin/mote"
Rows = Iterator[tuple[str, ...]]


def in_memory(pattern: str, repeats: int = 5) -> dict[str, Any]:
    """The medians of those of build/tests/benchmarks whose names match, by name. `ms` is the time."""
    output = subprocess.run([ROOT / "build/tests/benchmarks", "--benchmark_format=json", "--benchmark_time_unit=ms",
                             f"--benchmark_repetitions={repeats}", f"--benchmark_filter={pattern}",
                             "--benchmark_min_time=0.25", "--benchmark_enable_random_interleaving"],
                            stdout=subprocess.PIPE, check=True).stdout
    return {re.sub(r"(/iterations:\d+)?/real_time", "", result["run_name"]): result | {"ms": result["real_time"]}
            for result in json.loads(output)["benchmarks"] if result.get("aggregate_name") == "median"}


@dataclass
class Cost:
    seconds: float
    megabytes: float
    cpu_seconds: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:,.0f} MB"


def cost_of(*command: object, repeats: int = 1) -> Cost:
    """Of a whole process: its median time, its peak memory, and its median CPU time with the kernel's."""
    elapsed, cpu = [], []
    with tempfile.NamedTemporaryFile() as usage:
        for _ in range(repeats):
            start = time.perf_counter()
            # A direct child of ours would count our own memory in its peak.
            subprocess.run(["time", "-o", usage.name, "-f", "%M %U %S", *map(str, command)], stdout=subprocess.DEVNULL,
                           check=True)
            elapsed.append(time.perf_counter() - start)
            kilobytes, user, kernel = map(float, Path(usage.name).read_text().split())
            cpu.append(user + kernel)
    return Cost(statistics.median(elapsed), kilobytes / 1024, statistics.median(cpu))


def stats_of(*arguments: object) -> Any:
    with tempfile.NamedTemporaryFile(suffix=".json") as file:
        cost_of(MOTE, *arguments, "--quiet", "--stats", file.name)
        return json.loads(Path(file.name).read_text())


def times(ratio: float) -> str:
    return f"{ratio:.3g}×"
