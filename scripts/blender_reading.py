"""Blender's half of compare_with_blender.py: `blender -b -P THIS -- FOLDER`.

Reads `request.json` in the folder. Writes there the posed model's triangles, as `triangles.npy`, and an orthographic
picture of its base colour from each of the request's cameras, as `0.exr` and so on. Space in these files has Y up.
"""
import json
import math
import sys
from pathlib import Path
from typing import Any

import bpy  # type: ignore[import]
import numpy as np
from mathutils import Matrix  # type: ignore[import]

Z_UP_FROM_Y_UP = np.array([[1.0, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])


def import_model(path: Path) -> None:
    # The glTF importer of Blender 3.4 needs a name that Debian's NumPy has dropped.
    vars(np).setdefault("bool", bool)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    # FBX keys would otherwise be a frame late.
    importer, options = {".fbx": ("fbx", {"anim_offset": 0}), ".obj": ("obj", {})}.get(
        path.suffix.lower(), ("gltf", {}))
    getattr(bpy.ops.import_scene, importer)(filepath=str(path), **options)


def choose_clip(name: str) -> None:
    """The glTF importer keeps each clip as an NLA track of that name on everything that the clip moves."""
    animations = [block.animation_data for block in (*bpy.data.objects, *bpy.data.shape_keys) if block.animation_data]
    if not any(name in animation.nla_tracks for animation in animations):
        raise ValueError(f'Blender has no track named "{name}"')
    for animation in animations:
        track = animation.nla_tracks.get(name)
        animation.action = track.strips[0].action if track else None


def posed_triangles() -> Any:
    """An array indexed by triangle, corner and axis."""
    found = []
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        mesh = instance.object.data
        if instance.object.type != "MESH" or not mesh.polygons:
            continue
        mesh.calc_loop_triangles()
        corners = np.array([tuple(triangle.vertices) for triangle in mesh.loop_triangles])
        vertices = np.array([(*vertex.co, 1) for vertex in mesh.vertices])
        world_from_mesh = Z_UP_FROM_Y_UP.T @ np.array(instance.matrix_world)
        found.append((vertices @ world_from_mesh.T)[corners, :3])
    return np.concatenate(found)


def make_unlit(tree: Any) -> None:
    """Has a material emit its base colour. One without a Principled BSDF is taken to be unlit already."""
    by_type = {node.type: node for node in reversed(list(tree.nodes))}
    if "BSDF_PRINCIPLED" in by_type:
        colour = by_type["BSDF_PRINCIPLED"].inputs["Base Color"]
        emitter = tree.nodes.new("ShaderNodeEmission")
        emitter.inputs["Color"].default_value = colour.default_value
        for link in colour.links:
            tree.links.new(link.from_socket, emitter.inputs["Color"])
        tree.links.new(emitter.outputs["Emission"], by_type["OUTPUT_MATERIAL"].inputs["Surface"])


def photograph(cameras: list[Any], width: float, pixels: int, folder: Path) -> None:
    """Each camera is a matrix from its own space to the world, and sees a square `width` metres across."""
    scene = bpy.context.scene
    lens = bpy.data.cameras.new("view")
    scene.camera = bpy.data.objects.new("view", lens)
    scene.collection.objects.link(scene.camera)
    changes: list[tuple[Any, dict[str, Any]]] = [
        (lens, dict(type="ORTHO", ortho_scale=width, clip_start=width / 4, clip_end=2 * width)),
        (scene.render, dict(engine="CYCLES", film_transparent=True, resolution_x=pixels, resolution_y=pixels)),
        (scene.render.image_settings, dict(file_format="OPEN_EXR", color_mode="RGBA")),
        (scene.cycles, dict(samples=16, max_bounces=0, pixel_filter_type="BOX", use_adaptive_sampling=False,
                            use_denoising=False))]
    for owner, settings in changes:
        for name, value in settings.items():
            setattr(owner, name, value)
    for number, world_from_camera in enumerate(cameras):
        scene.camera.matrix_world = Matrix((Z_UP_FROM_Y_UP @ world_from_camera).tolist())
        scene.render.filepath = str(folder / f"{number}.exr")
        bpy.ops.render.render(write_still=True)


def main(folder: Path) -> None:
    request = json.loads((folder / "request.json").read_text())
    import_model(Path(request["model"]))
    if request["clip"] is not None:
        choose_clip(request["clip"])
    scene = bpy.context.scene
    subframe, frame = math.modf(request["time"] * scene.render.fps / scene.render.fps_base)
    scene.frame_set(int(frame), subframe=subframe)
    np.save(folder / "triangles.npy", posed_triangles())
    for material in bpy.data.materials:
        if material.node_tree is not None:
            make_unlit(material.node_tree)
    photograph(request["cameras"], request["width"], request["pixels"], folder)


if __name__ == "__main__":
    main(Path(sys.argv[-1]))
