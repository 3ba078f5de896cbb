#!/usr/bin/python3
"""Many clients: rooms, multiview passes, a stalled client, and turns with HTTP requests."""

import asyncio
import concurrent.futures
import json
import unittest

import steadiness
import harness
import samples
from streaming import StreamTest, small_scene


class Sharing(StreamTest):
    flags = ("--cache-mb", 0)

    def still(self, **fields):
        return self.daemon.render(**small_scene(**fields)).pixels()

    async def room_cost(self, name, count):
        clients = [await self.join(name) for _ in range(count)]
        before = self.counters()
        await clients[0].start(small_scene(), refine_frames=3)
        for seq in range(1, 4):
            if seq > 1:
                await clients[-seq % count].send("update", seq=seq, patch={"camera": {"yaw": seq}})
            finals = await asyncio.gather(*(client.final(seq) for client in clients))
            self.assertEqual({(frame.picture, frame["members"]) for frame in finals},
                             {(finals[0].picture, count)})
        return [self.counters()[key] - before[key] for key in ("passes", "views", "encodes")]

    async def test_a_room_of_32_is_drawn_and_encoded_once(self):
        # For each of three states: a moving frame, three passes to refine, and two pictures.
        self.assertEqual(await self.room_cost("one", 1), [12, 12, 6])
        self.assertEqual(await self.room_cost("many", 32), [12, 12, 6])

    async def test_joiners_and_members_learn_the_scene(self):
        first = await self.join("salon")
        await first.start(small_scene())
        picture = (await first.final(1)).picture
        passes = self.counters()["passes"]

        late = await self.join("salon")
        await late.send("scene", seq=50, scene=small_scene(width=5), initial=True)
        frame = await late.final(1)
        self.assertEqual((frame.picture, frame["own_seq"]), (picture, None))
        self.assertEqual([message["scene"] for message in late.scenes], [small_scene()])
        await late.settle()
        self.assertEqual(self.counters()["passes"], passes)

        await late.send("update", seq=51, patch={"exposure": 1})
        await late.send("update", seq=52, patch={"exposure": "much"})
        self.assertEqual((await first.final(51))["own_seq"], 1)
        self.assertEqual((await late.error())["seq"], 52)
        self.assertEqual(first.scenes, [{"type": "scene", "seq": 51, "own_seq": 1,
                                         "scene": small_scene(exposure=1)}])
        self.assertEqual((len(late.scenes), first.errors), (1, []))

        await first.socket.close()
        await late.send("update", seq=53, patch={"exposure": 2})
        self.assertEqual((await late.final(53))["own_seq"], 53)
        await late.socket.close()
        await asyncio.to_thread(harness.wait_until, lambda: self.counters()["rooms"] == 0)
        fresh = await self.join("salon")
        await fresh.send("scene", seq=1, scene=small_scene(width=5), initial=True)
        self.assertEqual((await fresh.final(1))["width"], 5)

    async def test_the_scene_message_keeps_whole_numbers_whole(self):
        sent = small_scene(exposure=0.1, camera={"yaw": -30}, wind=[0, 1.5, 2])
        author, other = await self.join("numbers"), await self.join("numbers")
        await author.start(sent)
        await other.final(1)
        # As text, since 48.0 == 48.
        self.assertEqual(json.dumps(other.scenes[0]["scene"]), json.dumps(sent))

    async def test_a_stalled_member_holds_up_no_room_and_catches_up(self):
        stalled, lively = await self.join("studio"), await self.join("studio")
        await lively.start(small_scene())
        for seq in range(2, 8):
            await lively.send("update", seq=seq, patch={"camera": {"yaw": 10 * seq}})
            final = await lively.final(seq)
        self.assertEqual((await stalled.final(7)).picture, final.picture)
        self.assertEqual(len(stalled.frames), 3)
        self.assertEqual(stalled.scenes[-1]["scene"]["camera"], {"yaw": 70})

    async def test_32_clients_with_one_stalled_all_end_on_their_last_update(self):
        clients = [await self.join() for _ in range(32)]
        before = self.counters()
        for client in clients:
            await client.start(small_scene())
        for seq in range(2, 12):
            for index, client in enumerate(clients):
                await client.send("update", seq=seq, patch={"camera": {"yaw": 11 * index + seq}})
        finals = await asyncio.gather(*(client.final(11) for client in clients[1:]))
        finals.insert(0, await clients[0].final(11))
        self.assertLess(self.counters()["passes"] - before["passes"],
                        self.counters()["views"] - before["views"])
        stills = [self.still(camera={"yaw": 11 * index + 11}) for index in range(32)]
        for index, frame in enumerate(finals):
            errors = [steadiness.error(frame.pixels(), still) for still in stills]
            self.assertEqual(errors.index(min(errors)), index)

    async def test_streams_that_differ_in_camera_share_passes_and_others_do_not(self):
        async def draw(changes):
            clients = [await self.join() for _ in changes]
            before = self.counters()
            for client, change in zip(clients, changes):
                await client.start(small_scene(**change), refine_frames=32)
            finals = await asyncio.gather(*(client.final(1) for client in clients))
            self.assertEqual(self.counters()["views"] - before["views"], 33 * len(changes))
            passes = self.counters()["passes"] - before["passes"]
            return [frame.pixels() for frame in finals], passes

        changes = [{"camera": {"yaw": yaw}, "lod": {"mode": "off"}, "grooms": [{"id": "tuft"}]}
                   for yaw in (0, 70, 140)]
        self.daemon.call("PUT", "/v1/grooms/tuft", (samples.DATA / "tuft.json").read_bytes())
        together, passes = await draw(changes)
        self.assertLess(passes, 99)
        apart, passes = await draw([{**change, "quality": 1 + index}  # which PNG ignores
                                    for index, change in enumerate(changes)])
        self.assertEqual(passes, 99)
        for one, other in zip(together, apart):
            self.assertLess(steadiness.error(one, other), 0.5)

    async def test_a_full_queue_does_not_starve_a_stream(self):
        client = await self.join()
        await client.start(small_scene())
        await client.final(1)
        taken = self.daemon.usage()["cache"]["misses"] + 16
        with concurrent.futures.ThreadPoolExecutor(16) as requests:
            for yaw in range(16):
                requests.submit(self.still, width=384, height=384, camera={"yaw": yaw},
                                lod={"mode": "off"})
            harness.wait_until(lambda: self.daemon.usage()["cache"]["misses"] == taken)
            await client.send("update", seq=2, patch={"exposure": 1})
            await client.frame(seq=2)
            self.assertGreater(self.daemon.usage()["queued"], 0)

    async def test_busy_streams_do_not_starve_a_request_or_each_other(self):
        clients = [await self.join() for _ in range(3)]
        for index, client in enumerate(clients):
            await client.start(small_scene(width=96 + index, height=96), refine_frames=64)
        for client in clients:
            await client.frame(seq=1)
        before = self.counters()["passes"]
        harness.wait_until(lambda: self.counters()["passes"] > before + 3)
        self.still()
        newcomer = await self.join()
        await newcomer.start(small_scene())
        await newcomer.frame(seq=1)
        self.assertLess(self.counters()["passes"], before + 3 * 60)


if __name__ == "__main__":
    unittest.main()
