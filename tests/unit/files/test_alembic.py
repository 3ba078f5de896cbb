#!/usr/bin/python3 -B
"""Alembic archives, from an independent writer."""

import struct
import unittest

import numpy as np

import alembic_writer as abc
import writers
from alembic_writer import Property, archive, curves, instance, transform
from decoding import DAMAGED, INVALID, TOO_LARGE, UNKNOWN_FORMAT, Case, decode

STRANDS = writers.groom(4, [2, 3, 9])
POINT_COUNT = sum(map(len, STRANDS))
HAIR = curves("hair", STRANDS)
ARROW = curves("arrow", [np.array([[1, 0, 0], [1, 2, 0]])])
SCALE, TRANSLATE, ROTATE, MATRIX, ROTATE_X, ROTATE_Y, ROTATE_Z = range(7)


class Grooms(Case):
    def test_linear_curves_keep_their_points(self):
        result = decode(archive(HAIR))
        self.assertEqual((result.format, result.warnings, result.width), ("alembic", [], 0))
        self.same_arrays(result.strands, STRANDS)

    def test_the_last_operation_acts_first(self):
        for operations, expected in [
            ([(TRANSLATE, 0, 0, 5), (ROTATE_Z, 90), (SCALE, 2, 3, 1)], [[0, 2, 5], [-6, 2, 5]]),
            ([(ROTATE_X, 90), (ROTATE_Y, 90)], [[0, 1, 0], [0, 1, 2]]),
            ([(ROTATE, 1, 1, 1, 120)], [[0, 1, 0], [0, 1, 2]]),
            ([(MATRIX, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 7, 8, 9, 1)], [[7, 9, 9], [9, 9, 9]]),
        ]:
            nested = ARROW
            for operation in operations[::-1]:
                nested = transform("t", [operation], nested)
            for top in transform("t", operations, ARROW), nested:
                np.testing.assert_allclose(decode(archive(top)).strands[0], expected, atol=1e-6)

    def test_instances_visibility_and_inheritance(self):
        def moved(name, z, *children, **options):
            return transform(name, [(TRANSLATE, 0, 0, z)], *children, **options)

        result = decode(archive(
            moved("a", 1, ARROW), moved("b", 10, instance("i", "/a")),
            moved("c", 100, instance("j", "/b/i/arrow")),
            moved("d", 1000, ARROW, moved("e", 1, ARROW, visible=1), visible=0),
            moved("f", 50, moved("g", 2, ARROW, inherits=False))))
        self.assertEqual([strand[0, 2] for strand in result.strands], [1, 11, 100, 1001, 2])

    def test_widths(self):
        tapered = np.linspace(2e-4, 0, POINT_COUNT)
        own = {"width": Property(tapered, "f4", "vtx")}
        result = decode(archive(transform("t", [(SCALE, 2, 2, 2)],
                                          curves("c", STRANDS, geometry=own))), scale=5)
        np.testing.assert_allclose(result.widths, 10 * tapered, rtol=1e-6)
        self.assertAlmostEqual(result.width, 1e-3)
        each = {".vals": Property([1, 2], "f8"), ".indices": Property([1, 0, 0, 1], "u4")}
        result = decode(archive(curves("c", STRANDS, geometry=own, groom_width=each)))
        self.assertEqual(result.widths.tolist(), [2] * 2 + [1] * 12 + [2] * 2)

    def test_what_exporters_mean_by_a_width(self):
        hair = curves("c", STRANDS, geometry={"width": Property([0.1], "f4", "con")})
        for metadata, width in [("Houdini 17", 0.1), ("Maya 2022 AbcExport v1.0", 0),
                                ("Blender;blender_version=v3.5.1", 0.2),
                                ("Blender;blender_version=v4.2.0", 0.1)]:
            result = decode(archive(hair, metadata="_ai_Application=" + metadata))
            self.assertAlmostEqual(result.width, width)
            self.assertIsNone(result.widths)

    def test_colours_are_linear(self):
        color = Property([[0.2158605, 0, 1]] * POINT_COUNT, "f4")
        for name in "groom_color", "Cd":
            result = decode(archive(curves("c", STRANDS, **{name: color})))
            self.assertEqual(np.concatenate(result.colors).tolist(), [[128, 0, 255]] * POINT_COUNT)

    def test_guides_are_left_out_unless_they_are_all(self):
        result = decode(archive(curves("c", STRANDS, groom_guide=Property([0, 1, 1, 0], "i2"))))
        self.same_arrays(result.strands, [STRANDS[0], STRANDS[3]])
        self.warned(result, "guides.*: 2")
        guides = archive(curves("c", STRANDS, groom_guide=Property([1], "i4", "con")))
        self.same_arrays(decode(guides).strands, STRANDS)

    def test_groups(self):
        data = archive(
            transform("brows", [], curves("SplineGrp0", STRANDS[:1])),
            curves("a", STRANDS[:2], groom_group_id=Property([7, 3], "i4", "uni")),
            curves("b", STRANDS[:3], groom_group_name=Property(["top", "brows", "top"])))
        self.assertEqual(decode(data).groups, ["brows", "group7", "group3", "top", "brows", "top"])
        self.assertEqual(decode(data, hide="BROWS,*7").groups, ["group3", "top", "top"])
        self.same_arrays(decode(data, show="top").strands, [STRANDS[0], STRANDS[2]])
        self.warned(decode(data, hide="beard"), 'no part is named "beard".*"brows"')
        self.refused(INVALID, "leave no part", data, hide="*")

    def test_groups_past_the_limit_are_joined(self):
        names = [f"n{i}" for i in range(4100)]
        result = decode(archive(curves("c", STRANDS[:1] * 4100, groom_group_name=Property(names))))
        self.assertEqual(result.groups, names[:4095] + ["others"] * 5)
        self.warned(result, "others")


class Damage(Case):
    def test_a_file_that_is_cut_short_or_unfinished(self):
        data = archive(HAIR)
        for size in range(5, len(data), 61):
            self.refused(DAMAGED, r"Alembic, byte \d+", data[:size])
        self.refused(DAMAGED, "byte 5: .*did not finish", data[:5] + b"\0" + data[6:])

    def test_counts_must_fit_the_points(self):
        wrong = curves("c", STRANDS, geometry={"nVertices": Property([2, 3], "i4")})
        self.refused(DAMAGED, "object /t/c: .*need 5 points, but it has 16",
                     archive(transform("t", [], wrong)))

    def test_loops(self):
        self.refused(DAMAGED, "/a: it is an instance of itself", archive(instance("a", "/a")))
        self.refused(DAMAGED, "nest over 128", archive(transform("a", [], instance("b", "/a"))))
        self.refused(DAMAGED, '"z", which is not in the file', archive(instance("a", "/z")))
        data = bytearray(archive(transform("a", [])))
        [top] = struct.unpack_from("<Q", data, struct.unpack_from("<Q", data, 8)[0] + 24)
        struct.pack_into("<Q", data, top + 16, top)
        self.refused(DAMAGED, "nest over 128", bytes(data))

    def test_instances_cannot_multiply_without_end(self):
        levels = [transform(f"n{i + 1}", [], instance("a", f"/n{i}"), instance("b", f"/n{i}"))
                  for i in range(60)]
        self.refused(TOO_LARGE, "instances or shared data",
                     archive(transform("n0", []), *levels), max_points=1000)
        self.refused(TOO_LARGE, "points than the limit of 1000",
                     archive(transform("n0", [], HAIR), *levels), max_points=1000)

    def test_a_file_with_no_curves(self):
        self.refused(UNKNOWN_FORMAT, "no visible curves",
                     archive(abc.mesh("m", np.eye(3), [[0, 1, 2]])))


if __name__ == "__main__":
    unittest.main()
