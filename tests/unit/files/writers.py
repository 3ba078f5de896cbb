"""Writes each format from its description, sharing nothing with the readers."""

import io
import struct

import numpy as np

from gltf_writer import LINE_STRIP, LINES, Gltf


def groom(count, points, seed=1):
    """Strands that fall from the top of a 9 cm ball. `points` is a count, or counts to cycle."""
    random = np.random.default_rng(seed)
    strands = []
    for size in np.resize(points, count):
        root = random.normal(size=3)
        root[1] = abs(root[1]) + 0.3
        root *= 0.09 / np.linalg.norm(root)
        t = np.linspace(0, 1, size)[:, None]
        way = root * [1, 0, 1] * np.sqrt(t) + [0, 0.05, 0] * t + [0, -0.2, 0] * t * t
        strands.append((root + way + random.normal(0, 0.001, (size, 3)) * t).astype("<f4"))
    return strands


def floats(values):
    return np.asarray(values, "<f4").tobytes()


def words(values):
    return " ".join(f"{value:.9g}" for value in values)


def runs(strands):
    ends = np.cumsum([len(strand) for strand in strands])
    return [range(end - len(strand), end) for strand, end in zip(strands, ends)]


def edges(strands):
    return [(i, i + 1) for run in runs(strands) for i in run[:-1]]


def hair(strands, thickness=1, color=(1, 1, 1), segments=True, thicknesses=None, colors=None):
    total = sum(map(len, strands))
    arrays = [
        np.array([len(s) - 1 for s in strands], "<u2").tobytes() if segments else None,
        floats(np.concatenate(strands)),
        None if thicknesses is None else floats(thicknesses),
        None if colors is None else floats([0.5] * total),
        None if colors is None else floats(np.concatenate(colors) / 255),
    ]
    flags = sum(1 << bit for bit, array in enumerate(arrays) if array)
    header = struct.pack("<4s4I5f88x", b"HAIR", len(strands), total, flags, len(strands[0]) - 1,
                         thickness, 1, *color)
    return header + b"".join(filter(None, arrays))


def tressfx4(strands):
    header = struct.pack("<f3I144x", 4, len(strands), len(strands[0]), 160)
    return header + floats(np.pad(np.concatenate(strands), [(0, 0), (0, 1)], constant_values=1))


def tressfx3(strands):
    header = struct.pack("<f2I132xI148x", 3, len(strands), len(strands[0]), 296)
    return header + floats(np.concatenate(strands))


def tressfx_text(strands):
    lines = ["version 2.0", "scale 1.0", "numFollowHairsPerGuideHair 4",
             f"numStrands {len(strands)}", "is sorted 1"]
    for number, strand in enumerate(strands):
        lines += [f"strand {number} numVerts {len(strand)} texcoord 0.5 0.5", *map(words, strand)]
    return ("\n".join(lines) + "\n").encode()


def counted_hair(strands):
    counts = [len(strand) for strand in strands]
    return (struct.pack(f"<II{len(counts)}H", len(counts), sum(counts), *counts)
            + floats(np.concatenate(strands)))


def mitsuba(strands, radius):
    return "\n".join("".join(f"{words(point)} {radius}\n" for point in strand)
                     for strand in strands).encode()


def npy(array, version=None):
    data = io.BytesIO()
    np.lib.format.write_array(data, array, version)
    return data.getvalue()


def npz(**arrays):
    data = io.BytesIO()
    np.savez_compressed(data, **arrays)
    return data.getvalue()


def usc(strands, extra=0):
    return struct.pack("<i", len(strands)) + b"".join(
        struct.pack("<i", len(s)) + floats(np.pad(s, [(0, 0), (0, extra)], constant_values=0.5))
        for s in strands)


def ct2hair(strands):
    return usc(strands, extra=4)


def ply(encoding, *elements):
    """An element is a name, its properties as in the header, and its rows."""
    codes = {"float": "f", "double": "d", "int": "i", "uint": "I", "ushort": "H", "uchar": "B"}
    order = ">" if encoding == "binary_big_endian" else "<"
    header, body = ["ply", f"format {encoding} 1.0", "comment made for a test"], []
    for name, properties, rows in elements:
        header += [f"element {name} {len(rows)}"] + [f"property {p}" for p in properties]
        kinds = [p.split()[0] for p in properties]
        for row in rows:
            if kinds == ["list"]:
                kinds_here, row = ["uchar"] + ["int"] * len(row), [len(row), *row]
            else:
                kinds_here = kinds
            if encoding == "ascii":
                body.append((words(row) + "\n").encode())
            else:
                body.append(struct.pack(order + "".join(codes[k] for k in kinds_here), *row))
    return "\n".join(header + ["end_header\n"]).encode() + b"".join(body)


def ply_vertices(points, colors=None, kind="float"):
    properties = [f"{kind} {axis}" for axis in "xyz"]
    if colors is None:
        return "vertex", properties, points
    properties += ["uchar red", "uchar green", "uchar blue"]
    return "vertex", properties, [[*p, *c] for p, c in zip(points, colors)]


def ply_strands(strands, encoding="binary_little_endian", colors=None):
    return ply(encoding, ply_vertices(np.concatenate(strands), colors),
               ("strand", ["ushort nsegs"], [[len(s) - 1] for s in strands]))


def ply_edges(strands, encoding="ascii"):
    return ply(encoding, ply_vertices(np.concatenate(strands), kind="double"),
               ("edge", ["int vertex1", "int vertex2"], edges(strands)))


def ply_points(strands):
    return ply("binary_little_endian", ply_vertices(np.concatenate(strands)))


def obj(points, records):
    return "".join([f"v {words(p)}\n" for p in points] + [f"{r}\n" for r in records]).encode()


def obj_segments(strands):
    return obj(np.concatenate(strands), [f"l {a + 1} {b + 1}" for a, b in edges(strands)])


def obj_polylines(strands):
    return b"".join(obj(s, ["l " + words(range(-len(s), 0))]) for s in strands)


def gltf_lines(strands, indexed=True):
    file, points, pairs = Gltf(), np.concatenate(strands), edges(strands)
    primitive = (file.primitive(points, pairs, LINES) if indexed
                 else file.primitive(points[np.ravel(pairs)], None, LINES))
    return file.root(mesh=file.mesh(primitive))


def gltf_strips(strands):
    file = Gltf()
    return file.root(mesh=file.mesh(*[file.primitive(s, None, LINE_STRIP) for s in strands]))


# By the name that the readers report. The second table needs strands of one size.
GROOM_WRITERS = [
    ("hair", hair),
    ("tressfx-text", tressfx_text),
    ("usc", usc),
    ("ct2hair", ct2hair),
    ("ply", ply_strands),
    ("ply", lambda strands: ply_strands(strands, "ascii")),
    ("ply", ply_edges),
    ("ply", lambda strands: ply_edges(strands, "binary_big_endian")),
    ("obj", obj_segments),
    ("obj", obj_polylines),
    ("glb", lambda strands: gltf_lines(strands).glb()),
    ("gltf", lambda strands: gltf_lines(strands, indexed=False).text()),
    ("glb", lambda strands: gltf_strips(strands).glb()),
]
EVEN_GROOM_WRITERS = [
    ("hair", lambda strands: hair(strands, segments=False)),
    ("tressfx3", tressfx3),
    ("tressfx4", tressfx4),
    ("ply", ply_points),
]


def radiance(rgbe, packed, axes=("-Y", "+X")):
    """`rgbe` is bytes of the shape (height, width, 4), in the file's order."""
    height, width, _ = rgbe.shape
    data = f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n{axes[0]} {height} {axes[1]} {width}\n".encode()
    if not packed:
        return data + rgbe.tobytes()
    for row in rgbe:
        data += struct.pack(">BBH", 2, 2, width)
        for channel in row.T:
            for start in range(0, width, 100):
                piece = channel[start:start + 100].tobytes()
                is_run = len(set(piece)) == 1
                data += bytes([128 + len(piece), piece[0]] if is_run else [len(piece), *piece])
    return data


def openexr(texels, left=0, top=0, channels="BGR", chromaticities=None):
    """Half floats in scan lines, not compressed."""
    height, width, _ = texels.shape
    window = struct.pack("<4i", left, top, left + width - 1, top + height - 1)
    listed = b"".join(struct.pack("<2s4i", name.encode(), 1, 0, 1, 1) for name in channels)
    header = struct.pack("<II", 20000630, 2)
    for name, kind, value in [
        ("channels", "chlist", listed + b"\0"), ("compression", "compression", b"\0"),
        ("dataWindow", "box2i", window), ("displayWindow", "box2i", window),
        ("lineOrder", "lineOrder", b"\0"), ("pixelAspectRatio", "float", floats([1])),
        ("screenWindowCenter", "v2f", floats([0, 0])), ("screenWindowWidth", "float", floats([1])),
        *([("chromaticities", "chromaticities", floats(chromaticities))] if chromaticities else []),
    ]:
        header += f"{name}\0{kind}\0".encode() + struct.pack("<I", len(value)) + value
    rows = [struct.pack("<ii", top + y, width * 6) + row.T[::-1].astype("<f2").tobytes()
            for y, row in enumerate(texels)]
    offsets = len(header) + 1 + 8 * height + len(rows[0]) * np.arange(height)
    return header + b"\0" + offsets.astype("<u8").tobytes() + b"".join(rows)
