#!/usr/bin/python3
"""Makes the models, textures and footage in samples/models. Needs Debian's python3-numpy and ffmpeg."""
import argparse
from pathlib import Path

from models import ball, farmland, flame, ghost, hearth, owl, props, puff, rabbit, truck, walker, yard


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parents[1] / "samples" / "models")
    folder: Path = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    makers = {
        "ball.glb": ball.make, "ghost.glb": ghost.make, "rabbit.glb": rabbit.make, "walker.glb": walker.make,
        "chimney.glb": props.chimney, "cigarette.glb": props.cigarette, "log.glb": props.log,
        "candle.glb": props.candle, "torch.glb": props.torch, "truck.glb": truck.make, "bird.glb": props.bird,
        "hourglass.glb": props.hourglass, "stand.glb": props.hourglass_stand, "grain.glb": props.grain,
        "rocket.glb": props.rocket, "logs.glb": hearth.logs, "stones.glb": hearth.stones, "flame.png": flame.make,
        "puff.png": puff.make, "yard.chan": yard.camera, "yard.mp4": yard.footage, "farmland.glb": farmland.make,
        "owl.glb": owl.make
    }
    for name, make in makers.items():
        (folder / name).write_bytes(make())
        print(folder / name)


if __name__ == "__main__":
    main()
