"""Random scenes for fitting and judging the shading, and their path-traced pictures.

    scenes.py URL FOLDER fitted|unseen

Writes the scenes and their assets into FOLDER, and path-traces those that have no picture there
yet. It needs Debian's blender, whose maps it uses. The two sets share no groom and no map.
"""
import json
import math
import random
import shutil
import subprocess
import sys
import urllib.request
from pathlib import Path
from typing import Any, NamedTuple, Optional

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]
Floats = NDArray[np.float64]


class SceneSet(NamedTuple):
    # Each has fewer and wider strands than its built-in groom, so that Blender loads it quickly.
    grooms: list[tuple[str, int, float]]
    maps: dict[str, float]  # with the mean radiance of each
    scenes_per_groom: int
    bare_scenes: int  # more for each groom, with no head
    side: int
    samples: int


SETS = {
    # Noise does not bias a fit, so many rough pictures serve it better than a few clean ones.
    "fitted": SceneSet([("pixie", 12000, 0.0002), ("bob", 9000, 0.0002), ("wavy", 14000, 0.0003),
                        ("quiff", 30000, 0.00015), ("curly", 7000, 0.0003),
                        ("ponytail", 16000, 0.00015), ("straight", 30000, 0.0002),
                        ("sidepart", 5000, 0.0002), ("buzz", 14000, 0.00025)],
                       {"city": 0.95, "courtyard": 0.79, "interior": 1.04, "sunset": 0.53,
                        "forest": 0.55}, 14, 4, 72, 20),
    "unseen": SceneSet([("fringe", 16000, 0.0002)], {"sunrise": 0.67, "night": 0.18}, 7, 0, 64, 64),
}
BLENDER_MAPS = Path("/usr/share/blender/datafiles/studiolights/world")
EUMELANIN, PHEOMELANIN = np.array([0.506, 0.841, 1.653]), np.array([0.343, 0.733, 1.924])
# The middles and radii of a head, a nose, a neck and shoulders.
BUST = [((0, 0.003, -0.004), (0.071, 0.105, 0.089)), ((0, -0.025, 0.085), (0.014, 0.028, 0.022)),
        ((0, -0.13, -0.025), (0.045, 0.1, 0.045)), ((0, -0.27, -0.03), (0.17, 0.08, 0.07))]


def send(url: str, method: str = "GET", body: Optional[bytes] = None) -> bytes:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    return bytes(opener.open(urllib.request.Request(url, body, method=method), timeout=900).read())


def direction(yaw: float, pitch: float) -> Floats:
    yaw, pitch = math.radians(yaw), math.radians(pitch)
    return np.array([math.sin(yaw) * math.cos(pitch), math.sin(pitch),
                     math.cos(yaw) * math.cos(pitch)])


def bust_obj(rings: int = 20) -> str:
    vertices: list[str] = []
    faces = []
    for middle, radii in BUST:
        first = len(vertices) + 1
        for ring in range(rings + 1):
            for step in range(2 * rings):
                point = middle + radii * direction(180 * step / rings, 90 - 180 * ring / rings)
                vertices.append("v {:.6f} {:.6f} {:.6f}".format(*point))
                here, beside = (first + 2 * rings * ring + k % (2 * rings)
                                for k in (step, step + 1))
                if ring:
                    faces.append(f"f {here - 2 * rings} {here} {beside} {beside - 2 * rings}")
    return "\n".join(vertices + faces) + "\n"


def upload_assets(url: str, folder: Path, chosen: SceneSet) -> None:
    (folder / "bust.obj").write_text(bust_obj())
    send(f"{url}/v1/meshes/bust", "PUT", (folder / "bust.obj").read_bytes())
    for name in chosen.maps:
        shutil.copy(BLENDER_MAPS / f"{name}.exr", folder)
        send(f"{url}/v1/environments/{name}", "PUT", (folder / f"{name}.exr").read_bytes())
    for index, (name, strands, width) in enumerate(chosen.grooms):
        path = folder / f"{name}.hair"
        if not path.exists():
            document = json.loads(send(f"{url}/v1/grooms/builtin.{name}/export?format=json"))
            document["strands"] = strands
            send(f"{url}/v1/grooms/{name}", "PUT", json.dumps(document).encode())
            path.write_bytes(send(f"{url}/v1/grooms/{name}/export?format=hair"))
        # Occlusion is baked for the upload's width. Some scenes draw another, as a request may.
        baked = width * (1, 0.6, 1, 1.6)[index % 4]
        send(f"{url}/v1/grooms/{name}?strand_width={baked:.6f}", "PUT", path.read_bytes())


def random_lighting(dice: random.Random, index: int, yaw: float, maps: dict[str, float]) -> Json:
    """In turn: a lamp in front, a map, a lamp beside, a uniform sky, a lamp behind, a map, and a
    lamp anywhere."""
    kind = index % 7
    if kind in (1, 5):
        name = dice.choice(sorted(maps))
        return {"lights": [], "environment": {"id": name, "intensity": 0.7 / maps[name],
                                              "rotation": dice.uniform(-180, 180)}}
    if kind == 3:
        return {"lights": [], "environment": {"color": [1, 1, 1], "intensity": 1}}
    away = dice.uniform(*{0: (5, 45), 2: (45, 110), 4: (115, 170), 6: (10, 140)}[kind])
    towards = direction(yaw + dice.choice((-1, 1)) * away, dice.uniform(0, 55))
    return {"lights": [{"type": "directional", "intensity": 3, "direction": list(-towards)}],
            "environment": None}


def random_scene(chosen: SceneSet, groom: tuple[str, int, float], index: int) -> Json:
    dice = random.Random(f"{groom[0]} {index}")
    melanin = (0.04, 0.25, 0.5, 1.1, 0.12, 2.5)[index % 6] * dice.uniform(0.7, 1.4)
    redness, yaw = dice.random(), dice.uniform(0, 360)
    absorption = melanin * ((1 - redness) * EUMELANIN + redness * PHEOMELANIN)
    towards_camera = direction(yaw, dice.uniform(-5, 30))
    # The picture is small, so most scenes are a window into a larger one.
    field = dice.choice((0.3, 0.3, 0.2, 0.14, 0.09, 0.02))
    aside = direction(yaw + dice.uniform(-70, 70), dice.uniform(10, 70))
    target = np.array([0, -0.02, 0]) + aside * 0.11 * (1 - field / 0.3)
    skin = dice.uniform(0.25, 0.65)
    return {
        "width": chosen.side, "height": chosen.side, "format": "png", "tonemap": "none",
        "grooms": [{"id": groom[0], "strand_width": groom[2], "material": {
            "absorption": list(absorption), "roughness": dice.uniform(0.18, 0.5),
            "azimuthal_roughness": dice.uniform(0.2, 0.65), "tilt": dice.uniform(1, 4)}}],
        "meshes": [{"id": "bust", "holdout": dice.random() < 0.5,
                    "material": {"albedo": [skin, 0.72 * skin, 0.58 * skin], "specular": 0}}],
        "camera": {"position": list(target + towards_camera), "target": list(target),
                   "fov": math.degrees(field)},
        **random_lighting(dice, index, yaw, chosen.maps),
    }


def write_scenes(folder: Path, chosen: SceneSet) -> list[Path]:
    paths = []
    for groom in chosen.grooms:
        for _ in range(chosen.scenes_per_groom):
            paths.append(folder / f"{groom[0]}-{len(paths):02}.json")
            paths[-1].write_text(json.dumps(random_scene(chosen, groom, len(paths) - 1)))
    # Without a head, light gets in and out of the hair on every side.
    for groom in chosen.grooms:
        for _ in range(chosen.bare_scenes):
            paths.append(folder / f"{groom[0]}-{len(paths):02}.json")
            scene = random_scene(chosen, groom, (3, 1, 2, 0)[len(paths) % 4] + 7 * len(paths))
            paths[-1].write_text(json.dumps({**scene, "meshes": []}))
    return paths


def main(url: str, folder_name: str, set_name: str) -> None:
    folder, chosen = Path(folder_name), SETS[set_name]
    folder.mkdir(parents=True, exist_ok=True)
    upload_assets(url, folder, chosen)
    missing = [str(path) for path in write_scenes(folder, chosen)
               if not path.with_suffix(".npy").exists()]
    script = Path(__file__).parent.with_name("cycles.py")
    subprocess.run(["blender", "-b", "--python-exit-code", "1", "--python", str(script), "--",
                    str(folder), str(chosen.samples), *missing], check=True)


if __name__ == "__main__":
    if len(sys.argv) != 4 or sys.argv[3] not in SETS:
        sys.exit(__doc__)
    main(*sys.argv[1:])
