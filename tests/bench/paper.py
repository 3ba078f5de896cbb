#!/usr/bin/python3
"""Prints the paper's table 1 and the ratios that follow from it. Run it in the build folder."""

import json
import subprocess
import sys

GROOMS = sys.argv[1:] or ["builtin.wavy", "builtin.afro"]
DISTANCES = ("close", "mid", "far")
COLUMNS = [(groom, distance) for groom in GROOMS for distance in DISTANCES]
HEADINGS = " | ".join(f"{groom.split('.')[-1]} {distance}" for groom, distance in COLUMNS)


def measure():
    """By (drawer, filter, lod, samples), and then by column."""
    rows = {}
    with subprocess.Popen(["tests/bench/paper_table", *GROOMS], stdout=subprocess.PIPE) as bench:
        for line in bench.stdout:
            cell = json.loads(line)
            print(line.decode(), end="", file=sys.stderr, flush=True)
            key = cell["drawer"], cell["filter"], cell["lod"], cell["samples"]
            rows.setdefault(key, {})[cell["groom"], cell["distance"]] = cell
    if bench.returncode:
        sys.exit(bench.returncode)
    return rows


def table(first_headings, lines):
    print(f"\n| {' | '.join(first_headings)} | {HEADINGS} |")
    print("|---" * (len(first_headings) + len(COLUMNS)) + "|")
    for labels, cell_text in lines:
        print("| " + " | ".join([*map(str, labels), *map(cell_text, COLUMNS)]) + " |")


def milliseconds(value):
    return f"{value:.0f}" if value >= 10 else f"{value:.2g}"


def main():
    rows = measure()
    table(("Rasterizer", "Filter", "LOD", "Samples"),
          [(key, lambda column, row=row: milliseconds(row[column]["total"]))
           for key, row in rows.items()])

    recommended = [key[0] for key in rows if key[1:] == ("paper", "paper", 1)]
    table(("Rasterizer", "Pass"),
          [((drawer, stage), lambda column, drawer=drawer, stage=stage:
            milliseconds(rows[drawer, "paper", "paper", 1][column]["stages"][stage]))
           for drawer in recommended for stage in ("lod", "strands", "shade", "filter")])

    def ratio(slower, faster, part=lambda cell: cell["total"]):
        return lambda column: f"{part(rows[slower][column]) / part(rows[faster][column]):.1f}x"

    ratios = [
        (["Vulkan, no filter or LOD, against lines at 1x"],
         ratio(("lines", "off", "off", 1), ("vulkan", "off", "off", 1))),
        (["Vulkan with filter and LOD against lines at 4x"],
         ratio(("lines", "off", "off", 4), ("vulkan", "paper", "paper", 1))),
        (["Vulkan with filter and LOD against unshaded lines at 4x"],
         ratio(("unshaded lines", "off", "off", 4), ("vulkan", "paper", "paper", 1))),
        (["LOD on against off, with the filter"],
         ratio(("vulkan", "paper", "off", 1), ("vulkan", "paper", "paper", 1))),
        (["`auto` filter and LOD against the paper's filter and no LOD"],
         ratio(("vulkan", "paper", "off", 1), ("vulkan", "auto", "auto", 1)))]
    if ("mesh shader", "off", "off", 1) in rows:
        ratios += [(["Vulkan, no filter or LOD, against the mesh shader at 1x"],
                    ratio(("mesh shader", "off", "off", 1), ("vulkan", "off", "off", 1))),
                   (["Vulkan with filter and LOD against the mesh shader at 4x"],
                    ratio(("mesh shader", "off", "off", 4), ("vulkan", "paper", "paper", 1)))]
    if "native" in recommended:
        ratios.append((["Native against Vulkan strand stage"],
                       ratio(("vulkan", "off", "off", 1), ("native", "off", "off", 1),
                             lambda cell: cell["stages"]["strands"])))
    table(("Ratio",), ratios)


if __name__ == "__main__":
    main()
