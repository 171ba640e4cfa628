#!/usr/bin/python3
"""Runs clang-tidy on every source file of a finished build.

A pass is remembered under a hash of the file, all that it includes, its flags, the checks and clang-tidy's version,
so any checkout on the machine skips what has passed before.

It checks the same translation units that the compiler builds, each of which holds the files of one folder.
"""
import functools
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TIDY = "clang-tidy-19"
PASSES = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "mote-tidy"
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


def source_of(entry: dict[str, str], build: Path, version: bytes, included: dict[Path, list[Path]]) -> Source:
    path = Path(entry["file"]).resolve()
    # A generated unit lies in the build folder, so the checks are those of the sources that it includes.
    own = next((file for file in included[path] if file.suffix == ".cpp" and build not in file.parents), path)
    checks = [folder / ".clang-tidy" for folder in own.parents if (folder / ".clang-tidy").exists()]
    key = hashlib.sha256(version + " ".join([*OPTIONS, entry["command"].replace(str(ROOT), "")]).encode())
    for file in checks + included[path]:
        key.update(content_hash(file))
    words = shlex.split(entry["command"])
    return Source(path, words[1:words.index("-o")], checks[0] if checks else ROOT / ".clang-tidy",
                  PASSES / key.hexdigest())


def fails(source: Source) -> bool:
    result = subprocess.run([TIDY, f"--config-file={source.checks}", *OPTIONS, source.path, "--", *source.flags],
                            capture_output=True, text=True)
    if result.returncode == 0:
        source.mark.touch()
    else:
        print(result.stdout or result.stderr, flush=True)
    return result.returncode != 0


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    version = subprocess.run([TIDY, "--version"], capture_output=True, check=True).stdout.splitlines()[0]
    included = included_files(build)
    PASSES.mkdir(parents=True, exist_ok=True)
    entries = json.loads((build / "compile_commands.json").read_text())
    sources = [source_of(entry, build, version, included) for entry in entries]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = sum(pool.map(fails, [source for source in sources if not source.mark.exists()]))
    print(f"clang-tidy: {failures} of {len(sources)} translation units have findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
