#!/usr/bin/python3
"""Prints the paper's table 1 and the ratios that follow from it. Run it in the build folder."""

import argparse
import json
import pathlib
import statistics
import subprocess
import sys
import tempfile

import numpy as np
from PIL import Image

WIDTH, HEIGHT = 1920, 1080
STAGES = {"lod": "lod", "strands": "strand stage", "shade": "shade", "filter": "filter"}
# Each has a name, the slower row, the faster row, and the figure that is compared.
RATIOS = [
    ("Vulkan, no filter or LOD, against lines at 1x",
     "lines,off,off,1", "vulkan,off,off,1", "total"),
    ("Vulkan with filter and LOD against lines at 4x",
     "lines,off,off,4", "vulkan,paper,paper,1", "total"),
    ("Vulkan with filter and LOD against unshaded lines at 4x",
     "unshaded lines,off,off,4", "vulkan,paper,paper,1", "total"),
    ("LOD on against off, with the filter", "vulkan,paper,off,1", "vulkan,paper,paper,1", "total"),
    ("LOD on against off, in points evaluated",
     "vulkan,paper,off,1", "vulkan,paper,paper,1", "points"),
    ("`auto` filter and LOD against the paper's filter and no LOD",
     "vulkan,paper,off,1", "vulkan,auto,auto,1", "total"),
    ("Vulkan, no filter or LOD, against the mesh shader at 1x",
     "mesh shader,off,off,1", "vulkan,off,off,1", "total"),
    ("The same in processor time", "mesh shader,off,off,1", "vulkan,off,off,1", "processor"),
    ("Vulkan with filter and LOD against the mesh shader at 4x",
     "mesh shader,off,off,4", "vulkan,paper,paper,1", "total"),
    ("Native against Vulkan strand stage", "vulkan,off,off,1", "native,off,off,1", "strand stage")]
# These draw the same lines, so their pictures should be all but the same.
BASELINES = "mesh shader,off,off,1", "lines,off,off,1"


def options_read():
    parser = argparse.ArgumentParser(prog="./run bench paper", description=__doc__.split(" Run")[0])
    parser.add_argument("grooms", nargs="*", default=["builtin.wavy", "builtin.afro"])
    parser.add_argument("--row", action="append", default=[], metavar="PATTERN",
                        help="RASTERIZER,FILTER,LOD,SAMPLES, such as 'vulkan,paper,*,1'")
    parser.add_argument("--column", action="append", default=[], metavar="PATTERN",
                        help="GROOM,DISTANCE, such as 'wavy,far'")
    parser.add_argument("--rounds", type=int, default=1,
                        help="how often the rows of a column take turns; the median counts")
    parser.add_argument("--pictures", type=pathlib.Path, metavar="/FOLDER",
                        help="keep each cell's picture there")
    return parser.parse_args()


def measure(options, folder):
    """The figures of every round, by row and then by column."""
    command = ["tests/bench/paper_table", "-n", str(options.rounds), "-p", folder]
    for flag, patterns in ("-r", options.row), ("-c", options.column):
        command += [word for pattern in patterns for word in (flag, pattern)]
    rows = {}
    with subprocess.Popen([*command, "--", *options.grooms], stdout=subprocess.PIPE) as bench:
        for line in bench.stdout:
            cell = json.loads(line)
            print(line.decode(), end="", file=sys.stderr, flush=True)
            rows.setdefault(cell["row"], {}).setdefault(cell["column"], []).append(cell)
    if bench.returncode:
        sys.exit(bench.returncode)
    if not rows:
        sys.exit("The selection has no row and column that this device can draw.")
    return rows


def table(first_headings, columns, lines):
    if not lines:
        return
    headings = [*first_headings, *(column.replace(",", " ") for column in columns)]
    print(f"\n| {' | '.join(headings)} |")
    print("|---" * len(headings) + "|")
    for labels, cell_text in lines:
        print("| " + " | ".join([*labels, *map(cell_text, columns)]) + " |")


def times_print(rows, columns):
    def median(row, column, figure):
        return statistics.median(cell[figure] for cell in rows[row][column])

    def milliseconds(row, figure):
        def text(column):
            value = median(row, column, figure)
            return f"{value:.0f}" if value >= 10 else f"{value:.2g}"
        return text

    def ratio(slower, faster, figure):
        return lambda at: f"{median(slower, at, figure) / median(faster, at, figure):.1f}x"

    table(("Rasterizer", "Filter", "LOD", "Samples"), columns,
          [(row.split(","), milliseconds(row, "total")) for row in rows])
    table(("Rasterizer", "Pass"), columns,
          [((row.split(",")[0], stage), milliseconds(row, figure))
           for row in rows if row.endswith(",paper,paper,1") for stage, figure in STAGES.items()])
    table(("Ratio",), columns,
          [([name], ratio(slower, faster, figure))
           for name, slower, faster, figure in RATIOS if slower in rows and faster in rows])


def picture_read(path):
    return np.fromfile(path, np.uint8).reshape(HEIGHT, WIDTH, 4)


def likeness_print(folder, columns):
    def psnr(column):
        first, second = (picture_read(folder / f"{column},{row}.rgba") / 255 for row in BASELINES)
        has_hair = (first[..., 3] > 0) | (second[..., 3] > 0)
        error = np.mean((first - second)[has_hair] ** 2)
        return f"{-10 * np.log10(error):.1f}" if error else "equal"

    table(("PSNR over the hair, in dB",), columns, [(["The mesh shader against lines"], psnr)])


def main():
    options = options_read()
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        rows = measure(options, folder)
        columns = list(next(iter(rows.values())))
        times_print(rows, columns)
        if all(row in rows for row in BASELINES):
            likeness_print(folder, columns)
        if options.pictures:
            options.pictures.mkdir(parents=True, exist_ok=True)
            for path in folder.iterdir():
                Image.fromarray(picture_read(path)).save(options.pictures / f"{path.stem}.png")


if __name__ == "__main__":
    main()
