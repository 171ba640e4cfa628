#!/usr/bin/python3
"""Makes the models and the flipbook in samples/models. Needs Debian's python3-numpy."""
import argparse
from pathlib import Path

from models import ball, flame, ghost, rabbit, walker


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parents[1] / "samples" / "models")
    folder: Path = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in {"ball": ball.make, "ghost": ghost.make, "rabbit": rabbit.make, "walker": walker.make}.items():
        (folder / f"{name}.glb").write_bytes(make())
        print(folder / f"{name}.glb")
    (folder / "flame.png").write_bytes(flame.make())
    print(folder / "flame.png")


if __name__ == "__main__":
    main()
