#!/usr/bin/python3
"""Prints the flicker table of docs/streams.md. Run it in the build folder, or set GROOMD."""

import argparse
import asyncio
import pathlib
import sys

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "api"))
import harness  # noqa: E402
import steadiness  # noqa: E402

# Naming the samples and the quality gives what the second row of the adaptation table does.
PLAIN = {"samples": 1, "quality": 85}


async def main(arguments):
    cameras = steadiness.orbit(arguments.frames)
    print("| Groom | Format | Paper's filter and LOD | Default | Steadier by "
          "| Second row | Steadier by |\n|---|---|---|---|---|---|---|")
    with harness.Daemon(validate=False) as daemon:
        for groom in arguments.grooms:
            scene = {"grooms": [{"id": groom}], "width": arguments.size, "height": arguments.size}
            truth = steadiness.reference(daemon, scene, cameras)
            for name in ("png", "webp"):
                paper, default, plain = [
                    steadiness.flicker(await steadiness.moving_frames(
                        daemon, {**scene, **method, "format": name}, cameras), truth)
                    for method in (steadiness.PAPER, {}, PLAIN)]
                print(f"| `{groom}` | {name} | {paper:.2f} | {default:.2f} "
                      f"| {paper / default:.1f}x | {plain:.2f} | {paper / plain:.1f}x |",
                      flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grooms", nargs="*", default=["builtin.wavy", "builtin.curly"])
    parser.add_argument("--size", type=int, default=512)
    parser.add_argument("--frames", type=int, default=6)
    asyncio.run(main(parser.parse_args()))
