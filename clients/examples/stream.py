#!/usr/bin/python3
"""Turns a groom over a stream, and saves the finished picture. Needs the websockets package.

Usage: stream.py ws://127.0.0.1:8080/v1/stream picture.webp
"""

import asyncio
import json
import pathlib
import sys

from websockets.client import connect

SCENE = {"grooms": [{"id": "builtin.wavy"}], "width": 256, "height": 256}
YAWS = [30, 45, 60]


async def main(url: str, output: str) -> None:
    async with connect(url, max_size=None) as socket:
        await socket.send(json.dumps({"type": "scene", "seq": 0, "scene": SCENE}))
        # There is no need to wait for frames: the server draws the newest state.
        for seq, yaw in enumerate(YAWS, 1):
            patch = {"camera": {"yaw": yaw}}
            await socket.send(json.dumps({"type": "update", "seq": seq, "patch": patch}))

        while True:
            message = json.loads(await socket.recv())
            if message["type"] == "error":
                raise RuntimeError(message["detail"])
            if message["type"] != "frame":
                continue
            picture = await socket.recv()
            await socket.send(json.dumps({"type": "ack", "frame": message["frame"]}))
            print(f"frame {message['frame']} shows update {message['seq']}")
            if message["final"] and message["seq"] == len(YAWS) and isinstance(picture, bytes):
                pathlib.Path(output).write_bytes(picture)
                return


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    asyncio.run(main(sys.argv[1], sys.argv[2]))
