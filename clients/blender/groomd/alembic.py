"""Writes as much of an Alembic archive as groomd reads. Blender may be built without its own."""

import dataclasses
import struct
from typing import Any, Union

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[Any]
# Ogawa holds a tree of data and groups.
Node = Union[bytes, list[Any]]

DATA = 1 << 63
TYPE_CODES = {"u1": 1, "<i4": 6, "<f4": 10}
# A header's numbers have 32 bits, and its metadata follows it.
HEADER_BITS = 2 << 2 | 255 << 20
ARRAY_BITS = 2 | 1 << 11


@dataclasses.dataclass
class Shape:
    """An object of the archive. Each array has its type, which is a key of TYPE_CODES."""

    name: str
    schema: str
    arrays: dict[str, tuple[str, Array]]


def curves(name: str, points: Array, counts: Array, widths: Union[Array, None]) -> Shape:
    linear = np.array([1, 0, 0, 0])
    arrays = {"P": ("<f4", points), "nVertices": ("<i4", counts),
              "curveBasisAndType": ("u1", linear)}
    if widths is not None:
        arrays["width"] = ("<f4", widths)
    return Shape(name, "AbcGeom_Curve_v2", arrays)


def mesh(name: str, points: Array, triangles: Array) -> Shape:
    """Takes triangles that run anticlockwise. Alembic's run clockwise."""
    return Shape(name, "AbcGeom_PolyMesh_v1", {
        "P": ("<f4", points), ".faceCounts": ("<i4", np.full(len(triangles), 3)),
        ".faceIndices": ("<i4", triangles[:, ::-1].ravel())})


def _text(text: str) -> bytes:
    data = text.encode(errors="replace")
    return struct.pack("<I", len(data)) + data


def _object(shape: Shape) -> Node:
    samples: list[Node] = []
    headers = b""
    for name, (dtype, array) in shape.arrays.items():
        samples.append([bytes(16) + array.astype(dtype).tobytes(), b""])
        bits = HEADER_BITS | ARRAY_BITS | TYPE_CODES[dtype] << 4 | array[0].size << 12
        headers += struct.pack("<II", bits, 1) + _text(name) + _text("")
    geometry = struct.pack("<I", HEADER_BITS) + _text(".geom") + _text("")
    return [[samples + [headers], geometry], bytes(32)]


def _append(node: Node, out: bytearray) -> int:
    if isinstance(node, bytes):
        kind, content = DATA, node
    else:
        kind, content = 0, b"".join(struct.pack("<Q", _append(child, out)) for child in node)
    offset = len(out)
    out += struct.pack("<Q", len(node))
    out += content
    return kind | offset


def archive(shapes: list[Shape]) -> bytearray:
    headers = b"".join(_text(shape.name) + b"\xff" + _text("schema=" + shape.schema)
                       for shape in shapes)
    top: Node = [[], *map(_object, shapes), headers + bytes(32)]
    out = bytearray(b"Ogawa\xff\0\1" + bytes(8))
    root = _append([bytes(4), struct.pack("<i", 10803), top, b"", b"", b""], out)
    out[8:16] = struct.pack("<Q", root)
    return out
