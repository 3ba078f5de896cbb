#!/usr/bin/python3
"""Measures what a new avatar costs, in time and in memory: avatars.py [FILE...]

Without a file it uses the tests' own avatar. Run it in the build folder.
"""

import pathlib
import statistics
import sys
import time

from whole import daemon_start, memory_mb
import avatar

MESH = "/v1/meshes/timed"
THUMBNAIL = MESH + "/thumbnail?hair=builtin.{}&yaw={}"
ROUNDS = 7
RESIDENT_AVATARS = 10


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


def memory_report(name, file):
    with daemon_start() as daemon:
        grooms = [item["id"] for item in daemon.call("GET", "/v1/grooms").json()["items"]]
        for groom in grooms:
            daemon.call("GET", f"/v1/grooms/{groom}/thumbnail?size=256")
        alone = memory_mb(daemon, "VmRSS")
        for index, groom in zip(range(RESIDENT_AVATARS), grooms):
            mesh = f"/v1/meshes/resident{index}"
            daemon.call("PUT", f"{mesh}?scale={1 + index / 1e4}", file)
            daemon.call("GET", f"{mesh}/thumbnail?size=256&hair={groom}")
        print(f"| {name} | {alone:.0f} MB |",
              *(f"{memory_mb(daemon, field):.0f} MB |" for field in ("VmRSS", "VmHWM")),
              f"{sum(path.stat().st_size for path in daemon.store.rglob('*.data')) >> 20} MB |")


def main():
    files = {path.name: path.read_bytes() for path in map(pathlib.Path, sys.argv[1:])}
    files = files or {"generated": avatar.glb()}
    print("| Avatar | Resident | Finding the head | Fitting | First thumbnail | Upload |")
    print("|---|---|---|---|---|---|")
    with daemon_start() as daemon:
        for name, file in files.items():
            rounds = [round_run(daemon, file) for _ in range(ROUNDS + 1)][1:]
            resident, *rest = (statistics.median(column) for column in zip(*rounds))
            print(f"| {name} | {resident:.0f} ms |",
                  *(f"{each:.0f} ms, {each / resident:.1f}x |" for each in rest), flush=True)
    print("\n| Avatar | Every built-in groom | With ten avatars | Peak | Their data files |")
    print("|---|---|---|---|---|")
    for name, file in files.items():
        memory_report(name, file)


if __name__ == "__main__":
    main()
