#!/usr/bin/python3 -B
"""Installs the add-on that the daemon serves in a headless Blender, which runs in_blender.py."""

import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
import unittest

import harness


class Blender(unittest.TestCase):
    def test_the_add_on(self):
        with tempfile.TemporaryDirectory() as scratch:
            folder, token = pathlib.Path(scratch), "a-token-for-the-test-of-blender"
            (folder / "tokens").write_text(token + "\n")
            with harness.Daemon("--token-file", folder / "tokens") as daemon:
                answer = daemon.call("GET", "/viewer/groomd-blender.zip")
                self.assertEqual(answer.headers["Content-Type"], "application/zip")
                (folder / "groomd.zip").write_bytes(answer.body)
                done = subprocess.run(
                    ["blender", "--background", "--factory-startup", "--python-exit-code", "1",
                     "--python", harness.SOURCE / "tests" / "api" / "in_blender.py", "--",
                     folder / "groomd.zip", daemon.url, token],
                    env={"PATH": os.defpath, "HOME": scratch}, executable=shutil.which("blender"),
                    timeout=harness.PATIENCE)
        self.assertEqual(done.returncode, 0)


if __name__ == "__main__":
    if not shutil.which("blender"):
        sys.exit(77)
    unittest.main()
