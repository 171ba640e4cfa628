#!/usr/bin/python3
"""Fails if a room of lib/ includes one above it, or if the renderer includes the simulator."""
import re
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
FORBIDDEN = {("render", "sim")}


def main() -> int:
    rooms = re.findall(r"set\(MOTE_ROOMS (.*)\)", (ROOT / "CMakeLists.txt").read_text())[0].split()
    faults = []
    for level, room in enumerate(rooms):
        for path in sorted((ROOT / "lib" / room).rglob("*.[ch]*")):
            for used in re.findall(r'#include "(\w+)/', path.read_text()):
                if used not in rooms[:level + 1] or (room, used) in FORBIDDEN:
                    faults.append(f"{path.relative_to(ROOT)}: the room {room} may not include {used}")
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
