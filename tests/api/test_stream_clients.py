#!/usr/bin/python3
"""groomctl stream and the example clients, against a real daemon."""

import json
import os
import pathlib
import subprocess
import tempfile
import unittest

import numpy as np
from PIL import Image, ImageSequence

import steadiness
import harness

EXAMPLES = harness.SOURCE / "clients/examples"


class Clients(harness.DaemonTest):
    flags = ("--max-streams", 8, "--stream-idle-seconds", harness.PATIENCE)

    def setUp(self):
        self.file = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory())) / "out.webp"
        harness.wait_until(lambda: self.daemon.usage()["streams"]["open"] == 0)

    def stream(self, *words, groom="builtin.buzz", status=0):
        done = subprocess.run([harness.GROOMCTL, "stream", groom, "--url", self.daemon.url,
                               "--size", "48", *map(str, words)], capture_output=True,
                              env={}, timeout=harness.PATIENCE)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def test_a_recording_holds_each_step_of_the_turn(self):
        done = self.stream("--frames", 4, "--frame-ms", 70, "--color", "#c02010", "-o", self.file)
        self.assertIn(b"4 frames in", done.stdout)
        with Image.open(self.file) as film:
            frames = [np.asarray(one.convert("RGBA")) / 255
                      for one in ImageSequence.Iterator(film)]
        stills = [self.daemon.render(grooms=[{"id": "builtin.buzz",
                                              "material": {"color": "#c02010"}}],
                                     width=48, height=48, camera={"yaw": yaw}).pixels()
                  for yaw in (0, 90, 180, 270)]
        self.assertEqual([np.argmin([steadiness.error(frame, still) for still in stills])
                          for frame in frames], [0, 1, 2, 3])

    def test_the_report_for_several_clients(self):
        for words in ([], ["--room", "timed"], ["--rate", 1000]):
            with self.subTest(words):
                self.setUp()
                report = json.loads(self.stream("--clients", 3, "--frames", 4, "--target-ms", 0,
                                                "--json", *words).stdout)
                self.assertIn(report["frames"], range(3, 13) if words else [12])
                self.assertAlmostEqual(report["frames_per_second"],
                                       report["frames"] / 3 / report["seconds"], 5)
                self.assertEqual(report["mean"]["width"], 48)
                self.assertTrue(0 < report["latency_ms"]["median"] <= report["latency_ms"]["p95"]
                                <= 1000 * report["seconds"] + 0.001)

    def test_failures_have_their_status_and_leave_no_file(self):
        self.assertIn(b"nobody", self.stream("-o", self.file, groom="nobody", status=3).stderr)
        self.assertIn(b"/camera/zoom", self.stream("--zoom", "near", status=4).stderr)
        self.assertIn(b"invalid_id", self.stream("--room", "a b", status=4).stderr)
        self.assertIn(b"--clients", self.stream("--clients", 0, status=2).stderr)
        self.assertIn(b"--rate", self.stream("--rate", 5, "-o", self.file, status=2).stderr)
        self.assertIn(b'"streams"', self.stream("--clients", 9, status=7).stderr)
        self.assertFalse(self.file.exists())

    def test_a_token_opens_the_stream(self):
        self.file.write_text("a-token-for-this-test read-only\n")
        with harness.Daemon("--token-file", self.file) as self.daemon:
            self.stream("--frames", 1, status=6)
            self.stream("--frames", 1, "--token-file", self.file)

    def example_check(self, *command):
        url = f"ws://127.0.0.1:{self.daemon.port}/v1/stream"
        subprocess.run([*command, url, self.file], check=True, timeout=harness.PATIENCE,
                       env={"PATH": os.environ["PATH"], "NODE_PATH": "/usr/share/nodejs"})
        picture = harness.pixels(self.file.read_bytes())
        errors = [steadiness.error(picture, self.daemon.render(
            grooms=[{"id": "builtin.wavy"}], width=256, height=256, camera={"yaw": yaw}).pixels())
            for yaw in (60, 45)]
        self.assertLess(errors[0], errors[1] / 2)

    def test_the_python_example(self):
        self.example_check(EXAMPLES / "stream.py")

    def test_the_javascript_example(self):
        self.example_check("node", EXAMPLES / "stream.js")


if __name__ == "__main__":
    unittest.main()
