#!/usr/bin/python3
"""Runs the curl examples of README.md and docs/.

An example is a block fenced as sh that holds "curl ". A page's examples run in order, in a folder
with the files of samples.py, and any HTTP error fails them. Lines that start the daemon or use
another of our programs are left out.
"""

import os
import pathlib
import re
import subprocess
import tempfile
import unittest

import harness
import samples

DEFAULT_URL = re.compile(r"(http://)?(127\.0\.0\.1|localhost):8080")
OTHER_COMMANDS = re.compile(r"^(\./run|(build/)?groomd|(build/)?groomctl|git|cd) (.*\\\n)*.*", re.M)
PRELUDE = 'set -euo pipefail\ncurl() { command curl -sS --fail-with-body "$@"; }\n'


def examples_of(page):
    blocks = re.findall(r"^```(?:sh|bash|shell)\n(.*?)^```", page.read_text(), re.M | re.S)
    return [OTHER_COMMANDS.sub("", block) for block in blocks if "curl " in block]


class Docs(harness.DaemonTest):
    def run_page(self, examples):
        script = DEFAULT_URL.sub(self.daemon.url, "".join(examples))
        self.assertLessEqual(set(re.findall(r"\w+://[^/\s'\"]+", script)), {self.daemon.url})
        self.assertIn(self.daemon.url, script)
        with tempfile.TemporaryDirectory() as folder:
            samples.write_all(pathlib.Path(folder))
            result = subprocess.run(["bash", "-xc", PRELUDE + script], cwd=folder, check=False,
                                    env={**os.environ, "no_proxy": "*"}, capture_output=True,
                                    stdin=subprocess.DEVNULL, timeout=harness.PATIENCE)
            self.assertEqual(result.returncode, 0,
                             (result.stderr + result.stdout)[-3000:].decode(errors="replace"))
            for picture in pathlib.Path(folder).iterdir():
                if picture.suffix in (".webp", ".png", ".jpg"):
                    self.assertGreater(harness.pixels(picture.read_bytes()).std(), 0, picture.name)

    def test_examples(self):
        pages = [*harness.SOURCE.glob("README.md"), *sorted(harness.SOURCE.glob("docs/*.md"))]
        found = {page.name: examples_of(page) for page in pages}
        self.assertTrue(found["api.md"] and found["scenes.md"])
        for name, examples in found.items():
            if examples:
                with self.subTest(name):
                    self.run_page(examples)


if __name__ == "__main__":
    unittest.main()
