#!/usr/bin/python3
"""groomd --self-test, and what groomd says of a device that it cannot use."""

import os
import re
import subprocess
import unittest

from harness import PATIENCE
from operating import FAULTY_GROOMD, OperatingTest


class SelfTest(OperatingTest):
    def test_each_scene_is_judged_on_its_own(self):
        self.inject("weak-devices", 1)
        # A scene is drawn twice on the device, and then on the CPU. The first scene's second
        # picture is spoilt, and so is the second scene's reference.
        (self.folder / "spoilt-draws").write_text("-x---x")
        scratch = self.folder / "scratch"
        scratch.mkdir()
        result = subprocess.run(
            [FAULTY_GROOMD, "--self-test", "--store", scratch / "store"], capture_output=True,
            text=True, timeout=PATIENCE,
            env={**os.environ, "FAULTS": str(self.folder), "TMPDIR": str(scratch)})
        print(result.stdout, result.stderr)
        self.assertRegex(result.stdout, r"Device: +llvmpipe")
        self.assertRegex(result.stdout, r"Skipped: .*lacks 64-bit")
        self.assertEqual(re.findall(r" dB  (.*)", result.stdout),
                         ["FAILED: two draws gave different bytes",
                          "FAILED: it is unlike the CPU's picture", *["ok"] * 4])
        self.assertIn("Verdict: FAILED", result.stdout)
        self.assertEqual(result.returncode, 1)
        self.assertEqual(list(scratch.iterdir()), [])

    def test_a_skipped_device_is_named_with_its_reason(self):
        self.assertEqual(self.start_faulty().call("GET", "/v1/info").json()["skipped_devices"], [])
        self.inject("weak-devices", 1)
        info = self.start_faulty().call("GET", "/v1/info").json()
        self.assertEqual(info["skipped_devices"],
                         [{"name": info["device"]["name"], "lacks": "64-bit buffer atomics"}])
        self.assertRegex(self.log.read_text(), r"skipping llvmpipe.*lacks 64-bit buffer atomics")


if __name__ == "__main__":
    unittest.main()
