"""Writes USD layers and packages from the format's description, sharing nothing with the reader."""

import io
import statistics
import struct
import zipfile

import numpy as np

ARRAY, INLINE, PACKED = 1 << 63, 1 << 62, 1 << 61


def tuples(points):
    return "[" + ", ".join(str(tuple(map(float, point))) for point in points) + "]"


def curves(name, strands, body='uniform token type = "linear"', kind="BasisCurves"):
    return (f'def {kind} "{name}" {{\nint[] curveVertexCounts = {[len(s) for s in strands]}\n'
            f"point3f[] points = {tuples(np.concatenate(strands))}\n{body}\n}}\n")


def mesh(name, points, faces, body=""):
    return (f'def Mesh "{name}" {{\nint[] faceVertexCounts = {[len(face) for face in faces]}\n'
            f"int[] faceVertexIndices = {np.concatenate(faces).tolist()}\n"
            f"point3f[] points = {tuples(points)}\n{body}\n}}\n")


def layer(body, metadata="metersPerUnit = 1"):
    return f"#usda 1.0\n(\n{metadata}\n)\n{body}".encode()


def package(entries):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in entries.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return data.getvalue()


def u64(*values):
    return struct.pack(f"<{len(values)}Q", *values)


def lz4(data):
    """One block of literals, after its size."""
    rest = len(data) - 15
    head = bytes([len(data) << 4]) if rest < 0 else b"\xf0" + b"\xff" * (rest // 255) + bytes(
        [rest % 255])
    return u64(1 + len(head) + len(data)) + b"\0" + head + data


def integers(values):
    steps = np.diff(np.array(values, "i8"), prepend=0).tolist()
    common = statistics.mode(steps)
    codes, spelled = bytearray((len(steps) + 3) // 4), bytearray()
    for i, step in enumerate(steps):
        code = 0 if step == common else 1 if abs(step) < 128 else 2 if abs(step) < 32768 else 3
        codes[i // 4] |= code << 2 * (i % 4)
        spelled += struct.pack("<" + " bhi"[code], step) if code else b""
    return lz4(struct.pack("<i", common) + codes + spelled)


class Crate:
    """A binary layer of version 0.8. The methods that store a value give its word."""

    def __init__(self):
        self.data = bytearray(b"PXR-USDC\0\x08".ljust(88, b"\0"))
        self.tokens = [";-)"]

    def index(self, text):
        if text not in self.tokens:
            self.tokens.append(text)
        return self.tokens.index(text)

    def put(self, kind, content, flags=0):
        self.data += content
        return flags | kind << 48 | len(self.data) - len(content)

    def token(self, text):
        return INLINE | 11 << 48 | self.index(text)

    def token_array(self, texts):
        indices = np.array([self.index(text) for text in texts], "<u4")
        return self.put(11, u64(len(texts)) + indices.tobytes(), ARRAY)

    def double(self, value):
        return INLINE | 9 << 48 | struct.unpack("<I", struct.pack("<f", value))[0]

    def small_vector(self, values):
        return INLINE | 23 << 48 | int.from_bytes(struct.pack("<3b", *values), "little")

    def quaternion(self, x, y, z, w):
        return self.put(17, struct.pack("<4f", x, y, z, w))

    def points(self, points):
        return self.put(24, u64(len(points)) + np.asarray(points, "<f4").tobytes(), ARRAY)

    def packed_integers(self, values):
        return self.put(3, u64(len(values)) + integers(values), ARRAY | PACKED)

    def packed_floats(self, values):
        table, indices = np.unique(np.asarray(values, "<f4"), return_inverse=True)
        return self.put(8, u64(len(values)) + b"t" + struct.pack("<I", len(table))
                        + table.tobytes() + integers(indices), ARRAY | PACKED)

    def samples(self, *words):
        times = self.put(48, u64(len(words)) + np.arange(len(words), dtype="<f8").tobytes())
        return self.put(46, u64(8, times, 8, len(words), *words))

    def finish(self, root_fields, name, kind, attributes):
        """One prim, whose attributes are each a dictionary of fields."""
        specs = [root_fields, {"specifier": INLINE | 42 << 48, "typeName": self.token(kind)},
                 *attributes.values()]
        elements = [0, self.index(name), *(-self.index(key) for key in attributes)]
        jumps = [-1, -1] + [0] * (len(attributes) - 1) + [-2]
        names, words, sets, starts = [], [], [], []
        for fields in specs:
            starts.append(len(sets))
            sets += [*range(len(names), len(names) + len(fields)), -1]
            names += map(self.index, fields)
            words += fields.values()
        text = "".join(token + "\0" for token in self.tokens).encode()
        count, slots = len(specs), integers(range(len(specs)))
        sections = {
            "TOKENS": u64(len(self.tokens), len(text)) + lz4(text),
            "STRINGS": u64(0),
            "FIELDS": u64(len(names)) + integers(names) + lz4(u64(*words)),
            "FIELDSETS": u64(len(sets)) + integers(sets),
            "PATHS": u64(count, count) + slots + integers(elements) + integers(jumps),
            "SPECS": u64(count) + slots + integers(starts) + integers([7, 6] + [1] * (count - 2)),
        }
        table = u64(len(sections))
        for title, content in sections.items():
            table += title.encode().ljust(16, b"\0") + u64(len(self.data), len(content))
            self.data += content
        self.data[16:24] = u64(len(self.data))
        return bytes(self.data + table)


def crate_curves(strands, widths):
    """Linear curves in half metres, turned a quarter about Y and then moved by (1, -2, 3)."""
    crate = Crate()
    points = np.concatenate(strands)
    return crate.finish({"metersPerUnit": crate.double(0.5)}, "hair", "BasisCurves", {
        "type": {"default": crate.token("linear")},
        "curveVertexCounts": {"default": crate.packed_integers([len(s) for s in strands])},
        "points": {"timeSamples": crate.samples(crate.points(points), crate.points(2 * points))},
        "widths": {"default": crate.packed_floats(widths), "interpolation": crate.token("vertex")},
        "xformOpOrder": {"default": crate.token_array(["xformOp:translate", "xformOp:orient"])},
        "xformOp:translate": {"default": crate.small_vector([1, -2, 3])},
        "xformOp:orient": {"default": crate.quaternion(0, 0.5 ** 0.5, 0, 0.5 ** 0.5)},
    })
