#!/usr/bin/python3
"""Pictures of a real groom against a path tracer's. Skipped without ../shared."""

import json
import sys
import unittest

import numpy as np

import harness

SHARED = harness.SOURCE.parent / "shared"
# The least PSNR in dB, over the pixels that the reference covers, of the picture on mid-grey.
TARGETS = {"brown-key-512": 26, "brown-key-128": 27, "blond-key-256": 25, "blond-back-256": 19,
           "brown-sky-256": 27, "portrait-512": 25}


def decibels(error):
    return 10 * np.log10(1 / np.mean(np.square(error)))


class References(harness.DaemonTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        sintel = SHARED / "data" / "sintel"
        cls.daemon.call("PUT", "/v1/meshes/sintel-bust", (sintel / "sintel.obj").read_bytes())
        cls.daemon.call("PUT", "/v1/grooms/sintel",
                        (sintel / "sintel_hair.16points.tfx").read_bytes())

    def measure(self, name, least_alpha, **changes):
        """Checks alpha, and returns the picture's PSNR."""
        path = SHARED / "reference" / name
        scene = json.loads(path.with_suffix(".json").read_text())
        both = np.stack([self.daemon.render(**{**scene, **changes}).pixels(),
                         harness.pixels(path.with_suffix(".png").read_bytes())])
        covered = both[:, both[1, ..., 3] > 0.01]
        alpha = covered[..., 3:]
        on_grey = 0.5 + alpha * (covered[..., :3] - 0.5)
        picture, alpha_score = decibels(on_grey[0] - on_grey[1]), decibels(alpha[0] - alpha[1])
        coverage = both[0, ..., 3].sum() / both[1, ..., 3].sum()
        print(f"{name} {changes}: picture {picture:.1f} dB, alpha {alpha_score:.1f} dB, "
              f"coverage {coverage:.3f}")
        self.assertGreaterEqual(alpha_score, least_alpha)
        self.assertAlmostEqual(coverage, 1, delta=0.05)
        return picture

    def test_the_papers_filter_estimates_alpha(self):
        self.measure("brown-key-512", 16, filter={"mode": "paper"}, lod={"mode": "off"})

    def test_the_defaults_meet_every_target(self):
        for name, target in TARGETS.items():
            with self.subTest(name):
                self.assertGreaterEqual(self.measure(name, 20), target)


if __name__ == "__main__":
    if not (SHARED / "reference").is_dir():
        print("skipped: there is no", SHARED / "reference")
        sys.exit(77)
    unittest.main()
