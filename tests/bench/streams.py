#!/usr/bin/python3
"""Prints frame rate and latency for 1 to 32 streams, and what a room costs beside one client.

Run it in the build folder, or set GROOMD and GROOMCTL.
"""

import argparse
import itertools
import json
import os
import pathlib
import subprocess
import sys

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "api"))
import harness  # noqa: E402
from whole import medians, request_ms  # noqa: E402

RATE = 60


def orbit(daemon, arguments, *words):
    command = [harness.GROOMCTL, "stream", arguments.groom, "--url", daemon.url, "--json",
               "--size", arguments.size, *words]
    return json.loads(subprocess.run(list(map(str, command)), check=True,
                                     stdout=subprocess.PIPE).stdout)


def room_ms(daemon, arguments, clients):
    """All the daemon's time on the device and in encoders, for one orbit without adaptation."""
    def spent():
        counters = daemon.usage()["streams"]
        return (counters["render_us"] + counters["encode_us"]) / 1000

    before = spent()
    orbit(daemon, arguments, "--clients", clients, "--room", f"of-{clients}", "--target-ms", 0,
          "--frames", 6 * arguments.seconds)
    return spent() - before


def wind_cost(daemon, arguments):
    """Hair in wind needs new shadow maps for every frame, and a camera that turns does not."""
    scene = {"grooms": [{"id": arguments.groom}], "width": arguments.size, "height": arguments.size}
    frames = itertools.count()

    def frame_ms(wind):
        frame = next(frames)
        return request_ms(daemon, {**scene, "camera": {"yaw": frame / 10}, "time": frame / 30,
                                   "wind": [wind, 0, 0]})

    still, moving = medians([lambda: frame_ms(0), lambda: frame_ms(3)])
    return moving / still


def main(arguments):
    with harness.Daemon(validate=False) as daemon:
        info = daemon.call("GET", "/v1/info").json()
        orbit(daemon, arguments, "--frames", 2)  # loads the groom and builds its shadows
        print(f"`tests/bench/streams.py`: `{arguments.groom}` at {arguments.size} px, default "
              f"settings, {RATE} updates a second from each client for {arguments.seconds} s.\n"
              f"{info['device']['name']}, {info['rasterizer']} rasterizer, "
              f"{len(os.sched_getaffinity(0))} cores, shared with the clients.\n\n"
              "| Clients | Frames a second, each | Median latency | 95th percentile | Mean width |"
              "\n|---|---|---|---|---|")
        for clients, *room in [[1], [4], [16], [32], [32, "--room", "all"]]:
            report = orbit(daemon, arguments, "--clients", clients, *room, "--rate", RATE,
                           "--frames", RATE * arguments.seconds)
            latency = report["latency_ms"]
            print(f"| {clients}{' in one room' if room else ''} "
                  f"| {report['frames_per_second']:.1f} | {latency['median']:.0f} ms "
                  f"| {latency['p95']:.0f} ms | {report['mean']['width']:.0f} px |", flush=True)
        one, many = room_ms(daemon, arguments, 1), room_ms(daemon, arguments, 32)
        print(f"\nA room of 32 takes {many / one:.2f} times the render and encode time of one "
              "client.")
        print(f"A picture of hair in wind takes {wind_cost(daemon, arguments):.1f} times as long "
              "as one of still hair.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groom", nargs="?", default="builtin.wavy")
    parser.add_argument("--size", type=int, default=512)
    parser.add_argument("--seconds", type=int, default=8)
    main(parser.parse_args())
