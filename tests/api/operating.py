"""What the tests of access, limits, faults and deployment share."""

import http.client
import json
import os
import pathlib
import socket
import subprocess
import tempfile
import unittest

from harness import GROOMD, PATIENCE, Answer, Daemon, wait_until

FAULTY_GROOMD = os.path.join(os.path.dirname(GROOMD), "tests/api/faulty-groomd")
UPGRADE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13",
           "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ=="}


def scene(groom="builtin.wavy", **fields):
    """A scene that is quick to draw."""
    return {"grooms": [{"id": groom}], "meshes": [], "width": 16, "height": 16, "format": "png",
            "lights": [{"direction": [-1, -1, -1], "shadows": False}], **fields}


def raw(method, path, body=b"", length=None, more=""):
    """A request's bytes. With a `length`, the rest of the body is yet to come."""
    body = json.dumps(body).encode() if isinstance(body, dict) else body
    return (f"{method} {path} HTTP/1.1\r\nHost: localhost\r\n{more}"
            f"Content-Length: {length or len(body)}\r\n\r\n").encode() + body


def metrics(daemon):
    """Each sample's value, by its name and labels, without the prefix."""
    lines = daemon.call("GET", "/metrics").body.decode().splitlines()
    return {name.removeprefix("groomd_"): float(value) for name, value in
            (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))}


def wait_for(daemon, **values):
    wait_until(lambda: values.items() <= metrics(daemon).items())


def wait_for_rest(daemon):
    wait_for(daemon, queue_pictures=0, requests_in_flight=0, upload_bytes_in_flight=0,
             exports_in_flight=0, streams=0, drawing_seconds=0)


def answer_read(connection):
    response = http.client.HTTPResponse(connection)
    response.begin()
    return Answer(response.status, response.headers, response.read())


class OperatingTest(unittest.TestCase):
    """Each test has a scratch folder, and starts the daemons that it needs."""

    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.log = self.folder / "log"

    def start(self, *flags, **options):
        self.addCleanup(lambda: print(self.log.read_text(errors="replace")[-4000:]))
        log = self.enterContext(open(self.log, "ab"))
        return self.enterContext(Daemon(*flags, **{"log": log, "validate": False, **options}))

    def start_faulty(self, *flags, **options):
        variables = {"FAULTS": str(self.folder), **options.pop("variables", {})}
        daemon = self.start(*flags, program=FAULTY_GROOMD, variables=variables, **options)
        self.addCleanup(self.release)
        return daemon

    def inject(self, fault, times=1):
        """See faults.c."""
        (self.folder / fault).write_bytes(b"!" * times)

    def faults_left(self, fault):
        return (self.folder / fault).stat().st_size

    def hold(self, daemon, **fields):
        """Asks for a picture, and returns its connection once the render thread hangs on it."""
        self.inject("held")
        self.inject("hold")
        connection = self.send(daemon, raw("POST", "/v1/render", scene(exposure=0.5, **fields)))
        wait_until(lambda: not self.faults_left("held"))
        return connection

    def release(self):
        self.inject("hold", 0)

    def send(self, daemon, data):
        """Opens a connection, and sends these bytes."""
        connection = self.enterContext(
            socket.create_connection(("127.0.0.1", daemon.port), PATIENCE))
        connection.sendall(data)
        return connection

    def assert_refused(self, answer, status, code, text=""):
        self.assertEqual(answer.status, status, answer.body[:400])
        self.assertEqual(answer.json()["code"], code)
        self.assertIn(text, answer.json()["detail"])

    def assert_does_not_start(self, *flags, says, program=GROOMD, **options):
        """groomd must print one line that holds each text of `says`. Returns the line."""
        result = subprocess.run(
            [program, "--listen", "127.0.0.1:0", "--store", self.folder / "store", *flags],
            capture_output=True, text=True, timeout=PATIENCE, **options)
        self.assertEqual((result.returncode, result.stdout), (1, ""), result.stderr)
        self.assertEqual(len(result.stderr.splitlines()), 1, result.stderr)
        for text in says:
            self.assertIn(text, result.stderr)
        return result.stderr
