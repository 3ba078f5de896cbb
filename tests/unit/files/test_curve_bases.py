#!/usr/bin/python3 -B
"""Each basis of Alembic, USD and pbrt, against its equation."""

import unittest

import numpy as np

import alembic_writer as abc
import usd_writer as usd
from decoding import Case, decode

POINTS = np.random.default_rng(3).normal(size=(12, 3)).astype("f4")
T = np.linspace(0, 1, 400)[:, None]
WEIGHTS = {
    "bezier": [(1 - T) ** 3, 3 * T * (1 - T) ** 2, 3 * T ** 2 * (1 - T), T ** 3],
    "bspline": [(1 - T) ** 3 / 6, (3 * T ** 3 - 6 * T ** 2 + 4) / 6,
                (-3 * T ** 3 + 3 * T ** 2 + 3 * T + 1) / 6, T ** 3 / 6],
    "catmullRom": [(-T ** 3 + 2 * T ** 2 - T) / 2, (3 * T ** 3 - 5 * T ** 2 + 2) / 2,
                   (-3 * T ** 3 + 4 * T ** 2 + T) / 2, (T ** 3 - T ** 2) / 2],
    "hermite": [(1 + 2 * T) * (1 - T) ** 2, T * (1 - T) ** 2, T ** 2 * (3 - 2 * T),
                T ** 2 * (T - 1)],
    "power": [T ** 3, T ** 2, T, T ** 0],
}
STRIDES = {"bezier": 3, "hermite": 2, "power": 4}


def cubic(basis, points):
    return np.concatenate([sum(w * p for w, p in zip(WEIGHTS[basis], points[first:]))
                           for first in range(0, len(points) - 3, STRIDES.get(basis, 1))])


def pinned(points):
    return np.vstack([2 * points[0] - points[1], points, 2 * points[-1] - points[-2]])


def nurbs(points, knots, order, weights=1):
    u = np.linspace(knots[order - 1], knots[len(points)] - 1e-9, 4000)

    def function(i, k):
        if k == 1:
            return 1.0 * ((knots[i] <= u) & (u < knots[i + 1]))
        left, right = knots[i + k - 1] - knots[i], knots[i + k] - knots[i + 1]
        return ((u - knots[i]) / (left or np.inf) * function(i, k - 1)
                + (knots[i + k] - u) / (right or np.inf) * function(i + 1, k - 1))

    blend = np.array([function(i, order) for i in range(len(points))]).T * weights
    return blend @ points / blend.sum(1)[:, None]


def farthest(points, line):
    """The greatest distance from any of the points to the polyline."""
    start, step = line[:-1], np.diff(line, axis=0)
    offset = points[:, None] - start
    t = np.clip((offset * step).sum(2) / ((step * step).sum(1) + 1e-30), 0, 1)
    return np.linalg.norm(offset - t[..., None] * step, axis=2).min(1).max()


class Bases(Case):
    def follows(self, data, curve, controls):
        [strand] = decode(data).strands
        np.testing.assert_allclose(strand[[0, -1]], curve[[0, -1]], atol=1e-5)
        self.assertLess(farthest(strand, curve), 1e-4)
        # The manual promises 1/500 of the control polygon's length.
        length = np.linalg.norm(np.diff(controls, axis=0), axis=1).sum()
        self.assertLess(farthest(curve, strand), length / 500)

    def test_usd(self):
        for basis, wrap, given, used in [
            ("bezier", "nonperiodic", POINTS[:10], POINTS[:10]),
            ("bezier", "periodic", POINTS, np.vstack([POINTS, POINTS[:1]])),
            *((basis, *case) for basis in ("bspline", "catmullRom") for case in [
                ("nonperiodic", POINTS, POINTS), ("pinned", POINTS, pinned(POINTS)),
                ("pinned", POINTS[:2], pinned(POINTS[:2])),
                ("periodic", POINTS, np.vstack([POINTS, POINTS[:3]]))]),
        ]:
            with self.subTest(basis=basis, wrap=wrap):
                body = f'token basis = "{basis}"\ntoken wrap = "{wrap}"'
                self.follows(usd.layer(usd.curves("c", [given], body)), cubic(basis, used), given)

    def test_usd_defaults_to_cubic_bezier(self):
        self.follows(usd.layer(usd.curves("c", [POINTS[:7]], "")), cubic("bezier", POINTS[:7]),
                     POINTS[:7])

    def test_blenders_particle_hair_starts_on_the_scalp(self):
        data = usd.layer(usd.curves("c", [POINTS], 'token basis = "bspline"'),
                         'doc = "Blender v3.0.1"\nmetersPerUnit = 1')
        self.follows(data, cubic("bspline", pinned(POINTS)), POINTS)

    def test_alembic(self):
        for name, basis, points in [("bezier", abc.BEZIER, POINTS[:10]),
                                    ("catmullRom", abc.CATMULL_ROM, POINTS),
                                    ("hermite", abc.HERMITE, POINTS),
                                    ("power", abc.POWER, POINTS[:4])]:
            with self.subTest(name):
                self.follows(abc.archive(abc.curves("c", [points], abc.CUBIC, basis)),
                             cubic(name, points), points)

    def test_an_alembic_spline_without_knots_is_clamped(self):
        self.follows(abc.archive(abc.curves("c", [POINTS[:6]], abc.CUBIC, abc.BSPLINE)),
                     nurbs(POINTS[:6], [0, 0, 0, 0, 1, 2, 3, 3, 3, 3], 4), POINTS[:6])

    def test_knots_orders_and_weights(self):
        points, weights = POINTS[:7], [1, 1.25, 0.75, 1, 1.25, 1, 1]
        for order, knots in [(4, [0, 0, 0, 0, 0.5, 2, 2, 7, 7, 7, 7]), (3, list(range(10)))]:
            curve = nurbs(points, knots, order, weights)
            geometry = {".knots": abc.Property(knots, "f4"), "w": abc.Property(weights, "f4"),
                        ".orders": abc.Property([order], "u1")}
            self.follows(abc.archive(abc.curves("c", [points], abc.VARIABLE_ORDER,
                                                geometry=geometry)), curve, points)
            body = (f"int[] order = [{order}]\ndouble[] knots = {knots}\n"
                    f"double[] pointWeights = {weights}")
            self.follows(usd.layer(usd.curves("c", [points], body, "NurbsCurves")), curve, points)

    def test_pbrt_pieces_are_joined(self):
        for basis, points in ("bezier", POINTS[:10]), ("bspline", POINTS[:6]):
            text = "".join(
                f'Shape "curve" "string basis" ["{basis}"] "point3 P" ['
                + " ".join(map(str, points[first:first + 4].ravel())) + "]\n"
                for first in range(0, len(points) - 3, STRIDES.get(basis, 1)))
            self.follows(text, cubic(basis, points), points)

    def test_widths_follow_their_interpolation(self):
        line = [np.outer(range(4), [1, 0, 0])]
        for widths, equation in [([1, 5, 2, 0], lambda t: 1 * (1 - t) ** 3 + 15 * t * (1 - t) ** 2
                                  + 6 * t * t * (1 - t)), ([3, 1], lambda t: 3 - 2 * t)]:
            result = decode(usd.layer(usd.curves("c", line, f"float[] widths = {widths}")))
            x = result.strands[0][:, 0]
            np.testing.assert_allclose(result.widths, equation(x / 3), atol=1e-5)
            self.assertLess(abs(np.interp(3 * T, x, result.widths) - equation(T)).max(), 5 / 16)

    def test_a_count_that_suits_no_basis_is_a_polyline(self):
        result = decode(usd.layer(usd.curves("c", [POINTS[:5]], "")))
        self.same_arrays(result.strands, [POINTS[:5]])
        self.warned(result, "polylines: 1")


if __name__ == "__main__":
    unittest.main()
