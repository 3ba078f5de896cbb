#!/usr/bin/python3 -B
"""Radiance, OpenEXR and ordinary pictures as environments."""

import gzip
import io
import unittest

import numpy as np
from PIL import Image

import writers
from decoding import DAMAGED, ENVIRONMENT, TOO_LARGE, UNKNOWN_FORMAT, Case, decode

RGBE = np.random.default_rng(4).integers(110, 150, (64, 128, 4)).astype("u1")
RGBE[5:9, :100] = [128, 64, 32, 129]
RGBE[20, 3] = 0
HALVES = np.random.default_rng(5).uniform(0, 900, (4, 8, 3)).astype("f2")


def linear(rgbe):
    return rgbe[..., :3] / 256 * 2.0 ** (rgbe[..., 3:] - 128.0)


def texels(data):
    return decode(data, ENVIRONMENT).texels


class Environments(Case):
    def test_radiance_flat_and_packed(self):
        for packed in False, True:
            result = decode(writers.radiance(RGBE, packed), ENVIRONMENT)
            np.testing.assert_array_equal(result.texels, linear(RGBE))
            self.assertEqual((result.format, result.warnings), ("radiance", []))
        self.assertEqual(list(result.texels[5, 0]), [1, 0.5, 0.25])

    def test_radiance_from_the_other_corner(self):
        np.testing.assert_array_equal(texels(writers.radiance(RGBE, True, ("+Y", "-X"))),
                                      linear(RGBE)[::-1, ::-1])

    def test_a_large_map_is_averaged_down(self):
        wide = RGBE.reshape(-1, 8192, 4).repeat(3, 0)
        result = decode(writers.radiance(wide, False), ENVIRONMENT)
        means = linear(wide)[:2].reshape(2, 4096, 2, 3).mean(2)
        np.testing.assert_allclose(result.texels, means, rtol=1e-6)
        self.warned(result, "(?s)4096 x 2.*not 2 to 1")

    def test_openexr_with_any_data_window(self):
        for left, top in (0, 0), (-3, 70):
            data = writers.openexr(HALVES, left, top)
            np.testing.assert_array_equal(texels(data), HALVES)
        np.testing.assert_array_equal(texels(gzip.compress(data)), HALVES)

    def test_openexr_chromaticities(self):
        values = np.resize([[1, 0.5, 0.25], [2, 2, 2], [0, 1, 0]], HALVES.shape)
        aces_cg = [0.713, 0.293, 0.165, 0.830, 0.128, 0.044, 0.32168, 0.33767]
        published = np.array([[1.70505, -0.62179, -0.08326], [-0.13026, 1.14080, -0.01055],
                              [-0.02400, -0.12897, 1.15297]])
        np.testing.assert_allclose(texels(writers.openexr(values, chromaticities=aces_cg)),
                                   np.maximum(values @ published.T, 0), atol=1e-3)
        srgb = [0.64, 0.33, 0.3, 0.6, 0.15, 0.06, 0.3127, 0.329]
        np.testing.assert_array_equal(texels(writers.openexr(values, chromaticities=srgb)), values)
        result = decode(writers.openexr(values, chromaticities=[0] * 8), ENVIRONMENT)
        np.testing.assert_array_equal(result.texels, values)
        self.warned(result, "chromaticities")

    def test_values_that_cannot_light_anything(self):
        values = HALVES.copy()
        values[0, 0] = [np.nan, -1, np.inf]
        result = decode(writers.openexr(values), ENVIRONMENT)
        self.assertEqual(list(result.texels[0, 0]), [0, 0, 65504])
        self.warned(result, "replaced: 2")

    def test_an_ordinary_picture_is_srgb(self):
        for kind in "PNG", "WEBP":
            file = io.BytesIO()
            Image.new("RGB", (4, 2), (188, 0, 255)).save(file, kind, lossless=True)
            np.testing.assert_allclose(texels(file.getvalue())[1, 3], [0.5029, 0, 1], atol=1e-4)

    def test_faults(self):
        packed = writers.radiance(RGBE, True)
        self.refused(DAMAGED, "byte 9000: ", packed[:9000], ENVIRONMENT)
        self.refused(DAMAGED, "as wide", packed.replace(b"+X 128", b"+X 127"), ENVIRONMENT)
        self.refused(TOO_LARGE, "a side", b"#?RADIANCE\n\n-Y 99999 +X 99999\n", ENVIRONMENT)
        self.refused(DAMAGED, "^OpenEXR: [^/]*$", writers.openexr(HALVES)[:-20], ENVIRONMENT)
        self.refused(DAMAGED, "^OpenEXR: [^/]*$", writers.openexr(HALVES)[:60], ENVIRONMENT)
        self.refused(UNKNOWN_FORMAT, "no R, G, B", writers.openexr(HALVES, channels="UVW"),
                     ENVIRONMENT)
        self.refused(UNKNOWN_FORMAT, "can be an environment, but not a groom", packed)

    def test_real_files(self):
        for name in "courtyard.exr", "studio_small_03_1k.hdr", "venice_sunset_1k.hdr":
            found = texels(self.real_file("env/" + name))
            self.assertEqual(found.shape, (512, 1024, 3))
            self.assertGreater(found[:256].mean(), found[256:].mean())  # lit from above


if __name__ == "__main__":
    unittest.main()
