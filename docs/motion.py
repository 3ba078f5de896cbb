#!/usr/bin/python3
"""Shakes three heads and blows on them through a stream, and saves the frames as motion.webp.

Usage: docs/motion.py [OUTPUT]. Needs Pillow and websockets. GROOMD names a daemon that is already
built.
"""

import asyncio
import io
import json
import math
import os
import pathlib
import subprocess
import sys
import tempfile

from PIL import Image  # type: ignore[import]
from websockets.client import connect

DOCS = pathlib.Path(__file__).resolve().parent
FPS, SECONDS = 20, 4.5
# Each head's groom, skin tone, place along X, and turn about Y.
HEADS = [("wavy", "light", -0.5, 15), ("curly", "pale", 0, 0), ("ponytail", "tan", 0.5, -40)]


def swell(time: float, start: float, end: float) -> float:
    """Rises smoothly from 0 to 1 and falls again."""
    return math.sin(math.pi * (time - start) / (end - start)) ** 2 if start < time < end else 0


def moment(time: float) -> dict[str, object]:
    shake = 38 * swell(time, -0.2, 1.9) * math.sin(2 * math.pi * time / 0.75)
    gust = 6.5 * swell(time, 1.6, 3.8)
    # The head is never quite still, so every update gives a frame.
    turn = [0, shake, 2 * math.sin(2 * math.pi * time / SECONDS)]
    return {"time": time, "wind": [gust, 0, -0.5 * gust],
            "meshes": [{"id": "builtin.bust", "skin": skin, "pose": {"turn": turn},
                        "transform": {"translate": [x, 0, 0], "rotate": [0, yaw, 0]}}
                       for _, skin, x, yaw in HEADS]}


async def frames_draw(url: str) -> list[bytes]:
    scene = {"width": 1440, "height": 440, "format": "png", "background": "#d5dce8",
             "camera": {"position": [0.06, 0, 3], "target": [0.06, -0.07, 0], "fov": 9},
             "grooms": [{"id": f"builtin.{head[0]}", "on": index, "physics": {"mode": "dynamic"}}
                        for index, head in enumerate(HEADS)], **moment(0)}
    frames: list[bytes] = []
    async with connect(url, max_size=None, ping_interval=None) as socket:
        await socket.send(json.dumps({"type": "settings", "target_ms": 0, "refine_frames": 1}))
        for seq in range(round(FPS * SECONDS)):
            await socket.send(json.dumps({"type": "update", "seq": seq, "patch": moment(seq / FPS)}
                                         if seq else {"type": "scene", "seq": 0, "scene": scene}))
            while len(frames) == seq:
                message = json.loads(await socket.recv())
                if message["type"] == "error":
                    raise RuntimeError(message["detail"])
                picture = await socket.recv()
                await socket.send(json.dumps({"type": "ack", "frame": message["frame"]}))
                if message["seq"] == seq and isinstance(picture, bytes):
                    frames.append(picture)
    return frames


def main(output: str) -> None:
    program = os.environ.get("GROOMD")
    if not program:
        subprocess.run([DOCS.parent / "run", "build"], check=True)
        program = str(DOCS.parent / "build/groomd")
    variables = {name: value for name, value in os.environ.items()
                 if not name.startswith("GROOMD_")}
    with tempfile.TemporaryDirectory() as store, subprocess.Popen(
            [program, "--listen", "127.0.0.1:0", "--store", store], env=variables, text=True,
            stdout=subprocess.PIPE) as daemon:
        try:
            assert daemon.stdout
            address = daemon.stdout.readline().split("http://")[1].strip()
            pictures = asyncio.run(frames_draw(f"ws://{address}/v1/stream"))
        finally:
            daemon.terminate()
    first, *rest = (Image.open(io.BytesIO(each)).convert("RGB").reduce(2) for each in pictures)
    first.save(output, save_all=True, append_images=rest, duration=1000 // FPS, quality=72)
    print(f"wrote {output}")


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else str(DOCS / "motion.webp"))
