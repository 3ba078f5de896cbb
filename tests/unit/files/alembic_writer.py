"""Writes Alembic archives from the format's description, sharing nothing with the reader."""

import struct

import numpy as np

TYPES = {"u1": 1, "i1": 2, "i2": 4, "u4": 5, "i4": 6, "f4": 10, "f8": 11}
CUBIC, LINEAR, VARIABLE_ORDER = range(3)
BEZIER, BSPLINE, CATMULL_ROM, HERMITE, POWER = range(1, 6)


class Property:
    """An array, or with `scalar` one value. A list of strings has no dtype."""

    def __init__(self, values, dtype=None, scope="", scalar=False):
        self.scalar, self.metadata = scalar, f"geoScope={scope}" if scope else ""
        if dtype is None:
            self.type, self.extent = 12, 1
            self.data = b"".join(value.encode() + b"\0" for value in values)
        else:
            array = np.asarray(values, "<" + dtype)
            self.type, self.data = TYPES[dtype], array.tobytes()
            self.extent = array.size if scalar else array[0].size


class Object:
    """In `properties`, a dictionary is a compound."""

    def __init__(self, name, metadata="", properties=None, children=()):
        self.name, self.metadata = name, metadata
        self.properties, self.children = properties or {}, children


def sized(text):
    return struct.pack("<I", len(text.encode())) + text.encode()


def compound_tree(properties):
    groups, headers = [], b""
    for name, item in properties.items():
        bits = 2 << 2 | 255 << 20
        if isinstance(item, dict):
            groups.append(compound_tree(item))
            headers += struct.pack("<I", bits) + sized(name) + sized("")
            continue
        groups.append([bytes(16) + item.data] + ([] if item.scalar else [b""]))
        bits |= (1 if item.scalar else 2) | item.type << 4 | 1 << 11 | item.extent << 12
        headers += struct.pack("<II", bits, 1) + sized(name) + sized(item.metadata)
    return groups + [headers] if groups else []


def object_tree(item):
    headers = b"".join(sized(child.name) + b"\xff" + sized(child.metadata)
                       for child in item.children)
    return [compound_tree(item.properties), *map(object_tree, item.children), headers + bytes(32)]


def archive(*objects, metadata=""):
    out = bytearray(b"Ogawa\xff\0\1" + bytes(8))

    def put(node):
        if not node:
            return (1 << 63) * isinstance(node, bytes)
        references = [] if isinstance(node, bytes) else [put(child) for child in node]
        offset = len(out)
        out.extend(struct.pack("<Q", len(node)))
        out.extend(struct.pack(f"<{len(node)}Q", *references) if references else node)
        return offset if references else offset | 1 << 63

    root = put([bytes(4), struct.pack("<i", 10803), object_tree(Object("", children=objects)),
                metadata.encode(), b"", b""])
    out[8:16] = struct.pack("<Q", root)
    return bytes(out)


def curves(name, strands, kind=LINEAR, basis=0, periodic=False, geometry=None, **parameters):
    return Object(name, "schema=AbcGeom_Curve_v2", {".geom": {
        "P": Property(np.concatenate(strands), "f4", "vtx"),
        "nVertices": Property([len(strand) for strand in strands], "i4"),
        "curveBasisAndType": Property([kind, periodic, basis, basis], "u1", scalar=True),
        ".arbGeomParams": parameters, **(geometry or {})}})


def mesh(name, points, faces, geometry=None, children=(), **parameters):
    return Object(name, "schema=AbcGeom_PolyMesh_v1", {".geom": {
        "P": Property(points, "f4", "vtx"),
        ".faceCounts": Property([len(face) for face in faces], "i4"),
        ".faceIndices": Property(np.concatenate(faces), "i4"),
        ".arbGeomParams": parameters, **(geometry or {})}}, children)


def transform(name, operations, *children, visible=None, inherits=True):
    """An operation is its kind, and then its operands."""
    schema = {".inherits": Property([inherits], "u1", scalar=True)}
    if operations:
        schema[".ops"] = Property([item[0] << 4 for item in operations], "u1", scalar=True)
        schema[".vals"] = Property(np.concatenate([item[1:] for item in operations]), "f8",
                                   scalar=True)
    shown = {} if visible is None else {"visible": Property([visible], "i1", scalar=True)}
    return Object(name, "schema=AbcGeom_Xform_v3", {".xform": schema, **shown}, children)


def instance(name, path):
    return Object(name, "isInstance=1", {".instanceSource": Property([path], scalar=True)})
