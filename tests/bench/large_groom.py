#!/usr/bin/python3
"""Time and peak memory for a groom of 9 million points, and for a tenth of it.

Run it in the build folder: ../tests/bench/large_groom.py [GROOMD_FLAG...]
"""

import pathlib
import sys
import threading
import time

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "api"))
import harness  # noqa: E402
import samples  # noqa: E402


def status_megabytes(pid, field):
    try:
        lines = pathlib.Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return 0
    return sum(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e6


def family_megabytes(pid):
    """What the daemon and its decoding children hold now."""
    family = [pid]
    for path in pathlib.Path(f"/proc/{pid}/task").glob("*/children"):
        try:
            family += path.read_text().split()
        except OSError:
            pass
    return sum(status_megabytes(member, "VmRSS") for member in family)


def measure(strands):
    file = samples.hair(samples.strands(strands, 65))
    with harness.Daemon("--cache-mb", 0, *sys.argv[1:], validate=False,
                        quick_start=False) as daemon:
        pid, finished = daemon.process.pid, threading.Event()
        peaks = [family_megabytes(pid)]

        def watch():
            while not finished.wait(0.005):
                peaks.append(family_megabytes(pid))

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        seconds = []
        for request in (("PUT", "/v1/grooms/large", file),
                        *[("GET", "/v1/grooms/large/thumbnail?size=512")] * 2):
            began = time.monotonic()
            daemon.call(*request)
            seconds.append(time.monotonic() - began)
        finished.set()
        watcher.join()
        peak, size = max(*peaks, status_megabytes(pid, "VmHWM")), len(file) / 1e6
        print(f"| {strands:,} | {size:.0f} MB | " + " | ".join(f"{s:.2f} s" for s in seconds) +
              f" | {peaks[0]:.0f} MB | {peak:.0f} MB | {peak / size:.1f} |", flush=True)


if __name__ == "__main__":
    print("| Strands | File | Upload | First picture | Next | Idle | Peak | Peak / file |")
    print("|---|---|---|---|---|---|---|---|")
    measure(14000)
    measure(140000)
