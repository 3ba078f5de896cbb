"""Fits the constants of shaders/shared/fitted.h to path-traced scenes, and rewrites that file.

    fit.py DAEMON FOLDER [STEPS [ROWS]]

DAEMON is the build's tests/bench/fit/groomd. FOLDER holds what `scenes.py URL FOLDER fitted` made.
Each of STEPS damped Gauss-Newton steps, on the logarithms of the constants, looks at ROWS rows of
every scene. Fewer than all give a quick and rough fit.
"""
import contextlib
import json
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from scenes import SETS, Floats, send, upload_assets

TABLE = Path(__file__).parents[3] / "shaders/shared/fitted.h"
ENTRY = re.compile(r"^FITTED(_SHARE)?\((\w+), ([\d.e-]+)f\) *", re.MULTILINE)
TRIAL_STEP = 0.1
# It keeps a constant that the scenes say little of near to where it started.
STIFFNESS, DAMPING = 1e-4, 8e-4
# How the names begin of the constants that only one kind of light uses.
SKY_ONLY = ("SKY_", "OPEN_")
LIGHTS_ONLY = ("SHADOW_", "ONWARD_", "RETURN_", "SPREAD_")


class Constants(NamedTuple):
    names: list[str]
    is_share: Floats

    def values(self, free: Floats) -> Floats:
        return np.array(np.exp(free) / (1 + self.is_share * np.exp(free)))


class Problem(NamedTuple):
    """The mean squared error, and its gradient and Gauss-Newton matrix."""
    error: float
    gradient: Floats
    matrix: Floats


def table_read() -> tuple[Constants, Floats]:
    entries = ENTRY.findall(TABLE.read_text())
    is_share = np.array([float(bool(entry[0])) for entry in entries])
    values = np.array([float(entry[2]) for entry in entries])
    return (Constants([entry[1] for entry in entries], is_share),
            np.log(values / (1 - is_share * values)))


def table_write(constants: Constants, free: Floats) -> None:
    values = dict(zip(constants.names, constants.values(free.clip(-9, 5))))
    TABLE.write_text(ENTRY.sub(
        lambda entry: f"FITTED{entry[1] or ''}({entry[2]}, {values[entry[2]]:#.3g}f)".ljust(44),
        TABLE.read_text()))


@contextlib.contextmanager
def daemon(program: str, scratch: Path) -> Iterator[str]:
    files = {f"FIT_{name.upper()}": str(scratch / name) for name in ("trials", "meshes", "hair")}
    (scratch / "trials").touch()
    with open(scratch / "log", "w") as log:
        process = subprocess.Popen(
            [program, "--listen", "127.0.0.1:0", "--store", scratch / "store", "--cache-mb", "0",
             "--rasterizer", "native", "--quick-start", "--memory-mb", "2048"],
            env={**os.environ, **files}, stdout=log, stderr=log)
    try:
        while not (port := re.search(r"127\.0\.0\.1:([1-9]\d*)", (scratch / "log").read_text())):
            if process.poll() is not None:
                sys.exit((scratch / "log").read_text())
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port[1]}"
    finally:
        process.terminate()
        process.wait()


def layers_read(path: Path, side: int) -> Floats:
    """Premultiplied colour and alpha for each trial, from the 16-bit values of color.h."""
    words = np.fromfile(path, "<u4")
    if not len(words):
        return np.zeros((1, side, side, 4))
    left, top, right, bottom = map(int, words[:4])
    records = words.reshape(-1, 1 + (bottom - top) * (right - left), 4)[:, 1:]
    codes = records.view("<u2")[..., :4].astype("<u4").reshape(-1, bottom - top, right - left, 4)
    layers = np.zeros((len(codes), side, side, 4), "<f4")
    layers[:, top:bottom, left:right] = ((codes << 12) + (113 << 23)).view("<f4") - 2.0 ** -14
    return np.array(layers, copy=False)


def neighbours(picture: Floats) -> Floats:
    """The mean around each pixel. It leaves the pixel out, so that its noise is independent."""
    padded = np.pad(picture, ((2, 2), (2, 2), (0, 0)), "edge")
    return np.array(sliding_window_view(padded, (5, 5), (0, 1)).sum(axis=(-2, -1)) - picture) / 24


def color_of(pixels: Floats) -> Floats:
    return np.array(np.maximum(pixels[..., :3], 0) / (pixels[..., 3:] + 1e-4))


def visibility(color: Floats) -> Floats:
    """How much a change of a linear value shows: about the slope of sRGB, with a shoulder.

    The references are noisy, so comparing them after such a curve would darken the fit."""
    return np.array(0.44 * (color + 0.005) ** -0.58 / (1 + color ** 3))


def pictures_of(url: str, scratch: Path, path: Path, constants: Constants, free: Floats,
                rows: slice) -> Floats:
    """The scene as it is, and then with each constant changed in turn."""
    scene = json.loads(path.read_text())
    idle = SKY_ONLY if scene["lights"] else () if "id" in scene["environment"] else LIGHTS_ONLY
    is_tried = np.array([not name.startswith(idle) for name in constants.names])
    lines = zip(constants.names, constants.values(free),
                constants.values(free + TRIAL_STEP) * is_tried)
    (scratch / "trials").write_text(f"FIRST_ROW {rows.start} 0\nEND_ROW {rows.stop} 0\n" +
                                    "".join("{} {} {}\n".format(*line) for line in lines))
    for name in ("meshes", "hair"):
        (scratch / name).write_bytes(b"")
    send(f"{url}/v1/render", "POST", path.read_bytes())

    def layers(name: str, has_trial: NDArray[np.bool_]) -> Floats:
        found = layers_read(scratch / name, scene["width"])[:, rows]
        return np.array(found[[0, *np.cumsum(has_trial) * has_trial]]) if len(found) > 1 else found

    hair = layers("hair", is_tried)
    meshes = layers("meshes", is_tried & [name.startswith("SKIN_") for name in constants.names])
    return np.broadcast_to(hair + (1 - hair[..., 3:]) * meshes, (len(free) + 1, *hair.shape[1:]))


def measure(url: str, scratch: Path, scenes: list[Path], constants: Constants, free: Floats,
            row_count: int) -> Problem:
    error, gradient, matrix = 0.0, np.zeros(len(free)), np.zeros((len(free), len(free)))
    for path in scenes:
        reference = np.load(path.with_suffix(".npy"))
        top = random.randint(0, len(reference) - row_count)
        rows = slice(top, top + row_count)
        covered = reference[rows, :, 3] > 0.05
        truth, around = reference[rows][covered], neighbours(reference)[rows][covered]
        # Only the colour is fitted, so both are given the reference's alpha.
        ours = color_of(pictures_of(url, scratch, path, constants, free, rows)[:, covered])
        scale = truth[:, 3:] * visibility((ours[0] + color_of(around)) / 2)
        # A path tracer's rare bright pixels hold real light, so none is clipped.
        residual = (scale * (ours[0] - color_of(truth))).ravel()
        slopes = (scale * (ours[1:] - ours[0]) / TRIAL_STEP).reshape(len(free), len(residual))
        weight = 1 / (len(scenes) * max(len(residual), 0.5 * reference[rows].size))
        error += weight * float(residual @ residual)
        gradient += weight * (slopes @ residual)
        matrix += weight * (slopes @ slopes.T)
    return Problem(error, gradient, matrix)


def fit(url: str, scratch: Path, scenes: list[Path], steps: int, row_count: int) -> None:
    constants, start = table_read()
    free = start
    for _ in range(steps):
        here = measure(url, scratch, scenes, constants, free, row_count)
        stiffened = here.matrix + (DAMPING + STIFFNESS) * here.error * np.eye(len(free))
        gradient = here.gradient + STIFFNESS * here.error * (free - start)
        free = free - np.linalg.solve(stiffened, gradient).clip(-0.8, 0.8)
        print(f"{-10 * np.log10(here.error):.2f} dB", flush=True)
        table_write(constants, free)
    print("Each constant, and the percent that changing it by half would add to the error:")
    for name, value, weight in zip(constants.names, constants.values(free), here.matrix.diagonal()):
        print(f"{name:20} {value:8.3g} {100 * weight * np.log(1.5) ** 2 / here.error:6.2f}")


def main(program: str, folder_name: str, steps: str = "8", rows: str = "") -> None:
    folder = Path(folder_name)
    scenes = [path.with_suffix(".json") for path in sorted(folder.glob("*.npy"))]
    with tempfile.TemporaryDirectory() as scratch, daemon(program, Path(scratch)) as url:
        upload_assets(url, folder, SETS["fitted"])
        fit(url, Path(scratch), scenes, int(steps), int(rows or SETS["fitted"].side))


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4, 5):
        sys.exit(__doc__)
    main(*sys.argv[1:])
