from .timing import MOTE, ROOT, Rows, cost_of, stats_of

OWL = ROOT / "samples/models/owl.glb"


def effects() -> Rows:
    # The middle frame of each fifth of the shot.
    drawn, last = 5, 108
    for effect in sorted(path.stem for path in ROOT.glob("configs/effects/*.json")):
        seconds = stats_of("render", OWL, "--effect", effect, "--frames=12-108x24", "-o", f"{effect}.#.png")["seconds"]
        frame = (seconds["render"] + seconds["write"]) / drawn + seconds["simulate"] / last
        sheet = cost_of(MOTE, "run", OWL, "--effect", effect, "--draft", "--sheet=9", "-q", "-o", effect).seconds
        yield f"`{effect}`", f"{frame:.1f} s a frame", f"A draft sheet of nine: {sheet:.1f} s", ""
