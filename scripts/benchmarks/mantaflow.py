"""Starts Mantaflow inside Blender, which does so for its first fluid domain."""
import importlib
import tempfile

import bpy  # type: ignore[import]

bpy.ops.mesh.primitive_cube_add()
modifier = bpy.context.object.modifiers.new("fluid", "FLUID")
modifier.fluid_type = "DOMAIN"
modifier.domain_settings.cache_directory = tempfile.mkdtemp(dir=".")
bpy.context.scene.frame_set(2)
manta = importlib.import_module("manta")
