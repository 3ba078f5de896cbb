#!/usr/bin/python3
"""A mesh's large textures stay in the store's file, and are read from there as they are drawn."""

import hashlib
import io
import os
import pathlib
import resource
import unittest

import numpy as np
from PIL import Image

import harness
from avatar import Gltf

MEGABYTE = 1 << 20
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)


def panels(side, *colors):
    """Unlit panels that fill the square from -1 to 1, each with a texture of one colour."""
    file = Gltf()
    edges = np.linspace(-1, 1, len(colors) + 1)
    for left, right, color in zip(edges, edges[1:], colors):
        picture = io.BytesIO()
        Image.new("RGB", (side, side), color).save(picture, "PNG")
        texture = {"index": file.texture(picture.getvalue(), "image/png")}
        material = file.add("materials", pbrMetallicRoughness={"baseColorTexture": texture},
                            extensions={"KHR_materials_unlit": {}})
        corners = [(left, -1, 0), (right, -1, 0), (right, 1, 0), (left, 1, 0)]
        file.root(mesh=file.mesh(file.primitive(corners, [0, 1, 2, 0, 2, 3], material=material,
                                                TEXCOORD_0=[(0, 1), (1, 1), (1, 0), (0, 0)])))
    return file.glb()


def scene(name):
    return {"grooms": [], "meshes": [{"id": name}], "lights": [], "width": 32, "height": 32,
            "format": "png", "camera": {"position": [0, 0, 4], "target": [0, 0, 0]}}


def colors_seen(daemon, name):
    """The strongest channel on the left and on the right."""
    row = daemon.render(**scene(name)).pixels()[16]
    return [tuple(255 * (row[x, :3] > 0.5)) for x in (12, 20)]


def data_file(daemon, name):
    [path] = (daemon.store / "meshes").glob(f"{name}@*.data")
    return path


def mapped_bytes(daemon):
    """How much of each data file is mapped, and how much of that is resident."""
    sizes, is_data = {"Size:": [], "Rss:": []}, False
    for line in pathlib.Path(f"/proc/{daemon.process.pid}/smaps").read_text().splitlines():
        name, *rest = line.split()
        if not name.endswith(":"):
            is_data = ".data" in line
        elif is_data and name in sizes:
            sizes[name].append(1024 * int(rest[0]))
    return sizes["Size:"], sizes["Rss:"]


class Textures(unittest.TestCase):
    def test_large_and_small_ones_come_back_from_the_store(self):
        with harness.Daemon() as daemon, harness.Daemon(store=daemon.store) as replica:
            for name, side in ("small", 5), ("large", 1023):
                daemon.call("PUT", f"/v1/meshes/{name}", panels(side, RED, BLUE))
                for each in daemon, replica:
                    self.assertEqual(colors_seen(each, name), [RED, BLUE])
                path = data_file(daemon, name)
                self.assertIn(hashlib.sha256(path.read_bytes()).hexdigest()[:32], path.name)
            for each in daemon, replica:
                [size], resident = mapped_bytes(each)
                self.assertGreater(size, 2 * 4 * 1023 * 1023)
                self.assertEqual(resident, [0])
            daemon.call("DELETE", "/v1/meshes/large")
            harness.wait_until(lambda: not mapped_bytes(daemon)[0])

    def test_mipmaps_leave_and_are_made_again(self):
        with harness.Daemon("--cache-mb", 0, "--rasterizer", "native") as daemon:
            pairs = [[RED, GREEN], [GREEN, BLUE], [BLUE, RED], [RED, BLUE], [GREEN, RED]]
            for index, pair in enumerate(pairs):
                daemon.call("PUT", f"/v1/meshes/m{index}", panels(2048, *pair))
            used = []
            for index, pair in [*enumerate(pairs)] * 2:
                self.assertEqual(colors_seen(daemon, f"m{index}"), pair)
                used.append(daemon.usage()["device"]["bytes"])
            self.assertLess(max(used) - used[0], 3 * 11 * MEGABYTE)  # each has 11 MB of them

    def test_a_file_that_is_cut_short_costs_only_its_own_mesh(self):
        for rasterizer in "native", "vulkan":
            with harness.Daemon("--rasterizer", rasterizer) as daemon:
                for name in "cut", "sound":
                    daemon.call("PUT", f"/v1/meshes/{name}", panels(1024, RED, BLUE))
                os.truncate(data_file(daemon, "cut"), 5000)
                answers = [daemon.request("POST", "/v1/render", scene("cut")) for _ in range(2)]
                self.assertEqual([answer.status for answer in answers], [500, 500])
                self.assertEqual(answers[1].json()["code"], "stored_asset_damaged")
                self.assertEqual(colors_seen(daemon, "sound"), [RED, BLUE])
                daemon.call("PUT", "/v1/meshes/cut", panels(1024, RED, BLUE))
                self.assertEqual(colors_seen(daemon, "cut"), [RED, BLUE])

    def test_a_store_with_no_room_for_them_changes_nothing(self):
        with harness.Daemon() as daemon:
            daemon.call("PUT", "/v1/meshes/kept", panels(8, RED, BLUE))
            resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (3 * MEGABYTE,) * 2)
            answer = daemon.request("PUT", "/v1/meshes/kept", panels(1024, GREEN, GREEN))
            self.assertEqual((answer.status, answer.json()["code"]), (507, "store_full"))
            self.assertEqual(colors_seen(daemon, "kept"), [RED, BLUE])
            self.assertEqual(list((daemon.store / "tmp").iterdir()), [])


if __name__ == "__main__":
    unittest.main()
