#!/usr/bin/python3
"""Usage: same_pictures.py BEFORE AFTER [vulkan|native]

Draws a varied set of small scenes with two builds of groomd, and lists the pictures that differ.
The first build makes the store and the second reads it, so their file readers play no part.
"""

import io
import pathlib
import sys
import tempfile

import numpy as np
from PIL import Image

TESTS = pathlib.Path(__file__).resolve().parents[1]
sys.path += [str(TESTS / "api"), str(TESTS / "unit/files")]

import samples  # noqa: E402
from gltf_writer import Gltf  # noqa: E402
from harness import Daemon, pixels  # noqa: E402

EVERY_OPERATOR = {
    "clump": {"amount": 0.6, "scatter": 0.004}, "subclump": {"amount": 0.4},
    "curl": {"radius": 0.004}, "wave": {"amplitude": 0.004}, "kink": {"amplitude": 0.001},
    "frizz": {"amplitude": 0.001}, "flyaways": {"fraction": 0.1},
    "length": {"scale": 0.9, "variation": 0.3, "clump_variation": 0.2}, "seed": 5}
LAMPS = [{"direction": [-1, -1, -1]}, {"position": [0.3, 0.25, 0.3], "intensity": 0.4}]


def card():
    """A textured square with cut-outs."""
    texels = np.random.default_rng(1).integers(0, 256, (16, 16, 4), "uint8")
    picture = io.BytesIO()
    Image.fromarray(texels).save(picture, "png")
    gltf = Gltf()
    texture = gltf.texture(picture.getvalue(), "image/png")
    material = gltf.add("materials", alphaMode="MASK",
                        pbrMetallicRoughness={"baseColorTexture": {"index": texture}})
    corners = [[-0.1, -0.1, 0.12], [0.1, -0.1, 0.12], [0.1, 0.1, 0.1], [-0.1, 0.1, 0.1]]
    return gltf.root(mesh=gltf.mesh(gltf.primitive(
        corners, [0, 1, 2, 0, 2, 3], material=material,
        TEXCOORD_0=[[0, 0], [2, 0], [2, 2], [0, 2]]))).glb()


def upload(daemon):
    points = samples.strands()
    colors = np.random.default_rng(2).uniform(size=points.shape)
    daemon.call("PUT", "/v1/grooms/lines", samples.hair(points, colors))
    daemon.call("PUT", "/v1/grooms/tuft", (samples.DATA / "tuft.json").read_bytes())
    daemon.call("PUT", "/v1/meshes/card", card())


def scenes():
    lines, tuft = {"id": "lines"}, {"id": "tuft"}
    bust, flat = {"id": "builtin.bust"}, {"id": "card"}
    mirrored = {"translate": [0.1, 0, 0], "rotate": [10, 40, 0], "scale": [-1, 1.2, 1]}
    yield "built-in groom", {"grooms": [{"id": "builtin.bob"}]}
    yield "explicit strands", {"grooms": [lines]}
    for name, groom in ("explicit strands", lines), ("hair mesh", tuft):
        unclumped = {"clump": {"scatter": 0.004}, "subclump": {}} if groom is lines else {}
        styled = {**groom, "style": {**EVERY_OPERATOR, **unclumped}}
        yield f"styled {name}", {"grooms": [styled], "meshes": [bust]}
        yield f"{name} in wind", {"grooms": [styled], "wind": [4, 0, 2], "time": 1.3}
        yield f"{name} as in the paper", {
            "grooms": [styled], "lod": {"mode": "paper"}, "filter": {"mode": "paper"}}
    yield "two grooms, mirrored", {"grooms": [lines, {**tuft, "transform": mirrored}],
                                   "meshes": [bust], "samples": 4, "lights": LAMPS}
    yield "cut-outs", {"grooms": [lines], "meshes": [flat, bust], "lights": LAMPS}
    yield "holdout", {"grooms": [lines], "meshes": [{**bust, "holdout": True}]}
    yield "mesh material", {"grooms": [], "meshes": [
        {**flat, "material": {"albedo": "#c08040", "specular": 1, "roughness": 0.2}}]}
    yield "environment", {"grooms": [lines], "meshes": [bust], "background": "environment",
                          "lights": [], "environment": {"id": "builtin.studio", "rotation": 70}}
    yield "views", {"grooms": [lines], "meshes": [bust], "views": [{"yaw": -60}, {"zoom": 3}]}
    for output in "depth", "tangent", "uvw", "occlusion", "lod", "center", "conservative":
        yield f"{output} output", {"grooms": [tuft, lines], "output": output}


def draw(program, rasterizer, store, is_first):
    with Daemon("--rasterizer", rasterizer, store=store, program=program, validate=False) as daemon:
        if is_first:
            upload(daemon)
        return {name: pixels(daemon.render(width=96, height=80, **scene).body)
                for name, scene in scenes()}


def main():
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    differing = 0
    for rasterizer in sys.argv[3:] or ("native", "vulkan"):
        with tempfile.TemporaryDirectory() as store:
            before = draw(sys.argv[1], rasterizer, store, True)
            after = draw(sys.argv[2], rasterizer, store, False)
        same = 0
        for name, picture in before.items():
            assert picture[..., 3].any(), f"{name} is empty"
            steps = np.rint(255 * abs(picture - after[name]))
            same += not steps.any()
            if steps.any():
                print(f"{rasterizer}, {name}: {np.count_nonzero(steps)} values differ, "
                      f"by up to {steps.max():.0f}")
        print(f"{rasterizer}: {same} of {len(before)} pictures are the same")
        differing += len(before) - same
    sys.exit(differing > 0)


if __name__ == "__main__":
    main()
