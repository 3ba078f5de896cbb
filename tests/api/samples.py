#!/usr/bin/python3
"""Small files of each kind, made here. As a program: samples.py FOLDER writes one of each."""

import pathlib
import shutil
import struct
import sys

import numpy as np

import avatar

DATA = pathlib.Path(__file__).resolve().parent / "data"
HEAD_RADIUS = 0.09


def strands(count=600, points=8, seed=0):
    """Hair that grows from the top of the sample head and falls: count x points x 3."""
    random = np.random.default_rng(seed)
    height, angle = random.uniform(0.3, 1, count), random.uniform(0, 2 * np.pi, count)
    ring = np.sqrt(1 - height ** 2)
    normal = np.stack([ring * np.cos(angle), height, ring * np.sin(angle)], -1).astype("f4")
    along = np.linspace(0, 1, points, dtype="f4")[None, :, None]
    fall = np.array([0, -0.05, 0], "f4") * along ** 2
    return (normal[:, None] * (HEAD_RADIUS + 0.08 * along) + fall).astype("<f4")


def hair(points, colors=None):
    """Cem Yuksel's format, with one colour for each point or none."""
    count, length, _ = points.shape
    flags = 2 if colors is None else 18
    header = struct.pack("<4s4I5f88x", b"HAIR", count, count * length, flags, length - 1,
                         1, 1, 1, 1, 1)
    extra = b"" if colors is None else np.broadcast_to(colors, points.shape).astype("<f4").tobytes()
    return header + points.tobytes() + extra


def tressfx(points):
    count, length, _ = points.shape
    positions = np.concatenate([points, np.ones((count, length, 1), "<f4")], -1)
    return struct.pack("<f7I", 4, count, length, 160, 0, 0, 0, 0).ljust(160, b"\0") + \
        positions.tobytes()


def head(rings=8, sectors=12):
    """A ball, as OBJ."""
    lines = ["g ball"]
    for ring in range(rings + 1):
        for sector in range(sectors):
            polar, angle = np.pi * (ring + 0.05) / (rings + 0.1), 2 * np.pi * sector / sectors
            point = np.sin(polar) * np.sin(angle), np.cos(polar), np.sin(polar) * np.cos(angle)
            lines.append("v " + " ".join(f"{HEAD_RADIUS * x:.6f}" for x in point))
    for ring in range(rings):
        for sector in range(sectors):
            a, b = ring * sectors + sector + 1, ring * sectors + (sector + 1) % sectors + 1
            lines.append(f"f {a} {a + sectors} {b + sectors} {b}")
    return "\n".join(lines + [""]).encode()


def sky(mantissas=(32, 64, 128), width=4):
    """A uniform Radiance map whose radiance is each mantissa over 256."""
    header = f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {width // 2} +X {width}\n"
    return header.encode() + bytes([*mantissas, 128]) * (width * width // 2)


def write_all(folder):
    (folder / "groom.hair").write_bytes(hair(strands()))
    (folder / "groom.tfx").write_bytes(tressfx(strands(400, seed=1)))
    (folder / "guides.tfx").write_bytes(tressfx(strands(60, seed=2)))
    (folder / "head.obj").write_bytes(head())
    (folder / "ada.glb").write_bytes(avatar.glb())
    (folder / "sky.hdr").write_bytes(sky())
    shutil.copyfile(DATA / "tuft.json", folder / "tuft.json")


if __name__ == "__main__":
    write_all(pathlib.Path(sys.argv[1]))
