"""Compares groomd with Blender Cycles on random colours, lights and views.

    references.py URL FOLDER [SEED [COUNT]]

Writes the scenes and their assets into FOLDER, path-traces those that have no picture there yet
(needs Debian's blender), and prints PSNR over the pixels that the reference covers.
"""
import io
import json
import math
import random
import subprocess
import sys
import urllib.request
from pathlib import Path

import numpy as np
from PIL import Image

SIDE, SAMPLES = 160, 64
# Fewer and wider strands than the built-in grooms have, so that Blender loads them quickly.
STYLES, STRANDS, WIDTH = ("wavy", "bob", "curly"), 20000, 0.0003
EUMELANIN, PHEOMELANIN = np.array([0.506, 0.841, 1.653]), np.array([0.343, 0.733, 1.924])


def send(url, method="GET", body=None):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    return opener.open(urllib.request.Request(url, body, method=method), timeout=600).read()


def ellipsoid(radii, rings=32):
    lines = []
    for ring in range(rings + 1):
        for step in range(2 * rings):
            polar, azimuth = math.pi * ring / rings, math.pi * step / rings
            unit = (math.sin(polar) * math.sin(azimuth), math.cos(polar),
                    math.sin(polar) * math.cos(azimuth))
            lines.append("v " + " ".join(f"{r * x:.6f}" for r, x in zip(radii, unit)))
            if ring:
                here, beside = (2 * rings * ring + k % (2 * rings) + 1 for k in (step, step + 1))
                lines.append(f"f {here - 2 * rings} {here} {beside} {beside - 2 * rings}")
    vertices_first = sorted(lines, key=lambda line: line[0] == "f")
    return "\n".join(vertices_first) + "\n"


def prepare_assets(url, folder):
    (folder / "egg.obj").write_text(ellipsoid((0.07, 0.1, 0.088)))
    send(f"{url}/v1/meshes/egg", "PUT", (folder / "egg.obj").read_bytes())
    for style in STYLES:
        path = folder / f"{style}.hair"
        if not path.exists():
            document = json.loads(send(f"{url}/v1/grooms/builtin.{style}/export?format=json"))
            document["strands"] = STRANDS
            send(f"{url}/v1/grooms/{style}", "PUT", json.dumps(document).encode())
            path.write_bytes(send(f"{url}/v1/grooms/{style}/export?format=hair"))
        send(f"{url}/v1/grooms/{style}", "PUT", path.read_bytes())


def direction(yaw, pitch):
    yaw, pitch = math.radians(yaw), math.radians(pitch)
    return np.array([math.sin(yaw) * math.cos(pitch), math.sin(pitch),
                     math.cos(yaw) * math.cos(pitch)])


def random_scene(dice, index):
    melanin = (0.03, 0.25, 0.6, 1.2, 3)[index % 5] * dice.uniform(0.7, 1.4)
    redness, yaw = dice.random(), dice.uniform(20, 340)
    absorption = melanin * ((1 - redness) * EUMELANIN + redness * PHEOMELANIN)
    away = (dice.uniform(10, 45), dice.uniform(50, 100), dice.uniform(120, 165), None)[index % 4]
    lights = [] if away is None else [{
        "type": "directional", "intensity": 3,
        "direction": list(-direction(yaw + dice.choice((-1, 1)) * away, dice.uniform(5, 50)))}]
    target = np.array([0, -0.06, 0])
    return {
        "width": SIDE, "height": SIDE, "format": "png", "tonemap": "none",
        "grooms": [{"id": STYLES[index % 3], "strand_width": WIDTH, "material": {
            "absorption": list(absorption), "roughness": dice.uniform(0.2, 0.45),
            "azimuthal_roughness": dice.uniform(0.25, 0.6), "tilt": dice.uniform(1, 4)}}],
        "meshes": [{"id": "egg", "holdout": True,
                    "material": {"albedo": [0.5, 0.36, 0.28], "specular": 0}}],
        "camera": {"position": list(target + direction(yaw, dice.uniform(-5, 25))),
                   "target": list(target), "fov": 24},
        "lights": lights,
        "environment": None if lights else {"color": [1, 1, 1], "intensity": 1},
    }


def decode(picture):
    return np.asarray(Image.open(io.BytesIO(picture)).convert("RGBA")) / 255


def compare(ours, truth):
    """The PSNR of the picture over mid-grey and of alpha, and the ratio of summed alpha."""
    covered = truth[..., 3] > 0.01
    error = ((ours[..., :3] - 0.5) * ours[..., 3:] - (truth[..., :3] - 0.5) * truth[..., 3:])
    alpha_error = ours[..., 3] - truth[..., 3]
    return (-10 * math.log10((error[covered] ** 2).mean()),
            -10 * math.log10((alpha_error[covered] ** 2).mean()),
            ours[..., 3].sum() / truth[..., 3].sum())


def path_trace(folder, samples, scenes):
    """Returns the seconds that each scene took."""
    script = Path(__file__).with_name("cycles.py")
    output = subprocess.run(["blender", "-b", "--python-exit-code", "1", "--python", script, "--",
                             folder, str(samples), *scenes],
                            check=True, capture_output=True, text=True).stdout
    return [float(line.split()[2]) for line in output.splitlines() if line.startswith("cycles ")]


def main(url, folder, seed="1", count="12"):
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    prepare_assets(url, folder)
    dice, scores = random.Random(int(seed)), []
    for index in range(int(count)):
        path = folder / f"scene-{seed}-{index:02}.json"
        path.write_text(json.dumps(random_scene(dice, index)))
        if not path.with_suffix(".png").exists():
            path_trace(folder, SAMPLES, [path])
        ours = decode(send(f"{url}/v1/render", "POST", path.read_bytes()))
        scores.append(compare(ours, decode(path.with_suffix(".png").read_bytes())))
        print("{} picture {:.1f} dB  alpha {:.1f} dB  coverage {:.3f}".format(
            path.stem, *scores[-1]), flush=True)
    pictures = [score[0] for score in scores]
    print(f"picture: mean {np.mean(pictures):.1f} dB, worst {min(pictures):.1f} dB")


if __name__ == "__main__":
    if not 3 <= len(sys.argv) <= 5:
        sys.exit(__doc__)
    main(*sys.argv[1:])
