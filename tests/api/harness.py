"""A real groomd for the tests that are written in Python."""

import dataclasses
import http.client
import io
import json
import os
import pathlib
import signal
import subprocess
import tempfile
import time
import unittest

import numpy as np
from PIL import Image

SOURCE = pathlib.Path(__file__).resolve().parents[2]
GROOMD = os.path.abspath(os.environ.get("GROOMD", "groomd"))
GROOMCTL = os.path.abspath(os.environ.get("GROOMCTL", "groomctl"))
# tests/run sets this when it repeats tests at another subgroup size.
VULKAN_ONLY = "VULKAN_ONLY" in os.environ
PATIENCE = 900  # seconds; only a hang takes this long


@dataclasses.dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def json(self):
        return json.loads(self.body)

    def pixels(self):
        return pixels(self.body)


def pixels(picture):
    """Rows x columns x RGBA, from 0 to 1."""
    return np.asarray(Image.open(io.BytesIO(picture)).convert("RGBA")) / 255


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


class Daemon:
    """A context manager, which checks that the daemon ends cleanly. By default its store is new."""

    def __init__(self, *flags, store=None, validate=True, program=GROOMD, variables=None,
                 log=None, quick_start=True):
        self.scratch = tempfile.TemporaryDirectory()
        self.store = pathlib.Path(store or self.scratch.name)
        environment = {name: value for name, value in os.environ.items()
                       if not name.startswith("GROOMD_")}
        environment.update(GROOMD_LOG_REQUESTS="none", **{
            f"GROOMD_{name}_SECONDS": str(PATIENCE)
            for name in ("DEADLINE", "IDLE", "STALL", "DRAIN")})
        command = [program, "--listen", "127.0.0.1:0", "--store", self.store, *map(str, flags)]
        command += ["--validate"] * validate + ["--quick-start"] * quick_start
        self.process = subprocess.Popen(command, text=True, stdout=subprocess.PIPE, stderr=log,
                                        env={**environment, **(variables or {})})
        line = self.process.stdout.readline()
        assert line.startswith("groomd listening on "), f"groomd ended with {self.process.wait()}"
        self.url = line.split()[-1]
        self.port = int(self.url.rsplit(":", 1)[1])

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        with self.scratch, self.process:
            if self.process.returncode is None:
                self.stop()

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        try:
            assert self.process.wait(PATIENCE) == 0, f"groomd ended with {self.process.returncode}"
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)

    def request(self, method, path, body=None, headers=None):
        """The body is bytes or a file. A dict or a list is sent as JSON."""
        if isinstance(body, (dict, list)):
            body = json.dumps(body).encode()
        connection = self.connect()
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        finally:
            connection.close()

    def call(self, method, path, body=None, headers=None):
        """Makes a request that must succeed."""
        answer = self.request(method, path, body, headers)
        assert answer.status < 300, f"{method} {path}: {answer.status} {answer.body!r}"
        return answer

    def render(self, **scene):
        """Renders a scene, as PNG unless the scene names a format."""
        return self.call("POST", "/v1/render", {"format": "png", **scene})

    def usage(self):
        return self.call("GET", "/v1/info").json()["usage"]


class DaemonTest(unittest.TestCase):
    """Tests that share one daemon, started with `flags`."""

    flags = ()

    @classmethod
    def setUpClass(cls):
        cls.daemon = cls.enterClassContext(Daemon(*cls.flags))
