"""Writes FBX 7, as text or binary."""
import struct
import zlib

import numpy as np

TICKS = 46186158000
CONSTANT, CONSTANT_NEXT, LINEAR = 0x2, 0x102, 0x4
USER, AUTO, TCB = 0x408, 0x108, 0x208
CLAMPED, TIME_INDEPENDENT, PROGRESSIVE, WEIGHTED = 0x1000, 0x2000, 0x4000, 0x3000000
ARRAY_LETTERS = {"float64": b"d", "float32": b"f", "int64": b"l", "int32": b"i"}


class Long(int):
    """An integer of 64 bits."""


class Name(tuple):
    """A class and a name, which the two forms spell differently."""


def record(name, *values, children=()):
    return name, values, list(children)


def properties(values):
    def entry(name, value):
        if isinstance(value, (tuple, list)):
            kind = name if name.startswith("Lcl") else "Color" if name.endswith("Color") else "Vector3D"
            return record("P", name, kind, "", "A", *map(float, value))
        kinds = {Long: "KTime", bool: "bool", int: "enum", float: "Number", str: "KString"}
        return record("P", name, kinds[type(value)], "", "A" if isinstance(value, float) else "",
                      int(value) if isinstance(value, bool) else value)

    return record("Properties70", children=[entry(name.replace("_", " "), value) for name, value in values.items()])


def key(time, value, flags=LINEAR, data=(0, 0), weights=(1 / 3, 1 / 3)):
    """`data` is the slope out and the slope into the next key; or tension, continuity and bias."""
    packed = struct.pack("<2f2H", *data, *(round(10000 * weight) for weight in weights)) if len(data) == 2 else \
        struct.pack("<3f", *data)
    return time, value, flags, packed + bytes(4)


class Fbx:
    def __init__(self, **settings):
        self.settings = {"UpAxis": 1, "UpAxisSign": 1, "FrontAxis": 2, "FrontAxisSign": 1, "CoordAxis": 0,
                         "CoordAxisSign": 1, "UnitScaleFactor": 100.0} | settings
        self.objects, self.links, self.values, self.layer = [], [], {}, None

    def add(self, kind, name, subtype, target, *children, property=None, **values):
        number = Long(5_000_000_000 + len(self.objects))
        classes = {"AnimationStack": "AnimStack", "AnimationLayer": "AnimLayer", "AnimationCurve": "AnimCurve",
                   "AnimationCurveNode": "AnimCurveNode", "Cluster": "SubDeformer", "BlendShapeChannel": "SubDeformer"}
        title = Name((classes.get(subtype) or classes.get(kind, kind), name))
        self.objects.append(record(kind, number, title, subtype, children=[properties(values), *children]))
        self.values[number] = values
        if target is not None:
            self.link(number, target, property)
        return number

    def link(self, source, target, property=None):
        self.links.append(record("C", "OP", source, Long(target), property) if property else
                          record("C", "OO", source, Long(target)))

    def node(self, name="node", parent=0, subtype="Mesh", **values):
        usual = {"InheritType": 1, "DefaultAttributeIndex": 0}
        return self.add("Model", name, subtype, parent, record("Version", 232), **usual | values)

    def polygon(self, node, corners, uvs=None):
        def layer(kind, mapping, reference, *arrays):
            return record(kind, 0, children=[record("Name", ""), record("MappingInformationType", mapping),
                                             record("ReferenceInformationType", reference), *arrays])

        layers = [layer("LayerElementMaterial", "AllSame", "IndexToDirect", record("Materials", np.zeros(1, "i4")))]
        if uvs is not None:
            layers.append(layer("LayerElementUV", "ByPolygonVertex", "Direct", record("UV", np.array(uvs, "f8"))))
        uses = [record("LayerElement", children=[record("Type", one[0]), record("TypedIndex", 0)]) for one in layers]
        indices = np.array([*range(len(corners) - 1), -len(corners)], "i4")
        return self.add("Geometry", "", "Mesh", node, record("Vertices", np.array(corners, "f8")),
                        record("PolygonVertexIndex", indices), record("GeometryVersion", 124), *layers,
                        record("Layer", 0, children=uses))

    def blend_channel(self, geometry, shifts, percent=0.0):
        """`shifts` has the move of a triangle's corners at each percentage."""
        deformer = self.add("Deformer", "", "BlendShape", geometry, record("Version", 100))
        channel = self.add("Deformer", "channel", "BlendShapeChannel", deformer, record("Version", 100),
                           record("DeformPercent", percent), record("FullWeights", np.array(list(shifts), "f8")))
        for shift in shifts.values():
            self.add("Geometry", "shape", "Shape", channel, record("Version", 100),
                     record("Indexes", np.arange(3, dtype="i4")), record("Vertices", np.array([shift] * 3, "f8")),
                     record("Normals", np.zeros(9)))
        return channel

    def skin(self, geometry, bones):
        """`bones` has each one's weight on a triangle's corners, and where it stood when it was bound."""
        skin = self.add("Deformer", "", "Skin", geometry, record("Version", 101))
        for bone, (weight, place) in bones.items():
            bound = np.eye(4)
            bound[3, :3] = place
            self.link(bone, self.add(
                "Deformer", "", "Cluster", skin, record("Version", 100), record("Indexes", np.arange(3, dtype="i4")),
                record("Weights", np.full(3, weight, "f8")), record("Transform", np.linalg.inv(bound)),
                record("TransformLink", bound)))

    def take(self, name="take", start=0, stop=2):
        stack = self.add("AnimationStack", name, "", None, LocalStart=Long(start * TICKS), LocalStop=Long(stop * TICKS))
        self.layer = self.add("AnimationLayer", "base", "", stack)
        return stack

    def animate(self, target, property, *extras, **curves):
        """`curves` has the keys of each component. `extras` are more records for each curve."""
        if self.layer is None:
            self.take()
        rest = self.values[target].get(property.replace(" ", "_"), [property == "Lcl Scaling"] * 3)
        rest = dict(zip("XYZ", rest)) if property.startswith("Lcl") else {property: 0}
        driver = self.add("AnimationCurveNode", property, "", self.layer,
                          **{f"d|{component}": float(value) for component, value in rest.items()})
        self.link(driver, target, property)
        for component, keys in curves.items():
            times, values = np.array([one[:2] for one in keys], "f8").T
            starts = [index for index, one in enumerate(keys) if index == 0 or one[2:] != keys[index - 1][2:]]
            self.add("AnimationCurve", "", "", driver, record("Default", 0.0), record("KeyVer", 4009),
                     record("KeyTime", (times * TICKS).round().astype("i8")),
                     record("KeyValueFloat", values.astype("f4")),
                     record("KeyAttrFlags", np.array([keys[index][2] for index in starts], "i4")),
                     record("KeyAttrDataFloat", np.frombuffer(b"".join(keys[index][3] for index in starts), "f4")),
                     record("KeyAttrRefCount", np.diff([*starts, len(keys)]).astype("i4")), *extras,
                     property=f"d|{component}")
        return self

    def records(self, version):
        kinds = [one[0] for one in self.objects]
        return [
            record("FBXHeaderExtension", children=[record("FBXHeaderVersion", 1003), record("FBXVersion", version)]),
            record("GlobalSettings", children=[record("Version", 1000), properties(self.settings)]),
            record("Definitions", children=[record("ObjectType", kind, children=[record("Count", kinds.count(kind))])
                                            for kind in dict.fromkeys(kinds)]),
            record("Objects", children=self.objects), record("Connections", children=self.links)]

    def text(self):
        return "; FBX 7.4.0 project file\n" + "".join(as_text(one) for one in self.records(7400))

    def binary(self, version=7400, deflate=True):
        """Offsets are of 64 bits from version 7500 on."""
        head = "<3QB" if version >= 7500 else "<3IB"
        data = b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", version)
        return data + as_binary(self.records(version), len(data), head, deflate) + bytes(160)


def as_text(one, indent=""):
    def spell(value):
        if isinstance(value, np.ndarray):
            numbers = (value.view("i4") if name == "KeyAttrDataFloat" else value).ravel().tolist()
            return f"*{len(numbers)} {{\n{indent}\ta: {','.join(map(str, numbers))}\n{indent}}}"
        if isinstance(value, bytes):
            return value.decode()
        return f'"{"::".join(value)}"' if isinstance(value, Name) else f'"{value}"' if isinstance(value, str) else \
            str(value)

    name, values, children = one
    inner = "".join(as_text(child, indent + "\t") for child in children)
    block = f" {{\n{inner}{indent}}}" if children or not values else ""
    return f"{indent}{name}: {', '.join(map(spell, values))}{block}\n"


def as_binary(records, offset, head, deflate):
    def pack(value):
        if isinstance(value, np.ndarray):
            data = zlib.compress(value.tobytes()) if deflate else value.tobytes()
            return ARRAY_LETTERS[value.dtype.name] + struct.pack("<3I", value.size, deflate, len(data)) + data
        if isinstance(value, bytes):
            return b"C" + value if len(value) == 1 else b"R" + struct.pack("<I", len(value)) + value
        if isinstance(value, (str, Name)):
            data = (value if isinstance(value, str) else f"{value[1]}\0\1{value[0]}").encode()
            return b"S" + struct.pack("<I", len(data)) + data
        letter, form = {Long: (b"L", "<q"), int: (b"I", "<i"), float: (b"D", "<d")}[type(value)]
        return letter + struct.pack(form, value)

    result = b""
    for name, values, children in records:
        packed = b"".join(map(pack, values))
        inner_offset = offset + len(result) + struct.calcsize(head) + len(name) + len(packed)
        inner = as_binary(children, inner_offset, head, deflate) if children or not values else b""
        result += struct.pack(head, inner_offset + len(inner), len(values), len(packed), len(name))
        result += name.encode() + packed + inner
    return result + bytes(struct.calcsize(head))
