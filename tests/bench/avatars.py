#!/usr/bin/python3
"""Times what a new avatar costs, against its resident 256 px thumbnail: avatars.py [FILE...]

Without a file it uses the tests' own avatar. Run it in the build folder.
"""

import pathlib
import statistics
import sys
import time

from whole import daemon_start
import avatar

MESH = "/v1/meshes/timed"
THUMBNAIL = MESH + "/thumbnail?hair=builtin.{}&yaw={}"
ROUNDS = 7


def timed(daemon, *request):
    """Milliseconds in all, and those before the drawing began."""
    began = time.monotonic()
    timing = daemon.call(*request).headers.get("Server-Timing", "queue;dur=0")
    return 1000 * (time.monotonic() - began), float(timing.split("dur=")[1].split(",")[0])


def round_run(daemon, file):
    upload = timed(daemon, "PUT", MESH, file)[0]
    first = timed(daemon, "GET", THUMBNAIL.format("wavy", 25))[0]
    resident = statistics.median(timed(daemon, "GET", THUMBNAIL.format("wavy", yaw))[0]
                                 for yaw in (24, 26, 27))
    # Both patches write the record and drop every fit, but only the second seeks the head.
    plain, seeking = (timed(daemon, "PATCH", MESH, patch)[0] for patch in ({}, {"head": None}))
    # With no part hidden and no pose, all that comes before the drawing is the fit.
    fitting = timed(daemon, "GET", THUMBNAIL.format("wavy", 25) + "&show=*&pose=file&size=8")[1]
    return resident, seeking - plain, fitting, first, upload


def main():
    files = {path: pathlib.Path(path).read_bytes() for path in sys.argv[1:]}
    print("| Avatar | Resident | Finding the head | Fitting | First thumbnail | Upload |")
    print("|---|---|---|---|---|---|")
    with daemon_start() as daemon:
        for name, file in (files or {"generated": avatar.glb()}).items():
            rounds = [round_run(daemon, file) for _ in range(ROUNDS + 1)][1:]
            resident, *rest = (statistics.median(column) for column in zip(*rounds))
            print(f"| {pathlib.Path(name).name} | {resident:.0f} ms |",
                  *(f"{each:.0f} ms, {each / resident:.1f}x |" for each in rest), flush=True)


if __name__ == "__main__":
    main()
