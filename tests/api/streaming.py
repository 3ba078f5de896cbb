"""A client of /v1/stream for the tests, on the websockets library."""

import asyncio
import contextlib
import dataclasses
import json
import unittest

import websockets

from harness import PATIENCE, Daemon, pixels, wait_until


def small_scene(groom="builtin.buzz", **fields):
    """A scene that is quick to draw, and is encoded without loss."""
    return {"grooms": [{"id": groom}], "meshes": [], "width": 48, "height": 48, "format": "png",
            "lights": [{"direction": [-1, -1, -1], "shadows": False}], **fields}


@dataclasses.dataclass
class Frame:
    header: dict
    picture: bytes

    def __getitem__(self, name):
        return self.header[name]

    def pixels(self):
        return pixels(self.picture)


class Client:
    """Keeps every message that it has read, by type."""

    def __init__(self, socket):
        self.socket = socket
        self.frames, self.errors, self.scenes = [], [], []
        self.acknowledges = True

    async def send(self, kind, **fields):
        await self.socket.send(json.dumps({"type": kind, **fields}))

    async def start(self, scene, **settings):
        """By default nothing depends on timing, and the final picture equals /v1/render's."""
        await self.send("settings", **{"target_ms": 0, "refine_frames": 1, **settings})
        await self.send("scene", seq=1, scene=scene)

    async def read(self):
        message = json.loads(await asyncio.wait_for(self.socket.recv(), PATIENCE))
        if message["type"] != "frame":
            {"error": self.errors, "scene": self.scenes}[message["type"]].append(message)
            return message
        picture = await asyncio.wait_for(self.socket.recv(), PATIENCE)
        assert isinstance(picture, bytes) and message["frame"] == len(self.frames) + 1
        self.frames.append(Frame(message, picture))
        if self.acknowledges:
            await self.send("ack", frame=message["frame"])
        return self.frames[-1]

    async def frame(self, **wanted):
        """The next frame with these fields. No error may come first."""
        while True:
            message = await self.read()
            if not isinstance(message, Frame):
                assert message["type"] != "error", message
            elif wanted.items() <= message.header.items():
                return message

    async def final(self, seq):
        return await self.frame(seq=seq, final=True)

    async def error(self):
        while True:
            message = await self.read()
            if not isinstance(message, Frame) and message["type"] == "error":
                return message

    async def settle(self):
        """Returns once the server has dealt with all that was sent, since errors come in order."""
        await self.send("nothing", seq=999999)
        while (await self.error())["seq"] != 999999:
            pass
        self.errors.pop()


@contextlib.asynccontextmanager
async def connect(daemon, room=None):
    url = f"ws://127.0.0.1:{daemon.port}/v1/stream" + (f"?room={room}" if room else "")
    async with websockets.connect(url, max_size=None, max_queue=None, ping_interval=None,
                                  open_timeout=PATIENCE, close_timeout=PATIENCE) as socket:
        yield Client(socket)


class StreamTest(unittest.IsolatedAsyncioTestCase):
    """Tests that share one daemon, started with `flags`."""

    flags = ()

    @classmethod
    def setUpClass(cls):
        cls.daemon = cls.enterClassContext(Daemon("--stream-idle-seconds", PATIENCE, *cls.flags))

    async def asyncSetUp(self):
        asyncio.get_running_loop().set_debug(False)
        # The last test's streams may have left a pass on the device, which must not be counted.
        wait_until(lambda: self.counters()["open"] == 0)
        self.daemon.render(**small_scene(time=self.counters()["opened"]))

    async def join(self, room=None):
        return await self.enterAsyncContext(connect(self.daemon, room))

    def counters(self):
        return self.daemon.usage()["streams"]
