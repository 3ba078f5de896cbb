"""Flicker on a slow orbit: how a sequence's frame-to-frame change differs from a reference's."""

import numpy as np

from streaming import connect

# With the filter off, eight samples still flicker about as much as the paper's filter does.
REFERENCE = {"samples": 8, "lod": {"mode": "off"}, "format": "png"}
PAPER = {"filter": {"mode": "paper"}, "lod": {"mode": "paper"}}


def orbit(frames, degrees=0.25):
    return [{"yaw": 25 + degrees * index} for index in range(frames)]


def premultiplied(pixels):
    return np.concatenate([pixels[..., :3] * pixels[..., 3:], pixels[..., 3:]], -1)


def reference(daemon, scene, cameras):
    return [daemon.render(**{**scene, **REFERENCE, "camera": camera}).pixels()
            for camera in cameras]


async def moving_frames(daemon, scene, cameras):
    """The first frame that a stream sends for each camera, with adaptation off."""
    async with connect(daemon) as client:
        await client.start({**scene, "camera": cameras[0]})
        frames = [await client.frame(seq=1)]
        for seq, camera in enumerate(cameras[1:], 2):
            await client.send("update", seq=seq, patch={"camera": camera})
            frames.append(await client.frame(seq=seq))
    return [frame.pixels() for frame in frames]


def flicker(frames, truth):
    """The root mean square change of the error from one frame to the next, in 8-bit steps."""
    errors = premultiplied(np.array(frames)) - premultiplied(np.array(truth))
    return 255 * float(np.sqrt(np.mean(np.diff(errors, axis=0) ** 2)))


def error(frame, truth):
    """The root mean square error, in 8-bit steps."""
    return 255 * float(np.sqrt(np.mean((premultiplied(frame) - premultiplied(truth)) ** 2)))


def supersampled(daemon, scene, factor):
    """Every strand at `factor` times the size, averaged down in linear premultiplied light."""
    width, height = scene["width"], scene["height"]
    large = daemon.render(**{**scene, "width": factor * width, "height": factor * height,
                             "lod": {"mode": "off"}, "format": "png"}).pixels().copy()
    color = large[..., :3]
    color[:] = np.where(color <= 0.04045, color / 12.92, ((color + 0.055) / 1.055) ** 2.4)
    small = premultiplied(large).reshape(height, factor, width, factor, 4).mean((1, 3))
    color = small[..., :3]
    color /= np.maximum(small[..., 3:], 1e-9)
    color[:] = np.where(color <= 0.0031308, color * 12.92, 1.055 * color ** (1 / 2.4) - 0.055)
    return small
