"""Lenses, and cameras to and from other programs, against a pinhole's closed form and Blender's own projection."""
import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
from conftest import ascii_ply, mote, outside_file, write
from fbx_writer import Fbx, key
from foreign_files import centroid, channels, draw, refusal, scene_with
from pytest import approx

POINTS = np.array([[0.5, 0.3, -0.2], [-0.6, -0.1, 0.4], [0.1, -0.4, -0.7]])
SIZE = (320, 180)
needs_blender = pytest.mark.skipif(not shutil.which("blender"), reason="Blender is not installed")


def dots_scene(camera, frames="1", size=SIZE, **keys):
    """A red, a green and a blue dot."""
    write("p.ply", ascii_ply("x y z red green blue", np.hstack([POINTS, np.eye(3)])))
    look = {"type": "point", "pixels": 8, "blend": "add"}
    return scene_with(frames, size, systems={"p": {"file": "p.ply", "look": look}}, camera=camera, **keys)


def dots(*arguments, **keys):
    return np.array([[centroid(image[..., channel]) for channel in range(3)]
                     for image in draw(dots_scene(*arguments, **keys))[0]])


def turn(axis, degrees):
    sine, cosine = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    return np.roll(np.array([[1, 0, 0], [0, cosine, -sine], [0, sine, cosine]]), "xyz".index(axis), (0, 1))


def pinhole(position, rotation, pixels_per_unit, shift=(0, 0), size=SIZE):
    seen = (POINTS - position) @ rotation
    return np.array(size) / 2 + [1, -1] * (pixels_per_unit * seen[:, :2] / -seen[:, 2:] - shift)


@pytest.mark.parametrize("keys, size, scale", [({}, SIZE, 320 / 36), ({}, (180, 320), 320 / 36),
                                               ({"sensor": [24, 18], "sensor_fit": "vertical"}, SIZE, 10),
                                               ({"sensor": [20, 20], "sensor_fit": "overscan"}, SIZE, 9)])
def test_focal_length_sensor_and_shift(keys, size, scale):
    camera = {"position": [0, 0, 5], "look_at": [0, 0, 0], "focal_length": 40, "shift_x": 0.05, "shift_y": -0.1} | keys
    spanned = 180 if keys.get("sensor_fit") == "vertical" else 320
    assert dots(camera, size=size)[0] == approx(
        pinhole([0, 0, 5], np.eye(3), 40 * scale, spanned * np.array([0.05, -0.1]), size), abs=0.03)


@pytest.mark.parametrize("splatter", ["cpu", "gl"])
def test_shift_overscan_and_pixel_aspect_move_solids_volumes_and_sprites_alike(splatter):
    write("p.ply", ascii_ply("x y z radius", [[*POINTS[0], 0.1]]))
    camera = {"position": [0, 0, 5], "look_at": [0, 0, 0], "focal_length": 30, "shift_x": 0.2, "shift_y": 0.1}
    scene = scene_with(size=(160, 180), camera=camera, systems={"a": {"file": "p.ply"}},
                       objects={"b": {"type": "sphere", "radius": 0.1, "transform": {"position": list(POINTS[1])}}},
                       volumes={"c": {"type": "particles", "system": "a", "voxel_size": 0.02,
                                      "transform": {"position": list(POINTS[2] - POINTS[0])}}},
                       output={"pixel_aspect": 2, "overscan": [10, 20], "passes": ["layers"]})
    draw(scene, "--splatter", splatter)
    expected = pinhole([0, 0, 5], np.eye(3), 30 * 320 / 36, (64, 32)) / [2, 1]
    assert np.array([centroid(channels()[f"{name}.A"]) - [10, 20] for name in "abc"]) == approx(expected, abs=0.1)
    spec = oiio.ImageInput.open("out/f.0001.exr").spec()
    device = np.hstack([POINTS, np.ones((3, 1))]) @ np.reshape(spec.getattribute("worldToNDC"), (4, 4))
    assert device[:, :2] / device[:, 3:] * [160, 180] == approx(expected, abs=0.01)
    assert spec.getattribute("PixelAspectRatio") == 2


def test_a_chan_file_is_nukes_unless_it_is_laid_out_as_blenders():
    rows = [(1001, 1, 0.5, 5, -5, 12, 20, 30), (1002, 1.2, 0.5, 5, -6, 14, 25, 25)]
    write("nuke.chan", "".join("\t".join(map(str, row)) + "\n" for row in rows))
    write("blender.chan", "".join(f"{row[0]}" + "".join(f"\t{value:f}" for value in row[1:]) + "\n" for row in rows))
    for keys, order, shape in [({"file": "nuke.chan"}, "zxy", 24.576 / 18.672), ({"file": "blender.chan"}, "xyz", 1.5),
                               ({"file": "nuke.chan", "rotation_order": "yzx", "sensor": [16, 9]}, "yzx", 16 / 9)]:
        expected = [pinhole(row[1:4],
                            np.linalg.multi_dot([turn(axis, row[4 + "xyz".index(axis)]) for axis in order[::-1]]),
                            160 / shape / np.tan(np.radians(row[7] / 2))) for row in rows]
        assert dots(keys | {"offset": 1000}, "1-2") == approx(np.array(expected), abs=0.03)
    said = draw(dots_scene({"file": "nuke.chan"}))[1]
    assert '"rotation_order": "zxy"' in said and "moves from frame 1001 to frame 1002, and stands still" in said


@pytest.mark.parametrize("text, keys, cause", [
    ("1 0 0 5 0 0 0\n", {}, 'no field of view; give the camera a "focal_length"'),
    ("1 0 0 5 0 0 0 30\n2 0 x 5 0 0 0 30\n", {}, 'line 2: "x" is not a number'),
    ("2 0 0 5 0 0 0 30\n1 0 0 5 0 0 0 30\n", {}, "does not come after"),
    ("1 0 0 5 0 0 0 30\n", {"position": [0, 0, 1]}, 'the "file" decides this')])
def test_a_bad_camera_is_refused(text, keys, cause):
    write("a.chan", text)
    assert cause in refusal(dots_scene({"file": "a.chan"} | keys))


def test_an_fbx_camera_aims_at_its_target_and_zooms():
    fbx = Fbx(UnitScaleFactor=100.0)
    for name in ("wide", "aimed"):
        node = fbx.node(name, subtype="Camera", Lcl_Translation=(3, 0, 4))
        lens = fbx.add("NodeAttribute", name, "Camera", node, ApertureMode=3, GateFit=2, FilmWidth=1.0, FilmHeight=0.5,
                       FocalLength=25.4, FilmOffsetX=0.1)
    fbx.link(fbx.node("target", subtype="Null"), node, "LookAtProperty")
    fbx.animate(lens, "FocalLength", FocalLength=[key(0, 25.4), key(1 / 24, 38.1)])
    write("c.fbx", fbx.binary())
    assert 'choose a "name" among: wide, aimed' in refusal(dots_scene({"file": "c.fbx"}))
    expected = [pinhole([3, 0, 4], turn("y", np.degrees(np.arctan2(3, 4))), 320 * zoom, (32, 0)) for zoom in (1, 1.5)]
    assert dots({"file": "c.fbx", "name": "aimed"}, "1-2") == approx(np.array(expected), abs=0.03)


MOVING = {"position": {"keys": [[0, [2, 1, 5]], [0.1, [-1, 2, 5]]]}, "look_at": [0, 0, 0], "up": [0.3, 1, 0],
          "fov": {"keys": [[0, 35], [0.1, 25]]}}


@pytest.mark.parametrize("name, camera, frames", [
    ("c.glb", MOVING | {"shift_x": 0.1}, "1001-1003"), ("c.gltf", MOVING, "-1-1"), ("c.chan", MOVING, "1-3"),
    ("c.glb", {"orbit": {"keys": [[0, 0], [1, 200]]}, "projection": "orthographic", "margin": 0.3}, "1-3")])
def test_an_exported_camera_comes_back(name, camera, frames):
    original = dots(camera, frames)
    said = mote("export", "scene.json", "-o", name).stderr
    assert ("the format has no lens shift; at frame 1001 it is 0.1, 0" in said) == ("shift_x" in camera)
    assert dots({"file": name}, frames) == approx(original, abs=0.01)


PROJECT = f"""
import bpy, json, addon_utils, numpy
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
numpy.bool = bool  # Blender 3.4 expects an older NumPy.
addon_utils.enable("io_anim_nuke_chan")
scene = bpy.context.scene
scene.frame_start, scene.frame_end = 3, 6
scene.render.resolution_x, scene.render.resolution_y = {SIZE}
def project(camera):
    frames = []
    for frame in range(3, 7):
        scene.frame_set(frame)
        seen = [world_to_camera_view(scene, camera, Vector((x, -z, y))) for x, y, z in {POINTS.tolist()}]
        frames.append([[point.x * {SIZE[0]}, (1 - point.y) * {SIZE[1]}] for point in seen])
    return frames
"""


def in_blender(script):
    result = subprocess.run(["blender", "-b", "--factory-startup", "--python-exit-code", "1", "-P",
                             write("script.py", PROJECT + script).absolute()], capture_output=True, text=True,
                            env=os.environ | {"PWD": os.getcwd()})
    assert result.returncode == 0, result.stderr
    return json.loads(Path("seen.json").read_text())


@needs_blender
def test_blenders_cameras_put_points_where_blender_does():
    seen = in_blender("""
camera, rig, seen = scene.camera, bpy.data.objects["Cube"], {}
camera.parent = rig
for frame, step in ((3, 0), (6, 1)):
    camera.location, camera.rotation_euler = (4 + step, -4, 3), (1.1, 0.3 * step - 0.1, 0.8 + 0.1 * step)
    rig.rotation_euler = (0, 0, 0.4 * step)
    for owner, name in ((camera, "location"), (camera, "rotation_euler"), (rig, "rotation_euler")):
        owner.keyframe_insert(name, frame=frame)
bpy.ops.export_scene.gltf(filepath="c.glb", export_cameras=True)
seen["c.glb"] = project(camera)
for frame, lens in ((3, 35), (6, 60)):
    camera.data.lens = lens
    camera.data.keyframe_insert("lens", frame=frame)
bpy.context.view_layer.objects.active = camera
bpy.ops.export.export_chan(filepath="c.chan")
seen["c.chan"] = project(camera)
camera.data.shift_x, camera.data.shift_y = 0.05, -0.03
bpy.ops.export_scene.fbx(filepath="c.fbx", bake_anim_use_all_actions=False, bake_anim_use_nla_strips=False,
                         bake_anim_simplify_factor=0)
seen["c.fbx"] = project(camera)
camera.data.type, camera.data.ortho_scale = "ORTHO", 5
camera.data.shift_x = camera.data.shift_y = 0
bpy.ops.export_scene.fbx(filepath="o.fbx", bake_anim_use_all_actions=False, bake_anim_use_nla_strips=False,
                         bake_anim_simplify_factor=0)
bpy.ops.export_scene.gltf(filepath="o.glb", export_cameras=True)
seen["o.fbx"] = seen["o.glb"] = project(camera)
json.dump(seen, open("seen.json", "w"))
""")
    errors = {name: np.abs(dots({"file": name}, "3-6") - expected).max() for name, expected in seen.items()}
    assert len(errors) == 5 and max(errors.values()) < 0.03, errors


@needs_blender
def test_blender_matches_an_exported_camera():
    ours = {}
    for name, camera in (("c.glb", MOVING | {"fov": 30}), ("c.chan", MOVING)):
        ours[name] = dots(camera, "3-6")
        mote("export", "scene.json", "-o", name)
    seen = in_blender("""
camera = bpy.context.view_layer.objects.active = scene.camera
bpy.ops.import_scene.import_chan(filepath="c.chan", sensor_width=36, sensor_height=24)
seen = {"c.chan": project(camera)}
bpy.ops.import_scene.gltf(filepath="c.glb")
seen["c.glb"] = project(next(one for one in scene.objects if one.type == "CAMERA" and one != camera))
json.dump(seen, open("seen.json", "w"))
""")
    errors = {name: np.abs(ours[name] - seen[name]).max() for name in ours}
    assert max(errors.values()) < 0.03, errors


def test_a_real_maya_camera_looks_where_its_file_says():
    file = outside_file("real/cameras/maya_camera_light_axes_y_up_7700_binary.fbx")
    draw(dots_scene({"file": str(file)}))
    view = np.reshape(oiio.ImageInput.open("out/f.0001.exr").spec().getattribute("worldToCamera"), (4, 4))
    # Maya's default camera looks along -Z. In its file it looks along +X, and is turned.
    assert view == approx(np.diag([1, 1, -1, 1]), abs=1e-6)
