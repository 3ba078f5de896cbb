#!/usr/bin/python3 -B
"""Grooms from research tools: NumPy, Mitsuba, pbrt, counted .hair and bare points."""

import unittest

import numpy as np

import writers
from decoding import DAMAGED, TOO_LARGE, UNKNOWN_FORMAT, Case, decode
from writers import npy, npz

EVEN = np.array(writers.groom(25, 32))
MIXED = writers.groom(5, [2, 7, 3])


class NumPy(Case):
    def test_every_layout(self):
        for array in (EVEN, EVEN.astype(">f4"), EVEN.astype("f8"), EVEN.astype("f2"),
                      np.asfortranarray(EVEN), EVEN[None], EVEN.reshape(-1, 3),
                      np.asfortranarray(EVEN.reshape(-1, 3))):
            for name, data in [("npy", npy(array)), ("npy", npy(array, (2, 0))),
                               ("npz", npz(hair=array))]:
                result = decode(data)
                self.assertEqual(result.format, name)
                self.same_arrays(result.strands, array.reshape(EVEN.shape).astype("f4"))

    def test_the_array_is_chosen_by_name_and_then_by_shape(self):
        self.same_arrays(decode(npz(normals=-EVEN, positions=EVEN)).strands, EVEN)
        result = decode(npz(note=np.array("text"), roots=EVEN[:, 0], hair=EVEN))
        self.same_arrays(result.strands, EVEN)
        self.warned(result, "hair.npy")

    def test_charmorph_has_counts_and_z_up(self):
        points = np.concatenate(MIXED)
        data = npz(cnt=np.array([len(strand) for strand in MIXED], "u1"), data=points)
        self.same_arrays(decode(data, up="y").strands, MIXED)
        self.same_arrays(decode(data).strands, [s[:, [0, 2, 1]] * [1, 1, -1] for s in MIXED])
        self.refused(DAMAGED, "strand 1: .*21 points", npz(cnt=np.array([2, 99]), data=points))

    def test_refusals(self):
        self.refused(UNKNOWN_FORMAT, "pickled", npy(np.array([{}], object)))
        self.refused(UNKNOWN_FORMAT, r"shape \(25, 32, 2\)", npy(EVEN[..., :2]))
        self.refused(UNKNOWN_FORMAT, "Perm", npz(theta=np.ones(3), beta=np.ones(3)))
        self.refused(UNKNOWN_FORMAT, "no array", npz(a=np.ones(3), b=np.ones(3)))
        self.refused(DAMAGED, "byte 500: .*the array", npy(EVEN)[:500])
        self.refused(DAMAGED, "byte 10: .*shape", npy(EVEN).replace(b"(25", b"(-5"))
        self.refused(TOO_LARGE, "points", npy(EVEN), max_points=799)


class Others(Case):
    def test_bare_points_are_cut_where_they_jump(self):
        for count, size in (25, 32), (10, 100), (40, 10), (6, 200):
            strands = writers.groom(count, size)
            result = decode(writers.ply_points(strands))
            self.same_arrays(result.strands, strands)
            self.warned(result, f"each {size} points")

    def test_counted_hair(self):
        data = writers.counted_hair(MIXED)
        self.same_arrays(decode(data).strands, MIXED)
        self.refused(DAMAGED, "byte 100: .*the points", data[:100])
        self.refused(DAMAGED, "goes on", data + b"\0")

    def test_mitsuba(self):
        text = writers.mitsuba(MIXED, 0.25).decode()
        result = decode(text.replace("\n", "\n# a comment\n", 1))
        self.same_arrays(result.strands, MIXED)
        self.assertEqual((result.format, result.width), ("mitsuba", 0.5))
        self.refused(DAMAGED, "line 26: expected x, y, z and a radius", text + "1 2 3\n")

    def test_pbrt(self):
        shape = 'Shape "curve" "float width0" 3 "float width" [1] "point P" [{}]\n'
        line = shape.format("0 0 0  1 0 0  2 0 0  3 0 0")
        result = decode(f'Scale 9 9 9 WorldBegin # Scale\nMaterial "hair" "float eta" 1.5\n'
                        f"AttributeBegin Translate 0 0 5 Rotate 90 0 0 1 Scale 2 2 2\n{line}"
                        f'AttributeEnd Shape "sphere" "float radius" [2]\n{line}')
        np.testing.assert_allclose(result.strands, [[[0, 0, 5], [0, 6, 5]], [[0, 0, 0], [3, 0, 0]]],
                                   atol=1e-6)
        self.assertEqual((result.format, result.widths.tolist()), ("pbrt", [6, 2, 3, 1]))
        self.refused(DAMAGED, "line 2: .*number.*x", line + shape.format("0 x"))
        self.refused(DAMAGED, "cannot have 6", shape.format("0 0 0 1 1 1"))

    def test_the_thicknesses_of_a_hair_file_are_kept(self):
        tapered = np.linspace(4e-4, 0, 21, dtype="f4")
        result = decode(writers.hair(MIXED, thicknesses=tapered))
        np.testing.assert_array_equal(result.widths, tapered)

    def test_widths_stay_with_their_points_when_some_are_left_out(self):
        result = decode("0 0 0 9\n0 0 0 9\n\n0 0 0 1\n0 0 0 9\n0 1 0 2\n\n1 0 0 9\n1 1e-7 0 9\n\n"
                        "2 0 0 3\n2 1 0 nan\n")
        self.assertEqual(result.widths.tolist(), [2, 4, 6, 4])


if __name__ == "__main__":
    unittest.main()
