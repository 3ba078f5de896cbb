#!/usr/bin/python3 -B
"""Usage: seeds.py FOLDER. Writes FOLDER/TARGET-CORPUS/ for each corpus, and FOLDER/words."""

import gzip
import json
import pathlib
import re
import struct
import sys

import numpy as np

ROOT = pathlib.Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests" / "unit" / "files"))
import alembic_writer as abc  # noqa: E402
import usd_writer as usd  # noqa: E402
import mesh_seeds  # noqa: E402
import writers  # noqa: E402

# The first byte of an import's input: see import.c.
GROOM, MESH, ENVIRONMENT, GROW, THREES, TURN, HIDE = 0, 1, 2, 4, 8, 16, 32

STRANDS = [np.round(strand, 2) for strand in writers.groom(4, 3)]
COLORS = [np.full((3, 3), 99)] * 4
POINTS = np.concatenate(STRANDS)
RGBE = np.full((2, 9, 4), 128, "u1")
RGBE[0, :, 0] = range(9)
FACES = ("face", ["list uchar int vertex_indices"], [[0, 1, 2], [3, 4, 5, 6, 7]])

LOOK = {"style": {"clump": {"amount": 0.5, "size": 0.01}, "curl": {"radius": 0.01}, "seed": 3},
        "material": {"melanin": 0.5, "redness": 0.2, "roughness": 0.3, "tilt": 2},
        "strand_width": 0.0002}
DOCUMENT = {"version": 1, "strands": 100, "bundles": [[0, 1, 2], [0, 1, 2, 3]], "mesh": "head",
            "guides": [[[x, 0, z], [x, 1, z]] for x in (0, 1) for z in (0, 1)],
            "uvs": [[0, 0.5]] * 4, "densities": [1, 0.5, 1, 0], **LOOK}
SCENES = [
    {"grooms": [{"id": "wavy"}], "lights": "studio", "camera": {"yaw": 30, "zoom": 2}},
    {"width": 64, "height": 32, "format": "png", "layout": "grid", "samples": 4,
     "grooms": [{"id": "wavy", "transform": {"translate": [0, 1, 0], "scale": 2}, **LOOK},
                {"id": "strands", "material": {"color": "#5a3825"}, "lod": {"mode": "off"}}],
     "meshes": [{"id": "bust", "transform": np.eye(4).ravel().tolist(), "holdout": True}],
     "views": [{"position": [0, 0, 1], "target": [0, 0, 0], "fov": 30}, {"pitch": 10}],
     "lights": [{"type": "directional", "direction": [0, -1, 0], "intensity": 3},
                {"type": "point", "position": [1, 1, 1], "color": [1, 1, 1], "shadows": False}],
     "environment": {"id": "sky", "rotation": 90}, "background": "environment",
     "exposure": 1, "tonemap": "none", "filter": {"mode": "paper"}},
]

ALEMBIC = abc.archive(
    abc.transform("a", [(1, 0, 0, 1), (2, 0, 1, 0, 90)], abc.curves(
        "hair", [POINTS[:5]], abc.CUBIC, abc.BSPLINE,
        geometry={".knots": abc.Property(range(9), "f4"), "width": abc.Property([1, 2, 3], "f4")},
        groom_guide=abc.Property([0], "i1"), groom_group_name=abc.Property(["eye"]),
        Cd={".vals": abc.Property([[1, 0, 0]], "f4"), ".indices": abc.Property([0], "u4")}),
        abc.mesh("head", POINTS[:4], [[0, 1, 2, 3]])),
    abc.instance("b", "/a"), metadata="_ai_Application=Blender;blender_version=v4.2")
USDA = usd.layer(
    'def "a" (variants = { string v = "x" }) { variantSet "v" = { "x" {\n'
    + usd.curves("hair", [np.eye(4, 3)], """token basis = "bspline"; token wrap = "pinned"
        float[] widths.timeSamples = {1: [1, 2, 3, 4]} (interpolation = "vertex")
        float3 xformOp:rotateXYZ = (1, 2, 3); token[] xformOpOrder = ["xformOp:rotateXYZ"]""")
    + "}}" + usd.mesh("head", np.eye(3), [[0, 1, 2]], """rel material:binding = </a/head/m>
        float2[] primvars:st = [(0, 1)]; def GeomSubset "eye" { int[] indices = [0] }
        def "m" { token outputs:surface.connect = </a/head/m.s>; token info:id = "UsdPreviewSurface"
            float inputs:diffuseColor.connect = </a/head/m.outputs:rgb>; asset inputs:file = @b@}
        """)
    + '}\ndef "b" (references = </a>) {}',
    'upAxis = "Z"; defaultPrim = "a"')
USDC = usd.crate_curves(writers.groom(16, 2), [1, 2] * 16)
USDZ = usd.package({"a.usda": usd.layer('def "r" (payload = @b@) {}', "subLayers = [@b@]"),
                    "b": USDA})
PBRT = b"""AttributeBegin Rotate 9 0 0 1 Shape "curve" "point P" [0 0 0 1 0 0 1 1 0 1 1 1]
"float width0" [2] "string basis" "bezier" AttributeEnd"""


def uploads(options, *files):
    return [bytes([options]) + file for file in files]


def payload(kind, flags, counts, *arrays):
    return struct.pack("<4s7I", b"GRMP", 1, kind, flags, *counts) + b"".join(arrays)


def integers(*values):
    return struct.pack(f"<{len(values)}I", *values)


def documents(*values):
    return [json.dumps(value).encode() for value in values]


CORPORA = {
    "import-hair": uploads(TURN, writers.hair(STRANDS, 1e-4, segments=False),
                           writers.hair(STRANDS, thicknesses=[1e-4] * 12, colors=COLORS)),
    "import-tressfx": uploads(GROOM, writers.tressfx3(STRANDS), writers.tressfx4(STRANDS),
                              writers.tressfx_text(STRANDS)),
    "import-usc": uploads(GROOM, writers.usc(STRANDS), writers.ct2hair(STRANDS),
                          gzip.compress(writers.usc(STRANDS), mtime=0)),
    "import-ply": uploads(THREES, writers.ply_strands(STRANDS, colors=np.concatenate(COLORS)),
                          writers.ply_edges(STRANDS), writers.ply_points(STRANDS))
    + uploads(MESH, *(writers.ply(encoding, writers.ply_vertices(POINTS), FACES)
                      for encoding in ("ascii", "binary_big_endian"))),
    "import-obj": uploads(GROOM, writers.obj_segments(STRANDS), writers.obj_polylines(STRANDS))
    + uploads(MESH | HIDE | TURN, writers.obj(POINTS, [
        "v 0 0 0 1 0 1", "vn 0 0 1", "o head", "f 1//1 2/1/1 -1", "f 4 5 6 7 8 9", "g hair a",
        "usemtl eye", "f 1 2 \\\n3"])),
    "import-gltf": uploads(GROOM, writers.gltf_lines(STRANDS).glb(),
                           writers.gltf_lines(STRANDS).text()),
    "import-alembic": uploads(HIDE, ALEMBIC) + uploads(GROOM, ALEMBIC) + uploads(MESH, ALEMBIC),
    "import-usda": uploads(GROOM, USDA, USDZ) + uploads(MESH, USDA, USDZ),
    "import-usdc": uploads(GROOM, USDC),
    "import-numpy": uploads(GROOM, writers.npy(np.array(STRANDS)), writers.npy(POINTS),
                            writers.npz(cnt=np.array([5, 7]), data=POINTS)),
    "import-lists": uploads(GROOM, PBRT, writers.mitsuba(STRANDS, 1),
                            writers.counted_hair(STRANDS)),
    "import-avatar": uploads(MESH, *mesh_seeds.avatars()),
    "import-package": uploads(MESH | HIDE, *mesh_seeds.packages()),
    "import-radiance": uploads(ENVIRONMENT, writers.radiance(RGBE, True),
                               writers.radiance(RGBE, False, ("+Y", "-X"))),
    "import-grow": uploads(GROW, writers.tressfx3(writers.groom(12, 3)), writers.usc(STRANDS)),
    "payload-all": [
        payload(1, 1, [1, 3, 0, 0], integers(0, 3), writers.floats(POINTS[:3]), bytes(9)),
        payload(2, 6, [3, 2, 1, 9], writers.floats(POINTS[:6]), bytes(36), integers(0, 1, 2, 2)),
        payload(3, 1, [1, 3, 1, 1], bytes(48), integers(0, 3), bytes(24), integers(1, 1, 0)),
        *(path.read_bytes() for path in sorted(ROOT.glob("tests/api/data/store-2/*/*.data"))),
        payload(4, 0, [2, 1, 0, 0], bytes(24)),
    ],
    "text-all": ["a\xe9\r\n\U0001f600".encode(name)
                 for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")],
    "scene-all": documents(*SCENES),
    "document-all": documents(DOCUMENT, {"guides": {"1": {"1": [0, 2, 0]}}, "style": None}),
    "stream-all": [b"\n".join(documents(*messages)) for messages in (
        [{"type": "scene", "seq": 1, "initial": True, "scene": SCENES[0]},
         {"type": "update", "patch": {"camera": {"yaw": None, "pitch": 5}, "lights": None}},
         {"type": "update", "seq": 2 ** 53 - 1, "patch": {"edits": {"wavy": LOOK}}}],
        [{"type": "settings", "target_ms": 0, "refine_frames": 64}, {"type": "ack", "frame": 1}])],
    "request-all": [b"up=z\nforward=-y\nscale=0.01\nstrands=500\nmesh=head", b"hide=a,b*",
                    b"size=64\ncolor=#abc\nyaw=30\nframes=4\nbackground=transparent",
                    b"format=obj", b"limit=5\ncursor=a", b'W/"tag", "other"',
                    b"image/png;q=0.5, image/*;q=0.1"],
}


def dictionary():
    """The words that the parsers' own sources hold."""
    sources = [*ROOT.glob("protocol/*.c"), *ROOT.glob("pipeline/formats/**/*.c")]
    text = "".join(path.read_text() for path in sources)
    words = {*re.findall(r'"([\w.:+-]{2,32})"', text), "nan", "1e39", "-0", "4294967295", "null"}
    return "".join(f'"{word}"\n' for word in sorted(words))


if __name__ == "__main__":
    folder = pathlib.Path(sys.argv[1])
    for corpus, seeds in CORPORA.items():
        (folder / corpus).mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds):
            (folder / corpus / f"seed-{number}").write_bytes(seed)
    (folder / "words").write_text(dictionary())
