"""What the tests of access, limits, faults and deployment share."""

import http.client
import pathlib
import socket
import subprocess
import tempfile
import unittest

from harness import GROOMD, PATIENCE, Answer, Daemon

UPGRADE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13",
           "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ=="}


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
        """It prints one line, which holds each of these texts. Returns the line."""
        result = subprocess.run(
            [program, "--listen", "127.0.0.1:0", "--store", self.folder / "store", *flags],
            capture_output=True, text=True, timeout=PATIENCE, **options)
        self.assertEqual((result.returncode, result.stdout), (1, ""), result.stderr)
        self.assertEqual(len(result.stderr.splitlines()), 1, result.stderr)
        for text in says:
            self.assertIn(text, result.stderr)
        return result.stderr
