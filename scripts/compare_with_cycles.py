#!/usr/bin/python3
"""Renders the same scenes in Blender's Cycles and in Mote, and prints the error and the time of each.

  model    A textured metal model on a grey floor under an HDRI, at 1280x720. The others are 480x270.
  spheres  Balls of every roughness, from dielectric to metal.
  glass    A clear ball and a tinted block on a checkered floor.
  fire     A sooty fire in a closed room, with no lamp.
  cloud    A cumulus of optical depth 30 under a sun and a blue sky.

Each --sample adds a scene named after its file, such as one of Khronos's glTF material samples.

An error is the RMS difference from converged Cycles, in sRGB from 0 to 1. That reference is the mean of two renders
with different seeds, and its `noise` is half their difference. `mean` is a picture's mean light over the reference's.
Times are of whole processes, in seconds by the clock and of CPU; `ratio` is Mote's over that of Cycles at 16 samples.

The work folder gets Mote's scene, NAME.json; its picture, NAME.mote.exr; the reference, NAME.cycles.exr; and NAME.png,
which shows the reference, Mote's picture, and four times their difference. NAME.cycles.png shows the same for Cycles at
16 samples. Cycles' pictures and times are kept there by a digest of the scene, so that a second run needs only Mote.

Exits with 0 if every scene was compared, and else 2. It needs blender, python3-numpy, python3-openimageio and
python3-openvdb.
"""
import argparse
import json
import subprocess
import sys
from pathlib import Path

from comparison import assets, scenes
from comparison.pictures import rms_error, write_exr, write_side_by_side
from comparison.renderers import CannotRender, Render, reference_halves, render_in_cycles, render_in_mote

ROOT = Path(__file__).resolve().parents[1]
DRAFT_SAMPLES = 16
HEADING = (f"{'':24}{'Reference':>15} |{f'Cycles, {DRAFT_SAMPLES} samples':>28} |{'Mote':>28} |{'Ratio':>14}\n"
           f"{'scene':24}{'samples':>8}{'noise':>7} |" + 2 * f"{'error':>7}{'mean':>7}{'clock':>7}{'CPU':>7} |"
           + f"{'clock':>7}{'CPU':>7}")


def size_of(text: str) -> tuple[int, int]:
    width, height = map(int, text.split("x"))
    return width, height


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="SCENE", help="the scenes to compare (default: all)")
    parser.add_argument("--model", type=Path, help="the glTF file of `model` (default: a riveted ring)")
    parser.add_argument("--sample", type=Path, action="append", default=[], help="a glTF file; may be repeated")
    parser.add_argument("--size", type=size_of, metavar="WxH", help="of every picture")
    parser.add_argument("--samples", type=int, help="of each reference (default: the scene's own)")
    parser.add_argument("--work", type=Path, default=ROOT / "build/cycles", help="default: build/cycles")
    parser.add_argument("--mote", type=Path, default=ROOT / "build/bin/mote", help="default: build/bin/mote")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="changes Mote's scene alone")
    parser.add_argument("--retime", action="store_true", help=f"runs Cycles at {DRAFT_SAMPLES} samples again")
    parser.add_argument("--cycles-only", action="store_true", help="makes the references, and does not run Mote")
    options = parser.parse_args()
    options.sample = {path.stem: path for path in options.sample}
    known = ["model", *options.sample, *scenes.BUILT_IN]
    if len(set(known)) < len(known):
        parser.error("a --sample has the name of a built-in scene")
    if unknown := set(options.names) - set(known):
        parser.error(f"there is no scene {min(unknown)}; there are {', '.join(known)}")
    if options.samples is not None and options.samples < 2:
        parser.error("--samples must be at least 2")
    options.names, options.work = options.names or known, options.work.resolve()
    return options


def case_of(name: str, options: argparse.Namespace) -> scenes.Case:
    folder = options.work / "files"
    folder.mkdir(parents=True, exist_ok=True)
    if name == "model":
        case = scenes.model(options.model or assets.metal_ring(folder), options.mote)
    elif name in options.sample:
        case = scenes.sample(options.sample[name], options.mote)
    else:
        case = scenes.BUILT_IN[name](folder)
    return scenes.Case(case.content, options.size or case.size, options.samples or case.samples)


def compare(name: str, options: argparse.Namespace) -> None:
    """Prints the scene's row as its figures come, without ending the line."""
    print(f"{name:24}", end="", flush=True)
    case = case_of(name, options)
    scene = options.work / f"{name}.json"
    scene.write_text(json.dumps(case.document(), indent=2) + "\n")
    first, second, samples = reference_halves(scene, case.samples)
    reference = (first + second) / 2
    write_exr(scene.with_suffix(".cycles.exr"), reference)
    print(f"{samples:8}{rms_error(first, second) / 2:7.4f} |", end="", flush=True)

    def show(render: Render) -> Render:
        print(f"{rms_error(render.pixels, reference):7.4f}{render.pixels.mean() / reference.mean():7.3f}"
              f"{render.cost.seconds:7.2f}{render.cost.cpu_seconds:7.2f} |", end="", flush=True)
        return render

    draft = show(render_in_cycles(scene, DRAFT_SAMPLES, 0, is_reference=False, again=options.retime))
    write_side_by_side(scene.with_suffix(".cycles.png"), reference, draft.pixels)
    if not options.cycles_only:
        ours = show(render_in_mote(options.mote, scene, options.set))
        print(f"{ours.cost.seconds / draft.cost.seconds:7.3f}{ours.cost.cpu_seconds / draft.cost.cpu_seconds:7.3f}",
              end="")
        write_side_by_side(scene.with_suffix(".png"), reference, ours.pixels)


def main() -> int:
    options = parse_options()
    print(HEADING)
    exit_code = 0
    for name in options.names:
        try:
            compare(name, options)
            print(flush=True)
        except (CannotRender, OSError, subprocess.CalledProcessError) as error:
            print(flush=True)
            print(f"error: {name}: {error}", file=sys.stderr)
            exit_code = 2
    return exit_code


if __name__ == "__main__":
    sys.exit(main())
