#!/usr/bin/python3
"""Poses through the API: scenes, thumbnails, exports and streams."""

import shutil
import struct
import tempfile
import unittest

import numpy as np

import avatar
import harness
import samples
import streaming
from test_poses import turned

POSE = {"preset": "relaxed", "turn": [5, 25, 0], "joints": {"LeftForeArm": [0, -60, 0]}}


def scene(**mesh):
    return {"width": 64, "height": 64, "format": "png", "camera": {"frame": "body", "yaw": 0},
            "grooms": [], "lights": [], "environment": {}, "meshes": [{"id": "ada", **mesh}]}


class Posing(streaming.StreamTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.ada = cls.daemon.call("PUT", "/v1/meshes/ada", avatar.glb()).json()

    def roots(self, groom, query="", mesh="ada"):
        data = self.daemon.call("GET", f"/v1/grooms/{groom}/export?on={mesh}&{query}").body
        strands, points, flags, segments = struct.unpack_from("<4I", data, 4)
        sizes = np.frombuffer(data, "<u2", strands, 128) if flags & 1 else [segments] * strands
        sizes = np.int64(sizes)
        places = np.frombuffer(data, "<f4", 3 * points, 128 + 2 * strands * (flags & 1))
        return places.reshape(-1, 3)[np.cumsum(sizes + 1) - sizes - 1]

    def picture(self, query):
        return self.daemon.call("GET", f"/v1/meshes/ada/thumbnail?size=48&format=png&{query}").body

    def test_the_description_names_what_a_pose_can_use(self):
        self.assertEqual(sorted(self.ada["joints"]), sorted(avatar.JOINTS))
        self.assertEqual(self.ada["morphs"], list(avatar.morphs(np.zeros((1, 3)))))
        self.assertEqual(self.ada["expressions"], ["happy", "laughing", "wink"])
        self.assertEqual(self.ada["animations"], [{"name": "nod", "seconds": 1}])

    def test_a_thumbnail_lowers_the_arms(self):
        def width(query):
            return np.ptp(np.nonzero(harness.pixels(self.picture(query))[..., 3] > 0.2)[1])
        self.assertLess(width("frame=body&yaw=0"), 0.6 * width("frame=body&yaw=0&pose=file"))

    def test_a_url_means_what_its_scene_means(self):
        self.assertEqual(self.picture("animation=nod&time=0.25"),
                         self.picture("animation=NOD&time=3.25"))
        pictures = [self.picture(f"frame=face&{query}") for query in (
            "", "expression=happy", "expression=happy:0.3,jawOpen:1", "turn=0,20,0",
            "animation=nod&time=0.5")]
        self.assertEqual(len(set(pictures)), len(pictures))

    def test_hair_follows_the_head(self):
        rest = self.roots("builtin.eyebrows")
        np.testing.assert_allclose(self.roots("builtin.eyebrows", "animation=nod&time=0.5"),
                                   turned(rest, avatar.JOINTS["Head"][1], x=30), atol=2e-4)

    def test_a_beard_follows_the_skin(self):
        rest = self.roots("builtin.goatee")
        drop = avatar.morphs(rest)["jawOpen"]
        self.assertLess(drop.min(), -0.02)
        np.testing.assert_allclose(self.roots("builtin.goatee", "expression=jawOpen"), rest + drop,
                                   atol=0.004)

    def test_fur_follows_the_joint_under_it(self):
        def covered(on, degrees):
            document = scene(pose={"joints": {"LeftArm": [0, 0, degrees]}})
            document["camera"] = {"position": [0.17, 1.39, 3], "target": [0.17, 1.39, 0]}
            document["grooms"] = [{"id": "fur", "on": 0, "fit": "off", "strand_width": 0.03,
                                   "physics": {"mode": "off"}}] * on
            return self.daemon.render(**document).pixels()[..., 3]
        fur = np.float32([[[x, 1.43, -0.01], [x, 1.6, -0.01]] for x in np.linspace(0.5, 0.62, 9)])
        self.daemon.call("PUT", "/v1/grooms/fur", samples.hair(fur))
        before, after = (np.argwhere(covered(1, degrees) - covered(0, degrees) > 0.3).mean(0) - 31.5
                         for degrees in (0, -90))
        np.testing.assert_allclose(after, [before[1], -before[0]], atol=1.5)

    def test_the_mannequin_turns_with_its_hair(self):
        rest, moved = (self.roots("builtin.eyebrows", query, "builtin.bust")
                       for query in ("", "turn=0,30,0"))
        np.testing.assert_allclose(moved - moved.mean(0), turned(rest - rest.mean(0), 0, y=30),
                                   atol=2e-4)

    def test_faults_name_their_place(self):
        for mesh, pointer, words in [
                ({"expression": "smug"}, "expression", '"happy"'),
                ({"expression": {"jawOpen": 11}}, "expression/jawOpen", "10"),
                ({"pose": {"joints": {"Tail": [0, 0, 1]}}}, "pose/joints", '"Hips"'),
                ({"pose": {"animation": "run"}}, "pose/animation", '"nod"'),
                ({"pose": {"joints": {f"j{i}": [0, 0, 0] for i in range(65)}}},
                 "pose/joints", "64")]:
            problem = self.daemon.request("POST", "/v1/render", scene(**mesh)).json()
            self.assertEqual((problem["status"], problem["pointer"]), (400, f"/meshes/0/{pointer}"))
            self.assertIn(words, problem["detail"])
        for path in "meshes/ada/thumbnail?", "grooms/builtin.eyebrows/export?on=ada&":
            for query in ("turn=1,2", "turn=1,2,3,4", "turn=0,999,0", "pose=t", "expression=smug",
                          "expression=a:b", "expression=jawOpen:99", "animation=run", "time=x"):
                problem = self.daemon.request("GET", f"/v1/{path}{query}").json()
                self.assertEqual((problem["status"], problem["parameter"]),
                                 (400, query.split("=")[0]))
        self.daemon.call("PUT", "/v1/meshes/flat", b"v 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3")
        answer = self.daemon.request("GET", "/v1/meshes/flat/thumbnail?frame=body&turn=0,9,0")
        self.assertEqual((answer.json()["code"], answer.json()["parameter"]), ("no_head", "turn"))
        answer = self.daemon.request("GET", "/v1/grooms/builtin.buzz/export?turn=0,1,0")
        self.assertIn('needs "on"', answer.json()["detail"])

    async def test_a_stream_shows_what_a_still_does(self):
        async with streaming.connect(self.daemon) as client:
            await client.start(scene())
            await client.final(1)
            wanted = scene(pose=POSE, expression="happy")
            await client.send("update", seq=2, patch={"meshes": wanted["meshes"]})
            np.testing.assert_array_equal((await client.final(2)).pixels(),
                                          self.daemon.render(**wanted).pixels())

    def test_old_stores_and_meshes_that_were_loaded_again(self):
        with tempfile.TemporaryDirectory() as store:
            shutil.copytree(samples.DATA / "store-1", store, dirs_exist_ok=True,
                            copy_function=shutil.copyfile)
            with harness.Daemon(store=store) as daemon:
                path = "/v1/meshes/ball/thumbnail?size=16&frame=body"
                daemon.call("GET", path)
                for query in "pose=relaxed", "expression=happy":
                    self.assertIn("upload it again",
                                  daemon.request("GET", f"{path}&{query}").json()["detail"])

                # The second upload has the same revision, but is another asset in memory.
                for expression in "wink", "happy":
                    daemon.call("PUT", "/v1/meshes/ada", avatar.glb())
                    wanted = scene(pose=POSE, expression=expression)
                    picture = daemon.render(**wanted).body
                self.assertEqual(picture, self.daemon.render(**wanted).body)


if __name__ == "__main__":
    unittest.main()
