#!/usr/bin/python3
"""Lost devices, failed allocations and failed starts. faults.c injects them."""

import itertools
import os
import signal
import socket
import unittest

import harness
import samples
from operating import FAULTY_GROOMD, OperatingTest, metrics, scene, wait_for, wait_for_rest
from streaming import connect

SCENE = scene("a", meshes=[{"id": "ball"}], environment={"id": "sky"},
              lights=[{"direction": [-1, -1, -1]}])


class DeviceTest(OperatingTest):
    def start_with_assets(self, *flags):
        """Under the validation layer, which would notice what a failure leaves half done."""
        daemon = self.start_faulty("--rasterizer", "vulkan", "--cache-mb", 0, *flags, validate=True)
        daemon.call("PUT", "/v1/meshes/ball", samples.head())
        daemon.call("PUT", "/v1/environments/sky", samples.sky())
        self.upload(daemon)
        self.picture = daemon.render(**SCENE).body
        return daemon

    @staticmethod
    def upload(daemon):
        daemon.call("PUT", "/v1/grooms/a", samples.hair(samples.strands(50)))


class Faults(DeviceTest):
    def test_a_lost_device_is_rebuilt_and_its_assets_return_from_the_store(self):
        daemon = self.start_with_assets("--host-memory-mb", 0)
        loads = metrics(daemon)["host_loads_total"]
        for good in itertools.count():  # at each wait of a frame in turn
            self.inject("good-waits", good)
            self.inject("losses")
            self.assertEqual(daemon.render(**SCENE).body, self.picture)
            if self.faults_left("losses"):
                break
            self.assertEqual(metrics(daemon)["device_losses_total"], good + 1)
        self.assertGreater(good, 0)
        self.assertGreater(metrics(daemon)["host_loads_total"], loads)
        self.assertIn("device was lost", self.log.read_text())

    def test_a_device_that_stays_away_is_unhealthy_until_it_returns(self):
        daemon = self.start_with_assets()
        self.inject("no-device")
        self.inject("losses")
        for request in [("POST", "/v1/render", SCENE), ("GET", "/healthz"), ("GET", "/readyz"),
                        ("POST", "/v1/render", SCENE)]:
            self.assert_refused(daemon.request(*request), 503, "device_lost")
        self.assertFalse(daemon.call("GET", "/v1/grooms/a").json()["resident"])
        self.upload(daemon)
        self.inject("no-device", 0)
        wait_for(daemon, healthy=1)  # with no request to prompt it
        self.assertEqual(daemon.render(**SCENE).body, self.picture)

        self.inject("losses", 1000)
        self.assert_refused(daemon.request("POST", "/v1/render", SCENE), 503, "device_lost")
        self.inject("losses", 0)
        self.assertEqual(daemon.render(**SCENE).body, self.picture)
        wait_for_rest(daemon)

    def test_a_scene_that_has_lost_the_device_twice_is_not_drawn_again(self):
        daemon = self.start_with_assets()
        self.inject("fatal-draws", 10)
        for _ in range(3):
            self.assert_refused(daemon.request("POST", "/v1/render", {**SCENE, "exposure": 1}),
                                503, "device_lost", "lost twice")
        self.assertEqual(self.faults_left("fatal-draws"), 8)
        self.inject("fatal-draws", 0)
        self.assertEqual(daemon.render(**SCENE).body, self.picture)
        wait_for_rest(daemon)

    def test_no_other_device_takes_the_place_of_a_lost_one(self):
        for device in "auto", 0:
            daemon = self.start_with_assets("--device", device)
            self.inject("other-device")
            self.inject("losses")
            self.assert_refused(daemon.request("POST", "/v1/render", SCENE), 503, "device_lost",
                                "Stand-in")
            self.inject("other-device", 0)
            self.assertEqual(daemon.render(**SCENE).body, self.picture)

    def test_a_failed_allocation_evicts_or_is_a_clear_error(self):
        daemon = self.start_with_assets()
        daemon.call("PUT", "/v1/grooms/b", samples.hair(samples.strands(50, seed=1)))
        evictions = metrics(daemon)["device_evictions_total"]
        self.inject("failed-allocations")
        daemon.render(**scene("b"))
        self.assertEqual(self.faults_left("failed-allocations"), 0)

        self.inject("failed-allocations", 10000)
        daemon.call("PUT", "/v1/grooms/c", samples.hair(samples.strands(50, seed=2)))
        self.assertEqual(daemon.request("POST", "/v1/render", scene("c")).status, 507)
        self.assertGreater(metrics(daemon)["device_evictions_total"], evictions)
        for good in itertools.count():  # at each allocation of a frame in turn
            self.inject("good-allocations", good)
            answer = daemon.request("POST", "/v1/render", SCENE)
            if answer.status == 200:
                break
            self.assert_refused(answer, 507, "no_memory", "device ran out of memory")
        self.assertGreater(good, 10)
        self.assertEqual(answer.body, self.picture)
        daemon.call("GET", "/healthz")
        wait_for_rest(daemon)

    def test_signals_for_the_daemon_do_not_end_its_decoder(self):
        daemon = self.start_faulty()
        self.inject("decoder-signals")
        self.upload(daemon)
        self.assertEqual(self.faults_left("decoder-signals"), 0)

    def test_a_failed_start_says_what_to_do(self):
        nothing = str(self.folder / "none.json")
        self.assert_does_not_start(says=["no Vulkan", "mesa-vulkan-drivers"], env={
            **os.environ, "VK_ICD_FILENAMES": nothing, "VK_DRIVER_FILES": nothing})
        self.inject("no-int64")
        self.assert_does_not_start(says=["64-bit", "update the driver"], program=FAULTY_GROOMD,
                                   env={**os.environ, "FAULTS": str(self.folder)})
        with socket.create_server(("127.0.0.1", 0)) as taken:
            self.assert_does_not_start("--listen", f"127.0.0.1:{taken.getsockname()[1]}",
                                       says=["in use", "--listen"])
        # Permissions do not stop root, so a file stands where a folder must be.
        self.log.touch()
        self.assert_does_not_start("--store", self.log / "store", says=[str(self.log), "--store"])
        if os.geteuid() != 0:
            (self.folder / "locked").mkdir(0o500)
            self.assert_does_not_start("--store", self.folder / "locked",
                                       says=["Permission denied", "--store"])


class StreamFaults(DeviceTest, unittest.IsolatedAsyncioTestCase):
    async def test_a_stream_outlives_a_lost_device(self):
        daemon = self.start_with_assets("--stream-idle-seconds", harness.PATIENCE)
        async with connect(daemon) as client:
            self.inject("losses")
            await client.start(SCENE)
            frame = await client.final(1)
        self.assertTrue((frame.pixels() == harness.pixels(self.picture)).all())
        self.assertEqual(metrics(daemon)["device_losses_total"], 1)

    async def watch(self, daemon, room=None):
        client = await self.enterAsyncContext(connect(daemon, room))
        await client.start(scene("a"))
        await client.final(1)
        return client

    async def test_a_refresh_that_cannot_be_drawn_is_one_error_and_is_tried_again(self):
        daemon = self.start_faulty()
        self.upload(daemon)
        client = await self.watch(daemon, "salon")
        old, count = client.frames[-1].picture, len(client.frames)
        self.inject("failed-draws", 2)
        daemon.call("PATCH", "/v1/grooms/a", {"material": {"color": "#00f"}})
        self.assertEqual((await client.error())["code"], "no_memory")
        self.assertNotEqual((await client.final(1)).picture, old)
        self.assertEqual((len(client.errors), len(client.frames), client.scenes),
                         (1, count + 2, []))

    async def test_a_refresh_of_damaged_data_is_one_error_until_it_is_mended(self):
        daemon = self.start()
        replica = self.start(store=daemon.store)
        self.upload(daemon)
        client = await self.watch(daemon)
        loads = metrics(daemon)["host_loads_total"]
        other = samples.hair(samples.strands(50, seed=1))
        daemon.process.send_signal(signal.SIGSTOP)  # so that it never sees the data whole
        try:
            replica.call("PUT", "/v1/grooms/a", other)
            next(daemon.store.glob("grooms/a@*")).write_bytes(b"rubbish")
        finally:
            daemon.process.send_signal(signal.SIGCONT)
        self.assertEqual((await client.error())["code"], "stored_asset_damaged")
        harness.wait_until(lambda: metrics(daemon)["host_loads_total"] >= loads + 3)
        daemon.call("PUT", "/v1/grooms/a", other)
        frame = await client.final(1)
        self.assertEqual(frame.pixels().tolist(), daemon.render(**scene("a")).pixels().tolist())

    async def test_own_seq_goes_back_with_the_scene(self):
        daemon = self.start_faulty()
        self.upload(daemon)
        client = await self.watch(daemon, "salon")
        self.inject("failed-draws")
        await client.send("update", seq=2, patch={"exposure": 1})
        self.assertEqual((await client.error())["seq"], 2)
        self.assertEqual((await client.final(1))["own_seq"], 1)
        # own_seq tells the client that its update has been dealt with, and will not be applied
        # later.
        self.assertEqual(client.scenes,
                         [{"type": "scene", "seq": 1, "own_seq": 2, "scene": scene("a")}])
        async with connect(daemon, "salon") as other:
            await other.send("update", seq=50, patch={"exposure": 2})
            self.assertEqual((await client.final(50))["own_seq"], 1)
        await client.send("update", patch={"exposure": 3})
        self.assertEqual((await client.final(3))["own_seq"], 3)


if __name__ == "__main__":
    unittest.main()
