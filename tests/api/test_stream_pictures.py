#!/usr/bin/python3
"""What a stream looks like: steady in motion, without trails, and better than a still at rest."""

import unittest

import steadiness
from streaming import StreamTest

SIZE = {"width": 128, "height": 128, "format": "png"}
SCENES = [{"grooms": [{"id": groom}], **SIZE} for groom in ("builtin.wavy", "builtin.curly")]


class Pictures(StreamTest):
    async def test_the_default_is_twice_as_steady_as_the_papers_filter(self):
        cameras = steadiness.orbit(3)
        for scene in SCENES:
            with self.subTest(scene["grooms"]):
                truth = steadiness.reference(self.daemon, scene, cameras)
                default, paper = [
                    steadiness.flicker(
                        await steadiness.moving_frames(self.daemon, scene | method, cameras), truth)
                    for method in ({}, steadiness.PAPER)]
                print(f"flicker: {default:.2f} by default, {paper:.2f} with the paper's filter")
                self.assertLessEqual(2 * default, paper)

    async def test_no_frame_keeps_a_trace_of_an_earlier_state(self):
        """Not even when a jump cuts a refinement short."""
        seen = []
        for way in ([{"yaw": -60}, {"yaw": 25}], [{"yaw": 25}]):
            client = await self.join()
            await client.start({**SCENES[0], "camera": way[0]}, refine_frames=8)
            moving = await client.frame(seq=1)
            if len(way) > 1:
                await client.frame(seq=1)  # half of its passes
                await client.send("update", seq=2, patch={"camera": way[1]})
                moving = await client.frame(seq=2)
            seen.append((moving.picture, (await client.final(len(way))).picture))
        self.assertTrue(seen[0] == seen[1])

    async def test_the_final_picture_is_nearer_the_truth_than_the_still(self):
        for scene in SCENES:
            with self.subTest(scene["grooms"]):
                client = await self.join()
                await client.send("scene", seq=1, scene=scene)
                final = (await client.final(1)).pixels()
                still = self.daemon.render(**scene).pixels()
                truth = steadiness.supersampled(self.daemon, scene, 3)
                self.assertLess(steadiness.error(final, truth), steadiness.error(still, truth))


if __name__ == "__main__":
    unittest.main()
