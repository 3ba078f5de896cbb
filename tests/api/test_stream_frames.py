#!/usr/bin/python3
"""RFC 6455 on a bare socket: the handshake, a table of frames, ping, time-out and shutdown."""

import json
import signal
import socket
import struct
import unittest

import numpy as np

import harness
from streaming import small_scene

CONTINUATION, TEXT, BINARY, CLOSE, PING, PONG = 0, 1, 2, 8, 9, 10
LIMIT = 1 << 20  # scene_bytes
# The key and its answer are the example in section 1.3.
HEADERS = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "13",
           "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ=="}
ACCEPT = b"s3pPLMBiTxaQ9kYGzzhZRbK+xOo="


def frame(opcode, payload=b"", fin=True, reserved=0, masked=True, length=None):
    length = len(payload) if length is None else length
    head = struct.pack("B", fin << 7 | reserved << 4 | opcode)
    head += (struct.pack("B", masked << 7 | length) if length < 126 else
             struct.pack(">BH", masked << 7 | 126, length) if length < 65536 else
             struct.pack(">BQ", masked << 7 | 127, length))
    if not masked:
        return head + payload
    mask = np.frombuffer(b"\x37\xfa\x21\x3d", "u1")
    hidden = np.frombuffer(payload, "u1") ^ np.resize(mask, len(payload))
    return head + mask.tobytes() + hidden.tobytes()


def closing(code, reason=b""):
    return frame(CLOSE, struct.pack(">H", code) + reason)


def message(kind, **fields):
    return frame(TEXT, json.dumps({"type": kind, **fields}).encode())


class Wire:
    def __init__(self, daemon, early=b"", headers=HEADERS):
        self.socket = socket.create_connection(("127.0.0.1", daemon.port), harness.PATIENCE)
        self.input = self.socket.makefile("rb")
        lines = ["GET /v1/stream HTTP/1.1", f"Host: 127.0.0.1:{daemon.port}",
                 *map(": ".join, headers.items()), "", ""]
        self.send("\r\n".join(lines).encode() + early)
        self.answer = b"".join(iter(lambda: self.input.readline() or b"\r\n", b"\r\n"))
        assert self.answer.startswith(b"HTTP/1.1 101 "), self.answer

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.input.close()
        self.socket.close()

    def send(self, data):
        self.socket.sendall(data)

    def read(self):
        """An opcode and a payload, or None at the end."""
        head = self.input.read(2)
        if not head:
            return None
        assert head[0] >> 4 == 8 and head[1] < 128, "a frame must be whole, plain and unmasked"
        length = head[1]
        if length >= 126:
            length = int.from_bytes(self.input.read(2 if length == 126 else 8), "big")
        return head[0] & 15, self.input.read(length)

    def summary(self):
        """The next frame in short: an error's code, a close code, or else opcode and payload."""
        opcode, payload = self.read()
        if opcode == TEXT:
            return json.loads(payload).get("code", "frame")
        return int.from_bytes(payload[:2], "big") if opcode == CLOSE else (opcode, payload)


# Well-formed JSON whose answer shows that it was understood.
PROBE = '{"type": "ack", "frame": 0, "é€𝄞": 1}'.encode()
UNDERSTOOD = "unknown_field"
EURO = PROBE.index("€".encode())

# name: (what is sent, the answers). After a close code the connection must end; else it goes on.
TABLE = {
    "one frame": (frame(TEXT, PROBE), [UNDERSTOOD]),
    "fragments of one byte": (
        b"".join(frame(CONTINUATION if at else TEXT, PROBE[at:at + 1], at == len(PROBE) - 1)
                 for at in range(len(PROBE))), [UNDERSTOOD]),
    "empty fragments": (frame(TEXT, fin=False) + frame(CONTINUATION, PROBE, fin=False)
                        + frame(CONTINUATION), [UNDERSTOOD]),
    "a ping inside a character": (frame(TEXT, PROBE[:EURO + 1], fin=False) + frame(PING, b"\xff")
                                  + frame(CONTINUATION, PROBE[EURO + 1:]),
                                  [(PONG, b"\xff"), UNDERSTOOD]),
    "a 16-bit length": (frame(TEXT, PROBE.ljust(126)), [UNDERSTOOD]),
    "a 64-bit length": (frame(TEXT, PROBE.ljust(65536)), [UNDERSTOOD]),
    "the longest message": (frame(TEXT, PROBE.ljust(LIMIT)), [UNDERSTOOD]),
    "a byte-order mark": (frame(TEXT, b"\xef\xbb\xbf" + PROBE), [UNDERSTOOD]),
    "empty text": (frame(TEXT), ["bad_json"]),
    "a NUL": (frame(TEXT, b'{"type": "ack", "frame": 0}\0x'), ["bad_json"]),
    "binary": (frame(BINARY, PROBE), ["bad_json"]),
    "the longest ping": (frame(PING, b"p" * 125), [(PONG, b"p" * 125)]),
    "a pong unasked": (frame(PONG, b"hello"), []),

    "no mask": (frame(TEXT, PROBE, masked=False), [1002]),
    **{f"reserved bit {bit}": (frame(TEXT, PROBE, reserved=bit), [1002]) for bit in (1, 2, 4)},
    **{f"opcode {opcode}": (frame(opcode), [1002]) for opcode in (3, 7, 11, 15)},
    "a continuation of nothing": (frame(CONTINUATION, PROBE), [1002]),
    "a message inside another": (frame(TEXT, b"{", fin=False) + frame(TEXT, PROBE), [1002]),
    "a fragmented ping": (frame(PING, fin=False) + frame(CONTINUATION), [1002]),
    "a long ping": (frame(PING, b"p" * 126), [1002]),
    "a length in too many bytes": (b"\x81\xfe\x00\x02\0\0\0\0{}", [1002]),
    "a length with its top bit set": (frame(TEXT, length=1 << 63), [1002]),

    "Latin-1": (frame(TEXT, b'"\xe9"'), [1007]),
    "an overlong character": (frame(TEXT, b'"\xc0\xaf"'), [1007]),
    "a surrogate": (frame(TEXT, b'"\xed\xa0\x80"'), [1007]),
    "past U+10FFFF": (frame(TEXT, b'"\xf4\x90\x80\x80"'), [1007]),
    "a character cut short": (frame(TEXT, PROBE[:EURO + 2]), [1007]),

    "one byte too many": (frame(TEXT, PROBE.ljust(LIMIT + 1)), [1009]),
    "too many in fragments": (frame(TEXT, PROBE.ljust(LIMIT), fin=False)
                              + frame(CONTINUATION, b" "), [1009]),
    "a promise of an exabyte": (frame(BINARY, b"x", length=1 << 60), [1009]),

    **{f"close {code}": (closing(code, "adiós".encode()), [code]) for code in (1000, 1001, 4999)},
    "close with no code": (frame(CLOSE), [0]),
    "close inside a message": (frame(TEXT, b"{", fin=False) + closing(1000), [1000]),
    "a ping after close": (closing(1000) + frame(PING), [1000]),
    "close with half a code": (frame(CLOSE, b"\x03"), [1002]),
    **{f"close {code}": (closing(code), [1002]) for code in (0, 999, 1005, 1006, 1016, 5000)},
    "close with a reason that is not UTF-8": (closing(1000, b"\xff"), [1007]),
}


class Frames(harness.DaemonTest):
    flags = ("--stream-idle-seconds", harness.PATIENCE)

    def tearDown(self):
        harness.wait_until(lambda: self.daemon.usage()["streams"]["open"] == 0)

    def test_table(self):
        for name, (sent, answers) in TABLE.items():
            with self.subTest(name), Wire(self.daemon) as wire:
                if not answers or not isinstance(answers[-1], int):
                    sent, answers = sent + message("nothing"), answers + ["invalid_value"]
                wire.send(sent)
                self.assertEqual([wire.summary() for _ in answers], answers)
                if isinstance(answers[-1], int):
                    self.assertIsNone(wire.read())

    def test_a_scene_that_comes_with_the_handshake_is_drawn(self):
        headers = {**HEADERS, "Connection": "keep-alive, UPGRADE", "Upgrade": "WebSocket"}
        with Wire(self.daemon, message("scene", scene=small_scene()), headers) as wire:
            self.assertIn(b"\r\nSec-WebSocket-Accept: " + ACCEPT + b"\r\n", wire.answer)
            self.assertEqual(wire.summary(), "frame")
            self.assertEqual(harness.pixels(wire.read()[1]).shape, (48, 48, 4))

    def test_handshakes_that_are_refused(self):
        for change, query, status, code in [
            ({"Upgrade": "h2c"}, "", 426, "upgrade_required"),
            ({"Connection": "close"}, "", 426, "upgrade_required"),
            ({"Sec-WebSocket-Version": "8"}, "", 426, "upgrade_required"),
            ({"Sec-WebSocket-Key": "c2hvcnQ="}, "", 400, "invalid_value"),
            ({"Sec-WebSocket-Key": "!" * 22 + "=="}, "", 400, "invalid_value"),
            ({}, "?room=a/b", 400, "invalid_id"),
            ({}, "?rom=a", 400, "unknown_field"),
        ]:
            with self.subTest(change or query):
                answer = self.daemon.request("GET", "/v1/stream" + query, None, HEADERS | change)
                self.assertEqual((answer.status, answer.json()["code"]), (status, code))
                if status == 426:
                    self.assertEqual(answer.headers["Sec-WebSocket-Version"], "13")

    def test_a_client_that_vanishes_at_any_point_leaves_nothing(self):
        scene = message("scene", scene=small_scene())
        for sent, frames in [(scene[:9], 0), (scene, 0), (scene, 2), (scene * 200, 0)]:
            with Wire(self.daemon) as wire:
                wire.send(sent)
                for _ in range(frames):
                    wire.read()
                wire.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))

    def test_a_client_that_never_reads_is_no_longer_heard(self):
        """Else its answers would pile up without end. The kernel's buffers hold far less."""
        for flood in (frame(PING, b"p" * 125), frame(TEXT, b"?" * 125)):
            with Wire(self.daemon) as wire, self.assertRaises(TimeoutError):
                wire.socket.settimeout(1)
                for _ in range((256 << 20) // len(flood) // 1000):
                    wire.send(flood * 1000)
            self.daemon.call("GET", "/healthz")


class Endings(unittest.TestCase):
    def test_silence_is_pinged_and_then_closed(self):
        with harness.Daemon("--stream-idle-seconds", 6) as daemon, \
                Wire(daemon) as silent, Wire(daemon) as alive:
            for _ in range(4):  # one more than fit in the time-out
                self.assertEqual(alive.summary(), (PING, b""))
                alive.send(frame(PONG))
            heard = list(iter(silent.read, None))
            self.assertEqual((heard[0][0], heard[-1][0]), (PING, CLOSE))
            self.assertEqual(heard[-1][1][:2], struct.pack(">H", 1001))

    def test_the_limit_and_shutdown(self):
        with (harness.Daemon("--max-streams", 2) as daemon, Wire(daemon) as polite,
              Wire(daemon) as mute):
            answer = daemon.request("GET", "/v1/stream", None, HEADERS)
            self.assertEqual(answer.status, 429)
            self.assertIn('"streams"', answer.json()["detail"])
            mute.send(message("scene", scene=small_scene()))
            daemon.process.send_signal(signal.SIGTERM)
            self.assertEqual(polite.summary(), 1001)
            polite.send(closing(1001))
            self.assertIsNone(polite.read())
            self.assertEqual(daemon.process.wait(harness.PATIENCE), 0)

    def test_a_second_signal_does_not_wait_for_clients(self):
        with harness.Daemon() as daemon, Wire(daemon) as wire:
            daemon.process.send_signal(signal.SIGTERM)
            self.assertEqual(wire.summary(), 1001)
            daemon.stop()


if __name__ == "__main__":
    unittest.main()
