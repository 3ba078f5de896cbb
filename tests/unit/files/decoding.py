"""Runs the decode program, and reads its payload by the layout in docs/files.md."""

import pathlib
import struct
import subprocess
import tempfile
import types
import unittest

import numpy as np

GROOM, MESH, ENVIRONMENT = range(3)
INVALID, UNKNOWN_FORMAT, DAMAGED, TOO_LARGE, INTERNAL = 1, 2, 3, 4, 7
DATA = pathlib.Path(__file__).resolve().parents[4] / "shared" / "data"

VERTEX = np.dtype([("position", "<f4", 3), ("normal", "<f4", 3), ("uv", "<f4", 2),
                   ("color", "u1", 4)])
PART = np.dtype([("first", "<u4"), ("count", "<u4"), ("color", "<f4", 4), ("texture", "<i4"),
                 ("cutoff", "<f4")])


class Failure(Exception):
    def __init__(self, kind, message):
        super().__init__(kind, message)
        self.kind, self.message = kind, message


def strand_sections_read(out):
    """Gives each point its width, and each strand the name of its group."""
    def section(tag, dtype):
        return out.sections[tag].view(dtype).ravel() if tag in out.sections else None

    out.widths, out.groups = section("WDTH", "<f4"), section("GRUP", "<u2")
    if out.groups is not None:
        text = out.sections["NAME"].tobytes()
        names = [text[at:text.index(0, at)].decode() for at in section("GNAM", "<u4")]
        out.groups = [names[group] for group in out.groups]


def payload_read(data, out):
    magic, version, kind, flags, *counts = struct.unpack_from("<4s7I", data)
    assert magic == b"GRMP" and version in (1, 2)
    offset = 32

    def take(dtype, *shape):
        nonlocal offset
        array = np.frombuffer(data, dtype, int(np.prod(shape)), offset).reshape(shape)
        offset += array.nbytes
        return array

    if kind == 1:
        starts = take("<u4", counts[0] + 1)[1:-1]
        out.strands = np.split(take("<f4", counts[1], 3), starts)
        out.colors = np.split(take("u1", counts[1], 3), starts) if flags & 1 else None
    elif kind == 2:
        out.guides, out.strand_count = take("<f4", counts[0], counts[1], 3), counts[3]
        out.uvs = take("<f4", counts[0], 2) if flags & 2 else None
        out.densities = take("<f4", counts[0]) if flags & 4 else None
        out.bundles = take("<u4", counts[2], 4)
    elif kind == 3:
        out.has_colors = bool(flags & 1)
        out.vertices = take(VERTEX, counts[0])
        out.corners = out.vertices[take("<u4", counts[1] // 3, 3)]
        out.parts = take(PART, counts[2])
        out.textures = [take("u1", *take("<u4", 2)[::-1], 4) for _ in range(counts[3])]
    else:
        out.texels = take("<f4", counts[1], counts[0], 3)
    out.sections = {}
    while version == 2 and (tag := take("S4", 1)[0].decode()):
        size, count = take("<u4", 2)
        if tag == "END ":
            break
        out.sections[tag] = take("u1", count, size)
    assert offset == len(data)
    if kind == 1:
        strand_sections_read(out)


def decode(data, target=GROOM, **options):
    with tempfile.TemporaryFile() as file:
        file.write(data.encode() if isinstance(data, str) else data)
        file.flush()
        command = ["tests/unit/files/decode", f"target={target}"]
        command += [f"{name}={value}" for name, value in options.items()]
        output = subprocess.run(command, stdin=file, stdout=subprocess.PIPE, check=True).stdout
    head, body = output.split(b"\n\n", 1)
    lines = [line.split(" ", 1) for line in head.decode().split("\n")]
    fields = dict(lines)
    if "failure" in fields:
        raise Failure(int(fields["failure"]), fields["message"])
    out = types.SimpleNamespace(format=fields["format"], width=float(fields["width"]), body=body,
                                warnings=[value for name, value in lines if name == "warning"])
    if body.startswith(b"GRMP"):
        payload_read(body, out)
    return out


class Case(unittest.TestCase):
    def refused(self, kind, pattern, data, target=GROOM, **options):
        with self.assertRaises(Failure) as caught:
            decode(data, target, **options)
        self.assertRegex(caught.exception.message, pattern)
        self.assertNotIn("stopped the decoder", caught.exception.message)
        self.assertEqual(caught.exception.kind, kind, caught.exception.message)

    def warned(self, result, pattern):
        self.assertRegex("\n".join(result.warnings), pattern)

    def same_arrays(self, found, expected):
        self.assertEqual([len(item) for item in found], [len(item) for item in expected])
        np.testing.assert_array_equal(np.concatenate(found), np.concatenate(expected))

    def real_file(self, name):
        if not (DATA / name).exists():
            self.skipTest(f"{name} is absent")
        return (DATA / name).read_bytes()
