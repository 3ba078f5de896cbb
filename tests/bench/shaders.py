#!/usr/bin/python3
"""Prints what AMD's compiler makes of the shaders. It needs Mesa's RADV driver, but no GPU. Run it
in the build folder."""

import glob
import os
import subprocess
import sys

FAMILIES = {"navi21": "navi21", "navi31": "gfx1100", "polaris10": "polaris10"}


def statistics(family: str) -> dict[str, dict[str, str]]:
    """RADV_FORCE_FAMILY gives a device that compiles for that family, and can run nothing."""
    drivers = glob.glob("/usr/share/vulkan/icd.d/radeon_icd*.json")
    if not drivers:
        sys.exit("RADV is missing: install mesa-vulkan-drivers")
    variables = {"VK_ICD_FILENAMES": ":".join(drivers), **os.environ, "RADV_FORCE_FAMILY": family,
                 "MESA_SHADER_CACHE_DISABLE": "true"}
    output = subprocess.run(["tests/bench/shader_table", "shaders/passes"], env=variables,
                            check=True, stdout=subprocess.PIPE, text=True).stdout
    rows = (line.split("\t") for line in output.splitlines())
    return {name: dict(field.split("=") for field in fields) for name, *fields in rows}


def cell(figures: dict[str, str]) -> str:
    return " / ".join(figures[name] for name in ("VGPRs", "Spilled VGPRs", "Subgroups per SIMD"))


def main() -> None:
    columns = [statistics(family) for family in FAMILIES.values()]
    print(f"| Vector registers / spilled / waves a SIMD | {' | '.join(FAMILIES)} | Shared bytes |")
    print("|---" * (len(FAMILIES) + 2) + "|")
    for name, figures in columns[0].items():
        cells = " | ".join(cell(column[name]) for column in columns)
        print(f"| {name} | {cells} | {figures['LDS size']} |")


if __name__ == "__main__":
    main()
