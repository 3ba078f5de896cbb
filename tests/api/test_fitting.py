#!/usr/bin/python3
"""Where fitted hair goes, measured on exported strands against the figures' own equations."""

import shutil
import tempfile
import unittest

import numpy as np

import avatar
import harness
import samples
from figures import CHEST, LANDMARKS, RADII, SHOULDERS, Figure, height_over, obj, strands_of

FIGURES = {"plain": Figure(at=avatar.CENTRE),
           "broad": Figure((1.2, 0.9, 1.1), 180, 100, (30, 150, -20)),
           "long": Figure((0.88, 1.12, 1), 90, 0.01, (0, -1, 0))}


def lengths(strands):
    return np.array([np.linalg.norm(np.diff(strand, axis=0), axis=1).sum() for strand in strands])


class Fitting(harness.DaemonTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        for name, figure in FIGURES.items():
            cls.daemon.call("PUT", f"/v1/meshes/{name}", figure.obj())
        cls.documents = {}
        for style in "straight", "buzz", "afro", "moustache", "eyebrows":
            answer = cls.daemon.call("GET", f"/v1/grooms/builtin.{style}/export?format=json")
            cls.documents[style] = {**answer.json(), "strands": 2000}
            cls.daemon.call("PUT", f"/v1/grooms/{style}", cls.documents[style])

    def export(self, groom, query=""):
        return strands_of(self.daemon.call("GET", f"/v1/grooms/{groom}/export?{query}").body)

    def worn(self, groom, name, figure=None):
        return list(map((figure or FIGURES[name]).undo, self.export(groom, f"on={name}")))

    def assert_on_the_scalp(self, strands):
        roots, points = np.array([strand[0] for strand in strands]), np.concatenate(strands)
        self.assertLess(np.percentile(abs(height_over(roots, avatar.CENTRE, RADII)), 95), 0.003)
        for centre, radii in (avatar.CENTRE, RADII), CHEST, SHOULDERS:
            self.assertLess((height_over(points, centre, radii) < -0.003).mean(), 0.005)
        scalp = avatar.ellipsoid(avatar.CENTRE, RADII, top=0.8)[0]
        gaps = np.linalg.norm(scalp[:, None] - roots, axis=-1).min(1)
        self.assertLess(gaps.max(), 0.015)
        x, y, z = (points - avatar.CENTRE).T
        self.assertLess(((abs(x) < 0.03) & (abs(y + 0.03) < 0.03) & (z > 0.05)).mean(), 0.003)

    def test_hair_meshes_on_distorted_heads(self):
        for style in "straight", "buzz":
            length = lengths(self.export(style)).mean()
            for name in FIGURES:
                with self.subTest(style=style, figure=name):
                    strands = self.worn(style, name)
                    self.assert_on_the_scalp(strands)
                    self.assertAlmostEqual(lengths(strands).mean() / length, 1, delta=0.15)

    def test_tall_hair_keeps_its_volume(self):
        def height(strands):
            return np.concatenate(strands)[:, 1].max() - max(strand[0, 1] for strand in strands)

        for name, figure in FIGURES.items():
            worn = height(self.export("afro", f"on={name}")) / figure.size
            self.assertAlmostEqual(worn / height(self.export("afro")), 1, delta=0.2)

    def test_explicit_strands_with_and_without_their_head(self):
        file = self.daemon.call("GET", "/v1/grooms/straight/export").body
        for query in "mesh=builtin.bust", "scale=40", "forward=-z&scale=0.1":
            with self.subTest(query):
                self.daemon.call("PUT", f"/v1/grooms/explicit?{query}", file)
                self.assert_on_the_scalp(self.worn("explicit", "broad"))

    def test_a_mohawk_without_its_head(self):
        strip = [strand[[0, -1]] for strand in self.export("buzz") if abs(strand[0, 0]) < 0.015]
        self.daemon.call("PUT", "/v1/grooms/mohawk?scale=3", samples.hair(np.array(strip, "<f4")))
        roots = np.array([strand[0] for strand in self.worn("mohawk", "plain")])
        self.assertLess(np.percentile(abs(height_over(roots, avatar.CENTRE, RADII)), 95), 0.003)
        self.assertLess(abs(roots[:, 0]).max(), 0.025)
        self.assertGreater(roots[:, 1].max(), avatar.CENTRE[1] + 0.1)

    def test_any_mesh_with_any_landmarks_gives_finite_hair(self):
        random = np.random.default_rng(11)
        for unit in 1e-4, 1, 1, 1e5:
            points = unit * random.normal(0, 0.1, (90, 3)) * random.choice((1, 1, 300), (90, 1))
            soup = points, random.integers(0, 90, (150, 3))
            self.daemon.call("PUT", "/v1/meshes/soup", obj({"soup": [soup]}))
            self.daemon.call("PATCH", "/v1/meshes/soup", {"head": {
                name: list(unit * (place + random.normal(0, 0.01, 3)))
                for name, place in {**LANDMARKS, "chin": (0, -0.11, 0.08)}.items()}})
            points = np.concatenate(self.export("straight", "on=soup"))
            self.assertLess(abs(points).max(), unit)

    def test_hair_on_the_face(self):
        # The nose's tip is 32 mm below the middle of the head, the eyes 4, and the chin 110.
        for style, low, high in ("moustache", -0.085, -0.035), ("eyebrows", 0, 0.035):
            self.daemon.call("PUT", f"/v1/grooms/loose-{style}?mesh=none&scale=7",
                             self.documents[style])
            for groom in style, f"loose-{style}":
                with self.subTest(groom):
                    roots = np.array([strand[0] for strand in self.worn(groom, "long")])
                    x, y, z = (roots - avatar.CENTRE).T
                    self.assertTrue(low < y.min() and y.max() < high, (y.min(), y.max()))
                    self.assertGreater(z.min(), 0.04)
                    self.assertAlmostEqual(x.mean(), 0, delta=0.004)

    def test_a_groom_on_its_head_stays(self):
        self.assertEqual(self.daemon.call("GET", "/v1/grooms/buzz/export?on=builtin.bust").body,
                         self.daemon.call("GET", "/v1/grooms/buzz/export").body)
        fitted = self.daemon.call("GET", "/v1/grooms/buzz/export?on=broad&format=json").json()
        self.assertEqual(fitted["mesh"], "broad")
        self.assertEqual(self.daemon.call("PUT", "/v1/grooms/kept", fitted).json()["warnings"], [])
        self.assertEqual(self.daemon.call("GET", "/v1/grooms/kept/export?on=broad").body,
                         self.daemon.call("GET", "/v1/grooms/kept/export").body)
        self.assert_on_the_scalp(self.worn("kept", "long"))

    def test_a_groom_at_the_feet_of_its_mesh(self):
        warnings = self.daemon.call("PUT", "/v1/grooms/feet?mesh=plain",
                                    self.documents["buzz"]).json()["warnings"]
        self.assertRegex(" ".join(warnings), "roots are not on the head.*fit the groom")
        self.assert_on_the_scalp(self.worn("feet", "plain"))

    def test_hair_stays_under_a_hat_and_over_merged_hair(self):
        figure = Figure(at=avatar.CENTRE, parts=("Head",))
        shell = RADII + 0.012
        cap = avatar.ellipsoid(avatar.CENTRE, shell, 24, top=1.3)
        self.daemon.call("PUT", "/v1/meshes/hat", obj({**figure.groups, "Hat": [cap]}))
        self.daemon.call("PUT", "/v1/meshes/merged", obj({"Body": figure.groups["Head"] + [cap]}))
        for name, side in ("hat", -1), ("merged", 1):
            points = np.concatenate(self.worn("straight", name, figure))
            top = points[points[:, 1] > avatar.CENTRE[1] + 0.06]
            heights = side * height_over(top, avatar.CENTRE, shell)
            self.assertGreater(np.percentile(heights, 2), -0.002)

    def test_a_groom_that_is_like_no_hairstyle(self):
        line = np.zeros((600, 2, 3), "<f4")
        line[:, :, 1] = np.linspace(0, 1, 600)[:, None]
        line[:, 1, 0] = 0.1
        self.daemon.call("PUT", "/v1/grooms/brush", samples.hair(line))
        answer = self.daemon.request("GET", "/v1/meshes/plain/thumbnail?hair=brush")
        self.assertEqual((answer.status, answer.json()["code"]), (422, "no_head"))
        self.assertIn("brush", answer.json()["detail"])
        self.daemon.call("GET", "/v1/grooms/brush/thumbnail?mesh=plain&size=16")

    def test_format_1_can_wear_and_be_worn(self):
        with tempfile.TemporaryDirectory() as store:
            shutil.copytree(samples.DATA / "store-1", store, dirs_exist_ok=True,
                            copy_function=shutil.copyfile)
            with harness.Daemon(store=store) as daemon:
                ball = daemon.call("GET", "/v1/meshes/ball").json()
                self.assertEqual((ball["head"], ball["parts"][0]["name"]), (None, "part 1"))
                daemon.call("PATCH", "/v1/meshes/ball", {"head": {
                    "crown": [0, 0.09, 0], "chin": [0, -0.08, 0.03], "nose": [0, -0.02, 0.085],
                    "left_ear": [0.078, -0.01, 0], "right_ear": [-0.078, -0.01, 0]}})
                daemon.call("PUT", "/v1/meshes/plain", FIGURES["plain"].obj())
                daemon.call("PUT", "/v1/grooms/buzz", self.documents["buzz"])
                daemon.call("PATCH", "/v1/grooms/Strands", {"mesh": "ball"})
                for path, centre in (("buzz/export?on=ball", 0),
                                     ("Strands/export?on=plain", avatar.CENTRE)):
                    file = daemon.call("GET", f"/v1/grooms/{path}").body
                    roots = [strand[0] for strand in strands_of(file)]
                    distances = np.linalg.norm(np.array(roots) - centre, axis=1)
                    self.assertTrue(0.06 < distances.min() and distances.max() < 0.135, path)


if __name__ == "__main__":
    unittest.main()
