"""Compares groomd with Blender Cycles.

    references.py URL FOLDER

Prints PSNR over the pixels that the reference covers, for the scenes that fit/scenes.py has made in
FOLDER. The daemon must hold their assets, as it does after that script.
"""
import io
import math
import subprocess
import sys
import urllib.request
from pathlib import Path

import numpy as np
from PIL import Image


def send(url, method="GET", body=None):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    return opener.open(urllib.request.Request(url, body, method=method), timeout=600).read()


def decode(picture):
    return np.asarray(Image.open(io.BytesIO(picture)).convert("RGBA")) / 255


def psnr(errors):
    """A close-up is opaque all over, so its alpha may have no error at all."""
    return -10 * math.log10(max((errors ** 2).mean(), 1e-10))


def compare(ours, truth):
    """The PSNR of the picture over mid-grey and of alpha, and the ratio of summed alpha."""
    covered = truth[..., 3] > 0.01
    error = ((ours[..., :3] - 0.5) * ours[..., 3:] - (truth[..., :3] - 0.5) * truth[..., 3:])
    alpha_error = ours[..., 3] - truth[..., 3]
    return (psnr(error[covered]), psnr(alpha_error[covered]),
            ours[..., 3].sum() / truth[..., 3].sum())


def path_trace(folder, samples, scenes):
    """Returns the seconds that each scene took, in a Blender of its own."""
    script = Path(__file__).with_name("cycles.py")
    output = "".join(subprocess.run(["blender", "-b", "--python-exit-code", "1", "--python", script,
                                     "--", folder, str(samples), scene],
                                    check=True, capture_output=True, text=True).stdout
                     for scene in scenes)
    return [float(line.split()[2]) for line in output.splitlines() if line.startswith("cycles ")]


def main(url, folder):
    scores = []
    for path in sorted(Path(folder).glob("*.json")):
        truth = decode(path.with_suffix(".png").read_bytes())
        # A random close-up may miss the hair altogether.
        if truth[..., 3].max() <= 0.01:
            continue
        scores.append(compare(decode(send(f"{url}/v1/render", "POST", path.read_bytes())), truth))
        print("{} picture {:.1f} dB  alpha {:.1f} dB  coverage {:.3f}".format(
            path.stem, *scores[-1]), flush=True)
    pictures = [score[0] for score in scores]
    print(f"picture: mean {np.mean(pictures):.1f} dB, worst {min(pictures):.1f} dB")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
