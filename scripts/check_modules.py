#!/usr/bin/python3
"""Fails if a module of lib/ includes one that comes after it, or if the simulation includes the renderer."""
import re
import sys
from pathlib import Path

LIB = Path(__file__).parents[1] / "lib"
FORBIDDEN = {(module, "render") for module in ("collision", "world", "forces", "fluid", "matter", "sim")}


def main() -> int:
    modules = [*re.findall(r"^mote_module\((\w+)", (LIB / "CMakeLists.txt").read_text(), re.MULTILINE), "api"]
    faults = [f"lib/{folder.name}: lib/CMakeLists.txt has no such module"
              for folder in LIB.iterdir() if folder.is_dir() and folder.name not in modules]
    for level, module in enumerate(modules[:-1]):
        for path in sorted((LIB / module).rglob("*.[ch]*")):
            for used in re.findall(r'#include "(\w+)/', path.read_text()):
                if used not in modules[:level + 1] or (module, used) in FORBIDDEN:
                    faults.append(f"lib/{path.relative_to(LIB)}: the module {module} may not include {used}")
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
