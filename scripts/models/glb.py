"""Writes binary glTF, and the PNG images within it."""
import json
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

COMPONENT_TYPES = {"uint8": 5121, "uint16": 5123, "uint32": 5125, "float32": 5126}
ELEMENT_TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}


def encode_png(pixels: NDArray[np.uint8]) -> bytes:
    """From rows of RGB or RGBA pixels, top first."""
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    height, width, channels = pixels.shape
    header = struct.pack(">IIBBBBB", width, height, 8, 2 if channels == 3 else 6, 0, 0, 0)
    rows = b"".join(b"\0" + row.tobytes() for row in pixels)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows, 9)) + chunk(b"IEND", b"")


class Glb:
    def __init__(self) -> None:
        self.document: dict[str, Any] = {"asset": {"version": "2.0", "generator": "Mote's make_samples.py"}}
        self.buffer = b""

    def add(self, kind: str, **item: Any) -> int:
        """Appends to one of the document's lists, and returns the new item's index."""
        items = self.document.setdefault(kind, [])
        items.append(item)
        return len(items) - 1

    def add_view(self, data: bytes) -> int:
        view = self.add("bufferViews", buffer=0, byteOffset=len(self.buffer), byteLength=len(data))
        self.buffer += data + b"\0" * (-len(data) % 4)
        return view

    def add_accessor(self, values: NDArray[Any], dtype: str = "float32", normalized: bool = False) -> int:
        rows = values.reshape(len(values), -1).astype(dtype)
        return self.add("accessors", bufferView=self.add_view(rows.tobytes()), componentType=COMPONENT_TYPES[dtype],
                        normalized=normalized, count=len(rows), type=ELEMENT_TYPES[rows.shape[1]],
                        min=rows.min(axis=0).tolist(), max=rows.max(axis=0).tolist())

    def add_texture(self, pixels: NDArray[np.uint8]) -> int:
        image = self.add("images", bufferView=self.add_view(encode_png(pixels)), mimeType="image/png")
        return self.add("textures", source=image)

    def add_material(self, name: str, metallic: float, roughness: float) -> int:
        return self.add("materials", name=name,
                        pbrMetallicRoughness={"metallicFactor": metallic, "roughnessFactor": roughness})

    def encode(self) -> bytes:
        text = json.dumps({**self.document, "buffers": [{"byteLength": len(self.buffer)}]}).encode()
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text
        chunks += struct.pack("<I4s", len(self.buffer), b"BIN\0") + self.buffer
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def plain_glb(name: str, positions: NDArray[Any], normals: NDArray[Any], triangles: NDArray[Any]) -> bytes:
    """One mesh with no material."""
    glb = Glb()
    attributes = {"POSITION": glb.add_accessor(positions), "NORMAL": glb.add_accessor(normals)}
    primitive = {"attributes": attributes, "indices": glb.add_accessor(triangles.ravel(), "uint16")}
    node = glb.add("nodes", name=name, mesh=glb.add("meshes", primitives=[primitive]))
    glb.document["scene"] = glb.add("scenes", nodes=[node])
    return glb.encode()
