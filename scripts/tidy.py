#!/usr/bin/python3
"""Runs clang-tidy on every source file of a finished build.

A pass is remembered under a hash of the file, all that it includes, its flags, the checks and clang-tidy's version,
so any checkout on the machine skips what has passed before.

Most of clang-tidy's time goes to system headers, so neighbouring files are checked together as one translation unit.
If such a group fails, the files that it names are checked alone, and only that counts.
"""
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TIDY = "clang-tidy-19"
PASSES = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "mote-tidy"
MOST_IN_A_GROUP = 12
OPTIONS = ["--quiet"] + [f"--extra-arg={flag}" for flag in (
    "-DHWY_COMPILE_ONLY_STATIC",  # Kernels are the same text for every instruction set, so one is enough.
    "-Wno-unknown-warning-option",
    "-Wno-deprecated-declarations",  # Raised within libstdc++ 12.
    "-Wno-enum-constexpr-conversion")]  # Raised within Boost 1.74.


@functools.cache
def content_hash(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


@functools.cache
def resolved(path: Path) -> Path:
    return path.resolve()


def included_files(build: Path) -> dict[Path, list[Path]]:
    """What the compiler read for each source file, as Ninja recorded it."""
    listing = subprocess.run(["ninja", "-C", build, "-t", "deps"], capture_output=True, text=True, check=True).stdout
    records = [[resolved(build / line.strip()) for line in record.splitlines()[1:]] for record in listing.split("\n\n")]
    return {files[0]: files for files in records if files}


@dataclass
class Source:
    path: Path
    flags: list[str]
    checks: Path
    mark: Path

    @functools.cached_property
    def names(self) -> set[str]:
        """What it defines at the top level, near enough. Two kernel files can never share a unit."""
        text = self.path.read_text()
        found = re.findall(r"^(?:struct|class|enum(?: class)?) (\w+)|^\w[^(={\n]* (\w+)(?: =|[({])", text, re.M)
        return {kind or other for kind, other in found} - {"mote"} | set(re.findall("foreach_target", text))


def source_of(entry: dict[str, str], version: bytes, included: dict[Path, list[Path]]) -> Source:
    path = Path(entry["file"]).resolve()
    checks = [folder / ".clang-tidy" for folder in path.parents if (folder / ".clang-tidy").exists()]
    key = hashlib.sha256(version + " ".join([*OPTIONS, entry["command"].replace(str(ROOT), "")]).encode())
    for file in checks + included[path]:
        key.update(content_hash(file))
    words = shlex.split(entry["command"])
    return Source(path, words[1:words.index("-o")], checks[0] if checks else ROOT / ".clang-tidy",
                  PASSES / key.hexdigest())


def grouped(sources: list[Source]) -> list[list[Source]]:
    groups: list[list[Source]] = []
    for source in sources:
        for group in groups:
            if len(group) < MOST_IN_A_GROUP and all(
                    (other.flags, other.checks) == (source.flags, source.checks) and not other.names & source.names
                    for other in group):
                # Highway's macros must come before any other use of its headers.
                group.insert(0 if "foreach_target" in source.names else len(group), source)
                break
        else:
            groups.append([source])
    return sorted(groups, key=len, reverse=True)


def count_failures(group: list[Source]) -> int:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.write("".join(f'#include "{source.path}"\n' for source in group))
        unit.flush()
        file = unit.name if len(group) > 1 else str(group[0].path)
        result = subprocess.run([TIDY, f"--config-file={group[0].checks}", *OPTIONS, file, "--", *group[0].flags],
                                capture_output=True, text=True)
    if result.returncode == 0:
        for source in group:
            source.mark.touch()
        return 0
    if len(group) == 1:
        print(result.stdout or result.stderr, flush=True)
        return 1
    named = [source for source in group if f"{source.path}:" in result.stdout] or group
    rest = [source for source in group if source not in named]
    return sum(count_failures([source]) for source in named) + (count_failures(rest) if rest else 0)


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    version = subprocess.run([TIDY, "--version"], capture_output=True, check=True).stdout.splitlines()[0]
    included = included_files(build)
    PASSES.mkdir(parents=True, exist_ok=True)
    entries = json.loads((build / "compile_commands.json").read_text())
    sources = [source_of(entry, version, included) for entry in entries]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = sum(pool.map(count_failures, grouped([source for source in sources if not source.mark.exists()])))
    print(f"clang-tidy: {failures} of {len(sources)} files have findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
