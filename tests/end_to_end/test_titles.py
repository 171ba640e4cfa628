"""Text, SVG and PNG as models."""
import numpy as np
import pytest
from conftest import contents, mote, write
from foreign_files import draw, linear, refusal, save_image, scene_with
from particle_scenes import simulated, vectors
from pytest import approx

RING = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 300 100">
  <circle cx="150" cy="50" r="30" fill="none" stroke="#ff8000" stroke-width="20"/>%s</svg>"""


def exported(thing):
    """The corners of its triangles."""
    mote("export", write("scene.json", scene_with(objects={"it": thing})), "-o", "it.obj")
    lines = [line.split() for line in open("it.obj")]
    points = np.array([line[1:4] for line in lines if line[:1] == ["v"]], float)
    return points[[[int(corner.split("/")[0]) - 1 for corner in line[1:]] for line in lines if line[:1] == ["f"]]]


def area_and_volume(corners):
    across = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    return np.linalg.norm(across, axis=1).sum() / 2, (corners[:, 0] * across).sum() / 6


def text(words, **keys):
    return exported({"type": "text", "text": words} | keys)


def width(corners):
    return np.ptp(corners[..., 0])


@pytest.mark.parametrize("kind", ["svg", "png"])
def test_a_ring_has_its_area_volume_and_colour(kind):
    reach = np.hypot(*(np.indices((400, 400)) - 199.5))
    alpha = np.clip(160.5 - reach, 0, 1) * np.clip(reach - 79.5, 0, 1)
    file = (str(write("ring.svg", RING % "")) if kind == "svg" else
            save_image("ring.png", np.dstack([*(np.full_like(alpha, part) for part in (1, 128 / 255, 0)), alpha]),
                       **{"oiio:UnassociatedAlpha": 1}))
    ring = {"type": "mesh", "file": file, "fit": 2}
    flat = exported(ring)
    assert [*flat.min((0, 1)), *flat.max((0, 1))] == approx([-1, 0, 0, 1, 2, 0], abs=0.002)
    assert area_and_volume(flat)[0] == approx(0.75 * np.pi, rel=0.003)
    assert area_and_volume(exported(ring | {"depth": 0.5})) == approx((3 * np.pi, 0.375 * np.pi), rel=0.003)
    found = simulated({"emitters": [{"type": "shape", "shape": "logo"}]}, 1,
                      shapes={"logo": {"mesh": file, "depth": 0.1}})
    assert found["green"] == approx(float(linear(128 / 255)), abs=0.02) and np.ptp(found["z"]) == approx(0.1, abs=0.02)


def test_letters_have_their_height_and_their_holes():
    letter = text("H", height=2, font="DejaVu Sans Bold")
    assert (letter[..., 1].min(), letter[..., 1].max()) == approx((0, 2), abs=0.003)
    # Triangles that overlapped, or filled a hole, would have more area than the picture shows.
    words = {"type": "text", "text": "B8%&@ﬁ\n∰❄ẫ", "height": 0.5}
    camera = {"position": [0, 0.6, 9], "look_at": [0, 0.6, 0], "projection": "orthographic", "height": 2}
    shown = draw(scene_with(size=(800, 400), objects={"it": words}, camera=camera))[0][0][..., 3].sum() / 200 ** 2
    area = area_and_volume(exported(words))[0]
    assert area == approx(shown, rel=0.01)
    assert area_and_volume(exported(words | {"depth": 0.3}))[1] == approx(0.3 * area, rel=1e-3)


def test_text_is_shaped_ordered_and_aligned():
    assert width(text("AVAV")) < width(text("AAVV")) - 0.05, "kerned"
    assert width(text("ببب")) < 0.8 * width(text("ب\u200cب\u200cب")), "joined"
    hebrew = text("לי")
    assert hebrew[hebrew[..., 1] > 0.85][:, 0].min() > -0.2, "the tall first letter is on the right"
    assert width(text("II", letter_spacing=2)) == approx(width(text("II")) + 2, abs=0.005)
    for align, side in ("left", -1), ("center", 0), ("right", 1):
        lines = text("I\nWWWW", align=align)
        assert np.round(lines[lines[..., 1] > 1.3][:, 0].mean() / 2.5) == side


def test_a_text_shape_is_made_again_when_its_words_change():
    for words in "I", "W":
        scene = scene_with(shapes={"word": {"text": words, "font": ["DejaVu Serif", "DejaVu Sans"], "resolution": 20}},
                           systems={"it": {"emitters": [{"type": "shape", "shape": "word"}]}})
        before = contents("out") if words == "W" else None
        mote("run", write("scene.json", scene), "-o", "out")
    assert contents("out") != before
    points = vectors(simulated(scene["systems"]["it"], 1, shapes=scene["shapes"]))
    assert np.ptp(points, axis=0) == approx([1.4, 1, 0], abs=0.15)


@pytest.mark.parametrize("thing, message", [
    ({"type": "text", "text": "a", "font": "DejaVu Snas"}, 'no font named "DejaVu Snas" is installed; did you mean'),
    ({"type": "text", "text": "a", "font": "lost.ttf"}, "lost.ttf"),
    ({"type": "text", "text": "a漢"}, 'no glyph for "漢" (U+6F22) in "DejaVu Sans"'),
    ({"type": "text", "text": " "}, "nothing to draw"), ({"type": "text", "text": "a", "font": "bad.ttf"}, "no font"),
    ({"type": "mesh", "file": "bad.svg"}, "bad.svg: cannot read the SVG"),
    ({"type": "mesh", "file": "a.obj", "depth": 1}, 'only a text, an SVG or a PNG takes a "depth"')])
def test_what_is_missing_is_named(thing, message):
    write("bad.svg", "<svg")
    write("bad.ttf", "no font")
    write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    assert message in refusal(scene_with(objects={"it": thing}))


def test_an_svg_says_what_it_leaves_out():
    write("ring.svg", RING % '<image href="photo.png" width="9" height="9"/><text y="20">a</text>')
    said = draw(scene_with(objects={"it": {"type": "mesh", "file": "ring.svg"}}))[1]
    assert '"photo.png" is left out' in said and "convert it to paths" in said
