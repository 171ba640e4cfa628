#!/usr/bin/python3
"""Runs clang-tidy on every source file of a finished build.

A pass is remembered under a hash of the file, all that it includes, its flags, the checks and clang-tidy's version,
so any checkout on the machine skips what has passed before.
"""
import functools
import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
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


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    version = subprocess.run([TIDY, "--version"], capture_output=True, check=True).stdout.splitlines()[0]
    included = included_files(build)
    PASSES.mkdir(parents=True, exist_ok=True)

    def passes(entry: dict[str, str]) -> bool:
        source = Path(entry["file"]).resolve()
        checks = [folder / ".clang-tidy" for folder in source.parents if (folder / ".clang-tidy").exists()]
        key = hashlib.sha256(version + " ".join([*OPTIONS, entry["command"].replace(str(ROOT), "")]).encode())
        for path in checks + included[source]:
            key.update(content_hash(path))
        mark = PASSES / key.hexdigest()
        if not mark.exists():
            result = subprocess.run([TIDY, "-p", str(build), *OPTIONS, str(source)], capture_output=True, text=True)
            if result.returncode != 0:
                print(result.stdout or result.stderr, flush=True)
                return False
            mark.touch()
        return True

    entries = json.loads((build / "compile_commands.json").read_text())
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(passes, entries))
    print(f"clang-tidy: {results.count(False)} of {len(results)} files have findings")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
