#!/usr/bin/python3
"""Assets leave the device and the host's memory when there is no room, and come back unchanged."""

import unittest

import harness
import samples

MEGABYTE = 1 << 20


class Residency(unittest.TestCase):
    def show(self, daemon, name):
        return daemon.call("GET", f"/v1/grooms/{name}/thumbnail?size=24&format=png").body

    def upload(self, daemon, name, seed):
        daemon.call("PUT", f"/v1/grooms/{name}", samples.hair(samples.strands(4000, 64, seed)))

    def describe(self, daemon, name):
        return daemon.call("GET", f"/v1/grooms/{name}").json()

    def test_listing_bakes_no_built_in_groom(self):
        with harness.Daemon() as daemon:
            before = daemon.usage()["host"]["bytes"]
            items = daemon.call("GET", "/v1/grooms").json()["items"]
            self.assertTrue(len(items) >= 20 and all(item["strands"] > 1000 for item in items))
            self.assertEqual(daemon.usage()["host"]["bytes"], before)

    def test_the_device_keeps_what_was_used_last(self):
        flags = "--cache-mb", 0, "--rasterizer", "vulkan"
        with harness.Daemon(*flags) as roomy:
            self.upload(roomy, "often", 0)
            self.assertEqual(self.describe(roomy, "often")["device_bytes"], 0)
            often = self.show(roomy, "often")
            size = self.describe(roomy, "often")["device_bytes"]
            self.assertGreater(size, 4000 * 64 * 4)
            loads = roomy.usage()["device"]["loads"]
            self.show(roomy, "often")
            usage = roomy.usage()["device"]
            self.assertEqual(usage["loads"], loads)  # it stayed
            roomy.call("DELETE", "/v1/grooms/often")
            harness.wait_until(lambda: roomy.usage()["device"]["bytes"] <= usage["bytes"] - size)

        budget = (usage["bytes"] + size) // MEGABYTE + 1  # room for a second groom
        with harness.Daemon(*flags, "--memory-mb", budget, "--force-staging") as tight:
            self.upload(tight, "often", 0)
            self.upload(tight, "once", 1)
            once = self.show(tight, "once")
            for count in range(budget * MEGABYTE // size + 1):
                self.assertEqual(self.show(tight, "often"), often)
                self.upload(tight, f"g{count}", count + 2)
                self.show(tight, f"g{count}")
                self.assertLessEqual(tight.usage()["device"]["bytes"], budget * MEGABYTE)
                if not self.describe(tight, "once")["resident"]:
                    break
            self.assertFalse(self.describe(tight, "once")["resident"])
            self.assertTrue(self.describe(tight, "often")["resident"])
            self.assertGreater(tight.usage()["device"]["evictions"], 0)
            self.assertEqual(self.show(tight, "once"), once)
            self.assertTrue(self.describe(tight, "once")["resident"])

    def test_the_host_keeps_what_was_used_last(self):
        with harness.Daemon("--cache-mb", 0, "--host-memory-mb", 16) as daemon:
            self.upload(daemon, "often", 0)
            self.upload(daemon, "once", 1)
            once, loads = self.show(daemon, "once"), daemon.usage()["host"]["loads"]
            for count in range(6):  # each has 3 MB of points
                self.show(daemon, "often")
                self.upload(daemon, f"g{count}", count + 2)
                self.assertLessEqual(daemon.usage()["host"]["bytes"], 16 * MEGABYTE)
            self.assertEqual(daemon.usage()["host"]["loads"], loads)
            self.assertEqual(self.show(daemon, "once"), once)
            self.assertEqual(daemon.usage()["host"]["loads"], loads + 1)


if __name__ == "__main__":
    unittest.main()
