#!/usr/bin/python3
"""Seeded disorder: clients that come, change things and go, while the groom is edited."""

import asyncio
import json
import random
import unittest

import samples
from streaming import StreamTest, connect, small_scene

TUFT = json.loads((samples.DATA / "tuft.json").read_text())
SCENE = small_scene("tuft", width=24, height=24)


def random_message(dice):
    bend = {"guides": {str(dice.randrange(6)): {"2": [dice.random() / 5, 0.1, 0]}}}  # 5 is no guide
    return dice.choice([
        ("scene", {"scene": SCENE, "initial": dice.random() < 0.5}),
        ("update", {"patch": {"camera": {"yaw": dice.randrange(360)}}}),
        ("update", {"patch": {"width": dice.randrange(40), "time": dice.random()}}),
        ("update", {"patch": {"edits": dice.choice([None, {"tuft": bend}])}}),
        ("settings", {"target_ms": dice.choice([0, 1]), "refine_frames": dice.randint(1, 5)}),
        ("nothing", {}),
    ])


class Churn(StreamTest):
    async def misbehave(self, client, dice):
        client.acknowledges = dice.random() < 0.8
        for _ in range(dice.randrange(20)):
            kind, fields = random_message(dice)
            await client.send(kind, **fields)
            if dice.random() < 0.4:
                await client.settle()
                await asyncio.sleep(dice.choice([0, 0.01, 0.12]))

    async def visit(self, dice):
        for _ in range(6):
            async with connect(self.daemon, dice.choice([None, "a", "b"])) as client:
                await self.misbehave(client, dice)
                if dice.random() < 0.3:
                    client.socket.transport.abort()

    async def edit(self, dice):
        for _ in range(15):
            method, body = dice.choice([("PUT", TUFT), ("DELETE", None),
                                        ("PATCH", {"strands": dice.randint(100, 900)})])
            await asyncio.to_thread(self.daemon.request, method, "/v1/grooms/tuft", body)
            await asyncio.sleep(0.1)
        self.daemon.call("PUT", "/v1/grooms/tuft", TUFT)

    async def test_a_room_that_has_seen_it_all_still_ends_on_its_last_scene(self):
        self.daemon.call("PUT", "/v1/grooms/tuft", TUFT)
        resident = await self.join("a")
        await asyncio.gather(self.edit(random.Random(0)),
                             *(self.visit(random.Random(seed)) for seed in range(1, 9)))
        while self.counters()["open"] > 1:
            await asyncio.sleep(0.02)
        await resident.settle()
        await resident.send("settings", refine_frames=1)
        await resident.send("scene", seq=5000, scene=SCENE)
        await resident.settle()
        while not (resident.frames and resident.frames[-1]["seq"] == 5000
                   and resident.frames[-1]["final"]):
            await resident.read()
        self.assertEqual(resident.frames[-1].pixels().tolist(),
                         self.daemon.render(**SCENE).pixels().tolist())


if __name__ == "__main__":
    unittest.main()
