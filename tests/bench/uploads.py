#!/usr/bin/python3
"""Time and memory to upload 100,000 strands of 16 points in each format, against a .hair file.

Run it in the build folder: ../tests/bench/uploads.py [GROOMD_FLAG...]
"""

import pathlib
import sys
import threading
import time

import numpy as np

sys.path[1:1] = [str(pathlib.Path(__file__).resolve().parents[1] / folder)
                 for folder in ("api", "unit/files")]
import alembic_writer as abc  # noqa: E402
import harness  # noqa: E402
import samples  # noqa: E402
import usd_writer as usd  # noqa: E402
import writers  # noqa: E402
from large_groom import family_megabytes  # noqa: E402

RUNS = 3


def files():
    strands = np.asarray(samples.strands(100000, 16), "f4")
    widths = np.tile(np.linspace(1e-4, 5e-5, 16, dtype="f4"), len(strands))
    geometry = {"width": abc.Property(widths, "f4", "vtx")}
    yield "`.hair`", writers.hair(strands, thicknesses=widths)
    yield "Alembic, linear", abc.archive(abc.curves("hair", strands, geometry=geometry))
    yield "Alembic, B-spline", abc.archive(
        abc.curves("hair", strands, abc.CUBIC, abc.BSPLINE, geometry=geometry))
    yield "USD, binary", usd.crate_curves(strands, widths)
    points = ", ".join("(%.7g, %.7g, %.7g)" % tuple(point)
                       for point in strands.reshape(-1, 3).tolist())
    yield "USD, text", usd.layer(
        f'def BasisCurves "hair" {{\ntoken type = "linear"\npoint3f[] points = [{points}]\n'
        f"int[] curveVertexCounts = {[16] * len(strands)}\n"
        f'float[] widths = [{", ".join("%.7f" % width for width in widths.tolist())}]\n}}')
    yield "NumPy `.npz`, no widths", writers.npz(positions=strands)


def measure(file):
    """The seconds that one upload takes, and the megabytes that it adds to the idle daemon's."""
    with harness.Daemon(*sys.argv[1:], validate=False) as daemon:
        pid, finished = daemon.process.pid, threading.Event()
        harness.wait_until(lambda: daemon.request("GET", "/readyz").status == 200)
        sizes = [family_megabytes(pid)]

        def watch():
            while not finished.wait(0.005):
                sizes.append(family_megabytes(pid))

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        began = time.monotonic()
        daemon.call("PUT", "/v1/grooms/upload", file)
        seconds = time.monotonic() - began
        finished.set()
        watcher.join()
    return seconds, max(sizes) - sizes[0]


if __name__ == "__main__":
    print("| Format | File | Upload | Memory | Time / `.hair` | Memory / `.hair` |")
    print("|---|---|---|---|---|---|")
    base = None
    for name, file in files():
        seconds, megabytes = np.median([measure(file) for _ in range(RUNS)], axis=0)
        base = base or (seconds, megabytes)
        print(f"| {name} | {len(file) / 1e6:.0f} MB | {seconds:.2f} s | {megabytes:.0f} MB | "
              f"{seconds / base[0]:.2f} | {megabytes / base[1]:.2f} |", flush=True)
