#!/usr/bin/python3
"""Live editing: by update, by PATCH, by upload, and through another replica."""

import json
import unittest

import steadiness
import harness
import samples
from streaming import StreamTest, small_scene

TUFT = json.loads((samples.DATA / "tuft.json").read_text())
SCENE = small_scene("tuft")
BEND = {"guides": {"4": {"2": [0.16, 0.02, 0.03]}}}
DYE = {"material": {"color": "#2040ff"}}
CURL = {"style": {"curl": {"radius": 0.01}}}


class Editing(StreamTest):
    def setUp(self):
        self.daemon.call("PUT", "/v1/grooms/tuft", TUFT)

    async def watch(self, scene=SCENE):
        client = await self.join()
        await client.start(scene)
        await client.final(1)
        return client

    def assert_shows(self, frame, scene=SCENE):
        self.assertEqual(frame.pixels().tolist(), self.daemon.render(**scene).pixels().tolist())

    async def test_edits_add_up_stay_private_and_show_what_a_patch_would(self):
        editor, bystander = await self.watch(), await self.watch()
        stored = self.daemon.call("GET", "/v1/grooms/tuft").json()["revision"]
        self.daemon.call("PUT", "/v1/grooms/twin", TUFT)
        pictures = {editor.frames[-1].picture}
        for seq, edit in enumerate([DYE, CURL, BEND, {"strands": 300}], 2):
            await editor.send("update", seq=seq, patch={"edits": {"tuft": edit}})
            frame = await editor.final(seq)
            self.daemon.call("PATCH", "/v1/grooms/twin", edit)
            self.assert_shows(frame, small_scene("twin"))
            pictures.add(frame.picture)
        self.assertEqual(len(pictures), 5)

        loads = self.daemon.usage()["device"]["loads"]
        await editor.send("update", seq=6, patch={"exposure": 1})
        await editor.final(6)
        self.assertEqual(self.daemon.usage()["device"]["loads"], loads)

        await bystander.settle()
        self.assertEqual(len(bystander.frames), 2)
        self.assert_shows(bystander.frames[-1])
        self.assertEqual(self.daemon.call("GET", "/v1/grooms/tuft").json()["revision"], stored)
        await editor.send("update", seq=7, patch={"edits": None, "exposure": None})
        self.assert_shows(await editor.final(7))

    async def test_built_in_and_explicit_grooms_can_be_edited(self):
        self.daemon.call("PUT", "/v1/grooms/loose", samples.hair(samples.strands(100)))
        for groom, edit in [("builtin.buzz", {"strands": 500}),
                            ("loose", {"strand_width": 0.004})]:
            client = await self.watch(small_scene(groom))
            plain = client.frames[-1]
            await client.send("update", seq=2, patch={"edits": {groom: edit}})
            edited = await client.final(2)
            self.assertGreater(steadiness.error(edited.pixels(), plain.pixels()), 2)
            self.assert_shows(plain, small_scene(groom))
        await client.send("update", seq=3, patch={"edits": {"loose": BEND}})
        self.assertEqual((await client.error())["pointer"], "/edits/loose/guides")

    async def test_a_patch_or_an_upload_refreshes_the_streams_that_show_it(self):
        clients = [await self.watch(), await self.watch()]
        other = await self.watch(small_scene())
        for method, body in [("PATCH", DYE), ("PATCH", BEND), ("PUT", TUFT)]:
            self.daemon.call(method, "/v1/grooms/tuft", body)
            for client in clients:
                self.assert_shows(await client.final(1))
        await other.settle()
        self.assertEqual(len(other.frames), 2)

    async def test_an_edit_stays_on_top_of_a_patch(self):
        client = await self.watch({**SCENE, "edits": {"tuft": BEND}})
        self.daemon.call("PATCH", "/v1/grooms/tuft", CURL)
        frame = await client.final(1)
        self.daemon.call("PUT", "/v1/grooms/twin", TUFT)
        self.daemon.call("PATCH", "/v1/grooms/twin", CURL | BEND)
        self.assert_shows(frame, small_scene("twin"))

    async def test_another_replica_edits_deletes_and_restores(self):
        client = await self.watch()
        with harness.Daemon(store=self.daemon.store) as replica:
            replica.call("PATCH", "/v1/grooms/tuft", DYE)
            self.assert_shows(await client.final(1))
            replica.call("DELETE", "/v1/grooms/tuft")
            self.assertEqual((await client.error())["code"], "unknown_asset")
            replica.call("PUT", "/v1/grooms/tuft", TUFT)
            self.assert_shows(await client.final(1))

    async def test_a_groom_that_cannot_be_loaded_leaves_the_last_good_scene(self):
        client = await self.watch()
        with harness.Daemon(store=self.daemon.store) as replica:
            replica.call("PUT", "/v1/grooms/broken", samples.hair(samples.strands(50)))
        next(self.daemon.store.glob("grooms/broken@*")).write_bytes(b"rubbish")
        await client.send("update", seq=2, patch={"grooms": [{"id": "broken"}]})
        error = await client.error()
        self.assertEqual((error["seq"], error["code"]), (2, "stored_asset_damaged"))
        await client.send("update", seq=3, patch={"exposure": 1})
        self.assert_shows(await client.final(3), {**SCENE, "exposure": 1})

    async def test_shadows_are_drafted_while_hair_moves_and_whole_at_rest(self):
        # For so small a picture, the automatic level of detail uses fewer strands than a draft.
        scene = small_scene("builtin.wavy", wind=[4, 0, 0], samples=1, lod={"mode": "paper"},
                            lights=[{"direction": [-1, -1, -1]}])
        client = await self.watch(scene)
        for seq, patch, drafted in [(2, {"camera": {"yaw": 50}}, False), (3, {"time": 0.4}, True),
                                    (4, {"camera": {"yaw": 60}}, False)]:
            scene |= patch
            await client.send("update", seq=seq, patch=patch)
            moving, final = await client.frame(seq=seq), await client.final(seq)
            self.assert_shows(final, scene)
            self.assertEqual(moving.pixels().tolist() != final.pixels().tolist(), drafted)


if __name__ == "__main__":
    unittest.main()
