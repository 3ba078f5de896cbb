#!/usr/bin/python3
"""Any scene that /openapi.json allows gives a picture, and the same one whatever came before.
Any groom comes back from an export as it was.

SEED and SCENES choose other scenes, or more.
"""

import email
import io
import json
import math
import os
import random
import re
import unittest

import numpy as np
from PIL import Image

import avatar
import harness
import samples

SEED, SCENES = int(os.environ.get("SEED", 1)), int(os.environ.get("SCENES", 60))
IDS = {"grooms": ["strands", "tuft", "grown"], "meshes": ["ball"], "environment": ["sky"]}
RIG_NAMES = {"joints": ["Hips", "Head", "leftUpperArm"], "expression": ["happy", "jawOpen", "wink"],
             "animation": ["nod"]}
# A scene may give only one field of each group.
RIVALS = [("camera", "views"), ("color", "melanin", "absorption"), ("id", "color"),
          ("direction", "position")]
# The daemon may refuse a scene for these reasons, which a schema cannot express.
NONSENSE = "flattens its|must have a length|must differ from|must not lie along|work_seconds"


class Generator:
    def __init__(self, api, rigs, seed):
        self.schemas, self.rigs = api["components"]["schemas"], rigs
        self.random = random.Random(seed)
        self.density = self.random.choice([0.15, 0.4, 0.9])
        self.wildness = self.random.choice([0.05, 0.3, 1])

    def number(self, schema):
        low, high = schema["minimum"], schema["maximum"]
        tame = self.random.uniform(max(low, -1), min(high, max(low, 0) + 1))
        size = max(abs(low), abs(high))
        spread = math.copysign(size * 1e-20 ** self.random.random(), self.random.uniform(low, high))
        wild = self.random.choice([low, high, 0, self.random.uniform(low, high), spread])
        value = min(max(wild if self.random.random() < self.wildness else tame, low), high)
        return round(value) if schema["type"] == "integer" else value

    def members(self, schema, path):
        names = [name for name in schema["properties"]
                 if name in schema.get("required", ()) or self.random.random() < self.density]
        for group in RIVALS:
            given = [name for name in group if name in names]
            for name in self.random.sample(given, max(len(given) - 1, 0)):
                names.remove(name)
        if "melanin" not in names and "redness" in names:
            names.remove("redness")
        if "position" in names:
            names = [name for name in names if name not in ("yaw", "pitch", "zoom", "frame")]
        return {name: self.value(schema["properties"][name], (*path, name)) for name in names}

    def value(self, schema, path=()):
        pick = self.random.choice
        name = schema.get("$ref", "").split("/")[-1]
        if name == "Id":
            return pick(IDS[path[0]])
        if name == "Names":
            return self.random.sample(["*glasses*", "hair", "no such part"], 2)
        if name == "HexColor":
            return pick(["#000", "#fff", f"{self.random.getrandbits(24):06x}"])
        if name:
            return self.mend(name, self.value(self.schemas[name], path))
        if "oneOf" in schema:
            return self.value(pick(schema["oneOf"]), path)
        if "enum" in schema or "const" in schema:
            return pick(schema.get("enum") or [schema["const"]])
        if path in [("width",), ("height",), ("grooms", "on")]:
            return None
        kind = schema["type"]
        if path and path[-1] in RIG_NAMES and kind == "string":
            return pick(RIG_NAMES[path[-1]])
        if path and path[-1] in RIG_NAMES:
            return {name: self.value(schema["additionalProperties"], (*path, name))
                    for name in self.random.sample(RIG_NAMES[path[-1]], 2)}
        if kind == "object":
            return self.members(schema, path)
        if kind == "array":
            count = schema.get("maxItems") or self.random.randint(schema.get("minItems", 0), 3)
            return [self.value(schema["items"], path) for _ in range(count)]
        if kind in ("number", "integer"):
            return self.number(schema)
        return pick({"boolean": [False, True], "null": [None], "string": self.rigs}[kind])

    def proportioned(self, factors):
        """Numbers that are all drawn from the whole range would nearly always flatten an object."""
        if self.random.random() < 0.1:
            return factors
        return [(factors[0] or 1) * self.random.uniform(-1, 1) for _ in factors]

    def wearing_mend(self, scene):
        """Only the avatar is sure to have a head, and the grooms here are not made for one."""
        cameras = [scene["camera"]] if "camera" in scene else scene.get("views", [])
        for groom in scene["grooms"]:
            if "on" in groom:
                groom.update(id="builtin.eyebrows", on="ada", fit=self.random.choice(["on", "off"]))
                groom.pop("transform", None)
            elif groom.get("fit") in ("on", "if_needed") or "transform" in groom:
                groom.pop("fit", None)
        if any("on" in item or "frame" in item for item in scene["grooms"] + cameras):
            meshes = scene.setdefault("meshes", [])
            if all(mesh["id"] != "ada" for mesh in meshes):
                meshes[:1] = [{"id": "ada"}]

    def mend(self, name, value):
        """Keeps the rules that the descriptions state in words."""
        point = {"$ref": "Point"}
        if name == "Transform" and isinstance(value, list):
            value[:12] = self.proportioned(value[:12])
            value[3::4] = 0, 0, 0, 1
        elif name == "Transform" and isinstance(value.get("scale"), list):
            value["scale"] = self.proportioned(value["scale"])
        elif name == "Light":
            kind = value.get("type", "point" if "position" in value else "directional")
            for other in ("direction", "angle") if kind == "point" else ("position", "radius"):
                value.pop(other, None)
            value.setdefault("position" if kind == "point" else "direction", self.value(point))
        elif name == "Camera" and "position" in value:
            value.setdefault("target", self.value(point))
        elif name == "Camera":
            value.pop("target", None)
            value.pop("up", None)
        elif name == "SceneGroom" and value["id"] == "strands":
            for operator in "clump", "subclump":
                value.get("style", {}).pop(operator, None)
        elif name == "SceneMesh" and ("pose" in value or "expression" in value):
            value["id"] = "ada"
            value.pop("skin", None)
        elif name == "SceneMesh" and "skin" in value:
            # Only the mannequin has a skin tone, and it is slower to draw than the ball.
            if self.random.random() < 0.2:
                value["id"] = "builtin.bust"
                value.get("material", {}).pop("albedo", None)
            else:
                del value["skin"]
        elif name == "Scene":
            value["width"], value["height"] = (self.random.choice([1, 2, 7, 16, 33]) for _ in "wh")
            if not value["grooms"] and not value.get("meshes"):
                value["grooms"] = [{"id": "tuft"}]
            self.wearing_mend(value)
            if "motion" in value and len(value.get("views", [0])) > 1:
                del value["motion"]
            if "motion" in value:
                value["motion"]["frames"] = self.random.randint(1, 3)
                value.setdefault("layout", "animation")
            if value.get("layout") == "animation" or (value.get("lossless")
                                                      and value.get("format") == "jpeg"):
                value["format"] = "webp"
            if "output" in value and self.random.random() < 0.7:
                del value["output"]
        return value


def sizes_of(answer):
    if answer.headers.get_content_maintype() != "multipart":
        bodies = [answer.body]
    else:
        head = f"Content-Type: {answer.headers['Content-Type']}\r\n\r\n".encode()
        bodies = [part.get_payload(decode=True)
                  for part in email.message_from_bytes(head + answer.body).get_payload()]
    return [Image.open(io.BytesIO(body)).convert("RGBA").size for body in bodies]


def sizes_expected(scene):
    count, layout = len(scene.get("views", [0])), scene.get("layout", "row")
    count = scene.get("motion", {}).get("frames", count)
    across = {"row": count, "grid": math.ceil(math.sqrt(count))}.get(layout, 1)
    down = math.ceil(count / across) if layout == "grid" else 1
    return [(scene["width"] * across, scene["height"] * down)] * (
        count if layout == "multipart" else 1)


class AnyScene(harness.DaemonTest):
    flags = ("--cache-mb", 0)

    @unittest.skipIf(harness.VULKAN_ONLY, "it draws with the native rasterizer")
    def test_any_scene(self):
        self.scenes_check(self.daemon, range(SEED, SEED + SCENES))

    def test_any_scene_as_on_a_gpu(self):
        # Fewer, since lavapipe compiles shaders for each new combination of features.
        with harness.Daemon(*self.flags, "--rasterizer", "vulkan", "--force-staging") as daemon:
            self.scenes_check(daemon, range(SEED, SEED + SCENES // 5))

    def scenes_check(self, daemon, seeds):
        tuft = json.loads((samples.DATA / "tuft.json").read_text())
        daemon.call("PUT", "/v1/meshes/ball", samples.head())
        daemon.call("PUT", "/v1/meshes/ada", avatar.glb())
        daemon.call("PUT", "/v1/environments/sky", samples.sky())
        daemon.call("PUT", "/v1/grooms/tuft", {**tuft, "strands": 200})
        daemon.call("PUT", "/v1/grooms/strands?mesh=ball",
                    samples.hair(samples.strands(100), (0.5, 0.2, 0.1)))
        daemon.call("PUT", "/v1/grooms/grown?strands=400", samples.hair(samples.strands(30)))
        api = daemon.call("GET", "/openapi.json").json()
        rigs = daemon.call("GET", "/v1/info").json()["rigs"]

        drawn = []
        for seed in seeds:
            scene = Generator(api, rigs, seed).value({"$ref": "Scene"})
            with self.subTest(seed=seed):
                answer = daemon.request("POST", "/v1/render", scene)
                if answer.status == 400 and re.search(NONSENSE, answer.json()["detail"]):
                    continue
                self.assertEqual(answer.status, 200, (answer.body, json.dumps(scene)))
                self.assertEqual(sizes_of(answer), sizes_expected(scene))
                drawn.append((seed, scene, answer.body))
        self.assertGreater(len(drawn), len(seeds) * 0.6)
        for seed, scene, picture in reversed(drawn):
            with self.subTest(seed=seed):
                self.assertTrue(daemon.call("POST", "/v1/render", scene).body == picture,
                                json.dumps(scene))

    @unittest.skipIf(harness.VULKAN_ONLY, "it does not draw")
    def test_any_groom_survives_export_and_import(self):
        def export(name, kind):
            return self.daemon.call("GET", f"/v1/grooms/{name}/export?format={kind}").body

        def points(data):
            count, total, flags = np.frombuffer(data, "<u4", 3, 4)
            return np.frombuffer(data, "<f4", 3 * total, 128 + 2 * count * (flags & 1))

        api = self.daemon.call("GET", "/openapi.json").json()
        tuft = json.loads((samples.DATA / "tuft.json").read_text())
        for seed in range(SEED, SEED + SCENES // 10):
            with self.subTest(seed=seed):
                generator = Generator(api, [], seed)
                look = {"style": generator.value({"$ref": "Style"}),
                        "material": generator.value({"$ref": "HairMaterial"})}
                self.daemon.call("PUT", "/v1/grooms/first", {**tuft, **look, "strands": 40})
                self.daemon.call("PUT", "/v1/grooms/second", export("first", "json"))
                self.assertEqual(export("second", "json"), export("first", "json"))
                self.assertEqual(export("second", "hair"), export("first", "hair"))

                pick = generator.random
                strands = samples.strands(pick.randint(1, 200), pick.randint(2, 40), seed)
                strands *= 10 ** pick.uniform(-3, 3)
                self.daemon.call("PUT", "/v1/grooms/first", samples.hair(strands))
                self.daemon.call("PUT", "/v1/grooms/second", export("first", "obj"))
                # An export may reorder the strands, so each is compared with its best match.
                found = points(export("second", "hair")).reshape(strands.shape)
                errors = np.abs(found[None] - strands[:, None]).max((2, 3)).min(1)
                # A point is held in 19 bits an axis, within a box no larger than the groom's. Each
                # of the two uploads may lose half a step, and a few roundings of a float.
                step = np.ptp(strands, axis=(0, 1)).max() / (2 ** 19 - 1)
                rounding = 4 * np.finfo(np.float32).eps * np.abs(strands).max()
                self.assertLess(errors.max(), step + rounding)


if __name__ == "__main__":
    unittest.main()
