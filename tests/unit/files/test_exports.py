#!/usr/bin/python3 -B
"""What is exported comes back the same."""

import unittest

import numpy as np

import alembic_writer as abc
import writers
from decoding import Case, decode

STRANDS = writers.groom(5, [2, 9, 4])
COUNT = sum(map(len, STRANDS))
NAMES = ["a b", "a_b", "a b", '1 "\xe9" \\', "a_b"]
RANDOM = np.random.default_rng(4)
RICH = abc.archive(abc.curves(
    "hair", STRANDS, groom_width=abc.Property(RANDOM.uniform(1e-4, 4e-4, COUNT), "f4"),
    groom_color=abc.Property(RANDOM.uniform(size=(COUNT, 3)), "f4"),
    groom_group_name=abc.Property(NAMES)))


class Exports(Case):
    def test_points_widths_colours_and_groups(self):
        given = decode(RICH)
        widths = np.split(given.widths, np.cumsum([len(strand) for strand in STRANDS]))
        by_group = [0, 2, 1, 4, 3]
        for export, order in ("usda", by_group), ("abc", by_group), ("hair", range(5)):
            with self.subTest(export):
                result = decode(decode(RICH, export=export).body)
                self.assertEqual(result.warnings, [])
                self.same_arrays(result.strands, [STRANDS[i] for i in order])
                self.same_arrays(result.colors, [given.colors[i] for i in order])
                self.same_arrays([result.widths], [np.concatenate([widths[i] for i in order])])
                if export != "hair":
                    self.assertEqual(result.groups, [NAMES[i] for i in order])

    def test_plain_strands_have_one_width(self):
        for export in "usda", "abc":
            result = decode(decode(writers.hair(STRANDS, thickness=2e-4), export=export).body)
            self.same_arrays(result.strands, STRANDS)
            self.assertAlmostEqual(result.width, 2e-4)
            self.assertIsNone(result.widths)


if __name__ == "__main__":
    unittest.main()
