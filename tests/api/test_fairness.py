#!/usr/bin/python3
"""A heavy picture among light ones. tests/unit/scheduler.c has the exact order of slices."""

import unittest

import harness
from operating import OperatingTest, metrics, raw, scene, wait_for, wait_for_rest
from streaming import connect, small_scene

# This would take many minutes, so whatever is answered while it is queued has passed it.
HEAVY = scene("builtin.curly", width=2048, height=2048, samples=8, lod={"mode": "off"},
              grooms=[{"id": "builtin.curly"}] * 128)


class Fairness(OperatingTest, unittest.IsolatedAsyncioTestCase):
    def start_patient(self, *flags):
        return self.start("--max-work-seconds", 86400, "--stream-idle-seconds", harness.PATIENCE,
                          *flags)

    @staticmethod
    def wait_for_a_slice(daemon):
        before = metrics(daemon)["render_seconds_total"]
        harness.wait_until(lambda: metrics(daemon)["render_seconds_total"] > before)

    async def light_work_is_done(self, daemon):
        """A picture and a stream's frame, which must be the same as on an idle daemon."""
        picture = daemon.render(**small_scene()).pixels()
        async with connect(daemon) as client:
            await client.start(small_scene())
            self.assertEqual((await client.final(1)).pixels().tolist(), picture.tolist())
        return picture.tolist()

    async def test_light_work_passes_a_heavy_picture_which_ends_when_its_client_leaves(self):
        daemon = self.start_patient("--cache-mb", 0)
        alone = await self.light_work_is_done(daemon)
        heavy = self.send(daemon, raw("POST", "/v1/render", HEAVY))
        self.wait_for_a_slice(daemon)
        self.assertEqual(await self.light_work_is_done(daemon), alone)
        wait_for(daemon, queue_pictures=1, streams=0)
        heavy.close()
        wait_for_rest(daemon)

    async def test_light_work_passes_a_heavy_stream_which_ends_when_its_client_leaves(self):
        daemon = self.start_patient()
        async with connect(daemon) as heavy:
            await heavy.start(HEAVY)
            self.wait_for_a_slice(daemon)
            await self.light_work_is_done(daemon)
            await heavy.settle()
            self.assertEqual((heavy.frames, heavy.errors), ([], []))
        wait_for_rest(daemon)

    def test_an_overdue_picture_ends_unfinished(self):
        daemon = self.start_patient("--deadline-seconds", 3)
        self.assert_refused(daemon.request("POST", "/v1/render", HEAVY), 504, "deadline_exceeded")
        wait_for_rest(daemon)
        self.assertEqual(metrics(daemon)["renders_total"], 1)  # the warm-up


if __name__ == "__main__":
    unittest.main()
