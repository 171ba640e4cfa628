"""Blender's half of compare_with_cycles.py: `blender -b -P THIS -- REQUEST.json` writes REQUEST.exr.

Builds the request's `scene`, which is in Mote's keys, and renders it in Cycles with no denoising, clamping or limit on
bounces to speak of. Only the keys that the comparison's scenes use are known; any other is an error.

Cycles 3.4 finds a glowing volume only by chance, and would need some 10,000 samples to converge in a firelit room. So
in a reference, the camera alone sees the glow, and all other rays see point lamps drawn from the emission grid, anew
for each seed. The expected picture is the same.
"""
import json
import math
import sys
from pathlib import Path
from typing import Any

import bpy  # type: ignore[import]
import numpy as np
from mathutils import Euler, Matrix, Vector  # type: ignore[import]

Json = dict[str, Any]

Z_UP_FROM_Y_UP = Matrix.Rotation(math.pi / 2, 4, "X")
WHITE = (1, 1, 1)
LAMPS_FOR_A_VOLUME = 1000


def with_defaults(given: Json, **defaults: Any) -> Json:
    if unknown := set(given) - set(defaults) - {"type"}:
        raise ValueError(f"cannot translate the keys {sorted(unknown)}")
    return defaults | given


def assign(owner: Any, **settings: Any) -> Any:
    for name, value in settings.items():
        setattr(owner, name, value)
    return owner


def node(tree: Any, kind: str, inputs: dict[Any, Any], **settings: Any) -> Any:
    """Adds a shader node and returns its first output. An input is a value, or another node's output."""
    made = assign(tree.nodes.new(f"ShaderNode{kind}"), **settings)
    for name, value in inputs.items():
        if isinstance(value, bpy.types.NodeSocket):
            tree.links.new(value, made.inputs[name])
        else:
            made.inputs[name].default_value = (*value, 1) if made.inputs[name].type == "RGBA" else value
    return made.outputs[0] if made.outputs else None


def empty_tree(owner: Any) -> Any:
    owner.use_nodes = True
    owner.node_tree.nodes.clear()
    return owner.node_tree


def world_from_model(transform: Json) -> Any:
    """From a model's space with Y up to Blender's world."""
    given = with_defaults(transform, position=(0, 0, 0), rotation=(0, 0, 0), scale=1)
    return Z_UP_FROM_Y_UP @ Matrix.LocRotScale(given["position"], Euler(np.radians(given["rotation"])),
                                               [given["scale"]] * 3)


def place(data: Any, matrix: Any) -> Any:
    made = assign(bpy.data.objects.new("object", data), matrix_world=matrix)
    bpy.context.scene.collection.objects.link(made)
    return made


def aimed(position: Any, direction: Any) -> Any:
    """The matrix of an upright camera or lamp."""
    turn = (Z_UP_FROM_Y_UP @ Vector(direction)).to_track_quat("-Z", "Y")
    return Matrix.LocRotScale(Z_UP_FROM_Y_UP @ Vector(position), turn, None)


def material_of(given: Json) -> Any:
    look = with_defaults(given, color=WHITE if "texture" in given else (0.8, 0.8, 0.8), texture=None, tiles=1,
                         emission=(0, 0, 0), specular=0.04, roughness=0.5, metallic=0, transmission=0, ior=1.5,
                         attenuation_color=None, attenuation_distance=1)
    material = bpy.data.materials.new("look")
    tree, color = empty_tree(material), look["color"]
    if look["texture"]:
        # On a plane, u runs along x and v along -z.
        uv = node(tree, "Mapping", {"Vector": node(tree, "NewGeometry", {}), "Scale": [look["tiles"]] * 3})
        texel = node(tree, "TexImage", {"Vector": uv}, image=bpy.data.images.load(look["texture"]))
        color = node(tree, "VectorMath", {0: texel, 1: color}, operation="MULTIPLY")
    if look["specular"] == look["metallic"] == look["transmission"] == 0 and not any(look["emission"]):
        # The Principled BSDF's diffuse term is not Lambert's.
        outputs = {"Surface": node(tree, "BsdfDiffuse", {"Color": color})}
    else:
        outputs = {"Surface": node(tree, "BsdfPrincipled", {
            "Base Color": color, "Specular": look["specular"] / 0.08, "Roughness": look["roughness"],
            "Metallic": look["metallic"], "Transmission": look["transmission"], "IOR": look["ior"],
            "Emission": look["emission"]}, distribution="MULTI_GGX")}
    if look["attenuation_color"]:
        # The node absorbs density * (1 - colour) per metre.
        absorption = -np.log(look["attenuation_color"]) / look["attenuation_distance"]
        outputs["Volume"] = node(tree, "VolumeAbsorption",
                                 {"Color": 1 - absorption / absorption.max(), "Density": absorption.max()})
        material.cycles.homogeneous_volume = True
    node(tree, "OutputMaterial", outputs)
    return material


def plane_mesh() -> Any:
    """20 km across, in faces that grow outward, so that rays near the origin keep their precision."""
    stops = [-1e4, -1e3, -100, -10, 10, 100, 1e3, 1e4]
    count = len(stops)
    mesh = bpy.data.meshes.new("plane")
    mesh.from_pydata([(x, 0, z) for x in stops for z in stops], [],
                     [(first, first + 1, first + count + 1, first + count)
                      for first in range(count * (count - 1)) if (first + 1) % count])
    return mesh


def add_model(path: str, matrix: Any) -> None:
    # The glTF importer of Blender 3.4 needs a name that Debian's NumPy has dropped.
    vars(np).setdefault("bool", bool)
    known = set(bpy.data.materials)
    bpy.ops.import_scene.gltf(filepath=path)
    for root in (made for made in bpy.context.selected_objects if made.parent is None):
        root.matrix_world = matrix @ Z_UP_FROM_Y_UP.inverted() @ root.matrix_world
    for tree in (material.node_tree for material in set(bpy.data.materials) - known):
        for shader in [made for made in tree.nodes if made.type == "BSDF_PRINCIPLED"]:
            shader.distribution = "MULTI_GGX"
            # A coat of 1 reflects a quarter of what glTF's does, and the importer does not make up for that.
            coat = shader.inputs["Clearcoat"]
            if coat.links:
                tree.links.new(node(tree, "Math", {0: coat.links[0].from_socket, 1: 4}, operation="MULTIPLY"), coat)
            coat.default_value *= 4


def add_object(given: Json) -> None:
    kind = given["type"]
    own: dict[str, Json] = {"mesh": {"file": None}, "plane": {"look": {}}, "box": {"look": {}, "size": (1, 1, 1)},
                            "sphere": {"look": {}, "radius": 0.5}}
    settings = with_defaults(given, transform={}, **own[kind])
    matrix = world_from_model(settings["transform"])
    if kind == "mesh":
        add_model(settings["file"], matrix)
        return
    if "texture" in settings["look"] and (kind != "plane" or settings["transform"]):
        raise ValueError("only a plane without a transform can have a texture")
    if kind == "plane":
        made = place(plane_mesh(), matrix)
    elif kind == "box":
        bpy.ops.mesh.primitive_cube_add(size=1)
        made = assign(bpy.context.object, matrix_world=matrix @ Matrix.Diagonal((*settings["size"], 1)))
    else:
        bpy.ops.mesh.primitive_uv_sphere_add(segments=128, ring_count=64, radius=settings["radius"])
        bpy.ops.object.shade_smooth()
        made = assign(bpy.context.object, matrix_world=matrix @ Z_UP_FROM_Y_UP)
    made.data.materials.append(material_of(settings["look"]))


def add_lamps(grid: Any, strength: float, matrix: Any, seed: int) -> None:
    """Lamps of equal power that emit what the grid does, by stratified sampling of its voxels."""
    first, voxel_size = grid.evalActiveVoxelBoundingBox()[0], grid.transform.voxelSize()[0]
    values = np.zeros((*grid.evalActiveVoxelDim(), 3), np.float32)
    grid.copyToArray(values, first)
    brightness = values.max(-1)
    totals = np.cumsum(brightness, dtype=np.float64)
    random = np.random.RandomState(seed)
    picks = (np.arange(LAMPS_FOR_A_VOLUME) + random.random_sample(LAMPS_FOR_A_VOLUME)) / LAMPS_FOR_A_VOLUME
    # A lamp of power P has an intensity of P / (4 pi), and a voxel one of its emission times its volume.
    power = 4 * math.pi * strength * totals[-1] * voxel_size ** 3 * matrix.determinant() / LAMPS_FOR_A_VOLUME
    for cell in zip(*np.unravel_index(np.searchsorted(totals, picks * totals[-1]), brightness.shape)):
        lamp = assign(bpy.data.lights.new("glow", "POINT"), energy=power, color=values[cell] / brightness[cell],
                      shadow_soft_size=voxel_size)
        lamp.cycles.use_multiple_importance_sampling = False
        place(lamp, Matrix.Translation(matrix @ Vector(grid.transform.indexToWorld(np.add(cell, first).tolist()))))


def add_volume(given: Json, is_reference: bool, seed: int) -> None:
    # Only a scene with a volume should pay for loading this.
    import pyopenvdb  # type: ignore[import]
    settings = with_defaults(given, file=None, transform={}, extinction=1, color=WHITE, anisotropy=0, emission=1)
    matrix = world_from_model(settings["transform"])
    material = bpy.data.materials.new("volume")
    material.cycles.volume_sampling = "DISTANCE"
    tree = empty_tree(material)
    inputs = {"Color": settings["color"], "Density": settings["extinction"], "Anisotropy": settings["anisotropy"],
              "Absorption Color": (0, 0, 0)}
    if any(grid.name == "emission" for grid in pyopenvdb.readAllGridMetadata(settings["file"])):
        strength = settings["emission"]
        if is_reference:
            add_lamps(pyopenvdb.read(settings["file"], "emission"), strength, matrix, seed)
            strength = node(tree, "Math", {0: node(tree, "LightPath", {}), 1: strength}, operation="MULTIPLY")
        inputs |= {"Emission Color": node(tree, "Attribute", {}, attribute_name="emission"),
                   "Emission Strength": strength}
    node(tree, "OutputMaterial", {"Volume": node(tree, "VolumePrincipled", inputs)})
    volume = assign(bpy.data.volumes.new("volume"), filepath=settings["file"])
    assign(volume.render, space="WORLD", precision="FULL", clipping=0)
    volume.materials.append(material)
    place(volume, matrix)


def add_lights(lights: list[Json], background: Any) -> None:
    world = bpy.context.scene.world = bpy.data.worlds.new("world")
    world.cycles.sampling_method = "NONE"
    tree = empty_tree(world)
    seen, shed = node(tree, "Background", {"Color": background}), node(tree, "Background", {"Strength": 0})
    for given in lights:
        own: dict[str, Json] = {"sun": {"direction": None, "angle": 2}, "ambient": {"shadows": True},
                                "environment": {"file": None, "rotation": 0, "visible": True}}
        light = with_defaults(given, color=WHITE, intensity=1, **own[given["type"]])
        if light["type"] == "sun":
            place(assign(bpy.data.lights.new("sun", "SUN"), color=light["color"], energy=math.pi * light["intensity"],
                         angle=math.radians(light["angle"])), aimed((0, 0, 0), light["direction"]))
            continue
        color = light["color"]
        if light["type"] == "environment":
            # The middle of Blender's picture lies toward +X, and Mote's toward Blender's +Y.
            toward = node(tree, "Mapping", {"Vector": node(tree, "TexCoord", {}),
                                            "Rotation": (0, 0, math.radians(-90 - light["rotation"]))})
            texel = node(tree, "TexEnvironment", {"Vector": toward}, image=bpy.data.images.load(light["file"]))
            color = node(tree, "VectorMath", {0: texel, 1: color}, operation="MULTIPLY")
            world.cycles.sampling_method = "AUTOMATIC"
        own_light = node(tree, "Background", {"Color": color, "Strength": light["intensity"]})
        shed = node(tree, "AddShader", {0: shed, 1: own_light})
        seen = own_light if light.get("visible") else seen
    node(tree, "OutputWorld", {"Surface": node(tree, "MixShader", {0: node(tree, "LightPath", {}), 1: shed, 2: seen})})


def build(request: Json) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    document = with_defaults(request["scene"], version=2, timeline={}, camera={}, lights=[], objects={}, volumes={},
                             output={})
    output = with_defaults(document["output"], shading="physical", precision="float", size=None, background=(0, 0, 0))
    for given in document["objects"].values():
        add_object(given)
    for given in document["volumes"].values():
        add_volume(given, request["is_reference"], request["seed"])
    add_lights(document["lights"], output["background"])
    scene = bpy.context.scene
    camera = with_defaults(document["camera"], position=None, look_at=None, fov=None)
    lens = assign(bpy.data.cameras.new("camera"), sensor_fit="VERTICAL", angle_y=math.radians(camera["fov"]),
                  clip_start=0.01, clip_end=1e5)
    scene.camera = place(lens, aimed(camera["position"], np.subtract(camera["look_at"], camera["position"])))
    assign(scene.render, engine="CYCLES", resolution_x=output["size"][0], resolution_y=output["size"][1])
    assign(scene.render.image_settings, file_format="OPEN_EXR", color_mode="RGB", color_depth="32")
    assign(scene.view_settings, view_transform="Standard")
    assign(scene.cycles, samples=request["samples"], seed=request["seed"], use_adaptive_sampling=False,
           use_denoising=False, pixel_filter_type="BOX", filter_width=1, sample_clamp_direct=0, sample_clamp_indirect=0,
           blur_glossy=0, light_sampling_threshold=0, max_bounces=1024, diffuse_bounces=64, glossy_bounces=64,
           transmission_bounces=64, volume_bounces=1024, transparent_max_bounces=1024)


def main(path: Path) -> None:
    build(json.loads(path.read_text()))
    bpy.context.scene.render.filepath = str(path.with_suffix(".exr"))
    bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main(Path(sys.argv[-1]))
