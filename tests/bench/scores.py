"""Prints the table of docs/rendering.md: each method against path-traced pictures.

    scores.py URL SCENE.json...

Each scene has its reference beside it, as a PNG. The daemon must hold the scenes' assets.
"""
import json
import sys
from pathlib import Path

from references import compare, decode, send

PLAIN = {"filter": {"mode": "off"}, "lod": {"mode": "off"}}
METHODS = {
    "`auto`": {},
    "`auto`, 4 samples": {"samples": 4},
    "`auto`, 8 samples": {"samples": 8},
    "`paper`": {"filter": {"mode": "paper"}, "lod": {"mode": "paper"}},
    "No filter or LOD, 1 sample": PLAIN,
    "No filter or LOD, 4 samples": {**PLAIN, "samples": 4},
    "No filter or LOD, 8 samples": {**PLAIN, "samples": 8},
}


def score(url, path, method):
    scene = {**json.loads(path.read_text()), **method}
    ours = decode(send(f"{url}/v1/render", "POST", json.dumps(scene).encode()))
    return "{:.1f} / {:.1f}".format(*compare(ours, decode(path.with_suffix(".png").read_bytes())))


def main(url, *names):
    paths = list(map(Path, names))
    print("| Method | " + " | ".join(path.stem for path in paths) + " |")
    print("|---" * (1 + len(paths)) + "|")
    for name, method in METHODS.items():
        print(f"| {name} | " + " | ".join(score(url, path, method) for path in paths) + " |")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
