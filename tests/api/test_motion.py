#!/usr/bin/python3
"""Simulated hair through the API: settled in pictures and exports, and moving in animations and
streams."""

import io
import unittest

import numpy as np
from PIL import Image

import avatar
import harness
import samples
import streaming

STRANDS, POINTS = 400, 12


def curtain():
    """Explicit strands that hang straight down for 25 cm from the back of the avatar's head."""
    angle = np.linspace(-1.2, 1.2, STRANDS)
    outward = np.stack([np.sin(angle), 0 * angle, -np.cos(angle)], 1)
    roots = avatar.CENTRE + outward * (0.085, 0, 0.105)
    return np.float32(roots[:, None] - np.linspace(0, 0.25, POINTS)[:, None] * (0, 1, 0))


def scene(mode=None, **fields):
    return {"width": 48, "height": 48, "format": "png", "lights": [], "environment": {},
            "grooms": [{"id": "long", "on": "ada", "physics": {"mode": mode}}],
            "camera": {"frame": "portrait", "yaw": 150, "zoom": 0.8}, **fields}


def posed(**pose):
    return [{"id": "ada", "pose": pose}]


class Motion(streaming.StreamTest):
    flags = ("--cache-mb", 0)

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.daemon.call("PUT", "/v1/meshes/ada", avatar.glb())
        cls.daemon.call("PUT", "/v1/grooms/long?mesh=ada&strand_width=0.001&units_per_metre=1",
                        samples.hair(curtain()))

    def strands(self, query):
        data = self.daemon.call("GET", f"/v1/grooms/long/export?on=ada&{query}").body
        start = 128 + 2 * STRANDS * (data[12] & 1)
        return np.frombuffer(data, "<f4", 3 * STRANDS * POINTS, start).reshape(STRANDS, POINTS, 3)

    def made(self):
        return self.daemon.usage()["derived"]["made"]

    def refusal(self, method, path, body=None):
        answer = self.daemon.request(method, path, body)
        self.assertEqual(answer.status, 400, answer.body)
        problem = answer.json()
        return problem["code"], problem.get("pointer") or problem.get("parameter")

    def test_upright_hair_in_still_air_is_not_simulated(self):
        rigid = self.daemon.render(**scene("off")).body
        made = self.made()
        for mode in None, "settle", "dynamic":
            self.assertTrue(self.daemon.render(**scene(mode)).body == rigid, mode)
        self.assertEqual(self.made(), made)

    def test_worn_hair_hangs_from_a_tilted_head(self):
        def lean(strands):
            x, y, _ = (strands[:, -1] - strands[:, -4]).mean(0)
            return np.degrees(np.arctan2(x, -y))
        rigid, settled = (self.strands(f"turn=0,0,30{mode}") for mode in ("&physics=off", ""))
        self.assertAlmostEqual(lean(rigid), 30, delta=1)
        self.assertLess(abs(lean(settled)), 10)
        np.testing.assert_allclose(settled[:, 0], rigid[:, 0], atol=1e-4)
        lengths = np.linalg.norm(np.diff([settled, rigid], axis=2), axis=3).sum(2)
        np.testing.assert_allclose(*lengths, rtol=0.002)

    def test_wind_blows_hair_further_as_it_rises(self):
        tips = [self.strands(f"wind=0,0,{-speed}")[:, -1, 2].mean() for speed in (0, 2, 5, 50)]
        self.assertTrue(all(np.diff(tips) < -0.01), tips)

    def test_gravity_and_stiffness_act_on_a_groom_that_is_not_worn(self):
        def middle(stiffness=0.5, **fields):
            groom = {"id": "long", "physics": {"mode": "settle", "stiffness": stiffness}}
            camera = {"position": [0, 1.5, 2], "target": [0, 1.5, 0], "fov": 20}
            alpha = self.daemon.render(
                **scene(grooms=[groom], meshes=[], camera=camera, **fields)).pixels()[..., 3]
            return np.average(np.arange(48), weights=alpha.sum(0))
        sideways = {"gravity": [7, -7, 0]}
        self.assertAlmostEqual(middle(), 23.5, delta=1)
        self.assertGreater(middle(1, **sideways), middle() + 0.3)
        self.assertGreater(middle(0, **sideways), middle(1, **sideways) + 2)

    def test_settled_hair_is_cached_and_depends_on_the_request_alone(self):
        blown = scene(wind=[3, 0, 0], meshes=posed(turn=[0, 20, 0]))
        first = self.daemon.render(**blown).body
        made = self.made()
        self.assertTrue(self.daemon.render(**{**blown, "time": 7}).body == first)
        self.assertEqual(self.made(), made)
        self.assertFalse(self.daemon.render(**{**blown, "wind": [-3, 0, 0]}).body == first)
        # A new upload drops all that was derived from the mesh.
        self.daemon.call("DELETE", "/v1/meshes/ada")
        self.daemon.call("PUT", "/v1/meshes/ada", avatar.glb())
        self.assertTrue(self.daemon.render(**blown).body == first)

    def test_a_motion_is_an_animation_that_is_the_same_each_time(self):
        request = scene(format=None, lossless=True, wind=[4, 0, 0], motion={"frames": 5, "fps": 10})
        body = self.daemon.call("POST", "/v1/render", request).body
        self.assertTrue(self.daemon.call("POST", "/v1/render", request).body == body)
        animation, frames = Image.open(io.BytesIO(body)), set()
        for index in range(animation.n_frames):
            animation.seek(index)
            frames.add(animation.tobytes())
            self.assertEqual(animation.info["duration"], 100)
        self.assertEqual(len(frames), 5)

    def test_the_frames_of_a_clip_are_its_stills_and_dynamic_hair_lags(self):
        def row(mode):
            return np.hsplit(self.daemon.render(**scene(
                mode, meshes=posed(animation="nod"), time=0.25, layout="row",
                motion={"frames": 3, "fps": 8})).pixels(), 3)
        settled, dynamic = row("settle"), row(None)
        for index, frame in enumerate(settled):
            still = scene(meshes=posed(animation="nod"), time=0.25 + index / 8)
            np.testing.assert_array_equal(frame, self.daemon.render(**still).pixels())
        np.testing.assert_array_equal(dynamic[0], settled[0])
        self.assertGreater(abs(dynamic[2] - settled[2]).max(), 0.2)

    def test_bad_requests(self):
        export = "/v1/grooms/long/export?"
        for query, expected in (("on=ada&wind=1,2", ("invalid_value", "wind")),
                                ("on=ada&wind=0,51,0", ("invalid_value", "wind")),
                                ("on=ada&wind=nan,0,0", ("invalid_value", "wind")),
                                ("on=ada&physics=on", ("invalid_value", "physics")),
                                ("wind=1,0,0", ("conflicting_fields", "wind"))):
            self.assertEqual(self.refusal("GET", export + query), expected, query)
        for fields, expected in (
                ({"motion": {"fps": 0}}, ("out_of_range", "/motion/fps")),
                ({"motion": {}}, ("conflicting_fields", "/format")),
                ({"motion": {}, "camera": None, "views": [{}, {}]},
                 ("conflicting_fields", "/motion")),
                ({"motion": {"frames": 1000}, "width": 512, "height": 512},
                 ("limit_exceeded", None))):
            self.assertEqual(self.refusal("POST", "/v1/render", scene(**fields)), expected)

    def test_every_frame_and_every_simulated_groom_counts_as_work(self):
        with harness.Daemon("--max-work-seconds", 1) as daemon:
            groom = {"id": "builtin.goatee", "physics": {"mode": "settle"}}
            small = streaming.small_scene(grooms=[groom], wind=[3, 0, 0], layout="grid")
            daemon.render(**small, motion={"frames": 2})
            for more in {"motion": {"frames": 500}}, {"grooms": [groom] * 128}:
                problem = daemon.request("POST", "/v1/render", {**small, **more}).json()
                self.assertIn("work_seconds", problem["detail"])

    async def test_a_room_swings_for_all_and_then_falls_silent(self):
        first, second, other = await self.join("salon"), await self.join("salon"), await self.join()
        await first.start(scene("dynamic"))
        start = await first.final(1)
        self.assertFalse(start["moving"])
        self.assertTrue(start.picture == self.daemon.render(**scene()).body)
        await second.final(1)

        turned = posed(turn=[0, 40, 0])
        seq, time, frames = 1, 0, []
        while not frames or frames[-1]["moving"]:
            seq, time = seq + 1, time + 0.125
            self.assertLess(time, 7)
            await first.send("update", seq=seq, patch={"time": time, "meshes": turned})
            frames.append(await first.frame(seq=seq))
            self.assertTrue((await second.frame(seq=seq)).picture == frames[-1].picture)
            if len(frames) == 1:
                # The same scene with another past is another picture.
                await other.start(scene("dynamic", time=time, meshes=turned))
                settled = await other.final(1)
                self.assertGreater(abs(settled.pixels() - frames[0].pixels()).max(), 0.3)
        self.assertGreater(len(frames), 3)
        self.assertLess(abs(settled.pixels() - frames[-1].pixels()).mean(), 0.01)

        await first.final(seq)
        count = len(first.frames)
        for later in range(1, 6):
            await first.send("update", seq=seq + later, patch={"time": time + later})
            await first.settle()
        await first.send("update", seq=1000, patch={"time": 20, "wind": [5, 0, 0]})
        self.assertTrue((await first.frame(seq=1000))["moving"])
        self.assertEqual(len(first.frames), count + 1)

    async def test_a_stream_survives_jumps_and_changes_of_groom(self):
        client = await self.join()
        await client.start(scene("dynamic", wind=[50, 0, 0]))
        await client.final(1)
        far = [{"id": "ada", "transform": {"translate": [1e6, 0, 0], "scale": [-3, 3, 3]}}]
        two = [{"id": name, "on": "ada", "physics": {"mode": "dynamic"}}
               for name in ("builtin.goatee", "long")]
        for seq, patch in enumerate(({"time": 1e10}, {"time": -1e10, "meshes": far},
                                     {"time": 1, "grooms": two}, {"time": 2, "grooms": two[1:]},
                                     {"grooms": scene("off")["grooms"]}), 2):
            await client.send("update", seq=seq, patch=patch)
            self.assertGreater((await client.frame(seq=seq)).pixels()[..., 3].mean(), 0.05)
        self.assertFalse(client.frames[-1]["moving"])
        await client.send("update", seq=9, patch={"motion": {}, "layout": "row"})
        self.assertEqual((await client.error())["pointer"], "/motion")


if __name__ == "__main__":
    unittest.main()
