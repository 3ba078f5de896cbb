#!/usr/bin/python3
"""One client of /v1/stream, through an independent WebSocket library."""

import asyncio
import json
import unittest

import jsonschema

from streaming import StreamTest, small_scene


class Stream(StreamTest):
    flags = ("--max-stream-pixels", 1 << 20)

    async def test_an_update_is_a_merge_patch_and_ends_in_the_still(self):
        client = await self.join()
        await client.start(small_scene(camera={"yaw": 10, "pitch": 20}, exposure=1))
        await client.send("update", seq=7, patch={"camera": {"yaw": 80, "zoom": None},
                                                  "exposure": None, "width": 40})
        frame = await client.final(7)
        still = self.daemon.render(**small_scene(camera={"yaw": 80, "pitch": 20}, width=40))
        self.assertEqual(frame.pixels().tolist(), still.pixels().tolist())
        self.assertEqual((frame["width"], frame["height"], frame["format"]), (40, 48, "png"))
        self.assertEqual(frame["strands_drawn"], int(still.headers["Groomd-Strands-Drawn"]))
        await client.send("update", patch={})
        await client.final(8)
        await client.socket.close(4000)
        self.assertEqual(client.socket.close_code, 4000)

    async def test_two_frames_wait_for_an_ack_and_the_newest_state_wins(self):
        client = await self.join()
        client.acknowledges = False
        await client.start(small_scene())
        await client.final(1)
        before = self.counters()["passes"]
        for seq in range(2, 302):
            await client.send("update", seq=seq, patch={"camera": {"yaw": seq}})
        await client.settle()
        self.daemon.render(**small_scene(width=9))  # a frame would have been drawn by now
        self.assertEqual((len(client.frames), self.counters()["passes"]), (2, before))
        await client.send("ack", frame=2)
        await client.final(301)
        self.assertEqual([frame["seq"] for frame in client.frames], [1, 1, 301, 301])
        self.assertEqual(self.counters()["passes"], before + 2)

    async def test_after_the_final_frame_all_is_quiet(self):
        client = await self.join()
        before = self.counters()["passes"]
        await client.send("scene", seq=1, scene=small_scene())
        await client.final(1)
        frames, usage = len(client.frames), self.daemon.usage()
        self.assertEqual(usage["streams"]["passes"], before + 1 + 8)
        await asyncio.sleep(1.5)
        self.assertEqual(self.daemon.usage(), usage)
        await client.settle()
        self.assertEqual(len(client.frames), frames)

    async def test_a_bad_message_changes_nothing(self):
        client = await self.join()
        await client.send("update", seq=4, patch={})
        self.assertIn("no scene", (await client.error())["detail"])
        await client.start(small_scene())
        await client.send("update", seq=2, patch={"exposure": 1})

        def update(**patch):
            return {"type": "update", "seq": 3, "patch": patch}

        for message, seq, code, pointer in [
            ("{", None, "bad_json", None),
            ([], None, "wrong_type", None),
            ({"seq": 3}, 3, "missing_field", "/type"),
            ({"type": "updat", "seq": 3}, 3, "invalid_value", "/type"),
            ({"type": "update", "seq": -1, "patch": {}}, None, "out_of_range", "/seq"),
            ({"type": "update", "seq": 3}, 3, "missing_field", "/patch"),
            ({"type": "update", "seq": 3, "patch": 5}, 3, "wrong_type", "/patch"),
            ({"type": "scene", "seq": 3, "scene": {}}, 3, "missing_field", "/grooms"),
            ({"type": "ack", "frame": 1000}, None, "out_of_range", "/frame"),
            ({"type": "settings", "refine_frames": 0}, None, "out_of_range", "/refine_frames"),
            (update(exposure=2, camera={"yw": 1}), 3, "unknown_field", "/camera/yw"),
            (update(grooms=[{"id": "nobody"}]), 3, "unknown_asset", "/grooms/0/id"),
            (update(layout="multipart"), 3, "invalid_value", "/layout"),
            (update(width=1025, height=1024), 3, "limit_exceeded", None),
            (update(edits=[]), 3, "wrong_type", "/edits"),
            (update(edits={"other": {}}), 3, "invalid_value", "/edits/other"),
            (update(edits={"builtin.buzz": 1}), 3, "wrong_type", "/edits/builtin.buzz"),
            (update(edits={"builtin.buzz": {"guides": {"0": {"0": [1]}}}}), 3, "wrong_type",
             "/edits/builtin.buzz/guides/0/0"),
        ]:
            with self.subTest(message):
                text = message if isinstance(message, str) else json.dumps(message)
                await client.socket.send(text)
                error = await client.error()
                self.assertEqual((error["seq"], error["code"], error.get("pointer")),
                                 (seq, code, pointer))
        await client.send("update", seq=5, patch={"width": 30})
        self.assertEqual((await client.final(5)).pixels().tolist(),
                         self.daemon.render(**small_scene(exposure=1, width=30)).pixels().tolist())

    async def test_a_scene_that_is_too_much_work_leaves_the_last_good_one(self):
        client = await self.join()
        await client.start(small_scene())
        await client.final(1)
        await client.send("update", seq=2, patch={
            "grooms": [{"id": "builtin.afro"}] * 128, "lod": {"mode": "off"}, "samples": 8,
            "width": 1024, "height": 1024, "lights": [{"direction": [1, -1, 0]}] * 16})
        error = await client.error()
        self.assertEqual((error["seq"], error["code"]), (2, "limit_exceeded"))
        await client.send("update", seq=3, patch={"width": 20})
        self.assertEqual((await client.final(3))["height"], 48)

    async def test_updates_cannot_grow_a_scene_past_the_limit(self):
        client = await self.join()
        await client.start(small_scene())
        # Each number takes 4 bytes here, and 11 in the scene.
        await client.socket.send('{"type":"update","patch":{"a":[' + "1e8," * 200000 + "0]}}")
        self.assertEqual((await client.error())["code"], "too_large")

    async def test_frames_shrink_to_hold_a_frame_time_and_the_last_is_whole(self):
        scene = small_scene("builtin.wavy", width=256, height=192, background="#fff")
        del scene["format"]
        client = await self.join()
        await client.start(scene, target_ms=1)  # no device is this fast
        first = await client.frame(seq=1)
        for seq in range(2, 14):
            await client.send("update", seq=seq, patch={"camera": {"yaw": seq}})
            frame = await client.frame(seq=seq)
            self.assertEqual(frame.pixels().shape, (frame["height"], frame["width"], 4))
            self.assertEqual(frame["width"] * 3, frame["height"] * 4)
        self.assertEqual((first["width"], first["format"]), (256, "webp"))
        self.assertEqual((frame["format"], frame.picture[:2]), ("jpeg", b"\xff\xd8"))
        self.assertLess(frame["width"], 256)
        # A smaller picture has proportionally fewer strands. Any further drop is due to lambda.
        self.assertLess(frame["strands_drawn"] / frame["width"],
                        0.8 * first["strands_drawn"] / first["width"])
        still = self.daemon.call("POST", "/v1/render", {**scene, "camera": {"yaw": 13}})
        self.assertEqual((await client.final(13)).picture, still.body)

    async def test_frames_keep_their_size_when_there_is_time_to_spare(self):
        client = await self.join()
        await client.start(small_scene(width=48, height=48))
        await client.final(1)  # Loading and compiling are over before there is a target.
        await client.send("settings", target_ms=10000)
        for seq in range(2, 14):
            await client.send("update", seq=seq, patch={"camera": {"yaw": seq}})
            self.assertEqual((await client.frame(seq=seq))["width"], 48)

    async def test_a_sheet_of_views_and_a_debug_output(self):
        scene = small_scene(views=[{"yaw": yaw} for yaw in (0, 90, 180)], layout="grid",
                            output="tangent")
        client = await self.join()
        await client.start(scene, refine_frames=8)
        frame = await client.final(1)
        self.assertEqual((frame["width"], frame["height"]), (96, 96))
        self.assertEqual(frame.pixels().tolist(), self.daemon.render(**scene).pixels().tolist())

    async def test_messages_fit_the_openapi_document(self):
        document = self.daemon.call("GET", "/openapi.json").json()

        def check(message, name):
            jsonschema.Draft202012Validator(
                {**document, "$ref": f"#/components/schemas/{name}"}).validate(message)

        client = await self.join("described")
        for message in [
            {"type": "settings", "target_ms": 20, "refine_frames": 2},
            {"type": "scene", "seq": 1, "initial": True, "scene": small_scene()},
            {"type": "update", "seq": 2, "patch": {"edits": {"builtin.buzz": {"strands": 900}}}},
            {"type": "ack", "frame": 0},
        ]:
            check(message, "StreamClientMessage")
            await client.socket.send(json.dumps(message))
        await client.final(2)
        joiner = await self.join("described")
        await joiner.send("nothing")
        for message in [await joiner.error(), *joiner.scenes, joiner.frames[0].header]:
            check(message, "StreamServerMessage")


if __name__ == "__main__":
    unittest.main()
